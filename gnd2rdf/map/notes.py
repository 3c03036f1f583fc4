"""What the rules have to say besides triples."""

from typing import NamedTuple

from gnd2rdf.problems import RecordWarning


class Unused(str):
    """A field or code that no rule used."""

    __slots__ = ()


class Unresolved(NamedTuple):
    """A link that has only an IDN."""

    idn: str


Notes = list[RecordWarning | Unused | Unresolved]
