"""A column of times: dates as people and programs write them, or plain numbers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...common.errors import one_of, printable, quoted
from ...common.notes import Note
from .dates import DAY, ORDERS, looks_like_dates, read_dates
from .numerals import NUMBER, read_numbers
from .table import Column
from .units import UNITS, time_unit, words_of

_SERIAL_DAYS = 20_000, 80_000  # a spreadsheet's day numbers from 1954 to 2119
_SERIAL_EPOCH = 25_569  # its number for 1 January 1970
_YEARS = 1000, 2200
_FINER_UNITS = [
    (1e17, "nanoseconds", 1e9),
    (1e14, "microseconds", 1e6),
    (1e11, "milliseconds", 1e3),
]
_UNIX_TIME = 5e8  # numbers from here on are seconds since 1970, even without a step to say so
_GLANCE = 200


@dataclass(frozen=True)
class Times:
    values: np.ndarray
    kind: str  # "dates": seconds since 1970; "seconds": from any start; "numbers": of no known unit
    convert: Callable[[np.ndarray], np.ndarray] = np.asarray  # from the column's numbers to values


def read_times(
    column: Column, step: float | None, order: str | None, decimal: str | None, notes: list[Note]
) -> Times:
    """`step` is in seconds, where the user gave a duration; `order` is one of `ORDERS`."""
    if order is not None:
        one_of("order of dates", order, ORDERS)
    column.refuse(column.blank, "time", "is missing")
    kind = column.cells.type
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        moments = column.cells.to_numpy(zero_copy_only=False).astype("datetime64[us]")
        return Times(moments.astype(np.int64) / 1e6, "dates")
    seen = column.take(np.arange(min(len(column.cells), _GLANCE)))
    if looks_like_dates(column) or not seen.matching(NUMBER).any():
        return Times(read_dates(column, order, notes), "dates")
    column.refuse(
        column.matching(r"^\d\.\d{1,5}E\+(09|1\d)$"), "time", "has lost digits; save it in full"
    )
    values = read_numbers(column, "time", decimal)[0]
    column.refuse(~np.isfinite(values), "time", "is not a number, as the others are")
    return _numbers(values, column, step, notes)


def _numbers(values: np.ndarray, column: Column, step: float | None, notes: list[Note]) -> Times:
    def taken(unit: str, kind: str, convert: Callable[[np.ndarray], np.ndarray]) -> Times:
        notes.append(
            Note("time-unit", f"{printable(column.place.origin)}: times were read as {unit}.")
        )
        return Times(convert(values), kind, convert)

    def within(low: float, high: float) -> bool:
        return bool(low <= values.min() and values.max() <= high)

    unit = time_unit(column.name)
    all_in_one_step = step is not None and np.ptp(values) < step  # were they seconds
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
    if finer := [(name, per) for least, name, per in _FINER_UNITS if np.median(values) >= least]:
        return taken(finer[0][0], "dates", lambda x: x / finer[0][1])
    if values.min() >= _UNIX_TIME:
        return taken("seconds since 1970", "dates", np.asarray)
    return Times(values, "numbers") if step is None else taken("seconds", "seconds", np.asarray)


def _start_of_year(years: np.ndarray) -> np.ndarray:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[s]").astype(float)
