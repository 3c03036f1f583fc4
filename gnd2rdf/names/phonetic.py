"""Phonetic keys, which make old, Latin and regional spellings of a name equal."""

from functools import lru_cache
from typing import Final

_ENDINGS: Final[tuple[str, ...]] = (
    "ius",
    "eus",
    "ium",
    "eum",
    "us",
    "um",
    "is",
    "es",
    "a",
    "e",
    "i",
    "o",
    "y",
)
_CONSONANT_GROUPS: Final = {"sch": "s", "ph": "f", "qu": "kf", "tz": "s", "cz": "s", "ce": "se", "ci": "si"}
_VOWEL_GROUPS: Final = {"cy": "si", "ie": "i", "ai": "ei", "ay": "ei", "aw": "au", "ew": "eu", "ou": "u"}
# These are replaced one after the other, in this order.
_REPLACEMENTS: Final[tuple[tuple[str, str], ...]] = (
    *_CONSONANT_GROUPS.items(),
    *_VOWEL_GROUPS.items(),
    ("x", "ks"),
)
_SIMILAR_LETTERS: Final = bytes.maketrans(b"bcdgjvwyz", b"pktkiffis")


@lru_cache(maxsize=30_000)
def phonetic_key(word: str) -> str:
    """Returns the key of a folded word. Gedik, Gedicke and Gediccus all have the same one."""
    if not word.isascii() or not word.isalpha():
        return word
    for ending in _ENDINGS:
        if word.endswith(ending) and len(word) > len(ending) + 2:
            word = word[: -len(ending)]
            break
    for old, new in _REPLACEMENTS:
        if old in word:
            word = word.replace(old, new)
    letters = ["h"] if word.startswith("h") else []
    previous = ""
    for letter in word.encode().translate(_SIMILAR_LETTERS, b"h").decode():
        if letter != previous:
            letters.append(letter)
        previous = letter
    return "".join(letters)
