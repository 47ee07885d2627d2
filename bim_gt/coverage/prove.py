"""From a market to a plan that is proved near the best possible."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..clock import CHECKING, SOLVING, Clock
from ..engines.simulator import Simulator
from ..errors import quoted
from ..streams import Streams
from . import stopping
from .growth import Growth
from .lower import Checker, Verdict
from .market import Market
from .objective import Goal
from .precision import Certificate, Precision
from .shortlist import Plan, Shortlist
from .solve import best_plan, rank, spend_the_rest
from .stopping import Standing
from .strata import Strata
from .upper import MOST_SEEDS_TO_BRANCH, UpperBound

_LUCK = 3  # standard deviations for each seed, by which its own sample may flatter a plan
_BOLD, CAREFUL = -2, 3  # standard deviations over its floors at which a plan aims, in turn
# Of sampling, solving and checking, by whether there is just one row. Several make each turn dear.
_MOST_TURNS = {True: 8, False: 2}
_JUST_UNDER = 1 - 1e-9


@dataclass(frozen=True)
class Task:
    """All that a proof needs but a market."""

    simulator: Simulator
    streams: Streams
    goal: Goal
    precision: Precision


@dataclass(frozen=True)
class Proof:
    seeds: list[int]  # beyond those already hired
    certificate: Certificate | None  # None where the plan may miss a floor
    notes: list[str]
    upper: float  # under 0 where no plan meets the floors
    estimate: float = 0.0
    floors: str | None = None  # "met", "impossible" or "not found", where there are any


class Prover:
    """One sample, which serves these markets. Their certificates hold together."""

    def __init__(self, task: Task, markets: list[Market], shared: bool = False, claims: int = 1):
        self.task, self.gap = task, task.precision.gap
        self.risk = task.precision.risk(claims)
        simulator, streams, engine = task.simulator, task.streams, task.simulator.engine
        strata = Strata.of(engine, task.goal.part, markets)
        self.checker = Checker(simulator, streams, task.goal, strata, self.gap)
        self.objective = self.checker.objective
        self.growth = Growth(simulator, streams, strata, self.objective, task.precision, shared)

    def plan(self, market: Market, clock: Clock) -> tuple[list[int], float]:
        """A good plan and about what it achieves, with no proof."""
        if self._is_trivial(market):
            return market.copy().fill(market.affordable()), 0.0
        shortlist = self.growth.shortlist(market, self.risk, clock)
        plan = best_plan(shortlist, [], clock, needs_of(shortlist, CAREFUL))
        return self._seeds(shortlist, plan, market), self.objective.value(plan.shares)

    def certify(self, seeds: list[int], market: Market, clock: Clock) -> Proof:
        """For a whole seed set, which must not have been chosen on this prover's draws."""
        best = self.prove(market, clock, checking=False)
        return self.checked(seeds, best, clock)

    def checked(self, seeds: list[int], best: Proof, clock: Clock) -> Proof:
        """Other seeds, the hired among them, under a proof's upper bound."""
        verdict = self.checker.check(seeds, self.risk, clock, (1 - self.gap) * best.upper, None)
        return self._proof(seeds, verdict, best.upper, best.estimate, best.notes, found=False)

    def prove(self, market: Market, clock: Clock, checking: bool = True) -> Proof:
        """Without `checking` there is a plan and an upper bound, but no certificate."""
        if self._is_trivial(market):
            seeds = market.copy().fill(market.affordable())
            verdict = self.checker.check(market.hired + seeds, self.risk, clock, 0, 0)
            upper = -1 if verdict.unmet else verdict.lower
            return self._proof(seeds, verdict, upper, verdict.lower, [])
        gap, growth, risks = self.gap, self.growth, _shares_of(self.risk)
        slack: float | None = None
        for turn in itertools.count():
            shortlist = growth.shortlist(market, self.risk, clock, slack)
            bound, standing = self._solve(shortlist, clock)
            why = growth.limit_met(clock)
            self.checker.has_giants |= growth.has_core
            if growth.has_core and standing.is_too_loose_for_a_core and not why:
                growth.drop_core()
            else:
                is_last = why or turn + 1 >= _MOST_TURNS[self.objective.is_linear]
                slack = None if is_last else standing.next_slack()
                if slack is None or standing.is_promising:
                    if not checking:
                        return self._bounded(bound, standing, market, why)
                    proof = self._conclude(bound, standing, market, risks, slack is None)
                    is_proved = proof.certificate and proof.certificate.ratio >= 1 - gap
                    if is_proved or slack is None or clock.late(CHECKING):
                        break
            del shortlist, bound  # they may be as large as the sample
        if proof.certificate and not is_proved:
            why = why or (clock.excuse if clock.late(SOLVING) else standing.blame())
            proof.notes.append(stopping.shortfall_note(proof.certificate, gap, why))
        return proof

    def _bounded(
        self, bound: UpperBound, standing: Standing, market: Market, why: str | None
    ) -> Proof:
        if standing.may_branch and not standing.is_short:
            bound.branch(max(stopping.needed(standing.estimate, self.gap), 0))
        standing = replace(standing, upper=bound.value)
        note = f"The upper bound is not tight: {why or standing.blame()}."
        seeds = self._seeds(bound.shortlist, bound.plan, market)
        return Proof(
            seeds, None, [note] * (not standing.is_promising), bound.value, standing.estimate
        )

    def _conclude(
        self,
        bound: UpperBound,
        standing: Standing,
        market: Market,
        risks: Iterator[float],
        is_last: bool,
    ) -> Proof:
        """Check the bound's plan on fresh draws. On the last sample, branch for what is lacking."""
        shortlist, clock, upper = bound.shortlist, bound.clock, bound.value
        if branching := is_last and standing.may_branch:
            upper = min(upper, stopping.needed(standing.estimate, self.gap))
        for offer in self._offers(shortlist, bound.plan, clock):
            seeds, expected = (
                self._seeds(shortlist, offer, market),
                self._at_least(shortlist, offer),
            )
            verdict = self.checker.check(
                market.hired + seeds, next(risks), clock, (1 - self.gap) * upper, expected
            )
            if not verdict.unmet:
                break
        if branching and not verdict.unmet:
            bound.branch(verdict.lower / (1 - self.gap) * _JUST_UNDER)
        return self._proof(seeds, verdict, bound.value, standing.estimate, [])

    def _is_trivial(self, market: Market) -> bool:
        return not self.growth.samples or not (market.hired or len(market.affordable()))

    def _solve(self, shortlist: Shortlist, clock: Clock) -> tuple[UpperBound, Standing]:
        objective, gap, needs = self.objective, self.gap, self.objective.needs
        plan = best_plan(shortlist, [], clock, gap=gap)
        bound = UpperBound(shortlist, plan, self.risk, clock)
        estimate = objective.value(plan.shares)
        bound.descend(stopping.comfortable(estimate, gap))
        if is_short := rank(objective, needs, plan)[0] < 0:
            bound.refute()
        if bound.value > stopping.comfortable(estimate, gap) or is_short:
            other = best_plan(shortlist, [bound.favoured, plan.places], clock)
            plan = max(plan, other, key=lambda found: rank(objective, needs, found))
            estimate = objective.value(plan.shares)
        if bound.value > stopping.needed(estimate, gap) and not is_short:
            bound.tighten(stopping.comfortable(estimate, gap))
        ceiling = estimate / (1 - self.growth.slack(plan.shares, self.risk) or 1) or bound.of_plan
        may_branch = len(plan.places) <= MOST_SEEDS_TO_BRANCH
        bound.plan = plan
        is_short = rank(objective, needs_of(shortlist, -CAREFUL), plan)[0] < 0
        return bound, Standing(gap, estimate, ceiling, bound.value, may_branch, is_short)

    def _offers(self, shortlist: Shortlist, plan: Plan, clock: Clock) -> list[Plan]:
        """Plans to check in turn. One that only just meets a floor may fail on fresh draws."""
        if not len(self.objective.floors):
            return [plan]
        bold, careful = (
            best_plan(shortlist, [plan.places], clock, needs_of(shortlist, margin))
            for margin in (_BOLD, CAREFUL)
        )
        return list({frozenset(p.places.tolist()): p for p in (bold, plan, careful)}.values())

    def _at_least(self, shortlist: Shortlist, plan: Plan) -> float:
        """What the plan achieves unless the sample has flattered it beyond belief."""
        luck = _LUCK * np.sqrt(max(len(plan.places), 1) * plan.shares / shortlist.sizes)
        return self.objective.value(np.maximum(plan.shares - luck, 0))

    def _seeds(self, shortlist: Shortlist, plan: Plan, market: Market) -> list[int]:
        return spend_the_rest(shortlist.samples, self.objective, market, shortlist.seeds(plan))

    def _proof(
        self,
        seeds: list[int],
        verdict: Verdict,
        upper: float,
        estimate: float,
        notes: list[str],
        found: bool = True,
    ) -> Proof:
        confidence = self.task.precision.confidence
        if not verdict.unmet:
            certificate = Certificate.between(verdict.lower, max(upper, 0), confidence)
            floors = "met" if len(self.objective.floors) else None
            return Proof(seeds, certificate, notes, upper, estimate, floors)
        short = ", ".join(map(quoted, verdict.unmet))
        if upper < 0:
            note = (
                f"The floors cannot be met: with {confidence * 100:.10g}% confidence, no plan "
                "within this budget meets them all."
            )
        elif found:
            note = "No plan was found that meets the floors, though none is proved impossible."
        else:
            note = "These seeds are not shown to meet the floors."
        which = "The nearest plan found falls" if found else "They fall"
        notes = [f"{note} {which} short for {short}."]
        return Proof(
            seeds, None, notes, upper, estimate, "impossible" if upper < 0 else "not found"
        )


def _shares_of(risk: float) -> Iterator[float]:
    """One for each check, however many: they add up to the risk."""
    return (risk / (check * (check + 1)) for check in itertools.count(1))


def needs_of(shortlist: Shortlist, deviations: float) -> np.ndarray:
    """The floors, moved by so many standard deviations of a share that just meets them."""
    needs, size = shortlist.objective.needs, shortlist.sizes.min()
    return needs + deviations * np.sqrt(needs * (1 - needs) / size)
