"""Skips, during loading, the records that the store already has, before they are mapped and indexed.

This makes it cheap to load a newer dump, and to run an interrupted load again.

Workers read each batch and compute a checksum of each record. The main process compares those with the store.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import NamedTuple

from gnd2rdf.core.problems import RecordWarning
from gnd2rdf.core.record import Record
from gnd2rdf.formats.read.batches import Batch
from gnd2rdf.jobs.run.batch_mapping import BatchCounts, MappingOptions
from gnd2rdf.jobs.run.workers import Workers, finished
from gnd2rdf.store.index.indexing import changed_at, key_before_mapping
from gnd2rdf.store.queries import StoreConnection
from gnd2rdf.store.stored import digest_of, source_text

# After 8 batches in a row with no unchanged record, only every 8th batch is compared, until one has any.
_MAX_MISSES = 8


@dataclass(frozen=True)
class PartlyStored(Batch):
    """A batch that has unchanged records. The inherited field `skipped` holds their offsets."""

    # The kind of each skipped record, such as "person", for the summary.
    kinds: tuple[str, ...] = ()
    # For each remaining record: its position in the whole batch, from 1.
    ordinals: tuple[int, ...] = ()

    def add_skipped_to(self, counts: BatchCounts) -> None:
        """Adds the skipped records to `counts`, and corrects the record numbers in its problems."""
        counts.seen += len(self.kinds)
        counts.records += Counter(self.kinds)
        for index, problem in enumerate(counts.problems):
            if problem.record:
                counts.problems[index] = replace(problem, record=self.ordinals[problem.record - 1])


class _Checksum(NamedTuple):
    """A record's byte offset, key and checksum. The key is empty if the record must never be skipped."""

    offset: int
    key: str = ""
    digest: int = 0


def without_unchanged(
    batches: Iterable[Batch], store: StoreConnection, mapping: MappingOptions, workers: Workers
) -> Iterator[Batch]:
    """Yields the batches. A batch that has unchanged records is replaced by a `PartlyStored`."""
    misses = 0

    def submitted() -> Iterator[tuple[Batch, Future[list[_Checksum]]]]:
        for index, batch in enumerate(workers.started_for(batches)):
            # Comparing parses a batch one more time, which is wasted if all records are new.
            is_compared = misses < _MAX_MISSES or index % _MAX_MISSES == 0
            if is_compared:
                yield batch, workers.submit(partial(_checksums, mapping, batch))
            else:
                yield batch, finished([])

    for batch, checksums in workers.in_order(submitted()):
        comparable = [(checksum.key, checksum.digest) for checksum in checksums if checksum.key]
        stored_kinds = store.kinds_of_intact(comparable)
        if stored_kinds:
            misses = 0
            yield _partly_stored(batch, checksums, stored_kinds)
        else:
            if checksums:  # a batch that was not compared is no miss
                misses += 1
            yield batch


def _partly_stored(
    batch: Batch, checksums: list[_Checksum], stored_kinds: dict[tuple[str, int], str]
) -> PartlyStored:
    """Returns a copy of the batch that skips the records whose key and checksum are in `stored_kinds`."""
    kinds_by_offset = {}
    for offset, key, digest in checksums:
        if (key, digest) in stored_kinds:
            kinds_by_offset[offset] = stored_kinds[key, digest]
    ordinals = [
        ordinal for ordinal, checksum in enumerate(checksums, 1) if checksum.offset not in kinds_by_offset
    ]
    values = {field.name: getattr(batch, field.name) for field in fields(batch)}
    values["skipped"] = frozenset(kinds_by_offset)
    return PartlyStored(**values, kinds=tuple(kinds_by_offset.values()), ordinals=tuple(ordinals))


def _checksums(mapping: MappingOptions, batch: Batch) -> list[_Checksum]:
    """Returns an entry for each record of a batch, including unreadable ones."""
    checksums = []
    last_warning = -1
    for offset, record in batch.records(mapping.rules):
        if isinstance(record, RecordWarning):
            last_warning = offset
        # A record with a warning is never skipped, so that the warning is shown again. Nor is a record
        # without a time of change, since it has to replace the stored version.
        elif (
            isinstance(record, Record)
            and not record.warnings
            and offset != last_warning
            and changed_at(record)
        ):
            key = key_before_mapping(record, mapping.title_base)
            checksums.append(_Checksum(offset, key, digest_of(source_text(record))))
        else:
            checksums.append(_Checksum(offset))
    return checksums
