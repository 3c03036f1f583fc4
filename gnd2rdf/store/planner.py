"""Chooses how to ask for the parts of a condition: the rarest first, and some in the rows of `entity`.

FTS5 has no query planner, and the choice can change the time a hundredfold. It never changes the result.
"""

import re
from typing import NamedTuple

from gnd2rdf.store.cache import cached
from gnd2rdf.store.database import Database

# A prefix with this character added sorts after all tokens that have the prefix.
LAST_CHARACTER = "\U0010ffff"

# A page of the index holds about this many occurrences of a common token.
_PER_PAGE = 300
# Only this many parts are nested. FTS5 allows about 100 open brackets, and alternatives need some too.
_MAX_NESTING = 12
# To estimate a part's size, at most this many of its tokens are looked up, and the sum is scaled up.
_MAX_ESTIMATED = 200
# Checking a row takes about as long as 4 seeks in the index, and a seek as long as scanning 150 occurrences.
_SEEKS_PER_ROW, _OCCURRENCES_PER_SEEK = 4, 150


class Match(NamedTuple):
    """Requires one of some tokens. A token that ends in "*" is a prefix."""

    tokens: tuple[str, ...]
    # An FTS5 column filter, and a token that the record must not have.
    columns: str = ""
    excluded: str = ""

    @property
    def expression(self) -> str:
        """The same in FTS5's syntax."""
        quoted = (f'"{each[:-1]}"*' if each.endswith("*") else f'"{each}"' for each in self.tokens)
        return f"{self.columns}({' OR '.join(quoted)})" + (f' NOT "{self.excluded}"' if self.excluded else "")


class Alternatives(NamedTuple):
    """Requires all parts of at least one of the options."""

    options: tuple[tuple["Part", ...], ...]


Part = Match | Alternatives


class Plan(NamedTuple):
    """An FTS5 expression, and SQL that checks the row of each hit. That is empty if no row has to be read."""

    expression: str
    sql: str
    parameters: tuple[str, ...]


class Planner:
    """Orders parts by how often their tokens occur in one store."""

    def __init__(self, database: Database) -> None:
        self._db = database.connection
        self.cache = database.estimates
        self.cache.activate(database.version())

    def plan(self, parts: tuple[Part, ...]) -> Plan:
        """Returns the fastest way to require all of these parts."""
        candidates = max(1, min(map(self._size, parts))) if parts[1:] else 0
        by_row = tuple(part for part in parts if candidates and self._is_faster_by_row(part, candidates))
        return Plan(self.expression(tuple(part for part in parts if part not in by_row)), *_row_check(by_row))

    def _is_faster_by_row(self, part: Part, candidates: float) -> bool:
        """Returns whether checking each candidate's row is faster, as for a rare name plus a span of years.

        For each candidate, FTS5 would seek in the list of each token, or else scan those lists.
        """
        matches = _matches(part)
        if any(each.columns or each.excluded for each in matches):
            return False
        tokens = [token for each in matches for token in each.tokens]
        if not _SEEKS_PER_ROW < len(tokens) <= _MAX_ESTIMATED or any(each[-1] == "*" for each in tokens):
            return False
        seeks = sum(min(candidates, self.occurrences(each) / _OCCURRENCES_PER_SEEK) for each in tokens)
        return seeks > _SEEKS_PER_ROW * candidates and self._size(part) > candidates

    def expression(self, parts: tuple[Part, ...]) -> str:
        """Returns the FTS5 expression that requires all of these parts."""
        parts = tuple(dict.fromkeys(parts))
        result = ""
        for index, part in enumerate(sorted(parts, key=self._size) if parts[1:] else parts):
            own = (
                part.expression
                if isinstance(part, Match)
                else " OR ".join(map(self.expression, part.options))
            )
            # For `a AND b AND c`, FTS5 seeks in the hits of all three at every step. The token "-" never
            # occurs, and with `(a AND b OR "-") AND c` it checks c only where a and b match.
            left = f'({result} OR "-")' if 1 < index < _MAX_NESTING else result
            result = f"{left} AND ({own})" if index else f"({own})"
        return result

    def _size(self, part: Part) -> float:
        """Estimates how many records meet a part."""
        if isinstance(part, Alternatives):
            return sum(min(map(self._size, option)) for option in part.options)
        some = part.tokens[:_MAX_ESTIMATED]
        return sum(map(self.occurrences, some)) * len(part.tokens) / len(some)

    @cached
    def occurrences(self, token: str) -> int:
        """Estimates how often a token or a prefix occurs, from the number of pages that its hits fill."""
        is_prefix = token.endswith("*")
        first = token.removesuffix("*")
        last = first + LAST_CHARACTER if is_prefix else first
        pages = sum(self._pages(segment, first, last) for segment in self._segments())
        # A rare token looks common if a common one begins on its page, so count up to one page of its hits.
        if pages > 1 and not is_prefix and (count := self.count(token, _PER_PAGE)) < _PER_PAGE:
            return count
        return pages * _PER_PAGE

    def count(self, token: str, limit: int) -> int:
        """Returns exactly how many records have a token. Counting stops at the limit."""
        query = "SELECT count(*) FROM (SELECT 1 FROM token WHERE token MATCH ? LIMIT ?)"
        return int(self._db.execute(query, [f'"{token}"', limit]).fetchone()[0])

    def _pages(self, segment: int, first: str, last: str) -> int:
        """Returns how many pages of a segment hold the tokens from `first` to `last`.

        It reads the table that lists each page on which a token begins; see "FTS5 Data Structures" in
        SQLite's manual. There a token has "0" in front, and a page number is shifted left by one bit.
        """
        page = "(SELECT pgno >> 1 FROM token_idx WHERE segid = ?1 AND term {} ORDER BY term {} LIMIT 1)"
        query = f"SELECT coalesce({page.format('> ?3', 'ASC')} - {page.format('<= ?2', 'DESC')}, 1)"
        keys = (f"0{each}".encode(errors="replace") for each in (first, last))
        return int(self._db.execute(query, [segment, *keys]).fetchone()[0])

    @cached
    def _segments(self) -> list[int]:
        """Returns the ids of the index's segments, which are stored separately. Each write may add one."""
        query, found = "SELECT min(segid) FROM token_idx WHERE segid > ?", [0]
        while segment := self._db.execute(query, [found[-1]]).fetchone()[0]:
            found.append(segment)
        return found[1:]


def _matches(part: Part) -> list[Match]:
    """Returns each `Match` within a part."""
    if isinstance(part, Match):
        return [part]
    return [match for option in part.options for each in option for match in _matches(each)]


def _row_check(parts: tuple[Part, ...]) -> tuple[str, tuple[str, ...]]:
    """Returns SQL that tests whether the column `codes` meets all these parts, and its parameters."""
    checks, patterns = [], list[str]()
    for part in parts:
        if isinstance(part, Match):
            checks.append("' ' || entity.codes REGEXP ?")
            patterns.append(rf" (?:{'|'.join(map(re.escape, part.tokens))})(?!\S)")
        else:
            options = [_row_check(option) for option in part.options]
            checks.append(f"({' OR '.join(sql for sql, _ in options)})")
            patterns += [pattern for _, own in options for pattern in own]
    return " AND ".join(checks), tuple(patterns)
