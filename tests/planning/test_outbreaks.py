"""Recovery and blocking, against enumeration."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bim_gt as bim
from bim_gt import core
from bim_gt.engines.base import Roots, Runs
from tests.sessions import session_of
from tests.worlds import Small, contents

PERIODS = [{1: 1.0}, {2: 1.0}, {1: 0.5, 3: 0.5}, {np.inf: 1.0}]
SPELLED = ["1", "2", "pmf:0.5/0/0.5", "never"]
ENGINES = ("native", "graph-tool")


def worlds_of(small, rule, periods=None):
    """Each world's chance, live arcs and periods."""
    draws = [list(each.items()) for each in periods or [{np.inf: 1}] * small.size]
    for arcs, lasts in itertools.product(
        itertools.product(*small.choices(rule)), itertools.product(*draws)
    ):
        live = [
            (u, v, d) for some, _ in arcs for u, v, d in some if d <= lasts[u][0] and d < np.inf
        ]
        yield np.prod([q for _, q in (*arcs, *lasts)]), live, np.array([r for r, _ in lasts])


def times_in(size, live, sources, blocked=()):
    times = [0 if node in sources else np.inf for node in range(size)]
    for _ in range(size):
        for u, v, delay in live:
            times[v] = times[v] if v in blocked else min(times[v], times[u] + delay)
    return np.array(times)


@pytest.mark.parametrize("seed", range(6))
def test_recovery_equals_enumeration_on_both_engines(rule, seed):
    small, kinds = (
        Small.random(seed, 4, 5).under(rule),
        np.random.default_rng(seed).integers(4, size=4),
    )
    network = small.network(recovery=[SPELLED[kind] for kind in kinds])
    reached, infectious, steps = np.zeros(4), np.zeros(5), np.arange(5)[:, None]
    for chance, live, lasts in worlds_of(small, rule, [PERIODS[kind] for kind in kinds]):
        times = times_in(4, live, [0, 1])
        reached += chance * (times <= 4)
        infectious += chance * ((times <= steps) & (steps < times + lasts)).sum(axis=1)
    asked = {"deadline": 4, "rule": rule, "rng": 0, "workers": 1}
    spread = bim.estimate_spread(network, [0, 1], runs=40_000, **asked)
    assert spread.by_node.array == pytest.approx(reached, abs=0.012)
    assert spread.infectious == pytest.approx(infectious, abs=0.06)
    native, other = (bim.select(network, 1, runs=200, gap=0.3, engine=e, **asked) for e in ENGINES)
    assert (native.seeds, native.certificate) == (other.seeds, other.certificate)
    assert native.spread.infectious == pytest.approx(other.spread.infectious)


def test_all_of_a_nodes_arcs_share_one_period(engine):
    edges = [("hub", leaf) for leaf in range(9)]
    network = bim.Network.from_edges(edges, probability=1, delay=2, recovery=[0.7, 0.3])
    outcomes = bim.estimate_spread(network, ["hub"], runs=2000, engine=engine, rng=0).outcomes
    assert set(outcomes) == {1, 10}
    assert (outcomes == 10).mean() == pytest.approx(0.3, abs=0.04)


def test_geometric_delays_and_periods_are_the_discrete_sir_model():
    network = bim.datasets.load(
        "karate", probability=1, delay="geometric:0.15", recovery="geometric:0.4"
    )
    rng, ties = np.random.default_rng(0), np.zeros((34, 34))
    ties[tuple(np.transpose(list(network.to_networkx().edges)))] = 1
    ill, ever, curve = *np.tile(np.arange(34) == 0, (2, 20_000, 1)), []
    while ill.any():
        curve.append(ill.sum(axis=1).mean())
        new = ~ever & (rng.random(ill.shape) > 0.85 ** (ill @ ties))
        ill, ever = new | (ill & (rng.random(ill.shape) > 0.4)), ever | new
    spread = bim.estimate_spread(network, [0], runs=20_000, rng=0)
    assert spread.mean == pytest.approx(ever.sum(axis=1).mean(), rel=0.02)
    assert spread.infectious[:12] == pytest.approx(curve[:12], abs=0.1)


def test_recovery_is_saved_and_its_map_rules(tmp_path):
    network = bim.Network.from_edges(
        [(0, 1), (1, 2)], probability=1, delay=2, recovery=SPELLED[1:], step="1d"
    )
    network.save(path := tmp_path / "saved.gt")
    assert (
        contents(bim.read_network(path))
        == contents(bim.read_network(path, cost=1))
        == contents(network)
    )
    network.graph.vp.recovery[0] = 1
    assert bim.estimate_spread(network, [0]).mean == 1
    network.graph.vp.recovery = network.graph.new_vertex_property(
        "string", vals=["2 days", "pmf:0.5/0.5", "1"]
    )
    assert bim.estimate_spread(network, [0], rng=0).mean == pytest.approx(2.5, abs=0.03)


