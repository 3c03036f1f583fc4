"""Turns a cell that is already reconciled, by this service or by another, into evidence for matching."""

import re
from typing import NamedTuple

from gnd2rdf import authority_files
from gnd2rdf.names.folding import words
from gnd2rdf.numbers import GND, complete_gnd_number, has_valid_check_digit
from gnd2rdf.query.identifiers import find_by_identifier, gnd_number_in
from gnd2rdf.query.properties import properties_named
from gnd2rdf.rdf.terms import Term
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.rules.schemas import ENTITY_KINDS, PERSON_KINDS
from gnd2rdf.store.queries import Entity, Store

# An id of this form may be from the GND, GeoNames, VIAF or any other file.
_is_ambiguous = re.compile(r"[0-9]+").fullmatch
_is_wikidata_id = re.compile(r"Q[0-9]+").fullmatch
_is_area_code = re.compile(r"(?:\S*#)?X[A-Z](?:-[A-Z0-9]+)*").fullmatch
# The properties for an identifier in one certain file, and those for an identifier in any file.
_IN_ONE_FILE = ("gndIdentifier", "oldAuthorityNumber", *authority_files.BY_NAME)
_IN_ANY_FILE = ("sameAs", "identifier")


class Cell(NamedTuple):
    """A value in a query. Only a reconciled cell has an id, and it does not say which service gave it."""

    name: str
    id: str = ""


def as_evidence(store: Store, rules: Rules, property: str, cell: Cell) -> list[tuple[str, str]]:
    """Returns pairs of a property and a text, of which one has to fit.

    The text is the cell's id where the property or the store shows what it stands for, and else its name.
    """
    if not cell.id:
        return [(property, cell.name)]
    if property in (*_IN_ONE_FILE, *_IN_ANY_FILE) and _is_wikidata_id(cell.id):
        return [("wikidata", cell.id)]
    if property in _IN_ANY_FILE and _is_ambiguous(cell.id) and cell.name:
        named = _with_name(store, find_by_identifier(store, cell.id), cell.name)
        return [("gndIdentifier", each.key) for each in named]
    if property in (*_IN_ONE_FILE, *_IN_ANY_FILE):
        return [(property, cell.id)]
    if terms := properties_named(rules, property):
        return [(property, each) for each in _link_values(store, cell, _range(rules, terms)) if each]
    is_code = property in ("country", "geographicAreaCode") and _is_area_code(cell.id)
    return [(property, cell.id if is_code else cell.name or cell.id)]


def _link_values(store: Store, cell: Cell, kinds: set[str]) -> list[str]:
    """Returns the GND numbers of the linked entity, or its name if the store cannot tell which it is."""
    number = gnd_number_in(cell.id)
    found = find_by_identifier(store, cell.id)
    numbered = store.follow(number)[1] if number else None
    if _is_ambiguous(cell.id):
        if not complete_gnd_number(GND + number):
            found = _with_name(store, found, cell.name) or [each for each in found if each != numbered]
        found = [each for each in found if each.kind in kinds]
        found = _with_name(store, found, cell.name) or found
    if found:
        # Links may still have the number from before a redirect.
        return list(dict.fromkeys([*(each.key for each in found), number if numbered in found else ""]))
    # Records link to entities that the store lacks, so what may be a GND number is tried beside the name.
    may_be_ours = not _is_ambiguous(cell.id) or (
        not numbered and complete_gnd_number(GND + number) and has_valid_check_digit(number)
    )
    return [number if may_be_ours else "", cell.name]


def _range(rules: Rules, properties: list[Term]) -> set[str]:
    """Returns the kinds of entities that the properties can link to."""
    kinds: set[str] = set()
    for term in properties:
        default = PERSON_KINDS if term in rules.remarks.values() else ENTITY_KINDS
        kinds.update(rules.link_checks.get(("range", term), default))
    return kinds


def _with_name(store: Store, entities: list[Entity], name: str) -> list[Entity]:
    """Returns the entities that have this name, allowing for more words on one side."""
    asked = set(words(name))
    fitting = {
        row.key
        for row in store.index.rows([each.id for each in entities])
        for own in (set(words(each)) for each in row.names)
        if asked and own and (asked <= own or own <= asked)
    }
    return [each for each in entities if each.key in fitting]
