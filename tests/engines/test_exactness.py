"""Both engines agree with the enumeration of all live-edge samples of small networks."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bim_gt as bim
from bim_gt.engines.base import Roots, RRFilter, Runs
from tests.sessions import session_of
from tests.worlds import Small, sets_of, smalls

RUNS = 20_000


def assert_near(shares, chances, runs=RUNS):
    chances = np.clip(chances, 0, 1)
    assert (abs(shares - chances) <= 4.5 * np.sqrt(chances * (1 - chances) / runs) + 1e-9).all()


RACES = {
    "alone": {},
    "a tie": {"rival": [4]},
    "behind": {"rival": [4], "head_start": 1},
    "contain": {"rival": [3, 4], "goal": "contain"},
    "contain from behind": {"rival": [4], "goal": "contain", "head_start": 1},
}
races = pytest.mark.parametrize("race", RACES.values(), ids=RACES)
cases = pytest.mark.parametrize(("seed", "deadline"), list(enumerate([None, 2, 3, 4])))


@races
@cases
def test_cascades_agree_with_enumeration(engine, rule, race, seed, deadline):
    small = Small.random(seed, arcs=9).under(rule)
    exact = small.exact(rule, **race)
    spread = bim.estimate_spread(
        small.network(), [0, 1], deadline=deadline, rule=rule, engine=engine, runs=RUNS, rng=seed,
        workers=1, **race,
    )  # fmt: skip
    assert_near(spread.by_node.array, exact([0, 1], deadline))
    assert spread.mean == pytest.approx(
        exact([0, 1], deadline) @ small.payoff, abs=4.5 * spread.stderr + 1e-9
    )
    by_time = [exact([0, 1], t) @ small.payoff for t in range(len(spread.by_time))]
    assert spread.by_time == pytest.approx(by_time, abs=0.08)


@races
@cases
def test_reverse_sets_agree_with_enumeration(engine, rule, race, seed, deadline):
    small = Small.random(seed, arcs=9).under(rule)
    settings = {"deadline": deadline, "rule": rule, "engine": engine, **race}
    sampler, payoff = session_of(small.network(), settings).simulator.engine, np.array(small.payoff)
    roots = Roots.among(np.flatnonzero(payoff), payoff)
    sets = sets_of(sampler.rr_sets(Runs(seed, 0, RUNS), roots, RRFilter.whole(5)))
    exact, counts = small.exact(rule, **race), Counter(map(frozenset, sets))
    for seeds in ({0}, {1}, {2}, {0, 1}, {0, 1, 2}):
        share = sum(count for found, count in counts.items() if seeds & found) / RUNS
        assert_near(share, exact(seeds, deadline) @ payoff / payoff.sum())


@pytest.mark.parametrize(
    ("delay", "pmf"),
    [
        ("poisson:2.5", [2.5**d / math.factorial(d) / math.expm1(2.5) for d in range(1, 7)]),
        ("geometric:0.3", [0.3 * 0.7**d for d in range(6)]),
        ("pmf:0.1/0/0.9", [0.1, 0, 0.9, 0, 0, 0]),
        ("4", [0, 0, 0, 1, 0, 0]),
    ],
)
def test_mass_past_the_deadline_is_lost(engine, delay, pmf):
    network = bim.Network.from_edges([(0, 1)], probability=0.6, delay=delay)
    spread = bim.estimate_spread(network, [0], deadline=6, runs=RUNS, engine=engine, rng=0)
    assert_near(spread.by_time[1:] - 1, 0.6 * np.cumsum(pmf))


def test_a_threshold_is_met_despite_rounding():
    network = bim.Network.from_edges([(0, 1)], probability=0.1, delay=[0.3, 0.7], threshold=0.07)
    assert bim.estimate_spread(network, [0], rule="threshold").by_time.tolist() == [1, 1, 2]


def test_kept_repeats_are_independent_chances(engine):
    network = bim.Network.from_edges([(0, 1)] * 3, probability=0.5, repeated="keep")
    assert_near(
        bim.estimate_spread(network, [0], runs=RUNS, engine=engine, rng=0).by_node[1], 7 / 8
    )


@given(small=smalls(8, 20), rng=st.integers(0, 99))
def test_spread_is_monotone_and_submodular_for_one_rng(engine, rule, small, rng):
    network = small.under(rule).network()

    def spread(seeds, deadline=3):
        settings = {"rule": rule, "engine": engine, "runs": 30, "rng": rng, "workers": 1}
        return bim.estimate_spread(network, seeds, deadline=deadline, **settings).mean

    assert 0 == spread([]) <= spread([0]) <= spread([0, 1]) <= spread([0]) + spread([1]) + 1e-9
    assert spread([0], 0) <= spread([0], 2) <= spread([0]) <= spread([0], None)


def test_a_far_deadline_costs_no_memory(engine):
    network = bim.Network.from_edges([(0, 1), (1, 2)], probability=1, delay=[5, 70_000])
    spread = bim.estimate_spread(network, [0], deadline=10**9, runs=3, engine=engine)
    assert (spread.mean, len(spread.by_time)) == (3, 70_006)
