"""What can be asked of a store."""

import json
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.map.lifecycle import REDIRECT
from gnd2rdf.store.database import Database, explained
from gnd2rdf.store.indexing import KINDS, id_of
from gnd2rdf.store.search import Hits, search
from gnd2rdf.store.stored import Stored

_ENTITY = "SELECT key, kind, label, dates, changed, id, redirect FROM record JOIN entity USING (id)"


class Entity(NamedTuple):
    """What the index holds of a record: enough for a link or a line in a list."""

    # A GND number, or a title's IRI.
    key: str
    kind: str
    label: str
    dates: str
    changed: str
    id: int
    redirect: str


class StoredRow(NamedTuple):
    """A row of the table `record`."""

    id: int
    key: str
    kind: str
    digest: int
    stored: Stored


class Change(NamedTuple):
    """A record with its place in the order of changes."""

    sequence: int
    key: str
    stored: Stored


class Store:
    """An open store. `opened` makes one."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.connection = database.connection

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """A read transaction: all queries within see one state of the store."""
        self.connection.execute("BEGIN")
        try:
            yield
        finally:
            self.connection.rollback()
        if self.database.may_have_misread:
            raise Gnd2RdfError(
                f"{self.database.name}: was written while it was being read; run the command again"
            )

    def setting(self, name: str) -> str:
        row = self.connection.execute("SELECT value FROM setting WHERE name = ?", [name]).fetchone()
        return str(row[0]) if row else ""

    def save_setting(self, name: str, value: str) -> None:
        self.connection.execute("REPLACE INTO setting VALUES (?, ?)", [name, value])

    def has(self, key: str) -> bool:
        return bool(self.connection.execute("SELECT 1 FROM record WHERE key = ?", [key]).fetchone())

    def counts(self) -> dict[str, int]:
        counts = dict(self.connection.execute("SELECT kind, count FROM kind_count"))
        return {kind: counts.get(kind, 0) for kind in KINDS}

    def modified(self) -> datetime:
        text = self.setting("modified")
        return datetime.fromisoformat(text) if text else datetime.fromtimestamp(0, UTC)

    def entity(self, key: str) -> Entity | None:
        row = self.connection.execute(f"{_ENTITY} WHERE key = ?", [key]).fetchone()
        return Entity(*row) if row else None

    def entities(self, ids: Iterable[int]) -> list[Entity]:
        return [
            Entity(*row) for id in ids for row in self.connection.execute(f"{_ENTITY} WHERE id = ?", [id])
        ]

    def stored(self, entity: Entity) -> Stored:
        return Stored(
            *self.connection.execute(
                "SELECT key, source, context FROM record WHERE id = ?", [entity.id]
            ).fetchone()
        )

    def follow(self, number: str) -> tuple[str, Entity | None]:
        """Where a number leads, through any redirects. In a cycle it leads nowhere."""
        seen = [number]
        while True:
            entity = self.entity(seen[-1])
            if entity and entity.kind != REDIRECT:
                return entity.key, entity
            successor = entity.redirect if entity else self._successor(seen[-1])
            if not successor:
                return seen[-1], None
            if successor in seen:
                return number, None
            seen.append(successor)

    def _successor(self, number: str) -> str:
        query = (
            "SELECT key FROM former JOIN record USING (id) WHERE number = ? "
            "ORDER BY changed DESC, key LIMIT 1"
        )
        row = self.connection.execute(query, [number]).fetchone()
        return str(row[0]) if row else ""

    def referring_properties(self, number: str) -> dict[str, int]:
        """How many records link to a number, by property; the commonest first."""
        query = (
            "SELECT property, count FROM link_count WHERE target = ? AND count > 0 "
            "ORDER BY count DESC, property"
        )
        return dict(self.connection.execute(query, [number]))

    def referrers(self, number: str, property: str, limit: int, offset: int = 0) -> list[Entity]:
        query = "SELECT rank FROM link WHERE target = ? AND property = ? ORDER BY rank LIMIT ? OFFSET ?"
        return self.entities(
            id_of(row[0]) for row in self.connection.execute(query, [number, property, limit, offset])
        )

    def search(self, query: str, kind: str | None = None) -> Hits:
        return search(self.connection, query, kind)

    def fullest_entity(self) -> Entity | None:
        ranks = self.connection.execute("SELECT rowid FROM name ORDER BY rowid LIMIT 1")
        return next(iter(self.entities([id_of(rank) for (rank,) in ranks])), None)

    def numbers(self, idns: Iterable[str]) -> dict[str, str]:
        query = "SELECT idn, number FROM idn WHERE idn IN (SELECT value FROM json_each(?))"
        return dict(self.connection.execute(query, [json.dumps(list(idns))]))

    def batches(self, size: int = 500) -> Iterator[list[StoredRow]]:
        """Every record, in the order in which they first came."""
        cursor = self.connection.execute(
            "SELECT id, key, kind, digest, source, context FROM record ORDER BY id"
        )
        while rows := cursor.fetchmany(size):
            yield [
                StoredRow(id, key, kind, digest, Stored(key, *rest)) for id, key, kind, digest, *rest in rows
            ]

    def latest(self) -> Stored | None:
        """The record that changed last."""
        query = "SELECT key, source, context FROM record ORDER BY sequence DESC LIMIT 1"
        row = self.connection.execute(query).fetchone()
        return Stored(*row) if row else None

    def changes(self, after: int, limit: int) -> list[Change]:
        query = (
            "SELECT sequence, key, source, context FROM record WHERE sequence > ? ORDER BY sequence LIMIT ?"
        )
        rows = self.connection.execute(query, [after, limit])
        return [
            Change(sequence, key, Stored(key, source, context)) for sequence, key, source, context in rows
        ]

    def count_changes(self, after: int) -> int:
        return int(
            self.connection.execute("SELECT count(*) FROM record WHERE sequence > ?", [after]).fetchone()[0]
        )


@contextmanager
def opened(path: Path, *, write: bool = False, create: bool = False) -> Iterator[Store]:
    """Open a store for the length of a `with` block."""
    with closing(Database(path, write=write or create, create=create)) as database, explained(path):
        yield Store(database)
