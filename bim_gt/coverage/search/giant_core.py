"""Detection of the giant core, which lets the sampling of large RR sets stop early.

Where cascades take off, nearly all large RR sets consist of one giant component and a fringe that
varies. Such a set is called a giant here. The core is the nodes that nearly all giants share.
"""

from collections.abc import Sequence

import numpy as np

from ...common import ragged
from ..proof.sample import GiantCore, Sample
from ..question.constraints import Constraints

_GIANT = 200  # the mean size of a giant from which cutting sets short saves time
_OF_THE_LARGEST = 1 / 3  # a set under this share of the largest is not a giant
_FEWEST_GIANTS = 24  # with fewer, the core cannot be told from the fringe
_IN_THE_CORE = 0.99  # the share of the giants that must hold a node of the core


def find_giant_core(sample: Sample, constraints: Constraints) -> GiantCore | None:
    """Return the giant core of the sample, or None unless giants hold most of its members."""
    if sample.holding.max() < _FEWEST_GIANTS:
        return None
    in_giants = _in_giants(sample)
    giants = int(in_giants.max())
    members = int(in_giants.sum())
    if giants < _FEWEST_GIANTS or members < max(_GIANT * giants, sample.holding.sum() / 2):
        return None
    nodes = _only_in_giants(sample, np.flatnonzero(in_giants >= _IN_THE_CORE * giants), in_giants)
    attached = (in_giants / (giants + 1)).astype(np.float32)
    representatives = _representatives(
        sample, constraints, np.flatnonzero(in_giants == giants), attached
    )
    if not len(nodes) or not len(representatives):
        return None
    return GiantCore(nodes, representatives, attached)


def _in_giants(sample: Sample) -> np.ndarray:
    """Count the giants that hold each node.

    A giant is a large set that holds the node which is most common in large sets.
    """
    pieces = list(sample.pieces(0))
    count = len(sample.holding)
    sizes = np.concatenate([piece[0] for piece in pieces]).astype(np.int64)
    members = np.concatenate([piece[1] for piece in pieces])
    is_large = sizes >= _OF_THE_LARGEST * sizes.max(initial=0)
    sizes, members = sizes[is_large], members[np.repeat(is_large, sizes)]
    is_hub = members == np.bincount(members, minlength=count).argmax()
    is_giant = np.zeros(len(sizes), bool)
    is_giant[np.searchsorted(sizes.cumsum(), np.flatnonzero(is_hub), "right")] = True
    return np.bincount(members[np.repeat(is_giant, sizes)], minlength=count)


def _only_in_giants(sample: Sample, nodes: np.ndarray, in_giants: np.ndarray) -> np.ndarray:
    """Keep the nodes that have many incoming arcs and were seen only in giants.

    A node that tells many but hears from few is in small sets too. Cutting a set there would credit
    it to the representatives, who do not cover it.
    """
    offsets = sample.stream.simulator.engine.forward.reversed.offsets
    heard = offsets[nodes + 1] - offsets[nodes]
    return nodes[(heard >= np.median(heard)) & (in_giants[nodes] == sample.holding[nodes])]


def _representatives(
    sample: Sample, constraints: Constraints, in_all: np.ndarray, attached: np.ndarray
) -> np.ndarray:
    """Choose, from the nodes in all giants, those that stand for the core in the coverage problem.

    They are the hired nodes, the strongest, and the cheapest of the strong. A node is strong if it
    has likely arcs to well attached nodes, so that it is seldom cut off from the core. Greedy takes
    any representative to be as good as the best, so there are no more of them than it needs.
    """
    forward = sample.stream.simulator.engine.forward
    hireable = np.intersect1d(in_all, constraints.affordable(), assume_unique=True)
    representatives = list(in_all[np.isin(in_all, constraints.hired)])
    if len(hireable):
        arcs, degrees = ragged.entries(forward.offsets, hireable)
        owners = np.repeat(np.arange(len(hireable)), degrees)
        ties = forward.scale[arcs] * attached[forward.heads[arcs]] ** 2
        strength = np.bincount(owners, ties, len(hireable))
        order = np.lexsort((-strength, constraints.cost[hireable]))
        cheapest = order[strength[order] >= np.median(strength)][0]
        representatives += [hireable[strength.argmax()], hireable[cheapest]]
    return np.unique(np.array(representatives, np.int64))


def met_by_fringe(giant_core: GiantCore | None, seeds: Sequence[int]) -> float:
    """Estimate the share of the giants that the seeds cover without any representative."""
    if giant_core is None:
        return 0.0
    fringe = np.setdiff1d(np.array(seeds, np.int64), giant_core.representatives)
    return float(1 - np.prod(1 - giant_core.attached[fringe]))
