"""Checking that the probabilities of a learned network are still those that were learned.

A snapshot counts as learned if it has a note with the code "learned". Its arrays are read-only, but
users may write to the property maps of its graph. So that graph gets a second copy of the
probabilities, which is saved with it and compared whenever the maps are read. A copy on each edge,
unlike one checksum, stays valid when edges are filtered out, removed or reordered.
"""

from collections.abc import Iterable

import graph_tool as gt
import numpy as np

from ..common.notes import Note

AS_LEARNED = "bim_gt_learned"  # the name of the edge map that holds the copy
# The codes of the notes that are true only of learned probabilities.
_LEARNING_CODES = ("learned", "weak-log", "plain-does-as-well")
_PILOT_PREFIX = "pilot-"  # begins the codes of those that are true only of a calibrated one


def says_learned(notes: Iterable[Note]) -> bool:
    """Return whether one of the notes says that the probabilities were learned."""
    return any(note.code == "learned" for note in notes)


def without_learning_notes(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Return the notes other than those on how the probabilities were learned."""
    return tuple(
        note
        for note in notes
        if note.code not in _LEARNING_CODES and not note.code.startswith(_PILOT_PREFIX)
    )


def record_as_learned(graph: gt.Graph) -> None:
    """Copy the graph's present probabilities to the map with which they are later compared."""
    copy = graph.new_edge_property("double")
    copy.a = graph.ep.probability.a
    graph.ep[AS_LEARNED] = copy


def differs_from_learned(graph: gt.Graph, edges: np.ndarray, probability: np.ndarray) -> bool:
    """Return whether the edges with these indices have other probabilities than were recorded."""
    if AS_LEARNED not in graph.ep:
        return False
    recorded = graph.ep[AS_LEARNED].get_array()
    return recorded is None or not np.array_equal(recorded[edges], probability)
