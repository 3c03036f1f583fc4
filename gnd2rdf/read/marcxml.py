"""MARCXML: alone, in a collection, or in an OAI-PMH or SRU reply."""

import re

from gnd2rdf.errors import RecordError
from gnd2rdf.read.xml import BOUNDARY, PREFIX, PROLOG, XmlSyntax, local_name, packed_record, record_element
from gnd2rdf.record import MARK, Record


def parse(piece: bytes) -> Record | None:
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
