"""What a reader has to provide."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from gnd2rdf.record import Record

Piece = tuple[int, bytes]


@dataclass(frozen=True, kw_only=True)
class Syntax:
    """One way of writing records down.

    Records are found without parsing them, so that one reader can feed many workers, and damage in
    one record cannot hide the next.
    """

    name: str
    # The start of a file in this syntax.
    signature: re.Pattern[bytes]
    # Each match ends at a place between two records.
    boundary: re.Pattern[bytes]
    # One piece as a record; None if it holds none. Raises RecordError.
    parse: Callable[[bytes], Record | None]
    # Positions in "binary" files are bytes; a "rewritten" one has none. "lines" may have any line ends.
    layout: Literal["binary", "text", "lines", "rewritten"]
    # False where the format says which encoding it is in.
    may_be_windows_1252: bool = True

    def last_boundary(self, data: bytes) -> int:
        for start in (max(0, len(data) - 16384), 0):
            if ends := [found.end() for found in self.boundary.finditer(data, start)]:
                return ends[-1]
        return 0

    def pieces(self, data: bytes) -> Iterator[Piece]:
        """Each stretch between two boundaries, with its offset."""
        start = 0
        for found in self.boundary.finditer(data):
            yield start, data[start : found.end()]
            start = found.end()
        yield start, data[start:]

    def watched(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """Pass a file on, and raise SourceError if it is damaged in a way that no record shows."""
        return chunks


def terminated(data: bytes, terminator: bytes) -> Iterator[Piece]:
    """The pieces where a single byte ends each, found several times as fast as by a pattern."""
    start = 0
    while start < len(data):
        end = data.find(terminator, start) + 1 or len(data)
        yield start, data[start:end]
        start = end
