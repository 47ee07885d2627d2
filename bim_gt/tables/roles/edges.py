"""The columns of a table of ties by role, with a note for every guess."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.dialect import column_option, option
from ...common.errors import InputError, printable, quoted
from ...common.notes import Note, warning
from ..cells.numerals import read_numbers
from ..cells.table import Column, Columns, Draft
from ..cells.units import words_of
from ..evidence.hints import Choices
from ..evidence.profile import profiles_of
from .ends import Ends, find_ends
from .flags import find_tie, tied_rows
from .headed import EDGE_ROLES, END_ROLES, assign, note_unused, plain, without
from .pairs import Pairs, are_meetings
from .rows import Placeholders, everyone_in, one_name_a_row, tie_rows

_WEIGHTS = ("weight", "weights", "v3", "value")
_COUNTS = ("count", "counts", "messages", "meetings", "emails", "calls", "interactions", "n")
_REPLIES = {"comment", "reply", "tweet", "twitter", "retweet", "discussion", "thread"}
_FEWEST_FOR_WARNING = 10  # rows; a smaller network is nothing odd if complete or of two sides


@dataclass(frozen=True)
class Asked:
    """What the user said of a table of ties."""

    columns: Choices
    has_probability: bool
    decimal: str | None
    placeholders: Placeholders


def edge_columns(draft: Draft, asked: Asked) -> tuple[Columns, Draft]:
    """The columns; and the draft, with whatever they add to it."""
    return _Ties(draft, asked).read()


class _Ties:
    def __init__(self, draft: Draft, asked: Asked):
        self.draft, self.asked, self.table, self.notes = draft, asked, draft.edges, draft.notes
        self.origin, self.chosen = printable(self.table.place.origin), asked.columns
        self.found, self.spare = assign(self.table, EDGE_ROLES, self.chosen, self.notes)

    def read(self) -> tuple[Columns, Draft]:
        ends = self._find_ends()
        self._find_probability()
        if not self.draft.settled:
            self._find_tie(ends)
        if not {"probability", "count"} & {*self.found, *self.chosen}:
            self._note_weight()
        note_unused(self.table, self.spare, self.notes)
        if not self.draft.settled:
            self._keep_ties(ends)
        return self.found, self.draft

    def _find_ends(self) -> Ends:
        table, found = self.table, self.found
        given = {role: found[role] for role in END_ROLES if role in found}
        if self.draft.settled:  # its reader put the ends first
            first = without(table.columns[:2], *given.values())
            given |= {role: first.pop(0) for role in END_ROLES[:2] if role not in given}
        reading = find_ends(table, given, self.spare, self.draft.said_edges)
        for role, profile in reading.value.roles.items():
            why = "the format says so" if self.draft.settled else reading.why(role)
            found[role] = replace(profile.column, why=why)
            self.spare = without(self.spare, profile.column)
        source, target = found["source"].name, found["target"].name
        if self.draft.way is None and (source, target) != END_ROLES[:2]:
            way = f"from {quoted(source)} to {quoted(target)}"
            if not table.named:
                way = f"from column {source} to column {target}"
            elif "key" in found:
                way = f"from the {quoted(target)} of the row in {quoted(source)} to each row's own"
            self.draft = replace(self.draft, way=way)
        return reading.value

    def _take(self, role: str, column: Column, why: str) -> None:
        self.found[role], self.spare = replace(column, why=why), without(self.spare, column)

    def _name(self, column: Column) -> str:
        return quoted(column.name) if self.table.named else column.name

    def _weight(self, headers: tuple[str, ...]) -> Column | None:
        fitting = (c for c in self.spare if not self.table.named or plain(c.name) in headers)
        return next(fitting, None)

    def _numbers(self, column: Column) -> np.ndarray:
        """A stray word or blank among fractions is left out: it is a fault to be named later."""
        try:
            values = read_numbers(column, "probability", self.asked.decimal)[0]
        except InputError:
            return np.empty(0)
        return values[~np.isnan(values)]

    def _find_probability(self) -> None:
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
        """Say how a weight that was passed over could be used."""
        weight = self._weight(_WEIGHTS + _COUNTS)
        if weight is None or weight is self.table.columns[0]:
            return
        name, values = weight.name, self._numbers(weight)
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
        if {"tie", "probability", "count"} & {*self.found} or "tie" in self.chosen:
            return
        source, target = self.found["source"], self.found["target"]
        pairs = Pairs(source, target)
        is_told = bool(ends.source.sense.end or ends.target.sense.end)
        if tie := find_tie(self.table, pairs, profiles_of(self.table, self.spare), is_told):
            self._take("tie", tie, tie.why)
        elif len(source.cells) >= _FEWEST_FOR_WARNING and pairs.all_present:
            self.notes.append(
                warning(
                    "all-pairs",
                    f"{self.origin} joins nearly every possible pair. If a column says which "
                    f"are really tied, name it with {column_option(tie='NAME')}.",
                )
            )

    def _keep_ties(self, ends: Ends) -> None:
        """Drop the rows that give no tie, but keep their people."""
        self.found, rows = one_name_a_row(self.found, ends, self.notes)
        self._follow(rows)
        width, placeholders = len(self.table.columns), self.asked.placeholders
        self.found, rows = tie_rows(self.found, ends, width, placeholders, self.notes)
        self._keep(rows)
        if tie := self.found.pop("tie", None):
            pairs = Pairs(self.found["source"], self.found["target"])
            if self.draft.directed is None and pairs.each_once:
                self.draft = replace(self.draft, directed=False)
            self._keep(tied_rows(tie, self.notes))
        elif self.draft.directed is None and are_meetings(
            ends, profiles_of(self.table, self.spare)
        ):
            self.draft = replace(self.draft, directed=False)
            self.notes.append(
                Note(
                    "timed-contacts",
                    f"{self.origin} was read as timed contacts, which run both ways; "
                    f"{option('directed', True)} says they do not. To count the meetings of each "
                    f"pair, pass {option('probability', 'each:0.02')} with your own chance for "
                    "one.",
                )
            )
        self._note_two_sides(ends)
        self._note_replies(ends)

    def _keep(self, rows: np.ndarray | None) -> None:
        if rows is not None:
            people = everyone_in(self.found["target"], self.found["source"])
            self.draft = replace(self.draft, nodes=[people, *self.draft.nodes])
            self.found = {role: column.take(rows) for role, column in self.found.items()}
            self._follow(rows)

    def _follow(self, rows: np.ndarray | None) -> None:
        if rows is not None and isinstance(self.draft.directed, np.ndarray):
            self.draft = replace(self.draft, directed=self.draft.directed[rows])

    def _note_two_sides(self, ends: Ends) -> None:
        if ends.key or min(len(ends.source.distinct), len(ends.target.distinct)) < 2:
            return
        is_guess = not (ends.source.sense.end or ends.target.sense.end or self.chosen.get("source"))
        is_whole = _FEWEST_FOR_WARNING <= len(ends.source.labels) == len(self.found["source"].cells)
        if is_guess and is_whole and not ends.source.kinship(ends.target):
            self.notes.append(
                warning(
                    "disjoint-endpoints",
                    f"{self.origin}: {ends.source.called} and {ends.target.called} share no "
                    "label, so they may not both hold people; if they do, name them with "
                    f"{column_option(source='NAME', target='NAME')}.",
                )
            )

    def _note_replies(self, ends: Ends) -> None:
        """A reply is sent to the one who did the influencing."""
        senses = ends.source.sense, ends.target.sense
        is_plain = all(not sense.is_social for sense in senses) and any(s.end for s in senses)
        words = {word for column in self.table.columns for word in words_of(column.name)}
        if is_plain and words & _REPLIES and not self.chosen.get("source"):
            self.notes.append(
                warning(
                    "reply-direction",
                    f"{self.origin}: if its rows are replies or reposts, influence runs to "
                    f"their senders, not from them; pass {option('reverse', True)}, or confirm "
                    f"with {column_option(source=ends.source.header)}.",
                )
            )
