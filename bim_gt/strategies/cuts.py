"""Propose sets of nodes to block together: minimum vertex cuts in live-edge samples.

Greedy cannot find a cut whose members save nothing alone. A cut here separates the sources from a
*target*, a node with many live arcs, and so from the community around that node.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..engines.base import Engine, Runs
from ..engines.dominators import LiveGraph, live_graphs

# One cut is found for each world and target. More of either find rarer cuts.
_WORLDS = 24
_TARGETS = 12
_MAX_ARCS = 1_000_000  # no more worlds are drawn once they hold this many live arcs
# For each of these shares, the nodes that are in that share of a target's cuts form a set.
_SHARES_OF_CUTS = (0.25, 0.1, 0.5, 0)
_COST_LEVELS = 1000  # capacities are whole numbers, so costs are rounded up to this many levels
_UNCUTTABLE = 1 << 20  # the capacity of an arc, and of a node that cannot be blocked
_MAX_FLOW = 1 << 30  # so that flows fit in 32 bits
_BATCH_ARCS = 20_000  # small worlds share one call of the solver, up to about this many arcs


class _Union(NamedTuple):
    """The live graphs of several worlds, which share only node 0, the sources."""

    nodes: np.ndarray  # node v > 0 is `nodes[v - 1]` of the network
    arcs: np.ndarray  # a row for each: tail and head
    world_of: np.ndarray  # by entry of `nodes`


def cuts(
    engine: Engine, stream: int, sources: np.ndarray, cost: np.ndarray, give_up: Callable[[], bool]
) -> list[list[int]]:
    """Return sets of nodes that separate the sources from a target in many worlds, or in one.

    `cost` is infinite for a node that cannot be blocked. A set lists its most often cut nodes
    first, and may cost more than the budget. No more cuts are sought once `give_up` is true.
    """
    worlds = list(_worlds(engine, Runs(stream, 0, _WORLDS), sources, give_up))
    capacity = _capacities(cost)
    batches = list(_batches(worlds))
    by_target = []
    for target in _targets(worlds, len(cost)):
        found = []
        for union in batches:
            if not give_up():
                found += _minimum_cuts(union, capacity, target)
        by_target.append(list(_sets_from(found)))
    in_turn = (nodes for sets in zip_longest(*by_target) for nodes in sets if nodes)
    return list({frozenset(nodes): nodes for nodes in in_turn}.values())


def _worlds(
    engine: Engine, runs: Runs, sources: np.ndarray, give_up: Callable[[], bool]
) -> Iterator[LiveGraph]:
    """Yield the live graphs of the runs, while there is time and room."""
    if engine.certain:
        runs = runs._replace(size=1)
    deadline = engine.terms.horizon - engine.terms.head_start
    arcs = 0
    for world in live_graphs(engine.forward, runs, sources.astype(np.int64), deadline):
        yield world
        arcs += len(world.arcs)
        if arcs >= _MAX_ARCS or give_up():
            return


def _capacities(cost: np.ndarray) -> np.ndarray:
    """Return each node's cost as a positive whole number."""
    is_finite = np.isfinite(cost)
    unit = cost.max(initial=0, where=is_finite) / _COST_LEVELS or 1
    return np.where(is_finite, np.maximum(np.ceil(cost / unit), 1), _UNCUTTABLE).astype(np.int32)


def _targets(worlds: list[LiveGraph], size: int) -> list[int]:
    """Return nodes with many live in-arcs, preferring those far from the ones already taken."""
    ends = np.concatenate([np.append(size, world.nodes)[world.arcs[:, :2]] for world in worlds])
    tails, heads = ends.T
    weight = np.bincount(heads, minlength=size + 1).astype(float)
    # An arc from a source cannot be cut, so only the worlds without one count for its head.
    weight *= np.maximum(1 - np.bincount(heads[tails == size], minlength=size + 1) / len(worlds), 0)
    targets: list[int] = []
    while len(targets) < _TARGETS and weight.any():
        target = int(weight.argmax())
        targets.append(target)
        is_near = np.zeros(size + 1, bool)
        is_near[tails[heads == target]] = True
        is_near[heads[tails == target]] = True
        is_near[size] = False
        # Each node loses weight by the share of its in-arcs that come from the target's neighbours.
        from_near = np.bincount(heads[is_near[tails] | (tails == target)], minlength=size + 1)
        weight *= 1 - from_near / (np.bincount(heads, minlength=size + 1) + 1)
        weight[target] = 0
    return targets


def _batches(worlds: list[LiveGraph]) -> Iterator[_Union]:
    """Yield the worlds, joined into unions of about `_BATCH_ARCS` arcs."""
    arcs_in_all = sum(len(world.arcs) for world in worlds)
    step = max(1, _BATCH_ARCS * len(worlds) // max(arcs_in_all, 1))
    for first in range(0, len(worlds), step):
        batch = worlds[first : first + step]
        sizes = [len(world.nodes) for world in batch]
        arcs = [
            np.where(world.arcs[:, :2] > 0, world.arcs[:, :2] + before, 0)
            for world, before in zip(batch, np.cumsum([0, *sizes[:-1]]), strict=True)
        ]
        nodes = np.concatenate([world.nodes for world in batch])
        yield _Union(nodes, np.concatenate(arcs), np.repeat(np.arange(len(batch)), sizes))


def _minimum_cuts(union: _Union, capacity: np.ndarray, target: int) -> list[tuple[int, ...]]:
    """Return each world's cheapest cut between the sources and the target with its out-neighbours.

    Of equally cheap cuts it is the one nearest the sources. Paths on which nobody can be blocked
    are left open. Node v is split into an entry v and an exit v + size, joined by its capacity.
    """
    is_target = np.append(False, union.nodes == target)
    if not is_target.any():
        return []
    sink = int(is_target.argmax())  # it stands for the target in all the worlds
    size = len(is_target)
    tails, heads = union.arcs.T
    neighbours = heads[is_target[tails]]
    exits = np.append(tails, neighbours) + size
    entries = np.append(np.where(is_target[heads], sink, heads), np.full(len(neighbours), sink))
    inner = np.arange(size)
    ends = np.append(inner, exits), np.append(inner + size, entries)
    network = csr_matrix((np.ones(len(ends[0]), np.int32), ends), shape=(2 * size, 2 * size))
    network.data[size:] = _UNCUTTABLE
    network.data[:size] = np.append(
        _MAX_FLOW, capacity[union.nodes]
    )  # these rows hold one arc each
    residual = network > maximum_flow(network, 0, sink).flow
    is_before = np.zeros(2 * size, bool)
    is_before[breadth_first_order(residual, 0, return_predecessors=False)] = True
    is_cut = is_before[1:size] & ~is_before[size + 1 :] & ~is_target[1:]
    is_cut &= capacity[union.nodes] < _UNCUTTABLE
    return [
        tuple(sorted(union.nodes[is_cut & (union.world_of == world)].tolist()))
        for world in np.unique(union.world_of[is_cut])
    ]


def _sets_from(found: list[tuple[int, ...]]) -> Iterable[list[int]]:
    """Yield the nodes that are in many of one target's cuts, and then the cuts themselves."""
    counts = Counter(node for cut in found for node in cut).most_common()
    for share in _SHARES_OF_CUTS:
        yield [node for node, count in counts if count >= share * len(found)]
    for cut, _ in Counter(found).most_common():
        yield list(cut)
