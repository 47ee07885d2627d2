"""Assign roles to the columns of an edge table, with a note for every guess."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.dialect import column_option, option
from ...common.errors import InputError, printable, quoted
from ...common.notes import Note, warning
from ..cells.numerals import read_numbers
from ..cells.table import Column, Columns, Draft
from ..cells.units import words_of
from ..evidence.headers import EDGE_ROLES, END_ROLES, assign, normalize_header, note_unused, without
from ..evidence.hints import ColumnChoices
from ..evidence.profile import profiles_of
from .end_choice import find_ends
from .ends import Ends
from .pairs import PairCoverage, are_timed_contacts, is_contact_list
from .rows import Placeholders, edge_rows, node_table_of, one_name_a_row
from .tie_indicator import find_tie, tied_rows
from .within import ends_in_largest_part

_WEIGHTS = ("weight", "weights", "v3", "value")
_COUNTS = ("count", "counts", "messages", "meetings", "emails", "calls", "interactions", "n")
# Header words which suggest that the rows are replies or reposts.
_REPLIES = {"comment", "reply", "tweet", "twitter", "retweet", "discussion", "thread"}
# The fewest rows at which a complete or bipartite network draws a warning. A smaller network may
# well be either.
_FEWEST_FOR_WARNING = 10
# In a table of at most this many columns a blank end is an error, unless the headers explain it.
# Wider tables often have rows that are not edges.
_NARROW = 3


@dataclass(frozen=True)
class EdgeOptions:
    """The user's options that bear on reading an edge table."""

    columns: ColumnChoices
    has_probability: bool
    decimal: str | None
    placeholders: Placeholders
    has_several_targets: bool
    has_direction: bool


def edge_columns(draft: Draft, asked: EdgeOptions) -> tuple[Columns, Draft]:
    """Return the edge columns by role, and the draft with the nodes and direction they imply."""
    return _EdgeTableReader(draft, asked).read()


