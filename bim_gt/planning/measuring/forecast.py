"""Forecast one real campaign on a learned network.

Besides the randomness of the cascade, the outcome depends on how appealing the item is and on the
error in the learned probabilities. Together these give one lognormal factor on all hazards, which
is sampled in equally likely strata. Each seed also draws a sender effect from its gamma posterior.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from ...common.clock import MEASURING, Clock
from ...engines.base import Runs
from ...network.uncertainty import Uncertainty
from ...rules.arrivals import Arrivals
from ...rules.compile import compile_arrivals, normalised_weights
from ...rules.rule import rule_named
from ..asking.session import Session

FORECAST_COVERS = "chance, appeal and doubt"  # what the forecast's range allows for
_STRATA = 40  # more strata resolve the tails better, but each needs its own arrival table
# The runs in each stratum. The engine must record the path of every one, which limits the maximum.
_MIN_RUNS = 4
_MAX_RUNS = 100


def forecast_paths(
    session: Session, seeds: np.ndarray, runs: int, clock: Clock | None
) -> np.ndarray | None:
    """Simulate the payoff reached over time: a row for each run, a column for each recorded step.

    Return None if the network was not learned, as the plain runs are then the whole forecast.
    """
    if (uncertainty := session.network.uncertainty) is None:
        return None
    engine = session.simulator.engine
    rng = session.streams.generator("forecast")
    per_stratum = int(np.clip(runs // _STRATA, _MIN_RUNS, _MAX_RUNS))
    paths = []
    for stratum, factor in enumerate(_stratum_means(uncertainty)):
        factors = np.full(session.network.size, factor)
        factors[seeds] *= rng.gamma(
            uncertainty.sender_shape[seeds], 1 / uncertainty.sender_shape[seeds]
        )
        varied = engine.with_table(_scaled_arrivals(session, factors), engine.terms)
        size = _MIN_RUNS if clock and clock.late(MEASURING) else per_stratum
        worlds = Runs(session.streams.key(f"forecast {stratum}"), 0, size)
        found = varied.cascades(worlds, seeds).paths
        # A stratum that was cut short repeats its runs, so that all strata weigh the same.
        paths.append(np.resize(found, (per_stratum, len(engine.checkpoints))))
        session.simulator.progress("Forecasting", stratum + 1, _STRATA)
    return np.vstack(paths)


def _stratum_means(uncertainty: Uncertainty) -> np.ndarray:
    """Return the mean of the lognormal factor within each stratum. These means average 1."""
    sigma = uncertainty.sigma
    return np.diff(ndtr(ndtri(np.linspace(0, 1, _STRATA + 1)) - sigma)) * _STRATA


def _scaled_arrivals(session: Session, factors: np.ndarray) -> Arrivals:
    """Return the arrival table with the hazard of each node's out-arcs multiplied by its factor."""
    network = session.network
    forward = session.simulator.engine.forward
    chances = network.scaled_probabilities(factors)
    rule = rule_named(session.diffusion.rule)
    if rule.is_independent_cascade:
        return forward.with_chances(chances)
    if rule.uses_weights:
        chances = normalised_weights(chances, network.heads)
    return compile_arrivals(replace(network, probability=chances), rule.name, forward.horizon)
