"""Builds the condition for a name that may be misspelt. Searching and matching both use it."""

from string import ascii_lowercase

from gnd2rdf.names.folding import folded, is_initial
from gnd2rdf.names.phonetic import phonetic_key
from gnd2rdf.store import conditions
from gnd2rdf.store.conditions import Condition, Scope
from gnd2rdf.store.index import SearchIndex

_MAX_MISSPELT_WORDS = 3
# If only a few words share this many first letters, listing them is faster than trying each later typo.
_SHARED_LETTERS, _FEW_WORDS = 5, 20


def allowing_typos(index: SearchIndex, words: list[str]) -> Condition:
    """Requires each word, or one that sounds like it. Initials are ignored.

    The words that the index lacks may also have one typo; if it has all, the rarest may. The condition is
    empty if none of those words is long enough to tell a typo from another word.
    """
    counts = {word: index.count_word(word, 1000) for word in words if not is_initial(word)}
    unknown = [word for word, count in counts.items() if not count]
    doubtful = (unknown or sorted(counts, key=counts.__getitem__))[:_MAX_MISSPELT_WORDS]
    if not any(len(word) > 3 and word.isalpha() for word in doubtful):
        return Condition()

    def spelt_like(word: str) -> Condition:
        spellings = [word, *(_known_typos(index, word) if word in doubtful else [])]
        return conditions.any_of(
            [conditions.any_word(spellings, Scope.NAMES_OR_FACTS), conditions.phonetic([phonetic_key(word)])]
        )

    return conditions.all_of(map(spelt_like, counts))


def _known_typos(index: SearchIndex, word: str) -> list[str]:
    """Returns the words in the index that differ from this one by a typo."""
    typos, start = _typos(word), word[:_SHARED_LETTERS]
    if typos and len(alike := index.completions(start, _FEW_WORDS)) < _FEW_WORDS:
        typos = [each for each in typos if not each.startswith(start) or each in alike]
    return index.known_words(typos)


def _typos(word: str) -> list[str]:
    """Returns the spellings with one letter dropped, added, replaced, or swapped with the next one."""
    if not 3 < len(word) <= 24 or not word.isascii() or not word.isalpha():
        return []
    found: list[str] = []
    for position in range(len(word) + 1):
        start, rest = word[:position], word[position:]
        found += start + rest[1:], start + rest[1:2] + rest[:1] + rest[2:]
        found += [start + letter + end for letter in ascii_lowercase for end in (rest, rest[1:])]
    return sorted(set(map(folded, found)) - {word})
