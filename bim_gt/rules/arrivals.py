"""The table of arrival distributions.

An arc's arrival distribution q(d) is the chance that influence crosses it in exactly d steps.
Engines see nothing else of the rule, the probabilities or the delays.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..common import ragged

NEVER = np.iinfo(np.int32).max
DRAWS = 2**31  # an arc's draw is uniform below this
_AT_ONCE = 1 << 16  # arcs, so that no copy of all their chances is made


@dataclass(frozen=True)
class Arrivals:
    """Node v's arcs are `offsets[v]` to `offsets[v + 1]`, and arcs share the rows of the table.

    An arc with draw u takes `steps[k]` for the first k of its row with
    `u < scale[arc] * cumulative[k] // DRAWS`. Rows stop at the horizon, and each ends in `NEVER`.

    Where there is a `floor`, arcs have no draws of their own: u is the draw of the node that the
    arc informs, less the arc's floor, so that at most one arc into each node is live.

    Where nodes recover, each draws a period from its own row, and its arcs take no longer.
    """

    offsets: np.ndarray
    heads: np.ndarray
    gate: np.ndarray  # a draw whose top byte is above this never arrives; padded for wide loads
    scale: np.ndarray
    row: np.ndarray  # empty where all delays are the same
    row_start: np.ndarray
    steps: np.ndarray
    cumulative: np.ndarray
    floor: np.ndarray  # empty where arcs are independent
    speaker: np.ndarray  # by arc: the node that informs; empty where nobody recovers
    period_row: np.ndarray  # by node
    backward: bool  # whether `heads` are those who inform
    same_delay: int  # the delay of all arcs, or 0 where they differ
    horizon: int
    has_rr_sets: bool  # whether the rule has reverse-reachable (RR) sets

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Arrivals, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def compiled(self) -> dict[str, Any]:
        """What an engine has built on this table, kept for as long as the table is."""
        return {}

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def tails(self) -> np.ndarray:
        return ragged.owners(self.offsets)

    @cached_property
    def certain(self) -> bool:
        """Whether all worlds are the same."""
        fixed_rows = (self.cumulative == DRAWS).all()
        return bool(fixed_rows and ((self.scale == 0) | (self.scale == DRAWS)).all())

    def delays(self, arcs: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """The steps that each arc takes with its draw, or `NEVER`."""
        scale = self.scale.take(arcs)
        if self.same_delay:
            return np.where(draws < scale, self.same_delay, NEVER)
        return self._looked_up(self.row.take(arcs), scale.astype(np.int64), draws)

    def periods(self, nodes: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """The steps for which each node passes the word on with its draw, or `NEVER`."""
        return self._looked_up(
            self.period_row.take(nodes), np.full(len(nodes), DRAWS, np.int64), draws
        )

    def _looked_up(self, row: np.ndarray, scale: np.ndarray, draws: np.ndarray) -> np.ndarray:
        first, last = self.row_start.take(row), self.row_start.take(row + 1) - 1
        at = ragged.bisect(first, last, lambda k: draws >= mass(scale, self.cumulative.take(k)))
        return self.steps.take(at).view(np.int32)

    def with_chances(self, chances: np.ndarray) -> "Arrivals":
        """The same delays, where each arc's scale is its probability."""
        scale = fixed_point(chances)
        return replace(self, scale=scale, gate=gate_for(scale))

    def closed_to(self, nodes: np.ndarray) -> "Arrivals":
        """The same worlds, in which nothing reaches these nodes."""
        is_open = np.ones(self.size, bool)
        is_open[nodes] = False
        kept = is_open[self.heads]
        return replace(self, scale=self.scale * kept, gate=_padded(self.gate[: len(kept)] * kept))

    def at_best(self) -> "Arrivals":
        """One world in which each arc that has any chance is live, and as quick as it can be."""
        possible = self.scale > 0
        return replace(
            self,
            gate=_padded(possible * np.uint8(255)),
            scale=possible * np.uint32(DRAWS),
            cumulative=np.full_like(self.cumulative, DRAWS),
            speaker=self.speaker[:0],
            floor=self.floor[:0],
        )

    @cached_property
    def has_sure_arcs(self) -> bool:
        return bool((self.scale == DRAWS).any()) and not len(self.speaker)

    def at_worst(self) -> "Arrivals":
        """One world in which only the arcs that cannot fail are live, each at its slowest."""
        sure, last = self.scale == DRAWS, self.cumulative == DRAWS
        return replace(
            self,
            gate=_padded(sure * np.uint8(255)),
            scale=sure * np.uint32(DRAWS),
            cumulative=last * np.uint32(DRAWS),
            floor=self.floor[:0],
        )

    @cached_property
    def reversed(self) -> "Arrivals":
        """The same arcs, pointing back."""
        offsets, tails, order = ragged.transposed(self.offsets, self.heads.view(np.int32))
        return replace(
            self,
            offsets=offsets.astype(np.uint32),
            heads=tails.view(np.uint32),
            gate=_padded(self.gate[order]),
            scale=self.scale[order],
            row=self.row if self.same_delay else self.row[order],
            floor=self.floor[order] if len(self.floor) else self.floor,
            speaker=tails.view(np.uint32) if len(self.speaker) else self.speaker,
            backward=True,
        )


def fixed_point(chances: np.ndarray) -> np.ndarray:
    """To the nearest of a draw's steps; but what is possible stays so."""
    rounded = np.empty(len(chances), np.uint32)
    for first in range(0, len(chances), _AT_ONCE):
        rounded[first : first + _AT_ONCE] = np.rint(chances[first : first + _AT_ONCE] * DRAWS)
    return np.maximum(rounded, chances > 0, out=rounded)


def mass(scale: np.ndarray, cumulative: np.ndarray) -> np.ndarray:
    return scale.astype(np.int64, copy=False) * cumulative >> 31


def gate_for(limit: np.ndarray) -> np.ndarray:
    return _padded(((np.maximum(limit, 1) - 1) >> 23).astype(np.uint8))


def _padded(gate: np.ndarray) -> np.ndarray:
    return np.append(gate, np.zeros(64 + -len(gate) % 4, np.uint8))
