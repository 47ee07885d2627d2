"""The usual baselines, against NetworkX and against their papers."""

import math

import networkx as nx
import numpy as np
import pytest

import bim_gt as bim

THEIRS = {
    "pagerank": lambda graph: nx.pagerank(graph.reverse(), tol=1e-12, max_iter=1000),
    "k-core": nx.core_number,
    "betweenness": nx.betweenness_centrality,
    "eigenvector": lambda graph: nx.eigenvector_centrality(graph.reverse(), 5000, 1e-12),
    "diffusion-centrality": lambda graph: dict(
        enumerate(
            sum(np.linalg.matrix_power(0.1 * nx.to_numpy_array(graph), t) for t in range(1, 6)).sum(
                axis=1
            )
        )
    ),
}


@pytest.fixture(params=[True, False], ids=["directed", "undirected"])
def graph(request):
    return nx.gnp_random_graph(60, 0.07, seed=3, directed=request.param)


def ranked(graph, name, count):
    return bim.select(bim.Network.from_networkx(graph), count, strategy=name, runs=1).seeds


@pytest.mark.parametrize("name", THEIRS)
def test_a_centrality_ranks_as_networkx_does(graph, name):
    theirs = THEIRS[name](graph.to_directed())
    ours = [theirs[node] for node in ranked(graph, name, 60)]
    assert ours == pytest.approx(sorted(theirs.values(), reverse=True), rel=1e-6, abs=1e-9)


def test_voterank_elects_as_networkx_does(graph):
    assert ranked(graph, "voterank", 12) == nx.voterank(graph, 12)


@pytest.mark.parametrize(
    "name", ["pagerank", "k-core", "eigenvector", "diffusion-centrality", "voterank"]
)
def test_an_influencer_is_one_whom_influence_flows_from(name):
    graph = nx.DiGraph([*((i, 9) for i in range(9)), *((19, i) for i in range(10, 19))])
    assert ranked(graph, name, 1) == [19]


class Given(bim.strategies.Degree):
    def __init__(self, values, per_cost):
        super().__init__(per_cost)
        self.values = values

    def score(self, problem):
        return self.values


def order_by(values, costs=None):
    network = bim.Network.from_edges([(0, 1)], list(range(len(values))), cost=costs or 1)
    return bim.select(network, 1000, strategy=Given(values, bool(costs)), runs=1).seeds


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("per_cost", [False, True])
@pytest.mark.parametrize(
    ("values", "order"),
    [
        ([-3, -1, -2], [1, 2, 0]),
        ([0, 0, 0], [0, 1, 2]),
        ([-2e-12, 0, -1e-12], [1, 2, 0]),
        ([-1e305, -2e-3, -1e-3, -1e304], [2, 1, 3, 0]),
        ([1e-310, 3e-310, 2e-310], [1, 2, 0]),
        ([1, math.inf, 2, -math.inf, -1], [1, 2, 0, 4, 3]),
        ([-math.inf, math.inf], [1, 0]),
        ([math.nan, -math.inf, -1, 0], [3, 2, 1, 0]),
        ([math.nan, math.nan], [0, 1]),
        ([-(0.1 + 0.2), -0.3], [0, 1]),
    ],
)
def test_a_ranking_orders_scores_of_any_sign_and_size(values, order, per_cost):
    assert order_by(values, [2] * len(values) if per_cost else None) == order


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("values", "costs", "order"),
    [
        ([-1, -1, -1], [5, 1, 2], [1, 2, 0]),
        ([-1, 0, 4, 3], [1, 9, 4, 1], [3, 2, 1, 0]),
        ([5, -1, -math.inf], [1, 0, 0], [1, 2, 0]),
        ([math.nan, -1], [0, 3], [1, 0]),
    ],
)
def test_a_higher_cost_never_improves_a_rank(values, costs, order):
    assert order_by(values, costs) == order


def test_a_ranking_needs_one_score_for_each_node():
    with pytest.raises(bim.InputError, match="one number for each of the 2 nodes"):
        order_by([[1], [2]])


def test_imm_draws_as_many_sets_as_its_paper_asks():
    """Every set holds the hub, so the first guess passes, and the bound is n / (1 + ε')."""
    size, epsilon = 64, 0.2
    network = bim.Network.from_edges([(0, leaf) for leaf in range(1, size)], probability=1)
    plan = bim.select(network, 2, strategy=bim.strategies.Imm(epsilon), runs=1)
    ell, greedy = 1 + math.log(2) / math.log(size), 1 - 1 / math.e
    alpha = math.sqrt(ell * math.log(size) + math.log(2))
    beta = math.sqrt(greedy * (math.log(math.comb(size, 2)) + ell * math.log(size) + math.log(2)))
    sets = (
        2 * size * (greedy * alpha + beta) ** 2 / epsilon**2 / (size / (1 + math.sqrt(2) * epsilon))
    )
    assert f"IMM drew {math.ceil(sets):,} reverse sets." in plan.notes
    assert plan.seeds[0] == 0
