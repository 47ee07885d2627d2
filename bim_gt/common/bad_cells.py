"""The error that lists the cells of a table that cannot be used."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from .errors import InputError

MOST_BAD_CELLS = 20  # in one error; more saves a second try, but buries the first on a terminal


@dataclass(frozen=True)
class BadCell:
    """A cell that cannot be used, and the reason."""

    table: str  # the file's name, or words such as "the cost mapping"
    line: int | str  # the line or row of a file, the position in a list or the key in a mapping
    column: str
    value: str | None  # None for a blank
    problem: str  # such as "is negative; costs must be 0 or more"
    message: str  # all of these as one line


class BadCellsError(InputError):
    """The error for bad cells. Its message has a line for each `BadCell` in `cells`.

    `has_more` says whether there are more than it lists. Where some must be left out, every column
    keeps its first ones, so that one column of bad cells does not hide another's.
    """

    def __init__(self, cells: Iterable[BadCell], has_more: bool = False):
        distinct = {(cell.table, cell.column, cell.line): cell for cell in cells}.values()
        ordered = sorted(distinct, key=_position)
        seen: Counter[tuple[str, str]] = Counter()
        rank = {}
        for cell in ordered:
            seen[cell.table, cell.column] += 1
            rank[cell] = seen[cell.table, cell.column]
        kept = set(sorted(ordered, key=rank.__getitem__)[:MOST_BAD_CELLS])
        self.cells = tuple(cell for cell in ordered if cell in kept)
        self.has_more = has_more or len(ordered) > len(kept)
        self.lines = [cell.message for cell in self.cells]
        if self.has_more:
            self.lines.append(f"There are more bad cells than these {len(self.cells)}.")
        super().__init__("\n".join(self.lines))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cells, self.has_more)

    @classmethod
    def joined(cls, errors: list["BadCellsError"]) -> Self:
        """Make one error of several."""
        cells = [cell for error in errors for cell in error.cells]
        return cls(cells, any(error.has_more for error in errors))


def _position(cell: BadCell) -> tuple[str, int]:
    """Order cells by table and line. Those of a mapping have no line, and keep their order."""
    return cell.table, cell.line if isinstance(cell.line, int) else 0
