"""From a log's columns to checked adoptions: nodes of the network, and steps."""

import datetime
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..common import ragged
from ..common.dialect import column_option, option
from ..common.errors import InputError, counted, printable, quoted
from ..common.notes import Note
from ..tables.cells.table import Column, Columns, Place, to_cells
from ..tables.cells.times import Times, read_times
from ..tables.cells.units import duration
from ..tables.labels.labels import looks_like, note_case
from ..tables.labels.lists import Finder
from .evidence import lags_to_neighbours
from .log import Log, Ties
from .steps import Clock, choose_step, resolution, step_length

_FEWEST_KNOWN = 0.1  # a log with a smaller share of its rows in the network is the wrong one


@dataclass(frozen=True)
class Timekeeping:
    """What the user said of the log's times; each may be None."""

    step: Any = None
    end: Any = None
    dates: str | None = None
    decimal: str | None = None

    def read(self, column: Column, notes: list[Note]) -> Times:
        seconds = duration(self.step)
        return read_times(
            column, float(seconds) if seconds else None, self.dates, self.decimal, notes
        )


@dataclass(frozen=True)
class _Rows:
    cascade: np.ndarray
    node: np.ndarray  # -1 for a stranger
    time: np.ndarray
    parent: np.ndarray
    ahead: np.ndarray  # 1 for someone known only to have adopted before this time, else 0

    def at(self, rows: np.ndarray) -> "_Rows":
        return _Rows(*(getattr(self, field.name)[rows] for field in fields(self)))

    def with_sources(self, sources: np.ndarray, times: np.ndarray | None) -> "_Rows":
        """Add those who are named as a source and have no row: at these times, else just before."""
        size = max(self.node.max(), sources.max()) + 2
        has_row = np.isin(self.cascade * size + sources, self.cascade * size + self.node)
        rows = np.flatnonzero((sources >= 0) & (~has_row | (times is not None)))
        when = self.time if times is None else times
        rows = rows[np.argsort(when[rows], kind="stable")]
        rows = rows[np.unique((self.cascade * size + sources)[rows], return_index=True)[1]]
        return _Rows(
            np.append(self.cascade, self.cascade[rows]),
            np.append(self.node, sources[rows]),
            np.append(self.time, when[rows]),
            np.append(self.parent, np.full(len(rows), -1)),
            np.append(self.ahead, np.full(len(rows), int(times is None))),
        )

    def firsts(self) -> "_Rows":
        """Each person's first adoption in each cascade, in order."""
        rows = np.lexsort((-self.parent, self.node, self.time, self.cascade))
        keys = self.cascade[rows] * (self.node.max() + 1) + self.node[rows]
        return self.at(rows[ragged.firsts(keys)])

    def on(self, clock: Clock, last: float) -> Log:
        steps, (final,) = clock.steps(self.time) - self.ahead, clock.steps(np.array([last]))
        order = np.lexsort((steps, self.cascade))
        log = Log(
            self.cascade[order], self.node[order], steps[order], self.parent[order], int(final)
        )
        return log.where(np.ones(len(log), bool))


def read_adoptions(
    columns: Columns, find: Finder, ties: Ties | None, told: Timekeeping, notes: list[Note]
) -> tuple[Log, Clock]:
    origin = printable(columns["node"].place.origin)
    times = told.read(columns["time"], notes)
    length = None if told.step is None else step_length(told.step, times)
    rows = _rows(columns, times, find, notes)
    rows = _with_authors(rows, columns, find, told, ties is None, notes)
    last = (
        times.values.max() if told.end is None else read_moment("end", told.end, times, told.dates)
    )
    if late := int((rows.time > last).sum()):
        notes.append(
            Note("rows-after-end", f"{origin}: left out {counted(late, 'row')} after the end.")
        )
    if not len(kept := np.flatnonzero((rows.node >= 0) & (rows.time <= last))):
        raise InputError(f"{origin}: no adoption is as early as the end, {quoted(told.end)}")
    rows = rows.at(kept).firsts()
    if repeats := len(kept) - len(rows.node):
        notes.append(
            Note(
                "repeated-adoptions",
                f"{origin}: {counted(repeats, 'repeated adoption')} counted only at the first.",
            )
        )
    if length is None:
        finest = Clock(times.kind, resolution(rows.time, times.kind))
        timed = rows.at(np.flatnonzero(rows.ahead == 0))
        length = choose_step(lags_to_neighbours(timed.on(finest, last), ties), finest)
    clock = Clock(times.kind, length)
    if told.step is None:
        notes.append(
            Note("chosen-step", f"Chose a step of {clock.spoken()}; {option('step')} sets another.")
        )
    if told.end is None:
        notes.append(
            Note(
                "chosen-end",
                f"Observation was taken to end at the last row's time; {option('end')} sets another.",
            )
        )
    if not (log := rows.on(clock, last)).explained:
        raise InputError(
            f"{origin}: no adoption comes a step after its cascade began, so there is nothing to "
            f"learn from; set a shorter {option('step')}. Beside a duration plain numbers are "
            f"seconds, so if they count days or steps, pass {option('step', 1)}"
        )
    return log, clock


