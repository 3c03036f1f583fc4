"""Derives a record's index entry from its graph. This runs in the worker processes."""

import re
from functools import lru_cache
from typing import Final, NamedTuple

from gnd2rdf.authority_files import identifier_in_url
from gnd2rdf.errors import RecordError
from gnd2rdf.map.about import last_change
from gnd2rdf.map.geometry import location
from gnd2rdf.map.lifecycle import CANONICAL_URI, REDIRECT
from gnd2rdf.map.names import GOVERNING_BODY, REMARKED_NAME, is_foreign_term
from gnd2rdf.map.notes import Notes, Unresolved
from gnd2rdf.map.periods import TERMINATION, exists_again, periods, periods_of_existence, short_dates, year
from gnd2rdf.map.restrictions import restriction
from gnd2rdf.map.titles import title_subject
from gnd2rdf.names.folding import folded, words
from gnd2rdf.numbers import GND
from gnd2rdf.rdf.record_graph import Node, RecordGraph
from gnd2rdf.rdf.terms import TYPE, Term, expanded, literal_parts
from gnd2rdf.record import Field, Record
from gnd2rdf.rules.profiles import DEFAULT_PROFILE, Profile
from gnd2rdf.rules.ruleset import Rules, load_rules
from gnd2rdf.rules.schemas import ENTITY_KINDS
from gnd2rdf.store import tokens
from gnd2rdf.store.activity import active_years
from gnd2rdf.store.name_columns import name_columns, without_signs
from gnd2rdf.store.stored import StoredRecord

_LONGEST_DESCRIPTION: Final = 300

# The roles that a property can have in the index.
_NAME: Final = 1
_DESCRIPTION: Final = 2
_IDENTIFIER: Final = 3
_FORMER: Final = 4
_OLD_NUMBER: Final = 5
_TIME: Final = 6
# The letter that marks each kind of date in the column `times`: birth, death, life, activity.
_TIMES: Final = {
    **dict.fromkeys(("gndo:dateOfBirth", "gndo:dateOfEstablishment"), "b"),
    **dict.fromkeys(("gndo:dateOfDeath", "gndo:dateOfTermination"), "d"),
    **dict.fromkeys(("gndo:dateOfBirthAndDeath", "gndo:dateOfEstablishmentAndTermination"), "l"),
    **dict.fromkeys(("gndo:periodOfActivity", "gndo:dateOfConferenceOrEvent"), "a"),
    **dict.fromkeys(("gndo:dateOfProduction", "gndo:dateOfPublication"), "a"),
}
_EVENTS: Final[dict[Term, tokens.Event]] = {"gndo:dateOfBirth": "birth", "gndo:dateOfDeath": "death"}


class IndexEntry(NamedTuple):
    """What the indexes hold of one record. All but `size` and `waiting` are columns of `entity`."""

    # The number of statements, as an estimate of how well known the entity is; 1 if it may not be used.
    # Terms in other languages and the nodes that only mark a governing body do not count.
    size: int = 1
    # The IDNs in links for which no GND number is known yet.
    waiting: tuple[str, ...] = ()
    idn: str = ""
    label: str = ""
    dates: str = ""
    redirect: str = ""
    # A line for each date, with its letter in front.
    times: str = ""
    longitude: float | None = None
    latitude: float | None = None
    # Folded names. They keep their commas, which tell a surname from a forename.
    preferred: str = ""
    variant: str = ""
    # The words of years, occupations, places and the short description, each once.
    context: str = ""
    # The tokens for its facts, each once, as tokens.py spells them.
    codes: str = ""


class Revision(NamedTuple):
    """One version of a record, ready to be written to a store."""

    key: str
    kind: str
    changed: str
    digest: int
    context: str | None
    source: bytes
    indexed: IndexEntry


def key_of(description: RecordGraph) -> str:
    """Returns the key that a record is stored under: its GND number, or a title's IRI."""
    return description.number or description.iri


