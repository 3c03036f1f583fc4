"""Turns a stored record into what its page shows."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple
from urllib.parse import unquote

from flask import url_for

from gnd2rdf.map.headings import full_heading
from gnd2rdf.map.links import link_target
from gnd2rdf.map.profiles import DEFAULT_PROFILE
from gnd2rdf.map.titles import TITLE
from gnd2rdf.numbers import GND
from gnd2rdf.rdf.description import Node
from gnd2rdf.rdf.terms import TYPE, Term, expanded, literal_parts, readable
from gnd2rdf.record import Field, Record
from gnd2rdf.store.queries import Entity
from gnd2rdf.store.sources import Stored

from .figures import Location, Neighbour, location, neighbours
from .site import store, wording

_REFERRERS_SHOWN = 8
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
_FILES = {
    "viaf.org": "VIAF",
    "www.wikidata.org": "Wikidata",
    "isni.org": "ISNI",
    "orcid.org": "ORCID",
    "ror.org": "ROR",
    "sws.geonames.org": "GeoNames",
    "id.loc.gov": "Library of Congress",
    "data.bnf.fr": "BnF",
    "vocab.getty.edu": "Getty",
    "zbw.eu": "STW",
    "lod.gesis.org": "TheSoz",
    "dewey.info": "",
}


@dataclass(frozen=True)
class Value:
    text: str
    url: str = ""
    language: str = ""
    # In small print after it: dates, a remark, a period.
    note: str = ""
    is_entity: bool = False


class Referrers(NamedTuple):
    property: Term
    total: int
    first: list[Value]


@dataclass
class Page:
    entity: Entity
    classes: list[str]
    summary: list[Value]
    about: dict[str, Value]
    location: Location | None
    facts: dict[str, list[Value]] = field(default_factory=dict)
    referrers: list[Referrers] = field(default_factory=list)
    neighbours: list[Neighbour] = field(default_factory=list)


def entity_page(entity: Entity, stored: Stored) -> Page:
    words = wording()
    description = stored.description(DEFAULT_PROFILE)
    statements = description.statements
    page = Page(
        entity,
        list(dict.fromkeys(words.label(str(value)) for predicate, value in statements if predicate == TYPE)),
        [_value(value, {}) for predicate, value in statements if predicate in _SUMMARY],
        {predicate: _value(value, {}) for predicate, value in description.about},
        location(statements),
    )
    page.facts = _facts(statements, _names_in(stored.record()))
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


def link_to(entity: Entity) -> Value:
    url = (
        _web_address(entity.key)
        if entity.kind == TITLE
        else url_for("entities.document", number=entity.key, suffix="html")
    )
    return Value(entity.label or entity.key, url, note=entity.dates, is_entity=True)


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
        value = _value(
            f"gnd:{str(term)[len(GND) + 1 : -1]}" if predicate == "dnbt:canonicalUri" else term, names
        )
        value = replace(value, note=" · ".join(filter(None, [value.note, *qualifiers.get(statement, ())])))
        listed = facts.setdefault(words.label(predicate), [])
        # A medium of performance comes as a link, as text and with its count.
        same = [
            place for place, each in enumerate(listed) if each.text == value.text and "edium" in predicate
        ]
        if not same:
            listed.append(value)
        elif isinstance(term, tuple):
            listed[same[0]] = value
    return facts


def _names_in(record: Record) -> dict[Term, str]:
    """The names that a record gives the entities it links to, for those that the store lacks."""
    fields = (
        Field(tag, content) for tag, content in record.fields if "\x1f0" in content and tag[:1] in "2356"
    )
    return {link_target(each, []): readable(full_heading(each)[0]) for each in fields}


def _value(term: Term | Node, names: dict[Term, str]) -> Value:
    words = wording()
    if isinstance(term, tuple):
        return _node_value(dict(term), names)
    if term[0] == '"':
        _, language, datatype = literal_parts(term)
        note = words.language_name(language) if language not in ("", "de") else ""
        return Value(
            words.text("yes") if datatype == "xsd:boolean" else words.date(term), language=language, note=note
        )
    iri = expanded(term)
    code = iri.replace("#", "/").rpartition("/")[2]
    if term.startswith("gnd:"):
        _, entity = store().follow(code)
        return (
            link_to(entity)
            if entity and entity.label
            else Value(names.get(term) or code, iri, is_entity=True)
        )
    for prefix, name in (
        ("gndarea:", words.area),
        ("iso639:", words.language_name),
        ("gndsc:", words.subject_category),
    ):
        if iri.startswith(expanded(prefix)):
            return Value(name(code) or code)
    if term.startswith(("gndgender:", "gndlevel:")):
        return Value(words.labels.get(term, code))
    return Value(code if term.startswith("isil:") else _short(iri), _web_address(iri))


def _node_value(node: dict[Term, "Term | Node"], names: dict[Term, str]) -> Value:
    def part(key: str) -> str:
        return literal_parts(str(node[key])).text if key in node else ""

    if "rdf:value" in node:
        count = part("gndo:numberOfPerformersOfTheSameMedium") or part("gndo:numberOfEnsemblesOfTheSameType")
        return replace(_value(node["rdf:value"], names), note=f"× {count}")
    given = " ".join(
        filter(None, map(part, ["gndo:personalName", "gndo:forename", "gndo:prefix", "gndo:counting"]))
    )
    return Value(
        part("rdfs:label")
        or ", ".join(filter(None, [part("gndo:surname"), given, part("gndo:nameAddition")]))
    )


def _short(iri: str) -> str:
    host, _, path = iri.partition("://")[2].partition("/")
    if host in _FILES:
        return f"{_FILES[host]} {path.rstrip('/').rpartition('/')[2]}".strip()
    return unquote(iri.partition("://")[2].rstrip("/"))


def _web_address(iri: str) -> str:
    return iri if iri.startswith(("http://", "https://")) else ""
