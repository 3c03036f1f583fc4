"""Derives a record's rows in the indexes from its description. Workers do this."""

import math
from functools import lru_cache
from typing import NamedTuple

from gnd2rdf.map.about import last_change
from gnd2rdf.map.citation import is_first_creator
from gnd2rdf.map.headings import heading
from gnd2rdf.map.lifecycle import CANONICAL_URI, DELETION, REDIRECT
from gnd2rdf.map.notes import Notes, Unresolved
from gnd2rdf.map.periods import short_dates
from gnd2rdf.map.titles import TITLE
from gnd2rdf.numbers import GND
from gnd2rdf.rdf.record_graph import Node, RecordGraph
from gnd2rdf.rdf.terms import literal_parts
from gnd2rdf.record import Field, Record
from gnd2rdf.rules.profiles import DEFAULT_PROFILE, Profile
from gnd2rdf.rules.ruleset import Rules, load_rules
from gnd2rdf.rules.schemas import ENTITY_KINDS
from gnd2rdf.store.stored import Stored
from gnd2rdf.store.words import whole_name, words

SEARCHABLE = ENTITY_KINDS
# `rank_of` stores a kind's place in this list, so add to the end only.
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

_ID_BITS = 40
# These repeat a relation, or lead to a former number.
_NO_LINKS = ("agrelon:", "owl:sameAs")


class Index(NamedTuple):
    """What the indexes hold of one record."""

    idn: str
    label: str
    dates: str
    redirect: str
    # How much the record says, as an estimate of how well known the entity is.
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
    """One state of a record, ready to be written to a store."""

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
    """The record's id in a rank."""
    return rank >> 4 & (1 << _ID_BITS) - 1


def key_of(description: RecordGraph) -> str:
    """What a record is stored under: its GND number, or a title's IRI."""
    return description.number or description.iri


def changed_at(record: Record) -> str:
    """The time in 005; empty if there is none."""
    return next((last_change(content) for tag, content in record.fields if tag == "005"), "")


def index_profile() -> Profile:
    """Our default profile. A library's changes to it do not reach the indexes."""
    return load_rules().profile(DEFAULT_PROFILE)


@lru_cache(maxsize=16)
def _variant_properties(rules: Rules) -> set[str]:
    return {
        *(each.variant_name for each in rules.entity_types.values()),
        *(each.property for each in rules.name_codes.values() if not each.node_class),
        "gndo:originalScriptNameOfThePerson",
        "skos:hiddenLabel",
    }


def index(rules: Rules, record: Record, description: RecordGraph, notes: Notes) -> Index:
    """A record's rows in the indexes. `description` is in `index_profile`."""
    variant_properties = _variant_properties(rules)
    variants = []
    links = []
    former = []
    for predicate, value in description.statements:
        if isinstance(value, tuple):
            continue
        if predicate in variant_properties:
            variants.append(_text(value) if "\\" in value else value[: value.rindex('"')])
        elif value[:4] == "gnd:" and not predicate.startswith(_NO_LINKS):
            links.append(f"{value[4:]} {predicate}")
        elif predicate == "dnbt:deprecatedUri":
            former.append(value[len(GND) + 1 : -1])
    if description.kind == "work":  # people look for a work by its creator too
        creators = (Field(tag, content) for tag, content in record.fields if is_first_creator(content))
        variants += [heading(each, rules)[0] for each in creators]
    first = dict(description.statements[::-1])
    label = _text(first.get("rdfs:label") or first.get("dc:title"))
    own_words = words(label)
    whole = _whole_names(own_words, first.get("gndo:preferredNameEntityForThePerson", ()))
    return Index(
        record.idn if description.number else "",
        label,
        short_dates(description.statements),
        _text(first.get(CANONICAL_URI)).removeprefix(GND) if description.kind == REDIRECT else "",
        len(description.statements),
        " ".join(own_words + whole),
        " ".join(dict.fromkeys(words(" ".join(variants)))),
        links,
        former,
        [note.idn for note in notes if isinstance(note, Unresolved)],
    )


def index_again(rules: Rules, stored: Stored) -> Index:
    """The same, for a record that is already in the store."""
    notes: Notes = []
    return index(rules, stored.record(rules), stored.description(rules, index_profile(), notes), notes)


def _whole_names(own_words: list[str], parts: "str | Node") -> list[str]:
    """The tokens for the whole name; for a person also the surname alone, and surname with forename."""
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
