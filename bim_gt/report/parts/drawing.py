"""A drawing of the likeliest paths from the seeds, and the parts that the map shares."""

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix as Lengths

from ...common.errors import InputError
from ...network.network import Network, snapshot_of
from ...network.snapshot import Snapshot
from ...planning.results.plans import Selection
from .style import ORANGE, axes, label_points

MOST_NODES = 300  # drawn in addition to the seeds; more make the drawing unreadable
MOST_LABELLED = 12  # with more seeds than this, none is labelled
_OTHER_TIE_LENGTH = 3  # in a layout, where a tie on a most probable path has length 1
_JITTER = 0.1  # separates nodes that have the same distances to all others
_LAYOUT_ROUNDS = 60  # more change little
_MOST_LARGE_STARS = 60  # with more seeds than this, their stars are drawn smaller


def network(network: Network, plan: Selection, ax: Any = None) -> Any:
    """Draw the seeds and the nodes that they are likeliest to reach.

    Seeds are stars. Up to 300 other nodes are coloured by their chance of being reached, and each
    is joined to its predecessor on the most probable path from a seed.

    Parameters
    ----------
    network : Network
        The network that the plan was made for.
    plan : Selection
        The plan. One from `bim_gt.read_result` has no chances by node, and is refused.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> ax = bim.plots.network(network, bim.select(network, 1, rng=0))
    >>> ax.get_title()
    'the 3 of 5 nodes likeliest to be reached'
    """
    from matplotlib.collections import LineCollection
    from matplotlib.patheffects import withStroke

    snapshot = snapshot_of(network)
    chance = plan.spread.by_node.array
    if not len(chance):
        raise InputError("a stored plan has no chance by node; evaluate its seeds, and draw that")
    if list(plan.spread.by_node) != snapshot.labels.tolist():
        raise InputError("the plan was made for a network with other nodes")
    seeds = snapshot.labels.nodes(plan.seeds, "seeds", [])
    is_seed = np.isin(np.arange(snapshot.size), seeds)
    shown = choose_nodes(chance, seeds)[::-1]  # so that the likeliest are drawn on top
    drawn_index = np.full(snapshot.size, -1)
    drawn_index[shown] = np.arange(len(shown))
    ends = most_probable_paths(lengths_among(snapshot, shown), drawn_index[seeds])
    xy = layout(len(shown), ends)

    ax = axes(ax, (5.4, 4.6))
    size = float(np.clip(4000 / max(len(shown), 1), 7, 70))
    ax.add_collection(LineCollection(xy[ends], colors="#888888", linewidths=0.5, zorder=1))
    dots = ax.scatter(
        *xy.T, c=chance[shown], s=size, cmap="cividis_r", vmin=0, vmax=1, linewidths=0
    )
    star = size * 5 if len(seeds) > _MOST_LARGE_STARS else size * 4 + 60
    ax.scatter(
        *xy[is_seed[shown]].T,
        marker="*",
        s=star,
        c=ORANGE,
        edgecolors="white",
        linewidths=0.4,
        label="seed",
    )
    if len(seeds) <= MOST_LABELLED:
        named = [(snapshot.labels[seed], *xy[drawn_index[seed]]) for seed in seeds]
        label_points(ax, named, path_effects=[withStroke(linewidth=2.5, foreground="white")])
    ax.figure.colorbar(dots, ax=ax, shrink=0.7, label="chance of being reached")
    ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(0, 0))
    if len(shown) < snapshot.size:
        ax.set_title(
            f"the {len(shown):,} of {snapshot.size:,} nodes likeliest to be reached",
            fontsize="small",
        )
    ax.set_axis_off()
    return ax


def choose_nodes(weight: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Return the nodes to draw: `first`, and then those of greatest positive weight."""
    others = np.setdiff1d(np.flatnonzero(weight > 0), first, assume_unique=True)
    return np.append(first, others[np.argsort(-weight[others], kind="stable")[:MOST_NODES]])


def lengths_among(network: Snapshot, shown: np.ndarray) -> Lengths:
    """Return -log(probability) of the arcs among these nodes, which are numbered by position."""
    drawn_index = np.full(network.size, -1)
    drawn_index[shown] = np.arange(len(shown))
    tails = drawn_index[network.tails]
    heads = drawn_index[network.heads]
    arcs = np.flatnonzero((tails >= 0) & (heads >= 0) & (network.probability > 0))
    lengths = 1e-9 - np.log(network.probability[arcs])
    return Lengths((lengths, (tails[arcs], heads[arcs])), (len(shown), len(shown)))


def without(graph: Lengths, is_closed: np.ndarray) -> Lengths:
    """Return the lengths without the arcs into the closed nodes."""
    kept = graph.copy()
    kept.data[is_closed[kept.indices]] = 0
    kept.eliminate_zeros()
    return kept


def most_probable_paths(graph: Lengths, seeds: np.ndarray) -> np.ndarray:
    """Return the forest of most probable paths from the seeds, as (tail, head) rows."""
    from scipy.sparse.csgraph import dijkstra  # slow to import, and most commands draw nothing

    if not graph.nnz or not len(seeds):
        return np.empty((0, 2), int)
    predecessor = dijkstra(graph, indices=seeds, min_only=True, return_predecessors=True)[1]
    return np.column_stack([predecessor, np.arange(len(predecessor))])[predecessor >= 0]


def layout(size: int, paths: np.ndarray, other_ties: np.ndarray | None = None) -> np.ndarray:
    """Return an (x, y) row for each node, by stress majorisation from classical scaling.

    Ties on the paths are shorter than the others, so people lie near the seed that reaches them.
    graph-tool's layouts differ from run to run, and importing them takes longer than this does.
    """
    from scipy.sparse.csgraph import dijkstra

    if size < 3 or not len(paths):
        angles = np.arange(size) * 2 * np.pi / max(size, 1)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    lengths = np.zeros((size, size))
    if other_ties is not None:
        lengths[tuple(other_ties.T)] = _OTHER_TIE_LENGTH
    lengths[tuple(paths.T)] = 1
    distance = dijkstra(Lengths(lengths), directed=False)
    distance = np.minimum(distance, distance[np.isfinite(distance)].max() + 1).astype(np.float32)
    centred = distance**2 - (distance**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred / 2)
    xy = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    xy += np.random.default_rng(0).normal(0, _JITTER, xy.shape)
    weight = (distance > 0) / np.maximum(distance, 1) ** 2
    for _ in range(_LAYOUT_ROUNDS):
        points = xy[:, 0] + 1j * xy[:, 1]
        push = weight * distance / (np.abs(points[:, None] - points) + 1e-6)
        xy = (weight - push) @ xy + push.sum(axis=1, keepdims=True) * xy
        xy /= weight.sum(axis=1, keepdims=True)
    # Outliers would squeeze the rest into a corner, so distances from the centre are evened out.
    xy = xy - np.median(xy, axis=0)
    radius = np.hypot(*xy.T) + 1e-12
    even = np.sqrt((radius.argsort().argsort() + 1) / size)
    return xy * ((0.6 * even + 0.4 * radius / radius.max()) / radius)[:, None]
