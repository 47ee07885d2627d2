"""The probability that makes a pilot's outcomes likeliest, and its profile likelihood interval."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from ...learning.pilot import PooledProfile, Profile, needs_pooling
from .exposure import KNOTS, Exposure

CRITICAL_Z = float(ndtri(0.975))  # of a 95% interval
_MIN_GROUPS = 10  # with fewer, the scatter between groups is too noisy to use
_TOLERANCE = 1e-6  # to which a probability is found
_TIE = 1e-4  # log-likelihoods that are closer than this differ only by rounding


class PilotFit:
    """The fit of one probability to outcomes. `adopted` and `group` are by person of `exposure`."""

    def __init__(self, exposure: Exposure, adopted: np.ndarray, group: np.ndarray):
        self.exposure = exposure
        self.adopted = adopted
        self.group = group
        self.is_pooled = needs_pooling(group)

    def at(self, probability: float) -> Profile:
        """Return the outcomes' profile at a probability."""
        kind = PooledProfile if self.is_pooled else Profile
        return kind(self.adopted, self.group, self.exposure.reach(probability))

    @cached_property
    def probability(self) -> float:
        """The estimate. Of probabilities that fit equally well, it is the lowest."""
        from scipy.optimize import minimize_scalar  # slow to import, and plans do not need it

        scores = self._scores
        best = int(np.argmax(scores > scores.max() - _TIE))
        bounds = KNOTS[max(best - 1, 0)], KNOTS[min(best + 1, len(KNOTS) - 1)]
        found = minimize_scalar(
            lambda p: -self.at(p).log_likelihood,
            bounds=bounds,
            method="bounded",
            options={"xatol": _TOLERANCE},
        )
        return float(found.x if -found.fun > scores[best] + _TIE else KNOTS[best])

    @cached_property
    def best(self) -> Profile:
        """The profile at the estimate."""
        return self.at(self.probability)

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The lowest and the highest probability that a likelihood ratio test accepts at 5%."""
        below = KNOTS[self.probability > KNOTS][::-1]
        above = KNOTS[self.probability < KNOTS]
        return self._end(below, 0.0), self._end(above, 1.0)

    def _end(self, knots: np.ndarray, limit: float) -> float:
        """Return where the test first rejects along these knots, or `limit` if it never does."""
        from scipy.optimize import brentq

        peak = self.best.log_likelihood
        effects: dict[float, float] = {}

        def excess(p: float) -> float:
            tried = sorted(effects)
            effect = np.interp(p, tried, [effects[each] for each in tried])
            return float(2 * (peak - self.at(p).log_likelihood) - CRITICAL_Z**2 * effect)

        for inner, outer in pairwise([self.probability, *knots]):
            for p in {inner, outer} - effects.keys():
                effects[p] = max(self._design_effect(p), self._least_design_effect)
            if excess(outer) > 0:
                return float(brentq(excess, inner, outer, xtol=_TOLERANCE))
        return limit

    @cached_property
    def _scores(self) -> np.ndarray:
        """The profile log-likelihood at each knot."""
        return np.array([self.at(p).log_likelihood for p in KNOTS])

    def _design_effect(self, probability: float) -> float:
        """Simulate the design effect of a cascade's dependent outcomes at this probability."""
        if self.exposure.is_exact or not probability:
            return 1.0
        profile = self.at(probability)
        weights = profile.score_weights(self.exposure.slope(probability))
        variance = self.exposure.variance(probability, weights * (1 - profile.background))
        return profile.design_effect(weights, variance)

    @cached_property
    def _least_design_effect(self) -> float:
        """1, or more if the groups disagree by more than independent outcomes would."""
        if self.group.max() + 1 < _MIN_GROUPS:
            return 1.0
        weights = self.best.score_weights(self.exposure.slope(self.probability))
        return max(1.0, self.best.design_effect_of_groups(weights))
