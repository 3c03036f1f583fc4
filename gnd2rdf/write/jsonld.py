"""Compact JSON-LD. The context is inline and first, so that a reader can stream and needs no network."""

import json

from gnd2rdf.rdf.description import DESCRIBED_BY, Description, Node
from gnd2rdf.rdf.terms import PREFIXES, TYPE, Term, expanded

_VOCABULARY = "gndo:"
# These name values only, which are written in full so that programs can follow them.
_VALUE_PREFIXES = ("gnd", "isil", "iso639")
_CONTEXT = {prefix: iri for prefix, iri in PREFIXES.items() if not prefix.startswith(_VALUE_PREFIXES)}


def _context(prefixes: dict[str, str]) -> str:
    return json.dumps({"@vocab": PREFIXES["gndo"], **prefixes}, separators=(",", ":"))


HEADER = f'{{"@context":{_context(_CONTEXT)},\n"@graph":[\n'
SEPARATOR = ",\n"
FOOTER = "\n]}\n"


def write(description: Description) -> str:
    members = _members(description.statements, description.iri)
    if description.about:
        members += f',"{DESCRIBED_BY}":{{{_members(description.about, expanded(description.about_subject))}}}'
    return f"{{{members}}}"


def write_line(description: Description) -> str:
    """A document of its own, with the prefixes that it uses."""
    text = write(description)
    used = {prefix: iri for prefix, iri in _CONTEXT.items() if f'"{prefix}:' in text}
    return f'{{"@context":{_context(used)},{text[1:]}\n'


def _members(node: Node, iri: str = "") -> str:
    # In the order that a streaming reader demands.
    grouped: dict[str, list[str]] = {"@type": [], "@id": [f'"{iri}"'] if iri else []}
    for predicate, value in node:
        if not isinstance(value, str):
            key, text = predicate, f"{{{_members(value)}}}"
        elif predicate == TYPE:
            key, text = "@type", f'"{value.removeprefix(_VOCABULARY)}"'
        else:
            key, text = predicate, _value(value)
        grouped.setdefault(key.removeprefix(_VOCABULARY), []).append(text)
    return ",".join(
        f'"{key}":{texts[0]}' if len(texts) == 1 else f'"{key}":[{",".join(texts)}]'
        for key, texts in grouped.items()
        if texts
    )


def _value(term: Term) -> str:
    """Our literals use only the escapes that Turtle and JSON share."""
    if term[0] != '"':
        return f'{{"@id":"{expanded(term)}"}}'
    if term[-1] == '"':
        return term
    text, _, suffix = term.rpartition('"')
    if suffix[0] == "@":
        return f'{{"@value":{text}","@language":"{suffix[1:]}"}}'
    return f'{{"@type":"{suffix[2:]}","@value":{text}"}}'
