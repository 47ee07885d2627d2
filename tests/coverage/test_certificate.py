"""What a certificate rests on, and how much it proves."""

from collections import defaultdict

import numpy as np
import pytest

import bim_gt as bim
from bim_gt import core
from bim_gt.coverage.proof import lower, paired, sample
from bim_gt.coverage.prove import Prover
from bim_gt.coverage.search import sampler
from bim_gt.coverage.search.checking import Checker
from bim_gt.engines.native import NativeEngine
from bim_gt.report.parts.wording import guarantee
from tests.sessions import session_of


def spy(monkeypatch, owner, name):
    """The arguments of each call."""
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: (calls.append(a), original(*a))[1])
    return calls


@pytest.fixture(scope="module")
def blogs():
    """Large enough for a shortlist and for stubs."""
    return bim.datasets.load("polblogs", probability=0.08, group=np.arange(1490) % 3).freeze()


@pytest.mark.parametrize("budgets", [[20], [10, 20, 30]])
def test_the_risks_taken_add_up_to_what_the_confidence_allows(monkeypatch, blogs, budgets):
    above = spy(monkeypatch, sample, "upper_confidence_line")
    below = spy(monkeypatch, lower, "chance_at_least")
    asked = {"deadline": 3, "goal": "fair", "confidence": 0.9, "gap": 0.15, "runs": 1, "rng": 0}
    bim.budget_curve(blogs, budgets, **asked)
    # A bound holds at every size of its sample, so each risk counts once for a stratum and budget.
    each = sum(sum({round(call[2], 14) for call in calls}) for calls in (above, below))
    assert 0.05 < each * 3 * len(budgets) <= 0.1 + 1e-12


@pytest.mark.parametrize("budgets", [[20], [10, 20, 30]])
def test_so_do_those_of_paired_trials(monkeypatch, blogs, budgets):
    monkeypatch.setattr(sampler, "_PER_SEED", 0.5)  # so that some trials fail
    lines = spy(monkeypatch, paired, "upper_confidence_line")
    others = [spy(monkeypatch, paired, name) for name in ("chance_at_least", "chance_at_most")]
    bim.budget_curve(blogs, budgets, deadline=3, confidence=0.9, gap=0.15, runs=1, rng=0)
    assert len(lines) > len(budgets)
    assert 0.05 < sum(call[2] for calls in (lines, *others) for call in calls) <= 0.1 + 1e-12


@pytest.mark.parametrize("goal", ["reach", "fair"])  # by a paired trial, and by a check
def test_choosing_proving_and_judging_each_have_worlds_of_their_own(monkeypatch, blogs, goal):
    drawn, stage = defaultdict(set), ["choosing"]
    owner, method = (paired.PairedSample, "draw") if goal == "reach" else (Checker, "check")
    check = getattr(owner, method)

    def recording(draw):
        return lambda engine, runs, *rest: (
            drawn[stage[0]].add(runs.stream) or draw(engine, runs, *rest)
        )

    def proving(*arguments):
        before, stage[0] = stage[0], "proving"
        checked, stage[0] = check(*arguments), before
        return checked

    for name in ("rr_sets", "cascades"):
        monkeypatch.setattr(NativeEngine, name, recording(getattr(NativeEngine, name)))
    settings = {"deadline": 3, "goal": goal, "gap": 0.2, "rng": 0, "workers": 1}
    with monkeypatch.context() as patch:
        patch.setattr(owner, method, proving)
        session = session_of(blogs, settings)
        constraints = session.hiring.constraints(20)
        seeds = (
            Prover(session.task(), [constraints])
            .prove(constraints, session.risk(), session.clock())
            .seeds
        )
    labels = session.network.labels.of(np.array(seeds))
    stage[0] = "certifying"
    bim.certify(blogs, labels, 20, **settings)
    stage[0] = "judging"
    plan = bim.evaluate(blogs, labels, runs=99, **settings)
    streams = [stream for used in drawn.values() for stream in used - {0}]  # 0 draws nothing
    assert len(drawn) == 4
    assert len(streams) == len(set(streams))
    assert bim.select(blogs, 20, runs=99, **settings).spread == plan.spread


