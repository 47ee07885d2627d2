"""The paired certificate: how far any plan can beat a given one (certificate.md, step 3).

The plan is fixed first, and RR sets are then drawn afresh. The best plan covers mostly the same
sets, so the difference between the two is known far more precisely than either. If the plan's
spread is at least L and no plan beats it by more than R, it achieves L / (L + R) of the best.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...common.streams import Streams
from ..question.objective import Objective
from ..question.precision import Certificate
from ..question.task import Task
from .coverage_problem import CoverageProblem
from .inequalities import chance_at_least, chance_at_most, discount, upper_confidence_line
from .lower import certain_levels
from .risk import Risk
from .sample import Sample
from .strata import Stratification
from .upper import Lines

# The share of the risk for R. The bounds on the plan's own spread need little precision.
FOR_THE_DIFFERENCE = 0.8
# The stakes of the planned rate and of its doublings, which suit a sample that a limit cuts short.
_STAKES = np.array([0.9, 0.02, 0.02, 0.02, 0.02, 0.02])


class PairedSample:
    """Fresh RR sets for one plan, whose `seeds` include those already hired.

    Everything that the bounds depend on is fixed here, before any set is drawn: the plan, the risk,
    and each stratum's size and rate. The objective must be a single total with no floors.
    """

    def __init__(
        self,
        task: Task,
        stratification: Stratification,
        objective: Objective,
        seeds: Sequence[int],
        streams: Streams,
        risk: Risk,
        sizes: np.ndarray,
        rates: np.ndarray,
    ):
        if not (task.simulator.engine.has_exact_sets and objective.is_linear):
            raise ValueError("only a spread that equals coverage can be paired")
        self.task = task
        self.objective = objective
        self.seeds = list(seeds)
        self.samples = [
            Sample(task.simulator, streams.key(f"sets {index}"), stratum.roots)
            for index, stratum in enumerate(stratification.strata)
        ]
        self._sizes = sizes
        self._rates = rates
        strata = len(self.samples)
        self._for_difference = risk.take(FOR_THE_DIFFERENCE).spend() / strata
        # For each of the lower bound, the upper bound, and the gain over any adopters.
        self.for_spread = risk.spend() / strata / (3 if task.adopters else 2)

    def draw(self, listed: np.ndarray, cuts: bool, done: Callable[[], object]) -> None:
        """Draw the sets, storing only the seeds and the `listed` nodes, or stop once `done()`.

        A set is cut short only after it has met the plan, so it counts for neither side. That is
        at the first adopter if there are any, and otherwise, if `cuts` is true, at several seeds.
        """
        listed = listed.copy()
        listed[self.seeds] = True
        for sample, size in zip(self.samples, self._sizes, strict=True):
            if self.task.adopters:
                sample.grow(int(size), listed, self.task.adopters, done, quorum=1)
            else:
                sample.grow(int(size), listed, self.seeds if cuts else (), done)

    def lines(self, shares: np.ndarray, least: np.ndarray) -> Lines:
        """Return lines that add a bound on any plan's advantage to the plan's lower bounds.

        The plan covers `shares` of the sets, and `least` are the lower bounds on its true shares.
        """
        found = []
        for sample, planned, rate in zip(self.samples, self._sizes, self._rates, strict=True):
            doublings = min(round(math.log(planned / sample.size, 4)), len(_STAKES) - 1)
            chosen = rate * 2**doublings
            bets = np.array([chosen]), _STAKES[[doublings]]
            line = upper_confidence_line(0.0, sample.size, self._for_difference, bets)
            found.append((*line, discount(chosen)))
        slope, intercept, discounts = np.array(found).T.copy()
        return Lines(slope, intercept + least - slope * shares, discounts)


class Comparison:
    """The bounds that a paired sample gives, once it is drawn and made into a coverage problem."""

    def __init__(self, paired: PairedSample, problem: CoverageProblem):
        task = paired.task
        engine = task.simulator.engine
        objective = paired.objective
        hired = problem.reduced.constraints.hired
        positions = problem.position_of[np.setdiff1d(paired.seeds, hired).astype(np.int64)]
        if (
            problem.samples != paired.samples
            or (positions < 0).any()
            or set(hired) - {*paired.seeds}
        ):
            raise ValueError("the coverage problem must show all of the plan on its fresh sets")
        self.positions = positions.astype(np.uint32)
        # By stratum: the share of the sets that the plan covers, and that its adopters do not.
        self.shares = problem.granted() + problem.instance.covered(self.positions) / problem.sizes
        self.gained = self.shares.copy()
        if task.adopters:
            self.gained -= [sample.stubs for sample in paired.samples] / problem.sizes

        def bounds(bound: Callable[[float, int, float], float], shares: np.ndarray) -> np.ndarray:
            each = zip(np.clip(shares, 0, 1), problem.sizes, strict=True)
            return np.array([bound(q, int(n), paired.for_spread) for q, n in each])

        def certain(seeds: Sequence[int]) -> float:
            return float(certain_levels(engine, task.goal, np.array(seeds, np.int64))[0])

        least = bounds(chance_at_least, self.shares)
        self.lines = paired.lines(self.shares, least)
        self._task = task
        self._from_sets = objective.value(least)
        self._everything = objective.value(np.ones(len(least)))
        self._hires_everyone = len(positions) == len(problem.reduced.affordable)
        self._lower = certain(paired.seeds)
        self._upper = self._lower
        if not engine.certain:
            self._lower = max(self._lower, self._from_sets)
            self._upper = objective.value(bounds(chance_at_most, self.shares))
        # L: a lower bound on the plan's spread, or on what it adds to that of the adopters.
        self.achieved = self._lower
        if task.adopters and engine.certain:
            self.achieved -= certain(task.adopters)
        elif task.adopters:
            self.achieved = float(objective.total @ bounds(chance_at_least, self.gained))

    def value_for(self, difference: float) -> float:
        """Return the value at which an `UpperBound` on `lines` proves R to be this difference."""
        return self._from_sets + difference

    def certificate(self, value: float) -> Certificate:
        """Return the certificate, given the value of an `UpperBound` on `lines`."""
        difference = max(min(value - self._from_sets, self._everything - self._lower), 0)
        if self._hires_everyone:  # no plan is worse for having more seeds
            difference = 0
        ratio = self.achieved / (self.achieved + difference) if difference else 1.0
        upper = max(min(self._upper + difference, self._everything), self._lower)
        task = self._task
        return Certificate(
            self._lower, upper, ratio, task.precision.confidence, of_gain=bool(task.adopters)
        )