@given(
    st.integers(0, 10**6),
    st.sampled_from(["laic", "laic", "retry", "threshold", "linear-threshold"]),
)
def test_block_is_near_brute_force_and_its_bounds_hold(seed, rule):
    rng, small = np.random.default_rng(seed), Small.random(seed, 6, 8)
    arcs = [(u, v, max(p, 0.5), f if i % 2 else [1]) for i, (u, v, p, f) in enumerate(small.arcs)]
    small, deadline = (
        replace(small, arcs=arcs, payoff=[1, 2, 1, 1, 3, 1]).under(rule),
        [2, 3, None][seed % 3],
    )
    source, periods = small.arcs[0][0], [{2: 1.0}] * 6 if rng.random() < 0.3 else None
    worlds, most = list(worlds_of(small, rule, periods)), [None, 2][seed % 2]

    def reach(blocked):
        return sum(
            q * (times_in(6, live, [source], blocked) <= (deadline or 99)) @ small.payoff
            for q, live, _ in worlds
        )

    left = {plan: reach(plan) for plan in small.plans(1.6, exclude=[source], max_seeds=most)}
    network, asked = (
        small.network(recovery=periods and 2),
        {"rule": rule, "deadline": deadline, "rng": seed, "workers": 1},
    )
    plan = bim.block(network, [source], 1.6, max_seeds=most, confidence=1 - 1e-6, gap=0.1, **asked)
    after, proof = left[tuple(sorted(plan.blocked))], plan.certificate
    own, best = left[()] - after, left[()] - min(left.values())
    assert own >= 0.95 * best - 1e-9
    assert proof.lower_bound - 1e-9 <= own and best <= proof.upper_bound + 1e-9
    assert plan.saved == pytest.approx(own, abs=0.15)
    assert plan.worth == pytest.approx(
        [reach(set(plan.blocked) - {v}) - after for v in plan.blocked], abs=0.15
    )
    assert bim.estimate_spread(network, [source], blocked=plan.blocked, **asked) == plan.spread


@pytest.mark.parametrize(
    "options",
    [{}, {"delay": "poisson:1-4"}, {"delay": "poisson:2", "recovery": "geometric:0.3"}],
    ids=str,
)
@pytest.mark.parametrize("rule", ["laic", "linear-threshold"])
def test_both_engines_pick_the_same_shortest_paths(options, rule):
    network = bim.datasets.load(
        "football", probability=0.3 if rule == "laic" else "weighted-cascade", rng=0, **options
    )
    native, other = (
        session_of(
            network, {"engine": engine, "deadline": 6, "rule": rule}
        ).simulator.engine.shortest_paths(
            Runs(7, 3, 500), Roots.among(np.arange(115), np.ones(115)), np.array([0, 50])
        )
        for engine in ENGINES
    )
    assert native.sizes.max() > 1 and native.sizes.tolist() == other.sizes.tolist()
    assert native.members.tolist() == other.members.tolist()


def test_gains_in_large_worlds_are_what_blocking_each_would_save(engine):
    network = bim.datasets.load("football", probability=0.15)
    engine, runs = session_of(network, {"engine": engine}).simulator.engine, Runs(1, 0, 30)
    worlds = engine.blocking_sample(runs, np.array([0, 9]), 10**6)
    worlds.block(np.array([1, 2], np.uint32))
    nodes, gains = worlds.nodes(), worlds.gains()

    def reached(blocked):
        closed = engine.with_table(engine.forward.with_blocked(blocked), engine.terms)
        return closed.cascades(runs, np.array([0, 9])).totals.sum()

    assert gains.tolist() == [
        reached(nodes[[1, 2]]) - reached(nodes[[1, 2, at]]) for at in range(len(nodes))
    ]


@pytest.mark.parametrize("deadline", [None, 3, 8])
@pytest.mark.parametrize("recovery", [None, "geometric:0.3"])
def test_both_engines_hold_the_same_blocking_sample_to_the_last_bit(rule, deadline, recovery):
    rng = np.random.default_rng(0)
    network = bim.datasets.load(
        "karate", probability="weighted-cascade", delay="poisson:1-3", recovery=recovery,
        payoff=rng.random(34), rng=0,
    )  # fmt: skip
    native, other = (
        session_of(
            network, {"engine": engine, "deadline": deadline, "rule": rule}
        ).simulator.engine.blocking_sample(Runs(7, 3, 150), np.array([33, 0]), 2000)
        for engine in ENGINES
    )
    assert native.nodes().tolist() == other.nodes().tolist()
    for size in (0, 3, 1, 6, 0):
        blocked = rng.choice(len(native.nodes()), size, replace=False).astype(np.uint32)
        native.block(blocked)
        other.block(blocked)
        assert (native.spread, native.runs, native.work) == (other.spread, other.runs, other.work)
        assert native.gains().tolist() == other.gains().tolist()


