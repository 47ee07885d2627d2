"""Payoffs, costs, chances, delays and limits at the edges of their ranges."""

import itertools

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.common import clock
from bim_gt.planning.asking.session import Session


@pytest.mark.parametrize("rng", range(8))
def test_a_rare_large_outcome_is_waited_for(rng):
    network = bim.Network.from_edges([("a", "w")], probability=0.01, payoff={"a": 1, "w": 1000})
    proof = bim.select(network, 1, exclude=["w"], rng=rng).certificate
    assert proof.ratio >= 0.95 and 9 <= proof.lower_bound <= 11 <= proof.upper_bound <= 13


@pytest.mark.parametrize("included", [False, True])
def test_payoff_that_no_plan_or_every_plan_has_changes_no_choice(included):
    plain = bim.datasets.load("polblogs", probability=0.02)
    graph, labels = plain.graph, plain.labels
    loner = int((graph.get_total_degrees(graph.get_vertices()) == 0).argmax())
    usual = bim.select(plain, 3, rng=0).spread.mean
    graph.vp.payoff[loner], graph.vp.cost[loner] = 1e8, 0 if included else 99
    plan = bim.select(plain, 3, include=[labels[loner]] * included, rng=0)
    assert plan.spread.mean - 1e8 * included == pytest.approx(usual, rel=0.02)
    assert plan.certificate.ratio >= 0.95


def test_a_small_worth_is_seen_beside_a_huge_one():
    payoff = {"a": 1, "b": 1, "c": 1, "d": 1, "rich": 1e6}
    network = bim.Network.from_edges(
        [("a", "b"), ("c", "d")], ["rich"], probability=0.5, payoff=payoff
    )
    plan = bim.evaluate(network, ["a", "c", "rich"], worth=True, rng=0)
    assert plan.worth == pytest.approx([1.5, 1.5, 1e6], rel=0.03)


@pytest.mark.parametrize("rng", range(4))
def test_a_target_near_the_ceiling_does_not_hire_everyone(rng):
    payoff = [1] + [0] * 501
    network = bim.Network.from_edges([(1, 0)], range(502), probability=0.5, payoff=payoff)
    found = bim.least_budget(network, 0.495, exclude=[0], rng=rng)
    assert (found.budget, found.plan.seeds) == (1, [1])


def test_the_least_budget_is_reported_from_worlds_that_did_not_choose_it(football, monkeypatch):
    purposes, worlds = [], Session.worlds
    monkeypatch.setattr(Session, "worlds", lambda s, p="judge": purposes.append(p) or worlds(s, p))
    found = bim.least_budget(football, 30, deadline=4, rng=0)
    assert purposes[0] == "search"
    assert found.plan.spread == bim.estimate_spread(football, found.plan.seeds, deadline=4, rng=0)


@pytest.mark.parametrize(
    "ask",
    [
        lambda network, **k: bim.select(network, 40, **k),
        lambda network, **k: bim.least_budget(network, 300, **k).plan,
        lambda network, **k: bim.budget_curve(network, [10, 20, 40], **k).plans[-1],
        lambda network, **k: bim.compare(network, [40], ["celf", "ris"], **k).plans[-1],
        lambda network, **k: bim.robust_plan([network, network], 40, **k).plans["1"],
    ],
    ids=["select", "least_budget", "budget_curve", "compare", "robust_plan"],
)
def test_the_time_limit_holds_for_the_whole_question(monkeypatch, ask):
    """On a clock that moves by a second at each report of progress."""
    now = [0.0]
    monkeypatch.setattr(clock, "_now", lambda: now[0])
    plan = ask(
        bim.datasets.load("polblogs", probability=0.04), gap=0.002, time_limit=160, rng=0,
        workers=1, progress=lambda *_: now.__setitem__(0, now[0] + 1),
    )  # fmt: skip
    assert 80 < now[0] <= 2 * 160
    assert plan.certificate.lower_bound > 0.85 * plan.spread.mean


def test_delays_in_seconds_give_the_same_cascades_as_in_hours(engine):
    hours = np.random.default_rng(0).integers(1, 6, 40)
    edges = list(itertools.permutations(range(7), 2))[:40]

    def outcomes(unit):
        network = bim.Network.from_edges(edges, probability=0.3, delay=hours * unit)
        settings = {"deadline": 6 * unit, "runs": 300, "engine": engine, "rng": 0}
        return bim.estimate_spread(network, [0], **settings).outcomes.tolist()

    assert outcomes(3600) == outcomes(1)


def test_a_huge_included_cost_lets_nothing_be_overspent():
    network = bim.Network.from_edges([], range(9), cost=[1e15] + [1] * 8)
    assert len(bim.select(network, 1e15 + 2, include=[0], rng=0).seeds) == 3
    assert bim.least_budget(network, 4, include=[0], rng=0).budget == 1e15 + 3


def test_a_budget_that_rounding_left_a_hair_short_is_forgiven():
    assert len(bim.select(bim.Network.from_edges([], range(5), cost=0.7), 3 * 0.7).seeds) == 3


def test_a_chance_too_small_to_draw_is_not_taken_for_none():
    network = bim.Network.from_edges([("a", "w")], probability=1e-11, payoff={"a": 1, "w": 1e13})
    plan = bim.select(network, 1, exclude=["w"], time_limit=2, rng=0)
    assert plan.certificate.upper_bound >= 101
    assert any("Chances are rounded" in note for note in plan.notes)


def test_seeds_that_add_nothing_are_counted_with_what_they_cost():
    network = bim.Network.from_edges([(0, leaf) for leaf in range(1, 6)], probability=1, cost=3)
    note = bim.select(network, 10, rng=0).notes[-1]
    assert note.startswith("The 2 seeds picked last")
    assert note.endswith("would save 6.")
