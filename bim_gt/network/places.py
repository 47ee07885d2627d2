"""The nodes that are places, which pass infection on but are not counted as people."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..common.errors import counted, quoted
from ..common.notes import Note
from ..tables.cells.table import Column, Draft, to_mask
from ..tables.evidence.headers import IS_PLACE
from ..tables.labels.labels import Labels
from ..tables.roles.network import Reading

_YES = ["1", "1.0", "true", "yes", "y"]
_NO = ["0", "0.0", "false", "no", "n"]
_TIES_NOTE = Note(
    "place-ties",
    "On a tie between a person and a place, the probability and the delay apply to each leg: from "
    "a visitor to the place, and from the place to each other visitor. So with probability p, one "
    "visitor infects another through it with chance p squared, after two delays. A recovery time "
    "applies to places too.",
)


def find_places(
    draft: Draft, reading: Reading, numbers: list[np.ndarray], labels: Labels
) -> np.ndarray | None:
    """Return a mask of the nodes that are places, or None if there are none.

    `numbers` has the node of each row: for each node table, then for the sources and the targets.
    A node table's column `is_place` overrides the edge table's column of places.
    """
    places = np.zeros(len(labels), bool)
    if visits := draft.visits:
        for role, nodes in zip(("source", "target"), numbers[-2:], strict=True):
            if reading.edges[role].name == visits.places:
                places[nodes] = True
        places |= _unvisited(draft, labels, places)
    for table, nodes in zip(reading.nodes, numbers[:-2], strict=True):
        if column := table.get(IS_PLACE):
            is_given = ~column.blank
            places[nodes[is_given]] = _yes_or_no(column)[is_given]
        elif visits and table["node"].name.lower() == visits.places.lower():
            places[nodes] |= ~np.isin(nodes, np.concatenate(numbers[-2:]))
    return places if places.any() else None


def _unvisited(draft: Draft, labels: Labels, known: np.ndarray) -> np.ndarray:
    """Return a mask of the places that only rows without a tie name, beyond those `known`."""
    assert draft.visits
    column = next(c for c in draft.edges.columns if c.name == draft.visits.places)
    found = np.zeros(len(labels), bool)
    if len(names := column.text.unique().drop_null()) > known.sum():
        nodes = map(labels.find, names.to_pylist())
        found[[node for node in nodes if node is not None]] = True
    return found


def _yes_or_no(column: Column) -> np.ndarray:
    """Return a mask of the cells that say yes. Any but yes, no or a blank is an error."""
    words = pc.utf8_lower(column.text)
    yes, no = (to_mask(pc.is_in(words, pa.array(each, words.type))) for each in (_YES, _NO))
    column.refuse(~(yes | no | column.blank), IS_PLACE, "must be yes or no, or 1 or 0")
    return yes


def without_payoff(places: np.ndarray | None, payoffs: np.ndarray) -> np.ndarray:
    """Return the payoffs with 0 for each place that was given none, which NaN marks."""
    return payoffs if places is None else np.where(places & np.isnan(payoffs), 0, payoffs)


def notes_on_places(
    places: np.ndarray | None, payoffs: np.ndarray, labels: Labels, earlier: list[Note]
) -> Iterator[Note]:
    """Yield notes on what a tie to a place means, and on any place that was given a payoff."""
    if places is None:
        return
    notes = [_TIES_NOTE]
    if len(paying := np.flatnonzero(places & (payoffs > 0))):
        text = (
            f"A payoff was given for {counted(len(paying), 'place')}, such as "
            f"{quoted(labels[paying[0]])}, and counts in the spread. Give 0 to count only people."
        )
        notes.append(Note("place-payoff", text))
    yield from [note for note in notes if note not in earlier]
