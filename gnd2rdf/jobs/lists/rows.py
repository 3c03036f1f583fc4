"""Matches one row of a list, and returns the cells for our columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from gnd2rdf.core.errors import DamagedRecordError, QueryError
from gnd2rdf.core.messages import Message
from gnd2rdf.core.numbers import GND
from gnd2rdf.core.problems import quoted
from gnd2rdf.core.words import word_meanings
from gnd2rdf.display.entity import EntityView
from gnd2rdf.display.table_row import TableRow
from gnd2rdf.find.match.evidence import Evidence, evidence
from gnd2rdf.find.match.matcher import MAX_CANDIDATES, Matcher
from gnd2rdf.find.match.reasons import Reason, ReasonCode, reason_texts
from gnd2rdf.find.match.rules.general import unread_value
from gnd2rdf.find.match.verdict import Scored
from gnd2rdf.find.query.identifiers import gnd_number_in
from gnd2rdf.find.query.types import search_types
from gnd2rdf.jobs.lists.cells import SEPARATOR, RowCells, Verdict
from gnd2rdf.jobs.lists.columns import PERSON_NAME_ROLES, Columns
from gnd2rdf.jobs.lists.notes import Note
from gnd2rdf.jobs.lists.number_cells import numbers_in
from gnd2rdf.jobs.lists.numbers import current_number
from gnd2rdf.jobs.lists.recheck import NumberFit
from gnd2rdf.jobs.lists.values import Values
from gnd2rdf.mapper.tables.ruleset import Rules
from gnd2rdf.names.folding import folded, words
from gnd2rdf.store.queries import StoreConnection

# A candidate with a lower score is only listed among the runners-up.
MIN_REVIEW_SCORE = 50
_RUNNERS_UP = 3
_NO_EVIDENCE = (*PERSON_NAME_ROLES, "title", "body", "forename", "type", "number", "verdict")


@dataclass(frozen=True)
class ListOptions:
    """How the rows of one list are matched. `facts` names the facts to append."""

    rules: Rules
    columns: Columns
    types: tuple[str, ...]
    facts: tuple[str, ...]


class RowMatcher:
    """Matches one row. `values` are its name and evidence, and `earlier` is what it has in our columns."""

    def __init__(
        self,
        store: StoreConnection,
        matcher: Matcher,
        options: ListOptions,
        values: Values,
        earlier: RowCells,
    ) -> None:
        self._store = store
        self._matcher = matcher
        self._options = options
        self.earlier = earlier
        # What there is to say about the row itself. These come first in its reasons.
        self.notes: list[Message] = []
        self.values = values
        self._first_values = _first_values(values)
        name_role = options.columns.name_role
        self.name = _whole_name(self._first_values, name_role)
        self.number_cell = self._first_values.get("number", "")
        self._evidence_values = [
            (role, text) for role, text in values if role not in (*_NO_EVIDENCE, name_role)
        ]

    def match_anew(self) -> RowCells:
        """Returns the cells for the row's best candidate, whatever has been decided."""
        candidates = self._candidates()
        if not candidates or candidates[0].score < MIN_REVIEW_SCORE:
            return self._unmatched(candidates)
        best, *others = candidates
        verdict = Verdict.MATCHED if best.is_match else Verdict.TO_REVIEW
        result = self.with_entity(best.row.key, verdict, best.explanation)
        result = replace(result, score=f"{best.score:.0f}", runners_up=_runners_up(others))
        if self.earlier.is_to_review and not _has_new_evidence(result, self.earlier):
            # A row under review stays there, whoever put it there, until something about it changes.
            return replace(result, verdict=Verdict.TO_REVIEW)
        return result

    def _unmatched(self, candidates: list[Scored]) -> RowCells:
        """Returns the cells for a row whose candidates are all too weak, if it has any."""
        if not self.notes:
            self.notes.append(Note.NO_CANDIDATE.message())
        unread = []
        if candidates:
            unread = [reason for reason in candidates[0].reasons if reason.comes_from(unread_value)]
        result = self.without_entity(Verdict.NONE, reason_texts(unread))
        return replace(result, runners_up=_runners_up(candidates))

    def safe_match(self) -> Scored | None:
        """Returns the candidate that a new row would be matched to, if there is one. It adds no notes."""
        notes = list(self.notes)
        candidates = self._candidates()
        self.notes = notes
        return next((candidate for candidate in candidates if candidate.is_match), None)

    def fit_of(self, number: str) -> NumberFit:
        """Returns how the row's name and evidence fit the entity with a number."""
        with_number = replace(self._evidence, identifiers=[(number, "")])
        candidates = self._match_name(with_number, (), MAX_CANDIDATES)
        chosen = next((candidate for candidate in candidates if candidate.row.key == number), None)
        return NumberFit(chosen, [candidate for candidate in candidates if candidate is not chosen])

    @cached_property
    def _evidence(self) -> Evidence:
        return evidence(self._options.rules, self._evidence_values)

    def _candidates(self) -> list[Scored]:
        """Returns the row's candidates, the best first. A number in the list's own column goes first."""
        if not self.number_cell:
            return self._candidates_by_name()
        if number := current_number(self._store, self.number_cell, self.notes):
            return self._candidates_by_number(number)
        numbers = numbers_in(self.number_cell)
        if len(numbers) > 1:
            return self._candidates_by_several_numbers(numbers)
        # The user's number is faulty, but only the editor may replace it.
        return _not_automatic(self._candidates_by_name())

    def _candidates_by_name(self) -> list[Scored]:
        if self.name or self._evidence.identifiers:
            return self._match_name(self._evidence, self._types(), 1 + _RUNNERS_UP)
        if not self.notes:
            self.notes.append(Note.NO_NAME.message())
        return []

    def _candidates_by_several_numbers(self, numbers: list[str]) -> list[Scored]:
        """Returns the entities with these numbers, for the editor to choose from."""
        candidates = []
        for number in numbers:
            candidates += self._matcher.match(GND + gnd_number_in(number), self._evidence)
        return [replace(candidate, points=MIN_REVIEW_SCORE, is_match=False) for candidate in candidates]

    def _candidates_by_number(self, number: str) -> list[Scored]:
        """Returns the entity with the number. It is to be reviewed if the rest of the row means another."""
        by_number_only = self._matcher.match(GND + number, self._evidence)
        if not self.name or not by_number_only:
            return [replace(entity, points=max(entity.points, MIN_REVIEW_SCORE)) for entity in by_number_only]
        fit = self.fit_of(number)
        if fit.is_sound:
            return by_number_only
        doubted = replace(
            by_number_only[0],
            points=max(MIN_REVIEW_SCORE, fit.points),
            reasons=(*fit.reasons, Reason(ReasonCode.ROW_CONTRADICTS_NUMBER)),
        )
        return _not_automatic([doubted, *fit.others])

    def _match_name(self, known: Evidence, types: Sequence[str], limit: int) -> list[Scored]:
        """Returns the candidates for the row's name. One that is too long has none, and gets a note."""
        try:
            return self._matcher.match(self.name, known, types, limit)
        except QueryError as error:
            note = Note.ERROR.message(str(error))
            if note not in self.notes:
                self.notes.append(note)
            return []

    def _types(self) -> Sequence[str]:
        """Returns the type in the row's own cell, or else the types of the whole list."""
        text = self._first_values.get("type", "")
        if not text:
            return self._options.types
        if row_type := _type_named(self._options.rules, text):
            return [row_type]
        self.notes.append(Note.UNKNOWN_TYPE.message(quoted(text)))
        return self._options.types

    def without_entity(self, verdict: Verdict, reasons: Sequence[str] = ()) -> RowCells:
        """Returns the row's cells with this verdict, and without a number or facts."""
        return replace(
            self.earlier,
            number="",
            uri="",
            heading="",
            score="",
            verdict=verdict,
            reasons=self.reasons_cell(reasons),
            facts=dict.fromkeys(self._options.facts, ""),
        )

    def with_entity(self, number: str, verdict: Verdict, reasons: Sequence[str]) -> RowCells:
        """Returns the row's cells with this verdict, and the heading and facts of an entity in the store."""
        entity = self._store.entity(number)
        assert entity
        try:
            row = TableRow(EntityView(self._store, self._options.rules, entity))
            heading = row.cell("heading")
            facts = {name: row.cell(name) for name in self._options.facts}
        except DamagedRecordError as error:
            self.notes.append(Note.ERROR.message(error))
            heading = entity.label
            facts = dict.fromkeys(self._options.facts, "")
        return replace(
            self.earlier,
            number=number,
            uri=GND + number,
            heading=heading,
            verdict=verdict,
            reasons=self.reasons_cell(reasons),
            facts=facts,
        )

    def reasons_cell(self, reasons: Sequence[str] = ()) -> str:
        """Returns the text for the column of reasons: the row's notes, and then these reasons."""
        notes = [str(note) for note in self.notes]
        return SEPARATOR.join([*notes, *reasons])


