"""Backtest a fit: learn from the earlier cascades, and forecast the sizes of the later ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .estimator import Estimator
from .evidence import count_exposures
from .log import Log
from .model import Model
from .sampling import CascadeSampler

_TRAINING_SHARE = 0.75  # the share of the cascades that is learned from
_MIN_CASCADES = 2  # with fewer later cascades there is no backtest
_MAX_CASCADES = 400  # the most cascades that are forecast; more are more exact, and slower
_RUNS_AT_ONCE = 10  # simulations of each cascade in one batch
_FEWEST_RUNS = 40  # simulations of each cascade that are always made
_MOST_RUNS = 200  # simulations of each cascade, if they are cheap
_MAX_SIMULATED = 5_000_000  # simulated adoptions, after which the fewest runs must do
_TAIL = 0.05  # the probability on each side of the 90% range
MIN_COVERAGE = 0.85  # a backtest fails if the 90% range holds for a smaller share of the cascades
# A backtest also fails if the total forecast is off both by this factor and by this many standard
# errors.
_TOLERATED_BIAS = 1.5
_TOLERATED_ERRORS = 3.0


@dataclass(frozen=True)
class Backtest:
    """How well a fit on the earlier cascades forecast the sizes of the later ones.

    Where there were too few cascades to forecast, `cascades` is 0, `points` is empty and the other
    attributes are None.

    Attributes
    ----------
    cascades : int
        The number of cascades that were forecast.
    held : float or None
        The share of them whose size was inside the forecast's 90% range.
    bias : float or None
        The sum of the mean forecasts over the sum of the actual sizes.
    passed : bool or None
        Whether the range held for at least 85%, and the forecasts were not clearly off by more
        than a factor of 1.5.
    by_time : bool or None
        Whether the held-out cascades were the later ones. It is False where most cascades start
        together, so that the choice among them was random.
    ranking : float or None
        The rank correlation between people's learned influence and the adoptions that followed
        theirs in the held-out cascades.
    degree_ranking : float or None
        The same correlation for out-degree in place of learned influence.
    points : tuple of tuple of float
        For each cascade, the forecast's low end, mean and high end, and the actual size.
    score : float or None
        The mean interval score of the 90% ranges: a range's width, plus 20 times the distance by
        which the size fell outside it. Lower is better. This and the next two are None in a fit
        that was stored without them.
    plain_score : float or None
        The same score for the plain forecast, which is the 90% range of the sizes that the earlier
        cascades had at the same age.
    plain_held : float or None
        The share of the cascades whose size was inside the plain forecast's range.
    """

    cascades: int = 0
    held: float | None = None
    bias: float | None = None  # all their forecasts over all their actual sizes
    passed: bool | None = None
    by_time: bool | None = None
    ranking: float | None = None
    degree_ranking: float | None = None
    points: tuple[tuple[float, float, float, float], ...] = ()
    score: float | None = None
    plain_score: float | None = None
    plain_held: float | None = None

    @property
    def beats_plain(self) -> bool | None:
        """Whether the ranges scored better than those of past sizes alone; None if unknown."""
        if self.score is None or self.plain_score is None:
            return None
        return self.score < self.plain_score

    @property
    def beats_degree(self) -> bool | None:
        """Whether learned influence ranked people better than out-degree; None if unknown."""
        if self.ranking is None or self.degree_ranking is None:
            return None
        return self.ranking > self.degree_ranking

    def to_dict(self) -> dict[str, Any]:
        """Return the backtest as data that can be written as JSON.

        Returns
        -------
        dict
            The attributes by name, with ``beats_degree`` and ``beats_plain``.
        """
        points = [list(point) for point in self.points]
        verdicts = {"beats_degree": self.beats_degree, "beats_plain": self.beats_plain}
        return vars(self) | verdicts | {"points": points}


def backtest(log: Log, estimator: Estimator, rng: np.random.Generator) -> Backtest:
    """Fit the earlier cascades, and forecast each later one from its first adopters.

    Sizes count the recorded adoptions, those of the background included.
    """
    earlier, later = log.split_by_start(_TRAINING_SHARE, rng)
    later = later.where(later.follow_up[later.cascade] > 0) if len(later) else later
    if not len(later) or later.cascades < _MIN_CASCADES or not earlier.later_adoptions:
        return Backtest()
    later = later.where(np.isin(later.cascade, rng.permutation(later.cascades)[:_MAX_CASCADES]))
    model = estimator.fit(earlier, rng)
    sizes = _sizes(CascadeSampler(model, rng, with_uncertainty=True), later)
    actual = np.diff(later.offsets)
    # Runs below `min_size` would not have been logged, so they are dropped. If all of a cascade's
    # runs are, its forecast is `min_size`.
    sizes[sizes < estimator.min_size] = np.nan
    sizes[0, np.isnan(sizes).all(axis=0)] = estimator.min_size
    low, high = _range_of(sizes)
    plain_low, plain_high = _range_of(np.maximum(_past_sizes(earlier, later), estimator.min_size))
    mean = np.nanmean(sizes, axis=0)
    held = float(((low <= actual) & (actual <= high)).mean())
    bias = float(mean.sum() / actual.sum())
    error = np.sqrt(np.nanvar(sizes, axis=0).sum())
    is_off = abs(np.log(bias)) > np.log(_TOLERATED_BIAS)
    is_off = is_off and abs(mean.sum() - actual.sum()) > _TOLERATED_ERRORS * error
    ranking, degree_ranking = _rankings(model, later)
    return Backtest(
        cascades=later.cascades,
        held=held,
        bias=bias,
        passed=bool(held >= MIN_COVERAGE and not is_off),
        by_time=log.has_calendar,
        ranking=ranking,
        degree_ranking=degree_ranking,
        points=tuple(map(tuple, np.column_stack([low, mean.round(2), high, actual]).tolist())),
        score=interval_score(low, high, actual),
        plain_score=interval_score(plain_low, plain_high, actual),
        plain_held=float(((plain_low <= actual) & (actual <= plain_high)).mean()),
    )


def interval_score(low: np.ndarray, high: np.ndarray, actual: np.ndarray) -> float:
    """Return the mean interval score of central 90% ranges. Lower is better.

    The score is proper: its expectation is least for the true quantiles, so a range cannot score
    well by being wide.
    """
    outside = np.maximum(low - actual, 0) + np.maximum(actual - high, 0)
    return float((high - low + outside / _TAIL).mean())


def _range_of(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the ends of the 90% range of each column, ignoring NaN."""
    return (
        np.nanquantile(sizes, _TAIL, axis=0, method="lower"),
        np.nanquantile(sizes, 1 - _TAIL, axis=0, method="higher"),
    )


