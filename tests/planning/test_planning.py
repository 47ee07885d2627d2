import json
import math
import pydoc

import numpy as np
import pytest

import bim_gt as bim
from tests.worlds import Small

# Three stars that never fail, of 6, 4 and 2 people; only their hubs are cheap.
STARS = [
    (hub, f"{hub}{i}") for hub, leaves in {"a": 5, "b": 3, "c": 1}.items() for i in range(leaves)
]


@pytest.fixture(scope="module")
def stars():
    cost = {leaf: 50 for _, leaf in STARS} | {"a": 5, "b": 4, "c": 3}
    return bim.Network.from_edges(STARS, probability=1, cost=cost)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budget": -1}, 'budget "-1" is negative'),
        ({"budget": math.nan}, "budget"),
        ({"budget": "5"}, "budget"),
        ({"deadline": -1}, 'deadline "-1"'),
        ({"deadline": 2.5}, "deadline"),
        ({"deadline": 10**10}, "deadline"),
        ({"runs": 0}, "runs"),
        ({"workers": 0}, "workers"),
        ({"rule": "laik"}, "did you mean laic"),
        ({"engine": "gpu"}, "engine"),
        ({"strategy": "best"}, "ris, greedy"),
        ({"gap": 0}, "gap"),
        ({"confidence": 1}, "confidence"),
        ({"include": ["z"]}, 'include: "z"'),
        ({"include": "a"}, "list of labels"),
        ({"include": ["a", "b"]}, "cost 9, over the budget of 5"),
        ({"include": ["a"], "exclude": ["a"]}, "both"),
        ({"client": "here"}, "Client"),
    ],
)
def test_bad_settings_are_named(stars, settings, message):
    with pytest.raises(bim.InputError, match=message):
        bim.select(stars, **{"budget": 5, **settings})


def test_bad_seeds_are_named(stars):
    with pytest.raises(bim.InputError, match='seeds: "z" is not a node'):
        bim.estimate_spread(stars, ["a", "z"])
    with pytest.raises(bim.InputError, match="over the budget"):
        bim.certify(stars, ["a", "b"], 5)
    with pytest.raises(bim.InputError, match="is excluded"):
        bim.certify(stars, ["a"], 5, exclude=["a"])
    with pytest.raises(TypeError, match="dead_line"):
        bim.estimate_spread(stars, ["a"], dead_line=3)


def test_a_drawn_rng_repeats_the_run_and_its_spread(football):
    plan = bim.select(football, 20, deadline=4)
    assert bim.select(football, 20, deadline=4, rng=plan.setup.rng) == plan
    assert bim.estimate_spread(football, plan.seeds, deadline=4, rng=plan.setup.rng) == plan.spread


def test_unused_thresholds_are_noted():
    network = bim.Network.from_edges([(0, 1)], threshold=0.5)
    assert "unused" in bim.estimate_spread(network, [0]).notes[-1]


def test_include_exclude_and_audience(stars):
    assert bim.select(stars, 8, include=["b"]).seeds == ["b", "c"]
    assert bim.select(stars, 5, exclude=["a"]).seeds == ["b"]
    assert bim.select(stars, 5, exclude=["a0"]).spread.mean == 6
    plan = bim.select(stars, 5, audience=["c0"])
    assert (plan.seeds, plan.spread.mean, plan.certificate.upper_bound) == (["c"], 1, 1)


def test_the_curve_has_the_best_plan_under_its_bound_at_each_budget(stars):
    rows = bim.budget_curve(stars, [12, 2, 5, 7, 9], rng=0).rows()
    assert [(row["budget"], row["spread"]) for row in rows] == [
        (2, 0),
        (5, 6),
        (7, 6),
        (9, 10),
        (12, 12),
    ]
    assert all(row["spread"] <= row["upper_bound"] for row in rows)
    assert sorted(bounds := [row["upper_bound"] for row in rows]) == bounds


@pytest.mark.parametrize(
    ("target", "budget"), [(0, 0), (1, 3), (3, 4), (6, 5), (7, 8), (10, 9), (12, 12)]
)
def test_the_least_budget(stars, target, budget):
    found = bim.least_budget(stars, target, rng=0)
    assert (found.reachable, found.budget) == (True, budget)
    assert found.plan.spread.mean >= target


