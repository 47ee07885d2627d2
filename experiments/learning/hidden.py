"""Generate ground-truth models, and logs from them. This shares no code with the fit."""

import heapq
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import bim_gt as bim

LONGEST = 12  # the longest delay
DAYS = 40  # the steps for which each cascade is observed


@dataclass
class Hidden:
    """A true model of arcs, delays and background, which `learn` sees only through a log."""

    size: int
    tails: np.ndarray
    heads: np.ndarray
    chances: np.ndarray  # by arc: the probability
    pmfs: np.ndarray  # by node: the PMF of its delay
    activity: np.ndarray  # by node: its share of the background adoptions
    background: float  # the mean number of background adoptions in a cascade

    @classmethod
    def on(
        cls, network: bim.Network, mean: float, background: float, seed: int, kind: str = "people"
    ) -> "Hidden":
        """Draw a model on a network's arcs, with probabilities whose mean is about `mean`.

        They vary by person and arc if `kind` is "people", by arc alone if it is "arcs", and by
        sender and the head's in-degree if it is "in-degree".
        """
        rng = np.random.default_rng(seed)
        size = network.graph.num_vertices()
        tails, heads = network.graph.get_edges().T.astype(int)
        sender = rng.lognormal(0, 0.8, size)
        receiver = rng.lognormal(0, 0.5, size)
        weights = {
            "people": sender[tails] * receiver[heads] * rng.lognormal(0, 0.5, len(heads)),
            "arcs": rng.choice([1, 0.1, 0.01], len(heads)),
            "in-degree": sender[tails] / np.bincount(heads)[heads],
        }[kind]
        steps = np.arange(1, LONGEST + 1)
        pmfs = np.cumprod(rng.uniform(0.5, 6, (size, 1)) / steps, axis=1)
        activity = rng.gamma(1, 1, size)
        return cls(
            size, tails, heads, np.minimum(mean * weights / weights.mean(), 0.9),
            pmfs / pmfs.sum(axis=1, keepdims=True), activity / activity.sum(), background,
        )  # fmt: skip

    def network(self, **keywords: Any) -> bim.Network:
        """Return the true network. The keywords of `Network.from_edges` override its values."""
        pairs = np.column_stack([self.tails, self.heads])
        truth = {"probability": self.chances, "delay": self.pmfs[self.tails]}
        return bim.Network.from_edges(pairs, range(self.size), **truth | keywords)

    def log(self, cascades: int, seed: int) -> pd.DataFrame:
        """Simulate a log. Each cascade has one first adopter at step 0 and its own background."""
        rng = np.random.default_rng(seed)
        rows = []
        start = np.searchsorted(self.tails, np.arange(self.size + 1))
        cumulative = self.pmfs.cumsum(axis=1)[:, :-1]
        shares = self.activity.cumsum()[:-1]
        for item in range(cascades):
            count = rng.poisson(self.background * rng.gamma(1))
            alone = zip(
                rng.integers(1, DAYS + 1, count),
                shares.searchsorted(rng.random(count)),
                strict=True,
            )
            first = int(rng.integers(self.size))
            queue = sorted([(0, first, -1), *((int(t), int(v), -1) for t, v in alone)])
            adopted = set()
            while queue and queue[0][0] <= DAYS:
                time, node, parent = heapq.heappop(queue)
                if node in adopted:
                    continue
                adopted.add(node)
                rows.append((item, node, time, parent))
                arcs = slice(start[node], start[node + 1])
                for head in self.heads[arcs][
                    rng.random(arcs.stop - arcs.start) < self.chances[arcs]
                ]:
                    delay = 1 + int(cumulative[node].searchsorted(rng.random()))
                    heapq.heappush(queue, (time + delay, head, node))
        frame = pd.DataFrame(rows, columns=["item", "user", "time", "parent"])
        return frame.assign(parent=frame.parent.where(frame.parent >= 0))
