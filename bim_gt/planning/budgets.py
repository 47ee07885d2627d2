"""How much money is enough: spread against budget, and the budget for a target."""

import time
from collections.abc import Iterable
from typing import Unpack

import numpy as np

from ..coverage.market import total_cost
from ..coverage.prove import Prover
from ..errors import real
from ..network.network import Network
from ..strategies.base import Choice
from ..tabular import as_text
from .comparison import checked_budgets, gathered
from .evaluation import certified
from .results import Comparison, TargetPlan
from .selection import judge
from .session import PlanKeywords, Session

_NEAR_ENOUGH = 0.002  # the search for a budget ends within this share of it


def budget_curve(
    network: Network, budgets: Iterable[float], **settings: Unpack[PlanKeywords]
) -> Comparison:
    """A `ris` plan and an upper bound at each budget, all from one sample.

    Takes the keywords of `select`. The certificates hold together, at the confidence asked for.

    >>> network = Network.from_edges([("a", "b"), ("a", "c"), ("d", "e")], probability=1)
    >>> [plan.spread.mean for plan in budget_curve(network, [1, 2, 3], rng=0).plans]
    [3.0, 5.0, 5.0]
    """
    with Session(network, settings) as session:
        ordered = sorted(checked_budgets(session, budgets))
        prover = Prover(session.simulator, session.streams, session.precision, len(ordered))
        proofs = []
        for budget in ordered:
            began = time.perf_counter()
            proofs.append((prover.prove(session.market(budget)), time.perf_counter() - began))
            session.simulator.progress("Budgets", len(proofs), len(ordered))
        plans, upper = [], np.inf
        for budget, (proof, seconds) in zip(ordered[::-1], proofs[::-1], strict=True):
            found = proof.certificate
            upper = min(upper, found.upper_bound)  # what bounds a larger budget bounds this one
            certificate = found.between(found.lower_bound, upper, found.confidence)
            choice = Choice([*session.included, *proof.seeds], 0, certificate, proof.notes)
            plans.append(judge(session, choice, budget, "ris", seconds))
        return gathered(session, plans[::-1])


def least_budget(
    network: Network, target: float, *, worth: bool = False, **settings: Unpack[PlanKeywords]
) -> TargetPlan:
    """The least budget found whose plan reaches the target spread by the deadline.

    Takes the keywords of `select`. A plan passes if its measured mean, less two standard errors,
    reaches the target. The certificate of the answer comes from draws that the search never saw.

    >>> network = Network.from_edges([("a", "b"), ("a", "c"), ("d", "e")], probability=1)
    >>> least_budget(network, 4, rng=0).budget, least_budget(network, 6, rng=0).reachable
    (2.0, False)
    """
    target = real("target", target)
    with Session(network, settings) as session:
        began = time.perf_counter()
        everyone = np.delete(np.arange(session.network.size), session.excluded)
        ceiling = session.measure(everyone).mean
        if ceiling < target * (1 - 1e-12):
            note = (
                f"The target cannot be reached: hiring everyone possible gives {as_text(ceiling)}."
            )
            return TargetPlan(target, False, None, None, ceiling, session.setup([note]))
        seeds = _cheapest(session, target, everyone)
        budget = total_cost(session.network.cost[seeds])
        certificate, notes = certified(session, np.array(seeds, np.int64), budget)
        choice = Choice(seeds, 0, certificate, notes)
        plan = judge(session, choice, budget, "ris", time.perf_counter() - began, worth)
        return TargetPlan(target, True, budget, plan, ceiling, plan.setup)


def _cheapest(session: Session, target: float, everyone: np.ndarray) -> list[int]:
    """Double the money until a plan passes, then bisect."""

    def passes(seeds: list[int]) -> bool:
        spread = session.measure(seeds)
        return spread.mean - 2 * np.nan_to_num(spread.stderr) >= target * (1 - 1e-12)

    cost, signed = session.network.cost, session.included.tolist()
    if passes(signed):
        return signed
    others = np.setdiff1d(everyone, signed)
    best, paid = signed + others.tolist(), total_cost(cost[signed])
    least = cost[others][cost[others] > 0].min(initial=np.inf)
    step = 1 if (cost == np.floor(cost)).all() else 0
    prover = Prover(session.simulator, session.streams, session.precision)
    low, high, extra = 0.0, total_cost(cost[others]), 0.0  # money beyond that of the signed
    while True:
        seeds = prover.plan(session.market(paid + extra))
        if passes(signed + seeds):
            best, high = signed + seeds, total_cost(cost[seeds])
        else:
            low = extra
        if high - low <= max(_NEAR_ENOUGH * high, step) or (high <= least and low < least):
            return best
        extra = min(max(2 * low, least), (low + high) / 2 if low else high)
        extra = np.floor(extra) if step else extra
