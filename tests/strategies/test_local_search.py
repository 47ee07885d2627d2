"""Planning under a rule that has no reverse-reachable sets."""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest

import bim_gt as bim

RULE = {"rule": "complex", "rng": 0}
# The hub informs the most, but only a and b together convince anyone.
PAIR = [("hub", f"h{i}") for i in range(8)] + [(s, f"x{i}") for s in "ab" for i in range(5)]


def pair_network(**attributes):
    return bim.Network.from_edges(PAIR, probability=1, need=2, **attributes)


def codes(result):
    return {note.code for note in result.notes}


def test_a_pair_is_found_whose_members_are_useless_alone():
    plan = bim.select(pair_network(), 2, worth=True, **RULE)
    assert sorted(plan.seeds) == ["a", "b"]
    assert plan.spread.mean == 7
    assert plan.worth == [6, 6]
    assert plan.certificate is None
    assert "no-certificate" in codes(plan)


@pytest.mark.parametrize("seed", range(6))
def test_plans_are_near_brute_force(seed):
    rng = np.random.default_rng(seed)
    arcs = [(u, v) for u in range(11) for v in range(11) if u != v and rng.random() < 0.3]
    cost = dict(enumerate(rng.integers(1, 4, 11).tolist()))
    network = bim.Network.from_edges(
        arcs, probability=[0.5, 0.8, 1][seed % 3], need=2 + seed // 4, cost=cost
    )
    subsets = (each for size in range(1, 7) for each in combinations(cost, size))
    plans = [each for each in subsets if 4 <= sum(cost[node] for node in each) <= 6]
    best = max(s.mean for s in bim.estimate_spreads(network, plans, runs=1000, **RULE))
    plan = bim.select(network, 6, runs=1000, **RULE)
    assert plan.cost <= 6
    assert plan.spread.mean >= 0.95 * best


def test_constraints_are_kept():
    network = pair_network()
    assert "a" not in bim.select(network, 2, exclude=["a"], **RULE).seeds
    assert bim.select(network, 2, include=["b"], **RULE).seeds == ["b", "a"]
    assert sorted(bim.select(network, 9, max_seeds=2, **RULE).seeds) == ["a", "b"]
    assert bim.select(network, 0.5, **RULE).seeds == []


def test_a_cap_is_kept():
    group = {node: "pair" if node in ("a", "b") else "rest" for arc in PAIR for node in arc}
    plan = bim.select(pair_network(group=group), 3, at_most={"pair": 1}, **RULE)
    assert len(plan.seeds) == 3
    assert not {"a", "b"} <= set(plan.seeds)


def test_a_search_that_runs_out_of_time_says_so_and_spends_the_budget():
    plan = bim.select(pair_network(), 2, time_limit=1e-9, **RULE)
    assert len(plan.seeds) == 2
    assert "search-cut-short" in codes(plan)


def test_the_other_questions_give_no_bounds():
    network = pair_network()
    curve = bim.budget_curve(network, [1, 2, 3], **RULE)
    assert [plan.spread.mean for plan in curve.plans] == [1, 7, 8]
    assert curve.columns["upper_bound"] == [None] * 3
    assert [note.code for note in curve.notes].count("no-certificate") == 1
    assert bim.compare(network, 2, **RULE).plans[0].spread.mean == 7
    own = bim.evaluate(network, ["a", "hub"], 2, **RULE)
    assert (own.spread.mean, own.certificate) == (2, None)
    assert "no-certificate" in codes(own)
    assert bim.trace_cascade(network, ["a"], **RULE).nodes == ["a"]
    assert bim.trace_cascade(network, ["a", "b"], **RULE).times == [0, 0, 1, 1, 1, 1, 1]


@pytest.mark.parametrize(
    ("name", "ask"),
    [
        ("certify", lambda net: bim.certify(net, ["a"], 1, **RULE)),
        ("least_budget", lambda net: bim.least_budget(net, 3, **RULE)),
        ("block", lambda net: bim.block(net, ["a"], 1, **RULE)),
        ("track", lambda net: bim.track(net, ["a"], {"a": 0}, **RULE)),
        ("so_far", lambda net: bim.select(net, 1, so_far={"a": 0}, **RULE)),
        ("fair", lambda net: bim.select(net, 1, goal="fair", **RULE)),
        ("at_least", lambda net: bim.select(net, 1, at_least=0.1, **RULE)),
        ("imm", lambda net: bim.select(net, 1, strategy="imm", **RULE)),
        ("celf", lambda net: bim.select(net, 1, strategy="celf", **RULE)),
        ("approx-greedy", lambda net: bim.select(net, 1, strategy="approx-greedy", **RULE)),
    ],
)
def test_what_needs_a_proof_is_refused_by_name(name, ask):
    with pytest.raises(bim.InputError, match="cannot be") as refusal:
        ask(pair_network())
    assert name in str(refusal.value)
    assert "rule" in str(refusal.value)


def test_one_plan_serves_both_kinds_of_contagion():
    rules = {"simple": "laic", "several": "complex"}
    scenarios = dict.fromkeys(rules, pair_network())
    result = bim.robust_plan(scenarios, 3, rule=rules, rng=0)
    assert sorted(result.seeds) == ["a", "b", "hub"]
    assert [plan.spread.mean for plan in result.plans.values()] == [16, 8]
    assert result.ratio is None
    assert not any(plan.certificate for plan in result.plans.values())
    with pytest.raises(bim.InputError, match="no rule for scenario"):
        bim.robust_plan(scenarios, 3, rule={"simple": "laic"})


def test_a_scenario_on_the_command_line_sets_the_rule_and_the_need(tmp_path):
    path = tmp_path / "ties.csv"
    path.write_text("source,target\n" + "".join(f"{u},{v}\n" for u, v in PAIR))
    scenarios = ["--scenario", "rule=laic", "--scenario", "rule=complex,need=2"]
    flags = [
        "--directed",
        "--probability",
        "1",
        "--budget",
        "3",
        "--report",
        tmp_path / "plan.html",
    ]
    command = [sys.executable, "-m", "bim_gt", "select", path, *flags, *scenarios]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    text = " ".join(printed.split())
    assert "rule=laic 16" in text
    assert "rule=complex,need=2 8" in text
    assert "is not proved" in text
    assert "more than the whole" in text
