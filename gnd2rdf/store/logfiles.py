"""Keeps a store and its write-ahead log together.

SQLite finds the log (`-wal` and `-shm`) by name alone. After `rm` or `mv` it would apply one store's log to
another. So a third file, `-id`, says which store the log belongs to.
"""

import json
import logging
import os
import time
from contextlib import suppress
from pathlib import Path

from gnd2rdf.errors import Gnd2RdfError

SUFFIXES = ("-wal", "-shm", "-id")


def beside(store: Path, suffix: str) -> Path:
    """The file with the store's name and a suffix."""
    return store.with_name(store.name + suffix)


def exist(store: Path) -> bool:
    """Whether both files of the log are there."""
    return beside(store, "-wal").exists() and beside(store, "-shm").exists()


def size(store: Path) -> int:
    """The bytes in the log."""
    try:
        return beside(store, "-wal").stat().st_size
    except FileNotFoundError:
        return 0


def may_create(store: Path) -> bool:
    """Whether a reader may make the files. Made by another account, they would lock `load` out."""
    is_owner = not hasattr(os, "geteuid") or os.geteuid() in (0, store.stat().st_uid)
    return is_owner and os.access(store.parent, os.W_OK) and os.access(store, os.W_OK)


def are_foreign(store: Path, store_id: str) -> bool:
    """Whether the log was written for another file than the one that now has this name."""
    try:
        claimed = json.loads(beside(store, "-id").read_bytes())
        now = _claim(store, store_id)
        is_other = claimed["store"] != now["store"] or claimed["id"] not in ("", store_id)
        # If the log is another file too, the two were copied together.
        return bool(is_other and claimed["log"] == now["log"])
    except (OSError, ValueError, KeyError, TypeError):
        return False


def claim(store: Path, store_id: str) -> None:
    """Note that the log belongs to this store."""
    file = beside(store, "-id")
    with suppress(OSError):
        text = json.dumps(_claim(store, store_id))
        if not file.exists() or file.read_text("utf-8") != text:
            file.unlink(missing_ok=True)
            file.write_text(text, "utf-8")
            file.chmod(store.stat().st_mode & 0o666)


def drop_claim(store: Path) -> None:
    """Once the log is gone."""
    if not beside(store, "-wal").exists():
        with suppress(OSError):
            beside(store, "-id").unlink()


def _claim(store: Path, store_id: str) -> dict[str, object]:
    return {"id": store_id, "store": store.stat().st_ino, "log": beside(store, "-wal").stat().st_ino}


def set_aside(store: Path) -> None:
    """Get another store's log out of the way. That store may still exist, so a log with data is kept."""
    if size(store):
        kept = beside(store, f"-wal.{time.strftime('%Y%m%d-%H%M%S')}.old")
        beside(store, "-wal").replace(kept)
        logging.getLogger("gnd2rdf").warning(
            "warning: %s: the log beside it belonged to an earlier store of that name, and is now %s. "
            "Delete it, unless you have moved that store and need its last changes",
            store,
            kept.name,
        )
    remove(store)


def remove(store: Path) -> None:
    """Delete the log and its claim."""
    for suffix in SUFFIXES:
        beside(store, suffix).unlink(missing_ok=True)


def refuse_unwritable(store: Path) -> None:
    """Raises Gnd2RdfError with the name of the file, where SQLite would only say "readonly database"."""
    if not os.access(store, os.W_OK) or not (exist(store) or os.access(store.parent, os.W_OK)):
        raise Gnd2RdfError(f"{store}: this account may not write the store or its folder")
    for file in beside(store, "-wal"), beside(store, "-shm"):
        if file.exists() and not os.access(file, os.W_OK):
            raise Gnd2RdfError(
                f"{file}: this account may not write it; stop the server, and give the file the store's owner"
            )
