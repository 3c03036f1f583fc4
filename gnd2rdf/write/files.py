"""Files that appear only when they are complete."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gnd2rdf.errors import Gnd2RdfError


@contextmanager
def complete_file(path: Path | None) -> Iterator[BinaryIO]:
    """Write under a hidden name and rename at the end. None is standard output."""
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
        with _opened(path, path) as stream:
            yield stream
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        with _opened(draft, path) as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _opened(path: Path, shown: Path) -> BinaryIO:
    try:
        return path.open("wb")
    except OSError as error:
        raise Gnd2RdfError(f"{shown}: cannot be written: {error.strerror}") from None


def refuse_overwriting(outputs: list[Path | None], inputs: Iterable[str | Path]) -> None:
    taken = {Path(file).resolve() for file in inputs}
    for output in filter(None, outputs):
        if output.resolve() in taken:
            raise Gnd2RdfError(
                f"{output}: the run would overwrite a file that it also uses; choose another name"
            )
        taken.add(output.resolve())


@contextmanager
def exclusive(lock_file: Path, job: str) -> Iterator[None]:
    """Keep a second run of a job away. SQLite's lock is portable, and ends with the process."""
    import sqlite3

    try:
        lock = sqlite3.connect(lock_file, 0, isolation_level=None)
    except sqlite3.OperationalError:
        raise Gnd2RdfError(f"{lock_file}: cannot be written") from None
    with closing(lock):
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise Gnd2RdfError(f"another {job} is running") from None
        yield
