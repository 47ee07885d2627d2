"""The coverage problem over a shortlist, against the RR sets drawn whole."""

import numpy as np
import pytest

from tests.coverage.proof.searches import RandomSearch
from tests.coverage.sets import covered


def test_what_is_left_out_counts_for_every_plan():
    exact = 0
    for seed in range(120):
        search = RandomSearch(seed)
        problem = search.problem
        given = {*problem.reduced.constraints.hired}
        off_the_list = {*problem.off_the_list().tolist()}
        for position, node in enumerate(problem.nodes.tolist()):
            if node in off_the_list:
                continue
            added = problem.instance.covered(np.array([position], np.uint32)) / search.SETS
            true = np.array([covered(sets, {node, *given}) for sets in search.sets]) / search.SETS
            assert (problem.granted() + added >= true - 1e-9).all(), seed
            if search.is_honest:
                assert problem.granted() + added == pytest.approx(true), seed
                exact += 1
        for node in {*problem.reduced.affordable.tolist()} - off_the_list - {*problem.nodes}:
            true = np.array([covered(sets, {node, *given}) for sets in search.sets]) / search.SETS
            assert (problem.granted() >= true - 1e-9).all(), seed
    assert exact > 50
