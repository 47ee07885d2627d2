"""Cut a log's times into whole steps, and choose the length of a step."""

import math
import numbers
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..common.dialect import option
from ..common.errors import InputError, quoted
from ..tables.cells.units import UNITS, duration, spoken
from ..tables.evidence.times import Times

FIRST_WINDOW = 64  # the steps within which delays are first looked for; more make a fit slower
_ROUND_STEPS = "1s 10s 1min 5min 15min 1h 3h 6h 12h 1d 1w 1mo 1y"
# A chosen step is at most this quantile of the lags, so that few adoptions share a step with their
# cause.
_LAG_QUANTILE = 0.1
_ROUNDING_SLACK = 1.1  # the factor by which a round step may exceed that quantile
_MOST_STEPS = 2**53  # beyond this, floats no longer hold every whole number


@dataclass(frozen=True)
class TimeGrid:
    """A division of time into steps. For dates, steps of whole months follow the calendar."""

    kind: str  # the `kind` of the `Times` that it divides
    step: Fraction  # in seconds, or in the log's own unit if the kind is "numbers"

    @property
    def seconds(self) -> Fraction | None:
        """The seconds in a step, or None if the times have no known unit."""
        return None if self.kind == "numbers" else self.step

    @property
    def is_in_days(self) -> bool:
        """Whether a step is a whole number of calendar days or months."""
        return self.step % UNITS["day"] == 0 or self.step % UNITS["month"] == 0

    def steps(self, times: np.ndarray) -> np.ndarray:
        """Return the index of the step in which each time falls."""
        if self.kind == "dates" and self.step % UNITS["month"] == 0:
            months = times.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
            return months // int(self.step / UNITS["month"])
        steps = np.floor(np.round(times / float(self.step), 9))
        if abs(steps).max() > _MOST_STEPS:
            raise InputError(f"the log spans too many steps; set a longer {option('step')}")
        return steps.astype(np.int64)

    def spoken(self, steps: int = 1) -> str:
        """Return the length of so many steps in words, such as "3 days"."""
        if self.seconds:
            return spoken(steps * self.step, self.step)
        return f"{float(steps * self.step):,.12g} in the log's own unit"


def step_length(step: Any, times: Times) -> Fraction:
    """Check the user's `step`, and return its length in the unit of the times."""
    is_number = isinstance(step, numbers.Real) and not isinstance(step, bool)
    length = Fraction(str(step)) if is_number and math.isfinite(step) else duration(step)
    if (
        not length
        or length < 0
        or (is_number and times.kind == "dates" and length < UNITS["minute"])
    ):
        raise InputError(
            f"step {quoted(step)} must be a length of time such as 1d or 6h, or for times that are "
            "plain numbers a number above 0"
        )
    return length


def resolution(values: np.ndarray, kind: str) -> Fraction:
    """Return the longest round step that loses none of the times' precision."""
    if kind == "dates":
        moments = values.astype("datetime64[s]")
        for unit, code in (("year", "Y"), ("month", "M")):
            if (moments.astype(f"datetime64[{code}]") == moments).all():
                return UNITS[unit]
    gaps = values - values.min()
    if kind != "numbers":
        whole = (step for step in _durations()[::-1] if (gaps % float(step) == 0).all())
        return next(whole, UNITS["millisecond"])
    if (gaps % 1 == 0).all():
        return Fraction(1)
    return Fraction(10) ** (math.floor(math.log10(max(gaps.max(), 1e-9))) - 6)


def _durations() -> list[Fraction]:
    """Return the round steps in seconds, from the shortest to the longest."""
    return [duration(text) or Fraction(1) for text in _ROUND_STEPS.split()]


def choose_step(lags: np.ndarray, finest: TimeGrid) -> Fraction:
    """Choose a step from the lags between neighbours, which are in steps of the `finest` grid.

    The log's own resolution is kept if most lags fit in the first window. Otherwise the step is the
    longest round one that puts few adoptions in the same step as their cause.
    """
    if not len(lags) or np.quantile(lags, 0.75) <= FIRST_WINDOW:
        return finest.step
    most = _ROUNDING_SLACK * np.quantile(lags, _LAG_QUANTILE) * finest.step
    if finest.seconds:
        steps = _durations()
    else:
        steps = [finest.step * first * 10**power for power in range(16) for first in (1, 2, 5)]
    return max([finest.step, *(step for step in steps if step <= most)])
