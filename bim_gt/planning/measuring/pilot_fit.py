"""The probability that makes a pilot's outcomes likeliest, and its profile likelihood interval."""

from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ...learning.pilot import Profile
from .exposure import KNOTS, MAX_PROBABILITY, Exposure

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

    def at(self, probability: float) -> Profile:
        """Return the outcomes' profile at a probability."""
        return Profile(self.adopted, self.group, self.exposure.reach(probability))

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
        from scipy.optimize import brentq

        peak = self.best.log_likelihood
        effects = [max(self._design_effect(p), self._least_design_effect) for p in KNOTS]

        def excess(p: float) -> float:
            ratio = 2 * (peak - self.at(p).log_likelihood)
            return ratio - CRITICAL_Z**2 * float(np.interp(p, KNOTS, effects))

        accepted = KNOTS[2 * (peak - self._scores) <= CRITICAL_Z**2 * np.array(effects)]
        low = min([self.probability, *accepted])
        high = max([self.probability, *accepted])
        if low > 0:
            low = brentq(excess, KNOTS[low > KNOTS][-1], low, xtol=_TOLERANCE)
        if high >= MAX_PROBABILITY:
            return float(low), 1.0
        return float(low), float(brentq(excess, high, KNOTS[high < KNOTS][0], xtol=_TOLERANCE))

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
