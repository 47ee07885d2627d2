"""Spread against budget."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack

import numpy as np

from ..coverage.prove import Prover
from ..network.network import Network
from ..strategies.ris import Proved
from .comparison import checked_budgets, gathered
from .results import Comparison
from .selection import judge
from .session import Session
from .settings import PlanKeywords, plan_keywords


@plan_keywords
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
        markets, plans = [session.hiring.market(budget) for budget in ordered], []
        prover = Prover(session.task(), markets, shared=len(markets) > 1, claims=len(markets))
        for done, (budget, market) in enumerate(zip(ordered, markets, strict=True)):
            began, clock = time.perf_counter(), session.clock(len(ordered) - done)
            proof = prover.prove(market, clock)
            seeds = market.hired + proof.seeds
            choice = Proved(seeds, 0, proof.certificate, proof.notes, proof.floors)
            plans.append(judge(session, choice, budget, "ris", clock, time.perf_counter() - began))
            session.simulator.progress("Budgets", len(plans), len(ordered))
        upper = np.inf
        for index, plan in reversed(list(enumerate(plans))):
            if found := plan.certificate:
                upper = min(upper, found.upper_bound)  # what bounds a larger budget bounds this one
                certificate = found.between(found.lower_bound, upper, found.confidence)
                plans[index] = replace(plan, certificate=certificate)
        return gathered(session, plans)
