"""How a source record is kept, and described again."""

import json
from hashlib import blake2b
from typing import NamedTuple

from isal import isal_zlib

from gnd2rdf.errors import RecordError
from gnd2rdf.map.lifecycle import DEPRECATED, REDIRECT
from gnd2rdf.map.links import with_numbers
from gnd2rdf.map.mapper import describe
from gnd2rdf.map.notes import Notes
from gnd2rdf.map.profiles import profile_named
from gnd2rdf.rdf.description import Description
from gnd2rdf.rdf.terms import gnd_term
from gnd2rdf.read.pica.fields import normalized
from gnd2rdf.read.pica.translation import translate
from gnd2rdf.record import Record

_PICA = "PICA+"


class Stored(NamedTuple):
    source: bytes
    # JSON with what the record alone does not say: "numbers" by IDN, and "title_base".
    context: str | None

    def record(self) -> Record:
        """With the numbers that were found for its links."""
        head, *rest = isal_zlib.decompress(self.source).decode(errors="surrogatepass").split("\x1e")
        fields = [each.partition("\x1d")[::2] for each in rest]
        record = translate(normalized(fields)) if head == _PICA else Record(head, fields)
        return with_numbers(record, self.numbers) if self.context else record

    def description(self, profile: str, notes: Notes | None = None) -> Description:
        record = self.record()
        try:
            return describe(record, profile_named(profile), [] if notes is None else notes, self.title_base)
        except RecordError:
            # An earlier release took a redirect to a cut-off number. Its own number is all that is known.
            if not record.number:
                raise
            return Description(gnd_term(record.number), REDIRECT, (DEPRECATED,))

    @property
    def numbers(self) -> dict[str, str]:
        return dict(json.loads(self.context).get("numbers", {})) if self.context else {}

    @property
    def title_base(self) -> str:
        return str(json.loads(self.context).get("title_base", "")) if self.context else ""


def packed(record: Record) -> tuple[bytes, int]:
    """The source, compressed, and its digest. PICA stays PICA, so a better concordance needs no reload."""
    # The leader's lengths and encoding tell only how the record was written down.
    head = _PICA if record.pica else f"00000{record.leader[5:9]:4}a2200000{record.leader[17:]}"
    text = "\x1e".join([head, *map("\x1d".join, record.source_fields)])
    data = text.encode(errors="surrogatepass")
    return isal_zlib.compress(data, 1), int.from_bytes(blake2b(data, digest_size=8).digest(), signed=True)


def context(numbers: dict[str, str], title_base: str) -> str | None:
    given = {key: value for key, value in (("numbers", numbers), ("title_base", title_base)) if value}
    return json.dumps(given, sort_keys=True) if given else None
