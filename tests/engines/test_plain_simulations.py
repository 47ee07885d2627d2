"""Linear threshold and the rival agree with simulations that follow their definitions."""

import heapq
import random

import numpy as np
import pytest

import bim_gt as bim
from tests.worlds import Small

RUNS = 3000


def delay(rng, pmf):
    return rng.choices(range(1, len(pmf) + 1), pmf)[0]


def thresholds_and_sums(small, seeds, deadline, rng):
    threshold, arrived = [rng.random() for _ in range(small.size)], [0.0] * small.size
    active, events = set(), [(0, seed, 1.0) for seed in seeds]
    while events and events[0][0] <= deadline:
        time, node, weight = heapq.heappop(events)
        arrived[node] += weight
        if node not in active and arrived[node] >= threshold[node]:
            active.add(node)
            for _, head, p, pmf in (arc for arc in small.arcs if arc[0] == node):
                heapq.heappush(events, (time + delay(rng, pmf), head, p))
    return active


def race(live, starts, deadline):
    """Return who hears each message first. At equal times, "rival" sorts before "us" and wins."""
    heard, events = {}, sorted(starts)
    while events and events[0][0] <= deadline:
        time, word, node = heapq.heappop(events)
        if node not in heard:
            heard[node] = word
            for _, head, steps in (arc for arc in live if arc[0] == node):
                heapq.heappush(events, (time + steps, word, head))
    return [{node for node in heard if heard[node] == word} for word in ("us", "rival")]


def assert_alike(by_node, outcomes):
    plain = np.mean([[node in outcome for node in by_node] for outcome in outcomes], axis=0)
    assert by_node.array == pytest.approx(plain, abs=4.5 * (0.25 / RUNS + 0.25 / 10_000) ** 0.5)
    assert ((plain > 0.1) & (plain < 0.9)).any()


@pytest.mark.parametrize(("seed", "deadline"), [(0, 2), (1, 4), (2, 50)])
def test_linear_threshold_sums_weights_as_they_arrive(engine, seed, deadline):
    small, rng = Small.random(seed, 12, 45).weighted(), random.Random(seed)
    spread = bim.estimate_spread(
        small.network(), [0, 1], deadline=deadline, rule="linear-threshold", engine=engine, rng=0
    )
    assert_alike(
        spread.by_node, [thresholds_and_sums(small, [0, 1], deadline, rng) for _ in range(RUNS)]
    )


@pytest.mark.parametrize(("seed", "deadline", "head_start"), [(2, 3, 0), (1, 4, 1), (5, 50, 2)])
def test_two_messages_race_and_block_each_other(engine, seed, deadline, head_start):
    small, rng = Small.random(seed, 14, 50), random.Random(seed)
    theirs, ours = [(-head_start, "rival", 5)], [(0, "us", node) for node in (0, 1, 2)]
    runs = []
    for _ in range(RUNS):
        live = [(u, v, delay(rng, pmf)) for u, v, p, pmf in small.arcs if rng.random() < p]
        runs.append((*race(live, theirs + ours, deadline), race(live, theirs, deadline)[1]))
    won, lost, alone = zip(*runs, strict=True)
    settings = {"deadline": deadline, "rival": [5], "head_start": head_start, "engine": engine}
    for goal, outcomes in (("reach", won), ("contain", map(set.difference, alone, lost))):
        spread = bim.estimate_spread(small.network(), [0, 1, 2], goal=goal, rng=0, **settings)
        assert_alike(spread.by_node, outcomes)
        sides = spread.rival.ours, spread.rival.with_us, spread.rival.without_us
        for side, plain in zip(sides, (won, lost, alone), strict=True):
            payoffs = [sum(small.payoff[node] for node in nodes) for nodes in plain]
            assert side == pytest.approx(np.mean(payoffs), abs=0.1 * np.std(payoffs) + 1e-9)
