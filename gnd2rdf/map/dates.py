"""Dates and periods (548)."""

import re
from collections.abc import Sequence
from itertools import filterfalse

from gnd2rdf.map.calendar import is_impossible, typed_date, udc_period
from gnd2rdf.map.field_rules import Context, Statements, TagRule, for_each_cached
from gnd2rdf.map.links import relation_codes
from gnd2rdf.map.notes import Notes, Unused, unknown_code
from gnd2rdf.problems import RecordWarning, quoted
from gnd2rdf.rdf.record_graph import Statement
from gnd2rdf.rdf.terms import Term, literal
from gnd2rdf.record import Field, subfield_test
from gnd2rdf.rules.schemas import DateCode

_GENERAL = DateCode("gndo:associatedDate")
_LIFE = "gndo:dateOfBirthAndDeath"
# "17.-18. Jh." is no span from the year 17.
_SPAN = re.compile(r"(?!ca\.\s|[0-9]{1,2}\.\s?[-–])([^-–]*?)\s?[-–]\s?([^-–]*)")
_NOTHING_KNOWN = re.compile(r"[Xx?.]*")


def dates(context: Context) -> TagRule:
    """All 548 of a record together, since an exact date replaces the year in another field."""
    apply = for_each_cached(_date, context, "548")
    refining = tuple({code for (_, code), rule in context.rules.dates.items() if rule.refines})
    codes = "|".join(map(re.escape, refining)) or "(?!)"
    is_refining, mentions_refining = subfield_test("4", codes), re.compile(codes).search

    def together(contents: Sequence[str], notes: Notes) -> Statements:
        if not mentions_refining("".join(contents)):
            return apply(contents, notes)
        exact_contents = list(filter(is_refining, contents))
        exact = apply(exact_contents, notes)
        rough = apply(list(filterfalse(is_refining, contents)), notes)
        given = {predicate for predicate, _ in exact}
        typed = given if context.profile.dates == "dnb" else {each for each, value in exact if "^^" in value}
        # A year is worth keeping beside an exact date that could not be typed.
        return [*exact, *(each for each in rough if each[0] not in (typed if "^^" in each[1] else given))]

    return together


def _date(context: Context, field: Field, notes: Notes) -> Statements:
    text = field.first.get("a")
    if not text:
        notes.append(Unused("548 without a date"))
        return ()
    column = context.entity.column
    statements: list[Statement] = []
    for code in relation_codes(field) or [""]:
        rule = context.rules.dates.get((column, code))
        if not rule:
            notes.append(unknown_code("548", code, column))
            rule = _GENERAL
        if rule.whole == "gndo:udkCode":
            statements += [(rule.whole, literal(period)) for period in _udc_periods(context, text, notes)]
        elif rule.start and (span := _SPAN.fullmatch(text)):
            for predicate, part in (rule.start, span[1]), (rule.end, span[2]):
                if not _NOTHING_KNOWN.fullmatch(part):
                    statements.append((predicate, _value(context, rule, part, notes, is_whole=False)))
        else:
            statements.append((rule.whole, _value(context, rule, text, notes, is_whole=True)))
    return statements


def _value(context: Context, rule: DateCode, text: str, notes: Notes, *, is_whole: bool) -> Term:
    date = typed_date(text)
    if not date and is_impossible(text):
        notes.append(
            RecordWarning("548", f"{quoted(text)} is not a calendar date", "kept as text", "impossibleDay")
        )
    if context.profile.dates == "typed":
        return date or literal(text)
    if rule.whole != _LIFE:
        return literal(text)
    return date if date and not is_whole else literal(f"[{text.removeprefix('ca. ')}]")


def _udc_periods(context: Context, text: str, notes: Notes) -> list[str]:
    periods = [udc_period(code) for code in text.split("-") if code]
    if not periods or None in periods:
        notes.append(
            RecordWarning(
                "548", f"{quoted(text)} is not a UDC time code, as datu demands", "kept as text", "timeCode"
            )
        )
        return [text]
    return [period if context.profile.dates == "dnb" else period.strip() for period in periods if period]