def refuse(*arguments):
    raise AssertionError("the extension was called")


def blocking_on(engine):
    network = bim.datasets.load("karate", probability=0.08, cost="1-2", rng=0)
    return bim.block(network, [16, 26], 3, deadline=3, runs=300, gap=0.5, engine=engine, rng=0)


def test_the_graph_tool_engine_blocks_as_the_native_one_does_without_calling_it(monkeypatch):
    native = blocking_on("native")
    for name in ("Query", "Sampler", "instruction_sets"):
        monkeypatch.setattr(core.compiled, name, refuse)
    other = blocking_on("graph-tool")
    assert other.setup.engine == "graph-tool" and not other.cuts_off
    for name in ("blocked", "worth", "saved", "certificate"):
        assert getattr(other, name) == getattr(native, name)


def test_blocking_needs_no_part_of_the_extension(monkeypatch):
    monkeypatch.setattr(core, "WHY_MISSING", "hidden")
    monkeypatch.delattr(core, "compiled")
    network = bim.Network.from_edges([("s", "a"), ("s", "b"), ("a", "c")], probability=1)
    plan = bim.block(network, ["s"], 1, rng=0)
    assert (plan.blocked, plan.saved, plan.setup.engine) == (["a"], 2, "graph-tool")


def test_sources_that_reach_nobody_leave_nothing_to_block(engine):
    network = bim.Network.from_edges([("a", "s")], probability=0.5)
    plan = bim.block(network, ["s"], 1, engine=engine, rng=0)
    assert (plan.blocked, plan.saved) == ([], 0)


def test_two_ways_round_are_with_blockedgether(engine):
    edges = [
        ("s", "a"),
        ("s", "b"),
        ("a", "hub"),
        ("b", "hub"),
        ("s", "c"),
        ("c", "d"),
        ("s", "e"),
        ("e", "f"),
    ]
    network = bim.Network.from_edges([*edges, *(("hub", i) for i in range(9))], probability=1)
    plan = bim.block(network, ["s"], 2, exclude=["hub"], engine=engine, rng=0)
    assert (sorted(plan.blocked), plan.saved, plan.worth) == (["a", "b"], 12, [11, 11])


def test_a_budget_that_cuts_the_sources_off_spends_no_more():
    network = bim.Network.from_edges([("s", "a"), ("s", "b"), ("a", "c")], probability=0.5)
    plan = bim.block(network, ["s"], 9, rng=0)
    assert (plan.blocked, plan.cuts_off, plan.spread.mean) == (["a", "b"], True, 1)
    proof = plan.certificate
    assert proof.ratio == 1 and proof.lower_bound <= 0.5 + 0.5 + 0.25 <= proof.upper_bound


def test_sources_that_threaten_nothing_of_value_save_nothing():
    network = bim.Network.from_edges([("s", "a"), ("s", "b")], probability=0.5, payoff=[1, 0, 0])
    plan = bim.block(network, ["s"], 1, rng=0)
    assert (plan.saved, plan.certificate.upper_bound) == (0, 0)


@pytest.mark.parametrize(
    ("options", "asked", "message"),
    [
        ({}, {"sources": ["nobody"]}, "not a node"),
        ({}, {"sources": []}, "at least one source"),
        ({}, {"include": ["s"]}, "is a source"),
        ({}, {"rival": ["a"]}, "block cannot be combined with rival"),
        ({}, {"goal": "fair"}, "block cannot be combined with goal"),
        ({"accept": 0.5}, {}, "block cannot be combined with accept"),
        ({"recovery": 2}, {"so_far": {"s": 0}}, "so_far cannot be combined with recovery"),
    ],
)
def test_what_cannot_be_made_exact_is_refused_by_name(options, asked, message):
    with pytest.raises(bim.InputError, match=message):
        bim.block(
            bim.Network.from_edges([("s", "a")], **options), budget=1, **{"sources": ["s"]} | asked
        )


def test_blocking_goes_on_from_what_has_happened():
    network = bim.Network.from_edges(
        [("s", "a"), ("a", "b"), ("b", "c"), ("s", "x")], probability=1
    )
    plan = bim.block(network, [], 1, so_far={"s": 0, "a": 1, "x": 1}, rng=0)
    assert (plan.blocked, plan.saved, plan.spread.by_time.tolist()) == (["b"], 2, [1, 3])
