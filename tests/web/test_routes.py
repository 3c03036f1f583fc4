import json
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import lxml.html
import pytest
import rdflib
from everything import every_rule
from gnd2rdf.web import create_app
from support import (
    EXAMPLES,
    GND,
    GNDO,
    RULES,
    WEIMAR,
    Mapped,
    converted,
    facts,
    loaded,
    mrk_text,
    run,
    serving,
    triples,
)

from gnd2rdf.store.compression import NO_DICTIONARY, compress
from gnd2rdf.store.index.indexing import Revision, index
from gnd2rdf.store.queries import opened
from gnd2rdf.store.stored import digest_of, source_text
from gnd2rdf.store.writer import RecordWriter

GOETHE = "/gnd/118540238"
BROWSER = "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8"


@pytest.fixture
def client(address):
    with httpx.Client(base_url=address, trust_env=False) as each:
        yield each


def text_of(response):
    return " ".join(lxml.html.fromstring(response.text).get_element_by_id("content").text_content().split())


@pytest.mark.parametrize(
    ("accept", "suffix"),
    [
        (BROWSER, "html"),
        ("*/*", "ttl"),
        ("", "ttl"),
        ("text/html, */*", "html"),
        (
            "text/turtle,application/n-triples;q=0.9,application/ld+json;q=0.8,application/rdf+xml;q=0.7,*/*;q=0.3",
            "ttl",
        ),
        ("application/rdf+xml,text/rdf+n3;q=0.9,application/xhtml+xml;q=0.5, */*;q=0.1", "rdf"),
        ('application/ld+json;profile="http://www.w3.org/ns/json-ld#compacted"', "jsonld"),
        ("text/html;q=0.2, APPLICATION/N-TRIPLES; charset=utf-8", "nt"),
        ("application/json", "jsonld"),
        ("application/*", "jsonld"),
        ("text/turtle;q=0, text/*", "html"),
    ],
)
@pytest.mark.parametrize("path", [GOETHE, f"{GOETHE}/about"])
def test_negotiation(client, path, accept, suffix):
    response = client.get(path, headers={"Accept": accept})
    assert (response.status_code, response.headers["Location"], response.headers["Vary"]) == (
        303,
        f"{GOETHE}.{suffix}",
        "Accept",
    )


def test_406_lists_the_choices(client):
    response = client.get(GOETHE, headers={"Accept": "image/png"})
    assert (response.status_code, "text/turtle, text/html, application/ld+json" in response.text) == (
        406,
        True,
    )


@pytest.mark.parametrize(
    ("suffix", "to"), [("ttl", "ttl"), ("nt", "nt"), ("jsonld", "jsonld"), ("rdf", "rdfxml")]
)
def test_every_format_equals_convert(client, suffix, to):
    expected = {fact for fact in converted(WEIMAR) if fact[0].startswith(GND + "118540238")}
    for path in f"{GOETHE}.{suffix}", f"{GOETHE}/about/lds.{suffix}":
        assert facts(triples(client.get(path).content, to)) == expected
    assert (
        facts(
            triples(
                client.get(
                    f"{GOETHE}/about/lds", headers={"Accept": BROWSER.replace("application/xml", "x/y")}
                ).content
            )
        )
        == expected
    )


def test_rdflib_dereferences_a_uri(address):
    graph = rdflib.Graph().parse(address + GOETHE)
    assert (
        str(graph.value(rdflib.URIRef(GND + "118540238"), rdflib.RDFS.label)) == "Goethe, Johann Wolfgang von"
    )


