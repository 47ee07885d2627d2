"""Model the adoptions that no arc causes.

The background hazard of person v in cascade c, at an age of t steps, is

    b = rate(t) · g_c · w_v · s_cv,

where the rate is piecewise constant, g and w are gamma random effects of mean 1, and s is the
factor of `sites.py` for the cascade and the person's site. Sums over all who did not adopt are
computed as the sum over everyone less that over the adopters, so the work grows with the adoptions
and not with people times cascades.
"""

import numpy as np
from scipy.special import gammaincinv, gammaln, logsumexp

from ..network.background_law import BackgroundLaw
from .log import Log
from .shrinkage import RandomEffect
from .sites import SiteFactors

# The edges of the age bins within which the rate is constant. Bins widen, as interest fades.
_EDGES = np.unique(np.round(1.5 ** np.arange(72))).astype(np.int64) - 1
_BIN_PRIOR = 0.5  # pseudo-events that shrink a bin's rate toward that of the bin before it
# The quantiles at which a cascade's effect is integrated out; more are more exact, and slower.
_QUANTILES = (np.arange(48) + 0.5) / 48
_POSTERIOR_ITERATIONS = 8  # to locate the posterior of that effect, which need only be rough
_TAIL = 1e-6  # with sites, the prior mass at each end that the grid of cascade effects leaves out


class Background:
    """The background's rates by age, and its random effects for people, cascades and sites."""

    def __init__(self, log: Log, size: int):
        self.size = size
        self.person = RandomEffect.neutral(size)
        self.cascade = RandomEffect.neutral(log.cascades)
        self.sites = SiteFactors(log, size)
        self.rates = np.ones(len(_EDGES))
        events = 0.5 * (log.age > 0)
        self._update_rates(log, events)
        self._update_sites(log, events, None)

    def restart(self, log: Log) -> None:
        """Move to the cascades of another log, and keep the priors of their effects."""
        self.cascade = self.cascade.for_units(log.cascades)
        self.sites.restart(log)

    def hazards(self, log: Log, factors: np.ndarray | None = None) -> np.ndarray:
        """Return the background hazard in each adoption's own step.

        `factors` holds g · s by cascade and site, and is 1 by default.
        """
        hazards = self.rates[_bin(log.age)] * self.person.values[log.node] * (log.age > 0)
        return hazards if factors is None else hazards * factors.ravel()[self.sites.cells(log)]

    def exposure(self, log: Log) -> np.ndarray:
        """Return the cumulative hazard by cascade and site, where g · s is 1.

        A person is at risk until they adopt or observation ends.
        """
        whole, after_adoption = self._cumulative_by_age(log)
        not_at_risk = self.sites.by_cell(log, self.person.values[log.node] * after_adoption)
        return np.maximum(np.outer(whole, self.sites.totals(self.person.values)) - not_at_risk, 0)

    def by_person(self, log: Log, factors: np.ndarray) -> np.ndarray:
        """Return each person's cumulative hazard at a person effect of 1.

        `factors` holds g · s by cascade and site.
        """
        whole, after_adoption = self._cumulative_by_age(log)
        own = factors.ravel()[self.sites.cells(log)]
        not_at_risk = np.bincount(log.node, own * after_adoption, self.size)
        by_site = (factors * whole[:, None]).sum(axis=0)
        return np.maximum(by_site[self.sites.of_node] - not_at_risk, 0)

    def update(self, log: Log, events: np.ndarray, variance: np.ndarray | None) -> None:
        """Run the M-step: update the rates, then the effects of sites, cascades and people.

        `events` is each adoption's expected number of background events. If their `variance` is
        given, the amount of shrinkage is estimated again too.
        """
        self._update_rates(log, events)
        self._update_sites(log, events, variance)
        for effect, units in ((self.cascade, log.cascade), (self.person, log.node)):
            count = len(effect.values)
            if effect is self.cascade:
                expected = (self.exposure(log) * self.sites.values).sum(axis=1)
            else:
                expected = self.by_person(log, self.cascade.values[:, None] * self.sites.values)
            unit_variance = None if variance is None else np.bincount(units, variance, count)
            effect.update(np.bincount(units, events, count), expected, unit_variance)

    def log_likelihood(self, log: Log, arc_hazard: np.ndarray) -> float:
        """Return the terms of the log-likelihood that involve the background, for new cascades.

        With H_i the `arc_hazard` of adoption i, b_i its background hazard and B_c the background
        hazard that cascade c survived, both at a cascade effect of 1, this is

            Σ_c log ∫ exp(-g B_c) Π_{i in c} (1 - exp(-g b_i - H_i)) Gamma(g; k, k) dg.

        With sites, each site's factor is integrated out in that way at g = 1. Its likelihood at
        other g is taken as that of its expected background events, which is negative binomial.
        """
        means, shapes = self.sites.prior(log)
        hazards = self.hazards(log, means)
        survived = np.maximum(self.exposure(log) * means - self.sites.by_cell(log, hazards), 0)
        later = log.age > 0
        adoptions = hazards[later], arc_hazard[later]
        k = self.cascade.prior_shape
        if self.sites.count == 1:
            return float(_integrate(log.cascade[later], *adoptions, survived[:, 0], k)[0].sum())
        cells, units = np.unique(self.sites.cells(log)[later], return_inverse=True)
        at_one = -shapes * np.log1p(survived / shapes)  # exact for a cell with no adoption
        events = np.zeros_like(at_one)
        at_one.flat[cells], events.flat[cells] = _integrate(
            units, *adoptions, survived.flat[cells], shapes.flat[cells]
        )
        ends = np.maximum(gammaincinv(k, [_TAIL, 1 - _TAIL]) / k, _TAIL)
        grid = np.geomspace(ends[0], ends[1], len(_QUANTILES))
        prior = k * (np.log(grid) - grid)
        terms = []
        for g, mass in zip(grid, prior - logsumexp(prior), strict=True):
            ratio = (shapes + g * survived) / (shapes + survived)
            terms.append(
                mass + (events * np.log(g) - (shapes + events) * np.log(ratio)).sum(axis=1)
            )
        return float(at_one.sum() + logsumexp(terms, axis=0).sum())

    def law(self, log: Log) -> BackgroundLaw:
        """Return the distribution of a new cascade's background. `log` gives its usual span.

        Where the cascade will start is not known, so all sites share the log's pooled prior.
        """
        mean, shape = self.sites.pooled_prior(log)
        return BackgroundLaw(
            _EDGES.astype(float),
            self._cumulative_rates() * mean,
            self.person.values.copy(),
            float(self.cascade.prior_shape),
            float(np.median(log.follow_up)),
            log.sites,
            shape,
        )

    def draw(
        self, log: Log, cascades: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, ...]:
        """Simulate background events, and return the run, node and age of each.

        There is one run for each of these cascades of the log. It has new random effects, and
        keeps the cascade's follow-up and the sites of its first adopters.
        """
        factors = None
        if self.sites.count > 1:
            levels, shapes = (each[cascades] for each in self.sites.prior(log))
            factors = rng.gamma(shapes, levels / shapes) / self.sites.pooled_prior(log)[0]
        return self.law(log).draw(log.follow_up[cascades], rng, site_factors=factors)

    def _update_sites(self, log: Log, events: np.ndarray, variance: np.ndarray | None) -> None:
        """Update the factors by cascade and site, if there are several sites."""
        if self.sites.count > 1:
            expected = self.cascade.values[:, None] * self.exposure(log)
            self.sites.update(log, events, expected, variance)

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
        factors = self.cascade.values[:, None] * self.sites.values
        weights = factors.ravel()[self.sites.cells(log)] * self.person.values[log.node]
        everyone = (factors * self.sites.totals(self.person.values)).sum(axis=1)
        non_adopters = np.maximum(everyone - np.bincount(log.cascade, weights), 0)
        exposure = _steps_by_bin(log.follow_up, non_adopters) + _steps_by_bin(log.age, weights)
        seen = np.bincount(_bin(log.age), events, len(_EDGES))
        rate = (seen.sum() + _BIN_PRIOR) / (exposure.sum() + 1)
        for i in range(len(_EDGES)):
            borrowed = _BIN_PRIOR / rate
            rate = self.rates[i] = (seen[i] + _BIN_PRIOR) / (exposure[i] + borrowed)


