"""The likelihood of a pilot's final outcomes, with a background rate for each group.

Person v of group g adopts with chance 1 - (1 - b_g)(1 - q_v), where q_v is the chance that the
seeds reach v. Each b_g is profiled out. Past one step the outcomes are dependent, so the product of
these chances is a composite likelihood, whose ratio must be divided by a design effect: the
variance of the score over the variance that independent outcomes would give it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_BISECTIONS = 30  # give a background rate to nine decimals
_TINY = 1e-9  # keeps chances off 0 and 1, where their logarithms are infinite
# Over its standard error, the bias that free rates give grows as the root of the number of groups
# over their mean size. Above this ratio the rates are pooled.
_GROUPS_PER_MEMBER = 2
_RATES = np.sin(np.linspace(0, np.pi / 2, 30)) ** 2  # equally far apart in standard errors
_EM_ROUNDS = 200


@dataclass(frozen=True)
class Profile:
    """The outcomes at one probability, with the background rates that make them likeliest.

    Every array is by person whose outcome is known.
    """

    adopted: np.ndarray
    group: np.ndarray  # numbered from 0, without gaps
    reach: np.ndarray  # the chance of being reached from the seeds

    @cached_property
    def background(self) -> np.ndarray:
        """The rate of each person's group. The log-likelihood is concave in it."""
        refusals = np.bincount(self.group, ~self.adopted)
        group = self.group[self.adopted]
        reach = self.reach[self.adopted]
        rates = np.full(len(refusals), 0.5)
        for halving in range(2, _BISECTIONS + 2):
            gains = (1 - reach) / (reach + rates[group] * (1 - reach))
            slopes = np.bincount(group, gains, len(rates)) - refusals / (1 - rates)
            rates += np.sign(slopes) / 2**halving
        return rates[self.group]

    @cached_property
    def chance(self) -> np.ndarray:
        """Each person's chance of adopting, for either reason."""
        return self._chance_at(self.background)

    @property
    def log_likelihood(self) -> float:
        """The logarithm of the product of the chances of the outcomes."""
        return float(np.log(np.where(self.adopted, self.chance, 1 - self.chance)).sum())

    @property
    def caused(self) -> np.ndarray:
        """Each person's chance of adopting through the seeds, and not otherwise."""
        return (1 - self.background) * self.reach

    @cached_property
    def variance(self) -> np.ndarray:
        """The variance of each person's outcome."""
        return self.chance * (1 - self.chance)

    def score_weights(self, slope: np.ndarray) -> np.ndarray:
        """Return the weights w of the efficient score, which is the sum of w (adopted - chance).

        `slope` is the derivative of `reach` in the probability. What a change of the background
        rates could also explain is projected out.
        """
        own = (1 - self.background) * slope
        shared = 1 - self.reach
        overlap = np.bincount(self.group, own * shared / self.variance)
        norm = np.bincount(self.group, shared**2 / self.variance)
        return (own - (overlap / np.maximum(norm, _TINY))[self.group] * shared) / self.variance

    def design_effect(self, weights: np.ndarray, cascade_variance: float) -> float:
        """Return the design effect that the cascade gives to the score with these weights.

        `cascade_variance` is the variance between runs of the sum of w (1 - b) over those reached.
        """
        of_background = weights**2 @ ((1 - self.reach) * self.background * (1 - self.background))
        return float((cascade_variance + of_background) / self._information(weights))

    def design_effect_of_groups(self, weights: np.ndarray) -> float:
        """Return the design effect that the scatter of the groups' own scores shows."""
        scores = np.bincount(self.group, weights * (self.adopted - self.chance))
        return float(len(scores) * scores.var(ddof=1) / self._information(weights))

    def _chance_at(self, background: np.ndarray | float) -> np.ndarray:
        """Return each person's chance of adopting, at this background rate."""
        return np.clip(1 - (1 - background) * (1 - self.reach), _TINY, 1 - _TINY)

    def _information(self, weights: np.ndarray) -> float:
        return max(float(weights**2 @ self.variance), _TINY)


class PooledProfile(Profile):
    """The outcomes at one probability, with the groups' rates drawn from a fitted distribution.

    A free rate for each of many small groups biases the probability towards 0, however many groups
    there are (the incidental parameter problem). The distribution is on a grid, fitted by EM.
    """

    @cached_property
    def background(self) -> np.ndarray:
        """The posterior mean of the rate of each person's group."""
        joint, _ = self._mixture
        return (joint @ _RATES / joint.sum(axis=1))[self.group]

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood with each group's rate integrated out."""
        return self._mixture[1]

    @cached_property
    def _mixture(self) -> tuple[np.ndarray, float]:
        """The unnormalised posterior by group and rate, and the log-likelihood."""
        by_rate = []
        for rate in _RATES:
            chance = self._chance_at(rate)
            logs = np.log(np.where(self.adopted, chance, 1 - chance))
            by_rate.append(np.bincount(self.group, logs))
        peaks = np.max(by_rate, axis=0)
        fits = np.exp(np.array(by_rate) - peaks).T
        shares = np.full(len(_RATES), 1 / len(_RATES))
        for _ in range(_EM_ROUNDS):
            shares *= (1 / (fits @ shares)) @ fits / len(fits)
        return fits * shares, float(np.log(fits @ shares).sum() + peaks.sum())


def needs_pooling(group: np.ndarray) -> bool:
    """Return whether the groups are too many, for their size, to have a free rate each."""
    groups = group.max() + 1
    return bool(groups > _GROUPS_PER_MEMBER * len(group) / groups)
