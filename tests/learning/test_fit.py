import itertools
import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.integrate
import scipy.stats

import bim_gt as bim
from bim_gt.learning.evidence import count_exposures
from bim_gt.learning.log import Digraph, Log
from bim_gt.learning.model import Model
from bim_gt.report.kinds import story_of
from experiments.learning.hidden import LONGEST, Hidden
from experiments.learning.worlds import World
from tests.worlds import contents

ARCS, END = [(0, 1), (0, 2), (1, 2), (2, 1), (2, 3)], 3


def chance_by_enumeration(times, chances, pmfs, hazard):
    """Over every delay of every arc, and every step at which each node might adopt alone."""
    by_arc = [
        [(1, p * pmfs[u][0]), (2, p * pmfs[u][1]), (math.inf, 1 - p)]
        for (u, _), p in zip(ARCS, chances, strict=True)
    ]
    alone = [(t, math.exp(-hazard * (t - 1)) - math.exp(-hazard * t)) for t in range(1, END + 1)]
    alone.append((math.inf, math.exp(-hazard * END)))
    total = 0
    for own in itertools.product(alone, repeat=3):
        if any(t < seen for (t, _), seen in zip(own, times[1:], strict=True)):
            continue
        for world in itertools.product(*by_arc):
            found = [0, *(t for t, _ in own)]
            for (u, v), (delay, _) in list(zip(ARCS, world, strict=True)) * 2:
                found[v] = min(found[v], found[u] + delay)
            if [t if t <= END else math.inf for t in found] == times:
                total += math.prod(chance for _, chance in (*own, *world))
    return total


def model_of(times, prior_shape):
    nodes = np.array(sorted((v for v in range(4) if times[v] <= END), key=times.__getitem__))
    steps = np.array([times[v] for v in nodes])
    log = Log(np.zeros(len(nodes), int), nodes, steps, np.full(len(nodes), -1), END)
    model = Model(count_exposures(log, Digraph.of(4, *np.array(ARCS).T), 2))
    model.probabilities.values = np.array([0.5, 0.3, 0.8, 0.2, 0.6])
    model.delays.row, model.delays.pmfs = np.arange(4), np.array([[0.7, 0.3], [0.1, 0.9]] * 2)
    model.background.rates[:], model.background.cascade.prior_shape = 0.05, prior_shape
    return model


def log_likelihood(model):
    return model.log_likelihood(count_exposures(model.evidence.log, model.graph, 2))


@pytest.mark.parametrize(
    "times",
    [
        [0, 1, 2, 3],
        [0, 2, 2, math.inf],
        [0, math.inf, 1, 1],
        [0, 3, 1, math.inf],
        [0, *[math.inf] * 3],
    ],
)
def test_the_likelihood_is_that_of_all_worlds(times):
    model = model_of(times, prior_shape=1e7)
    exact = chance_by_enumeration(times, model.probabilities.values, model.delays.pmfs, 0.05)
    assert log_likelihood(model) == pytest.approx(math.log(exact), abs=2e-3)


def test_a_cascades_popularity_is_integrated_out():
    times, model = [0, 1, 2, 1], model_of([0, 1, 2, 1], prior_shape=2)
    exact, _ = scipy.integrate.fixed_quad(
        lambda xs: [
            scipy.stats.gamma.pdf(x, 2, scale=0.5)
            * chance_by_enumeration(times, model.probabilities.values, model.delays.pmfs, 0.05 * x)
            for x in xs
        ],
        0, 9, n=14,
    )  # fmt: skip
    assert log_likelihood(model) == pytest.approx(math.log(exact), abs=0.01)


@pytest.fixture(scope="module")
def hidden():
    ring = [(u, (u + k) % 12) for u in range(12) for k in (1, 3)]
    return Hidden.on(bim.Network.from_edges(ring), 0.3, 0.5, 0)


@pytest.mark.parametrize("parents", [False, True])
def test_ample_data_gives_back_the_truth(hidden, parents):
    log = hidden.log(8000, 0)
    columns = {} if parents else {"parent": None}
    fit = bim.learn(log, hidden.network(probability=0.1), max_delay=LONGEST, columns=columns, rng=0)
    graph = fit.network.to_networkx()
    arcs = [graph.edges[arc] for arc in zip(hidden.tails, hidden.heads, strict=True)]
    assert [arc["probability"] for arc in arcs] == pytest.approx(hidden.chances, abs=0.05)
    means = np.array([arc["delay"] for arc in arcs]) @ range(LONGEST)
    assert means == pytest.approx(hidden.pmfs[hidden.tails] @ range(LONGEST), abs=0.5)
    assert fit.influenced == pytest.approx(log.parent.notna().sum() / (len(log) - 8000), abs=0.02)
    assert max(fit.scores, key=fit.scores.get) == "learned" and fit.beats_no_influence
    assert not fit.fits_better_reversed and fit.shuffled < 0.7
    predicted, observed = np.array(fit.calibration).T
    assert predicted == pytest.approx(observed, rel=0.2)


def test_the_end_of_observation_is_no_failure():
    """Half of the adoptions come on the last day, too late for anyone to follow."""
    rows = [(c, "a", 9 * (c % 2)) for c in range(400)] + [(c, "b", 2) for c in range(0, 400, 4)]
    log = pd.DataFrame(rows, columns=["item", "user", "time"])
    fit = bim.learn(log, bim.Network.from_edges([("a", "b")], nodes=list("abcdefgh")), rng=0)
    assert contents(fit.network)[1][0][2] == pytest.approx(0.5, abs=0.05)


def test_a_reversed_network_is_noticed(hidden):
    fit = bim.learn(hidden.log(600, 0), hidden.network(reverse=True), rng=0)
    assert fit.fits_better_reversed and any("reversed" in note for note in fit.network.notes)


