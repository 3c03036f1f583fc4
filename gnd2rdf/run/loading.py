"""Loads records into a store."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from gnd2rdf.read.batches import Batch
from gnd2rdf.record import DNB, subfield_finder
from gnd2rdf.run.batch_mapping import BatchCounts, BatchResult, MappedRecord, MappingOptions, mapped_records
from gnd2rdf.run.pipeline import Run
from gnd2rdf.run.resuming import Journal, StoredAlready, receipt
from gnd2rdf.run.unchanged import PartlyStored, without_unchanged
from gnd2rdf.store.indexing import Revision, changed_at, index, index_profile, key_of
from gnd2rdf.store.queries import Store
from gnd2rdf.store.stored import context, packed
from gnd2rdf.store.writer import Writer

_links = subfield_finder("0")


class _Prepared(NamedTuple):
    """What a worker makes of a batch."""

    revisions: list[Revision]
    # None if loading the batch again could give another result.
    receipt: tuple[bytes, str] | None = None
    # The number of records that an interrupted run has stored, and of those that are skipped as unchanged.
    stored_already: int = 0
    skipped: int = 0


def load(run: Run, store: Store, skip_unchanged: bool = False, merge: bool = True) -> Counter[str]:
    """Writes the records of a run to a store. Returns how many records were new, changed, and so on.

    With `skip_unchanged`, a record that the store has already is not mapped, and so gives no warnings.
    With `merge=False`, the segments of the full-text index are left for the caller to merge.
    """
    rules = run.mapping.rules
    writer, journal = Writer(store, rules), Journal(store, run.mapping)

    def skip_stored(batches: Iterable[Batch]) -> Iterable[Batch]:
        batches = map(journal.skip_if_stored, batches)
        is_worthwhile = skip_unchanged and store.size()
        return without_unchanged(batches, store, run.mapping, run.workers) if is_worthwhile else batches

    run.known_numbers, run.skip_stored = store.index.numbers, skip_stored
    earlier = skipped = 0
    for prepared in run.results(_prepare):
        earlier += prepared.stored_already
        skipped += prepared.skipped
        if prepared.revisions:
            writer.write(prepared.revisions)
        if prepared.receipt and store.database.is_marked:
            journal.add(prepared.receipt)
        writer.commit_if_due()
    writer.commit()
    if merge:
        writer.finish(earlier)
    journal.clear()
    return writer.counts + Counter(unchanged=earlier + skipped, skipped=skipped)


def _prepare(mapping: MappingOptions, batch: Batch) -> BatchResult[_Prepared]:
    """Maps and indexes the records of a batch, so that the main process only has to write them."""
    if isinstance(batch, StoredAlready):
        counts = batch.counts()
        return BatchResult(counts, _Prepared([], None, counts.records.total()))
    counts = BatchCounts()
    entries = mapped_records(batch, mapping, counts, profile=index_profile(), redirects_wait=True)
    revisions = [_revision(entry, mapping) for entry in entries]
    counts.records.update([each.kind for each in revisions])
    if isinstance(batch, PartlyStored):
        batch.add_skipped(counts)
        return BatchResult(counts, _Prepared(revisions, skipped=len(batch.skipped)))
    is_final = not counts.unresolved and not mapping.numbers and all(each.changed for each in revisions)
    return BatchResult(counts, _Prepared(revisions, receipt(batch, mapping, counts) if is_final else None))


def _revision(entry: MappedRecord, mapping: MappingOptions) -> Revision:
    """Packs a mapped record for the store, with its index entry and the GND numbers found for its links."""
    record, description = entry.record, entry.description
    source, digest = packed(record)
    numbers = {}
    if mapping.numbers:
        idns = (
            each.removeprefix(f"({DNB})")
            for _, content in record.fields
            for each in _links(content)
            if each.startswith(f"({DNB})")
        )
        numbers = {idn: mapping.numbers[idn] for idn in idns if idn in mapping.numbers}
    given = context(numbers, "" if description.number else mapping.title_base)
    indexed = index(mapping.rules, record, description, entry.notes)
    return Revision(key_of(description), description.kind, changed_at(record), digest, given, source, indexed)
