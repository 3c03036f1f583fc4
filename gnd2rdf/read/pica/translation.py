"""Translates a PICA+ record into the one record model."""

from collections.abc import Callable
from functools import lru_cache, partial

from gnd2rdf.errors import RecordError
from gnd2rdf.read.pica.concordance import Entry, entry
from gnd2rdf.read.pica.expansions import split
from gnd2rdf.read.pica.forms import FORMS, Fields
from gnd2rdf.record import DNB, Record
from gnd2rdf.tables import Row, compiled

Rule = Callable[[str], Fields]

# Fields whose content recurs from record to record.
_RECURRING = {"002@", "004B", "032T", "041R", "042A", "042B", "047A/03", "060R", "065R"}
_STATUS = {"zd": "d", "zu": "x"}


def _checked(row: Row) -> Entry:
    if row["form"] not in FORMS:
        raise ValueError(f'there is no form "{row["form"]}"')
    return entry(row)


def _rules(entries: list[Entry]) -> dict[str, list[Rule]]:
    rules: dict[str, list[Rule]] = {each.tag: [] for each in entries}
    for each in entries:
        rule: Rule = partial(FORMS[each.form], each)
        if each.marc_tag:
            rules[each.tag].append(lru_cache(4096)(rule) if each.tag in _RECURRING else rule)
    return rules


_ENTRIES = compiled("pica.tsv", _checked)
_AUTHORITY_RULES = _rules([each for each in _ENTRIES if not each.is_of_titles])
_TITLE_RULES = _rules([each for each in _ENTRIES if each.is_of_titles])


def translate(pica: Fields) -> Record:
    last = dict(pica)
    if len(pica) > len(last):
        _refuse_two_records(pica)
    record_type = last.get("002@", "")[2:].strip()
    if record_type[:1] != "T" and (record_type or "021A" in last):
        return _title(pica, last, record_type)
    fields: Fields = []
    for field in pica:
        rules = _AUTHORITY_RULES.get(field[0])
        if rules is None:
            fields.append((field[0], "  " + field[1]))
            continue
        for rule in rules:
            fields += rule(field[1])
    status = _STATUS.get(last["008@"][2:].strip(), "c") if "008@" in last else "n"
    return Record(f"00000{status}z  a2200000nc 4500", fields, pica)


def _refuse_two_records(pica: Fields) -> None:
    identifying = {field for field in pica if field[0] in {"003@", "007K"}}
    if len(identifying) > len(dict(identifying)):
        raise RecordError("has two IDNs or GND numbers: two records seem to have run together")


def _title(pica: Fields, last: dict[str, str], record_type: str) -> Record:
    fields: Fields = []
    for tag, content in pica:
        for rule in _TITLE_RULES.get(tag[:4], ()):
            fields += rule(content)
    catalogue = _catalogue(last, fields)
    if catalogue:
        fields.append(("003", catalogue))
    if catalogue not in ("", DNB):  # its links hold that catalogue's numbers, not IDNs
        fields = [(tag, content.replace(f"\x1f0({DNB})", "\x1f0")) for tag, content in fields]
    level = "s" if record_type[1:2] in ("b", "d") else "m"
    return Record(f"00000na{level} a2200000 c 4500", fields, pica)


def _catalogue(last: dict[str, str], fields: Fields) -> str:
    """Whose record this is, where it shows: PICA has no field that says so."""
    origin = dict(split(last.get("007G", "")))
    source = (origin.get("a") or origin.get("i", "")).strip()
    is_own_number = ("001", origin.get("0", "").strip()) in fields
    if source == "DNB":
        return DNB if is_own_number else "other"
    if source and is_own_number:
        return source
    text = "".join(last.values())
    return "other" if "; ID: gnd/" in text or "\x1f7gnd/" in text else ""