def test_a_log_without_influence_warns_on_every_plan(tmp_path):
    network = bim.datasets.load("karate", cost=2)
    fit = bim.learn(Hidden.on(network, 0, 4, 0).log(500, 0), network, rng=0)
    assert fit.mean_probability < 0.003 and not fit.beats_no_influence
    fit.network.save(tmp_path / "learned.gt")
    for options, warned in [({}, True), ({"cost": 3}, True), ({"probability": 0.1}, False)]:
        plan = bim.select(bim.read_network(tmp_path / "learned.gt", **options), 3, gap=0.5, runs=1)
        assert any("no influence" in note for note in plan.notes) == warned


def test_arcs_are_found_without_a_network(hidden):
    found = set(
        bim.learn(hidden.log(1500, 0).drop(columns="parent"), rng=0).network.to_networkx().edges
    )
    truth = set(zip(hidden.tails, hidden.heads, strict=True))
    assert len(found & truth) >= 0.8 * max(len(found), len(truth))


def test_one_cascade_is_judged_on_its_end():
    network = bim.datasets.load("polblogs")
    log = Hidden.on(network, 0.08, 60, 1).log(1, 2)[["user", "time"]]
    fit = bim.learn(log, bim.Network.from_edges(network.graph.get_edges(), range(1490)), rng=0)
    assert fit.cascades == 1 and 0 < fit.held_out < len(log) / 2
    assert all(-20 < score < 0 for score in fit.scores.values())


@pytest.mark.skipif("BIM_GT_DATA" not in os.environ, reason="needs the real logs")
def test_a_real_log_is_predicted_better_than_by_any_baseline():
    folder = Path(os.environ["BIM_GT_DATA"], "logs")
    network = bim.read_network(folder / "christianity-pairs.csv", directed=False)
    fit = bim.learn(folder / "christianity-log.csv", network, step="1d", max_delay=30, rng=0)
    assert max(fit.scores, key=fit.scores.get) == "learned"


@pytest.fixture(scope="module")
def world():
    return World(Hidden.on(bim.datasets.load("football"), 0.06, 0.3, 0))


def learned(world, cascades=1200, **told):
    return bim.learn(world.log(cascades, 0), world.hidden.network(probability=0.1), rng=0, **told)


def warnings(result):
    return [note for note in result.notes if note.is_warning]


@pytest.mark.parametrize(
    "changes",
    [{}, {"appeal": 0.6}, {"fading": 2}, {"seen": 0.6}, {"min_size": 4}, {"long_tail": True}],
    ids=str,
)
def test_forecasts_come_true_in_hidden_worlds(world, changes):
    world = replace(world, **changes)
    fit = learned(world, seen=world.seen, min_size=world.min_size)
    steps = world.deadline // int(fit.step.split()[0])
    forecast = bim.estimate_spread(fit.network, range(8), deadline=steps, rng=0).forecast
    real = world.campaigns(range(8), 1500, 0)
    assert 1 / 1.25 < forecast.mean / real.mean() < 1.25
    assert ((forecast.low <= real) & (real <= forecast.high)).mean() >= 0.8
    assert forecast.high - forecast.low < 2 * np.ptp(np.quantile(real, [0.05, 0.95]))
    assert fit.appeal == pytest.approx(world.appeal, abs=0.3)
    assert fit.backtest.held >= 0.8 and not warnings(fit)


def test_a_filter_that_was_not_mentioned_is_noticed(world):
    assert "min_size=4" in warnings(learned(replace(world, min_size=4), 300))[-1]


def test_a_warning_reaches_the_first_lines_of_a_plan_and_a_forecast_is_saved(world, tmp_path):
    fit = learned(world, 8)
    fit.network.save(tmp_path / "learned.gt")
    before, after = (
        bim.select(network, 3, gap=0.3, rng=0)
        for network in (fit.network, bim.read_network(tmp_path / "learned.gt", cost=1))
    )
    assert after.spread.forecast == before.spread.forecast
    assert after.spread.forecast.high > after.spread.quantiles()[0.95]
    assert any(
        "too few to tell an item's appeal" in line for line in story_of(after).sentences[1:4]
    )
    bim.write_result(after, tmp_path / "plan.json")
    assert bim.read_result(tmp_path / "plan.json").spread.forecast == after.spread.forecast


def test_given_probabilities_forecast_chance_alone(football):
    spread = bim.estimate_spread(football, football.labels[:2], rng=0)
    low, high = spread.quantiles([0.05, 0.95]).values()
    assert (spread.forecast.low, spread.forecast.mean, spread.forecast.high) == (
        low,
        spread.mean,
        high,
    )
    assert "if these probabilities are right" in story_of(spread).answer[1]


def test_a_backtest_fails_where_the_later_cascades_are_of_another_world(world):
    calm, wild = (
        world.log(300, 0),
        replace(world, hidden=replace(world.hidden, background=40)).log(100, 1),
    )
    log = pd.concat([calm, wild.assign(item=wild.item + 300, time=wild.time + 1000)])
    fit = bim.learn(log, world.hidden.network(), rng=0)
    assert fit.backtest.held < 0.8 and fit.backtest.bias < 0.5
    assert any("failed its backtest" in note for note in fit.network.notes)


def test_the_arcs_are_a_table(world, tmp_path):
    fit = learned(world, 100)
    bim.write_result(fit.arcs, tmp_path / "arcs.csv")
    table, graph = pd.read_csv(tmp_path / "arcs.csv"), fit.network.to_networkx()
    for arc in table.itertuples():
        assert arc.probability == pytest.approx(graph[arc.source][arc.target]["probability"])
    assert len(table) == fit.size[1] and (table.mean_delay >= 1).all()
