"""Read a column of times, which may be dates, durations or plain numbers.

The unit of plain numbers is inferred from the header, their size and the length of a step.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.errors import one_of, printable, quoted
from ...common.notes import Note
from ..cells.numerals import NUMBER, read_numbers
from ..cells.table import Column
from ..cells.units import UNITS, duration, time_unit, words_of
from .dates import DAY, ORDERS, looks_like_dates, read_dates

# Numbers in this range may be a spreadsheet's day numbers, for the years 1954 to 2119.
_SERIAL_DAYS = 20_000, 80_000
# A spreadsheet's day number for 1 January 1970.
_SERIAL_EPOCH = 25_569
# Whole numbers in this range may be calendar years.
_YEARS = 1000, 2200
# Units of Unix time: the least median that implies each, its name, and its count in a second.
_FINER_UNITS = [
    (1e17, "nanoseconds", 1e9),
    (1e14, "microseconds", 1e6),
    (1e11, "milliseconds", 1e3),
]
# Numbers from this one on (late 1985) are taken as seconds since 1970. A lower value admits older
# logs, and mistakes more plain counts for dates.
_UNIX_TIME = 5e8
# Rows inspected to tell whether a column holds numbers. More are surer, and slower.
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Times:
    """The times in a column, and the scale that they are on."""

    values: np.ndarray
    kind: str  # "dates": seconds since 1970; "seconds": from any start; "numbers": of no known unit
    convert: Callable[[np.ndarray], np.ndarray] = np.asarray  # from the column's numbers to values
    offsets: np.ndarray | None = None  # each row's seconds ahead of UTC, if the dates have a zone


def read_times(
    column: Column, step: float | None, order: str | None, decimal: str | None, notes: list[Note]
) -> Times:
    """Read a column of dates, durations or numbers as times, refusing blanks.

    `step` is the length of a step in seconds, if the user gave a duration. `order` is one of
    `ORDERS` and `decimal` is the decimal mark, if the user named them.
    """
    if order is not None:
        one_of("order of dates", order, ORDERS)
    column.refuse(column.blank, "time", "is missing")
    kind = column.cells.type
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        moments = _seconds(column.cells)
        if not getattr(kind, "tz", None):
            return Times(moments, "dates")
        offsets = np.round(_seconds(pc.local_timestamp(column.cells)) - moments)
        return Times(moments, "dates", offsets=offsets)
    seen = column.take(np.arange(min(len(column.cells), _SAMPLE_ROWS)))
    if any(duration(text) is not None for text in seen.text.to_pylist()):
        return _durations(column, notes)
    if looks_like_dates(column) or not seen.matching(NUMBER).any():
        moments, ahead = read_dates(column, order, notes)
        return Times(moments, "dates", offsets=ahead)
    column.refuse(
        column.matching(r"^\d\.\d{1,5}E\+(09|1\d)$"), "time", "has lost digits; save it in full"
    )
    values = read_numbers(column, "time", decimal)[0]
    column.refuse(~np.isfinite(values), "time", "is not a number, as the others are")
    return _numeric_times(values, column, step, notes)


def _seconds(cells: pa.Array) -> np.ndarray:
    """Return Arrow dates or timestamps as seconds since 1970."""
    return cells.to_numpy(zero_copy_only=False).astype("datetime64[us]").astype(np.int64) / 1e6


def holds_durations(column: Column) -> bool:
    """Return whether a column's first cells are durations that cannot be times of day."""
    filled = column.take(np.flatnonzero(~column.blank))
    texts = [text for text in filled.text[:_SAMPLE_ROWS].to_pylist() if text != "0"]
    are_durations = bool(texts) and all(duration(text) is not None for text in texts)
    return are_durations and not _may_be_times_of_day(filled)


def _may_be_times_of_day(column: Column) -> bool:
    """Return whether every cell begins with an hour under 24 and a colon."""
    return bool(column.matching(r"^([01]?\d|2[0-3]):").all())


def _durations(column: Column, notes: list[Note]) -> Times:
    """Read a column of durations, such as 3d or 36:00:00. Only 0 needs no unit."""
    cells, index = column.distinct()
    seconds = np.array([0 if text == "0" else duration(text) for text in cells.to_pylist()], float)
    column.refuse(np.isnan(seconds)[index], "time", "is not a duration such as 3d, as others are")
    may_be_clock = _may_be_times_of_day(column)
    text = f"{printable(column.place.origin)}: times were read as durations since the start"
    text += "; if they are times of day, add their dates." if may_be_clock else "."
    notes.append(Note("time-unit", text, is_warning=may_be_clock))
    return Times(seconds[index], "seconds")


def _numeric_times(
    values: np.ndarray, column: Column, step: float | None, notes: list[Note]
) -> Times:
    """Infer the unit of numeric times, and note the unit that was taken."""

    def taken(unit: str, kind: str, convert: Callable[[np.ndarray], np.ndarray]) -> Times:
        notes.append(
            Note("time-unit", f"{printable(column.place.origin)}: times were read as {unit}.")
        )
        return Times(convert(values), kind, convert)

    def within(low: float, high: float) -> bool:
        return bool(low <= values.min() and values.max() <= high)

    unit = time_unit(column.name)
    all_in_one_step = step is not None and np.ptp(values) < step  # if read as seconds
    if within(*_SERIAL_DAYS) and not unit and ("date" in words_of(column.name) or all_in_one_step):
        return taken(
            "a spreadsheet's day numbers", "dates", lambda x: np.round((x - _SERIAL_EPOCH) * DAY)
        )
    in_years = unit == UNITS["year"] or (
        all_in_one_step and not unit and (step or 0) >= UNITS["year"]
    )
    if in_years and within(*_YEARS) and (values % 1 == 0).all():
        return taken("years", "dates", _start_of_year)
    if unit:
        return taken(f"the unit in {quoted(column.name)}", "seconds", lambda x: x * float(unit))
    median = np.median(values)
    if finer := [(name, per) for least, name, per in _FINER_UNITS if median >= least]:
        name, per_second = finer[0]
        return replace(taken(name, "dates", lambda x: x / per_second), offsets=0 * values)
    if values.min() >= _UNIX_TIME:
        return replace(taken("seconds since 1970", "dates", np.asarray), offsets=0 * values)
    return Times(values, "numbers") if step is None else taken("seconds", "seconds", np.asarray)


def _start_of_year(years: np.ndarray) -> np.ndarray:
    """Return the start of each calendar year, in seconds since 1970."""
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[s]").astype(float)
