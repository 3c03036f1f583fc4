"""Matches the rows of a list against a store, on all cores."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path

from gnd2rdf.core.errors import Gnd2RdfError
from gnd2rdf.core.numbers import GND
from gnd2rdf.display.table_row import added_columns, is_column
from gnd2rdf.find.match.evidence import Evidence
from gnd2rdf.find.match.matcher import Matcher
from gnd2rdf.find.query.types import search_types
from gnd2rdf.formats.sheets.model import WORKBOOK_TYPES, Change, Review, Sheet, WriteReport
from gnd2rdf.formats.sheets.reading import read_sheet
from gnd2rdf.formats.sheets.updating import write_sheet
from gnd2rdf.formats.write.files import complete_file, keep_original, refuse_overwriting
from gnd2rdf.formats.write.open_files import refuse_open_file
from gnd2rdf.jobs.lists import review
from gnd2rdf.jobs.lists.cells import ADDED, RowCells, Verdict
from gnd2rdf.jobs.lists.columns import Columns, check_formulas, columns, unused_evidence
from gnd2rdf.jobs.lists.header import NO_HEADER, Header, count_headings, find_header
from gnd2rdf.jobs.lists.review import OurColumns
from gnd2rdf.jobs.lists.row_updates import RowUpdater
from gnd2rdf.jobs.lists.rows import ListOptions, RowMatcher
from gnd2rdf.jobs.lists.tables import list_in
from gnd2rdf.jobs.lists.values import Values, rows_with_values
from gnd2rdf.jobs.run.workers import Workers
from gnd2rdf.mapper.tables.ruleset import Rules
from gnd2rdf.store.fetched import lacks_namesakes
from gnd2rdf.store.queries import opened
from gnd2rdf.store.readers import Readers

# The file descriptors of the standard streams.
_STDIN = 0
_STDOUT = 1
_COLUMN_LETTER_OR_NUMBER = re.compile("[A-Z]?|[0-9]+")
_ROWS_PER_BATCH = 50
_OUTPUT_FORMATS = (*WORKBOOK_TYPES, "csv", "tsv")
# For each row: its number, its name and evidence, and what it has in our columns.
_Batch = list[tuple[int, Values, RowCells]]


@dataclass(frozen=True)
class ListRequest:
    """Which list to match against which store, and how."""

    # The list's path, or "-" for standard input.
    file: str
    db: Path
    # None stands for standard output.
    output: Path | None
    rules: Rules
    types: tuple[str, ...]
    # The facts to append, as the user has typed them.
    add: tuple[str, ...]
    # A heading, a letter or a number for some roles, or "" to leave a role out.
    named_columns: Mapping[str, str]
    no_header: bool
    # The sheet of a workbook.
    page: str | None
    encoding: str | None


class ListMatching:
    """One run over a list. Creating it reads the list and chooses the columns, and `write` does the rest.

    Raises Gnd2RdfError if the request cannot be met.
    """

    def __init__(self, request: ListRequest) -> None:
        self._request = request
        self._format = _output_format(request.output)
        _protect_inputs(request)
        if request.output:
            refuse_open_file(request.output)
        facts = [name for name in added_columns(request.rules, request.add) if name not in ADDED]
        _check_store_and_types(request)
        with opened(request.db) as store:
            self.lacks_namesakes = lacks_namesakes(store)
        self._whole_sheet = _read_list(request)
        self.sheet, self.other_tables = list_in(request.rules, self._whole_sheet, request.named_columns)
        self.header = _find_header(request, self.sheet)
        earlier_facts = [name for name in review.fact_names(self.header) if is_column(request.rules, name)]
        self._ours = review.our_columns(self._whole_sheet, self.header, earlier_facts, facts)
        chosen = _choose_columns(request, self.sheet, self.header, self._ours)
        types = request.types
        if not types and chosen.usual_type:
            types = (chosen.usual_type,)
        self.options = ListOptions(request.rules, chosen, types, tuple(self._ours.facts))
        # The rows with each verdict, and how many of all rows the editor has decided. `write` counts them.
        self.verdicts: Counter[Verdict] = Counter()
        self.by_editor = 0

    def warnings(self) -> list[str]:
        """Returns the warnings about how the list was read."""
        header = self.header
        warnings = []
        if header.row and not any(heading.role for heading in header.headings.values()):
            warnings.append(f"row {header.row} is taken for the header; if it is data, give --no-header")
        warnings += self.sheet.warnings
        last_column = max(header.headings, default=self.sheet.width)
        rows = [row for row in self.sheet.rows if row.number > header.row]
        too_wide = [row.number for row in rows if row.columns[-1] > last_column]
        if too_wide:
            count = "1 row" if len(too_wide) == 1 else f"{len(too_wide):,} rows"
            warnings.append(f"{count} with more cells than the header, such as row {too_wide[0]}")
        return warnings

    def unused_columns(self) -> list[int]:
        """Returns the columns that have a heading and are not used."""
        used = self._used_columns()
        return [column for column in self.header.headings if column not in used]

    def unused_evidence(self) -> list[int]:
        """Returns the columns that are not used, though they look like evidence."""
        return unused_evidence(self.sheet, self.header, self._used_columns())

    def write(self, workers: Workers, on_progress: Callable[[int], object]) -> list[str]:
        """Matches all rows and writes the result. Returns advice, and warnings about what is not kept."""
        output = self._request.output
        marks = Review(
            first_row=self.header.row + 1,
            column=self._ours.indexes["verdict"],
            choices=review.CHOICES,
            highlighted=Verdict.TO_REVIEW.value,
            name_column=self.options.columns.name_column,
        )
        # The writer takes the columns from the sheet's width on for new ones.
        sheet = replace(self._whole_sheet, width=min(self._ours.new, default=self._whole_sheet.width))
        changes = self._changes(workers, on_progress)
        # A program that goes on after this run must not be left with an open store.
        with closing(_readers(self._request.db)), complete_file(output) as stream:
            report = write_sheet(sheet, changes, marks, stream, self._format, bool(output))
            if _replaces_list(self._request):
                self._protect_list(report)
        return report.warnings

    def _protect_list(self, report: WriteReport) -> None:
        """Raises Gnd2RdfError if replacing the list would lose something, or keeps a copy if it might."""
        if report.first_loss:
            output = self._request.output
            raise Gnd2RdfError(f"{output}: is not replaced, since {report.first_loss}; choose another name")
        if self.sheet.has_guessed_encoding:
            # A wrong guess would garble the only copy of the list.
            cause = "the list's encoding was guessed"
        elif report.has_replaced_formula:
            cause = "the list had formulas in the gnd_ columns"
        else:
            return
        copy = keep_original(Path(self._request.file))
        report.warnings.append(f"{cause}, so its original is kept as {copy}")

    def _used_columns(self) -> set[int]:
        return {*self.options.columns.roles, *self._ours.earlier}

    def _changes(self, workers: Workers, on_progress: Callable[[int], object]) -> Iterator[Change]:
        """Yields the headings of our new columns, and then the cells for each row."""
        if self.header.row and self._ours.new:
            yield Change(self.header.row, self._ours.new)
        match_batch = partial(_match_batch, self._request.db, self.options)
        for batch, results in workers.map(match_batch, self._batches()):
            for (row_number, _, _), cells in zip(batch, results, strict=True):
                self._count(cells)
                yield self._change(row_number, cells)
            on_progress(len(batch))

    def _batches(self) -> Iterator[_Batch]:
        rows = rows_with_values(self.sheet, self.header.row + 1, self.options.columns)
        tasks = ((row.number, values, self._ours.cells(row)) for row, values in rows)
        while batch := list(islice(tasks, _ROWS_PER_BATCH)):
            yield batch

    def _count(self, cells: RowCells) -> None:
        # A verdict that was not understood leaves its row to review.
        verdict = cells.verdict if isinstance(cells.verdict, Verdict) else Verdict.TO_REVIEW
        self.verdicts[verdict] += 1
        if verdict is not Verdict.TO_REVIEW and cells.is_decided_by_editor:
            self.by_editor += 1

    def _change(self, row_number: int, cells: RowCells) -> Change:
        indexes = self._ours.indexes
        texts_by_name = cells.texts()
        texts = {column: texts_by_name[name] for name, column in indexes.items()}
        links = {indexes[name]: address for name, address in _links(cells).items()}
        return Change(row_number, texts, links)


def _output_format(output: Path | None) -> str:
    if not output:
        return "csv"
    extension = output.suffix.lower().removeprefix(".")
    if extension not in _OUTPUT_FORMATS:
        raise Gnd2RdfError(
            f"{output}: the name has to end in .xlsx, .csv or .tsv, or else .xlsm, .xltx or .xltm"
        )
    return extension


def _protect_inputs(request: ListRequest) -> None:
    """Raises Gnd2RdfError if the output would destroy the store or the list."""
    if request.output:
        # The list may be replaced by its result, which appears only when it is complete.
        refuse_overwriting([request.output], [request.db])
    elif request.file == "-":
        refuse_overwriting([_STDOUT], [request.db, _STDIN])
    else:
        refuse_overwriting([_STDOUT], [request.db, request.file])


def _replaces_list(request: ListRequest) -> bool:
    """Returns whether the output is the list's own file."""
    if not request.output or request.file == "-":
        return False
    return request.output.exists() and request.output.samefile(request.file)


