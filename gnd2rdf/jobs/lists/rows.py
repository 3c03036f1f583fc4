"""Matches one row of a list, and returns the cells for our columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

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
from gnd2rdf.find.match.rules.general import same_identifier, unread_value
from gnd2rdf.find.match.verdict import SAFE_POINTS_WITH_EVIDENCE, Scored
from gnd2rdf.find.query.identifiers import gnd_number_in
from gnd2rdf.find.query.types import search_types
from gnd2rdf.jobs.lists import recheck, review
from gnd2rdf.jobs.lists.cells import SEPARATOR, Mark, RowCells, Verdict
from gnd2rdf.jobs.lists.columns import PERSON_NAME_ROLES, Columns
from gnd2rdf.jobs.lists.notes import Note
from gnd2rdf.jobs.lists.number_cells import numbers_in
from gnd2rdf.jobs.lists.numbers import current_number
from gnd2rdf.jobs.lists.recheck import NumberFit
from gnd2rdf.jobs.lists.review import Decision
from gnd2rdf.jobs.lists.values import Values
from gnd2rdf.mapper.tables.ruleset import Rules
from gnd2rdf.names.folding import folded, words
from gnd2rdf.store.queries import StoreConnection

# A candidate with a lower score is only listed among the runners-up.
WORTH_REVIEW = 50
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
        if not candidates or candidates[0].score < WORTH_REVIEW:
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
        return self._match_with_number(number, self._evidence())

    def _evidence(self) -> Evidence:
        return evidence(self._options.rules, self._evidence_values)

    def _candidates(self) -> list[Scored]:
        """Returns the row's candidates, the best first. A number in the list's own column goes first."""
        known = self._evidence()
        number_cell = self._first_values.get("number")
        if number_cell is None:
            return self._candidates_by_name(known)
        if number := current_number(self._store, number_cell, self.notes):
            return self._candidates_by_number(number, known)
        numbers = numbers_in(number_cell)
        if len(numbers) > 1:
            return self._candidates_by_several_numbers(numbers, known)
        # The user's number is faulty, but only the editor may replace it.
        return _not_automatic(self._candidates_by_name(known))

    def _candidates_by_name(self, known: Evidence) -> list[Scored]:
        if self.name or known.identifiers:
            return self._matcher.match(self.name, known, self._types(), 1 + _RUNNERS_UP)
        if not self.notes:
            self.notes.append(Note.NO_NAME.message())
        return []

    def _candidates_by_several_numbers(self, numbers: list[str], known: Evidence) -> list[Scored]:
        """Returns the entities with these numbers, for the editor to choose from."""
        candidates = []
        for number in numbers:
            candidates += self._matcher.match(GND + gnd_number_in(number), known)
        return [replace(candidate, points=WORTH_REVIEW, is_match=False) for candidate in candidates]

    def _candidates_by_number(self, number: str, known: Evidence) -> list[Scored]:
        """Returns the entity with the number. It is to be reviewed if the rest of the row means another."""
        by_number_only = self._matcher.match(GND + number, known)
        if not self.name or not by_number_only:
            return [replace(entity, points=max(entity.points, WORTH_REVIEW)) for entity in by_number_only]
        fit = self._match_with_number(number, known)
        if fit.is_sound:
            return by_number_only
        doubted = replace(
            by_number_only[0],
            points=max(WORTH_REVIEW, fit.points),
            reasons=(*fit.reasons, Reason(ReasonCode.ROW_CONTRADICTS_NUMBER)),
        )
        return _not_automatic([doubted, *fit.others])

    def _match_with_number(self, number: str, known: Evidence) -> NumberFit:
        """Matches the name with a number as evidence."""
        with_number = replace(known, identifiers=[(number, "")])
        candidates = self._matcher.match(self.name, with_number, (), MAX_CANDIDATES)
        chosen = next((candidate for candidate in candidates if candidate.row.key == number), None)
        return NumberFit(chosen, [candidate for candidate in candidates if candidate is not chosen])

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


class RowUpdater:
    """Gives one row its new cells, depending on what an earlier run or the editor has decided."""

    def __init__(self, store: StoreConnection, row: RowMatcher) -> None:
        self._store = store
        self._row = row
        self._earlier = row.earlier

    def cells(self) -> RowCells:
        """Returns the row's new cells. What has been decided stands, as long as it fits the row."""
        cells = self._cells_after_decision()
        if cells.is_decided_by_editor and not cells.is_to_review:
            return recheck.with_checksum(cells, recheck.row_checksum(self._row.values))
        return cells

    def _cells_after_decision(self) -> RowCells:
        decision = review.decision(self._earlier)
        try:
            if decision is Decision.UNCLEAR:
                return self._unclear()
            if decision is Decision.REJECTED:
                return self._rejected()
            if decision is Decision.TYPED:
                return self._check_editors_number()
            if decision is Decision.OPEN and self._earlier.begins_with(Mark.REOPENED):
                return self._still_reopened()
            if decision is Decision.OPEN or self._input_number_has_changed():
                return self._row.match_anew()
            return self._kept(decision)
        except QueryError as error:
            self._row.notes.append(Note.ERROR.message(error))
            return self._row.without_entity(Verdict.NONE)

    def _input_number_has_changed(self) -> bool:
        """Returns whether the user's own number now differs from our automatic match, after redirects."""
        earlier = self._earlier
        input_number = gnd_number_in(self._row.number_cell)
        if not input_number or earlier.verdict is not Verdict.MATCHED or earlier.is_decided_by_editor:
            return False
        input_number, _ = self._store.follow(input_number)
        matched_number, _ = self._store.follow(gnd_number_in(earlier.number))
        return input_number != matched_number

    def _unclear(self) -> RowCells:
        """Leaves the row as it is, and asks for a verdict that we know."""
        earlier = self._earlier
        note = Note.UNCLEAR_VERDICT if earlier.number else Note.UNCLEAR_VERDICT_WITHOUT_NUMBER
        self._row.notes.append(note.message(quoted(earlier.verdict_text)))
        return replace(earlier, reasons=self._row.reasons_cell())

    def _rejected(self) -> RowCells:
        """Empties the row's cells, and records in the reasons which entity the editor has rejected."""
        earlier = self._earlier
        number = gnd_number_in(earlier.uri) or earlier.number
        if not number and earlier.begins_with(Mark.REJECTED):
            return self._still_rejected()
        reason = Mark.REJECTED.value
        if entity := with_spaces(number, earlier.heading):
            reason += f": {entity}"
        return self._row.without_entity(Verdict.REJECTED, [reason])

    def _still_rejected(self) -> RowCells:
        """Keeps a rejection, unless the row has changed and now has another candidate."""
        earlier = self._earlier
        recorded = recheck.recorded_checksum(earlier)
        if recorded and recorded != recheck.row_checksum(self._row.values):
            result = self._row.match_anew()
            if result.number and result.number not in earlier.reasons.split():
                return _marked_as_reopened(result, Verdict.REJECTED.value)
        return replace(earlier, verdict=Verdict.REJECTED)

    def _check_editors_number(self) -> RowCells:
        """Checks the editor's number. It stays in its cell, and goes to review if something is wrong."""
        self._row.notes.append(Mark.TYPED.message())
        number = current_number(self._store, self._earlier.number, self._row.notes)
        if not number:
            return replace(self._row.without_entity(Verdict.TO_REVIEW), number=self._earlier.number)
        fit = self._row.fit_of(number)
        verdict = Verdict.MATCHED
        doubts = []
        if not fit.fits_row:
            doubts.append(str(Note.TYPED_NUMBER_DOES_NOT_FIT.message()))
            doubts += reason_texts(reason for reason in fit.reasons if not reason.comes_from(same_identifier))
            # The editor may choose what our rules would not, such as a place for the name of its town hall.
            if review.editor_answer(self._earlier) is not True:
                verdict = Verdict.TO_REVIEW
        return replace(self._row.with_entity(number, verdict, doubts), score="")

    def _kept(self, decision: Decision) -> RowCells:
        """Checks a decided row again. If it stands, it follows a redirect, and fetches the facts again."""
        earlier = self._earlier
        is_accepted = decision is Decision.ACCEPTED or _was_matched_by_hand(earlier)
        reasons = []
        if is_accepted and not earlier.begins_with(Mark.ACCEPTED):
            reasons.append(Mark.ACCEPTED.value)
        reasons += _standing_reasons(earlier)
        changes: list[Message] = []
        number = current_number(self._store, earlier.number, changes)
        reasons += [str(change) for change in changes if not earlier.has_reason(str(change))]
        if number:
            kept = self._row.with_entity(number, Verdict.MATCHED, reasons)
            if kept.is_decided_by_editor:
                return self._check_editors_decision(kept)
            return self._check_automatic_match(kept)
        # Only a deletion reopens the decision. A record may also just be missing from this store.
        is_deleted = any(change.code is Note.DELETED for change in changes)
        verdict = Verdict.TO_REVIEW if is_deleted else Verdict.MATCHED
        return replace(earlier, verdict=verdict, reasons=self._row.reasons_cell(reasons))

    def _check_automatic_match(self, kept: RowCells) -> RowCells:
        """Returns the cells `kept` if their number still fits, with new reasons if the row has changed."""
        best = self._row.safe_match()
        if best and best.row.key == kept.number:
            if all(kept.has_reason(text) for text in best.explanation):
                return kept
            return replace(kept, score=f"{best.score:.0f}", reasons=self._row.reasons_cell(best.explanation))
        fit = self._row.fit_of(kept.number)
        if not self._row.name or recheck.outdates_match(fit, self._earlier):
            return self._reopened(kept)
        return kept

    def _check_editors_decision(self, kept: RowCells) -> RowCells:
        """Returns the cells `kept`, unless the row has changed since the decision and no longer fits."""
        earlier = self._earlier
        recorded = recheck.recorded_checksum(earlier)
        if recorded == recheck.row_checksum(self._row.values):
            return kept
        best = self._row.safe_match()
        if best and best.row.key == kept.number:
            return kept
        fit = self._row.fit_of(kept.number)
        if recorded:
            is_outdated = not fit.is_sound or fit.points < WORTH_REVIEW
        elif earlier.is_decided_by_editor:
            # Version 0.3 wrote no checksum, so only the reasons show what the row was like.
            is_outdated = recheck.has_other_name(fit, earlier) or recheck.has_other_dates(fit, earlier)
        else:
            # The editor has just decided, and may have added a date that the record contradicts.
            is_outdated = recheck.has_other_name(fit, earlier)
        if is_outdated:
            return self._reopened(kept)
        return kept

    def _reopened(self, kept: RowCells) -> RowCells:
        """Puts a row back to review, with its best candidate or else with the number that it had."""
        result = self._row.match_anew()
        if not result.number:
            result = replace(kept, score="", reasons="", runners_up=result.runners_up)
        return _marked_as_reopened(result, with_spaces(kept.number, kept.heading))

    def _still_reopened(self) -> RowCells:
        """Leaves a reopened row to the editor, until it gets another candidate or another score."""
        earlier = self._earlier
        result = self._row.match_anew()
        if result.number and (result.number, result.score) != (earlier.number, earlier.score):
            return result
        if result.number:
            return replace(result, verdict=Verdict.TO_REVIEW, reasons=earlier.reasons)
        return earlier


def _was_matched_by_hand(earlier: RowCells) -> bool:
    """Returns whether the editor has overwritten "to review" with "matched"."""
    if earlier.begins_with(Mark.REOPENED):
        return True
    # We never match below this score.
    return earlier.score.isdigit() and int(earlier.score) < SAFE_POINTS_WITH_EVIDENCE


def _standing_reasons(earlier: RowCells) -> list[str]:
    """Returns the reasons of a decided row, without the mark that had put it back to review."""
    reasons = [text for text in earlier.reasons.split(SEPARATOR) if text]
    if earlier.begins_with(Mark.REOPENED):
        return reasons[1:]
    return reasons


def _marked_as_reopened(cells: RowCells, decided: str) -> RowCells:
    """Returns the cells for review, with what had been decided as their first reason."""
    # A heading may hold the separator, which would divide this reason.
    decided = decided.replace(SEPARATOR, ", ")
    reasons = [f"{Mark.REOPENED.value}: {decided}"]
    if cells.reasons:
        reasons.append(cells.reasons)
    return replace(cells, verdict=Verdict.TO_REVIEW, reasons=SEPARATOR.join(reasons))
