"""Turtle: one block for each subject, with blank nodes in place."""

from gnd2rdf.rdf.record_graph import DESCRIBED_BY, Node, RecordGraph
from gnd2rdf.rdf.terms import PREFIXES, TYPE, Term

HEADER = "".join(f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in PREFIXES.items())


class _Spaced(dict[Term, str]):
    """Each predicate with the punctuation before it. There are only a few hundred."""

    def __init__(self, before: str) -> None:
        self._before = before

    def __missing__(self, predicate: Term) -> str:
        return self.setdefault(predicate, f"{self._before}{'a' if predicate == TYPE else predicate} ")


_FIRST, _NEXT = _Spaced(" "), _Spaced(" ;\n    ")
_FIRST_IN_NODE, _NEXT_IN_NODE = _Spaced("[ "), _Spaced(" ; ")


def write(description: RecordGraph) -> str:
    parts = ["\n", description.subject]
    _add_block(parts, description.statements)
    if description.about:
        about = description.about_subject
        parts += _NEXT[DESCRIBED_BY], about, " .\n", about
        _add_block(parts, description.about)
    parts.append(" .\n")
    return "".join(parts)


def _add_block(parts: list[str], statements: Node) -> None:
    spaced, previous = _FIRST, ""
    for predicate, value in statements:
        if predicate == previous:
            parts.append(",\n        ")
        else:
            parts.append(spaced[predicate])
            spaced, previous = _NEXT, predicate
        if isinstance(value, str):
            parts.append(value)
        else:
            _add_blank_node(parts, value)


def _add_blank_node(parts: list[str], node: Node) -> None:
    spaced = _FIRST_IN_NODE
    for predicate, value in node:
        parts.append(spaced[predicate])
        spaced = _NEXT_IN_NODE
        if isinstance(value, str):
            parts.append(value)
        else:
            _add_blank_node(parts, value)
    parts.append(" ]" if node else "[]")
