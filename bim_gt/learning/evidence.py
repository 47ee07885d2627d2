"""What a log says about each arc: when it stayed silent, and which adoptions it may have caused.

Exposures far outnumber adoptions, so they are met in batches and only counted.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from .. import ragged
from .log import Log, Ties

_EXPOSURES_AT_ONCE = 1 << 19
_TABLE_CELLS = 1 << 20  # cascades in a batch, times nodes
_DENSE = 16  # possible codes for each one met, up to which a table beats sorting
_GLANCE = 50_000  # adoptions that show how long lags are


@dataclass(frozen=True)
class Evidence:
    """A case is an arc and a number of steps since its tail adopted."""

    log: Log
    ties: Ties
    longest: int  # the longest delay
    arc: np.ndarray  # by case
    delay: np.ndarray
    silent: np.ndarray  # by case: how often the arc is known not to have fired so far
    suspected: np.ndarray  # by case: how often the arc's head adopted just then
    causes: Any  # a sparse matrix of adoptions by cases
    named: np.ndarray  # by adoption: whether its one cause is its parent
    tied: int  # adoptions in the same step as a neighbour's


def _exposures(log: Log, ties: Ties) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """In batches: an adoption, an arc out of it, and the head's adoption in that cascade or -1."""
    work = ragged.starts(np.diff(ties.offsets)[log.node])
    at_once = max(_TABLE_CELLS // ties.size, 1)
    table = np.full(at_once * ties.size, -1, np.int32)
    first = 0
    while first < len(log):
        lowest = log.cascade[first]
        enough = max(int(np.searchsorted(work, work[first] + _EXPOSURES_AT_ONCE)) - 1, first + 1)
        last = min(enough, log.start[min(lowest + at_once, log.cascades)])
        whole = np.arange(log.start[lowest], log.start[log.cascade[last - 1] + 1])
        cells = (log.cascade[whole] - lowest) * ties.size + log.node[whole]
        table[cells] = whole
        arcs, degrees = ragged.entries(ties.offsets, log.node[first:last])
        rows = np.repeat((log.cascade[first:last] - lowest) * ties.size, degrees)
        yield np.repeat(np.arange(first, last), degrees), arcs, table[rows + ties.heads[arcs]]
        table[cells], first = -1, last


def gather(log: Log, ties: Ties, longest: int) -> Evidence:
    width, count = longest + 1, len(ties.heads)
    watched = np.minimum(log.end - log.step, longest)
    named, tied = np.zeros(len(log), bool), np.zeros(len(log), bool)
    failed, partly = np.zeros(count), _Tally(count * width)
    suspects, effects = [np.empty(0, np.int64)], [np.empty(0, np.int32)]
    for own, arcs, other in _exposures(log, ties):
        met = np.flatnonzero(other >= 0)
        lag = log.step[other[met]] - log.step[own[met]]
        tied[other[met[lag == 0]]] = True
        quiet = watched[own]
        quiet[met[lag <= longest]] = 0
        failed += np.bincount(arcs[quiet == longest], minlength=count)
        cut = np.flatnonzero((quiet > 0) & (quiet < longest))
        partly.add(arcs[cut] * width + quiet[cut])
        near = (lag > 0) & (lag <= longest)
        met, lag = met[near], lag[near]
        named[other[met[log.parent[other[met]] == log.node[own[met]]]]] = True
        suspects.append(arcs[met] * width + lag)
        effects.append(other[met])
    codes, adoptions = np.concatenate(suspects), np.concatenate(effects)
    del suspects, effects
    if named.any():  # the parent's rivals were silent until the step before, and no more is known
        rival = named[adoptions] & (ties.tails[codes // width] != log.parent[adoptions])
        partly.add(codes[rival & (codes % width > 1)] - 1)
        codes, adoptions = codes[~rival], adoptions[~rival]

    quiet_codes, quiet_counts = partly.total()
    quiet_codes = np.append(quiet_codes, np.flatnonzero(failed) * width + longest)
    cases, index = _distinct(np.append(codes, quiet_codes), count * width)
    size, (arc, delay) = len(cases), np.divmod(cases, width)
    silent = np.bincount(index[len(codes) :], np.append(quiet_counts, failed[failed > 0]), size)
    index = index[: len(codes)]
    start, order = ragged.group(adoptions, len(log))
    causes = scipy.sparse.csr_matrix((np.ones(len(index)), index[order], start), (len(log), size))
    suspected = np.bincount(index, minlength=size).astype(float)
    return Evidence(
        log, ties, longest, arc, delay, silent, suspected, causes, named, int(tied.sum())
    )


def _distinct(codes: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """The codes in order, each once, and each code's index among them."""
    if limit > _DENSE * len(codes):
        return np.unique(codes, return_inverse=True)
    present = np.zeros(limit, bool)
    present[codes] = True
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[codes]


class _Tally:
    """Counts of codes, merged whenever the unmerged ones outnumber the rest."""

    def __init__(self, limit: int):
        self.limit = limit
        self.codes, self.counts = np.empty(0, np.int64), np.empty(0)
        self.waiting: list[np.ndarray] = []

    def add(self, codes: np.ndarray) -> None:
        self.waiting += [codes] if len(codes) else []
        if sum(map(len, self.waiting)) > 2 * len(self.codes) + _EXPOSURES_AT_ONCE:
            self.total()

    def total(self) -> tuple[np.ndarray, np.ndarray]:
        self.codes, index = _distinct(np.concatenate([self.codes, *self.waiting]), self.limit)
        counts, self.waiting = np.append(self.counts, np.ones(len(index) - len(self.counts))), []
        self.counts = np.bincount(index, counts, len(self.codes)).astype(float)
        return self.codes, self.counts


def lags_to_neighbours(log: Log, ties: Ties | None) -> np.ndarray:
    """Each adoption's steps since the latest neighbour's, or without ties since anyone's."""
    log = log.sampled(_GLANCE, np.random.default_rng(0))
    if ties is None:
        lags = np.diff(log.step)[np.diff(log.cascade) == 0]
        return lags[lags > 0]
    never = np.iinfo(np.int64).max
    least = np.full(len(log), never)
    for own, _, other in _exposures(log, ties):
        later = (other >= 0) & (log.step[other] > log.step[own])
        np.minimum.at(least, other[later], log.step[other[later]] - log.step[own[later]])
    return least[least < never]
