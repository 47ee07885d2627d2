"""The time limit of blocking and of questions with recovery, on a clock that work alone moves."""

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.common import clock
from bim_gt.engines.native import NativeEngine

LIMIT = 40
SOURCES = range(10)
SPREADS = {
    "plain": {"probability": 0.25},
    "recovery": {"probability": 1, "delay": "geometric:0.08", "recovery": "geometric:0.3"},
}


class TimedSample:
    """A blocking sample that moves the clock by the arcs that it scans."""

    def __init__(self, sample, now):
        self._sample = sample
        self._now = now
        now[0] += 7 * sample.work / 2e6

    def __getattr__(self, name):
        return getattr(self._sample, name)

    def block(self, indices):
        before = self._sample.work
        self._sample.block(indices)
        self._now[0] += (self._sample.work - before) / 2e6


@pytest.fixture
def now(monkeypatch):
    """The seconds so far. Each piece of sampling or simulation takes one."""
    now = [0.0]
    draw = NativeEngine.blocking_sample
    monkeypatch.setattr(clock, "_now", lambda: now[0])
    monkeypatch.setattr(NativeEngine, "blocking_sample", lambda *a: TimedSample(draw(*a), now))
    return now


def network_with(spread):
    edges = np.random.default_rng(0).integers(300, size=(1500, 2)).tolist()
    return bim.Network.from_edges(edges, range(300), directed=False, **SPREADS[spread])


def limited(now):
    def tick(*_):
        now[0] += 1

    return {"time_limit": LIMIT, "gap": 0.002, "rng": 0, "workers": 1, "progress": tick}


@pytest.mark.parametrize("spread", SPREADS)
def test_block_keeps_the_limit_and_says_that_worth_is_rough(now, spread):
    network = network_with(spread)
    plan = bim.block(network, SOURCES, 30, **limited(now))
    assert LIMIT < now[0] <= 2.1 * LIMIT
    assert len(plan.worth) == len(plan.blocked) == 30 and max(plan.worth) > 0
    assert "rough-worth" in [note.code for note in plan.setup.notes]


@pytest.mark.parametrize(
    "ask",
    [
        lambda network, **k: bim.select(network, 20, **k),
        lambda network, **k: bim.evaluate(network, SOURCES, **k),
        lambda network, **k: bim.select(network, 5, rival=SOURCES, goal="contain", **k),
    ],
    ids=["select", "evaluate", "contain"],
)
def test_questions_with_recovery_keep_the_limit(now, ask):
    ask(network_with("recovery"), **limited(now))
    assert LIMIT / 2 < now[0] <= 2 * LIMIT
