"""Unpacks gzip and zip, told by their content, into chunks of a fixed size."""

import gzip
import io
import shutil
import zlib
from collections.abc import Iterator
from typing import IO, Any, NamedTuple, cast

from gnd2rdf.errors import Gnd2RdfError

CHUNK_SIZE = 1 << 20
_DEEPEST = 3
_CLUTTER = ("__MACOSX", "Thumbs.db", "desktop.ini")


class SourceError(Gnd2RdfError):
    """A file cannot be read any further."""


class Source(NamedTuple):
    """The content of one file. `chunks` yields all that is intact before it raises a SourceError."""

    name: str
    chunks: Iterator[bytes]


def unpacked(name: str, stream: io.BufferedIOBase, depth: int = 0) -> Iterator[Source]:
    try:
        head = stream.read(4)
    except Exception as error:  # each decompressor has exceptions of its own
        yield unreadable(name, _cause(error))
        return
    rewound = _Rewound(head, stream)
    if head.startswith(b"\x1f\x8b") and depth < _DEEPEST:
        # Not ISA-L's reader: it is faster, but drops the last intact records of a damaged file.
        yield from unpacked(name, gzip.GzipFile(fileobj=rewound, mode="rb"), depth + 1)
    elif head == b"PK\x03\x04" and depth < _DEEPEST:
        yield from _members(name, stream if depth == 0 and stream.seekable() else rewound, depth)
    else:
        yield Source(name, _chunks(rewound))


def unreadable(name: str, cause: str) -> Source:
    def chunks() -> Iterator[bytes]:
        yield from ()
        raise SourceError(cause)

    return Source(name, chunks())


def is_clutter(path: str) -> bool:
    """Whether a file in a folder or archive is hidden, a README, or was left there by a file manager."""
    parts = set(path.split("/")) - {".", ".."}
    return any(part.startswith((".", "README")) or part in _CLUTTER for part in parts)


def _members(name: str, stream: io.BufferedIOBase, depth: int) -> Iterator[Source]:
    import tempfile
    import zipfile

    with tempfile.TemporaryFile() as copy:
        try:
            if not stream.seekable():  # a zip file's directory is at its end
                shutil.copyfileobj(stream, copy)
            archive = zipfile.ZipFile(cast(IO[bytes], stream) if stream.seekable() else copy)
        except Exception as error:
            yield unreadable(name, f"is a damaged or cut-off zip file ({error})")
            return
        members = [member for member in archive.namelist() if member[-1:] != "/" and not is_clutter(member)]
        if "[Content_Types].xml" in members or "mimetype" in members:
            yield unreadable(name, "seems to be an office document, not catalogue records")
            return
        if not members:
            yield unreadable(name, "is a zip file with no files in it")
        for member in members:
            try:
                content = cast(io.BufferedIOBase, archive.open(member))
            except Exception as error:
                yield unreadable(f"{name}/{member}", f"cannot be unpacked ({error})")
            else:
                yield from unpacked(f"{name}/{member}", content, depth + 1)


def _chunks(stream: io.BufferedIOBase) -> Iterator[bytes]:
    """Chunks of one size however the bytes arrive, so that batches and output do not depend on timing."""
    parts: list[bytes] = []
    size = 0
    try:
        while part := stream.read1(CHUNK_SIZE - size):
            parts.append(part)
            size += len(part)
            if size == CHUNK_SIZE:
                yield b"".join(parts)
                parts, size = [], 0
    except Exception as error:
        if parts:
            yield b"".join(parts)
        raise SourceError(_cause(error)) from None
    if parts:
        yield b"".join(parts)


def _cause(error: Exception) -> str:
    if isinstance(error, EOFError):
        return "the compressed file is cut off"
    if isinstance(error, zlib.error | gzip.BadGzipFile) or not isinstance(error, OSError):
        return f"the compressed data are damaged ({error})"
    return f"cannot be read: {error.strerror or error}"


class _Rewound(io.BufferedIOBase):
    """A stream with the bytes put back that were read to tell its packing."""

    def __init__(self, head: bytes, stream: io.BufferedIOBase) -> None:
        self._head = head
        self._stream = stream

    def read1(self, size: int = -1) -> bytes:
        if self._head:
            part = self._head if size < 0 else self._head[:size]
            self._head = self._head[len(part) :]
            return part
        return self._stream.read1(size)

    def read(self, size: Any = -1) -> bytes:
        part = self.read1(size) if self._head else b""
        return part + self._stream.read(size - len(part) if size > 0 else size)
