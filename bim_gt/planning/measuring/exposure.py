"""Each person's chance of being reached by a pilot's seeds, as a function of one probability."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...common import ragged
from ...engines.base import Runs
from ...rules.arrivals import Arrivals
from ..asking.session import Session

MAX_PROBABILITY = 0.999  # the highest that is tried; at 1 an arc's hazard is infinite
# The probabilities at which cascades are simulated. Reach between them is interpolated.
KNOTS = np.concatenate(
    [[0], np.geomspace(0.001, 0.2, 14), np.linspace(0.26, 0.9, 9), [MAX_PROBABILITY]]
)
# Noise in the chances biases the estimate towards 0, by about one part in an arc's firings. So a
# small probability gets more runs, which are cheap because its cascades are small.
_FIRINGS = 50
_MIN_RUNS = 1000
_MAX_RUNS = 20_000
_VARIANCE_RUNS = 500  # give a standard deviation to about 3%


class Exposure:
    """The reach of the seeds among some people, if all arcs have the same probability.

    It is exact where the deadline is one step, and otherwise simulated in common worlds.
    """

    def __init__(self, session: Session, seeds: np.ndarray, people: np.ndarray):
        self._session = session
        self._seeds = seeds
        self._people = people
        self.is_exact = session.diffusion.deadline == 1 and not session.network.may_decline

    def reach(self, probability: float) -> np.ndarray:
        """Return each person's chance of being reached by the deadline."""
        return np.clip(self._curves(probability), 0, 1)

    def slope(self, probability: float) -> np.ndarray:
        """Return the derivative of `reach` in the probability."""
        return self._curves(probability, 1)

    def variance(self, probability: float, weights: np.ndarray) -> float:
        """Return the variance between runs of the sum of the weights of the people reached."""
        session = self._session
        engine = session.simulator.engine
        worlds = Runs(session.streams.key("pilot variance"), 0, _VARIANCE_RUNS)
        table = self._table(probability)
        totals = np.zeros(_VARIANCE_RUNS)
        for sign in (1, -1):  # an engine's payoffs cannot be negative
            payoff = np.zeros(session.network.size)
            payoff[self._people] = np.maximum(sign * weights, 0)
            weighted = type(engine)(table, payoff, engine.terms)
            totals += sign * weighted.cascades(worlds, self._seeds).totals
        return float(totals.var(ddof=1))

    @cached_property
    def _curves(self) -> Callable[..., np.ndarray]:
        from scipy.interpolate import PchipInterpolator  # slow to import, and plans do not need it

        rows = []
        for done, probability in enumerate(KNOTS, 1):
            reach = self._in_one_step if self.is_exact else self._simulated
            rows.append(reach(probability)[self._people])
            self._session.simulator.progress("Simulating the pilot", done, len(KNOTS))
        return PchipInterpolator(KNOTS, rows)

    def _in_one_step(self, probability: float) -> np.ndarray:
        network = self._session.network
        arcs, _ = ragged.entries(network.offsets, self._seeds)
        fires = probability * network.pmfs.cdf(network.delay[arcs], np.array(1))
        return -np.expm1(np.bincount(network.heads[arcs], np.log1p(-fires), network.size))

    def _simulated(self, probability: float) -> np.ndarray:
        session = self._session
        if not probability:
            return np.zeros(session.network.size)
        runs = int(np.clip(_FIRINGS / probability, _MIN_RUNS, _MAX_RUNS))
        runs = session.runs if session.runs_were_given else runs
        engine = session.simulator.engine
        varied = engine.with_table(self._table(probability), engine.terms)
        worlds = Runs(session.streams.key("pilot"), 0, runs)
        return varied.cascades(worlds, self._seeds).reached / runs

    def _table(self, probability: float) -> Arrivals:
        forward = self._session.simulator.engine.forward
        return forward.with_chances(np.full(len(self._session.network.heads), probability))
