"""The cover, the Lagrangian dual, clusters and branch and bound, on plain lists of sets."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bim_gt import core
from bim_gt.coverage import plain
from tests.coverage.sets import brute_force, covered, optimum

NONE, ONE, EMPTY = np.empty(0, np.uint32), np.ones(1), np.empty(0)
both = pytest.mark.parametrize("kind", [core.compiled.Instance, plain.Instance])
seeds = st.integers(0, 10**6)


class Case:
    def __init__(self, sets, cost, budget, kind=core.compiled.Instance):
        self.sets, self.cost, self.budget = list(map(set, sets)), cost, budget
        lists = np.array(list(map(len, sets)), np.uint32), np.concatenate(sets).astype(np.uint32)
        position_of = np.arange(len(cost), dtype=np.int32)
        self.instance = kind([(*lists, 0, False, 1)], 1, position_of, np.zeros(len(cost)), cost)

    @classmethod
    def random(cls, seed, budget, kind=core.compiled.Instance, nodes=9, count=40):
        rng = np.random.default_rng(seed)
        sets = [rng.choice(nodes, rng.integers(1, 5), replace=False) for _ in range(count)]
        return cls(sets, rng.choice([0.5, 1, 1.5, 2, 4], nodes), budget, kind)

    def cover(self, swap_work=0, max_seeds=99):
        positions, counts, _ = self.instance.cover(
            self.budget, max_seeds, self.cost / 4, ONE, EMPTY, EMPTY, NONE, swap_work, np.inf
        )
        return positions, counts[0]

    def descend(self, iterations):
        positions, count = self.cover()
        bound, price = self.instance.bound(positions, np.ones(1)), self.cost / self.budget
        return bound, bound.descend(ONE, price, 0, count, count, 1, iterations, np.inf)[0]


@both
@given(seed=seeds, budget=st.sampled_from([4, 5.5, 8]), max_seeds=st.sampled_from([2, 9]))
def test_greedy_is_the_textbook_one_and_swaps_only_help(kind, seed, budget, max_seeds):
    case, plan = Case.random(seed, budget, kind), []
    sets, cost = case.sets, case.cost
    while fitting := [v for v in range(9) if v not in plan and cost[[*plan, v]].sum() <= budget]:
        so_far = covered(sets, plan)
        plan.append(max(fitting, key=lambda v: (covered(sets, [*plan, v]) - so_far) / cost[v]))
    greedy, count = case.cover(max_seeds=max_seeds)
    assert (greedy.tolist(), count) == (plan[:max_seeds], covered(sets, plan[:max_seeds]))

    swapped, more = case.cover(10**6, max_seeds)
    assert count <= more == covered(sets, swapped) <= brute_force(sets, cost, budget, max_seeds)
    assert cost[swapped].sum() <= budget
    assert len(swapped) <= max_seeds


def test_a_swap_mends_greedys_first_pick():
    case = Case([[0, 1]] * 3 + [[0, 2]] * 3 + [[1], [2]] * 2, np.ones(3), 2)
    assert [case.cover(work)[1] for work in (0, 10**6)] == [8, 10]


@both
@given(seed=seeds, iterations=st.sampled_from([1, 7, 300]))
def test_the_bound_is_never_below_the_lp(kind, seed, iterations):
    case = Case.random(seed, 4.5, kind)
    value, least = case.descend(iterations)[1], optimum(case.sets, case.cost, 4.5)
    assert least - 1e-6 <= value <= (1.01 * least if iterations == 300 else np.inf)


@given(seed=seeds, budget=st.sampled_from([4, 5.5, 8]), max_seeds=st.sampled_from([1, 3, 9]))
def test_branching_to_the_end_finds_what_brute_force_does(seed, budget, max_seeds):
    case = Case.random(seed, budget)
    bound, value = case.descend(30)
    lowest, plan = bound.branch(budget, max_seeds, value, 0, value, 10**9, np.inf)
    assert lowest == pytest.approx(brute_force(case.sets, case.cost, budget, max_seeds))
    assert covered(case.sets, plan.tolist()) == pytest.approx(lowest) or lowest == value


@given(seed=seeds, work=st.sampled_from([10**4, 10**6, 10**7]))
def test_neither_clusters_nor_unfinished_branching_go_under_the_integer_optimum(seed, work):
    case = Case.random(seed, 6.25, nodes=30, count=120)
    (bound, value), best = case.descend(100), optimum(case.sets, case.cost, 6.25, whole=True)
    assert bound.in_clusters(0.9 * best, 0, 200, np.inf) >= best - 1e-6
    assert best - 1e-6 <= bound.branch(6.25, 30, value, 0.95 * best, 1, work, np.inf)[0] <= value


def test_clusters_close_what_the_lp_gains_from_halves_of_friends():
    """In each of 30 cliques of four, every pair shares a set. Two members cover five of the six."""
    pairs = [[4 * c + a, 4 * c + b] for c in range(30) for a in range(4) for b in range(a)]
    bound, value = Case(pairs, np.ones(120), 60).descend(200)
    assert value == pytest.approx(180, rel=0.01)
    assert 150 - 1e-6 <= bound.in_clusters(150, 150, 200, np.inf) < 151
