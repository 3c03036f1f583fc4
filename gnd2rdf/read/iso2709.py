"""MARC 21 in ISO 2709.

pymarc's reader stops at the first record with a wrong length, and takes longer than all of our
conversion, so the records are split here. The tests compare the two.
"""

import re
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from gnd2rdf.errors import RecordError
from gnd2rdf.read.encoding import utf8
from gnd2rdf.read.syntax import Piece, Syntax, terminated
from gnd2rdf.record import Record

_PADDING = b"\r\n\t \0\x1a\xef\xbb\xbf"
_LEADER = re.compile(rb"(?=([0-9]{5})[a-z][a-z][ -~]{3}[2 ]{2}[0-9]{5}[ -~]{3}45[0 ]{2})")
_ENTRIES = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9]{9})*+")
# A tag, a length and a start.
_ENTRY = "3s4s5s"
# How the directory writes the length of a field's content, which counts the terminator.
_LENGTHS = [b"%04d" % length for length in range(1, 10_000)]


class Iso2709(Syntax):
    def last_boundary(self, data: bytes) -> int:
        return data.rfind(b"\x1d", -16384) + 1 or super().last_boundary(data)

    def pieces(self, data: bytes) -> Iterator[Piece]:
        for start, padded in terminated(data, b"\x1d"):
            piece = padded.lstrip(_PADDING)
            start += len(padded) - len(piece)
            if piece[:5] == b"%05d" % len(piece):
                yield start, piece
                continue
            # A record that has lost its end runs into the next one, which may well be intact.
            starts = sorted({0, *(found.start() for found in _LEADER.finditer(piece))})
            for begin, stop in zip(starts, [*starts[1:], len(piece)], strict=True):
                yield start + begin, piece[begin:stop]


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
    directory, data = piece[24 : base - 1], piece[base:-1]
    if not directory.isdigit() and not _ENTRIES.fullmatch(directory):
        raise RecordError("the directory is damaged")
    entries = _unpacker(len(directory) // 12)(directory)
    tags = b" ".join(entries[::3]).decode().split()
    if not _is_in_order(entries[1::3], entries[2::3], data):
        data = _reordered(directory, data)
    if piece[9] != ord("a") and _is_marc8(piece):
        from gnd2rdf.read import marc8

        contents = list(map(marc8.decode, data.split(b"\x1e"), tags))
    else:
        contents = utf8(data).split("\x1e")
    return Record(piece[:24].decode(), list(zip(tags, contents, strict=False)))


def _is_in_order(lengths: Sequence[bytes], starts: Sequence[bytes], data: bytes) -> bool:
    """Whether the terminators alone give the fields that the directory lists, as they nearly always do."""
    try:
        found = [_LENGTHS[len(content)] for content in data.split(b"\x1e")]
    except IndexError:
        return False
    return found[:-1] == list(lengths) and sorted(starts) == list(starts)


@lru_cache(maxsize=256)
def _unpacker(fields: int) -> Callable[[bytes], tuple[bytes, ...]]:
    return struct.Struct(_ENTRY * fields).unpack


def _reordered(directory: bytes, data: bytes) -> bytes:
    contents = []
    for tag, length, start in struct.iter_unpack(_ENTRY, directory):
        content = data[int(start) : int(start) + int(length)]
        if content.count(b"\x1e") != 1 or content[-1] != 0x1E:
            raise RecordError("does not end where the directory says", tag.decode())
        contents.append(content)
    return b"".join(contents)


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
