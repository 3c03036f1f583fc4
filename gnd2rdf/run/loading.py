"""Loads records into a store."""

from collections import Counter
from collections.abc import Callable

from gnd2rdf.read.batches import Batch
from gnd2rdf.run.outcome import Entry, Mapping, Outcome, Tally, entries
from gnd2rdf.run.pipeline import Run
from gnd2rdf.run.workers import Workers
from gnd2rdf.store.indexing import Index, Revision, changed_at, index, index_again, key_of
from gnd2rdf.store.queries import Store
from gnd2rdf.store.sources import Stored, context, packed
from gnd2rdf.store.writer import Writer


def load(run: Run, store: Store) -> Counter[str]:
    """Returns how many records were new, changed, and so on."""
    writer = Writer(store.connection)
    run.known_numbers = store.numbers
    for revisions in run.results(_prepare):
        writer.write(revisions)
    writer.commit()
    return writer.counts


def reindex(store: Store, workers: Workers, on_progress: Callable[[int], object]) -> None:
    """In one transaction, so that readers keep the old indexes until the new ones are whole."""
    writer = Writer(store.connection)
    writer.clear_indexes()
    for _, rows in workers.map(_index_again, store.batches()):
        writer.add_indexes(rows)
        on_progress(len(rows))
    writer.commit()


def _prepare(mapping: Mapping, batch: Batch) -> Outcome[list[Revision]]:
    tally = Tally()
    revisions = [_revision(entry, mapping) for entry in entries(batch, mapping, tally)]
    tally.records.update(each.kind for each in revisions)
    return Outcome(tally, revisions)


def _revision(entry: Entry, mapping: Mapping) -> Revision:
    record, description = entry.record, entry.description
    source, digest = packed(record)
    numbers = {}
    if mapping.numbers:
        text = "".join(content for _, content in record.fields)
        numbers = {idn: number for idn, number in mapping.numbers.items() if f"\x1f0(DE-101){idn}" in text}
    given = context(numbers, "" if description.number else mapping.title_base)
    indexed = index(record, description, entry.notes)
    return Revision(key_of(description), description.kind, changed_at(record), digest, given, source, indexed)


def _index_again(rows: list[tuple[int, str, str, Stored]]) -> list[tuple[int, str, str, Index]]:
    return [(id, key, kind, index_again(stored)) for id, key, kind, stored in rows]
