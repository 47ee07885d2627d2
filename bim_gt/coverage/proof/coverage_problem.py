"""The samples as one maximum coverage problem over a list of nodes (certificate.md, step 2).

Whatever is left out counts in favour of every plan, so no choice of list can make the bound
invalid. Sets that were cut short count as covered, and the dual allows for the nodes off the list
by the best gain per price that any of them could have.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import core
from .. import plain
from ..question.constraints import ReducedConstraints
from .sample import Sample


class CoverageProblem:
    """The RR sets of all strata, restricted to `nodes`, as a compiled or NumPy instance.

    A node's *position* is its index in `nodes`. `spared` gives, for each sample, the share of the
    sets cut at the giant core that any plan is taken to cover.
    """

    def __init__(
        self,
        samples: Sequence[Sample],
        reduced: ReducedConstraints,
        nodes: np.ndarray,
        spared: Sequence[float],
    ):
        self.samples = samples
        self.reduced = reduced
        self.nodes = nodes
        constraints = reduced.constraints
        self.sizes = np.array([s.size for s in samples], float)
        self.cost = constraints.cost[nodes]
        self.position_of = np.full(len(constraints.cost), plain.DROPPED, np.int32)
        self.position_of[nodes] = np.arange(len(nodes))
        self.position_of[constraints.hired] = plain.SETTLED
        pieces = [
            (sizes, members, stratum, are_stubs, weight)
            for stratum, sample in enumerate(samples)
            for sizes, members, are_stubs, weight in sample.pieces(1 - spared[stratum])
        ]
        pieces.sort(key=lambda piece: not piece[3])  # stubs come first
        alone = np.column_stack([sample.alone[nodes] for sample in samples]).astype(float)
        build: Any = plain.Instance if core.WHY_MISSING else core.compiled.Instance
        self.instance = build(pieces, len(samples), self.position_of, alone.ravel(), self.cost)
        members = np.array([cap.members[nodes] for cap in constraints.caps], np.uint8)
        self.instance.cap(
            members.T.ravel(), np.array([cap.budget.left for cap in constraints.caps], float)
        )
        core_hits = np.array([sample.core_hits for sample in samples]) * spared
        hired_alone = [sample.alone[constraints.hired].sum() for sample in samples]
        # By stratum, the share of the sets that is covered before any choice is made.
        self.settled = (core_hits + hired_alone + self.instance.settled) / self.sizes

    def granted(self) -> np.ndarray:
        """Return the share of each stratum that the upper bound takes every plan to cover."""
        hired = np.array(self.reduced.constraints.hired, np.int64)
        unlisted = [s.holding[hired[~s.listed[hired]]].sum() for s in self.samples]
        return self.settled + (np.array(self.instance.unsettled_stubs) + unlisted) / self.sizes

    def off_the_list(self) -> np.ndarray:
        """Return the affordable nodes that are in some set which the instance omits them from."""
        nodes = self.reduced.affordable
        is_shown = (self.position_of[nodes] >= 0) & np.all(
            [s.listed[nodes] for s in self.samples], 0
        )
        return nodes[~is_shown & np.any([s.holding[nodes] > 0 for s in self.samples], axis=0)]
