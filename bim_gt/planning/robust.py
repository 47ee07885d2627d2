"""Robust influence maximization: one plan that is good under every scenario."""

import time
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from ..common import limits
from ..common.clock import Clock
from ..common.errors import InputError, one_of, quoted
from ..common.notes import Note, about
from ..coverage.outcome import BoundedPlan
from ..coverage.search.scenarios import joint_plan
from ..network.network import Network, network_of
from ..network.reorder import in_order_of
from ..network.snapshot import Snapshot
from ..strategies.base import Problem, StrategyContext
from ..strategies.local_search import NO_CERTIFICATE, LocalSearch
from ..strategies.ris import ProvedChoice, Ris
from .asking.session import Session, checked_snapshot
from .asking.settings import OPTIONS, Settings, keywords_of
from .measuring.measure import mean_of, shares_of, simulate
from .results.plans import RobustPlan, Selection
from .selection import measure_plan, warnings_on_budget

# Each candidate plan is simulated under each scenario. More runs rank near ties better, and the
# time grows with the square of the scenarios.
_RUNS_PER_CANDIDATE = 2000


@keywords_of("plan")
def robust_plan(
    scenarios: Mapping[str, Network] | Iterable[Network],
    budget: float,
    *,
    worth: bool = False,
    **keywords: Any,
) -> RobustPlan:
    """Choose one plan that is good under every scenario.

    A plan gets some share of the best possible spread in each scenario. This seeks the plan whose
    least share is greatest. The certificates hold together, at the confidence asked for.

    ``rule`` may map each scenario's name to its own rule. If any rule has no reverse-reachable
    sets, the plan is found by simulation and has no certificate.

    Parameters
    ----------
    scenarios : mapping of str to Network, or iterable of Network
        Networks with the same people and costs, by name. Unnamed ones are numbered from 1.
    budget : float
        The most that the seeds may cost together.
    worth : bool, default False
        Whether to estimate what the plan would lose without each seed.

    Returns
    -------
    RobustPlan
        The seeds, with their spread and certificate under each scenario.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "x"), ("b", "x"), ("c", "x")]
    >>> one = bim.Network.from_edges(edges, probability=[1, 0.8, 0])
    >>> other = bim.Network.from_edges(edges, probability=[0, 0.8, 1])
    >>> bim.robust_plan({"one": one, "other": other}, 1, rng=0).seeds
    ['b']
    """
    networks = _aligned(scenarios)
    rules = _rules_of(list(networks), keywords.pop("rule", OPTIONS["rule"].default))
    settings = Settings.of("plan", keywords)
    with ExitStack() as stack:
        sessions = [
            stack.enter_context(Session(network, replace(settings, rule=rule)))
            for network, rule in zip(networks.values(), rules, strict=True)
        ]
        can_prove = all(session.has_rr_sets for session in sessions)
        plan = _proved_plan if can_prove else _searched_plan
        return plan(list(networks), sessions, budget, worth)


def _rules_of(names: list[str], rule: Any) -> list[str]:
    """Return each scenario's rule, given one for all or a mapping from their names."""
    if not isinstance(rule, Mapping):
        return [rule] * len(names)
    by_name = {one_of("scenario in rule", str(name), names): each for name, each in rule.items()}
    if missing := [name for name in names if name not in by_name]:
        raise InputError(f"rule gives no rule for scenario {quoted(missing[0])}")
    return [by_name[name] for name in names]


def _proved_plan(
    names: list[str], sessions: list[Session], budget: float, worth: bool
) -> RobustPlan:
    """Choose a plan on reverse-reachable (RR) sets, and certify it under each scenario."""
    began = time.perf_counter()
    first = sessions[0]  # its clock, constraints and risk serve all
    count = len(sessions)
    if count * len(first.goal.names) > limits.GROUPS:
        raise InputError(f"groups times scenarios are over the limit of {limits.GROUPS}")
    constraints = first.hiring.constraints(budget)

    # The time is shared among a bound for each scenario, the joint plan and a check for each.
    provers = []
    bounds: list[BoundedPlan] = []
    for session, risk in zip(sessions, first.risk().split(count), strict=True):
        clock = first.clock(2 * count + 1 - len(bounds))
        provers.append(session.prover([constraints], shared=True))
        bounds.append(provers[-1].bound(constraints, risk, clock))

    clock = first.clock(count + 1)
    own_plans = [(bound.seeds, bound.estimate) for bound in bounds]
    joint = joint_plan([prover.sampler for prover in provers], own_plans, constraints, clock)
    candidates = [
        constraints.hired + joint,
        *(constraints.hired + bound.seeds for bound in bounds),
    ]
    shares, best = _rank_candidates(sessions, candidates, clock)
    seconds = time.perf_counter() - began

    plans: dict[str, Selection] = {}
    for name, session, prover, bound in zip(names, sessions, provers, bounds, strict=True):
        clock = first.clock(count - len(plans))
        choice = ProvedChoice.of(prover.check(candidates[best], bound, clock))
        choice = replace(choice, notes=[*choice.notes, *warnings_on_budget(first, budget)])
        plan = measure_plan(session, choice, float(budget), None, clock, seconds, worth)
        plans[name] = replace(plan, strategy="ris")
    return _robust_plan_of(plans, shares, best)


