"""The profiles: two ways of saying what a record says."""

from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from gnd2rdf.errors import Gnd2RdfError
from gnd2rdf.tables import settings
from gnd2rdf.text import NormalForm

DEFAULT_PROFILE = "gndo"
PROFILE_NAMES = ("gndo", "dnb")


@dataclass(frozen=True, eq=False)
class Profile:
    """The settings are explained in mappings/profiles.toml."""

    name: str
    normal_form: NormalForm
    labels: bool
    occupation_sequence: bool
    relationships: Literal["full", "dnb"]
    unlinked_nodes: bool
    dates: Literal["typed", "dnb"]
    coordinates: Literal["wkt", "dnb"]
    gender_not_known: bool
    other_headings_as_variants: bool
    left_out: list[str]
    spellings: dict[str, str] = field(default_factory=dict)


@cache
def profile_named(name: str) -> Profile:
    if name not in PROFILE_NAMES:
        raise Gnd2RdfError(f'there is no profile "{name}"; choose from {", ".join(PROFILE_NAMES)}')
    try:
        return Profile(name, **settings("profiles.toml")[name])
    except (KeyError, TypeError) as error:
        raise Gnd2RdfError(f"mappings/profiles.toml: [{name}]: {error}") from None
