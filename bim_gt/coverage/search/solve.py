"""The search for the best plan on a shortlist: greedy from several starts, then swaps.

With several criteria or with floors, the method of multipliers turns the problem into a series of
coverage problems with quadratic penalties.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...common.clock import SOLVING, Clock
from ..proof.lower import EXACTLY
from ..question.constraints import Constraints
from ..question.objective import Objective
from .shortlist import Hint, Plan, Shortlist, bytes_of

# A plan that is this many standard deviations over its floors nearly always passes its check.
SAFE_MARGIN = 3
_SMALL = 1 << 22  # with a sample under this many bytes, more starts cost next to nothing
_ROUGH = 0.2  # with a gap this wide, more starts are not needed
_SINGLES = 8  # on a small sample, this many of the largest nodes are each tried as a start
_SWAP_WORK = 100_000_000  # the most steps (about 0.1 s) of the swaps from one start

# With several rows, each round aims this far above the least criterion, to lift all those near it.
_REACHES = (0.6, 0.3, 0.15, 0.15, 0.08, 0.08, 0.04, 0.04, 0.02, 0.02, 0.02, 0.02)
_CORRECTION = 0.5  # the share of its miss by which a row's target moves after a round


def best_plan(
    shortlist: Shortlist,
    starts: Sequence[np.ndarray],
    clock: Clock,
    required: np.ndarray | None = None,
    gap: float = 0.0,
) -> Plan:
    """Return the best plan found from greedy's and the other starts, each improved by swaps.

    `required`, if given, replaces the levels that the objective requires of its floors.
    """
    objective = shortlist.objective
    is_small = bytes_of(shortlist.samples) < _SMALL and gap < _ROUGH
    tried = [shortlist.greedy.positions, *starts]
    if not objective.is_linear:
        required = objective.required if required is None else required
        tried += [shortlist.largest(1), *_combinations(shortlist, is_small)]
        return _balanced(shortlist, tried, required, clock)
    # Gain per price can pass over one large node. Hired nodes hide which, so a few are tried.
    greedy = objective.value(shortlist.greedy.shares)
    for single in shortlist.largest(_SINGLES if shortlist.constraints.hired or is_small else 1):
        if single not in shortlist.greedy.positions:
            plan = shortlist.cover(np.array([single]))
            if is_small or objective.value(plan.shares) > greedy:
                tried.append(plan.positions)
    pairs = map(shortlist.cover, _combinations(shortlist, is_small))
    tried += [plan.positions for plan in pairs if objective.value(plan.shares) > greedy]
    distinct = {frozenset(start.tolist()): start for start in reversed(tried)}
    plans = (
        shortlist.cover(start, _SWAP_WORK, clock.left(SOLVING))
        for start in reversed(distinct.values())
    )
    return max(plans, key=lambda plan: objective.value(plan.shares))


def _combinations(shortlist: Shortlist, is_small: bool) -> list[np.ndarray]:
    """Return pairs of large nodes as starts, where the sample is small and the seeds are few.

    With few seeds of different costs, greedy alone packs the budget badly.
    """
    cost = shortlist.problem.cost
    if not is_small or len(shortlist.greedy.positions) > _SINGLES or (cost == cost[:1]).all():
        return []
    return [np.array(pair) for pair in combinations(shortlist.largest(_SINGLES), 2)]


def floors_with_margin(shortlist: Shortlist, deviations: float) -> np.ndarray:
    """Return the floors, raised by this many standard deviations of a share that meets them."""
    required = shortlist.objective.required
    size = shortlist.sizes.min()
    return required + deviations * np.sqrt(required * (1 - required) / size)


def rank(objective: Objective, required: np.ndarray, plan: Plan) -> tuple[float, float, float]:
    """Return a key that orders plans by their floors, then their least criterion, then the total.

    Its first entry is 0 if the floors are met, and negative otherwise.
    """
    shortfall = np.maximum(required - objective.floors.at(plan.shares), 0) / objective.required
    shortfall[shortfall < 1 - EXACTLY] = 0
    return (
        -float(shortfall @ shortfall),
        objective.value(plan.shares),
        objective.total @ plan.shares,
    )


def _balanced(
    shortlist: Shortlist, starts: list[np.ndarray], required: np.ndarray, clock: Clock
) -> Plan:
    """Return the best plan found by the method of multipliers, for several criteria or floors.

    Each round maximizes coverage with penalties under targets, then raises the targets it missed.
    """
    objective = shortlist.objective
    criteria = objective.criteria
    floors = objective.floors
    several = len(objective.criteria) > 1
    plans = [shortlist.cover(start) for start in starts]
    if several:  # if some criterion stays at 0, only the total can be raised
        plans += [
            shortlist.cover(start, weights=objective.total)
            for start in (starts[0][:0], *starts[1:])
        ]
    best = latest = max(plans, key=lambda plan: rank(objective, required, plan))
    # The least criterion cannot exceed their mean, so greedy's mean serves as a first level.
    level = float(criteria.at(shortlist.greedy.shares).mean()) or 1.0
    # These raise the targets of the criteria (`lift`) and of the floors (`push`) that are missed.
    lift = np.zeros(len(criteria))
    push = np.zeros(len(floors))
    work = _SWAP_WORK // len(_REACHES)
    for turn, reach in enumerate(_REACHES):
        scale = 1 / objective.required / np.sqrt(reach)
        rows = floors.times(scale).weights
        targets = (required + push - floors.base) * scale
        weights = np.zeros(len(best.shares)) if several else criteria.weights[0] / level
        if several:
            rows = np.vstack([rows, criteria.weights / level])
            targets = np.append(targets, 1 + reach * (1 + lift) - criteria.base / level)
        # Greedy from an empty plan can escape a local optimum that swaps cannot.
        start = latest.positions[: 0 if turn in (0, 2) else None]
        latest = shortlist.cover(start, work, clock.left(SOLVING), weights, rows, targets)
        best = max(best, latest, key=lambda plan: rank(objective, required, plan))
        push = np.maximum(push + required - floors.at(latest.shares), 0)
        values = criteria.at(latest.shares)
        if several and objective.value(best.shares) > 0:
            level = objective.value(best.shares)
            usual = values[values <= values.min() + level * reach].mean()
            lift = np.clip(lift + _CORRECTION * (usual - values) / level / reach, 0, 1)
        if clock.late(SOLVING):
            break
    return best


def whole_plan(shortlist: Shortlist, found: Plan, constraints: Constraints) -> list[int]:
    """Return a plan's seeds, followed by other nodes that still fit the budget, best first."""
    samples = shortlist.samples
    objective = shortlist.objective
    constraints = constraints.copy()
    plan = constraints.hire_all(shortlist.seeds(found))
    while len(nodes := constraints.affordable()) and any(s.holding[nodes].any() for s in samples):
        rest = Shortlist(samples, objective, constraints, Hint(cutoff=0.0))
        if not (more := constraints.fill(rest.seeds(rest.greedy))):
            break
        plan += more
    return plan + constraints.fill(nodes)
