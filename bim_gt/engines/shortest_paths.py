"""Shortest paths from a set of sources to random roots, which bound what blocking can save.

native/shortest_paths.hpp is the fast version.
"""

import numpy as np

from ..common import ragged
from ..rules.arrivals import Arrivals
from . import frontier
from .base import ShortestPaths


def find_shortest_paths(
    backward: Arrivals, keys: np.ndarray, roots: np.ndarray, sources: np.ndarray
) -> ShortestPaths:
    """Search back from each root until a source is met, and then retrace the path to the root."""
    size = backward.size
    count = len(roots)
    limits = np.full(count, backward.horizon)
    start = np.full(count, size)  # by search: the lowest source that it met, or else `size`
    levels = []
    is_source = np.isin(np.arange(size), sources)
    for time, sets, nodes in frontier.advance(backward, keys, np.arange(count), roots, limits):
        levels.append((np.full(len(sets), time), sets, nodes))
        met = sets[is_source[nodes]]
        limits[met] = time
        np.minimum.at(start, met, nodes[is_source[nodes]])
    times, sets, nodes = map(np.concatenate, zip(*levels, strict=True))
    visits = len(nodes)
    kept = np.flatnonzero(start[sets] < size)
    kept = kept[np.argsort(sets[kept] * size + nodes[kept])]
    times, sets, nodes = times[kept], sets[kept], nodes[kept]
    codes = sets * size + nodes

    # An arc is tight if it lies on a shortest path from the root.
    owner, heads, delays = frontier.arcs_out(backward, keys, sets, nodes)
    at = np.minimum(np.searchsorted(codes, sets[owner] * size + heads), len(codes) - 1)
    tight = (codes[at] == sets[owner] * size + heads) & (times[owner] + delays == times[at])
    onward = np.full(len(codes), len(codes))  # by visit: the next visit on its path to the root
    np.minimum.at(onward, at[tight], owner[tight])

    here = np.flatnonzero(nodes == start[sets])
    steps = [np.empty(0, np.int64)]
    while len(here):
        here = onward[here]
        here = here[here < len(codes)]
        steps.append(here)
    path = np.concatenate(steps)
    starts, order = ragged.group(sets[path], count)
    sizes = np.diff(starts)
    return ShortestPaths(
        sizes[sizes > 0].astype(np.uint32), nodes[path[order]].astype(np.uint32), visits
    )
