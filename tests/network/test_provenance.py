"""Notes keep their codes in a file, and "learned" and "assumed" are said only while true."""

import io
from pathlib import Path

import pytest

import bim_gt as bim
from bim_gt.network.network import graph_for_new_maps, network_of, snapshot_of

OLD_FILE = Path(__file__).parents[1] / "releases" / "1a71805" / "learned.gt"
LEARNING_CODES = {"learned", "weak-log"}


@pytest.fixture(scope="module")
def fitted():
    rows = ["cascade,node,time"]
    for cascade in range(12):
        rows += [f"c{cascade},{node},{t}" for t, node in enumerate("abcd"[: 1 + cascade % 4])]
    ties = bim.Network.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("a", "c")])
    return bim.learn(io.StringIO("\n".join(rows)), ties, rng=0).network


@pytest.fixture(params=["in memory", "saved", "saved by an earlier release"])
def learned(request, fitted, tmp_path):
    if request.param == "in memory":
        return network_of(snapshot_of(fitted))
    return reopened(fitted, tmp_path) if request.param == "saved" else bim.read_network(OLD_FILE)


def reopened(network, folder, **keywords):
    network.save(folder / "network.gt")
    return bim.read_network(folder / "network.gt", **keywords)


def said_of(network):
    """Return where a result says that the probabilities came from, and its notes' codes."""
    spread = bim.estimate_spread(network, network.labels[:1], runs=10, rng=0)
    assert set(network.notes) <= set(spread.notes)
    return spread.setup.probabilities, {note.code for note in network.notes}


def assert_given(network):
    basis, codes = said_of(network)
    assert basis == "given"
    assert not codes & {*LEARNING_CODES, "assumed-probability"}
    assert snapshot_of(network).uncertainty is None


def test_a_network_stays_learned_while_its_probabilities_stay(learned, tmp_path):
    has_uncertainty = snapshot_of(learned).uncertainty is not None
    learned.graph.vp.cost.a[:] = 7
    shown = learned.graph.new_edge_property("bool", val=True)
    shown.a[0] = False
    learned.graph.set_edge_filter(shown)
    for network in (learned, reopened(learned, tmp_path), reopened(learned, tmp_path, cost=2)):
        basis, codes = said_of(network)
        assert basis == "learned"
        assert "learned" in codes
        assert (snapshot_of(network).uncertainty is not None) == has_uncertainty


def test_writing_one_probability_ends_learned(learned, tmp_path):
    learned.graph.ep.probability.a[1] = 0.123
    assert_given(learned)
    assert_given(learned.freeze())
    assert_given(bim.Network(learned.graph))
    assert_given(reopened(learned, tmp_path))
    assert_given(reopened(learned, tmp_path, cost=2))


def test_replacing_the_map_ends_learned(learned):
    learned.graph.ep.probability = learned.graph.new_edge_property("double", val=0.3)
    assert_given(learned)


@pytest.mark.parametrize("keywords", [{"probability": 0.2}, {"columns": {"probability": "mine"}}])
def test_keywords_on_a_reread_end_learned(learned, keywords, tmp_path):
    learned.graph.ep.mine = learned.graph.new_edge_property("double", val=0.2)
    network = reopened(learned, tmp_path, **keywords)
    assert_given(network)
    assert set(network.graph.ep.probability.a) == {0.2}


def test_overwriting_ends_assumed(tmp_path):
    network = bim.Network.from_edges([(0, 1), (1, 2)])
    assert said_of(reopened(network, tmp_path))[0] == "assumed"
    assert_given(reopened(network, tmp_path, probability=0.1))
    network.graph.ep.probability.a[0] = 0.5
    assert_given(network)
    assert_given(reopened(network, tmp_path))


def test_codes_come_from_the_file_and_not_from_the_wording(tmp_path):
    path = tmp_path / "Probabilities and delays were learned from Warning: signs.gml"
    path.write_text("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]")
    network = bim.read_network(path, probability=0.5, delay=1, cost=1)
    expected = [("undirected-edges", False), ("direction", False)]
    for each in (network, reopened(network, tmp_path)):
        assert [(note.code, note.is_warning) for note in each.notes] == expected
        assert_given(each)


@pytest.mark.parametrize("details", ["", "{", "7", "[7]", "[{}]", "[]"])
def test_damaged_codes_are_inferred_from_the_texts(details):
    network = bim.Network.from_edges([(0, 1)], probability=1, delay=1, cost=1)
    network.graph.gp.note_details = details
    assert [note.code for note in network.notes] == ["direction"]


def test_maps_for_a_result_belong_to_the_graph_and_leave_the_snapshot_cached():
    network = bim.Network.from_edges([(0, 1)], probability=1)
    before = snapshot_of(network)
    graph = graph_for_new_maps(network)
    assert snapshot_of(network) is before
    assert network.graph is graph


def test_the_recorded_probabilities_are_never_read_as_a_column(learned, tmp_path):
    learned.graph.save(str(tmp_path / "network.graphml"))
    exported = bim.read_network(tmp_path / "network.graphml")
    for network in (exported, bim.Network.from_graph_tool(learned.graph)):
        assert not any("bim_gt_learned" in note for note in network.notes)
