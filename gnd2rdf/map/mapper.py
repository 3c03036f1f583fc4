"""Applies the rules to a record."""

from collections.abc import Sequence
from functools import cache, lru_cache
from operator import itemgetter

from gnd2rdf.errors import RecordError
from gnd2rdf.map import identifiers, lifecycle, names, relations, values
from gnd2rdf.map.about import about
from gnd2rdf.map.classes import ENTITY_TYPES, HEADING_TAGS, classify
from gnd2rdf.map.dates import dates
from gnd2rdf.map.field_rules import Context, FieldRule, Statements, TagRule, for_each, for_each_cached
from gnd2rdf.map.geometry import geometry
from gnd2rdf.map.notes import Notes, Unused
from gnd2rdf.map.profiles import Profile
from gnd2rdf.map.titles import describe_title
from gnd2rdf.numbers import check_character
from gnd2rdf.problems import RecordWarning
from gnd2rdf.rdf.record_graph import RecordGraph, Statement
from gnd2rdf.rdf.terms import TYPE, gnd_term, literal
from gnd2rdf.record import Field, Record

_NAME_FIELDS = ("00", "10", "11", "30", "50", "51")
_RULES: dict[str, FieldRule] = {
    **{f"4{kind}": names.variant_name for kind in _NAME_FIELDS},
    **{f"7{kind}": names.other_heading for kind in _NAME_FIELDS},
    **dict.fromkeys(relations.RELATION_TAGS, relations.relation),
    **dict.fromkeys(relations.PLAIN_LINKS, relations.plain_link),
    "070A": names.exile_archive_name,
    "083": identifiers.dewey_class,
    "375": values.gender,
    "382": values.medium_of_performance,
    "880": names.other_script,
}
_CACHED_TAGS = {"260", "375", "380", "382", "510", "550", "551"}
# Fields that `describe` reads itself, since they bear on the whole record.
_WHOLE_RECORD_TAGS = {"001", "003", "005", "008", "034", "035", "040", "042", "075", "079", "682"}
_unused = lru_cache(1024)(Unused)


def describe(record: Record, profile: Profile, notes: Notes, title_base: str = "") -> RecordGraph:
    """Raises RecordError if the record cannot be described at all."""
    contents = record.by_tag
    number = record.number
    if not number and not record.is_authority:
        return describe_title(record, contents, profile, title_base, notes)
    if not number:
        where = "field 035 (007K) is missing" if record.pica else "neither 035 $a (DE-588) nor 024 gives one"
        raise RecordError(f"has no GND number: {where}")
    if number[-1] != (expected := check_character(number)):
        notes.append(
            RecordWarning("035", f"the GND number should end in {expected}", "used as it is", "checkDigit")
        )
    elif len(number) < 9 and "-" not in number:
        notes.append(
            RecordWarning("035", "the GND number seems to be cut off", "used as it is", "checkDigit")
        )
    head: list[Statement]
    if kind := lifecycle.ending(record.leader, contents):
        head = [lifecycle.DELETED] if kind == lifecycle.DELETION else []
        body = list(lifecycle.changes(contents, kind, notes))
        if not head and not any(predicate == lifecycle.CANONICAL_URI for predicate, _ in body):
            raise RecordError("is a redirect that names no GND number as its target", "682")
    else:
        kind, head, body = _entity(profile, number, contents, notes)
    body += identifiers.former_numbers(number, contents.get("035", []), notes)
    # By predicate, so that the order of a record's fields does not show.
    body.sort(key=itemgetter(0))
    statements = tuple(dict.fromkeys(head + body))
    return RecordGraph(gnd_term(number), kind, statements, about(contents, notes))


def _entity(
    profile: Profile, number: str, contents: dict[str, list[str]], notes: Notes
) -> tuple[str, list[Statement], list[Statement]]:
    """The kind, the statements that a reader looks for first, and the others."""
    entity, classes = classify(contents, notes)
    context, rules = _compiled(profile, entity.kind)
    head: list[Statement] = [(TYPE, each) for each in classes]
    head.append(("gndo:gndIdentifier", literal(number)))
    body: list[Statement] = []
    headings = []
    for tag, own_contents in contents.items():
        if tag in _WHOLE_RECORD_TAGS:
            continue
        if tag in rules:
            body += rules[tag](own_contents, notes)
        elif tag in HEADING_TAGS:
            headings += [(tag, content) for content in own_contents]
        else:
            notes += [_unused(tag)] * len(own_contents)
    if headings:
        head += names.preferred_name(context, *headings[0], notes)
        if entity.kind == "work":
            body += relations.unrelated_creator(context, Field(*headings[0], profile.normal_form), contents)
    else:
        notes.append(RecordWarning("1XX", "is missing", "the entity has no preferred name"))
    for tag, content in headings[1:]:
        notes.append(RecordWarning(tag, "is a second heading", "kept as a variant name"))
        body += names.variant_name(context, Field(tag, content, profile.normal_form), notes)
    if "034" in contents:
        body += geometry(context, contents, classes, notes)
    if "682" in contents:
        body += lifecycle.changes(contents, entity.kind, notes)
    if profile.gender_not_known and entity.kind == "person" and "375" not in contents:
        body.append(("gndo:gender", values.GENDERS["0"]))
    return entity.kind, head, body


@cache
def _compiled(profile: Profile, kind: str) -> tuple[Context, dict[str, TagRule]]:
    context = Context(profile, ENTITY_TYPES[kind])
    rules = {
        tag: (for_each_cached if tag in _CACHED_TAGS else for_each)(rule, context, tag)
        for tag, rule in _RULES.items()
    }
    rules |= {tag: values.values(context, tag) for tag in values.VALUE_RULES}
    rules |= {
        "024": identifiers.standard_identifiers(context),
        "400": names.personal_variants(context),
        "548": dates(context),
        "670": identifiers.homepages(context),
    }
    if profile.occupation_sequence:
        subjects = rules["550"]

        def with_sequence(contents: Sequence[str], notes: Notes) -> Statements:
            return relations.as_sequence(subjects(contents, notes))

        rules["550"] = with_sequence
    return context, rules
