"""A worker's side of a run: the records of one batch, described and accounted for."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from gnd2rdf.errors import RecordError
from gnd2rdf.map.mapper import describe
from gnd2rdf.map.notes import Doubt, Notes
from gnd2rdf.map.profiles import DEFAULT_PROFILE, profile_named
from gnd2rdf.problems import Problem, Severity
from gnd2rdf.rdf.description import Description
from gnd2rdf.read.batches import Batch
from gnd2rdf.record import Record

T = TypeVar("T")


@dataclass(frozen=True)
class Mapping:
    """How records are to be described. Workers get it with each batch."""

    profile: str = DEFAULT_PROFILE


class Entry(NamedTuple):
    # Counted from the start of the batch: only the reader's side knows how many came before.
    ordinal: int
    offset: int
    record: Record
    description: Description


@dataclass
class Tally:
    seen: int = 0
    skipped: int = 0
    triples: int = 0
    records: Counter[str] = field(default_factory=Counter)
    unused: Counter[str] = field(default_factory=Counter)
    problems: list[Problem] = field(default_factory=list)


@dataclass
class Outcome(Generic[T]):
    tally: Tally
    result: T


def entries(batch: Batch, mapping: Mapping, tally: Tally) -> Iterator[Entry]:
    profile = profile_named(mapping.profile)
    unused: list[str] = []

    def report(severity: Severity, number: str, doubt: Doubt) -> None:
        place = {"file": batch.file, "position": batch.position(offset), "number": number}
        tally.problems.append(Problem(severity=severity, record=tally.seen, **place, **doubt._asdict()))

    for offset, record in batch.records():
        tally.seen += 1
        notes: Notes = []
        try:
            if isinstance(record, RecordError):
                raise record
            description = describe(record, profile, notes)
        except RecordError as error:
            tally.skipped += 1
            report(
                "error",
                record.number if isinstance(record, Record) else "",
                Doubt(error.field, str(error), "skipped"),
            )
            continue
        for note in notes:
            if isinstance(note, Doubt):
                report("warning", description.number, note)
            else:
                unused.append(note.what)
        yield Entry(tally.seen, offset, record, description)
    tally.unused.update(unused)


def counted(descriptions: list[Description], tally: Tally) -> list[Description]:
    tally.records.update(each.kind for each in descriptions)
    tally.triples += sum(each.size for each in descriptions)
    return descriptions
