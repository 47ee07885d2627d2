"""Running strategies side by side, and measuring their plans on the same worlds."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.errors import InputError, quoted, real
from ..common.notes import Note, about
from ..common.tabular import finite
from ..coverage.question.constraints import total_cost
from ..engines.pools import Cluster, Pool
from ..network.network import Network
from ..strategies.base import Choice, Strategy
from ..strategies.registry import distinct_names, find_strategy
from ..strategies.ris import Ris
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .measuring.measure import stderr
from .results.plans import Comparison, Selection
from .selection import measure_plan, run_strategy

DEFAULT_STRATEGIES = ("ris", "approx-celf", "degree-discount", "degree", "random")


@keywords_of("plan")
def compare(
    network: Network,
    budgets: float | Iterable[float],
    strategies: Iterable[str | Strategy] = DEFAULT_STRATEGIES,
    *,
    lists: Mapping[str, Iterable[Any]] | None = None,
    **keywords: Any,
) -> Comparison:
    """Run each strategy at each budget from scratch, and measure all on the same fresh worlds.

    With a Dask ``client``, each pair of a strategy and a budget runs whole on one worker.

    Parameters
    ----------
    network : Network
        Who can influence whom, and what each person costs.
    budgets : float or iterable of float
        The budgets at which every strategy is run.
    strategies : iterable of str or Strategy, optional
        Names from `strategy_names`, or instances. By default "ris", "approx-celf",
        "degree-discount", "degree" and "random".
    lists : mapping, optional
        Seed sets of your own, by name. Each is compared at the least budget that it fits.

    Returns
    -------
    Comparison
        A plan for each strategy and budget, and for each list. Its ``matched`` has, for each
        list, the "ris" plan for the same money.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("a", "c"), ("d", "e")], probability=1)
    >>> [row["spread"] for row in bim.compare(network, [1, 2], ["degree"]).rows()]
    [3.0, 5.0]
    """
    listed = [strategies] if isinstance(strategies, str | Strategy) else strategies
    found = [find_strategy(strategy) for strategy in listed]
    if not isinstance(lists, Mapping | None):
        raise InputError("lists must map a name to each list of labels")
    if not found and not lists:
        raise InputError("give at least one strategy")
    names = distinct_names(found)
    by_name = [(name, strategy) for name, (_, strategy) in zip(names, found, strict=True)]
    with Session(network, Settings.of("plan", keywords)) as session:
        amounts = checked_budgets(session, budgets)
        own_lists = _checked_lists(session, lists or {}, names)
        # Each list is one part of the work, and the plan that matches its cost is another.
        parts = len(amounts) * len(by_name) + 2 * len(own_lists)
        plans = _run_strategies(session, by_name, amounts, parts)
        for name, nodes in own_lists.items():
            plans.append(_measure_list(session, name, nodes, amounts, parts - len(plans)))
        matched = _plans_for_same_cost(session, own_lists)
        return replace(comparison_of(session, plans), matched=matched)


def _checked_lists(
    session: Session, lists: Mapping[str, Iterable[Any]], strategy_names: list[str]
) -> dict[str, np.ndarray]:
    """Return the nodes of each of the user's lists, which must all have prices."""
    checked = {str(name): session.seeds(labels, str(name)) for name, labels in lists.items()}
    for name, nodes in checked.items():
        session.hiring.costs(nodes)
        if name in strategy_names:
            raise InputError(f"the list {quoted(name)} has a strategy's name; give it another")
    return checked


def _run_strategies(
    session: Session, strategies: list[tuple[str, Strategy]], budgets: list[float], parts: int
) -> list[Selection]:
    """Run every strategy at every budget, as the first of the question's `parts`."""
    jobs: list[tuple[str, Strategy, float, int]] = []
    for budget in budgets:
        for name, strategy in strategies:
            jobs.append((name, strategy, budget, parts - len(jobs)))
    client = session.settings.client
    plans = []
    with closing(Pool(session) if client is None else Cluster(session, client)) as pool:
        for plan in pool.map(run_strategy, jobs):
            plans.append(plan)
            session.simulator.progress("Comparing", len(plans), parts)
    return plans


def _measure_list(
    session: Session, name: str, nodes: np.ndarray, budgets: list[float], parts: int
) -> Selection:
    """Measure a user's list at the least budget that it fits, or at none if it is not allowed."""
    budget = min((budget for budget in budgets if session.hiring.fits(nodes, budget)), default=None)
    notes = []
    if budget is None:
        notes = [Note("list-over-budget", "It costs more than any budget compared.")]
    try:
        session.hiring.check_plan(nodes, None)
    except InputError as fault:
        budget = None
        notes = [Note("list-not-allowed", f"It is not an allowed plan: {fault}.")]
    choice = Choice(nodes.tolist(), notes=notes)
    return replace(measure_plan(session, choice, budget, None, session.clock(parts)), strategy=name)


def _plans_for_same_cost(session: Session, lists: dict[str, np.ndarray]) -> dict[str, Selection]:
    """Return, for each list, the default strategy's plan for the money that the list costs."""
    plans: dict[str, Selection] = {}
    for name, nodes in lists.items():
        cost = total_cost(session.hiring.costs(nodes))
        if session.hiring.fits(session.hiring.included, cost):
            plans[name] = run_strategy(session, "ris", Ris(), cost, len(lists) - len(plans))
    return plans


def checked_budgets(session: Session, budgets: Any) -> list[float]:
    """Return the distinct budgets, checking all of them before any work is done."""
    is_several = isinstance(budgets, Iterable) and not isinstance(budgets, str)
    listed = budgets if is_several else [budgets]
    checked = list(dict.fromkeys(real("budget", budget) for budget in listed))
    if isinstance(budgets, Mapping):
        raise InputError("budgets must be a list of amounts, not a mapping")
    if not checked:
        raise InputError("give at least one budget")
    session.hiring.constraints(min(checked))  # raises if the included nodes do not fit
    return checked


def comparison_of(session: Session, plans: list[Selection]) -> Comparison:
    """Gather plans into a comparison, whose notes say which plan each is about."""
    notes = []
    for plan in plans:
        subject = str(plan.strategy)
        if plan.budget is not None:
            subject += f" at {plan.budget:,g}"
        notes += [about(subject, note) for note in plan.notes[len(session.notes) :]]
    behind, errors = zip(*(_gap_to_best(plan, plans) for plan in plans), strict=True)
    setup = session.setup(notes, min(plan.spread.runs for plan in plans))
    return Comparison(plans, setup, {}, list(behind), list(errors))


def _gap_to_best(plan: Selection, plans: list[Selection]) -> tuple[float | None, float | None]:
    """Return how far a plan's spread is below the best at its budget, and the standard error.

    The error is that of the run-by-run differences, since both plans ran in the same worlds.
    """
    if plan.budget is None:
        return None, None
    spreads = [other.spread for other in plans if other.budget == plan.budget]
    best = max(spreads, key=lambda spread: spread.mean)
    shared_runs = min(best.runs, plan.spread.runs)
    differences = best.outcomes[:shared_runs] - plan.spread.outcomes[:shared_runs]
    return best.mean - plan.spread.mean, finite(stderr(differences))
