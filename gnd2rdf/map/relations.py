"""Relations to other entities (5XX, 260, 380)."""

import unicodedata
from typing import NamedTuple

from gnd2rdf.map.calendar import date_or_text
from gnd2rdf.map.classes import Contents, record_letters
from gnd2rdf.map.field_rules import Context, Statements
from gnd2rdf.map.headings import Name, creator, full_heading
from gnd2rdf.map.links import link_target, relation_codes
from gnd2rdf.map.notes import Notes, Unused
from gnd2rdf.rdf.record_graph import Node, Statement
from gnd2rdf.rdf.terms import TYPE, Term, literal, name
from gnd2rdf.record import Field
from gnd2rdf.tables import Row, compiled

RELATION_TAGS = ("500", "510", "511", "530", "550", "551")
OCCUPATION = "gndo:professionOrOccupation"
PLAIN_LINKS = {"260": "gndo:complexSeeReferenceSubject", "380": "gndo:formOfWorkAndExpression"}


class Relation(NamedTuple):
    property: Term
    unlinked: Term


def _relations(row: Row) -> dict[tuple[str, str, str], Relation]:
    if unknown := set(row["fields"].split()) - {*RELATION_TAGS, "family"}:
        raise ValueError(f"{min(unknown)} is not a field for relations")
    rule = Relation(*(row[column] and name(row[column]) for column in Relation._fields))
    return {
        (letter, tag, row["code"]): rule
        for letter in record_letters(row["records"])
        for tag in row["fields"].split()
    }


RELATIONS = {key: rule for each in compiled("relations.tsv", _relations) for key, rule in each.items()}
_AGRELON = {
    unicodedata.normalize(form, remark): term
    for remark, term in compiled("remarks.tsv", lambda row: (row["remark"], name(row["property"])))
    for form in ("NFC", "NFD")
}
_PERSONAL = (
    "gndo:acquaintanceshipOrFriendship",
    "gndo:familialRelationship",
    "gndo:professionalRelationship",
)


def relation_for(column: str, field: Field, code: str) -> Relation | None:
    if "t" in field.first:
        return RELATIONS.get((column, "530", code))
    family = (
        RELATIONS.get((column, "family", code)) if field.tag == "500" and field.indicator == "3" else None
    )
    return family or RELATIONS.get((column, field.tag, code))


def relation(context: Context, field: Field, notes: Notes) -> Statements:
    column = context.entity.column
    target = link_target(field, notes)
    statements: list[Statement] = []
    for code in relation_codes(field) or [""]:
        rule = relation_for(column, field, code)
        if not rule:
            notes.append(Unused(f"{field.tag} $4 {code} in T{column}" if code else f"{field.tag} without $4"))
            rule = relation_for(column, field, "rela") or Relation("gndo:relatedTerm", "")
        link = _link(context, field, rule, target)
        if not link:
            notes.append(Unused(f"{field.tag} without a link"))
            continue
        statements.append(link)
        if context.profile.relationships == "dnb":
            statements += _dnb_relationship(field, link) if column == "p" else ()
        elif "v" in field.first or "Z" in field.first:
            statements += _relationship(field, link)
    return statements


def plain_link(context: Context, field: Field, notes: Notes) -> Statements:
    """A field that has one property whatever the record."""
    link = _link(context, field, Relation(PLAIN_LINKS[field.tag], ""), link_target(field, notes))
    if not link:
        notes.append(Unused(f"{field.tag} without a link"))
    return [link] if link else ()


def unrelated_creator(context: Context, field: Field, contents: Contents) -> Statements:
    """The creator in a work's heading, in the rare record where no 5XX names them too."""
    form = context.profile.normal_form
    related = (Field(tag, content, form) for tag in RELATION_TAGS for content in contents.get(tag, ()))
    if "t" not in field.first or any(each.first.get("a") == field.first.get("a") for each in related):
        return ()
    node = name_node(context, creator(field))
    return [("gndo:creator", node)] if node else ()


def name_node(context: Context, found: Name) -> Node:
    """An entity that is known by its name alone."""
    text, parts = found
    return (("rdfs:label", literal(text)), *parts) if text and context.profile.unlinked_nodes else parts


def as_sequence(statements: Statements) -> Statements:
    """Gather the linked occupations in an rdf:Seq."""
    members = [(f"rdf:_{place}", value) for place, value in enumerate(_occupations(statements), 1)]
    others = [statement for statement in statements if statement[0] != OCCUPATION]
    return [*others, (OCCUPATION, ((TYPE, "rdf:Seq"), *members))] if members else others


def _occupations(statements: Statements) -> list[Term | Node]:
    return [value for predicate, value in statements if predicate == OCCUPATION]


def _link(context: Context, field: Field, rule: Relation, target: Term) -> Statement | None:
    if target and rule.property:
        return rule.property, target
    found = full_heading(field)
    if rule.unlinked:
        return (rule.unlinked, literal(found[0])) if found[0] else None
    node = name_node(context, found)
    return (rule.property, node) if node else None


def _kinship(field: Field, link: Statement) -> list[Statement]:
    if link[0] not in _PERSONAL:
        return []
    return [(_AGRELON[remark], link[1]) for remark in field.values("v") if remark in _AGRELON]


def _relationship(field: Field, link: Statement) -> Statements:
    kinship = _kinship(field, link)
    node: list[Statement] = [(TYPE, "gndo:Relationship"), link]
    node += [each for each in kinship if type(each[1]) is str]
    node += [("gndo:functionOrRoleAsLiteral", literal(remark)) for remark in field.values("v")]
    node += [("gndo:associatedDate", date_or_text(period)) for period in field.values("Z")]
    return [*kinship, ("gndo:hasRelationship", tuple(dict.fromkeys(node)))]


def _dnb_relationship(field: Field, link: Statement) -> Statements:
    """DNB writes a node for each person related to a person, and loses the target of an unlinked one."""
    if field.tag != "500" or "t" in field.first:
        return ()
    links = [link] if type(link[1]) is str else []
    if "v" not in field.first:
        return [("gndo:hasRelation", (link,))] if links else ()
    if kinship := _kinship(field, link):
        kinship = kinship if links else []
        return [*kinship, ("gndo:hasRelation", ((TYPE, "gndo:Relationship"), *kinship))]
    remarks = [("gndo:functionOrRoleAsLiteral", literal(remark)) for remark in field.values("v")]
    return [("gndo:hasRelation", ((TYPE, "gndo:Relationship"), *links, *remarks))]
