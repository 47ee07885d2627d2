"""The bound on the pairs of paths that a plan closes, against brute force."""

import itertools

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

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


def best_bought(values, price, room):
    """Solve a fractional knapsack with HiGHS."""
    return -scipy.optimize.linprog(-values, [price], [room], bounds=(0, 1)).fun


@pytest.mark.parametrize("seed", range(10))
def test_each_knapsack_equals_its_linear_program(seed, monkeypatch):
    monkeypatch.setattr(pair_counts, "_ENTRIES_AT_ONCE", 20)
    rng = np.random.default_rng(seed)
    price = rng.uniform(0.01, [0.1, 0.6][seed % 2], 9)
    first, second = rng.random((2, 30, 9)) < 0.15
    table = first.T.astype(float) @ second
    expected = [best_bought(row, price, 1 - own) for row, own in zip(table, price, strict=True)]
    rows = (scipy.sparse.csr_matrix(each, dtype=float) for each in (first.T, second))
    assert pair_counts._best_whole_pairs(*rows, price) == pytest.approx(expected)
    assert pair_counts._best_shares(table, price) == pytest.approx(expected)
    assert pair_counts.knapsack(table[0], price)[0] == pytest.approx(
        best_bought(table[0], price, 1)
    )
