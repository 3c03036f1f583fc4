"""MARCXML: alone, in a collection, or in an OAI-PMH or SRU reply."""

import re
from contextlib import suppress

from gnd2rdf.errors import RecordError
from gnd2rdf.read.xml import BOUNDARY, PREFIX, PROLOG, XmlSyntax, local_name, packed_record, record_element
from gnd2rdf.record import MARK, Record

# A record as DNB or pymarc writes it, and nothing else: no prefix, comment, odd spacing or stray character.
_HEAD = re.compile(
    rb"""<record(?: [\w:]++="[^<>"&]*+")*+>\s*+<leader>([ \w]*+)</leader>\s*+"""
    rb"""((?:<controlfield tag="\w\w\w">[^<>]*+</controlfield>\s*+)*+)"""
)
_CONTROL_FIELD = re.compile(r'"(...)">([^<]*+)')
_BETWEEN_SUBFIELDS = re.compile(rb"""</subfield>\s*+<subfield code="(?=\w">)""")
# Once the subfields have been joined.
_DATA_FIELD = re.compile(
    r"""<datafield tag="(\w\w\w)" ind1="([ \w])" ind2="([ \w])">\s*+"""
    r"""<subfield code="(\w">[^<]*+)</subfield>\s*+</datafield>\s*+""",
    re.ASCII,
)
_TAG_LAST = re.compile(rb"""<datafield( ind1="." ind2=".")( tag="...")""")
_CONTROL_CHARACTERS = bytes({*range(32)} - {*b"\t\n"})
_REFERENCE = re.compile(r"&(?:(amp|lt|gt|quot|apos)|#([0-9]{2,5}));|&")
_NAMED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def parse(piece: bytes) -> Record | None:
    """lxml and a walk through its tree take three times as long as rewriting the usual markup."""
    with suppress(KeyError, UnicodeDecodeError):
        if record := _usual(piece.replace(b"\r\n", b"\n") if b"\r" in piece else piece):
            return record
    return parse_tree(piece)


def _usual(piece: bytes) -> Record | None:
    head = _HEAD.match(piece)
    if not head or piece.translate(None, _CONTROL_CHARACTERS) != piece:
        return None
    markup, joints = _BETWEEN_SUBFIELDS.subn(MARK.encode(), piece[head.end() :])
    if _TAG_LAST.match(markup):
        markup = _TAG_LAST.sub(lambda found: b"<datafield" + found[2] + found[1], markup)
    parts = _DATA_FIELD.split(markup.decode())
    outside, tags, firsts, seconds, contents = (parts[start::5] for start in range(5))
    # Each > has to be markup: one for each joint, four for each field, and the record's.
    if (
        not tags
        or any(outside[:-1])
        or outside[-1] != "</record>"
        or markup.count(b">") != joints + 4 * len(tags) + 1
    ):
        return None
    fields = _CONTROL_FIELD.findall(head[2].decode()) + [
        (tag, f"{first}{second}{MARK}{content}".replace('">', ""))
        for tag, first, second, content in zip(tags, firsts, seconds, contents, strict=True)
    ]
    if b"&" in piece:
        fields = [(tag, _REFERENCE.sub(_character, text) if "&" in text else text) for tag, text in fields]
    return Record(head[1].decode(), fields)


def _character(reference: re.Match[str]) -> str:
    """Raises KeyError for an unusual reference."""
    code = int(reference[2] or 0)
    return chr(code) if 0x20 <= code < 0xD800 else _NAMED[reference[1]]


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
