"""The main loop of reverse influence sampling with a certificate.

Each round draws RR sets, finds a plan by greedy coverage, bounds the optimum from above, and checks
the plan on fresh draws. The loop stops once the gap is proved or a larger sample cannot help.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from ..common.clock import CHECKING, SOLVING, Clock
from ..common.notes import Note
from .outcome import BoundedPlan, Proof
from .proof.lower import LowerBound
from .proof.risk import Risk, RiskAllocation
from .proof.strata import Stratification
from .question.constraints import Constraints
from .question.objective import Objective
from .question.task import Task
from .search import stopping
from .search.checking import Checker, StoppingTarget
from .search.rounds import Round
from .search.sampler import Sampler
from .search.solve import SAFE_MARGIN, best_plan, floors_with_margin, whole_plan

# The most samples that are tried. Several criteria or floors make each round expensive.
_MOST_ROUNDS = 8
_MOST_WITH_SEVERAL_ROWS = 3


@dataclass(frozen=True)
class _RoundToCheck:
    """A round whose plan should be checked on fresh draws."""

    round: Round
    is_last: bool
    why: str  # the reason to give if its proof falls short


class Prover:
    """Finds and certifies plans under any of the given constraints, from one growing sample.

    Unless the sample is `shared` by several plans, it is trimmed to suit the one that is sought.
    """

    def __init__(self, task: Task, all_constraints: list[Constraints], shared: bool = False):
        self.task = task
        self.gap = task.precision.gap
        engine = task.simulator.engine
        stratification = Stratification.of(engine, task.goal, all_constraints)
        self.objective = Objective.of(task.goal, stratification.payoff_by_part(), engine.payoff)
        self.sampler = Sampler(task, stratification, self.objective, shared)
        self.checker = Checker(task, stratification)

    def prove(self, constraints: Constraints, risk: Risk, clock: Clock) -> Proof:
        """Return a plan and its certificate, once the gap is proved or more work cannot help."""
        risks = RiskAllocation.of(risk, len(self.sampler.samples))
        if self._is_trivial(constraints):
            return self._only_plan(constraints, risks)
        for current in self._rounds_to_check(constraints, risks, clock):
            proof = self._conclude(current, risks, clock)
            why = clock.limit_message if clock.late(SOLVING) else current.why
            if proof.is_within(self.gap) or clock.late(CHECKING):
                break
            del current  # it may be as large as the sample
        return proof.explained(self.gap, why)

    def bound(self, constraints: Constraints, risk: Risk, clock: Clock) -> BoundedPlan:
        """Return a plan and an upper bound, against which `check` can then certify any seeds."""
        risks = RiskAllocation.of(risk, len(self.sampler.samples))
        if self._is_trivial(constraints):
            return self._only_plan(constraints, risks).bounded
        current = next(self._rounds_to_check(constraints, risks, clock))
        if current.round.may_branch:
            current.round.branch(stopping.needed(current.round.estimate, self.gap))
        notes = []
        if not current.round.status.is_promising:
            notes.append(Note("loose-bound", f"The upper bound is not tight: {current.why}."))
        return replace(_bounded(current.round, risks), notes=notes)

    def check(
        self,
        seeds: list[int],
        bounded: BoundedPlan,
        clock: Clock,
        patience: float = StoppingTarget.patience,
    ) -> Proof:
        """Certify a seed set, which includes the hired nodes, against a known upper bound."""
        wanted = (1 - self.gap) * bounded.upper
        expected = self.checker.rough_estimate(seeds)
        # The upper bound is final, so a tighter lower bound would save no work on it.
        stopping_target = StoppingTarget(wanted, expected, patience, tightens_near_miss=False)
        checked = self.checker.check(seeds, bounded.risks.checks, stopping_target, clock)
        return Proof.of(seeds, checked, bounded, self.task, was_sought=False)

    def plan(self, constraints: Constraints, clock: Clock) -> tuple[list[int], float]:
        """Return a good plan and an estimate of what it achieves, with no proof."""
        if self._is_trivial(constraints):
            return constraints.copy().fill(constraints.affordable()), 0.0
        shortlist = self.sampler.first(constraints, clock)
        plan = best_plan(shortlist, [], clock, floors_with_margin(shortlist, SAFE_MARGIN))
        return whole_plan(shortlist, plan, constraints), self.objective.value(plan.shares)

    def _rounds_to_check(
        self, constraints: Constraints, risks: RiskAllocation, clock: Clock
    ) -> Iterator[_RoundToCheck]:
        """Plan and bound on ever larger samples, and yield the rounds that should be checked."""
        sampler = self.sampler
        left = _MOST_ROUNDS if self.objective.is_linear else _MOST_WITH_SEVERAL_ROWS
        sample = partial(sampler.first, constraints, clock)
        while True:
            found = Round(sample(), constraints, sampler, risks, clock)
            status = found.status
            limit = sampler.limit_met(clock)
            self.checker.has_giants |= sampler.has_giant_core
            if sampler.has_giant_core and status.is_too_loose_for_giant_core and not limit:
                sample = partial(
                    sampler.without_giant_core, constraints, clock
                )  # so this happens only once
                continue
            left -= 1
            is_last = bool(limit) or not left or not status.would_gain_from_more
            if is_last or status.is_promising:
                is_cut = not left and status.would_gain_from_more
                why = (
                    "the sample was grown as often as is allowed"
                    if is_cut
                    else status.shortfall_reason()
                )
                yield _RoundToCheck(found, is_last, limit or why)
                if found.was_overestimated(self.checker.estimate) and not sampler.limit_met(clock):
                    sample = partial(sampler.with_better_giant_core, constraints, clock)
                    left += 1
                    continue
            if is_last:
                return
            sample = partial(sampler.finer, constraints, status.next_slack, clock)
            del found  # it may be as large as the sample

    def _conclude(self, current: _RoundToCheck, risks: RiskAllocation, clock: Clock) -> Proof:
        """Check a round's plan on fresh draws. In the last round, branch to close the gap."""
        found = current.round
        branching = current.is_last and current.round.may_branch
        patience = StoppingTarget.patience if current.is_last else self.sampler.next_cost
        while True:
            upper = found.upper
            if branching:
                upper = min(upper, stopping.needed(found.estimate, self.gap))
            for seeds, expected in found.plans_to_check():
                stopping_target = StoppingTarget(
                    (1 - self.gap) * upper, expected, patience, not current.is_last
                )
                checked = self.checker.check(
                    found.constraints.hired + seeds, risks.checks, stopping_target, clock
                )
                if not checked.unmet:
                    break
            target = stopping.proving(checked.lower, self.gap)
            is_sound = not checked.unmet and not found.was_overestimated(self.checker.estimate)
            met_a_better_plan = branching and is_sound and found.branch(target)
            if not met_a_better_plan:  # each repeat gains a fixed share of the gap, so few are made
                return Proof.of(seeds, checked, _bounded(found, risks), self.task, was_sought=True)

    def _is_trivial(self, constraints: Constraints) -> bool:
        """Return whether every allowed plan achieves the same, so that no sample is needed."""
        return not self.sampler.samples or not (constraints.hired or len(constraints.affordable()))

    def _only_plan(self, constraints: Constraints, risks: RiskAllocation) -> Proof:
        """Return the proof for a trivial question, in which the sure payoff is also the optimum."""
        seeds = constraints.copy().fill(constraints.affordable())
        goal = self.task.goal
        most = goal.levels(self.checker.stratification.sure, self.task.simulator.engine.payoff)
        checked = LowerBound.of(goal, most)
        bounded = BoundedPlan(seeds, checked.lower, checked.lower, bool(checked.unmet), risks)
        return Proof.of(seeds, checked, bounded, self.task, was_sought=True)


def _bounded(found: Round, risks: RiskAllocation) -> BoundedPlan:
    """Return the plan and the upper bound of a round."""
    bound = found.tightener.bound
    return BoundedPlan(
        found.seeds(found.plan), found.estimate, bound.value, bound.refutes_floors, risks
    )
