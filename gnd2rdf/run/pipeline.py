"""The reader's side of a run: hands out batches, and takes the outcomes back in order."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.problems import Problem
from gnd2rdf.read.batches import Batch, FileWarnings, batches
from gnd2rdf.read.formats import detector
from gnd2rdf.read.sources import Feed
from gnd2rdf.run.links import InputIndex
from gnd2rdf.run.outcome import Mapping, Outcome, Tally
from gnd2rdf.run.workers import Workers, finished
from gnd2rdf.summary import Summary

T = TypeVar("T")
Work = Callable[[Mapping, Batch], Outcome[T]]

# Codes come from the input, so there is no end to how many different ones it can hold.
_MOST_UNUSED = 1000


@dataclass
class Run:
    """One pass over some input."""

    inputs: Feed
    workers: Workers
    mapping: Mapping = field(default_factory=Mapping)
    input_format: str | None = None
    on_problem: Callable[[Problem], object] | None = None
    on_progress: Callable[[Summary], object] | None = None
    takes_rdf: bool = False
    # GND numbers by IDN, from a store.
    known_numbers: Callable[[Iterable[str]], dict[str, str]] = lambda idns: {}
    summary: Summary = field(default_factory=Summary)
    # The records of the current file before the batch whose result was yielded last.
    before: int = 0
    _file_warnings: FileWarnings = field(default_factory=FileWarnings)

    @property
    def has_only_failures(self) -> bool:
        return bool(self.summary.errors or self.summary.skipped) and not self.summary.records

    def results(self, work: Work[T]) -> Iterator[T]:
        """Raises Gnd2RdfError if no input could be read at all."""
        unread: list[Problem] | None = []
        for batch, outcome in self._outcomes(work):
            if unread is not None and not outcome.tally.seen:
                unread += [batch.problem] if batch.problem else outcome.tally.problems
                continue
            for problem in [*(unread or ()), *([batch.problem] if batch.problem else [])]:
                self.report(problem)
            unread = None
            if batch.is_first:
                self.before = 0
            self._account(outcome.tally)
            yield outcome.result
            self.before += outcome.tally.seen
            if self.on_progress:
                self.on_progress(self.summary)
        if unread:
            raise Gnd2RdfError("\n".join(map(str, unread[:20])))

    def _outcomes(self, work: Work[T]) -> Iterator[tuple[Batch, Outcome[T]]]:
        """A batch with links that have only an IDN is done again, with the numbers that could be found."""
        detect = detector(self.input_format, self.takes_rdf)
        first = self.workers.map(partial(work, self.mapping), batches(self.inputs.sources(), detect))

        def settled(batch: Batch, outcome: Outcome[T]) -> Future[Outcome[T]]:
            idns = set(outcome.tally.unresolved)
            numbers = self.known_numbers(idns) if idns else {}
            numbers |= index.numbers(idns - set(numbers))
            if numbers:
                return self.workers.submit(partial(work, replace(self.mapping, numbers=numbers), batch))
            return finished(outcome)

        with closing(InputIndex(self.inputs, detect, self.workers)) as index:
            yield from self.workers.in_order((batch, settled(batch, outcome)) for batch, outcome in first)

    def report(self, problem: Problem) -> None:
        if self._file_warnings.is_repeat(problem):
            return
        if problem.severity == "error":
            self.summary.errors += 1
        else:
            self.summary.warnings += 1
        if self.on_problem:
            self.on_problem(problem)

    def _account(self, tally: Tally) -> None:
        summary = self.summary
        summary.records += tally.records
        summary.triples += tally.triples
        summary.skipped += tally.skipped
        summary.unresolved += len(tally.unresolved)
        for what, count in tally.unused.items():
            is_listed = what in summary.unused or len(summary.unused) < _MOST_UNUSED
            summary.unused[what[:60] if is_listed else "others"] += count
        for problem in tally.problems:
            self.report(replace(problem, record=problem.record and self.before + problem.record))
