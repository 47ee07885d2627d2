"""The two-path upper bound on what blocking saves, against enumeration."""

import itertools

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.common import clock as clocks
from bim_gt.common.clock import Clock
from bim_gt.coverage.proof import two_paths
from bim_gt.coverage.proof.risk import Risk
from bim_gt.coverage.question.constraints import Constraints, ReducedConstraints
from bim_gt.engines.base import PathWeights, Roots, Runs
from tests.planning.test_outbreaks import ENGINES, PERIODS, SPELLED, times_in, worlds_of
from tests.sessions import session_of
from tests.worlds import Small

SOURCE = np.array([0])


def engine_of(network, **asked):
    with session_of(network, {"workers": 1, **asked}) as session:
        return session.simulator.engine


def pairs_of(engine, count, seed):
    size = engine.forward.size
    once = np.append(0, np.random.default_rng(seed).integers(1, 50, size - 1))
    weights = PathWeights(once, np.full(size, 10**6))
    roots = Roots.among(np.arange(1, size), np.ones(size))
    return engine.path_pairs(Runs(seed, 3, count), roots, SOURCE, weights)


def random_arcs(seed, size, count):
    pairs = list(itertools.permutations(range(size), 2))
    rng = np.random.default_rng(seed)
    return [(*pairs[at], int(rng.integers(1, 4))) for at in rng.permutation(len(pairs))[:count]]


def network_of(arcs, size, **values):
    delays = [delay for _, _, delay in arcs]
    values.setdefault("delay", [str(delay) for delay in delays])
    return bim.Network.from_edges([arc[:2] for arc in arcs], nodes=range(size), **values)


@pytest.mark.parametrize("deadline", [None, 5])
@pytest.mark.parametrize("seed", range(12))
def test_each_path_is_timely_and_they_share_only_what_every_path_does(seed, deadline):
    size = 12
    arcs = random_arcs(seed, size, 30)
    engine = engine_of(network_of(arcs, size, probability=1), deadline=deadline)
    found = pairs_of(engine, 60, seed)
    paths = np.split(found.members, np.cumsum(found.sizes))[:-1]
    limit = deadline or 1000
    timely = {node for node in range(1, size) if times_in(size, arcs, [0])[node] <= limit}
    assert {path[0] for path in paths if len(path)} <= timely
    assert found.sizes.any() == bool(timely)
    for one, other in zip(paths[::2], paths[1::2], strict=True):
        if not len(one):
            continue
        for path in (one, other):
            assert times_in(size, arcs, [0], set(range(size)) - set(path))[path[0]] <= limit
        if deadline is None:
            on_all = {v for v in range(1, size) if times_in(size, arcs, [0], [v])[one[0]] > limit}
            assert set(one) & set(other) == on_all


