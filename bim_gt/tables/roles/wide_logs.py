"""Read logs in wide format, with a column of times for each cascade or for each person."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...common.dialect import option
from ...common.errors import printable, quoted
from ...common.notes import Note
from ..cells.table import Column, Columns, Table, to_mask
from ..evidence.headers import note_unused
from ..evidence.profile import Kind, Profile, as_labels, profiles_of
from ..evidence.scoring import DECISIVE, FAIR, STRONG, Candidate, Clue, fixed_text
from ..labels.lists import LabelFinder
from .log_scoring import Roles

_NUMBERS = (Kind.INTEGERS, Kind.FRACTIONS, Kind.FLAGS)
# The fewest columns of plain numbers that make a wide log. Fewer are more likely to be one row's
# time and attributes.
_FEWEST_NUMBERED = 3
_MOST_COUNTED = 5  # columns of dates beyond this many add no evidence
_LOOKED_UP = 9  # labels of the first column that are looked up in the network


def wide_candidates(
    profiles: list[Profile], find: LabelFinder | None, is_asked: bool
) -> list[Candidate[Roles]]:
    """Return the reading of a table as a wide log, or an empty list if it cannot be one.

    The reading has one role, that of the first column: "node" or "cascade". `is_asked` is true if
    the user said that the log is wide.
    """
    first, *others = [p for p in profiles if not p.is_index or p.kind == Kind.NAMES] or profiles
    timed = _timed(others)
    if not timed or not (is_asked or (first.is_key and len(timed) > 1)):
        return []
    clues = [Clue(2 * DECISIVE, "you said so")] if is_asked else []
    if timed[0].kind == Kind.DATES:
        clues.append(
            Clue(DECISIVE + FAIR * min(len(timed), _MOST_COUNTED), "several columns hold dates")
        )
    elif len(timed) >= _FEWEST_NUMBERED and any(p.filled < 1 for p in timed):
        clues.append(Clue(DECISIVE + STRONG, "several columns hold numbers and blanks"))
    elif not is_asked:
        return []
    if 2 * sum(p.meaning.noun in ("time", "trait") for p in others) > len(timed):
        clues.append(Clue(-2 * DECISIVE, "the headers name times or traits"))
    if find is not None and any(
        map(find.knows, [timed[0].header, *first.distinct[:_LOOKED_UP].to_pylist()])
    ):
        clues.append(Clue(DECISIVE, "it holds the network's labels"))
    role = _role_of_first(first, timed, find)
    row = int(np.argmax(timed[0].codes >= 0))
    person = quoted(first.labels[row])
    item = quoted(timed[0].header)
    if role == "cascade":
        person, item = item, person
    sentence = fixed_text(f"{person} adopted {item} at {quoted(timed[0].labels[row])}")
    return [Candidate[Roles]({role: first}, clues, {"shape": "wide"}, sentence)]


def _role_of_first(first: Profile, timed: list[Profile], find: LabelFinder | None) -> str:
    """Return "cascade" if a wide log has a row for each item, and "node" if for each person."""
    are_people = find is not None and 2 * sum(find.knows(p.header) for p in timed) > len(timed)
    are_people = are_people and first.meaning.noun != "person"
    return "cascade" if are_people or first.meaning.noun == "thing" else "node"


def _timed(profiles: list[Profile]) -> list[Profile]:
    """Return the headed columns that hold dates or, if none does, numbers that could be times."""
    headed = [profile for profile in profiles if profile.header]
    dated = [profile for profile in headed if profile.kind == Kind.DATES]
    return dated or [p for p in headed if p.kind in _NUMBERS and p.meaning.noun != "trait"]


def to_long_format(table: Table, roles: Roles, notes: list[Note]) -> Columns:
    """Convert a wide log to long format, with an adoption for each cell that is not blank."""
    ((role, first),) = roles.items()
    assert first is not None
    others = profiles_of(table)[first.position + 1 :]
    timed = _timed(others)
    across = "cascade" if role == "node" else "node"
    notes.append(
        Note(
            "shape",
            f"{printable(table.place.origin)} was read with a column for each {across}; "
            f"{option('shape', 'rows')} says it is not.",
        )
    )
    note_unused(table, [p.column for p in others if p not in timed], notes)
    times = pa.concat_arrays([as_labels(profile.column) for profile in timed])
    columns, rows = np.divmod(np.flatnonzero(to_mask(times.is_valid())), len(first.column.cells))
    own = replace(first.column.take(rows), why="it names each row")
    headers = pa.array([profile.header for profile in timed], pa.large_string()).take(columns)
    return {
        role: own,
        across: Column("headers", headers, replace(own.place, typed=False), why="each heads times"),
        "time": Column("cells", times.drop_null(), own.place, why="they hold times"),
    }
