"""Probabilities from counts of contacts, spelled `share:[COLUMN]` or `each:P[:COLUMN]`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.errors import InputError, quoted
from . import arguments
from .attributes import Probability


@dataclass(frozen=True)
class Contacts:
    """A rule that turns the number of contacts on each arc into a probability."""

    column: str | None  # the column of counts; None where each row is one contact
    chance: float | None  # the probability that one contact succeeds; None for `share:`

    @classmethod
    def parse_spelling(cls, probability: Any) -> "Contacts | None":
        """Parse the `probability` keyword. Return None if it is not such a rule."""
        if not isinstance(probability, str):
            return None
        kind, colon, rest = probability.partition(":")
        kind = kind.strip().lower()
        if not colon or kind not in ("share", "each"):
            return None
        if kind == "share":
            return cls(rest.strip() or None, None)
        chance, _, column = rest.partition(":")
        if (value := arguments.read_single(Probability(), chance)) < 0:
            raise InputError(f"probability {quoted(probability)} needs a number after each:")
        return cls(column.strip() or None, value)

    def probabilities(self, counts: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """Compute each arc's probability from its count n.

        With `each:P` it is 1 - (1 - P)^n. With `share:` it is n divided by the total count of the
        arcs into the same head.
        """
        if self.chance is not None:
            return 1 - (1 - self.chance) ** counts
        totals = np.bincount(heads, counts)[heads]
        return np.divide(counts, totals, out=np.zeros(len(counts)), where=totals > 0)