@pytest.mark.parametrize(
    ("path", "status", "location"),
    [
        ("/gnd/9999999913", 301, "/gnd/118607626"),
        ("/gnd/11-1.ttl", 301, "/gnd/118607626.ttl"),
        ("/gnd/11-1/about/lds.rdf", 301, "/gnd/118607626/about/lds.rdf"),
        ("/gnd/16-0.html?lang=de", 301, "/gnd/15-9.html?lang=de"),
        ("/gnd/12-3", 301, "/gnd/9999999921"),
        ("/gnd/9999999921", 410, None),
        ("/gnd/9999999921.html", 410, None),
        ("/gnd/9999999921.ttl", 410, None),
        ("/gnd/13-5", 404, None),
        ("/gnd/1-2", 404, None),
        ("/gnd/1-2%0d%0aX:%20y", 404, None),
        (f"{GOETHE}.pdf", 404, None),
        ("/gnd/11854022x", 303, "/gnd/11854022X.ttl"),
        ("/gnd/11854022x.html", 200, None),
        ("/search?q=https://d-nb.info/gnd/11854022x", 303, "/gnd/11854022X.html"),
        ("/search?q=(DE-588)11-1", 303, "/gnd/118607626.html"),
        (f"/search?q={'a' * 201}", 400, None),
        ("/search?q=a&page=51", 400, None),
        ("/search.json?q=a&page=²", 400, None),
        ("/search?q=a&type=other", 400, None),
        ("/search", 200, None),
        (f"{GOETHE}/referrers?page=201", 400, None),
        (
            "/gnd/4028557-1/referrers?page=9",
            303,
            "/gnd/4028557-1/referrers?property=gndo:placeOfBirth&page=2",
        ),
        (f"{GOETHE}/referrers?property=x", 404, None),
        ("/dumps/private.txt", 404, None),
        ("/dumps/..%2fdb", 404, None),
        ("/health", 200, None),
    ],
)
def test_status(client, path, status, location):
    response = client.get(path)
    assert (response.status_code, response.headers.get("Location")) == (status, location)
    assert response.headers["Access-Control-Allow-Origin"] == "*"
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize("suffix", ["ttl", "html"])
def test_conditional_requests_and_head(client, suffix):
    full, head = client.get(f"{GOETHE}.{suffix}"), client.head(f"{GOETHE}.{suffix}")
    assert (head.content, head.headers["ETag"], int(head.headers["Content-Length"])) == (
        b"",
        full.headers["ETag"],
        len(full.content),
    )
    # A date cannot show that the profile or the mapping has changed.
    for asked, given, status in ("If-None-Match", "ETag", 304), ("If-Modified-Since", "Last-Modified", 200):
        assert client.get(f"{GOETHE}.{suffix}", headers={asked: full.headers[given]}).status_code == status
    assert f'<{GOETHE}.jsonld>; rel="alternate"; type="application/ld+json"' in full.headers["Link"]
    assert suffix == "html" or full.headers["Last-Modified"] == "Mon, 05 Jan 2026 11:00:00 GMT"


@pytest.mark.parametrize(
    ("header", "query", "expected"),
    [
        ("de-AT,en;q=0.8", "", "Geburtsdatum 28. August 1749"),
        ("fr", "", "Date of birth 28 August 1749"),
        ("de", "?lang=en", "Country Germany Language German"),
    ],
)
def test_pages_speak_the_visitors_language(client, header, query, expected):
    response = client.get(f"{GOETHE}.html{query}", headers={"Accept-Language": header})
    assert (expected in text_of(response), "Accept-Language" in response.headers["Vary"]) == (True, True)


def test_a_page_names_links_qualifiers_and_referrers(client):
    assert "Family Goethe, Christiane von 1765–1816 · Ehefrau · period: 1806–1816" in text_of(
        client.get(f"{GOETHE}.html")
    )
    assert "Titles edited 1 Die Horen 1795" in text_of(client.get("/gnd/118607626.html"))
    assert "50.98° N, 11.33° E" in text_of(client.get("/gnd/4065105-8.html"))
    first, second = (
        text_of(client.get(f"/gnd/4028557-1/referrers?property=gndo:placeOfBirth&page={page}"))
        for page in (1, 2)
    )
    assert (first.count("Bürger"), second.count("Bürger"), "Page 2 of 2" in second) == (50, 10, True)


def test_record_text_stays_text(client, hostile):
    response = client.get("/gnd/15-9.html")
    page = lxml.html.fromstring(response.text)
    assert page.xpath("//h1")[0].text_content() == hostile
    assert (len(page.xpath("//script")), page.xpath("//img | //a[starts-with(@href, 'ftp')]")) == (2, [])
    assert json.loads(page.xpath("//script[@type]")[0].text)["rdfs:label"] == hostile
    assert "editors only" not in response.text
    assert "29 November 12 BC" in text_of(response)
    assert "Ancient Greece" in text_of(response)


