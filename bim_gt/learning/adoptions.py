"""Convert the columns of a log into checked adoptions, with node indices and whole steps."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ..common import ragged
from ..common.dialect import column_option, option
from ..common.errors import InputError, counted, printable, quoted
from ..common.notes import Note
from ..tables.cells.table import Column, Columns
from ..tables.cells.units import duration
from ..tables.evidence.times import Times, read_times
from ..tables.labels.labels import normalize_label, note_case
from ..tables.labels.lists import LabelFinder
from .evidence import lags_to_neighbours
from .log import Digraph, Log
from .steps import TimeGrid, choose_step, resolution, step_length
from .zones import Zone, read_moment

# A log with a smaller share of its rows in the network is refused as the wrong file or column.
_MIN_KNOWN_SHARE = 0.1


@dataclass(frozen=True)
class TimeOptions:
    """The user's options for reading the times of a log. None leaves an option to be inferred."""

    step: Any = None
    end: Any = None
    dates: str | None = None
    decimal: str | None = None

    def read(self, column: Column, notes: list[Note]) -> Times:
        """Parse a column of times under these options."""
        seconds = duration(self.step)
        return read_times(
            column, float(seconds) if seconds else None, self.dates, self.decimal, notes
        )


@dataclass(frozen=True)
class _Rows:
    """The rows of a log as parallel arrays, before their times are cut into steps."""

    cascade: np.ndarray
    node: np.ndarray  # -1 for someone who is not in the network
    time: np.ndarray
    parent: np.ndarray  # the node that passed the item on, or -1 if that is not known
    is_before: np.ndarray  # 1 for someone known only to have adopted before this time, else 0

    def at(self, rows: np.ndarray) -> "_Rows":
        """Return the rows with these indices."""
        return _Rows(*(getattr(self, field.name)[rows] for field in fields(self)))

    def with_sources(self, sources: np.ndarray, times: np.ndarray | None) -> "_Rows":
        """Return the rows with an adoption added for the people whom they name as a source.

        With `times`, each source gets a row at the earliest time given for them. Without, only
        sources who lack a row get one, a step before the first row that names them.
        """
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
            np.append(self.is_before, np.full(len(rows), int(times is None))),
        )

    def first_adoptions(self) -> "_Rows":
        """Return each person's first adoption in each cascade, ordered by cascade and time."""
        rows = np.lexsort((-self.parent, self.node, self.time, self.cascade))
        keys = self.cascade[rows] * (self.node.max() + 1) + self.node[rows]
        return self.at(rows[ragged.firsts(keys)])

    def to_log(self, grid: TimeGrid, last: float) -> Log:
        """Cut the times into steps, and return a log whose observation ends at time `last`."""
        steps = grid.steps(self.time) - self.is_before
        (final,) = grid.steps(np.array([last]))
        order = np.lexsort((steps, self.cascade))
        log = Log(
            self.cascade[order], self.node[order], steps[order], self.parent[order], int(final)
        )
        # Selecting every row renumbers the cascades without gaps.
        return log.where(np.ones(len(log), bool))


def read_adoptions(
    columns: Columns,
    find: LabelFinder,
    graph: Digraph | None,
    options: TimeOptions,
    notes: list[Note],
    in_days: bool = True,
) -> tuple[Log, TimeGrid]:
    """Return the adoptions in a log's columns, and the grid on which their times became steps.

    Repeats, unknown people and rows after the end are left out. Where no step is given, one is
    chosen from the lags between neighbours. Each such decision is appended to `notes`.
    `in_days` says whether a step may be whole days, which follow the clock changes of the log.
    """
    earlier_notes = len(notes)
    origin = printable(columns["node"].place.origin)
    times = options.read(columns["time"], notes)
    length = None if options.step is None else step_length(options.step, times)
    zone = Zone.of(times, in_days, notes)
    rows = _read_rows(columns, zone.local(times), find, notes)
    rows = _with_authors(rows, columns, find, options, zone, graph is None, notes)
    if options.end is None:
        last = zone.local(times).max()
    else:
        last = read_moment("end", options.end, times, zone, options.dates)
    if late := int((rows.time > last).sum()):
        notes.append(
            Note("rows-after-end", f"{origin}: left out {counted(late, 'row')} after the end.")
        )
    if not len(kept := np.flatnonzero((rows.node >= 0) & (rows.time <= last))):
        raise InputError(f"{origin}: no adoption is as early as the end, {quoted(options.end)}")
    rows = rows.at(kept).first_adoptions()
    if repeats := len(kept) - len(rows.node):
        notes.append(
            Note(
                "repeated-adoptions",
                f"{origin}: {counted(repeats, 'repeated adoption')} counted only at the first.",
            )
        )
    if length is None:
        finest = TimeGrid(times.kind, resolution(rows.time, times.kind))
        timed = rows.at(np.flatnonzero(rows.is_before == 0))
        length = choose_step(lags_to_neighbours(timed.to_log(finest, last), graph), finest)
    grid = TimeGrid(times.kind, length)
    if len(zone.offsets) > 1 and not grid.is_in_days:
        del notes[earlier_notes:]
        return read_adoptions(columns, find, graph, options, notes, in_days=False)
    if options.step is None:
        notes.append(
            Note("chosen-step", f"Chose a step of {grid.spoken()}; {option('step')} sets another.")
        )
    if options.end is None:
        notes.append(
            Note(
                "chosen-end",
                "Observation was taken to end at the last row's time; "
                f"{option('end')} sets another.",
            )
        )
    if not (log := rows.to_log(grid, last)).later_adoptions:
        raise InputError(
            f"{origin}: no adoption comes a step after its cascade began, so there is nothing to "
            f"learn from; set a shorter {option('step')}. Beside a duration plain numbers are "
            f"seconds, so if they count days or steps, pass {option('step', 1)}"
        )
    return log, grid


