"""Simulate campaigns that hire in waves, and print the tables of docs/steering.md.

The live-edge samples are drawn here with NumPy and searched with SciPy, independently of the
library. A plan sees only what has happened before it is made.
"""

import argparse
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

import bim_gt as bim

from .benchmarks.contest import NETWORKS, PAPER, race
from .learning.hidden import Hidden
from .learning.worlds import World
from .markdown import table

_WORLDS = 100  # the live-edge samples on which each policy is played
_SEEDS = 50
_LONG_ENOUGH = 1000  # steps between waves, by which each cascade has ended


class Play:
    """A simulator of campaigns on one network. Every policy meets the same live-edge samples."""

    def __init__(self, network: bim.Network):
        graph = network.to_networkx()
        self.network = network.freeze()
        self.labels = network.labels
        self.node_of = {label: node for node, label in enumerate(self.labels)}
        arcs = list(graph.edges(data=True))
        self.ends = tuple(np.array([self.node_of[arc[side]] for arc in arcs]) for side in (0, 1))
        self.chances = np.array([arc[2]["probability"] for arc in arcs])
        pmfs = [
            d if isinstance(d := arc[2]["delay"], list) else [0] * (d - 1) + [1] for arc in arcs
        ]
        longest = max(map(len, pmfs))
        self.cumulative = np.cumsum([pmf + [0] * (longest - len(pmf)) for pmf in pmfs], axis=1)

    def reach(self, number: int, waves: Sequence[tuple[int, int]], deadline: int | None) -> int:
        """Return the reach in sample `number`. Each wave is a step and how many to hire then."""
        rng = np.random.default_rng(number)
        size = len(self.labels)
        live = rng.random(len(self.chances)) < self.chances
        delays = 1 + (self.cumulative < rng.random(len(live))[:, None]).sum(axis=1)
        world = scipy.sparse.csr_matrix((delays * live, self.ends), (size, size))
        world.eliminate_zeros()
        times = np.full(size, np.inf)
        for now, count in waves:
            so_far = {self.labels[node]: int(times[node]) for node in np.flatnonzero(times <= now)}
            asked: dict[str, Any] = {"so_far": so_far, "now": now, "deadline": deadline, "runs": 1}
            seeds = bim.select(self.network, count, rng=number, **asked).seeds
            starts = [self.node_of[seed] for seed in seeds]
            times = np.minimum(times, now + dijkstra(world, indices=starts, min_only=True))
        return int((times <= (deadline or 10 * _SEEDS * _LONG_ENOUGH)).sum())

    def rows(
        self, policies: dict[str, list[tuple[int, int]]], deadline: int | None
    ) -> list[list[str]]:
        """Return a table row for each policy: its mean reach, and its lead over the first."""
        found = np.array(
            [
                [self.reach(n, waves, deadline) for n in range(_WORLDS)]
                for waves in policies.values()
            ]
        )
        return [
            [name, _mean(row), _mean(row - found[0], "+")]
            for name, row in zip(policies, found, strict=True)
        ]


def _mean(values: np.ndarray, sign: str = "") -> str:
    """Format the mean of the values with its standard error."""
    return f"{values.mean():{sign}.1f} ± {values.std(ddof=1) / np.sqrt(len(values)):.1f}"


def waves() -> str:
    """Compare hiring 50 seeds at once with hiring them in waves, without a deadline."""
    play = Play(bim.datasets.load("email-eu-core", probability="weighted-cascade"))
    policies = {
        f"{size} at a time": [(wave * _LONG_ENOUGH, size) for wave in range(_SEEDS // size)]
        for size in (50, 25, 10)
    }
    return table(["hired", "reached", "beside one plan"], play.rows(policies, None))


def holding_back() -> str:
    """Compare hiring all seeds at the start with holding some back, under a deadline."""
    network = bim.datasets.load(
        "email-eu-core", probability="weighted-cascade", delay="poisson:1-4", rng=0
    )
    play = Play(network)
    rows = []
    for deadline, days in ((7, (2, 4)), (28, (7, 14))):
        policies = {"nothing": [(0, 50)]} | {
            f"20 until step {day}": [(0, 30), (day, 20)] for day in days
        }
        rows += [[str(deadline), *row] for row in play.rows(policies, deadline)]
    return table(["deadline", "held back", "reached", "beside one plan"], rows)


def tracking() -> str:
    """Measure how often the forecast's range holds the outcome, at the start and part-way through.

    The network is learned from 1,000 cascades whose items differ in appeal.
    """
    rows = []
    deadline = 21
    now = 7
    for name, mean in (("email-eu-core", 0.012), ("polblogs", 0.016)):
        world = World(Hidden.on(bim.datasets.load(name), mean, 2, 0), appeal=0.5)
        fit = bim.learn(
            world.log(1000, 0), world.hidden.network(probability=0.1, delay=1), step=1, rng=0
        )
        network = fit.network.freeze()
        rng = np.random.default_rng(1)
        found = []
        seeds = bim.select(network, 10, deadline=deadline, gap=0.1, rng=0).seeds
        for number in range(3 * _WORLDS):
            times = dict(
                world.spread([(0, seed) for seed in seeds], world.chances(1, rng), deadline, rng)
            )
            so_far = {node: time for node, time in times.items() if time <= now}
            state = bim.track(
                network, seeds, so_far, now=now, deadline=deadline, runs=1000, rng=number
            )
            ranges = state.planned.forecast, state.spread.forecast
            found.append(
                [[each.low <= len(times) <= each.high, each.high - each.low] for each in ranges]
            )
        rows.append([name, *(f"{held:.0%}; {width:.0f}" for held, width in np.mean(found, axis=0))])
    return table(["network", "at the start: held; width", "at a third of the deadline"], rows)


def replanning() -> str:
    """Time a `select` three steps into a campaign of ten against one at the start."""
    rows = []
    for name in NETWORKS[:3]:
        network = bim.datasets.load(name, probability=0.1, **PAPER).freeze()
        fresh = partial(bim.select, network, 2000, deadline=10, rng=0)
        cascade = bim.trace_cascade(network, fresh().seeds, deadline=3, rng=0)
        again = partial(fresh, so_far=dict(zip(cascade.nodes, cascade.times, strict=True)), now=3)
        (first, _), (second, _) = race({"fresh": fresh, "again": again}, 3).values()
        rows.append([name, f"{first:.2f}", f"{second:.2f}", f"{second / first:.2f}"])
    return table(["network", "a fresh plan, s", "a replan, s", "times as long"], rows)


def main() -> None:
    parts = {
        "waves": waves,
        "holding-back": holding_back,
        "tracking": tracking,
        "replanning": replanning,
    }
    parser = argparse.ArgumentParser(prog="python -m experiments.waves", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    for name in parser.parse_args().parts or parts:
        print(f"## {name}\n\n{parts[name]()}", flush=True)


if __name__ == "__main__":
    main()
