"""The sentences on a change of plan, on stars whose spreads can be counted."""

import pytest

import bim_gt as bim
from bim_gt.report.change import change_sentences, people_in

FOLLOWERS = {"Ana": 9, "Bo": 4, "Cy": 4}
EDGES = [(star, f"{star} {i}") for star, count in FOLLOWERS.items() for i in range(count)]


@pytest.fixture(scope="module")
def network():
    return bim.Network.from_edges([("Case", "Ana"), ("Case", "Bo"), *EDGES], probability=1)


def hire(network, star):
    return bim.select(network, 1, include=[star], rng=0)


def test_a_smaller_spread_is_a_cost_and_a_larger_one_a_gain(network):
    ana = hire(network, "Ana")
    bo = hire(network, "Bo")
    sentences = change_sentences(ana, bo)
    assert "costs 5 (50%)" in sentences[0]
    assert sentences[-2] == "Now in the plan: Bo. No longer in it: Ana."
    assert "gains 5 (100%)" in change_sentences(bo, ana)[0]
    assert "no measurable difference" in change_sentences(bo, hire(network, "Cy"))[0]


def test_a_change_to_an_outbreak_is_told_in_cases_and_doses(network):
    best = bim.block(network, sources=["Case"], budget=1, rng=0)
    other = bim.block(network, sources=["Case"], budget=1, exclude=["Ana"], rng=0)
    assert people_in(best) == {"Ana": 1}
    assert change_sentences(best, other)[:2] == [
        "The change means 5 more cases (83%): expect 11 people infected, against 6 before.",
        "It takes 1 dose, against 1 dose before.",
    ]
    assert "5 fewer cases" in change_sentences(other, best)[0]


def test_a_robust_plan_is_compared_under_each_scenario():
    scenarios = {
        "sure": bim.Network.from_edges(EDGES, probability=1),
        "never": bim.Network.from_edges(EDGES, probability=0),
    }
    before, after = (bim.robust_plan(scenarios, 1, include=[s], rng=0) for s in ("Ana", "Bo"))
    sure, never, *_ = change_sentences(before, after)
    assert sure.startswith("Under sure: The change costs 5 ")
    assert never.startswith("Under never: The change makes no measurable difference")
