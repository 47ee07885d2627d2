"""Samples as one coverage instance, over the nodes that could be worth hiring."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...engines.base import NO_NODES
from ..proof.listing import Listing
from ..proof.sample import Sample
from ..question.market import Market, Offer
from ..question.objective import Objective
from .cores import met_by_fringe

_FIRST_BUDGETS, _FIRST_NODES = 8, 64  # the first shortlist costs so many budgets, or has so many
_ALL_UNDER = 1000  # nodes, among which a shortlist saves nothing and would loosen branching
_FLOOR = 0.7  # of the margin: a shortlist reaches down to this,
_WIDEN = 0.8  # and is widened if anyone left out is above this
_OTHER_WEIGHTS = 0.25  # of the margin: with several rows, the bound's weights may lower it so far
_BISECTIONS = 6  # in the search for a blend of money and seats
_NO_TARGETS = np.empty(0)


@dataclass(frozen=True)
class Plan:
    places: np.ndarray  # on the shortlist
    shares: np.ndarray  # by class: how much it covers, with the nodes already hired
    margin: float  # the gain per price at which its means ran short


@dataclass(frozen=True)
class Hint:
    """What the shortlist of a smaller sample found, as a start for the next."""

    floor: float | None = None
    blend: float = 0.0
    seeds: Sequence[int] = ()
    listed: np.ndarray | None = None  # by node: whether the samples still list it
    wanted: Sequence[int] = ()  # others that must be on the list


class Shortlist:
    """A node gains at most the sets that hold it. So one whose sets per price are well under the
    gain per price at which greedy runs out of means is never picked, and the bound allows for all
    such nodes at once. The list is widened until that is true of everyone left out.
    """

    def __init__(self, samples: list[Sample], objective: Objective, market: Market, hint: Hint):
        self.samples, self.objective, self.offer = samples, objective, Offer.of(market)
        self.market, self.means, nodes = self.offer.market, self.offer.means, self.offer.affordable
        self.sizes = np.array([sample.size for sample in samples], float)
        self.blend = hint.blend if self.means.short_of_seats else 0.0
        self.weights, self._hint = objective.aims.weights.mean(axis=0), hint
        self._most = self._most_gain([sample.holding[nodes] for sample in samples])
        wanted = np.any([sample.in_stubs[nodes] for sample in samples], axis=0)
        wanted |= self._most == self._most.max(initial=0)
        wanted[_places_among(nodes, [*hint.seeds, *hint.wanted])] = True
        useful = wanted | np.any([sample.holding[nodes] > 0 for sample in samples], axis=0)
        allowed = useful if hint.listed is None else useful & hint.listed[nodes]
        listed = allowed & (wanted | self._at_first_floor() | (len(nodes) < _ALL_UNDER))
        ratios = self._widen(listed, allowed)
        # Whether the samples stopped listing someone who turns out to matter.
        self.overlooks = bool((useful & ~allowed & (ratios > self.greedy.margin)).any())

    def _widen(self, listed: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        """Returns each node's ratio, under the blend that it ends with."""
        spared = [met_by_fringe(sample.core, self._hint.seeds) for sample in self.samples]
        while True:
            self.nodes = self.offer.affordable[listed]
            self.listing = Listing(self.samples, self.offer, self.nodes, spared)
            self.greedy = self._blended() if self.means.short_of_seats else self.cover()
            margin = self.greedy.margin * (1 if self.objective.is_linear else _OTHER_WEIGHTS)
            self.floor, ratios, better_alone = (
                _FLOOR * margin,
                self._ratios(),
                self._most > self._gained,
            )
            if not (allowed & ~listed & ((ratios > _WIDEN * margin) | better_alone)).any():
                return ratios
            listed |= allowed & ((ratios >= self.floor) | better_alone)
            del self.listing  # it may be large

    @property
    def _gained(self) -> float:
        return float(self.weights @ (self.greedy.shares - self.listing.settled))

    def balanced(self) -> Plan:
        """About what the final plan will be. Greedy neglects the least of several aims."""
        aims, greedy = self.objective.aims, self.greedy
        if len(aims) == 1 or not (level := aims.at(greedy.shares).mean()):
            return greedy
        weights, targets = np.zeros(len(greedy.shares)), 1 - aims.base / level
        return self.cover(weights=weights, rows=aims.weights / level, targets=targets)

    def cover(
        self,
        start: np.ndarray = NO_NODES,
        swap_work: int = 0,
        seconds: float = np.inf,
        weights: np.ndarray | None = None,
        rows: np.ndarray | None = None,
        targets: np.ndarray = _NO_TARGETS,
    ) -> Plan:
        """Greedy from the start, then swaps. The score of shares x is `weights @ x`, less the
        squares by which `rows @ x` is under the targets.
        """
        weights = self.weights if weights is None else weights
        rows = np.empty((0, len(weights))) if rows is None else rows
        places, covered, margin = self.listing.instance.cover(
            self.market.left, self.market.seats, self.means.prices(self.listing.cost, self.blend),
            weights / self.sizes, (rows / self.sizes).ravel(),
            targets - rows @ self.listing.settled,
            start.astype(np.uint32), swap_work, seconds,
        )  # fmt: skip
        return Plan(places, self.listing.settled + covered / self.sizes, margin)

    def seeds(self, plan: Plan) -> list[int]:
        """Beyond those already hired."""
        return self.offer.free + self.nodes[plan.places].tolist()

    def places(self, seeds: Sequence[int]) -> np.ndarray:
        return _places_among(self.nodes, seeds)

    def largest(self, count: int) -> np.ndarray:
        """The places of the nodes that cover most on their own."""
        most = self._most[np.searchsorted(self.offer.affordable, self.nodes)]
        return np.argsort(-most, kind="stable")[:count]

    def may_matter(self) -> np.ndarray:
        """By node: whether a larger sample could bring it onto the list."""
        counts = [sample.holding[self.offer.affordable] for sample in self.samples]
        # Among so many, hardly one count is further under its mean than this Poisson tail allows.
        doubt = np.log(len(self.offer.affordable) + 1)
        most = self._most_gain([n + np.sqrt(2 * doubt * n) + doubt for n in counts])
        prices = self.means.prices(self.market.cost[self.offer.affordable], self.blend)
        matters = np.zeros(len(self.market.cost), bool)
        matters[self.offer.affordable[(most >= self.floor * prices) | (most > self._gained)]] = True
        matters[self.market.hired + self.seeds(self.greedy)] = True
        for sample in self.samples:
            matters |= sample.in_stubs
        return matters if self._hint.listed is None else matters & self._hint.listed

    def _most_gain(self, counts: list[np.ndarray]) -> np.ndarray:
        """What nodes in so many sets could add to any one row, with floors scaled like the aims."""
        aims, floors = self.objective.aims.weights, self.objective.floors.weights
        most = np.zeros(len(counts[0]))
        for row in (*aims, *floors * self.weights.sum()):
            gains = (row[c] / self.sizes[c] * counts[c] for c in np.flatnonzero(row))
            most = np.maximum(most, sum(gains))
        return most

    def _ratios(self) -> np.ndarray:
        return self._most / self.means.prices(self.market.cost[self.offer.affordable], self.blend)

    def _at_first_floor(self) -> np.ndarray:
        ratios, floor = self._ratios(), self._hint.floor
        return ratios >= (self._first_floor(ratios) if floor is None else floor)

    def _first_floor(self, ratios: np.ndarray) -> float:
        order = np.argsort(-ratios, kind="stable")[: np.count_nonzero(ratios)]
        spent = np.cumsum(
            self.means.prices(self.market.cost[self.offer.affordable[order]], self.blend)
        )
        beyond = order[_FIRST_NODES:][spent[_FIRST_NODES:] > _FIRST_BUDGETS]
        return float(ratios[beyond[0]]) if len(beyond) else 0.0

    def _blended(self) -> Plan:
        """Greedy at its best, which is near the blend at which money and seats run out together."""
        low, high, tried = 0.0, 1.0, []
        for step in range(_BISECTIONS + 2):
            self.blend = (low + high) / 2 if step > 1 else 1.0 - step
            tried.append((plan := self.cover(), self.blend))
            if step > 1 and len(plan.places) < self.means.seats:
                high = self.blend
            elif step > 1:
                low = self.blend
        plan, self.blend = max(tried, key=lambda pair: self.weights @ pair[0].shares)
        return plan


def bytes_of(samples: Sequence[Sample]) -> int:
    return sum(sample.bytes for sample in samples)


def _places_among(nodes: np.ndarray, sought: Sequence[int]) -> np.ndarray:
    """Of those that are there. The nodes are in order."""
    places = np.searchsorted(nodes, np.array(sought, np.int64))
    return places[np.append(nodes, -1)[places] == sought]
