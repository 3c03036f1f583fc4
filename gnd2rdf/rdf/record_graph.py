"""One record's triples."""

from typing import Final, NamedTuple, TypeAlias

from gnd2rdf.rdf.terms import Term, expanded

# A blank node is the statements about it: each has one parent, so a description is a tree.
Node: TypeAlias = tuple["Statement", ...]
Statement: TypeAlias = tuple[Term, "Term | Node"]

DESCRIBED_BY: Final = "wdrs:describedby"


class RecordGraph(NamedTuple):
    """What a record says. Statements with the same predicate stand together."""

    subject: Term
    kind: str
    statements: Node
    about: Node = ()

    @property
    def iri(self) -> str:
        return expanded(self.subject)

    @property
    def number(self) -> str:
        """The GND number; empty if the subject is not in the GND."""
        return self.subject[4:] if self.subject.startswith("gnd:") else ""

    @property
    def about_subject(self) -> Term:
        """The IRI of the record, as distinct from the entity that it describes."""
        return f"<{self.iri}/about>"

    @property
    def size(self) -> int:
        """The number of triples."""
        return _size(self.statements) + len(self.about) + bool(self.about)


def _size(node: Node) -> int:
    size = len(node)
    for _, value in node:
        if not isinstance(value, str):
            size += _size(value)
    return size
