"""RDF as input. It is rewritten as N-Triples with a blank line after each subject, to be cut like records."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gnd2rdf.read.encoding import peeked
from gnd2rdf.read.packing import CHUNK_SIZE, SourceError
from gnd2rdf.read.resources import grouped
from gnd2rdf.read.syntax import Syntax

if TYPE_CHECKING:
    from pyoxigraph import Quad

_MOST_FAULTS = 100
_COMMENTS = rb"(?:\s*#[^\n]*\n)*+\s*"
_NESTED_ENTITY = re.compile(rb"<!ENTITY[^>]*&(?!amp;|#)")


@dataclass(frozen=True, kw_only=True)
class RdfSyntax(Syntax):
    media_type: str

    def watched(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        head, chunks = peeked(chunks)
        if _NESTED_ENTITY.search(head) or (b"<!DOCTYPE" in head[:4096] and b"RDF" not in head):
            raise SourceError("has XML entities within entities, which are not expanded")
        stream = _Stream(chunks)
        lines: list[str] = []
        size = 0
        for group in grouped(self._parsed(head, stream)):
            lines.append(group)
            size += len(group)
            if size > CHUNK_SIZE:
                yield with_current_iris("".join(lines)).encode()
                lines, size = [], 0
        yield with_current_iris("".join(lines)).encode()
        if stream.failure:
            raise stream.failure

    def _parsed(self, head: bytes, stream: "_Stream") -> Iterator["Quad | str"]:
        """Each statement, or the message of a syntax error."""
        import pyoxigraph as ox

        rdf_format: Any = ox.RdfFormat.from_media_type(self.media_type)
        if self.name == "jsonld" and _can_stream(head):
            rdf_format = ox.RdfFormat.STREAMING_JSON_LD
        reader = io.BufferedReader(stream)
        documents: Iterable[Any] = filter(bytes.strip, reader) if self.name == "ndjsonld" else [reader]
        faults = 0
        for document in documents:
            quads = ox.parse(document, rdf_format, rename_blank_nodes=self.name == "ndjsonld")
            while faults < _MOST_FAULTS:
                try:
                    yield from quads
                    break
                except SyntaxError as error:
                    faults += 1
                    yield " ".join(error.msg.split())
                    if self.name not in ("ttl", "nt", "nq"):  # only these parsers recover
                        break
        if faults >= _MOST_FAULTS:
            yield f"the rest of the file is not read after {faults} errors"


def _can_stream(head: bytes) -> bool:
    """Whether the keys are in the order that lets JSON-LD be read without holding all of it."""
    import pyoxigraph as ox

    try:
        return bool(list(ox.parse(head, ox.RdfFormat.STREAMING_JSON_LD)))
    except SyntaxError as error:
        return len(head) >= CHUNK_SIZE - 4 and "key" not in error.msg and "@" not in error.msg


def with_current_iris(triples: str) -> str:
    """DNB's IRIs began with http until October 2019."""
    return triples.replace("<http://d-nb.info/", "<https://d-nb.info/")


class _Stream(io.RawIOBase):
    """Chunks as a file. The parser sees a failure as the end of it."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.failure: SourceError | None = None
        # The text is UTF-8 by now, whatever it declares.
        self._rest = memoryview(re.sub(rb"^\s*<\?xml[^>]*>", b"", next(chunks, b"")))
        self._chunks = chunks

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            while not self._rest:
                self._rest = memoryview(next(self._chunks))
        except SourceError as error:
            self.failure = error
        except StopIteration:
            pass
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def _syntax(name: str, media_type: str, signature: bytes) -> RdfSyntax:
    return RdfSyntax(
        name=name,
        media_type=media_type,
        signature=re.compile(signature, re.DOTALL),
        boundary=re.compile(rb"\n\n"),
        parse=lambda piece: None,
        layout="rewritten",
        may_be_windows_1252=False,
    )


_TERM = rb'(?:<[^>\s]*>|_:\S+|"(?:[^"\\\n]|\\.)*"\S*)[ \t]+'
_TRIPLE = _COMMENTS + _TERM * 3
RDF_SYNTAXES = {
    each.name: each
    for each in (
        _syntax("rdfxml", "application/rdf+xml", rb"\s*<(?![a-z]+:/).{0,65536}?\bRDF\s+[^>]*xmlns"),
        _syntax("ndjsonld", "application/ld+json", rb'\s*\{[^\n]*"@context"[^\n]*\}\s*\n\s*\{'),
        _syntax("jsonld", "application/ld+json", rb'\s*[\[{].{0,4096}?"@(?:context|id|graph|type)"'),
        _syntax("nq", "application/n-quads", _TRIPLE + rb"<[^>\s]*>[ \t]*\."),
        _syntax(
            "ttl",
            "text/turtle",
            _COMMENTS + rb"(?:@prefix|@base|(?i:prefix|base)\s+\S*\s*<|<[a-z]+:[^>\s]*>\s|_:)",
        ),
        # Never told from the content, since it is Turtle too.
        _syntax("nt", "application/n-triples", rb"(?!)"),
    )
}
