"""Where links from outside the records show."""

import gzip

import httpx
import pytest
from outside_links import ANNA, ANNAS, ARTICLE, FACTS, WD, found, in_lines, link, numbers_found
from support import (
    GND,
    dumped,
    matched,
    serving,
)


def test_links_reach_search_tables_and_matching(linked):
    for query in "Q11", "viaf:111", WD + "Q11":
        assert numbers_found(linked, query) == [ANNA]
    (row,) = found(linked, "Ahorn", "--add", "wikidata,viaf,wikipedia")
    assert (row["wikidata"], row["viaf"], row["wikipedia"]) == ("Q11", "111", ARTICLE)
    (match,) = matched(linked, 'Name,Wikidata\n"Ahorn, A.",Q11\n')
    assert (match["gnd_number"], "same identifier" in match["gnd_reasons"]) == (ANNA, True)


def test_links_reach_pages_in_every_format(linked):
    with serving("--db", linked) as url:
        for suffix in "html", "ttl", "jsonld", "rdf", "nt", "json":
            text = httpx.get(f"{url}/gnd/{ANNA}.{suffix}").raise_for_status().text
            assert all(target in text for target in ANNAS), suffix
        assert ">Wikipedia<" in httpx.get(f"{url}/gnd/{ANNA}.html").text


def test_links_reach_dumps_and_dumps_of_changes(db, tmp_path):
    dumped(db, tmp_path / "before")
    link(db, in_lines(FACTS[0]))
    changes = dumped(db, tmp_path / "changes", "--changes-since", tmp_path / "before")
    assert {
        triple.subject.value.removesuffix("/about") for triple in changes if GND in str(triple.subject)
    } == {GND + ANNA}
    statements = {(triple.predicate.value, triple.object.value) for triple in changes}
    assert ("http://xmlns.com/foaf/0.1/page", ARTICLE) in statements
    assert ("http://www.w3.org/2002/07/owl#sameAs", WD + "Q11") in statements
    dumped(db, tmp_path / "tables", "--to", "tsv")
    table = gzip.decompress((tmp_path / "tables" / "gnd-identifiers.tsv.gz").read_bytes()).decode()
    table = table.replace("\t", ",")
    assert f"{ANNA},sameAs,wikidata,Q11," in table
    assert f"{ANNA},wikipedia,de.wikipedia.org,Anna_Ahorn,{ARTICLE}" in table


@pytest.mark.parametrize("profile", ["dnb", "skos", "plain"])
def test_a_link_is_written_like_the_records_own_in_each_profile(linked, tmp_path, profile):
    triples = dumped(linked, tmp_path / "dump", "--profile", profile)
    by_target = {triple.object.value: triple.predicate for triple in triples}
    assert by_target[WD + "Q11"] == by_target[WD + "Q33"]
