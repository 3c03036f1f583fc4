"""Finds the `skos:related` links that SKOS forbids: those between a concept and one above it (condition S27).

One record cannot show that, since the concepts in between have records of their own.
"""

from collections.abc import Callable, Collection, Iterable
from functools import lru_cache
from typing import Final

from gnd2rdf.rdf.record_graph import RecordGraph
from gnd2rdf.rdf.terms import TYPE, Term

# The concept that has a link, and the concept that the link leads to.
Link = tuple[Term, Term]

BROADER: Final = "skos:broader"
RELATED: Final = "skos:related"
_CACHE_SIZE: Final = 20_000


class Hierarchy:
    """The `skos:broader` links of many concepts. `broader` returns the concepts directly above one."""

    def __init__(self, broader: Callable[[Term], list[Term]]) -> None:
        self._broader = lru_cache(_CACHE_SIZE)(broader)

    def clashes(self, related: Iterable[Link]) -> frozenset[Link]:
        """Returns those of these links in which one concept is above the other, at any distance."""
        return frozenset([(a, b) for a, b in related if b in self._above(a) or a in self._above(b)])

    def without_clashes(self, graph: RecordGraph) -> RecordGraph:
        """Returns a concept without its forbidden links. Any other graph is returned as it is."""
        return without_related(graph, self.clashes(concept_links(graph, RELATED)))

    def _above(self, concept: Term) -> set[Term]:
        """Returns all concepts above one. Each is visited once, so a cycle does no harm."""
        found: set[Term] = set()
        waiting = [concept]
        while waiting:
            new = set(self._broader(waiting.pop())) - found
            found |= new
            waiting += new
        return found


def concept_links(graph: RecordGraph, property: Term) -> list[Link]:
    """Returns the links of a SKOS concept to other GND entities by a property. Other graphs have none."""
    if graph.statements[:1] != ((TYPE, "skos:Concept"),):
        return []
    targets = [str(value) for predicate, value in graph.statements if predicate == property]
    return [(graph.subject, target) for target in targets if target.startswith("gnd:")]


def without_related(graph: RecordGraph, links: Collection[Link]) -> RecordGraph:
    """Returns the graph without those of its `skos:related` links that are among `links`."""
    if not links:
        return graph
    kept = [each for each in graph.statements if each[0] != RELATED or (graph.subject, each[1]) not in links]
    return graph._replace(statements=tuple(kept))
