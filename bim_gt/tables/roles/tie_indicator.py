"""Find the tie indicator: the column that says which of a table's pairs are really edges."""

from dataclasses import replace

import numpy as np

from ...common.dialect import column_option
from ...common.errors import counted, printable, quoted
from ...common.notes import Note
from ..cells.table import Column, Table
from ..evidence.headers import choice_of
from ..evidence.profile import Kind, Profile, sample_rows, says_no
from ..evidence.scoring import DECISIVE, FITS, STRONG, Candidate, Clue, choose, fixed_text
from .pairs import PairCoverage

_TIE_WORDS = {"tie", "tied", "edge", "link", "linked", "connected", "adjacent", "exists"}
# Header words under which a 0 may mean no tie, or may be an attribute of a tie.
_AMBIGUOUS_WORDS = {
    "weight",
    "value",
    "label",
    "known",
    "knows",
    "friend",
    "friends",
    "contact",
    "met",
}


def find_tie(
    table: Table, pairs: PairCoverage, spare: list[Profile], headers_name_ends: bool
) -> Column | None:
    """Return the column in which 0 or "no" means that a pair has no edge, or None.

    `headers_name_ends` is true if the headers of the ends already say what the relation is.
    """
    every_row = Candidate[Profile | None](
        None, [Clue(FITS, "a row is usually a tie")], {"columns": {"tie": None}}, lambda: "all are"
    )
    candidates = [
        Candidate[Profile | None](
            profile,
            clues,
            {"columns": {"tie": choice_of(table, profile.column)}},
            fixed_text(f"only those that {profile.display_name} marks are"),
        )
        for profile in spare
        if not profile.is_index
        and (clues := _clues(profile, pairs, len(spare) == 1 and not headers_name_ends))
    ]
    prompt = f"{printable(table.place.origin)}: it is unclear which of its pairs are tied"
    best = choose([every_row, *candidates], prompt)
    return replace(best.value.column, why=best.why()) if best.value else None


def _clues(profile: Profile, pairs: PairCoverage, is_alone: bool) -> list[Clue]:
    """Return the evidence that a column is the tie indicator.

    `is_alone` is true if nothing else in the table could say what the relation is.
    """
    column = profile.column
    words = profile.meaning.words
    if profile.kind in (Kind.INTEGERS, Kind.FRACTIONS):
        has_zeros = says_no(sample_rows(column)).sum() > 1 and pairs.all_present
        return [Clue(STRONG + FITS, "every pair has a row, and some have 0")] if has_zeros else []
    if profile.kind != Kind.FLAGS or not (noes := says_no(column) | column.blank).any():
        return []
    clues = []
    if _TIE_WORDS & set(words[-1:]):
        clues.append(Clue(2 * DECISIVE, "its header names a tie"))
    if pairs.all_present and not pairs.recur:
        clues.append(Clue(DECISIVE + STRONG, "every pair has a row, and it says yes or no"))
    is_ambiguous = (
        not words or _AMBIGUOUS_WORDS & set(words) or (is_alone and not profile.meaning.is_known)
    )
    if not clues and is_ambiguous and len(noes) > 2 and not noes.all():
        clues.append(Clue(FITS, "it says yes or no, and nothing says to what"))
    return clues


def tied_rows(tie: Column, notes: list[Note]) -> np.ndarray:
    """Return the rows that the indicator marks as tied, and note how many were left out."""
    untied = says_no(tie) | tie.blank | tie.matching("^(NA|N/A|nan|NaN)$")
    notes.append(
        Note(
            "untied-pairs",
            f"{printable(tie.place.origin)}: left out {counted(int(untied.sum()), 'pair')} that "
            f"column {quoted(tie.name)} says are not tied; {column_option(tie=None)} keeps them.",
        )
    )
    return np.flatnonzero(~untied)
