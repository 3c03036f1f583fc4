"""How far each harvest and each push has come."""

import json
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from gnd2rdf.locks import exclusive
from gnd2rdf.store.queries import Store


class Gap(NamedTuple):
    """A span of time, with both ends included, whose changes the service could not deliver."""

    start: datetime
    end: datetime
    cause: str
    found: datetime


@dataclass
class HarvestState:
    """For one address and set."""

    # All changes up to this time are stored, apart from the gaps.
    until: datetime | None = None
    # Where an unfinished run with --since goes on.
    resume: datetime | None = None
    gaps: list[Gap] = field(default_factory=list)


class PushState(NamedTuple):
    """For one endpoint and graph."""

    profile: str
    mapping: str
    # All changes up to this one have arrived.
    sequence: int = 0
    # When the next batch was sent, if it is not known to have arrived.
    sending: float | None = None


def sync_lock(db: Path) -> AbstractContextManager[None]:
    """Keeps a second harvest, push or swap away from a store."""
    return exclusive(Path(f"{db.resolve()}-lock"), "harvest or push on this store")


def harvests(store: Store) -> dict[str, HarvestState]:
    """By source, which is the address and the set."""
    rows = store.connection.execute("SELECT source, until FROM harvest")
    states = {source: HarvestState(datetime.fromisoformat(until)) for source, until in rows}
    for name, value in store.connection.execute(
        "SELECT name, value FROM setting WHERE name LIKE 'harvest %'"
    ):
        state, saved = states.setdefault(name.removeprefix("harvest "), HarvestState()), json.loads(value)
        time = datetime.fromisoformat
        state.resume = saved["resume"] and time(saved["resume"])
        state.gaps = [
            Gap(time(start), time(end), cause, time(found)) for start, end, cause, found in saved["gaps"]
        ]
    return states


def save_harvest(store: Store, source: str, state: HarvestState) -> None:
    """In one transaction, so that the checkpoint never passes a gap that is not noted."""
    with store.connection:
        store.connection.execute("BEGIN IMMEDIATE")
        if state.until:
            store.connection.execute("REPLACE INTO harvest VALUES (?, ?)", [source, state.until.isoformat()])
        rest = json.dumps({"resume": state.resume, "gaps": state.gaps}, default=datetime.isoformat)
        store.save_setting(f"harvest {source}", rest)


def pushes(store: Store) -> dict[tuple[str, str], PushState]:
    """By endpoint and graph."""
    rows = store.connection.execute("SELECT endpoint, graph, profile, mapping, sequence, sending FROM push")
    return {(endpoint, graph): PushState(*rest) for endpoint, graph, *rest in rows}


def save_push(store: Store, endpoint: str, graph: str, state: PushState) -> None:
    """Save the checkpoint of a push."""
    store.connection.execute("REPLACE INTO push VALUES (?, ?, ?, ?, ?, ?)", [endpoint, graph, *state])


def push_finished(store: Store, endpoint: str, graph: str) -> datetime | None:
    """When a push last sent all that there was."""
    text = store.setting(f"push {endpoint} {graph}")
    return datetime.fromisoformat(text) if text else None


def save_push_finished(store: Store, endpoint: str, graph: str) -> None:
    """Note that a push has sent all that there was."""
    store.save_setting(f"push {endpoint} {graph}", datetime.now(UTC).isoformat(timespec="seconds"))
