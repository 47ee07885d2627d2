"""Read a column of times, which may be dates or plain numbers.

The unit of plain numbers is inferred from the header, their size and the length of a step.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...common.errors import one_of, printable, quoted
from ...common.notes import Note
from ..cells.numerals import NUMBER, read_numbers
from ..cells.table import Column
from ..cells.units import UNITS, time_unit, words_of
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


def read_times(
    column: Column, step: float | None, order: str | None, decimal: str | None, notes: list[Note]
) -> Times:
    """Read a column of dates or numbers as times, refusing blanks.

    `step` is the length of a step in seconds, if the user gave a duration. `order` is one of
    `ORDERS` and `decimal` is the decimal mark, if the user named them.
    """
    if order is not None:
        one_of("order of dates", order, ORDERS)
    column.refuse(column.blank, "time", "is missing")
    kind = column.cells.type
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        moments = column.cells.to_numpy(zero_copy_only=False).astype("datetime64[us]")
        return Times(moments.astype(np.int64) / 1e6, "dates")
    seen = column.take(np.arange(min(len(column.cells), _SAMPLE_ROWS)))
    if looks_like_dates(column) or not seen.matching(NUMBER).any():
        return Times(read_dates(column, order, notes), "dates")
    column.refuse(
        column.matching(r"^\d\.\d{1,5}E\+(09|1\d)$"), "time", "has lost digits; save it in full"
    )
    values = read_numbers(column, "time", decimal)[0]
    column.refuse(~np.isfinite(values), "time", "is not a number, as the others are")
    return _numeric_times(values, column, step, notes)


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
        return taken(name, "dates", lambda x: x / per_second)
    if values.min() >= _UNIX_TIME:
        return taken("seconds since 1970", "dates", np.asarray)
    return Times(values, "numbers") if step is None else taken("seconds", "seconds", np.asarray)


def _start_of_year(years: np.ndarray) -> np.ndarray:
    """Return the start of each calendar year, in seconds since 1970."""
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[s]").astype(float)
