"""The best spread as a function of the budget."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..network.network import Network
from ..strategies.local_search import LocalSearch
from ..strategies.ris import ProvedChoice
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .comparison import checked_budgets, comparison_of
from .results.plans import Comparison, Selection
from .selection import measure_plan


@keywords_of("plan")
def budget_curve(network: Network, budgets: Iterable[float], **keywords: Any) -> Comparison:
    """Find a plan and an upper bound at each of several budgets, all from one sample.

    The certificates hold together, at the confidence asked for. The spread never falls as the
    budget grows. Under a rule without reverse-reachable sets, each plan is found by simulation,
    and there are no bounds.

    Parameters
    ----------
    network : Network
        Who can influence whom, and what each person costs.
    budgets : iterable of float
        The budgets, in any order.

    Returns
    -------
    Comparison
        A plan of the strategy "ris" for each budget, from the least to the greatest.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("a", "c"), ("d", "e")], probability=1)
    >>> [plan.spread.mean for plan in bim.budget_curve(network, [1, 2, 3], rng=0).plans]
    [3.0, 5.0, 5.0]
    """
    with Session(network, Settings.of("plan", keywords)) as session:
        plan_each = _plans_by_budget if session.has_rr_sets else _searched_plans
        plans = plan_each(session, sorted(checked_budgets(session, budgets)))
        return comparison_of(session, [[plan] for plan in _with_monotone_bounds(plans)])


def _plans_by_budget(session: Session, budgets: list[float]) -> list[Selection]:
    """Plan for each budget in rising order, keeping the previous plan if it measures better."""
    all_constraints = [session.hiring.constraints(budget) for budget in budgets]
    prover = session.prover(all_constraints, shared=len(all_constraints) > 1)
    risks = session.risk().split(len(all_constraints))
    plans: list[Selection] = []
    previous_seeds: list[int] = []
    for budget, constraints, risk in zip(budgets, all_constraints, risks, strict=True):
        began = time.perf_counter()
        clock = session.clock(len(budgets) - len(plans))
        proof = prover.prove(constraints, risk, clock)
        choice = ProvedChoice.of(proof, constraints.hired)
        plan = measure_plan(session, choice, budget, "ris", clock, time.perf_counter() - began)
        if plans and _quality(plan) < _quality(plans[-1]):
            choice = ProvedChoice.of(prover.check(previous_seeds, proof.bounded, clock))
            plan = measure_plan(session, choice, budget, "ris", clock, plan.seconds)
            plan = replace(plan, spread=plans[-1].spread)
        plans.append(plan)
        previous_seeds = list(choice.nodes)
        session.simulator.progress("Budgets", len(plans), len(budgets))
    return plans


def _searched_plans(session: Session, budgets: list[float]) -> list[Selection]:
    """Search by simulation at each budget in rising order, starting from the previous plan too."""
    plans: list[Selection] = []
    starts: list[list[int]] = []
    for budget in budgets:
        began = time.perf_counter()
        constraints = session.hiring.constraints(budget)
        clock = session.clock(len(budgets) - len(plans))
        found = LocalSearch([session.task()], constraints, clock).choose(starts)
        choice = replace(found, nodes=[*constraints.hired, *found.nodes])
        plan = measure_plan(session, choice, budget, "ris", clock, time.perf_counter() - began)
        if plans and plan.value < plans[-1].value:
            plan = replace(plans[-1], budget=budget, seconds=plan.seconds)
        else:
            starts = [list(found.nodes)]
        plans.append(plan)
        session.simulator.progress("Budgets", len(plans), len(budgets))
    return plans


def _with_monotone_bounds(plans: list[Selection]) -> list[Selection]:
    """Lower each upper bound to the least of those at larger budgets, which bound it too."""
    upper = np.inf
    tightened = []
    for plan in reversed(plans):
        if proved := plan.certificate:
            upper = min(upper, proved.upper_bound)
            whole = proved.between(proved.lower_bound, upper, proved.confidence)
            ratio = proved.ratio if proved.of_gain else max(proved.ratio, whole.ratio)
            certificate = replace(whole, ratio=ratio, of_gain=proved.of_gain)
            plan = replace(plan, certificate=certificate)
        tightened.append(plan)
    return tightened[::-1]


def _quality(plan: Selection) -> tuple[bool, float]:
    """Rank plans first by whether they meet the floors, and then by the goal's value."""
    return plan.floors == "met", plan.value
