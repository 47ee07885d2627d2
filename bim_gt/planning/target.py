"""Finding the least budget whose plan reaches a target spread."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.clock import SAMPLING, Clock
from ..common.dialect import named, option
from ..common.errors import InputError, real
from ..common.notes import Note
from ..common.tabular import as_text
from ..coverage.proof.lower import EXACTLY
from ..coverage.question.constraints import total_cost
from ..network.network import Network
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .bisection import Bracket, Probe
from .evaluation import certify_seeds
from .results.plans import TargetPlan
from .selection import measure_plan
from .target_check import TargetCheck

# A search ends once it knows the budget to within this share. Each halving takes one more plan.
_COARSE_TOLERANCE = 0.05
_FINE_TOLERANCE = 0.003
_COARSE_GAP = 0.3  # sizes the small sample on which the coarse search runs


@keywords_of("plan")
def least_budget(
    network: Network, target: float, *, worth: bool = False, **keywords: Any
) -> TargetPlan:
    """Search for the least budget whose plan reaches a target spread by the deadline.

    A plan passes if its mean spread, less three standard errors, reaches the target. The answer's
    spread and certificate come from draws that the search never saw.

    Parameters
    ----------
    network : Network
        Who can influence whom, and what each person costs.
    target : float
        The expected spread to reach.
    worth : bool, default False
        Whether to estimate what the plan would lose without each seed.

    Returns
    -------
    TargetPlan
        Whether the target can be reached, and if so the budget and the plan.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("a", "c"), ("d", "e")], probability=1)
    >>> bim.least_budget(network, 4, rng=0).budget
    2.0
    >>> bim.least_budget(network, 6, rng=0).reachable
    False
    """
    target = real("target", target)
    with Session(network, Settings.of("plan", keywords)) as session:
        session.require_rr_sets(named("least_budget", "reach"))
        if session.goal.fair:
            raise InputError(
                f"a target is a total, which {option('goal', 'fair')} does not raise; ask for a "
                f"share of each group with {option('at_least')}"
            )
        began = time.perf_counter()
        search = _BudgetSearch(session, target, session.clock(3))
        if not search.target_check.could_pass:
            return search.unreachable_result()
        seeds = np.array(search.included + search.cheapest_plan(), np.int64)
        budget = total_cost(session.network.cost[seeds])
        clock = session.clock()
        notes = []
        if search.clock.late(SAMPLING):
            notes.append(
                Note("search-cut-short", f"A smaller budget may do: {clock.limit_message}.")
            )
        choice = certify_seeds(session, seeds, budget, clock)
        choice = replace(choice, notes=[*notes, *choice.notes])
        seconds = time.perf_counter() - began
        plan = measure_plan(session, choice, budget, "ris", clock, seconds, worth)
        if plan.spread.mean < target * EXACTLY:
            text = "On fresh runs the plan is just under the target, within the runs' error."
            notes = [*plan.notes, Note("just-under-target", text)]
            plan = replace(plan, setup=replace(plan.setup, notes=tuple(notes)))
        return TargetPlan(target, True, budget, plan, search.target_check.ceiling, plan.setup)


class _BudgetSearch:
    """A search over the money that is spent beyond the included nodes."""

    def __init__(self, session: Session, target: float, clock: Clock):
        self.session = session
        self.target = target
        self.clock = clock
        self.included: list[int] = session.hiring.included.tolist()
        allowed = np.flatnonzero(session.hiring.allowed)
        others = allowed[~np.isin(allowed, self.included)]
        self.costs = session.network.cost[others]
        # The constraints with money enough for everyone. Caps and max_seeds may still bind.
        self.unlimited = session.hiring.constraints_beyond(total_cost(self.costs))
        self.is_capped = len(self.unlimited.copy().fill(others)) < len(others)
        self.unlimited_plan = others.tolist()
        if self.is_capped:
            prover = session.prover([self.unlimited], "ceiling")
            self.unlimited_plan = prover.prove(self.unlimited, session.risk(), clock).seeds
        self.target_check = TargetCheck(session, target, self.included + self.unlimited_plan, clock)

    def unreachable_result(self) -> TargetPlan:
        """Report that no plan passed. The target is called impossible only if a bound shows it."""
        session = self.session
        ceiling = self.target_check.ceiling
        needed = self.target * EXACTLY
        is_impossible = needed > session.network.payoff.sum()
        if not is_impossible:
            prover = session.prover([self.unlimited], "bound")
            bounded = prover.bound(self.unlimited, session.risk(), session.clock())
            is_impossible = bounded.refutes_floors or bounded.upper < needed
        plan = "hiring everyone possible"
        if self.is_capped:
            plan = "the best plan found within the limits"
        outcome = f"gives {as_text(ceiling)}" if ceiling < needed else "misses a floor"
        result = TargetPlan(
            self.target, False, None, None, ceiling, session.setup(), bool(is_impossible)
        )
        note = Note("target-not-reached", f"The target {result.verdict}: {plan} {outcome}.")
        return replace(result, setup=session.setup([note]))

    def cheapest_plan(self) -> list[int]:
        """Return the cheapest seeds found that pass, beyond the included ones.

        A coarse search on a small RR sample finds about the right budget. A fine search starts
        there, and tests each plan by forward simulation.
        """
        session = self.session
        target_check = self.target_check
        share_at_zero = target_check.share(self.included, 0)
        if share_at_zero >= EXACTLY:
            return []
        loose = replace(session.precision, gap=max(session.precision.gap, _COARSE_GAP))
        coarse_prover = session.prover([self.unlimited], shared=True, precision=loose)
        fine_prover = session.prover([self.unlimited], shared=True)
        needed = target_check.required[0]

        def estimate(money: float) -> Probe:
            seeds, spread = coarse_prover.plan(session.hiring.constraints_beyond(money), self.clock)
            return self._priced(seeds, spread / needed if needed else 1.0)

        def simulate(money: float) -> Probe:
            seeds, spread = fine_prover.plan(session.hiring.constraints_beyond(money), self.clock)
            return self._priced(seeds, target_check.share(self.included + seeds, spread))

        # Returns diminish, so the target's share of the ceiling takes at most that share of the
        # money. Starting from above is cheap, because few RR sets measure a large spread.
        proportional = self.unlimited.left * needed / (target_check.ceiling or 1)
        ample = max(proportional, self.costs.min(initial=np.inf))
        passing = self._priced(self.unlimited_plan, 1.0)
        coarse = Bracket(self.costs, share_at_zero, passing, _COARSE_TOLERANCE)
        start = coarse.close(estimate, ample, self.clock)
        fine = Bracket(self.costs, share_at_zero, passing, _FINE_TOLERANCE)
        return fine.close(simulate, start.cost, self.clock).seeds

    def _priced(self, seeds: list[int], share: float) -> Probe:
        return Probe(seeds, total_cost(self.session.network.cost[seeds]), share)
