"""A learned network's background, the total that a plan forecasts with it, and `track`."""

from dataclasses import replace

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.learning.spreading import Events, Spreader
from bim_gt.network.background_law import BackgroundLaw
from bim_gt.network.network import network_of, snapshot_of
from bim_gt.network.uncertainty import Uncertainty
from bim_gt.report.kinds import spread as spread_report

FIXED = 1e9  # a gamma shape at which a factor is as good as constant


def with_background(edges, probability, person, rate, sigma=0.0, shape=FIXED):
    """Return a network whose people adopt of their own accord at `rate` times `person` a step."""
    size = len(person)
    plain = snapshot_of(bim.Network.from_edges(edges, range(size), probability=probability))
    ages = np.array([0.0, 100])
    law = BackgroundLaw(ages, ages * rate, np.array(person, float), shape, 10)
    return network_of(replace(plain, uncertainty=Uncertainty(sigma, 0, np.full(size, FIXED), law)))


def test_background_adopters_pass_the_item_on():
    network = with_background([(1, 2)], 0.5, [0, 1, 0], 0.2)
    spread = bim.estimate_spread(network, [0], deadline=4, rng=0)
    assert spread.forecast.mean == 1
    exact = 1 + (1 - np.exp(-0.8)) + 0.5 * (1 - np.exp(-0.6))
    assert spread.total.mean == pytest.approx(exact, abs=0.06)


@pytest.mark.parametrize("seed", range(5))
def test_adoptions_come_at_the_shortest_distance(seed):
    rng = np.random.default_rng(seed)
    edges = [(u, v) for u in range(12) for v in range(12) if u != v and rng.random() < 0.3]
    delays = rng.integers(1, 9, len(edges)).tolist()
    net = snapshot_of(bim.Network.from_edges(edges, range(12), probability=1, delay=delays))
    starts = Events(np.zeros(4, int), np.arange(4), np.array([0, 5, 9, 12]))
    times = dict(enumerate(starts.age.tolist()))
    for _ in range(12):
        for (u, v), delay in zip(edges, delays, strict=True):
            if times.get(u, 99) + delay < times.get(v, 13):
                times[v] = times[u] + delay
    spreader = Spreader(net.offsets, net.heads, net.probability, net.delay, net.pmfs, None)
    found = spreader.spread(starts, np.ones(1), np.array([12]), rng)
    assert dict(zip(found.node.tolist(), found.age.tolist(), strict=True)) == times


def test_each_site_has_its_own_factor():
    ages = np.array([0.0, 10])
    law = BackgroundLaw(ages, ages / 10, np.ones(40), FIXED, 10, np.arange(40) % 2, 1.0)
    cascades, nodes, _ = law.draw(np.full(4000, 5), np.random.default_rng(0))
    counts = np.bincount(cascades * 2 + nodes % 2, minlength=8000).reshape(-1, 2)
    assert counts.mean(axis=0) == pytest.approx(10, rel=0.06)
    assert counts.var(axis=0) == pytest.approx(10 + 10**2, rel=0.2)
    assert abs(np.corrcoef(counts.T)[0, 1]) < 0.06


def test_the_total_is_saved_and_named(tmp_path):
    network = with_background([(0, 1), (1, 2)], 0.5, [1, 2, 3], 0.05)
    network.save(tmp_path / "learned.gt")
    spread = bim.estimate_spread(network, [0], rng=0)
    for keywords in ({}, {"cost": 2}):
        again = bim.read_network(tmp_path / "learned.gt", **keywords)
        assert bim.estimate_spread(again, [0], rng=0).total == spread.total
    story = spread_report.story(spread_report.read(spread.to_dict()))
    assert story.key_figures["In all"] == spread.total.mean > spread.forecast.mean
    assert {"Caused by the hires", "In all"} <= {line.split(":")[0] for line in story.answer}


def test_a_damaged_background_is_refused_and_a_missing_one_gives_no_total():
    network = with_background([(0, 1)], 0.5, [1, 1], 0.05)
    network.graph.vp["background_factor"].a[0] = -1
    with pytest.raises(bim.InputError, match="background_factor"):
        bim.estimate_spread(network, [0], rng=0)
    del network.graph.vp["background_factor"]
    assert bim.estimate_spread(network, [0], rng=0).total is None


def test_track_does_not_take_the_background_for_appeal():
    star = [(0, leaf) for leaf in range(1, 101)]
    network = with_background(star, 0.01, np.ones(201), 0.2, sigma=1, shape=2)
    # Neighbours of the hire adopt no more often than strangers do.
    so_far = {0: 0} | dict.fromkeys(range(1, 201, 5)[:38], 1)
    state = bim.track(network, [0], so_far, deadline=3, rng=0)
    assert state.brought[0] < 2
    assert 25 < state.percentile < 85
    assert state.spread.total.mean == pytest.approx(39 + 162 * (1 - np.exp(-0.4)), rel=0.12)
