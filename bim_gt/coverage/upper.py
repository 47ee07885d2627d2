"""A bound on the best that any plan achieves: the LP's, made tighter where that is needed."""

from dataclasses import dataclass

import numpy as np

from ..clock import SOLVING, Clock
from .inequalities import ceiling_line
from .shortlist import Plan, Shortlist

_ITERATIONS = 100  # of one descent; on the paper's networks twice as many gain about 0.1%
_CIRCLE_ITERATIONS = 200  # these start further from their end
_TURNS, _TURN_ITERATIONS = 30, 12  # where multipliers move too: how often, and the steps between
_WARM_PACE = 0.3  # a descent that goes on from another takes shorter steps
_FIRST_STRIDE, _LONGEST_STRIDE = 0.4, 1.5  # of a multiplier, in its logarithm
_FIRST_FLOOR_WEIGHT = 0.1  # of all floors together, beside the aims
_FIRST_BLEND = 0.2
_CLOSED = 1.0005  # a bound this near the plan cannot usefully fall
_BRANCH_STEP = 0.012  # of the bound: what each search takes off it, for about twice the work
_BRANCH_WORK = 24_000_000_000  # steps: about half a minute
MOST_SEEDS_TO_BRANCH = 40  # with more, fixing a few of them changes too little


@dataclass(frozen=True)
class _Posed:
    """The rows, added up under one choice of multipliers: a constant, and weights on counts."""

    constant: float
    by_class: np.ndarray
    blend: float


