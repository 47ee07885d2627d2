"""One round of the main loop: the best plan on one sample, and an upper bound on all plans.

*Slack* is the share of an upper confidence bound that is due to sampling error. A *floor* is the
least share of a group that a plan must reach. The *giant core* is the set of nodes that nearly all
large reverse-reachable (RR) sets share. A set that meets it is cut short and counted as covered,
which saves time but can overestimate a plan.
"""

from collections.abc import Iterator

import numpy as np

from ...common.clock import Clock
from ..proof.risk import RiskAllocation
from ..proof.upper import Lines
from ..question.constraints import Constraints
from . import stopping
from .sampler import Sampler
from .shortlist import Plan, Shortlist
from .solve import SAFE_MARGIN, best_plan, floors_with_margin, rank, whole_plan
from .tightening import Tightener

# Tangents are taken at no higher share. Near 1 they are flat and count a stratum as all covered,
# so they could not show that floors are out of reach.
_SLOPING = 0.9


class Round:
    """The plan and the upper bound for one sample. Constructing a round computes both.

    The bound is lowered only as far as the gap needs: by the LP, and then by clusters.
    """

    def __init__(
        self,
        shortlist: Shortlist,
        constraints: Constraints,
        sampler: Sampler,
        risks: RiskAllocation,
        clock: Clock,
    ):
        self.shortlist = shortlist
        self.constraints = constraints
        self.sampler = sampler
        self.clock = clock
        self.objective = shortlist.objective
        self.gap = sampler.precision.gap
        self.plan = best_plan(shortlist, [], clock, gap=self.gap)
        near = np.minimum(self.plan.shares, 1 if self.objective.is_linear else _SLOPING)
        lines = Lines.unpaired(shortlist.problem, risks, near)
        self.tightener = Tightener(shortlist, self.plan, lines, clock, self._target_upper)
        misses_floors = self._misses(self.objective.required)
        if misses_floors:
            self.tightener.refute()
        if misses_floors or self.upper > self._target_upper:
            self._adopt(best_plan(shortlist, [self.tightener.favoured, self.plan.positions], clock))
        status = self.status
        will_redraw = sampler.has_giant_core and status.is_too_loose_for_giant_core
        if not (misses_floors or status.is_promising or will_redraw):
            self.tightener.in_clusters(self._target_upper)

    @property
    def estimate(self) -> float:
        """What the plan achieves on the sample that chose it."""
        return self.objective.value(self.plan.shares)

    @property
    def upper(self) -> float:
        """The present upper confidence bound on all plans."""
        return self.tightener.bound.value

    @property
    def status(self) -> stopping.GapStatus:
        """The plan's estimate and the upper bounds, from which the search decides its next step."""
        slack = self.sampler.slack(self.plan.shares)
        plan_upper = self.estimate / (1 - slack) if self.estimate else self.tightener.plan_upper
        # Either no plan meets the floors, or this one misses them by more than chance explains.
        is_infeasible = self.tightener.bound.refutes_floors or self._misses(
            floors_with_margin(self.shortlist, -SAFE_MARGIN)
        )
        return stopping.GapStatus(
            gap=self.gap,
            estimate=self.estimate,
            plan_upper=plan_upper,
            upper=self.upper,
            is_infeasible=is_infeasible,
            is_expensive=self.sampler.is_expensive,
        )

    @property
    def may_branch(self) -> bool:
        """Whether branch and bound could help: the plan is small and may meet its floors."""
        return (
            len(self.plan.positions) <= stopping.MOST_SEEDS_TO_BRANCH
            and not self.status.is_infeasible
        )

    def was_overestimated(self, fresh: float) -> bool:
        """Return whether a fresh estimate shows that the giant core made the plan look too good."""
        return self.sampler.has_giant_core and fresh < self.estimate * (
            1 - stopping.OF_THE_REST * self.gap
        )

    def branch(self, target: float) -> bool:
        """Lower the bound toward the target, and return whether a clearly better plan was found."""
        before = self.estimate
        if found := self.tightener.branch(target):
            self._adopt(found)
        return self.estimate > before * (1 + stopping.FINEST_SLACK * self.gap)

    def seeds(self, plan: Plan) -> list[int]:
        """Return the nodes to hire for a plan, with any leftover budget spent."""
        return whole_plan(self.shortlist, plan, self.constraints)

    def plans_to_check(self) -> Iterator[tuple[list[int], float]]:
        """Yield seed sets to check in turn, each with a cautious estimate of what it achieves.

        A plan that only just meets a floor may fail on fresh draws, so a second plan meets the
        floors by a margin. A giant core can overestimate any plan, so the estimate is then 0.
        """
        shortlist = self.shortlist
        plans = [self.plan]
        if len(self.objective.floors):
            raised = floors_with_margin(shortlist, SAFE_MARGIN)
            plans.append(best_plan(shortlist, [self.plan.positions], self.clock, raised))
        for plan in {frozenset(each.positions.tolist()): each for each in plans}.values():
            bias = SAFE_MARGIN * np.sqrt(
                max(len(plan.positions), 1) * plan.shares / shortlist.sizes
            )
            least = self.objective.value(np.maximum(plan.shares - bias, 0))
            yield self.seeds(plan), 0.0 if self.sampler.has_giant_core else least

    @property
    def _target_upper(self) -> float:
        """The upper bound at which tightening stops, since it is low enough to prove the gap."""
        return stopping.target_upper(self.estimate, self.gap)

    def _misses(self, required: np.ndarray) -> bool:
        """Return whether the plan is under any of these floors on the sample."""
        return rank(self.objective, required, self.plan)[0] < 0

    def _adopt(self, other: Plan) -> None:
        """Replace the current plan if the other ranks higher on the sample."""
        self.plan = max(
            self.plan, other, key=lambda p: rank(self.objective, self.objective.required, p)
        )
