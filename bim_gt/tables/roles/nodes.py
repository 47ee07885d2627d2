"""Assign roles to the columns of a node table, and find the one that joins it to the edges."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import column_option
from ...common.errors import InputError, printable, quoted
from ...common.notes import Note
from ..cells.grid import Grid
from ..cells.table import Column, Columns, Table, to_mask
from ..evidence.headers import GROUP_ROLE, NODE_ROLES, assign, choice_of, note_unused, without
from ..evidence.hints import ColumnChoices
from ..evidence.scoring import FAIR, FITS, STRONG, Candidate, Clue, best_score, choose, fixed_text
from ..labels.labels import TOTAL, note_case
from ..shapes.header import NODES, find_header
from ..shapes.tabulate import numbered_header, to_table, without_numbering

# A column that matches no more than this share of the labels is not the join column. A lower share
# accepts more partial tables, and more chance matches.
_TOO_FEW_MATCHES = 0.25
# A column that matches this share of the labels outranks the one that its header suggests.
_NEARLY_ALL = 0.9


def node_table(cells: Grid | Table, chosen: ColumnChoices, notes: list[Note]) -> Table:
    """Return the cells of a node table as a table, finding the header if they are a grid."""
    if isinstance(cells, Table):
        return cells
    if len(cells) > 1 and cells.row(0)[:2] == ["", "0"] and numbered_header(cells):
        return without_numbering(cells, int(len(cells.row(0)) > 2))
    return to_table(cells, find_header(cells, NODES, chosen, notes), notes)


class KnownLabels:
    """The labels that a network has before the user's node table is joined to it."""

    def __init__(self, columns: list[Column]):
        self._columns = columns

    @cached_property
    def texts(self) -> pa.Array:
        """The distinct labels as text."""
        distinct = [
            replace(c, cells=c.cells.unique()).text for c in self._columns if _has_labels(c)
        ]
        return pa.concat_arrays([pa.array([], pa.large_string()), *distinct]).drop_null().unique()

    @cached_property
    def _keys(self) -> pa.Array:
        return _match_keys(self.texts)

    def matches(self, column: Column) -> int:
        """Count a column's distinct cells that are known labels, ignoring spelling differences."""
        return int(to_mask(pc.is_in(_match_keys(column.text), self._keys)).sum())


def _has_labels(column: Column) -> bool:
    """Return whether a column holds single values, which can be labels, rather than lists."""
    return not hasattr(column.cells.type, "value_type")


def _match_keys(texts: pa.Array) -> pa.Array:
    """Return the distinct texts without case, spaces, non-ASCII characters or a final ".0"."""
    bare = pc.replace_substring_regex(
        pc.utf8_lower(texts.drop_null()), r"\.0+$|[^\x21-\x7e]\pM*|\s", ""
    )
    return pc.if_else(pc.equal(bare, ""), pc.utf8_lower(texts.drop_null()), bare).unique()


def node_columns(
    table: Table, chosen: ColumnChoices, known: KnownLabels | None, notes: list[Note]
) -> Columns:
    """Return the columns of a node table by role.

    `known` is given for a table that was supplied separately, and must be joined to the edges.
    """
    roles: dict[str, list[str]] = NODE_ROLES | {
        role: [] for role in chosen if role.startswith(GROUP_ROLE)
    }
    if known is not None:
        table = _without_totals(table, known, notes)
    found, spare = assign(table, roles, chosen, notes)
    origin = printable(table.place.origin)
    if "node" not in found:
        if not spare and "group" in found and not chosen.get("group"):  # the nodes are groups
            spare = [found.pop("group")]
        if not spare:
            raise InputError(
                f"{origin}: no column of labels; name it with {column_option(node='NAME')}"
            )
        found["node"] = spare.pop(0)
    if known is not None and len(known.texts) and len(found["node"].cells):
        if not chosen.get("node"):
            key = _join_column(table, found["node"], spare, known, notes)
            spare = without([found["node"], *spare], key)
            found["node"] = key
        found["node"] = _match_letter_case(found["node"], known.texts, notes)
    if not table.named and spare and len(found) == 1:
        if len(spare) > 1:
            raise InputError(
                f"{origin}: without a header it is unclear what {len(spare) + 1} columns hold; "
                f"add one, or give positions such as {column_option(cost=2)}"
            )
        found["cost"] = replace(spare.pop(), why="it is the only other column")
        notes.append(
            Note(
                "column-role",
                f"{origin}: column {found['cost'].name} was read as the cost; "
                f"{column_option(payoff=int(found['cost'].name))} says otherwise.",
            )
        )
    note_unused(table, spare, notes)
    return found


