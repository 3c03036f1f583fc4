"""What validation finds."""

from dataclasses import dataclass
from typing import Literal

FindingSeverity = Literal["violation", "warning", "info"]

SHAPE = "urn:gnd2rdf:shape:"
SH = "http://www.w3.org/ns/shacl#"
SPARQL = SH + "SPARQLConstraintComponent"
LANGUAGES = ("en", "de")
ENGINE_NAMES = ("native", "pyshacl")
BLANK = "[]"


@dataclass(frozen=True)
class Rule:
    """A shape, or a check on records."""

    iri: str
    # By language; "" holds a message without one.
    messages: dict[str, str]

    @property
    def name(self) -> str:
        return self.iri.removeprefix(SHAPE)

    def message(self, language: str) -> str:
        return self.messages.get(language) or next(iter(self.messages.values()))


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One breach of a rule, with its place in the graph and in the input."""

    rule: Rule
    severity: FindingSeverity = "warning"
    # Where in the graph, with terms as N-Triples spells them.
    component: str = SHAPE + "RecordCheck"
    focus: str = ""
    path: str = ""
    value: str = ""
    # All values of the path, where their number is at fault and so no single one is.
    counted: tuple[str, ...] = ()
    # Where in the input.
    field: str = ""
    iri: str = ""
    kind: str = ""
    file: str = ""
    position: str = ""
    record: int | None = None
