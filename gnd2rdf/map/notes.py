"""What the rules have to say besides triples."""

from typing import NamedTuple


class Doubt(NamedTuple):
    """A value that is wrong or doubtful, and what was done with it."""

    field: str
    cause: str
    remedy: str
    # The rule under which validation reports it.
    rule: str = "value"


class Unused(str):
    """A field or code that no rule used."""

    __slots__ = ()


class Unresolved(NamedTuple):
    """A link that has only an IDN."""

    idn: str


Notes = list[Doubt | Unused | Unresolved]
