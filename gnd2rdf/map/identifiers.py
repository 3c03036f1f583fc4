"""Maps former numbers (035), identifiers in other authority files (024, 7XX), Dewey classes and URLs."""

import re
from functools import lru_cache
from typing import Final

from gnd2rdf.map.field_rules import Context, Statements
from gnd2rdf.map.links import relation_codes
from gnd2rdf.map.notes import Notes, Unused, unknown_code
from gnd2rdf.numbers import GND, complete_gnd_number, gnd_number
from gnd2rdf.problems import RecordWarning, quoted
from gnd2rdf.rdf.record_graph import Statement
from gnd2rdf.rdf.terms import Term, absolute_iri, gnd_term, iri, literal
from gnd2rdf.record import Field, subfield_finder
from gnd2rdf.rules.ruleset import Rules
from gnd2rdf.rules.schemas import Scheme

# The authority files that were merged into the GND: PND, GKD, SWD and the music titles of the DMA.
_PREDECESSOR_FILES: Final = ("(DE-588a)", "(DE-588b)", "(DE-588c)", "(DE-101c)")
# Finds the former numbers in a 035 field.
_former: Final = subfield_finder("z")
# An access date after a URL, such as " (Stand: 01.02.2020)".
_ACCESS_DATE: Final = re.compile(r"(?<! ) ++[(\[](?:Stand:? )?[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}[)\]]$")
# The source in front of an identifier, such as "(DLC)".
_ISIL: Final = re.compile(r"^\([^)]*\)")
# A Dewey number or range, perhaps from an auxiliary table, as in "2--43".
_DEWEY: Final = re.compile(r"(?:[1-6][A-C]?--)?[0-9]+(?:\.[0-9]+)?(?:[-:][0-9.]+)?")
# The alphabet of an ARK's check character, in the order of the values.
_ARK_DIGITS: Final = "0123456789bcdfghjkmnpqrstvwxz"


def former_numbers(number: str, contents: list[str], notes: Notes) -> Statements:
    """Returns the statements for the record's former numbers (035 `$z`). `number` is its current one."""
    statements: list[Statement] = []
    for content in contents:
        for former in _former(content):
            if former.startswith(_PREDECESSOR_FILES):
                statements.append(("gndo:oldAuthorityNumber", literal(former)))
            elif not (old := complete_gnd_number(former)) and gnd_number(former):
                notes.append(
                    RecordWarning("035", f"the former number {quoted(former)} is cut off", "left out")
                )
            elif not old:
                notes.append(Unused("035 $z of another authority file"))
            else:
                statements.append(("gndo:oldAuthorityNumber", literal(f"(DE-588){old}")))
                if old != number:
                    statements.append(("owl:sameAs", gnd_term(old)))
                    statements.append(("dnbt:deprecatedUri", literal(GND + old)))
    return statements


def standard_identifier(context: Context, field: Field, notes: Notes) -> Statements:
    """Maps one 024 field to `owl:sameAs`. A GND number gives no statement."""
    scheme, identifier = field.first.get("2", "").lower(), field.first.get("a", "")
    if scheme == "gnd" or gnd_number(identifier):
        return []
    if (
        link := _iri_in_scheme(context, scheme, identifier)
        or external_link(context, identifier)
        or external_link(context, field.first.get("0", ""))
    ):
        return [("owl:sameAs", link)]
    if scheme in context.rules.schemes or scheme == "uri":
        notes.append(
            RecordWarning("024", f"{quoted(identifier)} is not an identifier of {scheme}", "left out")
        )
    else:
        notes.append(Unused(f"024 $2 {scheme}" if scheme else "024 without $2"))
    return []


def mapping_links(context: Context, field: Field, notes: Notes) -> Statements:
    """Maps a linking entry (7XX) to links to the record in another authority file.

    Only the first `$0` or `$1` that gives an IRI is used, with one link for each `$4` code.
    """
    identifiers = field.values("0") + field.values("1")
    scheme = field.first.get("2", "").lower()
    links = [_iri_in_scheme(context, scheme, _ISIL.sub("", each)) for each in identifiers]
    links += [external_link(context, each) for each in identifiers]
    link = next(filter(None, links), None)
    codes = relation_codes(field)
    if not link or (codes and f"{field.tag} $4" in context.profile.left_out):
        return []
    if not codes:
        is_concept = field.tag == "750" or scheme in ("lcsh", "ram") or context.entity.kind == "subject"
        return [("skos:closeMatch" if is_concept else "owl:sameAs", link)]
    known = context.rules.mapping_codes
    notes += [unknown_code(field.tag, code) for code in codes if code not in known]
    return [
        (context.profile.column_of(known[code]) if code in known else "skos:relatedMatch", link)
        for code in codes
    ]


