"""Blocking's paths and a rival's RR sets where several roots share a world, against enumeration."""

import itertools

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.coverage.proof.sample import Sample
from bim_gt.coverage.search import sampler
from bim_gt.engines import draws
from bim_gt.engines.base import SHARED_ROOTS, Roots, RRFilter, Runs
from bim_gt.engines.blocking import BlockingEngine
from bim_gt.engines.shared_worlds import sets_per_world
from bim_gt.planning.asking.session import Session
from bim_gt.planning.asking.settings import Settings
from tests.planning.test_outbreaks import ENGINES, times_in, worlds_of
from tests.sessions import session_of
from tests.worlds import Small


@pytest.fixture
def always_shared(monkeypatch):
    monkeypatch.setattr(sampler, "sets_per_world", lambda *_: SHARED_ROOTS)


def sample_of(network, key, **keywords):
    """Return an empty sample of paths from node 0."""
    session = Session(network, Settings.of("block", {"workers": 1, **keywords}))
    engine = BlockingEngine(session.simulator.engine, np.array([0]))
    roots = Roots.among(np.arange(1, len(engine.payoff)), engine.payoff)
    return Sample(session.simulator_of(engine), key, roots, sets_per_world(engine, key, roots))


@pytest.mark.parametrize(
    "options", [{}, {"delay": "poisson:2", "recovery": "geometric:0.3"}], ids=str
)
@pytest.mark.parametrize("rule", ["laic", "linear-threshold"])
def test_both_engines_give_the_quickest_paths_of_each_world(options, rule):
    probability = 0.2 if rule == "laic" else "weighted-cascade"
    network = bim.datasets.load("football", probability=probability, rng=0, **options)
    engines = [
        session_of(network, {"engine": engine, "deadline": 5, "rule": rule}).simulator.engine
        for engine in ENGINES
    ]
    runs = Runs(7, 3, 70)
    roots = Roots.among(np.arange(115), np.arange(115) % 3 + 1.0)
    native, other = (each.shortest_paths(runs, roots, np.array([0, 50]), 6) for each in engines)
    assert native.sizes.max() > 1
    for ours, theirs in zip(native, other, strict=True):
        assert np.array_equal(ours, theirs)

    table = engines[0].forward
    worlds, arcs, delays = draws.live_arcs(table, draws.world_keys(runs))
    ends = draws.roots(Runs(7, 3 * 6, 70 * 6), roots, 115).reshape(70, 6)
    paths = iter(np.split(native.members, np.cumsum(native.sizes)[:-1]))
    for world in range(12):
        own = arcs[worlds == world]
        live = list(zip(table.tails[own], table.heads[own], delays[worlds == world], strict=True))
        times = times_in(115, live, [0, 50])
        for root in (end for end in ends[world] if 0 < times[end] <= 5):
            path = next(paths).tolist()
            alone = times_in(115, [arc for arc in live if arc[1] in path], [0, 50])
            assert path[0] == root and alone[root] == times[root]


@pytest.mark.parametrize("seed", range(10))
def test_certificates_agree_with_enumeration(always_shared, seed):
    small = Small.random(seed, 5, 7)
    small.payoff[4] = 1
    source = small.arcs[0][0]
    deadline = 2 + seed % 3
    worlds = list(worlds_of(small, "laic"))

    def reach(blocked):
        return sum(
            chance * ((times_in(5, live, [source], blocked) <= deadline) @ small.payoff)
            for chance, live, _ in worlds
        )

    others = [node for node in range(5) if node != source]
    plans = (plan for size in range(5) for plan in itertools.combinations(others, size))
    least = min(reach(plan) for plan in plans if sum(small.cost[v] for v in plan) <= 1.5)
    plan = bim.block(
        small.network(), [source], 1.5, deadline=deadline, gap=0.2, confidence=0.999, runs=10,
        rng=seed, workers=1,
    )  # fmt: skip
    assert plan.certificate.lower_bound <= reach(()) - reach(plan.blocked) + 1e-6
    assert plan.certificate.upper_bound >= reach(()) - least - 1e-6


