"""Running strategies side by side, and measuring their plans on the same worlds."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ..common.dialect import option
from ..common.errors import InputError, quoted, real, whole
from ..common.notes import Note, about
from ..common.tabular import finite
from ..coverage.question.constraints import total_cost
from ..engines.pools import Cluster, Pool
from ..network.network import Network
from ..strategies.base import Choice, Strategy
from ..strategies.local_search import CODES_ABOUT_THE_RULE
from ..strategies.registry import StrategyLike, distinct_names, find_strategy
from ..strategies.ris import Ris
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .measuring.repeats import mean_spread, paired_stderr
from .results.plans import Comparison, Selection
from .selection import measure_plan, run_strategy

DEFAULT_STRATEGIES = ("ris", "approx-celf", "degree-discount", "degree", "random")
_MAX_REPEATS = 1000  # every choice is kept, with all its runs


@keywords_of("plan")
def compare(
    network: Network,
    budgets: float | Iterable[float],
    strategies: Iterable[StrategyLike] = DEFAULT_STRATEGIES,
    *,
    lists: Mapping[str, Iterable[Any]] | None = None,
    repeats: int = 1,
    **keywords: Any,
) -> Comparison:
    """Run each strategy at each budget from scratch, and measure all on the same fresh worlds.

    With a Dask ``client``, each choice by a strategy at a budget runs whole on one worker.

    Parameters
    ----------
    network : Network
        Who can influence whom, and what each person costs.
    budgets : float or iterable of float
        The budgets at which every strategy is run.
    strategies : iterable of str, Strategy or function, optional
        Names from `strategy_names`, instances, or functions that take a `Problem` and return node
        numbers. By default "ris", "approx-celf", "degree-discount", "degree" and "random".
    lists : mapping, optional
        Seed sets of your own, by name. Each is compared at the least budget that it fits.
    repeats : int, default 1
        How many times each strategy chooses at each budget, with independent random draws, up to
        1,000. Above 1, spreads are means over the choices, and their standard errors cover the
        choosing as well as the measuring.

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
    repeats = whole("repeats", repeats, 1, _MAX_REPEATS)
    is_one = isinstance(strategies, str) or not isinstance(strategies, Iterable)
    listed: Iterable[Any] = [strategies] if is_one else strategies
    found = [find_strategy(strategy) for strategy in listed]
    if not isinstance(lists, Mapping | None):
        raise InputError("lists must map a name to each list of labels")
    if not found and not lists:
        raise InputError("give at least one strategy")
    names = distinct_names(found)
    by_name = [(name, strategy) for name, (_, strategy) in zip(names, found, strict=True)]
    with Session(network, Settings.of("plan", keywords)) as session:
        if strategies is DEFAULT_STRATEGIES and not session.has_rr_sets:
            by_name = [pair for pair in by_name if pair[0] != "approx-celf"]  # it needs RR sets
        amounts = checked_budgets(session, budgets)
        own_lists = _checked_lists(session, lists or {}, names)
        # Each list is one part of the work, and the plan that matches its cost is another.
        parts = len(amounts) * len(by_name) * repeats + 2 * len(own_lists)
        choices = _run_strategies(session, by_name, amounts, repeats, parts)
        for done, (name, nodes) in enumerate(own_lists.items()):
            parts_left = 2 * len(own_lists) - done
            choices.append([_measure_list(session, name, nodes, amounts, parts_left)])
        matched = _plans_for_same_cost(session, own_lists)
        notes = [_note_on_errors(repeats)] if found else []
        return replace(comparison_of(session, choices, notes), matched=matched)


def _note_on_errors(repeats: int) -> Note:
    """Return a note that says whether the standard errors cover the choosing of seeds."""
    if repeats == 1:
        return Note(
            "chosen-once",
            "Each strategy chose once, so the errors do not cover how its choice varies by "
            f"chance; {option('repeats', 10)} would.",
        )
    return Note(
        "chosen-repeatedly",
        f"Each strategy chose {repeats:,} times. Its spread is the mean of those choices, and the "
        "errors cover the choosing. The seeds, cost and proof shown are those of its first choice.",
    )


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
    session: Session,
    strategies: list[tuple[str, Strategy]],
    budgets: list[float],
    repeats: int,
    parts: int,
) -> list[list[Selection]]:
    """Return the choices of every strategy at every budget, as the first of `parts` of the work."""
    # The first choice has the draws that `select` would give it.
    purposes = [None, *(f"repeat {repeat}" for repeat in range(1, repeats))]
    jobs: list[tuple[str, Strategy, float, int, bool, str | None]] = []
    for budget, (name, strategy), purpose in product(budgets, strategies, purposes):
        jobs.append((name, strategy, budget, parts - len(jobs), False, purpose))
    client = session.settings.client
    plans = []
    with closing(Pool(session) if client is None else Cluster(session, client)) as pool:
        for plan in pool.map(run_strategy, jobs):
            plans.append(plan)
            session.simulator.progress("Comparing", len(plans), parts)
    return [plans[first : first + repeats] for first in range(0, len(plans), repeats)]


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


def comparison_of(
    session: Session, choices: list[list[Selection]], own_notes: Sequence[Note] = ()
) -> Comparison:
    """Gather each row's choices into a comparison, whose notes say which plan each is about."""
    plans = [_mean_plan(each) for each in choices]
    notes: list[Note] = []
    for plan, each in zip(plans, choices, strict=True):
        subject = str(plan.strategy)
        if plan.budget is not None:
            subject += f" at {plan.budget:,g}"
        for note in _notes_of(each, len(session.notes)):
            if note.code not in CODES_ABOUT_THE_RULE:
                notes.append(about(subject, note))
            elif note not in notes:
                notes.append(note)
    gaps = [_gap_to_best(row, plans, choices) for row in range(len(plans))]
    behind, errors = zip(*gaps, strict=True)
    setup = session.setup([*notes, *own_notes], min(plan.spread.runs for plan in plans))
    is_repeated = any(len(each) > 1 for each in choices)
    return Comparison(plans, setup, {}, list(behind), list(errors), choices if is_repeated else [])


def _mean_plan(choices: list[Selection]) -> Selection:
    """Return the first choice, with the mean spread and the mean time of all."""
    spread = mean_spread([choice.spread for choice in choices])
    seconds = float(np.mean([choice.seconds for choice in choices]))
    return replace(choices[0], spread=spread, seconds=seconds)


def _notes_of(choices: list[Selection], shared: int) -> list[Note]:
    """Return the choices' notes after the `shared` ones. Later choices add only new kinds."""
    notes = list(choices[0].notes[shared:])
    for number, choice in enumerate(choices[1:], 2):
        known = {note.code for note in notes}
        notes += [
            about(f"choice {number}", n) for n in choice.notes[shared:] if n.code not in known
        ]
    return notes


def _gap_to_best(
    row: int, plans: list[Selection], choices: list[list[Selection]]
) -> tuple[float | None, float | None]:
    """Return how far a row's spread is below the best at its budget, and the standard error.

    The error is that of the paired differences, since all choices ran in the same worlds.
    """
    plan = plans[row]
    if plan.budget is None:
        return None, None
    rows = [other for other in range(len(plans)) if plans[other].budget == plan.budget]
    best = max(rows, key=lambda other: plans[other].spread.mean)
    error = paired_stderr([c.spread for c in choices[best]], [c.spread for c in choices[row]])
    return plans[best].spread.mean - plan.spread.mean, finite(error)
