"""Parsing delays and recovery times, and storing their probability mass functions (PMFs).

Each is held as an integer code: d > 0 means exactly d steps, and -k means the k-th stored PMF.
Equal PMFs are stored once, however many arcs use them.
"""

import copy
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from ..common import limits, ragged
from ..common.dialect import option
from ..common.notes import Note
from ..tables.cells.table import Column
from ..tables.cells.units import duration, finest_unit, spoken, step_length
from .attributes import WHOLE_RANGE, Attribute

NEVER_RECOVERS = 0  # the code of a node that never recovers
# An infinite PMF is cut where less than this mass remains. A smaller value makes PMFs longer.
_TAIL_MASS = 1e-15
_SUM_TOLERANCE = 1e-6  # how far from 1 a PMF may sum: allows rounding, but not a missing entry
_MAX_DRAWN_RATE = 1000  # bounds memory, as a PMF is stored for each whole rate in a range


@dataclass(frozen=True)
class Pmfs:
    """The distinct PMFs of a network, stored one after another.

    Row i is `values[start[i]:start[i + 1]]`. Its first entry is the probability of one step.
    """

    start: np.ndarray
    values: np.ndarray

    def __len__(self) -> int:
        return len(self.start) - 1

    def of(self, code: int) -> int | list[float]:
        """Return what a code stands for, as users write it: a number of steps, or a PMF."""
        return code if code > 0 else self.values[self.start[-code - 1] : self.start[-code]].tolist()

    def means(self, codes: np.ndarray) -> np.ndarray:
        """Compute the mean delay of each code."""
        rows = ragged.owners(self.start)
        steps = np.arange(len(rows)) - self.start[rows] + 1
        stored = np.append(0, np.bincount(rows, steps * self.values))
        return np.where(codes > 0, codes, stored[np.maximum(-codes, 0)])

    def cdf(self, codes: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Compute for each code the probability that the delay is at most the matching `steps`."""
        sums = np.append(0, np.cumsum(self.values))
        row = np.maximum(-codes, 0)
        first = self.start[np.maximum(row - 1, 0)]
        end = self.start[row]
        stored = sums[np.clip(first + steps, first, end)] - sums[first]
        return np.where(codes > 0, codes <= steps, np.minimum(stored, 1))

    def extended(self, lengths: np.ndarray, values: np.ndarray) -> "Pmfs":
        """Return these PMFs followed by new rows with the given lengths and values."""
        start = np.append(self.start, self.start[-1] + np.cumsum(lengths))
        return Pmfs(start.astype(np.int64), np.append(self.values, values))

    def valid(self) -> bool:
        """Return whether the rows are well formed, and each is nonnegative and sums to 1."""
        lengths = np.diff(self.start)
        if self.start[:1].tolist() != [0] or self.start[-1] != len(self.values):
            return False
        if ((lengths < 1) | (lengths > limits.DELAY)).any() or not (self.values >= 0).all():
            return False
        sums = np.bincount(ragged.owners(self.start), self.values)
        return bool((abs(sums - 1) <= 2 * _SUM_TOLERANCE).all())


def choose_step(given: Any, delays: list[Column], notes: list[Note]) -> Fraction | None:
    """Return the seconds in a step: as given, or else the finest unit among the delays.

    The result is None if no step is given and no delay has a unit.
    """
    units = [column.unit for column in delays]
    for column in (column for column in delays if column.is_text):
        units += map(finest_unit, column.cells.unique().to_pylist())
    finest = min(filter(None, units), default=None)
    step = finest if given is None else step_length(given)
    if step and finest and given is None:
        notes.append(
            Note(
                "step-length",
                f"A step is {spoken(step)}, the unit of the delays; {option('step')} sets another.",
            )
        )
    elif step and finest and finest % step:
        notes.append(
            Note(
                "delays-rounded",
                f"A step is {spoken(step)}; delays were rounded up to whole steps.",
            )
        )
    return step


class Delay(Attribute):
    """A parser for delays, which collects the PMFs that they name."""

    spellings = "3, 2 days, poisson:4, poisson:1-20, geometric:0.5 or pmf:0.5/0.3/0.2"

    def __init__(self, decimal: str | None = None, step: Fraction | None = None):
        super().__init__("delay", 1, limits.DELAY, decimal)
        self.step = step
        self._steps_per_unit: Fraction | None = None  # for the column being read
        self._pmfs: dict[bytes, int] = {}  # each PMF's row, by the bytes of its float64 values
        # The index of each range of Poisson rates, by its bounds and its steps per unit.
        self._ranges: dict[tuple[int, int, Fraction | None], int] = {}
        self._entries = 0  # the total length of the PMFs that this parser has counted

    def for_recovery(self) -> "Delay":
        """Return a parser for recovery times, whose default is that a node never recovers.

        Both parsers add to one store of PMFs, so a code means the same PMF in either.
        """
        parser = copy.copy(self)
        parser.role = "recovery"
        parser.default = NEVER_RECOVERS
        parser._ranges = {}  # each parser resolves only the ranges of rates that it has read
        return parser

    @property
    def default_in_words(self) -> str:
        """The default value as a note to the user states it."""
        return "never" if self.default == NEVER_RECOVERS else super().default_in_words

    @property
    def pmfs(self) -> Pmfs:
        """The PMFs that have been parsed so far."""
        lengths = np.array([len(pmf) // 8 for pmf in self._pmfs], int)
        return Pmfs(ragged.starts(lengths), np.frombuffer(b"".join(self._pmfs)))

    def read(self, column: Column) -> np.ndarray:
        """Return the codes of a column, whose cells may be numbers, spellings or lists (PMFs)."""
        kind = column.cells.type
        self._steps_per_unit = column.unit / self.step if column.unit and self.step else None
        if not hasattr(kind, "value_type"):
            return super().read(column)
        if not (pa.types.is_floating(kind.value_type) or pa.types.is_integer(kind.value_type)):
            column.refuse(~column.blank, self.role, "is not a list of numbers")
            return np.full(len(column.cells), np.nan)
        # Seen as strings of bytes, equal PMFs are found by one pass of hashing.
        lists = column.cells.cast(pa.large_list(pa.float64()))
        start = ragged.starts(lists.value_lengths().fill_null(0).to_numpy()) * 8
        values = lists.flatten().to_numpy(zero_copy_only=False)
        buffers = [None, pa.py_buffer(start), pa.py_buffer(values)]
        packed = pa.Array.from_buffers(pa.large_binary(), len(lists), buffers).dictionary_encode()
        index = packed.indices.to_numpy()
        blank = column.blank
        codes = np.full(len(packed.dictionary), np.nan)
        for i in ragged.distinct(index[~blank]):
            try:
                codes[i] = self._code_in_unit(np.frombuffer(packed.dictionary[int(i)].as_py()))
            except ValueError as problem:
                column.refuse((index == i) & ~blank, self.role, str(problem))
        return np.where(blank, np.nan, codes[index])

    def in_own_unit(self, values: np.ndarray) -> np.ndarray:
        """Convert numbers in the column's unit of time to steps, rounding up."""
        if self._steps_per_unit is None:
            return values
        return np.ceil(
            np.round(values * self._steps_per_unit.numerator / self._steps_per_unit.denominator, 9)
        )

    def faults(self, values: np.ndarray) -> list[tuple[np.ndarray, str]]:
        """Mark the values that are not a whole number of steps within the limit."""
        bad = (values < 1) | (values > limits.DELAY) | (np.floor(values) < values)
        longer = f"; set a longer {option('step')}" if self.step and values[bad].any() else ""
        return [(bad, f"must be a whole number of steps from 1 to {limits.DELAY:,}{longer}")]

    def parse_spelling(self, text: str) -> float:
        """Return the code of a duration or a distribution, or raise a ValueError.

        A range of Poisson rates gets a temporary code above `limits.DELAY`, which `resolve`
        replaces.
        """
        if text == "never" and self.default == NEVER_RECOVERS:
            return NEVER_RECOVERS
        if self.step and (seconds := duration(text)):
            _check_length(steps := math.ceil(seconds / self.step))
            return steps
        if re.fullmatch(r"\[.*\]", text):  # a list, as pandas and NetworkX write one
            text = "pmf:" + re.sub(r"[,\s]+", "/", text[1:-1].strip())
        family, _, argument = (part.strip() for part in text.partition(":"))
        if family == "poisson" and (match := re.fullmatch(WHOLE_RANGE, argument)):
            low, high = map(int, match.groups())
            if not 1 <= low <= high <= _MAX_DRAWN_RATE:
                raise ValueError(f"needs a rising range within 1-{_MAX_DRAWN_RATE}")
            key = low, high, self._steps_per_unit
            return limits.DELAY + 1 + self._ranges.setdefault(key, len(self._ranges))
        try:
            numbers = [float(part.replace(",", ".")) for part in argument.split("/")]
        except ValueError:
            return super().parse_spelling(text)
        if family == "pmf":
            return self._code_in_unit(np.array(numbers))
        if family in _FAMILIES and len(numbers) == 1:
            return self._code_in_unit(_FAMILIES[family](numbers[0]))
        return super().parse_spelling(text)

    def resolve(
        self, codes: np.ndarray, offsets: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Return the final integer codes, with a Poisson rate drawn for each range of rates.

        One draw serves all the arcs out of a node, which `offsets` delimits.
        """
        if self._ranges:
            codes = codes.copy()
            draws = np.repeat(rng.random(len(offsets) - 1), np.diff(offsets))
        for (low, high, steps_per_unit), index in self._ranges.items():
            self._steps_per_unit = steps_per_unit
            arcs = codes == limits.DELAY + 1 + index
            choices = np.array(
                [self._code_in_unit(_poisson(rate)) for rate in range(low, high + 1)]
            )
            codes[arcs] = choices[(draws[arcs] * len(choices)).astype(int)]
        if ragged.is_broadcast(codes):
            return np.broadcast_to(np.int32(codes[0]), len(codes))
        return np.nan_to_num(codes).astype(np.int32)

    def _code_in_unit(self, pmf: np.ndarray) -> int:
        """Return the code of a PMF over the column's unit of time, after converting it to steps."""
        if self._steps_per_unit in (None, 1) or not len(pmf) or not (pmf >= 0).all():
            return self._code(pmf)
        steps = self.in_own_unit(np.arange(1.0, len(pmf) + 1))
        _check_length(steps[-1])
        return self._code(np.bincount(np.maximum(steps, 1).astype(int) - 1, pmf))

    def _code(self, pmf: np.ndarray) -> int:
        """Check a PMF over steps, store it if it is new, and return its code."""
        _check_length(len(pmf))
        if not ((pmf >= 0) & (pmf < math.inf)).all():
            raise ValueError("has an entry that is negative or not a number")
        if abs(pmf.sum() - 1) > _SUM_TOLERANCE:
            raise ValueError(f"sums to {pmf.sum():.7g}; a PMF must sum to 1")
        support = np.flatnonzero(pmf)
        if len(support) == 1:
            return int(support[0]) + 1
        key = pmf[: support[-1] + 1].tobytes()
        if key not in self._pmfs:
            self._entries += len(key) // 8
        if self._entries > limits.PMF_ENTRIES:
            raise ValueError(f"takes the PMFs past the limit of {limits.PMF_ENTRIES:,} entries")
        return -1 - self._pmfs.setdefault(key, len(self._pmfs))


def _check_length(steps: float) -> None:
    """Raise a ValueError if a delay of this many steps is over the limit."""
    if steps > limits.DELAY:
        raise ValueError(f"lasts beyond the limit of {limits.DELAY:,} steps; use longer steps")


def _poisson(rate: float) -> np.ndarray:
    """Return the zero-truncated Poisson PMF, since a delay is at least one step."""
    if not rate > 0:
        raise ValueError("needs a rate above 0")
    length = rate + 9 * math.sqrt(rate) + 20  # nine standard deviations, and room for low rates
    _check_length(length)
    steps = np.arange(1, int(length))
    logs = np.cumsum(math.log(rate) - np.log(steps))
    pmf = np.exp(logs - logs.max())
    pmf /= pmf.sum()
    return pmf[np.cumsum(pmf[::-1])[::-1] > _TAIL_MASS]


def _geometric(chance: float) -> np.ndarray:
    """Return the geometric PMF over 1, 2, ... steps, for this chance of success per step."""
    if not 0 < chance <= 1:
        raise ValueError("needs a chance above 0 and at most 1")
    length = 1 if chance == 1 else math.log(_TAIL_MASS) / math.log1p(-chance)
    _check_length(length)
    return chance * (1 - chance) ** np.arange(math.ceil(length))


_FAMILIES = {"poisson": _poisson, "geometric": _geometric}
