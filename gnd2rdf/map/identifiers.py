"""Former numbers (035), identifiers in other files (024, 7XX), Dewey classes (083), homepages (670)."""

import re
from collections.abc import Sequence

from gnd2rdf.map.field_rules import Context, Statements, TagRule, for_each
from gnd2rdf.map.links import relation_codes
from gnd2rdf.map.notes import Notes, Unused
from gnd2rdf.numbers import GND, NUMBER, gnd_number, whole_number
from gnd2rdf.problems import RecordWarning, quoted
from gnd2rdf.rdf.record_graph import Statement
from gnd2rdf.rdf.terms import Term, gnd_term, iri, literal, name
from gnd2rdf.record import Field
from gnd2rdf.tables import Row, compiled


def _scheme(row: Row) -> tuple[str, tuple[re.Pattern[str], str]]:
    try:
        return row["scheme"], (re.compile(row["pattern"]), row["iri"])
    except re.error as error:
        raise ValueError(f"the pattern is wrong: {error}") from None


_SCHEMES = dict(compiled("identifiers.tsv", _scheme))
MAPPING_CODES = dict(
    compiled(
        "mapping-codes.tsv", lambda row: (row["code"], {each: name(row[each]) for each in ("gndo", "dnb")})
    )
)
_PREDECESSOR_FILES = ("(DE-588a)", "(DE-588b)", "(DE-588c)", "(DE-101c)")
_OWN_URI = re.compile(rf"..\x1fahttps?://d-nb\.info/gnd/{NUMBER}\x1f")
_FORMER = re.compile(r"\x1fz([^\x1f]+)")
_HOMEPAGE = re.compile(r"\x1fa\s*(?i:homepage):?[^\S\x1f]*(?:\x1f|$)")
_DATE_OF_VIEWING = re.compile(r"(?<! ) ++[(\[](?:Stand:? )?[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}[)\]]$")
_ISIL = re.compile(r"^\([^)]*\)")
_DEWEY = re.compile(r"(?:[1-6][A-C]?--)?[0-9]+(?:\.[0-9]+)?(?:[-:][0-9.]+)?")
_OTHER_SOURCE = Unused("670 other than a homepage")


def former_numbers(number: str, contents: list[str], notes: Notes) -> Statements:
    statements: list[Statement] = []
    for content in contents:
        if "\x1fz" not in content:
            continue
        for former in map(str.strip, _FORMER.findall(content)):
            if former.startswith(_PREDECESSOR_FILES):
                statements.append(("gndo:oldAuthorityNumber", literal(former)))
            elif not (old := whole_number(former)) and gnd_number(former):
                notes.append(
                    RecordWarning("035", f"the former number {quoted(former)} is cut off", "left out")
                )
            elif not old:
                notes.append(Unused("035 $z of another file"))
            else:
                statements.append(("gndo:oldAuthorityNumber", literal(f"(DE-588){old}")))
                if old != number:
                    statements.append(("owl:sameAs", gnd_term(old)))
                    statements.append(("dnbt:deprecatedUri", literal(GND + old)))
    return statements


def standard_identifiers(context: Context) -> TagRule:
    """Nearly every record has just one 024, with its own number, and that needs no splitting."""
    apply = for_each(_standard_identifier, context, "024")

    def others(contents: Sequence[str], notes: Notes) -> Statements:
        if len(contents) == 1 and (contents[0].endswith("\x1f2gnd") or _OWN_URI.match(contents[0])):
            return ()
        return apply(contents, notes)

    return others


def _standard_identifier(context: Context, field: Field, notes: Notes) -> Statements:
    scheme, identifier = field.first.get("2", "").lower(), field.first.get("a", "")
    if scheme == "gnd" or gnd_number(identifier):
        return ()
    if link := _in_scheme(scheme, identifier) or web_link(identifier) or web_link(field.first.get("0", "")):
        return [("owl:sameAs", link)]
    if scheme in _SCHEMES or scheme == "uri":
        notes.append(
            RecordWarning("024", f"{quoted(identifier)} is not an identifier of {scheme}", "left out")
        )
    else:
        notes.append(Unused(f"024 $2 {scheme}" if scheme else "024 without $2"))
    return ()


def mapping_links(context: Context, field: Field, notes: Notes) -> Statements:
    identifiers = field.values("0")
    scheme = field.first.get("2", "").lower()
    links = [_in_scheme(scheme, _ISIL.sub("", each)) for each in identifiers] + list(
        map(web_link, identifiers)
    )
    link = next(filter(None, links), None)
    codes = relation_codes(field)
    if not link or (codes and f"{field.tag} $4" in context.profile.left_out):
        return ()
    if not codes:
        is_concept = field.tag == "750" or scheme in ("lcsh", "ram") or context.entity.kind == "subject"
        return [("skos:closeMatch" if is_concept else "owl:sameAs", link)]
    notes += [Unused(f"{field.tag} $4 {code}") for code in codes if code not in MAPPING_CODES]
    return [(MAPPING_CODES.get(code, MAPPING_CODES["RM"])[context.profile.name], link) for code in codes]


def dewey_class(context: Context, field: Field, notes: Notes) -> Statements:
    notation = "--".join(filter(None, [field.first.get("z"), field.first.get("a")]))
    degree = field.first.get("d")
    if degree not in ("1", "2", "3", "4"):
        notes.append(Unused("083 without a degree of determinacy"))
    elif _DEWEY.fullmatch(notation) and (link := iri(f"http://dewey.info/class/{notation}/")):
        return [(f"gndo:relatedDdcWithDegreeOfDeterminacy{degree}", link)]
    else:
        notes.append(RecordWarning("083", f"{quoted(notation)} is not a Dewey number", "left out"))
    return ()


def homepages(context: Context) -> TagRule:
    """Of the sources in 670, the ontology has a property for homepages only."""
    apply = for_each(_homepage, context, "670")

    def sources(contents: Sequence[str], notes: Notes) -> Statements:
        found = [content for content in contents if "\x1fu" in content and _HOMEPAGE.search(content)]
        notes += [_OTHER_SOURCE] * (len(contents) - len(found))
        return apply(found, notes) if found else ()

    return sources


def _homepage(context: Context, field: Field, notes: Notes) -> Statements:
    statements: list[Statement] = []
    for url in field.values("u"):
        address = _DATE_OF_VIEWING.sub("", url)
        link = iri(f"http://{address}" if address.startswith("www.") else address)
        if not link:
            notes.append(RecordWarning("670", f"{quoted(url)} is not a web address", "left out"))
            continue
        if " " in url or url.startswith("www."):
            notes.append(
                RecordWarning(
                    "670", f"{quoted(url)} is not a valid address as it stands", f"written as {link}"
                )
            )
        statements.append(("gndo:homepage", link))
    return statements


def web_link(identifier: str) -> Term | None:
    """An identifier that is a URI; before 2017 it came with `(uri)` in front."""
    return iri(identifier.removeprefix("(uri)"))


def _in_scheme(scheme: str, identifier: str) -> Term | None:
    if scheme not in _SCHEMES:
        return None
    pattern, template = _SCHEMES[scheme]
    found = pattern.fullmatch("".join(identifier.split()))
    return iri(template.replace("{}", "".join(found.groups()) or found[0])) if found else None
