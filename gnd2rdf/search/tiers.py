"""Finds the entities for some words, the best first.

The hits come in tiers: identifiers, equal names, whole words, prefixes, and words among an entity's facts
(its years, occupations, places and description). Only if those find nothing, similar names are tried.
Little is read beyond the hits that the caller takes, so the time hardly grows with the store.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, islice

from rapidfuzz.fuzz import token_sort_ratio

from gnd2rdf.match.matcher import Matcher
from gnd2rdf.names.folding import is_initial, without_hyphens, words
from gnd2rdf.names.parsing import parsed_name, vocabulary
from gnd2rdf.query.identifiers import find_by_identifier
from gnd2rdf.query.typos import allowing_typos
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.rules.schemas import ENTITY_KINDS
from gnd2rdf.search.spelling import has_spelling, spelling_of
from gnd2rdf.store import conditions
from gnd2rdf.store.conditions import Condition, Scope
from gnd2rdf.store.prefixes import Prefixes
from gnd2rdf.store.queries import Store
from gnd2rdf.store.rows import IndexRow, Rank

# Further words of a query are ignored.
MAX_WORDS = 12
# This many equal names are re-ranked by their spelling and their incoming links.
_RERANKED = 60
# This many hits are read to verify equal names, and to sort misspelt ones.
_EQUAL_NAMES_READ = 300
_TYPOS_READ = 180
# The score from the matcher that a name needs to count as similar.
_MIN_SIMILAR_SCORE = 50
_LINKED_KINDS = conditions.kinds(["place", "subject"])
_NAME_SCOPES = (Scope.PREFERRED_NAME, Scope.NAMES)


class TieredSearch:
    """One search. It remembers the hits that it has yielded, so that a later tier does not repeat them."""

    def __init__(self, store: Store, rules: Rules, text: str, filter: Condition) -> None:
        self._store = store
        self._index = store.index
        self._rules = rules
        self._text = text.strip()
        self._filter = filter
        self._words = words(text)[:MAX_WORDS]
        # The same with each compound as one word, if that differs.
        joined = words(without_hyphens(text))[:MAX_WORDS]
        self._joined = [] if joined == self._words else joined
        # The core is the name without titles, particles and additions, if that differs.
        core = parsed_name(vocabulary(rules), self._text).core[:MAX_WORDS] if self._words else []
        self._core = [] if core == self._words else core
        self._prefixes = Prefixes(store.index)
        # A bit set of the yielded ids. A Python set would take too much memory for millions of hits.
        self._seen = bytearray()

    def hits(self) -> Iterator[tuple[Rank, bool]]:
        """Yields each hit, and whether it is only similar. Without words, the filters alone decide."""
        if not self._words:
            ranks = self._find(Condition()) if self._filter and not self._text else ()
            yield from ((rank, False) for rank in ranks if rank.kind in ENTITY_KINDS)
            return
        # A short number is more likely a year or part of a name than an identifier, so it is tried later.
        yield from self._unseen(() if _is_short_number(self._text) else self.identified)
        if self._is_only_identifier():
            return
        core = self._core
        yield from self._unseen(self._with_equal_name(self._words))
        yield from self._unseen(self._with_equal_name(self._joined) if self._joined else ())
        yield from self._unseen(self._with_equal_name(core) if len(core) > 1 else ())
        yield from self._unseen(self._with_all_words(self._words))
        yield from self._unseen(self._with_all_words(self._joined) if self._joined else ())
        yield from self._unseen(self._find(self._linking) if self._linking else ())
        if len(core) == 1 and not self._seen:
            yield from self._unseen(chain(self._with_equal_name(core), self._with_all_words(core)))
        yield from self._unseen(self._with_all_words(core) if len(core) > 1 else ())
        yield from self._unseen(self.identified)
        yield from self.similar()

    def similar(self) -> Iterator[tuple[Rank, bool]]:
        """Yields the last tier of `hits`, unless an earlier one has found something."""
        for find_similar in (self._with_typos, self._from_matcher) if self._words else ():
            if not self._seen:
                yield from self._unseen(find_similar(self._core or self._words), is_similar=True)

    def conditions(self) -> Iterator[list[Condition]]:
        """Yields conditions that together find all hits, apart from `identified` and `similar` ones.

        They include the filters. A second list applies only if the first finds nothing.
        """
        if not self._words:
            yield [self._filter] if self._filter and not self._text else []
            return
        if self._is_only_identifier():
            yield []
            return
        core = self._core if len(self._core) > 1 else []
        # Fewer words find all that more words find.
        is_core_wider = set(core) <= set(self._words) and not all(map(is_initial, core))
        queries = [[] if is_core_wider else self._words, self._joined, core]
        found = [*chain(*map(self._widest, queries)), self._linking]
        yield [each & self._filter for each in dict.fromkeys(found) if each]
        if len(self._core) == 1:
            yield [each & self._filter for each in self._widest(self._core)]

    def _widest(self, query: list[str]) -> list[Condition]:
        """Returns the fewest conditions that find all entities with these words."""
        # The last tier includes the one before it, unless it takes some prefixes only as whole words.
        count = 1 if all(map(self._prefixes.is_found_anywhere, query)) else 2
        return [tiers[-1] for tiers in self._word_tiers(query)[-count:]] if query else []

    @cached_property
    def identified(self) -> list[Rank]:
        """The entities that have the text as an identifier, and meet the filters."""
        rows = self._index.rows(each.id for each in find_by_identifier(self._store, self._text))
        return [
            row.rank
            for row in rows
            if row.kind in ENTITY_KINDS and self._index.meets(row.rank.id, self._filter)
        ]

    def _is_only_identifier(self) -> bool:
        """Returns whether the text is an entity's identifier, and unlike "1984" or "Q7" cannot be a name."""
        may_be_name = _is_short_number(self._text) or re.fullmatch(r"[A-Za-z][0-9]{1,3}", self._text)
        return not may_be_name and bool(self.identified)

    def _unseen(self, ranks: Iterable[Rank], is_similar: bool = False) -> Iterator[tuple[Rank, bool]]:
        """Yields a hit for each of these records that has not been yielded before."""
        for rank in ranks:
            if not self._is_seen(id := rank.id):
                self._seen.extend(bytes(max(0, id // 8 + 1 - len(self._seen))))
                self._seen[id // 8] |= 1 << id % 8
                yield rank, is_similar

    def _is_seen(self, id: int) -> bool:
        return id // 8 < len(self._seen) and bool(self._seen[id // 8] >> id % 8 & 1)

    def _find(self, condition: Condition) -> Iterator[Rank]:
        """Yields the records that meet a condition and the search's filters."""
        return self._index.find(condition & self._filter)

    def _first_rows(self, ranks: Iterator[Rank], count: int) -> list[IndexRow]:
        return self._index.rows([rank.id for rank in islice(ranks, count)])

    def _with_equal_name(self, query: list[str]) -> Iterator[Rank]:
        """Yields the entities that have just these words as a name, in any order.

        Then come those that have them as their surname, or as their name without its addition.
        """
        ranks = self._find(conditions.whole_name(query))
        rows = self._first_rows(ranks, _EQUAL_NAMES_READ)
        spelling = spelling_of(self._text) if sorted(query) == sorted(self._words) and len(rows) > 1 else None
        rows.sort(key=lambda row: spelling_of(row.label) != spelling)
        # The condition uses a hash, so now and then another name meets it too.
        equal = (row for row in rows if sorted(query) in map(_sorted_words, row.names + row.search_terms))
        # Checking the spelling may take a record's graph, so it is put off until the hit is needed.
        spelt_otherwise = []
        for row in sorted(islice(equal, _RERANKED), key=self._prominence, reverse=True):
            if has_spelling(self._store, self._rules, row, spelling):
                yield row.rank
            else:
                spelt_otherwise.append(row)
        yield from chain((row.rank for row in chain(spelt_otherwise, equal)), ranks)
        ranks = self._find(conditions.short_name(query))
        rows = sorted(self._first_rows(ranks, _RERANKED), key=self._prominence, reverse=True)
        yield from chain((row.rank for row in rows), ranks)

    def _prominence(self, row: IndexRow) -> float:
        """Estimates how well known an entity is, from the size of its record and its incoming links."""
        return 2 * row.rank.log_size + self._index.popularity(row.key)

    def _with_all_words(self, query: list[str]) -> Iterator[Rank]:
        """Yields the entities that have every word: in names as whole words, as prefixes, then in facts."""
        for tiers in self._word_tiers(query):
            yield from self._in_tiers(tiers)

    def _word_tiers(self, query: list[str]) -> list[list[Condition]]:
        """Returns the conditions for whole words in names, for prefixes, and for words anywhere."""
        query = list(dict.fromkeys(query))
        groups = [[conditions.all_words(query, scope) for scope in _NAME_SCOPES]]
        # Initials alone are the prefixes of too many names to mean any.
        if not all(map(is_initial, query)):
            groups.append([self._prefixes.all_in_names(query, scope) for scope in _NAME_SCOPES])
        full_words = [word for word in query if not is_initial(word)] or query
        initials = [word for word in query if word not in full_words]
        anywhere = conditions.all_of(map(self._prefixes.anywhere, full_words))
        anywhere &= self._prefixes.all_in_names(initials, Scope.PREFERRED_NAME)
        scopes = (Scope.PREFERRED_NAME, Scope.VARIANT_NAMES) if len(query) > 1 else ()
        return [*groups, [*(anywhere & conditions.any_word(full_words, scope) for scope in scopes), anywhere]]

    @cached_property
    def _linking(self) -> Condition:
        """Requires every word, where a link to a place or a subject counts for the words of its name.

        A link holds the name that its target had at the time, so only this finds it after a rename.
        The condition is empty if the query names no place or subject.
        """
        query = self._words
        runs = [
            query[start : start + length] for length in (1, 2, 3) for start in range(len(query) + 1 - length)
        ]
        # Each option has the kinds, or FTS5 would read all persons with that name.
        named = conditions.any_of(
            each(run) & _LINKED_KINDS
            for run in (runs if query in runs else [*runs, query])
            for each in (conditions.whole_name, conditions.short_name)
        )
        links: dict[str, list[Condition]] = {}
        for row in self._first_rows(self._index.find(named), _RERANKED):
            if set(words(row.preferred.partition(",")[0])) <= set(query):
                condition = self._index.links_to(self._store.numbers_of(row.key))
                for word in words(row.preferred):
                    links.setdefault(word, []).append(condition)
        if not links or any(map(is_initial, query)):
            return Condition()
        return conditions.all_of(
            conditions.any_of([self._prefixes.anywhere(word), *links.get(word, [])]) for word in query
        )

    def _in_tiers(self, tiers: list[Condition]) -> Iterator[Rank]:
        """Yields the hits of each condition in turn. The last condition has to include all the others.

        If the last one has at most one new hit, there is nothing to put in order, so the others are skipped.
        """
        widest, ahead = self._find(tiers[-1]), list[Rank]()
        for tier in tiers[:-1]:
            unseen = (rank for rank in chain(ahead, widest) if not self._is_seen(rank.id))
            if len(ahead := list(islice(unseen, 2))) == 2:
                yield from self._find(tier)
        yield from chain(ahead, widest)

    def _with_typos(self, query: list[str]) -> Iterator[Rank]:
        """Yields the entities that have every word if typos are allowed; similar and large records first."""
        condition = allowing_typos(self._index, query)
        rows = self._first_rows(self._find(condition), _TYPOS_READ) if condition else []
        text = " ".join(word for word in query if not is_initial(word))

        def score(row: IndexRow) -> float:
            names = [name.replace(",", "") for name in row.names] + [row.preferred.partition(",")[0]]
            return max(token_sort_ratio(text, name) for name in names) + 5 * row.rank.log_size

        yield from (row.rank for row in sorted(rows, key=score, reverse=True))

    def _from_matcher(self, query: list[str]) -> Iterator[Rank]:
        """Yields the entities that the matcher would offer for review, though they lack one of the words."""
        if len(query) > 1:
            similar = Matcher(self._store, self._rules).similar(self._text, self._filter)
            yield from (row.rank for row, score in similar if score >= _MIN_SIMILAR_SCORE)


def _is_short_number(text: str) -> bool:
    return text.isdigit() and len(text) < 5


def _sorted_words(folded_name: str) -> list[str]:
    return sorted(folded_name.replace(",", "").split())
