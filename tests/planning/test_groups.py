"""Groups, floors, scenarios, and limits on who and how many may be hired."""

import numpy as np
import pytest

import bim_gt as bim

STARS = {"n": 9, "m": 7, "s": 3}  # two hubs in the north, of 18 people, and one in the south, of 4
EDGES = [(hub, f"{hub}{i}") for hub, leaves in STARS.items() for i in range(leaves)]
REGION = {node: "south" if node[0] == "s" else "north" for edge in EDGES for node in edge}


@pytest.fixture(scope="module")
def regions():
    return bim.Network.from_edges(EDGES, probability=1, group=REGION)


def test_a_spread_gives_each_groups_share_and_groups_are_saved(regions, tmp_path):
    regions.save(tmp_path / "saved.gt")
    for network in (regions, bim.read_network(tmp_path / "saved.gt")):
        spread = bim.estimate_spread(network, ["n", "s0"])
        assert (
            spread.by_group
            == spread.to_dict()["spread"]["by_group"]
            == {"north": 10 / 18, "south": 0.25}
        )


def test_people_without_a_group_form_one_and_a_group_without_payoff_is_left_out():
    network = bim.Network.from_edges(
        [], ["a", "b", "c"], group={"a": "x", "b": "y"}, payoff=[1, 0, 1]
    )
    spread = bim.estimate_spread(network, ["c"])
    assert sorted(spread.by_group.values()) == [0, 1]
    assert any("no group" in note for note in spread.notes)


def test_a_fair_plan_raises_the_least_share_and_says_what_that_cost(regions, engine):
    plan = bim.select(regions, 2, goal="fair", engine=engine, rng=0)
    assert (sorted(plan.seeds), plan.fairness_cost) == (["n", "s"], 18 - 14)
    assert plan.certificate.lower_bound == 10 / 18 < plan.certificate.upper_bound < 0.72


def test_what_fairness_leaves_over_goes_to_total_reach(regions):
    plan = bim.select(regions, 3, goal="fair", candidates=["n", "m", "m0", "n0", "s0"], rng=0)
    assert sorted(plan.seeds) == ["m", "n", "s0"]


@pytest.mark.parametrize(
    ("floors", "seeds", "verdict"),
    [
        ({"north": 0.9}, ["m", "n"], "met"),
        (0.5, ["n", "s"], "met"),
        (0.8, ["n", "s"], "impossible"),
    ],
)
def test_floors_are_met_or_proved_impossible(regions, floors, seeds, verdict):
    plan = bim.select(regions, 2, at_least=floors, rng=0)
    assert (sorted(plan.seeds), plan.floors) == (seeds, verdict)
    assert (
        (plan.certificate is None)
        == any("cannot be met" in note for note in plan.notes)
        == (verdict != "met")
    )


def test_a_floor_too_near_to_call_is_not_said_to_be_impossible():
    network = bim.Network.from_edges([("a", "b")], probability=0.5, group={"a": "x", "b": "y"})
    plan = bim.select(network, 1, exclude=["b"], at_least={"y": 0.5}, rng=0)
    assert (plan.seeds, plan.floors, plan.certificate) == (["a"], "not found", None)


def test_the_least_budget_heeds_floors(regions):
    assert [bim.least_budget(regions, 10, at_least=q, rng=0).budget for q in (0, 0.5, 0.7)] == [
        1,
        2,
        3,
    ]


def test_a_baseline_is_measured_by_a_goal_that_it_cannot_pursue(regions):
    table = bim.compare(regions, 2, ["ris", "degree"], goal="fair", rng=0)
    assert [row["least_share"] for row in table.rows()] == [10 / 18, 0]
    assert table.rows()[1]["share"] == 0
    assert any(note.startswith("degree") for note in table.notes)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda n: bim.select(n, 2, at_least={"nort": 0.2}), "did you mean north"),
        (lambda n: bim.select(n, 2, at_least=20), "share from 0 to 1"),
        (lambda n: bim.select(n, 2, include=["n", "m"], max_seeds=1), "over max_seeds"),
        (lambda n: bim.least_budget(n, 5, goal="fair"), "a target is a total"),
        (lambda n: bim.certify(n, ["n"], 2, candidates=["m"]), "no candidate"),
        (lambda n: bim.select(bim.Network.from_edges(EDGES), 2, goal="fair"), "needs groups"),
        (lambda n: bim.robust_plan([n, bim.Network.from_edges(EDGES, cost=2)], 2), "the cost of"),
        (lambda n: bim.robust_plan([n, bim.Network.from_edges(EDGES[1:])], 2), '"n0"'),
        (lambda n: bim.robust_plan([n] * 17, 2), "1 to 16 scenarios"),
        (
            lambda n: bim.select(
                bim.Network.from_edges([], range(101), group=np.arange(101)), 2, goal="fair"
            ),
            "limit of 100",
        ),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(regions, ask, message):
    with pytest.raises(bim.InputError, match=message):
        ask(regions)


@pytest.mark.parametrize("strategy", bim.strategy_names())
def test_every_strategy_keeps_to_the_candidates_and_the_count(strategy):
    quotes = {"m": 2, "s": 1, "n0": 1, "n1": 1}
    network = bim.Network.from_edges(EDGES, probability=1, cost=quotes)
    plan = bim.select(network, 9, strategy=strategy, candidates=quotes, max_seeds=2, rng=0)
    assert len(plan.seeds) == 2
    assert set(plan.seeds) < set(quotes)


def test_with_few_seats_the_dear_hubs_beat_the_cheap_leaves():
    cost = dict.fromkeys(REGION, 0.1) | {"n": 5, "m": 4, "s": 3}
    plan = bim.select(
        bim.Network.from_edges(EDGES, probability=1, cost=cost), 9, max_seeds=2, rng=0
    )
    assert (sorted(plan.seeds), plan.certificate.ratio >= 0.95) == (["m", "n"], True)


def test_a_robust_plan_beats_each_scenarios_own_in_the_worst_case():
    edges = [(hub, f"x{i}") for hub in "abc" for i in range(9)]
    one = bim.Network.from_edges(edges, probability=np.repeat([1, 0.8, 0], 9))
    other = bim.Network.from_edges(edges[::-1], probability=np.repeat([1, 0.8, 0], 9))
    robust = bim.robust_plan({"one": one, "other": other}, 1, rng=0)
    assert robust.seeds == robust.plans["other"].seeds == ["b"]
    assert robust.shares == pytest.approx({"one": 0.82, "other": 0.82}, abs=0.01)
    assert robust.alternatives == {
        "one": {"one": 1, "other": 0.1},
        "other": {"one": 0.1, "other": 1},
    }
    assert 0.78 < robust.ratio <= 0.82
