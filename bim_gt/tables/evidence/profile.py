"""Column profiles: statistics of a column's cells, each computed on first use and cached.

Long columns are sampled at evenly spaced rows, the same rows in every column of a table.
"""

from dataclasses import replace
from enum import Enum
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common import ragged
from ...common.errors import quoted
from ..cells.numerals import NUMBER
from ..cells.placeholders import is_placeholder
from ..cells.table import Column, Table, to_mask
from .dates import looks_like_dates
from .words import meaning_of

# Rows sampled to tell what kind of cells a column holds. More are surer, and slower.
_KIND_SAMPLE_ROWS = 5000
# Rows sampled to compare labels between columns. Fewer are faster, but miss shared labels.
_LABEL_SAMPLE_ROWS = 100_000
# The share of cells that must be numbers in a numeric column, or distinct in a key. A lower share
# tolerates more stray cells, and misclassifies more columns.
_MOSTLY = 0.9
# Two columns overlap fully once they share this much of the smaller one's labels. It is well under
# 1 because many nodes occur at only one end of the edges.
_ENOUGH_SHARED = 0.5
# Cells with spaces whose mean length exceeds this many characters are free text, not names.
_LONGEST_NAME = 60
# The range of numbers that may be Unix times: the years 1989 to 2039.
_UNIX_SECONDS = 6e8, 2.2e9
_FRACTION = r"^[+-]?\d*[.,]\d*[1-9]\d*([eE]-\d+)?%?$|[eE]-\d+$"
_AMOUNT = r"^[$€£]?\d[\d., ]*[kKmM]?$"
_ONLY_AMOUNT = r"^[$€£]|\.\d+ ?[kKmM]$"  # unlike 4K, which may be a label
_NO = r"0([.,]0*)?|false|no|n|f"
_YES = r"1([.,]0*)?|true|yes|y|t"


class Kind(Enum):
    """The kind of cells in a column. Each value completes the sentence "the column holds ..."."""

    NOTHING = "nothing"
    FLAGS = "only 0 and 1, or yes and no"
    DATES = "dates or times"
    FRACTIONS = "fractions"
    INTEGERS = "whole numbers"
    NAMES = "names"
    PROSE = "free text"


def sample_rows(column: Column, rows: int = _KIND_SAMPLE_ROWS) -> Column:
    """Return at most `rows` evenly spaced rows of a column."""
    count = len(column.cells)
    return column if count <= rows else column.take(np.linspace(0, count - 1, rows, dtype=int))


def says_no(column: Column) -> np.ndarray:
    """Return a mask of the cells that say no, such as 0, "false" and "n"."""
    return column.matching(f"(?i)^({_NO})$")


def as_labels(column: Column) -> pa.Array:
    """Return the cells as comparable text: 7.0 becomes 7, and a placeholder becomes null."""
    texts, index = replace(column, cells=column.text).distinct()
    texts = pc.replace_substring_regex(texts, r"^(-?\d+)\.0+$", r"\1")
    is_nobody = np.append(is_placeholder(texts), True)
    return texts.take(pa.array(index, mask=is_nobody[index]))


