"""A decided row is checked against its number again."""

import csv
import io

import pytest
from support import GND, matched

GOETHE, AUGUST, SCHILLER, CHARLOTTE = "118540238", "11854022X", "118607626", "118754971"


def again(db, *rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter=";")
    writer.writeheader()
    writer.writerows(rows)
    return matched(db, text.getvalue())


def outcomes(rows):
    return [(row["gnd_number"], row["gnd_verdict"]) for row in rows]


def settled(db, *rows):
    """Returns the rows after a run, and checks that a further run changes nothing."""
    result = again(db, *rows)
    assert again(db, *result) == result
    return result


@pytest.fixture(scope="module")
def automatic(db):
    (row,) = matched(db, "Name;geb.;Notiz\nFriedrich Schiller;1759;\n")
    return row


@pytest.fixture(scope="module")
def accepted(db):
    """A row that the editor has accepted, though its year contradicts the record."""
    (row,) = matched(db, "Name;geb.;Notiz\nCharlotte Schiller;1866;\n")
    (row,) = settled(db, row | {"gnd_verdict": "accepted"})
    assert outcomes([row]) == [(CHARLOTTE, "matched")]
    return row


def test_a_match_that_no_longer_fits_goes_to_review(db, automatic):
    edits = [
        {"Name": "August von Goethe", "geb.": "1789"},
        {"Name": "Charlotte Schiller", "geb.": ""},
        {"geb.": "1859"},
        {"Name": "Ferdinand Schiller"},
        {"Name": "Niemand"},
        {"Name": "", "geb.": ""},
    ]
    rows = settled(db, *(automatic | edit for edit in edits))
    numbers = [AUGUST, CHARLOTTE, SCHILLER, SCHILLER, SCHILLER, SCHILLER]
    assert outcomes(rows) == [(number, "to review") for number in numbers]
    assert all(f"no longer fits what was decided: {SCHILLER}" in row["gnd_reasons"] for row in rows)
    for verdict in "accepted", "matched":
        decided = settled(db, *(row | {"gnd_verdict": verdict} for row in rows))
        assert outcomes(decided) == [(number, "matched") for number in numbers]
        assert not any("no longer" in row["gnd_reasons"] for row in decided)
    restored = again(db, *(row | {"Name": "Friedrich Schiller", "geb.": "1759"} for row in rows))
    assert set(outcomes(restored)) == {(SCHILLER, "matched")}


def test_a_match_that_still_fits_stays(db, automatic):
    edits = [{"Name": "Schiller, Friedrich"}, {"geb.": ""}, {"Notiz": "geprüft"}, {"geb.": "10.11.1759"}]
    rows = settled(db, *(automatic | edit for edit in edits))
    assert set(outcomes(rows)) == {(SCHILLER, "matched")}
    assert "same day" in rows[-1]["gnd_reasons"]


def test_the_options_of_the_first_run_need_not_be_repeated(db):
    rows = matched(db, "Name;Spalte\nGoethe;1789\n", "--born", "Spalte")
    assert outcomes(rows) == outcomes(settled(db, *rows)) == [(AUGUST, "matched")]


def test_an_editors_decision_stands_until_the_row_changes(db, accepted):
    edits = [
        {"Notiz": "geprüft"},
        {"geb.": "1766"},
        {"geb.": "1966"},
        {"Name": "August von Goethe", "geb.": ""},
    ]
    rows = settled(db, *(accepted | edit for edit in edits))
    assert [row["gnd_verdict"] for row in rows] == ["matched", "matched", "to review", "to review"]
    assert rows[1]["gnd_reasons"].startswith("accepted by the editor")


def test_a_typed_number_stands_only_for_the_name_that_it_was_typed_for(db):
    (row,) = matched(db, "Name;geb.\nDer Geheimrat;\n")
    (row,) = settled(db, row | {"gnd_number": GOETHE, "gnd_verdict": "accepted"})
    rows = settled(db, row, row | {"Name": "Der Kutscher"})
    assert outcomes(rows) == [(GOETHE, "matched"), (GOETHE, "to review")]


def test_a_rejection_stands_until_the_row_has_another_candidate(db, automatic):
    (row,) = settled(db, automatic | {"gnd_verdict": "rejected"})
    rows = settled(db, row | {"geb.": ""}, row | {"Name": "August von Goethe", "geb.": "1789"})
    assert outcomes(rows) == [("", "rejected"), (AUGUST, "to review")]


@pytest.mark.parametrize(
    ("name", "born", "reasons", "verdict"),
    [
        ("Friedrich Schiller", "1859", "accepted by the editor; same name; birth 100 years apart", "matched"),
        ("Schiller", "", "accepted by the editor; similar name", "matched"),
        ("Der Dichter", "", "typed by the editor; the row does not fit this number", "matched"),
        ("F. Schiller", "", "typed by the editor", "matched"),
        ("August von Goethe", "", "typed by the editor", "to review"),
        ("Charlotte Schiller", "", "accepted by the editor; same name", "to review"),
        ("Friedrich Schiller", "1859", "accepted by the editor; same name", "to review"),
    ],
)
def test_a_decision_from_version_0_3_has_no_checksum(db, automatic, name, born, reasons, verdict):
    row = automatic | {"Name": name, "geb.": born, "gnd_score": "", "gnd_reasons": reasons}
    assert row["gnd_uri"] == GND + SCHILLER
    assert settled(db, row)[0]["gnd_verdict"] == verdict


TOO_LONG = "Schiller, Friedrich " + "und andere " * 30


def test_a_number_that_is_typed_beside_too_long_a_name_stays(db):
    (row,) = matched(db, f"Name;Notiz\n{TOO_LONG};\n")
    assert (row["gnd_verdict"], row["gnd_reasons"]) == ("none", "a name may have up to 300 characters")
    (typed,) = settled(db, row | {"gnd_number": SCHILLER})
    assert outcomes([typed]) == [(SCHILLER, "to review")]
    assert typed["gnd_reasons"].count("up to 300 characters") == 1
    assert outcomes(settled(db, typed | {"gnd_verdict": "accepted"})) == [(SCHILLER, "matched")]


def test_a_decision_outlasts_a_name_that_becomes_too_long(db, automatic, accepted):
    (rejected,) = settled(db, automatic | {"gnd_verdict": "rejected"})
    rows = settled(db, *(row | {"Name": TOO_LONG} for row in (automatic, accepted, rejected)))
    assert outcomes(rows) == [(SCHILLER, "to review"), (CHARLOTTE, "to review"), ("", "rejected")]


def test_the_lists_own_number_beside_too_long_a_name_is_offered(db):
    rows = matched(db, f"Name;GND\n{TOO_LONG};{SCHILLER}\n")
    assert outcomes(rows) == [(SCHILLER, "to review")]
