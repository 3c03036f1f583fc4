"""Builds conditions for prefixes of words. It chooses the fastest way to ask for each prefix."""

from collections import Counter
from string import ascii_lowercase, digits

from gnd2rdf.names.folding import is_initial
from gnd2rdf.store import tokens
from gnd2rdf.store.conditions import Condition, Scope, all_of, any_token, first_letters
from gnd2rdf.store.index import SearchIndex

# If no more words than this have a prefix, the condition lists them.
_MAX_COMPLETIONS = 24
# An FTS5 prefix query collects all occurrences before it yields the first. Above this number that is slow.
_MAX_OCCURRENCES = 20_000
# Rough guesses: one row to check costs as much as 40 occurrences to collect, and a search checks 3,000 rows.
_OCCURRENCES_PER_ROW, _USUAL_ROWS = 40, 3000
_TEXT_IN_SQL = {
    Scope.PREFERRED_NAME: "entity.preferred",
    Scope.NAMES: "entity.preferred || ' ' || entity.variant",
}


class Prefixes:
    """Builds prefix conditions for one search. It caches what it has looked up in the index."""

    def __init__(self, index: SearchIndex) -> None:
        self._index = index
        self._known: dict[str, list[str]] = {}

    def all_in_names(self, prefixes: list[str], scope: Scope) -> Condition:
        """Requires a word with each prefix in the preferred name, or in any name."""
        sizes = {each: self._index.planner.occurrences(f"{each}*") for each in prefixes if each[3:]}
        starts = Counter(map(tokens.prefix, sizes))
        affordable = _OCCURRENCES_PER_ROW * min([_USUAL_ROWS, *sizes.values()])
        # "Martin" and "Maria" share their three-letter token, which would leave too many rows to check.
        by_fts = [
            each for each, size in sizes.items() if size < affordable or starts[tokens.prefix(each)] > 1
        ]
        return all_of(self._in_names(each, scope, needs_fts=each in by_fts) for each in prefixes)

    def is_found_anywhere(self, prefix: str) -> bool:
        """Returns whether `anywhere` takes this as a prefix, and not only as a whole word."""
        return bool(prefix[3:] and not prefix.isdigit() and self._words(prefix))

    def anywhere(self, prefix: str) -> Condition:
        """Requires a word with this prefix in the names or facts; the whole word if a prefix is too slow."""
        words = self._words(prefix) if self.is_found_anywhere(prefix) else [prefix]
        return any_token(words, Scope.NAMES_OR_FACTS)

    def _in_names(self, prefix: str, scope: Scope, needs_fts: bool) -> Condition:
        """A common prefix is found by the token for its first three letters, and then checked in the row."""
        # The tokens stand for the first letters in all names, so they often need no check.
        is_exact = scope == Scope.NAMES and not prefix[3:]
        in_row = (
            Condition()
            if is_exact
            else Condition((), f"instr(' ' || {_TEXT_IN_SQL[scope]}, ?)", (f" {prefix}",))
        )
        if is_initial(prefix):
            return first_letters(prefix) & in_row
        is_short = len(prefix) < tokens.PREFIX_LENGTH
        if self._words(prefix) or needs_fts or (is_short and not prefix.isascii()):
            return any_token(self._words(prefix) or [f"{prefix}*"], scope)
        next_letters = ["", *ascii_lowercase, *digits] if is_short else [""]
        starts = any_token(tokens.prefix(prefix + letter) for letter in next_letters)
        return self._index.without_unknown_tokens(starts) & in_row

    def _words(self, prefix: str) -> list[str]:
        """Returns all words with a prefix, or else the prefix with "*". It is empty if that would be slow."""
        if prefix not in self._known:
            words = self._index.completions(prefix, _MAX_COMPLETIONS + 1) if prefix[3:] else None
            if words is not None and len(words) <= _MAX_COMPLETIONS:
                self._known[prefix] = words or [prefix]
            else:
                is_fast = self._index.count_prefix(prefix, _MAX_OCCURRENCES) < _MAX_OCCURRENCES
                self._known[prefix] = [f"{prefix}*"] if is_fast else []
        return self._known[prefix]
