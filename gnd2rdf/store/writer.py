"""Writes revisions and their index rows, always in the same transaction."""

import json
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from gnd2rdf.errors import DamagedRecordError
from gnd2rdf.map.lifecycle import DELETION, REDIRECT
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.store.database import Database
from gnd2rdf.store.indexing import KINDS, SEARCHABLE, Index, Revision, index_again, rank_of
from gnd2rdf.store.stored import Stored, context

_INDEXES = ("entity", "name", "link", "link_count", "kind_count", "idn", "former", "waiting")
_ENDINGS = {REDIRECT: "redirected", DELETION: "deleted"}
_COMMIT_SECONDS = 2

Rows = Sequence[tuple[int, str, str, Index]]


class _StoredRevision(NamedTuple):
    id: int
    kind: str
    changed: str
    digest: int
    source: bytes
    context: str | None


def _age(revision: Revision | _StoredRevision) -> tuple[str, bool, int]:
    """Sorts revisions.

    If the times are equal, a deletion or redirect wins; else the digest breaks the tie.
    """
    return revision.changed, revision.kind in _ENDINGS, revision.digest


def _repairs(revision: Revision, held: _StoredRevision) -> bool:
    """Whether the stored record is damaged, and this revision is the same one."""
    if revision.digest != held.digest and revision.changed != held.changed:
        return False
    if (revision.source, revision.digest, revision.context) == (held.source, held.digest, held.context):
        return held.kind not in KINDS
    return not Stored(revision.key, held.source, held.context).has_digest(held.digest)


