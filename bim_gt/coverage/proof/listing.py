"""Step 2: the samples as one coverage instance, over any list of nodes.

Whatever was left out is counted in favour of every plan, so no choice of list can make the bound
false: stubs and the core are granted, and nodes off the list are allowed for by `outside`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import core
from .. import plain
from ..question.market import Offer
from .sample import Sample


class Listing:
    """Arrays by *place* follow `nodes`. Any plan covers the `spared` share of a sample's core."""

    def __init__(
        self, samples: Sequence[Sample], offer: Offer, nodes: np.ndarray, spared: Sequence[float]
    ):
        self.samples, self.offer, self.nodes = samples, offer, nodes
        market = offer.market
        self.sizes, self.cost = np.array([s.size for s in samples], float), market.cost[nodes]
        self.place = np.full(len(market.cost), plain.DROPPED, np.int32)
        self.place[nodes] = np.arange(len(nodes))
        self.place[market.hired] = plain.SETTLED
        pieces = [
            (sizes, members, kind, are_stubs, weight)
            for kind, sample in enumerate(samples)
            for sizes, members, are_stubs, weight in sample.pieces(1 - spared[kind])
        ]
        pieces.sort(key=lambda piece: not piece[3])  # stubs come first
        alone = np.column_stack([sample.alone[nodes] for sample in samples]).astype(float)
        build: Any = plain.Instance if core.WHY_MISSING else core.compiled.Instance
        self.instance = build(pieces, len(samples), self.place, alone.ravel(), self.cost)
        members = np.array([cap.members[nodes] for cap in market.caps], np.uint8)
        self.instance.cap(
            members.T.ravel(), np.array([cap.purse.left for cap in market.caps], float)
        )
        cored = np.array([sample.cored for sample in samples]) * spared
        hired_alone = [sample.alone[market.hired].sum() for sample in samples]
        # By class, the share that is covered before any choice is made.
        self.settled = (cored + hired_alone + self.instance.settled) / self.sizes

    def granted(self) -> np.ndarray:
        """By class, the share that the bound takes every plan to cover."""
        hired = np.array(self.offer.market.hired, np.int64)
        unlisted = [s.holding[hired[~s.listed[hired]]].sum() for s in self.samples]
        return self.settled + (np.array(self.instance.unsettled_stubs) + unlisted) / self.sizes

    def off_the_list(self) -> np.ndarray:
        """Those who could be hired, are in some set, and are not shown in all their sets."""
        nodes = self.offer.affordable
        is_shown = (self.place[nodes] >= 0) & np.all([s.listed[nodes] for s in self.samples], 0)
        return nodes[~is_shown & np.any([s.holding[nodes] > 0 for s in self.samples], axis=0)]
