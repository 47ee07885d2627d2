"""Parsing and checking probabilities, costs, thresholds and payoffs, and drawing random ones.

An attribute turns a column into floats, with NaN for a blank cell. A cell may also hold a spelling,
a text such as "weighted-cascade" whose value depends on the arcs or on a random draw. A spelling is
parsed to a code that no valid value could equal, and `resolve` later replaces the code.
"""

import re

import numpy as np

from ..common import limits
from ..common.bad_cells import MOST_BAD_CELLS, BadCellsError
from ..tables.cells.numerals import read_numbers
from ..tables.cells.table import Column

# The codes of two spellings of a probability.
_TRIVALENCY = -1.0
_WEIGHTED_CASCADE = -2.0
_TRIVALENCY_VALUES = np.array([0.1, 0.01, 0.001])  # as the model defines them
WHOLE_RANGE = r"(\d{1,15}) *[-\N{EN DASH}] *(\d{1,15})"


class Attribute:
    """A parser for one attribute of nodes or edges, whose values run from 0 to `highest`.

    `role` is the attribute's name, `default` is assumed where no value is given, and `decimal` is
    the decimal mark if the user has named one.
    """

    # What error messages advise, for a cell that is not understood and for one outside [0, 1].
    spellings = "a number"
    fractions = "0.1 or 10%"

    def __init__(self, role: str, default: float, highest: float, decimal: str | None = None):
        self.role = role
        self.default = default
        self.highest = highest
        self.decimal = decimal

    @property
    def default_in_words(self) -> str:
        """The default value as a note to the user states it."""
        return f"{self.default:g}"

    def read(self, column: Column) -> np.ndarray:
        """Return a column's values or codes, with NaN for a blank. Bad cells raise one error."""
        errors = []
        is_refused = np.zeros(len(column.cells), bool)

        def refuse(bad: np.ndarray, role: str, problem: str) -> None:
            if len(rows := np.flatnonzero(bad & ~is_refused)):
                errors.append(column.error(rows, role, problem))
                is_refused[rows] = True

        values, others = read_numbers(column, self.role, self.decimal, refuse)
        values = self.in_own_unit(values)
        for bad, problem in self.faults(values):
            refuse(bad, self.role, problem)
        for text, rows in others:
            if len(errors) > MOST_BAD_CELLS:
                break
            try:
                values[rows] = self.parse_spelling(text.lower())
            except ValueError as problem:
                if not is_refused[rows[0]]:
                    errors.append(column.error(rows, self.role, str(problem)))
        if errors:
            raise BadCellsError.joined(errors)
        return values

    def in_own_unit(self, values: np.ndarray) -> np.ndarray:
        """Convert a column's numbers to the attribute's unit. Only delays need this."""
        return values

    def faults(self, values: np.ndarray) -> list[tuple[np.ndarray, str]]:
        """Return masks of the values that cannot be used, each with the reason."""
        if self.highest == 1:
            return [((values < 0) | (values > 1), f"is outside [0, 1]; write {self.fractions}")]
        return [
            (values < 0, f"is negative; {self.role}s must be 0 or more"),
            (values > self.highest, f"is too large; the limit is {self.highest:g}"),
        ]

    def parse_spelling(self, text: str) -> float:
        """Return the code of a spelling, or raise a ValueError that says what is wrong."""
        raise ValueError(f"is not understood; write {self.spellings}")


