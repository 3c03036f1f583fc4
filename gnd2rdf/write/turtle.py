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
    text = previous = ""
    for predicate, value in statements:
        if type(value) is tuple:
            value = _blank_node(value)
        if predicate == previous:
            text += f",\n        {value}"
        else:
            text += f" ;\n    {'a' if predicate == TYPE else predicate} {value}"
            previous = predicate
    return text[7:]


def _blank_node(node: Node) -> str:
    text = ""
    for predicate, value in node:
        if type(value) is tuple:
            value = _blank_node(value)
        text += f"; {'a' if predicate == TYPE else predicate} {value} "
    return f"[{text[1:]}]"
