"""What the JSON readers share: records stand alone, in an array, or one to a line."""

import json
import re
from collections.abc import Iterator

from gnd2rdf.errors import RecordError
from gnd2rdf.read.encoding import utf8
from gnd2rdf.read.packing import SourceError
from gnd2rdf.read.syntax import Piece, Syntax

_BETWEEN = b"[], \t\r\n\x1e\x1a\0\xef\xbb\xbf"
_DECODER = json.JSONDecoder(strict=False)


class JsonSyntax(Syntax):
    def pieces(self, data: bytes) -> Iterator[Piece]:
        """Each record; and on its own what follows one, such as a record that has lost its start."""
        for start, piece in super().pieces(data):
            end = _end_of_value(piece)
            for offset, part in (0, piece[:end]), (end, piece[end:]):
                if part.strip(_BETWEEN):
                    yield start + offset, part

    def watched(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        head = tail = b""
        for chunk in chunks:
            head = head or chunk[:4096]
            tail = chunk.rstrip(b" \t\r\n\x1a\0")[-1:] or tail
            yield chunk
        if re.match(rb"\s*\[", head) and tail != b"]":
            raise SourceError("the file is cut off: it ends before the closing ]")


def _end_of_value(piece: bytes) -> int:
    try:
        # In Latin-1 a character is a byte.
        return _DECODER.raw_decode(piece.decode("latin-1"))[1]
    except (ValueError, RecursionError):
        return len(piece)


def value(piece: bytes) -> object:
    try:
        return _DECODER.decode(utf8(piece))
    except (ValueError, RecursionError) as error:
        raise RecordError(f"is not valid JSON: {getattr(error, 'msg', 'it is too deep or long')}") from None
