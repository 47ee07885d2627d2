"""Convert a campaign's dates and durations to steps, counted from its start."""

import datetime
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...common import limits
from ...common.dialect import option
from ...common.errors import InputError, quoted, whole
from ...common.notes import Note, warning
from ...learning.steps import TimeGrid
from ...learning.zones import Zone, as_written, parse_moment, read_moment
from ...tables.cells.table import Column
from ...tables.cells.units import UNITS, duration, spoken
from ...tables.evidence.dates import DAY
from ...tables.evidence.times import Times

_DATES = Times(np.empty(0), "dates")  # the scale on which a campaign's dates are read


@dataclass(frozen=True)
class Calendar:
    """The length of a campaign's steps, and the date from which they count."""

    step: Fraction | None  # in seconds
    zone: Zone
    order: str | None  # of day, month and year, if the user named it
    origin: float | None = None  # when step 0 begins, on the zone's clock
    start: str | None = None  # the launch date in ISO form, if the user gave it

    @classmethod
    def of(
        cls,
        start: Any,
        step: Fraction | None,
        order: str | None,
        log: tuple[Column, Times] | None,
        notes: list[Note],
        of_cases: bool = False,
    ) -> "Calendar":
        """Count from `start`, or else from the first date in `log`, the times of `so_far`.

        With `of_cases`, a note speaks of an outbreak.
        """
        times = log[1] if log and log[1].kind == "dates" else None
        if start is None and times is None:
            return cls(step, Zone.fixed(), order)
        if step is None:
            step = UNITS["day"]
            text = f"A step was taken to be one day; {option('step')} sets another length."
            notes.append(Note("assumed-step", text))
        grid = TimeGrid("dates", step)
        zone = Zone.of(times or _DATES, grid.is_in_days, notes)
        if start is not None:
            return cls(step, zone, order)._launched(start, grid.is_in_days)
        assert log and times
        first = quoted(log[0].cells[int(times.values.argmin())].as_py())
        text = (
            f"The campaign was taken to start with the first adoption, at {first}; "
            f"give the launch date with {option('start')}."
        )
        if of_cases:
            text = (
                f"The outbreak was taken to start with the first case, at {first}; "
                f"give another date with {option('start')}."
            )
        notes.append(warning("campaign-start", text))
        return cls(step, zone, order, float(zone.local(times).min()))

    def _launched(self, start: Any, in_days: bool) -> "Calendar":
        """Return the calendar that counts from `start`, in that date's own zone if it has one."""
        launch = parse_moment("start", start, self.order)
        if launch.kind != "dates":
            raise InputError(f"start {quoted(start)} must be a date, such as 2027-01-11")
        zone = self.zone
        if launch.offsets is not None and launch.offsets[0] not in zone.offsets:
            zone = Zone.fixed(launch.offsets[0])
        origin = float(zone.local(launch)[0])
        if in_days:
            origin -= origin % DAY
        written = str(np.datetime64(int(origin), "s")).removesuffix("T00:00:00")
        return replace(self, zone=zone, origin=origin, start=written)

    def step_of(self, name: str, value: Any, notes: list[Note]) -> int:
        """Convert a step, a duration since the start, or a date to a step."""
        if not _is_date(value):
            return self.length_of(name, value, notes)
        if self.origin is None or (self.start is None and name == "deadline"):
            raise InputError(
                f"{name} {quoted(value)} must be a whole number of steps or a duration; "
                f"a date needs the launch date, as {option('start')}"
            )
        moment = read_moment(name, value, _DATES, self.zone, self.order)
        if (step := int(self.steps_at(np.array([moment]))[0])) < 0:
            began = self.start or "the first date in so_far"
            raise InputError(f"{name} {quoted(as_written(value))} is before the start, {began}")
        return whole(name, step, 0, limits.DEADLINE)

    def length_of(self, name: str, value: Any, notes: list[Note]) -> int:
        """Convert a number of steps, or a duration such as "14d", to steps, rounding down."""
        if (seconds := duration(value)) is None:
            return whole(name, value, 0, limits.DEADLINE)
        step = self.known_step(f"{name} {quoted(value)} is a length of time")
        if seconds % step:
            rounded = spoken(seconds // step * step, step)
            text = f"The {name} of {spoken(seconds)} was rounded down to {rounded}."
            notes.append(Note("duration-rounded", text))
        return whole(name, seconds // step, 0, limits.DEADLINE)

    def steps_at(self, moments: np.ndarray) -> np.ndarray:
        """Return the step of each moment on the zone's clock. It is negative before the start."""
        assert self.step and self.origin is not None
        grid = TimeGrid("dates", self.step)
        if self.start is None:
            return grid.steps(moments) - grid.steps(np.array([self.origin]))
        if self.step % UNITS["month"]:
            return grid.steps(moments - self.origin)
        # A month runs from the launch's day of the month to the same day of the next.
        days = np.append(self.origin, moments).astype("datetime64[s]").astype("datetime64[D]")
        months = days.astype("datetime64[M]")
        day_of_month = days - months
        elapsed = (months - months[0]).astype(np.int64) - (day_of_month < day_of_month[0])
        return elapsed[1:] // int(self.step / UNITS["month"])

    def known_step(self, fact: str) -> Fraction:
        """Return the seconds in a step, or raise an error that begins with `fact`."""
        if self.step is None:
            raise InputError(
                f"{fact}, but the network does not know how long a step is; give it "
                f"{option('step', '1d')} or the like, or count in steps"
            )
        return self.step


def _is_date(value: Any) -> bool:
    """Return whether an option's value can only be meant as a date."""
    if isinstance(value, str):
        return (
            duration(value) is None and not value.strip().lstrip("-").replace(".", "", 1).isdigit()
        )
    return isinstance(value, datetime.date | np.datetime64)
