"""The table that leads from PICA3 to PICA+, and from PICA+ to MARC."""

import re
from dataclasses import dataclass

from gnd2rdf.tables import Row, compiled


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """A row of mappings/pica.tsv, where the columns are explained."""

    pica3_tags: tuple[str, ...]
    tag: str
    first: str
    marc_tag: str
    indicators: str
    form: str
    drops: re.Pattern[str] | None
    renames: dict[str, str]
    additions: str

    @property
    def is_of_titles(self) -> bool:
        return any(len(tag) == 4 for tag in self.pica3_tags)


def entry(row: Row) -> Entry:
    start, _, end = row["pica3"].partition("-")
    tags = [str(tag) for tag in range(int(start), int(end) + 1)] if end else filter(None, [start])
    changes = row["subfields"].split()
    if wrong := [each for each in changes if each[0] != "+" and ">" not in each]:
        raise ValueError(f'"{wrong[0]}" neither renames (a>c), drops (a>) nor adds (+2gnd) a subfield')
    pairs = [each.partition(">")[::2] for each in changes if each[0] != "+"]
    drops = subfields_pattern("".join(old for old, new in pairs if not new))
    renames = {old: new for old, new in pairs if new}
    additions = "".join(f"\x1f{each[1:]}" for each in changes if each[0] == "+")
    indicators = row["indicators"].replace("#", " ").ljust(2)
    return Entry(
        tuple(tags),
        row["pica+"],
        row["first"],
        row["marc"],
        indicators,
        row["form"],
        drops,
        renames,
        additions,
    )


def subfields_pattern(codes: str) -> re.Pattern[str] | None:
    return re.compile(f"\x1f[{re.escape(codes)}][^\x1f]*") if codes else None


BY_PICA3_TAG = {tag: each for each in compiled("pica.tsv", entry) for tag in each.pica3_tags}
