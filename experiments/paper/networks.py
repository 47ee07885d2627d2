"""Recompute the paper's table of datasets."""

import graph_tool as gt
import numpy as np
from graph_tool.clustering import local_clustering

import bim_gt as bim

from .. import markdown
from . import printed
from .study import Row, Study


def describe(study: Study, network: str) -> Row:
    """Return a network's numbers of nodes, arcs and linked pairs, and its mean clustering."""
    graph = bim.datasets.load(network).graph
    pairs = np.unique(np.sort(graph.get_edges(), axis=1), axis=0)
    simple = gt.Graph(directed=False)
    simple.add_vertex(graph.num_vertices())
    simple.add_edge_list(pairs)
    return {
        "nodes": graph.num_vertices(),
        "arcs": graph.num_edges(),
        "pairs": len(pairs),
        "clustering": float(local_clustering(simple).a.mean()),
    }


def report(study: Study) -> str:
    """Return the Markdown section that sets the computed figures beside the printed ones."""
    rows = []
    for name in study.networks:
        ours = study.cell(describe, network=name)
        degree = ours["arcs"] / ours["nodes"]
        values = (
            ours["nodes"],
            ours["arcs"],
            ours["pairs"],
            round(degree, 2),
            round(ours["clustering"], 4),
        )
        rows.append([name, "computed", *(f"{value:,}" for value in values)])
        if name in printed.DATASETS:
            nodes, edges, *rest = printed.DATASETS[name]
            rows.append(["", "printed", f"{nodes:,}", "", f"{edges:,}", *map(str, rest)])
    header = ["network", "", "nodes", "arcs", "edges", "mean degree", "clustering"]
    return (
        "## Networks\n\nComputed without loops and repeats. Edges and clustering ignore direction; "
        f"the degree is arcs per node.\n\n{markdown.table(header, rows)}"
    )
