"""Which links a newer file removes, and that a broken or interrupted one removes none."""

import gzip
import json

import pytest
from outside_links import (
    ANNA,
    ANNAS,
    BERTA,
    FACTS,
    LATER,
    VIAF,
    WD,
    entity,
    found,
    in_lines,
    link,
    links_of,
    numbers_found,
    person,
)
from support import (
    RULES,
    run_fresh,
)

from gnd2rdf.formats.read import archives
from gnd2rdf.jobs.run.link_files import LinkFiles
from gnd2rdf.jobs.run.link_loading import LinkLoader
from gnd2rdf.jobs.run.workers import Workers
from gnd2rdf.store.database import Database
from gnd2rdf.store.queries import opened


def test_a_newer_file_replaces_the_links_of_its_source_only(linked):
    link(linked, f"item,gnd\n{WD}Q22,{BERTA}\n{WD}Q11,{ANNA}\n", name="query.csv")
    link(linked, f"GND;VIAF\n{BERTA};222\n", name="own.csv")
    assert "1 added, 4 removed" in link(linked, in_lines(entity(ANNA, VIAF + "112")), name="newer")
    assert links_of(linked, ANNA) == {VIAF + "112", WD + "Q11"}
    link(linked, f'?gnd\t?item\n"{ANNA}"\t<{WD}Q12>\n', name="query (1).tsv")
    assert (links_of(linked, ANNA), links_of(linked, BERTA)) == ({VIAF + "112", WD + "Q12"}, {VIAF + "222"})
    assert numbers_found(linked, "Q22") == []


def test_named_sources_and_several_files_of_one(db, tmp_path):
    link(db, f"GND,VIAF\n{ANNA},111\n", "--links-source", "edition")
    (tmp_path / "part").write_text(f"GND,VIAF\n{ANNA},112\n")
    link(db, f"GND,VIAF\n{BERTA},222\n", "--links", tmp_path / "part")
    assert (links_of(db, ANNA), links_of(db, BERTA)) == ({VIAF + "111", VIAF + "112"}, {VIAF + "222"})
    assert "has no links" in link(db, "GND,VIAF\n", "--links-source", "edition", status=2)
    link(db, "GND,VIAF\n", "--links-source", "edition", "--links-complete")
    assert links_of(db, ANNA) == {VIAF + "112"}


NEWER = [entity(BERTA, WD + "Q22", VIAF + "222"), entity(ANNA, WD + "Q11")]
BROKEN = {
    "no closing bracket": json.dumps(NEWER[:1])[:-1],
    "cut in an entity": in_lines(*NEWER)[:-30],
    "cut gzip": gzip.compress(in_lines(*NEWER).encode())[:-6],
    "a damaged line first": in_lines(NEWER[1])[:70] + "\n" + in_lines(NEWER[0]),
    "an entity without a number": in_lines(NEWER[0], {"sameAs": []}),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_dump_adds_what_it_has_and_removes_nothing(linked, fault):
    said = link(linked, BROKEN[fault], status=1)
    assert ("error:" in said, "kept:" in said) == (True, True)
    assert (links_of(linked, ANNA), links_of(linked, BERTA)) == (ANNAS, {WD + "Q22", VIAF + "222"})


@pytest.mark.parametrize(
    "end",
    [f"{BERTA},Q2", f"{BERTA[:5]}\n", f"{BERTA},#REF!\n", "java.util.concurrent.TimeoutException\n"],
)
def test_a_broken_table_removes_nothing_unless_it_is_called_complete(db, end):
    link(db, f"GND,Wikidata\n{ANNA},Q11\n{BERTA},Q22\n")
    table = f"GND,Wikidata\n{ANNA},Q11\n{end}"
    assert "row 3" in link(db, table, status=1)
    assert links_of(db, BERTA) == {WD + "Q22"}
    link(db, table, "--links-complete", status=int(end.endswith("\n")))
    assert WD + "Q22" not in links_of(db, BERTA)


@pytest.mark.parametrize("content", ["", "[]", "<html>Not found</html>", '[{"item": "Q1"}]'])
def test_a_file_without_links_is_refused(linked, content):
    link(linked, content, status=2)
    assert links_of(linked, ANNA) == ANNAS


def load_here(db, path, on_read=int, on_written=int):
    with opened(db, write=True) as store, Workers(1) as workers:
        loader = LinkLoader(store, RULES, workers, pytest.fail)
        (summary,) = loader.load(LinkFiles((str(path),), RULES), on_read, on_written).values()
    return summary


def test_an_interrupted_file_removes_nothing(linked, tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    (tmp_path / "newer").write_text(in_lines(*NEWER))
    with pytest.raises(KeyboardInterrupt):
        load_here(linked, tmp_path / "newer", interrupt)
    assert links_of(linked, ANNA) == ANNAS


def test_a_record_that_another_process_changes_meanwhile_is_indexed_as_it_is_now(db, tmp_path, monkeypatch):
    mark = Database.mark_as_being_written

    def load_a_revision_first(database):
        revision = person(ANNA, "Zeder, Anna", LATER)
        assert run_fresh("load", "-", "--db", db, stdin=revision.encode()).returncode == 0
        mark(database)

    (tmp_path / "facts").write_text(in_lines(*FACTS))
    with monkeypatch.context() as patch:
        patch.setattr(Database, "mark_as_being_written", load_a_revision_first)
        load_here(db, tmp_path / "facts")
    assert (numbers_found(db, "Zeder Anna")[0], found(db, "Q11")[0]["name"]) == (ANNA, "Zeder, Anna")


def test_a_file_that_has_shrunk_much_removes_nothing(linked, tmp_path, monkeypatch):
    monkeypatch.setattr("gnd2rdf.jobs.run.link_loading._MAX_DROPPED", 0)
    (tmp_path / "newer").write_text(in_lines(FACTS[1]))
    assert "lack 1 of the 2 entities" in load_here(linked, tmp_path / "newer").reason_to_keep
    assert links_of(linked, ANNA) == ANNAS


def test_a_table_is_read_in_blocks(db, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "CHUNK_SIZE", 100)
    rows = [f'{ANNA};"line\r\nand; line";{number}\r\n' for number in range(1, 301)]
    (tmp_path / "table").write_text("GND;Note;VIAF\r\n" + "".join(rows), newline="")
    load_here(db, tmp_path / "table")
    assert links_of(db, ANNA) == {f"{VIAF}{number}" for number in range(1, 301)}
