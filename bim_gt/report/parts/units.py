"""Formatting of money, time and spread in the user's own units."""

import math
from dataclasses import dataclass

from ...common.errors import counted, printable
from ...common.tabular import as_text
from ...planning.results.record import Setup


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

    @property
    def by_deadline(self) -> str:
        """The deadline as the end of a sentence, such as " within 7 days"; empty if none."""
        deadline = self.setup.deadline
        if deadline is None:
            return ""
        return f" within {self.duration(deadline)}" if deadline else " at once"

    @property
    def noun(self) -> str:
        """The noun for one unit of spread: "person" or "unit"."""
        return "person" if self.setup.counts_people else "unit"

    @property
    def spread_label(self) -> str:
        """The label of a spread on an axis or a column, such as "people reached"."""
        many = {True: "people ", False: "payoff ", None: ""}[self.setup.counts_people]
        return many + ("kept from the rival" if self.setup.goal == "contain" else "reached")

    def out_of_total(self, figure: str) -> str:
        """Add the total to a formatted spread, as in "3 of 5 people", if the total is known."""
        if (whole := self.setup.payoff) is None:
            return figure
        if self.setup.counts_people:
            return f"{figure} of {counted(round(whole), 'person').replace('persons', 'people')}"
        return f"{figure} of a total payoff of {amount(whole)}"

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