@pytest.mark.parametrize(("size", "per_world"), [(30, 1), (3000, SHARED_ROOTS)])
def test_only_small_outbreaks_share_worlds(size, per_world):
    network = bim.Network.from_edges([(v, v + 1) for v in range(size)], probability=0.5)
    assert sample_of(network, 0).per_world == per_world


def test_a_small_outbreak_is_proved_alike_by_both_engines():
    network = bim.Network.from_edges(
        [(0, 1), (0, 2), *((v, v + 2) for v in range(1, 1200))], probability=0.5
    )
    native, other = (
        bim.block(network, [0], 1, gap=0.5, runs=10, rng=0, workers=1, engine=engine).certificate
        for engine in ENGINES
    )
    assert native.upper_bound == pytest.approx(other.upper_bound)
    assert native.lower_bound <= 1 <= native.upper_bound < 2  # 1/2 + 1/4 + ... are saved


@pytest.mark.parametrize("per_world", [1, SHARED_ROOTS])
def test_a_set_holds_only_those_whom_blocking_would_protect(per_world):
    network = bim.Network.from_edges([(0, 1), (1, 2)], probability=0.5)
    stream = sample_of(network, 0, efficacy={1: 0.2, 2: 0.8}).stream
    rr_filter = RRFilter.whole(3)._replace(per_world=per_world)
    sets = stream.simulator.engine.rr_sets(Runs(1, 0, 960_000), stream.roots, rr_filter)
    assert 2 * sets.holding / 960_000 == pytest.approx([0, 0.2 * 0.75, 0.8 * 0.25], abs=0.012)


@pytest.mark.parametrize("race", [{}, {"head_start": 2, "deadline": 3}], ids=str)
def test_a_shared_set_holds_those_who_would_save_its_root_by_forward_cascades(engine, rule, race):
    small = Small.random(2, 6, 12).under(rule)
    asked = {"rival": [5], "goal": "contain", "rule": rule, "engine": engine, "workers": 1, **race}
    inner = session_of(small.network(accept=0.7), asked).simulator.engine
    roots = Roots.among(np.arange(5), np.ones(6))
    runs = Runs(7, 3 * SHARED_ROOTS, 12 * SHARED_ROOTS)
    shared = inner.rr_sets(runs, roots, RRFilter.whole(6)._replace(per_world=SHARED_ROOTS))
    holding = np.zeros(6, int)
    for world, ends in enumerate(draws.roots(runs, roots, 6).reshape(-1, SHARED_ROOTS), 3):
        for node in range(5):
            holding[node] += inner.cascades(Runs(7, world, 1), np.array([node])).reached[ends].sum()
    assert shared.holding.tolist() == holding.tolist() and holding.any()
    assert shared.worlds_with @ np.arange(len(shared.worlds_with)) >= shared.met


@pytest.mark.parametrize("seed", range(9))
def test_certificates_against_a_rival_agree_with_enumeration(always_shared, seed):
    small = Small.random(seed, 6, 8)
    race = {"rival": [small.arcs[0][0]], "goal": "contain", "head_start": seed % 2}
    reached = small.exact(**race)
    others = [node for node in range(6) if node not in race["rival"]]
    plans = (plan for size in range(6) for plan in itertools.combinations(others, size))
    allowed = (plan for plan in plans if sum(small.cost[v] for v in plan) <= 1.5)
    best = max(reached(plan, 3) @ small.payoff for plan in allowed)
    plan = bim.select(
        small.network(), 1.5, deadline=3, gap=0.2, confidence=0.999, runs=10, rng=seed, workers=1,
        **race,
    )  # fmt: skip
    assert plan.certificate.lower_bound <= reached(plan.seeds, 3) @ small.payoff + 1e-6
    assert plan.certificate.upper_bound >= best - 1e-6
