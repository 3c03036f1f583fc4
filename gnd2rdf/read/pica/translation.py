"""Translates a PICA+ record into the one record model."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gnd2rdf.errors import RecordError
from gnd2rdf.read.pica.concordance import Entry, entry
from gnd2rdf.read.pica.expansions import by_code
from gnd2rdf.read.pica.forms import FORMS, Fields, Form
from gnd2rdf.record import DNB, Record
from gnd2rdf.tables import Row, compiled

Rules = dict[str, list[tuple[Form, Entry]]]

# Fields whose content recurs from record to record.
_CACHED_TAGS = {"002@", "004B", "011@", "032T", "041R", "042A", "042B", "045U", "047A/03", "060R", "065R"}
_IDENTIFYING = {"003@", "007K"}
_WHOLE_RECORD_TAGS = {*_IDENTIFYING, "007G", "008@"}
_STATUS = {"zd": "d", "zu": "x"}


def _checked(row: Row) -> Entry:
    if row["form"] not in FORMS:
        raise ValueError(f'there is no form "{row["form"]}"')
    return entry(row)


def _rules(entries: Iterable[Entry]) -> Rules:
    rules: Rules = {}
    for each in entries:
        form = lru_cache(4096)(FORMS[each.form]) if each.tag in _CACHED_TAGS else FORMS[each.form]
        rules.setdefault(each.tag, []).extend([(form, each)] if each.marc_tag else [])
    return rules


def _any_of(tags: Iterable[str]) -> str:
    return "|".join(map(re.escape, tags))


_ENTRIES = compiled("pica.tsv", _checked)
_AUTHORITY_RULES = _rules(each for each in _ENTRIES if not each.is_of_titles)
_TITLE_RULES = _rules(each for each in _ENTRIES if each.is_of_titles)
_DROPPED = [tag for tag, rules in _AUTHORITY_RULES.items() if not rules]
_WANTED = [tag for tag, rules in _TITLE_RULES.items() if rules or tag in _WHOLE_RECORD_TAGS]
# Splitting a field off costs as much as translating it, and most of a title's are not wanted.
_AUTHORITY_FIELDS = re.compile(rf"\x1e(?!(?:{_any_of(_DROPPED)}) )([^ ]++) ([^\x1e]*+)")
_TITLE_FIELDS = re.compile(rf"\x1e({_any_of(_WANTED)})[^ ]*+ ([^\x1e]*+)")
_RECORD_TYPE = re.compile(r"\x1e002@ \x1f.([^\x1e]*+)")


def translate(pica: str) -> Record:
    """Takes a record in normalized PICA+."""
    text = "\x1e" + pica
    record_type = found[1].strip() if (found := _RECORD_TYPE.search(text)) else ""
    if record_type[:1] == "T" or not (record_type or "\x1e021A " in text):
        fields, frame = _translated(_AUTHORITY_FIELDS.findall(text), _AUTHORITY_RULES)
        status = _STATUS.get(frame["008@"][2:].strip(), "c") if "008@" in frame else "n"
        return Record(f"00000{status}z  a2200000nc 4500", fields, pica)
    fields, frame = _translated(_TITLE_FIELDS.findall(text), _TITLE_RULES)
    if catalogue := _catalogue(text, frame.get("007G", ""), fields):
        fields.append(("003", catalogue))
    if catalogue not in ("", DNB):  # its links hold that catalogue's numbers, not IDNs
        fields = [(tag, content.replace(f"\x1f0({DNB})", "\x1f0")) for tag, content in fields]
    level = "s" if record_type[1:2] in ("b", "d") else "m"
    return Record(f"00000na{level} a2200000 c 4500", fields, pica)


def _translated(pica: Fields, rules: Rules) -> tuple[Fields, dict[str, str]]:
    """The MARC fields, and those of the PICA+ fields that bear on the whole record."""
    fields: Fields = []
    frame: dict[str, str] = {}
    for tag, content in pica:
        if tag not in rules:
            fields.append((tag, "  " + content))
            continue
        for form, row in rules[tag]:
            fields += form(row, content)
        if tag in _WHOLE_RECORD_TAGS:
            if tag in frame and frame[tag] != content and tag in _IDENTIFYING:
                raise RecordError("has two IDNs or GND numbers: two records seem to have run together")
            frame[tag] = content
    return fields, frame


def _catalogue(text: str, origin: str, fields: Fields) -> str:
    """Whose record this is, where it shows: PICA has no field that says so."""
    if origin:
        first = by_code(origin)
        source = (first.get("a") or first.get("i", "")).strip()
        is_own_number = ("001", first.get("0", "").strip()) in fields
        if source == "DNB":
            return DNB if is_own_number else "other"
        if source and is_own_number:
            return source
    return "other" if "gnd/" in text and ("; ID: gnd/" in text or "\x1f7gnd/" in text) else ""