def key_before_mapping(record: Record, title_base: str) -> str:
    """Returns what `key_of` will give for a record's graph. It is empty if the record cannot have a key."""
    try:
        return (
            record.number
            if record.is_authority
            else expanded(title_subject(record, index_profile(), title_base))
        )
    except RecordError:
        return ""


def changed_at(record: Record) -> str:
    """Returns the time of the last change, from field 005. It is empty if there is none."""
    return last_change(record.by_tag["005"][0]) if "005" in record.by_tag else ""


def index_profile() -> Profile:
    """Returns the profile that indexes are built with: the default one, without a library's changes."""
    return load_rules().profile(DEFAULT_PROFILE)


@lru_cache(maxsize=16)
def variant_properties(rules: Rules) -> frozenset[Term]:
    """Returns the properties whose values are names of the entity, other than the preferred name."""
    return frozenset(
        [
            *(each.variant_name for each in rules.entity_types.values()),
            *(each.property for each in rules.name_codes.values() if each.property and not each.node_class),
            "gndo:originalScriptNameOfThePerson",
            "skos:hiddenLabel",
        ]
    )


@lru_cache(maxsize=16)
def _roles(rules: Rules) -> dict[Term, int]:
    return {
        **dict.fromkeys(variant_properties(rules), _NAME),
        **dict.fromkeys(("gndo:biographicalOrHistoricalInformation", "gndo:definition"), _DESCRIPTION),
        **dict.fromkeys(("owl:sameAs", "skos:exactMatch", "skos:closeMatch"), _IDENTIFIER),
        **dict.fromkeys(_TIMES, _TIME),
        "dnbt:deprecatedUri": _FORMER,
        "gndo:oldAuthorityNumber": _OLD_NUMBER,
    }


def index(rules: Rules, record: Record, description: RecordGraph, notes: Notes) -> IndexEntry:
    """Returns a record's index entry. `description` has to be its graph in `index_profile`."""
    roles, statements, kind = _roles(rules), description.statements, description.kind
    label = ""
    parts: Node = ()
    names: list[str] = []
    texts: list[str] = []
    times: list[str] = []
    codes = [tokens.kind(kind)]
    size = len(statements)
    for predicate, value in statements:
        if not isinstance(value, str):
            parts = value if predicate == "gndo:preferredNameEntityForThePerson" else parts
            size -= predicate == REMARKED_NAME and value[-1] == GOVERNING_BODY
            continue
        role = roles.get(predicate, 0)
        if role == _NAME:
            names.append(_text(value))
        elif role == _TIME:
            times.append(_TIMES[predicate] + _text(value))
            codes += _tokens_of(predicate, value)
        elif role == _DESCRIPTION:
            texts.append(_text(value)[:_LONGEST_DESCRIPTION])
        elif role == _IDENTIFIER:
            if not value.startswith("gnd:"):
                codes.append(tokens.identifier(*identifier_in_url(value) or (value, "")))
        elif role == _FORMER:
            codes.append(tokens.former_number(value[len(GND) + 1 : -1]))
        elif role == _OLD_NUMBER:
            file, _, number = _text(value).partition(")")
            if file != "(DE-588" and number != description.number:
                codes.append(tokens.identifier(number, file))
        elif not value.startswith('"'):
            codes += _tokens_of(predicate, value)
        elif is_foreign_term(predicate, value):
            size -= 1
        elif not label and (predicate == "rdfs:label" or predicate == "dc:title"):
            label = _text(value)
    if len(record.by_tag.get("548", ())) > 1:
        times += _earlier_ends(statements)
    place = location(statements) if "034" in record.by_tag else None
    longitude, latitude = (place.centre[1], place.centre[0]) if place else (None, None)
    if place:
        codes += tokens.HAS_COORDINATES, tokens.grid_cell(place.centre[1], place.centre[0])
    dates = short_dates(statements)
    redirect = _text(str(dict(statements).get(CANONICAL_URI, '""'))) if kind == REDIRECT else ""
    redirect = redirect.removeprefix(GND)
    codes += [tokens.redirect(redirect)] if redirect else []
    codes += tokens.modified(changed) if (changed := changed_at(record)) else []
    preferred = variant = context = ""
    if kind in ENTITY_KINDS:
        preferred, variant = name_columns(rules, record, kind, [label, *names], parts, codes)
        context = _context(record, dates, texts)
        codes += _activity_tokens(kind, times) if times else []
        if restriction(rules, record):
            codes.append(tokens.UNUSABLE)
            size = 1
    return IndexEntry(
        size,
        tuple([note.idn for note in notes if isinstance(note, Unresolved)]),
        record.idn if description.number else "",
        label,
        dates,
        redirect,
        "\n".join(times),
        longitude,
        latitude,
        preferred,
        variant,
        context,
        " ".join(dict.fromkeys(codes)),
    )


