from support import RULES, examples

from gnd2rdf.map.mapper import describe
from gnd2rdf.store.indexing import index, index_profile


def test_an_entry_repeats_no_token_and_no_word_of_its_facts():
    entries = [index(RULES, each, describe(each, RULES, index_profile(), []), []) for each in examples()]
    columns = [column.split() for each in entries for column in (each.codes, each.context)]
    assert any("weimar" in each for each in columns) and any("p:s" in each for each in columns)
    assert [each for each in columns if len(set(each)) < len(each)] == []
