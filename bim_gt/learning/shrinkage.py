"""Estimate rates as products of gamma random effects, with empirical-Bayes shrinkage toward 1.

A unit, such as a person, has an effect θ ~ Gamma(k, k), of mean 1. Its events are Poisson with mean
θ · expected, so its posterior is Gamma(k + events, k + expected). The prior shape k sets the amount
of shrinkage, and maximises the marginal likelihood, which is negative binomial.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from .log import Digraph

# The prior shapes that are tried, from very unequal effects to nearly equal ones.
_PRIOR_SHAPES = np.geomspace(0.1, 400, 19)
_DEFAULT_PRIOR_SHAPE = 2.0  # the prior shape before any is estimated
_SHAPE_PENALTY = 0.15  # the penalty on log(k / default)², which decides where the data say little
_MOST_UNITS = 20_000  # the most units on which k is estimated; more are more exact, and slower
_SLOPE_PRECISION = 4.0  # of the normal prior on the exponent of each degree
MAX_PROBABILITY = 0.999  # below 1, or a single failure would have a likelihood of 0
MIN_LEAVE_ONE_OUT = 0.05  # leaving out one event keeps at least this share of an effect


@dataclass
class RandomEffect:
    """A gamma random effect for each of some units, such as people or cascades."""

    values: np.ndarray  # by unit: the posterior mean
    posterior_shape: np.ndarray  # by unit: the prior shape plus the unit's events
    prior_shape: float = _DEFAULT_PRIOR_SHAPE

    @classmethod
    def neutral(cls, units: int) -> "RandomEffect":
        """Return effects that are all exactly 1."""
        return cls(np.ones(units), np.full(units, np.inf))

    def for_units(self, units: int) -> "RandomEffect":
        """Return effects of 1 for a new set of units, with the same prior."""
        return replace(self.neutral(units), prior_shape=self.prior_shape)

    def update(
        self,
        events: np.ndarray,
        expected: np.ndarray,
        variance: np.ndarray | None,
        shapes: np.ndarray = _PRIOR_SHAPES,
    ) -> None:
        """Set each unit's posterior from its events, and those expected at an effect of 1.

        The events are expectations from the E-step. If their `variance` is given, the prior shape
        is first chosen again from `shapes`.
        """
        if variance is not None:
            self.prior_shape = _best_prior_shape(events, expected, variance, shapes)
        self.posterior_shape = self.prior_shape + events
        self.values = self.posterior_shape / (self.prior_shape + expected)

    def leave_one_out(self, units: np.ndarray, own: np.ndarray) -> np.ndarray:
        """Return the factor by which these units' effects fall without an event of weight `own`.

        An event is attributed with its own contribution left out. Otherwise it would raise the
        effect that then explains it, and the fit would confirm itself.
        """
        return np.maximum(1 - own / self.posterior_shape[units], MIN_LEAVE_ONE_OUT)


def _best_prior_shape(
    events: np.ndarray, expected: np.ndarray, variance: np.ndarray, shapes: np.ndarray
) -> float:
    """Return the k in `shapes` with the highest penalised negative binomial likelihood.

    The arguments are by unit, as in `RandomEffect.update`. Of very many units only an evenly spaced
    sample is used, and its log-likelihood is scaled up to stand for them all.
    """
    units = np.flatnonzero(expected > 0)
    stride = len(units) // _MOST_UNITS + 1
    events, expected, variance = (x[units[::stride]] for x in (events, expected, variance))
    k = shapes[:, None]
    # The events are uncertain. To second order, that adds half their variance times the second
    # derivative of log Γ(k + events) to the expected log-likelihood. That derivative is the
    # trigamma function, taken here as the first two terms of its asymptotic series.
    trigamma = 1 / (k + events) + 0.5 / (k + events) ** 2
    log_likelihood = (  # without the terms that do not depend on k
        gammaln(k + events)
        - gammaln(k)
        + k * np.log(k)
        - (k + events) * np.log(k + expected)
        + variance * trigamma / 2
    )
    penalty = _SHAPE_PENALTY * np.log(shapes / _DEFAULT_PRIOR_SHAPE) ** 2
    return float(shapes[(stride * log_likelihood.sum(axis=1) - penalty).argmax()])


class ArcProbabilities:
    """The arcs' probabilities, as a log-linear regression on degrees times three random effects.

    For the arc e from u to v,

        p_e = exp(β₀ + β₁ log outdegree(u) + β₂ log indegree(v)) · sender_u · receiver_v · arc_e,

    with the logarithms centred. An arc's firings are treated as Poisson with mean trials · p_e.
    """

    def __init__(self, graph: Digraph, initial: float):
        self.graph = graph
        initial = min(initial, MAX_PROBABILITY)
        ends = graph.tails, graph.heads
        degrees = [np.log(np.bincount(end, minlength=1)[end]) for end in ends]
        centred = [degree - degree.sum() / max(len(degree), 1) for degree in degrees]
        self._features = np.stack([np.ones(len(graph.heads)), *centred])
        self._coefficients = np.array([np.log(initial), 0, 0])
        self.sender = RandomEffect.neutral(graph.size)
        self.receiver = RandomEffect.neutral(graph.size)
        self.arc = RandomEffect.neutral(len(graph.heads))
        self.values = np.full(len(graph.heads), initial)

    def update(self, fired: np.ndarray, trials: np.ndarray, variance: np.ndarray | None) -> None:
        """Run the M-step: take a Newton step in β, and update each random effect in turn.

        The arguments are by arc. If the `variance` of the firings is given, the amount of shrinkage
        is estimated again too.
        """
        tails = self.graph.tails
        heads = self.graph.heads
        size = self.graph.size
        prior = self._prior()
        # Integrating out an arc's own effect overdisperses its count. This quasi-likelihood weight
        # keeps an arc with many trials from dominating the estimates for its ends.
        weight = 1 / (1 + trials * prior / self.arc.prior_shape)
        events = weight * fired
        expected = weight * trials * prior
        ridge = np.array([1e-9, _SLOPE_PRECISION, _SLOPE_PRECISION])
        gradient = (
            np.einsum("ij,j->i", self._features, events - expected) - ridge * self._coefficients
        )
        information = np.einsum("ij,kj->ik", self._features * expected, self._features)
        curvature = information + np.diag(ridge)
        self._coefficients += np.clip(np.linalg.solve(curvature, gradient), -1, 1)
        for effect, end in ((self.sender, tails), (self.receiver, heads)):
            expected = weight * trials * self._prior() / effect.values[end]
            node_variance = None if variance is None else np.bincount(end, weight * variance, size)
            effect.update(
                np.bincount(end, events, size), np.bincount(end, expected, size), node_variance
            )
        prior = self._prior()
        self.arc.update(fired, trials * prior, variance)
        self.values = np.minimum(prior * self.arc.values, MAX_PROBABILITY)

    def scale(self, factor: float) -> None:
        """Multiply every arc's hazard by a factor."""
        self._coefficients[0] += np.log(factor)
        self.values = np.minimum(1 - (1 - self.values) ** factor, MAX_PROBABILITY)

    def leave_one_out(self, arcs: np.ndarray, own: np.ndarray) -> np.ndarray:
        """Return these arcs' probabilities, each with one firing of weight `own` left out."""
        sender = self.sender.leave_one_out(self.graph.tails[arcs], own)
        receiver = self.receiver.leave_one_out(self.graph.heads[arcs], own)
        return self.values[arcs] * sender * receiver * self.arc.leave_one_out(arcs, own)

    def _prior(self) -> np.ndarray:
        """Return each arc's probability without its own random effect."""
        level = np.exp(np.einsum("i,ij->j", self._coefficients, self._features))
        ends = self.sender.values[self.graph.tails] * self.receiver.values[self.graph.heads]
        return np.clip(level * ends, 1e-12, MAX_PROBABILITY)