def index_again(rules: Rules, stored: StoredRecord) -> IndexEntry:
    """Returns the index entry of a record that is already in the store."""
    notes: Notes = []
    record = stored.record(rules)
    return index(rules, record, stored.description(rules, index_profile(), notes, record), notes)


def _earlier_ends(statements: Node) -> list[str]:
    """Returns the lines of `times` for the ends of what exists again, which only its period nodes have."""
    found = periods_of_existence(periods(statements))
    return (
        [_TIMES[TERMINATION] + _text(each.end) for each in found if each.end] if exists_again(found) else []
    )


def _context(record: Record, dates: str, texts: list[str]) -> str:
    """Returns the folded words of the dates, the descriptions, and the linked subjects and places."""
    found = without_signs(folded(" ".join([dates, *texts]))).replace(",", " ").split()
    for tag in ("550", "551"):
        for content in record.by_tag.get(tag, []):
            found += _linked_words(content)
    return " ".join(dict.fromkeys(found))


def _activity_tokens(kind: str, times: list[str]) -> list[str]:
    """Returns the tokens for the start and the end of each period of activity."""
    spans = active_years(kind, times)
    if len(spans) > tokens.MAX_PERIODS:
        spans[tokens.MAX_PERIODS - 1 :] = [(spans[tokens.MAX_PERIODS - 1][0], spans[-1][1])]
    found: list[str] = []
    for index, (first, last) in enumerate(spans):
        start, end = tokens.period_series(index)
        found += tokens.year(start, first) + tokens.year(end, last)
    return found


def _linked_words(content: str) -> list[str]:
    """Returns the folded words of the name in a link to a subject or place (550, 551)."""
    name = " ".join([value for code, value in Field("550", content).subfields if code in "agxz"])
    return words(name)


def _tokens_of(predicate: Term, value: Term) -> list[str]:
    """Returns the tokens for one statement: a link, a class, an area, a category, a gender or a year."""
    found: list[str] = []
    if value.startswith("gnd:"):
        found = [tokens.link(value[4:], predicate)]
    elif predicate == TYPE:
        found = [tokens.class_(value)]
    elif predicate == "gndo:geographicAreaCode" and not value.startswith('"'):
        found = tokens.areas(expanded(value).rpartition("#")[2])
    elif predicate == "gndo:gndSubjectCategory" and not value.startswith('"'):
        notation = expanded(value).rpartition("#")[2]
        found = [tokens.category(each) for each in (notation, re.split(r"\D", notation)[0])]
    elif value.startswith("gndgender:"):
        found = [tokens.gender(value.partition(":")[2])]
    elif predicate in _EVENTS and (number := year(value)) is not None:
        found = tokens.year(_EVENTS[predicate][0], number)
    return found


def _text(term: Term) -> str:
    """Returns the text of a literal, on one line."""
    if "\\" in term:
        return literal_parts(term).text.replace("\n", " ")
    return term[1 : term.rfind('"')]
