"""The result of comparing a campaign under way with its forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...common.tabular import as_text
from ...tables.labels.labels import Label
from .record import Result, Setup
from .spread import Spread


@dataclass(frozen=True, repr=False)
class Tracking(Result):
    """The result of `track`: how a campaign under way compares with its forecast.

    Its table has a row for each seed. The current step is ``setup.now``. Where ``planned.total``
    exists, `expected`, `low`, `high` and `percentile` include the background, as a log does.

    Attributes
    ----------
    observed : float
        The payoff reached by the current step.
    expected : float
        The mean payoff that was forecast for the current step.
    low, high : float
        The ends of that forecast's 90% range.
    percentile : float
        The percentage of the forecast's outcomes that lie below `observed`, from 0 to 100.
    spread : Spread
        The spread by the deadline, given what has happened, if nobody more is hired. Its ``total``
        includes the background that is still to come.
    planned : Spread
        The spread by the deadline, as forecast at the start.
    seeds : list
        The labels of those hired at the start.
    posted : list of int or None
        For each seed, the step at which it adopted, or None if it has not.
    due : list of float
        For each seed, how many adopters it was expected to bring directly by the current step.
    brought : list of float
        For each seed, how many it did bring directly. An adoption is shared among the neighbours
        who could have caused it, and the background.
    setup : Setup
        The settings with which the result was computed.
    notes : tuple of Note
        What was assumed, and any warnings.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> state = bim.track(network, ["a", "d"], {"a": 0, "b": 1}, rng=0)
    >>> state.observed, state.expected, state.posted
    (2.0, 4.0, [0, None])
    """

    kind = "tracking"
    observed: float
    expected: float
    low: float
    high: float
    percentile: float
    spread: Spread
    planned: Spread
    seeds: list[Label]
    posted: list[int | None]
    due: list[float]
    brought: list[float]
    setup: Setup = field(compare=False)

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table by column, with a row for each seed."""
        return {"seed": self.seeds, "posted": self.posted, "due": self.due, "brought": self.brought}

    def _summary(self) -> dict[str, Any]:
        names = (
            "observed",
            "expected",
            "low",
            "high",
            "percentile",
            "seeds",
            "posted",
            "due",
            "brought",
        )
        values = {name: getattr(self, name) for name in names}
        return values | self.spread._summary() | {"planned": self.planned._summary()["spread"]}

    def __repr__(self) -> str:
        outlook = self.spread.total or self.spread.forecast
        return (
            f"Tracking({as_text(self.observed)} by step {self.setup.now}, against "
            f"{as_text(self.expected)} expected; heading for {as_text(outlook.mean)})"
        )
