"""What a column's cells are, worked out once and only as far as it is asked for."""

from dataclasses import replace
from enum import Enum
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common import ragged
from ...common.errors import quoted
from ..cells.dates import looks_like_dates
from ..cells.numerals import NUMBER
from ..cells.table import Column, Table, flags
from ..labels.nobody import names_nobody
from .words import sense_of

_GLANCE = 5000  # rows, spread over the table, that show what kind of cells a column holds
_LOOK = 100_000  # rows whose labels are compared between columns
_MOSTLY = 0.9
_ENOUGH_SHARED = 0.5  # of the poorer column's labels; sharing more proves no more
_LONGEST_NAME = 60  # characters, on average
_UNIX_SECONDS = 6e8, 2.2e9  # from 1989 to 2039
_FRACTION = r"^[+-]?\d*[.,]\d*[1-9]\d*([eE]-\d+)?%?$|[eE]-\d+$"
_NO, _YES = r"0([.,]0*)?|false|no|n|f", r"1([.,]0*)?|true|yes|y|t"


class Kind(Enum):
    """Each value finishes the sentence "the column holds"."""

    NOTHING = "nothing"
    FLAGS = "only 0 and 1, or yes and no"
    DATES = "dates or times"
    FRACTIONS = "fractions"
    INTEGERS = "whole numbers"
    NAMES = "names"
    PROSE = "free text"


def glance(column: Column, rows: int = _GLANCE) -> Column:
    count = len(column.cells)
    return column if count <= rows else column.take(np.linspace(0, count - 1, rows, dtype=int))


def says_no(column: Column) -> np.ndarray:
    return column.matching(f"(?i)^({_NO})$")


def as_labels(column: Column) -> pa.Array:
    """The cells as text in which 7.0 is 7, and null where they name nobody."""
    texts, index = replace(column, cells=column.text).distinct()
    texts = pc.replace_substring_regex(texts, r"^(-?\d+)\.0+$", r"\1")
    is_nobody = np.append(names_nobody(texts), True)
    return texts.take(pa.array(index, mask=is_nobody[index]))


class Profile:
    def __init__(self, column: Column, position: int, is_named: bool):
        self.column, self.position = column, position
        self.header = column.name if is_named else ""
        self.sense = sense_of(self.header)
        self.is_index = is_named and not column.name  # as pandas and R number their rows
        self.called = f"column {quoted(column.name) if self.header else position + 1}"
        self._kinships: dict[int, float] = {}

    @cached_property
    def labels(self) -> pa.Array:
        """Of the same rows in every column of a table."""
        return as_labels(glance(self.column, _LOOK))

    @cached_property
    def distinct(self) -> pa.Array:
        return self.labels.drop_null().unique()

    @cached_property
    def codes(self) -> np.ndarray:
        """A number for each of `labels`, and -1 for none."""
        return self.labels.dictionary_encode().indices.fill_null(-1).to_numpy().astype(np.int64)

    @cached_property
    def filled(self) -> float:
        return 1 - self.labels.null_count / max(len(self.labels), 1)

    @cached_property
    def kind(self) -> Kind:
        seen = glance(replace(self.column, cells=self.labels.drop_null()))
        if not len(seen.cells):
            return Kind.NOTHING
        if seen.matching(f"(?i)^({_NO}|{_YES})$").all():
            return Kind.FLAGS
        if looks_like_dates(seen) or seen.matching(r"^\d\d?:\d\d").all():
            return Kind.DATES
        if seen.matching(NUMBER).mean() >= _MOSTLY:
            is_fraction = seen.matching(_FRACTION) & ~seen.matching(r"[eE]\+|\..*\.")
            return Kind.FRACTIONS if is_fraction.any() else Kind.INTEGERS
        is_long = pc.mean(pc.utf8_length(seen.cells)).as_py() > _LONGEST_NAME
        return Kind.PROSE if is_long and seen.matching(" ").mean() > 0.5 else Kind.NAMES

    @cached_property
    def numbers(self) -> np.ndarray:
        """For each of `labels`; NaN where it is no plain number."""
        is_plain = pc.match_substring_regex(self.distinct, r"^-?\d+(\.\d+)?([eE][+-]?\d+)?$")
        plain = pc.if_else(is_plain, self.distinct, pa.scalar(None, self.distinct.type))
        return np.append(plain.cast(pa.float64()).to_numpy(zero_copy_only=False), np.nan)[
            self.codes
        ]

    @cached_property
    def ranks(self) -> np.ndarray:
        """For each of `labels`, its place in the order of the alphabet, as ISO dates have it."""
        return pc.rank(self.labels, tiebreaker="dense").to_numpy().astype(float)

    @cached_property
    def extent(self) -> tuple[float, float]:
        values = self.numbers[np.isfinite(self.numbers)]
        return (values.min(), values.max()) if len(values) else (0, 0)

    @property
    def is_key(self) -> bool:
        """Whether nearly every row has a label of its own."""
        return len(self.distinct) >= _MOSTLY * len(self.labels) > 0

    @cached_property
    def counts_rows(self) -> bool:
        if self.kind != Kind.INTEGERS or not len(self.distinct) == len(self.labels) > 2:
            return False
        return self.rises and self.extent[1] - self.extent[0] == len(self.column.cells) - 1

    @cached_property
    def rises(self) -> bool:
        is_numeric = self.kind in (Kind.INTEGERS, Kind.FRACTIONS) and len(self.distinct) > 2
        return is_numeric and bool((np.diff(self.numbers) >= 0).all())

    @cached_property
    def is_unix_time(self) -> bool:
        """Whether all could be seconds or milliseconds since 1970."""
        if self.kind not in (Kind.INTEGERS, Kind.FRACTIONS):
            return False
        (low, high), (first, last) = self.extent, _UNIX_SECONDS
        return any(first * unit <= low and high <= last * unit for unit in (1, 1000))

    def found_in(self, other: "Profile") -> float:
        """The share of this column's different labels that the other has too."""
        return flags(pc.is_in(self.distinct, other.distinct)).sum() / max(len(self.distinct), 1)

    def kinship(self, other: "Profile") -> float:
        """From 0 to 1, how surely both hold the same people.

        Small numbers are among any ids, so numbers must also cover much the same range.
        """
        if other.position not in self._kinships:
            poorer, richer = sorted((self, other), key=lambda each: len(each.distinct))
            shared = min(poorer.found_in(richer) / _ENOUGH_SHARED, 1)
            if shared and self.kind == other.kind == Kind.INTEGERS:
                lows, highs = zip(self.extent, other.extent, strict=True)
                shared *= np.sqrt((min(highs) - max(lows) + 1) / (max(highs) - min(lows) + 1))
            self._kinships[other.position] = other._kinships[self.position] = float(shared)
        return self._kinships[other.position]

    def describes(self, other: "Profile") -> bool:
        """Whether this is a trait of the other's labels, as a class is of a pupil."""
        is_coarser = 2 * len(self.distinct) <= len(other.distinct) and not other.is_key
        return is_coarser and count_pairs(self, other) == len(ragged.distinct(other.codes))


def count_pairs(one: Profile, other: Profile) -> int:
    """How many different rows the two columns make together."""
    return len(ragged.distinct((one.codes + 1) * (len(other.distinct) + 1) + other.codes))


def profiles_of(table: Table, columns: list[Column] | None = None) -> list[Profile]:
    """Of all the table's columns, or of some, in the table's order."""
    return [
        Profile(column, position, table.named)
        for position, column in enumerate(table.columns)
        if columns is None or any(map(column.is_same, columns))
    ]
