"""Cuts files into batches of whole, unparsed records."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from gnd2rdf.errors import RecordError
from gnd2rdf.problems import Problem
from gnd2rdf.read import encoding
from gnd2rdf.read.formats import ALL_SYNTAXES, Detector, detector
from gnd2rdf.read.packing import Source, SourceError
from gnd2rdf.read.syntax import Syntax
from gnd2rdf.record import Record

LARGEST_RECORD = 4 << 20
_TOO_LARGE = f"is larger than the limit of {LARGEST_RECORD >> 20} MiB"
# Enough of a refused record's end to see a boundary that a chunk has cut through.
_OVERLAP = 4096
_BLOCK = 4096


@dataclass(frozen=True)
class Batch:
    """Some records of one file, or a problem with the file, in the order in which they were met."""

    file: str
    syntax: str = ""
    data: bytes = b""
    # The bytes, or in a text format the lines, that come before `data`.
    start: int = 0
    is_first: bool = False
    is_too_large: bool = False
    problem: Problem | None = None

    def records(self) -> Iterator[tuple[int, Record | RecordError]]:
        """Each record, or why it cannot be read, with its offset in `data`."""
        if self.is_too_large:
            yield 0, RecordError(_TOO_LARGE)
        if not self.data:
            return
        syntax = ALL_SYNTAXES[self.syntax]
        for offset, piece in syntax.pieces(self.data):
            try:
                if len(piece) > LARGEST_RECORD:
                    raise RecordError(_TOO_LARGE)
                if record := syntax.parse(piece):
                    yield offset, record
            except RecordError as error:
                yield offset, error

    def position(self, offset: int) -> str:
        layout = ALL_SYNTAXES[self.syntax].layout
        if layout in ("binary", "rewritten"):
            return f"byte {self.start + offset}" if layout == "binary" else ""
        blank = self.data[offset : offset + 1024]
        offset += len(blank) - len(blank.lstrip())
        block = offset // _BLOCK
        lines = self._lines_before[block] + self.data.count(b"\n", block * _BLOCK, offset)
        return f"line {self.start + lines + 1}"

    @cached_property
    def _lines_before(self) -> list[int]:
        """By block, or a batch with a problem in each line would be counted through for each."""
        starts = range(0, len(self.data), _BLOCK)
        return list(accumulate((self.data.count(b"\n", at, at + _BLOCK) for at in starts), initial=0))


def batches(sources: Iterable[Source], detect: Detector | None = None) -> Iterator[Batch]:
    for source in sources:
        yield from _Cutter(source.name).batches(source.chunks, detect or detector(None))


class _Cutter:
    def __init__(self, file: str) -> None:
        self.file = file
        self.start = 0
        self.is_first = True
        self.warnings: list[Problem] = []

    def batches(self, chunks: Iterator[bytes], detect: Detector) -> Iterator[Batch]:
        position = ""
        try:
            head, chunks = encoding.peeked(encoding.as_marked(chunks))
            syntax = detect(self.file, head)
            if syntax.may_be_windows_1252:
                chunks = encoding.or_windows_1252(chunks, self._warn)
            if syntax.layout == "lines":
                chunks = encoding.with_plain_line_ends(chunks)
            try:
                yield from self._cut(syntax.watched(chunks), syntax)
            finally:
                position = Batch(self.file, syntax.name, start=self.start).position(0)
        except SourceError as error:
            self.warnings.append(
                Problem(severity="error", file=self.file, position=position, cause=str(error))
            )
        for problem in self.warnings:
            yield Batch(self.file, problem=problem)

    def _warn(self, cause: str) -> None:
        remedy = "read as Windows-1252"
        self.warnings.append(Problem(severity="warning", file=self.file, cause=cause, remedy=remedy))

    def _cut(self, chunks: Iterator[bytes], syntax: Syntax) -> Iterator[Batch]:
        pending = b""
        is_skipping = False
        failure = None
        try:
            for chunk in chunks:
                if len(pending) > _OVERLAP and not is_skipping and (cut := syntax.last_boundary(pending)):
                    yield self._batch(syntax, pending[:cut])
                    pending = pending[cut:]
                if len(pending) > LARGEST_RECORD and not is_skipping:
                    yield self._batch(syntax, b"", is_too_large=True)
                    is_skipping = True
                    self._pass(syntax, pending[:-_OVERLAP])
                    pending = pending[-_OVERLAP:]
                pending += chunk
                if is_skipping:
                    boundary = syntax.boundary.search(pending)
                    cut = boundary.end() if boundary else max(0, len(pending) - _OVERLAP)
                    self._pass(syntax, pending[:cut])
                    pending, is_skipping = pending[cut:], not boundary
        except SourceError as error:
            failure = error
        if not is_skipping:
            yield self._batch(syntax, pending)
        if failure:
            raise failure

    def _batch(self, syntax: Syntax, data: bytes, is_too_large: bool = False) -> Batch:
        batch = Batch(self.file, syntax.name, data, self.start, self.is_first, is_too_large)
        self.is_first = False
        self._pass(syntax, data)
        return batch

    def _pass(self, syntax: Syntax, data: bytes) -> None:
        self.start += len(data) if syntax.layout == "binary" else data.count(b"\n")
