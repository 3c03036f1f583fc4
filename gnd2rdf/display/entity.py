"""Reads a stored entity for display. The other modules of this package build on `EntityView`."""

from dataclasses import replace
from functools import cached_property

from gnd2rdf.errors import DamagedRecordError
from gnd2rdf.map.citation import creator_names
from gnd2rdf.map.headings import full_heading, heading
from gnd2rdf.map.links import link_target
from gnd2rdf.names.folding import without_hyphens, words
from gnd2rdf.query.linked_names import names_in_links
from gnd2rdf.query.types import with_superclasses
from gnd2rdf.rdf.terms import TYPE, Term, readable
from gnd2rdf.record import Field, subfield_test
from gnd2rdf.rules.profiles import DEFAULT_PROFILE, Profile
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.rules.schemas import ENTITY_KINDS
from gnd2rdf.store.concepts import stored_hierarchy
from gnd2rdf.store.indexing import index_profile
from gnd2rdf.store.name_columns import search_terms
from gnd2rdf.store.queries import Entity, Store

# The relation codes of an occupation, a creator, a seat and a broader term. They tell namesakes apart best.
_is_distinctive = subfield_test("4", "ber[cu]|aut1|kom1|kue1|ort[av]|ob(?:al|ge|in|pa)")


class EntityView:
    """A stored entity with its source record and its graph. Raises DamagedRecordError if it is unreadable."""

    def __init__(self, store: Store, rules: Rules, entity: Entity, profile: Profile | None = None) -> None:
        self.store = store
        self.rules = rules
        self.entity = entity
        stored = store.stored(entity)
        self.record = stored.record(rules)
        profile = profile or index_profile()
        self.graph = stored.description(rules, profile, None, self.record)
        if profile.is_skos:
            self.graph = stored_hierarchy(store, rules, profile).without_clashes(self.graph)

    @cached_property
    def _names_in_links(self) -> dict[Term, str]:
        return names_in_links(self.rules, self.record)

    def linked(self, term: Term) -> tuple[str, Entity | None]:
        """Returns the name of a linked entity, and its record if the store has one with a name.

        Without a record, the name is the one in this entity's link, or else the GND number.
        """
        target = self.store.follow(term[4:])[1]
        if target and target.label:
            return target.label, target
        return self._names_in_links.get(term) or term[4:], None

    @property
    def types(self) -> list[str]:
        """The names of its classes, with their superclasses."""
        kind = self.graph.kind
        classes = [str(value) for predicate, value in self.graph.statements if predicate == TYPE]
        return with_superclasses(self.rules, kind, classes) if kind in ENTITY_KINDS else classes


def with_creator(store: Store, rules: Rules, entity: Entity) -> Entity:
    """Returns an entity with the label that pages show. For a work, that is "creator: title"."""
    try:
        creators = creator_names(rules, store.stored(entity).record(rules)) if entity.kind == "work" else []
    except DamagedRecordError:
        creators = []
    return entity._replace(label=f"{creators[0][0]}: {entity.label}") if creators else entity


def hint(store: Store, rules: Rules, entity: Entity) -> str:
    """Returns a few words that tell an entity from its namesakes in a list, such as its occupations."""
    try:
        fields = store.stored(entity).record(rules).fields
    except DamagedRecordError:  # the entity's own page reports that
        return ""
    distinctive = [
        Field(tag, content) for tag, content in fields if tag[:1] == "5" and _is_distinctive(content)
    ]
    names = []
    for field in distinctive[:3]:
        # The link may have a name that its target no longer has.
        target = store.follow(link[4:])[1] if (link := link_target(field, [])) else None
        names.append(
            (target and target.kind != "work" and target.label) or readable(full_heading(field, rules)[0])
        )
    return " · ".join(filter(None, names))


def matched_variant(store: Store, rules: Rules, entity: Entity, text: str) -> str:
    """Returns the variant name or term that has more of a query's words than the entity's name, if any."""
    starts = [f" {word}" for word in words(text)]

    def fit(name: str) -> tuple[int, int]:
        own = words(name)
        own += own if (joined := without_hyphens(name)) == name else words(joined)
        line = " " + " ".join(own)
        return sum([start in line for start in starts]), -len(own)

    if (label_fit := fit(entity.label)[0]) == len(starts):
        return ""
    try:
        record = store.stored(entity).record(rules)
    except DamagedRecordError:
        return ""
    fields = (
        Field(tag, content) for tag, content in record.fields if tag[0] == "4" or tag in ("700", "710", "751")
    )
    names = [readable(heading(each, rules)[0]) for each in fields] + search_terms(rules, record, entity.kind)
    best = max(names, key=fit, default="")
    return best if fit(best)[0] > label_fit else ""


def page_profile(rules: Rules, served: Profile) -> Profile:
    """Returns the profile that pages are built from: the default one, without the fields that are hidden.

    A field is hidden if the served profile leaves it out. If that derives from `dnb`, the library's own
    version of the default profile decides. If it derives from `skos`, both do.
    """
    own = served if served.base == DEFAULT_PROFILE else rules.profile(DEFAULT_PROFILE)
    return replace(index_profile(), left_out=own.left_out + (served.left_out if served.is_skos else []))
