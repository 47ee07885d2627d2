"""Choosing seeds within a budget, and measuring the plan on fresh worlds."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.clock import Clock
from ..common.errors import InputError, counted, quoted
from ..common.notes import Note, as_note, warning
from ..common.tabular import as_text
from ..coverage.question.constraints import Constraints, total_cost
from ..coverage.question.objective import Goal
from ..network.network import Network
from ..strategies.base import Choice, Problem, Strategy, StrategyContext, as_node
from ..strategies.registry import StrategyLike, find_strategy, limitation_notes
from ..strategies.ris import ProvedChoice
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .measuring.measure import mean_of, measure, simulate
from .measuring.worth import count_redundant_last_seeds, seed_worth
from .results.plans import Selection
from .results.spread import Spread


@keywords_of("plan")
def select(
    network: Network,
    budget: float,
    *,
    strategy: StrategyLike = "ris",
    worth: bool = False,
    **keywords: Any,
) -> Selection:
    """Choose whom to hire within a budget, so that the most are reached by the deadline.

    The plan's spread is measured on random draws that the strategy never saw.

    Parameters
    ----------
    network : Network
        Who can influence whom, and what each person costs.
    budget : float
        The most that the seeds may cost together.
    strategy : str, Strategy or function, default "ris"
        One of `strategy_names`, an instance of `Strategy`, or a function that takes a `Problem`
        and returns node numbers. Only "ris" gives a certificate, and only under a rule that has
        reverse-reachable sets.
    worth : bool, default False
        Whether to estimate what the plan would lose without each seed.

    Returns
    -------
    Selection
        The seeds, their cost and spread, and the certificate.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("a", "c"), ("d", "c")], probability=0.5)
    >>> plan = bim.select(network, 1, rng=0)
    >>> plan.seeds, round(plan.spread.mean, 1), plan.certificate.ratio > 0.95
    (['a'], 2.0, True)
    """
    name, chosen = find_strategy(strategy)
    with Session(network, Settings.of("plan", keywords)) as session:
        # A plan that weighs groups is compared with one that does not, which takes time too.
        weighs_groups = session.goal.parts > 1
        plan = run_strategy(session, name, chosen, budget, 2 if weighs_groups else 1, worth)
        if not weighs_groups or not plan.certificate:
            return plan
        lost_spread = _spread_ignoring_groups(session, budget) - plan.spread.mean
        return replace(plan, fairness_cost=max(lost_spread, 0))


def _spread_ignoring_groups(session: Session, budget: float) -> float:
    """Return the spread of the plan that maximises total reach, on the reported worlds."""
    constraints = session.hiring.constraints(budget)
    clock = session.clock()
    prover = session.prover([constraints], goal=Goal.plain(session.network.size))
    seeds, _ = prover.plan(constraints, clock)
    cascades = simulate(session, constraints.hired + seeds, session.worlds(), clock)
    return mean_of(cascades, session.network)


def run_strategy(
    session: Session,
    name: str,
    strategy: Strategy,
    budget: float,
    parts: int,
    worth: bool = False,
    purpose: str | None = None,
) -> Selection:
    """Run a strategy, check its choice and measure it, sharing the time left among `parts`.

    With a `purpose`, the strategy gets other random draws, and is measured on the same worlds.
    """
    constraints = session.hiring.constraints(budget)
    clock = session.clock(parts)
    context = StrategyContext(
        session.network, session.task(purpose), constraints, clock, session.is_timed
    )
    began = time.perf_counter()
    answer = strategy.choose(Problem(context))
    if not isinstance(answer, Choice | Iterable):
        raise InputError(f"strategy {quoted(name)} returned {quoted(answer)}, not a list of nodes")
    choice = answer if isinstance(answer, Choice) else Choice(list(answer))
    seconds = time.perf_counter() - began
    notes = [*choice.notes, *context.notes, *limitation_notes(name, strategy, context)]
    seeds = _checked_seeds(session, name, choice, constraints, budget)
    notes += warnings_on_budget(session, budget)
    choice = replace(choice, nodes=seeds, notes=notes)
    return measure_plan(session, choice, float(budget), name, clock, seconds, worth)


def warnings_on_budget(session: Session, budget: float) -> list[Note]:
    """Warn of a budget that hires everyone, as happens when the prices are in another unit."""
    hiring = session.hiring
    constraints = hiring.constraints(budget)
    everyone = np.flatnonzero(constraints.open)
    if hiring.candidates is not None or len(everyone) < 2:
        return []
    if not hiring.fits(np.append(hiring.included, everyone), budget):
        return []
    if len(constraints.fill(everyone)) < len(everyone):  # a cap or max_seeds leaves a choice
        return []
    text = (
        f"the budget of {as_text(float(budget))} pays for all {len(everyone):,} people who can be "
        f"hired, who cost {as_text(total_cost(hiring.costs(everyone)))} together, so there is no "
        "choice to make. Check that the prices were read, and are in the budget's unit."
    )
    return [warning("hires-everyone", text)]


def _checked_seeds(
    session: Session, name: str, choice: Choice, constraints: Constraints, budget: float
) -> list[int]:
    """Return the included nodes and then the strategy's, refusing a choice that is not allowed."""
    network = session.network
    who = f"strategy {quoted(name)}"
    seeds = dict.fromkeys(constraints.hired)
    for node in (as_node(node, network.size) for node in choice.nodes):
        if node in seeds or not constraints.open[node]:
            fault = "repeats" if node in seeds else "hires the excluded"
            raise InputError(f"{who} {fault} node {quoted(network.labels[node])}")
        seeds[node] = None
    if len(seeds) - len(constraints.hired) > constraints.max_seeds:
        raise InputError(
            f"{who} hires {len(seeds):,}, over max_seeds of {session.hiring.max_seeds}"
        )
    nodes = np.array(list(seeds), np.int64)
    if not session.hiring.fits(nodes, budget):
        raise InputError(
            f"{who} overspends: its seeds cost {total_cost(network.cost[nodes]):,}, over the "
            f"budget of {budget:,}"
        )
    session.hiring.check_caps(nodes, f"the seeds of {who}")
    return list(seeds)