def _past_sizes(earlier: Log, later: Log) -> np.ndarray:
    """Return the size of each earlier cascade (row) at the last age seen of each later one."""
    return np.column_stack(
        [np.bincount(earlier.cascade[earlier.age <= age]) for age in later.follow_up]
    )


def _sizes(sampler: CascadeSampler, log: Log) -> np.ndarray:
    """Simulate the log's cascades many times, and return their sizes by run and cascade."""
    cascades = np.tile(np.arange(log.cascades), _RUNS_AT_ONCE)
    sizes = np.empty(0)
    while len(sizes) < _MOST_RUNS * log.cascades:
        sizes = np.append(sizes, sampler.sizes(log, cascades))
        if len(sizes) >= _FEWEST_RUNS * log.cascades and sizes.sum() > _MAX_SIMULATED:
            break
    return sizes.reshape(-1, log.cascades)


def _rankings(model: Model, log: Log) -> tuple[float | None, float | None]:
    """Return how well learned influence, and out-degree, rank the adopters of a held-out log.

    Each is a Spearman correlation with the adoptions that follow one of the person's own. An
    adoption is shared evenly among the neighbours who came before it, so that this outcome does not
    depend on the fit.
    """
    import scipy.stats  # slow to import, and only learning needs it

    graph = model.graph
    evidence = count_exposures(log.without_parents(), graph, model.evidence.max_delay)
    equal_shares = 1 / np.maximum(np.diff(evidence.candidates.indptr), 1)
    followed = np.bincount(
        graph.tails[evidence.arc], evidence.candidates.T @ equal_shares, graph.size
    )
    adopted = np.bincount(log.node, minlength=graph.size)
    people = np.flatnonzero(adopted)
    outcome = followed[people] / adopted[people]

    def correlation(scores: np.ndarray) -> float | None:
        if not (np.ptp(scores[people]) and np.ptp(outcome)):
            return None
        return float(scipy.stats.spearmanr(scores[people], outcome)[0])

    influence = np.bincount(graph.tails, model.probabilities.values, graph.size)
    return correlation(influence), correlation(np.diff(graph.offsets))
