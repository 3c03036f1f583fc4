"""Derives the years in which an entity was active from its dates, for the filter `active`."""

from functools import lru_cache

from gnd2rdf.names.dates import life, span
from gnd2rdf.rules.schemas import PERSON_KINDS

Years = tuple[int, int]

LAST_YEAR = 9999
# A person's period with one missing end is taken to last this long.
ASSUMED_LIFE = 80
ASSUMED_ACTIVITY = 40


def active_years(kind: str, times: list[str]) -> list[Years]:
    """Returns the periods of activity in order of time, with overlapping ones joined.

    `times` are the lines of the index column with that name. Where an entity has no period of activity, its
    life dates or its dates of existence stand in.
    """
    starts: list[int] = []
    ends: list[int] = []
    activities = []
    for line in times:
        first, last = _ends(line[1:])
        if line[0] == "a":
            activities += [(first, last)] if first or last else []
        else:
            starts += [first] if first and line[0] != "d" else []
            ends += [last] if last and line[0] != "b" else []
    is_person = kind in PERSON_KINDS
    if activities:
        reach = ASSUMED_ACTIVITY if is_person else 0
        earliest, latest = min(starts, default=-LAST_YEAR), max(ends, default=LAST_YEAR)
        return _joined(
            [
                (first or min(last, max(earliest, last - reach)), last or _open_end(kind, first, latest))
                for first, last in activities
            ]
        )
    if is_person and (starts or ends):
        first = min(starts) if starts else min(ends) - ASSUMED_LIFE
        return _joined([(first, max(ends) if ends else max(starts) + ASSUMED_LIFE)])
    return _joined(_existence(sorted(starts), sorted(ends)))


def _open_end(kind: str, first: int, latest: int) -> int:
    """Returns the end of an activity that has only a start. `latest` is when the entity itself ended."""
    if kind in PERSON_KINDS:
        return max(first, min(latest, first + ASSUMED_ACTIVITY))
    return max(first, latest) if kind in ("body", "conference") else first


def _existence(starts: list[int], ends: list[int]) -> list[Years]:
    """Pairs each founding with the next ending. Without one, the entity still exists."""
    periods = [(start, next((end for end in ends if end >= start), LAST_YEAR)) for start in starts]
    return periods + [(end, end) for end in ends]


def _joined(periods: list[Years]) -> list[Years]:
    result: list[Years] = []
    for first, last in sorted((min(each), max(each)) for each in periods):
        first, last = max(first, -LAST_YEAR), min(last, LAST_YEAR)
        if result and first <= result[-1][1] + 1:
            result[-1] = result[-1][0], max(last, result[-1][1])
        else:
            result.append((first, last))
    return result


@lru_cache(maxsize=50_000)
def _ends(text: str) -> Years:
    """Returns the first and the last year of a date or a period. An open end is 0, which is no year."""
    start, end = life(text)
    if not start and not end:
        start = end = span(text)
    return start.first if start else 0, end.last if end else 0
