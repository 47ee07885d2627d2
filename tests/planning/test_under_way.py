"""A campaign under way, hires who may decline, caps, and several columns of groups."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bim_gt as bim
from tests.worlds import Small, contents

SURE = {"confidence": 1 - 1e-6, "workers": 1}
GENDER, REGION = list("fmfmfm"), list("nnsssn")


def given_history(small, rule, rng, now):
    """What one world showed by now, and each node's chance in the worlds that agree with it."""
    chances, times = small.distances(rule)
    from_start = times[:, 0]
    shown = np.where(from_start <= now, from_start, np.inf)
    seen = shown[rng.choice(len(chances), p=chances / chances.sum())]
    weights = chances * (shown == seen).all(axis=1)

    def reached(seeds, deadline):
        ours = np.minimum(from_start, now + times[:, list(seeds)].min(axis=1, initial=np.inf))
        return weights @ (ours <= deadline) / weights.sum()

    return {node: int(time) for node, time in enumerate(seen) if time <= now}, reached


def with_accept(reached, accept):
    def averaged(seeds, deadline):
        return sum(
            np.prod(
                [
                    accept[s] if takes else 1 - accept[s]
                    for s, takes in zip(seeds, taking, strict=True)
                ]
            )
            * reached(list(itertools.compress(seeds, taking)), deadline)
            for taking in itertools.product([0, 1], repeat=len(seeds))
        )

    return averaged


@pytest.mark.parametrize("seed", range(10))
def test_spreads_equal_enumeration_over_the_worlds_that_agree(rule, seed):
    rng, small = np.random.default_rng(seed), Small.random(seed, 4, 4)
    slow = [
        (0, head, 0.6, [0.5, 0.2, 0.3]) for head in (1, 2)
    ]  # these may stay silent, and yet fire
    small = replace(small, arcs=[*slow, *(arc for arc in small.arcs if arc[0])]).under(rule)
    now, accept = seed % 3, rng.choice([0, 0.4, 1, 1], 4) if seed % 2 else np.ones(4)
    so_far, reached = given_history(small, rule, rng, now)
    seeds, network = [v for v in (3,) if v not in so_far], small.network(accept=accept)
    asked = {"so_far": so_far, "now": now, "deadline": 4, "rule": rule, "rng": 0, "workers": 1}
    spread = bim.estimate_spread(network, seeds, runs=40_000, **asked)
    expected = with_accept(reached, accept)
    assert spread.by_node.array == pytest.approx(expected(seeds, 4), abs=0.012)
    by_time = [expected(seeds * (step >= now), step) @ small.payoff for step in range(5)]
    assert spread.by_time == pytest.approx(by_time, abs=0.06)
    parts = spread.parts
    assert parts.happened == pytest.approx(sum(small.payoff[v] for v in so_far))
    assert parts.happened + parts.anyway == pytest.approx(reached([], 4) @ small.payoff, abs=0.06)
    assert parts.happened + parts.anyway + parts.added == pytest.approx(spread.mean)
    native, other = (
        bim.estimate_spread(network, seeds, runs=200, engine=engine, **asked)
        for engine in ("native", "graph-tool")
    )
    assert native.outcomes == pytest.approx(other.outcomes)