def _check_store_and_types(request: ListRequest) -> None:
    """Tries an empty match, so that an old store or a wrong type stops the run before the list is read."""
    with opened(request.db) as store:
        Matcher(store, request.rules).match("", Evidence(), request.types)


def _named_headings(request: ListRequest) -> list[str]:
    return [text for text in request.named_columns.values() if not _COLUMN_LETTER_OR_NUMBER.fullmatch(text)]


def _read_list(request: ListRequest) -> Sheet:
    count_known = partial(count_headings, request.rules, _named_headings(request))
    return read_sheet(request.file, request.page, count_known, request.encoding)


def _find_header(request: ListRequest, sheet: Sheet) -> Header:
    if request.no_header:
        return NO_HEADER
    return find_header(request.rules, sheet, sheet.rows, _named_headings(request))


def _choose_columns(request: ListRequest, sheet: Sheet, header: Header, ours: OurColumns) -> Columns:
    known_types = search_types(request.rules)
    of_works = bool(request.types) and all(known_types[name].kinds == ("work",) for name in request.types)
    try:
        chosen = columns(sheet, header, request.named_columns, ours.earlier, of_works)
        check_formulas(sheet, chosen)
    except Gnd2RdfError as error:
        raise Gnd2RdfError(f"{request.file}: {error}") from None
    return chosen


def _links(cells: RowCells) -> dict[str, str]:
    """Returns the address that a cell links to, by its column. Excel limits links, so a match gets one."""
    links = {}
    has_uri = cells.uri.startswith(GND)
    if has_uri:
        links["uri"] = cells.uri
    if cells.verdict is Verdict.MATCHED:
        return links
    if has_uri:
        links["heading"] = cells.uri
    runner_up = cells.runners_up.partition(" ")[0]
    if runner_up.replace("-", "").isalnum():
        links["runners_up"] = GND + runner_up
    return links


def _match_batch(db: Path, options: ListOptions, batch: _Batch) -> list[RowCells]:
    def match() -> list[RowCells]:
        store = _readers(db).store()
        matcher = Matcher(store, options.rules)
        rows = [RowMatcher(store, matcher, options, values, earlier) for _, values, earlier in batch]
        return [RowUpdater(store, row).cells() for row in rows]

    return _readers(db).read(match)


@lru_cache(maxsize=1)
def _readers(db: Path) -> Readers:
    """Returns this process's connection to the store, which keeps its cached lookups from batch to batch."""
    return Readers(db)
