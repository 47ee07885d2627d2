"""Notes on what the user should check in a newly built network."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..common.dialect import option
from ..common.errors import counted, printable, quoted
from ..common.notes import Note
from ..tables.cells.table import Column, Table
from ..tables.evidence.words import meaning_of
from ..tables.labels.labels import Labels
from ..tables.roles.network import Reading
from .options import Options

_DATE = r"^\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b"


def on_drawn_costs(drawn: np.ndarray, labels: Labels) -> Iterator[Note]:
    """Yield a note if any node's cost was drawn from a range."""
    if drawn.any():
        yield Note(
            "drawn-cost",
            f"The cost of {counted(int(drawn.sum()), 'node')} was drawn from a range, "
            f"the first being {quoted(labels[int(drawn.argmax())])}.",
        )


def on_contact_times(edges: Table, reading: Reading, are_counted: bool) -> list[Note]:
    """Return a note if the rows are contacts or visits with times, whose order is not used.

    `are_counted` is whether the probabilities come from counts of contacts.
    """
    codes = {note.code for note in reading.notes}
    are_contacts = are_counted or codes & {"contact-list", "two-mode"}
    used = {column.name for column in reading.edges.values()}
    spare = (column for column in edges.columns if column.name not in used)
    are_timed = "timed-contacts" in codes or (are_contacts and any(map(_holds_times, spare)))
    if not are_timed or "contact-order-unused" in codes:
        return []
    text = (
        f"{printable(edges.place.origin)}: the order of the contacts is not used. Their times at "
        "most count repeats, so a path may use a contact that took place before the one that "
        "leads to it."
    )
    return [Note("contact-order-unused", text)]


def _holds_times(column: Column) -> bool:
    """Return whether a column's header names a time, or its first cell is a date."""
    first = replace(column, cells=column.cells[:1])
    return meaning_of(column.name).noun == "time" or bool(first.matching(_DATE).any())


def on_direction(
    ends: list[np.ndarray],
    both_ways: np.ndarray,
    labels: Labels,
    reading: Reading,
    options: Options,
) -> Iterator[Note]:
    """Yield a note that shows, with one edge as an example, which way influence runs.

    Its code is "direction-guessed" if ties were read one way although neither the user nor the
    source said so, and otherwise "direction".
    """
    source, target = ends
    one_way = (source != target) & ~both_ways
    if not (examples := one_way if one_way.any() else source != target).any():
        return
    tail, head = (quoted(labels[end[examples.argmax()]]) for end in ends)
    way = reading.way or "from source to target"
    code = "direction"
    if not one_way.any():
        how = f"both ways: {tail} and {head} influence each other."
    elif options.reverse:
        how = f"in reverse, as asked, not {way}: {tail} influences {head}."
    else:
        other = f"{option('reverse', True)} turns it round, and {option('directed', False)}"
        how = f"{way}: {tail} influences {head}; {other} makes it mutual."
        if reading.directed is None and options.directed is None:
            code = "direction-guessed"
    yield Note(code, f"Influence runs {how}")


def on_isolated_nodes(
    listed: Column, nodes: np.ndarray, ends: list[np.ndarray], labels: Labels
) -> Iterator[Note]:
    """Yield a note if a node table lists nodes with no edge, which are often misspelt labels.

    Only files of rows and frames are checked, as a graph format lists isolated nodes on purpose.
    """
    if listed.place.delimiter is None and listed.place.unit != "row":
        return
    linked = np.zeros(len(labels), bool)
    linked[ends[0]] = linked[ends[1]] = True
    if len(isolated := nodes[~linked[nodes]]):
        yield Note(
            "isolated-nodes",
            f"{printable(listed.place.origin)} lists {counted(len(isolated), 'node')} with no "
            f"edge, the first being {quoted(labels[isolated[0]])}.",
        )
