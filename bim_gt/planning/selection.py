"""Choosing seeds: the main job."""

import time
from collections.abc import Iterable
from typing import Unpack

import numpy as np

from ..coverage.market import overspent, total_cost
from ..errors import InputError, quoted
from ..network.network import Network
from ..strategies.base import Choice, Problem, Strategy
from ..strategies.registry import find_strategy
from ..tabular import as_text
from .results import Selection
from .session import PlanKeywords, Session
from .worth import seed_worth


def select(
    network: Network,
    budget: float,
    *,
    strategy: str | Strategy = "ris",
    worth: bool = False,
    **settings: Unpack[PlanKeywords],
) -> Selection:
    """Choose whom to hire within the budget, and measure the spread on fresh draws.

    Takes the keywords of `estimate_spread`, and:

    Args:
        strategy: One of `strategy_names()`, or a `Strategy` instance.
        worth: Also estimate what the plan would lose without each seed.
        include: Labels already signed, whose cost counts.
        exclude: Labels that cannot be hired, but still pass the word on.
        gap: `ris` samples until it proves `1 - gap` of the best possible (0.05).
        confidence: The chance that the certificate is true (0.99).
        memory_limit: Bytes for the sample (2 GiB). At a limit, `ris` returns what it has proved.
        time_limit: Seconds after which no more is sampled (300).

    >>> network = Network.from_edges([("a", "b"), ("a", "c"), ("d", "c")], probability=0.5)
    >>> plan = select(network, 1, rng=0)
    >>> plan.seeds, round(plan.spread.mean, 1), plan.certificate.ratio > 0.95
    (['a'], 2.0, True)
    """
    name, chosen = find_strategy(strategy)
    with Session(network, settings) as session:
        return run_strategy(session, name, chosen, budget, worth)


def run_strategy(
    session: Session, name: str, strategy: Strategy, budget: float, worth: bool = False
) -> Selection:
    market = session.market(budget)
    problem = Problem(
        session.network, session.simulator, session.streams, market, session.precision
    )
    began = time.perf_counter()
    answer = strategy.choose(problem)
    if not isinstance(answer, Choice | Iterable):
        raise InputError(f"strategy {quoted(name)} returned {quoted(answer)}, not a list of nodes")
    choice = answer if isinstance(answer, Choice) else Choice(list(answer))
    seconds = time.perf_counter() - began

    seeds = dict.fromkeys(market.hired)
    for node in map(problem._node, choice.nodes):
        if node in seeds or not market.open[node]:
            fault = "repeats" if node in seeds else "hires the excluded"
            raise InputError(f"strategy {quoted(name)} {fault} node {quoted(problem.labels[node])}")
        seeds[node] = None
    costs = session.network.cost[list(seeds)]
    if overspent(costs, float(budget)):
        raise InputError(
            f"strategy {quoted(name)} overspends: its seeds cost {total_cost(costs):,}, over the "
            f"budget of {budget:,}"
        )
    whole = Choice(list(seeds), choice.evaluations, choice.certificate, choice.notes)
    return judge(session, whole, float(budget), name, seconds, worth)


def judge(
    session: Session,
    choice: Choice,
    budget: float | None,
    strategy: str | None,
    seconds: float = 0.0,
    worth: bool = False,
) -> Selection:
    """Measure a whole seed set, the included nodes among it."""
    seeds, notes = np.array(choice.nodes, np.int64), list(choice.notes)
    if strategy and budget is not None and not len(seeds):
        cheapest = np.delete(session.network.cost, session.excluded).min(initial=np.inf)
        if cheapest == np.inf:
            notes.append("The plan is empty: everyone is excluded.")
        elif cheapest > budget:
            notes.append(
                f"The plan is empty: a budget of {as_text(budget)} is below every cost; the "
                f"cheapest is {as_text(float(cheapest))}."
            )
    costs = session.network.cost[seeds]
    return Selection(
        seeds=session.network.labels.of(seeds),
        cost=total_cost(costs),
        spread=session.measure(seeds),
        certificate=choice.certificate,
        budget=budget,
        strategy=strategy,
        costs=costs.tolist(),
        worth=seed_worth(session, seeds) if worth else None,
        evaluations=choice.evaluations,
        seconds=seconds,
        setup=session.setup(notes),
    )
