"""Finds and opens the files of a run."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from io import BufferedIOBase
from pathlib import Path
from typing import Protocol, cast

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.read.packing import Source, is_clutter, unpacked, unreadable

Input = str | os.PathLike[str]

STDIN = "-"


class Feed(Protocol):
    """Where a run's records come from."""

    @property
    def regular_files(self) -> Sequence[str]:
        """Those that can be read twice."""

    @property
    def size(self) -> int | None: ...

    @property
    def consumed(self) -> int: ...

    def sources(self) -> Iterator[Source]: ...


class Inputs:
    """Files, folders and standard input, and how much of them has been read."""

    def __init__(self, inputs: Input | Iterable[Input], leave_out: Path | None = None) -> None:
        """`leave_out` is a store, which may lie in a folder that is being loaded into it."""
        given = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
        self.files = [file for each in given for file in _files(os.fspath(each), leave_out)]
        if not self.files:
            raise Gnd2RdfError("there is no file to read")
        self.regular_files = [file for file in self.files if file != STDIN and Path(file).is_file()]
        self._finished = 0
        self._stream: BufferedIOBase | None = None

    @property
    def size(self) -> int | None:
        """Bytes in all; None if a pipe is among the inputs."""
        if self.files != self.regular_files:
            return None
        return sum(Path(file).stat().st_size for file in self.files)

    @property
    def consumed(self) -> int:
        with suppress(OSError, ValueError):
            return self._finished + (self._stream.tell() if self._stream else 0)
        return self._finished

    def sources(self) -> Iterator[Source]:
        for file in self.files:
            name = "standard input" if file == STDIN else file
            try:
                with nullcontext(sys.stdin.buffer) if file == STDIN else Path(file).open("rb") as stream:
                    self._stream = cast(BufferedIOBase, stream)
                    yield from unpacked(name, self._stream)
                    self._finished, self._stream = self.consumed, None
            except OSError as error:
                yield unreadable(name, f"cannot be read: {error.strerror or error}")


def _files(given: str, leave_out: Path | None) -> list[str]:
    path = Path(given)
    if given != STDIN and path.is_dir():
        own = (
            [Path(f"{leave_out}{end}").resolve() for end in ("", "-wal", "-shm", "-lock")]
            if leave_out
            else []
        )
        found = (file for file in sorted(path.rglob("*")) if file.is_file() and file.resolve() not in own)
        return [str(file) for file in found if not is_clutter(file.relative_to(path).as_posix())]
    if given != STDIN and not path.exists():
        raise Gnd2RdfError(f"{given}: no such file or folder")
    return [given]
