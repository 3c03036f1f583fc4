"""MARC 21 in ISO 2709.

pymarc's reader stops at the first record with a wrong length, and takes longer than all of our
conversion, so the records are split here. The tests compare the two.
"""

import re
import struct
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial

from gnd2rdf.errors import RecordError
from gnd2rdf.problems import RecordWarning
from gnd2rdf.read import charsets
from gnd2rdf.read.decoding import windows_1252
from gnd2rdf.read.syntax import Parsed, Piece, Syntax, terminated
from gnd2rdf.record import Record
from gnd2rdf.rules.ruleset import Rules

_PADDING = b"\r\n\t \0\x1a\xef\xbb\xbf"
_LEADER = re.compile(rb"(?=([0-9]{5})[a-z][a-z][ -~]{3}[2 ]{2}[0-9]{5}[ -~]{3}45[0 ]{2})")
_ENTRIES = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9]{9})*+")
# A tag, a length and a start.
_ENTRY = "3s4s5s"
# How the directory writes the length of a field's content, which counts the terminator.
_LENGTHS = [b"%04d" % length for length in range(1, 10_000)]
_TAGS = {b"%03d" % tag: sys.intern(f"{tag:03}") for tag in range(1000)}
# What a length may count: bytes, characters, UTF-16 units, or the bytes before a change of encoding.
_MEASURES: list[Callable[[bytes], int]] = [
    len,
    lambda content: len(content.decode(errors="replace")),
    lambda content: len(content.decode(errors="replace").encode("utf-16-le")) // 2,
    lambda content: len(windows_1252(content).encode()),
]


class Iso2709(Syntax):
    """A record ends at its terminator, or where the next leader begins."""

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
            starts = [0, *(found.start() for found in _LEADER.finditer(piece, 24))]
            for begin, stop in zip(starts, [*starts[1:], len(piece)], strict=True):
                yield start + begin, piece[begin:stop]

    def parser(self, data: bytes, rules: Rules) -> Callable[[bytes], Parsed]:
        return partial(parse, in_batch=cache(partial(charsets.marc8_evidence, data)))


def parse(piece: bytes, in_batch: Callable[[], int] = lambda: 0) -> Record | None:
    """`in_batch` gives the evidence for MARC-8 in the records around, in case this one's is too weak."""
    if not piece:
        return None
    if not (piece[:5].isdigit() and piece[13:17].isdigit() and piece[:24].isascii()):
        raise RecordError("does not begin with a MARC leader")
    if piece[-1] != 0x1D:
        raise RecordError(f"is cut off after {len(piece)} of {int(piece[:5])} bytes")
    warnings: list[RecordWarning] = []
    try:
        leader, tags, data = _by_lengths(piece)
    except RecordError as error:
        if not (found := _by_terminators(piece)):
            raise
        leader, tags, data = found
        cause = f"has wrong lengths ({error.field and f'field {error.field} '}{error})"
        warnings.append(RecordWarning("", cause, "read by its terminators"))
    contents = charsets.decoded_fields(data, tags, leader[9] != "a", in_batch, warnings)
    return Record(leader, list(zip(tags, contents, strict=False)), "", warnings)


def _by_lengths(piece: bytes) -> tuple[str, list[str], bytes]:
    """The leader, the tags, and the fields in their order, as the standard has it."""
    if int(piece[:5]) != len(piece):
        raise RecordError(f"the leader gives a length of {int(piece[:5])} bytes, but there are {len(piece)}")
    base = int(piece[12:17]) if piece[12:17].isdigit() else 0
    if base < 25 or (base - 25) % 12 or piece[base - 1 : base] != b"\x1e":
        raise RecordError(f"the directory does not end at byte {base}, as the leader says")
    directory, data = piece[24 : base - 1], piece[base:-1]
    if not directory.isdigit() and not _ENTRIES.fullmatch(directory):
        raise RecordError("the directory is damaged")
    entries = _unpacker(len(directory) // 12)(directory)
    if not _is_in_order(entries[1::3], entries[2::3], data):
        data = _reordered(directory, data)
    return piece[:24].decode(), _tags(entries[::3]), data


def _is_in_order(lengths: Sequence[bytes], starts: Sequence[bytes], data: bytes) -> bool:
    """Fast path: whether the terminators alone give the fields that the directory lists."""
    try:
        found = [_LENGTHS[len(content)] for content in data.split(b"\x1e")]
    except IndexError:
        return False
    return found.pop() == b"0001" and found == list(lengths) and sorted(starts) == list(starts)


def _tags(tags: Sequence[bytes]) -> list[str]:
    """The same few strings for all records, so that they are hashed once."""
    try:
        return [_TAGS[tag] for tag in tags]
    except KeyError:
        return [tag.decode() for tag in tags]


@lru_cache(maxsize=256)
def _unpacker(fields: int) -> Callable[[bytes], tuple[bytes, ...]]:
    return struct.Struct(_ENTRY * fields).unpack


def _reordered(directory: bytes, data: bytes) -> bytes:
    contents = []
    starts = set()
    for tag, length, start in struct.iter_unpack(_ENTRY, directory):
        content = data[int(start) : int(start) + int(length)]
        if content.count(b"\x1e") != 1 or content[-1] != 0x1E or start in starts:
            raise RecordError("does not end where the directory says", tag.decode())
        contents.append(content)
        starts.add(start)
    if sum(map(len, contents)) != len(data.rstrip(_PADDING)):
        raise RecordError("has data that the directory does not list")
    return b"".join(contents)


def _by_terminators(piece: bytes) -> tuple[str, list[str], bytes] | None:
    """The same where the lengths are wrong, but in a way that shows the terminators to be right."""
    # A length over 99,999 may have pushed the rest of the leader to the right.
    extra = min(2, len(piece) - len(piece.lstrip(b"0123456789")) - 5)
    directory, _, data = piece[24 + extra : -1].partition(b"\x1e")
    *contents, rest = data.split(b"\x1e")
    for measure in _MEASURES if contents and not rest else ():
        if tags := _listed_tags(directory, [measure(content) + 1 for content in contents]):
            return piece[extra : 24 + extra].decode("ascii", "replace"), tags, data
    return None


def _listed_tags(directory: bytes, lengths: list[int]) -> list[str]:
    """The tags, if the directory lists fields of these lengths. A number may be too large for its place."""
    tags = []
    at = start = 0
    for length in lengths:
        tag = directory[at : at + 3]
        spellings = (
            b"%04d%05d" % (each, offset)
            for each in (length, length % 10_000, min(length, 9999))
            for offset in (start, start % 100_000, min(start, 99_999))
        )
        written = next((each for each in spellings if directory.startswith(each, at + 3)), None)
        if not written or not tag.isalnum():
            return []
        tags.append(tag.decode())
        at, start = at + 3 + len(written), start + length
    return tags if at == len(directory) else []


SYNTAX = Iso2709(
    name="marc",
    signature=re.compile(
        rb"\s*+[0-9]{5,7}[ -~]{7}[0-9]{5}[ -~]{7}[0-9]{3}|[^<]*?\x1e\x1d\s*+[0-9]{5}[a-z]{2}"
    ),
    boundary=re.compile(rb"\x1d|(?=[0-9]{5}[a-z][a-z][ -~]{3}22[0-9]{5}[ -~]{3}4500)"),
    parse=lambda piece, rules: parse(piece),
    encoding_in="record",
    layout="binary",
)
