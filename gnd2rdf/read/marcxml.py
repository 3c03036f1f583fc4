"""MARCXML: alone, in a collection, or in an OAI-PMH or SRU reply."""

import re
from contextlib import suppress

from gnd2rdf.errors import RecordError
from gnd2rdf.problems import RecordWarning, quoted
from gnd2rdf.read.envelopes import PREFIX
from gnd2rdf.read.integrity import LEADER_TAGS
from gnd2rdf.read.xml import (
    BOUNDARY,
    PROLOG,
    XmlSyntax,
    local_name,
    packed_record,
    record_element,
    text_of,
    unread_parts,
)
from gnd2rdf.record import MARK, Record

# A record as DNB or pymarc writes it, and nothing else: no prefix, comment, odd spacing or stray character.
_HEAD = re.compile(
    rb"""<record(?: [\w:]++="[^<>"&]*+")*+>\s*+<leader>([ \w]*+)</leader>\s*+"""
    rb"""((?:<controlfield tag="\w\w\w">[^<>\n]*+</controlfield>\s*+)*+)"""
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
_ELEMENTS = {"leader": None, "controlfield": None, "datafield": {"subfield"}}
_NAMED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def parse(piece: bytes) -> Record | None:
    """One record from its element."""
    with suppress(KeyError, UnicodeDecodeError):
        if record := parse_usual(piece.replace(b"\r\n", b"\n") if b"\r" in piece else piece):
            return record
    return parse_tree(piece)


def parse_usual(piece: bytes) -> Record | None:
    """Fast path for the markup that DNB and pymarc write. Returns None to fall back on lxml,
    which takes three times as long.
    """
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
    # All fields in one string, so that each step takes one call.
    text = "\x1e".join(
        [
            f"{first}{second}{MARK}{content}"
            for first, second, content in zip(firsts, seconds, contents, strict=True)
        ]
    )
    if "\n" in text:
        return None
    fields = _CONTROL_FIELD.findall(head[2].decode())
    fields += zip(tags, text.replace('">', "").split("\x1e"), strict=True)
    if b"&" in piece:
        fields = [(tag, _REFERENCE.sub(_character, text) if "&" in text else text) for tag, text in fields]
    return Record(head[1].decode(), fields)


def _character(reference: re.Match[str]) -> str:
    """Raises KeyError for an unusual reference."""
    code = int(reference[2] or 0)
    return chr(code) if 0x20 <= code < 0xD800 else _NAMED[reference[1]]


def parse_tree(piece: bytes) -> Record | None:
    """`parse` for any markup, by lxml."""
    element = record_element(piece)
    leader = ""
    fields = []
    warnings = []
    for child in element:
        name = local_name(child)
        tag = child.get("tag", "").strip()
        if name == "datafield":
            parts = [f"{child.get('ind1', ''):1.1}{child.get('ind2', ''):1.1}"]
            for subfield in child:
                code, text = subfield.get("code", "").strip(), text_of(subfield, tag[:1] == "6")
                if code:
                    parts.append(f"{MARK}{code[0]}{text}")
                elif text:
                    warnings.append(RecordWarning(tag, f"{quoted(text)} has no subfield code", "left out"))
            is_leader = tag in LEADER_TAGS
            fields.append((tag, text_of(child) if is_leader else "".join(parts)))
        elif name == "controlfield":
            fields.append((tag, text_of(child)))
        elif name == "leader" and leader:
            fields.append(("LDR", text_of(child)))
        elif name == "leader":
            leader = text_of(child)
    if fields:
        return Record(leader, fields, warnings=warnings + unread_parts(element, _ELEMENTS))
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
    parse=lambda piece, rules: parse(piece),
    encoding_in="declaration",
    layout="text",
)
