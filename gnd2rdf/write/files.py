"""Files that appear only when they are complete."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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


def refuse_overwriting(outputs: list[Path | None], inputs: list[str]) -> None:
    taken = {Path(file).resolve() for file in inputs}
    for output in filter(None, outputs):
        if output.resolve() in taken:
            raise Gnd2RdfError(
                f"{output}: the run would overwrite a file that it also uses; choose another name"
            )
        taken.add(output.resolve())
