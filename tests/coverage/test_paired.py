"""The proved ratio beside the true share of the best, where many plans are nearly tied.

Near ties are the hard case for a paired bound: the plan is often not the best, and the bound on the
difference is small. The confidence is low, so that a bound which is too tight fails often.
"""

import itertools
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.coverage.proof import paired
from bim_gt.coverage.search.checking import Checker
from tests.planning.test_under_way import given_history, with_accept
from tests.worlds import PMFS, Small

CONFIDENCE = 0.9
MOST_FALSE = (1 - CONFIDENCE) / 4  # the bounds are cautious, so far fewer fail than may
KINDS = ["plain", "costs", "include", "accept", "so_far", "rival", "contain", "fair", "floors"]
RULES = ["laic", "retry", "linear-threshold", "threshold"]
SIZE = 7
GROUPS = np.arange(SIZE) % 2
RIVAL = 0
NETWORKS = 12  # of each kind, which is three under each rule
DRAWS = 25  # the values of `rng` for each network
ROUNDING = 1e-9


def nearly_tied(rng):
    """Return a ring whose nodes and arcs differ by a few percent."""

    def about(value, count=None):
        return value * rng.uniform(0.96, 1.04, count)

    chance, pmf = rng.choice([0.15, 0.5, 0.85]), PMFS[rng.integers(3)]
    arcs = [(node, (node + 1) % SIZE, about(chance), pmf) for node in range(SIZE)]
    return Small(SIZE, arcs, [1.0] * SIZE, [0.05] * SIZE, about(1, SIZE).tolist())


class Case:
    """A question, with the exact value of every allowed plan, to be asked with many an `rng`."""

    def __init__(self, kind, index):
        rng, rule = np.random.default_rng([KINDS.index(kind), index]), RULES[index % len(RULES)]
        small, accept = nearly_tied(rng).under(rule), np.ones(SIZE)
        self.budget = 1 + index % 3
        self.asked = {"rule": rule, "deadline": 2, "confidence": CONFIDENCE, "runs": 1}
        race, include, barred = {}, [], []
        if kind == "costs":  # a node that costs double is worth about double
            cost = rng.choice([1.0, 2.0], SIZE)
            small = replace(small, cost=cost.tolist(), payoff=(cost * small.payoff).tolist())
            self.budget += 1
        if kind == "include" or (kind == "so_far" and index % 5 == 4):
            self.asked["include"] = include = [4]
            self.budget += 1
        if kind in ("rival", "contain"):
            race = {"rival": [RIVAL], "goal": "contain" if kind == "contain" else "reach"}
            barred = [RIVAL]
        if kind == "contain":  # the rival must reach several people, or one seed would stop it
            arcs = [(RIVAL, head, *arc[2:]) for head, arc in enumerate(small.arcs[1:], 1)]
            small = replace(small, arcs=arcs)
        reached = small.exact(rule, **race)
        if kind == "so_far":
            so_far, reached = given_history(small, rule, rng, 1)
            self.asked |= {"so_far": so_far, "now": 1, "deadline": 3}
            barred = list(so_far)
        if kind == "accept":
            accept = rng.uniform(0.66, 0.7, SIZE)
            reached = with_accept(reached, accept)
        self.asked |= race | {"fair": {"goal": "fair"}, "floors": {"at_least": 0.03}}.get(kind, {})
        self.network = small.network(group=GROUPS, accept=accept)
        won = {
            plan: reached(plan, self.asked["deadline"]) * small.payoff
            for plan in small.plans(self.budget, include, barred)
        }
        self.values = self._values(won, np.array(small.payoff))
        self.best = max(self.values.values(), default=0)
        # With `so_far`, the ratio is of what a plan adds to the spread that comes without it.
        self.anyway = reached([], 3) @ small.payoff if kind == "so_far" else 0

    def _values(self, won, payoff):
        least = {
            plan: (np.bincount(GROUPS, each) / np.bincount(GROUPS, payoff)).min()
            for plan, each in won.items()
        }
        if self.asked.get("goal") == "fair":
            return least
        floor = self.asked.get("at_least", 0)
        return {plan: each.sum() for plan, each in won.items() if least[plan] >= floor}

    def select(self, rng):
        gap = [0.1, 0.2, 0.4][rng % 3]
        return bim.select(self.network, self.budget, gap=gap, rng=rng, workers=1, **self.asked)

    def evaluate(self, rng):
        """Certify one of the three best plans, as a user's own."""
        ranked = sorted(self.values, key=self.values.get, reverse=True)[:3]
        seeds = ranked[rng % len(ranked)]
        return bim.evaluate(
            self.network, seeds, self.budget, gap=0.2, rng=rng, workers=1, **self.asked
        )

    def shortfall(self, plan):
        """Return the share of the best that the plan truly lacks."""
        value = self.values.get(tuple(sorted(plan.seeds)), -np.inf)
        return (self.best - value) / max(self.best - self.anyway, ROUNDING)

    def is_false(self, plan):
        """Return whether the ratio or either bound is untrue."""
        certificate = plan.certificate
        if certificate is None:
            return plan.floors == "impossible" and bool(self.values)
        return (
            1 - self.shortfall(plan) < certificate.ratio - 1e-6
            or certificate.lower_bound > self.values[tuple(sorted(plan.seeds))] + ROUNDING
            or certificate.upper_bound < self.best - ROUNDING
        )


