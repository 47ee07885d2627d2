"""Formatting of money, time and spread in the user's own units."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta

from ...common.errors import counted, printable
from ...common.tabular import as_text
from ...planning.results.record import Setup

# A header that is plainly a plural, such as "Followers" or "monthly_views", and its singular.
_PLURAL = re.compile(r"((?:[a-z]+ )*[a-z]+(?:[^\W\d_aehisu]|[^\W\d_hisxz]e))s")


@dataclass(frozen=True)
class Units:
    """A formatter that takes the currency, the step length and the payoff from a result's setup."""

    setup: Setup

    def money(self, amount: float) -> str:
        """Format money with a currency symbol before it, or a currency code after it."""
        sign = printable(self.setup.currency or "")
        figure = as_text(float(amount))
        if sign and 0.01 <= amount < 1:
            figure = f"{amount:.2f}"
        return f"{figure} {sign}" if sign[-1:].isalpha() else sign + figure

    @property
    def step_length(self) -> tuple[float, str]:
        """The length of a step as a number and a unit, such as (6.0, "hour")."""
        count, _, unit = (self.setup.step or "1 step").partition(" ")
        return float(count), unit.removesuffix("s")

    def duration(self, steps: int) -> str:
        """Format a number of steps as a duration, such as "12 hours"."""
        size, unit = self.step_length
        return f"{steps * size:,.10g} {unit}{'' if steps * size == 1 else 's'}"

    def date(self, steps: float) -> str | None:
        """Format the date of a step, with the time if that matters; None without a launch date."""
        if self.setup.start is None:
            return None
        size, unit = self.step_length
        start = datetime.fromisoformat(self.setup.start)
        try:
            step = timedelta(**{f"{unit}s": size})
            moment = start + steps * step
        except (TypeError, OverflowError):  # steps have no length, or the date is past year 9999
            return None
        has_time = step % timedelta(days=1) or start.time() != datetime.min.time()
        return f"{moment:%Y-%m-%d %H:%M}" if has_time else f"{moment:%Y-%m-%d}"

    def moment(self, steps: int) -> str:
        """Format a step as the time since the launch and any date, as in "7 days (2027-01-18)"."""
        date = self.date(steps)
        return f"{self.duration(steps)} ({date})" if date else self.duration(steps)

    @property
    def by_deadline(self) -> str:
        """The deadline as the end of a sentence, such as " within 7 days"; empty if none."""
        deadline = self.setup.deadline
        if deadline is None:
            return ""
        if deadline and (date := self.date(deadline)):
            return f" by {date}"
        return f" within {self.duration(deadline)}" if deadline else " at once"

    @property
    def payoff_name(self) -> str:
        """The user's word for the payoff, such as "followers", or else "payoff"."""
        words = printable(self.setup.payoff_name or "").replace("_", " ").split()
        return " ".join(word.lower() if word.istitle() else word for word in words) or "payoff"

    @property
    def _counted_thing(self) -> str | None:
        """The singular of the payoff's name, such as "follower", if that name is a plural."""
        plural = _PLURAL.fullmatch(self.payoff_name.lower())
        return plural[1] if plural and not self.setup.counts_people else None

    @property
    def noun(self) -> str:
        """The noun for one unit of spread, such as "person", "follower" or "unit"."""
        return "person" if self.setup.counts_people else self._counted_thing or "unit"

    @property
    def per_unit(self) -> str:
        """The words after a price for one unit of spread, such as "a person" or "per follower"."""
        return f"per {self.noun}" if self._counted_thing else f"a {self.noun}"

    @property
    def counts_cases(self) -> bool:
        """Whether a spread is the number of people whom an outbreak infects."""
        return bool(self.setup.is_outbreak and self.setup.counts_people)

    @property
    def spread_label(self) -> str:
        """The label of a spread on an axis or a column, such as "people reached"."""
        many = {True: "people ", False: f"{self.payoff_name} ", None: ""}[self.setup.counts_people]
        if self.counts_cases:
            return "people infected"
        return many + ("kept from the rival" if self.setup.goal == "contain" else "reached")

    def out_of_total(self, figure: str) -> str:
        """Add the total to a formatted spread, as in "3 of 5 people", if the total is known."""
        if (whole := self.setup.payoff) is None:
            return figure
        if self.setup.counts_people:
            return f"{figure} of {counted(round(whole), 'person').replace('persons', 'people')}"
        if self._counted_thing:
            return f"{figure} of {amount(whole)} {self.payoff_name}"
        return f"{figure} of a total {self.payoff_name} of {amount(whole)}"

    def roughly(self, value: float, digits: int = 2) -> str:
        """Format a value as "about 120", with enough digits not to round up to the total payoff."""
        digits = max(digits, 3 if value >= 1000 else 2)
        total = self.setup.payoff or math.inf
        rounded = float(f"{value:.{digits}g}")
        while value < total <= rounded:
            digits += 1
            rounded = float(f"{value:.{digits}g}")
        return f"about {rounded:,.15g}"


def amount(value: float) -> str:
    """Format a spread, with fewer decimals the larger it is."""
    if value < 10:
        return as_text(float(value))
    decimals = 1 if value < 1000 else 0
    return f"{value:,.{decimals}f}".removesuffix(".0")


def percent(share: float) -> str:
    """Format a share as a percentage, with one decimal below 10% and above 99%."""
    decimals = 1 if share < 0.1 or 0.99 < share < 1 else 0
    return f"{100 * share:.{decimals}f}%".replace(".0%", "%")


def percent_down(share: float) -> str:
    """Format a share as a percentage rounded down, so that "at least" stays true."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"
