import itertools
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from support import (
    COMMAND,
    EXAMPLES,
    GND,
    GNDO,
    RULES,
    WEIMAR,
    converted,
    dumped,
    facts,
    loaded,
    mrk_text,
    run,
    run_fresh,
)

from gnd2rdf.cli import load as command
from gnd2rdf.find.search.hits import hits
from gnd2rdf.formats.read.sources import Inputs
from gnd2rdf.jobs.run import loading
from gnd2rdf.jobs.run.pipeline import Run
from gnd2rdf.jobs.run.workers import Workers
from gnd2rdf.store import writer
from gnd2rdf.store.dictionaries import Dictionaries
from gnd2rdf.store.index import index_writer
from gnd2rdf.store.queries import opened

KEYS = "(SELECT * FROM lookup UNION SELECT * FROM recent_lookup)"
INDEXES = ["entity", "token_instance", "kind_count", "waiting", KEYS]
OLD = mrk_text("005 20250101000000.0", "100 0 $aAlt", "551   $0(DE-588)1-2$4ortg", "035   $z(DE-588)2-4")
NEW = mrk_text("005 20260101000000.0", "100 0 $aNeu", "551   $0(DE-588)3-6$4ortg")
GONE = mrk_text("005 20260101000000.0", "682   $iLoeschung", status="d")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")


def tables(db, *names):
    """The rows of these tables. Blobs come as their text, since two loads may train other dictionaries."""
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        dictionaries = Dictionaries(connection, db)

        def decompressed(row):
            return tuple(dictionaries.text(value) if isinstance(value, bytes) else value for value in row)

        rows = {name: connection.execute(f"SELECT * FROM {name}").fetchall() for name in names}
        return {name: sorted(map(decompressed, rows[name])) for name in names}


def assert_indexes_are_those_of_a_rebuild(db):
    before = tables(db, *INDEXES)
    assert run("load", "--reindex", "--db", db).returncode == 0
    before["kind_count"] = [row for row in before["kind_count"] if row[1]]
    assert tables(db, *INDEXES) == before


def test_the_store_gives_what_convert_gives(tmp_path):
    assert run("load", EXAMPLES, "--db", tmp_path / "db").returncode == 0
    for profile in "gndo", "dnb":
        assert facts(dumped(tmp_path / "db", tmp_path / profile, "--profile", profile)) == converted(
            EXAMPLES, "--profile", profile
        )


def test_loading_twice_changes_nothing(tmp_path):
    text = WEIMAR.read_text("utf-8") + OLD + NEW
    loaded(tmp_path / "db", text)
    before = (tmp_path / "db").read_bytes()
    assert loaded(tmp_path / "db", text) == "0 new, 0 changed, 0 redirected, 0 deleted, 32 unchanged, 2 older"
    assert (tmp_path / "db").read_bytes() == before


@pytest.mark.parametrize("order", list(itertools.permutations([OLD, NEW])))
@pytest.mark.parametrize("in_one_file", [True, False])
def test_the_newer_revision_wins_in_any_order(tmp_path, order, in_one_file):
    loaded(tmp_path / "db", *(["".join(order)] if in_one_file else order))
    with opened(tmp_path / "db") as store:
        assert store.entity("118607626").label == "Neu"
        assert (list(hits(store, RULES, "Alt")), store.index.referrer_counts("1-2"), store.follow("2-4")) == (
            [],
            {},
            ("2-4", None),
        )
        assert store.index.referrer_counts("3-6") == {"gndo:placeOfBirth": 1}
    assert_indexes_are_those_of_a_rebuild(tmp_path / "db")


@pytest.mark.parametrize("rival", [GONE, NEW.replace("Neu", "Anders")])
def test_a_tie_does_not_depend_on_the_order(tmp_path, rival):
    loaded(tmp_path / "a", NEW, rival)
    loaded(tmp_path / "b", rival, NEW)
    assert tables(tmp_path / "a", "entity") == tables(tmp_path / "b", "entity")
    with opened(tmp_path / "a") as store:
        assert (store.entity("118607626").kind == "deletion") == (rival is GONE)


