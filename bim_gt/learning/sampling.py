"""Simulate cascades from a fitted model, with the appeal and the background that plans omit.

Firings are drawn as a Poisson process, so the work grows with them and not with the exposures. The
simulation advances by generations, which makes it approximate: a node passes the item on from the
time at which it is first reached, even if a later generation would reach it sooner.
"""

from dataclasses import dataclass

import numpy as np

from ..common import ragged
from .log import Log
from .model import Model

_TRIES = 60  # the most failed attempts that are imputed for one cascade, which bounds the work


@dataclass(frozen=True)
class _Events:
    """Simulated adoptions as parallel arrays: the run, the node and the steps since the start."""

    run: np.ndarray
    node: np.ndarray
    age: np.ndarray

    def at(self, rows: np.ndarray) -> "_Events":
        """Return the events with these indices."""
        return _Events(self.run[rows], self.node[rows], self.age[rows])

    def __add__(self, other: "_Events") -> "_Events":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Events(*map(np.concatenate, pairs))


class CascadeSampler:
    """A simulator of cascades under a fitted model.

    If `with_uncertainty`, the overall level and the senders' effects are drawn from their
    posteriors, as a forecast needs. Otherwise the estimates are taken as exact.
    """

    def __init__(self, model: Model, rng: np.random.Generator, with_uncertainty: bool):
        self.model = model
        self.rng = rng
        self.with_uncertainty = with_uncertainty
        hazards = -np.log1p(-model.probabilities.values)
        self._hazards = np.append(0, np.cumsum(hazards))
        pmfs = model.delays.pmfs
        # Row r's CDF is shifted by r, so that one sorted search draws from any row.
        self._delays = (np.cumsum(pmfs, axis=1) + np.arange(len(pmfs))[:, None]).ravel()

    def sizes(self, log: Log, cascades: np.ndarray) -> np.ndarray:
        """Return the size of one simulation of each of these cascades of the log.

        Each starts from the cascade's first adopters, and lasts as long as it was observed.
        """
        events = self._runs(log, cascades, self.model.graph.size)
        return np.bincount(events.run, minlength=len(cascades))

    def with_small_cascades(self, log: Log, min_size: int) -> Log:
        """Return the log with imputed cascades of fewer than `min_size` adopters.

        Each cascade is simulated from its first adopters until a run reaches that size, and the
        runs that fall short are added. Fitting those too is the EM treatment of truncated data: it
        divides each cascade's likelihood by its probability of being kept.
        """
        parts = [log]
        trying = np.arange(log.cascades)
        count = log.cascades
        for _ in range(_TRIES):
            events = self._runs(log, trying, min_size)
            failed = np.bincount(events.run, minlength=len(trying)) < min_size
            events = events.at(np.flatnonzero(failed[events.run]))
            events = events.at(np.lexsort((events.age, events.run)))
            steps = log.began[trying[events.run]] + events.age
            numbers = count + np.cumsum(failed)[events.run] - 1
            parts.append(Log(numbers, events.node, steps, np.full(len(steps), -1), log.end))
            trying = trying[failed]
            count = count + int(failed.sum())
            if not len(trying):
                break
        names = "cascade", "node", "step", "parent"
        cascade, node, step, parent = (np.concatenate([vars(p)[n] for p in parts]) for n in names)
        return Log(cascade, node, step, parent, log.end)

    def _runs(self, log: Log, cascades: np.ndarray, enough: int) -> _Events:
        """Simulate one run of each of these cascades. A run stops growing at `enough` adopters."""
        model = self.model
        size = self.model.graph.size
        follow_up = log.follow_up[cascades]
        firsts = np.flatnonzero(log.age == 0)
        rows, counts = ragged.entries(ragged.starts(np.bincount(log.cascade[firsts])), cascades)
        runs = np.repeat(np.arange(len(cascades)), counts)
        new = _Events(runs, log.node[firsts[rows]], np.zeros(len(rows), np.int64))
        new += _Events(*model.background.draw(follow_up, self.rng))
        sigma = model.appeal.sigma
        if self.with_uncertainty:
            sigma = np.hypot(sigma, model.appeal.level_error)
        appeal = self.rng.lognormal(-(sigma**2) / 2, sigma, len(cascades))
        # An imputed cascade has the mean appeal of its own time, and a forecast that of the log's
        # end.
        if not self.with_uncertainty:
            appeal *= model.appeal.trend[cascades]
        found = []
        keys = np.empty(0, np.int64)
        sizes = np.zeros(len(cascades), np.int64)
        while len(new.run):
            new = new.at(np.argsort(new.age, kind="stable"))
            distinct, first = np.unique(new.run * size + new.node, return_index=True)
            is_new = ~np.isin(distinct, keys, assume_unique=True)
            keys = np.append(keys, distinct[is_new])
            new = new.at(first[is_new])
            found.append(new)
            sizes += np.bincount(new.run, minlength=len(sizes))
            new = self._draw_firings(new.at(np.flatnonzero(sizes[new.run] < enough)), appeal)
            new = new.at(np.flatnonzero(new.age <= follow_up[new.run]))
        return sum(found[1:], found[0])

    def _draw_firings(self, senders: _Events, appeal: np.ndarray) -> _Events:
        """Draw the firings out of these adoptions, and return when each reaches its head."""
        graph = self.model.graph
        delays = self.model.delays
        rng = self.rng
        low, high = (self._hazards[graph.offsets[senders.node + side]] for side in (0, 1))
        rates = (high - low) * appeal[senders.run]
        if self.with_uncertainty:
            shapes = self.model.sender_shapes[senders.node]
            rates *= rng.gamma(shapes, 1 / shapes)
        by = np.repeat(np.arange(len(rates)), rng.poisson(rates))
        arcs = np.searchsorted(self._hazards, rng.uniform(low[by], high[by]), "right") - 1
        rows = delays.row[senders.node[by]]
        max_delay = delays.pmfs.shape[1]
        delays = np.searchsorted(self._delays, rows + rng.random(len(by))) - rows * max_delay + 1
        heads = graph.heads[np.minimum(arcs, len(graph.heads) - 1)].astype(np.int64)
        return _Events(senders.run[by], heads, senders.age[by] + np.clip(delays, 1, max_delay))