@settings(max_examples=2 * settings.default.max_examples)
@given(st.integers(0, 10**6), st.sampled_from(["laic", "retry", "linear-threshold"]))
def test_plans_and_bounds_agree_with_brute_force(seed, rule):
    rng, small = np.random.default_rng(seed), Small.random(seed, 6, 6).under(rule)
    small, asked = (
        replace(small, payoff=[1, 2, 1, 1, 3, 1]),
        {"rule": rule, "deadline": 4, "rng": seed},
    )
    so_far, reached = {}, small.exact(rule)
    if rng.random() < 0.5:
        so_far, reached = given_history(small, rule, rng, 1)
        asked |= {"so_far": so_far, "now": 1}
    accept = rng.choice([0.3, 0.7, 1], 6) if rng.random() < 0.5 else np.ones(6)
    caps = {name: rng.choice([0.5, 1, 2]) for name in "fns" if rng.random() < 0.5}
    members = {
        name: np.array(list(map(name.__eq__, GENDER if name in "fm" else REGION)))
        for name in "fmns"
    }
    is_fair, payoff, values = rng.random() < 0.3, np.array(small.payoff), {}
    for plan in small.plans(3, exclude=so_far):
        spent = np.isin(range(6), plan) * small.cost
        if all(spent @ members[name] <= most + 1e-9 for name, most in caps.items()):
            won = with_accept(reached, accept)(plan, 4) * payoff
            shares = [won @ group / (payoff @ group) for group in members.values()]
            values[plan] = min(shares) if is_fair else won.sum()
    network = small.network(accept=accept, group={"gender": GENDER, "region": REGION})
    plan = bim.select(
        network,
        3,
        at_most=caps,
        goal="fair" if is_fair else "reach",
        runs=1,
        gap=0.1,
        **asked,
        **SURE,
    )
    own, best, proof = values[tuple(sorted(plan.seeds))], max(values.values()), plan.certificate
    assert proof.lower_bound - 1e-9 <= own and best <= proof.upper_bound + 1e-9
    assert own >= 0.93 * best
    assert is_fair or proof.ratio >= 0.9


@pytest.mark.parametrize("strategy", bim.strategy_names())
def test_every_strategy_keeps_to_caps_and_hires_no_adopter(strategy, football):
    groups = [node % 3 for node in range(len(football.labels))]
    network = bim.Network.from_graph_tool(football.graph, group=groups, accept=0.8)
    so_far = dict.fromkeys(network.labels[:30], 0)
    asked = {"at_most": {0: 9, 1: 0}, "so_far": so_far, "now": 1, "deadline": 2, "max_seeds": 3}
    plan = bim.select(network, 30, strategy=strategy, gap=0.3, runs=10, rng=0, **asked)
    spent = np.bincount(plan.groups, plan.costs, 3)
    assert spent[0] <= 9 and spent[1] == 0 and len(plan.seeds) == 3
    assert not set(plan.seeds) & set(so_far)


def test_both_engines_plan_alike_with_hires_who_may_decline(football):
    network = bim.Network.from_graph_tool(football.graph, accept=np.linspace(0, 1, 115))
    for strategy in ("ris", bim.strategies.Celf(worlds=20)):
        native, other = (
            bim.select(
                network, 20, strategy=strategy, deadline=3, gap=0.3, runs=99, rng=0, engine=engine
            )
            for engine in ("native", "graph-tool")
        )
        assert (native.seeds, native.spread.mean) == (other.seeds, other.spread.mean)


def test_a_flood_leaves_out_those_who_decline():
    network = bim.datasets.load("football", probability=0.5, accept=0.25)
    spread = bim.estimate_spread(network, network.labels[:1], runs=4000, rng=0)
    assert (spread.outcomes == 0).mean() == pytest.approx(0.75, abs=0.03)


def test_several_columns_of_groups_are_read_saved_and_told_apart(tmp_path):
    people = pd.DataFrame({"node": range(6), "gender": GENDER, "region": ["n", "f", *"ssss"]})
    network = bim.Network.from_edges(
        [(0, 1)], people, probability=1, group=["gender", "region"], accept=1
    )
    shares = {"gender=f": 1 / 3, "m": 1 / 3, "region=f": 1, "n": 1, "s": 0}
    network.save(path := tmp_path / "saved.gt")
    for again in (network, bim.read_network(path), bim.read_network(path, cost=2)):
        assert bim.estimate_spread(again, [0], runs=1).by_group == pytest.approx(shares)
    assert contents(bim.read_network(path)) == contents(network)
    assert bim.select(network, 1, at_least={"region=s": 0.25}, rng=0).groups[0].endswith(", s")


@pytest.fixture
def chain():
    return bim.Network.from_edges(
        [("a", "b"), ("b", "c"), ("x", "y")], probability=0.5, delay=2, step="1d"
    )