@pytest.mark.parametrize("deadline", [None, 6])
def test_both_engines_find_the_same_paths(rule, deadline):
    network = network_of(
        random_arcs(1, 30, 200), 30, probability=0.4 if rule == "ic" else "weighted-cascade",
        delay="geometric:0.5", recovery="geometric:0.2",
    )  # fmt: skip
    native, plain = (
        pairs_of(engine_of(network, engine=name, rule=rule, deadline=deadline), 300, 2)
        for name in ENGINES
    )
    assert native.sizes.any()
    for ours, theirs in zip(native, plain, strict=True):
        assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_is_above_the_enumerated_optimum_and_near_it(rule, seed):
    small = Small.random(seed, 5, 6).under(rule)
    rng = np.random.default_rng(seed)
    kinds = np.append(rng.integers(4, size=2), [3, 3, 3])
    deadline = [None, 3][seed % 2]
    source = np.bincount([arc[0] for arc in small.arcs]).argmax()
    cost = rng.integers(1, 3, 5).astype(float)
    max_seeds = [5, 5, 1, 2][seed % 4]
    others = [node for node in range(5) if node != source]
    constraints = Constraints.of(cost, 3, np.arange(5) != source, max_seeds)
    hired = constraints.fill(others[: seed % 3 // 2])
    plans = [
        plan for count in range(max_seeds + 1) for plan in itertools.combinations(others, count)
        if cost[list(plan)].sum() <= 3 and set(plan) >= set(hired)
    ]  # fmt: skip
    left = np.zeros(len(plans) + 1)
    for chance, live, _ in worlds_of(small, rule, [PERIODS[kind] for kind in kinds]):
        times = np.array([times_in(5, live, [source], plan) for plan in [(), *plans]])
        left += chance * (times <= (deadline or 1000)) @ small.payoff
    best = left[0] - left.min()
    network = small.network(recovery=[SPELLED[kind] for kind in kinds])
    engine = engine_of(network, rule=rule, deadline=deadline)
    bound = two_paths.two_path_bound(
        engine, seed, np.array([source]), constraints, best, Risk(0.001), Clock(np.inf)
    )
    assert best <= bound <= 2 * best + 0.01


def test_a_pair_is_closed_only_where_both_of_its_protections_work():
    # Nodes 1 and 2 each lead to node 3, which cannot be blocked and has all the payoff.
    arcs = [(0, 1, 1), (0, 2, 1), (1, 3, 1), (2, 3, 1)]
    engine = engine_of(network_of(arcs, 4, probability=1))
    table = engine.forward.with_efficacy(np.array([1, 0.5, 0.8, 1]))
    engine = type(engine)(table, np.array([0.0, 0, 0, 10]), engine.terms)
    constraints = Constraints.of(np.ones(4), 2, np.isin(np.arange(4), [1, 2]), 4)
    bound = two_paths.two_path_bound(engine, 0, SOURCE, constraints, 4, Risk(0.001), Clock(np.inf))
    assert 10 * 0.5 * 0.8 <= bound <= 4.4


def dense_network():
    return network_of(random_arcs(0, 30, 400), 30, probability=0.4)


def test_sampling_ends_at_the_time_limit(monkeypatch):
    engine = engine_of(dense_network())
    ticks = itertools.count()
    monkeypatch.setattr(clocks, "_now", lambda: next(ticks))
    constraints = Constraints.of(np.ones(30), 2, np.arange(30) > 0, 30)
    monkeypatch.setattr(two_paths, "_VISITS_PER_BATCH", 1000)
    two_paths.two_path_bound(engine, 0, SOURCE, constraints, 0, Risk(0.01), Clock(100))
    assert next(ticks) < 100 * clocks.MEASURING


def test_no_trial_is_drawn_twice(monkeypatch):
    engine = engine_of(network_of(random_arcs(0, 5, 12), 5, probability=0.5))
    drawn, draw = [], type(engine).path_pairs
    monkeypatch.setattr(type(engine), "path_pairs", lambda *a: drawn.append(a[1]) or draw(*a))
    constraints = Constraints.of(np.ones(5), 2, np.arange(5) > 0, 5)
    two_paths.two_path_bound(engine, 0, SOURCE, constraints, 4, Risk(0.01), Clock(np.inf))
    assert len(drawn) > 9
    assert all(a.first + a.size <= b.first for a, b in itertools.pairwise(drawn))


@pytest.mark.parametrize("seed", range(20))
def test_the_prices_of_an_allowed_plan_add_up_to_one_at_most(seed):
    cost = np.random.default_rng(seed).integers(1, 9, 7).astype(float)
    budget, max_seeds = 6 + seed % 7, 1 + seed % 3
    limits = ReducedConstraints.of(Constraints.of(cost, budget, cost > 0, max_seeds)).knapsack
    prices = two_paths._prices(limits, cost)
    plans = (list(p) for k in range(max_seeds + 1) for p in itertools.combinations(range(7), k))
    assert 0.7 < max(prices[p].sum() for p in plans if cost[p].sum() <= budget) <= 1 + 1e-9
    assert (prices > 0).all()
