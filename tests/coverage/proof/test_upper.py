"""The upper bound under random choices of the search, against brute force."""

import itertools
import math

import numpy as np
import pytest

from bim_gt.coverage.proof import inequalities, upper
from bim_gt.coverage.proof.risk import Risk, RiskAllocation
from tests.coverage.proof.searches import RandomSearch


def test_no_choice_of_the_search_makes_the_upper_bound_false():
    closed = 0
    for seed in range(300):
        search = RandomSearch(seed)
        rng, strata = search.rng, len(search.samples)
        near, risks = rng.uniform(0, 0.8, strata), RiskAllocation.of(Risk(0.5), strata)
        bound = search.bound(risks, near)
        lines = [inequalities.upper_confidence_line(q, search.SETS, 0.25 / strata) for q in near]
        slopes, intercepts = np.array(lines).T
        best = search.best(lambda shares, a=slopes, b=intercepts: a * shares + b)
        best = min(best, search.objective.value(np.ones(strata)))
        effort = upper.Effort(max(best, 0), -math.inf, 40, math.inf)
        bound.descend(search.weights(bound.capped), effort)
        bound.in_clusters(effort)
        for _ in range(seed % 3):
            members = rng.random(len(search.problem.nodes)) < 0.5
            sides = bound.split(list(bound.cases)[-1], members, int(rng.integers(2)))
            for side in sides * 3:
                bound.descend(search.weights(side), effort)
        bound.descend(search.weights(bound.capped), effort)
        bound.branch(0, bound.value or 1, 10**8, math.inf)
        assert bound.value >= best - 1e-6 and not (bound.refutes_floors and best >= 0), seed
        closed += bound.value <= best + 1e-6
    assert closed > 30  # so the check is sharp


def test_a_bound_on_one_case_holds_whatever_its_multipliers():
    for seed in range(0, 300, 3):
        search = RandomSearch(seed)
        near, risks = (
            np.full(len(search.samples), 0.4),
            RiskAllocation.of(Risk(0.5), len(search.samples)),
        )
        bound = search.bound(risks, near)
        members = search.rng.random(len(search.problem.nodes)) < 0.5
        for side in bound.split(bound.capped, members, seed % 2):
            best = search.best(bound.upper_shares, side)
            effort = upper.Effort(max(best, 0), -math.inf, 40, math.inf)
            assert bound.descend(search.weights(side), effort).bound >= best - 1e-6, seed
    bound.cases = {(): 0.0}
    assert not bound.refutes_floors  # a plan may meet its floors and win nothing more


def test_a_split_leaves_out_no_plan_and_bad_multipliers_are_refused():
    search = RandomSearch(6)
    size = len(search.problem.nodes)
    bound = search.bound(RiskAllocation.of(Risk(0.1), 1), np.zeros(1))
    members = np.arange(size) > 0
    sides = bound.split((), members, 1)
    for plan in itertools.product([0, 1], repeat=size):
        assert sum(side[0].usage @ plan <= side[0].amount for side in sides) == 1
    good, effort = search.weights(sides[1]), upper.Effort(0, 0, 1, 1)
    free = search.problem.reduced.knapsack.prices(search.problem.cost, 0)
    for bad in (
        {"blend": 1.1},
        {"blend": -0.1},
        {"on_criteria": -np.ones(1)},
        {"on_limits": np.array([9e9])},
        {"blend": 0, "case": (upper.Limit(-free, -1),), "on_limits": np.ones(1)},
    ):
        with pytest.raises(ValueError, match=r"under 0|no price"):
            bound.descend(good._replace(**bad), effort)


def test_the_limits_of_the_caps_admit_exactly_the_plans_within_them():
    refused = 0
    for seed in range(0, 140, 7):
        search = RandomSearch(seed)
        problem, strata = search.problem, len(search.samples)
        limits = search.bound(RiskAllocation.of(Risk(0.1), strata), np.zeros(strata)).capped
        for plan in map(np.array, itertools.product([False, True], repeat=len(problem.nodes))):
            is_within = all(
                problem.cost @ (plan & cap.members[problem.nodes]) <= cap.budget.left
                for cap in problem.reduced.constraints.caps
            )
            assert all(each.usage @ plan <= each.amount + 1e-9 for each in limits) == is_within
            refused += not is_within
    assert refused
