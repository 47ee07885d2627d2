"""Estimate each sender's delay distribution from few observations, by shrinkage.

The prior is a mixture of components: Poisson and geometric shapes from quick to slow, and one free
shape pooled over all senders. With m_u the mean of the components under sender u's posterior
membership, and κ the concentration of a Dirichlet prior around it,

    f_u(d) ∝ counts_u(d) + κ · m_u(d).
"""

import numpy as np
from scipy.special import gammaln, softmax

from ..common import limits, ragged
from ..common.dialect import option
from ..common.errors import InputError
from .evidence import Evidence

_COMPONENTS_PER_FAMILY = 12  # Poisson components, and geometric ones; more are finer, and slower
_CONCENTRATIONS = np.geomspace(1, 1000, 7)  # the values of κ that are tried
_FLOOR = 1e-4  # the share of every PMF that is uniform, so that no delay is impossible
_MOST_SENDERS = 5000  # the most senders on which κ is estimated; more are more exact, and slower
_MOST_CELLS = limits.PMF_ENTRIES // 10  # the most entries in all PMFs, which bounds the memory


class DelayModel:
    """The delay PMFs of all nodes: `pmfs[row[v], d - 1]` is the probability that v takes d steps.

    Row 0 is shared by all who were never a candidate cause, or by everyone if not `personal`.
    """

    def __init__(self, evidence: Evidence, personal: bool):
        max_delay = evidence.max_delay
        self.personal = personal
        senders = ragged.distinct(evidence.graph.tails[evidence.arc[evidence.coincident > 0]])
        senders = senders if personal else senders[:0]
        if (len(senders) + 2 * _COMPONENTS_PER_FAMILY) * max_delay > _MOST_CELLS:
            raise InputError(
                f"delays of up to {max_delay:,} steps are too many to learn for {len(senders):,} "
                f"people; set a longer {option('step')} or a shorter {option('max_delay')}"
            )
        self.row = np.zeros(evidence.graph.size, np.int64)
        self.row[senders] = np.arange(len(senders)) + 1
        steps = np.arange(1, max_delay + 1)
        means = np.geomspace(0.4, max_delay, _COMPONENTS_PER_FAMILY)[:, None]
        poisson = steps * np.log(means) - gammaln(steps + 1)
        geometric = -steps / means
        self._components = _floored(
            softmax(np.vstack([-np.log(steps), poisson, geometric]), axis=1)
        )
        self._weights = np.full(len(self._components), 1 / len(self._components))
        self._concentration = _CONCENTRATIONS[-2]
        self.pmfs = np.tile(self._components[0], (len(senders) + 1, 1))

    def update(self, fired: np.ndarray, late: np.ndarray, fit_prior: bool) -> None:
        """Run the M-step for the PMFs, from arrays that are indexed by row and delay.

        `fired` holds the expected firings that were observed. `late * pmfs` is the expected number
        that were censored, and would have come at that delay.
        """
        counts = fired + late * self.pmfs
        if not self.personal:
            self.pmfs = _floored(counts + self._components[0])
            return
        # The log-likelihood of each row under each component gives its posterior membership.
        fit = np.einsum("ij,kj->ik", fired, np.log(self._components))
        fit = fit + np.einsum("ij,kj->ik", late, self._components)
        fit[0] = 0
        membership = softmax(fit + np.log(self._weights), axis=1)
        informed = np.minimum(fired.sum(axis=1), 1)
        self._weights = np.einsum("i,ik->k", informed, membership) + 1 / len(self._weights)
        self._weights /= self._weights.sum()
        pooled = counts.sum(axis=0)
        self._components[0] = _floored(
            pooled + np.einsum("k,kj->j", self._weights, self._components)
        )
        prior = np.einsum("ik,kj->ij", membership, self._components)
        if fit_prior:
            self._concentration = _best_concentration(
                counts[1:][:_MOST_SENDERS], prior[1:][:_MOST_SENDERS]
            )
        counts[0] = 0
        self.pmfs = _floored(counts + self._concentration * prior)


def _floored(counts: np.ndarray) -> np.ndarray:
    """Normalise counts to PMFs along the last axis, and mix in a little of the uniform one."""
    return (1 - _FLOOR) * counts / counts.sum(axis=-1, keepdims=True) + _FLOOR / counts.shape[-1]


def _best_concentration(counts: np.ndarray, prior: np.ndarray) -> float:
    """Return the κ with the highest Dirichlet-multinomial likelihood of the rounded counts.

    Of equally likely values, the largest is taken.
    """
    whole = np.round(counts)
    seen = whole > 0
    totals = whole.sum(axis=1)
    fits = [
        (gammaln(k) - gammaln(k + totals)).sum()
        + (gammaln(k * prior[seen] + whole[seen]) - gammaln(k * prior[seen])).sum()
        for k in _CONCENTRATIONS[::-1]
    ]
    return float(_CONCENTRATIONS[::-1][np.argmax(np.round(fits, 6))])
