"""Benchmarks of complex contagion on Facebook: cascades beside NDlib's, and choosing seeds."""

import time
from functools import partial

import networkx as nx

import bim_gt as bim

from .. import markdown
from .contest import hubs, race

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
    """Time the choice of 20 seeds with the default probability and need."""
    network = bim.datasets.load("facebook")
    began = time.perf_counter()
    plan = bim.select(network, 20, rule="complex", rng=0)
    row = [f"{time.perf_counter() - began:.1f}", f"{plan.spread.mean:,.0f}"]
    return markdown.table(["seconds for 20 seeds", "spread"], [row])
