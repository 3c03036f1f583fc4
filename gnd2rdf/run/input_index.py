"""Looks up the GND numbers of links that have only an IDN. A number is never computed from an IDN."""

from functools import partial
from typing import TYPE_CHECKING

from gnd2rdf.read.batches import Batch, batches
from gnd2rdf.read.detection import Detector
from gnd2rdf.read.sources import Feed, Inputs
from gnd2rdf.record import Record
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.run.workers import Workers

if TYPE_CHECKING:
    import sqlite3


class InputIndex:
    """An index from IDN to GND number for the records in a run's input.

    Building it takes an extra pass over the files, so that is done only when a link needs it. It is kept on
    disk, so that memory use stays constant. Standard input cannot be read twice and is not indexed.
    """

    def __init__(self, inputs: Feed, detect: Detector, workers: Workers, rules: Rules) -> None:
        self._files = inputs.regular_files
        self._map = partial(workers.map, partial(_identities, rules))
        self._detect = detect
        self._database: sqlite3.Connection | None = None

    def numbers(self, idns: set[str]) -> dict[str, str]:
        """Returns the GND numbers by IDN, for those of `idns` that are in the input."""
        if not idns or not self._files:
            return {}
        database = self._database = self._database or self._build()
        query = "SELECT idn, number FROM identity WHERE idn = ?"
        return dict(row for idn in idns for row in database.execute(query, [idn]))

    def close(self) -> None:
        """Closes and removes the temporary database, if it was built."""
        if self._database:
            self._database.close()

    def _build(self) -> "sqlite3.Connection":
        import sqlite3

        database = sqlite3.connect("")  # a temporary file that SQLite removes
        database.execute("CREATE TABLE identity (idn TEXT PRIMARY KEY, number TEXT) WITHOUT ROWID")
        for _, identities in self._map(batches(Inputs(self._files).sources(), self._detect)):
            database.executemany("INSERT OR REPLACE INTO identity VALUES (?, ?)", identities)
        return database


def _identities(rules: Rules, batch: Batch) -> list[tuple[str, str]]:
    """Returns the IDN and the GND number of each record in a batch that has both."""
    records = (record for _, record in batch.records(rules) if isinstance(record, Record))
    return [(idn, number) for record in records if (number := record.number) and (idn := record.idn)]
