"""Maps title (bibliographic) records: their links to the GND, and enough data to identify the title."""

import re
from operator import itemgetter
from typing import Final
from urllib.parse import quote

from gnd2rdf.errors import RecordError
from gnd2rdf.map.calendar import typed_date
from gnd2rdf.map.field_rules import Statements
from gnd2rdf.map.headings import heading, marked
from gnd2rdf.map.identifiers import web_link
from gnd2rdf.map.lifecycle import DELETION, DEPRECATED
from gnd2rdf.map.links import link_target
from gnd2rdf.map.notes import Notes, Unused
from gnd2rdf.problems import RecordWarning, quoted
from gnd2rdf.rdf.record_graph import Node, RecordGraph, Statement
from gnd2rdf.rdf.terms import Term, expanded, in_namespace, iri, literal, typed
from gnd2rdf.record import DNB, Field, Record
from gnd2rdf.rules.profiles import Profile
from gnd2rdf.rules.ruleset import Rules

TITLE: Final = "title"
# A DNB subject group (Sachgruppe) based on the Dewey classification, such as 830 or B.
SUBJECT_GROUP: Final = re.compile(r"[0-9]{3}(?:\.[0-9]+)?|[A-Z]")

# The default role by the tag's first digit: main entry (1XX) or added entry (7XX).
_ROLES: Final = {"1": "dcterms:creator", "7": "dcterms:contributor"}
_AGENT_TAGS: Final = ("100", "110", "111", "700", "710", "711")
# The serials database ZDB shares DNB's record numbers.
_DNB_CATALOGUES: Final = (DNB, "DE-600")
_IDN: Final = re.compile(r"[0-9]{8,9}[0-9X]")
# A MARC relator code, alone or in its URI.
_RELATOR: Final = re.compile(r"(?:https?://id\.loc\.gov/vocabulary/relators/)?([a-z]{3})")
_YEAR: Final = re.compile(r"(?<![0-9])[12][0-9]{3}(?![0-9])")


def describe_title(
    record: Record, rules: Rules, profile: Profile, title_base: str, notes: Notes
) -> RecordGraph:
    """Maps a title record and returns its graph. Raises RecordError if it has no IRI or nothing to map.

    A deleted record gives only `owl:deprecated`.
    """
    contents = record.by_tag

    def fields(*tags: str) -> list[Field]:
        return [Field(tag, content, profile.normal_form) for tag in tags for content in contents.get(tag, [])]

    subject = title_subject(record, profile, title_base)
    if record.leader[5:6] == "d":
        return RecordGraph(subject, DELETION, (DEPRECATED,))
    head: list[Statement] = []
    if title := _title(fields("245", "246"), fields("490")):
        head.append(("dc:title", literal(marked(title).rstrip(" /:;="))))
    years = [contents.get("008", [""])[0][7:11], *(each.first.get("c", "") for each in fields("264", "260"))]
    if year := next(filter(None, map(_YEAR.search, years)), None):
        head.append(
            ("dcterms:issued", (profile.dates == "typed" and typed_date(year[0])) or literal(year[0]))
        )
    body = [statement for field in fields(*_AGENT_TAGS) for statement in _agent(rules, field, notes)]
    body += [
        statement for field in fields("082", "083", "084") for statement in _subject_groups(field, notes)
    ]
    if not head and not body:
        raise RecordError("is a title record with neither a title, a year nor a creator")
    body.sort(key=itemgetter(0))
    return RecordGraph(subject, TITLE, tuple(dict.fromkeys(head + body)))


def _title(titles: list[Field], sets: list[Field]) -> str:
    """Returns the title. For a volume without one, it returns the title of its set (490) and its number."""
    main_titles = [each.first["a"] for each in titles if "a" in each.first]
    parts = [each.first.get("a") for each in sets[:1]] + [each.first.get("n") for each in titles]
    return main_titles[0] if main_titles else ". ".join(filter(None, parts))


def title_subject(record: Record, profile: Profile, title_base: str) -> Term:
    """Returns the title's IRI: from its IDN, from its own URI, or under `title_base`.

    Raises RecordError if there is no IRI.
    """
    contents, form = record.by_tag, profile.normal_form
    identifiers = [Field(tag, content, form) for tag in ("016", "024") for content in contents.get(tag, [])]
    control_number = contents.get("001", [""])[0].strip()
    catalogue = contents.get("003", [""])[0].strip()
    if not catalogue and record.pica and not title_base:
        catalogue = DNB
    if catalogue in _DNB_CATALOGUES:
        # A library's copy of DNB's record may have its own number in 001, and the IDN in 016.
        dnb_numbers = [each.first.get("a", "") for each in identifiers if each.first.get("2") == DNB]
        if idn := next(filter(_IDN.fullmatch, [*dnb_numbers, control_number.upper()]), None):
            return f"<https://d-nb.info/{idn}>"
    for field in identifiers:
        link = web_link(field.first.get("a", "")) if field.first.get("2") == "uri" else None
        if link and "//d-nb.info/" not in expanded(link):
            return link
    if not control_number:
        raise RecordError(
            f"is a title record without a number: field {'0100 (003@)' if record.pica else '001'} is missing"
        )
    if catalogue == DNB:
        raise RecordError(f"is a title record, and {quoted(control_number)} is not an IDN")
    if title_base and (link := iri(title_base + quote(control_number, safe="", errors="replace"))):
        return link
    raise RecordError(
        "is a title of another catalogue than DNB's and has no URI of its own; give --title-base"
    )


def _agent(rules: Rules, field: Field, notes: Notes) -> Statements:
    """Maps a creator or contributor (1XX, 7XX) to one statement for each role.

    A field with a title (`$t`) names a work, and is not mapped.
    """
    if "t" in field.first:
        notes.append(Unused(f"{field.tag} for a work in a title"))
        return []
    agent: Term | Node = link_target(field, notes)
    if not agent:
        text, parts = heading(field, rules)
        if not text:
            notes.append(Unused(f"{field.tag} without a name in a title"))
            return []
        agent = (("rdfs:label", literal(text)), *parts)
    roles = []
    for code in field.values("4"):
        if found := _RELATOR.fullmatch(code):
            roles.append(in_namespace("relators", found[1]))
        else:
            notes.append(RecordWarning(field.tag, f"{quoted(code)} is not a relator code", "left out"))
    return [(role, agent) for role in roles or [_ROLES[field.tag[0]]]]


def _subject_groups(field: Field, notes: Notes) -> Statements:
    """Maps DNB's subject groups in a classification field (082, 083 or 084) to `dc:subject`."""
    groups = [each.strip() for value in field.values("a") for each in value.split(";")]
    if not field.first.get("2", "").endswith("sdnb"):
        return []
    notes += [
        Unused("subject group that is not of the DDC") for each in groups if not SUBJECT_GROUP.fullmatch(each)
    ]
    return [
        ("dc:subject", typed(each, "dnbt:ddc-subject-category"))
        for each in groups
        if SUBJECT_GROUP.fullmatch(each)
    ]