@pytest.mark.parametrize(
    ("log", "now"),
    [
        ("person,date\na,2026-03-14\nb,2026-03-16", "3d"),
        ("person,date\nb,16 March 2026\na,14 March 2026\nb,17 March 2026", "2026-03-17"),
        ("node,step\na,0\nb,2", 3),
        ("node,day\na,0\nb,2", 3),
        ("post,user,time\nlaunch,a,0\nlaunch,b,2", 3),
    ],
)
def test_so_far_is_read_like_any_log(chain, file, log, now):
    asked = {"now": now, "deadline": "5d", "rng": 0}
    expected = bim.estimate_spread(chain, [], so_far={"a": 0, "b": "2d"}, **asked | {"now": 3})
    assert bim.estimate_spread(chain, [], so_far=file(log), **asked) == replace(
        expected, _forecast=None
    )
    assert expected.by_time == pytest.approx([1, 1, 2, 2, 2.5, 2.5], abs=0.02)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"so_far": {"nobody": 0}}, "not a node"),
        ({"so_far": pd.DataFrame({"node": ["zed", "zod"], "time": [0, 1]})}, '"zed" is not a node'),
        ({"so_far": {"a": 4}, "now": 3}, "is after now"),
        ({"so_far": {"a": 0}, "now": 9, "deadline": 5}, "past the deadline"),
        ({"so_far": {"a": -1}}, "whole number of steps"),
        ({"so_far": ["a"]}, "needs times"),
        ({"now": 3}, "needs what has happened"),
        ({"so_far": {"a": 0}, "rival": ["x"]}, "cannot be combined with a rival"),
        (
            {"so_far": pd.DataFrame({"post": [1, 1, 2], "node": list("aba"), "time": [0, 2, 0]})},
            "2 campaigns",
        ),
    ],
)
def test_what_cannot_have_happened_is_refused(chain, asked, message):
    with pytest.raises(bim.InputError, match=message):
        bim.select(chain, 1, **asked)


def test_adopters_whom_nobody_could_have_told_are_counted(chain):
    spread = bim.estimate_spread(chain, [], so_far={"a": 0, "b": 2, "c": 3, "y": 1})
    assert spread.mean == 4
    assert any("cannot explain 2 adoptions" in note for note in spread.notes)


def test_track_sets_what_happened_beside_the_forecast(tmp_path):
    edges = [(hub, f"{hub}{i}") for hub in "abc" for i in range(10)]
    network = bim.Network.from_edges(edges, probability=0.5, delay=[0.5, 0.5])
    bim.write_result(bim.select(network, 3, rng=0), plan := tmp_path / "plan.xlsx")
    so_far = {"a": 0, "b": 0} | {f"a{i}": 1 for i in range(10)}
    state = bim.track(network, plan, so_far, deadline=2, rng=0)
    assert (state.observed, state.expected) == (12, pytest.approx(3 + 30 / 4, abs=0.1))
    assert state.percentile == pytest.approx(
        73.8, abs=2
    )  # Binomial(30, 1/4): under 9, and half of 9
    assert state.spread.mean == pytest.approx(12 + 10 / 3, abs=0.1)
    rows = {row.pop("seed"): list(row.values()) for row in state.rows()}
    assert rows == {"a": [0, 2.5, 10], "b": [0, 2.5, 0], "c": [None, 2.5, 0]}
    assert 'lacks 1 hire, the first being "c"' in state.notes[-1]


def test_on_a_learned_network_what_happened_updates_the_appeal():
    network = bim.Network.from_edges(
        [(h, (h, i)) for h in range(20) for i in range(20)], probability=0.1, delay=[0.5, 0.5]
    )
    graph, hubs = network.graph, list(range(20))
    graph.vp.sender_evidence = graph.new_vertex_property("double", val=100)
    for name, value in (("appeal", 0.7), ("level_doubt", 0.0)):
        graph.gp[name] = graph.new_graph_property("double", value)
    so_far = dict.fromkeys(hubs, 0) | {(h, i): 1 for h in hubs for i in range(3)}
    state = bim.track(network, hubs, so_far, deadline=2, rng=0)
    before, after = state.planned.forecast, state.spread.forecast
    assert after.high - after.low < (before.high - before.low) / 2
    assert state.spread.parts.anyway == pytest.approx(50, rel=0.15)  # as given, it would be 18
