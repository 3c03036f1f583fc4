"""Lets a load skip the records that the store already has, before they are mapped and indexed.

Workers read each batch and compute a checksum of each record. The main process compares those with the store.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import NamedTuple

from gnd2rdf.problems import RecordWarning
from gnd2rdf.read.batches import Batch
from gnd2rdf.record import Record
from gnd2rdf.run.batch_mapping import BatchCounts, MappingOptions
from gnd2rdf.run.workers import Workers, finished
from gnd2rdf.store.indexing import changed_at, key_before_mapping
from gnd2rdf.store.queries import Store
from gnd2rdf.store.stored import digest_of

# After this many batches without an unchanged record, only one batch in as many is compared.
_MAX_MISSES = 8


@dataclass(frozen=True)
class PartlyStored(Batch):
    """A batch whose unchanged records are `skipped`."""

    # The kind of each skipped record.
    kinds: tuple[str, ...] = ()
    # The ordinal number in the whole batch of each record that is not skipped.
    ordinals: tuple[int, ...] = ()

    def add_skipped(self, counts: BatchCounts) -> None:
        """Turns the counts of the remaining records into those of the whole batch."""
        counts.seen += len(self.kinds)
        counts.records += Counter(self.kinds)
        counts.problems = [
            replace(each, record=each.record and self.ordinals[each.record - 1]) for each in counts.problems
        ]


class _Checksum(NamedTuple):
    """Identifies a record in a batch. The key is empty if the record has to be mapped in any case."""

    offset: int
    key: str = ""
    digest: int = 0


def without_unchanged(
    batches: Iterable[Batch], store: Store, mapping: MappingOptions, workers: Workers
) -> Iterator[Batch]:
    """Yields the batches. One that has unchanged records is replaced by a `PartlyStored`."""
    misses = 0

    def checksums() -> Iterator[tuple[Batch, Future[list[_Checksum]]]]:
        for index, batch in enumerate(workers.started_for(batches)):
            # In a file of new records, reading each batch twice would only cost time.
            is_compared = misses < _MAX_MISSES or index % _MAX_MISSES == 0
            yield batch, workers.submit(partial(_checksums, mapping, batch)) if is_compared else finished([])

    for batch, found in workers.in_order(checksums()):
        kinds = store.kinds_of_intact([(each.key, each.digest) for each in found if each.key])
        if not kinds:
            misses += bool(found)
            yield batch
            continue
        misses = 0
        skipped = {
            each.offset: kinds[each.key, each.digest] for each in found if (each.key, each.digest) in kinds
        }
        values = {each.name: getattr(batch, each.name) for each in fields(batch) if each.name != "skipped"}
        yield PartlyStored(
            **values,
            skipped=frozenset(skipped),
            kinds=tuple(skipped.values()),
            ordinals=tuple(index for index, each in enumerate(found, 1) if each.offset not in skipped),
        )


def _checksums(mapping: MappingOptions, batch: Batch) -> list[_Checksum]:
    """Returns an entry for each record of a batch, also for an unreadable one."""
    found = []
    last_warning = -1
    for offset, record in batch.records(mapping.rules):
        if isinstance(record, RecordWarning):
            last_warning = offset
        # A problem in reading is to be reported again. Of records without a time, the one loaded last wins.
        elif (
            isinstance(record, Record)
            and not record.warnings
            and offset != last_warning
            and changed_at(record)
        ):
            found.append(_Checksum(offset, key_before_mapping(record, mapping.title_base), digest_of(record)))
        else:
            found.append(_Checksum(offset))
    return found
