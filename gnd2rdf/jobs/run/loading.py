"""Loads records into a store."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from gnd2rdf.core.record import DNB, Record, subfield_finder
from gnd2rdf.formats.read.batches import Batch
from gnd2rdf.jobs.run.batch_mapping import (
    BatchCounts,
    BatchResult,
    MappedRecord,
    MappingOptions,
    mapped_records,
)
from gnd2rdf.jobs.run.pipeline import Run
from gnd2rdf.jobs.run.unchanged import PartlyStored, without_unchanged
from gnd2rdf.store.compression import NO_DICTIONARY, Dictionary, compress
from gnd2rdf.store.formats import MERGED_UNTIL_SETTING
from gnd2rdf.store.index.indexing import Revision, changed_at, index, index_profile, key_of
from gnd2rdf.store.index.long_texts import compressed_texts
from gnd2rdf.store.queries import StoreConnection
from gnd2rdf.store.stored import context, digest_of, source_text
from gnd2rdf.store.training import INDEX_TEXTS, SOURCES, Trainer
from gnd2rdf.store.writer import RecordWriter

_link_subfields = subfield_finder("0")
_IDN_PREFIX = f"({DNB})"


class _PreparedBatch(NamedTuple):
    """What a worker makes of a batch."""

    revisions: list[Revision]
    # The number of records that are skipped as unchanged.
    skipped: int = 0


@dataclass
class _CurrentDictionaries:
    """What the workers compress with. It is sent with each batch, so they get newly trained ones."""

    sources: Dictionary = NO_DICTIONARY
    index_texts: Dictionary = NO_DICTIONARY

    def read_from(self, store: StoreConnection) -> None:
        self.sources = Trainer(store.database, SOURCES).current()
        self.index_texts = Trainer(store.database, INDEX_TEXTS).current()


def load(run: Run, store: StoreConnection, skip_unchanged: bool = False, merge: bool = True) -> Counter[str]:
    """Writes the records of a run to a store. Returns how many records were new, changed, and so on.

    With `skip_unchanged`, a record that the store has already is not mapped, and so gives no warnings. That
    also makes the rerun of an interrupted load fast.
    With `merge=False`, the segments of the full-text index are left for the caller to merge.
    The count "skipped" is the part of "unchanged" that was never mapped.
    """
    half_damaged = store.database.dictionaries.with_intact_copies(1)
    if half_damaged:
        # Beginning to write repairs such dictionaries. Begin now, since no record may turn out to be new.
        store.database.mark_as_being_written()
    dictionaries = _CurrentDictionaries()
    dictionaries.read_from(store)
    writer = RecordWriter(store, run.mapping.rules)
    # The sequence number up to which changes are merged in the full-text index. The setting exists only
    # while a merge is pending.
    merged_until = int(store.setting(MERGED_UNTIL_SETTING) or store.sequence())
    unmerged_changes = store.sequence() - merged_until

    def skip_stored(batches: Iterable[Batch]) -> Iterable[Batch]:
        if skip_unchanged and store.size():
            return without_unchanged(batches, store, run.mapping, run.workers)
        return batches

    # The run uses these to resolve links by IDN, and to drop unchanged records.
    run.known_numbers = store.index.numbers
    run.skip_stored = skip_stored
    skipped = 0
    for prepared in run.results(partial(_prepare, dictionaries)):
        skipped += prepared.skipped
        if prepared.revisions:
            writer.write(prepared.revisions)
            # Writing may have trained a dictionary.
            dictionaries.read_from(store)
            if merge and store.database.has_begun_writing:
                # Committed with the records, so that the next load does the merge if this one is killed.
                store.save_setting(MERGED_UNTIL_SETTING, str(merged_until))
        writer.commit_if_due()
    writer.commit()
    if merge:
        writer.finish(unmerged_changes)
        if store.sequence() > merged_until or store.database.has_begun_writing:
            store.connection.execute("DELETE FROM setting WHERE name = ?", [MERGED_UNTIL_SETTING])
            # Merging leaves free pages, up to the size of the full-text index.
            store.database.shrink()
    return writer.counts + Counter(unchanged=skipped, skipped=skipped)


def _prepare(
    dictionaries: _CurrentDictionaries, mapping: MappingOptions, batch: Batch
) -> BatchResult[_PreparedBatch]:
    """Maps, indexes and compresses the records of a batch, so that the main process only writes them."""
    counts = BatchCounts()
    # `mapped_records` is lazy, so only one graph exists at a time. Compressing comes after all mapping. Both
    # keep the work in the processor's cache, which saves a sixth of the time.
    records = mapped_records(batch, mapping, counts, profile=index_profile(), redirects_wait=True)
    uncompressed = [_uncompressed_revision(mapped, mapping) for mapped in records]
    revisions = [_compressed(revision, dictionaries) for revision in uncompressed]
    counts.records.update([revision.kind for revision in revisions])
    if isinstance(batch, PartlyStored):
        batch.add_skipped_to(counts)
    return BatchResult(counts, _PreparedBatch(revisions, len(batch.skipped)))


def _uncompressed_revision(mapped: MappedRecord, mapping: MappingOptions) -> Revision:
    """Returns a mapped record for the store, with its index entry and the GND numbers found for its links."""
    record = mapped.record
    graph = mapped.description
    numbers = {}
    if mapping.numbers:
        numbers = {idn: mapping.numbers[idn] for idn in _linked_idns(record) if idn in mapping.numbers}
    # Only a title record, which has no GND number, needs --title-base for its IRI.
    title_base = "" if graph.number else mapping.title_base
    stored_context = context(numbers, title_base)
    index_entry = index(mapping.rules, record, graph, mapped.notes)
    source = source_text(record)
    return Revision(
        key_of(graph), graph.kind, changed_at(record), digest_of(source), stored_context, source, index_entry
    )


def _compressed(revision: Revision, dictionaries: _CurrentDictionaries) -> Revision:
    """Returns a revision with its source and the long texts of its index entry compressed."""
    source = compress(revision.source, dictionaries.sources)
    entry = revision.indexed
    texts = compressed_texts(entry.variant, entry.codes, dictionaries.index_texts)
    return revision._replace(source=source, indexed=entry._replace(compressed=texts))


def _linked_idns(record: Record) -> Iterator[str]:
    for _, content in record.fields:
        for link in _link_subfields(content):
            if link.startswith(_IDN_PREFIX):
                yield link.removeprefix(_IDN_PREFIX)
