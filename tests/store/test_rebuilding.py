"""Upgrades and `--reindex` work in steps: the log stays small, and others may read and write meanwhile."""

import random
import sqlite3
import string
import zlib
from contextlib import closing

import pytest
from stores import index_rows, status, unpacked
from support import EXAMPLES, RULES, loaded, mrk_text, run

import gnd2rdf
from gnd2rdf.formats.read import mrk
from gnd2rdf.jobs.run import reindexing
from gnd2rdf.jobs.run.workers import Workers
from gnd2rdf.store import queries
from gnd2rdf.store.index import index_writer
from gnd2rdf.store.queries import opened
from gnd2rdf.store.stored import digest_of, source_text


@pytest.fixture
def small_steps(monkeypatch):
    monkeypatch.setattr(queries, "_BATCH_SIZE", 10)
    monkeypatch.setattr(reindexing, "_STEP_RECORDS", 10)


@pytest.fixture
def db(tmp_path):
    assert run("load", EXAMPLES, "--db", tmp_path / "db").returncode == 0
    return tmp_path / "db"


def add_records(db, texts):
    """Adds rows to the table `record`, compressed as formats 1 to 3 have them."""
    with closing(sqlite3.connect(db)) as connection, connection:
        for id, text in enumerate(texts, 35):
            record = mrk.parse(text.encode(), RULES)
            fields = map("\x1d".join, record.source_fields)
            source = zlib.compress("\x1e".join([record.leader, *fields]).encode())
            connection.execute(
                "INSERT INTO record (id, key, kind, changed, digest, sequence, source) "
                "VALUES (?, ?, 'subject', '', ?, ?, ?)",
                [id, record.number, digest_of(source_text(record)), 1000 + id, source],
            )


def subjects(count, *lines, names):
    """Records with random variant names."""
    letters = random.Random(1)
    texts = []
    for stem in range(90_000_000, 90_000_000 + count):
        variants = [f"450   $a{''.join(letters.choices(string.ascii_lowercase, k=40))}" for _ in range(names)]
        texts.append(mrk_text(*lines, *variants, type="s", number=f"{stem}-0"))
    return texts


@pytest.mark.parametrize("job", [reindexing.upgrade_indexes, reindexing.rebuild_indexes])
@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_log_holds_only_a_small_part_of_the_index(tmp_path, monkeypatch, small_steps, version, job):
    # With more than 32 steps, FTS5 would merge their segments in one transaction.
    db = unpacked(tmp_path, version)
    add_records(db, subjects(400, names=40))
    monkeypatch.setattr(index_writer, "_PAGES_PER_MERGE", 30)
    monkeypatch.setattr(index_writer, "_PARTS_PER_MERGE", 3)
    with opened(db, write=True) as store:
        store.connection.execute("PRAGMA wal_autocheckpoint = 1")
        assert job(store, RULES, Workers(1), lambda _: None) == []
        # The file of the log keeps its largest size.
        log_size = (tmp_path / "db-wal").stat().st_size
        (index_size,) = store.connection.execute("SELECT sum(length(block)) FROM token_data").fetchone()
    assert log_size < index_size / 3


@pytest.mark.parametrize("job", [reindexing.upgrade_indexes, reindexing.rebuild_indexes])
def test_backup_and_swap_give_an_upgraded_store_the_size_of_a_new_one(tmp_path, job):
    db = unpacked(tmp_path, 3)
    texts = subjects(2000, f"670   $a{string.ascii_letters} {' '.join(map(str, range(150)))}", names=1)
    add_records(db, texts)
    with opened(db, write=True) as store:
        assert job(store, RULES, Workers(1), lambda _: None) == []
    grown = db.stat().st_size
    assert run("backup", "--db", db, "-o", tmp_path / "smaller").returncode == 0
    assert run("swap", tmp_path / "smaller", "--db", db).returncode == 0
    assert run("load", EXAMPLES, "-", "--db", tmp_path / "new", stdin="".join(texts).encode()).returncode == 0
    assert db.stat().st_size < 1.05 * (tmp_path / "new").stat().st_size < grown
    assert status(db, "--check")["problems"] == []


def rebuild(db, between_steps=lambda: None):
    with opened(db, write=True) as store:
        return reindexing.rebuild_indexes(store, RULES, Workers(1), lambda _: between_steps())


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_interrupted_rebuild_leaves_the_old_indexes(tmp_path, small_steps, version):
    db = unpacked(tmp_path, version)
    with pytest.raises(KeyboardInterrupt):
        rebuild(db, interrupt)
    with gnd2rdf.open_store(db) as store:
        assert next(store.search("Wieland")).number == "118632477"
    loaded(db, mrk_text(number="1-9"))
    assert status(db, "--check")["problems"] == []
    rebuild(db)
    (tmp_path / "whole").mkdir()
    whole = unpacked(tmp_path / "whole", version)
    loaded(whole, mrk_text(number="1-9"))
    assert index_rows(db) == index_rows(whole)


def test_a_rebuild_takes_in_what_others_write_meanwhile(db, small_steps):
    with opened(db) as store:
        first = next(row.key for row in next(store.batches()) if row.kind != "title")
    changes = [mrk_text("005 20990101000000.0", "100 0 $aGeändert", number=first), mrk_text(number="1-9")]

    def write_and_read():
        if changes:
            loaded(db, changes.pop())
        with gnd2rdf.open_store(db) as store:
            assert store.get("1-9")

    rebuild(db, write_and_read)
    with gnd2rdf.open_store(db) as store:
        assert [entity.number for entity in store.search("Geändert")] == [first]
    rebuilt = index_rows(db)
    rebuild(db)
    assert rebuilt == index_rows(db)


def test_a_second_rebuild_takes_over(db, small_steps):
    with pytest.raises(gnd2rdf.Gnd2RdfError, match="has taken over"):
        rebuild(db, lambda: rebuild(db))
    assert status(db, "--check")["problems"] == []


def test_a_rebuild_replaces_damaged_indexes(db):
    before = index_rows(db)
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript(
            "DELETE FROM entity WHERE id < 9; UPDATE token_data SET block = x'00' WHERE id > 10"
        )
    assert run("load", "--reindex", "--db", db).returncode == 0
    assert index_rows(db) == before
