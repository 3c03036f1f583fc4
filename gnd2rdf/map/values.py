"""Fields that hold a code, a note or a count."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from gnd2rdf.map.field_rules import Context, Statements, TagRule, for_each_cached
from gnd2rdf.map.headings import marked
from gnd2rdf.map.links import link_target
from gnd2rdf.map.notes import Notes, Unused
from gnd2rdf.problems import RecordWarning, quoted
from gnd2rdf.rdf.record_graph import Statement
from gnd2rdf.rdf.terms import Term, in_namespace, literal, name
from gnd2rdf.record import Field
from gnd2rdf.tables import Row, compiled
from gnd2rdf.text import normalized


class ValueRule(NamedTuple):
    tag: str
    indicator: str
    code: str
    property: Term
    language: str
    prefix: str
    pattern: re.Pattern[str]


def _value_rule(row: Row) -> ValueRule:
    is_text = row["value"].partition("@")[0] == "text"
    prefix = "" if is_text else name(row["value"] + "x").partition(":")[0]
    try:
        pattern = re.compile(row["pattern"])
    except re.error as error:
        raise ValueError(f"the pattern is wrong: {error}") from None
    language = row["value"].partition("@")[2]
    return ValueRule(
        row["field"], row["indicator"], row["subfield"], name(row["property"]), language, prefix, pattern
    )


VALUE_RULES: dict[str, list[ValueRule]] = {}
for _rule in compiled("values.tsv", _value_rule):
    VALUE_RULES.setdefault(_rule.tag, []).append(_rule)

GENDERS = {"0": "gndgender:notKnown", "1": "gndgender:male", "2": "gndgender:female"}
_TOTALS = {
    "s": "gndo:totalNumberOfPerformers",
    "t": "gndo:totalNumberOfEnsembles",
    "p": "gndo:alternativeMediumOfPerformance",
}
_COUNTS = {"n": "gndo:numberOfPerformersOfTheSameMedium", "e": "gndo:numberOfEnsemblesOfTheSameType"}


def values(context: Context, tag: str) -> TagRule:
    """Of the rows for one subfield or one property, the first that fits is used."""
    rules = [rule for rule in VALUE_RULES[tag] if f"{tag} ${rule.code}" not in context.profile.left_out]
    form = context.profile.normal_form
    if len({rule.property for rule in rules}) != 1 or any(rule.prefix or rule.indicator for rule in rules):
        return for_each_cached(partial(_values, rules), context, tag)
    finders = [(rule, re.compile(f"\x1f{re.escape(rule.code)}([^\x1f]+)").findall) for rule in rules]

    def texts(contents: Sequence[str], notes: Notes) -> Statements:
        """Text for one property needs no splitting of the rest."""
        statements: list[Statement] = []
        for content in contents:
            count = len(statements)
            for rule, find in finders:
                for value in find(content):
                    if text := normalized(form, value.strip()):
                        statements.append((rule.property, literal(marked(text), rule.language)))
                if len(statements) > count:
                    break
            else:
                notes.append(Unused(tag))
        return statements

    return texts


def _values(rules: list[ValueRule], context: Context, field: Field, notes: Notes) -> Statements:
    statements: list[Statement] = []
    used: list[str] = []
    for rule in rules:
        if rule.code not in field.first or rule.indicator not in ("", field.indicator):
            continue
        if rule.code in used or rule.property in used:
            continue
        used += rule.code, rule.property
        for value in field.values(rule.code):
            if not rule.prefix:
                statements.append((rule.property, literal(marked(value), rule.language)))
            elif rule.pattern.fullmatch(value):
                statements.append((rule.property, in_namespace(rule.prefix, value)))
            else:
                notes.append(RecordWarning(field.tag, f"{quoted(value)} is not a valid code", "left out"))
    if not used:
        notes.append(Unused(field.tag))
    return statements


def gender(context: Context, field: Field, notes: Notes) -> Statements:
    codes = field.values("a")
    notes += [
        RecordWarning("375", f"{quoted(code)} is not 0, 1 or 2", "left out")
        for code in codes
        if code not in GENDERS
    ]
    return [("gndo:gender", GENDERS[code]) for code in codes if code in GENDERS]


def medium_of_performance(context: Context, field: Field, notes: Notes) -> Statements:
    target = link_target(field, notes)
    media = [literal(medium) for medium in field.values("a")]
    statements: list[Statement] = [("gndo:mediumOfPerformance", target)] if target else []
    statements += [("gndo:mediumOfPerformanceAsLiteral", medium) for medium in media]
    statements += [(_TOTALS[code], literal(value)) for code, value in field.subfields if code in _TOTALS]
    counts = [(term, literal(field.first[code])) for code, term in _COUNTS.items() if code in field.first]
    if counts and (target or media):
        statements.append(("gndo:mediumOfPerformance", (("rdf:value", target or media[0]), *counts)))
    if not statements:
        notes.append(Unused("382"))
    return statements
