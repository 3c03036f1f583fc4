"""Records and files of links for the tests of `load --links`, and ways to load and read them."""

import csv
import gzip
import io
import json

from support import (
    GND,
    RULES,
    mrk_text,
    run,
)

from gnd2rdf.mapper.fields.outside_links import PAGE
from gnd2rdf.mapper.rdf.terms import expanded
from gnd2rdf.store.index.indexing import index_profile
from gnd2rdf.store.queries import opened

ANNA = "999000012"
BERTA = "999000020"
CLARA = "999000039"
ABSENT = "999000047"
WD = "http://www.wikidata.org/entity/"
VIAF = "http://viaf.org/viaf/"
ARTICLE = "https://de.wikipedia.org/wiki/Anna_Ahorn"
LATER = "005 20990101000000.0"


def person(number, name, *lines):
    return mrk_text(f"100 1 $a{name}", *lines, number=number)


def redirect(number, target):
    return mrk_text(LATER, f"682   $iUmlenkung$0(DE-588){target}", number=number, status="x")


def entity(number, *urls):
    same_as = [{"@id": url, "collection": {"abbr": "portal"}} for url in urls]
    return {"@context": "https://example.org/context", "@id": GND + number, "sameAs": same_as}


def in_lines(*entities):
    return "".join(json.dumps(value) + "\n" for value in entities)


FACTS = [
    entity(ANNA, WD + "Q11", VIAF + "111", ARTICLE, "https://portal.example.org/anna"),
    entity(BERTA, WD + "Q22"),
    entity(ABSENT, WD + "Q44", VIAF + "444"),
]
ANNAS = {WD + "Q11", VIAF + "111", ARTICLE}


def link(db, content, *options, name="links", status=0):
    """Loads a file of links with this content, and gives what the command says."""
    path = db.with_name(name)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    done = run("load", "--links", path, "--db", db, *options)
    assert done.returncode == status, done.stderr
    return done.stderr


def links_of(db, number):
    with opened(db) as store:
        graph = store.stored(store.entity(number)).description(RULES, index_profile())
    targets = [value for predicate, value in graph.statements if predicate in ("owl:sameAs", PAGE)]
    assert len(targets) == len(set(targets))
    return {expanded(target) for target in targets if not target.startswith("gnd:")}


def found(db, *arguments):
    done = run("search", *arguments, "--db", db, "--to", "csv")
    return list(csv.DictReader(io.StringIO(done.stdout.decode("utf-8-sig"))))


def numbers_found(db, query):
    return [row["number"] for row in found(db, query)]


LAYOUTS = {
    "lines": in_lines(*FACTS),
    "an entity a line": "[" + "\n,".join(map(json.dumps, FACTS)) + "\n]",
    "pretty": json.dumps(FACTS, indent=2),
    "one line": json.dumps(FACTS),
    "gzip": gzip.compress(json.dumps(FACTS).encode()),
    "Windows": json.dumps(FACTS, indent=1).replace("\n", "\r\n").encode("utf-16"),
}
