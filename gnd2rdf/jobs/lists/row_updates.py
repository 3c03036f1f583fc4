"""Updates a row of a list. A decision stands as long as it fits the row; an undecided row is matched again.

The editor is the person who reviews the list between two runs.
"""

from dataclasses import replace

from gnd2rdf.core.messages import Message
from gnd2rdf.core.problems import quoted
from gnd2rdf.find.match.reasons import reason_texts
from gnd2rdf.find.match.rules.general import same_identifier
from gnd2rdf.find.match.verdict import SAFE_POINTS_WITH_EVIDENCE
from gnd2rdf.find.query.identifiers import gnd_number_in
from gnd2rdf.jobs.lists import recheck, review
from gnd2rdf.jobs.lists.cells import SEPARATOR, Mark, RowCells, Verdict
from gnd2rdf.jobs.lists.notes import Note
from gnd2rdf.jobs.lists.numbers import current_number
from gnd2rdf.jobs.lists.review import Decision
from gnd2rdf.jobs.lists.rows import MIN_REVIEW_SCORE, RowMatcher, with_spaces
from gnd2rdf.store.queries import StoreConnection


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
        return self._recheck_match(decision)

    def _input_number_has_changed(self) -> bool:
        """Returns whether the list's own number now differs from our automatic match, after redirects."""
        earlier = self._earlier
        input_number = gnd_number_in(self._row.number_cell)
        if not input_number or earlier.verdict is not Verdict.MATCHED or earlier.is_decided_by_editor:
            return False
        input_number, _ = self._store.follow(input_number)
        matched_number, _ = self._store.follow(gnd_number_in(earlier.number))
        return input_number != matched_number

    def _unclear(self) -> RowCells:
        """Keeps the cells, but replaces the reasons with a request for a verdict that we know."""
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
        """Checks a typed number. It stays, unless it is redirected. If it does not fit, it goes to review."""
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
            is_accepted = review.editor_answer(self._earlier) is True
            if not is_accepted:
                verdict = Verdict.TO_REVIEW
        return replace(self._row.with_entity(number, verdict, doubts), score="")

    def _recheck_match(self, decision: Decision) -> RowCells:
        """Checks a decided row again. If it stands, it follows a redirect, and fetches the facts again."""
        earlier = self._earlier
        is_accepted = decision is Decision.ACCEPTED or _was_matched_by_hand(earlier)
        reasons = []
        if is_accepted and not earlier.begins_with(Mark.ACCEPTED):
            reasons.append(Mark.ACCEPTED.value)
        reasons += _standing_reasons(earlier)
        number_notes: list[Message] = []
        number = current_number(self._store, earlier.number, number_notes)
        reasons += [str(note) for note in number_notes if not earlier.has_reason(str(note))]
        if number:
            kept = self._row.with_entity(number, Verdict.MATCHED, reasons)
            if kept.is_decided_by_editor:
                return self._check_editors_decision(kept)
            return self._check_automatic_match(kept)
        # Only a deletion reopens the decision. A record may also just be missing from this store.
        is_deleted = any(note.code is Note.DELETED for note in number_notes)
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
        # A row without a name cannot confirm its match.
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
            is_outdated = not fit.is_sound or fit.points < MIN_REVIEW_SCORE
        elif earlier.is_decided_by_editor:
            # Version 0.3 wrote no checksum, so only the reasons show what the row was like.
            is_outdated = recheck.has_other_name(fit, earlier) or recheck.has_other_dates(fit, earlier)
        else:
            # The editor has just decided, and may have added a date that the record contradicts.
            # So only another name reopens the row.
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
    # We never match below this score, so the editor must have.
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
