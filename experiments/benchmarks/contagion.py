"""Benchmarks of complex contagion: cascades beside NDlib's, and plans beside those by degree."""

import itertools
import time
from functools import partial
from typing import Any

import networkx as nx

import bim_gt as bim

from .. import markdown
from .contest import NETWORKS, hubs, race

_RUNS = 500
_SHARE = 0.25


def cascades() -> str:
    """Time NDlib's threshold model and ours on one thread, which must reach as many nodes.

    NDlib's arcs are sure. Ours fail with a tiny chance, since a certain model is run only once.
    """
    from ndlib.models.epidemics import ThresholdModel
    from ndlib.models.ModelConfig import Configuration

    network = bim.datasets.load("facebook", probability=1 - 1e-9, need=_SHARE).freeze()
    seeds = hubs(network)[1]
    graph = nx.Graph(network.to_networkx().edges())
    configuration = Configuration()
    configuration.add_model_initial_configuration("Infected", seeds)
    for node in graph:
        configuration.add_node_configuration("threshold", node, _SHARE)
    model = ThresholdModel(graph)
    model.set_initial_status(configuration)

    def theirs() -> int:
        model.reset(seeds)
        counts = [0]
        while (count := model.iteration(False)["node_count"][1]) > counts[-1]:
            counts.append(count)
        return counts[-1]

    ours = partial(bim.estimate_spread, network, seeds, rule="complex", runs=_RUNS, workers=1)
    found = race({"ours": ours, "NDlib": theirs}, 2, time.process_time)
    (our_seconds, spread), (their_seconds, reached) = found.values()
    if round(spread.mean) != reached:
        raise SystemExit(f"NDlib's {reached} disagrees with {spread}")
    rate = _RUNS / our_seconds
    row = [
        f"{reached:,}",
        f"{rate:,.0f}",
        f"{1 / their_seconds:.1f}",
        f"{rate * their_seconds:,.0f}",
    ]
    return markdown.table(["spread", "bim_gt a second", "NDlib a second", "times as fast"], [row])


def selection() -> str:
    """Choose about 20 seeds with the default probability and need, beside plans by degree."""
    strategies: list[Any] = ["ris", "degree", bim.strategies.Degree(per_cost=True)]
    rows = []
    for name, (cost, budget) in itertools.product(NETWORKS[:3], ((1, 20), ("50-100", 1500))):
        network = bim.datasets.load(name, cost=cost, rng=0)
        plans = bim.compare(network, budget, strategies, rule="complex", rng=0).plans
        spreads = (f"{plan.spread.mean:,.0f} ± {plan.spread.stderr:.1f}" for plan in plans)
        rows.append([f"{name}, {cost}", f"{plans[0].seconds:.0f}", *spreads])
    return markdown.table(["network, costs", "seconds", "default", "degree", "per cost"], rows)
