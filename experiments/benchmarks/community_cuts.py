"""A benchmark of `block` against a slower search that starts from the borders of communities.

Its starts owe nothing to the minimum cuts of `block`. Both improve a start by the same greedy and
swaps, but this search does so for every start, on the full sample.
"""

import sys
from collections.abc import Iterator

import networkx as nx
import numpy as np

import bim_gt as bim
from bim_gt.common.clock import Clock
from bim_gt.coverage.question.constraints import Constraints
from bim_gt.engines.base import Runs
from bim_gt.planning.asking.session import Session
from bim_gt.planning.asking.settings import Settings
from bim_gt.strategies.blocking_greedy import GreedyBlocking

from .. import markdown

_SOURCES = 10
_BLOCKED = 50
_SETS_OF_SOURCES = range(10, 15)  # the seed that draws each
_WORLDS = 120
_LEAST_COMMUNITY = 100  # greedy finds the cuts of smaller ones
_RUNS = 10_000


def compared() -> str:
    """Compare the numbers saved on Facebook at 0.1, on the same fresh runs."""
    network = bim.datasets.load("facebook", probability=0.1).freeze()
    labels = network.labels
    graph = nx.convert_node_labels_to_integers(network.to_networkx().to_undirected())
    communities = nx.community.louvain_communities(graph, seed=0)
    rows = []
    for seed in _SETS_OF_SOURCES:
        nodes = np.random.default_rng(seed).choice(len(labels), _SOURCES, replace=False)
        sources = [labels[node] for node in nodes]
        ours = bim.block(network, sources, _BLOCKED, workers=1, runs=1, rng=0, gap=0.9).blocked
        borders = _borders(graph, communities, {*nodes.tolist()})
        theirs = [labels[node] for node in _best_from(network, nodes, borders)]
        unblocked, *left = (
            bim.estimate_spread(network, sources, blocked=plan, runs=_RUNS, rng=1, workers=1).mean
            for plan in ([], ours, theirs)
        )
        saved = [unblocked - spread for spread in left]
        rows.append([str(seed), *(f"{each:,.0f}" for each in saved), f"{saved[0] / saved[1]:.3f}"])
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    return markdown.table(["sources", "`block`", "from communities", "ratio"], rows)


def _borders(
    graph: nx.Graph, communities: list[set[int]], sources: set[int]
) -> Iterator[list[int]]:
    """Yield a least vertex cover of the edges that leave each large community, busiest first."""
    for members in communities:
        if len(members) < _LEAST_COMMUNITY or members & sources:
            continue
        crossing = nx.Graph(nx.edge_boundary(graph, members))
        inside = members & {*crossing}
        matching = nx.bipartite.maximum_matching(crossing, inside)
        cover = nx.bipartite.to_vertex_cover(crossing, matching, inside)
        yield sorted(cover - sources, key=crossing.degree, reverse=True)


def _best_from(network: bim.Network, sources: np.ndarray, starts: Iterator[list[int]]) -> list[int]:
    """Complete and improve the empty plan and each start; return the best on a second sample."""
    size = len(network.labels)
    allowed = ~np.isin(np.arange(size), sources)
    constraints = Constraints.of(np.ones(size), _BLOCKED, allowed, size)
    with Session(network, Settings.of("block", {"workers": 1})) as session:
        draw = session.simulator.engine.blocking_sample
        search, judge = (
            GreedyBlocking(
                draw(Runs(stream, 0, _WORLDS), sources, sys.maxsize),
                constraints, Clock(np.inf), has_deadline=False,
            )
            for stream in (0, 1)
        )  # fmt: skip
    plans = (search.swapped(search.completed(start), lambda: False) for start in ([], *starts))
    return max(plans, key=judge.saved)
