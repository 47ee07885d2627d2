"""Each sender's delay PMF, from few observations.

A sender is first matched to a mixture of smooth shapes, quick to slow, and the shape common to all.
Its own counts then move it from there as far as they justify.
"""

import numpy as np
from scipy.special import gammaln, softmax

from ..common import limits, ragged
from ..common.dialect import option
from ..common.errors import InputError
from .evidence import Evidence

_SHAPES_OF_EACH_KIND = 12
_STRENGTHS = np.geomspace(1, 1000, 7)  # of the Dirichlet prior around a sender's mixture
_FLOOR = 1e-4  # the share of every shape that is flat, so that no delay is impossible
_MOST_SENDERS = 5000  # on which the strength is judged
_MOST_CELLS = limits.PMF_ENTRIES // 10


class Timing:
    """Row 0 of `pmfs` serves all who were never a possible cause, or everyone if not `personal`."""

    def __init__(self, evidence: Evidence, personal: bool):
        longest, self.personal = evidence.longest, personal
        senders = ragged.distinct(evidence.ties.tails[evidence.arc[evidence.suspected > 0]])
        senders = senders if personal else senders[:0]
        if (len(senders) + 2 * _SHAPES_OF_EACH_KIND) * longest > _MOST_CELLS:
            raise InputError(
                f"delays of up to {longest:,} steps are too many to learn for {len(senders):,} "
                f"people; set a longer {option('step')} or a shorter {option('max_delay')}"
            )
        self.row = np.zeros(evidence.ties.size, np.int64)
        self.row[senders] = np.arange(len(senders)) + 1
        steps = np.arange(1, longest + 1)
        means = np.geomspace(0.4, longest, _SHAPES_OF_EACH_KIND)[:, None]
        poisson, geometric = steps * np.log(means) - gammaln(steps + 1), -steps / means
        self._shapes = _floored(softmax(np.vstack([-np.log(steps), poisson, geometric]), axis=1))
        self._weights = np.full(len(self._shapes), 1 / len(self._shapes))
        self._strength = _STRENGTHS[-2]
        self.pmfs = np.tile(self._shapes[0], (len(senders) + 1, 1))

    def update(self, fired: np.ndarray, late: np.ndarray, choose_strength: bool) -> None:
        """By row and delay: the firings; and those yet to come, per unit of that delay's chance."""
        counts = fired + late * self.pmfs
        if not self.personal:
            self.pmfs = _floored(counts + self._shapes[0])
            return
        fit = np.einsum("ij,kj->ik", fired, np.log(self._shapes)) + np.einsum(
            "ij,kj->ik", late, self._shapes
        )
        fit[0] = 0
        member = softmax(fit + np.log(self._weights), axis=1)
        informed = np.minimum(fired.sum(axis=1), 1)
        self._weights = np.einsum("i,ik->k", informed, member) + 1 / len(self._weights)
        self._weights /= self._weights.sum()
        pooled = counts.sum(axis=0)
        self._shapes[0] = _floored(pooled + np.einsum("k,kj->j", self._weights, self._shapes))
        prior = np.einsum("ik,kj->ij", member, self._shapes)
        if choose_strength:
            self._strength = _best_strength(counts[1:][:_MOST_SENDERS], prior[1:][:_MOST_SENDERS])
        counts[0] = 0
        self.pmfs = _floored(counts + self._strength * prior)


def _floored(counts: np.ndarray) -> np.ndarray:
    return (1 - _FLOOR) * counts / counts.sum(axis=-1, keepdims=True) + _FLOOR / counts.shape[-1]


def _best_strength(counts: np.ndarray, prior: np.ndarray) -> float:
    """By the Dirichlet-multinomial likelihood of whole counts; of equals, the strongest."""
    whole = np.round(counts)
    seen, totals = whole > 0, whole.sum(axis=1)
    fits = [
        (gammaln(k) - gammaln(k + totals)).sum()
        + (gammaln(k * prior[seen] + whole[seen]) - gammaln(k * prior[seen])).sum()
        for k in _STRENGTHS[::-1]
    ]
    return float(_STRENGTHS[::-1][np.argmax(np.round(fits, 6))])
