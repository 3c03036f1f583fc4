"""Finds entities by name, in a time that grows little with the store.

The names are indexed under ranks that put the fullest records first. So the best hits are the first that
the index yields, and a search can stop when it has enough.
"""

import sqlite3
from collections import Counter
from typing import NamedTuple

from gnd2rdf.store.indexing import KINDS, SEARCHABLE, id_of
from gnd2rdf.store.words import whole_name, words

MOST_HITS = 1000
LONGEST_QUERY = 200

_MOST_WORDS = 12
# Hits of a whole word.
_RARE, _COMMON = 800, 1000


class Hits(NamedTuple):
    """The result of a search."""

    # Record ids, the best first.
    ids: list[int]
    # By kind, also for the kinds that were not asked for. They are lower bounds if `is_cut`.
    counts: Counter[str]
    is_cut: bool


def search(connection: sqlite3.Connection, query: str, kind: str | None) -> Hits:
    """The entities whose names have all words of a query; of one kind, if that is given."""
    query_words = words(query)[:_MOST_WORDS]
    if not query_words:
        return Hits([], Counter(), False)
    found = _names(connection, query_words, None)
    counts = Counter(KINDS[each & 15] for each in found[:MOST_HITS])
    is_cut = len(found) > MOST_HITS
    if kind in SEARCHABLE:
        code = KINDS.index(kind)
        found = (
            _names(connection, query_words, code) if is_cut else [each for each in found if each & 15 == code]
        )
        counts[kind] = len(found[:MOST_HITS])
    return Hits([id_of(each) for each in found[:MOST_HITS]], counts, is_cut)


def _names(connection: sqlite3.Connection, query_words: list[str], kind_code: int | None) -> list[int]:
    """The ranks of the hits: first whole names, then whole words, then beginnings; preferred names first."""
    # A word holds only letters and digits, so within quotes it cannot be syntax.
    exact = " ".join(f'"{word}"' for word in query_words)
    tiers = [(f'"{whole_name(query_words)}"', ""), (f"preferred: ({exact})", ""), (exact, "")]
    filters = _filter_words(connection, query_words)
    if beginnings := " ".join(f'"{word}"*' for word in query_words if word not in filters):
        tiers += [(f"preferred: ({beginnings})", "preferred"), (beginnings, "preferred || ' ' || variant")]
    found: dict[int, None] = {}
    for match, text in tiers:
        needles = filters if text else []
        conditions = f" AND instr(' ' || {text}, ' ' || ?)" * len(needles)
        conditions += "" if kind_code is None else f" AND rowid & 15 = {kind_code}"
        query = f"SELECT rowid FROM name WHERE name MATCH ?{conditions} ORDER BY rowid LIMIT {MOST_HITS + 1}"
        found |= dict.fromkeys(row[0] for row in connection.execute(query, [match, *needles]))
        if len(found) > MOST_HITS:
            break
    return list(found)


def _filter_words(connection: sqlite3.Connection, query_words: list[str]) -> list[str]:
    """The words that are not looked up in the index, but only filter the hits of the others.

    For a prefix, FTS5 collects all hits before it yields one. That is a tenth of the index for an initial,
    and too slow for "Johann" beside a rare surname.
    """
    initials = [word for word in query_words if len(word) == 1 and word < "\u2e80"]
    if len(query_words) == 1:
        return initials
    query = f"SELECT count(*) FROM (SELECT 1 FROM name WHERE name MATCH ? LIMIT {_COMMON})"
    hits = {word: connection.execute(query, [f'"{word}"']).fetchone()[0] for word in query_words}
    has_rare = any(len(word) > 3 and 0 < count < _RARE for word, count in hits.items())
    return [word for word in query_words if word in initials or (has_rare and hits[word] == _COMMON)]
