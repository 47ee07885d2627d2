"""Simulate logs of items that are offered in some sites only. This shares no code with the fit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import bim_gt as bim


@dataclass(frozen=True)
class Sites:
    """A world of sites, in which every arc has one probability and a delay of one or two steps."""

    sizes: tuple[int, ...]  # the people in each site
    items: int
    degree: float = 3.0  # the mean number of arcs out of a person, within their site
    bridges: float = 0.0  # the mean number of arcs out of a person to anyone at all
    seeds: int = 3  # the first adopters of an item, all in one site
    elsewhere: int = 0  # the further sites in which an item is offered, with no first adopter
    uptake: float = 0.2  # the mean share who would adopt unaided where an item is offered
    steps: int = 6  # for which each item is observed

    def draw(
        self, probability: float, seed: int, grouped: bool = True
    ) -> tuple[pd.DataFrame, bim.Network]:
        """Return a log and its network, which has the sites as groups if `grouped`."""
        rng = np.random.default_rng(seed)
        site = np.repeat(np.arange(len(self.sizes)), self.sizes)
        size = len(site)
        chance = (site[:, None] == site) * self.degree / np.array(self.sizes)[site]
        is_arc = rng.random((size, size)) < chance + self.bridges / size
        np.fill_diagonal(is_arc, False)
        tails, heads = np.nonzero(is_arc)
        rows = []
        for item in range(self.items):
            home = item % len(self.sizes)
            offered = [home, *rng.choice(len(self.sizes), self.elsewhere, replace=False)]
            uptake = np.zeros(len(self.sizes))
            uptake[offered] = self.uptake * rng.uniform(0.3, 1.7, len(offered))
            unaided = rng.integers(1, self.steps + 1, size)
            time = np.where(rng.random(size) < uptake[site], unaided, np.inf)
            time[rng.choice(np.flatnonzero(site == home), self.seeds, replace=False)] = 0
            is_live = rng.random(len(tails)) < probability
            delay = np.where(is_live, rng.integers(1, 3, len(tails)), np.inf)
            for _ in range(self.steps):
                np.minimum.at(time, heads, time[tails] + delay)
            rows += [(item, node, int(time[node])) for node in np.flatnonzero(time <= self.steps)]
        groups = {"group": site} if grouped else {}
        network = bim.Network.from_edges(
            np.column_stack([tails, heads]), range(size), probability=0.1, **groups
        )
        return pd.DataFrame(rows, columns=["item", "user", "time"]), network


SHAPES = {
    "one item in each of 40 villages": Sites((50,) * 40, 40, seeds=5),
    "many items in each of 8 sites": Sites((40,) * 8, 120),
    "sites of 15 to 240 people": Sites((15, 30, 60, 120, 240) * 2, 60),
    "sites joined by arcs": Sites((50,) * 12, 72, degree=4, bridges=0.2),
    "offered also where nobody was first": Sites((40,) * 20, 60, elsewhere=2),
    "one first adopter, few unaided": Sites((30,) * 15, 200, seeds=1, uptake=0.06),
}
