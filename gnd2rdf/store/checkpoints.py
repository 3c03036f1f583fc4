"""How far each harvest and each push has come."""

from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from gnd2rdf.store.queries import Store
from gnd2rdf.write.files import exclusive


class Pushed(NamedTuple):
    profile: str
    mapping: str
    # All changes up to this one have arrived.
    sequence: int = 0
    # When the next batch set out, if it is not known to have arrived.
    sending: float | None = None


def sync_lock(db: Path) -> AbstractContextManager[None]:
    return exclusive(Path(f"{db}-lock"), "harvest or push on this store")


def harvested_until(store: Store, source: str) -> datetime | None:
    row = store.connection.execute("SELECT until FROM harvest WHERE source = ?", [source]).fetchone()
    return datetime.fromisoformat(row[0]) if row else None


def save_harvest(store: Store, source: str, until: datetime) -> None:
    store.connection.execute("INSERT OR REPLACE INTO harvest VALUES (?, ?)", [source, until.isoformat()])


def pushed(store: Store, endpoint: str, graph: str) -> Pushed | None:
    query = "SELECT profile, mapping, sequence, sending FROM push WHERE endpoint = ? AND graph = ?"
    row = store.connection.execute(query, [endpoint, graph]).fetchone()
    return Pushed(*row) if row else None


def save_push(store: Store, endpoint: str, graph: str, state: Pushed) -> None:
    store.connection.execute(
        "INSERT OR REPLACE INTO push VALUES (?, ?, ?, ?, ?, ?)", [endpoint, graph, *state]
    )
