"""Simulate the latency-aware independent cascade from adoptions that start at different times.

Each run has its own appeal. Firings are drawn as a Poisson process, so the work grows with them and
not with the exposures. The backtest and a plan's total both use this simulator.
"""

from dataclasses import dataclass

import numpy as np

from ..common import ragged
from ..network.delays import Pmfs

_NEARLY_SURE = 1 - 1e-9  # stands for a probability of 1, whose hazard is infinite


@dataclass(frozen=True)
class Events:
    """Simulated adoptions as parallel arrays: the run, the node and the steps since the start."""

    run: np.ndarray
    node: np.ndarray
    age: np.ndarray

    def at(self, rows: np.ndarray) -> "Events":
        """Return the events with these indices."""
        return Events(self.run[rows], self.node[rows], self.age[rows])

    def __add__(self, other: "Events") -> "Events":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Events(*map(np.concatenate, pairs))


class Spreader:
    """A simulator on arcs in compressed sparse row form, with delays coded as in a `Snapshot`.

    With `sender_shape`, each adopter's hazards get a gamma factor of mean 1 and that shape.
    """

    def __init__(
        self,
        offsets: np.ndarray,
        heads: np.ndarray,
        probability: np.ndarray,
        delay: np.ndarray,
        pmfs: Pmfs,
        sender_shape: np.ndarray | None,
    ):
        self.offsets = offsets
        self.heads = heads
        self.delay = delay
        self.pmfs = pmfs
        self.sender_shape = sender_shape
        self._hazards = np.append(0, np.cumsum(-np.log1p(-np.minimum(probability, _NEARLY_SURE))))
        self._masses = np.append(0, np.cumsum(pmfs.values))

    def spread(
        self,
        starts: Events,
        appeal: np.ndarray,
        follow_up: np.ndarray,
        rng: np.random.Generator,
        enough: float = np.inf,
    ) -> Events:
        """Return everyone who adopts in each run, at the earliest age at which they are reached.

        `appeal` and `follow_up` are by run. A run stops growing at `enough` adopters. An adopter's
        firings are drawn once, and followed again if a later generation reaches the adopter sooner.
        """
        size = len(self.offsets) - 1
        # Adopters are numbered as they are found. `keys` is sorted, and `numbers` runs beside it.
        keys = numbers = ages = heads = lags = np.empty(0, np.int64)
        firings = np.zeros(1, np.int64)  # by adopter: where theirs start in `heads` and `lags`
        sizes = np.zeros(len(appeal), np.int64)
        new = starts
        while len(new.run):
            new = new.at(np.argsort(new.age, kind="stable"))
            distinct, first = np.unique(new.run * size + new.node, return_index=True)
            new = new.at(first)
            places = np.searchsorted(keys, distinct)
            is_new = np.append(keys, -1)[places] != distinct
            found = new.at(np.flatnonzero(is_new))
            number = np.append(numbers, 0)[places]
            number[is_new] = len(ages) + np.arange(len(found.run))
            keys = np.insert(keys, places[is_new], distinct[is_new])
            numbers = np.insert(numbers, places[is_new], number[is_new])
            ages = np.append(ages, found.age + 1)
            sizes += np.bincount(found.run, minlength=len(sizes))
            factors = np.where(sizes < enough, appeal, 0)[found.run]
            counts, arcs = self._draw_firings(found.node, factors, rng)
            firings = np.append(firings, firings[-1] + np.cumsum(counts))
            heads = np.append(heads, self.heads[arcs].astype(np.int64))
            lags = np.append(lags, self._draw_delays(arcs, rng))
            sooner = np.flatnonzero(new.age < ages[number])
            ages[number[sooner]] = new.age[sooner]
            rows, counts = ragged.entries(firings, number[sooner])
            senders = new.at(np.repeat(sooner, counts))
            new = Events(senders.run, heads[rows], senders.age + lags[rows])
            new = new.at(np.flatnonzero(new.age <= follow_up[new.run]))
        return Events(keys // size, keys % size, ages[numbers])

    def _draw_firings(
        self, senders: np.ndarray, factors: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return how many distinct arcs fire out of each sender, and those arcs in that order."""
        low, high = (self._hazards[self.offsets[senders + side]] for side in (0, 1))
        rates = (high - low) * factors
        if self.sender_shape is not None:
            shapes = self.sender_shape[senders]
            rates *= rng.gamma(shapes, 1 / shapes)
        by = np.repeat(np.arange(len(rates)), rng.poisson(rates))
        arcs = np.searchsorted(self._hazards, rng.uniform(low[by], high[by]), "right") - 1
        count = max(len(self.heads), 1)
        # An arc that fires twice still has one delay.
        by, arcs = np.divmod(np.unique(by * count + np.minimum(arcs, count - 1)), count)
        return np.bincount(by, minlength=len(senders)), arcs

    def _draw_delays(self, arcs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw a delay for each of these arcs."""
        delays = self.delay[arcs].astype(np.int64)
        is_drawn = delays < 0
        first, end = (self.pmfs.start[-delays[is_drawn] - side] for side in (1, 0))
        marks = rng.uniform(self._masses[first], self._masses[end])
        steps = np.searchsorted(self._masses, marks, "right") - first
        delays[is_drawn] = np.clip(steps, 1, end - first)
        return delays


def draw_appeal(sigma: float, runs: int, rng: np.random.Generator) -> np.ndarray:
    """Draw a lognormal factor of mean 1 for each run; `sigma` is its logarithm's deviation."""
    return rng.lognormal(-(sigma**2) / 2, sigma, runs)
