"""Puts the subfields of a heading together as one name."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from gnd2rdf.rdf.record_graph import Node, Statement
from gnd2rdf.rdf.terms import literal
from gnd2rdf.record import NON_SORT_BEGIN, NON_SORT_END, Field, Subfield
from gnd2rdf.tables import rows
from gnd2rdf.text import NormalForm

# The text, and for a personal name its parts.
Name = tuple[str, Node]


class _Punctuation(NamedTuple):
    before: str
    after: str
    joined_by: str


_PUNCTUATION: dict[str, dict[str, _Punctuation]] = {}
for _row in rows("punctuation.tsv"):
    _marks = _Punctuation(_row["before"], _row["after"], _row["joined by"])
    _PUNCTUATION.setdefault(_row["field"], {})[_row["subfield"]] = _marks

# Alma writes <<…>> for the non-sorting marks.
_ALMA_MARKS = re.compile("<<((?:(?!<<|>>).)*+)>>")
_PREFIX = re.compile(
    f"(.*[^ ]) *+{NON_SORT_BEGIN}([^{NON_SORT_BEGIN}{NON_SORT_END}]*+){NON_SORT_END}", re.DOTALL
)
_WORDS = r"[A-Za-z][A-Za-z\xc0-\u036f .'-]{0,100}(?<! )"
_PLAIN_NAME = re.compile(rf"1 \x1fa({_WORDS}, {_WORDS})(?: \x98([a-z]++)\x9c|)(?:\x1fd[^\x1f]*+|)")


def plain_name(content: str, form: NormalForm) -> Name | None:
    """The short way for "Surname, Forename von" and its dates. A fifth of all fields hold no more."""
    found = _PLAIN_NAME.fullmatch(content)
    if not found:
        return None
    text, prefix = unicodedata.normalize(form, found[1]), found[2]
    surname, _, forename = text.partition(", ")
    parts = ("gndo:forename", literal(forename)), ("gndo:surname", literal(surname))
    return (f"{text} {prefix}", (*parts, ("gndo:prefix", literal(prefix)))) if prefix else (text, parts)


def heading(field: Field) -> Name:
    """The name in a 1XX, 4XX, 5XX or 7XX; for a work under a creator's name, its title alone."""
    subfields = field.subfields
    if "t" in field.first:
        return _punctuated(subfields[subfields.index(("t", field.first["t"])) :], "30"), ()
    if field.tag[1:] == "00":
        return _personal_name(field.indicator, subfields)
    return _punctuated(subfields, field.tag[1:]), ()


def creator(field: Field) -> Name:
    """The name in front of a title."""
    subfields = field.subfields[: field.subfields.index(("t", field.first["t"]))]
    if field.tag[1:] == "00":
        return _personal_name(field.indicator, subfields)
    return _punctuated(subfields, field.tag[1:]), ()


def full_heading(field: Field) -> Name:
    """The name as it stands for itself, with the creator in front of a title."""
    if "t" in field.first:
        return ": ".join(filter(None, [creator(field)[0], heading(field)[0]])), ()
    return heading(field)


def sort_name(field: Field) -> str:
    return _punctuated(field.subfields, "980")


def marked(text: str) -> str:
    return _ALMA_MARKS.sub(f"{NON_SORT_BEGIN}\\1{NON_SORT_END}", text) if "<<" in text else text


def _punctuated(subfields: Iterable[Subfield], kind: str) -> str:
    punctuation = _PUNCTUATION.get(kind, _PUNCTUATION["50"])
    parts: list[str] = []
    previous = None
    for code, value in subfields:
        if not (marks := punctuation.get(code)):
            continue
        if not parts:
            parts.append(value)
            continue
        if marks.joined_by and marks == previous:
            parts[-1:] = parts[-1].removesuffix(marks.after), marks.joined_by + value + marks.after
        else:
            before = marks.before.removeprefix(".") if parts[-1][-1] == "." else marks.before
            parts.append(before + value + marks.after)
        previous = marks
    return marked("".join(parts))


def _personal_name(indicator: str, subfields: Iterable[Subfield]) -> Name:
    """`Surname, Forename prefix` or `Name counting`, then the additions; never the dates."""
    entry = counting = subdivisions = ""
    additions = []
    for code, value in subfields:
        if code == "a":
            entry = value
        elif code == "b":
            counting = value
        elif code in "cg":
            additions.append(value)
        elif code == "x":
            subdivisions += f" / {value}"
    prefix = ""
    if not entry.isprintable() or "<<" in entry:
        entry = marked(entry).replace(",\xa0", ", ")
        if found := _PREFIX.fullmatch(entry):
            entry, prefix = found.groups()
    parts: list[Statement] = []
    if indicator in "03" or not entry:
        parts += [("gndo:personalName", literal(entry))] if entry else []
    else:
        surname, _, forename = entry.partition(", ")
        entry = entry.rstrip(",")
        if forename:
            parts.append(("gndo:forename", literal(forename)))
        parts.append(("gndo:surname", literal(surname.rstrip(","))))
    text = entry
    if prefix:
        text += f" {prefix}"
        parts.append(("gndo:prefix", literal(prefix)))
    if counting:
        text += f" {counting}"
        parts.append(("gndo:counting", literal(counting)))
    if additions:
        addition = marked(", ".join(additions))
        text = f"{text}, {addition}" if text else addition
        parts.append(("gndo:nameAddition", literal(addition)))
    return text + subdivisions, tuple(parts)
