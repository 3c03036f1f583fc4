"""The routes of the dumps."""

import hashlib
import io
import json
import os
import re
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO, cast

from flask import Blueprint, Response, abort, render_template, request
from werkzeug.wsgi import wrap_file

from gnd2rdf.run.dumping import BEACON, SUMS, VOID
from gnd2rdf.write.void import MANIFEST, Manifest, void

from .site import site

routes = Blueprint("downloads", __name__)

COMPANIONS = {SUMS: "text/plain", BEACON: "text/plain", VOID: "text/turtle", MANIFEST: "application/json"}
_TARGET = re.compile(rb"^#TARGET: .*", re.MULTILINE)


def manifest() -> Manifest | None:
    """What the folder of dumps holds; None if there is none."""
    folder = site().dumps
    try:
        return cast(Manifest, json.loads((folder / MANIFEST).read_bytes())) if folder else None
    except FileNotFoundError:
        return None


@routes.get("/dumps/")
def listing() -> str:
    """The page that lists the dumps."""
    return render_template("dumps.html", manifest=manifest(), companions=COMPANIONS)


@routes.get("/dumps/<name>")
def file(name: str) -> Response:
    """Only what `dump` wrote, whatever else lies in the folder."""
    listed, folder = manifest(), site().dumps
    if not listed or not folder:
        abort(404)
    names = [*COMPANIONS, *(file["name"] for each in listed["subsets"].values() for file in each["files"])]
    if name not in names or not (folder / name).is_file():
        abort(404)
    status = (folder / name).stat()
    stream = _content(folder / name, site().base_url)
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    body = wrap_file(request.environ, stream)
    response = Response(body, mimetype=COMPANIONS.get(name, "application/gzip"), direct_passthrough=True)
    response.content_length, response.accept_ranges, response.cache_control.no_cache = size, "bytes", True
    response.set_etag(
        hashlib.sha256(f"{status.st_mtime_ns} {size} {site().base_url}".encode()).hexdigest()[:32]
    )
    if name not in COMPANIONS or not site().base_url:
        response.last_modified = cast(Any, status.st_mtime)
    try:
        response.make_conditional(request, accept_ranges=True, complete_length=size)
    except BaseException:
        stream.close()
        raise
    # Waitress sends its own file wrapper without holding a thread, and stops at the content length.
    if response.status_code == 206 and hasattr(body, "prepare"):
        stream.seek(response.content_range.start or 0)
        response.response = body
    return response


def _content(path: Path, base_url: str | None) -> BinaryIO:
    """The files that name the site are served with its present address, and with checksums that fit."""
    if base_url and path.name == BEACON:
        return cast(BinaryIO, _Readdressed(path, base_url))
    if base_url and path.name == VOID:
        return io.BytesIO(void(json.loads(path.with_name(MANIFEST).read_bytes()), base_url).encode())
    if base_url and path.name == SUMS:
        sums = {name: digest for digest, name in map(str.split, path.read_text("utf-8").splitlines())}
        sums |= {name: _sha256(path.with_name(name), base_url, sums[name]) for name in (BEACON, VOID)}
        return io.BytesIO("".join(f"{digest}  {name}\n" for name, digest in sums.items()).encode())
    return path.open("rb")


@lru_cache(maxsize=8)
def _sha256(path: Path, base_url: str, as_dumped: str) -> str:
    """`as_dumped` keeps the sum of an earlier dump from being reused."""
    with _content(path, base_url) as stream:
        return hashlib.file_digest(cast(Any, stream), "sha256").hexdigest()


class _Readdressed(io.RawIOBase):
    """A BEACON file with another target in its header. It is too large to be held in memory."""

    def __init__(self, path: Path, base_url: str) -> None:
        self._file = path.open("rb")
        head = self._file.read(4096)
        self._head = _TARGET.sub(f"#TARGET: {base_url}/gnd/{{ID}}".encode(), head, 1)
        self._shift = len(self._head) - len(head)
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        end = os.fstat(self._file.fileno()).st_size + self._shift
        self._position = offset + (0, self._position, end)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._head[self._position : self._position + len(buffer)]
        self._file.seek(max(self._position, len(self._head)) - self._shift)
        data += self._file.read(len(buffer) - len(data))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def close(self) -> None:
        self._file.close()
        super().close()
