"""Counter-based random numbers: pure functions of (stream, run, arc), as in native/draws.hpp.

A run's 64-bit key comes from SplitMix64. An arc's draw has 31 bits. Its top byte is one of the four
in a 32-bit hash of the key and `arc // 4`, and that byte alone shows most arcs to be dead. Only the
others get their lower 23 bits, from a second hash. The multipliers are a low-bias pair found by the
hash-prospector search.

Each world steps through the hash with a stride of its own: under a fixed stride, arcs at certain
distances would be correlated in every world. Geometric skipping over arcs of small probability is
not used, since a draw would then depend on more than its own arc.
"""

import numpy as np

from ..rules.arrivals import NEVER, Arrivals
from .base import Roots, Runs

_U32, _U64 = np.uint32, np.uint64
# Offsets of the counters for a node's acceptance, recovery and protection, clear of the arcs'.
_ACCEPTANCE_OFFSET = 1 << 29
_RECOVERY_OFFSET = 1 << 30
_PROTECTION_OFFSET = 3 << 29


def _mix64(runs: Runs, slot: int) -> np.ndarray:
    """Return a SplitMix64 output for each run: slot 0 is for its world, and 1 for its root."""
    counter = 2 * np.arange(runs.first, runs.first + runs.size, dtype=_U64) + _U64(slot + 1)
    x = counter * _U64(0x9E3779B97F4A7C15) + _U64(runs.stream)
    x = (x ^ (x >> _U64(30))) * _U64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> _U64(27))) * _U64(0x94D049BB133111EB)
    return x ^ (x >> _U64(31))


def world_keys(runs: Runs) -> np.ndarray:
    """Return the runs' keys as two rows of 32-bit words: the low halves, then the high."""
    x = _mix64(runs, 0)
    return np.stack([x.astype(_U32), (x >> _U64(32)).astype(_U32)])


def roots(runs: Runs, among: Roots, size: int) -> np.ndarray:
    """Draw the root of each run's reverse-reachable set, in a network of `size` nodes."""
    uniform = (_mix64(runs, 1) >> _U64(11)) * 2.0**-53
    count = len(among.nodes) or size
    if len(among.cumulative):
        at = np.searchsorted(among.cumulative, uniform * among.cumulative[-1], "right")
    else:
        at = (uniform * count).astype(np.int64)
    at = np.minimum(at, count - 1)
    return among.nodes[at].astype(np.int64) if len(among.nodes) else at


def hashed(keys: np.ndarray, counter: np.ndarray) -> np.ndarray:
    """Return the 32-bit hash of each counter under the key of its world."""
    x = counter.astype(_U32) * (keys[1] | _U32(1)) + keys[0]
    x ^= x >> _U32(16)
    x *= _U32(0x21F0AAAD)
    x += keys[1]
    x ^= x >> _U32(15)
    x *= _U32(0x735A2D97)
    x ^= x >> _U32(15)
    return x


def top_bytes(keys: np.ndarray, words: np.ndarray) -> np.ndarray:
    """Return the top bytes of the draws of arcs 4 w to 4 w + 3, for each w in `words`."""
    return hashed(keys, words).astype("<u4", copy=False).view(np.uint8)


def arc_draws(keys: np.ndarray, arcs: np.ndarray, top: np.ndarray) -> np.ndarray:
    """Return the arcs' 31-bit draws, given their top bytes."""
    return top.astype(_U32) << _U32(23) | hashed(keys, ~arcs.astype(_U32)) >> _U32(9)


def node_draws(keys: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return a 31-bit draw for each node. Under linear threshold it picks the live in-arc."""
    return hashed(keys, nodes) >> _U32(1)


def accepts(accept: np.ndarray, keys: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return whether each node would accept as a seed, given the chances in `Terms.accept`."""
    if not len(accept):
        return np.ones(np.broadcast_shapes(keys.shape[1:], nodes.shape), bool)
    return node_draws(keys, nodes + _ACCEPTANCE_OFFSET) < accept[nodes]


def protects(arrivals: Arrivals, keys: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return whether blocking would protect each node, in the world of its key."""
    if not len(arrivals.efficacy):
        return np.ones(np.broadcast_shapes(keys.shape[1:], nodes.shape), bool)
    return node_draws(keys, nodes + _PROTECTION_OFFSET) < arrivals.efficacy[nodes]


def periods(arrivals: Arrivals, keys: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Draw each node's infectious period."""
    return arrivals.periods(nodes, node_draws(keys, nodes + _RECOVERY_OFFSET))


def delays_of(
    arrivals: Arrivals, keys: np.ndarray, worlds: np.ndarray, arcs: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """Return each arc's delay for its draw.

    It is `NEVER` if the arc is dead, its receiver is immune, or its sender recovers first.
    """
    delays = arrivals.delays(arcs, values)
    if len(arrivals.immunity):
        receivers = (arrivals.tails if arrivals.backward else arrivals.heads).take(arcs)
        drawn = node_draws(keys.take(worlds, axis=1), receivers + _PROTECTION_OFFSET)
        delays = np.where(drawn < arrivals.immunity[receivers], NEVER, delays)
    if not len(arrivals.sender):
        return delays
    period = periods(arrivals, keys.take(worlds, axis=1), arrivals.sender.take(arcs))
    return np.where(delays <= period, delays, NEVER)


def live_arcs(arrivals: Arrivals, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Draw whole worlds; return the world, arc and delay of each arc live within the horizon."""
    count = len(arrivals.heads)
    if len(arrivals.interval_start):
        by_node = node_draws(keys[:, :, None], np.arange(arrivals.size))
        # A draw below an arc's interval wraps round to a large number, so one test serves.
        offset = by_node[:, arrivals.heads] - arrivals.interval_start
        worlds, arcs = np.nonzero(offset < arrivals.scale)
        values = offset[worlds, arcs]
    else:
        top = top_bytes(keys[:, :, None], np.arange((count + 3) // 4, dtype=_U32))[:, :count]
        worlds, arcs = np.divmod(
            np.flatnonzero(top <= arrivals.top_byte_limit[:count]), max(count, 1)
        )
        values = arc_draws(keys[:, worlds], arcs, top[worlds, arcs])
    delays = delays_of(arrivals, keys, worlds, arcs, values)
    live = delays <= arrivals.horizon
    return worlds[live], arcs[live], delays[live]
