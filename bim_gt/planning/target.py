"""The least budget for a target."""

import time
from dataclasses import replace
from typing import Unpack

import numpy as np

from ..common.clock import SAMPLING, Clock
from ..common.dialect import option
from ..common.errors import InputError, real
from ..common.tabular import as_text
from ..coverage.proof.lower import EXACTLY
from ..coverage.prove import Prover
from ..coverage.question.market import total_cost
from ..network.network import Network
from .asking.session import Session
from .asking.settings import PlanKeywords, plan_keywords
from .bisection import Bracket, Probed
from .evaluation import certified
from .passing import Examiner
from .results.plans import TargetPlan
from .selection import judge

_NEAR_ENOUGH, _ROUGHLY = 0.003, 0.05  # a search for a budget ends within this share of it
_ROUGH_GAP = 0.3  # of the small sample that finds where to start


@plan_keywords
def least_budget(
    network: Network, target: float, *, worth: bool = False, **settings: Unpack[PlanKeywords]
) -> TargetPlan:
    """The least budget found whose plan reaches the target spread by the deadline.

    Takes the keywords of `select`. A plan passes if its mean, less three standard errors, reaches
    the target. The answer's spread and certificate come from draws that the search never saw.

    >>> network = Network.from_edges([("a", "b"), ("a", "c"), ("d", "e")], probability=1)
    >>> least_budget(network, 4, rng=0).budget, least_budget(network, 6, rng=0).reachable
    (2.0, False)
    """
    target = real("target", target)
    with Session(network, settings) as session:
        if session.aim.fair:
            raise InputError(
                f"a target is a total, which {option('goal', 'fair')} does not raise; ask for a "
                f"share of each group with {option('at_least')}"
            )
        began, search = time.perf_counter(), _Search(session, target, session.clock(3))
        if not search.examiner.could_pass:
            return search.out_of_reach()
        seeds = np.array(search.signed + search.cheapest(), np.int64)
        budget, clock = total_cost(session.network.cost[seeds]), session.clock()
        notes = [f"A smaller budget may do: {clock.excuse}."] if search.clock.late(SAMPLING) else []
        choice = certified(session, seeds, budget, clock)
        choice = replace(choice, notes=[*notes, *choice.notes])
        plan = judge(session, choice, budget, "ris", clock, time.perf_counter() - began, worth)
        if plan.spread.mean < target * EXACTLY:
            note = "On fresh runs the plan is just under the target, within the runs' error."
            plan = replace(plan, setup=replace(plan.setup, notes=(*plan.notes, note)))
        return TargetPlan(target, True, budget, plan, search.examiner.ceiling, plan.setup)


class _Search:
    """Money here is what is spent beyond the included nodes."""

    def __init__(self, session: Session, target: float, clock: Clock):
        self.session, self.target, self.clock = session, target, clock
        self.signed: list[int] = session.hiring.included.tolist()
        allowed = np.flatnonzero(session.hiring.allowed)
        others = allowed[~np.isin(allowed, self.signed)]
        self.costs = session.network.cost[others]
        self.widest = session.hiring.market_beyond(total_cost(self.costs))
        self.is_capped = len(self.widest.copy().fill(others)) < len(others)
        self.best = others.tolist()  # the plan that money does not limit
        if self.is_capped:
            prover = Prover(session.task("ceiling"), [self.widest])
            self.best = prover.prove(self.widest, session.risk(), clock).seeds
        self.examiner = Examiner(session, target, self.signed + self.best, clock)

    def out_of_reach(self) -> TargetPlan:
        """It "cannot" be reached only where a bound shows that."""
        session, ceiling = self.session, self.examiner.ceiling
        is_impossible = self.target * EXACTLY > session.network.payoff.sum()
        if not is_impossible:
            prover = Prover(session.task("bound"), [self.widest])
            bounded = prover.bound(self.widest, session.risk(), session.clock())
            is_impossible = bounded.refutes_floors or bounded.upper < self.target * EXACTLY
        who = (
            "the best plan found within the limits"
            if self.is_capped
            else "hiring everyone possible"
        )
        how = f"gives {as_text(ceiling)}" if ceiling < self.target * EXACTLY else "misses a floor"
        found = TargetPlan(
            self.target, False, None, None, ceiling, session.setup(), bool(is_impossible)
        )
        return replace(found, setup=session.setup([f"The target {found.verdict}: {who} {how}."]))

    def cheapest(self) -> list[int]:
        """A small sample finds where to start; then each plan is measured."""
        examiner, hiring, task = self.examiner, self.session.hiring, self.session.task()
        if (at_zero := examiner.share(self.signed, 0)) >= EXACTLY:
            return []
        loose = replace(task.precision, gap=max(task.precision.gap, _ROUGH_GAP))
        rough = Prover(replace(task, precision=loose), [self.widest], shared=True)
        fine, due = Prover(task, [self.widest], shared=True), examiner.due[0]

        def estimated(money: float) -> Probed:
            seeds, spread = rough.plan(hiring.market_beyond(money), self.clock)
            return self._probed(seeds, spread / due if due else 1.0)

        def measured(money: float) -> Probed:
            seeds, spread = fine.plan(hiring.market_beyond(money), self.clock)
            return self._probed(seeds, examiner.share(self.signed + seeds, spread))

        # From above, where few sets measure a plan. Returns fall, so this much money is ample.
        ample = max(
            self.widest.left * due / (examiner.ceiling or 1), self.costs.min(initial=np.inf)
        )
        best = self._probed(self.best, 1.0)
        start = Bracket(self.costs, at_zero, best, _ROUGHLY).close(estimated, ample, self.clock)
        found = Bracket(self.costs, at_zero, best, _NEAR_ENOUGH).close(
            measured, start.cost, self.clock
        )
        return found.seeds

    def _probed(self, seeds: list[int], share: float) -> Probed:
        return Probed(seeds, total_cost(self.session.network.cost[seeds]), share)