def _first_values(values: Values) -> dict[str, str]:
    """Returns the first text for each role."""
    first_values: dict[str, str] = {}
    for role, text in values:
        first_values.setdefault(role, text)
    return first_values


def _whole_name(first_values: dict[str, str], name_role: str) -> str:
    """Returns the name to match. A forename from another column is added, unless the name has it."""
    name = first_values.get(name_role, "")
    forename = first_values.get("forename", "")
    if name_role != "surname" and _has_forename(name, forename):
        return name
    return f"{name}, {forename}".strip(", ")


def _has_forename(name: str, forename: str) -> bool:
    """Returns whether a name is a full name with this forename. "Petersen" does not have "Peter"."""
    if not forename:
        return True
    if unicodedata.east_asian_width(forename[0]) == "W":
        # Chinese, Japanese and Korean names have no space after the surname.
        return folded(forename) in folded(name) and len(name) > len(forename)
    if not re.search(r"[\s,.]", name.strip(" ,.")):
        # One word is only a surname, even if it is "Thomas" or "Schulze-Peter".
        return False
    name_words = words(name)
    forename_words = words(forename)
    return len(name_words) > len(forename_words) and set(forename_words) <= set(name_words)


def _type_named(rules: Rules, text: str) -> str | None:
    """Returns the type that a cell names, in English or German."""
    types = {name.lower(): name for name in search_types(rules)} | word_meanings("type")
    return types.get(text.lower()) or types.get(folded(text))


def _has_new_evidence(result: RowCells, earlier: RowCells) -> bool:
    """Returns whether the row now has another entity, or both other reasons and another score."""
    if result.number != earlier.number:
        return True
    return result.reasons != earlier.reasons and result.score != earlier.score


def _not_automatic(candidates: list[Scored]) -> list[Scored]:
    return [replace(candidate, is_match=False) for candidate in candidates]


def _runners_up(candidates: list[Scored]) -> str:
    """Returns the text for the column of runners-up."""
    texts = []
    for candidate in candidates[:_RUNNERS_UP]:
        row = candidate.row
        texts.append(f"{row.key} {with_spaces(row.label, row.dates)} ({candidate.score:.0f})")
    return SEPARATOR.join(texts)


def with_spaces(*texts: str) -> str:
    """Joins the texts that are not empty."""
    return " ".join(text for text in texts if text)
