"""Asks the store's full-text index. A word holds only letters and digits, so in quotes it is never syntax."""

from collections.abc import Iterable, Iterator, Sequence
from string import ascii_lowercase
from typing import NamedTuple

from gnd2rdf.store import tokens
from gnd2rdf.store.indexing import CREATOR, ID_MASK, NEXT_NAME, kind_of
from gnd2rdf.store.queries import Store

NAMES = "{preferred variant}"
TEXTS = "{preferred variant context}"


class Row(NamedTuple):
    """An entity's row in the index. `Index` explains the columns."""

    rank: int
    key: str
    label: str
    dates: str
    times: str
    preferred: str
    variant: str
    context: str
    codes: str

    @property
    def kind(self) -> str:
        return kind_of(self.rank)

    @property
    def names(self) -> list[str]:
        """Folded; the preferred one first."""
        variants = self.variant.partition(CREATOR)[0]
        return [self.preferred, *variants.split(NEXT_NAME)] if variants else [self.preferred]

    @property
    def fullness(self) -> float:
        """The binary logarithm of its number of statements."""
        return (63 - (self.rank >> 44)) / 4


class Condition(NamedTuple):
    """What an entity has to meet: an FTS5 expression, and SQL on its row with the values for that."""

    expression: str = ""
    sql: str = ""
    values: tuple[str | float, ...] = ()

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(
            all_of([self.expression, other.expression]),
            " AND ".join(filter(None, [self.sql, other.sql])),
            self.values + other.values,
        )


def any_token(some: Iterable[str]) -> str:
    """The expression for any of these tokens or words."""
    return " OR ".join(f'"{each}"' for each in some)


def every_token(some: Iterable[str], columns: str = "") -> str:
    """The expression for all of them; in these columns, if any are named."""
    expression = " AND ".join(f'"{each}"' for each in some)
    return f"{columns}: ({expression})" if columns and expression else expression


def all_of(expressions: Iterable[str]) -> str:
    """The expression for all of those that are not empty."""
    return " AND ".join(f"({each})" for each in expressions if each)


def ranks(store: Store, condition: Condition, limit: int = -1) -> Iterator[int]:
    """The entities that meet a condition, the fullest first. The index is read only as far as they are."""
    join = f"CROSS JOIN entity ON id = (token.rowid >> 4) & {ID_MASK}" if condition.sql else ""
    query = (
        f"SELECT token.rowid FROM token {join} WHERE token MATCH ? AND {condition.sql or 1} "
        "ORDER BY token.rowid LIMIT ?"
    )
    cursor = store.connection.execute(query, [condition.expression, *condition.values, limit])
    return (rank for (rank,) in cursor)


def rank_by_id(store: Store, id: int) -> int:
    """The rank of a record."""
    return int(store.connection.execute("SELECT rank FROM entity WHERE id = ?", [id]).fetchone()[0])


def meets(store: Store, rank: int, condition: Condition) -> bool:
    """Whether one entity meets a condition."""
    return any(ranks(store, condition & Condition("", "token.rowid = ?", (rank,)), 1))


def rows(store: Store, some: Sequence[int]) -> list[Row]:
    """The rows for these ranks, in their order."""
    columns = ", ".join(f"entity.{each}" for each in Row._fields)
    query = f"SELECT {columns} FROM json_each(?) CROSS JOIN entity ON entity.id = (value >> 4) & {ID_MASK}"
    return list(map(Row._make, store.connection.execute(query, [str(list(some))])))


def occurrences(store: Store, token: str, limit: int, as_beginning: bool = False) -> int:
    """How often a token occurs, or those that begin with it. Counting stops at the limit."""
    query = "SELECT count(*) FROM (SELECT 1 FROM token_instance WHERE term >= ? AND term <= ? LIMIT ?)"
    last = token + "\U0010ffff" if as_beginning else token
    return int(store.connection.execute(query, [token, last, limit]).fetchone()[0])


def links_to(store: Store, number: str) -> int:
    """How many links lead to a number, up to as many as tell a well-known entity."""
    return occurrences(store, tokens.link(number), 2000, as_beginning=True)


def misspellings(word: str) -> list[str]:
    """The word, and all that differ from it by one slip of the keys. A short word has none."""
    if not 3 < len(word) <= 24 or not word.isascii() or not word.isalpha():
        return [word]
    found = [word]
    for place in range(len(word) + 1):
        start, rest = word[:place], word[place:]
        found += start + rest[1:], start + rest[1:2] + rest[:1] + rest[2:]
        found += [start + letter + end for letter in ascii_lowercase for end in (rest, rest[1:])]
    # The index has no "ae", "oe" or "ue".
    return list(
        dict.fromkeys(each.replace("ae", "a").replace("oe", "o").replace("ue", "u") for each in found)
    )
