"""Put dates on the clock of a log's own time zone, so that days are cut at its midnights."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..common.errors import InputError, quoted
from ..common.notes import Note
from ..tables.cells.table import Column, Place
from ..tables.evidence.dates import DAY
from ..tables.evidence.times import Times, read_times

_CLOCK_CHANGE = 3600  # seconds; offsets that differ by more belong to several zones
_END_OF_DAY = DAY - 0.001


@dataclass(frozen=True)
class Zone:
    """A time zone, as far as a log shows it: the UTC offset that holds from each moment on."""

    since: np.ndarray  # ascending, in seconds since 1970; the first offset also holds earlier
    offsets: np.ndarray  # in seconds ahead of UTC

    @classmethod
    def fixed(cls, offset: float = 0) -> "Zone":
        """Return a zone whose clocks never change. The default is UTC."""
        return cls(np.zeros(1), np.array([offset]))

    @classmethod
    def of(cls, times: Times, in_days: bool, notes: list[Note]) -> "Zone":
        """Return the zone of a log's times, or UTC if they have none or several.

        Clock changes are followed only if steps are whole days (`in_days`). Shorter steps measure
        elapsed time, so they keep the earliest offset.
        """
        if times.offsets is None:
            return cls.fixed()
        order = np.argsort(times.values, kind="stable")
        moments = times.values[order]
        offsets = times.offsets[order]
        # In one zone, a later moment never falls on an earlier day.
        if np.ptp(offsets) > _CLOCK_CHANGE or (np.diff((moments + offsets) // DAY) < 0).any():
            text = "The times are in several time zones, so days were cut at midnight UTC."
            notes.append(Note("time-zone", text))
            return cls.fixed()
        is_new = np.append(True, (np.diff(offsets) != 0) & in_days)
        return cls(moments[is_new], offsets[is_new])

    def offset_at(self, moments: np.ndarray) -> np.ndarray:
        """Return the UTC offset at each moment."""
        return self.offsets[np.maximum(np.searchsorted(self.since, moments, "right") - 1, 0)]

    def local(self, times: Times) -> np.ndarray:
        """Return the times as this zone's clock shows them. Those without a zone are unchanged."""
        if times.offsets is None:
            return times.values
        # A time with one of the zone's own offsets knows better than the log when clocks changed.
        is_own = np.isin(times.offsets, self.offsets)
        return times.values + np.where(is_own, times.offsets, self.offset_at(times.values))


def as_written(time: Any) -> str:
    """Write a time as a file would hold it, with its UTC offset if it has one."""
    return time.isoformat() if isinstance(time, datetime.date) else str(time)


def parse_moment(name: str, value: Any, order: str | None) -> Times:
    """Parse the value of the option `name` as a column of one time."""
    column = Column(name, pa.array([as_written(value)]), Place(name, ""))
    return read_times(column, None, order, ".", [])


def read_moment(name: str, value: Any, times: Times, zone: Zone, order: str | None) -> float:
    """Parse the value of the option `name` onto the scale of `times`, on the clock of `zone`.

    A date without a time of day stands for the end of that day.
    """
    found = parse_moment(name, value, order)
    if found.kind == "numbers":
        return float(times.convert(found.values)[0])
    if found.kind != times.kind:
        kind = "a date" if found.kind == "dates" else "a duration"
        raise InputError(f"{name} {quoted(value)} is {kind}, but the log's times are not")
    text = as_written(value)
    is_date = found.kind == "dates" and ":" not in text and not text.isdecimal()
    is_day = is_date and found.values[0] % DAY == 0
    return float(zone.local(found)[0]) + (_END_OF_DAY if is_day else 0)
