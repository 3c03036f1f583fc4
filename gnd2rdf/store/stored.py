"""Turns a source record into the text that the store keeps, and reads it back."""

import json
import re
from hashlib import blake2b
from typing import Any, NamedTuple

from gnd2rdf.core.errors import DamagedRecordError, RecordError
from gnd2rdf.core.record import Record
from gnd2rdf.formats.read.pica.fields import normalized
from gnd2rdf.formats.read.pica.translation import translate
from gnd2rdf.mapper.fields.lifecycle import redirect_without_target
from gnd2rdf.mapper.fields.links import with_resolved_idns
from gnd2rdf.mapper.fields.mapper import gndo_graph, reshaped
from gnd2rdf.mapper.fields.notes import Notes
from gnd2rdf.mapper.fields.outside_links import with_links
from gnd2rdf.mapper.fields.skos import in_profile
from gnd2rdf.mapper.rdf.record_graph import RecordGraph
from gnd2rdf.mapper.tables.profiles import Profile
from gnd2rdf.mapper.tables.ruleset import Rules
from gnd2rdf.store.compression import DamagedValueError, Dictionary, decompress

_PICA = "PICA+"


class StoredRecord(NamedTuple):
    """A record as the store holds it. Its methods raise DamagedRecordError if it is unreadable."""

    key: str
    source: bytes
    # JSON with what the record alone does not say: "numbers" by IDN, "links" by source, and "title_base".
    context: str | None
    # What `source` was compressed with. With it, a worker can read the record without the store.
    dictionary: Dictionary

    def record(self, rules: Rules) -> Record:
        """Returns the record. Links that had only an IDN have the GND numbers that were found for them."""
        head, fields = self._head_and_fields()
        record = translate(rules, normalized(fields)) if head == _PICA else Record(head, fields)
        if self.context and (numbers := self.numbers):
            return with_resolved_idns(record, numbers)
        return record

    def source_fields(self) -> tuple[bool, list[tuple[str, str]]]:
        """Returns whether the record is PICA, and its fields as they were read."""
        head, fields = self._head_and_fields()
        return head == _PICA, fields

    def marc_contents(self, tag: str) -> list[str]:
        """Returns the contents of the fields with a tag, without parsing the others. PICA has none."""
        text = self._text()
        if text.startswith(_PICA.encode()):
            return []
        contents = re.findall(f"\x1e{tag}\x1d([^\x1e]*)".encode(), text)
        return [content.decode(errors="surrogatepass") for content in contents]

    def description(
        self, rules: Rules, profile: Profile, notes: Notes | None = None, record: Record | None = None
    ) -> RecordGraph:
        """Returns the record's graph, with its links from outside.

        Pass `record` if you have it already, to save unpacking it again.
        """
        record = record or self.record(rules)
        if notes is None:
            notes = []
        try:
            graph = gndo_graph(record, rules, profile, notes, self.title_base)
        except RecordError:
            # A redirect that waits for its target, or one to a cut-off number that an earlier release took.
            if not record.number:
                raise DamagedRecordError(self.key) from None
            return in_profile(redirect_without_target(record.number), record, rules, profile)
        if self.context and (links := self.all_links):
            graph, _ = with_links(graph, links, rules, profile)
        return reshaped(graph, record, rules, profile)

    @property
    def numbers(self) -> dict[str, str]:
        """The GND numbers that were found for its links, by IDN."""
        return dict(self._context().get("numbers", {}))

    @property
    def links(self) -> dict[str, list[str]]:
        """The links from outside the record, by their source. A source that took its links back has none."""
        return dict(self._context().get("links", {}))

    @property
    def all_links(self) -> list[str]:
        """The links of all sources, each once."""
        return sorted(set().union(*self.links.values()))

    def with_context(
        self, numbers: dict[str, str] | None = None, links: dict[str, list[str]] | None = None
    ) -> "StoredRecord":
        """Returns the record with more GND numbers for its IDNs, or with other links for these sources."""
        all_numbers = self.numbers | (numbers or {})
        all_links = self.links | (links or {})
        return self._replace(context=context(all_numbers, self.title_base, all_links))

    @property
    def title_base(self) -> str:
        """The `--title-base` that a title record was loaded with."""
        return str(self._context().get("title_base", ""))

    def has_digest(self, digest: int) -> bool:
        """Returns whether the record is readable and has this checksum."""
        try:
            self._context()
            return digest_of(self._text()) == digest
        except DamagedRecordError:
            return False

    def _head_and_fields(self) -> tuple[str, list[tuple[str, str]]]:
        text = self._text().decode(errors="surrogatepass")
        head, *lines = text.split("\x1e")
        # Each field is its tag and its content, without the separator between them.
        return head, [line.partition("\x1d")[::2] for line in lines]

    def _text(self) -> bytes:
        try:
            return decompress(self.source, self.dictionary)
        except DamagedValueError:
            raise DamagedRecordError(self.key) from None

    def _context(self) -> dict[str, Any]:
        if not self.context:
            return {}
        try:
            context = dict(json.loads(self.context))
        except (ValueError, TypeError):
            raise DamagedRecordError(self.key) from None
        if not context.keys() <= {"numbers", "links", "title_base"}:
            raise DamagedRecordError(self.key)
        return context


def source_text(record: Record) -> bytes:
    """Returns the text that a store keeps of a record. PICA stays PICA, so a new pica.tsv needs no reload."""
    head = _PICA
    if not record.pica:
        # The leader's lengths and encoding tell only how the record was written down.
        head = f"00000{record.leader[5:9]:4}a2200000{record.leader[17:]}"
    text = "\x1e".join([head, *map("\x1d".join, record.source_fields)])
    return text.encode(errors="surrogatepass")


def digest_of(text: bytes) -> int:
    """Returns the checksum of a record, given its `source_text`."""
    return int.from_bytes(blake2b(text, digest_size=8).digest(), signed=True)


def context(
    numbers: dict[str, str], title_base: str, links: dict[str, list[str]] | None = None
) -> str | None:
    """Returns the JSON for `StoredRecord.context`, or None if there is nothing to keep."""
    values: dict[str, object] = {}
    if numbers:
        values["numbers"] = numbers
    if links:
        values["links"] = links
    if title_base:
        values["title_base"] = title_base
    if not values:
        return None
    return json.dumps(values, sort_keys=True)
