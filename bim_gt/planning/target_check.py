"""Check whether a plan reaches a target and its floors, by a margin that fresh runs will keep."""

import numpy as np

from ..common.clock import CHECKING, Clock
from ..coverage.proof.lower import EXACTLY
from ..engines.base import Cascades
from .asking.session import Session
from .measuring.measure import simulate, stderr

_MARGIN = 3  # standard errors by which a plan must pass
_CLEAR = 8  # standard errors from the target, at which more runs would not change the verdict
# While the verdict is in doubt, more runs narrow the margin, and so spare some of the budget.
_RUNS_GROWTH = 4  # the factor by which the runs grow each time
_MAX_RUNS_FACTOR = 64  # the most runs, as a multiple of the usual number
_MAX_VISITS = 50_000_000  # the most node visits in one measurement
_NEGLIGIBLE = 0.01  # a margin under this share of the target is not worth narrowing


class TargetCheck:
    """A test of plans against a target spread and the floors of the groups.

    Its arrays hold one *level* for the spread, and then one for each group's share. `best` is the
    best plan at any cost. `ceiling` is that plan's spread, and `could_pass` says whether it meets
    every requirement.
    """

    def __init__(self, session: Session, target: float, best: list[int], clock: Clock):
        self.session = session
        self.clock = clock
        self.required = np.array([target, *session.goal.floors])
        payoff = session.network.payoff
        if session.simulator.engine.terms.seeds_count and not np.delete(payoff, best).any():
            # Everyone with a payoff is a seed, so there is nothing to simulate.
            best_levels = lower = np.append(payoff.sum(), np.ones(len(session.goal.floors)))
        else:
            best_levels, lower = self._measure(best, 0, may_stop_early=False)
        self.ceiling = float(best_levels[0])
        self.could_pass = bool((best_levels >= self.required * EXACTLY).all())
        # Near the ceiling no plan passes by a margin, and one as good as the best will do.
        self.required = np.minimum(self.required, np.where(lower > 0, lower, best_levels))

    def share(self, seeds: list[int], estimate: float) -> float:
        """Return the least ratio of a level's lower confidence bound to its requirement.

        The seeds pass if this is 1 or more. `estimate` is their spread on the RR sets that chose
        them.
        """
        _, lower = self._measure(seeds, estimate, may_stop_early=True)
        is_required = self.required > 0
        return float((lower[is_required] / self.required[is_required]).min(initial=np.inf))

    def _measure(
        self, seeds: list[int], estimate: float, may_stop_early: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Simulate the seeds, and return each level's mean and lower confidence bound.

        Runs are added while the verdict is in doubt, as it is where outcomes are rare. With
        `may_stop_early`, they stop as soon as the spread is clearly on the side of the target that
        `estimate` is on.
        """
        session = self.session
        required = self.required
        worlds = session.worlds("search")

        def is_clear(mean: float, error: float) -> bool:
            is_agreed = (mean > required[0]) == (estimate > required[0])
            return is_agreed and abs(mean - required[0]) > _CLEAR * error > 0

        quick = is_clear if may_stop_early and not any(session.goal.floors) else None
        while True:
            result = simulate(session, seeds, worlds, self.clock, quick)
            means, margins = self._levels(result)
            upper = np.maximum(means + margins, np.append(estimate, np.zeros(len(required) - 1)))
            width = np.maximum(margins, upper - means)
            in_doubt = (means - margins < required) & (width > _NEGLIGIBLE * required)
            must_stop = (
                worlds.size >= _MAX_RUNS_FACTOR * session.runs
                or _RUNS_GROWTH * result.reached.sum() > _MAX_VISITS
                or self.clock.late(CHECKING)
            )
            if must_stop or not in_doubt.any() or (upper < required).any():
                return means, means - margins
            worlds = worlds._replace(size=_RUNS_GROWTH * worlds.size)

    def _levels(self, result: Cascades) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean of each level, and the margin by which it must pass."""
        payoff = self.session.network.payoff
        goal = self.session.goal
        runs = len(result.totals)
        chance = result.reached / runs
        # A group's standard error is at most the sum of its members', whatever their correlation.
        means, errors = (
            goal.levels(np.bincount(goal.part, payoff * by_node, goal.parts), payoff)
            for by_node in (chance, np.sqrt(chance * (1 - chance) / runs))
        )
        errors[0] = np.nan_to_num(stderr(result.totals))
        return means, _MARGIN * errors
