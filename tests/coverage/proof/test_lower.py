"""The lower bounds on a plan's spread, against the draws that they rest on."""

from dataclasses import replace

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.coverage.proof import inequalities, lower
from bim_gt.coverage.proof.risk import Risk
from bim_gt.coverage.proof.strata import Stratification
from bim_gt.engines.base import RRFilter, Runs
from tests.coverage.proof.searches import opened
from tests.sessions import session_of
from tests.worlds import Small, sets_of


@pytest.mark.parametrize("kind", ["cascades", "sets"])
def test_fresh_draws_bound_what_they_drew(kind):
    small = replace(Small.random(3, 6, 7), payoff=[1, 2, 3, 1, 2, 3])
    session, seeds = opened(small, {}, goal="fair"), np.array([0, 3])
    task = session.task()
    stratification = Stratification.of(
        task.simulator.engine, task.goal, [session.hiring.constraints(9)]
    )
    given = task.simulator, task.streams, task.goal, seeds, Risk(0.03)
    draws = (
        lower.FreshCascades(*given)
        if kind == "cascades"
        else lower.FreshSets(*given, stratification)
    )
    for count in (300, 1000):
        draws.up_to(np.full(len(draws.counts), count), lambda visits: False)
    if kind == "cascades":
        totals = task.simulator.cascades(Runs(task.streams.key("cascades"), 0, 1000), seeds).totals
        expected = [
            inequalities.mean_at_least(1000, totals.mean(), (totals**2).mean(), 0.03),
            0,
            0,
            0,
        ]
    else:
        engine, shares = task.simulator.engine, []
        for index, stratum in enumerate(stratification.strata):
            runs = Runs(task.streams.key(f"sets {index}"), 0, 1000)
            sets = sets_of(engine.rr_sets(runs, stratum.roots, RRFilter.whole(6)))
            shares.append(
                inequalities.chance_at_least(sum(bool(s & {0, 3}) for s in sets) / 1000, 1000, 0.01)
            )
        expected = [np.dot(shares, [4, 3, 5]), *shares]
    assert draws.bounds() == pytest.approx(expected)
    chances, payoff = small.exact()([0, 3], 2), np.array(small.payoff)
    exact = task.goal.levels(np.bincount(task.goal.part, chances * payoff), payoff)
    is_informed = [True] + [kind == "sets"] * 3
    assert draws.informs.any(axis=1).tolist() == is_informed
    assert draws.estimates() == pytest.approx(exact * is_informed, rel=0.1, abs=0.03)

    before, seen = draws.visits, []
    draws.up_to(np.full(len(draws.counts), 10**7), lambda visits: seen.append(visits) or True)
    assert (draws.counts < 10**7).all() and 0 < before < seen[0] <= draws.visits


def test_a_lower_bound_is_of_the_least_criterion_and_names_the_floors_missed():
    goal = opened(replace(Small.random(0, 6, 7), payoff=[1] * 6), {}, at_least=0.5).goal
    assert lower.LowerBound.of(goal, np.array([4, 0.5, 0.4999, 0.9])) == lower.LowerBound(4, ("1",))
    assert lower.LowerBound.of(replace(goal, fair=True), np.array([4, 0.6, 0.7, 0.9])).lower == 0.6


@pytest.mark.parametrize(
    "race",
    [{}, {"rival": [5]}, {"rival": [5], "head_start": 2, "goal": "contain"}],
    ids=str,
)
def test_what_is_certain_is_won_in_every_world(race):
    certain = 0
    for seed in range(12):
        small = Small.random(seed, 6, 7)
        if seed % 4 == 0:
            small = replace(small, arcs=[(u, v, 1, [1]) for u, v, *_ in small.arcs])
        session = opened(small, race, at_least=0.1)
        goal, payoff = session.goal, np.array(small.payoff)
        always = small.exact(**race)([0, 1], 2) > 1 - 1e-9
        levels = lower.certain_levels(session.simulator.engine, goal, np.array([0, 1]))
        exact = goal.levels(np.bincount(goal.part, always * payoff), payoff)
        assert (levels <= exact + 1e-9).all()
        if not race:
            assert levels[0] >= payoff[:2].sum()
        certain += levels[0]
    assert certain or race


def test_where_all_worlds_are_alike_everything_reached_is_certain():
    network = bim.Network.from_edges([(0, 1), (1, 2), (3, 2)], probability=1, payoff=[1, 2, 4, 8])
    session = session_of(network, {})
    assert session.simulator.engine.certain
    assert lower.certain_levels(session.simulator.engine, session.goal, np.array([0])) == [7]
