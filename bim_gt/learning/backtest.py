"""Learn from the earlier cascades, forecast the later ones, and see what came true."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .evidence import gather
from .fitting import Recipe
from .log import Log
from .model import Model
from .replay import Replay

_EARLIER = 0.75
_FEWEST, _MOST = 2, 400  # cascades that are forecast
_RUNS_AT_ONCE, _FEWEST_RUNS, _MOST_RUNS = 10, 40, 200  # for each of them
_MUCH_WORK = 5_000_000  # adoptions in all runs
_ENOUGH_HELD = 0.8
_TOLERATED_BIAS, _SURE = 1.5, 3.0  # times; and standard errors


@dataclass(frozen=True)
class Backtest:
    """All but `cascades` are None where there were too few to forecast."""

    cascades: int = 0
    held: float | None = None  # the share of them inside their 90% range
    bias: float | None = None  # all their forecasts over all their actual sizes
    passed: bool | None = None
    by_time: bool | None = None  # False where all start together, so any were held out
    ranking: float | None = None  # rank correlation of influence with those who then followed
    degree_ranking: float | None = None  # the same of out-degree
    points: tuple[
        tuple[float, float, float, float], ...
    ] = ()  # for each: low, mean, high and actual

    @property
    def beats_degree(self) -> bool | None:
        if self.ranking is None or self.degree_ranking is None:
            return None
        return self.ranking > self.degree_ranking

    def to_dict(self) -> dict[str, Any]:
        points = [list(point) for point in self.points]
        return vars(self) | {"beats_degree": self.beats_degree, "points": points}


def backtest(log: Log, recipe: Recipe, rng: np.random.Generator) -> Backtest:
    """Sizes include the background, and are of what was recorded."""
    earlier, later = log.split_by_start(_EARLIER, rng)
    later = later.where(later.watched[later.cascade] > 0) if len(later) else later
    if not len(later) or later.cascades < _FEWEST or not earlier.explained:
        return Backtest()
    later = later.where(np.isin(later.cascade, rng.permutation(later.cascades)[:_MOST]))
    model = recipe.fit(earlier, rng)
    sizes, actual = _sizes(Replay(model, rng, doubting=True), later), np.diff(later.start)
    # A filter would have taken the small ones; if all are, the least size is the forecast.
    sizes[sizes < recipe.min_size] = np.nan
    sizes[0, np.isnan(sizes).all(axis=0)] = recipe.min_size
    low = np.nanquantile(sizes, 0.05, axis=0, method="lower")
    high = np.nanquantile(sizes, 0.95, axis=0, method="higher")
    mean, held = np.nanmean(sizes, axis=0), float(((low <= actual) & (actual <= high)).mean())
    bias = float(mean.sum() / actual.sum())
    error = np.sqrt(np.nanvar(sizes, axis=0).sum())
    is_off = abs(np.log(bias)) > np.log(_TOLERATED_BIAS)
    is_off = is_off and abs(mean.sum() - actual.sum()) > _SURE * error
    ranking, degree_ranking = _rankings(model, later)
    return Backtest(
        cascades=later.cascades,
        held=held,
        bias=bias,
        passed=bool(held >= _ENOUGH_HELD and not is_off),
        by_time=log.has_calendar,
        ranking=ranking,
        degree_ranking=degree_ranking,
        points=tuple(map(tuple, np.column_stack([low, mean.round(2), high, actual]).tolist())),
    )


def _sizes(replay: Replay, log: Log) -> np.ndarray:
    """By run, and then by cascade."""
    cascades, sizes = np.tile(np.arange(log.cascades), _RUNS_AT_ONCE), np.empty(0)
    while len(sizes) < _MOST_RUNS * log.cascades:
        sizes = np.append(sizes, replay.sizes(log, cascades))
        if len(sizes) >= _FEWEST_RUNS * log.cascades and sizes.sum() > _MUCH_WORK:
            break
    return sizes.reshape(-1, log.cascades)


def _rankings(model: Model, log: Log) -> tuple[float | None, float | None]:
    """Each later adoption is shared evenly among the neighbours who came before it."""
    import scipy.stats  # slow to import, and only learning needs it

    ties = model.ties
    evidence = gather(log.without_parents(), ties, model.evidence.longest)
    even = 1 / np.maximum(np.diff(evidence.causes.indptr), 1)
    followed = np.bincount(ties.tails[evidence.arc], evidence.causes.T @ even, ties.size)
    adopted = np.bincount(log.node, minlength=ties.size)
    people = np.flatnonzero(adopted)
    outcome = followed[people] / adopted[people]
    ours, degree = (
        float(scipy.stats.spearmanr(x[people], outcome)[0])
        if np.ptp(x[people]) and np.ptp(outcome)
        else None
        for x in (np.bincount(ties.tails, model.chances.values, ties.size), np.diff(ties.offsets))
    )
    return ours, degree
