"""The /about node: what is said of the record, not of the entity."""

import re
from datetime import datetime
from functools import lru_cache

from gnd2rdf.map.entities import Contents
from gnd2rdf.map.notes import Doubt, Notes
from gnd2rdf.problems import quoted
from gnd2rdf.rdf.description import Node, Statement
from gnd2rdf.rdf.terms import in_namespace, typed
from gnd2rdf.record import Field

LICENCE = "<http://creativecommons.org/publicdomain/zero/1.0/>"

# K10plus leaves the seconds out.
_TIMESTAMP = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})(?:([0-9]{2})([0-9]{2})([0-9]{2})?)?(?:\.[0-9]+)?")
_ISIL = re.compile(r"[A-Za-z0-9][A-Za-z0-9:/-]{0,15}")
_LEVEL = re.compile(r"\x1f(?:agnd|c)([1-7z])(?:\x1f|$)")


def last_change(content: str) -> str:
    """005 as `2022-04-15T15:15:00`, in German local time; empty if it is no time."""
    found = _TIMESTAMP.fullmatch(content.strip())
    if not found:
        return ""
    text = "{}-{}-{}T{}:{}:{}".format(*found.groups("00"))
    try:
        datetime.fromisoformat(text)
    except ValueError:
        return ""
    return text


def about(contents: Contents, notes: Notes) -> Node:
    statements: list[Statement] = [("dcterms:license", LICENCE)]
    if "005" in contents:
        if changed := last_change(contents["005"][0]):
            statements.append(("dcterms:modified", typed(f"{changed}.000", "xsd:dateTime")))
        else:
            notes.append(Doubt("005", f"{quoted(contents['005'][0])} is not a date and time", "left out"))
    if level := _LEVEL.search((contents.get("042") or contents.get("079") or [""])[0]):
        statements.append(("gndo:descriptionLevel", in_namespace("gndlevel", level[1])))
    if "040" in contents:
        statements += _agencies("".join(contents["040"]))
    return tuple(statements)


@lru_cache(maxsize=4096)
def _agencies(content: str) -> Node:
    first = Field("040", content).first
    agencies = ("dcterms:creator", first.get("a", "")), ("dcatde:maintainer", first.get("r", ""))
    return tuple((term, in_namespace("isil", isil)) for term, isil in agencies if _ISIL.fullmatch(isil))
