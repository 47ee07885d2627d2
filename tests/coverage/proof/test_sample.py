"""What a sample stores, against the RR sets drawn whole."""

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.coverage.proof import inequalities
from bim_gt.coverage.proof.coverage_problem import CoverageProblem
from bim_gt.coverage.proof.sample import GiantCore, Sample
from bim_gt.coverage.proof.strata import Stratification
from bim_gt.coverage.question.constraints import ReducedConstraints
from bim_gt.engines.base import SHARED_ROOTS, Roots, RRFilter, Runs
from bim_gt.engines.blocking import BlockingEngine
from bim_gt.planning.asking.session import Session
from bim_gt.planning.asking.settings import Settings
from tests.coverage.proof.searches import opened
from tests.coverage.sets import covered
from tests.worlds import Small, sets_of


@pytest.mark.parametrize("seed", range(5))
def test_a_sample_accounts_for_every_set(seed):
    session = opened(Small.random(seed, 6, 14), {}, deadline=9)
    engine, constraints = session.simulator.engine, session.hiring.constraints(99)
    roots, sentinels = (
        Stratification.of(engine, session.goal, [constraints]).strata[0].roots,
        {0, 1, 2, 3},
    )
    for size in (1, 60):
        sets = sets_of(engine.rr_sets(Runs(0, 0, size), roots, RRFilter.whole(6)))
        sample = Sample(session.simulator, 0, roots)
        sample.grow(size, np.ones(6, bool), sorted(sentinels), lambda: False)
        whole = [s for s in sets if len(s & sentinels) < 3]
        stubs = sum(
            len(sizes) * weight for sizes, _, is_stub, weight in sample.pieces(1) if is_stub
        )
        assert (stubs, sample.core_hits) == (size - len(whole), 0)
        assert sample.holding.tolist() == [sum(node in s for s in whole) for node in range(6)]
        problem = CoverageProblem([sample], ReducedConstraints.of(constraints), np.array([0]), [0])
        assert set(problem.off_the_list()) == set().union(*whole) - {0, *problem.reduced.free}


def test_a_joined_sample_holds_the_sets_of_both():
    session = opened(Small.random(0, 6, 14), {}, deadline=9)
    engine = session.simulator.engine
    roots = Roots.among(np.arange(6), engine.payoff)
    sets = []
    samples = [Sample(session.simulator, key, roots) for key in (0, 1)]
    for key, sample in enumerate(samples):
        sets += sets_of(engine.rr_sets(Runs(key, 0, 50), roots, RRFilter.whole(6)))
        sample.grow(50, np.ones(6, bool), [key], lambda: False, quorum=1)
    joined = samples[0]
    assert not joined.has_joined
    joined.join(samples[1])
    whole = [s for at, s in enumerate(sets) if at // 50 not in s]
    assert joined.has_joined and (joined.size, joined.stubs) == (100, 100 - len(whole))
    assert joined.holding.tolist() == [sum(node in s for s in whole) for node in range(6)]
    assert joined.alone.tolist() == [whole.count({node}) for node in range(6)]
    assert joined.in_stubs.nonzero()[0].tolist() == [0, 1] and joined.listed.all()
    assert sum(len(sizes) for sizes, *_ in joined.pieces(1)) == 100 - joined.alone.sum()


def test_sets_cut_at_the_giant_core_are_counted_and_a_restart_forgets_them():
    session = opened(Small.random(0, 6, 14), {}, deadline=9)
    engine = session.simulator.engine
    roots = Roots.among(np.arange(6), engine.payoff)
    sets = sets_of(engine.rr_sets(Runs(0, 0, 60), roots, RRFilter.whole(6)))
    sample = Sample(session.simulator, 0, roots)
    for _ in range(2):
        sample.restart(GiantCore(np.array([4]), np.array([3]), np.zeros(6)))
        for size in (30, 60):
            sample.grow(size, np.arange(6) > 0, (), lambda: False)
        assert sample.core_hits == covered(sets, {4}) > 0
        stubs = [(m.tolist(), weight) for _, m, is_stub, weight in sample.pieces(0.5) if is_stub]
        assert stubs[-1] == ([3], sample.core_hits / 2)
        assert sample.in_stubs.nonzero()[0].tolist() == [3]
        assert sample.listed.tolist() == [False] + [True] * 5


def test_the_line_of_shared_worlds_allows_for_their_surplus():
    """A world reaches all the roots with probability 0.3, and otherwise none."""
    edges = [(0, 1), *((1, leaf) for leaf in range(2, 9))]
    network = bim.Network.from_edges(edges, probability=[0.3] + [1] * 7).freeze()
    session = Session(network, Settings.of("block", {"workers": 1}))
    engine = BlockingEngine(session.simulator.engine, np.array([0]))
    roots = Roots.among(np.arange(1, 9), engine.payoff)
    failures = 0
    for key in range(150):
        sample = Sample(session.simulator_of(engine), key, roots, SHARED_ROOTS)
        for size in (20 * SHARED_ROOTS, 40 * SHARED_ROOTS - 5):
            sample.grow(size, np.ones(9, bool), (), lambda: False)
        assert sample.size == 40 * SHARED_ROOTS
        share = sample.holding[1] / sample.size
        slope, intercept = sample.upper_line(share, 0.05)
        failures += slope * share + intercept < 0.3
        worlds_with = np.bincount([SHARED_ROOTS] * round(40 * share))
        counted = share + inequalities.sharing_surplus(worlds_with, SHARED_ROOTS) / sample.size
        bets = inequalities.bets_for(SHARED_ROOTS)
        bound = inequalities.chance_at_most(counted, sample.size, 0.05, bets)
        assert slope * share + intercept == pytest.approx(bound)
    assert failures <= 0.05 * 150


def test_stored_sets_show_each_listed_node_and_a_node_once_left_out_stays_so():
    session = opened(Small.random(0, 6, 14), {}, deadline=9)
    engine = session.simulator.engine
    roots = Roots.among(np.arange(6), engine.payoff)
    sets = sets_of(engine.rr_sets(Runs(0, 0, 60), roots, RRFilter.whole(6)))
    sample, other = (Sample(session.simulator, key, roots) for key in (0, 1))
    sample.grow(30, np.arange(6) != 5, [0], lambda: False)
    sample.grow(60, np.ones(6, bool), [0], lambda: False)
    stored = sample.alone + sum(
        weight * np.bincount(members, minlength=6) for _, members, _, weight in sample.pieces(0)
    )
    assert stored[:5].tolist() == [covered(sets, {node}) for node in range(5)]
    other.grow(30, np.arange(6) != 4, (), lambda: False)
    sample.join(other)
    assert sample.listed.tolist() == [True] * 4 + [False] * 2
