"""Which rows of a table are ties: not those that name nobody, and one for each name in a cell."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import option
from ...common.errors import counted, printable, quoted
from ...common.notes import Note, warning
from ..cells.table import Column, Columns, Table, flags
from ..evidence.profile import Kind, as_labels
from ..labels.nobody import WORDS, names_nobody
from .ends import Ends
from .references import rows_named

_SEPARATOR = r"\s*[;,|/]\s*"
_BRACKETS = "[]() '\""
_MOST_NAMED = 5  # placeholders in a note
_STRAYS = 0.25  # of the sources may lack a row, and a missing one still be a surprise
_FEWEST_SOURCES = 20
_UNUSUAL = ("0", "[deleted]", "[removed]")
_NARROW = 3  # columns; in a table this narrow a blank end is a fault, unless headers explain it


@dataclass(frozen=True)
class Placeholders:
    """What to do with cells such as NA and [deleted]."""

    asked: str | None  # "keep" or "drop"
    listed: list[Column]  # of node tables, which could show one to be a real label

    def among(self, ends: list[Column], may_be_words: bool) -> tuple[list[str], list[str]]:
        """Those in the ends that are to be dropped, and those that are kept in doubt."""
        found = [
            set(end.cells.filter(names_nobody(end.cells)).unique().to_pylist())
            if end.is_text
            else set()
            for end in ends
        ]
        present = sorted(found[0] | found[1])
        if self.asked or not present:
            return present if self.asked == "drop" else [], []
        real = {text for text in present if text in WORDS and self._is_listed(text)}
        kept = found[0] & found[1] & set(WORDS) if may_be_words else set()
        return [text for text in present if text not in real | kept], sorted(kept - real)

    def _is_listed(self, text: str) -> bool:
        return any(flags(pc.equal(column.text, text)).any() for column in self.listed)


def tie_rows(
    found: Columns, ends: Ends, width: int, placeholders: Placeholders, notes: list[Note]
) -> tuple[Columns, np.ndarray | None]:
    """The columns with each source as a person; and the rows that are ties, or None for all."""
    origin = printable(found["source"].place.origin)
    if key := found.pop("key", None):
        named = rows_named(as_labels(found["source"]), as_labels(key))
        found["source"] = replace(found["source"], cells=found["target"].cells.take(named))
    is_told = ends.source.sense.is_social or ends.target.sense.is_social
    expects_gaps = is_told or ends.key is not None or ends.lists_people
    dropped = _to_drop(found, ends, placeholders, expects_gaps, notes)
    for role in ("source", "target"):
        if not expects_gaps and width <= _NARROW:
            found[role].refuse(found[role].blank, "a node's label", "is missing")
        found[role] = _blanked(found[role], dropped)
    if not (gaps := found["source"].blank | found["target"].blank).any():
        return found, None
    is_roll = key is None and (ends.lists_people or (is_told and ends.target.is_key))
    notes.append(_on_gaps(origin, gaps, dropped, is_roll))
    return found, np.flatnonzero(~gaps)


def _to_drop(
    found: Columns, ends: Ends, placeholders: Placeholders, expects_gaps: bool, notes: list[Note]
) -> list[str]:
    """The labels that name nobody. Those in doubt are kept, with a warning."""
    source, target = found["source"], found["target"]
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
        dropped = sorted({*dropped, *_marks(source, target, ends)})
    if ends.source.sense.points_back:
        _note_outsider(ends, dropped, origin, notes)
    return dropped


def _on_gaps(origin: str, gaps: np.ndarray, dropped: list[str], is_roll: bool) -> Note:
    said = f"{origin}: {counted(int(gaps.sum()), 'row')} named nobody at one end, and gave no tie"
    if not dropped:
        return Note("missing-endpoints", f"{said}.", is_warning=bool(gaps.all()))
    # In a roll of people, a mark for "no source" is expected, and no cause for alarm.
    is_usual = is_roll and len(dropped) == 1 and dropped[0] not in _UNUSUAL
    text = f"{said}; {option('placeholders', 'keep')} takes {_listed(dropped)} for people."
    return Note("placeholders", text, is_warning=not is_usual)


def _listed(texts: list[str]) -> str:
    return ", ".join(map(quoted, texts[:_MOST_NAMED])) + ", ..." * (len(texts) > _MOST_NAMED)


def _marks(source: Column, target: Column, ends: Ends) -> list[str]:
    """Where each row has an id and names its source: a 0, a -1 or a word such as "imported".

    In a list of ties, such as `parent,child`, these may be people like any other.
    """
    is_told = ends.source.sense.points_back and not ends.target.sense.end
    if not (
        ends.lists_people or (is_told and (ends.target.is_key or ends.target.kind == Kind.NAMES))
    ):
        return []
    names, keys = replace(source, cells=source.text.drop_null().unique()), as_labels(target)
    strangers = names.take(np.flatnonzero(~flags(pc.is_in(as_labels(names), keys))))
    are_ids = flags(pc.match_substring_regex(keys.drop_null(), r"\d")).all()
    is_mark = strangers.matching(r"^-\d+(\.0)?$") | (are_ids & ~strangers.matching(r"\d"))
    is_mark |= is_told & strangers.matching(r"^0(\.0)?$")
    return strangers.cells.filter(is_mark).to_pylist()


def _note_outsider(ends: Ends, dropped: list[str], origin: str, notes: list[Note]) -> None:
    """A word such as "OP" or "community" may be the commonest source, and never a target."""
    if (
        len(ends.source.distinct) < _FEWEST_SOURCES
        or ends.source.found_in(ends.target) < 1 - _STRAYS
    ):
        return
    top = ends.source.distinct[int(np.bincount(ends.source.codes + 1)[1:].argmax())].as_py()
    if top not in dropped and not flags(pc.equal(ends.target.distinct, top)).any():
        notes.append(
            warning(
                "suspect-source",
                f"{origin}: {quoted(top)} is the commonest source but, unlike most, is never "
                "a target; if it is no person, blank it out in the file.",
            )
        )


def _blanked(column: Column, texts: list[str]) -> Column:
    if not texts:
        return column
    is_dropped = pc.is_in(column.text, pa.array(texts, pa.large_string()))
    blank = pa.scalar(None, column.cells.type)
    return replace(column, cells=pc.if_else(is_dropped, blank, column.cells))


def one_name_a_row(
    found: Columns, ends: Ends, notes: list[Note]
) -> tuple[Columns, np.ndarray | None]:
    """Split cells such as "12; 17" where the parts are in the other end, and the whole is not."""
    for role, other in (("source", ends.target), ("target", ends.source)):
        column = found[role]
        if ends.key or not column.is_text:
            continue
        seen = ends.roles[role].distinct
        several = seen.filter(pc.match_substring_regex(seen, rf"{_SEPARATOR}|^\[."))
        if not len(several) or flags(pc.is_in(several, other.distinct)).any():
            continue
        if flags(pc.is_in(_names_in(several)[0], other.distinct)).mean() > 0.5:
            names, rows = _names_in(column.text)
            notes.append(
                Note(
                    "list-cells",
                    f"{printable(column.place.origin)}: cells such as {quoted(several[0])} were "
                    "read as lists of people.",
                )
            )
            found = {name: each.take(rows) for name, each in found.items()}
            return found | {role: replace(found[role], cells=names)}, rows
    return found, None


def _names_in(texts: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """Each name, and the cell that it stands in."""
    texts = pc.if_else(names_nobody(texts), pa.scalar(None, texts.type), texts).fill_null("")
    parts = pc.split_pattern_regex(texts, _SEPARATOR)
    names = pc.utf8_trim(parts.flatten(), _BRACKETS)
    names = pc.if_else(pc.equal(names, ""), pa.scalar(None, names.type), names)
    return names, pc.list_parent_indices(parts).to_numpy()


def everyone_in(*ends: Column) -> Table:
    """A table of nodes, so that people stay though their rows give no tie."""
    is_alike = len({end.cells.type for end in ends}) == 1
    people = pa.concat_arrays([end.cells if is_alike else end.text for end in ends])
    place = replace(ends[0].place, unit="item", lines=None, delimiter=None)
    return Table.of({"node": people.drop_null().unique()}, place)
