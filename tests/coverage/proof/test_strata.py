"""What is set aside before roots are drawn, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.coverage.proof.strata import Stratification, bands
from tests.coverage.proof.searches import opened
from tests.worlds import Small

RACES = [
    {},
    {"rival": [5]},
    {"rival": [5], "head_start": 1},
    {"rival": [5], "head_start": 2, "goal": "contain"},
]


@pytest.mark.parametrize("race", RACES, ids=str)
def test_what_is_set_aside_is_sure_or_out_of_reach(race):
    for seed in range(40):
        small = Small.random(seed, 6, 7)
        small = (
            small if seed % 4 else replace(small, arcs=[(u, v, 1, [1]) for u, v, *_ in small.arcs])
        )
        small.payoff[seed % 6] = [1, 1000][seed % 3 == 0]
        session, payoff = (
            opened(small, race, include=[0], candidates=[1], at_least=0.1),
            np.array(small.payoff),
        )
        engine, goal, reached = session.simulator.engine, session.goal, small.exact(**race)
        stratification = Stratification.of(
            engine, goal, [session.hiring.constraints(b) for b in (small.cost[0], 99)]
        )
        for seeds in ([0], [0, 1]):
            chances, roots = (
                reached(seeds, 2),
                [s.roots.nodes if len(s.roots.nodes) else range(6) for s in stratification.strata],
            )
            shares = np.array([np.average(chances[r], weights=payoff[r]) for r in roots])
            won = np.bincount(goal.part, chances * payoff, goal.parts)
            assert stratification.payoff_by_part().at(shares) == pytest.approx(won)


def test_a_rival_with_a_head_start_threatens_those_beyond_the_deadline():
    edges = [("r", "a"), ("a", "b"), *(("b", f"c{i}") for i in range(9)), ("s", "b")]
    network = bim.Network.from_edges(edges, probability=0.9, delay=[2, 2] + [1] * 10)
    asked = {"rival": ["r"], "head_start": 2, "goal": "contain", "deadline": 3, "candidates": ["s"]}
    assert bim.select(network, 1, rng=0, **asked).certificate.upper_bound >= 0.9**3 * (1 + 9 * 0.9)


@pytest.mark.parametrize("seed", range(20))
def test_bands_of_payoff_hold_every_node_once(seed):
    payoff = 10.0 ** np.random.default_rng(seed).integers(-6, 7, 12)
    assert sorted(np.concatenate(bands(np.arange(12), payoff))) == list(range(12))


@pytest.mark.parametrize(
    ("payoff", "sizes"),
    [([1] * 9 + [5000], [1, 9]), ([1] * 99 + [100], [100]), ([1] * 3 + [5000] * 7, [7, 3])],
)
def test_nodes_that_would_draw_nearly_all_roots_get_a_band_of_their_own(payoff, sizes):
    assert [len(band) for band in bands(np.arange(len(payoff)), np.array(payoff))] == sizes