def _integrate(
    units: np.ndarray,
    hazards: np.ndarray,
    arc_hazard: np.ndarray,
    survived: np.ndarray,
    k: np.ndarray | float,
) -> tuple[np.ndarray, np.ndarray]:
    """Integrate out each unit's Gamma(k, k) effect, by importance sampling at fixed quantiles.

    The first three arguments are by adoption, and `survived` is the background hazard that each
    unit survived. Return each unit's log-likelihood, and its expected background events.
    """
    count = len(survived)
    factors = np.ones(count)
    for _ in range(_POSTERIOR_ITERATIONS):
        own = hazards * factors[units]
        events = np.bincount(units, own / (own + arc_hazard), count)
        factors = (k + events) / (k + survived)
    # The proposal is a gamma with the posterior's mean and twice its variance.
    shape = (k + events) / 2
    rate = (k + survived) / 2
    terms = []
    for quantile in _QUANTILES:
        x = np.maximum(gammaincinv(shape, quantile) / rate, 1e-100)
        adopted = np.log(-np.expm1(-hazards * x[units] - arc_hazard))
        fit = np.bincount(units, adopted, count) - x * survived
        terms.append(fit + _gamma_log_density(x, k, k) - _gamma_log_density(x, shape, rate))
    return logsumexp(terms, axis=0) - np.log(len(_QUANTILES)), events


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