def _without_totals(table: Table, known: KnownLabels, notes: list[Note]) -> Table:
    """Drop a last row that has a word such as "Total", and no label of the network."""
    last = len(table.columns[0].cells) - 1 if table.columns else 0
    if last < 1:
        return table
    if not any(TOTAL.fullmatch(str(column.cells[last].as_py())) for column in table.columns):
        return table
    if known.matches(max(table.columns, key=known.matches).take(np.array([last]))):
        return table
    notes.append(Note("total-row", f"{table.place(last)} holds sums, and was skipped."))
    columns = [column.take(np.arange(last)) for column in table.columns]
    return replace(table, columns=columns, place=columns[0].place)


def _join_column(
    table: Table, suggested: Column, spare: list[Column], known: KnownLabels, notes: list[Note]
) -> Column:
    """Return the column that holds the edges' labels; ask or refuse if none clearly does.

    `suggested` is the column that its header or its position suggests.
    """
    origin = printable(table.place.origin)
    possible = min(len(suggested.cells), len(known.texts))
    if (matched := known.matches(suggested)) >= possible:
        return replace(suggested, why="it holds the edges' labels")
    keys = [c for c in spare if table.named and c.name and len(c.text.unique()) == len(c.cells)]
    counts = [matched, *map(known.matches, keys)]
    candidates = []
    for column, count in zip([suggested, *keys], counts, strict=True):
        clues = [Clue(FAIR, "its header or its place suggests it")] if column is suggested else []
        if count >= max(_NEARLY_ALL * possible, *counts):
            clues.append(Clue(STRONG + FAIR, "it holds the edges' labels"))
        elif count > _TOO_FEW_MATCHES * possible and column is suggested:
            clues.append(Clue(FITS, "it holds some of the edges' labels"))
        own = next(other for other in table.columns if other.is_same(column))
        sentence = fixed_text(f"{quoted(column.text[0])} is a person")
        candidates.append(
            Candidate(column, clues, {"columns": {"node": choice_of(table, own)}}, sentence)
        )
    if best_score(candidates) < FITS:
        raise InputError(
            f"{origin}: only {matched:,} of the {len(suggested.cells):,} labels in column "
            f"{quoted(suggested.name)}, such as {quoted(suggested.text[0])}, "
            f"are among the network's, such as {quoted(known.texts[0])}; "
            f"name the column of labels with {column_option(node='NAME')}"
        )
    best = choose(candidates, f"{origin}: several columns fit the edges' labels")
    if best.value is not suggested:
        notes.append(
            Note(
                "join-column",
                f"{origin} was joined to the edges on column {quoted(best.value.name)}, as "
                f"{quoted(suggested.name)} does not hold their labels; "
                f"{column_option(node='NAME')} says otherwise.",
            )
        )
    return replace(best.value, why=best.why())


def _match_letter_case(column: Column, known: pa.Array, notes: list[Note]) -> Column:
    """Respell names as the `known` labels from which they differ only in letter case, with a note.

    A name stays as it is if it matches several labels, or if the column also lists its match.
    """
    if not column.is_text:
        return column
    texts = column.text
    unmatched = np.flatnonzero(~to_mask(pc.is_in(texts, known)) & ~column.blank)
    if not len(unmatched):
        return column
    by_case: dict[str, list[str]] = {}
    for label in known.to_pylist():
        by_case.setdefault(label.casefold(), []).append(label)
    names = texts.to_pylist()
    changes = {}
    listed = set(names)
    for row in unmatched:
        alike = by_case.get(names[row].casefold(), [])
        if len(alike) == 1 and alike[0] not in listed:  # else the table lists them as two people
            changes[names[row]] = alike[0]
    note_case(printable(column.place.origin), changes, notes)
    return replace(column, cells=pa.array([changes.get(name, name) for name in names], texts.type))
