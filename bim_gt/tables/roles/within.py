"""Keep apart labels that restart in each part of the data, such as pupils' ids in each school."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.errors import InputError, printable, quoted
from ..cells.table import Column, Columns, Draft, Table
from ..evidence.headers import find_column


def qualified(labels: Column, within: Column | None) -> Column:
    """Return the labels as PART:LABEL, such as "101:7", or unchanged if `within` is None."""
    if within is None:
        return labels
    within.refuse(within.blank & ~labels.blank, f"column {quoted(within.name)}", "is blank")
    if labels.matching(":").any():  # "a:b" and "c" would give the same label as "a" and "b:c"
        within.refuse(within.matching(":"), within.name, "has a colon, as labels do; remove it")
    parts = [pc.replace_substring_regex(c.text, r"^(-?\d+)\.0+$", r"\1") for c in (within, labels)]
    colon = pa.scalar(":", pa.large_string())
    return replace(labels, cells=pc.binary_join_element_wise(*parts, colon))


def qualify_tables(tables: list[Columns], name: str | int) -> None:
    """Qualify the labels in edge and node tables, each of which must have the column `name`."""
    for columns in tables:
        for role in {"source", "target", "node"} & {*columns}:
            if "within" not in columns:
                raise InputError(
                    f"{printable(columns[role].place.origin)}: no column {quoted(name)}; labels "
                    "are unique only within it, so both the edges and the nodes need it"
                )
            columns[role] = qualified(columns[role], columns["within"])


def ends_in_largest_part(edges: Columns) -> tuple[Column, Column]:
    """Return the sources and targets of the part with most edges, or all if there are no parts."""
    if "within" not in edges or not len(edges["within"].cells):
        return edges["source"], edges["target"]
    parts = edges["within"].text.fill_null("").dictionary_encode().indices.to_numpy()
    rows = np.flatnonzero(parts == np.bincount(parts).argmax())
    return edges["source"].take(rows), edges["target"].take(rows)


def with_part_of_each_edge(draft: Draft, name: str | int) -> Draft:
    """Copy the column `name` to the edges of adjacency lists, from the node on each line."""
    edges = draft.edges
    column = find_column(draft.nodes[0], name) if draft.nodes else None
    if column is None or find_column(edges, name) or edges.place.lines is None:
        return draft
    lines = column.place.lines
    if lines is None or not np.isin(edges.place.lines, lines).all():
        return draft
    copied = column.take(np.searchsorted(lines, edges.place.lines))
    return replace(draft, edges=Table([*edges.columns, copied], edges.place))
