"""Where cascades take off, nearly all large reverse sets are one giant with a fringe."""

from collections.abc import Sequence

import numpy as np

from ...common import ragged
from ..proof.sample import Core, Sample
from ..question.market import Market

_GIANT = 200  # members, from which it pays to cut a set short at the core
_OF_THE_LARGEST = 1 / 3  # a smaller set is no giant
_FEWEST_GIANTS = 24  # that must have been seen, to tell the core from its fringe
_IN_THE_CORE = 0.99  # the share of the giants that hold a node of the core
_FEWEST_NODES = 8


def find_core(sample: Sample, market: Market) -> Core | None:
    """From the whole sets so far, if most of their members lie in one giant."""
    if sample.holding.max() < _FEWEST_GIANTS:
        return None
    in_giants = _in_giants(sample)
    giants, members = int(in_giants.max()), int(in_giants.sum())
    if giants < _FEWEST_GIANTS or members < max(_GIANT * giants, sample.holding.sum() / 2):
        return None
    nodes = _seldom_apart(sample, np.flatnonzero(in_giants >= _IN_THE_CORE * giants), in_giants)
    attached = (in_giants / (giants + 1)).astype(np.float32)
    witnesses = _witnesses(sample, market, np.flatnonzero(in_giants == giants), attached)
    if len(nodes) < _FEWEST_NODES or not len(witnesses):
        return None
    return Core(nodes, witnesses, attached)


def _in_giants(sample: Sample) -> np.ndarray:
    """By node, how many giants hold it: large sets that share the node most common in such."""
    pieces, count = list(sample.pieces(0)), len(sample.holding)
    sizes = np.concatenate([piece[0] for piece in pieces]).astype(np.int64)
    members = np.concatenate([piece[1] for piece in pieces])
    is_large = sizes >= _OF_THE_LARGEST * sizes.max(initial=0)
    sizes, members = sizes[is_large], members[np.repeat(is_large, sizes)]
    is_hub = members == np.bincount(members, minlength=count).argmax()
    is_giant = np.zeros(len(sizes), bool)
    is_giant[np.searchsorted(sizes.cumsum(), np.flatnonzero(is_hub), "right")] = True
    return np.bincount(members[np.repeat(is_giant, sizes)], minlength=count)


def _seldom_apart(sample: Sample, nodes: np.ndarray, in_giants: np.ndarray) -> np.ndarray:
    """One who tells many but hears from few is in small sets too, which no witness would cover."""
    offsets = sample.stream.simulator.engine.forward.reversed.offsets
    heard = offsets[nodes + 1] - offsets[nodes]
    return nodes[(heard >= np.median(heard)) & (in_giants[nodes] == sample.holding[nodes])]


def _witnesses(
    sample: Sample, market: Market, in_all: np.ndarray, attached: np.ndarray
) -> np.ndarray:
    """Of those in all giants: the hired, the strongest, and the cheapest of the strong.

    Strong arcs to well attached nodes make one unlikely ever to be cut off from the core. A plan
    takes any witness for as good as the best, so there are no more of them than it needs.
    """
    forward = sample.stream.simulator.engine.forward
    hireable = np.intersect1d(in_all, market.affordable(), assume_unique=True)
    witnesses = list(in_all[np.isin(in_all, market.hired)])
    if len(hireable):
        arcs, degrees = ragged.entries(forward.offsets, hireable)
        owners = np.repeat(np.arange(len(hireable)), degrees)
        ties = forward.scale[arcs] * attached[forward.heads[arcs]] ** 2
        strength = np.bincount(owners, ties, len(hireable))
        order = np.lexsort((-strength, market.cost[hireable]))
        cheapest = order[strength[order] >= np.median(strength)][0]
        witnesses += [hireable[strength.argmax()], hireable[cheapest]]
    return np.unique(np.array(witnesses, np.int64))


def met_by_fringe(core: Core | None, seeds: Sequence[int]) -> float:
    """About the share of the giants that these seeds meet with no witness among them."""
    if core is None:
        return 0.0
    fringe = np.setdiff1d(np.array(seeds, np.int64), core.witnesses)
    return float(1 - np.prod(1 - core.attached[fringe]))
