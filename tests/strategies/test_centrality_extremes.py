"""PageRank and betweenness agree with NetworkX where weights vanish and path counts are huge."""

import networkx as nx
import numpy as np
import pytest

import bim_gt as bim


def scores(strategy, graph):
    found = []

    def record(problem):
        found.extend(zip(problem.labels, strategy.score(problem), strict=True))
        return []

    bim.select(graph, 1, strategy=record, runs=2, rng=0)
    return dict(found)


@pytest.mark.parametrize("seed", range(6))
def test_weighted_pagerank_with_arcs_of_probability_zero(seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(30, 0.12, seed, directed=True)
    for _, head, data in graph.edges(data=True):
        data["probability"] = rng.choice([0, 0.1, 0.7]) if head % 6 < seed else 0.0
    expected = nx.pagerank(graph.reverse(), weight="probability", tol=1e-13, max_iter=1000)
    assert scores(bim.strategies.PageRank(weighted=True), graph) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(6))
def test_betweenness_on_random_graphs(seed):
    graph = nx.gnp_random_graph(40, 0.02 * (seed + 1), seed, directed=True)
    expected = nx.betweenness_centrality(graph, normalized=False)
    assert scores(bim.strategies.Betweenness(), graph) == pytest.approx(expected)


def layers(count, width):
    pairs = [(a, b) for a in range(width) for b in range(width)]
    return nx.DiGraph(
        (i * width + a, (i + 1) * width + b) for i in range(count - 1) for a, b in pairs
    )


def test_betweenness_with_more_paths_than_64_bits_hold():
    graph = layers(60, 3)
    expected = nx.betweenness_centrality(graph, normalized=False)
    assert scores(bim.strategies.Betweenness(), graph) == pytest.approx(expected)


def test_betweenness_with_more_paths_than_a_float_holds():
    count = 1030
    # The two nodes of a layer share the paths from every earlier node to every later one.
    expected = {v: 2 * (v // 2) * (count - 1 - v // 2) for v in range(2 * count)}
    assert scores(bim.strategies.Betweenness(), layers(count, 2)) == pytest.approx(expected)
