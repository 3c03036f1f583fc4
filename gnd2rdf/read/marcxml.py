"""MARCXML: alone, in a collection, or in an OAI-PMH or SRU reply."""

import re
from contextlib import suppress

from gnd2rdf.errors import RecordError
from gnd2rdf.read.xml import BOUNDARY, PREFIX, PROLOG, XmlSyntax, local_name, packed_record, record_element
from gnd2rdf.record import MARK, Record

# A record as DNB writes it, and nothing else: no prefix, comment or odd spacing, no stray character.
_TEXT = rb"""[^<>"\0-\x08\x0b-\x1f]*+(?:"(?! ind)[^<>"\0-\x08\x0b-\x1f]*+)*+"""
_USUAL = re.compile(
    rb"""<record(?: [\w:]++="[^<>"&]*+")*+>\s*+<leader>([ \w]*+)</leader>\s*+("""
    rb"""(?:<controlfield tag="\w\w\w">%s</controlfield>\s*+)*+"""
    rb"""(?:<datafield tag="\w\w\w" ind1="[ \w]" ind2="[ \w]">\s*+"""
    rb"""(?:<subfield code="\w">%s</subfield>\s*+)*+</datafield>\s*+)++)</record>""" % (_TEXT, _TEXT)
)
# What `_rewritten` replaces, in this order. Each pattern begins with a literal, which makes it fast.
_MARKUP = [
    (re.compile(rb'''</subfield>\s*+<subfield code="'''), b"\x1f"),
    (re.compile(rb'''">\s*+<subfield code="'''), b"\x1f"),
    (re.compile(rb"""<(?:/\w++>\s*+<?)*+(?:\w++ tag="|\Z)"""), b"\x1e"),
]
_REFERENCE = re.compile(r"&(?:(amp|lt|gt|quot|apos)|#(15[26]));|&")
_NAMED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def parse(piece: bytes) -> Record | None:
    """lxml and a walk through its tree take three times as long as rewriting the usual markup."""
    if usual := _USUAL.fullmatch(piece):
        with suppress(KeyError, UnicodeDecodeError):
            return Record(usual[1].decode(), _rewritten(usual[2]))
    return parse_tree(piece)


def _rewritten(markup: bytes) -> list[tuple[str, str]]:
    for pattern, separator in _MARKUP:
        markup = pattern.sub(separator, markup)
    text = markup.replace(b'" ind1="', b"").replace(b'" ind2="', b"").replace(b'">', b"").decode()
    if "&" in text:
        text = _REFERENCE.sub(lambda found: chr(int(found[2])) if found[2] else _NAMED[found[1]], text)
    return [(field[:3], field[3:]) for field in text.split("\x1e")[1:-1]]


def parse_tree(piece: bytes) -> Record | None:
    element = record_element(piece)
    leader = ""
    fields = []
    for child in element:
        name = local_name(child)
        if name == "datafield":
            content = f"{child.get('ind1', ''):1.1}{child.get('ind2', ''):1.1}"
            for subfield in child:
                text = "".join(subfield.itertext()) if len(subfield) else subfield.text or ""
                content += f"{MARK}{subfield.get('code', ''):1.1}{text}"
            fields.append((child.get("tag", ""), content))
        elif name == "controlfield":
            fields.append((child.get("tag", ""), child.text or ""))
        elif name == "leader":
            leader = child.text or ""
    if fields:
        return Record(leader, fields)
    if packed := packed_record(element):
        return parse(packed)
    header = element.find("{*}header[@status='deleted']")
    if header is not None:
        identifier = header.findtext("{*}identifier", "").strip()
        raise RecordError(f"is an OAI-PMH deletion of {identifier}, which gives no GND number")
    raise RecordError("has no MARC fields")


SYNTAX = XmlSyntax(
    name="marcxml",
    signature=re.compile(
        rb"\s*<.*?(?:<|&lt;)" + PREFIX + rb"(?:leader|controlfield|datafield)[\s>&]"
        rb"|"
        + PROLOG
        + rb"<"
        + PREFIX
        + rb"(?:collection|OAI-PMH|searchRetrieveResponse)[\s/>](?!.*<oai_dc:)",
        re.DOTALL,
    ),
    boundary=BOUNDARY,
    parse=parse,
    may_be_windows_1252=False,
    layout="text",
)