def _read_rows(columns: Columns, times: np.ndarray, find: LabelFinder, notes: list[Note]) -> _Rows:
    """Return a log's rows with its people as node indices, and its cascades numbered.

    `find` gives the node of a label. Someone who is not in the network becomes -1, and the log is
    refused if nearly all rows are like that, or if a person or a cascade is blank. Without a
    cascade column, all rows form one cascade.
    """
    columns["node"].refuse(columns["node"].blank, "node", "is missing")
    node = nodes_in(columns["node"], find, notes)
    parent = (
        nodes_in(columns["parent"], find, notes=[])
        if "parent" in columns
        else np.full(len(node), -1)
    )
    _check_unknown_people(columns["node"], node, find, notes)
    cascade = np.zeros(len(node), np.int64)
    if "cascade" in columns:
        columns["cascade"].refuse(columns["cascade"].blank, "cascade", "is missing")
        cascade = _cascade_numbers(columns["cascade"])
    return _Rows(cascade, node, times, parent, is_before=np.zeros(len(node), np.int64))


def _with_authors(
    rows: _Rows,
    columns: Columns,
    find: LabelFinder,
    options: TimeOptions,
    zone: Zone,
    no_network: bool,
    notes: list[Note],
) -> _Rows:
    """Add the adoptions of people who appear only as the author or the parent of another row.

    A repost names the original's author, who need not be the one who passed it on. The author is
    therefore taken as the parent only where there is no network to offer other candidates.
    """
    before = len(rows.node)
    if "author" in columns:
        authors = nodes_in(columns["author"], find, notes=[])
        start = columns.get("start")
        if no_network:
            rows = replace(rows, parent=np.where(rows.parent < 0, authors, rows.parent))
        start_times = None
        if start and not start.blank.any():
            start_times = zone.local(options.read(start, []))
        rows = rows.with_sources(authors, start_times)
    if no_network:
        rows = rows.with_sources(rows.parent, None)
    if added := len(rows.node) - before:
        when = ", a step before the first who names them" if rows.is_before.any() else ""
        notes.append(
            Note(
                "added-adoptions",
                f"Added {counted(added, 'adoption')} by those named only as a source{when}.",
            )
        )
    return rows


def _cascade_numbers(column: Column) -> np.ndarray:
    """Number each row's cascade by its sorted name, so that the order of rows does not matter."""
    coded = column.text.dictionary_encode()
    names = np.array(
        [normalize_label(name).strip() for name in coded.dictionary.to_pylist()], object
    )
    return np.unique(names, return_inverse=True)[1][coded.indices.to_numpy()]


def nodes_in(column: Column, find: LabelFinder, notes: list[Note]) -> np.ndarray:
    """Return the node that each cell names, or -1. A match that ignores case is used, and noted."""
    cells, index = column.distinct()
    nodes = []
    recased = {}
    for cell in cells.to_pylist():
        node = find(cell)
        if node is None:
            node = find.labels.find_but_for_case(cell)
            if node is not None:
                recased[cell] = find.labels[node]
        nodes.append(-1 if node is None else node)
    note_case(printable(column.place.origin), recased, notes)
    return np.array([*nodes, -1], np.int64)[index]


def _check_unknown_people(
    column: Column, node: np.ndarray, find: LabelFinder, notes: list[Note]
) -> None:
    """Note the rows that name nobody in the network, or refuse the log if nearly all do."""
    if not len(rows := np.flatnonzero(node < 0)):
        return
    first = f"{column.place(rows[0])}: {find.labels.unknown(column.cells[rows[0]].as_py())}"
    if len(rows) > (1 - _MIN_KNOWN_SHARE) * len(node):
        raise InputError(
            f"{first} ({len(rows):,} of {len(node):,} rows are like it); if this is the wrong "
            f"column, name the right one with {column_option(node='NAME')}"
        )
    people = len(column.cells.take(rows).unique())
    notes.append(
        Note(
            "unknown-adopters",
            f"Left out {counted(len(rows), 'row')} of {counted(people, 'name')} "
            f"not in the network. {first}",
        )
    )
