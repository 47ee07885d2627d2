"""Number the nodes: decide which cells name the same node, and put the nodes in order."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import option
from ...common.errors import counted, quoted
from ...common.notes import Note
from ..cells.table import Column, as_integers, to_mask
from .labels import Labels, normalize_label

_INTEGER = r"^(0|-?[1-9]\d{0,99})$"
_WHOLE_FLOAT = r"^-?((0|[1-9]\d*)\.0+|\d(\.\d+)?[eE]\+\d+)$"  # as NumPy, pandas and R write ids
# Integer labels under this multiple of the row count are indexed by an array instead of a hash
# table. A higher multiple speeds up more files, and takes more memory.
_DENSE_RANGE = 8


def number_nodes(
    listed: list[Column], source: Column, target: Column, ignore_case: bool, notes: list[Note]
) -> tuple[Labels, list[np.ndarray]]:
    """Return the labels in node order, and the node of each cell of each column.

    The columns are returned in the order: `listed`, source, target. The nodes in the `listed`
    columns are numbered first. The rest follow in rising order if all labels are integers, and
    otherwise in the order in which the edges first mention them.
    """
    columns = [*listed, source, target]
    distinct, indices, integers = zip(*(_distinct(c, notes) for c in columns), strict=True)
    try:
        kind = pa.int64() if all(integers) else pa.large_string()
        everything = pa.concat_arrays([cells.cast(kind) for cells in distinct])
    except pa.ArrowInvalid:  # integers beyond 64 bits
        everything = pa.concat_arrays([cells.cast(pa.large_string()) for cells in distinct])
    if not all(integers) and not all(column.place.typed for column in columns):
        everything = _unify_lookalikes(everything, notes)
    if not all(integers):
        everything = unify_case(everything, ignore_case, notes, "node")
    encoded = everything.dictionary_encode()
    pa.default_memory_pool().release_unused()  # else Arrow keeps its hash table's memory
    values = encoded.dictionary.to_numpy(zero_copy_only=False)
    if all(integers) and values.dtype == object:
        values = np.array([int(text) for text in values], object)
    pieces = np.split(encoded.indices.to_numpy(), np.cumsum([len(d) for d in distinct])[:-1])

    mentioned = [piece[index] for piece, index in zip(pieces[:-2], indices, strict=False)]
    known = pa.array(np.concatenate([np.empty(0, np.int32), *mentioned])).unique().to_numpy()
    rank = values
    if not all(integers):
        rank = np.full(len(values), np.iinfo(np.int64).max)
        for side, (piece, index) in enumerate(zip(pieces[-2:], indices[-2:], strict=True)):
            first_rows = np.empty(len(piece), np.int64)
            first_rows[index[::-1]] = np.arange(len(index))[::-1]  # the last write wins
            np.minimum.at(rank, piece, 2 * first_rows + side)  # merged labels repeat in a piece
    # Listed labels were encoded first, so the rest follow them.
    order = np.append(known, len(known) + np.argsort(rank[len(known) :], kind="stable"))
    node_of = np.empty(len(order), np.int32)
    node_of[order] = np.arange(len(order))
    return Labels(values[order]), [node_of[p][i] for p, i in zip(pieces, indices, strict=True)]


def unify_case(labels: pa.Array, ignore_case: bool, notes: list[Note], noun: str) -> pa.Array:
    """Note labels that differ only in letter case, and merge them if `ignore_case` is set."""
    distinct = labels.unique()
    folded = pc.utf8_lower(pc.utf8_upper(distinct))
    if len(folded.unique()) == len(distinct):
        return labels
    spellings: dict[str, list[str]] = {}
    for label, key in zip(distinct.to_pylist(), folded.to_pylist(), strict=True):
        spellings.setdefault(key, []).append(label)
    several = [names for names in spellings.values() if len(names) > 1]
    shown = ", ".join(map(quoted, several[0][:4]))
    what = f"{counted(len(several), 'name')} in several letter cases, such as {shown}"
    if not ignore_case:
        notes.append(
            Note(
                "letter-case",
                f"Kept apart: {what}; {option('ignore_case', True)} makes each one {noun}.",
            )
        )
        return labels
    notes.append(Note("letter-case", f"Taken as one {noun} each: {what}."))
    usual = pa.array([spellings[key][0] for key in folded.to_pylist()], labels.type)
    return usual.take(pc.index_in(labels, distinct))


def _unify_lookalikes(labels: pa.Array, notes: list[Note]) -> pa.Array:
    """Merge labels that differ only in encoding, as programs write é and spaces in several ways."""
    odd = labels.filter(pc.invert(pc.string_is_ascii(labels))).unique().to_pylist()
    if not odd:
        return labels
    forms = [normalize_label(label) for label in odd]
    present = to_mask(pc.is_in(pa.array(forms, labels.type), labels))
    usual = {form: form for form, there in zip(forms, present, strict=True) if there}
    changes = {
        a: b for a, form in zip(odd, forms, strict=True) if (b := usual.setdefault(form, a)) != a
    }
    if not changes:
        return labels
    example = quoted(next(iter(changes.values())))
    notes.append(
        Note(
            "label-encoding",
            f"Labels such as {example} were encoded in two ways, and taken as one.",
        )
    )
    return pa.array([changes.get(label, label) for label in labels.to_pylist()], labels.type)


def _distinct(column: Column, notes: list[Note]) -> tuple[pa.Array, np.ndarray, bool]:
    """Return a column's distinct labels, each row's index among them, and if all are integers.

    Blank labels are refused, and so are numbers that are inexact or have lost digits.
    """
    column.refuse(column.blank, "a node's label", "is missing")
    if pa.types.is_floating(column.cells.type):
        values = column.cells.to_numpy()
        exact = (np.floor(values) == values) & (abs(values) < 2**53)
        column.refuse(~exact, "label", "is not an exact integer; give labels as integers or text")
        column = replace(column, cells=pa.array(values.astype(np.int64)))
    elif column.is_text and not column.place.typed:
        column = replace(column, cells=as_integers(column.cells))
    kind = column.cells.type
    values = column.cells.to_numpy() if kind in (pa.int64(), pa.int32()) else np.empty(0, int)
    if len(values) and values.min() >= 0 and values.max() < _DENSE_RANGE * len(values):
        present = np.zeros(int(values.max()) + 1, bool)  # faster than hashing
        present[values] = True
        index = (np.cumsum(present, dtype=np.int32) - 1)[values]
        return pa.array(np.flatnonzero(present)), index, True
    if pa.types.is_integer(kind) or (pa.types.is_decimal(kind) and kind.scale == 0):
        return *column.distinct(), True
    if not column.is_text:
        column.refuse(~column.blank, "label", "is neither an integer nor text")

    cells, index = column.distinct()
    if column.place.typed:
        return cells, index, len(cells) == 0
    plain = to_mask(pc.match_substring_regex(cells, _INTEGER))
    if plain.all() or not (plain | to_mask(pc.match_substring_regex(cells, _WHOLE_FLOAT))).all():
        return cells, index, bool(plain.all())
    values = cells.filter(~plain).cast(pa.float64()).to_numpy()
    if (np.floor(values) != values).any():
        return cells, index, False
    # A spreadsheet shows a long id as 1.23457E+18, and saves only what it shows.
    rounded = to_mask(pc.match_substring_regex(cells, r"^-?\d(\.\d{1,5})?E\+[1-9]\d$"))
    rounded[~plain] |= abs(values) >= 2**53
    column.refuse(rounded[index], "label", "has lost digits; save the ids again as text")
    note = Note(
        "decimal-labels",
        "Labels written as decimals, such as 1.0 or 1e+05, were read as whole numbers.",
    )
    if note not in notes:
        notes.append(note)
    rewritten = pa.array(values.astype(np.int64)).cast(cells.type)
    merged = pc.replace_with_mask(cells, ~plain, rewritten).dictionary_encode()
    return merged.dictionary, merged.indices.to_numpy()[index], True
