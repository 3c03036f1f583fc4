"""MARC-in-JSON. The structure is so close to ours that pymarc's objects would only be a detour."""

import re
from typing import Any

from gnd2rdf.errors import RecordError
from gnd2rdf.read.json import JsonSyntax, value
from gnd2rdf.record import Record, field_content, plain

# Within a JSON string every quote is escaped, so this cannot match there.
_START = (
    rb'\{\s*(?:"[\w@$-]{1,40}"\s*:\s*(?:"[^"\\]{0,200}"|[\w.-]{1,40})\s*,\s*){0,8}"(?:leader|fields)"\s*:'
)


def parse(piece: bytes) -> Record:
    record: Any = value(piece)
    try:
        fields = [_field(tag, content) for field in record["fields"] for tag, content in field.items()]
        return Record(plain(record.get("leader", "")), fields)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise RecordError("is JSON, but not in the structure of MARC-in-JSON") from None


def _field(tag: str, content: Any) -> tuple[str, str]:
    if isinstance(content, str):
        return plain(tag), plain(content)
    subfields = [(code, text) for each in content["subfields"] for code, text in each.items() if text]
    indicators = f"{content.get('ind1') or '':1.1}{content.get('ind2') or '':1.1}"
    return plain(tag), field_content(indicators, subfields)


SYNTAX = JsonSyntax(
    name="marcjson",
    signature=re.compile(rb"[\s\[\x1e]*(?:\{.*?)??" + _START + rb'\s*["\[]', re.DOTALL),
    boundary=re.compile(rb"(?=" + _START + rb")"),
    parse=parse,
    layout="text",
)
