"""Helpers that time calls in turn, and convert a network for the other libraries."""

import array
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import bim_gt as bim

NETWORKS = ["email-eu-core", "facebook", "phy", "polblogs", "email-Enron", "cond-mat-2005"]
# The costs and delays of the paper's experiments.
PAPER: dict[str, Any] = {"cost": "50-100", "delay": "poisson:1-20", "rng": 0}


def race(
    contestants: Mapping[str, Callable[[], Any]],
    rounds: int,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, tuple[float, Any]]:
    """Time each call `rounds` times, and return its best time with that round's result.

    The calls take turns, so that a slow spell of the machine affects them all alike.
    """
    best: dict[str, tuple[float, Any]] = {}
    for _ in range(rounds):
        for name, contestant in contestants.items():
            began = clock()
            result = contestant()
            seconds = clock() - began
            if name not in best or seconds < best[name][0]:
                best[name] = seconds, result
    return best


def hubs(network: bim.Network, count: int = 50) -> tuple[list[int], list[int | str]]:
    """Return the nodes of highest out-degree, as vertices and as labels."""
    graph = network.graph
    labels = network.labels
    degrees = graph.get_out_degrees(graph.get_vertices()).astype(int)
    vertices = np.argsort(-degrees, kind="stable")[:count].tolist()
    return vertices, [labels[vertex] for vertex in vertices]


def for_cynetdiff(network: bim.Network, rule: str) -> Any:
    """Convert a network to CyNetDiff's model for the rule."""
    from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel

    tails, heads, chances = arcs(network)
    starts = np.searchsorted(tails, np.arange(network.graph.num_vertices()))
    arrays = array.array("I", starts.tolist()), array.array("I", heads.tolist())
    if rule == "linear-threshold":
        # Rounded down, so that no sum passes 1 in single precision.
        weights = array.array("f", (chance * (1 - 1e-4) for chance in chances))
        return LinearThresholdModel(*arrays, influence=weights, rng=0)
    return IndependentCascadeModel(*arrays, activation_probs=array.array("f", chances), rng=0)


def for_pynetim(network: bim.Network) -> Any:
    """Convert a network to PyNetIM's graph."""
    import pynetim

    tails, heads, chances = arcs(network)
    return pynetim.IMGraph(
        list(zip(tails.tolist(), heads.tolist(), strict=True)), chances, True, False
    )


def arcs(network: bim.Network) -> tuple[np.ndarray, np.ndarray, list[float]]:
    """Return the tail, the head and the probability of each arc."""
    rows = network.graph.get_edges([network.graph.ep.probability])
    return rows[:, 0].astype(int), rows[:, 1].astype(int), rows[:, 2].tolist()
