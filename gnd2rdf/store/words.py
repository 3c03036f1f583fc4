"""The words of a name, as they are indexed and searched."""

import re

from gnd2rdf.text import normalized

# Accents, the vowel signs of Hebrew and Arabic, and the marks of transliteration.
_MARKS = re.compile("[\u02b9-\u02cc\u0300-\u036f\u0591-\u05bd\u064b-\u0652\ufe20-\ufe2f]")
_LETTERS = {"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i"}
_LETTER = re.compile(f"[{''.join(_LETTERS)}]")
WORD = re.compile(r"[^\W_]+")


def folded(text: str) -> str:
    """Müller, Mueller and MULLER all become muller."""
    if not text.isascii():
        text = _MARKS.sub("", normalized("NFKD", text)).casefold()
        text = _LETTER.sub(lambda found: _LETTERS[found[0]], text)
    return text.lower().replace("ae", "a").replace("oe", "o").replace("ue", "u")


def words(text: str) -> list[str]:
    """The folded words of a text."""
    return WORD.findall(folded(text))


def whole_name(name_words: list[str]) -> str:
    """One token for a whole name, the same for its words in any order."""
    return "§" + "§".join(sorted(name_words))
