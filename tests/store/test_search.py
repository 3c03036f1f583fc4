import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import WEIMAR, loaded, mrk_text

from gnd2rdf.store.queries import opened
from gnd2rdf.store.search import MOST_HITS


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    db = tmp_path_factory.mktemp("search") / "db"
    more = [
        mrk_text(f"100 1 $a{name}", number=f"{n}-0")
        for n, name in enumerate(
            ["Müller, Friedrich <<von>>", "Meißner, Søren", "Goethe, Johann Wolfgang Textor"], 1
        )
    ]
    common = [mrk_text(f"100 1 $aHäufig, N{n}", number=f"{n}-1") for n in range(1, MOST_HITS + 50)]
    loaded(
        db,
        WEIMAR.read_text("utf-8")
        + "".join(more + common)
        + mrk_text("151   $aHäufig am See", type="g", number="9-2"),
    )
    with opened(db) as found:
        yield found


def labels(store, query, kind=None):
    return [each.label for each in store.entities(store.search(query, kind).ids)]


@pytest.mark.parametrize(
    ("query", "first"),
    [
        *(
            (spelling, "Müller, Friedrich von")
            for spelling in ["Müller", "Mueller", "Muller", "Mu\u0308ller", "MÜLL"]
        ),
        ("soren meissner", "Meißner, Søren"),
        ("Johann Wolfgang Goethe", "Goethe, Johann Wolfgang von"),
        ("J. W. v. Goethe", "Goethe, Johann Wolfgang von"),
        ("Goethe", "Goethe, Johann Wolfgang von"),
        ("Гёте", "Goethe, Johann Wolfgang von"),
        ("Weimar", "Weimar"),
        ("Vulp", "Goethe, Christiane von"),
        ("Schiller Räuber", "Die Räuber"),
        ('"Wieland": *', "Wieland, Christoph Martin"),
    ],
)
def test_the_first_hit(store, query, first):
    assert labels(store, query)[0] == first


def test_types_are_counted_and_filtered(store):
    assert store.search("Schiller").counts == {"person": 2, "body": 1, "work": 2}
    assert labels(store, "Schiller", "body") == ["Friedrich-Schiller-Universität Jena"]


def test_a_common_name_is_cut_off_but_hides_no_rare_type(store):
    hits = store.search("Häufig")
    assert (len(set(hits.ids)), hits.is_cut) == (MOST_HITS, True)
    assert labels(store, "Häufig", "place") == ["Häufig am See"]


@pytest.mark.parametrize("query", ["Goethe OR Schiller", "Goethe NOT", "preferred:Goethe", "", "*"])
def test_operators_are_words(store, query):
    assert labels(store, query) == []


@given(st.text(st.characters(codec="utf-8")))
def test_any_text_is_a_query(store, query):
    assert len(store.search(query).ids) <= MOST_HITS


def test_a_common_word_sifts_the_hits_of_a_rare_one(store):
    assert labels(store, "Häufig N104")[0] == "Häufig, N104"
    assert len(labels(store, "Häufig N104")) == 11
    assert labels(store, "Häufig Goethe") == []
