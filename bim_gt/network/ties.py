"""A network's ties as its user counts them: a mutual tie is one tie, although it is two arcs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..common.errors import counted, printable, quoted
from .snapshot import Snapshot

_EXAMPLES_TRIED = 100  # arcs searched for one that has no reverse; each costs a scan of one node


@dataclass(frozen=True)
class Ties:
    """The number of ties, their direction, and the two ends of one of them as text."""

    count: int
    direction: str  # "one-way", "mutual" or "mixed"
    example: list[str]  # the one who influences comes first; empty if there are no ties

    @classmethod
    def of(cls, network: Snapshot) -> Self:
        """Count the ties of a network, once for each snapshot."""
        if cls not in network.compiled:
            arcs = len(network.heads)
            pairs = _mutual_pairs(network)
            direction = "one-way"
            if pairs:
                direction = "mutual" if 2 * pairs == arcs else "mixed"
            network.compiled[cls] = cls(arcs - pairs, direction, _example(network))
        return network.compiled[cls]


def _mutual_pairs(network: Snapshot) -> int:
    """Count the pairs of opposite arcs that stand for one tie.

    Where the reading is not known, ties are mutual only if every arc has its reverse.
    """
    record = network.record
    heads = network.heads
    if record.has_mutual_ties is False:
        return 0
    if record.keywords.get("directed") is False:
        return len(heads) // 2
    is_known = record.has_mutual_ties is not None
    in_degree = np.bincount(heads, minlength=network.size)
    if not is_known and not np.array_equal(in_degree, np.diff(network.offsets)):
        return 0
    tails = network.tails.astype(np.int64)
    forward = tails * network.size + heads
    backward = heads.astype(np.int64) * network.size + tails
    paired = int(np.isin(forward, backward).sum())
    return paired // 2 if is_known or paired == len(heads) else 0


def _example(network: Snapshot) -> list[str]:
    """Return the ends of an early arc, if possible one that has no reverse."""
    offsets = network.offsets
    heads = network.heads[:_EXAMPLES_TRIED].tolist()
    tails = (np.searchsorted(offsets, np.arange(len(heads)), side="right") - 1).tolist()
    arcs = list(zip(tails, heads, strict=True))
    one_way = (
        (tail, head)
        for tail, head in arcs
        if tail not in network.heads[offsets[head] : offsets[head + 1]]
    )
    return [str(network.labels[end]) for end in next(one_way, arcs[0] if arcs else ())]


def describe_reading(network: Snapshot) -> str:
    """Return the sentence on a network's people, ties, direction and prices."""
    ties = Ties.of(network)
    places = 0 if network.places is None else int(network.places.sum())
    persons = network.size - places
    people = "1 person" if persons == 1 else f"{persons:,} people"
    if places:
        people += f" and {counted(places, 'place')},"
    if not ties.count:
        return f"Read {people} and no ties; {_prices(network)}."
    tail, head = map(quoted, ties.example)
    what = counted(ties.count, f"{ties.direction} tie")
    how = f"{tail} influences {head}"
    if ties.direction == "mutual":
        how = f"{tail} and {head} influence each other"
    elif ties.direction == "mixed":
        what = f"{counted(ties.count, 'tie')}, some of them mutual"
    return f"Read {people} and {what} ({how}); {_prices(network)}."


def _prices(network: Snapshot) -> str:
    """Return the clause that says where the prices came from."""
    if network.is_assumed("cost"):
        return f"no prices, so {'everyone' if network.places is None else 'each'} costs 1"
    if source := network.record.headers.get("cost"):
        file, header = source
        origin = f"from column {quoted(header)} of {printable(file)}"
    else:
        origin = "as given"
    priced = int(np.isfinite(network.cost).sum())
    return f"prices {origin}" if priced == network.size else f"prices for {priced:,} {origin}"
