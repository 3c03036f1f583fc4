"""A load that skips unchanged records gives the same store as one that maps them all."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from support import DATA, EXAMPLES, RULES, loaded, mrk_text, needs_shared, run
from writers import MARC_WRITERS

from gnd2rdf.core.numbers import check_character
from gnd2rdf.formats.read import mrk
from gnd2rdf.formats.read.sources import Inputs
from gnd2rdf.jobs.run import loading
from gnd2rdf.jobs.run.pipeline import Run
from gnd2rdf.jobs.run.workers import Workers
from gnd2rdf.store.queries import opened

TABLES = ("record", "entity", "token_instance", "kind_count", "waiting")
BAD_DATE = "548   $a31.02.1700-$4datx"


def person(index, *lines, year=2025):
    stem = 11_000_000 + index
    number = f"{stem}{check_character(f'{stem}0')}"
    return mrk_text(f"005 {year}0101000000.0", f"100 1 $aName, Nummer {index}", *lines, number=number)


def contents(db):
    with closing(sqlite3.connect(db)) as connection:
        return [connection.execute(f"SELECT * FROM {table}").fetchall() for table in TABLES]


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    """Loads files into a copy of the store the long way, and into the store itself with skipping."""
    mapped = []

    def revision(entry, *arguments, real=loading._uncompressed_revision):
        mapped.append(entry.description.number)
        return real(entry, *arguments)

    def load(db, files, skip_unchanged):
        mapped.clear()
        problems = []
        with opened(db, create=True) as store:
            done = Run(Inputs(files), Workers(), on_problem=problems.append)
            counts = loading.load(done, store, skip_unchanged)
        del counts["skipped"]
        return (counts, done.summary.records, contents(db)), problems

    def compare(db, files):
        if db.exists():
            shutil.copy(db, tmp_path / "long.db")
        expected, all_problems = load(tmp_path / "long.db", files, False)
        result, problems = load(db, files, True)
        assert result == expected
        assert set(problems) <= set(all_problems)
        return result[0], len(set(mapped)), problems

    monkeypatch.setattr(loading, "_uncompressed_revision", revision)
    return compare


@pytest.mark.parametrize("writer", MARC_WRITERS)
def test_only_what_has_changed_is_mapped_wherever_it_stands(tmp_path, both_ways, writer):
    changed = [person(20, BAD_DATE, year=2026), person(21, "400 1 $aAlt", year=2020)]
    newer = [person(0), *map(person, range(5, 20)), *changed, person(39)]
    for name, texts in ("older", map(person, range(1, 40))), ("newer", newer):
        written = MARC_WRITERS[writer]([mrk.parse(each.encode(), RULES) for each in texts])
        (tmp_path / name).write_bytes(written if isinstance(written, bytes) else written.encode())
    db = tmp_path / "gnd.db"
    both_ways(db, tmp_path / "older")
    counts, mapped, problems = both_ways(db, tmp_path / "newer")
    assert (counts, mapped) == ({"new": 1, "changed": 1, "older": 1, "unchanged": 16}, 3)
    assert [each.record for each in problems] == [17]


def test_unchanged_records_are_found_again_after_many_new_ones(tmp_path, both_ways):
    loaded(db := tmp_path / "gnd.db", "".join(map(person, range(20, 40))))
    for index in range(40):
        (tmp_path / f"{index:02}.mrk").write_text(person(index))
    _, mapped, _ = both_ways(db, sorted(tmp_path.glob("*.mrk")))
    assert 20 <= mapped < 28


def test_pica_and_titles_are_skipped_too(tmp_path, both_ways):
    time = "001B $01140:01-02-25$t10:00:00.000"
    title = f"003@ $01234567890\n002@ $0Aa\n{time}\n021A $aEin Titel\n\n"
    subject = f"003@ $0041143337\n002@ $0Ts1\n{time}\n007K $agnd$04114333-4\n041A $aKunst\n"
    (source := tmp_path / "a.pica").write_text(title + subject)
    db = tmp_path / "gnd.db"
    both_ways(db, [source, EXAMPLES])
    assert both_ways(db, source)[:2] == ({"unchanged": 2}, 0)
    both_ways(db, EXAMPLES)


def test_of_records_without_a_time_the_last_still_wins(tmp_path, both_ways):
    first, second = mrk_text("100 0 $aEins"), mrk_text("100 0 $aZwei")
    loaded(db := tmp_path / "gnd.db", first)
    (tmp_path / "a.mrk").write_text(second + first)
    assert both_ways(db, tmp_path / "a.mrk")[0] == {"changed": 2}


@pytest.mark.parametrize("damage", ["source = x'00'", "kind = 'x'", "context = '{'", "digest = 1"])
def test_a_damaged_record_is_still_repaired(tmp_path, both_ways, damage):
    (tmp_path / "a.mrk").write_text(person(1) + person(2))
    loaded(db := tmp_path / "gnd.db", person(1) + person(2))
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.execute(f"UPDATE record SET {damage} WHERE id = 1")
    assert both_ways(db, tmp_path / "a.mrk")[0] == {"changed": 1, "unchanged": 1}


def test_errors_come_again_and_a_report_has_the_warnings_too(tmp_path):
    (source := tmp_path / "a.mrk").write_text(person(1, BAD_DATE) + mrk_text(number=""))
    command = ("load", source, "--db", tmp_path / "gnd.db")
    run(*command, "--report", tmp_path / "first.csv")
    again = run(*command)
    assert again.returncode == 1
    assert "record 2" in again.stderr
    assert "were not checked for warnings again" in again.stderr
    assert "were not checked" not in run(*command, "--report", tmp_path / "second.csv").stderr
    assert (tmp_path / "second.csv").read_text() == (tmp_path / "first.csv").read_text()


@needs_shared
def test_real_records_in_several_revisions(tmp_path, both_ways):
    files = [DATA / "marc" / name for name in ("k10plus.xml.gz", "varied.xml.gz", "2017", "2025")]
    run("load", *files[:3], "--db", db := tmp_path / "gnd.db")
    counts, mapped, _ = both_ways(db, files)
    assert mapped <= counts.total() - counts["unchanged"] < counts["unchanged"]