def is_equivalent(context: Context, field: Field) -> bool:
    """Returns whether a linking entry (7XX) names the same concept, and not a broader or related one."""
    known = context.rules.mapping_codes
    return all(
        code in known and context.profile.column_of(known[code]) in ("skos:exactMatch", "skos:closeMatch")
        for code in relation_codes(field)
    )


def dewey_class(context: Context, field: Field, notes: Notes) -> Statements:
    """Maps a Dewey Decimal Classification field (083) to a link to the class."""
    notation = "--".join(filter(None, [field.first.get("z"), field.first.get("a")]))
    degree = field.first.get("d")
    has_degree = degree in ("1", "2", "3", "4")
    if not has_degree and not context.profile.details:
        notes.append(Unused("083 without a degree of determinacy"))
    elif _DEWEY.fullmatch(notation) and (link := iri(f"http://dewey.info/class/{notation}/")):
        return [
            (f"gndo:relatedDdcWithDegreeOfDeterminacy{degree}" if has_degree else "dcterms:subject", link)
        ]
    else:
        notes.append(RecordWarning("083", f"{quoted(notation)} is not a Dewey number", "left out"))
    return []


def web_address(tag: str, url: str, notes: Notes) -> Term | None:
    """Returns the term for a URL as cataloguers type it, or None if the text is not a URL.

    Adds a warning to `notes` if the URL had to be repaired or is left out.
    """
    address = _ACCESS_DATE.sub("", url)
    link = iri(f"http://{address}" if address.startswith("www.") else address)
    if not link:
        notes.append(RecordWarning(tag, f"{quoted(url)} is not a web address", "left out"))
    elif " " in url or url.startswith("www."):
        notes.append(
            RecordWarning(tag, f"{quoted(url)} is not a valid address as it stands", f"written as {link}")
        )
    return link


def web_link(identifier: str) -> Term | None:
    """Returns the term for an identifier that is a URI, or None. Before 2017, URIs began with `(uri)`."""
    return iri(identifier.removeprefix("(uri)"))


def external_link(context: Context, identifier: str) -> Term | None:
    """Works like `web_link`, but returns the canonical IRI if a pattern in identifiers.tsv matches."""
    address = identifier.removeprefix("(uri)")
    if not address.startswith("http"):
        return iri(address)
    return _iri_from_rows(context, _url_rows(context.rules), address) or iri(address)


@lru_cache(maxsize=16)
def _url_rows(rules: Rules) -> list[Scheme]:
    """Returns the rows of identifiers.tsv whose pattern matches a full URL."""
    return [row for rows in rules.schemes.values() for row in rows if row.pattern.pattern.startswith("http")]


def _iri_in_scheme(context: Context, scheme: str, identifier: str) -> Term | None:
    """Returns the IRI for an identifier of the authority file `scheme` (the code in `$2`), or None."""
    return _iri_from_rows(context, context.rules.schemes.get(scheme, []), "".join(identifier.split()))


def _iri_from_rows(context: Context, rows: list[Scheme], identifier: str) -> Term | None:
    """Fills in the IRI template of the first row whose pattern matches. Returns None if none does."""
    for row in rows:
        if found := row.pattern.fullmatch(identifier):
            template = row.dnb_template if context.profile.base == "dnb" else row.template
            start, has_check, end = template.partition("{ark}")
            value = "".join(found.groups("")) or found[0]
            start, end = start.replace("{}", value), end.replace("{}", value)
            return absolute_iri(start + (has_check and ark_check_character(start.rpartition("/")[2])) + end)
    return None


def ark_check_character(name: str) -> str:
    """Returns the NOID check character of an ARK.

    As at the BnF, it is computed over the name alone, such as `cb11935764`.
    """
    total = sum(position * max(0, _ARK_DIGITS.find(character)) for position, character in enumerate(name, 1))
    return _ARK_DIGITS[total % len(_ARK_DIGITS)]
