"""Decide which rows of an edge table are edges: drop placeholders, and split lists of names."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import option
from ...common.errors import counted, printable, quoted
from ...common.notes import Note, warning
from ..cells.placeholders import PLACEHOLDER_WORDS, is_placeholder
from ..cells.table import Column, Columns, Draft, Table, to_mask
from ..evidence.profile import Kind, as_labels
from .ends import Ends
from .references import referenced_rows
from .within import qualified

_SEPARATOR = r"\s*[;,|/]\s*"
# A list as Python or JSON writes it, and several email addresses in a cell.
_PLAINLY_LIST = r"""^\[['"].*['"]\]$|^[^\s@]+@[^\s@]+(\s*[;,]\s*[^\s@]+@[^\s@]+)+[;,]?$"""
_BETWEEN_QUOTED = r"""['"]\s*,\s*['"]|\s*;\s*"""  # keeps a name such as "Lee, Ann" whole
_KNOWN_PARTS = 0.5  # cells are lists if more than this share of their parts occur at the other end
_BRACKETS = "[]() '\""
# The most placeholders that a note lists.
_MOST_NAMED = 5
# A source that is never a target is suspect only if at most this share of sources is like it. A
# higher share warns more often.
_MOST_NEVER_TARGETS = 0.25
# With fewer distinct sources than this, one that is never a target may be chance.
_FEWEST_SOURCES = 20
# Placeholders that always draw a warning, as they may stand for real people.
_UNUSUAL = ("0", "[deleted]", "[removed]")


@dataclass(frozen=True)
class Placeholders:
    """The policy for cells such as NA and [deleted] at the ends of edges."""

    asked: str | None  # the user's choice, "keep" or "drop", if any
    listed: list[Column]  # columns of node tables; a placeholder in one is a real label

    def among(self, ends: list[Column], may_be_words: bool) -> tuple[list[str], list[str]]:
        """Return the placeholders in the ends that are to be dropped, and those kept in doubt.

        If `may_be_words` is true, a word such as "none" that occurs at both ends is kept.
        """
        found = [
            set(end.cells.filter(is_placeholder(end.cells)).unique().to_pylist())
            if end.is_text
            else set()
            for end in ends
        ]
        present = sorted(found[0] | found[1])
        if self.asked or not present:
            return present if self.asked == "drop" else [], []
        real = {text for text in present if text in PLACEHOLDER_WORDS and self._is_listed(text)}
        kept = found[0] & found[1] & set(PLACEHOLDER_WORDS) if may_be_words else set()
        return [text for text in present if text not in real | kept], sorted(kept - real)

    def _is_listed(self, text: str) -> bool:
        """Return whether a node table has this text, which shows it to be a real label."""
        return any(to_mask(pc.equal(column.text, text)).any() for column in self.listed)


def stacked_targets(draft: Draft, targets: list[Column]) -> Draft:
    """Return the draft with a row for each filled cell of the targets, all in the first of them.

    The other targets stay as blank columns, so that positions hold. A row with no target is kept.
    """
    for column in targets:
        column.refuse_unsaved("target")
    filled = np.column_stack([~column.blank for column in targets])
    filled[:, 0] |= ~filled.any(axis=1)
    rows, which = np.nonzero(filled)
    is_alike = len({c.cells.type for c in targets if not c.blank.all()}) == 1
    kind = min(targets, key=lambda column: column.blank.all()).cells.type
    cells = pa.concat_arrays([c.cells.cast(kind) if is_alike else c.text for c in targets])
    columns = []
    for column in draft.edges.columns:
        taken = column.take(rows)
        if column is targets[0]:
            taken = replace(taken, cells=cells.take(which * len(filled) + rows))
        elif any(column is target for target in targets):
            taken = replace(taken, cells=pa.nulls(len(rows), pa.large_string()))
        columns.append(taken)
    directed = draft.directed[rows] if isinstance(draft.directed, np.ndarray) else draft.directed
    edges = replace(draft.edges, columns=columns, place=columns[0].place)
    return replace(draft, edges=edges, directed=directed)


def edge_rows(
    found: Columns, ends: Ends, is_narrow: bool, placeholders: Placeholders, notes: list[Note]
) -> tuple[Columns, np.ndarray | None]:
    """Return the columns with references and placeholders resolved, and the rows that are edges.

    The rows are None if all are edges. If `is_narrow`, an unexplained blank end is an error.
    """
    origin = printable(found["source"].place.origin)
    if key := found.pop("key", None):
        pointers, keys = (
            qualified(replace(column, cells=as_labels(column)), found.get("within")).cells
            for column in (found["source"], key)
        )
        named = referenced_rows(pointers, keys)
        found["source"] = replace(found["source"], cells=found["target"].cells.take(named))
    headers_name_relation = ends.source.meaning.is_social or ends.target.meaning.is_social
    expects_gaps = headers_name_relation or ends.key is not None or ends.lists_people
    dropped = _to_drop(found, ends, placeholders, expects_gaps, notes)
    for role in ("source", "target"):
        blank = found[role].blank
        may_be_blank = expects_gaps or not is_narrow
        if blank.any() and not may_be_blank and not Ends(ends.target, ends.source).lists_people:
            found[role].refuse(blank, "a node's label", "is missing")
        found[role] = _blanked(found[role], dropped)
    if not (gaps := found["source"].blank | found["target"].blank).any():
        return found, None
    is_row_per_person = key is None and (
        ends.lists_people or (headers_name_relation and ends.target.is_key)
    )
    notes.append(_missing_end_note(origin, gaps, dropped, is_row_per_person))
    return found, np.flatnonzero(~gaps)


def _to_drop(
    found: Columns, ends: Ends, placeholders: Placeholders, expects_gaps: bool, notes: list[Note]
) -> list[str]:
    """Return the labels that name nobody. Doubtful ones are kept, with a warning."""
    source = found["source"]
    target = found["target"]
    origin = printable(source.place.origin)
    dropped, doubtful = placeholders.among([source, target], may_be_words=not expects_gaps)
    if doubtful:
        notes.append(
            warning(
                "placeholders",
                f"{origin}: {_listed(doubtful)} may name nobody, but stands at both ends "
                f"and was kept; {option('placeholders', 'drop')} leaves it out.",
            )
        )
    if ends.key is not None:
        return dropped
    if placeholders.asked != "keep":
        dropped = sorted({*dropped, *_no_source_values(source, target, ends)})
    if ends.source.meaning.points_back:
        _warn_of_suspect_source(ends, dropped, origin, notes)
    return dropped


def _missing_end_note(
    origin: str, gaps: np.ndarray, dropped: list[str], is_row_per_person: bool
) -> Note:
    """Make the note on the rows that were dropped because one end names nobody."""
    said = f"{origin}: {counted(int(gaps.sum()), 'row')} named nobody at one end, and gave no tie"
    if not dropped:
        return Note("missing-endpoints", f"{said}.", is_warning=bool(gaps.all()))
    # With a row for each person, one placeholder for "no source" is expected.
    is_usual = is_row_per_person and len(dropped) == 1 and dropped[0] not in _UNUSUAL
    text = f"{said}; {option('placeholders', 'keep')} takes {_listed(dropped)} for people."
    return Note("placeholders", text, is_warning=not is_usual)


def _listed(texts: list[str]) -> str:
    """Quote the first few texts for a note."""
    shown = ", ".join(map(quoted, texts[:_MOST_NAMED]))
    return f"{shown}, ..." if len(texts) > _MOST_NAMED else shown


def _no_source_values(source: Column, target: Column, ends: Ends) -> list[str]:
    """Return the values that mean "no source" in a table with a row for each person.

    Examples are 0, -1 and a word such as "imported" among numeric ids. In a plain edge list, such
    as `parent,child`, these may be real nodes, so none is returned.
    """
    headers_name_relation = ends.source.meaning.points_back and not ends.target.meaning.end
    if not (
        ends.lists_people
        or (headers_name_relation and (ends.target.is_key or ends.target.kind == Kind.NAMES))
    ):
        return []
    names = replace(source, cells=source.text.drop_null().unique())
    keys = as_labels(target)
    never_targets = names.take(np.flatnonzero(~to_mask(pc.is_in(as_labels(names), keys))))
    are_ids = to_mask(pc.match_substring_regex(keys.drop_null(), r"\d")).all()
    is_mark = never_targets.matching(r"^-\d+(\.0)?$") | (are_ids & ~never_targets.matching(r"\d"))
    is_mark |= headers_name_relation & never_targets.matching(r"^0(\.0)?$")
    return never_targets.cells.filter(is_mark).to_pylist()


def _warn_of_suspect_source(ends: Ends, dropped: list[str], origin: str, notes: list[Note]) -> None:
    """Warn if the commonest source is never a target, as with a word like "OP" or "community"."""
    if (
        len(ends.source.distinct) < _FEWEST_SOURCES
        or ends.source.found_in(ends.target) < 1 - _MOST_NEVER_TARGETS
    ):
        return
    top = ends.source.distinct[int(np.bincount(ends.source.codes + 1)[1:].argmax())].as_py()
    if top not in dropped and not to_mask(pc.equal(ends.target.distinct, top)).any():
        notes.append(
            warning(
                "suspect-source",
                f"{origin}: {quoted(top)} is the commonest source but, unlike most, is never "
                "a target; if it is no person, blank it out in the file.",
            )
        )


def _blanked(column: Column, texts: list[str]) -> Column:
    """Return the column with null in place of these texts."""
    if not texts:
        return column
    is_dropped = pc.is_in(column.text, pa.array(texts, pa.large_string()))
    blank = pa.scalar(None, column.cells.type)
    return replace(column, cells=pc.if_else(is_dropped, blank, column.cells))


def one_name_a_row(
    found: Columns, ends: Ends, notes: list[Note]
) -> tuple[Columns, np.ndarray | None]:
    """Split cells such as "12; 17" into a row for each name.

    Return the columns, and the original row of each new row, or None if nothing was split.
    """
    original = None
    for role, other in (("source", ends.target), ("target", ends.source)):
        column = found[role]
        if ends.key or not column.is_text:
            continue
        seen = ends.roles[role].distinct
        several = seen.filter(pc.match_substring_regex(seen, rf"{_SEPARATOR}|^\[."))
        if len(several) and (separator := _separator_of(several, other.distinct)):
            names, rows = _names_in(column.text, separator)
            origin = printable(column.place.origin)
            text = f"{origin}: cells such as {quoted(several[0])} were read as lists of people."
            notes.append(Note("list-cells", text))
            found = {name: each.take(rows) for name, each in found.items()}
            found[role] = replace(found[role], cells=names)
            original = rows if original is None else original[rows]
    return found, original


def _separator_of(cells: pa.Array, other_end: pa.Array) -> str | None:
    """Return the pattern between the names in these cells, or None if each cell is one label.

    They are lists if written as such, or if their parts occur at the other end and no whole does.
    """
    are_lists = to_mask(pc.match_substring_regex(cells, rf"{_PLAINLY_LIST}|^\[\]$")).all()
    if not are_lists and to_mask(pc.is_in(cells, other_end)).any():
        return None
    names = _names_in(cells, _SEPARATOR)[0]
    are_known = to_mask(pc.is_in(names, pc.utf8_trim(other_end, _BRACKETS)))
    are_addresses = to_mask(pc.match_substring(names.drop_null(), "@")).all()
    if are_known.mean() > _KNOWN_PARTS or (are_lists and are_addresses):
        return _SEPARATOR
    return _BETWEEN_QUOTED if are_lists else None


def _names_in(texts: pa.Array, separator: str) -> tuple[pa.Array, np.ndarray]:
    """Split each text into names, and return them with the index of the text that each is from."""
    texts = pc.if_else(is_placeholder(texts), pa.scalar(None, texts.type), texts).fill_null("")
    parts = pc.split_pattern_regex(texts, separator)
    names = pc.utf8_trim(parts.flatten(), _BRACKETS)
    names = pc.if_else(pc.equal(names, ""), pa.scalar(None, names.type), names)
    return names, pc.list_parent_indices(parts).to_numpy()


def node_table_of(found: Columns) -> Table:
    """Return a node table of all labels at the edges' ends, so that dropped rows lose no node."""
    ends = found["target"], found["source"]
    is_alike = len({end.cells.type for end in ends}) == 1
    people = pa.concat_arrays([end.cells if is_alike else end.text for end in ends])
    place = replace(ends[0].place, unit="item", lines=None, delimiter=None)
    if (within := found.get("within")) is None:
        return Table.of({"node": people.drop_null().unique()}, place)
    for end in ends:
        qualified(end, within)  # checked here, where an error can name the line
    parts = pa.concat_arrays([within.cells] * len(ends)).filter(people.is_valid())
    return Table.of({"node": people.drop_null(), within.name: parts}, place)
