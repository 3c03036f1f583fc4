"""The serializations with control characters: normalized, binary and the import format."""

import re

from gnd2rdf.errors import RecordError
from gnd2rdf.read.encoding import utf8
from gnd2rdf.read.pica.fields import HEADING, TAG, TAG_AND_OCCURRENCE, PicaText, field
from gnd2rdf.read.pica.translation import translate
from gnd2rdf.read.syntax import Syntax
from gnd2rdf.record import Record

_FIELDS = re.compile(rf"\x1e{TAG_AND_OCCURRENCE} (\x1f[^\x1e]*+|)(?=\x1e)")
# One search for this is faster than a pattern for each subfield.
_NO_CODE = re.compile(r"\x1f[^0-9A-Za-z]")
_PADDING = " \t\r\n\x1a\x1d\0\ufeff"
_START = HEADING + rb"\s*[^\x1e\x1f]{0,10}\x1f"
_NEXT_FIELD = rb"[^\x1d\n]*?\x1e(?:" + TAG.encode() + rb"|[\x1d\r\n]|\Z)"


def parse(piece: bytes) -> Record | None:
    text = utf8(piece).strip(_PADDING)
    if not text or (text[0] == "#" and "\x1e" not in text):
        return None
    fields = _FIELDS.findall("\x1e" + text)
    if len(fields) != text.count("\x1e") or text[-1] != "\x1e" or _NO_CODE.search(text):
        for each in text.split("\x1e"):
            field(each)
        raise RecordError("is cut off: its last field has no end")
    return translate(fields)


def serialized(record: Record) -> str:
    return "".join(f"{tag} {content}\x1e" for tag, content in record.pica)


def parse_import(piece: bytes) -> Record | None:
    lines = (line.strip(_PADDING) for line in utf8(piece).split("\n"))
    fields = [field(line.removeprefix("\x1e")) for line in lines if line not in ("", "'") and line[0] != "#"]
    return translate(fields) if fields else None


NORMALIZED = PicaText(
    name="pica",
    signature=re.compile(_START + _NEXT_FIELD),
    boundary=re.compile(rb"\n"),
    parse=parse,
    layout="lines",
)
BINARY = Syntax(
    name="pica-binary",
    signature=re.compile(_START + rb"[^\n\x1d]*\x1e\x1d"),
    boundary=re.compile(rb"\x1d"),
    parse=parse,
    layout="binary",
)
IMPORT = PicaText(
    name="pica-import",
    signature=re.compile(HEADING + rb"(?:[ \t]*(?:#[^\r\n]*|'?\x1d[ \t]*)?[\r\n])*+\x1e" + TAG.encode()),
    boundary=re.compile(rb"\n(?='?\x1d)"),
    parse=parse_import,
    layout="lines",
)
