"""Compresses single values, such as a record, with Zstandard and a dictionary.

A compressed value is the number of its dictionary in two bytes, and then a frame without the magic number.
The frame has a checksum, so a damaged value or the wrong dictionary never gives a wrong text.
"""

from functools import lru_cache
from threading import get_ident
from typing import NamedTuple, cast

import zstandard
from isal import isal_zlib

# Formats 1 to 3 used zlib, whose data begins with this byte. The numbers of dictionaries stay below it.
_ZLIB_START = b"\x78"
LAST_NUMBER = 0x77FF
_NUMBER_SIZE = 2
_FORMAT = zstandard.FORMAT_ZSTD1_MAGICLESS
# Level 3 makes a store 2 to 4% smaller, and a load 5% slower.
_LEVEL = 1
_MAX_DICTIONARY_SIZE = 32 * 1024
# A dictionary gets at most one byte for this many bytes of samples, so that a small store stays small.
_SAMPLE_BYTES_PER_BYTE = 40
_PARAMETERS = zstandard.ZstdCompressionParameters.from_level(
    _LEVEL,
    source_size=2000,
    dict_size=_MAX_DICTIONARY_SIZE,
    format=_FORMAT,
    write_checksum=True,
    write_dict_id=False,
)
# The stubs give the exception the wrong type.
_ZlibError = cast(type[Exception], isal_zlib.error)


class DamagedValueError(Exception):
    """A value cannot be decompressed."""


class Dictionary(NamedTuple):
    """A dictionary with its number in a store. The default stands for compression without one."""

    number: int = 0
    content: bytes = b""


NO_DICTIONARY = Dictionary()


def compress(text: bytes, dictionary: Dictionary) -> bytes:
    """Returns a text, which must not be empty, as a compressed value."""
    frame = _compressor(dictionary.content, get_ident()).compress(text)
    return dictionary.number.to_bytes(_NUMBER_SIZE) + frame


def decompress(value: bytes, dictionary: Dictionary) -> bytes:
    """Returns the text of a compressed value. Raises DamagedValueError if that is impossible."""
    try:
        if value[:1] == _ZLIB_START:
            return isal_zlib.decompress(value)
        if dictionary_number(value) != dictionary.number:
            raise DamagedValueError
        text = _decompressor(dictionary.content, get_ident()).decompress(value[_NUMBER_SIZE:])
    # A damaged frame may claim any size, and a damaged row may hold any type.
    except (zstandard.ZstdError, _ZlibError, MemoryError, OverflowError, TypeError):
        raise DamagedValueError from None
    # The library does not verify a frame that claims to be empty.
    if not text:
        raise DamagedValueError
    return text


def dictionary_number(value: object) -> int | None:
    """Returns the number of the dictionary that a value needs; None if it is no Zstandard value."""
    if not isinstance(value, bytes) or value[:1] == _ZLIB_START:
        return None
    return int.from_bytes(value[:_NUMBER_SIZE])


def train(number: int, samples: list[bytes]) -> Dictionary | None:
    """Returns a dictionary for texts like the samples, or None if they are too few or too short for one."""
    size = min(_MAX_DICTIONARY_SIZE, sum(map(len, samples)) // _SAMPLE_BYTES_PER_BYTE)
    try:
        # Given the segment sizes k and d, the library trains once instead of searching for the best ones.
        trained = zstandard.train_dictionary(size, [*samples], k=min(size, 400), d=8, f=18, level=_LEVEL)
    except zstandard.ZstdError:
        return None
    return Dictionary(number, trained.as_bytes())


# A compressor or decompressor is slow to set up, so it is cached. Each thread needs its own.
@lru_cache(maxsize=8)
def _compressor(content: bytes, thread: int) -> zstandard.ZstdCompressor:
    dictionary = zstandard.ZstdCompressionDict(content)
    return zstandard.ZstdCompressor(dict_data=dictionary, compression_params=_PARAMETERS)


@lru_cache(maxsize=512)
def _decompressor(content: bytes, thread: int) -> zstandard.ZstdDecompressor:
    return zstandard.ZstdDecompressor(zstandard.ZstdCompressionDict(content), format=_FORMAT)
