import math

import numpy as np
import pytest

import bim_gt as bim
from tests.worlds import arcs_of, contents

EDGES = [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"probability": 1.5}, r'probability "1.5" is outside \[0, 1\]'),
        ({"probability": [0.5, -0.2]}, 'item 1: probability "-0.2"'),
        ({"probability": [0.5, math.nan]}, "item 1.*NaN"),
        ({"probability": [0.5]}, "1 value for 2 edges"),
        ({"probability": "often"}, "often.*trivalency"),
        ({"probability": True}, "not a number"),
        ({"probability": {("a", "b"): 0.5}}, "item 1: the edge has no probability"),
        ({"probability": {("b", "a"): 0.5}}, "is not a .* edge"),
        ({"delay": [0.5, 0.4]}, "sums to 0.9"),
        ({"delay": [[1.0], [0.5, 0.6]]}, "item 1.*sums to 1.1"),
        ({"delay": [[1.0], [math.nan]]}, "item 1.*not a number"),
        ({"delay": "pmf:1.5/-0.5"}, "negative"),
        ({"delay": 0}, "whole number of steps"),
        ({"delay": 1.5}, "whole number of steps"),
        ({"delay": "poisson:0"}, "above 0"),
        ({"delay": "poisson:9-2"}, "rising"),
        ({"delay": "poisson:1e12"}, "limit"),
        ({"delay": "geometric:1e-12"}, "limit"),
        ({"delay": "geometric:2"}, "at most 1"),
        ({"cost": [1, -5, 1]}, 'item 1: cost "-5" is negative'),
        ({"cost": [1, None, 1]}, "item 1: cost is missing"),
        ({"cost": math.inf}, "too large"),
        ({"cost": "100-50"}, "100-50"),
        ({"cost": {"z": 1}}, '"z" is not a node'),
        ({"payoff": {"a": -1}}, 'node "a": payoff "-1"'),
        ({"threshold": 2}, "outside"),
        ({"repeated": "sum"}, "merge, keep"),
        ({"rng": -1}, "rng"),
        ({"directed": "no"}, "directed"),
    ],
)
def test_bad_values_are_named(options, message):
    with pytest.raises(bim.InputError, match=message):
        bim.Network.from_edges(EDGES, **options)


@pytest.mark.parametrize("edges", [[("a",)], ["ab"], [("a", None)], [(0.5, 1)], "edges.csv", []])
def test_bad_edges_are_refused(edges):
    with pytest.raises(bim.InputError):
        bim.Network.from_edges(edges)


def test_loops_and_repeats_are_counted():
    network = bim.Network.from_edges([(1, 2), (2, 1), (3, 3), (1, 2)], directed=False)
    assert arcs_of(network) == [(1, 2), (2, 1)]
    assert network.labels == [1, 2, 3]
    assert "Dropped 1 loop." in network.notes
    assert any("Merged 4 repeated arcs" in note for note in network.notes)


def test_weighted_cascade_counts_arcs_after_merging():
    network = bim.Network.from_edges(
        [(0, 2), (0, 2), (1, 2), (2, 2), (2, 0)], probability="weighted-cascade"
    )
    assert [arc[2] for arc in contents(network)[1]] == [0.5, 0.5, 1]


def test_drawn_spellings_cover_their_ranges_and_share_rows():
    options = {"probability": "trivalency", "delay": "poisson:1-20", "cost": "50-100"}
    graph = bim.datasets.load("polblogs", **options, rng=0).graph
    assert set(graph.ep.probability.a) == {0.1, 0.01, 0.001}
    assert set(graph.vp.cost.a) == set(range(50, 101))
    assert len(graph.gp.pmf_start) == 21
    by_source = np.unique(graph.get_edges([graph.ep.delay])[:, [0, 2]], axis=0)
    assert len(by_source) == len(set(by_source[:, 0]))
    other = bim.datasets.load("polblogs", cost="50-100", rng=np.random.default_rng(0)).graph
    assert (other.vp.cost.a == graph.vp.cost.a).all()


@pytest.mark.parametrize(
    ("delay", "expected"),
    [
        ([0.25, 0.75], ["[0.25, 0.75]"] * 2),
        ([0, 1], ["2", "2"]),
        ([1.0], ["1", "1"]),
        ([2, 3], ["2", "3"]),
        ([3, [0.5, 0.5]], ["3", "[0.5, 0.5]"]),
        ([[0.5, 0.5], 3], ["[0.5, 0.5]", "3"]),
        (np.array([[0.5, 0.5], [1, 0]]), ["[0.5, 0.5]", "1"]),
        (["2", "pmf:0.5/0.5"], ["2", "[0.5, 0.5]"]),
        ({"b": 4}, ["1", "4"]),
        ({("a", "b"): 4}, ["4", "1"]),
    ],
)
def test_the_forms_of_delay(delay, expected):
    assert [arc[3] for arc in contents(bim.Network.from_edges(EDGES, delay=delay))[1]] == expected


def test_changes_to_maps_and_filters_show_in_the_next_call():
    network = bim.Network.from_edges(EDGES)
    graph = network.graph
    assert any("assumed 0.1" in note for note in network.notes)
    graph.ep.probability.a[:] = 1
    graph.ep.delay.a[:] = 3
    assert bim.estimate_spread(network, ["a"], deadline=5).mean == 2
    assert not any("assumed 0.1" in note for note in network.notes)
    graph.ep.delay = graph.new_edge_property("vector<double>", vals=[[0, 1], [0, 1]])
    assert bim.estimate_spread(network, ["a"], deadline=5).mean == 3
    graph.set_vertex_filter(graph.new_vertex_property("bool", vals=[0, 1, 1]))
    assert dict(bim.estimate_spread(network, ["b"]).by_node) == {"b": 1, "c": 1}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("probability", math.nan, '"b" to "c".*NaN'),
        ("delay", 0, "delay"),
        ("delay", -3, "delay"),
        ("cost", -1, 'of "b"'),
    ],
)
def test_a_bad_change_never_reaches_an_engine(name, value, message):
    network = bim.Network.from_edges(EDGES)
    (network.graph.vp if name == "cost" else network.graph.ep)[name].a[1] = value
    with pytest.raises(bim.InputError, match=message):
        bim.estimate_spread(network, ["a"])
