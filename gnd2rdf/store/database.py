"""Creates and opens the file of a store, and refuses what is none."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from gnd2rdf.errors import Gnd2RdfError

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"GNDr")

_WAIT_SECONDS = 120
_REMEDIES = {
    "SQLITE_FULL": "the disk is full. The store is intact; make room and run the command again",
    "SQLITE_IOERR": "the disk failed or is full. The store is intact; run the command again",
    "SQLITE_BUSY": "another process has been writing to the store for too long; try again later",
    "SQLITE_CORRUPT": "the store is damaged; load the records into a new one",
}


def connect(
    path: Path, *, write: bool = False, create: bool = False, scattered: bool = False
) -> sqlite3.Connection:
    """Transactions are explicit: the connection is in autocommit mode.

    `scattered` is for reading all over the file: mapped into memory, a page needs no system call.
    """
    with explained(path):
        if create and (not path.exists() or (path.is_file() and not path.stat().st_size)):
            _create(path)
        _check(path, *_header(path))
        mode = "rw" if write else "ro"
        # SQLite wants to make a file beside the store even to read it, unless nothing can change it.
        if not write and not os.access(path.resolve().parent, os.W_OK) and not Path(f"{path}-wal").exists():
            mode += "&immutable=1"
        uri = f"{path.resolve().as_uri()}?mode={mode}"
        connection = sqlite3.connect(uri, _WAIT_SECONDS, uri=True, isolation_level=None)
        try:
            # The header may be behind the write-ahead log.
            _check(path, APPLICATION_ID, connection.execute("PRAGMA user_version").fetchone()[0])
            if write:
                connection.executescript("PRAGMA synchronous = NORMAL; PRAGMA cache_size = -48000")
            if scattered:
                connection.execute(f"PRAGMA mmap_size = {1 << 40}")
        except BaseException:
            connection.close()
            raise
        return connection


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into ours."""
    try:
        yield
    except sqlite3.DatabaseError as error:
        kind = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        raise Gnd2RdfError(f"{path}: {_REMEDIES.get(kind, error)}") from None


def _create(path: Path) -> None:
    """Under another name first, so that a store is never seen without its tables."""
    target = path.resolve()
    if not target.parent.is_dir():
        raise Gnd2RdfError(f"{path}: cannot be written: no such folder")
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
            schema = Path(__file__).with_name("schema.sql").read_text("utf-8")
            marks = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};"
            connection.executescript(f"BEGIN; {marks} {schema} COMMIT; PRAGMA journal_mode = WAL")
        if not target.exists() or not target.stat().st_size:
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _header(path: Path) -> tuple[int, int]:
    """The application and the version, read in a way that cannot change a foreign database."""
    if not path.exists():
        raise Gnd2RdfError(f"{path}: no such store; make one with `gnd2rdf load INPUT --db {path}`")
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)) as connection:
        try:
            # A load may be growing the file, so its size need not match its header.
            connection.execute("PRAGMA writable_schema = ON")
            application, version = (
                connection.execute(f"PRAGMA {each}").fetchone()[0]
                for each in ("application_id", "user_version")
            )
        except sqlite3.DatabaseError:
            return 0, 0
    return application, version


def _check(path: Path, application: int, version: int) -> None:
    if application != APPLICATION_ID:
        raise Gnd2RdfError(f"{path}: is not a gnd2rdf store, and was left as it is")
    if version > FORMAT_VERSION:
        raise Gnd2RdfError(f"{path}: has store format {version}, from a newer gnd2rdf; upgrade to open it")
