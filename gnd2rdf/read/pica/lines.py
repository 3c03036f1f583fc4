"""The serializations with a field on each line: plain PICA+, PICA3, and WinIBW's downloads of either."""

import re
from collections.abc import Iterator
from itertools import pairwise

from gnd2rdf.errors import RecordError
from gnd2rdf.problems import quoted
from gnd2rdf.read.encoding import utf8
from gnd2rdf.read.pica.concordance import BY_PICA3_TAG
from gnd2rdf.read.pica.fields import HEADING, TAG, PicaText, field, normalized
from gnd2rdf.read.pica.forms import Fields
from gnd2rdf.read.pica.pica3 import to_pica_plus
from gnd2rdf.read.pica.translation import translate
from gnd2rdf.read.syntax import Piece
from gnd2rdf.record import MARK, Record, plain

_PLUS = re.compile(rf"({TAG}(?:/[0-9]{{2,3}})?)\s*([$ƒ])(.*)")
_PICA3 = re.compile(r"([0-9]{3,4}|[A-Z][0-9]{3})(?:\s+(.*))?")
_PPN = re.compile(r"SET:.*?PPN:\s*([0-9]+[0-9Xx])")
_CHANGED = re.compile(r"nderung:\s*(\S+:\d\d-\d\d-\d\d)\s*(\d\d:\d\d:\d\d)?")
_HEADERS = ("SET:", "Eingabe:", "Warnung:", "#", "[")
_DOLLAR = re.compile(r"\$(\$?)")

_SET = re.compile(rb"^(?:\xef\xbb\xbf)?[ \t]*SET:", re.MULTILINE)
_GAP = re.compile(rb"\n(?:[ \t]*\n)++(?=[ \t]*\S{4}|\s*\Z)|\n(?:[ \t]*\n)++(?=[0-9]{3} )")
_LINE_TAG = re.compile(rb"[ \t]*([0-9]{3}[0-9A-Z@ ])")


class Lines(PicaText):
    """In a WinIBW download a `SET:` line begins each record. Otherwise blank lines separate them."""

    def last_boundary(self, data: bytes) -> int:
        return max(_boundaries(data), default=0)

    def pieces(self, data: bytes) -> Iterator[Piece]:
        for start, end in pairwise([0, *_boundaries(data), len(data)]):
            yield start, data[start:end]


def _boundaries(data: bytes) -> list[int]:
    if starts := [found.start() for found in _SET.finditer(data)]:
        return starts
    return [gap.end() for gap in _GAP.finditer(data) if gap.end() < len(data) and not _continues(data, gap)]


def _continues(data: bytes, gap: re.Match[bytes]) -> bool:
    """A record's tags ascend. Where they go on doing so, the blank line is a stray one."""
    before = _LINE_TAG.match(data, data.rfind(b"\n", 0, gap.start()) + 1)
    after = _LINE_TAG.match(data, gap.end())
    if not before or not after:
        return False
    return before[1] <= after[1] and before[1].endswith(b" ") == after[1].endswith(b" ")


def parse(piece: bytes) -> Record | None:
    fields: Fields = []
    from_headers: Fields = []
    for raw in utf8(piece).split("\n"):
        line = plain(raw.strip(" \t\x1a\0\ufeff")).strip()
        if found := _PLUS.fullmatch(line):
            fields.append(field(f"{found[1]} {_subfields(found[2], found[3])}"))
        elif found := _PICA3.fullmatch(line):
            fields.append(to_pica_plus(found[1], found[2] or ""))
            if len(found[1]) == 4:
                from_headers.append(("002@", f"{MARK}0A"))  # a title, even if 0500 is missing
        elif ppn := _PPN.match(line):
            from_headers.append(("003@", f"{MARK}0{ppn[1]}"))
        elif line.startswith("Eingabe:") and (changed := _CHANGED.search(line)):
            from_headers.append(("001B", f"{MARK}0{changed[1]}{MARK}t{changed[2] or '00:00:00'}"))
        elif line and not line.startswith(_HEADERS):
            raise RecordError(f"the line {quoted(line)} does not begin with a PICA tag")
    if not fields:
        if from_headers:
            raise RecordError("is cut off: it has a header but no fields")
        return None
    own = dict(fields)
    return translate(normalized([each for each in dict(from_headers).items() if each[0] not in own] + fields))


def _subfields(mark: str, rest: str) -> str:
    """WinIBW marks subfields with ƒ and leaves $ alone; plain PICA doubles a real $."""
    return MARK + (
        rest.replace("ƒ", MARK) if mark == "ƒ" else _DOLLAR.sub(lambda found: found[1] or MARK, rest)
    )


def _signature(first_field: bytes) -> re.Pattern[bytes]:
    headers = rb"(?:[ \t]*(?:(?:SET:|Eingabe:|Warnung:|#|\[)[^\r\n]*)?[\r\n])*+[ \t]*"
    return re.compile(HEADING + headers + first_field)


_BOUNDARY = re.compile(rb"\n(?=SET:)|\n[ \t]*\n(?=[0-9])")
_KNOWN_TAG = "|".join(tag for tag in BY_PICA3_TAG if tag not in ("001", "003")).encode()

PLAIN = Lines(
    name="pica-plain",
    signature=_signature(TAG.encode() + rb"(?:/[0-9]+)?\s*(?:\$|\xc6\x92|\x83)"),
    boundary=_BOUNDARY,
    parse=parse,
    layout="lines",
)
PICA3 = Lines(
    name="pica3",
    signature=_signature(rb"(?:(?:%s)[ \t]+\S|001 \w+:\d\d-|\d{4} [^\r\n]*\s+\d{4} )" % _KNOWN_TAG),
    boundary=_BOUNDARY,
    parse=parse,
    layout="lines",
)