class _EdgeTableReader:
    """The state of reading one edge table: the columns `found` by role, and the `spare` ones."""

    def __init__(self, draft: Draft, asked: EdgeOptions):
        self.draft = draft
        self.asked = asked
        self.table = draft.edges
        self.notes = draft.notes
        self.origin = printable(self.table.place.origin)
        self.chosen = asked.columns
        self.found, self.spare = assign(self.table, EDGE_ROLES, self.chosen, self.notes)

    def read(self) -> tuple[Columns, Draft]:
        """Find the ends, the probability and any tie indicator, and drop rows that are no edge."""
        ends = self._find_ends()
        self._find_probability()
        if not self.draft.ends_first:
            self._find_tie(ends)
        if not {"probability", "count"} & {*self.found, *self.chosen}:
            self._note_weight()
        note_unused(self.table, self.spare, self.notes)
        if not self.draft.ends_first:
            self._drop_non_edges(ends)
        return self.found, self.draft

    def _find_ends(self) -> Ends:
        """Assign the source and target columns, and record which way influence was taken to run."""
        table = self.table
        found = self.found
        given = {role: found[role] for role in END_ROLES if role in found}
        if self.draft.ends_first:  # its reader put the ends first
            first = without(table.columns[:2], *given.values())
            given |= {role: first.pop(0) for role in END_ROLES[:2] if role not in given}
        reading = find_ends(table, given, self.spare, self.draft.said_edges, self.notes)
        for role, profile in reading.value.roles.items():
            why = "the format says so" if self.draft.ends_first else reading.why(role)
            found[role] = replace(profile.column, why=why)
            self.spare = without(self.spare, profile.column)
        source = found["source"].name
        target = found["target"].name
        if self.draft.way is None and (source, target) != END_ROLES[:2]:
            way = f"from {quoted(source)} to {quoted(target)}"
            if not table.named:
                way = f"from column {source} to column {target}"
            elif "key" in found:
                way = f"from the {quoted(target)} of the row in {quoted(source)} to each row's own"
            if self.asked.has_several_targets:
                way += " and the other targets"
            self.draft = replace(self.draft, way=way)
        return reading.value

    def _take(self, role: str, column: Column, why: str) -> None:
        """Give a role to a spare column."""
        self.found[role] = replace(column, why=why)
        self.spare = without(self.spare, column)

    def _name(self, column: Column) -> str:
        """Return a column's header or position as a message shows it."""
        return quoted(column.name) if self.table.named else column.name

    def _weight(self, headers: tuple[str, ...]) -> Column | None:
        """Return the first spare column that has one of these headers, or None.

        In a table without a header row, the first spare column is returned.
        """
        fitting = (
            c for c in self.spare if not self.table.named or normalize_header(c.name) in headers
        )
        return next(fitting, None)

    def _numbers(self, column: Column) -> np.ndarray:
        """Return a column's numbers, skipping words and blanks, which a later check reports."""
        try:
            values = read_numbers(column, "probability", self.asked.decimal)[0]
        except InputError:
            return np.empty(0)
        return values[~np.isnan(values)]

    def _find_probability(self) -> None:
        """Take a weight as the probability if it lies in [0, 1], and is not only 0 and 1."""
        if {"probability", "count"} & {*self.found, *self.chosen} or self.asked.has_probability:
            return
        if (weight := self._weight(_WEIGHTS[:3])) is None:
            return
        values = self._numbers(weight)
        if ((values > 0) & (values < 1)).any() and ((values >= 0) & (values <= 1)).all():
            self._take("probability", weight, "it is a weight that lies between 0 and 1")
            self.notes.append(
                Note(
                    "column-role",
                    f"{self.origin}: column {self._name(weight)} was read as the probability; "
                    f"choose otherwise with {option('probability')}.",
                )
            )

    def _note_weight(self) -> None:
        """Note that a column of weights was ignored, and how it could be used."""
        weight = self._weight(_WEIGHTS + _COUNTS)
        if weight is None or weight is self.table.columns[0]:
            return
        name = weight.name
        values = self._numbers(weight)
        why = "its values do not look like probabilities"
        if self.asked.has_probability:
            why = "a probability was given"
        if not len(values):
            advice = ""
        elif values.min() < 0:
            advice = "; rows with a negative value are arcs like the others"
        elif values.max() <= 1:
            advice = f"; to use it, pass {column_option(probability=name)}"
        else:
            advice = (
                f"; if it counts contacts, pass {option('probability', f'share:{name}')} or "
                f"{option('probability', f'each:0.02:{name}')}, with your own chance for one"
            )
        self.notes.append(
            Note(
                "ignored-weight",
                f"{self.origin}: column {self._name(weight)} was ignored, as {why}{advice}.",
            )
        )
        self.spare = without(self.spare, weight)

    def _find_tie(self, ends: Ends) -> None:
        """Look for a column that says which pairs are tied; warn if one seems to be missing."""
        if {"tie", "probability", "count"} & {*self.found} or "tie" in self.chosen:
            return
        source = self.found["source"]
        pairs = PairCoverage(*ends_in_largest_part(self.found))
        headers_name_ends = bool(ends.source.meaning.end or ends.target.meaning.end)
        if tie := find_tie(
            self.table, pairs, profiles_of(self.table, self.spare), headers_name_ends
        ):
            self._take("tie", tie, tie.why)
        elif len(source.cells) >= _FEWEST_FOR_WARNING and pairs.all_present:
            self.notes.append(
                warning(
                    "all-pairs",
                    f"{self.origin} joins nearly every possible pair. If a column says which "
                    f"are really tied, name it with {column_option(tie='NAME')}.",
                )
            )

    def _drop_non_edges(self, ends: Ends) -> None:
        """Drop rows that give no edge, keeping their nodes, and infer if edges are mutual."""
        self.found, rows = one_name_a_row(self.found, ends, self.notes)
        self._select_directions(rows)
        is_narrow = len(self.table.columns) <= _NARROW and not self.asked.has_several_targets
        placeholders = self.asked.placeholders
        self.found, rows = edge_rows(self.found, ends, is_narrow, placeholders, self.notes)
        self._select_rows(rows)
        if tie := self.found.pop("tie", None):
            pairs = PairCoverage(*ends_in_largest_part(self.found))
            if self.draft.directed is None and pairs.each_once:
                self.draft = replace(self.draft, directed=False)
            self._select_rows(tied_rows(tie, self.notes))
        elif self.draft.directed is None:
            self._find_contacts(ends)
        self._warn_if_disjoint(ends)
        self._warn_if_replies(ends)

    def _find_contacts(self, ends: Ends) -> None:
        """Make the edges mutual if the rows are contacts."""
        spare = profiles_of(self.table, self.spare)
        # A probability or a delay may differ between the two directions of a pair.
        may_be_one_way = self.asked.has_direction or {"probability", "delay"} & {*self.found}
        if are_timed_contacts(ends, spare):
            code = "timed-contacts"
            what = "timed contacts"
        elif not may_be_one_way and is_contact_list(ends, spare):
            code = "contact-list"
            what = "contacts"
        else:
            return
        self.draft = replace(self.draft, directed=False)
        text = (
            f"{self.origin} was read as {what}, which run both ways; {option('directed', True)} "
            "says they do not. To count the meetings of each pair, pass "
            f"{option('probability', 'each:0.02')} with your own chance for one."
        )
        self.notes.append(Note(code, text))

    def _select_rows(self, rows: np.ndarray | None) -> None:
        """Reduce the edge columns to these rows, or leave them whole if `rows` is None.

        Everyone in the columns is first listed as a node, so that dropping a row loses no node.
        """
        if rows is not None:
            people = node_table_of(self.found)
            self.draft = replace(self.draft, nodes=[people, *self.draft.nodes])
            self.found = {role: column.take(rows) for role, column in self.found.items()}
            self._select_directions(rows)

    def _select_directions(self, rows: np.ndarray | None) -> None:
        """Select the same rows of the per-edge directions, if the draft has those."""
        if rows is not None and isinstance(self.draft.directed, np.ndarray):
            self.draft = replace(self.draft, directed=self.draft.directed[rows])

    def _warn_if_disjoint(self, ends: Ends) -> None:
        """Warn if the guessed ends share no label, as one of them may not hold people."""
        if ends.key or min(len(ends.source.distinct), len(ends.target.distinct)) < 2:
            return
        is_guess = not (
            ends.source.meaning.end or ends.target.meaning.end or self.chosen.get("source")
        )
        is_large_and_complete = (
            _FEWEST_FOR_WARNING <= len(ends.source.labels) == len(self.found["source"].cells)
        )
        is_explained = any(note.code == "two-mode" for note in self.notes)
        is_guess = is_guess and not is_explained
        if is_guess and is_large_and_complete and not ends.source.overlap(ends.target):
            self.notes.append(
                warning(
                    "disjoint-endpoints",
                    f"{self.origin}: {ends.source.display_name} and {ends.target.display_name} "
                    "share no label, so they may not both hold people; if they do, name them with "
                    f"{column_option(source='NAME', target='NAME')}.",
                )
            )

    def _warn_if_replies(self, ends: Ends) -> None:
        """Warn if the rows may be replies, in which influence runs from recipient to sender."""
        meanings = ends.source.meaning, ends.target.meaning
        # Headers such as "from" and "to" name the ends, but no relation as "follower" does.
        names_relation = any(meaning.is_social for meaning in meanings)
        names_ends = ends.are_named_as_pair or any(meaning.end for meaning in meanings)
        has_generic_end_headers = names_ends and not names_relation
        words = {word for column in self.table.columns for word in words_of(column.name)}
        if has_generic_end_headers and words & _REPLIES and not self.chosen.get("source"):
            self.notes.append(
                warning(
                    "reply-direction",
                    f"{self.origin}: if its rows are replies or reposts, influence runs to "
                    f"their senders, not from them; pass {option('reverse', True)}, or confirm "
                    f"with {column_option(source=ends.source.header)}.",
                )
            )
