"""Appeal: each cascade multiplies the hazard of every arc by a lognormal factor of its own.

Its mean may drift with the cascade's start. Both are fitted by marginal likelihood.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

GRID = np.linspace(-5, 3.5, 69)  # the logarithms of appeal at which a likelihood is worked out
FEWEST_CASCADES = 20  # from fewer, σ cannot be told, and that of public logs is assumed
USUAL_SIGMA = 0.5
_USUAL_EXCESS = 0.3  # the scale of a prior on how far σ passes that
_LEAST_SIGMA, _MOST_SIGMA = 0.07, 1.5  # the grid shows nothing finer, or wider
_KNOTS = (1, 2, 3, 5)  # of the line along which the mean drifts
_CASCADES_A_KNOT = 30
_PERIODS = 24
_NEGLIGIBLE = 1e-200  # added to each likelihood, so that none is 0
_WORTH_A_PARAMETER = 3.0  # in log-likelihood; chance gives as much one time in seventy


@dataclass(frozen=True)
class Appeal:
    sigma: float
    level: float  # the mean appeal at the end of the log
    doubt: float  # of the level's logarithm: its standard error, and any appeal too fine to show
    drift: float  # the level over that at the start
    means: np.ndarray  # by cascade, of the posterior, with the level as 1
    shapes: np.ndarray  # by cascade: that of a gamma as wide as the posterior
    trend: np.ndarray  # by cascade: the mean appeal when it began, with the level as 1

    @classmethod
    def even(cls, cascades: int, doubt: float = 0.0) -> "Appeal":
        return cls(
            0.0, 1.0, doubt, 1.0, np.ones(cascades), np.full(cascades, np.inf), np.ones(cascades)
        )

    @property
    def matters(self) -> bool:
        return self.sigma > 0 or self.drift != 1


def fit_appeal(likelihoods: np.ndarray, starts: np.ndarray, weights: np.ndarray) -> Appeal:
    """`likelihoods` are logarithms, by cascade and then along `GRID`."""
    count, cascades = len(starts), _Cascades(likelihoods, starts, weights)
    if count < FEWEST_CASCADES:
        return _Prior(cascades, np.ones((len(cascades.times), 1)), USUAL_SIGMA).appeal()
    lines = [cascades.line(knots) for knots in _KNOTS if knots <= max(count / _CASCADES_A_KNOT, 1)]
    priors = [_Prior(cascades, line, None) for line in lines if line is not None]
    best = max(priors, key=lambda prior: prior.merit)
    even = _Prior(cascades, best.line, _LEAST_SIGMA)
    if best.fit - even.fit > _WORTH_A_PARAMETER:
        return best.appeal()
    # Appeal that does not show for sure may still be there.
    found = even.appeal()
    return replace(found, doubt=float(np.hypot(found.doubt, min(best.appeal().sigma, USUAL_SIGMA))))


class _Cascades:
    """In periods by their start, within which they share a prior."""

    def __init__(self, likelihoods: np.ndarray, starts: np.ndarray, weights: np.ndarray):
        edges = np.quantile(starts, np.linspace(0, 1, _PERIODS + 1)[1:-1])
        self.period = np.unique(np.searchsorted(edges, starts), return_inverse=True)[1]
        self.times = np.bincount(self.period, starts) / np.bincount(self.period)
        self.starts, self.weights = starts, weights
        scaled = np.exp(likelihoods - likelihoods.max(axis=1, keepdims=True)) + _NEGLIGIBLE
        self._rows = [np.flatnonzero(self.period == each) for each in range(len(self.times))]
        self._blocks = [scaled[rows] for rows in self._rows]

    def line(self, count: int) -> np.ndarray | None:
        """By period, the share of each knot in its mean. None if too few starts differ."""
        knots = np.quantile(self.starts, np.linspace(0, 1, count))
        if min(len(np.unique(knots)), len(self.times)) < count:
            return None
        return np.column_stack([np.interp(self.times, knots, unit) for unit in np.eye(count)])

    def integrals(self, functions: np.ndarray) -> np.ndarray:
        """Of each cascade's likelihood times its period's functions, which run along `GRID`."""
        found = np.empty((len(functions), len(self.period)))
        for period, (rows, block) in enumerate(zip(self._rows, self._blocks, strict=True)):
            found[:, rows] = np.einsum("fg,cg->fc", functions[:, period], block)
        return found


class _Prior:
    """The likeliest means at the knots, and σ unless that is given."""

    def __init__(self, cascades: _Cascades, line: np.ndarray, sigma: float | None):
        import scipy.optimize  # slow to import, and only learning needs it

        self.cascades, self.line, self.weights = cascades, line, cascades.weights
        knots = line.shape[1]
        widths = np.log([_LEAST_SIGMA, _MOST_SIGMA] if sigma is None else [sigma, sigma])
        bounds = [(GRID[0] / 2, GRID[-1] / 2)] * knots + [tuple(widths)]
        first = np.append(np.zeros(knots), np.log(sigma or USUAL_SIGMA))
        found = scipy.optimize.minimize(
            self._loss, first, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-7}
        )
        self.values, self.fit, self.is_free = found.x, -float(found.fun), sigma is None
        self.merit = self.fit - _WORTH_A_PARAMETER * knots

    def _density(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By period and along `GRID`: the prior, and the distance from its mean in σ."""
        z = (GRID - (self.line @ values[:-1])[:, None]) / np.exp(values[-1])
        return softmax(-(z**2) / 2, axis=1), z

    def _marginal(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By cascade: the logarithm of its likelihood, and the gradient of that."""
        prior, z = self._density(values)
        pulls = [prior * (x - (prior * x).sum(axis=1, keepdims=True)) for x in (z, z * z)]
        whole, by_mean, by_width = self.cascades.integrals(np.array([prior, *pulls]))
        by_knot = self.line[self.cascades.period].T * by_mean / np.exp(values[-1])
        return np.log(whole), (np.vstack([by_knot, by_width]) / whole).T

    def _loss(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        marginal, gradients = self._marginal(values)
        sigma, slope = np.exp(values[-1]), -self.weights @ gradients
        excess = max(sigma - USUAL_SIGMA, 0) / _USUAL_EXCESS
        slope[-1] += excess * sigma / _USUAL_EXCESS
        return excess**2 / 2 - float(self.weights @ marginal), slope

    def appeal(self) -> Appeal:
        sigma, knots = float(np.exp(self.values[-1])), self.values[:-1]
        level, prior = float(np.exp(knots[-1] + sigma**2 / 2)), self._density(self.values)[0]
        whole, *sums = self.cascades.integrals(
            np.array([prior * np.exp(k * GRID) for k in range(3)])
        )
        means, squares = sums / whole
        doubt = self._doubt(self._marginal(self.values)[1], sigma)
        return Appeal(
            sigma=sigma if sigma > 1.01 * _LEAST_SIGMA else 0.0,
            level=level,
            doubt=float(np.hypot(doubt, _LEAST_SIGMA)),
            drift=float(np.exp(knots[-1] - knots[0])),
            means=means / level,
            shapes=means**2 / np.maximum(squares - means**2, 1e-9),
            trend=np.exp(self.line @ knots - knots[-1])[self.cascades.period],
        )

    def _doubt(self, gradients: np.ndarray, sigma: float) -> float:
        """From the information in the cascades' gradients; where that is nothing, it is 1."""
        count = len(gradients)
        if count < FEWEST_CASCADES:
            return float(np.sqrt((sigma**2 + USUAL_SIGMA**2) / count))
        free = gradients[:, : None if self.is_free else -1]
        information = (free.T * self.weights) @ free + np.eye(free.shape[1])
        slope = np.zeros(gradients.shape[1])
        slope[-2:] = 1, sigma**2
        slope = slope[: free.shape[1]]
        return float(np.sqrt(slope @ np.linalg.solve(information, slope)))
