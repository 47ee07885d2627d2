"""Convert the user's times to steps: a deadline, and the adoptions that have happened so far."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common import limits, ragged
from ...common.dialect import option
from ...common.errors import InputError, counted, printable, quoted, whole
from ...common.notes import Note
from ...io.layout import Layout
from ...io.logs import LogSource
from ...learning.adoptions import nodes_in, read_moment
from ...learning.steps import TimeGrid
from ...network.snapshot import Snapshot
from ...rules.underway import History
from ...tables.cells.table import Column, Place, to_cells
from ...tables.cells.units import duration, spoken
from ...tables.evidence.hints import Hints
from ...tables.evidence.times import Times, read_times
from ...tables.labels.lists import LabelFinder


def steps_of(name: str, value: Any, network: Snapshot, notes: list[Note]) -> int:
    """Convert a number of steps, or a duration such as "14d", to whole steps, rounding down."""
    if (seconds := duration(value)) is None:
        return whole(name, value, 0, limits.DEADLINE)
    if (step := network.step) is None:
        raise _no_step(f"{name} {quoted(value)} is a length of time")
    if seconds % step:
        rounded = spoken(seconds // step * step, step)
        text = f"The {name} of {spoken(seconds)} was rounded down to {rounded}."
        notes.append(Note("duration-rounded", text))
    return whole(name, seconds // step, 0, limits.DEADLINE)


def read_history(
    so_far: Any, now: Any, order: str | None, network: Snapshot, notes: list[Note]
) -> History:
    """Read the adoptions so far from a mapping of labels to times, or from a log of one cascade.

    `now` defaults to the last adoption. `order` is the order of day, month and year in dates.
    """
    is_mapping = isinstance(so_far, Mapping) or type(so_far).__name__ == "Series"
    read = _from_mapping if is_mapping else _from_log
    nodes, column = read(so_far, network, notes)
    calendar = _Calendar.of(column, order, network, notes)
    times = calendar.steps
    if now is None and not len(times):
        raise InputError(f"so_far has no adoption to tell the time by; give {option('now')}")
    present = int(times.max()) if now is None else calendar.step_of(now, network, notes)
    if present > limits.TIME_STEPS:
        raise InputError(f"now is step {present:,}; count times from the campaign's start")
    column.refuse(
        times > present, "time", f"is after now, step {present:,}; drop it, or move {option('now')}"
    )
    by_time = np.argsort(times, kind="stable")
    firsts = by_time[ragged.firsts(nodes[by_time])]
    if repeats := len(nodes) - len(firsts):
        text = f"so_far: {counted(repeats, 'repeated adoption')} counted only at the first."
        notes.append(Note("repeated-adoptions", text))
    return History(nodes[firsts], times[firsts], present)


def _from_mapping(so_far: Any, network: Snapshot, notes: list[Note]) -> tuple[np.ndarray, Column]:
    """Return the nodes of a mapping from labels to times, and those times as a column."""
    pairs = list(so_far.items())
    nodes = network.labels.nodes([label for label, _ in pairs], "so_far", notes)
    if len(nodes) < len(pairs):
        raise InputError("so_far names a node twice")
    times = [
        steps_of("time", t, network, notes) if duration(t) is not None else t for _, t in pairs
    ]
    names = np.array([quoted(label) for label, _ in pairs], object)
    return nodes, Column("", to_cells(times), Place("so_far", "node", names))


def _from_log(so_far: Any, network: Snapshot, notes: list[Note]) -> tuple[np.ndarray, Column]:
    """Return the node of each row in a log of one cascade, and its column of times."""
    if isinstance(so_far, list | tuple | set | np.ndarray):
        raise InputError("so_far needs times: map each label to its step, or give a log")
    log = so_far if isinstance(so_far, LogSource) else LogSource.read(so_far, Layout(), Hints())
    log = replace(log, notes=list(log.notes))  # reading adds notes, and the log may be reused
    find = LabelFinder(network.labels)
    columns = log.columns(find)
    people = columns["node"]
    if "cascade" in columns and len(items := columns["cascade"].cells.unique()) > 1:
        raise InputError(
            f"{printable(people.place.origin)}: column {quoted(columns['cascade'].name)} tells "
            f"{len(items):,} campaigns apart; keep the rows of this one, or remove the column"
        )
    notes += log.notes
    nodes = nodes_in(people, find, notes)
    unknown_rows = np.flatnonzero(nodes < 0)
    if len(unknown_rows):
        unknown = network.labels.unknown(people.cells[int(unknown_rows[0])].as_py())
        rows = counted(len(unknown_rows), "row")
        raise InputError(
            f"{people.place(unknown_rows[0])}: {unknown} ({rows} in all); "
            "add such people to the network, or remove their rows"
        )
    return nodes, columns["time"]


@dataclass(frozen=True)
class _Calendar:
    """The adoption times as steps, with what is needed to convert one more date.

    Plain numbers are taken to be steps. Dates are counted from the earliest of them.
    """

    steps: np.ndarray
    dates: Times | None = None  # the times as they were read, if they are dates
    first: int = 0  # the step of the earliest date, before it was shifted to 0
    order: str | None = None  # the order of day, month and year in a date

    @classmethod
    def of(
        cls, column: Column, order: str | None, network: Snapshot, notes: list[Note]
    ) -> "_Calendar":
        """Read a column of steps, durations or dates."""
        if not len(column.cells):
            return cls(np.empty(0, np.int64))
        times = read_times(column, None, order, None, notes)
        if times.kind == "numbers":
            is_step = (times.values >= 0) & (times.values % 1 == 0)
            column.refuse(~is_step, "time", "must be a whole number of steps from the start")
            return cls(np.minimum(times.values, limits.DEADLINE).astype(np.int64))
        if network.step is None:
            raise _no_step("the times in so_far are dates or lengths of time")
        steps = TimeGrid(times.kind, network.step).steps(times.values)
        if times.kind != "dates":
            column.refuse(steps < 0, "time", "is before the campaign's start")
            return cls(steps)
        began = quoted(column.cells[int(times.values.argmin())].as_py())
        text = f"The campaign was taken to start with the first adoption, at {began}."
        notes.append(Note("campaign-start", text))
        return cls(steps - steps.min(), times, int(steps.min()), order)

    def step_of(self, now: Any, network: Snapshot, notes: list[Note]) -> int:
        """Convert `now`, which is a step, a duration or a date, to a step."""
        if not isinstance(now, str | datetime.date) or duration(now) is not None:
            return steps_of("now", now, network, notes)
        if self.dates is None or network.step is None:
            raise InputError(
                f"now {quoted(now)} must be steps or a duration, as so_far has no dates"
            )
        moment = np.array([read_moment("now", now, self.dates, self.order)])
        return int(TimeGrid("dates", network.step).steps(moment)[0]) - self.first


def _no_step(fact: str) -> InputError:
    """Return the error for a date or duration on a network whose steps have no length."""
    return InputError(
        f"{fact}, but the network does not know how long a step is; give it "
        f"{option('step', '1d')} or the like, or count in steps"
    )