def measure_plan(
    session: Session,
    choice: Choice,
    budget: float | None,
    strategy: str | None,
    clock: Clock,
    seconds: float = 0.0,
    worth: bool = False,
) -> Selection:
    """Measure a whole seed set, which begins with those who have adopted already.

    `strategy` is None for seeds that the user brought. `seconds` is the time taken to choose.
    """
    network = session.network
    nodes = np.array(choice.nodes, np.int64)
    adopters = len(session.diffusion.adopters)
    seeds = nodes[adopters:]
    spread = measure(session, nodes, clock)
    costs = session.hiring.costs(seeds)
    notes = [*map(as_note, choice.notes), *spread.notes[len(session.notes) :]]
    if strategy and budget is not None and not len(seeds):
        notes.append(Note("empty-plan", f"The plan is empty: {_why_empty(session, budget)}."))
    elif strategy and (count := count_redundant_last_seeds(session, nodes, spread.runs, clock)):
        notes.append(_note_on_needless_seeds(costs[-count:]))
    notes += _notes_on_groups(session.goal, choice, spread, is_from_strategy=bool(strategy))
    return Selection(
        seeds=network.labels.of(seeds),
        cost=total_cost(costs),
        spread=spread,
        certificate=choice.certificate,
        budget=budget,
        strategy=strategy,
        costs=costs.tolist(),
        worth=seed_worth(session, nodes, clock)[adopters:] if worth else None,
        evaluations=choice.evaluations,
        seconds=seconds,
        setup=session.setup(notes, spread.runs),
        groups=[network.groups.name_of(seed) for seed in seeds] if network.groups else None,
        floors=choice.floors if isinstance(choice, ProvedChoice) else None,
    )


def _note_on_needless_seeds(costs: np.ndarray) -> Note:
    """Return a note on what dropping the seeds that added nothing, with these costs, would save."""
    return Note(
        "needless-seeds",
        f"The {counted(len(costs), 'seed')} picked last added nothing in any run; leaving "
        f"{'them' if len(costs) > 1 else 'it'} out would save {as_text(total_cost(costs))}.",
    )


def _notes_on_groups(
    goal: Goal, choice: Choice, spread: Spread, is_from_strategy: bool
) -> list[Note]:
    """Report floors that an unproved plan misses, and groups that a fair plan leaves out."""
    shares = {str(name): share for name, share in spread.by_group.items()}
    if not isinstance(choice, ProvedChoice):
        floors = zip(goal.names, goal.floors, strict=True)
        short = ", ".join(quoted(name) for name, floor in floors if shares[name] < floor)
        text = f"The plan falls short of the floor for {short}."
        return [Note("floor-missed", text)] if short else []
    unserved = ", ".join(quoted(name) for name, share in shares.items() if not share)
    if not (goal.fair and is_from_strategy and unserved):
        return []
    text = (
        "No plan was found that serves all the groups within this budget. This one leaves out "
        f"{unserved}, and was chosen for its total reach."
    )
    return [Note("group-unserved", text)]


def _why_empty(session: Session, budget: float) -> str:
    """Return the reason why a plan has no seeds, as a clause of a message."""
    hiring = session.hiring
    costs = np.delete(np.where(hiring.allowed, hiring.network.cost, np.inf), hiring.adopters)
    cheapest = float(costs.min(initial=np.inf))
    if cheapest == np.inf:
        return "everyone is excluded"
    if cheapest > budget:
        return (
            f"a budget of {as_text(budget)} is below every cost; the cheapest is "
            f"{as_text(cheapest)}"
        )
    if hiring.max_seeds == 0:
        return "max_seeds is 0"
    someone_fits = len(hiring.constraints(budget).affordable()) > 0
    return "the strategy hired nobody" if someone_fits else "nobody fits within the caps"
