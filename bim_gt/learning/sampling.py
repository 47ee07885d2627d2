"""Simulate cascades from a fitted model, with their appeal and their background."""

import numpy as np

from ..common import ragged
from ..network.delays import Pmfs
from .log import Log
from .model import Model
from .spreading import Events, Spreader, draw_appeal

_TRIES = 60  # the most failed attempts that are imputed for one cascade, which bounds the work


class CascadeSampler:
    """A simulator of cascades under a fitted model.

    If `with_uncertainty`, the overall level and the senders' effects are drawn from their
    posteriors, as a forecast needs. Otherwise the estimates are taken as exact.
    """

    def __init__(self, model: Model, rng: np.random.Generator, with_uncertainty: bool):
        self.model = model
        self.rng = rng
        self.with_uncertainty = with_uncertainty
        graph = model.graph
        pmfs = model.delays.pmfs
        self._spreader = Spreader(
            graph.offsets,
            graph.heads,
            model.probabilities.values,
            -1 - model.delays.row[graph.tails],
            Pmfs(ragged.starts(np.full(len(pmfs), pmfs.shape[1])), pmfs.ravel()),
            model.sender_shapes if with_uncertainty else None,
        )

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
        return Log(cascade, node, step, parent, log.end, log.sites)

    def _runs(self, log: Log, cascades: np.ndarray, enough: int) -> Events:
        """Simulate one run of each of these cascades. A run stops growing at `enough` adopters."""
        model = self.model
        follow_up = log.follow_up[cascades]
        firsts = np.flatnonzero(log.age == 0)
        rows, counts = ragged.entries(ragged.starts(np.bincount(log.cascade[firsts])), cascades)
        runs = np.repeat(np.arange(len(cascades)), counts)
        new = Events(runs, log.node[firsts[rows]], np.zeros(len(rows), np.int64))
        new += Events(*model.background.draw(log, cascades, self.rng))
        sigma = model.appeal.sigma
        if self.with_uncertainty:
            sigma = np.hypot(sigma, model.appeal.level_error)
        appeal = draw_appeal(sigma, len(cascades), self.rng)
        # An imputed cascade has the mean appeal of its own time, and a forecast that of the log's
        # end.
        if not self.with_uncertainty:
            appeal *= model.appeal.trend[cascades]
        return self._spreader.spread(new, appeal, follow_up, self.rng, enough)
