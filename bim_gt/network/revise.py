"""Rebuilding a saved network with new keywords or a new node table."""

from dataclasses import replace

import graph_tool as gt
import numpy as np

from ..common.notes import Note
from ..tables.cells.table import Table
from ..tables.cells.units import spoken
from ..tables.evidence.headers import GROUP_ROLE
from . import convert
from .options import Options
from .prices import LIKELY_COST, assemble_with_prices
from .snapshot import BACKGROUND, BACKGROUND_SITE, DEFAULTS, EVIDENCE, Snapshot
from .uncertainty import Uncertainty

_DIRECTION_CODES = ("direction", "direction-guessed")


def revise(
    graph: gt.Graph,
    saved: Snapshot,
    origin: str,
    nodes: Table | None,
    options: Options,
    notes: list[Note],
) -> Snapshot:
    """Return the snapshot of a saved graph with the options and the node table applied.

    `saved` is the graph's snapshot as it was stored. A saved network has no blanks to fill, so here
    a keyword replaces the saved values. Values that were assumed are dropped and assumed anew.
    """
    dropped = _replaced_roles(saved, options)
    options = _as_saved(saved, options)
    draft = convert.graph_tool_draft(graph, origin, typed=not saved.labels.integers)
    for table in (draft.edges, *draft.nodes):
        table.columns[:] = [
            replace(column, unit=saved.step) if column.name in ("delay", "recovery") else column
            for column in table.columns
            if column.name not in dropped
        ]
    kept = [note for note in saved.stored_notes if note.code not in _DIRECTION_CODES]
    draft = replace(draft, directed=None, notes=[*draft.notes, *kept, *notes], way="as saved")
    revised = assemble_with_prices(draft, nodes, options)
    revised = replace(revised, currency=revised.currency or saved.currency)
    if "cost" not in revised.assumed or "cost" in options.columns:
        settled = tuple(note for note in revised.stored_notes if note.code != LIKELY_COST)
        revised = replace(revised, stored_notes=settled)
    # `columns` can replace the probabilities too, so the values are checked as well.
    if "probability" in dropped or not np.isin(revised.probability, saved.probability).all():
        return revised.as_not_learned()
    return replace(revised, uncertainty=_carried_uncertainty(saved, revised))


def _replaced_roles(saved: Snapshot, options: Options) -> list[str]:
    """Return the saved maps that are not read: those given anew, assumed, or kept apart."""
    given = [
        r for r in (*DEFAULTS, "accept", "need", "recovery") if getattr(options, r) is not None
    ]
    if options.group is not None and str(options.group) != "group":
        given.append("group")
    return [*given, *filter(saved.is_assumed, DEFAULTS), EVIDENCE, BACKGROUND, BACKGROUND_SITE]


def _as_saved(saved: Snapshot, options: Options) -> Options:
    """Fill in the options under which the saved groups, arcs and step are read as they were."""
    if options.group is None and saved.groups and "group" not in saved.groups.columns:
        columns = [name.removeprefix(GROUP_ROLE) for name in saved.groups.columns]
        options = replace(options, group=columns)
    was_guessed = any(note.code == "direction-guessed" for note in saved.stored_notes)
    if options.directed is None and not was_guessed:
        options = replace(options, directed=True)
    if options.directed is not False:  # repeats in a saved network were kept on purpose
        options = replace(options, repeated="keep")
    if options.step is None and saved.step:
        options = replace(options, step=spoken(saved.step))
    return options


def _carried_uncertainty(saved: Snapshot, revised: Snapshot) -> Uncertainty | None:
    """Return the saved network's uncertainty, for the revised one's nodes and length of step."""
    if saved.uncertainty is None:
        return None
    uncertainty = saved.uncertainty.of_nodes(np.arange(revised.size))
    if uncertainty.background and saved.step and revised.step:
        background = uncertainty.background.in_steps(float(saved.step / revised.step))
        return replace(uncertainty, background=background)
    return uncertainty
