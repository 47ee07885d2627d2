"""Hiring a list of nodes in one step gives what hiring them one by one gives."""

import numpy as np

from bim_gt.coverage.question.constraints import Cap, Constraints, ExactBudget


def state(constraints):
    budgets = [constraints.budget, *(cap.budget for cap in constraints.caps)]
    return constraints.hired, constraints.open.tolist(), constraints.max_seeds, budgets


def test_hiring_all_at_once_equals_hiring_in_turn():
    rng = np.random.default_rng(0)
    all_fitted = []
    for _ in range(300):
        cost = rng.integers(0, 4, 8) / 10
        slow = Constraints.of(cost, rng.integers(12) / 10, rng.random(8) < 0.9, rng.integers(8))
        slow.caps = (Cap(rng.random(8) < 0.5, ExactBudget.of(rng.integers(6) / 10, cost)),)
        fast = slow.copy()
        nodes = rng.permutation(8)[: rng.integers(6)].tolist()
        assert fast.hire_all(nodes) == slow.fill(nodes)
        assert state(fast) == state(slow)
        all_fitted.append(slow.hired == nodes)
    assert 0.2 < np.mean(all_fitted) < 0.8