class Probability(Attribute):
    """A parser for the probabilities of arcs."""

    spellings = "a number from 0 to 1, trivalency, weighted-cascade, share:COLUMN or each:P:COLUMN"
    fractions = "0.1 or 10%, or turn counts into probabilities with share:COLUMN or each:P:COLUMN"

    def __init__(self, decimal: str | None = None):
        super().__init__("probability", 0.1, 1, decimal)

    def parse_spelling(self, text: str) -> float:
        """Return the code of "trivalency" or "weighted-cascade"."""
        codes = {"trivalency": _TRIVALENCY, "weighted-cascade": _WEIGHTED_CASCADE}
        return codes.get(re.sub("[ _]", "-", text)) or super().parse_spelling(text)

    def resolve(
        self, values: np.ndarray, heads: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Replace the codes with probabilities, perhaps overwriting `values`.

        The trivalency model draws one of three fixed values for each arc. The weighted cascade
        model gives an arc 1 / the in-degree of its head.
        """
        if (drawn := values == _TRIVALENCY).any():
            values = np.require(values, requirements="W")
            values[drawn] = _TRIVALENCY_VALUES[rng.integers(3, size=drawn.sum())]
        if not (weighted := values == _WEIGHTED_CASCADE).any():
            return values
        shares = (1 / np.maximum(np.bincount(heads), 1))[heads]
        np.copyto(shares, values, where=~weighted)
        return shares


class Cost(Attribute):
    """A parser for the costs of nodes, each a number or a range to draw from."""

    spellings = (
        "a number, or a range of whole numbers such as 50-100, or leave the cell blank for "
        "someone who cannot be hired"
    )

    def __init__(self, decimal: str | None = None):
        super().__init__("cost", 1, limits.AMOUNT, decimal)
        self._ranges: dict[tuple[int, int], int] = {}

    def parse_spelling(self, text: str) -> float:
        """Return the code of a range: -k for the k-th distinct range seen."""
        match = re.fullmatch(WHOLE_RANGE, text)
        if not match or int(match[1]) > int(match[2]):
            return super().parse_spelling(text)
        bounds = int(match[1]), int(match[2])
        return -1 - self._ranges.setdefault(bounds, len(self._ranges))

    def resolve(self, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Replace the code of each range, in place, with a whole number drawn uniformly from it."""
        drawn = values < 0
        if drawn.any():
            low, high = np.array(list(self._ranges))[(-1 - values[drawn]).astype(int)].T
            values[drawn] = rng.integers(low, high, endpoint=True)
        return values


class Need(Attribute):
    """A parser for how many neighbours a node must hear from: a count, or a share of them.

    A value below 1 is a share. As 1 is a count, 100% is held as the greatest number below 1.
    """

    DEFAULT = 2
    spellings = "a whole number of neighbours such as 2, or a share of them such as 30%"
    _ALL = np.nextafter(1, 0)
    _MOST = 10**9  # fits the engines' 32-bit counts

    def __init__(self, decimal: str | None = None):
        super().__init__("need", self.DEFAULT, self._MOST, decimal)

    def read(self, column: Column) -> np.ndarray:
        """Return a column's counts and shares, with NaN for a blank."""
        values = super().read(column)
        is_share = column.matching(r"%\s*$") | (column.unit is not None)
        column.refuse(is_share & (values > 1), self.role, "is over 100%")
        return np.where(is_share, np.minimum(values, self._ALL), values)

    def faults(self, values: np.ndarray) -> list[tuple[np.ndarray, str]]:
        """Return masks of the values that are neither a count nor a share, with the reason."""
        is_neither = (values <= 0) | (values > np.maximum(np.floor(values), 1))
        return [
            (is_neither, f"is neither a count nor a share above 0; write {self.spellings}"),
            (values > self.highest, f"is too large; the limit is {self.highest:,}"),
        ]


def threshold(decimal: str | None = None) -> Attribute:
    """Return a parser for the thresholds of nodes, which are 0 by default."""
    return Attribute("threshold", 0, 1, decimal)


def accept(decimal: str | None = None) -> Attribute:
    """Return a parser for the probability that a hired node takes part, which is 1 by default."""
    return Attribute("accept", 1, 1, decimal)


def efficacy(decimal: str | None = None) -> Attribute:
    """Return a parser for the probability that blocking protects a node, which is 1 by default."""
    return Attribute("efficacy", 1, 1, decimal)


def payoff(decimal: str | None = None) -> Attribute:
    """Return a parser for the payoffs of nodes, which are 1 by default."""
    return Attribute("payoff", 1, limits.AMOUNT, decimal)


def count(decimal: str | None = None) -> Attribute:
    """Return a parser for the number of contacts on an edge."""
    return Attribute("count", 0, limits.AMOUNT, decimal)
