"""Complex contagion, against enumeration, NDlib, the rule laic and the other engine."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

import bim_gt as bim
from bim_gt import core
from bim_gt.engines.base import Runs
from bim_gt.planning.asking.session import Session
from bim_gt.planning.asking.settings import Settings

ENGINES = ["graph-tool", *(["native"] if getattr(core, "compiled", None) else [])]
both_engines = pytest.mark.parametrize("engine", ENGINES)


def engine_of(network, engine, rule="complex", **keywords):
    settings = Settings.of("measure", {"rule": rule, "engine": engine, "workers": 1, **keywords})
    return Session(network, settings).simulator.engine


def random_network(seed, **keywords):
    graph = nx.gnp_random_graph(40, 0.2, seed=seed, directed=True)
    need = np.random.default_rng(seed).choice(["1", "2", "3", "30%"], 40).tolist()
    keywords = {"probability": 0.6, "need": need, "rng": seed} | keywords
    return bim.Network.from_networkx(graph, **keywords)


def adoption_times(arcs, need, seeds, deadline):
    """Step through one world, whose live arcs are (tail, head, delay)."""
    times = dict.fromkeys(seeds, 0)
    for step in range(1, deadline + 1):
        heard = [v for u, v, delay in arcs if u in times and times[u] + delay <= step]
        times |= {v: step for v in heard if v not in times and heard.count(v) >= need[v]}
    return times


@both_engines
@pytest.mark.parametrize(("seed", "deadline"), [(0, 2), (1, 3), (2, 8), (3, 4)])
def test_spread_agrees_with_enumeration(engine, seed, deadline):
    rng = np.random.default_rng(seed)
    pairs = [(0, 2), (1, 2), (0, 3), (2, 3), (1, 4), (2, 4), (3, 4)]
    chances = rng.uniform(0.5, 0.95, len(pairs))
    need = {0: 1, 1: 1, 2: int(rng.integers(1, 3)), 3: 2, 4: int(rng.integers(2, 4))}
    exact = 0
    for delays in itertools.product([0, 1, 2], repeat=len(pairs)):
        chance = math.prod(p / 2 if d else 1 - p for p, d in zip(chances, delays, strict=True))
        live = [(*pair, d) for pair, d in zip(pairs, delays, strict=True) if d]
        exact += chance * len(adoption_times(live, need, [0, 1], deadline))
    network = bim.Network.from_edges(pairs, probability=chances, delay="pmf:0.5/0.5", need=need)
    seeds = np.array([network.labels.index(label) for label in (0, 1)])
    totals = (
        engine_of(network, engine, deadline=deadline).cascades(Runs(1, 0, 20_000), seeds).totals
    )
    assert abs(totals.mean() - exact) < 4 * totals.std() / len(totals) ** 0.5


@both_engines
@pytest.mark.parametrize("percent", [10, 25, 30, 50, 100])
def test_sure_arcs_and_shares_give_ndlibs_threshold_model(engine, percent):
    epidemics = pytest.importorskip("ndlib.models.epidemics")
    config = pytest.importorskip("ndlib.models.ModelConfig").Configuration()
    graph = nx.powerlaw_cluster_graph(80, 3, 0.5, seed=percent)
    seeds = list(range(8))
    config.add_model_initial_configuration("Infected", seeds)
    for node in graph:
        config.add_node_configuration("threshold", node, percent / 100)
    model = epidemics.ThresholdModel(graph)
    model.set_initial_status(config)
    expected = [step["node_count"][1] for step in model.iteration_bunch(30)]
    network = bim.Network.from_networkx(graph, probability=1, need=f"{percent}%")
    for deadline in (1, 2, 3, 29):
        spread = bim.estimate_spread(
            network, seeds, rule="complex", deadline=deadline, engine=engine
        )
        assert spread.mean == expected[deadline]


VARIANTS = [
    {},
    {"delay": "poisson:2"},
    {"delay": "poisson:2", "recovery": 3, "accept": 0.7},
]


@both_engines
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_need_of_one_is_laic_in_every_world(engine, variant):
    network = random_network(1, need=1, probability=0.2, **variant)
    ours, laic = (
        engine_of(network, engine, rule).cascades(Runs(3, 0, 200), np.arange(2))
        for rule in ("complex", "laic")
    )
    for one, other in zip(ours, laic, strict=True):
        np.testing.assert_array_equal(one, other)


@both_engines
@pytest.mark.parametrize("deadline", [None, 4])
@pytest.mark.parametrize("variant", VARIANTS)
def test_cascades_and_gains_equal_differences_on_the_numpy_engine(engine, deadline, variant):
    network = random_network(2, **variant)
    ours, plain = (engine_of(network, name, deadline=deadline) for name in (engine, ENGINES[0]))
    runs = Runs(5, 0, 70)
    for one, other in zip(*(e.cascades(runs, np.arange(4)) for e in (ours, plain)), strict=True):
        np.testing.assert_array_equal(one, other)

    def total(seeds):
        return plain.cascades(runs, np.unique(seeds).astype(int)).totals.sum()

    worlds = ours.worlds(runs.stream, runs.size, np.ones(40))
    pairs = np.array([[7, 8], [9, 9], [0, 11]])
    for count in range(4):
        chosen = list(range(count))
        before = total(chosen)
        assert ours.gains(worlds, pairs).tolist() == [total([*chosen, *p]) - before for p in pairs]
        assert ours.gains(worlds, np.array([count]), keep=True) == total([*chosen, count]) - before


@pytest.mark.parametrize(("need", "time", "parent"), [(1, 1, "b"), (2, 3, "a"), (3, 3, "c")])
def test_the_parent_completed_the_need(need, time, parent):
    edges = [(tail, "z") for tail in "abcd"]
    network = bim.Network.from_edges(edges, probability=1, delay=[3, 1, 3, 5], need=need)
    cascade = bim.trace_cascade(network, list("abcd"), rule="complex")
    assert cascade.rows()[-1] == {"node": "z", "time": time, "parent": parent}


@pytest.mark.parametrize(
    ("need", "count"), [(None, 2), (3, 3), (1, 1), ("7%", 7), (0.07, 7), ("0.1%", 1), ("100%", 100)]
)
def test_a_need_survives_saving_and_the_graph(tmp_path, need, count):
    network = bim.Network.from_edges([(tail, 100) for tail in range(100)], need=need)
    network.save(tmp_path / "saved.gt")
    assert ("need" in network.graph.vp) == (need is not None)
    copies = [
        bim.read_network(tmp_path / "saved.gt"),
        bim.read_network(tmp_path / "saved.gt", cost=3),
        bim.Network.from_networkx(network.to_networkx()),
    ]
    for each in (network, *copies):
        assert engine_of(each, ENGINES[0]).forward.need[each.labels.index(100)] == count
    replaced = bim.read_network(tmp_path / "saved.gt", need=5)
    assert set(engine_of(replaced, ENGINES[0]).forward.need) == {5}


@pytest.mark.parametrize("need", [0, -1, 2.5, "200%", "many", 1e12, math.inf])
def test_a_bad_need_is_refused(need):
    with pytest.raises(bim.InputError, match="need"):
        bim.Network.from_edges([(0, 1)], need=need)


@pytest.mark.parametrize(
    ("header", "cell", "keywords", "expected"),
    [
        ("need", "3", {}, 3),
        ("Need (%)", "30", {}, 0.3),
        ("friends", "30%", {"need": "friends"}, 0.3),
        ("need", "housing", {}, None),
    ],
)
@pytest.mark.filterwarnings("ignore:.*was not used")
def test_a_column_of_needs(tmp_path, header, cell, keywords, expected):
    (tmp_path / "ties.csv").write_text("source,target\na,b\n")
    (tmp_path / "people.csv").write_text(f"node,{header}\na,{cell}\nb,{cell}\n")
    network = bim.read_network(tmp_path / "ties.csv", nodes=tmp_path / "people.csv", **keywords)
    codes = {note.code for note in bim.estimate_spread(network, ["a"], runs=1).notes}
    assert ("unreadable-column" in codes) == (expected is None)
    assert ("unused-needs" in codes) == (expected is not None)
    if expected:
        assert network.graph.vp.need.a.tolist() == [expected] * 2


def test_what_is_not_modelled_is_refused_by_name():
    network = random_network(0)
    with pytest.raises(bim.InputError, match=r"complex.*rival"):
        bim.estimate_spread(network, [0], rule="complex", rival=[1])
    with pytest.raises(bim.InputError, match=r"complex.*so_far"):
        bim.estimate_spread(network, [0], rule="complex", so_far={1: 0}, now=1)
    with pytest.raises(bim.InputError, match=r"complex.*block"):
        bim.block(network, [0], 2, rule="complex")
