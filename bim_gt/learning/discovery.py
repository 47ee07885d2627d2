"""Infer arcs from a log that comes without a network.

Pairs who repeatedly adopt in the same order are candidates. The model is fitted on all of them with
a sparsity penalty, and an arc is kept if it adds enough log-likelihood. The threshold is chosen on
held-out cascades.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse

from ..common import ragged
from .checks import Split
from .evidence import count_exposures
from .log import Digraph, Log
from .model import Model

# The most earlier adopters who are candidate sources of an adoption. More find slower arcs in large
# cascades, and take longer.
_MAX_PREDECESSORS = 100
_MAX_CANDIDATES = 200  # the most candidate arcs into a node, which bounds the size of the fit
_MOST_PAIRS = 1 << 21  # pairs of adoptions in one batch, which bounds the memory
# The thresholds that are tried, for the log-likelihood that an arc must add.
_THRESHOLDS = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0)
_AMPLE_HELD_OUT = 500  # the held-out adoptions from which one fold suffices to choose a threshold
STRICT_THRESHOLD = 4.0  # a threshold that few false arcs pass, for use before one has been chosen
_ITERATIONS = 40  # EM iterations on the candidates
_SPARSITY = 0.5  # firings taken from each arc in each iteration, so that redundant arcs fade away
_TRIAL_ITERATIONS = 15  # EM iterations for each threshold, which need only rank the thresholds
_FIRST_SHARE = 0.3  # of the adoptions that follow an arc's tail, the share first attributed to it


def choose_threshold(
    split: Split, size: int, max_delay: int, progress: Callable[[float], None]
) -> float:
    """Return the threshold on an arc's support that gives the best held-out likelihood.

    In a small log one fold is too noisy to choose by, so the likelihood is summed over all folds.
    """
    folds = [split]
    if split.adoptions < _AMPLE_HELD_OUT:
        folds += [fold for fold in split.other_folds if fold.training.later_adoptions]
    scores = np.zeros(len(_THRESHOLDS))
    for done, fold in enumerate(folds):
        graph, support = _candidates_with_support(fold.training, size, max_delay)
        by_arcs: dict[int, float] = {}  # thresholds that keep as many arcs keep the same ones
        for i, threshold in enumerate(_THRESHOLDS):
            kept = graph.where(support >= threshold)
            if (arcs := len(kept.heads)) not in by_arcs:
                model = Model(count_exposures(fold.training, kept, max_delay))
                by_arcs[arcs] = fold.score(model.fit(iterations=_TRIAL_ITERATIONS))
            scores[i] += by_arcs[arcs]
            progress((done + (i + 1) / len(_THRESHOLDS)) / len(folds))
    return _THRESHOLDS[int(np.argmax(scores))]


def discover(log: Log, size: int, max_delay: int, threshold: float) -> Digraph:
    """Return the candidate arcs whose support reaches the threshold."""
    graph, support = _candidates_with_support(log, size, max_delay)
    return graph.where(support >= threshold)


def _candidate_arcs(log: Log, size: int, max_delay: int) -> Digraph:
    """Return the pairs that adopt in one order in two cascades or more, or as parent and child."""
    # Put all cascades on one time axis, more than `max_delay` apart. The possible sources of each
    # adoption are then the rows from `first` up to `last`.
    gaps = np.minimum(np.diff(log.step, prepend=0), max_delay + 1)
    axis = np.cumsum(
        np.where(log.age > 0, gaps, (max_delay + 1) * (np.diff(log.cascade, prepend=-1) != 0))
    )
    last = np.searchsorted(axis, axis)
    first = np.maximum(np.searchsorted(axis, axis - max_delay), last - _MAX_PREDECESSORS)
    shape = size, size
    with_parent = np.flatnonzero((log.parent >= 0) & (log.parent != log.node))
    counts = scipy.sparse.csr_matrix(
        (np.full(len(with_parent), 2.0), (log.node[with_parent], log.parent[with_parent])), shape
    )
    for part in np.array_split(np.arange(len(log)), (last - first).sum() // _MOST_PAIRS + 1):
        lengths = (last - first)[part]
        shifts = np.repeat(first[part] - ragged.starts(lengths)[:-1], lengths)
        earlier = shifts + np.arange(lengths.sum())
        pairs = np.repeat(log.node[part], lengths), log.node[earlier]
        counts += scipy.sparse.csr_matrix((np.ones(len(earlier)), pairs), shape)
    found = counts.tocoo()
    heads, tails, seen = (x[found.data > 1] for x in (found.row, found.col, found.data))
    # Rank the candidates into each node by their count, discounted for tails that adopt often.
    order = np.lexsort((-seen / np.sqrt(np.bincount(log.node, minlength=size)[tails] + 1), heads))
    rank = np.arange(len(order)) - np.searchsorted(heads[order], heads[order])
    is_from_parent = _from_recorded_parent(log, Digraph(size, tails, heads))
    kept = order[(rank < _MAX_CANDIDATES) | is_from_parent[order]]
    return Digraph.of(size, tails[kept], heads[kept])


def _candidates_with_support(log: Log, size: int, max_delay: int) -> tuple[Digraph, np.ndarray]:
    """Return the candidate arcs and their support: the log-likelihood lost without each.

    An arc from a recorded parent has infinite support, so it is always kept.
    """
    graph = _candidate_arcs(log, size, max_delay)
    evidence = count_exposures(log, graph, max_delay)
    count = len(graph.heads)
    trials = np.bincount(evidence.arc, evidence.censored + evidence.coincident, count)
    first = _FIRST_SHARE * np.bincount(evidence.arc, evidence.coincident, count) / (trials + 1)
    model = Model(evidence, first)
    for done in range(_ITERATIONS):
        model.fit(iterations=1)
        penalty = _SPARSITY * min(2 * done / _ITERATIONS, 1)
        model.probabilities.values = np.maximum(model.fired - penalty, 1e-9) / (model.trials + 1)
    # Without an arc, each adoption loses the arc's share of its hazard. In return the log is spared
    # the hazard that the arc added, which at the fit is about its expected firings.
    before, after = model.survival(evidence, model.probabilities.values[evidence.arc])
    hazard = np.log(before / after)
    total = model.background_hazards() + evidence.candidates @ hazard
    entries = evidence.candidates.tocoo()
    share = np.minimum(hazard[entries.col] / total[entries.row], 1 - 1e-9)
    gain = np.bincount(evidence.arc[entries.col], -np.log1p(-share), count)
    return graph, np.where(_from_recorded_parent(log, graph), np.inf, gain - model.fired)


def _from_recorded_parent(log: Log, graph: Digraph) -> np.ndarray:
    """Return whether each arc leads from a recorded parent to their child."""
    with_parent = log.parent >= 0
    named = log.parent[with_parent] * graph.size + log.node[with_parent]
    return np.isin(graph.tails.astype(np.int64) * graph.size + graph.heads, named)
