"""The best plan that can be found on a shortlist."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...common.clock import SOLVING, Clock
from ..proof.lower import EXACTLY
from ..question.market import Market
from ..question.objective import Objective
from .shortlist import Hint, Plan, Shortlist, bytes_of

CAREFUL = 3  # standard deviations over its floors, at which a plan nearly always passes its check
_SMALL = 1 << 22  # bytes of sample under which more starts cost next to nothing,
_ROUGH = 0.2  # unless the gap is this wide
_SINGLES = 8  # how many of the largest nodes are then each tried as a start
_SWAP_WORK = 20_000_000  # steps for one plan's swaps: about 20 ms,
_MOST_SWAP_WORK = 100_000_000  # and one more for each byte of the sample, up to this

# With several rows, each round aims this far above the least, so that all near it are lifted.
_REACHES = (0.6, 0.3, 0.15, 0.15, 0.08, 0.08, 0.04, 0.04, 0.02, 0.02, 0.02, 0.02)
_ROUNDS_SHARE = 3  # so many rounds together get the work of one plan's swaps
# With many seeds each counts for little, so rounds end after two that gain next to nothing.
_MANY_SEEDS, _IDLE_ROUNDS, _WORTH_A_ROUND = 100, 2, 1.001
_CORRECTION = 0.5  # the share of its miss by which a row's target moves after a round
_TOTAL_COUNTS = 1e-3  # beside the shortfalls of the aims: it only breaks ties
_FLOORS_COUNT = 4  # times as much as aims that fall equally short


def best_plan(
    shortlist: Shortlist,
    starts: Sequence[np.ndarray],
    clock: Clock,
    needs: np.ndarray | None = None,
    gap: float = 0.0,
) -> Plan:
    """The best of greedy and the other starts, each improved. `needs` replaces the floors' own."""
    objective, held = shortlist.objective, bytes_of(shortlist.samples)
    work, is_small = min(_SWAP_WORK + held, _MOST_SWAP_WORK), held < _SMALL and gap < _ROUGH
    tried = [shortlist.greedy.places, *starts]
    if not objective.is_linear:
        needs = objective.needs if needs is None else needs
        tried += [shortlist.largest(1), *_combinations(shortlist, is_small)]
        return _balanced(shortlist, tried, needs, work // _ROUNDS_SHARE, clock)
    # Gain per price can pass over one large node. Hired nodes hide which, so a few are tried.
    greedy = objective.value(shortlist.greedy.shares)
    for single in shortlist.largest(_SINGLES if shortlist.market.hired or is_small else 1):
        if single not in shortlist.greedy.places:
            plan = shortlist.cover(np.array([single]))
            if is_small or objective.value(plan.shares) > greedy:
                tried.append(plan.places)
    pairs = map(shortlist.cover, _combinations(shortlist, is_small))
    tried += [plan.places for plan in pairs if objective.value(plan.shares) > greedy]
    distinct = {frozenset(start.tolist()): start for start in reversed(tried)}
    plans = (
        shortlist.cover(start, work, clock.left(SOLVING)) for start in reversed(distinct.values())
    )
    return max(plans, key=lambda plan: objective.value(plan.shares))


def _combinations(shortlist: Shortlist, is_small: bool) -> list[np.ndarray]:
    """Pairs of large nodes. With few seeds of different costs, greedy packs the budget badly."""
    cost = shortlist.listing.cost
    if not is_small or len(shortlist.greedy.places) > _SINGLES or (cost == cost[:1]).all():
        return []
    return [np.array(pair) for pair in combinations(shortlist.largest(_SINGLES), 2)]


def needs_of(shortlist: Shortlist, deviations: float) -> np.ndarray:
    """The floors, moved by so many standard deviations of a share that just meets them."""
    needs, size = shortlist.objective.needs, shortlist.sizes.min()
    return needs + deviations * np.sqrt(needs * (1 - needs) / size)


def rank(objective: Objective, needs: np.ndarray, plan: Plan) -> tuple[float, float, float]:
    """Floors come first, then the least aim, then the total."""
    shortfall = np.maximum(needs - objective.floors.at(plan.shares), 0) / objective.needs
    shortfall[shortfall < 1 - EXACTLY] = 0
    return (
        -float(shortfall @ shortfall),
        objective.value(plan.shares),
        objective.total @ plan.shares,
    )


def _balanced(
    shortlist: Shortlist, starts: list[np.ndarray], needs: np.ndarray, work: int, clock: Clock
) -> Plan:
    """The method of multipliers: cover against targets, and raise those that were missed."""
    objective = shortlist.objective
    aims, floors, several = objective.aims, objective.floors, len(objective.aims) > 1
    plans = [shortlist.cover(start) for start in starts]
    if several:  # where some aim stays at 0, the total is all that is left to raise
        plans += [
            shortlist.cover(start, weights=objective.total)
            for start in (starts[0][:0], *starts[1:])
        ]
    best = latest = max(plans, key=lambda plan: rank(objective, needs, plan))
    # A first level for the aims: the least cannot pass their mean, which greedy raises.
    level = float(aims.at(shortlist.greedy.shares).mean()) or 1.0
    total = objective.total / (objective.total @ best.shares or objective.total.sum())
    lift, push = np.zeros(len(aims)), np.zeros(len(floors))
    idle, patience = 0, len(_REACHES) if len(best.places) < _MANY_SEEDS else _IDLE_ROUNDS
    for turn, reach in enumerate(_REACHES):
        scale = _FLOORS_COUNT / objective.needs / np.sqrt(reach)
        rows, targets = floors.times(scale).weights, (needs + push - floors.base) * scale
        weights = _TOTAL_COUNTS * total if several else aims.weights[0] / level
        if several:
            rows = np.vstack([rows, aims.weights / level])
            targets = np.append(targets, 1 + reach * (1 + lift) - aims.base / level)
        # Greedy from nothing can leave a rut that swaps cannot.
        start = latest.places[: 0 if turn in (0, 2) else None]
        latest = shortlist.cover(start, work, clock.left(SOLVING), weights, rows, targets)
        before, best = best, max(best, latest, key=lambda plan: rank(objective, needs, plan))
        is_met = rank(objective, needs, before)[0] == 0
        gained = objective.value(best.shares) > objective.value(before.shares) * _WORTH_A_ROUND
        idle = 0 if gained or not is_met or turn < 2 else idle + 1
        push = np.maximum(push + needs - floors.at(latest.shares), 0)
        values = aims.at(latest.shares)
        if several and objective.value(best.shares) > 0:
            level = objective.value(best.shares)
            usual = values[values <= values.min() + level * reach].mean()
            lift = np.clip(lift + _CORRECTION * (usual - values) / level / reach, 0, 1)
        if clock.late(SOLVING) or idle >= patience:
            break
    return best


def whole_plan(shortlist: Shortlist, found: Plan, market: Market) -> list[int]:
    """Its seeds, then whatever off their shortlist still fits, best first."""
    samples, objective, market = shortlist.samples, shortlist.objective, market.copy()
    plan = market.fill(shortlist.seeds(found))
    while len(nodes := market.affordable()) and any(s.holding[nodes].any() for s in samples):
        rest = Shortlist(samples, objective, market, Hint(floor=0.0))
        if not (more := market.fill(rest.seeds(rest.greedy))):
            break
        plan += more
    return plan + market.fill(nodes)
