"""Blocking that may fail, against enumeration of the arcs and of who is protected."""

import io
import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.engines.base import Roots, RRFilter, Runs
from bim_gt.planning.asking.session import Session
from bim_gt.planning.asking.settings import Settings
from tests.planning.test_outbreaks import ENGINES, times_in, worlds_of
from tests.sessions import session_of
from tests.worlds import Small

CHANCES = [0, 0.3, 0.6, 0.9, 1]


def small_outbreak(seed, rule):
    """Return a network, its source, and each node's efficacy."""
    small = Small.random(seed, 5, 7)
    arcs = [(u, v, max(p, 0.5), f if i % 2 else [1]) for i, (u, v, p, f) in enumerate(small.arcs)]
    small = replace(small, arcs=arcs, payoff=[1, 2, 0.5, 1, 3]).under(rule)
    efficacy = np.random.default_rng(seed).choice(CHANCES, 5, p=[0.1, 0.25, 0.25, 0.25, 0.15])
    return small, arcs[0][0], dict(enumerate(efficacy.tolist()))


def exact_reach(small, rule, efficacy, deadline):
    """Return a function from sources and blocked nodes to each node's chance of being reached."""
    worlds = list(worlds_of(small, rule))
    known = {}

    def reach(sources, blocked):
        total = np.zeros(small.size)
        for works in itertools.product([False, True], repeat=len(blocked)):
            each = zip(blocked, works, strict=True)
            chance = np.prod([efficacy[v] if ok else 1 - efficacy[v] for v, ok in each])
            case = tuple(sources), tuple(itertools.compress(blocked, works))
            if case not in known:
                known[case] = sum(
                    q * (times_in(small.size, live, *case) <= (deadline or 99))
                    for q, live, _ in worlds
                )
            total += chance * known[case]
        return total

    return reach


def chain(**options):
    return bim.Network.from_edges([("s", "a"), ("a", "b")], probability=1, **options)


