"""Model the adoptions that no arc causes.

The background hazard of person v in cascade c, at an age of t steps, is

    b = rate(t) · g_c · w_v,

where the rate is piecewise constant, and g and w are gamma random effects of mean 1. Sums over all
who did not adopt are computed as the sum over everyone less that over the adopters, so the work
grows with the adoptions and not with people times cascades.
"""

import numpy as np
from scipy.special import gammaincinv, gammaln, logsumexp

from ..network.background_law import BackgroundLaw
from .log import Log
from .shrinkage import RandomEffect

# The edges of the age bins within which the rate is constant. Bins widen, as interest fades.
_EDGES = np.unique(np.round(1.5 ** np.arange(72))).astype(np.int64) - 1
_BIN_PRIOR = 0.5  # pseudo-events that shrink a bin's rate toward that of the bin before it
# The quantiles at which a cascade's effect is integrated out; more are more exact, and slower.
_QUANTILES = (np.arange(48) + 0.5) / 48
_POSTERIOR_ITERATIONS = 8  # to locate the posterior of that effect, which need only be rough


class Background:
    """The background's rates by age, and its random effects for people and cascades."""

    def __init__(self, log: Log, size: int):
        self.size = size
        self.person = RandomEffect.neutral(size)
        self.cascade = RandomEffect.neutral(log.cascades)
        self.rates = np.ones(len(_EDGES))
        self._update_rates(log, 0.5 * (log.age > 0))

    def hazards(self, log: Log) -> np.ndarray:
        """Return the background hazard in each adoption's own step, at a cascade effect of 1."""
        return self.rates[_bin(log.age)] * self.person.values[log.node] * (log.age > 0)

    def exposure(self, log: Log) -> np.ndarray:
        """Return each cascade's cumulative hazard over all people, at a cascade effect of 1.

        A person is at risk until they adopt or observation ends.
        """
        whole, after_adoption = self._cumulative_by_age(log)
        not_at_risk = np.bincount(log.cascade, self.person.values[log.node] * after_adoption)
        return np.maximum(self.person.values.sum() * whole - not_at_risk, 0)

    def by_person(self, log: Log, factors: np.ndarray) -> np.ndarray:
        """Return each person's cumulative hazard at a person effect of 1.

        `factors` holds the effect of each cascade.
        """
        whole, after_adoption = self._cumulative_by_age(log)
        not_at_risk = np.bincount(log.node, factors[log.cascade] * after_adoption, self.size)
        return np.maximum((factors * whole).sum() - not_at_risk, 0)

    def update(self, log: Log, events: np.ndarray, variance: np.ndarray | None) -> None:
        """Run the M-step: update the rates, then the cascade effects, then the person effects.

        `events` is each adoption's expected number of background events. If their `variance` is
        given, the amount of shrinkage is estimated again too.
        """
        self._update_rates(log, events)
        for effect, units in ((self.cascade, log.cascade), (self.person, log.node)):
            count = len(effect.values)
            if effect is self.cascade:
                expected = self.exposure(log)
            else:
                expected = self.by_person(log, self.cascade.values)
            unit_variance = None if variance is None else np.bincount(units, variance, count)
            effect.update(np.bincount(units, events, count), expected, unit_variance)

    def log_likelihood(self, log: Log, arc_hazard: np.ndarray) -> float:
        """Return the terms of the log-likelihood that involve the background, for new cascades.

        With H_i the `arc_hazard` of adoption i, b_i its background hazard and B_c the background
        hazard that cascade c survived, both at a cascade effect of 1, this is

            Σ_c log ∫ exp(-g B_c) Π_{i in c} (1 - exp(-g b_i - H_i)) Gamma(g; k, k) dg.

        The integral is taken by importance sampling at fixed quantiles.
        """
        later = log.age > 0
        hazards = self.hazards(log)[later]
        cascade = log.cascade[later]
        arc_hazard = arc_hazard[later]
        survived = np.maximum(self.exposure(log) - np.bincount(cascade, hazards, log.cascades), 0)
        k = self.cascade.prior_shape
        factors = np.ones(log.cascades)
        for _ in range(_POSTERIOR_ITERATIONS):
            own = hazards * factors[cascade]
            shape = k + np.bincount(cascade, own / (own + arc_hazard), log.cascades)
            factors = shape / (k + survived)
        # The proposal is a gamma with the posterior's mean and twice its variance.
        shape = shape / 2
        rate = (k + survived) / 2
        terms = []
        for quantile in _QUANTILES:
            x = np.maximum(gammaincinv(shape, quantile) / rate, 1e-100)
            adopted = np.log(-np.expm1(-hazards * x[cascade] - arc_hazard))
            fit = np.bincount(cascade, adopted, log.cascades) - x * survived
            terms.append(fit + _gamma_log_density(x, k, k) - _gamma_log_density(x, shape, rate))
        return float((logsumexp(terms, axis=0) - np.log(len(_QUANTILES))).sum())

    def law(self, log: Log) -> BackgroundLaw:
        """Return the distribution of a new cascade's background. `log` gives its usual span."""
        return BackgroundLaw(
            _EDGES.astype(float),
            self._cumulative_rates(),
            self.person.values.copy(),
            float(self.cascade.prior_shape),
            float(np.median(log.follow_up)),
        )

    def _cumulative_rates(self) -> np.ndarray:
        """Return the cumulative rate at each bin edge."""
        return np.append(0, np.cumsum(self.rates[:-1] * np.diff(_EDGES)))

    def _cumulative_by_age(self, log: Log) -> tuple[np.ndarray, np.ndarray]:
        """Return the cumulative rate over each cascade's follow-up, and after each adoption."""
        before = self._cumulative_rates()
        whole, own = (
            before[_bin(age)] + self.rates[_bin(age)] * (age - _EDGES[_bin(age)])
            for age in (log.follow_up, log.age)
        )
        return whole, whole[log.cascade] - own

    def _update_rates(self, log: Log, events: np.ndarray) -> None:
        """Set each bin's rate to its events over its exposure, shrunk toward the previous bin."""
        weights = self.cascade.values[log.cascade] * self.person.values[log.node]
        everyone = self.cascade.values * self.person.values.sum()
        non_adopters = np.maximum(everyone - np.bincount(log.cascade, weights), 0)
        exposure = _steps_by_bin(log.follow_up, non_adopters) + _steps_by_bin(log.age, weights)
        seen = np.bincount(_bin(log.age), events, len(_EDGES))
        rate = (seen.sum() + _BIN_PRIOR) / (exposure.sum() + 1)
        for i in range(len(_EDGES)):
            borrowed = _BIN_PRIOR / rate
            rate = self.rates[i] = (seen[i] + _BIN_PRIOR) / (exposure[i] + borrowed)


def _bin(age: np.ndarray) -> np.ndarray:
    """Return the bin of each age. Bin i holds the ages above edge i, up to and with edge i + 1."""
    return np.maximum(np.searchsorted(_EDGES, age) - 1, 0)


def _steps_by_bin(ages: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the weighted number of steps spent in each bin on the way to these ages."""
    bins = _bin(ages)
    ending = np.bincount(bins, weights, len(_EDGES))
    passing = np.cumsum(ending[::-1])[::-1] - ending
    partly = np.bincount(bins, weights * (ages - _EDGES[bins]), len(_EDGES))
    return passing * np.diff(_EDGES, append=_EDGES[-1]) + partly


def _gamma_log_density(
    x: np.ndarray, shape: np.ndarray | float, rate: np.ndarray | float
) -> np.ndarray:
    """Return the log density of the gamma distribution at x."""
    return shape * np.log(rate) - gammaln(shape) + (shape - 1) * np.log(x) - rate * x