def test_a_draft_without_a_time_replaces_another(tmp_path):
    for name in "ABC":
        loaded(tmp_path / "db", mrk_text(f"100 0 $a{name}"))
        with opened(tmp_path / "db") as store:
            assert store.entity("118607626").label == name


@pytest.mark.parametrize("step", [1, -1])
def test_a_link_by_idn_is_resolved_whichever_comes_first(tmp_path, step):
    person = "005 Tp1\n035 gnd/118607626\n100 Schiller, Friedrich\n551 !040651053!Weimar$4orts\n"
    loaded(tmp_path / "db", *[person, "005 Tg1\n035 gnd/4065105-8\n151 Weimar\n797 040651053\n"][::step])
    link = (GND + "118607626", GNDO + "placeOfDeath", f"<{GND}4065105-8>")
    assert link in facts(dumped(tmp_path / "db", tmp_path / "dump"))
    with opened(tmp_path / "db") as store:
        assert store.changes(0, 9)[-1].key == "118607626"
    assert_indexes_are_those_of_a_rebuild(tmp_path / "db")
    (tmp_path / "person").write_text(person)
    assert link in converted(tmp_path / "person", "--db", tmp_path / "db")


@pytest.mark.parametrize("command", [["load", WEIMAR], ["serve"], ["dump", "-o", "out"]])
@pytest.mark.parametrize("kind", ["text", "database", "newer"])
def test_a_foreign_or_newer_file_is_refused_untouched(tmp_path, command, kind):
    db = tmp_path / "db"
    if kind == "text":
        db.write_text("notes " * 100)
    else:
        if kind == "newer":
            loaded(db, NEW)
        with closing(sqlite3.connect(db)) as connection:
            connection.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA user_version = 99; CREATE TABLE other (x)"
            )
    before = db.read_bytes()
    done = run(*command, "--db", db, cwd=tmp_path)
    assert (
        done.returncode,
        "from a newer gnd2rdf" in done.stderr or "is not a gnd2rdf store" in done.stderr,
    ) == (2, True)
    assert (list(tmp_path.iterdir()), db.read_bytes()) == ([db], before)


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    folder = tmp_path_factory.mktemp("many")
    records = (
        mrk_text(
            f"100 1 $aName{n}, A",
            f"500 1 $0(DE-588){n // 9}-0$4beza",
            "678   $b" + "Text " * 60,
            number=f"{n}-0",
        )
        for n in range(1, 15_000)
    )
    (folder / "many.mrk").write_text("".join(records))
    run("load", folder / "many.mrk", "--db", folder / "whole.db")
    return folder / "many.mrk", tables(folder / "whole.db", "record", *INDEXES)


def count(db):
    with opened(db) as store:
        return store.count_changes(0)


@posix_only
def test_a_killed_load_leaves_a_whole_store_and_a_rerun_finishes(tmp_path, many):
    source, expected = many
    db = tmp_path / "db"
    loaded(db, source.read_text().partition("\n\n")[0])
    with subprocess.Popen(
        [*COMMAND, "load", "-", "--db", db, "--jobs", "1"], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as load:
        # Fed slowly, so that it has committed some batches and holds others; meanwhile the store can be read.
        for start in range(0, 6 << 20, 1 << 20):
            load.stdin.write(source.read_bytes()[start : start + (1 << 20)])
            time.sleep(0.8)
        assert 1 < count(db) < 14_999
        load.send_signal(signal.SIGKILL)
    assert_indexes_are_those_of_a_rebuild(db)
    run("load", source, "--db", db)
    assert tables(db, "record", *INDEXES) == expected


@posix_only
def test_a_full_disk_leaves_a_whole_store_and_a_rerun_finishes(tmp_path, many):
    import resource

    source, expected = many
    db = tmp_path / "db"
    done = run_fresh(
        "load",
        source,
        "--db",
        db,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2 << 20, 2 << 20)),
    )
    assert (done.returncode, "The store is intact" in done.stderr) == (2, True)
    assert count(db) < 14_999
    run("load", source, "--db", db)
    assert tables(db, "record", *INDEXES) == expected


