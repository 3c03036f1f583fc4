"""The properties that link one entity to another, by the names that users give them."""

from functools import lru_cache

from gnd2rdf.map.relations import OCCUPATION
from gnd2rdf.query.types import local_name
from gnd2rdf.rdf.terms import Term, prefixed
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.rules.schemas import ENTITY_KINDS

_ALIASES = {"birthplace": "placeOfBirth", "deathplace": "placeOfDeath"}


@lru_cache(maxsize=16)
def linking_properties(rules: Rules) -> dict[str, Term]:
    """Returns every property that can link to an entity, by its local name, such as "placeOfBirth"."""
    terms = [
        *(term for each in rules.relations.values() for term in (each.property, *each.also)),
        *(each.property for own in rules.values.values() for each in own if each.type == "link"),
        *rules.remarks.values(),
        *("gndo:relatedTerm", "dcterms:isReplacedBy", "rdfs:seeAlso"),
    ]
    return {local_name(prefixed(term, rules.own_prefixes)): term for term in sorted(terms) if term}


@lru_cache(maxsize=16)
def place_properties(rules: Rules) -> list[Term]:
    """Returns the properties that can link only to a place, by their ranges in links.tsv."""
    return [
        term for (check, term), kinds in rules.link_checks.items() if check == "range" and kinds == ["place"]
    ]


def target_kinds(rules: Rules, properties: list[Term]) -> list[str]:
    """Returns the kinds that these properties may link to. One without a range in links.tsv allows all."""
    ranges = (rules.link_checks.get(("range", term), ENTITY_KINDS) for term in properties)
    return sorted({kind for kinds in ranges for kind in kinds})


@lru_cache(maxsize=16)
def broader_properties(rules: Rules) -> list[Term]:
    """Returns the properties that link an entity to the one above it, as links.tsv lists them."""
    return [term for check, term in rules.link_checks if check == "broader"]


def properties_named(rules: Rules, name: str) -> list[Term]:
    """Returns the properties that "occupation", "place" or a property's name stands for; none for others."""
    if name == "occupation":
        return [OCCUPATION]
    if name == "place":
        return place_properties(rules)
    term = linking_properties(rules).get(local_name(_ALIASES.get(name, name)))
    return [term] if term else []
