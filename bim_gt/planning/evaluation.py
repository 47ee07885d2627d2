"""Measuring and certifying seeds that the user brings."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.clock import Clock
from ..common.dialect import option
from ..common.errors import InputError
from ..common.notes import warning
from ..coverage.question.precision import Certificate
from ..network.network import Network
from ..strategies.base import Choice
from ..strategies.local_search import NO_CERTIFICATE
from ..strategies.ris import ProvedChoice
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .measuring.measure import measure, measure_each
from .results.plans import Selection
from .results.spread import Spread
from .selection import measure_plan


@keywords_of("measure")
def estimate_spread(network: Network, seeds: Iterable[Any], **keywords: Any) -> Spread:
    """Estimate the payoff that the seeds reach by the deadline, their own included.

    Parameters
    ----------
    network : Network
        Who can influence whom.
    seeds : iterable
        The labels of the people who start the cascade. A mask or a mapping is refused.

    Returns
    -------
    Spread
        The mean over simulated cascades, with its error, and by time, node and group.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("b", "c")], probability=1, delay=2)
    >>> bim.estimate_spread(network, ["a"], deadline=3).by_time.tolist()
    [1.0, 1.0, 2.0, 2.0]
    """
    with Session(network, Settings.of("measure", keywords)) as session:
        return measure(session, session.seeds(seeds))


@keywords_of("measure")
def estimate_spreads(
    network: Network, seed_sets: Iterable[Iterable[Any]], **keywords: Any
) -> list[Spread]:
    """Estimate the spreads of several seed sets on the same worlds, faster than one by one.

    Parameters
    ----------
    network : Network
        Who can influence whom.
    seed_sets : iterable of iterables
        The labels of each seed set.

    Returns
    -------
    list of Spread
        For each seed set, what `estimate_spread` returns.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("b", "c")], probability=1)
    >>> [spread.mean for spread in bim.estimate_spreads(network, [["a"], ["b"], []])]
    [3.0, 2.0, 0.0]
    """
    if isinstance(seed_sets, str | Mapping) or not isinstance(seed_sets, Iterable):
        raise InputError("seed_sets must be a list of lists of labels")
    with Session(network, Settings.of("measure", keywords)) as session:
        sets = [session.seeds(seeds, f"seed set {index}") for index, seeds in enumerate(seed_sets)]
        return measure_each(session, sets)


@keywords_of("plan")
def certify(network: Network, seeds: Iterable[Any], budget: float, **keywords: Any) -> Certificate:
    """Prove what share of the best possible spread within a budget these seeds reach.

    Parameters
    ----------
    network : Network
        Who can influence whom, and what each person costs.
    seeds : iterable
        The labels of a plan that fits the budget and every other constraint.
    budget : float
        The budget of the plans that the seeds are compared with.

    Returns
    -------
    Certificate
        A lower bound on the seeds' spread, an upper bound on any plan's, and the share proved.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("a", "c"), ("a", "d")], probability=1)
    >>> bim.certify(network, ["b"], 1, rng=0).ratio
    0.25
    """
    with Session(network, Settings.of("plan", keywords)) as session:
        session.require_rr_sets("certify")
        choice = certify_seeds(session, session.seeds(seeds), budget, session.clock())
    if choice.certificate is None:  # the seeds miss a floor, as the last note says
        raise InputError(f"{choice.notes[-1]} A certificate needs them met; evaluate says more.")
    return choice.certificate


@keywords_of("plan")
def evaluate(
    network: Network,
    seeds: Iterable[Any],
    budget: float | None = None,
    *,
    worth: bool = False,
    **keywords: Any,
) -> Selection:
    """Report on your own seeds as `select` does on those that it chooses.

    With ``blocked``, or on a network with recovery, the seeds are reported as the first cases of
    an outbreak. A budget still concerns the seeds; `block` plans for a budget of protection.

    Parameters
    ----------
    network : Network
        Who can influence whom, and what each person costs.
    seeds : iterable
        The labels of the people to hire.
    budget : float, optional
        If given, the result proves how near the best plan for this budget the seeds are.
        Under a rule without reverse-reachable sets, the seeds are only checked to fit it.
    worth : bool, default False
        Whether to estimate what the plan would lose without each seed.

    Returns
    -------
    Selection
        The seeds, their cost and spread, and a certificate if there is a budget.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("b", "c")], probability=1, cost=5)
    >>> plan = bim.evaluate(network, ["b"])
    >>> plan.cost, plan.spread.mean
    (5.0, 2.0)
    """
    settings = replace(Settings.of("plan", keywords), seeds_are_given=True)
    with Session(network, settings) as session:
        nodes = session.seeds(seeds)
        clock = session.clock()
        if session.hiring.of_cases:
            _take_as_first_cases(session, nodes, budget)
        if budget is None:
            session.hiring.check_plan(nodes, None)
            return measure_plan(session, Choice(nodes.tolist()), None, None, clock, worth=worth)
        if session.has_rr_sets:
            choice: Choice = certify_seeds(session, nodes, budget, clock)
        else:
            session.hiring.constraints(budget)  # checks the budget itself
            session.hiring.check_plan(nodes, budget)
            choice = Choice(nodes.tolist(), notes=[NO_CERTIFICATE])
        return measure_plan(session, choice, float(budget), None, clock, worth=worth)


def _take_as_first_cases(session: Session, nodes: np.ndarray, budget: float | None) -> None:
    """Let first cases lack a price, or else say that a budget is compared with their prices."""
    if budget is None:
        session.hiring = session.hiring.without_need_of_prices()
        return
    text = (
        f"{option('budget')} is compared with the prices of the first cases, and buys no "
        "protection here. Leave it out to measure your own list, and give it to block to find "
        "the best list."
    )
    if not session.hiring.fits(nodes, budget):
        raise InputError(f"the first cases lack prices or are over the budget: {text}")
    session.notes.append(warning("budget-of-first-cases", text))


def certify_seeds(session: Session, nodes: np.ndarray, budget: float, clock: Clock) -> ProvedChoice:
    """Bound the optimum for this budget from above, and these nodes' spread from below."""
    constraints = session.hiring.constraints(budget)
    session.hiring.check_plan(nodes, budget)
    # The seeds may have come from `select` with this very rng, so its draws are not reused.
    prover = session.prover([constraints], "certify")
    bounded = prover.bound(constraints, session.risk(), clock)
    return ProvedChoice.of(prover.check(nodes.tolist(), bounded, clock))
