"""States the hierarchy and the labels of the terms in the mapping tables, as Turtle."""

from collections import defaultdict
from collections.abc import Iterator

from gnd2rdf.query.properties import linking_properties
from gnd2rdf.query.types import ANY_TYPE, PERSON
from gnd2rdf.rdf.record_graph import RecordGraph, Statement
from gnd2rdf.rdf.terms import Term, literal
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.rules.schemas import PERSON_KINDS
from gnd2rdf.write.formats import format_named

# The ontology's superproperty of the links whose names have these prefixes.
_SUPERPROPERTIES = {
    "gndo:broaderTerm": "gndo:broaderTermGeneral",
    "gndo:hierarchicalSuperior": "gndo:hierarchicalSuperior",
    "gndo:preceding": "gndo:predecessor",
    "gndo:succeeding": "gndo:successor",
}


def vocabulary(rules: Rules) -> str:
    """Returns the content of vocabulary.ttl. It has no blank nodes, so loading it twice does no harm."""
    statements: dict[Term, list[Statement]] = defaultdict(list)
    for predicate, pairs in ("rdfs:subClassOf", _classes(rules)), ("rdfs:subPropertyOf", _properties(rules)):
        for term, parent in dict.fromkeys(pairs):
            statements[term] += [(predicate, parent)] if term != parent else []
    for term, labels in rules.labels.items():
        statements[term] += [("rdfs:label", literal(text, code)) for code, text in labels.items() if text]
    graphs = (RecordGraph(term, "", tuple(own)) for term, own in sorted(statements.items()) if own)
    return format_named("ttl", prefixes=rules.own_prefixes).document(graphs)


def _classes(rules: Rules) -> Iterator[tuple[Term, Term]]:
    """Yields each class with its superclass."""
    person, top = f"gndo:{PERSON}", f"gndo:{ANY_TYPE}"
    general = {each.general_class: kind for kind, each in rules.entity_types.items()}
    yield person, top
    yield from ((term, person if kind in PERSON_KINDS else top) for term, kind in general.items())
    parents: dict[Term, set[Term]] = defaultdict(set)
    for entity_type, term in rules.entity_codes.values():
        parents[term].add(entity_type.general_class)
    for term, found in parents.items():
        if term not in (*general, person, top):
            # A library may use one class for several kinds. Then it belongs under none of them.
            yield term, found.pop() if len(found) == 1 else top


def _properties(rules: Rules) -> Iterator[tuple[Term, Term]]:
    """Yields each property that has a superproperty, with that."""
    name_properties = {code.property for code in rules.name_codes.values()}
    for each in rules.entity_types.values():
        yield each.preferred_name, "gndo:preferredName"
        yield each.variant_name, "gndo:variantName"
        if (abbreviated := each.variant_name.replace("variant", "abbreviated")) in name_properties:
            yield abbreviated, each.variant_name
    for term in linking_properties(rules).values():
        yield from ((term, parent) for prefix, parent in _SUPERPROPERTIES.items() if term.startswith(prefix))