def _searched_plan(
    names: list[str], sessions: list[Session], budget: float, worth: bool
) -> RobustPlan:
    """Choose a plan by simulation, starting from each scenario's own. Nothing is proved of it."""
    began = time.perf_counter()
    first = sessions[0]
    count = len(sessions)
    constraints = first.hiring.constraints(budget)

    # The time is shared among a plan for each scenario, the joint plan and a measurement for each.
    own_plans: list[list[int]] = []
    bests = []
    for session in sessions:
        clock = first.clock(2 * count + 1 - len(own_plans))
        context = StrategyContext(
            session.network, session.task(), constraints.copy(), clock, session.is_timed
        )
        own_plans.append(list(Ris().choose(Problem(context)).nodes))
        bests.append(_score(session, constraints.hired + own_plans[-1], clock)[0])

    clock = first.clock(count + 1)
    tasks = [session.task() for session in sessions]
    joint = LocalSearch(tasks, constraints, clock, bests).choose(own_plans)
    candidates = [[*constraints.hired, *seeds] for seeds in (joint.nodes, *own_plans)]
    shares, best = _rank_candidates(sessions, candidates, clock)
    seconds = time.perf_counter() - began

    unproved = next(session.diffusion.rule for session in sessions if not session.has_rr_sets)
    notes = [note for note in joint.notes if note is not NO_CERTIFICATE]
    text = (
        f"There is no certificate: rule {unproved} has no reverse-reachable sets, from which the "
        "best possible spread is bounded. Shares are of the best plans found, and better may exist."
    )
    notes += [Note(NO_CERTIFICATE.code, text), *warnings_on_budget(first, budget)]
    choice = replace(joint, nodes=candidates[best], notes=notes)
    plans: dict[str, Selection] = {}
    for name, session in zip(names, sessions, strict=True):
        clock = first.clock(count - len(plans))
        plan = measure_plan(session, choice, float(budget), None, clock, seconds, worth)
        plans[name] = replace(plan, strategy="ris")
    return _robust_plan_of(plans, shares, best)


def _aligned(scenarios: Any) -> dict[str, Network]:
    """Return the scenarios by name, with the nodes of each in the order of the first."""
    if not isinstance(scenarios, Mapping):
        if isinstance(scenarios, str) or not isinstance(scenarios, Iterable):
            raise InputError("scenarios must map a name to each network")
        scenarios = dict(enumerate(scenarios, 1))
    if not 1 <= len(scenarios) <= limits.SCENARIOS:
        raise InputError(f"give from 1 to {limits.SCENARIOS} scenarios, not {len(scenarios):,}")
    snapshots = [(str(name), checked_snapshot(network)) for name, network in scenarios.items()]
    first_name, first = snapshots[0]
    aligned = {first_name: network_of(first)}
    for name, snapshot in snapshots[1:]:
        pair_name = f"scenarios {quoted(first_name)} and {quoted(name)}"
        reordered = in_order_of(first.labels, snapshot, pair_name)
        _check_same_costs(first, reordered, pair_name)
        aligned[name] = network_of(reordered)
    return aligned


def _check_same_costs(one: Snapshot, other: Snapshot, pair_name: str) -> None:
    """Raise an error that begins with `pair_name` if a node's cost differs between networks."""
    is_same = (one.cost == other.cost) | (np.isnan(one.cost) & np.isnan(other.cost))
    if not is_same.all():
        node = int(is_same.argmin())
        raise InputError(
            f"{pair_name} differ in the cost of {quoted(one.labels[node])}, {one.cost[node]:g} "
            f"and {other.cost[node]:g}; one plan has one price, so give all the same costs, "
            "and the same rng if those are drawn"
        )


def _rank_candidates(
    sessions: list[Session], candidates: list[list[int]], clock: Clock
) -> tuple[np.ndarray, int]:
    """Simulate each candidate plan under each scenario, and pick the most robust.

    Returns a matrix, by candidate and scenario, of the share of the best candidate's value there;
    and the index of the candidate that misses the floors least and then has the best worst share.
    """
    values = np.zeros((len(candidates), len(sessions)))
    shortfalls = np.zeros_like(values)
    for column, session in enumerate(sessions):
        for row, seeds in enumerate(candidates):
            values[row, column], shortfalls[row, column] = _score(session, seeds, clock)
    best_values = values.max(axis=0)
    shares = np.divide(values, best_values, out=np.ones_like(values), where=best_values > 0)
    order = np.lexsort((-shares.min(axis=1), shortfalls.sum(axis=1)))
    return shares, int(order[0])


def _score(session: Session, seeds: list[int], clock: Clock) -> tuple[float, float]:
    """Return a plan's value under the goal, and the sum of its relative shortfalls from floors."""
    goal = session.goal
    worlds = session.worlds("search")._replace(size=min(session.runs, _RUNS_PER_CANDIDATE))
    cascades = simulate(session, seeds, worlds, clock)
    reached = {str(name): share for name, share in shares_of(cascades, session.network).items()}
    value = min(reached.values(), default=0) if goal.fair else mean_of(cascades, session.network)
    floors = zip(goal.names, goal.floors, strict=True)
    return value, sum(max(1 - reached[name] / floor, 0) for name, floor in floors if floor)


def _robust_plan_of(plans: dict[str, Selection], shares: np.ndarray, best: int) -> RobustPlan:
    """Gather the scenarios' results. A note that only some of them have names its scenario.

    `shares` has a row for the joint plan and for each scenario's own, and `best` is the row chosen.
    """
    rows = [dict(zip(plans, row, strict=True)) for row in shares.tolist()]
    alternatives = dict(zip(plans, rows[1:], strict=True))
    first = next(iter(plans.values()))
    common = [note for note in first.notes if all(note in plan.notes for plan in plans.values())]
    notes = list(common)
    for name, plan in plans.items():
        notes += [about(name, note) for note in plan.notes if note not in common]
    ratios = [plan.certificate.ratio for plan in plans.values() if plan.certificate]
    ratio = min(ratios) if len(ratios) == len(plans) else None
    setup = replace(first.setup, notes=tuple(notes))
    return RobustPlan(first.seeds, first.cost, plans, ratio, rows[best], alternatives, setup)
