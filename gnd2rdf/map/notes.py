"""What the rules have to say besides triples."""

from typing import NamedTuple

from gnd2rdf.problems import RecordWarning


class Unused(NamedTuple):
    """A field or code that no rule used. `what` is the text for the summary."""

    what: str
    # Set where the field needs a $4 code from the tables: its tag, and the code if it has one.
    tag: str = ""
    code: str = ""


def unknown_code(tag: str, code: str, letter: str = "") -> Unused:
    """The note for a `$4` code that is missing, or that the tables do not have for this record type."""
    if not code:
        return Unused(f"{tag} without $4", tag)
    return Unused(f"{tag} $4 {code}" + (letter and f" in T{letter}"), tag, code)


class Unresolved(NamedTuple):
    """A link that has only an IDN."""

    idn: str


Notes = list[RecordWarning | Unused | Unresolved]
