"""The target and the codes of a field that links to another record."""

from gnd2rdf.map.notes import Doubt, Notes
from gnd2rdf.numbers import gnd_number
from gnd2rdf.problems import quoted
from gnd2rdf.rdf.terms import Term, in_namespace
from gnd2rdf.record import Field


def link_target(field: Field, notes: Notes) -> Term:
    """The entity that `$0` names; empty if the field is unlinked."""
    identifiers = field.values("0")
    for identifier in identifiers:
        if number := gnd_number(identifier):
            return in_namespace("gnd", number)
    for identifier in identifiers:
        if identifier.startswith("(DE-588)"):
            notes.append(Doubt(field.tag, f"{quoted(identifier)} is not a GND number", "kept as unlinked"))
    return ""


def relation_codes(field: Field) -> list[str]:
    """The codes in `$4`. The URI that follows one is no use: it may be a class, misspelt or ambiguous."""
    return [code for code in field.values("4") if "://" not in code]
