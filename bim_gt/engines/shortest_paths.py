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
    kept = start[sets] < size
    codes, onward = _shortest_path_trees(backward, keys, times[kept], sets[kept], nodes[kept])
    met = np.flatnonzero(start < size)
    firsts = onward[np.searchsorted(codes, met * size + start[met])]
    sizes, path = _follow(onward, firsts, np.ones(len(codes), bool))
    return _paths(sizes, codes[path] % size, met, len(nodes))


def find_paths_forward(
    forward: Arrivals, keys: np.ndarray, roots: np.ndarray, sources: np.ndarray
) -> ShortestPaths:
    """Search each world once from the sources, and retrace the paths to its row of `roots`."""
    size = forward.size
    count = len(roots)
    origins = np.repeat(np.arange(count), len(sources)), np.tile(sources, count).astype(np.int64)
    search = frontier.advance(forward, keys, *origins, np.full(count, forward.horizon))
    levels = [(np.full(len(worlds), time), worlds, nodes) for time, worlds, nodes in search]
    times, worlds, nodes = map(np.concatenate, zip(*levels, strict=True))
    wanted = (np.arange(count)[:, None] * size + roots).ravel()
    wanted = wanted[np.isin(wanted, worlds * size + nodes)]
    kept = np.isin(worlds, wanted // size)
    codes, onward = _shortest_path_trees(forward, keys, times[kept], worlds[kept], nodes[kept])
    sizes, path = _follow(onward, np.searchsorted(codes, wanted), onward < len(codes))
    return _paths(sizes, codes[path] % size, wanted // size, len(nodes))


def _shortest_path_trees(
    arrivals: Arrivals, keys: np.ndarray, times: np.ndarray, worlds: np.ndarray, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the visits' sorted codes, `world * size + node`, and the position of each's parent.

    A visit at which a search began has no parent, and gets the number of visits instead.
    """
    size = arrivals.size
    order = np.argsort(worlds * size + nodes)
    times, worlds, nodes = times[order], worlds[order], nodes[order]
    codes = worlds * size + nodes
    # An arc is tight if it lies on a shortest path from the start of the search.
    owner, heads, delays = frontier.arcs_out(arrivals, keys, worlds, nodes)
    at = np.minimum(np.searchsorted(codes, worlds[owner] * size + heads), len(codes) - 1)
    tight = (codes[at] == worlds[owner] * size + heads) & (times[owner] + delays == times[at])
    onward = np.full(len(codes), len(codes))
    np.minimum.at(onward, at[tight], owner[tight])
    return codes, onward


def _follow(
    onward: np.ndarray, firsts: np.ndarray, is_member: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Go from each first visit to parents while they are members; return the sizes and visits."""
    is_member = np.append(is_member, False)
    here = firsts
    paths = np.arange(len(firsts))
    steps = [(paths[:0], here[:0])]
    while (going := is_member[here]).any():
        paths = paths[going]
        steps.append((paths, here[going]))
        here = onward[here[going]]
    owners, visits = map(np.concatenate, zip(*steps, strict=True))
    starts, order = ragged.group(owners, len(firsts))
    return np.diff(starts), visits[order]


def _paths(
    sizes: np.ndarray, members: np.ndarray, worlds: np.ndarray, visits: int
) -> ShortestPaths:
    """Return the paths that are not empty."""
    kept = sizes > 0
    return ShortestPaths(
        sizes[kept].astype(np.uint32),
        members.astype(np.uint32),
        worlds[kept].astype(np.uint32),
        visits,
    )