def _rows(columns: Columns, times: Times, find: Finder, notes: list[Note]) -> _Rows:
    columns["node"].refuse(columns["node"].blank, "node", "is missing")
    node = nodes_in(columns["node"], find, notes)
    parent = (
        nodes_in(columns["parent"], find, []) if "parent" in columns else np.full(len(node), -1)
    )
    _note_strangers(columns["node"], node, find, notes)
    cascade = np.zeros(len(node), np.int64)
    if "cascade" in columns:
        columns["cascade"].refuse(columns["cascade"].blank, "cascade", "is missing")
        cascade = _ranks(columns["cascade"])
    return _Rows(cascade, node, times.values, parent, np.zeros(len(node), np.int64))


def _with_authors(
    rows: _Rows,
    columns: Columns,
    find: Finder,
    told: Timekeeping,
    no_network: bool,
    notes: list[Note],
) -> _Rows:
    """A repost names its author, who need not be the one who passed it on, if we know the ties."""
    before = len(rows.node)
    if "author" in columns:
        authors, start = nodes_in(columns["author"], find, []), columns.get("start")
        if no_network:
            rows = replace(rows, parent=np.where(rows.parent < 0, authors, rows.parent))
        is_timed = start is not None and not start.blank.any()
        rows = rows.with_sources(
            authors, told.read(start, []).values if start and is_timed else None
        )
    if no_network:
        rows = rows.with_sources(rows.parent, None)
    if added := len(rows.node) - before:
        when = ", a step before the first who names them" if rows.ahead.any() else ""
        notes.append(
            Note(
                "added-adoptions",
                f"Added {counted(added, 'adoption')} by those named only as a source{when}.",
            )
        )
    return rows


def _ranks(column: Column) -> np.ndarray:
    """Numbers for the distinct cells that do not depend on the order of the rows."""
    coded = column.text.dictionary_encode()
    names = np.array([looks_like(name).strip() for name in coded.dictionary.to_pylist()], object)
    return np.unique(names, return_inverse=True)[1][coded.indices.to_numpy()]


def nodes_in(column: Column, find: Finder, notes: list[Note]) -> np.ndarray:
    """Each row's node, or -1."""
    cells, index = column.distinct()
    nodes, recased = [], {}
    for cell in cells.to_pylist():
        if (node := find(cell)) is None and (
            node := find.labels.find_but_for_case(cell)
        ) is not None:
            recased[cell] = find.labels[node]
        nodes.append(-1 if node is None else node)
    note_case(printable(column.place.origin), recased, notes)
    return np.array([*nodes, -1], np.int64)[index]


def _note_strangers(column: Column, node: np.ndarray, find: Finder, notes: list[Note]) -> None:
    if not len(rows := np.flatnonzero(node < 0)):
        return
    first = f"{column.place(rows[0])}: {find.labels.unknown(column.cells[rows[0]].as_py())}"
    if len(rows) > (1 - _FEWEST_KNOWN) * len(node):
        raise InputError(
            f"{first} ({len(rows):,} of {len(node):,} rows are like it); if this is the wrong "
            f"column, name the right one with {column_option(node='NAME')}"
        )
    people = len(column.cells.take(rows).unique())
    notes.append(
        Note(
            "unknown-adopters",
            f"Left out {counted(len(rows), 'row')} of {counted(people, 'name')} not in the network. "
            f"{first}",
        )
    )


def read_moment(name: str, end: Any, times: Times, dates: str | None) -> float:
    text = end.isoformat() if isinstance(end, datetime.date) else str(end)
    column = Column(name, to_cells(pa.array([text])), Place(name, ""))
    found = read_times(column, None, dates, ".", [])
    if found.kind == "dates" and times.kind != "dates":
        raise InputError(f"{name} {quoted(end)} is a date, but the log's times are not")
    if found.kind == "dates":  # a day alone stands for all of it
        is_day = found.values[0] % 86_400 == 0 and ":" not in text and not text.isdecimal()
        return float(found.values[0]) + (86_399.999 if is_day else 0)
    return float(times.convert(found.values)[0])
