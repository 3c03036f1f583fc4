"""Loads records into a store."""

from collections import Counter
from collections.abc import Callable

from gnd2rdf.errors import DamagedRecordError
from gnd2rdf.read.batches import Batch
from gnd2rdf.run.batch_mapping import BatchCounts, BatchResult, MappedRecord, MappingOptions, mapped_records
from gnd2rdf.run.pipeline import Run
from gnd2rdf.run.workers import Workers
from gnd2rdf.store.indexing import EMPTY_INDEX, KINDS, Index, Revision, changed_at, index, index_again, key_of
from gnd2rdf.store.queries import Store, StoredRow
from gnd2rdf.store.stored import context, packed
from gnd2rdf.store.writer import Writer


def load(run: Run, store: Store) -> Counter[str]:
    """Returns how many records were new, changed, and so on."""
    writer = Writer(store.connection)
    run.known_numbers = store.numbers
    for revisions in run.results(_prepare):
        writer.write(revisions)
    writer.commit()
    return writer.counts


def reindex(store: Store, workers: Workers, on_progress: Callable[[int], object]) -> list[str]:
    """Rebuild the indexes, and return a message for each damaged record.

    It is one transaction, so that readers keep the old indexes until the new ones are whole.
    """
    damaged: list[str] = []
    writer = Writer(store.connection)
    writer.clear_indexes()
    for _, (rows, messages) in workers.map(_index_again, store.batches()):
        damaged += messages
        writer.add_indexes(rows)
        on_progress(len(rows))
    writer.commit()
    return damaged


def _prepare(mapping: MappingOptions, batch: Batch) -> BatchResult[list[Revision]]:
    counts = BatchCounts()
    revisions = [_revision(entry, mapping) for entry in mapped_records(batch, mapping, counts)]
    counts.records.update(each.kind for each in revisions)
    return BatchResult(counts, revisions)


def _revision(entry: MappedRecord, mapping: MappingOptions) -> Revision:
    record, description = entry.record, entry.description
    source, digest = packed(record)
    numbers = {}
    if mapping.numbers:
        text = "".join(content for _, content in record.fields)
        numbers = {idn: number for idn, number in mapping.numbers.items() if f"\x1f0(DE-101){idn}" in text}
    given = context(numbers, "" if description.number else mapping.title_base)
    indexed = index(record, description, entry.notes)
    return Revision(key_of(description), description.kind, changed_at(record), digest, given, source, indexed)


def _index_again(rows: list[StoredRow]) -> tuple[list[tuple[int, str, str, Index]], list[str]]:
    indexed, damaged = [], []
    for row in rows:
        try:
            if row.kind not in KINDS:
                raise DamagedRecordError(row.key)
            indexed.append((row.id, row.key, row.kind, index_again(row.stored)))
        except DamagedRecordError as error:
            damaged.append(str(error))
            indexed += [(row.id, row.key, row.kind, EMPTY_INDEX)] if row.kind in KINDS else []
    return indexed, damaged
