"""Stores that earlier releases wrote. The fixtures are never changed."""

import gzip
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import httpx
import pytest
from support import EXAMPLES, converted, dumped, facts, loaded, mrk_text, run, serving

import gnd2rdf
from gnd2rdf.store.queries import opened

HERE = Path(__file__).parent
KEPT = ("record", "harvest", "push")


def unpacked(folder, version):
    """A store of the examples."""
    (folder / "db").write_bytes(gzip.decompress((HERE / f"format-{version}.db.gz").read_bytes()))
    return folder / "db"


def contents(db):
    with closing(sqlite3.connect(db)) as connection:
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        return version, [connection.execute(f"SELECT * FROM {table}").fetchall() for table in KEPT]


@pytest.mark.parametrize("version", [1, 2])
def test_serve_and_dump_only_read(tmp_path, version):
    db = unpacked(tmp_path, version)
    before = db.read_bytes()
    assert len({each[0] for each in facts(dumped(db, tmp_path / "dump"))}) == 66
    with serving("--db", db) as url:
        found = httpx.get(f"{url}/search.json?q=schil&type=work").json()
        assert (found["total"], found["types"]) == (2, {"person": 2, "body": 1, "work": 2})
        assert "Die Räuber" in httpx.get(f"{url}/gnd/9999999913.html", follow_redirects=True).text
        for path in "/", "/health", "/search?q=weimar", "/gnd/4065105-8/referrers", "/gnd/4065105-8.json":
            assert httpx.get(url + path).status_code == 200
        filtered = httpx.get(f"{url}/search.json?born=1749")
        assert "load --reindex" in filtered.text if version == 1 else filtered.json()["total"] == 1
    assert db.read_bytes() == before


def test_the_first_write_upgrades_under_a_running_server(tmp_path):
    db = unpacked(tmp_path, 1)
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute("INSERT INTO harvest VALUES ('a b', '2026-01-01T00:00:00+00:00')")
        connection.execute("INSERT INTO push VALUES ('c', 'd', 'gndo', 'e', 7, NULL)")
    _, before = contents(db)
    with serving("--db", db) as url:
        assert {httpx.get(f"{url}/search.json?born=1749").status_code for _ in range(8)} == {400}
        assert "Upgrading" in run("load", "-", "--db", db, stdin=mrk_text(number="1-9").encode()).stderr
        assert {httpx.get(f"{url}/search.json?born=1749").json()["total"] for _ in range(8)} == {1}
    version, after = contents(db)
    assert (version, after[0][:-1], after[1:]) == (2, before[0], before[1:])
    assert run("status", "--check", "--db", db).returncode == 0
    assert loaded(db, mrk_text("100 0 $aNeu", number="1-9")).startswith("0 new, 1 changed")


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_killed_upgrade_leaves_the_old_format(tmp_path):
    db = unpacked(tmp_path, 1)
    before = contents(db)
    code = (
        "import os, gnd2rdf.cli, gnd2rdf.run.loading as loading;"
        "loading.note_rules = lambda *_: os.kill(os.getpid(), 9); gnd2rdf.cli.main()"
    )
    assert (
        subprocess.run([sys.executable, "-c", code, "load", EXAMPLES, "--db", db]).returncode
        == -signal.SIGKILL
    )
    with gnd2rdf.open_store(db) as store:
        assert (next(store.search("Wieland")).number, contents(db)) == ("118632477", before)
    assert run("load", EXAMPLES, "--db", db).returncode == 0
    assert facts(dumped(db, tmp_path / "dump")) == converted(EXAMPLES)


def test_the_indexes_are_rebuilt_from_the_records_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "db")) as connection:
        connection.executescript((HERE / "format-1.sql").read_text("utf-8"))
    assert run("load", "--reindex", "--db", tmp_path / "db").returncode == 0
    found = facts(dumped(tmp_path / "db", tmp_path / "dump"))
    labels = {value for _, predicate, value in found if predicate.endswith(("#label", "/title"))}
    assert labels == {'"Weimar"', '"Schiller, Friedrich"', '"Die Horen"'}
    with opened(tmp_path / "db") as store:
        assert [each.key for each in store.referrers("4065105-8", "gndo:placeOfDeath", 9)] == ["118607626"]
