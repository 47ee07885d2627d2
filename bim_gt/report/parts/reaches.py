"""Simulations of what each hire reaches alone, and of what each blocked person shields.

The table of reach by seed and the map of the network share them.
"""

from collections.abc import Sequence
from contextlib import closing
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError
from ...engines.base import OURS, SAVED, Engine, Runs
from ...network.network import Network, snapshot_of
from ...network.snapshot import Snapshot
from ...planning.asking.efficacy import read_efficacy
from ...planning.asking.session import Session
from ...planning.asking.settings import Settings
from ...planning.results.blocking import Blocking
from ...planning.results.plans import Selection
from ...planning.results.record import Setup
from ...tables.labels.labels import Label
from . import wording

FEWEST_FOLLOWED = 12  # hires or blocks that are simulated one by one, however long they take
_MOST_FOLLOWED = 60  # more would make the page large
# All the simulations together take about this many node visits, which trades precision for time.
_VISITS = 4_000_000
_PILOT_RUNS = 2  # these measure the size of a cascade
_FEWEST_RUNS, _MOST_RUNS = 8, 2000
# Arrival times are kept by node and run, so they come from the first runs only.
_MOST_TIMED_RUNS, _MOST_TIMES = 400, 8_000_000
_FEWEST_ARRIVALS = 3  # a median of fewer arrival times says too little to be shown


class Reach(NamedTuple):
    """The simulated spread from one set of nodes."""

    engine: Engine
    starts: np.ndarray
    runs: Runs
    chance: np.ndarray  # by node
    median_step: int | None  # by when half of the spread after step 0 has arrived, if there is any

    def arrival_steps(self, nodes: np.ndarray) -> np.ndarray:
        """Return each node's median step of arrival in the runs that reach it, or -1 if few do."""
        size = len(self.chance)
        count = min(self.runs.size, _MOST_TIMED_RUNS, max(_MOST_TIMES // size, _FEWEST_RUNS))
        engine = copy(self.engine)  # the original was stopped with its workers
        worlds = engine.worlds(self.runs.stream, count, np.zeros(size, np.int64))
        worlds = replace(worlds, timed=True)
        before = worlds.times[nodes]  # when a rival arrives
        was_open = worlds.open[nodes]
        for start in self.starts:
            engine.gains(worlds, np.array([start]), keep=True)
        times = worlds.times[nodes]
        is_won = (times < before) & was_open
        arrivals = is_won.sum(axis=1)
        ordered = np.sort(np.where(is_won, times, np.inf), axis=1)
        medians = ordered[np.arange(len(nodes)), (arrivals - 1) // 2]
        return np.where(arrivals >= _FEWEST_ARRIVALS, medians, -1).astype(int)


@dataclass(frozen=True)
class Reaches:
    """The spread under a whole plan, and under each of its hires or blocks of greatest worth."""

    network: Snapshot
    whole: Reach
    each: dict[Label, Reach]


def of_hires(plan: Selection, network: Network) -> Reaches:
    """Simulate a plan, and each of its hires of greatest worth alone."""
    with _session(network, plan.setup, plan.setup.blocked) as session:
        engine = session.simulator.engine
        hires = by_worth(plan.seeds, plan.worth)[:_MOST_FOLLOWED]
        cases = [(engine, session.seeds(seeds)) for seeds in (plan.seeds, *([h] for h in hires))]
        return _simulate(session, hires, cases)


def of_blocks(plan: Blocking, network: Network) -> Reaches:
    """Simulate an outbreak under a plan, and with each block of greatest worth alone lifted."""
    chosen = set(plan.blocked)
    others = [label for label in plan.setup.blocked if label not in chosen]
    with _session(network, plan.setup, others) as session:
        engine = session.simulator.engine
        labels = session.network.labels
        blocked = by_worth(plan.blocked, plan.worth)
        nodes = np.array([labels.find(label) for label in blocked], int)
        sources = session.seeds(plan.sources)
        # Each case has a table of arcs of its own, which is what a large network has no room for.
        is_large = len(session.network.heads) * _MOST_FOLLOWED > _MOST_TIMES
        followed = blocked[: FEWEST_FOLLOWED if is_large else _MOST_FOLLOWED]
        forward = engine.forward.with_efficacy(
            read_efficacy(session.network, _efficacy_of(plan.setup), [])
        )
        cases = [
            (engine.with_table(forward.with_blocked(closed), engine.terms), sources)
            for closed in (nodes, *(np.delete(nodes, at) for at in range(len(followed))))
        ]
        return _simulate(session, followed, cases)


def by_worth(labels: Sequence[Label], worth: Sequence[float] | None) -> list[Label]:
    """Return the labels by falling worth, or as they are if the worth is unknown."""
    return [labels[at] for at in wording.order_by_worth(worth, len(labels))]


def checked_snapshot(network: Network, setup: Setup) -> Snapshot:
    """Return the network's arrays, if it has as many nodes as the one that a plan was made for."""
    if (snapshot := snapshot_of(network)).size != setup.nodes:
        raise InputError("the plan was made for a network with other nodes")
    return snapshot


def _session(network: Network, setup: Setup, blocked: Sequence[Label]) -> Session:
    """Open a session for the diffusion that a result was computed under."""
    frozen = network.freeze()
    checked_snapshot(frozen, setup)
    settings: dict[str, Any] = {
        "deadline": setup.deadline, "rule": setup.rule, "rival": setup.rival, "goal": setup.goal,
        "head_start": setup.head_start, "blocked": blocked, "rng": 0,
        "efficacy": _efficacy_of(setup),
    }  # fmt: skip
    return Session(frozen, Settings.of("measure", settings))


def _efficacy_of(setup: Setup) -> float | dict[Label, float]:
    """Return a result's efficacy as the keyword that gives it."""
    if isinstance(setup.efficacy, list):
        return {pair[0]: pair[1] for pair in setup.efficacy}
    return 1.0 if setup.efficacy is None else setup.efficacy


def _simulate(
    session: Session, labels: list[Label], cases: list[tuple[Engine, np.ndarray]]
) -> Reaches:
    """Simulate the whole plan's case and then each label's, as far as the work allows."""
    visits = 0.0
    kept: list[tuple[Engine, np.ndarray]] = []
    for engine, starts in cases:
        if len(kept) > FEWEST_FOLLOWED and visits * _FEWEST_RUNS > _VISITS:
            break
        pilot = engine.cascades(session.worlds()._replace(size=_PILOT_RUNS), np.sort(starts))
        visits += pilot.reached.sum() / _PILOT_RUNS
        kept.append((engine, starts))
    count = int(np.clip(_VISITS / max(visits, 1), _FEWEST_RUNS, _MOST_RUNS))
    runs = session.worlds()._replace(size=count)
    whole, *each = (_reach(session, engine, starts, runs) for engine, starts in kept)
    return Reaches(session.network, whole, dict(zip(labels, each, strict=False)))


def _reach(session: Session, engine: Engine, starts: np.ndarray, runs: Runs) -> Reach:
    """Simulate one case. A session's workers serve its own engine only."""
    if engine is session.simulator.engine:
        found = session.simulator.cascades(runs, np.sort(starts))
    else:
        simulator = session.simulator_of(engine)
        with closing(simulator.pool):
            found = simulator.cascades(runs, np.sort(starts))
    order = np.argsort(found.times)
    times = found.times[order]
    arrived = np.cumsum(found.arrived[order, SAVED if engine.terms.contain else OURS] * (times > 0))
    median = int(times[np.searchsorted(arrived, arrived[-1] / 2)]) if arrived.any() else None
    return Reach(engine, starts, runs, found.reached / runs.size, median)
