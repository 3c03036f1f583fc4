"""How the content of one PICA+ field becomes the content of MARC fields."""

import re
from collections.abc import Callable, Iterable

from gnd2rdf.read.pica.concordance import Entry
from gnd2rdf.read.pica.expansions import link, split
from gnd2rdf.record import MARK, NON_SORT_BEGIN, NON_SORT_END, Subfield

Fields = list[tuple[str, str]]
Form = Callable[[Entry, str], Fields]

# @ marks the first word that sorts. Within a word, or before a space, it is an @.
_SORTING_MARK = re.compile(r"""(\x1f[abtpPY])((?:[^\x1f@]*[ '’ʾʿ"„»«(\[.-])?)@(?=[^\x1f ])""")
_CHANGE = re.compile(r"\x1f0[^:\x1f]*:(\d\d)-(\d\d)-(\d\d)(?:\x1ft(\d\d):(\d\d):(\d\d))?")
_TABLE_NUMBER = re.compile(r"\x1fcT(\w+)--")
_PERSONAL_PARTS = {"n": "b", "l": "c"}


def _copy(entry: Entry, content: str) -> Fields:
    for old, new in entry.renames.items():
        if MARK + old in content:
            content = (
                content.replace(MARK + old, MARK + new) if new else re.sub(f"\x1f{old}[^\x1f]*", "", content)
            )
    return [(entry.marc_tag, entry.indicators + content + entry.additions)] if content else []


def _name(entry: Entry, content: str) -> Fields:
    if "@" in content:
        content = _SORTING_MARK.sub(f"\\1{NON_SORT_BEGIN}\\2{NON_SORT_END}", content)
    return _copy(entry, content)


def _person(entry: Entry, content: str) -> Fields:
    return _personal_name(entry, "", split(content), "0")


def _personal_name(entry: Entry, start: str, subfields: Iterable[Subfield], indicator: str) -> Fields:
    """`indicator` is for a name in one piece; one with a surname has 1."""
    name = forename = prefix = rest = ""
    for code, value in subfields:
        if code == "a" or code == "P" or code == "8":
            name = value.strip()
            indicator = "1" if code == "a" or (code == "8" and ", " in name) else indicator
        elif code == "d":
            forename = value.strip()
        elif code == "c":
            prefix = f" {NON_SORT_BEGIN}{value.strip()}{NON_SORT_END}"
        else:
            rest += MARK + _PERSONAL_PARTS.get(code, code) + value
    name = f"{name}, {forename}" if name and forename else name or forename
    return [
        (tag, indicator + content[1:]) for tag, content in _name(entry, f"{start}{MARK}a{name}{prefix}{rest}")
    ]


def _person_link(entry: Entry, content: str) -> Fields:
    identifiers, subfields, types = link(content)
    return _personal_name(entry, identifiers, subfields, "3" if "pif" in types else "0")


def _linked(entry: Entry, identifiers: str, subfields: Iterable[Subfield]) -> Fields:
    name = "".join(MARK + ("a" if code == "8" else code) + value for code, value in subfields)
    return _name(entry, identifiers + name)


def _link(entry: Entry, content: str) -> Fields:
    identifiers, subfields, _ = link(content)
    return _linked(entry, identifiers, subfields)


def _work_link(entry: Entry, content: str) -> Fields:
    """The title is in `$t`, or in `$a` after a display of its creator."""
    identifiers, subfields, _ = link(content)
    codes = [code for code, _ in subfields]
    title = "t" if "t" in codes else "a" if codes[:1] in (["8"], ["P"]) and "a" in codes else ""
    if title:
        start = codes.index(title)
        creator = [("a", value) for code, value in subfields[:start] if code in "8aP"]
        subfields = [*creator[:1], ("t", subfields[start][1]), *subfields[start + 1 :]]
    return _linked(entry, identifiers, subfields)


