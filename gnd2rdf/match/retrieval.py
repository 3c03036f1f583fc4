"""Builds the index queries that find the candidates for a name, in three steps from narrow to wide."""

from collections.abc import Iterable, Iterator, Sequence

from gnd2rdf.match.evidence import CREATORS, Evidence, Link
from gnd2rdf.match.lookups import MAX_FREQUENCY
from gnd2rdf.match.query import Query
from gnd2rdf.match.table import OTHERS
from gnd2rdf.names.dates import Span
from gnd2rdf.names.folding import without_hyphens, words
from gnd2rdf.names.headings import Word
from gnd2rdf.names.parsing import Name
from gnd2rdf.names.phonetic import phonetic_key
from gnd2rdf.query.areas import area_codes
from gnd2rdf.query.identifiers import gnd_number_in
from gnd2rdf.query.typos import allowing_typos
from gnd2rdf.store import conditions
from gnd2rdf.store.conditions import Condition, Event, Scope, all_of, any_of
from gnd2rdf.store.index import SearchIndex
from gnd2rdf.store.rows import Rank

# A condition, and how many of its first hits are worth scoring.
IndexQuery = tuple[Condition, int]
_MANY, _SOME, _FEW = 20, 10, 6

# Of a longer name, only the rarest words are looked up. Further values and parts are ignored too.
_MAX_WORDS = 8
_MAX_VALUES = 3
_MAX_PARTS = 8
# How many years around an exact and an approximate date are looked at, and the widest span that is.
_MARGIN, _ROUGH_MARGIN, _WIDEST_SPAN = 1, 5, 200
_NEAR_DEGREES = 0.3
# A word that so many entities have is hardly a typo, and trying all its variations is costly.
_TOO_COMMON_FOR_A_TYPO = 200
_NOT_A_PERSON = conditions.kinds(sorted(OTHERS))


class Finder:
    """Runs the index queries for one name. It skips those that cannot find anything new."""

    def __init__(self, index: SearchIndex, required: Condition) -> None:
        self._index = index
        self._required = required
        self._asked: set[Condition] = set()
        # The conditions of which all hits have been found.
        self._exhausted: list[Condition] = []

    def find(self, queries: Iterable[IndexQuery]) -> list[Rank]:
        """Returns the first hits of each query, without repeats."""
        found: dict[Rank, None] = {}
        # The widest come first, since they may make the others needless.
        for wanted, limit in sorted(queries, key=lambda each: len(each[0].parts)):
            if wanted and wanted not in self._asked and not any(map(wanted.implies, self._exhausted)):
                self._asked.add(wanted)
                hits = list(self._index.find(wanted & self._required, limit))
                self._exhausted += [wanted] if len(hits) < limit else []
                found |= dict.fromkeys(hits)
        return list(found)


def narrow(query: Query) -> Iterator[IndexQuery]:
    """Yields queries for the entities whose names have every word, first with the evidence too."""
    for name in query.names:
        yield from _narrow_for_person(query, name)
    for text, heading in query.headings.items():
        for condition, limit in _narrow_for_heading(query, text, heading):
            yield condition and condition & _NOT_A_PERSON, limit


def wide(query: Query) -> Iterator[IndexQuery]:
    """Yields queries for the entities whose names have only some of the words."""
    for name in query.names[:2]:
        core, extra = (_person_words(query, name, part, only_known=True) for part in (name.core, name.extra))
        # Very common forenames take long to look up without the surname, and say little.
        others = _by_rarity(query, name, name.core)[1:]
        needs_rarest = all(query.lookups.frequency(word) == MAX_FREQUENCY for word in others)
        yield from _with_fewer_words(core, extra, needs_rarest)
    for heading in list(query.headings.values())[:1]:
        # Looking for bodies with "Johann" and "von" in their names would read millions of persons in vain.
        rare = [
            word for word in heading if query.lookups.frequency(word.text) < MAX_FREQUENCY or not query.names
        ]
        for condition, limit in _with_fewer_words(_heading_words(query, rare, only_known=True), []):
            yield condition & _NOT_A_PERSON, limit
        # Either end may be a whole name, also where only a space divides the heading.
        written = [word.written for word in heading]
        for length in range(1, min(len(written), _MAX_PARTS)):
            for end in written[:length], written[-length:]:
                yield conditions.whole_name(end) & _NOT_A_PERSON, _FEW


def misspelt(query: Query) -> Iterator[IndexQuery]:
    """Yields queries for the entities that have the rarest word with a typo, and the next two words."""
    headings = ([word.written for word in each if not word.is_minor] for each in query.headings.values())
    for name in [*query.names[:1], *map(Name, list(headings)[:1])]:
        ordered = _by_rarity(query, name, name.core)
        is_rare = bool(ordered) and query.lookups.frequency(ordered[0]) < _TOO_COMMON_FOR_A_TYPO
        if is_rare and (rarest := allowing_typos(query.lookups.store.index, ordered[:1])):
            yield all_of([rarest, *_person_words(query, name, ordered[1:3], only_known=True)]), _SOME


def _with_fewer_words(
    core: list[Condition], extra: list[Condition], needs_rarest: bool = False
) -> Iterator[IndexQuery]:
    """Yields queries with one word left out, with two rare words, and with the rarest word alone.

    With `needs_rarest`, no query consists only of the other words in `core`.
    """
    if len(core) > 2:
        for index in range(1 if needs_rarest else 0, min(4, len(core))):
            yield all_of(core[:index] + core[index + 1 :]), _FEW
    for index, first in enumerate(core[: 1 if needs_rarest else 2] + extra[:2]):
        if others := core[index + 1 :] if first in core else core:
            yield first & any_of(others), _SOME
    yield from ((rarest, _SOME) for rarest in core[:1])


