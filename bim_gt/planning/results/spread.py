"""The spread of a seed set: its mean, its distribution and its course over time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError, counted, quoted
from ...common.tabular import as_text, finite
from ...tables.labels.labels import Label, Labels
from .record import Result, Setup

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_PAST = 200  # past steps kept for each run; more draw a finer curve and take more memory
_RANGE = (0.05, 0.5, 0.95)  # the quantile levels of a forecast's low, median and high
_NODES_IN_REPR = 8  # few enough for one line


class ByNode(Mapping[Label, float]):
    """A read-only mapping from label to value. `array` holds the values in node order."""

    def __init__(self, labels: Labels, array: np.ndarray):
        self.labels = labels
        self.array = array

    def __getitem__(self, label: Label) -> float:
        if (node := self.labels.find(label)) is None:
            raise KeyError(label)
        return float(self.array[node])

    def __iter__(self) -> Iterator[Label]:
        return iter(self.labels.tolist())

    def __len__(self) -> int:
        return len(self.array)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.array, dtype)

    def __repr__(self) -> str:
        first = self.array[:_NODES_IN_REPR]
        items = [f"{self.labels[node]!r}: {value:g}" for node, value in enumerate(first)]
        if len(self) > _NODES_IN_REPR:
            items.append("...")
        return "{" + ", ".join(items) + "}"


class Trajectories(NamedTuple):
    """The cumulative payoff of a sample of runs, recorded at selected steps."""

    steps: np.ndarray
    reached: np.ndarray  # shape (runs, len(steps))

    @classmethod
    def up_to(cls, last: int, marks: np.ndarray, reached: np.ndarray) -> "Trajectories":
        """Build trajectories that end at step `last`, from payoffs recorded at the steps `marks`.

        Payoff that arrives after `last` is counted at `last`.
        """
        steps = np.minimum(marks[: np.searchsorted(marks, last) + 1], last)
        return cls(steps, np.column_stack([reached[:, : len(steps) - 1], reached[:, -1]]))

    def after(self, past: np.ndarray) -> "Trajectories":
        """Return these trajectories with an observed history put before every run.

        `past[t]` is the payoff that had been reached by step t.
        """
        steps = np.unique(np.linspace(0, len(past) - 1, min(len(past), _MOST_PAST)).astype(int))
        before = np.tile(past[steps], (len(self.reached), 1))
        return Trajectories(
            np.append(steps, self.steps + len(past)), np.hstack([before, self.reached])
        )

    def band(self) -> np.ndarray:
        """Return three rows: the steps, and the 5% and 95% quantiles of the payoff at each."""
        return np.vstack([self.steps, np.quantile(self.reached, [0.05, 0.95], axis=0)])


@dataclass(frozen=True)
class Forecast:
    """The predictive distribution of the payoff of one real campaign.

    Attributes
    ----------
    mean, median : float
        The mean and the median payoff.
    low, high : float
        The ends of the central 90% range.
    covers : str
        The sources of variation that are included. ``"chance"`` is the randomness of the cascade
        alone. ``"chance, appeal and doubt"`` adds the item's appeal and the uncertainty of the
        learned parameters. ``"chance, appeal, doubt and background"`` is that of a total.
    by_time : numpy.ndarray or None
        Four rows: selected steps, and the low, the high and the mean at each. None if the forecast
        covers chance alone.
    """

    mean: float
    low: float
    median: float
    high: float
    covers: str
    by_time: np.ndarray | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, paths: Trajectories, covers: str) -> "Forecast":
        """Summarise sampled trajectories as a forecast."""
        totals = paths.reached[:, -1]
        low, median, high = np.quantile(totals, _RANGE, method="inverted_cdf").tolist()
        by_time = np.vstack([paths.band(), paths.reached.mean(axis=0)])
        return cls(float(totals.mean()), low, median, high, covers, by_time)

    def to_dict(self) -> dict[str, Any]:
        """Return the forecast as data for JSON."""
        return vars(self) | {"by_time": None if self.by_time is None else self.by_time.tolist()}


@dataclass(frozen=True)
class Rivalry:
    """The expected payoff of both sides when a rival spreads too.

    Attributes
    ----------
    ours : float
        What our seeds reach by the deadline.
    without_us : float
        What the rival reaches if we hire nobody.
    with_us : float
        What the rival reaches against our seeds.
    by_time : dict of str to numpy.ndarray
        The cumulative payoff at each step, under the same three names.
    """

    ours: float
    without_us: float
    with_us: float
    by_time: dict[str, np.ndarray] = field(compare=False, repr=False)

    @classmethod
    def of(cls, ours: np.ndarray, without_us: np.ndarray, with_us: np.ndarray) -> "Rivalry":
        """Build the summary from the three cumulative curves."""
        curves = {"ours": ours, "without_us": without_us, "with_us": with_us}
        return cls(float(ours[-1]), float(without_us[-1]), float(with_us[-1]), curves)


@dataclass(frozen=True)
class Parts:
    """The three parts that add up to the spread of a campaign under way.

    Attributes
    ----------
    happened : float
        The payoff that has been reached so far.
    anyway : float
        The further payoff that is expected if nobody more is hired.
    added : float
        The further payoff that the new seeds add.
    """

    happened: float
    anyway: float
    added: float


@dataclass(frozen=True, repr=False)
class Spread(Result):
    """A Monte Carlo estimate of the payoff that a seed set reaches by the deadline.

    Under the goal ``"contain"`` it is the payoff kept from the rival. Its table gives each node's
    chance of being reached.

    Attributes
    ----------
    mean : float
        The mean payoff over the runs.
    stderr : float
        The standard error of `mean`, or NaN after a single run.
    runs : int
        The number of simulated cascades.
    by_time : numpy.ndarray
        The mean payoff reached by step 0, 1, 2 and so on. It runs to the deadline if that is at
        most 10,000, and otherwise to the last arrival.
    by_node : mapping of label to float
        Each node's chance of being reached. ``np.asarray`` gives the chances in node order.
    outcomes : numpy.ndarray
        The payoff of each run.
    paths : object or None
        The course of the first runs over time, for plots. Its form may change between releases.
    setup : Setup
        The settings with which the result was computed.
    notes : tuple of Note
        What was assumed, and any warnings.
    by_group : dict of label to float
        The share of each group's payoff that is reached. It is empty if there are no groups.
    rival : Rivalry or None
        With a rival, the payoffs ``ours``, ``with_us`` (the rival's) and ``without_us`` (the
        rival's if we hire nobody), and their curves in ``by_time``.
    parts : Parts or None
        With ``so_far``, the mean split into what has ``happened``, what is expected ``anyway``, and
        what is ``added`` by the new seeds.
    infectious : numpy.ndarray or None
        With recovery, the mean number of people who are infectious at each step, whatever their
        payoffs.
    total : Forecast or None
        The forecast of the payoff in all: what the seeds cause, and also the background, which is
        those who adopt of their own accord and those to whom they pass the item. Compare a log with
        this. It is None unless the network was learned from a log and keeps its background, the
        rule is ``"laic"``, and there is neither a rival nor recovery.
    group_payoffs : dict of label to float
        The total payoff of each group in `by_group`. It is empty if the result was stored without.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> spread = bim.estimate_spread(network, ["a"], deadline=1, rng=0)
    >>> spread.mean, spread.by_time.tolist(), spread.by_node["c"]
    (2.0, [1.0, 2.0], 0.0)
    """

    kind = "spread"
    mean: float
    stderr: float
    runs: int
    by_time: np.ndarray = field(compare=False)
    by_node: ByNode = field(compare=False)
    outcomes: np.ndarray = field(compare=False)
    paths: Trajectories | None = field(compare=False)
    setup: Setup = field(compare=False)
    by_group: dict[Label, float] = field(default_factory=dict)
    rival: Rivalry | None = None
    _forecast: Forecast | None = None
    parts: Parts | None = None
    infectious: np.ndarray | None = field(default=None, compare=False)
    total: Forecast | None = None
    group_payoffs: dict[Label, float] = field(default_factory=dict, compare=False)

    @property
    def forecast(self) -> Forecast:
        """What the seeds may cause in one real campaign. `total` adds the background.

        It has a ``mean``, a ``median`` and a 90% range from ``low`` to ``high``. On a learned
        network it allows for the item's appeal and for the uncertainty of the fit. On any other
        network it allows for chance alone.
        """
        if self._forecast:
            return self._forecast
        low, median, high = self.quantiles(_RANGE).values()
        return Forecast(self.mean, low, median, high, "chance")

    def band(self) -> np.ndarray | None:
        """Return the range in which nine runs in ten lie, over time.

        Returns
        -------
        numpy.ndarray or None
            Three rows: selected steps, and the 5% and 95% quantiles of the payoff at each. None for
            a result that was stored without them.
        """
        return None if self.paths is None else self.paths.band()

    def quantiles(self, levels: Sequence[float] = QUANTILES) -> dict[float, float]:
        """Return quantiles of the payoff over the runs.

        Parameters
        ----------
        levels : sequence of float, default (0.05, 0.25, 0.5, 0.75, 0.95)
            The levels, each from 0 to 1. A result from `read_result` has only the default ones.

        Returns
        -------
        dict of float to float
            For each level, the least payoff that this share of the runs does not exceed.
        """
        try:
            values = np.quantile(self.outcomes, list(levels), method="inverted_cdf")
        except (TypeError, ValueError):
            raise InputError(
                f"levels {quoted(levels)} must be a list of numbers in [0, 1]"
            ) from None
        return dict(zip(levels, values.tolist(), strict=True))

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table by column, with a row for each node."""
        return {"node": list(self.by_node), "chance": self.by_node.array.tolist()}

    def _summary(self) -> dict[str, Any]:
        band = self.band()
        spread: dict[str, Any] = {
            "mean": self.mean,
            "stderr": finite(self.stderr),
            "runs": self.runs,
            "quantiles": {str(level): value for level, value in self.quantiles().items()},
            "by_time": self.by_time.tolist(),
            "band": None if band is None else band.tolist(),
            "by_group": {str(name): share for name, share in self.by_group.items()},
            "group_payoffs": {str(name): total for name, total in self.group_payoffs.items()},
            "rival": None,
            "forecast": self.forecast.to_dict(),
            "total": self.total and self.total.to_dict(),
            "parts": self.parts and vars(self.parts),
            "infectious": None if self.infectious is None else self.infectious.tolist(),
        }
        if rival := self.rival:
            curves = {side: curve.tolist() for side, curve in rival.by_time.items()}
            spread["rival"] = vars(rival) | {"by_time": curves}
        return {"spread": spread}

    def __repr__(self) -> str:
        return f"Spread({as_text(self.mean)} ± {as_text(self.stderr)}, {counted(self.runs, 'run')})"
