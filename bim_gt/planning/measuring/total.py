"""Forecast all the adoptions of a campaign on a learned network, whatever causes them.

The total counts the seeds, the background, and everyone to whom either passes the item. It is the
quantity that the backtest checks, and it comes from the same simulator.
"""

import numpy as np

from ...common.clock import MEASURING, Clock
from ...engines.base import NO_DEADLINE
from ...learning.spreading import Events, Spreader, draw_appeal
from ...network.background_law import BackgroundLaw
from ...rules.arrivals import DRAWS
from ..asking.session import Session
from ..results.spread import Trajectories

TOTAL_COVERS = "chance, appeal, doubt and background"  # what the total's range allows for
_LEARNED_RULE = "laic"  # the rule under which the background was estimated
_MIN_RUNS = 200  # enough to place the ends of a 90% range roughly
_MAX_RUNS = 2000
_MAX_ADOPTIONS = 300_000  # past the fewest runs, simulation stops at this many adoptions in all
_FIRST_BATCH = 20  # runs; their size shows how many more fit in memory at once


def total_paths(session: Session, seeds: np.ndarray, clock: Clock | None) -> Trajectories | None:
    """Simulate the payoff of all adopters over time, counted from the present step.

    Return None if the network has no background, or if the question is outside the model that was
    learned: it has another rule, a rival, recovery, or blocking that may fail.
    """
    network = session.network
    uncertainty = network.uncertainty
    terms = session.diffusion.terms
    is_as_learned = session.diffusion.rule == _LEARNED_RULE and not network.recovers
    is_as_learned &= session.diffusion.efficacy is None
    if not (uncertainty and uncertainty.background and is_as_learned) or len(terms.rivals):
        return None
    spreader = Spreader(
        network.offsets,
        network.heads,
        network.probability,
        network.delay,
        network.pmfs,
        uncertainty.sender_shape,
    )
    rng = session.streams.generator("total")
    marks = session.simulator.engine.checkpoints
    wanted = int(np.clip(session.runs, _MIN_RUNS, _MAX_RUNS))
    paths = []
    done = adoptions = last = 0
    batch = _FIRST_BATCH
    while batch:
        starts = _starts(session, uncertainty.background, seeds, batch, rng)
        appeal = draw_appeal(uncertainty.sigma, batch, rng)
        events = spreader.spread(starts, appeal, np.full(batch, terms.deadline), rng)
        cells = events.run * len(marks) + np.searchsorted(marks, events.age)
        arrived = np.bincount(cells, network.payoff[events.node], batch * len(marks))
        paths.append(np.cumsum(arrived.reshape(batch, -1), axis=1, dtype=float))
        last = max(last, int(events.age.max(initial=0)))
        done += batch
        adoptions += len(events.run)
        session.simulator.progress("Forecasting the total", done, wanted)
        is_enough = done >= _MIN_RUNS and adoptions >= _MAX_ADOPTIONS
        if is_enough or (clock and clock.late(MEASURING)):
            break
        batch = min(wanted - done, 1 + _MAX_ADOPTIONS * done // (adoptions + 1))
    return Trajectories.up_to(
        last if terms.deadline == NO_DEADLINE else terms.deadline, marks, np.vstack(paths)
    )


def _starts(
    session: Session, law: BackgroundLaw, seeds: np.ndarray, runs: int, rng: np.random.Generator
) -> Events:
    """Draw the adoptions that no arc causes: the seeds who take part, and the background.

    With no deadline, the background lasts as long as the log's median cascade was observed.
    """
    diffusion = session.diffusion
    terms = diffusion.terms
    nodes = np.tile(np.asarray(seeds, np.int64), runs)
    hired = Events(np.repeat(np.arange(runs), len(seeds)), nodes, np.zeros_like(nodes))
    if len(terms.accept):
        hired = hired.at(np.flatnonzero(rng.random(len(nodes)) * DRAWS < terms.accept[nodes]))
    steps = terms.deadline
    if steps == NO_DEADLINE:
        steps = int(np.clip(law.span - diffusion.now, 0, NO_DEADLINE))
    others = Events(*law.draw(np.full(runs, steps), rng, since=diffusion.now))
    return hired + others.at(np.flatnonzero(~np.isin(others.node, diffusion.blocked)))
