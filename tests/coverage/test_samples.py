"""What a sample leaves out (nodes off the shortlist, stubs, the core) never lowers the bound."""

import numpy as np
import pytest

import bim_gt as bim
from bim_gt import core
from bim_gt.coverage.proof import upper
from bim_gt.coverage.proof.risk import Risk, RiskAllocation
from bim_gt.coverage.prove import Prover
from bim_gt.coverage.search.giant_core import find_giant_core
from bim_gt.coverage.search.shortlist import Hint, Shortlist
from bim_gt.coverage.search.solve import best_plan
from bim_gt.coverage.search.tightening import Tightener
from bim_gt.engines.base import RRFilter, Runs
from tests.coverage.sets import covered, optimum
from tests.sessions import session_of
from tests.worlds import sets_of

SETS = 1500
pytestmark = pytest.mark.usefixtures("without_slack")


@pytest.fixture(params=[True, False], ids=["compiled", "plain"])
def without_slack(request, monkeypatch):
    """The bound is then on the sample itself, where it can be checked exactly."""
    monkeypatch.setattr("bim_gt.coverage.proof.sample.upper_confidence_line", lambda *_: (1.0, 0.0))
    monkeypatch.setattr(core, "WHY_MISSING", None if request.param else "hidden")


class Drawn:
    def __init__(self, network, budget, **settings):
        self.session = session_of(network, {"workers": 1, "rng": 0, **settings})
        self.constraints, self.size = (
            self.session.hiring.constraints(budget),
            self.session.network.size,
        )
        self.prover = Prover(self.session.task(), [self.constraints])
        (self.sample,), self.everyone = self.prover.sampler.samples, np.ones(self.size, bool)
        runs, roots = Runs(self.sample.stream.stream, 0, SETS), self.sample.stream.roots
        engine = self.session.simulator.engine
        self.sets = sets_of(engine.rr_sets(runs, roots, RRFilter.whole(self.size)))
        self.best = optimum(self.sets, self.constraints.cost, budget)

    def solve(self, listed=None, sentinels=()):
        """The shortlist; and in sets, what the plan is thought to cover, covers, and the bound."""
        self.sample.grow(
            SETS, self.everyone if listed is None else listed, sentinels, lambda: False
        )
        shortlist = Shortlist(
            [self.sample], self.prover.objective, self.constraints, Hint(listed=listed)
        )
        plan = best_plan(shortlist, [], clock := self.session.clock())
        lines = upper.Lines.unpaired(
            shortlist.problem, RiskAllocation.of(Risk(0.01), 1), plan.shares
        )
        bound = Tightener(shortlist, plan, lines, clock, 0).bound
        truly = covered(self.sets, shortlist.seeds(plan))
        return (
            shortlist,
            round(plan.shares[0] * SETS),
            truly,
            bound.value * SETS / self.prover.objective.total[0],
        )


@pytest.fixture(scope="module")
def blogs():
    return bim.datasets.load("polblogs", cost="5-10", delay="poisson:1-4", rng=1).freeze()


@pytest.mark.parametrize(("deadline", "budget"), [(2, 20), (4, 60), (6, 30)])
def test_with_its_shortlist_the_bound_is_within_one_percent_of_the_lp(blogs, deadline, budget):
    drawn = Drawn(blogs, budget, deadline=deadline)
    shortlist, thought, truly, bound = drawn.solve()
    assert len(shortlist.problem.off_the_list()) > 100
    assert thought == truly
    assert drawn.best - 1e-6 <= bound <= 1.01 * drawn.best


def test_the_bound_allows_for_good_nodes_that_are_off_the_shortlist(blogs):
    drawn = Drawn(blogs, 60, deadline=4)
    listed = np.ones(drawn.size, bool)
    listed[np.argsort(-np.bincount([v for s in drawn.sets for v in s]))[:60]] = False
    shortlist, _, truly, bound = drawn.solve(listed)
    assert truly < 0.8 * drawn.best <= 0.8 * bound + 1e-6
    assert shortlist.overlooks


@pytest.mark.parametrize("sentinels", [[0, 1, 4, 9], list(range(0, 115, 3))])
def test_stubs_never_lower_the_bound_or_raise_the_cover(football, sentinels):
    drawn = Drawn(football, 30, deadline=6)
    shortlist, thought, truly, bound = drawn.solve(sentinels=sentinels)
    stubs = sum(len(found & set(sentinels)) >= 3 for found in drawn.sets)
    assert shortlist.problem.instance.unsettled_stubs[0] == stubs > 0
    assert thought <= truly
    assert bound >= drawn.best - 1e-6


def test_cutting_sets_short_at_the_core_never_lowers_the_bound():
    drawn = Drawn(bim.datasets.load("polblogs", probability=0.15, directed=False), 3)
    drawn.sample.grow(SETS, drawn.everyone, (), lambda: False)
    drawn.sample.restart(find_giant_core(drawn.sample, drawn.constraints))
    *_, truly, bound = drawn.solve()
    assert drawn.sample.core_hits > SETS / 10
    assert drawn.best - 1e-6 <= bound <= 1.02 * truly
