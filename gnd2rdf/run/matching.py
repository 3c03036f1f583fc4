"""Matches the rows of a list against a store, on all cores."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path

from gnd2rdf.lists import review
from gnd2rdf.lists.header import Header
from gnd2rdf.lists.review import OurColumns
from gnd2rdf.lists.rows import Cells, ListOptions, RowMatcher
from gnd2rdf.lists.values import Values, rows_with_values
from gnd2rdf.match.matcher import Matcher
from gnd2rdf.numbers import GND
from gnd2rdf.run.workers import Workers
from gnd2rdf.sheets.model import Change, Sheet
from gnd2rdf.store.readers import Readers

_ROWS_PER_BATCH = 50
# For each row: its number, its name and evidence, and what it has in our columns.
_Batch = list[tuple[int, Values, Cells]]


class ListMatching:
    """One run over a list. Its counts are complete once all of `changes` have been taken."""

    def __init__(self, db: Path, sheet: Sheet, header: Header, ours: OurColumns, how: ListOptions) -> None:
        self._db = db
        self._sheet = sheet
        self._header = header
        self._ours = ours
        self._how = how
        # The rows with each verdict, and how many of all rows the editor has decided.
        self.verdicts: Counter[str] = Counter()
        self.by_editor = 0

    def changes(self, workers: Workers, on_progress: Callable[[int], object]) -> Iterator[Change]:
        """Yields the headings of our new columns, and then the cells for each row."""
        ours = self._ours
        if self._header.row and ours.new:
            yield Change(self._header.row, ours.new)
        rows = rows_with_values(self._sheet, self._header.row + 1, self._how.columns)
        tasks = ((row.number, values, ours.texts(row)) for row, values in rows)
        batches = iter(lambda: list(islice(tasks, _ROWS_PER_BATCH)), [])
        for batch, results in workers.map(partial(_match_batch, self._db, self._how), batches):
            for (number, _, earlier), new in zip(batch, results, strict=True):
                cells = earlier | new
                verdict = cells["verdict"] if cells["verdict"] in review.VERDICTS else review.TO_REVIEW
                self.verdicts[verdict] += 1
                self.by_editor += verdict != review.TO_REVIEW and "by the editor" in cells["reasons"]
                links = {ours.indexes[name]: address for name, address in _links(cells).items()}
                yield Change(number, {ours.indexes[name]: text for name, text in cells.items()}, links)
            on_progress(len(batch))


def _links(cells: Cells) -> dict[str, str]:
    """Returns the address that a cell links to, by its column. Excel limits links, so a match gets one."""
    links = {"uri": cells["uri"]} if cells["uri"].startswith(GND) else {}
    if cells["verdict"] != review.MATCHED:
        links |= {"heading": cells["uri"]} if links else {}
        runner_up = cells["runners_up"].partition(" ")[0]
        links |= {"runners_up": GND + runner_up} if runner_up.replace("-", "").isalnum() else {}
    return links


def _match_batch(db: Path, how: ListOptions, batch: _Batch) -> list[Cells]:
    def match() -> list[Cells]:
        store = _readers(db).store()
        matcher = Matcher(store, how.rules)
        return [RowMatcher(store, matcher, how, values, earlier).cells() for _, values, earlier in batch]

    return _readers(db).read(match)


@lru_cache(maxsize=1)
def _readers(db: Path) -> Readers:
    """Returns this process's connection to the store, which keeps its cached lookups from batch to batch."""
    return Readers(db)