class Writer:
    """Writes revisions in transactions of about two seconds. The newer revision of a record wins."""

    def __init__(self, database: Database, rules: Rules) -> None:
        self._rules = rules
        self._database = database
        self._db = database.connection
        self._begun = 0.0
        # "new", "changed", "redirected", "deleted", "unchanged", "older"; and of these, "same time".
        self.counts: Counter[str] = Counter()

    def write(self, revisions: Sequence[Revision]) -> None:
        self.begin()
        query = (
            "SELECT key, id, kind, changed, digest, source, context FROM record "
            "WHERE key IN (SELECT value FROM json_each(?))"
        )
        keys = json.dumps([each.key for each in revisions])
        held = {key: _StoredRevision(*rest) for key, *rest in self._db.execute(query, [keys])}
        if not self._database.is_marked and any(
            each.digest != getattr(held.get(each.key), "digest", None) for each in revisions
        ):
            # Only now, so that loading the same records again leaves the file as it is.
            self.commit()
            self._database.mark_as_being_written()
            self.write(revisions)
            return
        newest: dict[str, Revision] = {}
        for revision in revisions:
            result = self._result(revision, newest.get(revision.key) or held.get(revision.key))
            self.counts[result] += 1
            if result not in ("unchanged", "older"):
                newest[revision.key] = revision
        if newest:
            self._replace(list(newest.values()), held)
        # Fewer commits rewrite fewer pages, but other writers must not wait for long.
        if time.monotonic() - self._begun > _COMMIT_SECONDS:
            self.commit()

    def begin(self) -> None:
        if not self._db.in_transaction:
            self._db.execute("BEGIN IMMEDIATE")
            self._begun = time.monotonic()

    def commit(self) -> None:
        if self._db.in_transaction:
            self._db.execute("COMMIT")

    def clear_indexes(self) -> None:
        self._database.mark_as_being_written()
        self.begin()
        for table in _INDEXES:
            self._db.execute(f"DELETE FROM {table}")

    def add_indexes(self, rows: Rows) -> None:
        """Write index rows. Each row is a record's id, key, kind and index."""
        many = self._db.executemany
        ranks = {id: rank_of(id, kind, each.size) for id, _, kind, each in rows}
        many(
            "INSERT INTO entity VALUES (?, ?, ?, ?, ?, ?)",
            [
                (id, each.label, each.dates, each.redirect, ranks[id], "\n".join(each.links))
                for id, _, _, each in rows
            ],
        )
        # Sorted, since FTS5 begins a new segment whenever a rowid is lower than the last.
        words = sorted(
            (ranks[id], each.preferred_words, each.variant_words)
            for id, _, kind, each in rows
            if kind in SEARCHABLE
        )
        many("INSERT INTO name (rowid, preferred, variant) VALUES (?, ?, ?)", words)
        links = [(link, ranks[id]) for id, _, _, each in rows for link in each.links]
        many("INSERT INTO link VALUES (?, ?, ?)", [(*link.split(), rank) for link, rank in links])
        self._count([kind for _, _, kind, _ in rows], [link for link, _ in links], 1)
        many(
            "INSERT OR REPLACE INTO idn VALUES (?, ?)",
            [(each.idn, key) for _, key, _, each in rows if each.idn],
        )
        many(
            "INSERT OR IGNORE INTO former VALUES (?, ?)",
            [(id, old) for id, _, _, each in rows for old in each.former],
        )
        many(
            "INSERT OR IGNORE INTO waiting VALUES (?, ?)",
            [(id, idn) for id, _, _, each in rows for idn in each.waiting],
        )

    def _result(self, revision: Revision, held: Revision | _StoredRevision | None) -> str:
        if not held:
            return _ENDINGS.get(revision.kind, "new")
        if isinstance(held, _StoredRevision) and _repairs(revision, held):
            return _ENDINGS.get(revision.kind, "changed")
        if revision.digest == held.digest:
            return "unchanged"
        if revision.changed and _age(revision)[:2] == _age(held)[:2]:
            self.counts["same time"] += 1
        # Without any time, as in a cataloguer's draft, the one loaded last is taken for the newer.
        if _age(revision) < _age(held) and (revision.changed or held.changed):
            return "older"
        return _ENDINGS.get(revision.kind, "changed")

    def _replace(self, revisions: list[Revision], held: dict[str, _StoredRevision]) -> None:
        (last_id,) = self._db.execute("SELECT coalesce(max(id), 0) FROM record").fetchone()
        fresh = iter(range(last_id + 1, last_id + 1 + len(revisions)))
        ids = [held[each.key].id if each.key in held else next(fresh) for each in revisions]
        self._remove_indexes([held[each.key][:2] for each in revisions if each.key in held])
        self._db.executemany(
            "INSERT OR REPLACE INTO record (id, sequence, key, kind, changed, digest, context, source) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            [
                (id, sequence, *each[:6])
                for sequence, (id, each) in enumerate(zip(ids, revisions, strict=True), self._next_sequence())
            ],
        )
        self.add_indexes(
            [(id, each.key, each.kind, each.indexed) for id, each in zip(ids, revisions, strict=True)]
        )
        self._link_waiting({idn for each in revisions for idn in (each.indexed.idn, *each.indexed.waiting)})
        now = datetime.now(UTC).isoformat(timespec="seconds")
        self._db.execute("INSERT OR REPLACE INTO setting VALUES ('modified', ?)", [now])

    def _link_waiting(self, idns: set[str]) -> None:
        """Add the GND numbers to stored links that had only one of these IDNs."""
        if not self._db.execute("SELECT 1 FROM waiting LIMIT 1").fetchone():
            return
        found: dict[int, dict[str, str]] = {}
        query = (
            "SELECT id, idn, number FROM waiting JOIN idn USING (idn) "
            "WHERE idn IN (SELECT value FROM json_each(?))"
        )
        for id, idn, number in self._db.execute(query, [json.dumps(list(idns))]):
            found.setdefault(id, {})[idn] = number
        for id, numbers in sorted(found.items()):
            key, kind, *columns = self._db.execute(
                "SELECT key, kind, source, context FROM record WHERE id = ?", [id]
            ).fetchone()
            stored = Stored(key, *columns)
            try:
                stored = stored._replace(context=context(stored.numbers | numbers, stored.title_base))
                indexed = index_again(self._rules, stored)
            except DamagedRecordError:  # its links are resolved when it is repaired
                continue
            update = "UPDATE record SET context = ?, sequence = ? WHERE id = ?"
            self._db.execute(update, [stored.context, self._next_sequence(), id])
            self._remove_indexes([(id, kind)])
            self.add_indexes([(id, key, kind, indexed)])

    def _next_sequence(self) -> int:
        return int(self._db.execute("SELECT coalesce(max(sequence), 0) + 1 FROM record").fetchone()[0])

    def _remove_indexes(self, records: Sequence[tuple[int, str]]) -> None:
        ids = [(id,) for id, _ in records]
        query = "SELECT rank, links FROM entity WHERE id = ?"
        old = [row for each in ids for row in self._db.execute(query, each).fetchall()]
        self._db.executemany("DELETE FROM entity WHERE id = ?", ids)
        links = [(link, rank) for rank, own in old for link in own.splitlines()]
        self._db.executemany("DELETE FROM name WHERE rowid = ?", sorted((rank,) for rank, _ in old))
        self._db.executemany(
            "DELETE FROM link WHERE target = ? AND property = ? AND rank = ?",
            [(*link.split(), rank) for link, rank in links],
        )
        self._db.executemany("DELETE FROM former WHERE id = ?", ids)
        self._db.executemany("DELETE FROM waiting WHERE id = ?", ids)
        self._count([kind for _, kind in records], [link for link, _ in links], -1)

    def _count(self, kinds: Iterable[str], links: Iterable[str], sign: int) -> None:
        add = "DO UPDATE SET count = count + excluded.count"
        self._db.executemany(
            f"INSERT INTO kind_count VALUES (?, ?) ON CONFLICT (kind) {add}",
            [(kind, sign * count) for kind, count in Counter(kinds).items()],
        )
        self._db.executemany(
            f"INSERT INTO link_count VALUES (?, ?, ?) ON CONFLICT (target, property) {add}",
            [(*link.split(), sign * count) for link, count in Counter(links).items()],
        )
