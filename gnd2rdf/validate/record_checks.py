"""The checks on a record that its graph cannot show."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from gnd2rdf.map.classes import ENTITY_TYPES
from gnd2rdf.map.coordinates import box
from gnd2rdf.map.notes import Notes, Unused
from gnd2rdf.numbers import NUMBER, is_sound
from gnd2rdf.rdf.record_graph import RecordGraph
from gnd2rdf.rdf.terms import literal
from gnd2rdf.record import MARK, Field, Record
from gnd2rdf.tables import Row, compiled, rows
from gnd2rdf.validate.findings import SHAPE, Finding, Rule

Fields = Sequence[tuple[str, str]]

RULES = {
    row["rule"]: Rule(SHAPE + row["rule"], {"en": row["en"], "de": row["de"]}) for row in rows("checks.tsv")
}


class _Check(NamedTuple):
    rule: str
    tags: list[str]
    records: re.Pattern[str]
    when: re.Pattern[str]
    unless: re.Pattern[str]


def _check(row: Row) -> _Check:
    try:
        patterns = [
            re.compile(row[key].replace("‡", MARK) or "(?!)") for key in ("records", "when", "unless")
        ]
    except re.error as error:
        raise ValueError(f"a pattern is wrong: {error}") from None
    return _Check(row["rule"], row["fields"].split(), *patterns)


def _repeated(codes: list[str]) -> re.Pattern[str]:
    return re.compile(rf"\x1f({'|'.join(codes)}).*\x1f\1", re.DOTALL)


_CHECKS = compiled("checks.tsv", _check)
_REPEATABLE = {tag: row for row in rows("repeatable.tsv") for tag in row["fields"].split()}
_FIELDS_ONCE = {tag for tag, row in _REPEATABLE.items() if row["field once"] == "yes"}
_SUBFIELDS_ONCE = {
    tag: _repeated(row["subfields once"].split()) for tag, row in _REPEATABLE.items() if row["subfields once"]
}
_LINKED_NUMBER = re.compile(rf"\(DE-588\)({NUMBER})(?![^\x1f])")
_CODE_NOTE = re.compile(r"([457]\d\d) (?:\$4 (.*?)(?: in T.)?|without \$4)")
_ADDED = re.compile(r"\x1f4http[^\x1f]*|\x1fwr(?:\x1f[iej][^\x1f]*)*")
_DATE = re.compile(r'"(-?[0-9]{4})(-[0-9-]+)?"\^\^')


def record_findings(record: Record, description: RecordGraph, notes: Notes) -> list[Finding]:
    found = [*_repetitions(record), *_by_table(record, description), *_by_mapping(notes)]
    for tag, content in record.fields:
        if "(DE-588)" in content and "\x1fz" not in content[:4]:
            found += [
                ("checkDigit", tag, each) for each in _LINKED_NUMBER.findall(content) if not is_sound(each)
            ]
    if description.kind == "person":
        found += _death_before_birth(description)
    elif description.kind != "title":
        found += _coordinates_disagree(record)
    return [Finding(rule=RULES[rule], field=tag, value=literal(_shown(value))) for rule, tag, value in found]


def _shown(content: str) -> str:
    """A field without its indicators, and without the URI and the labels that DNB adds to a code."""
    return _ADDED.sub("", content[max(0, content.find(MARK)) :]).replace(MARK, "$")


def _repetitions(record: Record) -> Iterator[tuple[str, str, str]]:
    seen = set()
    is_title = not record.is_authority
    for tag, content in record.source_fields:
        # A title shares some tags with authority records, but not their rules.
        if is_title and tag not in ("011@", "021A", "029F", "045U"):
            continue
        if tag in _FIELDS_ONCE:
            if tag in seen:
                yield "repeatedField", tag, content
            seen.add(tag)
        if tag in _SUBFIELDS_ONCE and _SUBFIELDS_ONCE[tag].search(content):
            yield "repeatedSubfield", tag, content


def _by_table(record: Record, description: RecordGraph) -> Iterator[tuple[str, str, str]]:
    fields: Fields = record.fields
    if description.kind in ENTITY_TYPES:
        checks = _checks_for(f"T{ENTITY_TYPES[description.kind].letter}")
    else:
        fields = record.source_fields if record.pica else ()
        checks = _checks_for(dict(fields).get("002@", "")[2:].strip())
    for tag, content in fields:
        for check in checks.get(tag, ()):
            if check.when.search(content) and not check.unless.search(content):
                yield check.rule, tag, content


@lru_cache(maxsize=256)
def _checks_for(record_type: str) -> dict[str, list[_Check]]:
    checks: dict[str, list[_Check]] = {}
    for check in _CHECKS:
        for tag in check.tags if check.records.fullmatch(record_type) else ():
            checks.setdefault(tag, []).append(check)
    return checks


def _by_mapping(notes: Notes) -> Iterator[tuple[str, str, str]]:
    """The mapping's tables list the codes that are allowed, so it has already met those that are not."""
    for note in notes:
        if isinstance(note, Unused) and "$4" in note and (found := _CODE_NOTE.fullmatch(note)):
            yield "relationCode" if found[2] else "missingCode", found[1], str(note)


def _death_before_birth(description: RecordGraph) -> list[tuple[str, str, str]]:
    values = dict(description.statements)
    birth, death = (_DATE.match(str(values.get(each))) for each in ("gndo:dateOfBirth", "gndo:dateOfDeath"))
    if not birth or not death:
        return []
    # Only as far as both dates go.
    shared = min(len(birth[2] or ""), len(death[2] or ""))
    if (int(death[1]), (death[2] or "")[:shared]) >= (int(birth[1]), (birth[2] or "")[:shared]):
        return []
    return [("deathBeforeBirth", "548", f"{birth[0][1:-3]} to {death[0][1:-3]}")]


def _coordinates_disagree(record: Record) -> list[tuple[str, str, str]]:
    boxes = {}
    for content in record.values("034"):
        with suppress(ValueError):
            boxes[content] = box(Field("034", content))
    decimal = [each for each in boxes.values() if each.is_decimal]
    analog = {content: each for content, each in boxes.items() if decimal and not each.is_decimal}
    return [
        ("coordinatesDisagree", "034", content)
        for content, each in analog.items()
        if not any(map(each.is_near, decimal))
    ]
