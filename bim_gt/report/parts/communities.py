"""Community detection by the Louvain method, for reports on networks that have no groups."""

import numpy as np
import scipy.sparse

# More of either gives higher modularity, and takes longer.
_SWEEPS = 12  # rounds of local moves at each level
_LEVELS = 4  # times that communities are merged into single nodes


def communities(size: int, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """Return a community number for each node, with the arcs taken as undirected.

    Nodes move simultaneously, so that a sweep is a few sparse products. Only a random half may move
    in each sweep, which keeps neighbours from swapping communities for ever.
    """
    adjacency = scipy.sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), (size, size))
    adjacency = adjacency + adjacency.T
    assignment = np.arange(size)
    rng = np.random.default_rng(0)
    for _ in range(_LEVELS if len(tails) else 0):
        moved = np.unique(_local_moves(adjacency, rng), return_inverse=True)[1]
        assignment = moved[assignment]
        members = _membership_matrix(moved)
        adjacency = (members.T @ adjacency @ members).tocsr()
    return assignment


def _membership_matrix(community: np.ndarray) -> scipy.sparse.csr_matrix:
    """Return the 0/1 matrix with a row for each node and a column for each community."""
    return scipy.sparse.csr_matrix(
        (np.ones(len(community)), (np.arange(len(community)), community))
    )


def _local_moves(adjacency: scipy.sparse.csr_matrix, rng: np.random.Generator) -> np.ndarray:
    """Move nodes to the neighbouring community with the best modularity gain; return the result."""
    degree = np.asarray(adjacency.sum(axis=1)).ravel()
    community = np.arange(adjacency.shape[0])
    others = adjacency - scipy.sparse.diags(adjacency.diagonal())
    for _ in range(_SWEEPS):
        # The slight link to its own community makes staying one of a node's choices.
        members = _membership_matrix(community)
        to = (others @ members + 1e-9 * members).tocoo()
        is_own = community[to.row] == to.col
        # The total degree of each candidate community, without the node itself.
        volume = np.bincount(community, degree)[to.col] - np.where(is_own, degree[to.row], 0)
        gain = to.data - degree[to.row] * volume / degree.sum()
        best = np.full(len(degree), -np.inf)
        np.maximum.at(best, to.row, gain)
        moves = (gain == best[to.row]) & (rng.random(len(degree)) < 0.5)[to.row]
        community[to.row[moves]] = to.col[moves]
    return community