class Profile:
    """The statistics of one column, from which its role is inferred.

    `meaning` is what its header suggests, and `display_name` is how a message refers to the column.
    """

    def __init__(self, column: Column, position: int, is_named: bool):
        self.column = column
        self.position = position
        self.header = column.name if is_named else ""
        self.meaning = meaning_of(self.header)
        self.is_index = is_named and not column.name  # as pandas and R number their rows
        self.display_name = f"column {quoted(column.name) if self.header else position + 1}"
        self._overlaps: dict[int, float] = {}

    @cached_property
    def labels(self) -> pa.Array:
        """The sampled cells as labels. Every column of a table samples the same rows."""
        return as_labels(sample_rows(self.column, _LABEL_SAMPLE_ROWS))

    @cached_property
    def distinct(self) -> pa.Array:
        """The distinct labels in the sample, in order of first occurrence."""
        return self.labels.drop_null().unique()

    @cached_property
    def codes(self) -> np.ndarray:
        """The index in `distinct` of each sampled label, or -1 where there is none."""
        return self.labels.dictionary_encode().indices.fill_null(-1).to_numpy().astype(np.int64)

    @cached_property
    def filled(self) -> float:
        """The share of the sampled rows that have a label."""
        return 1 - self.labels.null_count / max(len(self.labels), 1)

    @cached_property
    def kind(self) -> Kind:
        """The kind of cells that the column holds."""
        seen = sample_rows(replace(self.column, cells=self.labels.drop_null()))
        if not len(seen.cells):
            return Kind.NOTHING
        if seen.matching(f"(?i)^({_NO}|{_YES})$").all():
            return Kind.FLAGS
        if looks_like_dates(seen) or seen.matching(r"^\d\d?:\d\d").all():
            return Kind.DATES
        if seen.matching(NUMBER).mean() >= _MOSTLY:
            is_fraction = seen.matching(_FRACTION) & ~seen.matching(r"[eE]\+|\..*\.")
            return Kind.FRACTIONS if is_fraction.any() else Kind.INTEGERS
        if seen.matching(_AMOUNT).all() and seen.matching(_ONLY_AMOUNT).any():
            return Kind.FRACTIONS
        is_long = pc.mean(pc.utf8_length(seen.cells)).as_py() > _LONGEST_NAME
        return Kind.PROSE if is_long and seen.matching(" ").mean() > 0.5 else Kind.NAMES

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each sampled label as a number, or NaN where it is not a plain number."""
        is_plain = pc.match_substring_regex(self.distinct, r"^-?\d+(\.\d+)?([eE][+-]?\d+)?$")
        plain = pc.if_else(is_plain, self.distinct, pa.scalar(None, self.distinct.type))
        return np.append(plain.cast(pa.float64()).to_numpy(zero_copy_only=False), np.nan)[
            self.codes
        ]

    @cached_property
    def ranks(self) -> np.ndarray:
        """The rank of each sampled label in text order, which is time order for ISO dates."""
        return pc.rank(self.labels, tiebreaker="dense").to_numpy().astype(float)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest sampled number, or (0, 0) if there is none."""
        values = self.numbers[np.isfinite(self.numbers)]
        return (values.min(), values.max()) if len(values) else (0, 0)

    @property
    def is_key(self) -> bool:
        """Whether nearly every row has a different label."""
        return len(self.distinct) >= _MOSTLY * len(self.labels) > 0

    @property
    def names_people(self) -> bool:
        """Whether the header says that the column holds people."""
        return self.meaning.noun == "person" or self.meaning.names_end

    @cached_property
    def is_count(self) -> bool:
        """Whether the cells seem to be amounts: numbers under a plural header, or like 7.7K."""
        seen = sample_rows(replace(self.column, cells=self.labels.drop_null()))
        if not len(seen.cells) or seen.matching(_AMOUNT).mean() < _MOSTLY:
            return False
        return self.meaning.singular is not None or bool(seen.matching(_ONLY_AMOUNT).any())

    @cached_property
    def is_row_numbers(self) -> bool:
        """Whether the column holds consecutive integers, as row numbers do."""
        if self.kind != Kind.INTEGERS or not len(self.distinct) == len(self.labels) > 2:
            return False
        return self.is_sorted and self.extent[1] - self.extent[0] == len(self.column.cells) - 1

    @cached_property
    def is_sorted(self) -> bool:
        """Whether the column holds at least three different numbers, and never decreases."""
        is_numeric = self.kind in (Kind.INTEGERS, Kind.FRACTIONS) and len(self.distinct) > 2
        return is_numeric and bool((np.diff(self.numbers) >= 0).all())

    @cached_property
    def is_unix_time(self) -> bool:
        """Whether all the numbers could be seconds, or all milliseconds, since 1970."""
        if self.kind not in (Kind.INTEGERS, Kind.FRACTIONS):
            return False
        (low, high) = self.extent
        (first, last) = _UNIX_SECONDS
        return any(first * unit <= low and high <= last * unit for unit in (1, 1000))

    def found_in(self, other: "Profile") -> float:
        """Return the share of this column's distinct labels that the other column has too."""
        return to_mask(pc.is_in(self.distinct, other.distinct)).sum() / max(len(self.distinct), 1)

    def overlap(self, other: "Profile") -> float:
        """Score, from 0 to 1, how surely two columns hold labels of the same set of nodes.

        Small integers occur among any ids, so integer columns must also cover a similar range.
        """
        if other.position not in self._overlaps:
            smaller, larger = sorted((self, other), key=lambda each: len(each.distinct))
            shared = min(smaller.found_in(larger) / _ENOUGH_SHARED, 1)
            if shared and self.kind == other.kind == Kind.INTEGERS:
                lows, highs = zip(self.extent, other.extent, strict=True)
                shared *= np.sqrt((min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1))
            self._overlaps[other.position] = other._overlaps[self.position] = float(shared)
        return self._overlaps[other.position]

    def describes(self, other: "Profile") -> bool:
        """Return whether this column is an attribute of the other, as a class is of a pupil.

        That is so if the other column determines it, and has at least twice as many labels.
        """
        is_coarser = 2 * len(self.distinct) <= len(other.distinct) and not other.is_key
        return is_coarser and count_pairs(self, other) == len(ragged.distinct(other.codes))


def count_pairs(one: Profile, other: Profile) -> int:
    """Count the distinct pairs of labels in the sampled rows of two columns."""
    return len(ragged.distinct((one.codes + 1) * (len(other.distinct) + 1) + other.codes))


def profiles_of(table: Table, columns: list[Column] | None = None) -> list[Profile]:
    """Return the profiles of a table's columns, or of the given ones, in the table's order."""
    return [
        Profile(column, position, table.named)
        for position, column in enumerate(table.columns)
        if columns is None or any(map(column.is_same, columns))
    ]
