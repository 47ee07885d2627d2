"""Fit appeal: the lognormal random effect by which a cascade multiplies every arc's hazard.

For cascade c, which starts at step t(c),

    log a_c ~ Normal(μ(t(c)), σ²),

where μ is piecewise linear, so that mean appeal may drift along the log. The values of μ at its
knots, and σ, maximise the marginal likelihood Σ_c log ∫ L_c(a) p(a) da. The integral is a sum over
`LOG_APPEAL_GRID`, and a penalty for each parameter decides the number of knots.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

LOG_APPEAL_GRID = np.linspace(
    -5, 3.5, 69
)  # The values of log appeal at which likelihoods are evaluated.
FEWEST_CASCADES = 20  # with fewer, σ cannot be estimated, and `DEFAULT_SIGMA` is assumed
DEFAULT_SIGMA = 0.5  # typical of public logs
_EXCESS_SCALE = 0.3  # the scale of a half-normal penalty on the excess of σ over its default
_MIN_SIGMA = 0.07  # the grid cannot resolve a narrower distribution
_MAX_SIGMA = 1.5  # the grid cannot hold a wider distribution
_KNOTS = (1, 2, 3, 5)  # the numbers of knots that are tried for μ; one knot means no drift
_CASCADES_PER_KNOT = 30  # the fewest cascades for each knot, so that μ does not follow noise
_PERIODS = 24  # groups of cascades that share a prior; more are finer in time, and slower
_NEGLIGIBLE = 1e-200  # added to each likelihood, so that none is 0
# The log-likelihood that a further parameter must add. Chance adds as much once in seventy times.
_PARAMETER_PENALTY = 3.0


@dataclass(frozen=True)
class Appeal:
    """The fitted distribution of appeal, and each cascade's posterior.

    `means` and `trend` are relative to `level`.
    """

    sigma: float  # the standard deviation of log appeal between cascades
    level: float  # the mean appeal at the end of the log
    # The standard error of log `level`, widened by any variation in appeal too small to detect.
    level_error: float
    drift: float  # the mean appeal at the end of the log over that at its start
    means: np.ndarray  # by cascade: the posterior mean
    shapes: np.ndarray  # by cascade: the shape of a gamma with the posterior's mean and variance
    trend: np.ndarray  # by cascade: the prior mean when it began

    @classmethod
    def neutral(cls, cascades: int, level_error: float = 0.0) -> "Appeal":
        """Return the appeal of a log in which every cascade has an appeal of exactly 1."""
        return cls(
            sigma=0.0,
            level=1.0,
            level_error=level_error,
            drift=1.0,
            means=np.ones(cascades),
            shapes=np.full(cascades, np.inf),
            trend=np.ones(cascades),
        )

    @property
    def varies(self) -> bool:
        """Whether appeal differs between cascades or drifts over time."""
        return self.sigma > 0 or self.drift != 1


def fit_appeal(likelihoods: np.ndarray, starts: np.ndarray, weights: np.ndarray) -> Appeal:
    """Fit the distribution of appeal, with no drift or variation unless the data support it.

    `likelihoods[c, g]` is the log-likelihood of cascade c at `LOG_APPEAL_GRID[g]`. `starts` holds
    each cascade's first step, and `weights` its weight in the marginal likelihood.
    """
    count = len(starts)
    cascades = _Cascades(likelihoods, starts, weights)
    if count < FEWEST_CASCADES:
        return _FittedPrior(cascades, np.ones((len(cascades.times), 1)), DEFAULT_SIGMA).appeal()
    bases = [
        cascades.basis(knots) for knots in _KNOTS if knots <= max(count / _CASCADES_PER_KNOT, 1)
    ]
    priors = [_FittedPrior(cascades, basis, None) for basis in bases if basis is not None]
    best = max(priors, key=lambda prior: prior.penalised_fit)
    constant = _FittedPrior(cascades, best.basis, _MIN_SIGMA)
    if best.fit - constant.fit > _PARAMETER_PENALTY:
        return best.appeal()
    # Variation that is not significant may still be there, so it widens the uncertainty.
    found = constant.appeal()
    return replace(
        found,
        level_error=float(np.hypot(found.level_error, min(best.appeal().sigma, DEFAULT_SIGMA))),
    )


class _Cascades:
    """The cascades' likelihoods, grouped by start into periods that each share one prior."""

    def __init__(self, likelihoods: np.ndarray, starts: np.ndarray, weights: np.ndarray):
        edges = np.quantile(starts, np.linspace(0, 1, _PERIODS + 1)[1:-1])
        self.period = np.unique(np.searchsorted(edges, starts), return_inverse=True)[1]
        self.times = np.bincount(self.period, starts) / np.bincount(self.period)
        self.starts = starts
        self.weights = weights
        scaled = np.exp(likelihoods - likelihoods.max(axis=1, keepdims=True)) + _NEGLIGIBLE
        self._rows = [np.flatnonzero(self.period == each) for each in range(len(self.times))]
        self._blocks = [scaled[rows] for rows in self._rows]

    def basis(self, count: int) -> np.ndarray | None:
        """Return the linear-spline basis with `count` knots, as a matrix of periods by knots.

        The knots are quantiles of the starts. Return None if too few starts differ.
        """
        knots = np.quantile(self.starts, np.linspace(0, 1, count))
        if min(len(np.unique(knots)), len(self.times)) < count:
            return None
        return np.column_stack([np.interp(self.times, knots, unit) for unit in np.eye(count)])

    def integrals(self, functions: np.ndarray) -> np.ndarray:
        """Integrate each cascade's likelihood against functions of log appeal.

        `functions[f, period]` runs along the grid. The result is indexed by f and cascade.
        """
        found = np.empty((len(functions), len(self.period)))
        for period, (rows, block) in enumerate(zip(self._rows, self._blocks, strict=True)):
            found[:, rows] = np.einsum("fg,cg->fc", functions[:, period], block)
        return found


