"""The serializations with control characters: normalized, binary and the import format."""

import re
from collections.abc import Iterator

from gnd2rdf.errors import RecordError
from gnd2rdf.read.encoding import utf8
from gnd2rdf.read.pica.fields import HEADING, TAG, PicaText, field, normalized
from gnd2rdf.read.pica.translation import translate
from gnd2rdf.read.syntax import Piece, Syntax, terminated
from gnd2rdf.record import Record

# Searching for what is wrong is faster than matching what is right.
_UNUSUAL_TAG = re.compile(rf"\x1e(?!{TAG} \x1f)(?!{TAG}/(?!0+ )[0-9]{{2,3}} \x1f|\Z)")
_NO_CODE = re.compile(r"\x1f[^0-9A-Za-z]")
_PADDING = " \t\r\n\x1a\x1d\0\ufeff"
_START = HEADING + rb"\s*[^\x1e\x1f]{0,10}\x1f"
_NEXT_FIELD = rb"[^\x1d\n]*?\x1e(?:" + TAG.encode() + rb"|[\x1d\r\n]|\Z)"


class Normalized(PicaText):
    def pieces(self, data: bytes) -> Iterator[Piece]:
        return terminated(data, b"\n")


def parse(piece: bytes) -> Record | None:
    text = utf8(piece).strip(_PADDING)
    if not text or (text[0] == "#" and "\x1e" not in text):
        return None
    if text[-1] != "\x1e" or _UNUSUAL_TAG.search("\x1e" + text) or _NO_CODE.search(text):
        fields = list(map(field, text.removesuffix("\x1e").split("\x1e")))
        if text[-1] != "\x1e":
            raise RecordError("is cut off: its last field has no end")
        text = normalized(fields)
    return translate(text)


def parse_import(piece: bytes) -> Record | None:
    lines = (line.strip(_PADDING) for line in utf8(piece).split("\n"))
    fields = [field(line.removeprefix("\x1e")) for line in lines if line not in ("", "'") and line[0] != "#"]
    return translate(normalized(fields)) if fields else None


NORMALIZED = Normalized(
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
