"""Finds the fields of an ISO 2709 record by its directory."""

from __future__ import annotations

import re
import struct
import sys
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Final

from gnd2rdf.encoding import windows_1252
from gnd2rdf.errors import RecordError
from gnd2rdf.record import IS_COMPILED

if TYPE_CHECKING:
    from mypy_extensions import i64

# Bytes that may surround a record: white space, NUL, Ctrl-Z and those of a byte-order mark.
PADDING: Final = b"\r\n\t \0\x1a\xef\xbb\xbf"

# A well-formed directory, whose tags may have letters.
_ENTRIES: Final = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9]{9})*+")
# The struct format of a directory entry: tag, length and offset.
_ENTRY: Final = "3s4s5s"
# The length as the directory writes it, indexed by the content's length. It includes the terminator.
_LENGTHS: Final = [b"%04d" % length for length in range(1, 10_000)]
# Each numeric tag as an interned string, so that it is hashed once for all records.
TAGS_BY_NUMBER: Final = [sys.intern(f"{tag:03}") for tag in range(1000)]
# Ways to count a field's length: bytes, characters, UTF-16 units, or UTF-8 bytes before a re-encoding.
_LENGTH_FUNCTIONS: Final[list[Callable[[bytes], int]]] = [
    len,
    lambda content: len(content.decode(errors="replace")),
    lambda content: len(content.decode(errors="replace").encode("utf-16-le")) // 2,
    lambda content: len(windows_1252(content).encode()),
]


def split_by_directory(piece: bytes) -> tuple[str, list[str], bytes]:
    """Returns the leader, the tags, and the field data in directory order.

    Raises RecordError if a length or offset does not agree with the data.
    """
    if int(piece[:5]) != len(piece):
        raise RecordError(f"the leader gives a length of {int(piece[:5])} bytes, but there are {len(piece)}")
    base = int(piece[12:17]) if piece[12:17].isdigit() else 0
    if base < 25 or (base - 25) % 12 or piece[base - 1 : base] != b"\x1e":
        raise RecordError(f"the directory does not end at byte {base}, as the leader says")
    directory, data = piece[24 : base - 1], piece[base:-1]
    is_numeric = directory.isdigit()
    if IS_COMPILED and is_numeric and (tags := tags_in_order(directory, data)):
        return piece[:24].decode(), tags, data
    if not is_numeric and not _ENTRIES.fullmatch(directory):
        raise RecordError("the directory is damaged")
    entries = _unpacker(len(directory) // 12)(directory)
    if not _is_in_order(entries[1::3], entries[2::3], data):
        data = _reorder_fields(directory, data)
    return piece[:24].decode(), [tag.decode() for tag in entries[::3]], data


def tags_in_order(directory: bytes, data: bytes) -> list[str]:
    """Returns the tags of an all-digit directory (fast path for the compiled build).

    Returns an empty list, to fall back, unless each field starts where the previous one ends.
    """
    tags: list[str] = []
    end: i64 = 0
    size: i64 = len(directory)
    for position in range(0, size, 12):
        if _number(directory, position + 7, 5) != end:
            return []
        length = _number(directory, position + 3, 4)
        end += length
        if not length or end > len(data) or data[end - 1] != 0x1E:
            return []
        tags.append(TAGS_BY_NUMBER[_number(directory, position, 3)])
    return tags if end == len(data) and data.count(b"\x1e") == len(tags) else []


def _number(digits: bytes, start: i64, length: i64) -> i64:
    """Returns the value of `length` ASCII digits at `start`."""
    value: i64 = 0
    for position in range(start, start + length):
        value = value * 10 + digits[position] - 0x30
    return value


def _is_in_order(lengths: Sequence[bytes], starts: Sequence[bytes], data: bytes) -> bool:
    """Returns whether splitting at the terminators gives the fields that the directory lists (fast path)."""
    try:
        found = [_LENGTHS[len(content)] for content in data.split(b"\x1e")]
    except IndexError:
        return False
    return found.pop() == b"0001" and found == list(lengths) and sorted(starts) == list(starts)


@lru_cache(maxsize=256)
def _unpacker(fields: int) -> Callable[[bytes], tuple[bytes, ...]]:
    """Returns a function that splits a directory with this many entries into tags, lengths and offsets."""
    return struct.Struct(_ENTRY * fields).unpack


def _reorder_fields(directory: bytes, data: bytes) -> bytes:
    """Returns the field data in directory order. Raises RecordError if the two do not agree."""
    contents = []
    starts = set()
    for tag, length, start in struct.iter_unpack(_ENTRY, directory):
        content = data[int(start) : int(start) + int(length)]
        if content.count(b"\x1e") != 1 or content[-1] != 0x1E or start in starts:
            raise RecordError("does not end where the directory says", tag.decode())
        contents.append(content)
        starts.add(start)
    if sum(map(len, contents)) != len(data.rstrip(PADDING)):
        raise RecordError("has data that the directory does not list")
    return b"".join(contents)


def split_by_terminators(piece: bytes) -> tuple[str, list[str], bytes] | None:
    """Returns the leader, the tags and the field data of a record with wrong lengths.

    This is the fallback for `split_by_directory`. It returns None unless the lengths are wrong in a known
    way, such as counting characters, which shows that the terminators are right.
    """
    # A length over 99,999 may have pushed the rest of the leader to the right.
    extra = min(2, len(piece) - len(piece.lstrip(b"0123456789")) - 5)
    directory, _, data = piece[24 + extra : -1].partition(b"\x1e")
    *contents, rest = data.split(b"\x1e")
    for length_of in _LENGTH_FUNCTIONS if contents and not rest else ():
        if tags := _listed_tags(directory, [length_of(content) + 1 for content in contents]):
            return piece[extra : 24 + extra].decode("ascii", "replace"), tags, data
    return None


def _listed_tags(directory: bytes, lengths: list[int]) -> list[str]:
    """Returns the tags if the directory lists fields of these lengths, and else an empty list.

    A number that is too large for its digits may be written in full, wrapped around or capped.
    """
    tags = []
    position = start = 0
    for length in lengths:
        tag = directory[position : position + 3]
        possible_entries = (
            b"%04d%05d" % (each, offset)
            for each in (length, length % 10_000, min(length, 9999))
            for offset in (start, start % 100_000, min(start, 99_999))
        )
        written = next((each for each in possible_entries if directory.startswith(each, position + 3)), None)
        if not written or not tag.isalnum():
            return []
        tags.append(tag.decode())
        position, start = position + 3 + len(written), start + length
    return tags if position == len(directory) else []
