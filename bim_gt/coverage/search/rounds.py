"""One round on one sample: the best plan found, and the bound lowered as far as is worth while."""

from collections.abc import Iterator

import numpy as np

from ...common.clock import Clock
from ..proof.risk import Claim
from ..question.market import Market
from . import stopping
from .growth import Growth
from .shortlist import Plan, Shortlist
from .solve import CAREFUL, best_plan, needs_of, rank, whole_plan
from .tightening import Tightener

_LUCK = 3  # standard deviations for each seed, by which its own sample may flatter a plan
_FLATTERY = 1.5  # times the sample's slack: a plan that falls so far short was flattered by a core
_BOLD = -2  # standard deviations over its floors, at which the first plan to be checked aims
_MOST_SEEDS_TO_BRANCH = 40  # with more, fixing a few of them changes too little
_WORTH_A_CHECK = 0.1  # of the gap: by how much a plan met in branching must be better


class Round:
    def __init__(
        self, shortlist: Shortlist, market: Market, growth: Growth, claim: Claim, clock: Clock
    ):
        self.shortlist, self.market, self.growth, self.clock = shortlist, market, growth, clock
        self.objective, self.gap = shortlist.objective, growth.precision.gap
        self.plan = best_plan(shortlist, [], clock, gap=self.gap)
        self.tightener = Tightener(shortlist, self.plan, claim, clock, self._comfortable)
        misses_floors = self._misses(self.objective.needs)
        if misses_floors:
            self.tightener.refute()
        if misses_floors or self.upper > self._comfortable:
            self._adopt(best_plan(shortlist, [self.tightener.favoured, self.plan.places], clock))
        standing = self.standing
        is_dropped = growth.has_core and standing.is_too_loose_for_a_core
        if not (misses_floors or standing.is_promising or is_dropped):
            self.tightener.in_circles(self._comfortable)

    @property
    def estimate(self) -> float:
        return self.objective.value(self.plan.shares)

    @property
    def upper(self) -> float:
        return self.tightener.bound.value

    @property
    def standing(self) -> stopping.Standing:
        slack = self.growth.slack(self.plan.shares)
        ceiling = self.estimate / (1 - slack) if self.estimate else self.tightener.of_plan
        is_lost = self.tightener.bound.refutes_floors or self._misses(
            needs_of(self.shortlist, -CAREFUL)
        )
        return stopping.Standing(
            self.gap, self.estimate, ceiling, self.upper, is_lost, self.growth.is_dear
        )

    @property
    def may_branch(self) -> bool:
        return len(self.plan.places) <= _MOST_SEEDS_TO_BRANCH and not self.standing.is_lost

    def was_flattered(self, fresh: float) -> bool:
        """Whether a fresh estimate of the plan shows that the core grants it too much."""
        slack = self.growth.slack(self.plan.shares)
        return self.growth.has_core and fresh < self.estimate * (1 - _FLATTERY * slack)

    def branch(self, target: float) -> bool:
        """Lower the bound toward the target. Whether that met a plan which is clearly better."""
        before = self.estimate
        if met := self.tightener.branch(target):
            self._adopt(met)
        return self.estimate > before * (1 + _WORTH_A_CHECK * self.gap)

    def seeds(self, plan: Plan) -> list[int]:
        return whole_plan(self.shortlist, plan, self.market)

    def offers(self) -> Iterator[tuple[list[int], float]]:
        """Seeds to check in turn, each with what they achieve unless flattered beyond belief.

        A plan that only just meets a floor may fail on fresh draws. A core may flatter any plan.
        """
        shortlist, plans = self.shortlist, [self.plan]
        if len(self.objective.floors):
            bold, careful = (
                best_plan(shortlist, [self.plan.places], self.clock, needs_of(shortlist, margin))
                for margin in (_BOLD, CAREFUL)
            )
            plans = [bold, self.plan, careful]
        for plan in {frozenset(each.places.tolist()): each for each in plans}.values():
            luck = _LUCK * np.sqrt(max(len(plan.places), 1) * plan.shares / shortlist.sizes)
            least = self.objective.value(np.maximum(plan.shares - luck, 0))
            yield self.seeds(plan), 0.0 if self.growth.has_core else least

    @property
    def _comfortable(self) -> float:
        return stopping.comfortable(self.estimate, self.gap)

    def _misses(self, needs: np.ndarray) -> bool:
        return rank(self.objective, needs, self.plan)[0] < 0

    def _adopt(self, other: Plan) -> None:
        """If it is better."""
        self.plan = max(
            self.plan, other, key=lambda p: rank(self.objective, self.objective.needs, p)
        )
