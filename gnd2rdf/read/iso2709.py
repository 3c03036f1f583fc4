"""MARC 21 in ISO 2709.

pymarc's reader stops at the first record with a wrong length, and takes longer than all of our
conversion, so the records are split here. The tests compare the two.
"""

import re
from collections.abc import Iterator

from gnd2rdf.errors import RecordError
from gnd2rdf.read.encoding import utf8
from gnd2rdf.read.syntax import Piece, Syntax
from gnd2rdf.record import Record

_PADDING = b"\r\n\t \0\x1a\xef\xbb\xbf"
_LEADER = re.compile(rb"(?=([0-9]{5})[a-z][a-z][ -~]{3}[2 ]{2}[0-9]{5}[ -~]{3}45[0 ]{2})")
_ENTRY = re.compile(rb"([0-9A-Za-z]{3})([0-9]{4})([0-9]{5})")


class Iso2709(Syntax):
    def pieces(self, data: bytes) -> Iterator[Piece]:
        offset = 0
        for part in data.split(b"\x1d"):
            piece = data[offset : offset + len(part) + 1].lstrip(_PADDING)
            offset = min(offset + len(part) + 1, len(data))
            start = offset - len(piece)
            if piece[:5] == b"%05d" % len(piece):
                yield start, piece
                continue
            # A record that has lost its end runs into the next one, which may well be intact.
            starts = sorted({0, *(found.start() for found in _LEADER.finditer(piece))})
            for begin, end in zip(starts, [*starts[1:], len(piece)], strict=True):
                yield start + begin, piece[begin:end]


def parse(piece: bytes) -> Record | None:
    if not piece:
        return None
    if not (piece[:5].isdigit() and piece[12:17].isdigit() and piece[:24].isascii()):
        raise RecordError("does not begin with a MARC leader")
    if piece[-1] != 0x1D:
        raise RecordError(f"is cut off after {len(piece)} of {int(piece[:5])} bytes")
    if int(piece[:5]) != len(piece):
        raise RecordError(f"the leader gives a length of {int(piece[:5])} bytes, but there are {len(piece)}")
    base = int(piece[12:17])
    if base < 25 or (base - 25) % 12 or piece[base - 1 : base] != b"\x1e":
        raise RecordError(f"the directory does not end at byte {base}, as the leader says")
    tags, contents = _fields(piece[24 : base - 1], piece[base:-1])
    if piece[9] != ord("a") and _is_marc8(piece):
        from gnd2rdf.read import marc8

        texts = [marc8.decode(content, tag) for tag, content in zip(tags, contents, strict=True)]
    else:
        texts = utf8(b"\x1e".join(contents)).split("\x1e") if tags else []
    return Record(piece[:24].decode(), list(zip(tags, texts, strict=True)))


def _fields(directory: bytes, data: bytes) -> tuple[list[str], list[bytes]]:
    entries = _ENTRY.findall(directory)
    if len(entries) * 12 != len(directory):
        raise RecordError("the directory is damaged")
    tags = [tag.decode() for tag, _, _ in entries]
    contents = []
    for tag, length, start in entries:
        content, end, rest = data[int(start) : int(start) + int(length)].partition(b"\x1e")
        if not end or rest:
            raise RecordError("does not end where the directory says", tag.decode())
        contents.append(content)
    return tags, contents


def _is_marc8(piece: bytes) -> bool:
    """Many exports hold UTF-8 though the leader says MARC-8; real MARC-8 is hardly ever valid UTF-8."""
    if b"\x1b" in piece or (piece.isascii() and b"&#x" in piece):
        return True
    try:
        piece.decode()
    except UnicodeDecodeError:
        return True
    return False


SYNTAX = Iso2709(
    name="marc",
    signature=re.compile(rb"\s*[0-9]{5}[ -~]{7}[0-9]{5}[ -~]{7}[0-9]{3}|[^<]*?\x1e\x1d\s*[0-9]{5}[a-z]{2}"),
    boundary=re.compile(rb"\x1d|(?=[0-9]{5}[a-z][a-z][ -~]{3}22[0-9]{5}[ -~]{3}4500)"),
    parse=parse,
    may_be_windows_1252=False,
    layout="binary",
)
