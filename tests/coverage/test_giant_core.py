"""A giant core is guessed from a few sets. A bad guess must harm neither plan nor proof."""

import numpy as np
import pytest

import bim_gt as bim
from bim_gt import core
from bim_gt.coverage.proof.sample import GiantCore
from bim_gt.coverage.prove import Prover
from bim_gt.coverage.search import sampler
from bim_gt.coverage.search.giant_core import find_giant_core
from tests.sessions import session_of

pytestmark = pytest.mark.skipif(bool(core.WHY_MISSING), reason="slow without the native engine")
CROWD, HERALD, STAR = 400, 400, 401


@pytest.fixture(scope="module")
def network():
    """A crowd in which cascades take off, and two outsiders with more arcs than anyone in it.

    The herald tells the crowd and hears from nobody in it. The star has few ties to the crowd, and
    many to people of its own.
    """
    rng = np.random.default_rng(0)
    arcs = {(int(a), int(b)) for a, b in rng.integers(CROWD, size=(20 * CROWD, 2)) if a != b}
    arcs |= {(HERALD, other) for other in range(0, CROWD, 4)}
    arcs |= {(STAR, other) for other in [*range(11), *range(402, 522)]}
    return bim.Network.from_edges(sorted(arcs), probability=0.3).freeze()


def test_sets_are_not_cut_at_one_who_only_tells_and_the_star_is_no_representative(network):
    index_of = list(network.labels).index
    for rng in range(10):
        session = session_of(network, {"rng": rng, "workers": 1})
        constraints = session.hiring.constraints(1)
        sample = Prover(session.task(), [constraints]).sampler.samples[0]
        sample.grow(48, np.ones(len(constraints.cost), bool), (), lambda: False)
        found = find_giant_core(sample, constraints)
        assert index_of(HERALD) not in found.nodes and index_of(STAR) not in found.representatives


def test_a_giant_core_that_overestimates_the_plan_is_drawn_again_and_then_dropped(
    network, monkeypatch
):
    """Here every set is cut at once and granted to one of the star's people, who tells nobody."""
    everyone, nobody = np.arange(len(network.labels)), list(network.labels).index(402)
    false, asked = GiantCore(everyone, np.array([nobody]), np.zeros(len(everyone))), []
    monkeypatch.setattr(
        sampler, "find_giant_core", lambda sample, _: asked.append(sample.size) or false
    )
    plan = bim.select(network, 1, rng=0, workers=1)
    assert len(asked) == 2 and asked[1] > 4 * asked[0]
    assert plan.seeds == [STAR] and plan.certificate.ratio >= 0.95


@pytest.mark.parametrize("probability", [0.1, 0.2])
def test_a_directed_giant_is_proved_whatever_the_draws(probability):
    blogs = bim.datasets.load("polblogs", probability=probability).freeze()
    plans = [bim.select(blogs, 3, rng=rng, runs=1, workers=1) for rng in range(6)]
    assert min(plan.certificate.ratio for plan in plans) >= 0.95
