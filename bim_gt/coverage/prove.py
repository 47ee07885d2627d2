"""The main loop of reverse influence sampling with a certificate.

Each round chooses a plan on a sample of RR sets, draws fresh sets, and bounds how far any plan can
beat it on them. A round that fails adds its sets to the sample. The loop stops once the gap is
proved or a larger sample cannot help.

Groups, floors, blocking, small rivals and cascades that take off use the same bound with the empty
plan in place of ours. It bounds the optimum on the sample itself, and fresh draws check the plan.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..common.clock import CHECKING, SOLVING, Clock
from ..common.notes import Note
from .outcome import BoundedPlan, Proof
from .proof.lower import LowerBound
from .proof.paired import PairedSample
from .proof.risk import Risk, RiskAllocation
from .proof.strata import Stratification
from .question.constraints import Constraints, ReducedConstraints
from .question.objective import Objective
from .question.task import Task
from .search import stopping
from .search.checking import Checker, StoppingTarget
from .search.rounds import Round
from .search.sampler import Sampler
from .search.solve import SAFE_MARGIN, best_plan, floors_with_margin, whole_plan
from .search.trial import Design, Trial

# The most samples that are tried. Several criteria or floors make each round expensive.
_MOST_ROUNDS = 8
_MOST_WITH_SEVERAL_ROWS = 3
_GROWN_ENOUGH = "the sample was grown as often as is allowed"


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
        shares_worlds = any(sample.per_world > 1 for sample in self.sampler.samples)
        self._can_pair = engine.has_exact_sets and self.objective.is_linear and not shares_worlds
        self._first_slack = stopping.first_slack(self.gap, self.sampler.is_expensive)

    def prove(self, constraints: Constraints, risk: Risk, clock: Clock) -> Proof:
        """Return a plan and its certificate, once the gap is proved or more work cannot help."""
        if not self._is_trivial(constraints) and self._should_pair(constraints, clock):
            return self._paired(constraints, risk, clock)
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
        pair_under = constraints if self._can_pair and self.task.adopters else None
        return replace(_bounded(current.round, risks), notes=notes, pair_under=pair_under)

    def check(
        self,
        seeds: list[int],
        bounded: BoundedPlan,
        clock: Clock,
        patience: float = StoppingTarget.patience,
    ) -> Proof:
        """Certify a seed set, which includes the hired nodes, against a known upper bound."""
        constraints = bounded.pair_under
        # A paired bound takes the nodes that cost nothing to be in both plans.
        if constraints and {*seeds} >= {*ReducedConstraints.of(constraints).free}:
            proof = self._paired(constraints, bounded.risks.checks, clock, seeds)
            return replace(proof, seeds=seeds, notes=[], bounded=bounded)
        wanted = (1 - self.gap) * bounded.upper
        expected = self.checker.rough_estimate(seeds)
        stopping_target = StoppingTarget(wanted, expected, patience)
        checked = self.checker.check(seeds, bounded.risks.checks, stopping_target, clock)
        return Proof.of(seeds, checked, bounded, self.task, was_sought=False)

    def plan(self, constraints: Constraints, clock: Clock) -> tuple[list[int], float]:
        """Return a good plan and an estimate of what it achieves, with no proof."""
        if self._is_trivial(constraints):
            return constraints.copy().fill(constraints.affordable()), 0.0
        shortlist = self.sampler.to_bound(constraints, self._first_slack, clock)
        plan = best_plan(shortlist, [], clock, floors_with_margin(shortlist, SAFE_MARGIN))
        return whole_plan(shortlist, plan, constraints), self.objective.value(plan.shares)

    def _should_pair(self, constraints: Constraints, clock: Clock) -> bool:
        """Return whether to compare the best plan with ours, rather than with the empty plan.

        A fresh set in a giant component must be searched until it meets the plan, which costs more
        than a check by forward cascades. But only pairing measures what a plan adds to adopters.
        """
        if not self._can_pair:
            return False
        return bool(self.task.adopters) or not self.sampler.finds_giant_core(constraints, clock)

    def _paired(
        self, constraints: Constraints, risk: Risk, clock: Clock, given: list[int] | None = None
    ) -> Proof:
        """Choose a plan on the sample and try it on fresh sets, until one passes or none can.

        The sets of a failed trial join the sample. `given` seeds are tried in place of the plan.
        """
        sampler = self.sampler
        design = None
        starts: list[list[int]] = []
        proofs = []
        for left in reversed(range(_MOST_ROUNDS)):
            shortlist = sampler.to_choose(constraints, clock)
            plan = best_plan(shortlist, [*map(shortlist.positions, starts)], clock, gap=self.gap)
            seeds = whole_plan(shortlist, plan, constraints)
            design = design or Design.first(sampler, shortlist, plan)
            del shortlist  # it may be as large as the sample
            tried = constraints.hired + seeds if given is None else given
            trial = self._trial(tried, design, constraints, risk, clock, given is not None)
            why = trial.limit_met() or trial.why_futile() or (None if left else _GROWN_ENOUGH)
            is_misled = not trial.passes and trial.doubts_giant_core and not trial.limit_met()
            if not is_misled:
                trial.tighten(is_last=bool(why))
            proof = _proof_of(trial, seeds, constraints, risk)
            proofs.append((trial.certificate.ratio, left, proof))
            if trial.passes or (why and not is_misled):
                break
            if is_misled:
                sampler.discard_giant_core(trial.shows_overestimate(plan))
            else:
                design = self._grown_after(trial)
            starts = trial.suggestions()
            del trial
        why = clock.limit_message if clock.late(SOLVING) else why or _GROWN_ENOUGH
        return max(proofs)[-1].explained(self.gap, why)

    def _grown_after(self, trial: Trial) -> Design:
        """Let a failed trial's sets join the sample, and return the design of the next trial."""
        # A sample that other plans share slows them all, so it grows only for a reason.
        if trial.shows_better_plan or not self.sampler.shared:
            self.sampler.join(trial.paired.samples)
        return trial.next_design()

    def _trial(
        self,
        seeds: list[int],
        design: Design,
        constraints: Constraints,
        risk: Risk,
        clock: Clock,
        is_given: bool,
    ) -> Trial:
        """Try the seeds on sets that nothing has used, with a share of the risk of their own."""
        own = risk.take(stopping.OF_THE_RISK)
        sizes, rates = design.sizes_and_rates(self.objective.total, own.left)
        paired = PairedSample(
            self.task, self.checker.stratification, self.objective, seeds,
            self.checker.fresh_streams(), own, sizes, rates,
        )  # fmt: skip
        return Trial(paired, design, constraints, self.sampler, clock, is_given)

    def _rounds_to_check(
        self, constraints: Constraints, risks: RiskAllocation, clock: Clock
    ) -> Iterator[_RoundToCheck]:
        """Plan and bound on ever larger samples, and yield the rounds that should be checked."""
        sampler = self.sampler
        left = _MOST_ROUNDS if self.objective.is_linear else _MOST_WITH_SEVERAL_ROWS
        slack = self._first_slack
        while True:
            found = Round(
                sampler.to_bound(constraints, slack, clock), constraints, sampler, risks, clock
            )
            status = found.status
            limit = sampler.limit_met(clock)
            if sampler.has_giant_core and status.is_too_loose_for_giant_core and not limit:
                sampler.discard_giant_core(try_another=False)
                continue
            left -= 1
            is_last = bool(limit) or not left or not status.would_gain_from_more
            if is_last or status.is_promising:
                is_cut = not left and status.would_gain_from_more
                why = _GROWN_ENOUGH if is_cut else status.shortfall_reason()
                yield _RoundToCheck(found, is_last, limit or why)
                if found.was_overestimated(self.checker.estimate) and not sampler.limit_met(clock):
                    sampler.discard_giant_core(try_another=True)
                    left += 1
                    continue
            if is_last:
                return
            slack = status.next_slack
            del found  # it may be as large as the sample

    def _conclude(self, current: _RoundToCheck, risks: RiskAllocation, clock: Clock) -> Proof:
        """Check a round's plan on fresh draws. In the last round, branch to close the gap."""
        found = current.round
        branching = current.is_last and current.round.may_branch
        while True:
            upper = found.upper
            if branching:
                upper = min(upper, stopping.needed(found.estimate, self.gap))
            for seeds, expected in found.plans_to_check():
                stopping_target = StoppingTarget((1 - self.gap) * upper, expected)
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


def _proof_of(trial: Trial, seeds: list[int], constraints: Constraints, risk: Risk) -> Proof:
    """Return what a trial proves. Any later check is paired too, and takes from this risk."""
    found = trial.certificate
    risks = RiskAllocation([], risk)
    bounded = BoundedPlan(
        seeds, trial.estimate, found.upper_bound, False, risks, pair_under=constraints
    )
    return Proof(seeds, found, None, [], bounded)


def _bounded(found: Round, risks: RiskAllocation) -> BoundedPlan:
    """Return the plan and the upper bound of a round."""
    bound = found.tightener.bound
    return BoundedPlan(
        found.seeds(found.plan), found.estimate, bound.value, bound.refutes_floors, risks
    )
