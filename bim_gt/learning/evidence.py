"""Reduce a log to the sufficient statistics of the likelihood in `model.py`.

An exposure either is censored, when the arc is known not to have fired for some steps, or ends with
the head's adoption, of which the arc is then a candidate cause. Exposures far outnumber adoptions,
so they are enumerated in batches and only their counts are kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from ..common import ragged
from .log import Digraph, Log

_EXPOSURES_AT_ONCE = 1 << 19  # exposures in one batch; more take more memory
_TABLE_CELLS = 1 << 20  # the size of a batch's look-up table, which is cascades times nodes
_DENSE = 16  # possible codes per actual code, up to which a table is faster than sorting
_LAG_SAMPLE = 50_000  # adoptions that are sampled to estimate the lags


@dataclass(frozen=True)
class Evidence:
    """The exposures of a log, counted by case.

    A *case* is a pair of an arc and a number of steps since the arc's tail adopted. Only the cases
    that occur are stored.
    """

    log: Log
    graph: Digraph
    max_delay: int  # in steps
    arc: np.ndarray  # by case
    delay: np.ndarray  # by case: the number of steps
    censored: np.ndarray  # by case: exposures known only not to have fired up to and in that step
    coincident: np.ndarray  # by case: exposures whose head adopted in exactly that step
    candidates: Any  # a sparse matrix of adoptions by cases, with 1 for each candidate cause
    has_parent: np.ndarray  # by adoption: whether its recorded parent is its only candidate cause
    tied: int  # the number of adoptions in the same step as a neighbour's


def _exposures(log: Log, graph: Digraph) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield the log's exposures in batches of three parallel arrays.

    They hold the tail's adoption, the arc, and the head's adoption in the same cascade or -1.
    Adoptions are given as rows of the log.
    """
    work = ragged.starts(np.diff(graph.offsets)[log.node])
    at_once = max(_TABLE_CELLS // graph.size, 1)
    # The row of each (cascade, node) pair in the current batch, or -1 for one who did not adopt.
    table = np.full(at_once * graph.size, -1, np.int32)
    first = 0
    while first < len(log):
        lowest = log.cascade[first]
        enough = max(int(np.searchsorted(work, work[first] + _EXPOSURES_AT_ONCE)) - 1, first + 1)
        last = min(enough, log.offsets[min(lowest + at_once, log.cascades)])
        whole = np.arange(log.offsets[lowest], log.offsets[log.cascade[last - 1] + 1])
        cells = (log.cascade[whole] - lowest) * graph.size + log.node[whole]
        table[cells] = whole
        arcs, degrees = ragged.entries(graph.offsets, log.node[first:last])
        rows = np.repeat((log.cascade[first:last] - lowest) * graph.size, degrees)
        yield np.repeat(np.arange(first, last), degrees), arcs, table[rows + graph.heads[arcs]]
        table[cells] = -1
        first = last


def count_exposures(
    log: Log, graph: Digraph, max_delay: int, weights: np.ndarray | None = None
) -> Evidence:
    """Count the log's exposures by case. Those of cascade c count `weights[c]` times, if given."""
    # A case is coded as arc * width + steps. Most exposures are censored at `max_delay`, and are
    # counted by arc alone.
    width = max_delay + 1
    count = len(graph.heads)
    weight = np.ones(len(log)) if weights is None else weights[log.cascade]
    follow_up = np.minimum(log.end - log.step, max_delay)
    has_parent = np.zeros(len(log), bool)
    tied = np.zeros(len(log), bool)
    censored_at_max = np.zeros(count)
    censored_early = _Tally(count * width)
    candidate_codes = [np.empty(0, np.int64)]
    candidate_rows = [np.empty(0, np.int32)]
    for tail_row, arcs, head_row in _exposures(log, graph):
        adopted = np.flatnonzero(head_row >= 0)
        lag = log.step[head_row[adopted]] - log.step[tail_row[adopted]]
        tied[head_row[adopted[lag == 0]]] = True
        steps_survived = follow_up[tail_row]
        steps_survived[adopted[lag <= max_delay]] = 0
        censored_at_max += np.bincount(
            arcs, weight[tail_row] * (steps_survived == max_delay), count
        )
        cut = np.flatnonzero((steps_survived > 0) & (steps_survived < max_delay))
        censored_early.add(arcs[cut] * width + steps_survived[cut], weight[tail_row[cut]])
        near = (lag > 0) & (lag <= max_delay)
        adopted = adopted[near]
        lag = lag[near]
        tail_is_parent = log.parent[head_row[adopted]] == log.node[tail_row[adopted]]
        has_parent[head_row[adopted[tail_is_parent]]] = True
        candidate_codes.append(arcs[adopted] * width + lag)
        candidate_rows.append(head_row[adopted])
    codes = np.concatenate(candidate_codes)
    adoptions = np.concatenate(candidate_rows)
    del candidate_codes, candidate_rows
    # Where a parent is recorded, the other candidates are censored at the step before.
    if has_parent.any():
        is_other_candidate = has_parent[adoptions] & (
            graph.tails[codes // width] != log.parent[adoptions]
        )
        later = is_other_candidate & (codes % width > 1)
        censored_early.add(codes[later] - 1, weight[adoptions[later]])
        codes = codes[~is_other_candidate]
        adoptions = adoptions[~is_other_candidate]
    censored_codes, censored_counts = censored_early.total()
    censored_codes = np.append(censored_codes, np.flatnonzero(censored_at_max) * width + max_delay)
    cases, index = _distinct(np.append(codes, censored_codes), count * width)
    size = len(cases)
    arc, delay = np.divmod(cases, width)
    censored = np.bincount(
        index[len(codes) :], np.append(censored_counts, censored_at_max[censored_at_max > 0]), size
    )
    index = index[: len(codes)]
    start, order = ragged.group(adoptions, len(log))
    candidates = scipy.sparse.csr_matrix(
        (np.ones(len(index)), index[order], start), (len(log), size)
    )
    return Evidence(
        log=log,
        graph=graph,
        max_delay=max_delay,
        arc=arc,
        delay=delay,
        censored=censored,
        coincident=candidates.T @ weight,
        candidates=candidates,
        has_parent=has_parent,
        tied=int(tied.sum()),
    )


def survived_hazard(
    log: Log, graph: Digraph, probabilities: np.ndarray, cdfs: np.ndarray, row: np.ndarray
) -> np.ndarray:
    """Return each cascade's cumulative arc hazard over the steps in which the head did not adopt.

    `cdfs[row[v], d]` is the probability that node v's delay is at most d.
    """
    max_delay = cdfs.shape[1] - 1
    whole = -np.log1p(-probabilities)
    total = np.zeros(len(log))
    follow_up = np.minimum(log.end - log.step, max_delay)
    for tail_row, arcs, head_row in _exposures(log, graph):
        adopted = np.flatnonzero(head_row >= 0)
        steps_survived = follow_up[tail_row]
        steps_survived[adopted] = np.clip(
            log.step[head_row[adopted]] - log.step[tail_row[adopted]] - 1, 0, max_delay
        )
        hazards = whole[arcs]
        cut = np.flatnonzero(steps_survived < max_delay)
        hazards[cut] = -np.log1p(
            -probabilities[arcs[cut]] * cdfs[row[log.node[tail_row[cut]]], steps_survived[cut]]
        )
        if len(tail_row):
            total[tail_row[0] : tail_row[-1] + 1] += np.bincount(tail_row - tail_row[0], hazards)
    return np.bincount(log.cascade, total)


def _distinct(codes: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the sorted distinct codes, all below `limit`, and each code's index among them."""
    if limit > _DENSE * len(codes):
        return np.unique(codes, return_inverse=True)
    present = np.zeros(limit, bool)
    present[codes] = True
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[codes]


class _Tally:
    """A sparse counter of codes. Batches are merged only once they far outnumber the totals."""

    def __init__(self, limit: int):
        self.limit = limit
        self.codes = np.empty(0, np.int64)
        self.counts = np.empty(0)
        self.waiting: list[tuple[np.ndarray, np.ndarray]] = []

    def add(self, codes: np.ndarray, counts: np.ndarray) -> None:
        """Add a count for each of these codes."""
        self.waiting.append((codes, counts))
        if sum(len(each) for each, _ in self.waiting) > 2 * len(self.codes) + _EXPOSURES_AT_ONCE:
            self.total()

    def total(self) -> tuple[np.ndarray, np.ndarray]:
        """Merge all batches, and return the distinct codes with their counts."""
        codes, counts = map(
            np.concatenate, zip((self.codes, self.counts), *self.waiting, strict=True)
        )
        self.codes, index = _distinct(codes, self.limit)
        self.counts = np.bincount(index, counts, len(self.codes)).astype(float)
        self.waiting = []
        return self.codes, self.counts


def lags_to_neighbours(log: Log, graph: Digraph | None) -> np.ndarray:
    """Return the steps from the latest earlier adoption by an in-neighbour, for a sample.

    Without a graph, the lags are those between successive adoptions in a cascade.
    """
    log = log.sampled(_LAG_SAMPLE, np.random.default_rng(0))
    if graph is None:
        lags = np.diff(log.step)[np.diff(log.cascade) == 0]
        return lags[lags > 0]
    never = np.iinfo(np.int64).max
    least = np.full(len(log), never)
    for tail_row, _, head_row in _exposures(log, graph):
        later = (head_row >= 0) & (log.step[head_row] > log.step[tail_row])
        np.minimum.at(least, head_row[later], log.step[head_row[later]] - log.step[tail_row[later]])
    return least[least < never]
