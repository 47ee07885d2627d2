"""The random draws are uniform and independent, and equal on every engine and instruction set."""

import numpy as np
import pytest
import scipy.stats

import bim_gt as bim
from bim_gt.core import compiled
from bim_gt.engines import draws
from bim_gt.engines.base import CORE, LISTED, Roots, RRFilter, Runs
from tests.sessions import session_of


def everything(network, **settings):
    """Return the results of forward cascades and of RR sets, in a form that compares exactly."""
    spread = bim.estimate_spread(network, network.labels[:9], runs=70, rng=3, **settings)
    engine = session_of(network, settings).simulator.engine
    marks = np.select([np.arange(1490) % m == 0 for m in (331, 50, 7)], [CORE, 3, 0], LISTED)
    roots = Roots.among(np.flatnonzero(engine.payoff), engine.payoff)
    found = engine.rr_sets(Runs(1, 5, 100), roots, RRFilter(marks.astype(np.uint8), 2))
    sets = [[sorted(s) for s in np.split(found[i + 1], np.cumsum(found[i]))] for i in (2, 4)]
    arrays = spread.outcomes, spread.by_time, spread.by_node.array, *spread.paths, *found[:2]
    return [array.tolist() for array in arrays], spread.rival, sets, found.core_hits, found.visits


@pytest.mark.parametrize("instruction_set", compiled.instruction_sets())
@pytest.mark.parametrize(
    ("probability", "delay", "deadline"),
    [
        ("trivalency", 1, None),
        (0.3, "poisson:1-9", 12),
        (1, 2, 5),
        ("weighted-cascade", 3, 10),
        ("weighted-cascade", "geometric:0.1", None),
    ],
)
@pytest.mark.parametrize("race", [None, "reach", "contain"])
def test_each_instruction_set_draws_the_worlds_of_the_graph_tool_engine(
    monkeypatch, instruction_set, probability, delay, deadline, race
):
    monkeypatch.setenv("BIM_GT_ISA", instruction_set)
    network = bim.datasets.load(
        "polblogs", probability=probability, delay=delay, payoff=np.arange(1490) % 3, rng=0
    )
    settings = {"deadline": deadline, "workers": 1}
    settings |= {"rival": network.labels[150:160], "head_start": 1, "goal": race} if race else {}
    for rule in ["laic", "linear-threshold"][: 1 + (probability == "weighted-cascade")]:
        native, other = (
            everything(network, engine=e, rule=rule, **settings) for e in ("native", "graph-tool")
        )
        assert native == other


@pytest.mark.parametrize("instruction_set", compiled.instruction_sets())
@pytest.mark.parametrize("seed", range(8))
def test_bit_parallel_and_frontier_cascades_are_the_same(monkeypatch, instruction_set, seed):
    """A small network gets the bit-parallel search; many unreachable arcs force the other."""
    monkeypatch.setenv("BIM_GT_ISA", instruction_set)
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 70)
    edges = rng.integers(0, size, (rng.integers(1, 5 * size), 2))
    chances = rng.choice([0, 0.003, 0.25, rng.random(), 1], len(edges))
    payoff = rng.integers(0, 4, size + 2)

    def cascades(unreachable, engine):
        network = bim.Network.from_edges(
            np.vstack([edges, np.tile([size, size + 1], (unreachable, 1))]), nodes=range(size + 2),
            probability=np.append(chances, np.ones(unreachable)), payoff=payoff, repeated="keep",
        )  # fmt: skip
        spread = bim.estimate_spread(
            network, [0, 1], deadline=seed or None, runs=180, engine=engine, rng=seed
        )
        arrays = spread.outcomes, spread.by_time, spread.by_node.array, *spread.paths
        return [array.tolist() for array in arrays]

    assert cascades(0, "native") == cascades(20_000, "native") == cascades(0, "graph-tool")


@pytest.mark.parametrize("instruction_set", compiled.instruction_sets())
@pytest.mark.parametrize("leaves", [254, 255, 256, 700])
def test_equal_payoffs_are_counted_past_one_byte(monkeypatch, instruction_set, leaves):
    """The bit-parallel search counts a step's nodes in one byte for each world."""
    monkeypatch.setenv("BIM_GT_ISA", instruction_set)
    edges = [(0, leaf) for leaf in range(1, leaves + 1)]
    star = bim.Network.from_edges(edges, probability=1, payoff=2.5)
    outcomes = bim.estimate_spread(star, [0], runs=130, rng=0).outcomes
    assert outcomes.tolist() == [2.5 * (leaves + 1)] * 130


@pytest.fixture(scope="module")
def uniforms():
    """Return draws scaled to [0, 1), by run and arc."""
    keys, arcs = draws.world_keys(Runs(7, 0, 2000))[:, :, None], np.arange(1024)
    return draws.arc_draws(keys, arcs, draws.top_bytes(keys, np.arange(256))) / 2**31


def test_draws_are_uniform_in_their_top_and_lower_bits(uniforms):
    for values in (uniforms, uniforms * 256 % 1):
        assert scipy.stats.chisquare(np.bincount((values * 1024).astype(int).ravel())).pvalue > 1e-4


@pytest.mark.parametrize(
    ("runs", "arcs"),
    [(0, 1), (0, 2), (0, 3), (0, 4), (0, 8), (0, 64), (1, 0), (2, 0), (64, 0), (1, 4)],
)
def test_neighbouring_arcs_and_runs_are_independent(uniforms, runs, arcs):
    cells = (uniforms * 32).astype(int)
    pairs = cells[runs:, arcs:] * 32 + cells[: len(cells) - runs, : cells.shape[1] - arcs]
    assert scipy.stats.chi2_contingency(np.bincount(pairs.ravel()).reshape(32, 32))[1] > 1e-4


@pytest.mark.parametrize("p", [0.001, 0.1, 0.5])
def test_hits_around_a_hub_are_binomial_and_uncorrelated_between_runs(p):
    star = bim.Network.from_edges([(0, leaf) for leaf in range(1, 1001)], probability=p)
    hits = bim.estimate_spread(star, [0], runs=20_000, rng=0).outcomes - 1
    assert hits.mean() == pytest.approx(1000 * p, abs=4 * (1000 * p / 20_000) ** 0.5)
    assert hits.var() == pytest.approx(1000 * p * (1 - p), rel=0.05)
    assert abs(np.corrcoef(hits[1:], hits[:-1])[0, 1]) < 4 / 20_000**0.5


@pytest.mark.parametrize("apart", [1_131_872_256, 1 << 30, 1 << 18, 1 << 26])
def test_arcs_far_apart_are_uncorrelated(apart):
    keys, words = draws.world_keys(Runs(7, 0, 400))[:, :, None], np.arange(250)
    near, far = (draws.top_bytes(keys, words + d).ravel() for d in (0, apart // 4))
    assert abs(np.corrcoef(near, far)[0, 1]) < 4.5 / len(near) ** 0.5
