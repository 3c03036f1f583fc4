import io

import httpx
import openpyxl
import pytest
from gnd2rdf.web import create_app
from support import RDF_FORMATS, loaded, mrk_text, run, triples


def test_each_facet_counts_what_its_filter_finds(address):
    found = httpx.get(f"{address}/search.json?q=weimar").json()
    assert (found["complete"], sorted(found["facets"])) == (True, ["area", "born", "occupation", "place"])
    for name, values in found["facets"].items():
        assert values
        for each in (each for each in values if each["count"]):
            narrowed = httpx.get(f"{address}/search.json", params={"q": "weimar", name: each["value"]}).json()
            assert narrowed["total"] == each["count"], (name, each)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("born=soon", "is not a year"),
        ("borne=1749", "is born meant"),
        ("bbox=0,0,999,1", "longitudes up to 180"),
        ("&".join(f"born={n}" for n in range(1, 99)), "up to 12 filters"),
    ],
)
def test_a_bad_filter_gets_400(address, query, cause):
    for route in "search", "search.json", "search.csv":
        reply = httpx.get(f"{address}/{route}?{query}")
        assert (reply.status_code, cause in reply.text) == (400, True)
    assert httpx.get(f"{address}/search?q=a&utm_source=b&type=").status_code == 200


def test_downloads_are_those_of_the_command(address, folder):
    for suffix, to in ("ttl", "ttl"), ("nt", "nt"), ("jsonld", "jsonld"), ("rdf", "rdfxml"), ("csv", "csv"):
        data = httpx.get(f"{address}/search.{suffix}?place=Weimar&labels=1").content
        assert (
            data.removeprefix(b"\xef\xbb\xbf")
            == run("search", "--db", folder / "db", "--place=Weimar", "--labels", "--to", to).stdout
        )
        assert to not in RDF_FORMATS or triples(data, to)
    book = openpyxl.load_workbook(io.BytesIO(httpx.get(f"{address}/search.xlsx?born=1749").content))
    assert book.active["A2"].value == "118540238"


def test_counts_of_a_large_result_are_lower_bounds_and_it_is_no_download(tmp_path):
    loaded(tmp_path / "db", "".join(mrk_text("043   $cXA-DE", number=f"{n}-0") for n in range(1, 1003)))
    client = create_app(tmp_path / "db").test_client()
    page = client.get("/search?q=schiller").text
    assert ("lower bound" in page, page.count("1,000+")) == (True, 2)
    assert "up to 1,000 entries" in client.get("/search.csv?q=schiller").text
    assert client.get("/search.json?type=person").json["types"] == {"person": 1002}
