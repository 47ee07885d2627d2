"""What a table's pairs show together: that all are listed, or that they are meetings."""

import math

import numpy as np
import pyarrow as pa

from ...common import ragged
from ..cells.table import Column
from ..evidence.profile import Kind, Profile, glance
from .ends import Ends

_NEARLY_ALL = 0.9  # of the pairs, as a few are often left out for want of an answer
_FEWEST_ROWS = 3
_ROOTS = 32  # times the root of the rows: so many are looked at first


class Pairs:
    """How fully the rows cover the pairs of their labels."""

    def __init__(self, source: Column, target: Column):
        self.all_present = self.each_once = self.recur = False
        rows = len(source.cells)
        # Where all pairs are present, there are about as many labels as the root of the rows.
        seen = [
            len(glance(end, _ROOTS * math.isqrt(rows)).text.unique()) for end in (source, target)
        ]
        if rows < _FEWEST_ROWS or seen[0] * seen[1] > 4 * rows:
            return
        tails, heads, size = _numbered(source.text, target.text)
        tails, heads = tails[tails != heads], heads[tails != heads]
        ordered = len(ragged.distinct(tails * size + heads))
        unordered = len(ragged.distinct(np.minimum(tails, heads) * size + np.maximum(tails, heads)))
        self.recur = ordered < len(tails)
        senders, receivers = set(tails.tolist()), set(heads.tolist())
        if senders & receivers:
            # A ring of three is all pairs too, but a table of pairs would not be in that order.
            is_ring = ordered == len(senders) == 3
            self.all_present = (
                size > 2 and not is_ring and unordered >= _NEARLY_ALL * size * (size - 1) / 2
            )
            self.each_once = self.all_present and ordered == unordered
        elif min(len(senders), len(receivers)) > 1:  # people by things
            self.all_present = ordered == len(senders) * len(receivers) > 4


def are_meetings(ends: Ends, spare: list[Profile]) -> bool:
    """Whether rows are timed contacts, in which neither end leads.

    The time comes first, as sensors write it, or the headers are twins. Pairs recur, either
    always in one order or at the ticks of a clock; messages do neither.
    """
    if ends.key or ends.source.sense.end or ends.target.sense.end:
        return False
    clocks = [p for p in spare if p.sense.noun == "time" or p.kind == Kind.DATES or p.rises]
    clocks += [p for p in spare if p.is_unix_time]
    clocks = [p for p in clocks if not p.counts_rows]
    if not clocks or not (ends.source.header or clocks[0].position < ends.source.position):
        return False
    tails, heads, size = _numbered(*ends.labels)
    forward, back = (ragged.distinct(a * size + b) for a, b in ((tails, heads), (heads, tails)))
    if len(forward) == len(tails):
        return False
    times = np.unique(clocks[0].numbers)
    ticks = np.isfinite(times).all() and np.gcd.reduce(np.diff(times).astype(np.int64)) > 1
    return bool(ticks) or not len(np.intersect1d(forward, back, assume_unique=True))


def _numbered(source: pa.Array, target: pa.Array) -> tuple[np.ndarray, np.ndarray, int]:
    """Both ends in one numbering, and how many labels it has."""
    codes = pa.concat_arrays([source, target]).fill_null("").dictionary_encode()
    tails, heads = codes.indices.to_numpy().astype(np.int64).reshape(2, -1)
    return tails, heads, len(codes.dictionary)
