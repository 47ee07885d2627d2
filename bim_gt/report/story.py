"""The content of a report on one result, independent of the format that shows it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..common.errors import printable
from ..common.notes import Note
from ..network.network import Network
from .parts.network_map import NetworkMap
from .parts.sheets import Sheet


class Figure(NamedTuple):
    """A captioned chart. It is drawn only on demand, so the terminal needs no matplotlib."""

    caption: str
    draw: Callable[[], Any]  # returns matplotlib axes


class Panel(NamedTuple):
    """The sentences and tables that the page shows for one position of its budget slider."""

    label: str
    sentences: list[str]
    sheets: list[Sheet]


@dataclass(frozen=True)
class Story:
    """The sentences, charts and tables that present one result.

    The terminal, the HTML page and the workbook all render the same `Story`.

    Attributes
    ----------
    title
        The title of the page.
    answer
        The sentences that state the result. The first is the headline.
    settings
        The settings of the computation, as text by name.
    notes
        The result's notes.
    figures
        The charts. The first illustrates the answer.
    cautions
        Sentences on the assumptions that the answer rests on.
    sheets
        The tables that every format shows.
    appendix
        A function from the network, or None, to the tables that only files show: those that are too
        large for the terminal or that need the network.
    panels
        The positions of the budget slider, if there is one.
    key_figures
        The numbers on a workbook's summary sheet, by name.
    explanations
        Sentences that explain the report's terms, for the end of a file.
    latex_sheet
        The table to write as LaTeX, if that is not the result's own table.
    reading
        The sentence on what was read, which stands under the headline. It may be empty.
    map
        A function from the network to the map that the page shows, or to None.
    """

    title: str
    answer: list[str]
    settings: dict[str, str]
    notes: Sequence[Note]
    figures: list[Figure] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    appendix: Callable[[Network | None], list[Sheet]] = lambda _: []
    panels: list[Panel] = field(default_factory=list)
    key_figures: dict[str, float | None] = field(default_factory=dict)
    explanations: list[str] = field(default_factory=list)
    latex_sheet: Sheet | None = None
    reading: str = ""
    map: Callable[[Network], NetworkMap | None] = lambda _: None

    @property
    def warnings(self) -> list[str]:
        """The notes that are warnings, made safe to print."""
        return [printable(n) for n in self.notes if n.is_warning]

    @property
    def shortfalls(self) -> list[str]:
        """The notes that say that a certificate proves less than was asked for."""
        return [printable(n) for n in self.notes if n.code == "proof-shortfall"]

    def all_sheets(self, network: Network | None) -> list[Sheet]:
        """Return the tables that have rows, the appendix included."""
        return [sheet for sheet in (*self.sheets, *self.appendix(network)) if len(sheet)]

    @property
    def sentences(self) -> list[str]:
        """The headline, what was read, the warnings, the rest of the answer and the cautions."""
        reading = [self.reading] if self.reading else []
        return [self.answer[0], *reading, *self.warnings, *self.answer[1:], *self.cautions]
