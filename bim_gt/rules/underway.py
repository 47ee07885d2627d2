"""The rest of a campaign under way, as an ordinary network whose time starts now."""

from dataclasses import dataclass, replace

import numpy as np

from ..common import ragged
from ..network.delays import Pmfs
from ..network.snapshot import Snapshot
from .compile import as_shares, threshold_arrivals
from .rule import rule_named

_IMPOSSIBLE = 1e-12  # a silence less likely than this shows that the arc is not as it was given


@dataclass(frozen=True)
class History:
    """These nodes adopted at these steps, and by the step `now` nobody else has."""

    nodes: np.ndarray
    times: np.ndarray
    now: int

    def reached(self, payoff: np.ndarray) -> np.ndarray:
        """By each step up to now."""
        return np.cumsum(np.bincount(self.times, payoff[self.nodes], self.now + 1))


def rest_of(network: Snapshot, rule: str, history: History) -> Snapshot:
    """Arcs out of the adopters count for less after their silence; arcs into them are gone."""
    traits = rule_named(rule)
    arcs, degrees = ragged.entries(network.offsets, history.nodes)
    silent = np.repeat(history.now - history.times, degrees)
    chance = as_shares(network) if traits.uses_weights else network.probability.copy()
    spent = chance[arcs] * network.pmfs.up_to(network.delay[arcs], silent)
    later, codes, pmfs = _shifted(network.pmfs, network.delay[arcs], silent)
    chance[arcs] *= later
    if traits.is_independent_cascade:
        chance[arcs] = _given(chance[arcs], 1 - spent)
    elif traits.uses_weights:
        unheard = 1 - np.bincount(network.heads[arcs], spent, network.size)
        chance = _given(chance, unheard[network.heads])
    elif traits.uses_thresholds:
        chance[arcs] *= threshold_arrivals(network)[1][arcs] > silent
    has_adopted, delay = np.zeros(network.size, bool), network.delay.copy()
    has_adopted[history.nodes], delay[arcs] = True, codes
    chance[has_adopted[network.heads]] = 0
    return replace(network, probability=chance, delay=delay, pmfs=pmfs)


def _given(chance: np.ndarray, silence: np.ndarray) -> np.ndarray:
    return np.minimum(chance / np.maximum(silence, _IMPOSSIBLE), 1) * (silence > _IMPOSSIBLE)


def _shifted(
    pmfs: Pmfs, codes: np.ndarray, silent: np.ndarray
) -> tuple[np.ndarray, np.ndarray, Pmfs]:
    """By arc, the chance that its delay is longer than its silence, and the code of the rest."""
    later, left = (codes > silent).astype(float), np.where(codes > silent, codes - silent, codes)
    stored = np.flatnonzero(codes < 0)
    pairs, which = np.unique(np.c_[codes, silent][stored], axis=0, return_inverse=True)
    tails = [np.array(pmfs.of(code), float)[steps:] for code, steps in pairs.tolist()]
    masses = np.array([tail.sum() for tail in tails])
    rows = [tail / mass if mass else np.ones(1) for tail, mass in zip(tails, masses, strict=True)]
    later[stored], left[stored] = masses[which.ravel()], -1 - len(pmfs) - which.ravel()
    return later, left, pmfs.extended(np.array(list(map(len, rows))), np.concatenate([[], *rows]))