class _FittedPrior:
    """The prior on log appeal that maximises the marginal likelihood, for one spline basis.

    The parameters are μ at each knot, followed by log σ. A given `sigma` is held fixed.
    """

    def __init__(self, cascades: _Cascades, basis: np.ndarray, sigma: float | None):
        import scipy.optimize  # slow to import, and only learning needs it

        self.cascades = cascades
        self.basis = basis
        self.weights = cascades.weights
        knots = basis.shape[1]
        widths = np.log([_MIN_SIGMA, _MAX_SIGMA] if sigma is None else [sigma, sigma])
        bounds = [(LOG_APPEAL_GRID[0] / 2, LOG_APPEAL_GRID[-1] / 2)] * knots + [tuple(widths)]
        first = np.append(np.zeros(knots), np.log(sigma or DEFAULT_SIGMA))
        found = scipy.optimize.minimize(
            self._loss, first, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-7}
        )
        self.values = found.x
        self.fit = -float(found.fun)
        self.is_free = sigma is None
        self.penalised_fit = self.fit - _PARAMETER_PENALTY * knots

    def _density(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the prior mass and the z-score of each grid point, by period."""
        z = (LOG_APPEAL_GRID - (self.basis @ values[:-1])[:, None]) / np.exp(values[-1])
        return softmax(-(z**2) / 2, axis=1), z

    def _marginal(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each cascade's log marginal likelihood, and its gradient in the parameters."""
        prior, z = self._density(values)
        derivatives = [prior * (x - (prior * x).sum(axis=1, keepdims=True)) for x in (z, z * z)]
        marginal, by_mean, by_width = self.cascades.integrals(np.array([prior, *derivatives]))
        by_knot = self.basis[self.cascades.period].T * by_mean / np.exp(values[-1])
        return np.log(marginal), (np.vstack([by_knot, by_width]) / marginal).T

    def _loss(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the penalised negative log marginal likelihood, and its gradient."""
        marginal, gradients = self._marginal(values)
        sigma = np.exp(values[-1])
        slope = -self.weights @ gradients
        excess = max(sigma - DEFAULT_SIGMA, 0) / _EXCESS_SCALE
        slope[-1] += excess * sigma / _EXCESS_SCALE
        return excess**2 / 2 - float(self.weights @ marginal), slope

    def appeal(self) -> Appeal:
        """Summarise the fitted prior, and each cascade's posterior under it."""
        sigma = float(np.exp(self.values[-1]))
        knots = self.values[:-1]
        level = float(np.exp(knots[-1] + sigma**2 / 2))
        prior = self._density(self.values)[0]
        marginal, *sums = self.cascades.integrals(
            np.array([prior * np.exp(k * LOG_APPEAL_GRID) for k in range(3)])
        )
        means, squares = sums / marginal
        level_error = self._level_error(self._marginal(self.values)[1], sigma)
        return Appeal(
            sigma=sigma if sigma > 1.01 * _MIN_SIGMA else 0.0,
            level=level,
            level_error=float(np.hypot(level_error, _MIN_SIGMA)),
            drift=float(np.exp(knots[-1] - knots[0])),
            means=means / level,
            shapes=means**2 / np.maximum(squares - means**2, 1e-9),
            trend=np.exp(self.basis @ knots - knots[-1])[self.cascades.period],
        )

    def _level_error(self, gradients: np.ndarray, sigma: float) -> float:
        """Return the standard error of log level = μ(last knot) + σ²/2, by the delta method.

        The information matrix is the outer product of the cascades' gradients. The identity is
        added to it, so that the error stays near 1 where the data say nothing. With few cascades,
        the standard error of a plain mean is used instead.
        """
        count = len(gradients)
        if count < FEWEST_CASCADES:
            return float(np.sqrt((sigma**2 + DEFAULT_SIGMA**2) / count))
        free = gradients if self.is_free else gradients[:, :-1]
        information = (free.T * self.weights) @ free + np.eye(free.shape[1])
        slope = np.zeros(gradients.shape[1])
        slope[-2:] = 1, sigma**2
        slope = slope[: free.shape[1]]
        return float(np.sqrt(slope @ np.linalg.solve(information, slope)))
