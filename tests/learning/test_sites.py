"""Influence is not invented where items are offered in some sites only, nor lost where traced."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import bim_gt as bim
from bim_gt.learning import sites
from bim_gt.learning.background import Background
from bim_gt.learning.checks import Checks
from bim_gt.learning.log import Log
from experiments.learning.hidden import Hidden
from experiments.learning.sites import SHAPES, Sites


def warns(result, words):
    return any(note.is_warning and words in note for note in result.notes)


@pytest.fixture
def unscaled(monkeypatch):
    """Show the model's own estimate, which weak held-out evidence would scale down."""
    monkeypatch.setattr(Checks, "probability_scale", 1.0)


@pytest.mark.parametrize("shape", SHAPES)
def test_no_influence_is_learned_as_none(shape, unscaled):
    fit = bim.learn(*SHAPES[shape].draw(0, seed=1), rng=0)
    assert fit.mean_probability < 0.05
    assert not fit.beats_no_influence  # so the baseline has the sites too
    assert 0.67 < fit.backtest.bias < 1.5  # and so has the simulator
    assert not warns(fit, "separate parts")


@pytest.mark.parametrize("shape", SHAPES)
def test_real_influence_is_still_found(shape):
    fit = bim.learn(*SHAPES[shape].draw(0.3, seed=1), rng=0)
    assert fit.mean_probability == pytest.approx(0.3, abs=0.07)


@pytest.mark.parametrize("bridges", [0, 0.2])
def test_sites_without_groups_get_a_warning_that_stays_with_plans(bridges):
    world = Sites((40,) * 8, 40, degree=4, bridges=bridges)
    fit = bim.learn(*world.draw(0, seed=0, grouped=False), rng=0)
    assert warns(fit, "separate parts")
    assert warns(bim.select(fit.network, 2, rng=0), "group=")


def test_local_influence_with_a_common_background_gets_no_such_warning():
    _, network = Sites((40,) * 8, 0, degree=4, bridges=0.2).draw(0, seed=0, grouped=False)
    hidden = Hidden.on(network, 0.15, 1, 0)
    fit = bim.learn(hidden.log(200, 0).drop(columns="parent"), hidden.network(), rng=0)
    assert not warns(fit, "separate parts")


def test_a_coin_toss_in_villages_is_not_influence(unscaled):
    rng = np.random.default_rng(0)
    rows = []
    ties = set()
    for village in range(40):
        told, others = np.arange(50 * village, 50 * village + 50).reshape(2, 25)
        ties |= set(zip(rng.choice(told, 16), rng.choice(others, 16), strict=True))
        rows += [(village, node, 0) for node in told]
        rows += [(village, node, 1) for node in others if rng.random() < 0.4]
    log = pd.DataFrame(rows, columns=["cascade", "node", "time"])
    grouped = bim.Network.from_edges(sorted(ties), range(2000), group=np.arange(2000) // 50)
    assert bim.learn(log, grouped, rng=0).mean_probability < 0.05
    plain = bim.learn(log, bim.Network.from_edges(sorted(ties), range(2000)), rng=0)
    assert plain.mean_probability > 0.2
    assert warns(plain, "separate parts")


def test_a_named_parent_is_evidence():
    rng = np.random.default_rng(0)
    rows = [(1, None, 0)]
    for case in range(2, 601):
        parent, _, onset = rows[rng.integers(len(rows))]
        rows.append((case, parent, onset + int(rng.integers(1, 6))))
    log = pd.DataFrame(rows, columns=["case", "by", "onset"]).astype({"by": "Int64"})
    columns = {"cascade": None, "node": "case", "parent": "by", "time": "onset"}
    fit = bim.learn(log, columns=columns, rng=0)
    assert fit.influenced > 0.99
    assert warns(fit, "stayed well")
    assert not warns(fit, "no influence")


def test_the_shuffle_keeps_each_time_in_its_site():
    site = np.arange(30) % 3
    nodes = np.append(np.arange(30), np.arange(30)[::-1])
    log = Log(np.repeat([0, 1], 30), nodes, np.tile(np.arange(30), 2), np.full(60, -1), 30, site)
    shuffled = log.shuffled(np.random.default_rng(0))
    assert (site[shuffled.node] == site[nodes]).all()
    assert (shuffled.node != nodes).mean() > 0.5
    assert sorted(shuffled.node[:30]) == list(range(30))


def test_the_likelihood_with_sites_is_close_to_a_simulated_integral():
    site = np.arange(12) // 4
    steps = np.array([0, 1, 1, 2, 3])
    log = Log(np.zeros(5, int), np.array([0, 1, 5, 2, 6]), steps, np.full(5, -1), 3, site)
    arc_hazard = np.array([0, 0.3, 0, 0.1, 0])
    background = Background(replace(log, sites=None), 12)
    background.sites = sites.SiteFactors(log, 12)
    background.rates[:] = 0.1
    draws = scipy.stats.gamma.rvs(2, scale=0.5, size=(4, 200_000), random_state=0)
    chance = np.ones(200_000)
    adopted = dict(zip(log.node, zip(steps, arc_hazard, strict=True), strict=True))
    for node, step in itertools.product(range(1, 12), (1, 2, 3)):
        hazard = 0.1 * draws[3] * draws[site[node]]
        when, by_arcs = adopted.get(node, (np.inf, 0))
        if step < when:
            chance *= np.exp(-hazard)
        elif step == when:
            chance *= 1 - np.exp(-hazard - by_arcs)
    found = background.log_likelihood(log, arc_hazard)
    assert found == pytest.approx(np.log(chance.mean()), abs=0.1)


def test_too_many_groups_are_merged_with_a_warning(monkeypatch):
    monkeypatch.setattr(sites, "_MOST_CELLS", 64)
    fit = bim.learn(*Sites((20,) * 8, 16).draw(0.3, seed=0), rng=0)
    assert warns(fit, "the 5 with the fewest adoptions")
