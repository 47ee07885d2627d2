"""The loop: sample, plan, bound, check; then stop, or grow the sample and go round again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from ..common.clock import CHECKING, SOLVING, Clock
from ..common.notes import Note
from .outcome import Bounded, Proof
from .proof.lower import Verdict
from .proof.risk import Claim, Risk
from .proof.strata import Strata
from .question.market import Market
from .question.objective import Objective
from .question.task import Task
from .search import stopping
from .search.checking import Checker, Hope
from .search.growth import Growth
from .search.rounds import Round
from .search.solve import CAREFUL, best_plan, needs_of, whole_plan

# Several rows make each round dear.
_MOST_ROUNDS, _MOST_WITH_SEVERAL_ROWS = 8, 3


@dataclass(frozen=True)
class _Turn:
    """A round that is worth checking."""

    round: Round
    is_last: bool
    why: str  # what to blame, should its proof fall short


class Prover:
    """One sample, for plans within these markets. Unless `shared`, it is cut to suit one plan."""

    def __init__(self, task: Task, markets: list[Market], shared: bool = False):
        self.task, self.gap = task, task.precision.gap
        engine = task.simulator.engine
        strata = Strata.of(engine, task.goal, markets)
        self.objective = Objective.of(task.goal, strata.payoff_by_part(), engine.payoff)
        self.growth, self.checker = (
            Growth(task, strata, self.objective, shared),
            Checker(task, strata),
        )

    def prove(self, market: Market, risk: Risk, clock: Clock) -> Proof:
        """A plan and its certificate. It stops once the gap is proved, or when more cannot help."""
        claim = Claim.of(risk, len(self.growth.samples))
        if self._is_trivial(market):
            return self._only_plan(market, claim)
        for turn in self._turns(market, claim, clock):
            proof = self._conclude(turn, claim, clock)
            why = clock.excuse if clock.late(SOLVING) else turn.why
            if proof.is_within(self.gap) or clock.late(CHECKING):
                break
            del turn  # it may be as large as the sample
        return proof.explained(self.gap, why)

    def bound(self, market: Market, risk: Risk, clock: Clock) -> Bounded:
        """A plan and an upper bound, under which `check` can then certify any seeds."""
        claim = Claim.of(risk, len(self.growth.samples))
        if self._is_trivial(market):
            return self._only_plan(market, claim).bounded
        turn = next(self._turns(market, claim, clock))
        if turn.round.may_branch:
            turn.round.branch(stopping.needed(turn.round.estimate, self.gap))
        notes = []
        if not turn.round.standing.is_promising:
            notes.append(Note("loose-bound", f"The upper bound is not tight: {turn.why}."))
        return replace(_bounded(turn.round, claim), notes=notes)

    def check(
        self, seeds: list[int], bounded: Bounded, clock: Clock, patience: float = Hope.patience
    ) -> Proof:
        """For a whole seed set, the hired among it."""
        wanted, expected = (1 - self.gap) * bounded.upper, self.checker.first_look(seeds)
        hope = Hope(wanted, expected, patience, minds_a_near_miss=False)  # nothing is to be spared
        verdict = self.checker.check(seeds, bounded.claim.checks, hope, clock)
        return Proof.of(seeds, verdict, bounded, self.task, was_sought=False)

    def plan(self, market: Market, clock: Clock) -> tuple[list[int], float]:
        """A good plan and about what it achieves, with no proof."""
        if self._is_trivial(market):
            return market.copy().fill(market.affordable()), 0.0
        shortlist = self.growth.first(market, clock)
        plan = best_plan(shortlist, [], clock, needs_of(shortlist, CAREFUL))
        return whole_plan(shortlist, plan, market), self.objective.value(plan.shares)

    def _turns(self, market: Market, claim: Claim, clock: Clock) -> Iterator[_Turn]:
        """Sample, plan and bound, on ever larger samples. It ends with one that `is_last`."""
        growth = self.growth
        left = _MOST_ROUNDS if self.objective.is_linear else _MOST_WITH_SEVERAL_ROWS
        sample = partial(growth.first, market, clock)
        while True:
            found = Round(sample(), market, growth, claim, clock)
            standing, limit = found.standing, growth.limit_met(clock)
            self.checker.has_giants |= growth.has_core
            if growth.has_core and standing.is_too_loose_for_a_core and not limit:
                sample = partial(growth.without_core, market, clock)  # so this happens only once
                continue
            left -= 1
            is_last = bool(limit) or not left or not standing.would_gain_from_more
            if is_last or standing.is_promising:
                is_cut = not left and standing.would_gain_from_more
                why = "the sample was grown as often as is allowed" if is_cut else standing.blame()
                yield _Turn(found, is_last, limit or why)
                if found.was_flattered(self.checker.estimate) and not growth.limit_met(clock):
                    sample, left = partial(growth.with_better_core, market, clock), left + 1
                    continue
            if is_last:
                return
            sample = partial(growth.finer, market, standing.next_slack, clock)
            del found  # it may be as large as the sample

    def _conclude(self, turn: _Turn, claim: Claim, clock: Clock) -> Proof:
        """Check the plan on fresh draws. On the last sample, branch for what is still lacking."""
        found, branching = turn.round, turn.is_last and turn.round.may_branch
        patience = Hope.patience if turn.is_last else self.growth.next_cost
        while True:
            upper = found.upper
            if branching:
                upper = min(upper, stopping.needed(found.estimate, self.gap))
            for seeds, expected in found.offers():
                hope = Hope((1 - self.gap) * upper, expected, patience, not turn.is_last)
                verdict = self.checker.check(found.market.hired + seeds, claim.checks, hope, clock)
                if not verdict.unmet:
                    break
            target = stopping.proving(verdict.lower, self.gap)
            is_sound = not verdict.unmet and not found.was_flattered(self.checker.estimate)
            met_a_better_plan = branching and is_sound and found.branch(target)
            if not met_a_better_plan:  # each repeat gains a fixed share of the gap, so few are made
                return Proof.of(seeds, verdict, _bounded(found, claim), self.task, was_sought=True)

    def _is_trivial(self, market: Market) -> bool:
        return not self.growth.samples or not (market.hired or len(market.affordable()))

    def _only_plan(self, market: Market, claim: Claim) -> Proof:
        """Where no choice changes anything, what is sure is also the most that there is."""
        seeds, goal = market.copy().fill(market.affordable()), self.task.goal
        most = goal.levels(self.checker.strata.sure, self.task.simulator.engine.payoff)
        verdict = Verdict.of(goal, most)
        bounded = Bounded(seeds, verdict.lower, verdict.lower, bool(verdict.unmet), claim)
        return Proof.of(seeds, verdict, bounded, self.task, was_sought=True)


def _bounded(found: Round, claim: Claim) -> Bounded:
    bound = found.tightener.bound
    return Bounded(
        found.seeds(found.plan), found.estimate, bound.value, bound.refutes_floors, claim
    )
