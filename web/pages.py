"""Turns a stored record into what its page shows."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gnd2rdf.map.headings import full_heading
from gnd2rdf.map.links import link_target
from gnd2rdf.numbers import GND
from gnd2rdf.rdf.record_graph import Node
from gnd2rdf.rdf.terms import TYPE, Term, readable
from gnd2rdf.record import Field, Record, subfield_test
from gnd2rdf.store.queries import Entity
from gnd2rdf.store.stored import Stored

from .display import Value, link_to, shown
from .figures import Location, Neighbour, location, neighbours
from .site import site, store, wording

_REFERRERS_SHOWN = 8
_has_link = subfield_test("0")
_SUMMARY = ("gndo:biographicalOrHistoricalInformation", "gndo:definition")
# The heading, the map and the qualifiers of the links show these.
_SHOWN_ELSEWHERE = (
    TYPE,
    "rdfs:label",
    "agrelon:",
    "geo:",
    "dnbt:deprecatedUri",
    "gndo:gndIdentifier",
    "gndo:preferredName",
    "gndo:variantNameEntity",
    "gndo:hasRelationship",
    "gndo:typeOfCoordinates",
    "gndo:westernmost",
    "gndo:easternmost",
    "gndo:northernmost",
    "gndo:southernmost",
    *_SUMMARY,
)


class Referrers(NamedTuple):
    """The records that link here by one property: their number, and the first few."""

    property: Term
    total: int
    first: list[Value]


@dataclass
class Page:
    """All that entity.html shows."""

    entity: Entity
    classes: list[str]
    summary: list[Value]
    about: dict[str, Value]
    location: Location | None
    facts: dict[str, list[Value]] = field(default_factory=dict)
    referrers: list[Referrers] = field(default_factory=list)
    neighbours: list[Neighbour] = field(default_factory=list)


def entity_page(entity: Entity, stored: Stored) -> Page:
    """Gather what an entity's page shows."""
    words = wording()
    description = stored.description(site().rules, site().page_profile)
    statements = description.statements
    page = Page(
        entity,
        list(dict.fromkeys(words.label(str(value)) for predicate, value in statements if predicate == TYPE)),
        [shown(value, {}) for predicate, value in statements if predicate in _SUMMARY],
        {predicate: shown(value, {}) for predicate, value in description.about},
        location(statements),
    )
    page.facts = _facts(statements, _names_in(stored.record(site().rules)))
    for property, count in store().referring_properties(entity.key).items():
        first = store().referrers(entity.key, property, _REFERRERS_SHOWN)
        page.referrers.append(Referrers(property, count, list(map(link_to, first))))
    outgoing = [
        (label, each.text, each.url)
        for label, values in page.facts.items()
        for each in values
        if each.is_entity
    ]
    incoming = [
        (words.label(group.property), each.text, each.url) for group in page.referrers for each in group.first
    ]
    page.neighbours = neighbours(incoming, outgoing)
    return page


def _facts(statements: Node, names: dict[Term, str]) -> dict[str, list[Value]]:
    words = wording()
    order = {term: place for place, term in enumerate(words.labels)}
    qualifiers: dict[object, list[str]] = {}
    for predicate, node in statements:
        if predicate == "gndo:hasRelationship" and isinstance(node, tuple):
            _, link, *rest = node
            qualifiers.setdefault(link, []).extend(
                words.date(str(value)) for key, value in rest if key.startswith("gndo:")
            )
    facts: dict[str, list[Value]] = {}
    for statement in sorted(statements, key=lambda each: order.get(each[0], len(order))):
        predicate, term = statement
        if predicate.startswith(_SHOWN_ELSEWHERE) or (
            predicate == "owl:sameAs" and str(term).startswith("gnd:")
        ):
            continue
        value = shown(
            f"gnd:{str(term)[len(GND) + 1 : -1]}" if predicate == "dnbt:canonicalUri" else term, names
        )
        value = replace(value, note=" · ".join(filter(None, [value.note, *qualifiers.get(statement, ())])))
        listed = facts.setdefault(words.label(predicate), [])
        # A medium of performance comes as a link, as text and with its count.
        is_medium = "mediumofperformance" in predicate.lower()
        same = [place for place, each in enumerate(listed) if is_medium and each.text == value.text]
        if not same:
            listed.append(value)
        elif isinstance(term, tuple):
            listed[same[0]] = value
    return facts


def _names_in(record: Record) -> dict[Term, str]:
    """The names that a record gives the entities it links to, for those that the store lacks."""
    fields = (
        Field(tag, content) for tag, content in record.fields if _has_link(content) and tag[:1] not in "07"
    )
    return {link_target(each, []): readable(full_heading(each, site().rules)[0]) for each in fields}
