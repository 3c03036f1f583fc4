"""Turtle: one block for each subject, with blank nodes in place."""

from gnd2rdf.rdf.description import DESCRIBED_BY, Description, Node
from gnd2rdf.rdf.terms import PREFIXES, TYPE

HEADER = "".join(f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in PREFIXES.items())


def write(description: Description) -> str:
    text = f"\n{description.subject} {_block(description.statements)}"
    if not description.about:
        return f"{text} .\n"
    about = description.about_subject
    return f"{text} ;\n    {DESCRIBED_BY} {about} .\n{about} {_block(description.about)} .\n"


def _block(statements: Node) -> str:
    parts = []
    previous = ""
    for predicate, value in statements:
        text = value if isinstance(value, str) else _blank_node(value)
        if predicate == previous:
            parts.append(f",\n        {text}")
        else:
            parts.append(f" ;\n    {'a' if predicate == TYPE else predicate} {text}")
            previous = predicate
    return "".join(parts)[7:]


def _blank_node(node: Node) -> str:
    parts = []
    for predicate, value in node:
        text = value if isinstance(value, str) else _blank_node(value)
        parts.append(f"{'a' if predicate == TYPE else predicate} {text}")
    return f"[ {' ; '.join(parts)} ]"
