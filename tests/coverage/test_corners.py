"""Corners in which an answer could go wrong though every bound holds."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bim_gt as bim
from bim_gt import core
from tests.coverage.proof.test_two_paths import dense_network
from tests.coverage.test_against_brute_force import GROUPS, KINDS, Question


def stars(sizes, costs, **options):
    """Sure stars, whose leaves cannot be hired."""
    edges = [(f"hub{i}", f"leaf{i}.{j}") for i, size in enumerate(sizes) for j in range(size - 1)]
    hubs = [f"hub{i}" for i in range(len(sizes))]
    return bim.Network.from_edges(
        edges, hubs, probability=1, cost=dict(zip(hubs, costs, strict=True)), **options
    )


def test_branching_among_near_ties_counts_its_work():
    """No set is shared here, so only the nodes are there to be counted."""
    rng, none = np.random.default_rng(0), np.empty(0, np.uint32)
    cost, alone = rng.uniform(50, 60, 300), rng.uniform(100, 101, 300)
    instance = core.compiled.Instance(
        [(none, none, 0, False, 1)], 1, np.arange(300, dtype=np.int32), alone, cost
    )
    bound = instance.bound(none, np.ones(1))
    value = bound.descend(np.ones(1), cost / 750, 0, 0, 0, 1, 1, np.inf)[0]
    assert bound.branch(750, 15, value, 0, value, 10**6, np.inf)[0] == value


def test_a_network_with_no_influence_hires_the_cheapest():
    graph = bim.datasets.load("polblogs").to_networkx()
    chances = np.random.default_rng(0).lognormal(np.log(1e-7), 1, len(graph.edges))
    network = bim.Network.from_edges(list(graph.edges), probability=chances, cost="50-100", rng=0)
    assert len(bim.select(network, 750, time_limit=3, rng=0).seeds) >= 14


def test_a_rare_large_outcome_is_inside_the_error_bar():
    tails = np.repeat([0, 1], [100_001, 900_000])
    heads, chances = np.arange(1, 1_000_002), np.repeat([0.002, 0.5, 1], [1, 100_000, 900_000])
    network = bim.Network.from_edges(np.column_stack([tails, heads]), probability=chances)
    spread = bim.estimate_spread(network, [0], rng=1)
    assert spread.mean == pytest.approx(50_001 + 0.002 * 900_001, abs=3 * spread.stderr)


@pytest.mark.parametrize("rng", range(12))
def test_a_cheap_long_shot_meets_a_target(rng):
    edges = [
        ("lucky", "hub"),
        *(("hub", f"a{i}") for i in range(4999)),
        *(("dear", f"b{i}") for i in range(19)),
    ]
    network = bim.Network.from_edges(
        edges, probability=[0.003] + [1] * 5018, cost={"lucky": 1, "dear": 100}
    )
    assert bim.least_budget(network, 5, gap=0.2, rng=rng).budget == 1


def test_where_no_plan_serves_every_group_the_total_decides():
    network = stars([101, 3, 4, 2], [10, 5, 5, 5])
    network.graph.vp.group = network.graph.new_vertex_property(
        "string", vals=[label.strip("hubleaf")[0] for label in network.labels]
    )
    plan = bim.select(network, 10, goal="fair", rng=0)
    assert plan.spread.mean == 101
    assert any('leaves out "1", "2", "3"' in note for note in plan.notes)


def test_a_floor_of_everyone_is_met_by_sure_arcs(engine):
    network = bim.Network.from_edges(
        [("a", "b"), ("c", "d")], probability=[1, 0.5], group=list("xxyy")
    )
    plan = bim.select(network, 2, at_least={"x": 1}, engine=engine, rng=0)
    assert (plan.floors, sorted(plan.seeds)) == ("met", ["a", "c"])


def test_a_budget_is_packed_where_greedy_would_waste_it():
    network = stars([12, 3, 2, 27, 31, 31, 27, 11, 30, 4], [1, 17, 6, 8, 9, 14, 12, 18, 9, 18])
    assert bim.select(network, 17, max_seeds=4, rng=0).spread.mean == 58


def test_the_default_is_not_beaten_by_a_heuristic():
    network = bim.datasets.load("polblogs", probability="weighted-cascade")
    ris, irie = bim.compare(network, 50, ["ris", "irie"], runs=20_000, rng=0).plans
    assert ris.spread.mean > 0.999 * irie.spread.mean


def test_a_curve_never_falls(football):
    plans = bim.budget_curve(football, np.arange(40, 43, 0.1), deadline=4, gap=0.4, rng=0).plans
    assert (np.diff([plan.spread.mean for plan in plans]) >= 0).all()
    assert all(plan.cost <= plan.budget and plan.certificate for plan in plans)


questions = st.builds(Question, st.sampled_from(KINDS[:6]), st.integers(0, 10**6))
SURE = {"confidence": 1 - 1e-6, "gap": 0.05, "runs": 4000}


@settings(max_examples=2 * settings.default.max_examples)
@given(questions)
def test_plans_bounds_and_worths_agree_with_brute_force(question):
    small, values, asked = question.small, question.values(question.small), question.settings | SURE
    plan = bim.select(small.network(group=GROUPS), question.budget, worth=True, **asked)
    if plan.certificate:
        best, own = max(values.values()), values[tuple(sorted(plan.seeds))]
        assert (
            plan.certificate.lower_bound - 1e-9 <= own
            and best <= plan.certificate.upper_bound + 1e-9
        )
        # A plan that only just meets a floor cannot be shown to.
        assert own >= 0.95 * best - 1e-9 or question.floor
    else:
        assert plan.floors == "not found" or not values
    reached = small.exact(asked["rule"], **question.race)
    for seed, worth in zip(plan.seeds, plan.worth, strict=True):
        lost = reached(plan.seeds, asked["deadline"]) - reached(
            set(plan.seeds) - {seed}, asked["deadline"]
        )
        assert worth == pytest.approx(lost @ small.payoff, rel=0.08, abs=0.05)


@settings(max_examples=2 * settings.default.max_examples)
@given(questions.filter(lambda question: question.kind != "fair"), st.sampled_from([0.3, 0.7, 1.2]))
def test_least_budgets_agree_with_brute_force(question, share):
    small, question.budget = question.small, 99
    values = question.values(small)
    target = share * max(values.values(), default=1)
    found = bim.least_budget(small.network(group=GROUPS), target, **question.settings | SURE)
    assert not (found.impossible and any(value >= target for value in values.values()))
    question.floor *= 1.2
    clearly = [plan for plan, value in question.values(small).items() if value >= 1.2 * target]
    if clearly:
        assert (
            found.budget <= min(sum(small.cost[v] for v in plan) for plan in clearly) * 1.01 + 1e-9
        )
    if found.plan:
        assert (
            small.exact(question.settings["rule"], **question.race)(
                found.plan.seeds, question.settings["deadline"]
            )
            @ small.payoff
            >= 0.95 * target
        )


def test_an_outbreak_that_takes_off_gets_a_useful_proof():
    plan = bim.block(dense_network(), [0, 1, 2], 2, rng=0, workers=1, runs=100, gap=0.2)
    assert plan.certificate.ratio > 0.7
