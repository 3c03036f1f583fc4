"""Brings text files to UTF-8 with plain line ends, however they were saved."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain

from gnd2rdf.errors import RecordError
from gnd2rdf.read.packing import SourceError

Chunks = Iterator[bytes]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]+)["']""")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")

# An undecodable byte becomes one that is invalid in UTF-8, so that it costs its own record only.
codecs.register_error("gnd2rdf.spoil", lambda error: ("\udcff", getattr(error, "end", 0)))


def peeked(chunks: Chunks) -> tuple[bytes, Chunks]:
    head = next(chunks, b"")
    return head, chain([head], chunks)


def as_marked(chunks: Chunks) -> Chunks:
    """Follow what the file says of itself: a byte-order mark or an XML declaration."""
    head = next(chunks, b"")
    if head.startswith(codecs.BOM_UTF8):
        return chain([head.removeprefix(codecs.BOM_UTF8)], chunks)
    encoding = _marked_encoding(head)
    chunks = chain([head], chunks)
    return _transcoded(chunks, encoding) if encoding else chunks


def _marked_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if re.match(rb"(?:[\t-~]\0){4}", head):
        return "utf-16-le"
    if re.match(rb"(?:\0[\t-~]){4}", head):
        return "utf-16-be"
    if not (declared := _DECLARATION.match(head)):
        return ""
    try:
        encoding = codecs.lookup(declared[1].decode()).name
        "".encode(encoding)  # refuses codecs such as zlib
    except (LookupError, UnicodeError):
        raise SourceError(f"declares the unknown encoding {declared[1].decode()}") from None
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return "" if encoding.startswith(("utf", "ascii")) else encoding


def or_windows_1252(chunks: Chunks, warn: Callable[[str], None]) -> Chunks:
    """Read an unmarked file as Windows-1252 if its first bytes beyond ASCII are not UTF-8."""
    for chunk in chunks:
        if chunk.isascii():
            yield chunk
            continue
        if _is_legacy(chunk):
            warn("is not UTF-8")
            yield from _transcoded(chain([chunk], chunks), "cp1252")
        else:
            yield from chain([chunk], chunks)


def _is_legacy(chunk: bytes) -> bool:
    """Whether stray high bytes far outnumber UTF-8 sequences; a few are damage in a UTF-8 file."""
    first = _HIGH_BYTE.search(chunk)
    # The sample may end in the middle of a character.
    sample = chunk[first.start() if first else 0 :][:65536].rstrip(bytes(range(128, 256)))
    rest, sequences = _UTF8_SEQUENCE.subn(b"", sample)
    # As letters, þ and ÿ are rarer than 0xFE and 0xFF are as damage.
    return len(_HIGH_BYTE.findall(rest.translate(None, b"\xfe\xff"))) > 4 * sequences


def with_plain_line_ends(chunks: Chunks) -> Chunks:
    """CRLF, a lone CR and the CRCRLF of a double conversion all become LF."""
    held = b""
    for chunk in chunks:
        chunk = held + chunk
        held = chunk[len(chunk.rstrip(b"\r")) :][-2:]
        if b"\r" in chunk:
            chunk = chunk[: len(chunk) - len(held)]
            chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield chunk
    if held:
        yield b"\n"


def _transcoded(chunks: Chunks, encoding: str) -> Chunks:
    decoder = codecs.getincrementaldecoder(encoding)("gnd2rdf.spoil")
    try:
        for chunk in chunks:
            yield decoder.decode(chunk).encode("utf-8", "surrogateescape")
        yield decoder.decode(b"", final=True).encode("utf-8", "surrogateescape")
    except UnicodeError:
        raise SourceError(f"cannot be read as {encoding}") from None


def utf8(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        before = data[max(0, error.start - 20) : error.start].decode(errors="ignore")
        raise RecordError(f'the byte 0x{data[error.start]:02X} after "{before}" is not UTF-8') from None
