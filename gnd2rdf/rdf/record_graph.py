"""One record's triples."""

from typing import NamedTuple, TypeAlias

from gnd2rdf.rdf.terms import Term, expanded

# A blank node is the statements about it: each has one parent, so a description is a tree.
Node: TypeAlias = tuple["Statement", ...]
Statement: TypeAlias = tuple[Term, "Term | Node"]

DESCRIBED_BY = "wdrs:describedby"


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
        statements = list(self.statements)
        for _, value in statements:
            if type(value) is tuple:
                statements += value
        return len(statements) + len(self.about) + bool(self.about)
