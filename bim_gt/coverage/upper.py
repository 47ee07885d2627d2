"""A bound on the best that any plan achieves: the LP's, made tighter where that is needed."""

from dataclasses import dataclass, replace

import numpy as np

from ..clock import SOLVING, Clock
from .inequalities import ceiling_line
from .multipliers import Multipliers, Quota
from .sample import bytes_of
from .shortlist import Plan, Shortlist

_ITERATIONS = 100  # of one descent; on the paper's networks twice as many gain about 0.1%
_CIRCLE_ITERATIONS = 200  # these start further from their end
_TURNS, _TURN_ITERATIONS = 30, 12  # where multipliers move too: how often, and the steps between
_IDLE_TURNS = 6  # in a row, that gain less than `_CLOSED`, after which the rest are skipped
_WARM_PACE = 0.3  # a descent that goes on from another takes shorter steps
_FLOORS_WEIGH = 0.1  # all together at first, beside the aims;
_FLOORS_ALONE = 1e4  # and where the aims are to count for nothing
_SLOPING = 0.9  # a line for a share near 1 is flat, and would give that class away for nothing
_CLOSED = 1.0005  # a bound this near the plan cannot usefully fall
_BRANCH_STEP = 0.012  # of the bound: what each search takes off it, for about twice the work
_BRANCH_WORK = 24_000_000_000  # steps: about half a minute
MOST_SEEDS_TO_BRANCH = 40  # with more, fixing a few of them changes too little
_SPLITS = 12  # on quotas, each of which costs two searches for multipliers;
_SPLIT_BYTES = 1 << 30  # fewer where that many passes over the sample would come to more than this
_FRACTION = 0.03  # of a seed, under which a count passes for whole


@dataclass(frozen=True)
class _Found:
    """The bound under one choice of multipliers, and the LP's solution there."""

    value: float
    multipliers: Multipliers
    share: np.ndarray  # by place on the shortlist
    ceilings: np.ndarray  # by class