def test_the_rerun_of_an_interrupted_load_passes_over_what_is_stored(tmp_path, many, monkeypatch):
    source = tmp_path / "many.mrk"
    source.write_text(many[0].read_text().replace("\n=035", "\n=005  20260101000000.0\n=035") + "=LDR  x\n")
    mapped = []

    def revision(entry, *others, real=loading._uncompressed_revision):
        mapped.append(entry)
        if len(mapped) == 12_000 and not (tmp_path / "whole.db").exists():
            raise KeyboardInterrupt
        return real(entry, *others)

    def load(db):
        mapped.clear()
        with opened(db, create=True) as store:
            done = Run(Inputs(source), Workers())
            return loading.load(done, store, skip_unchanged=True), done.summary

    monkeypatch.setattr(loading, "_uncompressed_revision", revision)
    monkeypatch.setattr(writer, "_COMMIT_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt):
        load(tmp_path / "db")
    stored = count(tmp_path / "db")
    (tmp_path / "whole.db").touch()
    counts, summary = load(tmp_path / "db")
    assert len(mapped) == 14_999 - stored < 10_000
    assert counts == {"unchanged": stored, "skipped": stored, "new": 14_999 - stored}
    whole = load(tmp_path / "whole.db")[1]
    assert (summary.records, summary.errors) == (whole.records, whole.errors)
    assert tables(tmp_path / "db", "record", *INDEXES) == tables(tmp_path / "whole.db", "record", *INDEXES)


def segments(db):
    with closing(sqlite3.connect(db)) as connection:
        return connection.execute("SELECT count(DISTINCT segid) FROM token_idx").fetchone()[0]


@pytest.mark.parametrize("by_earlier_release", [False, True])
def test_a_rerun_with_nothing_to_write_still_merges_the_index(tmp_path, monkeypatch, by_earlier_release):
    db = tmp_path / "db"
    sources = [tmp_path / "a.mrk", tmp_path / "b.mrk"]
    for n, source in enumerate(sources, 1):
        source.write_text(mrk_text("005 20260101000000.0", f"100 0 $aName{n}", number=f"{n}-0"))

    def interrupt(self, earlier):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(writer, "_COMMIT_SECONDS", 0)
        patch.setattr(writer.RecordWriter, "finish", interrupt)
        with pytest.raises(KeyboardInterrupt), opened(db, create=True) as store:
            loading.load(Run(Inputs(sources), Workers()), store)
    if by_earlier_release:
        with closing(sqlite3.connect(db)) as connection, connection:
            connection.execute("DELETE FROM setting WHERE name = 'merged_until'")
            connection.execute("CREATE TABLE loaded_batch AS SELECT x'00' AS digest, '{}' AS counts")
            connection.execute("REPLACE INTO setting VALUES ('index version', '3.4.earlier')")
            connection.execute("PRAGMA user_version = 3")
    assert segments(db) == 2
    assert "2 unchanged" in run("load", *sources, "--db", db).stderr
    assert segments(db) == 1
    finished = db.read_bytes()
    run("load", *sources, "--db", db)
    assert db.read_bytes() == finished


def test_a_load_warns_if_the_disk_will_not_suffice(tmp_path, many, monkeypatch, capsys):
    monkeypatch.setattr(command, "_GROWTH_TO_JUDGE_BY", 1)
    monkeypatch.setattr(index_writer, "_MAX_RECENT", 3000)
    monkeypatch.setattr(writer, "_COMMIT_SECONDS", 0)
    monkeypatch.setattr(command.shutil, "disk_usage", lambda path: SimpleNamespace(free=1))
    monkeypatch.setattr(Inputs, "size", 1 << 30)
    command.load_files((str(many[0]),), tmp_path / "db", None, "", RULES, 1, ())
    assert capsys.readouterr().err.count("but its disk has 0.0 GB free") == 1
    assert tables(tmp_path / "db", "record", *INDEXES) == many[1]
