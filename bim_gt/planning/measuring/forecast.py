"""What one real campaign may bring: a mixture of spreads over appeal and doubt."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from ...common.clock import MEASURING, Clock
from ...engines.base import Runs
from ...network.doubts import Doubts
from ...rules.arrivals import Arrivals
from ...rules.compile import compile_arrivals, within_one
from ..asking.session import Session

COVERED = "chance, appeal and doubt"
_STRATA = 40  # of appeal, equally likely
_FEWEST_RUNS, _MOST_RUNS = 4, 100  # in each; the paths of so many are all recorded


def forecast_paths(
    session: Session, seeds: np.ndarray, runs: int, clock: Clock | None
) -> np.ndarray | None:
    """By run and mark. None where nothing was learned, and chance is all there is."""
    if (doubts := session.network.doubts) is None:
        return None
    engine, rng = session.simulator.engine, session.streams.generator("forecast")
    each, paths = int(np.clip(runs // _STRATA, _FEWEST_RUNS, _MOST_RUNS)), []
    for stratum, level in enumerate(_levels(doubts)):
        factors = np.full(session.network.size, level)
        factors[seeds] *= rng.gamma(doubts.evidence[seeds], 1 / doubts.evidence[seeds])
        varied = engine.on(_scaled(session, factors), engine.terms)
        size = _FEWEST_RUNS if clock and clock.late(MEASURING) else each
        worlds = Runs(session.streams.key(f"forecast {stratum}"), 0, size)
        paths.append(np.resize(varied.cascades(worlds, seeds).paths, (each, len(engine.marks))))
        session.simulator.progress("Forecasting", stratum + 1, _STRATA)
    return np.vstack(paths)


def _levels(doubts: Doubts) -> np.ndarray:
    """The mean of a lognormal factor within each stratum; so their own mean is 1."""
    sigma = np.hypot(doubts.appeal, doubts.level)
    return np.diff(ndtr(ndtri(np.linspace(0, 1, _STRATA + 1)) - sigma)) * _STRATA


def _scaled(session: Session, factors: np.ndarray) -> Arrivals:
    """With the hazard of each node's arcs so many times as high."""
    network, forward = session.network, session.simulator.engine.forward
    chances = network.chances_times(factors)
    if session.stage.rule == "laic":
        return forward.with_chances(chances)
    if session.stage.rule == "linear-threshold":
        chances = within_one(chances, network.heads)
    return compile_arrivals(
        replace(network, probability=chances), session.stage.rule, forward.horizon
    )
