"""MarcEdit's mnemonic text: `=100  1\\$aSchiller, Friedrich`."""

import re

from gnd2rdf.errors import RecordError
from gnd2rdf.problems import quoted
from gnd2rdf.read.encoding import utf8
from gnd2rdf.read.syntax import Syntax
from gnd2rdf.record import MARK, Record, plain
from gnd2rdf.tables import rows

_LINE = re.compile(r"=(\w{3})(?: {1,2}|\t|$)(.*)")
_MNEMONIC = re.compile(r"\{(\w+)\}")
_CHARACTERS = {row["mnemonic"]: chr(int(row["character"], 16)) for row in rows("mnemonics.tsv")}
_DIACRITICS = "|".join(name for name, mark in _CHARACTERS.items() if "\u0300" <= mark <= "\u036f")
# As in MARC-8, a diacritic stands before its letter.
_ACCENTED = re.compile(rf"((?:\{{(?:{_DIACRITICS})\}})+)(\{{\w+\}}|[^\x1f])")


def parse(piece: bytes) -> Record | None:
    leader = ""
    fields = []
    for line in utf8(piece).split("\n"):
        line = line.strip(" \t\x1a\0\ufeff")
        if not line or line.startswith("#"):
            continue
        if not (found := _LINE.fullmatch(plain(line))):
            raise RecordError(f"the line {quoted(line)} does not begin with = and a tag")
        tag, content = found.groups()
        if tag in ("LDR", "000"):
            leader = content.replace("\\", " ")
        elif tag < "010":
            fields.append((tag, _spelled_out(content.replace("\\", " "))))
        else:
            indicators, mark, subfields = content.replace("$", MARK).partition(MARK)
            if not mark:
                raise RecordError("has no subfield", tag)
            fields.append((tag, indicators.replace("\\", " ").rjust(2)[:2] + mark + _spelled_out(subfields)))
    return Record(leader, fields) if leader or fields else None


def _spelled_out(text: str) -> str:
    if "&#x" in text:
        from gnd2rdf.read.marc8 import with_references

        text = with_references(text)
    if "{" not in text:
        return text
    return _MNEMONIC.sub(lambda found: _CHARACTERS.get(found[1], found[0]), _ACCENTED.sub(r"\2\1", text))


SYNTAX = Syntax(
    name="mrk",
    signature=re.compile(rb"(?:[ \t]*(?:#[^\r\n]*)?[\r\n])*+[ \t]*=(?:LDR|00[0-9])[ \t]"),
    boundary=re.compile(rb"\n(?=[ \t\xef\xbb\xbf]{0,8}=(?:LDR|000)[ \t])"),
    parse=parse,
    layout="lines",
)
