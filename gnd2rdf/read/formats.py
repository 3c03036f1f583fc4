"""The input formats, and how a file's format is told from its first bytes."""

import re
from collections.abc import Callable
from contextlib import suppress

from gnd2rdf.errors import Gnd2RdfError, RecordError
from gnd2rdf.read import iso2709, marcjson, marcxml, mrk
from gnd2rdf.read.packing import SourceError
from gnd2rdf.read.pica import lines, normalized, structured
from gnd2rdf.read.rdf import RDF_SYNTAXES
from gnd2rdf.read.syntax import Syntax

# In the order in which their signatures are tried.
SYNTAXES = {
    each.name: each
    for each in (
        structured.XML,
        marcxml.SYNTAX,
        structured.JSON,
        marcjson.SYNTAX,
        mrk.SYNTAX,
        iso2709.SYNTAX,
        normalized.IMPORT,
        normalized.BINARY,
        normalized.NORMALIZED,
        lines.PLAIN,
        lines.PICA3,
    )
}
ALL_SYNTAXES: dict[str, Syntax] = {**SYNTAXES, **RDF_SYNTAXES}

_OTHER_FILES = [
    (rb"%PDF", "a PDF document"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "an image"),
    (rb"BZh[1-9]|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!", "packed in another way than gzip or zip"),
    (rb"\x1f\x8b|PK\x03\x04", "packed too many times"),
    (rb"PK\x05\x06", "an empty zip file"),
    (rb".{257}ustar", "a tar archive"),
    (rb"SQLite format", "an SQLite database"),
    (rb"\xd0\xcf\x11\xe0", "an office document"),
    (rb"(?i:\s*(<\?xml[^>]*>\s*)?<(!doctype html|html))", "a web page"),
    (rb"\s*<.{0,2000}rdf:RDF", "RDF/XML"),
    (rb"(\s*#[^\n]*\n)*+\s*(@prefix|@base|PREFIX |<[a-z]+:[^>\s]*>\s|_:)", "Turtle or N-Triples"),
    (rb"\s*<", "XML of another kind"),
    (rb'\s*[\[{].{0,2000}"@(context|id|graph)"', "JSON-LD"),
    (rb"\s*[\[{]", "JSON of another kind"),
    (rb".{0,1000}[\x00-\x08]", "a binary file"),
    (rb"[^\n]*[,;\t][^\n]*\n[^\n]*[,;\t]", "a table (CSV or the like)"),
]


Detector = Callable[[str, bytes], Syntax]


def detector(name: str | None, takes_rdf: bool = False) -> Detector:
    """The function that gives a file's syntax: the one named, or else by the file's first bytes."""
    syntaxes = ALL_SYNTAXES if takes_rdf else SYNTAXES
    if name and name not in syntaxes:
        raise Gnd2RdfError(f'there is no input format "{name}"; choose from {", ".join(sorted(syntaxes))}')

    def detect(file: str, head: bytes) -> Syntax:
        head = head[: 1 << 17]
        found = next((each for each in syntaxes.values() if each.signature.match(head)), None)
        if name in SYNTAXES and found and found.name != name and not _can_read(SYNTAXES[name], head):
            raise SourceError(f"seems to be in the format {found.name}, not {name}; leave out --from")
        if name:
            return syntaxes[name]
        if found:
            return found
        if head.strip():
            wanted = "MARC, PICA or RDF" if takes_rdf else "MARC or PICA records"
            raise SourceError(f"seems to be {what_it_seems(head)}, not {wanted}")
        # A graph without triples is an empty file in the formats that have no header.
        if takes_rdf and re.search(r"\.n[tq](?:\.gz)?$", file):
            return RDF_SYNTAXES["nt"]
        raise SourceError("is empty")

    return detect


def _can_read(syntax: Syntax, head: bytes) -> bool:
    """Whether the head may be in this syntax: by its look, or because a record in it can be parsed."""
    for _, piece in syntax.pieces(head):
        with suppress(RecordError):
            if syntax.parse(piece):
                return True
    return bool(syntax.signature.match(head))


def what_it_seems(head: bytes) -> str:
    return next(
        (kind for start, kind in _OTHER_FILES if re.match(start, head[:8192], re.DOTALL)), "plain text"
    )
