"""The lowering of the upper bound: by the LP's dual, then by clusters, then by branch and bound."""

from dataclasses import dataclass

import numpy as np

from ...common.clock import SOLVING, Clock
from ..proof.upper import Case, Effort, Lines, Solution, UpperBound
from .multipliers import MultiplierSearch
from .shortlist import Plan, Shortlist, bytes_of

_ITERATIONS = 100  # steps of one descent, of the LP's bound or of the cluster bound
_TURN_ITERATIONS = 12  # steps of descent after each move of the multipliers
_IDLE_TURNS = 6  # the search ends after this many moves in a row that gain less than `_CLOSED`
_WARM_PACE = 0.3  # a descent that continues another takes steps this much shorter
_FLOORS_ALONE = 1e4  # the floors' weight beside the criteria, to prove that no plan meets them
_CLOSED = 1.0005  # a bound within this factor of the plan cannot usefully fall
_BRANCH_STEP = 0.012  # each search takes this share off the bound, for about twice the work
_BRANCH_WORK = 24_000_000_000  # steps of branch and bound: about half a minute
_WITH_SEVERAL_ROWS = 8  # divides that work, as branching with fixed multipliers gains little
_SPLITS = 12  # the most splits into cases, each of which costs two searches for multipliers
_SPLIT_BYTES = 1 << 30  # the splits times the sample's bytes stay under this


@dataclass(frozen=True)
class _Descent:
    """A state of the multiplier search, with the result of its descent."""

    state: MultiplierSearch
    solution: Solution


class Tightener:
    """Decides the multipliers and the work with which an `UpperBound` is lowered.

    Constructing it runs the LP's descent, which stops early if the bound falls to `enough`.
    """

    def __init__(self, shortlist: Shortlist, plan: Plan, lines: Lines, clock: Clock, enough: float):
        self.shortlist = shortlist
        self.plan = plan
        self.clock = clock
        objective = shortlist.objective
        self.bound = UpperBound(shortlist.problem, objective, lines, plan.positions)
        # The upper confidence bound on this plan alone. No bound on all plans can be lower.
        self.plan_upper = objective.value(self.bound.upper_shares(plan.shares))
        first = MultiplierSearch.first(shortlist, self.plan_upper or 1, self.bound.capped)
        effort = (1, _ITERATIONS) if objective.is_linear else (_WARM_PACE, _TURN_ITERATIONS)
        self._best = self._search(self._descend(first, enough, *effort), enough)

    @property
    def favoured(self) -> np.ndarray:
        """The positions of the nodes that the LP's solution takes more than half of, best first."""
        share = self._best.solution.share
        return np.argsort(-share, kind="stable")[: np.count_nonzero(share > 0.5)]

    def refute(self) -> None:
        """Search for multipliers on the floors that prove that no plan meets them all."""
        weight = _FLOORS_ALONE * (self.plan_upper or 1)
        under_zero = -1
        first = MultiplierSearch.first(self.shortlist, weight, self.bound.capped)
        self._search(self._descend(first, under_zero), under_zero, centred=True)

    def in_clusters(self, enough: float) -> None:
        """Lower the bound toward `enough` by trying every subset of small clusters of nodes."""
        enough = max(enough, self.plan_upper * _CLOSED**2)
        if self._return_to_best(enough):
            toward = self.bound.lagrangian(self._best.state.multipliers, self.plan.shares)
            self.bound.in_clusters(Effort(toward, enough, _ITERATIONS, self._seconds))

    def branch(self, target: float, work: int | None = None) -> Plan | None:
        """Lower the bound toward the target by branch and bound, with a fixed amount of work.

        It goes in steps, so that it gains something even if it fails. Given a limit on the `work`,
        it goes straight for the target. Return a plan that was found on the way, or None.
        """
        is_linear = self.shortlist.objective.is_linear
        if not is_linear:
            self._split(target)
        if not self._return_to_best(target):
            return None
        most = _BRANCH_WORK if is_linear else _BRANCH_WORK // _WITH_SEVERAL_ROWS
        step = self.bound.value * (1 if work else _BRANCH_STEP)
        positions = self.bound.branch(target, step, min(work or most, most), self._seconds)
        return self.shortlist.cover(positions) if len(positions) else None

    @property
    def _seconds(self) -> float:
        return self.clock.left(SOLVING)

    def _split(self, target: float) -> None:
        """Branch on how many seeds serve a stratum, as the LP can give a small group 1.2 seeds."""
        samples = self.shortlist.samples
        cases = self.bound.cases
        if len(cases) > 1:
            return
        served = np.argmax([s.holding[self.shortlist.nodes] / s.size for s in samples], axis=0)
        found: dict[Case, _Descent] = {self.bound.capped: self._best}
        for _ in range(min(_SPLITS, _SPLIT_BYTES // bytes_of(samples))):
            worst = max(cases, key=cases.__getitem__)
            counts = np.bincount(served, found[worst].solution.share, len(samples))
            splits = worst[len(self.bound.capped) :]
            already_split = [served[abs(limit.usage).argmax()] for limit in splits]
            counts[already_split] = 0
            doubt = np.minimum(counts % 1, -counts % 1)
            if cases[worst] <= target or not doubt.any() or self._seconds <= 0:
                return
            which = (doubt / (counts + 1) ** 2).argmax()
            for side in self.bound.split(worst, served == which, int(counts[which])):
                first = found[worst].state.under(side)
                found[side] = self._search(self._descend(first, target), target)

    def _search(self, found: _Descent, enough: float, centred: bool = False) -> _Descent:
        """Move the multipliers and descend in turn, and return the lowest bound found.

        If `centred`, the floors' multipliers move only relative to one another.
        """
        objective = self.shortlist.objective
        best = found
        idle = 0
        while idle < _IDLE_TURNS and best.solution.bound > enough and self._seconds > 0:
            multipliers = found.state.multipliers
            _, share, upper_shares = found.solution
            values = objective.criteria.at(upper_shares)
            lacking = 1 - objective.floors.at(upper_shares) / objective.required
            if centred:
                lacking -= np.average(lacking, weights=multipliers.on_floors * objective.required)
            moved = found.state.moved(
                np.r_[multipliers.on_criteria @ values - values, lacking], share
            )
            if not moved.last.any():
                break
            found = self._descend(moved, enough)
            lowest = best.solution.bound
            least_gain = max(abs(lowest), self.plan_upper) * (_CLOSED - 1)
            idle = 0 if lowest - found.solution.bound > least_gain else idle + 1
            best = min(best, found, key=lambda each: each.solution.bound)
        return best

    def _return_to_best(self, enough: float) -> bool:
        """Restore the relaxation that gave the lowest bound, and return True.

        Return False instead if the bound is already low enough or the time is up.
        """
        if self.bound.value <= enough or self._seconds <= 0:
            return False
        self._descend(self._best.state, enough)
        return True

    def _descend(
        self,
        state: MultiplierSearch,
        enough: float,
        pace: float = _WARM_PACE,
        iterations: int = _TURN_ITERATIONS,
    ) -> _Descent:
        """Run one descent with the multipliers of this state."""
        multipliers = state.multipliers
        toward = self.bound.lagrangian(multipliers, self.plan.shares)
        if multipliers.case != self.bound.capped:  # the plan may not be in it
            toward = min(toward, enough)
        closed = toward + (_CLOSED - 1) * self.plan_upper
        effort = Effort(toward, max(enough, closed), iterations, self._seconds, pace)
        return _Descent(state, self.bound.descend(multipliers, effort))