def test_the_least_budget_with_fractional_costs_and_chance():
    small = Small.random(11, size=7, arcs=8)
    reached, target = small.exact(), 0.6 * sum(small.payoff)
    costs = [
        sum(small.cost[v] for v in p)
        for p in small.plans(99, [0])
        if reached(p) @ small.payoff >= target
    ]
    assert bim.least_budget(small.network(), target, include=[0], rng=0).budget == pytest.approx(
        min(costs)
    )


def test_a_target_out_of_reach(stars):
    found = bim.least_budget(stars, 12, exclude=["a"])
    assert (found.reachable, found.budget, found.plan, found.ceiling) == (False, None, None, 11)
    assert "cannot be reached" in found.notes[-1]


def test_worth_agrees_with_enumeration(engine):
    small = Small.random(5, arcs=8)
    reached, seeds = small.exact(), [0, 2, 3]
    lost = [(reached(seeds, 3) - reached(set(seeds) - {seed}, 3)) @ small.payoff for seed in seeds]
    plan = bim.evaluate(small.network(), seeds, deadline=3, worth=True, engine=engine, rng=0)
    assert plan.worth == pytest.approx(lost, abs=0.05)


def test_quantiles_and_the_standard_error():
    spread = bim.estimate_spread(
        bim.Network.from_edges([(0, 1), (0, 2)], probability=0.5), [0], rng=0
    )
    assert spread.quantiles([0.2, 0.5, 0.8]) == {0.2: 1, 0.5: 2, 0.8: 3}
    assert spread.stderr == pytest.approx(math.sqrt(0.5 / 10_000), rel=0.03)


def test_compare_judges_all_on_the_same_worlds(football):
    table = bim.compare(
        football, [20, 40], ["degree", bim.strategies.Degree(), "ris"], deadline=3, rng=0
    )
    frame = table.to_frame()
    assert frame["strategy"].tolist() == ["degree", "degree (2)", "ris"] * 2
    assert frame["spread"][0] == frame["spread"][1] < frame["spread"][2] < frame["upper_bound"][0]
    assert table.plans[5] == bim.select(football, 40, deadline=3, rng=0)


@pytest.mark.parametrize("run", [0, 7])
def test_a_traced_cascade_is_one_of_the_runs(football, run):
    seeds, settings = football.labels[:3], {"deadline": 9, "rng": 2}
    cascade = bim.trace_cascade(football, seeds, run=run, **settings)
    assert len(cascade.nodes) == bim.estimate_spread(football, seeds, **settings).outcomes[run]
    time, label = dict(zip(cascade.nodes, cascade.times, strict=True)), football.graph.vp.label
    links = {(p, n) for n, p in zip(cascade.nodes, cascade.parents, strict=True) if p is not None}
    assert set(cascade.nodes) - {node for _, node in links} == set(seeds)
    assert all(time[parent] < time[node] <= 9 for parent, node in links)
    tree = [edge for edge in football.graph.edges() if cascade.tree_map[edge]]
    assert {(label[edge.source()], label[edge.target()]) for edge in tree} == links
    assert all(cascade.parent_map[edge.target()] == int(edge.source()) for edge in tree)
    assert cascade.time_map.a.tolist() == [time.get(name, -1) for name in football.labels]


def test_every_result_is_strict_json_and_a_frame(stars):
    settings = {"runs": 1, "rng": np.int64(0)}
    for result in (
        bim.select(stars, np.int64(5), worth=True, **settings),
        bim.estimate_spread(stars, ["a"], **settings),
        bim.compare(stars, np.array([0, 5]), **settings),
        bim.least_budget(stars, 99, **settings),
        bim.trace_cascade(stars, ["a"], **settings),
    ):
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["format"] == 1
        assert len(result.to_frame()) == len(result.rows())


def test_two_settings_of_a_strategy_are_told_apart_by_their_parameters(stars):
    table = bim.compare(stars, 5, [bim.strategies.ApproxCelf(50), bim.strategies.ApproxCelf(90)])
    assert ["50" in row["strategy"] for row in table.rows()] == [True, False]


def test_help_shows_the_shared_keywords():
    for function, keyword in (
        (bim.select, "deadline"), (bim.trace_cascade, "rival"), (bim.read_network, "sheet"),
        (bim.Network.from_edges, "cost"),
    ):  # fmt: skip
        assert f"{keyword} : " in pydoc.plain(pydoc.render_doc(function))
