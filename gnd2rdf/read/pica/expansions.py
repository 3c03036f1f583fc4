"""Links. `$9` holds the target's IDN, and the system adds an expansion: its number and name, or a display."""

import re
from typing import NamedTuple

from gnd2rdf.record import MARK, Subfield

_DISPLAY_END = re.compile(
    r" ?\[T[a-z][0-9a-z]{0,2}\].*| ?; ID: gnd/(?P<number>[0-9X-]+).*| ?\*[^*]*\*(?= ;|$)"
)
_CONTROL_CODES = frozenset("VAEGBCDF")


class Link(NamedTuple):
    # The `$0` subfields, as MARC has them.
    identifiers: str
    # The name, and what the field says of the relation.
    subfields: list[Subfield]
    # The target's record type and entity codes, such as "Tp1" and "pif", where the expansion has them.
    types: list[str]


def split(content: str) -> list[Subfield]:
    return [(each[0], each[1:]) for each in content.split(MARK) if each]


def link(content: str) -> Link:
    """A work's expansion has its creator first, so the last number counts."""
    idn = number = ""
    source = "gnd"
    subfields: list[Subfield] = []
    types: list[str] = []
    for code, value in split(content):
        if code == "9" or (code == "6" and not idn):
            idn = value.strip().upper()
        elif code == "8":
            for found in _DISPLAY_END.finditer(value):
                number = found["number"] or number
            display = _DISPLAY_END.sub("", value)
            subfields += split(
                display.replace("$", MARK) if display[:1] == "$" else "8" + display.replace("$", MARK)
            )
        elif code == "7":
            number = value.removeprefix("gnd/") if value.startswith("gnd/") else ""
            types = [value]
        elif code == "0":
            number = value.strip() if source == "gnd" else ""
        elif code == "A":
            source = value
        elif code == "V":
            types.append(value)
        elif code not in _CONTROL_CODES:
            subfields.append((code, value))
    identifiers = (f"{MARK}0(DE-101){idn}" if idn else "") + (f"{MARK}0(DE-588){number}" if number else "")
    return Link(identifiers, subfields, types)