def _body_link(entry: Entry, content: str) -> Fields:
    """In a title, this field serves conferences too. In an old name `$c` and `$x` are qualifiers."""
    identifiers, subfields, types = link(content)
    if any(each.startswith("Tf") for each in types) or any(code == "d" for code, _ in subfields):
        entry = entry._replace(marc_tag=entry.marc_tag[0] + "11", renames={"e": "", "b": "e"})
    else:
        entry = entry._replace(renames={"c": "g", "x": "g"})
    return _linked(entry, identifiers, subfields)


def _split(entry: Entry, content: str) -> Fields:
    kind = next((text for code, text in entry.renames.items() if ("a", code) in split(content)), None)
    identifiers = link(content).identifiers
    return [(entry.marc_tag, f"  {MARK}i{kind or entry.renames['s']}{identifiers}")]


def _status(entry: Entry, content: str) -> Fields:
    return [(entry.marc_tag, f"  {MARK}iLoeschung")] if dict(split(content)).get("a") in ("d", "zd") else []


def _date(entry: Entry, content: str) -> Fields:
    subfields = split(content)
    first = {code: value.strip() for code, value in subfields}
    rest = "".join(MARK + code + value for code, value in subfields if code not in "abcd")
    texts = [f"{first.get('a', '')}-{first.get('b', '')}"] if "a" in first or "b" in first else []
    texts += [first["c"]] if "c" in first else []
    texts += [f"ca. {first['d']}"] if "d" in first else []
    return [(entry.marc_tag, f"  {MARK}a{text}{rest}") for text in texts or [""]]


def _change(entry: Entry, content: str) -> Fields:
    if not (found := _CHANGE.match(content)):
        return [(entry.marc_tag, content.replace(MARK, "$"))]
    day, month, year, *time = found.groups("00")
    # The catalogue's oldest dates are from the 1970s.
    return [(entry.marc_tag, f"{19 if year >= '70' else 20}{year}{month}{day}{''.join(time)}.0")]


def _type(entry: Entry, content: str) -> Fields:
    code = content[2:].strip()
    return [(entry.marc_tag, f"  {MARK}b{code[1:2]}{MARK}2gndgen"), ("042", f"  {MARK}agnd{code[2:3]}")]


def _control(entry: Entry, content: str) -> Fields:
    return [(entry.marc_tag, content[2:].partition(MARK)[0].strip().upper())]


def _number(entry: Entry, content: str) -> Fields:
    first = dict(split(content))
    is_gnd = first.get("a", "gnd").strip() == "gnd"
    return [(entry.marc_tag, f"  {MARK}a(DE-588){first.get('0', '')}")] if is_gnd else []


def _former_number(entry: Entry, content: str) -> Fields:
    first = dict(split(content))
    source = first.get("a", "")
    return [(entry.marc_tag, f"  {MARK}z({entry.renames.get(source, source)}){first.get('0', '')}")]


def _dewey(entry: Entry, content: str) -> Fields:
    content = _TABLE_NUMBER.sub(f"{MARK}z\\1{MARK}c", content).replace(f"{MARK}c", f"{MARK}a")
    return [(entry.marc_tag, entry.indicators + content)]


def _gender(entry: Entry, content: str) -> Fields:
    codes = [entry.renames.get(value.strip(), "0") for code, value in split(content) if code == "a"]
    return [(entry.marc_tag, "  " + "".join(f"{MARK}a{code}" for code in codes))]


FORMS: dict[str, Form] = {
    "": lambda entry, content: [],
    "copy": _copy,
    "name": _name,
    "person": _person,
    "link": _link,
    "person link": _person_link,
    "work link": _work_link,
    "body link": _body_link,
    "split link": _split,
    "status": _status,
    "date": _date,
    "change": _change,
    "type": _type,
    "control": _control,
    "number": _number,
    "former number": _former_number,
    "dewey": _dewey,
    "gender": _gender,
}
