"""The bound on the pairs of paths that a plan closes, against brute force."""

import itertools

import numpy as np
import pytest

from bim_gt.common.clock import Clock
from bim_gt.coverage.proof import pair_counts
from bim_gt.coverage.proof.pair_counts import PairCounts


@pytest.mark.parametrize("seed", range(40))
def test_no_plan_closes_more_pairs_than_the_bound(seed, monkeypatch):
    monkeypatch.setattr(pair_counts, "_TUNED_NODES", [3, 9][seed % 2])
    monkeypatch.setattr(pair_counts, "_ENTRIES_AT_ONCE", 20)
    monkeypatch.setattr(pair_counts, "_MOST_PAIRS_OF_NODES", 5)
    rng = np.random.default_rng(seed)
    paths = [rng.choice(9, rng.integers(4)) for _ in range(60)]
    is_blocked = np.arange(9) < seed % 3
    is_open = ~is_blocked & (np.arange(9) < 8)
    price = rng.uniform(0.25, 0.6, 9)
    counts = PairCounts.of(
        np.array([len(path) for path in paths]), np.concatenate(paths), is_open, is_blocked
    )
    most = 0
    for flags in itertools.product([False, True], repeat=9):
        plan = is_open & flags
        if price[plan].sum() <= 1:
            is_met = np.array([(plan | is_blocked)[path].any() for path in paths])
            most = max(most, (is_met[::2] & is_met[1::2]).sum())
    assert most - 1e-9 <= counts.most_closed(price, Clock(np.inf)) <= 2 * most + 2
