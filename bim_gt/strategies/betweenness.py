"""Betweenness centrality by Brandes's algorithm, with path counts that cannot overflow.

graph-tool counts shortest paths in 64-bit integers, and a 50 by 50 grid has 10^28 of them between
two corners. Here the counts are kept as logarithms.
"""

import numpy as np

from ..common import ragged

# Sources are searched together until they hold this many nodes and arcs. More take more memory,
# and fewer take more NumPy calls on a graph with long paths.
_BATCH_ENTRIES = 1_000_000


def betweenness(offsets: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """Return each node's betweenness, not normalised, in a directed graph in CSR form."""
    size = len(offsets) - 1
    batch = max(_BATCH_ENTRIES // (size + len(heads)), 1)
    total = np.zeros(size)
    for first in range(0, size, batch):
        total += _dependencies(offsets, heads, np.arange(first, min(first + batch, size)))
    return total


def _dependencies(offsets: np.ndarray, heads: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """Return each node's share of the shortest paths from these sources, summed over targets.

    Node v in the search from the i-th source has the index ``i * size + v``.
    """
    size = len(offsets) - 1
    log_paths = np.full(len(sources) * size, -np.inf)
    is_new = np.ones(len(log_paths), bool)
    frontier = np.arange(len(sources)) * size + sources
    log_paths[frontier] = 0
    levels = []
    while len(frontier):
        is_new[frontier] = False
        nodes = frontier % size
        arcs, degrees = ragged.entries(offsets, nodes)
        ends = np.repeat(frontier - nodes, degrees) + heads[arcs]
        onward = np.flatnonzero(is_new[ends])
        starts = np.repeat(frontier, degrees)[onward]
        ends = ends[onward]
        np.logaddexp.at(log_paths, ends, log_paths[starts])
        levels.append((starts, ends))
        frontier = np.unique(ends)

    dependency = np.zeros(len(log_paths))
    for starts, ends in reversed(levels[1:]):  # a source lies on none of its own paths
        shares = np.exp(log_paths[starts] - log_paths[ends])
        np.add.at(dependency, starts, shares * (1 + dependency[ends]))
    return dependency.reshape(-1, size).sum(axis=0)
