"""Checks many records against the shapes at once, and finds the record that each result belongs to."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import pyoxigraph as ox

from gnd2rdf.check.engines import Result, engine
from gnd2rdf.check.findings import BLANK, SH, Finding, FindingSeverity
from gnd2rdf.check.shapes import Shapes
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.write import turtle

_SEVERITIES: dict[str, FindingSeverity] = {SH + "Warning": "warning", SH + "Info": "info"}
# A graph of this many records stays in the processor's cache.
_AT_ONCE = 200
_PARTS = 8


class RecordTurtle(NamedTuple):
    """One record's triples, as Turtle with our prefixes."""

    iri: str
    text: str

    def quads(self) -> Iterable[ox.Quad]:
        return ox.parse(turtle.HEADER + self.text, ox.RdfFormat.TURTLE)


class GraphChecker:
    """The shapes, compiled by one engine."""

    def __init__(self, engine_name: str, extra_shapes: str, rules: Rules | None = None) -> None:
        self.shapes = Shapes(extra_shapes, rules)
        self._engine = engine(engine_name, self.shapes.turtle)

    def findings(self, units: Sequence[RecordTurtle]) -> dict[int, list[Finding]]:
        """The findings by each record's index in `units`.

        They are sorted, so that all engines give one order.
        """
        # Two revisions of one record in one graph would be a record with two of everything.
        rounds: dict[int, list[int]] = defaultdict(list)
        seen: Counter[str] = Counter()
        for place, unit in enumerate(units):
            seen[unit.iri] += 1
            rounds[seen[unit.iri]].append(place)
        results: dict[int, list[Result]] = defaultdict(list)
        for places in rounds.values():
            for start in range(0, len(places), _AT_ONCE):
                self._check(units, places[start : start + _AT_ONCE], results)
        return {
            place: [self._finding(units[place], each) for each in sorted(own)]
            for place, own in results.items()
            if own
        }

    def _check(
        self, units: Sequence[RecordTurtle], places: list[int], results: dict[int, list[Result]]
    ) -> None:
        found = self._engine(turtle.HEADER + "".join(units[place].text for place in places))
        if len(places) == 1:
            results[places[0]] += found
            return
        owners = (
            {f"<{units[place].iri}{end}>": place for end in ("/about", "") for place in places}
            if found
            else {}
        )
        if all(result.focus in owners for result in found):
            for result in found:
                results[owners[result.focus]].append(result)
            return
        # A result on a blank node does not name its record, so smaller and smaller groups are checked.
        size = -(-len(places) // _PARTS)
        for start in range(0, len(places), size):
            self._check(units, places[start : start + size], results)

    def _finding(self, unit: RecordTurtle, result: Result) -> Finding:
        return Finding(
            rule=self.shapes.rule(result.shape, result.component, result.messages),
            severity=_SEVERITIES.get(result.severity, "violation"),
            component=result.component,
            focus=result.focus,
            path=result.path or self._property(unit, result),
            value=result.value,
            counted=_values(unit, result) if result.component.endswith("CountConstraintComponent") else (),
        )

    def _property(self, unit: RecordTurtle, result: Result) -> str:
        """Which of the properties that a shape covers has the value."""
        if result.value in ("", BLANK) or not (covered := self.shapes.properties(result.shape)):
            return ""
        properties = (str(quad.predicate) for quad in unit.quads() if str(quad.object) == result.value)
        return next((each for each in properties if each in covered), "")


def _values(unit: RecordTurtle, result: Result) -> tuple[str, ...]:
    place = result.focus, result.path
    own = (each.object for each in unit.quads() if (str(each.subject), str(each.predicate)) == place)
    return tuple(str(each) for each in own if not isinstance(each, ox.BlankNode))


graph_checker = cache(GraphChecker)
