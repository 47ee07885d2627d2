"""Tables that list pairs whether tied or not, with a column that says which."""

from dataclasses import replace

import numpy as np

from ...common.dialect import column_option
from ...common.errors import counted, printable, quoted
from ...common.notes import Note
from ..cells.table import Column, Table
from ..evidence.profile import Kind, Profile, glance, says_no
from ..evidence.scoring import DECISIVE, FITS, STRONG, Candidate, Clue, choose
from .headed import choice_of
from .pairs import Pairs

_TIE_WORDS = {"tie", "tied", "edge", "link", "linked", "connected", "adjacent", "exists"}
_OPEN_WORDS = {"weight", "value", "label", "known", "knows", "friend", "friends", "contact", "met"}


def find_tie(table: Table, pairs: Pairs, spare: list[Profile], is_told: bool) -> Column | None:
    """The column whose 0 means no tie. `is_told` is whether the ends' headers name the tie."""
    every_row = Candidate[Profile | None](
        None, [Clue(FITS, "a row is usually a tie")], {"columns": {"tie": None}}, lambda: "all are"
    )
    candidates = [
        Candidate[Profile | None](
            profile,
            clues,
            {"columns": {"tie": choice_of(table, profile.column)}},
            f"only those that {profile.called} marks are".__str__,
        )
        for profile in spare
        if not profile.is_index
        and (clues := _clues(profile, pairs, len(spare) == 1 and not is_told))
    ]
    doubt = f"{printable(table.place.origin)}: it is unclear which of its pairs are tied"
    best = choose([every_row, *candidates], doubt)
    return replace(best.value.column, why=best.why()) if best.value else None


def _clues(profile: Profile, pairs: Pairs, is_alone: bool) -> list[Clue]:
    column, words = profile.column, profile.sense.words
    if profile.kind in (Kind.INTEGERS, Kind.FRACTIONS):
        has_zeros = says_no(glance(column)).sum() > 1 and pairs.all_present
        return [Clue(STRONG + FITS, "every pair has a row, and some have 0")] if has_zeros else []
    if profile.kind != Kind.FLAGS or not (noes := says_no(column) | column.blank).any():
        return []
    clues = []
    if _TIE_WORDS & set(words[-1:]):
        clues.append(Clue(2 * DECISIVE, "its header names a tie"))
    if pairs.all_present and not pairs.recur:
        clues.append(Clue(DECISIVE + STRONG, "every pair has a row, and it says yes or no"))
    is_open = not words or _OPEN_WORDS & set(words) or (is_alone and not profile.sense.is_known)
    if not clues and is_open and len(noes) > 2 and not noes.all():
        clues.append(Clue(FITS, "it says yes or no, and nothing says to what"))
    return clues


def tied_rows(tie: Column, notes: list[Note]) -> np.ndarray:
    untied = says_no(tie) | tie.blank | tie.matching("^(NA|N/A|nan|NaN)$")
    notes.append(
        Note(
            "untied-pairs",
            f"{printable(tie.place.origin)}: left out {counted(int(untied.sum()), 'pair')} that "
            f"column {quoted(tie.name)} says are not tied; {column_option(tie=None)} keeps them.",
        )
    )
    return np.flatnonzero(~untied)