class UpperBound:
    """With the risk given, no plan that meets the floors has a least aim above `value`.

    Each class's share on the sample becomes a ceiling on its true share, by a line. Multipliers
    then give one weighted cover to bound. A value under 0 shows that no plan meets the floors.
    """

    def __init__(self, shortlist: Shortlist, plan: Plan, risk: float, clock: Clock):
        self.shortlist, self.plan, self.clock = shortlist, plan, clock
        sizes, objective = shortlist.sizes, shortlist.objective
        shares = plan.shares if objective.is_linear else np.minimum(plan.shares, _SLOPING)
        lines = [
            ceiling_line(share, int(size), risk / len(sizes))
            for share, size in zip(shares, sizes, strict=True)
        ]
        self._slope, self._height = np.array(lines).T
        # What every plan is granted: the sets that the hired cover, and those cut short.
        self._granted = shortlist.settled + np.array(shortlist.instance.unsettled_stubs) / sizes
        self._relaxation = shortlist.instance.bound(plan.places)
        self.value = objective.value(np.ones(len(sizes)))
        self.of_plan = objective.value(self._ceilings(plan.shares))  # it could never be less
        self._best: _Found

    @property
    def favoured(self) -> np.ndarray:
        """The places that the LP's solution leans to."""
        share = self._best.share
        return np.argsort(-share, kind="stable")[: np.count_nonzero(share > 0.5)]

    def descend(self, enough: float) -> None:
        """Lower the bound by the LP, until it is `enough`. This comes before the other ways."""
        first = Multipliers.first(self.shortlist, _FLOORS_WEIGH * (self.of_plan or 1))
        if self.shortlist.objective.is_linear:
            self._best = self._search(self._turn(first, enough, 1, _ITERATIONS), enough)
        else:
            self._best = self._search(self._turn(first, enough), enough)
        self.value = min(self.value, self._best.value)

    def refute(self) -> None:
        """Look for weights on the floors alone under which no plan meets them."""
        first = Multipliers.first(self.shortlist, _FLOORS_ALONE * (self.of_plan or 1))
        self.value = min(self.value, self._search(self._turn(first, -1), -1, centred=True).value)

    def tighten(self, enough: float) -> None:
        """Lower it past the LP, by trying every choice within small circles of nodes."""
        if self._return_to_best(enough := max(enough, self.of_plan * _CLOSED**2)):
            constant, by_class = self._posed(self._best.multipliers)
            counted = self._relaxation.in_circles(
                self._reached(by_class), enough - constant, _CIRCLE_ITERATIONS, self._seconds
            )
            self.value = min(self.value, constant + counted)

    def branch(self, target: float) -> None:
        """Lower it toward the target, within a fixed amount of work."""
        if not self.shortlist.objective.is_linear:
            self._split(target)
        if self._return_to_best(target):
            constant = self._posed(self._best.multipliers)[0]
            counted = self._relaxation.branch(
                self.shortlist.market.left, self.shortlist.means.seats, self.value - constant,
                target - constant, _BRANCH_STEP * abs(self.value), self._branch_work, self._seconds,
            )  # fmt: skip
            self.value = min(self.value, constant + counted)

    @property
    def _branch_work(self) -> int:
        """Multipliers stay fixed there, so with several rows it gains little."""
        return _BRANCH_WORK if self.shortlist.objective.is_linear else _BRANCH_WORK // 8

    @property
    def _seconds(self) -> float:
        return self.clock.left(SOLVING)

    def _split(self, target: float) -> None:
        """Branch on how many seeds serve a class: the LP can give a small group 1.2 of them."""
        samples, sides = self.shortlist.samples, [replace(self._best, value=self.value)]
        served = np.argmax(
            [s.holding[self.shortlist.nodes] * 1.0 / s.size for s in samples], axis=0
        )
        for _ in range(min(_SPLITS, _SPLIT_BYTES // bytes_of(samples))):
            worst = sides[0]
            counts = np.bincount(served, worst.share, len(samples))
            counts[[served[quota.members.argmax()] for quota in worst.multipliers.quotas]] = 0
            doubt = np.minimum(counts % 1, -counts % 1)
            if worst.value <= target or doubt.max() < _FRACTION or self._seconds <= 0:
                return
            which = (doubt / (counts + 1) ** 2).argmax()
            members, count = served == which, int(counts[which])
            for quota in (Quota(members, count, 1), Quota(members, count + 1, -1)):
                found = self._search(self._turn(worst.multipliers.under(quota), target), target)
                sides.append(replace(found, value=min(found.value, worst.value)))
            sides = sorted(sides[1:], key=lambda side: -side.value)
            self.value = min(self.value, sides[0].value)

    def _search(self, found: _Found, enough: float, centred: bool = False) -> _Found:
        """Move the multipliers. If `centred`, only the floors' weights beside one another."""
        objective, best, idle = self.shortlist.objective, found, 0
        for _ in range(_TURNS):
            before, values = found.multipliers, objective.aims.at(found.ceilings)
            lacking = 1 - objective.floors.at(found.ceilings) / objective.needs
            if centred:
                lacking -= np.average(lacking, weights=before.on_floors * objective.needs)
            moved = before.moved(np.r_[before.on_aims @ values - values, lacking], found.share)
            if best.value <= enough or moved.are_settled or idle == _IDLE_TURNS:
                break
            found = self._turn(moved, enough)
            idle = 0 if best.value - found.value > abs(best.value) * (_CLOSED - 1) else idle + 1
            best = min(best, found, key=lambda each: each.value)
            if self._seconds <= 0:
                break
        return best

    def _return_to_best(self, enough: float) -> bool:
        """Pose the LP that gave the lowest bound, unless there is no need or no time for more."""
        if is_wanted := self.value > enough and self._seconds > 0:
            self.value = min(self.value, self._turn(self._best.multipliers, enough).value)
        return is_wanted

    def _turn(
        self,
        multipliers: Multipliers,
        enough: float,
        pace: float = _WARM_PACE,
        iterations: int = _TURN_ITERATIONS,
    ) -> _Found:
        """One descent."""
        shortlist, (constant, by_class) = self.shortlist, self._posed(multipliers)
        (prices, capacity), reached = multipliers.prices(), self._reached(by_class)
        if capacity <= 0:  # no plan meets these quotas
            return _Found(-1, multipliers, np.zeros(len(prices)), self._granted)
        toward = min(reached, enough - constant) if multipliers.quotas else reached
        counted, share, covered = self._relaxation.descend(
            by_class, prices / capacity, capacity * shortlist.outside(by_class, multipliers.blend),
            toward, max(enough - constant, toward * _CLOSED), pace, iterations, self._seconds,
        )  # fmt: skip
        ceilings = self._ceilings(self._granted + covered / shortlist.sizes)
        return _Found(constant + counted, multipliers, share, ceilings)

    def _posed(self, multipliers: Multipliers) -> tuple[float, np.ndarray]:
        """The rows, added up: a constant, and a weight on the count of each class."""
        objective, on_aims, on_floors = (
            self.shortlist.objective,
            multipliers.on_aims,
            multipliers.on_floors,
        )
        aims, floors, granted = objective.aims, objective.floors, self._ceilings(self._granted)
        constant = on_aims @ aims.at(granted) + on_floors @ (floors.at(granted) - objective.needs)
        weights = on_aims @ aims.weights + on_floors @ floors.weights
        return float(constant), weights * self._slope / self.shortlist.sizes

    def _reached(self, by_class: np.ndarray) -> float:
        return by_class @ ((self.plan.shares - self._granted) * self.shortlist.sizes)

    def _ceilings(self, shares: np.ndarray) -> np.ndarray:
        return self._slope * shares + self._height
