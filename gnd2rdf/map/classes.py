"""What kind of entity a record describes, and its classes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from gnd2rdf.errors import RecordError
from gnd2rdf.map.notes import Notes, Unused
from gnd2rdf.rdf.terms import Term, name
from gnd2rdf.record import Field
from gnd2rdf.tables import Row, compiled

Contents = Mapping[str, Sequence[str]]


@dataclass(frozen=True, slots=True)
class EntityType:
    letter: str
    kind: str
    heading: str
    general_class: Term
    preferred_name: Term
    variant_name: Term

    @property
    def column(self) -> str:
        """The letter under which the tables of relations and dates list this type."""
        return "p" if self.letter == "n" else self.letter


def _entity_type(row: Row) -> EntityType:
    terms = map(name, (row["class"], row["preferred name"], row["variant name"]))
    return EntityType(row["type"], row["kind"], row["heading"], *terms)


ENTITY_TYPES = {each.kind: each for each in compiled("record-types.tsv", _entity_type)}
_BY_LETTER = {each.letter: each for each in reversed(ENTITY_TYPES.values())}
_BY_HEADING = {each.heading: each for each in ENTITY_TYPES.values() if each.heading}


def _entity_code(row: Row) -> tuple[str, tuple[EntityType, Term]]:
    if row["kind"] not in ENTITY_TYPES:
        raise ValueError(f'record-types.tsv has no kind "{row["kind"]}"')
    return row["code"], (ENTITY_TYPES[row["kind"]], name(row["class"]))


ENTITY_CODES = dict(compiled("entity-codes.tsv", _entity_code))
HEADING_TAGS = tuple(_BY_HEADING)


def record_letters(text: str) -> list[str]:
    """The `records` cell of a table."""
    if unknown := set(text.split()) - set(_BY_LETTER):
        raise ValueError(f'record-types.tsv has no type "{min(unknown)}"')
    return text.split()


def classify(contents: Contents, notes: Notes) -> tuple[EntityType, tuple[Term, ...]]:
    entity, classes, unknown = _coded(*contents.get("075") or contents.get("079", ()))
    notes += unknown
    entity = entity or _by_heading(contents)
    return entity, classes or (entity.general_class,)


@lru_cache(maxsize=1024)
def _coded(*contents: str) -> tuple[EntityType | None, tuple[Term, ...], list[Unused]]:
    """What 075, or before 2017 079, says."""
    letter = ""
    codes = []
    for content in contents:
        field = Field("075", content)
        if field.first.get("2") == "gndspec":
            codes += field.values("b")
        elif field.first.get("2", "gndgen") == "gndgen":
            letter = letter or field.first.get("b", "")
            codes += field.values("v")
    known = [ENTITY_CODES[code] for code in codes if code in ENTITY_CODES]
    entity = _BY_LETTER.get(letter) or (known[0][0] if known else None)
    if entity and entity.kind == "person" and "pif" in codes:
        entity = ENTITY_TYPES["family"]
    classes = () if letter == "n" else tuple(term for _, term in known)
    return entity, classes, [Unused(f"entity code {code}") for code in codes if code not in ENTITY_CODES]


def _by_heading(contents: Contents) -> EntityType:
    for tag, entity in _BY_HEADING.items():
        if tag in contents:
            field = Field(tag, contents[tag][0])
            if "t" in field.first:
                return ENTITY_TYPES["work"]
            if tag == "100" and field.indicator == "3":
                return ENTITY_TYPES["family"]
            if tag == "100" and contents.get("008", [""])[0][32:33] == "b":
                return ENTITY_TYPES["name"]
            return entity
    raise RecordError("has neither a record type (075) nor a heading (1XX)")
