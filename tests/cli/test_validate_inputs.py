"""What `validate` does with whole runs, folders of dumps and RDF beyond the limits."""

import gzip

import pytest
from support import WEIMAR, dumped, loaded, mrk_text, run


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        (["001 1"], ["001 2"], 1),
        (["100 1 $aA, B"], ["100 1 $aC, D"], 1),
        (["548   $a1700-$4datl"], ["548   $a1800-$4datl"], 1),
        (["001 1"], ["001 1"], 0),
        (
            ["001 1", "005 20250101120000.0", "100 1 $aA, B"],
            ["001 1", "005 20260101120000.0", "100 1 $aC, D"],
            0,
        ),
    ],
)
def test_one_number_on_two_records_but_not_on_two_revisions(tmp_path, first, second, count):
    (tmp_path / "a.mrk").write_text(mrk_text(*first))
    (tmp_path / "b.mrk").write_text(mrk_text(*second))
    done = run("validate", "a.mrk", "b.mrk", cwd=tmp_path)
    assert done.stderr.count("118607626  035  also on the person at line 1 of a.mrk") == count


def test_a_folder_of_dumps_is_valid(tmp_path):
    loaded(tmp_path / "db", WEIMAR.read_text("utf-8"))
    dumped(tmp_path / "db", tmp_path / "dumps")
    done = run("validate", tmp_path / "dumps")
    assert (done.returncode, "0 violations" in done.stderr, "other" in done.stderr) == (0, True, False)


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
def test_each_sparql_constraint_keeps_its_message(tmp_path, engine):
    constraint = '[ sh:message "{}"@en, "{}"@de ; sh:select "SELECT $this WHERE {{ $this {} ?o }}" ]'
    constraints = [constraint.format(*each) for each in [("No", "Nein", "<urn:p>"), ("Yes", "Ja", "a")]]
    (tmp_path / "own.ttl").write_text(
        "@prefix sh: <http://www.w3.org/ns/shacl#> .\n"
        f"[] sh:targetNode <https://d-nb.info/gnd/118607626> ; sh:sparql {', '.join(constraints)} ."
    )
    options = "--shapes", tmp_path / "own.ttl", "--engine", engine, "--language", "de"
    assert "violation own1.1 (1): Ja\n" in run("validate", "-", *options, stdin=mrk_text().encode()).stderr


RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:x="urn:x:"><rdf:Description>'
BEYOND = {
    "deep JSON-LD": ('{"@context":{},', '"urn:p":{', 5000, "64 levels"),
    "deep Turtle": ("<urn:a> <urn:p> ", "[ <urn:p> ", 5000, "64 levels"),
    "deep triple terms": ("<urn:a> <urn:p> ", "<<( <urn:a> <urn:p> ", 5000, "64 levels"),
    "deep RDF/XML": (RDF, '<x:p rdf:parseType="Resource">', 5000, "64 levels"),
    "a long literal": ('<urn:a> <urn:p> "', "x", 20_000_000, "4 MiB"),
    "a long JSON string": ('{"@id":"urn:a","urn:p":"', "x", 20_000_000, "4 MiB"),
    "long XML text": (RDF + "<x:p>", "x", 20_000_000, "4 MiB"),
}


@pytest.mark.parametrize("form", BEYOND)
def test_rdf_beyond_a_limit_is_refused(form):
    start, unit, count, limit = BEYOND[form]
    done = run("validate", "-", stdin=gzip.compress((start + unit * count).encode(), 1))
    assert (done.returncode, f"the limit of {limit}" in done.stderr) == (2, True)


def test_brackets_in_text_are_not_nesting():
    text = "<urn:a{2}> <urn:p> \"{0}\", '{0}', '''{0}\n''', <urn:{1}> . # {0}\n"
    data = "".join(text.format("[(<<" * 99, "(" * 99, number) for number in range(2000))
    assert run("validate", "-", stdin=data.encode()).returncode == 0
