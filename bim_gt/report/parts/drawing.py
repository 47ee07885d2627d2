"""A drawing of the likeliest paths from the seeds, laid out by graph-tool's SFDP."""

import warnings
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

from ...common.errors import InputError
from ...network.network import Network, snapshot_of
from ...network.snapshot import Snapshot, graph_of
from ...planning.results.plans import Selection
from .style import ORANGE, axes, label_points

_MOST_NODES = 300  # drawn in addition to the seeds; more make the drawing unreadable
_MOST_LABELLED = 12  # with more seeds than this, none is labelled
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
    # Seeds rank first. The order is then reversed, so that the likeliest are drawn on top.
    order = np.argsort(-(chance + 2 * is_seed), kind="stable")
    shown = order[: min(np.count_nonzero(chance + is_seed), len(seeds) + _MOST_NODES)][::-1]
    drawn_index = np.full(snapshot.size, -1)
    drawn_index[shown] = np.arange(len(shown))
    ends = _most_probable_paths(snapshot, drawn_index, seeds)
    xy = _layout(len(shown), ends)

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
    if len(seeds) <= _MOST_LABELLED:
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


def _most_probable_paths(
    network: Snapshot, drawn_index: np.ndarray, seeds: np.ndarray
) -> np.ndarray:
    """Return the arcs of the forest of most probable paths from the seeds, as (tail, head) rows.

    This is Dijkstra's algorithm with lengths -log(probability). `drawn_index` numbers the nodes
    that are drawn, and is -1 for the rest; the rows hold those numbers.
    """
    tails = drawn_index[network.tails]
    heads = drawn_index[network.heads]
    size = int(drawn_index.max()) + 1
    arcs = np.flatnonzero((tails >= 0) & (heads >= 0) & (network.probability > 0))
    if not len(arcs) or not len(seeds):
        return np.empty((0, 2), int)
    lengths = 1e-9 - np.log(network.probability[arcs])
    graph = scipy.sparse.csr_matrix((lengths, (tails[arcs], heads[arcs])), (size, size))
    predecessor = dijkstra(
        graph, indices=drawn_index[seeds], min_only=True, return_predecessors=True
    )[1]
    return np.column_stack([predecessor, np.arange(size)])[predecessor >= 0]


def _layout(size: int, ends: np.ndarray) -> np.ndarray:
    """Return an (x, y) row for each node: force-directed, or on a circle for a trivial graph."""
    if size < 3 or not len(ends):
        angles = np.arange(size) * 2 * np.pi / max(size, 1)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    with warnings.catch_warnings(action="ignore"):  # of cairo and GTK, which a layout does not need
        from graph_tool.draw import sfdp_layout

    graph = graph_of(size, ends[:, 0], ends[:, 1])
    graph.set_directed(False)
    positions: Any = None
    for step in np.geomspace(size**0.5, 0.1, 16):  # in short calls, between which Ctrl-C is seen
        positions = sfdp_layout(
            graph, pos=positions, K=1, init_step=step, max_iter=4, multilevel=False
        )
    xy = positions.get_2d_array([0, 1]).T
    # Outliers would squeeze the rest into a corner, so distances from the centre are evened out.
    xy = xy - np.median(xy, axis=0)
    radius = np.hypot(*xy.T) + 1e-12
    even = np.sqrt((radius.argsort().argsort() + 1) / size)
    return xy * ((0.6 * even + 0.4 * radius / radius.max()) / radius)[:, None]