@pytest.mark.parametrize("language", ["en", "de"])
def test_every_fact_has_a_human_label(tmp_path, language):
    sources = [each for each in every_rule() if each.is_authority]
    with opened(tmp_path / "db", create=True) as store:
        client = create_app(tmp_path / "db").test_client()
        writer = RecordWriter(store, RULES)
        for source in sources:
            description = Mapped(source).description
            text = source_text(source)
            data = compress(text, NO_DICTIONARY)
            digest = digest_of(text)
            writer.write(
                [
                    Revision(
                        description.number,
                        description.kind,
                        "",
                        digest,
                        None,
                        data,
                        index(RULES, source, description, []),
                    )
                ]
            )
            writer.commit()
            response = client.get(f"/gnd/{description.number}.html?lang={language}")
            assert response.status_code == {"redirect": 301, "deletion": 410}.get(description.kind, 200)
            if response.status_code == 200:
                assert not any(
                    prefix in text_of(response)
                    for prefix in ("gndo:", "skos:", "owl:", "dnbt:", "dcterms:", "rdfs:")
                )


def test_search_as_json(client, address):
    found = client.get("/search.json", params={"q": "buerger", "page": 3}).json()
    assert {key: found[key] for key in ("total", "pages", "more", "types")} == {
        "total": 60,
        "pages": 3,
        "more": False,
        "types": {"person": 60},
    }
    assert client.get("/search?q=4099339-5", headers={"Accept": "application/json"}).json()["results"] == [
        {
            "number": "4099339-5",
            "iri": GND + "4099339-5",
            "url": f"{address}/gnd/4099339-5",
            "label": "Die Räuber",
            "type": "work",
            "dates": "1781",
            "hint": "Schiller, Friedrich",
        }
    ]


def test_the_start_page_and_the_dumps(client, folder, address):
    assert "69 Persons" in text_of(client.get("/"))
    assert 'href="/dumps/gnd-work.ttl.gz"' in client.get("/dumps/").text
    part = client.get("/dumps/gnd-work.ttl.gz", headers={"Range": "bytes=10-19"})
    assert (part.status_code, part.content) == (206, (folder / "dumps/gnd-work.ttl.gz").read_bytes()[10:20])
    assert f"<{address}/dumps/gnd-work.nt.gz>" in {
        str(each.object) for each in triples(client.get("/.well-known/void").content)
    }


@pytest.mark.parametrize("prefix", ["/data/gnd2rdf", "/gnd"])
def test_behind_a_proxy_under_a_prefix(folder, prefix):
    with serving("--db", folder / "db", "--base-url", f"https://example.org{prefix}/") as url:
        for start in url, url + prefix:
            assert (
                httpx.get(start + GOETHE, trust_env=False).headers["Location"]
                == f"https://example.org{prefix}{GOETHE}.ttl"
            )
        links = lxml.html.fromstring(httpx.get(f"{url}{GOETHE}.html", trust_env=False).text).xpath(
            "//@href | //@src | //@action"
        )
        assert all(link.startswith(f"{prefix}/") for link in links if link[0] == "/")


def test_serving_files_in_another_profile():
    with serving(EXAMPLES, "--profile", "dnb") as url:
        served = facts(triples(httpx.get(f"{url}{GOETHE}.ttl", trust_env=False).content))
        assert served == {
            fact for fact in converted(WEIMAR, "--profile", "dnb") if fact[0].startswith(GND + "118540238")
        }
        assert GNDO in httpx.get(f"{url}/.well-known/void", trust_env=False).text


def test_the_server_answers_during_a_load_and_sees_its_result(tmp_path):
    loaded(tmp_path / "db", mrk_text())
    with serving("--db", tmp_path / "db") as url:
        with closing(sqlite3.connect(tmp_path / "db", isolation_level=None)) as load:
            load.executescript("BEGIN IMMEDIATE; DELETE FROM record")
            assert httpx.get(f"{url}/gnd/118607626.html", trust_env=False).status_code == 200
        loaded(tmp_path / "db", mrk_text(number="1-2"))
        assert httpx.get(f"{url}/gnd/1-2.html", trust_env=False).status_code == 200


def test_many_clients_at_once(client):
    paths = [f"{GOETHE}.html", f"{GOETHE}.ttl", "/search?q=weimar", "/"] * 32
    with ThreadPoolExecutor(32) as pool:
        assert set(pool.map(lambda path: client.get(path, timeout=120).status_code, paths)) == {200}


def test_a_port_in_use_is_explained(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("serve", "--db", folder / "db", "--port", taken.getsockname()[1])
    assert (done.returncode, "choose another --host or --port" in done.stderr) == (2, True)


def test_a_folder_without_dumps_gets_a_warning(tmp_path):
    done = run("serve", "--db", "none.db", "--dumps", "typo", cwd=tmp_path)
    assert done.stderr.startswith("warning: typo holds no dumps yet")