@pytest.mark.parametrize("unit", [1, 0.01])
def test_money_that_no_plan_can_spend_is_not_counted(monkeypatch, unit):
    """Costs of 20 and 40 add up to 60 at most, of a budget of 79. Branching would hide a slip."""
    monkeypatch.setattr(core, "WHY_MISSING", "hidden")
    cost = np.array([20, 40] * 5)
    network = bim.Network.from_edges([], range(10), cost=cost * unit, payoff=cost)
    plan = bim.select(network, 79 * unit, rng=0)
    assert plan.spread.mean == 60 <= plan.certificate.upper_bound < 63


def test_a_price_that_is_no_whole_number_of_cents_proves_as_much():
    network = bim.datasets.load("football", probability=0.05, cost=19.987)
    assert bim.select(network, 50, deadline=3, rng=0).certificate.ratio >= 0.95


@pytest.mark.parametrize(("name", "seeds"), [("lesmis", 10), ("polbooks", 3), ("netscience", 5)])
def test_where_the_lp_is_loose_the_default_still_proves_95_percent(name, seeds):
    assert bim.select(bim.datasets.load(name), seeds, rng=0).certificate.ratio >= 0.95


def test_a_cheap_isolated_node_does_not_crowd_out_a_hub(engine):
    cost = {"hub": 100, "cheap": 1} | dict.fromkeys(map(str, range(30)), 1000)
    network = bim.Network.from_edges(
        [("hub", str(i)) for i in range(30)], ["cheap"], probability=1, cost=cost
    )
    plan = bim.select(network, 100, engine=engine, rng=0)
    assert (plan.seeds, plan.spread.mean) == (["hub"], 31)
    assert plan.certificate.ratio >= 0.95


@pytest.mark.parametrize("gap", [0.2, 0.05, 0.02])
def test_the_gap_asked_for_is_proved(gap):
    assert (
        bim.select(bim.datasets.load("karate"), 4, deadline=3, gap=gap, rng=0).certificate.ratio
        >= 1 - gap
    )


@pytest.mark.parametrize(
    ("limit", "why"),
    [({"memory_limit": 50_000}, "memory limit"), ({"time_limit": 1e-9}, "time limit")],
)
def test_a_limit_gives_a_plan_with_the_ratio_really_proved(football, limit, why):
    plan, full = (bim.select(football, 40, deadline=5, rng=0, **s) for s in (limit, {}))
    assert why in plan.notes[-1]
    assert 0 < plan.certificate.ratio < 0.95
    assert plan.certificate.lower_bound <= plan.spread.mean <= full.certificate.upper_bound
    assert full.spread.mean <= plan.certificate.upper_bound


def test_a_loose_bound_ends_the_sampling_and_says_so(monkeypatch):
    # Fractions of both would reach 1.5, and any real plan reaches 1. Only branching shows that.
    network = bim.Network.from_edges([], ["a", "b", "c"], cost=[0.66, 0.67, 0.01], payoff=[1, 1, 0])
    assert bim.select(network, 1, rng=0).certificate.ratio >= 0.95
    monkeypatch.setattr(core, "WHY_MISSING", "hidden")
    plan = bim.select(network, 1, rng=0)
    assert 0.6 < plan.certificate.ratio < 0.7
    assert any("more samples cannot help" in note for note in plan.notes)


def test_under_way_the_ratio_is_of_what_the_new_money_adds_and_the_report_says_so():
    """Beside 40 who have adopted, "b" adds 2 people where "a" would add 4."""
    edges = [("a", "a1"), ("a", "a2"), ("a", "a3"), ("b", "b1")]
    network = bim.Network.from_edges(edges, [f"old{i}" for i in range(40)], probability=1)
    asked = {"so_far": {f"old{i}": 0 for i in range(40)}, "rng": 0}
    plan = bim.evaluate(network, ["b"], 1, **asked)
    assert plan.certificate.of_gain and 0.45 < plan.certificate.ratio <= 0.5
    assert "that the new money adds" in guarantee(plan)[0]
    assert "new money" not in guarantee(bim.select(network, 1, rng=0))[0]
