"""What links from outside the records outlast: revisions, upgrades and merges."""

import sqlite3
from contextlib import closing

import pytest
from outside_links import (
    ABSENT,
    ANNA,
    ANNAS,
    BERTA,
    CLARA,
    FACTS,
    LATER,
    LAYOUTS,
    VIAF,
    WD,
    entity,
    in_lines,
    link,
    links_of,
    numbers_found,
    person,
    redirect,
)
from stores import unpacked
from support import (
    loaded,
    mrk_text,
    run,
)

from gnd2rdf.store.queries import opened


def test_links_outlast_revisions_reloads_reindexing_and_backups(linked, tmp_path):
    revision = person(ANNA, "Ahorn-Buche, Anna", LATER)
    assert "1 changed" in loaded(linked, revision)
    assert numbers_found(linked, "Q11") == [ANNA]
    assert "1 unchanged" in loaded(linked, revision)
    assert run("load", "--reindex", "--db", linked).returncode == 0
    assert run("backup", "--db", linked, "-o", tmp_path / "copy.db").returncode == 0
    for store in linked, tmp_path / "copy.db":
        assert (links_of(store, ANNA), numbers_found(store, "Q11")) == (ANNAS, [ANNA])
    assert run("status", "--check", "--db", linked).returncode == 0


def test_links_outlast_an_upgrade(linked):
    with closing(sqlite3.connect(linked)) as connection, connection:
        connection.execute("UPDATE setting SET value = '4.5.other' WHERE name = 'index version'")
    assert "Upgrading" in run("load", "-", "--db", linked, stdin=person(ABSENT, "Dorn, D.").encode()).stderr
    assert (links_of(linked, ANNA), numbers_found(linked, "Q11")) == (ANNAS, [ANNA])


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_store_of_an_earlier_format_takes_links(tmp_path, version):
    db = unpacked(tmp_path, version)
    link(db, "GND,ORCID\n118607626,0000-0002-1825-0097\n")
    assert numbers_found(db, "0000-0002-1825-0097") == ["118607626"]


def test_the_same_links_again_change_nothing(linked):
    before = linked.read_bytes()
    assert "0 added, 0 removed, 4 unchanged" in link(linked, LAYOUTS["pretty"])
    assert linked.read_bytes() == before


def test_the_successor_gets_the_links(linked):
    loaded(linked, redirect(ANNA, BERTA))
    assert (links_of(linked, ANNA), links_of(linked, BERTA)) == (set(), ANNAS | {WD + "Q22"})
    assert numbers_found(linked, "Q11") == [BERTA]
    link(linked, in_lines(entity(ANNA, VIAF + "111"), FACTS[1]))
    assert links_of(linked, BERTA) == {VIAF + "111", WD + "Q22"}


def test_links_wait_for_a_successor_that_comes_later_through_a_chain(linked):
    loaded(linked, redirect(ANNA, ABSENT))
    assert run("load", "--reindex", "--db", linked).returncode == 0
    loaded(linked, redirect(ABSENT, "999000055"), person("999000055", "Erle, Emma"))
    assert links_of(linked, "999000055") == ANNAS


def test_a_former_number_in_the_file_leads_to_its_entity(db):
    loaded(db, person(ANNA, "Ahorn, Anna", LATER, f"035   $z(DE-588){ABSENT}"))
    link(db, in_lines(FACTS[2]))
    assert links_of(db, ANNA) == {WD + "Q44", VIAF + "444"}


def successor(number, name, former, time=LATER):
    return person(number, name, time, f"035   $z(DE-588){former}")


@pytest.mark.parametrize("is_merged_first", [False, True])
def test_a_successor_gets_the_links_though_the_old_record_is_no_redirect(db, is_merged_first):
    merges = successor(BERTA, "Birke, Berta", ANNA) + successor("999000055", "Erle, Emma", BERTA)
    if is_merged_first:
        loaded(db, merges)
    link(db, in_lines(FACTS[0]))
    loaded(db, merges)
    assert [links_of(db, number) for number in (ANNA, BERTA, "999000055")] == [ANNAS] * 3
    assert BERTA in numbers_found(db, "Q11")
    link(db, in_lines(entity(ANNA, VIAF + "111")))
    assert links_of(db, ANNA) == links_of(db, BERTA) == {VIAF + "111"}
    loaded(db, redirect(ANNA, BERTA))
    assert (links_of(db, ANNA), links_of(db, BERTA)) == (set(), {VIAF + "111"})


def test_a_successor_gets_the_links_of_a_deleted_record(linked):
    loaded(linked, mrk_text(LATER, "682   $iLoeschung", number=ANNA, status="d"))
    loaded(linked, successor(ABSENT, "Dorn, Dora", ANNA))
    assert links_of(linked, ABSENT) == ANNAS
    link(linked, in_lines(FACTS[0]))
    assert links_of(linked, ABSENT) == ANNAS


def test_a_merge_that_was_undone_passes_on_no_links(linked):
    loaded(linked, person(ANNA, "Ahorn, Anna", LATER))
    loaded(linked, successor(ABSENT, "Dorn, Dora", ANNA, "005 20200101000000.0"))
    assert links_of(linked, ABSENT) == set()
    link(linked, in_lines(FACTS[0]))
    assert links_of(linked, ABSENT) == set()


def test_a_deleted_entity_has_no_links(linked):
    loaded(linked, mrk_text(LATER, "682   $iLoeschung", number=ANNA, status="d"))
    assert (links_of(linked, ANNA), numbers_found(linked, "Q11")) == (set(), [])


def test_resolving_an_idn_keeps_the_links(linked):
    loaded(linked, person(ANNA, "Ahorn, Anna", LATER, "500 1 $0(DE-101)040000011$aDorn, Dora$4bezf"))
    loaded(linked, person(ABSENT, "Dorn, Dora", "001 040000011"))
    with opened(linked) as store:
        assert store.stored(store.entity(ANNA)).numbers == {"040000011": ABSENT}
    assert links_of(linked, ANNA) == ANNAS


def test_a_contradiction_is_reported_and_left_out(db, tmp_path):
    table = f"GND,Wikidata,VIAF\n{CLARA},Q99,333\n{CLARA},Q33,334\n"
    said = link(db, table, "--report", tmp_path / "report.csv")
    assert f"GND {CLARA}, row 2: <{WD}Q99> contradicts the record's own <{WD}Q33>; left out" in said
    assert "Q99" in (tmp_path / "report.csv").read_text("utf-8")
    assert links_of(db, CLARA) == {WD + "Q33", VIAF + "333", VIAF + "334"}
    assert numbers_found(db, "Q99") == []
    assert "1 contradicting" in link(db, f"GND,Wikidata,VIAF\n{CLARA},,334\n")


def test_a_later_revision_overrules_a_link(linked):
    loaded(linked, person(BERTA, "Birke, Berta", LATER, "024 7 $aQ23$2wikidata"))
    assert (links_of(linked, BERTA), numbers_found(linked, "Q22")) == ({WD + "Q23"}, [])
