"""Turn a campaign under way into an ordinary network whose time starts at the present step.

An arc out of an adopter that has not delivered yet has been *silent* for some steps. Its
probability and delay are conditioned on that silence, by Bayes' rule.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..common import ragged
from ..network.delays import Pmfs
from ..network.snapshot import Snapshot
from .compile import checked_weights, threshold_arrivals
from .rule import rule_named

_IMPOSSIBLE = 1e-12  # a silence less likely than this shows that the arc is not as it was given


@dataclass(frozen=True)
class History:
    """What has been observed: `nodes` adopted at `times`, and nobody else has by step `now`."""

    nodes: np.ndarray
    times: np.ndarray
    now: int

    def reached(self, payoff: np.ndarray) -> np.ndarray:
        """Return the payoff of those who had adopted by each step, from 0 to `now`."""
        return np.cumsum(np.bincount(self.times, payoff[self.nodes], self.now + 1))


def remaining_network(network: Snapshot, rule: str, history: History) -> Snapshot:
    """Return the network conditioned on the history, with the arcs into adopters closed."""
    traits = rule_named(rule)
    arcs, degrees = ragged.entries(network.offsets, history.nodes)
    silent = np.repeat(history.now - history.times, degrees)
    chance = checked_weights(network) if traits.uses_weights else network.probability.copy()
    spent = chance[arcs] * network.pmfs.cdf(network.delay[arcs], silent)
    later, codes, pmfs = _remaining_delays(network.pmfs, network.delay[arcs], silent)
    chance[arcs] *= later
    if traits.is_independent_cascade:
        chance[arcs] = _conditional(chance[arcs], 1 - spent)
    elif traits.uses_weights:
        unheard = 1 - np.bincount(network.heads[arcs], spent, network.size)
        chance = _conditional(chance, unheard[network.heads])
    elif traits.uses_thresholds:
        chance[arcs] *= threshold_arrivals(network)[1][arcs] > silent
    delay = network.delay.copy()
    delay[arcs] = codes
    has_adopted = np.zeros(network.size, bool)
    has_adopted[history.nodes] = True
    chance[has_adopted[network.heads]] = 0
    return replace(network, probability=chance, delay=delay, pmfs=pmfs)


def _conditional(chance: np.ndarray, silence: np.ndarray) -> np.ndarray:
    """Divide each chance by that of the observed silence; give 0 where that was impossible."""
    return np.minimum(chance / np.maximum(silence, _IMPOSSIBLE), 1) * (silence > _IMPOSSIBLE)


def _remaining_delays(
    pmfs: Pmfs, codes: np.ndarray, silent: np.ndarray
) -> tuple[np.ndarray, np.ndarray, Pmfs]:
    """Condition each arc's delay on being longer than its silence.

    Return the chance that it is longer, the code of the remaining delay, and the PMFs extended with
    those that the new codes refer to.
    """
    later = (codes > silent).astype(float)
    left = np.where(codes > silent, codes - silent, codes)
    stored = np.flatnonzero(codes < 0)
    pairs, which = np.unique(np.c_[codes, silent][stored], axis=0, return_inverse=True)
    tails = [np.array(pmfs.of(code), float)[steps:] for code, steps in pairs.tolist()]
    masses = np.array([tail.sum() for tail in tails])
    rows = [tail / mass if mass else np.ones(1) for tail, mass in zip(tails, masses, strict=True)]
    later[stored] = masses[which.ravel()]
    left[stored] = -1 - len(pmfs) - which.ravel()
    return later, left, pmfs.extended(np.array(list(map(len, rows))), np.concatenate([[], *rows]))