@pytest.mark.parametrize("seed", range(3))
def test_the_spread_equals_enumeration_and_both_engines_agree(rule, seed):
    small, source, efficacy = small_outbreak(seed, rule)
    deadline = [2, 3, None][seed]
    blocked = [node for node in range(5) if node != source][:3]
    asked = {"blocked": blocked, "efficacy": efficacy, "rule": rule, "deadline": deadline}
    native, other = (
        bim.estimate_spread(small.network(), [source], engine=engine, rng=0, workers=1, **asked)
        for engine in ENGINES
    )
    exact = exact_reach(small, rule, efficacy, deadline)([source], blocked) @ small.payoff
    assert native.mean == pytest.approx(exact, abs=0.1)
    assert native.mean == pytest.approx(other.mean, rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_block_is_near_brute_force_and_its_bounds_hold(seed):
    rule = ["laic", "retry", "threshold", "linear-threshold"][seed % 4]
    small, source, efficacy = small_outbreak(seed, rule)
    deadline = [2, 3, None][seed % 3]
    reach = exact_reach(small, rule, efficacy, deadline)

    def left(plan):
        return reach([source], sorted(plan)) @ small.payoff

    asked = {"rule": rule, "deadline": deadline, "efficacy": efficacy, "rng": seed, "workers": 1}
    network = small.network()
    plan = bim.block(network, [source], 2, confidence=1 - 1e-6, gap=0.3, **asked)
    own = left([]) - left(plan.blocked)
    best = left([]) - min(map(left, small.plans(2, exclude=[source])))
    assert own >= 0.95 * best - 1e-9
    assert plan.certificate.lower_bound - 1e-9 <= own
    assert best <= plan.certificate.upper_bound + 1e-9
    assert plan.saved == pytest.approx(own, abs=0.15)
    rises = [left(set(plan.blocked) - {node}) - left(plan.blocked) for node in plan.blocked]
    assert plan.worth == pytest.approx(rises, abs=0.15)
    assert bim.estimate_spread(network, [source], blocked=plan.blocked, **asked) == plan.spread


@pytest.mark.parametrize("delay", [1, "poisson:1-3"])
@pytest.mark.parametrize("rule", ["laic", "linear-threshold"])
def test_both_engines_draw_the_same_cascades_and_rr_sets(rule, delay):
    probability = 0.4 if rule == "laic" else "weighted-cascade"
    network = bim.datasets.load("football", probability=probability, delay=delay, rng=0)
    asked = {"blocked": network.labels[5:60], "efficacy": 0.6, "rule": rule, "deadline": 8}
    native, other = (
        session_of(network, asked | {"engine": engine}).simulator.engine for engine in ENGINES
    )
    runs = Runs(7, 3, 300)
    ours, theirs = (engine.cascades(runs, np.array([0, 70])) for engine in (native, other))
    assert ours.totals.tolist() == theirs.totals.tolist()
    assert ours.reached.tolist() == theirs.reached.tolist()
    roots = Roots.among(np.arange(115), np.ones(115))
    ours, theirs = (engine.rr_sets(runs, roots, RRFilter.whole(115)) for engine in (native, other))
    assert ours.holding.tolist() == theirs.holding.tolist()


def blocking_engine(network, **keywords):
    return Session(network, Settings.of("block", keywords | {"workers": 1})).simulator.engine


@pytest.mark.parametrize("deadline", [None, 3])
def test_both_engines_hold_the_same_blocking_sample(deadline):
    rng = np.random.default_rng(0)
    network = bim.datasets.load(
        "karate", probability=0.25, delay="poisson:1-3", payoff=rng.random(34), rng=0
    )
    asked = {"deadline": deadline, "efficacy": dict(enumerate(rng.choice(CHANCES, 34)))}
    native, other = (
        blocking_engine(network, engine=engine, **asked).blocking_sample(
            Runs(7, 3, 100), np.array([33, 0]), 10**6
        )
        for engine in ENGINES
    )
    for size in (0, 3, 8, 1):
        blocked = rng.choice(len(native.nodes()), size, replace=False).astype(np.uint32)
        native.block(blocked)
        other.block(blocked)
        assert (native.spread, native.work) == (other.spread, other.work)
        assert native.gains().tolist() == other.gains().tolist()


def test_gains_are_what_blocking_each_would_save_in_the_same_worlds(engine):
    network = bim.datasets.load("karate", probability=0.3)
    engine = blocking_engine(network, engine=engine, efficacy=0.5)
    runs = Runs(1, 0, 30)
    sources = np.array([0, 9])
    worlds = engine.blocking_sample(runs, sources, 10**6)
    worlds.block(np.array([1, 2], np.uint32))
    nodes = worlds.nodes()

    def reached(blocked):
        closed = engine.with_table(engine.forward.with_blocked(blocked), engine.terms)
        return closed.cascades(runs, sources).totals.sum()

    assert worlds.gains().tolist() == [
        reached(nodes[[1, 2]]) - reached(nodes[[1, 2, at]]) for at in range(len(nodes))
    ]


def test_no_cut_off_is_claimed_where_protection_may_fail(engine):
    asked = {"engine": engine, "rng": 0, "workers": 1, "gap": 0.3}
    network = chain(payoff={"b": 10})
    plan = bim.block(network, ["s"], 1, efficacy={"a": 0.2}, **asked)
    assert (plan.blocked, plan.cuts_off, plan.saved) == (["b"], False, 10)
    assert bim.block(network, ["s"], 1, efficacy={"b": 0.2}, **asked).cuts_off


def test_select_takes_blocking_that_may_fail():
    edges = [("s", "a"), ("a", "b"), ("t", "u")]
    network = bim.Network.from_edges(edges, probability=1, payoff={"a": 10, "b": 0.5})
    asked = {"blocked": ["a"], "rng": 0, "confidence": 1 - 1e-6}
    assert bim.select(network, 1, efficacy=0.95, **asked).seeds == ["t"]
    plan = bim.select(network, 1, efficacy=0.5, **asked)
    assert plan.seeds == ["s"]
    assert plan.certificate.lower_bound <= 1 + 10.5 / 2 <= plan.certificate.upper_bound


def test_a_traced_cascade_is_one_of_the_measured_worlds():
    asked = {"blocked": ["a"], "efficacy": 0.5, "rng": 0}
    sizes = [len(bim.trace_cascade(chain(), ["s"], run=run, **asked).nodes) for run in range(20)]
    assert set(sizes) == {1, 3}
    assert np.mean(sizes) == pytest.approx(
        bim.estimate_spread(chain(), ["s"], runs=20, **asked).mean
    )


def test_every_spelling_gives_the_same_answer(tmp_path):
    (edges := tmp_path / "edges.csv").write_text("source,target,probability\ns,a,1\na,b,1\n")
    (people := tmp_path / "people.csv").write_text("node,works\ns,\na,75%\nb,\n")
    read = bim.read_network(edges, people, directed=True, columns={"efficacy": "works"})
    read.save(saved := tmp_path / "saved.gt")
    cases = [
        (chain(), 0.75), (chain(), "75%"), (chain(), {"a": 0.75}),
        (read, "works"), (read, None), (bim.read_network(saved), "efficacy"),
    ]  # fmt: skip
    spreads = [
        bim.estimate_spread(network, ["s"], blocked=["a"], efficacy=efficacy, rng=0)
        for network, efficacy in cases
    ]
    assert len({spread.mean for spread in spreads}) == 1
    assert spreads[0].mean == pytest.approx(1.5, abs=0.05)
    assert [spread.setup.efficacy for spread in spreads] == [0.75] * 2 + [[["a", 0.75]]] * 4
    assert json.loads(json.dumps(spreads[2].to_dict()))["efficacy"] == [["a", 0.75]]
    assert bim.estimate_spread(read, ["s"], blocked=["a"], efficacy=1).mean == 1


@pytest.mark.parametrize(
    ("efficacy", "fault"),
    [(80, "outside"), (-0.1, "outside"), ("works", "nor a column"), ({"z": 0.5}, "is not a node")],
)
def test_a_bad_efficacy_is_refused(efficacy, fault):
    with pytest.raises(bim.InputError, match=fault):
        bim.block(chain(), ["s"], 1, efficacy=efficacy)


def test_an_efficacy_with_nobody_blocked_gets_a_note():
    spread = bim.estimate_spread(chain(), ["s"], efficacy=0.5)
    assert spread.mean == 3 and "efficacy-unused" in [note.code for note in spread.notes]


@pytest.mark.parametrize("efficacy", [None, 0.8])
def test_someone_blocked_who_fell_ill_passes_it_on(efficacy):
    state = bim.track(chain(), ["s"], {"s": 0, "a": 1}, blocked=["a"], efficacy=efficacy, rng=0)
    assert state.spread.mean == 3
    assert state.expected == pytest.approx(1.2 if efficacy else 1, abs=0.03)
    assert "protection-failed" in [note.code for note in state.notes]


def test_one_efficacy_is_for_people_and_a_closed_place_stays_closed():
    visits = io.StringIO("person,site\nann,gym\nbob,gym\ncy,gym\n")
    network = bim.read_network(visits, columns={"place": "site"}, probability=1)

    def spread(blocked, efficacy):
        return bim.estimate_spread(network, ["ann"], blocked=[blocked], efficacy=efficacy, rng=0)

    assert (spread("gym", 0.5).mean, spread("gym", 0.5).setup.efficacy) == (1, 0.5)
    assert spread("bob", 0.5).mean == pytest.approx(2.5, abs=0.03)
    assert spread("gym", {"gym": 0.5}).mean == pytest.approx(2, abs=0.05)


def test_the_upper_bound_leaves_out_those_whom_blocking_would_not_protect(engine):
    asked = {"engine": engine, "rng": 0, "workers": 1, "gap": 0.1, "confidence": 1 - 1e-6}
    proof = bim.block(chain(), ["s"], 1, efficacy=0.5, **asked).certificate
    assert proof.lower_bound <= 1 <= proof.upper_bound < 1.2  # a sure block would save 2


def test_a_column_of_scores_headed_efficacy_is_left_out_with_a_warning():
    people = io.StringIO("node,efficacy\na,4\nb,5\n")
    network = bim.read_network(io.StringIO("from,to\na,b\n"), people)
    assert [note.code for note in network.notes if note.is_warning] == ["unreadable-column"]
