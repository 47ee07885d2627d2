"""Read who has adopted so far, and convert the times of their adoptions to steps."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...common import limits, ragged
from ...common.dialect import column_option, option
from ...common.errors import InputError, counted, printable, quoted
from ...common.notes import Note, warning
from ...io.layout import Layout
from ...io.logs import LogSource
from ...learning.adoptions import nodes_in
from ...learning.steps import TimeGrid
from ...learning.zones import Zone, as_written
from ...network.snapshot import Snapshot
from ...rules.underway import History
from ...tables.cells.table import Column, Place, to_cells
from ...tables.cells.units import UNITS, duration
from ...tables.evidence.hints import Hints
from ...tables.evidence.times import Times, read_times
from ...tables.labels.labels import Labels, note_case
from ...tables.labels.lists import LabelFinder
from .calendar import Calendar
from .outbreak import is_outbreak
from .settings import Settings


@dataclass(frozen=True)
class _Rows:
    """The rows of `so_far`. Those of strangers are kept, as they too show how much time passed."""

    nodes: np.ndarray  # -1 for someone who is not in the network
    times: Column


def read_campaign(
    settings: Settings, network: Snapshot, notes: list[Note]
) -> tuple[Calendar, History | None]:
    """Return a campaign's calendar, and what has happened so far if it is under way."""
    if settings.so_far is None:
        if settings.now is not None:
            raise InputError(f"{option('now')} needs what has happened, as {option('so_far')}")
        return Calendar.of(settings.start, network.step, settings.dates, None, notes), None
    if isinstance(settings.so_far, Mapping) or _is_labelled_series(settings.so_far):
        step = network.step or (None if settings.start is None else UNITS["day"])
        rows = _from_mapping(settings.so_far, network.labels, step, notes)
    else:
        rows = _from_log(settings.so_far, network.labels, notes)
    times = Times(np.empty(0), "numbers")
    if len(rows.nodes):
        times = read_times(rows.times, None, settings.dates, None, notes)
    of_cases = is_outbreak(settings, network)
    log = rows.times, times
    calendar = Calendar.of(settings.start, network.step, settings.dates, log, notes, of_cases)
    steps = _steps(rows, times, calendar, of_cases, notes)
    event = "case" if of_cases else "adoption"
    if settings.now is not None:
        now = calendar.step_of("now", settings.now, notes)
    elif len(steps):
        now = int(steps.max())
    else:
        raise InputError(f"so_far has no {event} to tell the time by; give {option('now')}")
    return calendar, _history(rows, steps, now, event, notes)


def _history(rows: _Rows, steps: np.ndarray, now: int, event: str, notes: list[Note]) -> History:
    """Return the first adoption of each person in the network, refusing any after `now`."""
    if now > limits.TIME_STEPS:
        raise InputError(f"now is step {now:,}; count times from the start")
    is_known = rows.nodes >= 0
    rows.times.refuse(
        is_known & (steps > now),
        "time",
        f"is after now, step {now:,}; drop it, or move {option('now')}",
    )
    by_time = np.flatnonzero(is_known)[np.argsort(steps[is_known], kind="stable")]
    firsts = by_time[ragged.firsts(rows.nodes[by_time])]
    if repeats := len(by_time) - len(firsts):
        text = f"so_far: {counted(repeats, f'repeated {event}')} counted only at the first."
        notes.append(Note("repeated-adoptions", text))
    return History(rows.nodes[firsts], steps[firsts], now)


def _steps(
    rows: _Rows, times: Times, calendar: Calendar, of_cases: bool, notes: list[Note]
) -> np.ndarray:
    """Return the step of each row. Plain numbers are steps, and a date before the start is 0."""
    column = rows.times
    if times.kind == "numbers":
        is_step = (times.values >= 0) & (times.values % 1 == 0)
        column.refuse(~is_step, "time", "must be a whole number of steps from the start")
        return np.minimum(times.values, limits.DEADLINE).astype(np.int64)
    if times.kind == "seconds":
        step = calendar.known_step("the times in so_far are lengths of time")
        column.refuse(times.values < 0, "time", "is before the start")
        return TimeGrid(times.kind, step).steps(times.values)
    steps = calendar.steps_at(calendar.zone.local(times))
    early = np.flatnonzero((steps < 0) & (rows.nodes >= 0))
    if of_cases and len(early):
        text = (
            f"so_far has {counted(len(early), 'case')} from before the start, {calendar.start}, "
            f"the first at {column.place(early[0])}. They count as ill at the start."
        )
        if are_all := bool((steps < 0).all()):
            text += f" No case is later; if some should be, check {option('start')}."
        notes.append(Note("cases-before-start", text, is_warning=are_all))
    elif (steps < 0).all():
        problem = f"is before the start, {calendar.start}, as all are; check {option('start')}"
        raise column.error(0, "time", problem)
    elif len(early):
        text = (
            f"so_far has {counted(len(early), 'adoption')} before the start, {calendar.start}, "
            f"the first at {column.place(early[0])}. They were counted at the start, so they add "
            f"to the campaign's reach; remove their rows, or move {option('start')}."
        )
        notes.append(warning("adoptions-before-start", text))
    return np.maximum(steps, 0)