class UpperBound:
    """With the risk given, no plan that meets the floors has a least aim above `value`.

    Each class's share on the sample becomes a ceiling on its true share, by a line. Any weights on
    the aims that add up to 1, and any on the floors, then give one weighted cover to bound; so does
    any blend of money and seats. These multipliers move against the LP's own solution.
    A value under 0 shows that no plan meets the floors.
    """

    def __init__(self, shortlist: Shortlist, plan: Plan, risk: float, clock: Clock):
        self.shortlist, self.plan, self.clock = shortlist, plan, clock
        sizes, objective = shortlist.sizes, shortlist.objective
        lines = [
            ceiling_line(share, int(size), risk / len(sizes))
            for share, size in zip(plan.shares, sizes, strict=True)
        ]
        self._slope, self._height = np.array(lines).T
        # What every plan is granted: the sets that the hired cover, and those cut short.
        self._granted = shortlist.settled + np.array(shortlist.instance.unsettled_stubs) / sizes
        self._relaxation = shortlist.instance.bound(plan.places)
        self.value = objective.value(np.ones(len(sizes)))
        self.of_plan = objective.value(self._ceilings(plan.shares))  # it could never be less
        self.favoured = plan.places  # the nodes that the LP's solution leans to
        self._best: tuple[float, _Posed] | None = None

    def descend(self, enough: float) -> None:
        """Lower the bound by the LP, until it is `enough`."""
        shortlist, objective = self.shortlist, self.shortlist.objective
        aims, floors = len(objective.aims), len(objective.floors)
        weight = _FIRST_FLOOR_WEIGHT * (self.of_plan or 1) / max(floors, 1)
        blend = np.clip(shortlist.blend, 0.05, 0.95) if shortlist.blend else _FIRST_BLEND
        logs = np.log(np.r_[np.ones(aims), weight / objective.needs, blend / (1 - blend)])
        if objective.is_linear:
            slopes = self._turn(self._pose(logs, shortlist.blend), enough, 1, _ITERATIONS)
            if slopes[-1] <= 0 and not shortlist.blend:  # seats are to spare
                return
        strides, last = np.full(len(logs), _FIRST_STRIDE), np.zeros(len(logs))
        with_seats = objective.is_linear or shortlist.means.short_of_seats
        for turn in range(_TURNS):
            if self.value <= enough or (turn and self.clock.late(SOLVING)):
                return
            posed = self._pose(logs, 1 / (1 + np.exp(-logs[-1])) if with_seats else 0)
            slopes = np.sign(self._turn(posed, enough, _WARM_PACE, _TURN_ITERATIONS, logs))
            with_seats |= slopes[-1] > 0
            # A stride grows while its direction holds, and is halved where that turns.
            strides = np.minimum(strides * np.where(slopes * last < 0, 0.5, 1.2), _LONGEST_STRIDE)
            logs, last = logs + slopes * strides, slopes
            logs[-1] = np.clip(logs[-1], -8, 8)

    def tighten(self, enough: float) -> None:
        """Lower it past the LP, by trying every choice within small circles of nodes."""
        if posed := self._back_to_best(enough := max(enough, self.of_plan * _CLOSED**2)):
            counted = self._relaxation.in_circles(
                self._reached(posed),
                enough - posed.constant,
                _CIRCLE_ITERATIONS,
                self.clock.left(SOLVING),
            )
            self.value = min(self.value, posed.constant + counted)

    def branch(self, target: float) -> None:
        """Lower it toward the target, within a fixed amount of work."""
        if posed := self._back_to_best(target):
            counted = self._relaxation.branch(
                self.shortlist.market.left, self.shortlist.means.seats, self.value - posed.constant,
                target - posed.constant, _BRANCH_STEP * abs(self.value), _BRANCH_WORK,
                self.clock.left(SOLVING),
            )  # fmt: skip
            self.value = min(self.value, posed.constant + counted)

    def _back_to_best(self, enough: float) -> _Posed | None:
        """Pose the LP that gave the lowest bound, unless there is no need or no time for more."""
        if self._best is None or self.value <= enough or self.clock.late(SOLVING):
            return None
        self._turn(posed := self._best[1], enough, _WARM_PACE, _TURN_ITERATIONS)
        return posed

    def _reached(self, posed: _Posed) -> float:
        return posed.by_class @ ((self.plan.shares - self._granted) * self.shortlist.sizes)

    def _ceilings(self, shares: np.ndarray) -> np.ndarray:
        return self._slope * shares + self._height

    def _multipliers(self, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        on_aims, on_floors = np.split(logs[:-1], [len(self.shortlist.objective.aims)])
        on_aims = np.exp(on_aims - on_aims.max())
        return on_aims / on_aims.sum(), np.exp(on_floors)

    def _pose(self, logs: np.ndarray, blend: float) -> _Posed:
        objective, (on_aims, on_floors) = self.shortlist.objective, self._multipliers(logs)
        aims, floors, granted = objective.aims, objective.floors, self._ceilings(self._granted)
        constant = on_aims @ aims.at(granted) + on_floors @ (floors.at(granted) - objective.needs)
        weights = on_aims @ aims.weights + on_floors @ floors.weights
        return _Posed(float(constant), weights * self._slope / self.shortlist.sizes, blend)

    def _turn(
        self,
        posed: _Posed,
        enough: float,
        pace: float,
        iterations: int,
        logs: np.ndarray | None = None,
    ) -> np.ndarray:
        """One descent. Returns which way each multiplier should move to lower the bound."""
        shortlist, objective, means = self.shortlist, self.shortlist.objective, self.shortlist.means
        reached = self._reached(posed)
        counted, share, covered = self._relaxation.descend(
            posed.by_class, means.prices(shortlist.cost, posed.blend),
            shortlist.outside(posed.by_class, posed.blend), reached,
            max(enough - posed.constant, reached * _CLOSED), pace, iterations,
            self.clock.left(SOLVING),
        )  # fmt: skip
        value = posed.constant + counted
        if self._best is None or value < self._best[0]:
            self._best, self.value = (value, posed), min(self.value, value)
            self.favoured = np.argsort(-share, kind="stable")[: np.count_nonzero(share > 0.5)]
        ceilings = self._ceilings(self._granted + covered / shortlist.sizes)
        values = objective.aims.at(ceilings)
        level = values.mean() if logs is None else self._multipliers(logs)[0] @ values
        # Rounding must not pass for a lack of seats.
        seats = share @ (means.prices(shortlist.cost, 1) - means.prices(shortlist.cost, 0)) - 1e-9
        seats = min(seats, share.sum() / max(means.seats, 1) - 1) if not posed.blend else seats
        return np.r_[level - values, objective.needs - objective.floors.at(ceilings), seats]
