"""Detect tables that list every pair of nodes, and tables of contacts."""

import math
import os

import numpy as np
import pyarrow as pa

from ...common import ragged
from ..cells.table import Column
from ..cells.units import words_of
from ..evidence.profile import Kind, Profile, sample_rows
from ..evidence.words import differ_by_index
from .ends import Ends

# The share of all pairs that counts as complete. Surveys often lack a few answers.
_NEARLY_ALL = 0.9
# Fewer rows than this cover all their pairs trivially.
_FEWEST_ROWS = 3
# This multiple of the square root of the row count is sampled first, which rules most tables out
# quickly. A larger sample rules out more of them.
_SAMPLE_FACTOR = 32


class PairCoverage:
    """How fully a table's rows cover the possible pairs of their labels.

    `all_present` is true if nearly every pair has a row, and `each_once` if moreover no pair occurs
    in both orders. `recur` is true if an ordered pair has several rows. All three are false for a
    table that is plainly too sparse to be complete.
    """

    def __init__(self, source: Column, target: Column):
        self.all_present = self.each_once = self.recur = False
        rows = len(source.cells)
        # Where all pairs are present, there are about as many labels as the root of the rows.
        seen = [
            len(sample_rows(end, _SAMPLE_FACTOR * math.isqrt(rows)).text.unique())
            for end in (source, target)
        ]
        if rows < _FEWEST_ROWS or seen[0] * seen[1] > 4 * rows:
            return
        tails, heads, size = _numbered(source.text, target.text)
        is_edge = tails != heads
        tails = tails[is_edge]
        heads = heads[is_edge]
        ordered = len(ragged.distinct(tails * size + heads))
        unordered = len(ragged.distinct(np.minimum(tails, heads) * size + np.maximum(tails, heads)))
        self.recur = ordered < len(tails)
        senders = set(tails.tolist())
        receivers = set(heads.tolist())
        if senders & receivers:
            # A ring of three is all pairs too, but a table of pairs would not be in that order.
            is_ring = ordered == len(senders) == 3
            self.all_present = (
                size > 2 and not is_ring and unordered >= _NEARLY_ALL * size * (size - 1) / 2
            )
            self.each_once = self.all_present and ordered == unordered
        elif min(len(senders), len(receivers)) > 1:  # a bipartite table
            self.all_present = ordered == len(senders) * len(receivers) > 4


def is_contact_list(ends: Ends, spare: list[Profile]) -> bool:
    """Return whether the headers say that the rows are contacts, and name no direction.

    Either a person is paired with a contact, or the ends have symmetric headers such as `Person A`
    and `Person B`, and another header or the file's name speaks of contacts.
    """
    meanings = ends.source.meaning, ends.target.meaning
    if ends.key or any(meaning.end for meaning in meanings):
        return False
    words = {word for meaning in meanings for word in meaning.words}
    if differ_by_index(ends.source.header, ends.target.header):
        words.update(*(profile.meaning.words for profile in spare))
        words.update(words_of(os.path.basename(ends.source.column.place.origin)))
    elif any(meaning.noun != "person" for meaning in meanings):
        words = words if ends.source.overlap(ends.target) else set()
    return bool(words & {"contact", "contacts"})


def are_timed_contacts(ends: Ends, spare: list[Profile]) -> bool:
    """Return whether the rows are timed contacts, which have no direction.

    The headers must not name a direction. Without headers the time must come first, as proximity
    sensors write it. Pairs must recur, either always in one order or at the regular ticks of a
    clock. Messages do neither.
    """
    if ends.key or ends.source.meaning.end or ends.target.meaning.end:
        return False
    clocks = [p for p in spare if p.meaning.noun == "time" or p.kind == Kind.DATES or p.is_sorted]
    clocks += [p for p in spare if p.is_unix_time]
    clocks = [p for p in clocks if not p.is_row_numbers]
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
    """Return both ends as numbers in one shared numbering, and the number of labels."""
    codes = pa.concat_arrays([source, target]).fill_null("").dictionary_encode()
    tails, heads = codes.indices.to_numpy().astype(np.int64).reshape(2, -1)
    return tails, heads, len(codes.dictionary)