def _narrow_for_person(query: Query, name: Name) -> Iterator[IndexQuery]:
    yield conditions.whole_name(name.core), _MANY
    if not (spellings := _person_words(query, name, name.core)):
        return
    evidence = query.person_evidence
    every = all_of([*spellings, conditions.all_words(name.numerals[:1], Scope.NAMES)])
    if dates := list(filter(None, [_around("birth", evidence.born), _around("death", evidence.died)])):
        yield all_of([*spellings, any_of(dates)]), _SOME
        yield all_of([*dates, any_of(spellings[:3])] if dates[1:] else [spellings[0], *dates]), _SOME
    yield from ((every & each, _SOME) for each in _facts(query, evidence))
    if hints := name.extra[:4] + name.titles[:1]:
        yield every & conditions.any_word(hints, Scope.NAMES_OR_FACTS), _SOME
    yield every, _MANY


def _narrow_for_heading(query: Query, text: str, heading: Sequence[Word]) -> Iterator[IndexQuery]:
    for spelling in dict.fromkeys([text, without_hyphens(text)]):
        yield conditions.whole_name(words(spelling)), _MANY
    every = all_of(_heading_words(query, heading))
    year = query.evidence.active or query.evidence.born
    years = conditions.any_word([str(abs(year.first))] if year else [], Scope.NAMES_OR_FACTS)
    facts = list(filter(None, [years, *_facts(query, query.evidence)]))
    yield from ((every and every & each, _SOME) for each in facts)
    yield conditions.short_name(words(text)), _SOME
    yield every, _SOME
    # One end of the heading may be the whole name: a title after its creator, or a town before its state.
    for part in sorted({word.part for word in heading})[1:_MAX_PARTS]:
        start, end = ([word for word in heading if (word.part < part) == side] for side in (True, False))
        for name, rest in (end, start), (start, end):
            areas = conditions.areas(area_codes(query.lookups.rules, " ".join(word.written for word in rest)))
            hint = areas or all_of(_heading_words(query, [word for word in rest if not word.is_number])[:1])
            written = [word.written for word in name]
            yield (
                hint and any_of([conditions.whole_name(written), conditions.short_name(written)]) & hint,
                _FEW,
            )
            yield areas and all_of([*_heading_words(query, name), areas]), _FEW


def _heading_words(query: Query, heading: Sequence[Word], only_known: bool = False) -> list[Condition]:
    """Returns a condition for each of the rarest words: a synonym in the names or facts, or its sound."""
    lookups = query.lookups
    synonyms = {word.text: lookups.heading_vocabulary.synonyms(word) for word in heading if not word.is_minor}
    counts = {text: sum(map(lookups.frequency, each)) for text, each in synonyms.items() if text[1:]}
    ordered = [text for text in sorted(counts, key=counts.__getitem__) if counts[text] or not only_known]
    return [
        any_of(
            [
                conditions.any_word(synonyms[text], Scope.NAMES_OR_FACTS),
                conditions.phonetic([phonetic_key(text)]),
            ]
        )
        for text in ordered[:_MAX_WORDS]
    ]


def _person_words(query: Query, name: Name, some: list[str], only_known: bool = False) -> list[Condition]:
    """Returns a condition for each word, the rarest first: its sound, or another form of a forename."""
    result = []
    for word in _by_rarity(query, name, some):
        key = phonetic_key(word)
        alike = conditions.phonetic(query.lookups.vocabulary.forenames.get(key, [key]))
        if not only_known or query.lookups.frequency(word):
            result.append(
                any_of([alike, conditions.first_letters(word)]) if word in name.abbreviated else alike
            )
    return result


def _by_rarity(query: Query, name: Name, some: list[str]) -> list[str]:
    """Sorts words, the rarest first and forenames and abbreviations last. Initials are dropped."""
    lookups = query.lookups
    return sorted(
        (word for word in dict.fromkeys(some[:_MAX_WORDS]) if word[1:]),
        key=lambda word: (
            word in name.abbreviated,
            phonetic_key(word) in lookups.vocabulary.forenames,
            lookups.frequency(word),
        ),
    )


def _facts(query: Query, evidence: Evidence) -> list[Condition]:
    """Returns a condition for each link, for the areas, and for the coordinates in the evidence."""
    found = [
        any_of(_linked_to(query, value, link) for value in link.values[:_MAX_VALUES])
        for link in evidence.links[:_MAX_VALUES]
    ]
    found.append(conditions.areas(evidence.areas))
    if (y := evidence.latitude) is not None and (x := evidence.longitude) is not None:
        found.append(
            conditions.within(x - _NEAR_DEGREES, y - _NEAR_DEGREES, x + _NEAR_DEGREES, y + _NEAR_DEGREES)
        )
    return list(filter(None, found))


def _linked_to(query: Query, value: str, link: Link) -> Condition:
    """Requires a link to a GND number, or the words of a name among the facts or a work's creators."""
    if number := gnd_number_in(value):
        return conditions.links(query.lookups.store.numbers_of(number), link.properties)
    scope = Scope.VARIANT_NAMES if link.properties == CREATORS else Scope.FACTS
    return conditions.all_words([word for word in words(value) if word[2:]][:_MAX_VALUES], scope)


def _around(event: Event, date: Span | None) -> Condition:
    """Requires a birth or death near a date. The condition is empty if the date is missing or too vague."""
    if not date or date.last - date.first > _WIDEST_SPAN:
        return Condition()
    margin = _MARGIN if date.is_exact else _ROUGH_MARGIN
    return conditions.years(event, max(-9999, date.first - margin), min(9999, date.last + margin))
