import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bim_gt as bim
from bim_gt import strategies
from bim_gt.strategies.gains import ApproximateGain
from bim_gt.strategies.irie import InfluenceRank
from tests.worlds import Small, smalls


def problem_of(network, **settings):
    class Capture(bim.Strategy):
        def choose(self, problem):
            self.problem = problem
            return []

    bim.select(network, 100, strategy=(capture := Capture()), runs=1, workers=1, rng=0, **settings)
    return capture.problem


def seeds(network, budget, strategy):
    return bim.select(network, budget, strategy=strategy, runs=1).seeds


@given(
    small=smalls(14, 50),
    budget=st.sampled_from([1, 4, 9]),
    deadline=st.sampled_from([2, 4, None]),
    per_cost=st.booleans(),
)
def test_lazy_searches_return_the_eager_seeds(rule, small, budget, deadline, per_cost):
    def run(kind, size):
        options = {"deadline": deadline, "rule": rule, "runs": 1, "rng": 0, "workers": 1}
        return bim.select(
            small.under(rule).network(), budget, strategy=kind(size, per_cost), **options
        )

    greedy, celf = run(strategies.Greedy, 20), run(strategies.Celf, 20)
    assert (celf.seeds, celf.evaluations <= greedy.evaluations) == (greedy.seeds, True)
    eager, lazy, ahead = (
        run(k, 200)
        for k in (strategies.ApproxGreedy, strategies.ApproxCelf, strategies.ApproxCelfPP)
    )
    assert eager.seeds == lazy.seeds == ahead.seeds
    assert lazy.evaluations <= eager.evaluations


def test_laziness_saves_evaluations(football):
    names = ["greedy", "celf", "approx-greedy", "approx-celf", "approx-celfpp"]
    counts = [
        plan.evaluations
        for plan in bim.compare(football, 60, names, deadline=3, runs=1, rng=0).plans
    ]
    assert counts[1] < counts[0] / 2
    assert max(counts[3:]) < counts[2] / 2


@pytest.mark.parametrize("deadline", [2, 4, None])
@pytest.mark.parametrize("seed", range(3))
def test_pruned_gains_equal_differences_of_whole_cascades(engine, deadline, seed):
    problem = problem_of(Small.random(seed, 12, 40).network(), deadline=deadline, engine=engine)
    gain = strategies.Celf(worlds=100).gain(problem)
    for chosen in ([0], [0, 1], [0, 1, 2]):
        gain.add(chosen[-1])
        expected = [
            problem.spread([*chosen, v], 100) - problem.spread(chosen, 100) for v in range(12)
        ]
        assert gain(np.arange(12)) == pytest.approx(expected)


def test_single_spreads_agree_with_enumeration(engine):
    small = Small.random(3, arcs=8)
    gain = strategies.ApproxCelf().gain(problem_of(small.network(), deadline=3, engine=engine))
    exact = small.exact()
    assert gain(np.arange(5)) == pytest.approx(
        [exact([v], 3) @ small.payoff for v in range(5)], abs=0.06
    )


def test_equations_2_and_3_by_hand():
    edges = [(0, 3), (1, 3), (2, 3), (2, 4), (2, 0)]
    network = bim.Network.from_edges(edges, probability=[0.5, 0.2, 0.4, 0.1, 0.3])
    gain = ApproximateGain(problem_of(network), spreads=np.array([2, 1.5, 4, 3, 1]))
    assert gain(np.arange(5)).tolist() == [2, 1.5, 4, 3, 1]
    gain.add(0)
    gain.add(1)
    assert 1 - gain.missed == pytest.approx([1, 1, 0, 1 - 0.5 * 0.8, 0])
    share = (0.4 * 0.4 * 3 + 0.1 * 1 * 1 + 0.3 * 0 * 2) / (0.4 * 3 + 0.1 * 1 + 0.3 * 2)
    assert gain(np.array([2, 3])) == pytest.approx([4 * share, 3])  # node 3 has the ratio 0/0


def test_the_degree_heuristics_by_hand():
    # a has an arc to b, c and d. After a, with p = 0.1:
    #                    b (7)  c (6)  d (5)  e (6)  f (5)
    # single discount    6      5      4      6      5
    # degree discount    4.4    3.5    2.6    6      5
    degrees = {"a": 9, "b": 7, "c": 6, "d": 5, "e": 6, "f": 5}
    edges = [("a", v) for v in "bcd"]
    edges += [(u, f"{u}{i}") for u, d in degrees.items() for i in range(d - 3 * (u == "a"))]
    network = bim.Network.from_edges(edges, list(degrees))
    assert seeds(network, 6, "degree") == list("abcedf")
    assert seeds(network, 6, "single-discount") == list("abecfd")
    assert seeds(network, 6, "degree-discount") == list("aefbcd")
    network.graph.ep.probability.a[:] = 0  # then b has 7 - 2 = 5, and is earlier than f
    assert seeds(network, 6, "degree-discount") == list("aebfcd")


def test_baselines_skip_what_does_not_fit_and_may_divide_by_cost():
    network = bim.Network.from_edges(
        [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)], cost=[6, 5, 1, 9]
    )
    assert seeds(network, 7, "degree") == [0, 2]
    assert seeds(network, 7, strategies.Degree(per_cost=True)) == [2, 0]


def test_irie_by_hand():
    network = bim.Network.from_edges([(0, 1), (1, 2), (2, 3)], probability=[0.5, 0.4, 0.01])
    rank, r2 = InfluenceRank(problem_of(network), 0.7), 1 + 0.7 * 0.01
    assert rank(np.arange(4)) == pytest.approx([1 + 0.35 * (1 + 0.28 * r2), 1 + 0.28 * r2, r2, 1])
    rank.add(0)  # its paths have chance 1, 0.5, 0.2 and 0.002, which is under 1/320
    assert rank(np.arange(4)) == pytest.approx([0, 0.5 * (1 + 0.28 * 0.8 * r2), 0.8 * r2, 1])


def test_irie_ranks_stay_finite_and_ordered_on_a_dense_graph():
    edges = [(u, v) for u in range(60) for v in range(60)]
    network = bim.Network.from_edges(edges, probability=[0.9 if u == 7 else 0.5 for u, _ in edges])
    rank = InfluenceRank(problem_of(network), 0.7)
    ranks = [rank(np.arange(60)) for _ in range(30)][-1]
    assert np.isfinite(ranks).all()
    assert ranks.argmax() == 7
