"""The table of arrival distributions, from which engines draw live-edge samples.

An arc's arrival distribution q(d) is the chance that influence crosses it in exactly d steps.
Engines see nothing else of the rule, the probabilities or the delays. Chances are held in fixed
point, as multiples of 1 / `DRAWS`, so that both engines make exactly the same comparisons.
"""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..common import ragged
from ..common.errors import InputError

NEVER = np.iinfo(np.int32).max  # the time of what does not happen
DRAWS = 2**31  # an arc's draw is uniform below this
_CHUNK = 1 << 16  # arcs rounded at once, so that no copy of all their chances is made
_NO_CHANCES = np.empty(0, np.uint32)


@dataclass(frozen=True)
class Arrivals:
    """An immutable table of arcs, in compressed sparse rows, with their arrival distributions.

    Node v's arcs are `offsets[v]` to `offsets[v + 1]`. Arcs share *rows*, each a cumulative
    distribution of delay. An arc with draw u takes `steps[k]` for the first k of its row with `u <
    scale[arc] * cumulative[k] // DRAWS`. Rows stop at the horizon, and each ends in `NEVER`.

    Under linear threshold, arcs have no draws of their own. The arcs into a node own disjoint
    intervals of that node's draw, and u is the draw less `interval_start[arc]`, so at most one of
    them is live.

    Where nodes recover, each draws an infectious period from its own row, and an arc is live only
    if its delay is within its sender's period.

    Each node also has one draw for protection. Blocking would protect it where that draw is below
    its `efficacy`. The arcs into it are dead where the same draw is below its `immunity`.

    A node becomes active when its first live arc arrives or, given `need`, when that many have.
    """

    offsets: np.ndarray
    heads: np.ndarray
    top_byte_limit: np.ndarray  # by arc, padded: a draw whose top byte is above this is not live
    scale: np.ndarray  # by arc: the factor on its row
    row: np.ndarray  # by arc; empty where all delays are the same
    row_start: np.ndarray  # by row: where it begins in `steps` and `cumulative`
    steps: np.ndarray
    cumulative: np.ndarray
    interval_start: np.ndarray  # by arc; empty where arcs are independent
    sender: np.ndarray  # by arc: the node that informs the other; empty where nobody recovers
    period_row: np.ndarray  # by node: the row of its infectious period
    backward: bool  # whether the arcs are reversed, so that `heads` are the senders
    same_delay: int  # the delay of all arcs, or 0 where they differ
    horizon: int  # the last step that the rows cover
    has_rr_sets: bool  # whether the rule has reverse-reachable (RR) sets
    # By node: the chance that blocking would protect it. Empty where blocking never fails.
    efficacy: np.ndarray = field(default_factory=_NO_CHANCES.copy)
    # By node: its efficacy if it is blocked and that may fail, or else 0. Empty where all are 0.
    immunity: np.ndarray = field(default_factory=_NO_CHANCES.copy)
    # By node: the live arcs that must arrive, at least 1. Empty where the rule does not count them.
    need: np.ndarray = field(default_factory=_NO_CHANCES.copy)
    # By arc: the arc whose draw it takes. Empty where each takes that of its own position.
    drawn_as: np.ndarray = field(default_factory=_NO_CHANCES.copy)

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Arrivals, tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def compiled(self) -> dict[str, Any]:
        """A cache of what engines build on this table, which lives as long as the table."""
        return {}

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.offsets) - 1

    @cached_property
    def tails(self) -> np.ndarray:
        """The node that each arc leaves."""
        return ragged.owners(self.offsets)

    @cached_property
    def certain(self) -> bool:
        """Whether every live-edge sample of this table is the same."""
        fixed_rows = (self.cumulative == DRAWS).all()
        if not np.isin(np.append(self.efficacy, self.immunity), (0, DRAWS)).all():
            return False
        return bool(fixed_rows and ((self.scale == 0) | (self.scale == DRAWS)).all())

    def delays(self, arcs: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Return the steps that each arc takes with its draw, or `NEVER` if it is not live."""
        scale = self.scale.take(arcs)
        if self.same_delay:
            return np.where(draws < scale, self.same_delay, NEVER)
        return self._inverse_cdf(self.row.take(arcs), scale.astype(np.int64), draws)

    def periods(self, nodes: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Return each node's infectious period for its draw, or `NEVER` if past the horizon."""
        return self._inverse_cdf(
            self.period_row.take(nodes), np.full(len(nodes), DRAWS, np.int64), draws
        )

    def _inverse_cdf(self, row: np.ndarray, scale: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Invert each row's scaled cumulative distribution at its draw, by binary search."""
        first, last = self.row_start.take(row), self.row_start.take(row + 1) - 1
        at = ragged.bisect(
            first, last, lambda k: draws >= scaled_cdf(scale, self.cumulative.take(k))
        )
        return self.steps.take(at).view(np.int32)

    def with_chances(self, chances: np.ndarray) -> "Arrivals":
        """Return the table with these probabilities. Valid only for the independent cascade."""
        scale = fixed_point(chances)
        return replace(self, scale=scale, top_byte_limit=top_byte_limits(scale))

    def with_efficacy(self, efficacy: np.ndarray | None) -> "Arrivals":
        """Return the table in which blocking protects with these chances by node, or for sure."""
        if efficacy is None and not len(self.efficacy):
            return self
        return replace(self, efficacy=_NO_CHANCES if efficacy is None else fixed_point(efficacy))

    def with_blocked(self, nodes: np.ndarray) -> "Arrivals":
        """Return the table in which these nodes are blocked. All arcs keep their draws.

        The arcs into a node are removed if blocking is sure to protect it. Otherwise they are dead
        in the worlds in which it does.
        """
        immunity = self.immunity
        if len(self.efficacy):
            chances = self.efficacy[nodes]
            if (may_fail := (chances > 0) & (chances < DRAWS)).any():
                immunity = immunity.copy() if len(immunity) else np.zeros(self.size, np.uint32)
                immunity[nodes[may_fail]] = chances[may_fail]
            nodes = nodes[chances == DRAWS]
        is_open = np.ones(self.size, bool)
        is_open[nodes] = False
        kept = is_open[self.heads]
        return replace(
            self,
            scale=self.scale * kept,
            top_byte_limit=_padded(self.top_byte_limit[: len(kept)] * kept),
            immunity=immunity,
        )

    def best_case(self) -> "Arrivals":
        """Return a certain table in which every possible arc is live, with its least delay."""
        possible = self.scale > 0
        return replace(
            self,
            top_byte_limit=_padded(possible * np.uint8(255)),
            scale=possible * np.uint32(DRAWS),
            cumulative=np.full_like(self.cumulative, DRAWS),
            efficacy=(self.efficacy > 0) * np.uint32(DRAWS),
            immunity=_NO_CHANCES,
            sender=self.sender[:0],
            interval_start=self.interval_start[:0],
        )

    @cached_property
    def has_sure_arcs(self) -> bool:
        """Whether some arc cannot fail. No arc counts as sure where nodes recover."""
        return bool((self.scale == DRAWS).any()) and not len(self.sender)

    def worst_case(self) -> "Arrivals":
        """Return a certain table in which only sure arcs are live, with their longest delays."""
        sure = self.scale == DRAWS
        if len(self.immunity):
            sure &= self.immunity[self.heads] == 0
        last = self.cumulative == DRAWS
        return replace(
            self,
            top_byte_limit=_padded(sure * np.uint8(255)),
            scale=sure * np.uint32(DRAWS),
            cumulative=last * np.uint32(DRAWS),
            efficacy=(self.efficacy == DRAWS) * np.uint32(DRAWS),
            immunity=_NO_CHANCES,
            interval_start=self.interval_start[:0],
        )

    @cached_property
    def reversed(self) -> "Arrivals":
        """The table with every arc turned round, for sampling reverse-reachable (RR) sets."""
        if len(self.need):
            raise InputError(
                "this needs reverse-reachable sets, and there are none under a rule by which "
                "people need several neighbours"
            )
        offsets, tails, order = ragged.transposed(self.offsets, self.heads.view(np.int32))
        return replace(
            self,
            offsets=offsets.astype(np.uint32),
            heads=tails.view(np.uint32),
            top_byte_limit=_padded(self.top_byte_limit[order]),
            scale=self.scale[order],
            row=self.row if self.same_delay else self.row[order],
            interval_start=self.interval_start[order]
            if len(self.interval_start)
            else self.interval_start,
            sender=tails.view(np.uint32) if len(self.sender) else self.sender,
            backward=True,
        )

    @cached_property
    def reversed_alike(self) -> "Arrivals":
        """The reversed table in which each arc keeps its draw, so that a world stays the same.

        In `reversed`, a run is another world of the same distribution. That is quicker to search.
        """
        order = ragged.transposed(self.offsets, self.heads.view(np.int32))[2]
        return replace(self.reversed, drawn_as=order.astype(np.uint32))


def fixed_point(chances: np.ndarray) -> np.ndarray:
    """Round chances to whole multiples of 1 / `DRAWS`, but never a positive chance to 0."""
    rounded = np.empty(len(chances), np.uint32)
    for first in range(0, len(chances), _CHUNK):
        rounded[first : first + _CHUNK] = np.rint(chances[first : first + _CHUNK] * DRAWS)
    return np.maximum(rounded, chances > 0, out=rounded)


def scaled_cdf(scale: np.ndarray, cumulative: np.ndarray) -> np.ndarray:
    """Return `scale * cumulative // DRAWS`: the number of draws that arrive by a row's step."""
    return scale.astype(np.int64, copy=False) * cumulative >> 31


def top_byte_limits(limit: np.ndarray) -> np.ndarray:
    """Return, for each arc, the greatest top byte of any draw below its limit."""
    return _padded(((np.maximum(limit, 1) - 1) >> 23).astype(np.uint8))


def _padded(top_byte_limit: np.ndarray) -> np.ndarray:
    """Pad with zeros, to whole words and 64 bytes more, so that vector loads stay in bounds."""
    return np.append(top_byte_limit, np.zeros(64 + -len(top_byte_limit) % 4, np.uint8))
