"""Minimum vertex cuts, and the blocking search that starts from them, against brute force."""

from itertools import combinations, permutations

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.common.clock import Clock
from bim_gt.coverage.question.constraints import Constraints
from bim_gt.engines.base import Runs
from bim_gt.strategies import blocking, blocking_greedy
from bim_gt.strategies.cuts import cuts
from tests.sessions import session_of

SOURCE = np.array([0])


def communities(rng):
    """The size and edges of a graph of two or three dense groups, with a few edges between."""
    size = int(rng.integers(18, 23))
    group = np.sort(np.arange(size) % rng.integers(2, 4))
    pairs = list(combinations(range(size), 2))
    return size, [
        (u, v) for u, v in pairs if rng.random() < (0.7 if group[u] == group[v] else 0.035)
    ]


def reached(live, blocked):
    """By plan and world, the nodes that node 0 reaches, as bits. So are `live`'s heads."""
    is_open = ~np.array([sum(1 << node for node in plan) for plan in blocked])[:, None]
    bits = np.ones((len(blocked), len(live)), np.int64)
    while True:
        before = bits.copy()
        for node in range(live.shape[1]):
            bits |= (bits >> node & 1) * live[:, node] & is_open
        if (bits == before).all():
            return bits


def live_bits(size, edges, chance, worlds, rng):
    live = np.zeros((worlds, size), np.int64)
    for edge in edges:
        for u, v in permutations(edge):
            live[:, u] |= (rng.random(worlds) < chance) * (1 << v)
    return live


def engine_of(size, edges, chance):
    network = bim.Network.from_edges(edges, range(size), directed=False, probability=chance)
    with session_of(network, {"workers": 1}) as session:
        return session.simulator.engine


def share_of_best(seed):
    rng = np.random.default_rng(seed)
    size, edges = communities(rng)
    chance = [1, 0.8, 0.6][seed % 3]
    budget = int(rng.integers(2, 4))
    plans = [(), *combinations(range(1, size), budget)]
    live = live_bits(size, edges, chance, 1 if chance == 1 else 40, rng)

    def saved(plans):
        bits = reached(live, [(), *plans])
        spread = sum((bits >> node & 1).mean(axis=1) for node in range(size))
        return spread[0] - spread[1:]

    best = plans[saved(plans).argmax()]
    constraints = Constraints.of(np.ones(size), budget, np.arange(size) > 0, size)
    blocker = blocking.Blocker(
        engine_of(size, edges, chance), seed, SOURCE, constraints, Clock(1e9)
    )
    neighbours = np.array([v for u, v in edges if u == 0], int)
    found = blocker.best([], neighbours, size)
    live = live_bits(size, edges, chance, 2000, rng)  # fresh worlds favour neither plan
    ours, most = saved([found, best])
    return ours / most if most else 1


def test_few_plans_in_communities_fall_short_of_brute_force(monkeypatch):
    monkeypatch.setattr(blocking, "_MIN_WORLDS", 2000)
    assert np.mean([share_of_best(seed) < 0.95 for seed in range(30)]) < 0.05


def test_three_routes_are_closed_together():
    edges = [("s", f"d{i}") for i in range(12)]
    edges += [(f"d{i}", f"d{i}.{j}") for i in range(12) for j in range(2)]
    edges += [("s", f"r{i}") for i in range(3)]
    edges += [(f"r{i}", f"t{j}") for i in range(3) for j in range(100)]
    plan = bim.block(bim.Network.from_edges(edges, probability=1), ["s"], 3, workers=1, rng=0)
    assert (sorted(plan.blocked), plan.saved) == (["r0", "r1", "r2"], 103)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [([1, 1, 3, 3], [1, 2]), ([3, 3, 1, 2], [3, 4]), ([np.inf, 1, 9, 9], [2, 3])],
)
def test_a_cut_is_the_cheapest_among_those_who_can_be_blocked(cost, expected):
    edges = [(0, 1), (0, 2), (1, 3), (2, 4), *((u, v) for u in (3, 4) for v in range(5, 9))]
    engine = engine_of(9, [*edges, *combinations(range(5, 9), 2)], 1)
    found = cuts(engine, 0, SOURCE, np.array([np.inf, *cost, *[np.inf] * 4]), lambda: False)
    assert expected in found


def test_a_wide_cut_is_preferred_to_many_small_sure_savings(monkeypatch):
    """Twelve likely routes lead to a crowd of 40, and twenty others to three people each."""
    monkeypatch.setattr(blocking, "_MIN_WORLDS", 100)  # so few that the cut is also refitted
    edges = [("s", f"d{i}") for i in range(20)]
    edges += [(f"d{i}", f"d{i}.{j}") for i in range(20) for j in range(2)]
    edges += [("s", f"r{i}") for i in range(12)]
    edges += [(f"r{i}", f"t{(3 * i + j) % 40}") for i in range(12) for j in range(3)]
    edges += [(f"t{i}", f"t{j}") for i, j in permutations(range(40), 2)]
    network = bim.Network.from_edges(edges, probability=0.9)
    plan = bim.block(network, ["s"], 12, workers=1, rng=0, gap=0.5, runs=100)
    assert sorted(plan.blocked) == sorted(f"r{i}" for i in range(12))


@pytest.mark.parametrize("seed", range(10))
def test_swaps_end_where_no_single_exchange_saves_more(seed, monkeypatch):
    monkeypatch.setattr(blocking_greedy, "_LEAST_GAIN", 0)
    monkeypatch.setattr(blocking_greedy, "_SWAP_PASSES", 99)
    size, edges = communities(np.random.default_rng(seed))
    sample = engine_of(size, edges, 0.4).blocking_sample(Runs(seed, 0, 50), SOURCE, 10**6)
    constraints = Constraints.of(np.ones(size), 3, np.arange(size) > 0, size)
    search = blocking_greedy.GreedyBlocking(sample, constraints, Clock(1e9), has_deadline=False)
    plan = search.swapped(search.completed([size - 3, size - 2, size - 1]), lambda: False)
    kept = combinations(plan, max(len(plan) - 1, 0))
    exchanges = [[*rest, node] for rest in kept for node in range(1, size)]
    assert search.saved(plan) >= max(map(search.saved, exchanges)) - 1e-4