def _is_labelled_series(so_far: Any) -> bool:
    """Return whether `so_far` is a pandas Series. A polars Series has no labels, and is refused."""
    if type(so_far).__name__ != "Series":
        return False
    if not hasattr(so_far, "items"):
        raise InputError(
            "so_far needs people and times, and a polars Series has only one column; give a "
            "DataFrame with both, or map each label to its time"
        )
    return True


def _from_mapping(so_far: Any, labels: Labels, step: Fraction | None, notes: list[Note]) -> _Rows:
    """Return the rows of a mapping from labels to steps, durations or dates."""
    names = []
    nodes = []
    times: list[Any] = []
    recased = {}
    lengths = Calendar(step, Zone.fixed(), None)
    for label, time in so_far.items():
        node = labels.find(label)
        if node is None and (node := labels.find_but_for_case(label)) is not None:
            recased[label] = labels[node]
        names.append(label)
        nodes.append(-1 if node is None else node)
        if duration(time) is not None:
            times.append(lengths.length_of("time", time, notes))
        else:  # as text, each date keeps its own UTC offset
            is_date = isinstance(time, datetime.date | np.datetime64)
            times.append(as_written(time) if is_date else time)
    note_case("so_far", recased, notes)
    known = [node for node in nodes if node >= 0]
    if len(set(known)) < len(known):
        raise InputError("so_far names a node twice")
    if strangers := [name for name, node in zip(names, nodes, strict=True) if node < 0]:
        first = f"so_far: {labels.unknown(strangers[0])}"
        notes.append(_note_on_strangers(len(strangers), len(names), first, "check the labels"))
    place = Place("so_far", "node", np.array([quoted(name) for name in names], object))
    return _Rows(np.array(nodes, np.int64), Column("", to_cells(times), place))


def _from_log(so_far: Any, labels: Labels, notes: list[Note]) -> _Rows:
    """Return the rows of a log of one cascade."""
    if isinstance(so_far, list | tuple | set | np.ndarray):
        raise InputError("so_far needs times: map each label to its step, or give a log")
    log = so_far if isinstance(so_far, LogSource) else LogSource.read(so_far, Layout(), Hints())
    log = replace(log, notes=list(log.notes))  # reading adds notes, and the log may be reused
    find = LabelFinder(labels)
    columns = log.columns(find)
    people = columns["node"]
    if "cascade" in columns and len(items := columns["cascade"].cells.unique()) > 1:
        raise InputError(
            f"{printable(people.place.origin)}: column {quoted(columns['cascade'].name)} tells "
            f"{len(items):,} campaigns apart; keep the rows of this one, or remove the column"
        )
    notes += log.notes
    nodes = nodes_in(people, find, notes)
    if not len(rows := np.flatnonzero(nodes < 0)):
        return _Rows(nodes, columns["time"])
    name = people.cells[int(rows[0])].as_py()
    fault = "nobody is named" if name is None else labels.unknown(name)
    unnamed = int(people.blank.sum())  # each such row is taken to be another person
    strangers = len(people.cells.take(rows).drop_null().unique()) + unnamed
    everyone = strangers + len(np.unique(nodes[nodes >= 0]))
    advice = f"if this is the wrong column, name the right one with {column_option(node='NAME')}"
    first = f"{people.place(rows[0])}: {fault}"
    notes.append(_note_on_strangers(strangers, everyone, first, advice))
    kept = np.flatnonzero((nodes >= 0) | ~columns["time"].blank)
    return _Rows(nodes[kept], columns["time"].take(kept))


def _note_on_strangers(strangers: int, everyone: int, first: str, advice: str) -> Note:
    """Count those who are not in the network: in a warning if most are, and an error if all are."""
    if strangers == everyone:
        raise InputError(f"{first} (nobody in so_far is in the network); {advice}")
    is_most = 2 * strangers > everyone
    text = f"Set aside {strangers:,} of the {everyone:,} people in so_far, as not in the network"
    if is_most:
        text += f"; {advice}"
    return Note("unknown-adopters", f"{text}. {first}", is_warning=is_most)
