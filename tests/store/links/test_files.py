"""Which links are read from Entity Facts and from tables."""

import io
import json

import pytest
import xlsxwriter
from outside_links import ANNA, ANNAS, ARTICLE, BERTA, LAYOUTS, VIAF, WD, link, links_of, person
from support import (
    DATA,
    EXAMPLES,
    GND,
    loaded,
    mrk_text,
    needs_shared,
    run,
)

from gnd2rdf.formats.read import json_values
from gnd2rdf.mapper.fields.outside_links import link_in


@pytest.mark.parametrize("layout", LAYOUTS)
def test_entity_facts_in_any_layout(db, layout):
    said = link(db, LAYOUTS[layout])
    assert (links_of(db, ANNA), links_of(db, BERTA)) == (ANNAS, {WD + "Q22"})
    assert "4 added, 0 removed" in said
    assert "2 links of entities that the store lacks" in said
    assert "not used: portal (1)" in said


@pytest.mark.parametrize("indent", [None, 1])
def test_json_is_read_only_a_little_ahead(monkeypatch, indent):
    monkeypatch.setattr(json_values, "_LOOKAHEAD", 500)
    values = [{"name": "ä]}" * (index % 30), "index": index} for index in range(2000)]
    data = json.dumps(values, indent=indent, ensure_ascii=False).encode()
    stream = io.BytesIO(data)
    objects = json_values.json_objects(iter(lambda: stream.read(77), b""), pytest.fail)
    _, first = next(objects)
    assert stream.tell() < 2000
    assert [first, *(value for _, value in objects)] == values


@needs_shared
def test_real_entity_facts(db):
    loaded(db, person("118624822", "Twain, Mark"), mrk_text(number="4005728-8", type="g"))
    done = run("load", "--links", DATA / "entityfacts", "--db", db)
    assert (done.returncode, "warning" in done.stderr) == (0, False), done.stderr
    assert links_of(db, "118624822") == {
        WD + "Q7245",
        VIAF + "50566653",
        "http://id.loc.gov/rwo/agents/n79021164",
        "https://isni.org/isni/0000000121324854",
        "https://isni.org/isni/0000000368641704",
        "https://data.bnf.fr/ark:/12148/cb11927291n",
        "https://de.wikipedia.org/wiki/Mark_Twain",
        "https://en.wikipedia.org/wiki/Mark_Twain",
    }


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("https://viaf.org/en/viaf/123/#Ahorn", "viaf:123"),
        ("https://www.wikidata.org/wiki/Q5", "wikidata:Q5"),
        ("http://www.isni.org/000000012342673X", "isni:000000012342673X"),
        ("http://id.loc.gov/authorities/n79034972", "lccn:n79034972"),
        ("https://www.geonames.org/2812482/weimar.html", "geonames:2812482"),
        ("http://de.m.wikipedia.org/wiki/Köln%2C Dom", "https://de.wikipedia.org/wiki/K%C3%B6ln,_Dom"),
        ("https://de.wikipedia.org/wiki/Ko\u0308ln", "https://de.wikipedia.org/wiki/K%C3%B6ln"),
        ("https://www.wikidata.org/wiki/Property:P227", ""),
        ("https://de.wikisource.org/wiki/Berlin", None),
        ("https://viaf.org.example.com/viaf/123", None),
        ("https://www.loc.gov/item/n79034972", None),
    ],
)
def test_which_addresses_are_links(url, expected):
    result = link_in(url)
    assert (result and result.text) == expected


@pytest.mark.parametrize(
    "url",
    [
        "https://orcid.org/0000-0002-1825-0097",
        "https://sws.geonames.org/2812482/",
        "http://id.loc.gov/authorities/subjects/sh85076502",
        "http://vocab.getty.edu/tgn/7012886",
        "http://zbw.eu/stw/descriptor/10025-6",
        "http://lod.gesis.org/thesoz/concept_10034303",
        "http://www.idref.fr/026895528/id",
        "https://gepris-historisch.dfg.de/person/5100001",
    ],
)
def test_links_to_the_other_authority_files(db, url):
    link(db, f"GND,Link\n{ANNA},{url}\n")
    assert links_of(db, ANNA) == {url}


TABLES = {
    "query service": f"item,itemLabel,gnd,viafID,article\n{WD}Q11,Anna,{ANNA},111,{ARTICLE}\n",
    "its TSV": f'?item\t?l\t?gnd\t?viaf\t?article\n<{WD}Q11>\t"A"@de\t"{ANNA}"\t"111"\t<{ARTICLE}>\n',
    "bare": f"Liste\n\nGND-Nummer;VIAF-Nr.;QID;Jahr;Artikel\n{ANNA}; 111 ;q11;1801;{ARTICLE}\n;5;;;\n",
    "pandas": f",GND,VIAF,item,article\n0,{ANNA}.0,111.0,Q11,{ARTICLE}#Leben\n1,{BERTA}.0,NaN,,\n",
    "no header": "".join(f"{GND}{ANNA},{url}\n" for url in ANNAS),
    "several in a cell": f"P227,sameAs\n{ANNA},{' | '.join(ANNAS)}\n",
    "another entity's": f"GND,GND Ort,Wikidata,Ort,P214,W\n{ANNA},{BERTA},Q11,{WD}Q64,111,{ARTICLE}\n",
}


@pytest.mark.parametrize("form", TABLES)
def test_tables_as_people_save_them(db, form):
    link(db, TABLES[form])
    assert (links_of(db, ANNA), links_of(db, BERTA)) == (ANNAS, set())


def test_a_workbook_and_the_digits_that_it_has_lost(db):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["GND", "VIAF", "ISNI", "LCCN"])
        sheet.write_row(1, 0, [int(ANNA), 111, "0000 0001 2132 4854", "n 79-21164"])
        sheet.write_row(2, 0, [BERTA, 1683156075616653980005])
    assert "rounded by a spreadsheet" in link(db, data.getvalue(), name="links.xlsx", status=1)
    isni = "https://isni.org/isni/0000000121324854"
    assert links_of(db, ANNA) == {VIAF + "111", isni, "http://id.loc.gov/rwo/agents/n79021164"}
    assert links_of(db, BERTA) == set()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            f"gnd,item,place\n{ANNA},{WD}Q11,{WD}Q64\n",
            'column B "item" and column C "place" both link to Wiki',
        ),
        (f"GND Autor,GND Ort,VIAF\n{ANNA},{BERTA},111\n", 'GND numbers in column A "GND Autor" and column B'),
        (f"GND,VIAF/ISNI\n{ANNA},111\n", 'column B "VIAF/ISNI" may or may not'),
        (f"GND,Quartal\n{ANNA},Q1\n", 'column B "Quartal" may or may not'),
        (f"GND,VIAF,Geburtsort\n{ANNA},111,{WD}Q64\n", 'column C "Geburtsort" may or may not'),
        (f"GND,ID\n{ANNA},111\n", "has no column of links"),
        (f"Nummer,VIAF\n{ANNA},111\n", 'needs a column with the heading "GND"'),
    ],
)
def test_an_ambiguous_column_is_refused(db, table, message):
    assert message in link(db, table, status=2)
    assert links_of(db, ANNA) == set()


def test_records_and_links_in_one_command(tmp_path):
    link(tmp_path / "new.db", "GND,ROR\n118607626,05dxps055\n", EXAMPLES)
    assert "https://ror.org/05dxps055" in links_of(tmp_path / "new.db", "118607626")
