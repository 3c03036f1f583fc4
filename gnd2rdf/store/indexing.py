"""Derives a record's rows in the indexes from its description. Workers do this."""

import math
import re
from typing import NamedTuple

from gnd2rdf.map.about import last_change
from gnd2rdf.map.classes import ENTITY_TYPES
from gnd2rdf.map.headings import heading
from gnd2rdf.map.lifecycle import CANONICAL_URI, DELETION, REDIRECT
from gnd2rdf.map.names import NAME_CODES
from gnd2rdf.map.notes import Notes, Unresolved
from gnd2rdf.map.profiles import DEFAULT_PROFILE
from gnd2rdf.map.titles import TITLE
from gnd2rdf.numbers import GND
from gnd2rdf.rdf.record_graph import Node, RecordGraph
from gnd2rdf.rdf.terms import literal_parts
from gnd2rdf.record import Field, Record
from gnd2rdf.store.stored import Stored
from gnd2rdf.store.words import whole_name, words

SEARCHABLE = tuple(ENTITY_TYPES)
# Part of the store's format, by way of `rank_of`: add to the end only.
KINDS = (
    "person",
    "family",
    "name",
    "body",
    "conference",
    "place",
    "subject",
    "work",
    TITLE,
    REDIRECT,
    DELETION,
)

_VARIANTS = {
    *(each.variant_name for each in ENTITY_TYPES.values()),
    *(each.property for each in NAME_CODES.values() if not each.node_class),
    "gndo:originalScriptNameOfThePerson",
    "skos:hiddenLabel",
}
_SPANS = [("gndo:dateOfBirth", "gndo:dateOfDeath"), ("gndo:dateOfEstablishment", "gndo:dateOfTermination")]
_TIMES = [
    "gndo:dateOfBirthAndDeath",
    "gndo:dateOfEstablishmentAndTermination",
    "gndo:dateOfConferenceOrEvent",
    "gndo:dateOfPublication",
    "gndo:dateOfProduction",
    "dcterms:issued",
]
_ID_BITS = 40
_FIRST_CREATOR = re.compile(r"\x1f(?:4|94:)(?:aut|kom|kue)1")
_YEAR = re.compile(r'"(-?)0{0,3}([0-9]++)[0-9-]*+"\^')
# These repeat a relation, or lead to a former number.
_NO_LINKS = ("agrelon:", "owl:sameAs")


class Index(NamedTuple):
    idn: str
    label: str
    dates: str
    redirect: str
    # How much the record says, which stands in for how well known the entity is.
    size: int
    preferred_words: str
    variant_words: str
    # "target property"
    links: list[str]
    former: list[str]
    waiting: list[str]


# For a record that is damaged: it can still be found by its number.
EMPTY_INDEX = Index("", "", "", "", 1, "", "", [], [], [])


class Revision(NamedTuple):
    key: str
    kind: str
    changed: str
    digest: int
    context: str | None
    source: bytes
    indexed: Index


def rank_of(id: int, kind: str, size: int) -> int:
    """A number that sorts the fullest records first. It holds the id, and in its last four bits the kind."""
    band = max(0, 63 - int(4 * math.log2(size)))
    return (band << _ID_BITS | id) << 4 | KINDS.index(kind)


def id_of(rank: int) -> int:
    return rank >> 4 & (1 << _ID_BITS) - 1


def key_of(description: RecordGraph) -> str:
    return description.number or description.iri


def changed_at(record: Record) -> str:
    return next((last_change(content) for tag, content in record.fields if tag == "005"), "")


def index(record: Record, description: RecordGraph, notes: Notes) -> Index:
    """`description` is in the default profile."""
    variants = []
    links = []
    former = []
    for predicate, value in description.statements:
        if isinstance(value, tuple):
            continue
        if predicate in _VARIANTS:
            variants.append(_text(value) if "\\" in value else value[: value.rindex('"')])
        elif value[:4] == "gnd:" and not predicate.startswith(_NO_LINKS):
            links.append(f"{value[4:]} {predicate}")
        elif predicate == "dnbt:deprecatedUri":
            former.append(value[len(GND) + 1 : -1])
    if description.kind == "work":  # people look for a work by its creator too
        creators = (Field(tag, content) for tag, content in record.fields if _FIRST_CREATOR.search(content))
        variants += [heading(each)[0] for each in creators]
    first = dict(description.statements[::-1])
    label = _text(first.get("rdfs:label") or first.get("dc:title"))
    own_words = words(label)
    whole = _whole_names(own_words, first.get("gndo:preferredNameEntityForThePerson", ()))
    return Index(
        record.idn if description.number else "",
        label,
        dates(first),
        _text(first.get(CANONICAL_URI)).removeprefix(GND) if description.kind == REDIRECT else "",
        len(description.statements),
        " ".join(own_words + whole),
        " ".join(dict.fromkeys(words(" ".join(variants)))),
        links,
        former,
        [note.idn for note in notes if isinstance(note, Unresolved)],
    )


def index_again(stored: Stored) -> Index:
    notes: Notes = []
    return index(stored.record(), stored.description(DEFAULT_PROFILE, notes), notes)


def dates(first: dict[str, "str | Node"]) -> str:
    """The years that tell namesakes apart, from the first value of each property."""
    for start, end in _SPANS:
        if start in first or end in first:
            return f"{_year(first.get(start))}–{_year(first.get(end))}"
    return next((_year(first[each]) for each in _TIMES if each in first), "")


def _whole_names(own_words: list[str], parts: "str | Node") -> list[str]:
    """A person is also meant by the surname alone, and by the name without its prefix and additions."""
    names = [own_words]
    if isinstance(parts, tuple) and parts:
        named = dict(parts)
        entry = words(str(named.get("gndo:surname") or named.get("gndo:personalName", "")))
        names.append(entry)
        if len(parts) > 2:
            names.append(entry + words(str(named.get("gndo:forename", ""))))
    return list(dict.fromkeys(map(whole_name, names)))


def _text(term: "str | Node | None") -> str:
    return literal_parts(term).text if isinstance(term, str) else ""


def _year(term: "str | Node | None") -> str:
    found = _YEAR.match(term) if isinstance(term, str) else None
    return ("v" if found[1] else "") + found[2] if found else _text(term)
