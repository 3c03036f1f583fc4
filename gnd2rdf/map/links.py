"""The target and the codes of a field that links to another record."""

import re
from collections.abc import Mapping

from gnd2rdf.map.notes import Doubt, Notes, Unresolved
from gnd2rdf.numbers import gnd_number
from gnd2rdf.problems import quoted
from gnd2rdf.rdf.terms import Term, in_namespace
from gnd2rdf.record import MARK, Field, Record

_IDN = re.compile(r"\(DE-101\)([0-9]+X?)")


def link_target(field: Field, notes: Notes) -> Term:
    """The entity that `$0` names; empty if the field is unlinked."""
    for code, identifier in field.subfields:
        if code == "0" and (number := gnd_number(identifier)):
            return in_namespace("gnd", number)
    for identifier in field.values("0"):
        if identifier.startswith("(DE-588)"):
            notes.append(Doubt(field.tag, f"{quoted(identifier)} is not a GND number", "kept as unlinked"))
        elif found := _IDN.fullmatch(identifier):
            notes.append(Unresolved(found[1]))
    return ""


def with_numbers(record: Record, numbers: Mapping[str, str]) -> Record:
    """The record with a GND number added to each link whose IDN is in `numbers`."""

    def add(found: re.Match[str]) -> str:
        return f"{found[0]}{MARK}0(DE-588){numbers[found[1]]}" if found[1] in numbers else found[0]

    def linked(tag: str, content: str) -> str:
        # In an authority record, the IDN in a 7XX is that of the mapping, not of an entity.
        is_link = tag[:1] != "7" or not record.is_authority
        return _IDN.sub(add, content) if is_link and "(DE-588)" not in content else content

    return Record(record.leader, [(tag, linked(tag, content)) for tag, content in record.fields], record.pica)


def relation_codes(field: Field) -> list[str]:
    """The codes in `$4`. The URI that follows one is no use: it may be a class, misspelt or ambiguous."""
    return [value for code, value in field.subfields if code == "4" and "://" not in value]
