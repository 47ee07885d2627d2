"""Fit the whole model, by alternating between EM and the fit of appeal.

EM fits the probabilities, the delays and the background with appeal held fixed. Appeal is then
fitted with those held fixed. One such pair is a *turn*.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .evidence import count_exposures
from .log import Digraph, Log
from .model import MAX_ITERATIONS, Model
from .sampling import CascadeSampler

# A log of more adoptions than this gets fewer iterations, as each is slow and says more.
_LARGE_LOG = 300_000
_LARGE_LOG_ITERATIONS = 16  # the most EM iterations in the first fit of such a large log
_TURNS = 3  # the most turns; more converge further, and take longer
_LARGE_LOG_TURNS = 1  # the most turns for a large log
# The turns for a log without its small cascades. Each imputes them again, which moves the fit only
# part of the way.
_TRUNCATED_TURNS = 16
_ITERATIONS_PER_TURN = 6  # EM iterations in each turn
_TRIAL_ITERATIONS = 20  # EM iterations for each half-life, which need only rank the half-lives
_HALF_LIVES = (0.25, 0.1)  # the half-lives of weight that are tried, as shares of the cascades
_FEWEST_TO_WEIGH = 100  # with fewer cascades, all have the same weight
_LATEST = 0.2  # the share of the cascades that is held out to choose a half-life
_LEVELS = (0.25, 0.35, 0.5, 0.7, 1, 1.4, 2, 2.8, 4)  # the overall levels of hazard that are tried
# The log-likelihood that a half-life must gain, since discounting only loses information where
# nothing changes.
_MIN_GAIN = 1.0


@dataclass(frozen=True)
class Estimator:
    """The settings of a fit, so that the same procedure can be applied to any part of a log."""

    graph_for: Callable[[Log], Digraph]  # returns the given arcs, or infers them from the log
    max_delay: int  # in steps
    min_size: int = 1  # the size below which cascades were left out of the log
    half_life: float | None = None  # of a cascade's weight; see `Log.recency`

    def fit(
        self, log: Log, rng: np.random.Generator, progress: Callable[[float], None] | None = None
    ) -> Model:
        """Fit the model, appeal included, to a log. `progress` is told the share that is done."""
        is_large = len(log) > _LARGE_LOG
        advance = progress or (lambda _: None)
        model = self.initial_model(log, self.graph_for(log))
        model.fit(
            lambda share: advance(share / 2), _LARGE_LOG_ITERATIONS if is_large else MAX_ITERATIONS
        )
        if self.min_size > 1:
            return self._fit_truncated(model, rng, advance)
        turns = _LARGE_LOG_TURNS if is_large else _TURNS
        for turn in range(turns):
            if not model.fit_appeal():
                return model
            model.weight_by_appeal().fit(iterations=_ITERATIONS_PER_TURN)
            advance((turns + turn + 1) / (2 * turns))
        model.fit_appeal()
        return model

    def initial_model(self, log: Log, graph: Digraph) -> Model:
        """Return an unfitted model of the log, with its cascades weighted by recency."""
        recency = None if self.half_life is None else log.recency(self.half_life)
        return Model(count_exposures(log, graph, self.max_delay, recency), recency=recency)

    def _fit_truncated(
        self, model: Model, rng: np.random.Generator, advance: Callable[[float], None]
    ) -> Model:
        """Correct for missing small cascades by stochastic EM, which imputes them in each turn."""
        log = model.evidence.log
        for turn in range(_TRUNCATED_TURNS):
            whole = CascadeSampler(model, rng, with_uncertainty=False).with_small_cascades(
                log, self.min_size
            )
            recency = None if self.half_life is None else whole.recency(self.half_life)
            model.fit_appeal_in(whole, recency)
            model.weight_by_appeal().fit(iterations=_ITERATIONS_PER_TURN)
            advance((1 + (turn + 1) / _TRUNCATED_TURNS) / 2)
        model.fit_appeal()
        return model


def choose_half_life(log: Log, estimator: Estimator) -> float | None:
    """Return the half-life of weights that best predicts the latest cascades, or None for none.

    Each candidate is scored at its best overall level of hazard. A drift in that level is modelled
    by appeal, so only a change in who is influential should favour a half-life.
    """
    if log.cascades < _FEWEST_TO_WEIGH or not log.has_calendar:
        return None
    earlier, latest = log.split_by_start(1 - _LATEST)
    graph = estimator.graph_for(earlier)
    evidence = count_exposures(latest.without_parents(), graph, estimator.max_delay)

    def score(half_life: float | None) -> float:
        trial = Estimator(estimator.graph_for, estimator.max_delay, half_life=half_life)
        model = trial.initial_model(earlier, graph).fit(iterations=_TRIAL_ITERATIONS)
        return max(model.log_likelihood(evidence, level) for level in _LEVELS)

    best = None
    to_beat = score(None) + _MIN_GAIN
    for half_life in _HALF_LIVES:
        if (found := score(half_life)) > to_beat:
            best = half_life
            to_beat = found
    return best
