"""Repeated choices, graphs in place of networks, and functions in place of strategies."""

import io
import json
from functools import partial

import graph_tool as gt
import networkx as nx
import numpy as np
import pytest

import bim_gt as bim

EDGES = [(0, 1), (1, 2), (2, 3), (4, 3)]
KARATE = bim.datasets.load("karate", probability=0.2)


def test_the_error_covers_the_choosing():
    chain = bim.Network.from_edges([(i, i + 1) for i in range(19)], probability=1)
    result = bim.compare(chain, 1, ["random"], lists={"top": [0]}, repeats=12, runs=5, rng=0)
    reached = [20 - choice.seeds[0] for choice in result.choices[0]]
    error = np.std(reached, ddof=1) / np.sqrt(12)
    row = result.rows()[0]
    assert error > 0
    assert (row["repeats"], row["lowest"], row["highest"]) == (12, min(reached), max(reached))
    assert (row["spread"], row["stderr"]) == pytest.approx((np.mean(reached), error))
    assert (row["behind"], row["behind_stderr"]) == pytest.approx((20 - np.mean(reached), error))
    assert result.plans[0].spread.by_time[-1] == pytest.approx(np.mean(reached))


def test_repeats_leave_a_fixed_choice_and_the_first_choice_as_they_were():
    once = bim.compare(KARATE, 2, ["degree", "random"], runs=200, rng=1)
    thrice = bim.compare(KARATE, 2, ["degree", "random"], repeats=3, runs=200, rng=1)
    assert thrice.plans[0].spread.mean == once.plans[0].spread.mean
    assert thrice.plans[0].spread.stderr == pytest.approx(once.plans[0].spread.stderr)
    assert thrice.choices[1][0] == once.plans[1]
    assert "chosen-once" in [note.code for note in once.notes]
    assert "chosen-once" not in [note.code for note in thrice.notes]


@pytest.mark.parametrize("keywords", [{}, {"rival": [0]}, {"so_far": {5: 0}, "now": 1}])
def test_a_repeated_comparison_reopens(keywords):
    result = bim.compare(KARATE, 2, ["degree", "random"], repeats=3, runs=50, rng=0, **keywords)
    assert bim.read_result(io.StringIO(json.dumps(result.to_dict()))).rows() == result.rows()


@pytest.mark.parametrize("repeats", [0, 1.5, True, 10**6])
def test_bad_repeats_are_refused(repeats):
    with pytest.raises(bim.InputError, match="repeats"):
        bim.compare(KARATE, 1, repeats=repeats)


def graph_from(library):
    if library == "networkx":
        return nx.DiGraph([(*edge, {"probability": 1.0}) for edge in EDGES])
    if library == "igraph":
        igraph = pytest.importorskip("igraph")
        return igraph.Graph(EDGES, directed=True, edge_attrs={"probability": [1.0] * 4})
    graph = gt.Graph()
    graph.add_edge_list(EDGES)
    graph.ep["probability"] = graph.new_edge_property("double", val=1)
    return graph


@pytest.mark.parametrize("library", ["networkx", "igraph", "graph-tool"])
def test_questions_take_a_graph(library):
    graph = graph_from(library)
    assert bim.estimate_spread(graph, [1], runs=5).mean == 3
    assert bim.select(graph, 1, runs=5).seeds == [0]
    assert bim.evaluate(graph, [4], runs=5).spread.mean == 2
    assert bim.compare(graph, 1, "ris", runs=5).plans[0].seeds == [0]
    assert bim.budget_curve(graph, [1, 2], runs=5).plans[1].spread.mean == 5
    assert bim.least_budget(graph, 3, runs=5).budget == 1
    assert bim.robust_plan([graph, graph], 1, runs=5).seeds == [0]
    assert len(bim.trace_cascade(graph, [1]).rows()) == 3
    assert bim.block(graph, [0], 1, runs=5).saved == 3
    assert bim.track(graph, [0], {0: 0, 1: 1}, runs=5).seeds == [0]


def last(problem, count=1):
    return problem.candidates[-count:]


def test_a_function_is_a_strategy():
    network = bim.Network.from_edges([("a", "b"), ("b", "c")], probability=1)
    assert bim.select(network, 1, strategy=last).seeds == ["c"]
    assert bim.compare(network, 1, last).plans[0].strategy == "last"
    plans = bim.compare(network, 2, [last, partial(last, count=2), lambda _: [0]]).plans
    found = [(plan.strategy, plan.spread.mean) for plan in plans]
    assert found == [("last", 1), ("last (2)", 2), ("lambda", 3)]
    with pytest.raises(bim.InputError, match="must take one argument"):
        bim.select(network, 1, strategy=lambda graph, k: [])