@cache
def cases(kind):
    return [Case(kind, index) for index in range(NETWORKS)]


def answers(kind, ask, draws):
    """Return pairs of a case and its plan. No two share an `rng`, so failures are independent."""
    rngs = itertools.count()
    return [
        (case, ask(case, next(rngs))) for case in cases(kind) if case.values for _ in range(draws)
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_the_ratio_and_both_bounds_fail_no_more_often_than_the_confidence_allows(kind):
    found = answers(kind, Case.select, DRAWS)
    assert np.mean([case.is_false(plan) for case, plan in found]) <= MOST_FALSE
    # The test would be empty if the plans were always the best, or if little were proved.
    assert np.mean([case.shortfall(plan) > 1e-6 for case, plan in found]) > 1 - CONFIDENCE
    assert np.median([plan.certificate.ratio for _, plan in found if plan.certificate]) >= 0.8


@pytest.mark.parametrize("kind", KINDS)
def test_so_do_those_of_the_users_own_seeds(kind):
    found = answers(kind, Case.evaluate, DRAWS // 5)
    assert np.mean([case.is_false(plan) for case, plan in found]) <= MOST_FALSE


def test_that_check_catches_a_bound_without_the_term_for_its_risk(monkeypatch):
    line = paired.upper_confidence_line
    monkeypatch.setattr(
        paired,
        "upper_confidence_line",
        lambda share, trials, risk, bets: line(share, trials, 1, (bets[0], np.ones(1))),
    )
    found = answers("contain", Case.select, DRAWS)
    assert np.mean([case.is_false(plan) for case, plan in found]) > MOST_FALSE


@pytest.mark.parametrize("reuses_sample", [False, True])
def test_a_plan_that_fits_the_noise_of_its_sample_is_not_proved_on_it(monkeypatch, reuses_sample):
    """Many seeds are picked from a small sample, on which the plan looks the best by far."""
    if reuses_sample:  # to show that the test would notice

        def choosing_streams(checker):
            key = checker.task.streams.key
            return SimpleNamespace(key=lambda name: key(name.replace("sets", "sample")))

        monkeypatch.setattr(Checker, "fresh_streams", choosing_streams)
    pairs, budget = 3000, 1000
    payoff = np.append(np.random.default_rng(0).uniform(1, 2, pairs), np.full(pairs, 0.1))
    edges = [(node, pairs + node) for node in range(pairs)]
    network = bim.Network.from_edges(edges, nodes=range(2 * pairs), probability=0.5, payoff=payoff)
    alone = payoff[:pairs] + 0.5 * payoff[pairs:]  # no two of these reach the same person
    for rng in range(3):
        plan = bim.select(
            network, budget, candidates=range(pairs), gap=0.5, rng=rng, runs=1, workers=1
        )
        spread, best = alone[list(plan.seeds)].sum(), np.sort(alone)[-budget:].sum()
        proved = plan.certificate
        holds = proved.lower_bound <= spread and proved.ratio * best <= spread
        assert holds != reuses_sample and best <= proved.upper_bound
