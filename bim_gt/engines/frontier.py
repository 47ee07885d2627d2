"""Many shortest-path searches that advance together as arrays, drawing only the arcs they meet.

This is Dial's algorithm, with a bucket for each time step. A node in a search is identified by its
*code*, `search * size + node`. The inner steps use `take`, which is quicker than indexing.
native/search.hpp is the fast version.
"""

import heapq
from collections.abc import Callable, Iterator

import numpy as np

from ..common import ragged
from ..rules.arrivals import Arrivals
from . import draws

_WORDS_AT_ONCE = 1 << 15  # words of four arcs; few enough for a step's arrays to stay in cache
_MAX_FLAGS = 1 << 26  # bytes; past this, `_Seen` is a sorted list, which is smaller but slower

Admit = Callable[[np.ndarray, np.ndarray, int], np.ndarray]
Need = Callable[[np.ndarray, np.ndarray], np.ndarray]
Level = tuple[int, np.ndarray, np.ndarray]


def advance(
    arrivals: Arrivals,
    keys: np.ndarray,
    searches: np.ndarray,
    origins: np.ndarray,
    limits: np.ndarray,
    admit: Admit | None = None,
    need: Need | None = None,
) -> Iterator[Level]:
    """Run the searches, and yield each time step with the searches and nodes first reached then.

    Search i runs in the world of `keys[:, i]` up to step `limits[i]`, which the caller may lower
    between steps. Search `searches[k]` starts at `origins[k]`. A node is entered only where
    `admit(searches, nodes, time)` is true. If the table has needs, a node other than an origin also
    waits until that many live arcs have arrived, or `need(searches, nodes)` if that is given.
    """
    size = arrivals.size
    buckets = {0: [searches * size + origins]}
    times = [0]  # a heap of the buckets' keys
    seen = _Seen(len(limits) * size)
    heard = np.empty(0, np.int64)  # sorted: a code for each arc that has reached a waiting node
    while times:
        time = heapq.heappop(times)
        codes = np.sort(np.concatenate(buckets.pop(time)))  # np.unique hashes, and is slower
        if is_counted := time > 0 and len(arrivals.need) > 0:
            heard = heard[~seen.has(heard)]
            heard = np.insert(heard, heard.searchsorted(codes), codes)
        codes = codes[np.diff(codes, prepend=-1) > 0]
        searches, nodes = np.divmod(codes, size)
        fresh = ~seen.has(codes) & (time <= limits[searches])
        if is_counted:
            arrived = heard.searchsorted(codes, "right") - heard.searchsorted(codes)
            fresh &= arrived >= (need(searches, nodes) if need else arrivals.need[nodes])
        if admit is not None:
            fresh &= admit(searches, nodes, time)
        if not fresh.any():
            continue
        seen.add(codes[fresh])
        searches, nodes = searches[fresh], nodes[fresh]
        yield time, searches, nodes
        going = time < limits[searches]
        if not going.any():
            continue
        within = int(limits.max()) - time
        codes, delays = _expand(arrivals, keys, searches[going], nodes[going], within, seen)
        order = np.argsort(delays.astype(np.min_scalar_type(within)), kind="stable")
        firsts = np.flatnonzero(np.diff(delays[order], prepend=0))
        for delay, part in zip(
            delays[order[firsts]], np.split(codes[order], firsts)[1:], strict=True
        ):
            if (arrival := time + int(delay)) not in buckets:
                heapq.heappush(times, arrival)
            buckets.setdefault(arrival, []).append(part)


def arcs_out(
    arrivals: Arrivals, keys: np.ndarray, searches: np.ndarray, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Draw the arcs out of each node in its search's world, in order; most dead ones are omitted.

    Return the position in `nodes` of each arc's tail, its head, and its delay, which may be
    `NEVER`.
    """
    keys = keys[:, searches]
    each = np.arange(len(nodes))
    if len(arrivals.interval_start):
        owner, arcs, values = _linear_threshold_arcs(arrivals, keys, each, nodes)
    else:
        owner, arcs, top = _candidate_arcs(arrivals, keys, each, nodes)
        values = draws.arc_draws(keys[:, owner], _drawn(arrivals, arcs), top)
    return owner, arrivals.heads[arcs], draws.delays_of(arrivals, keys, owner, arcs, values)


class _Seen:
    """The set of codes that have been reached: a flag for each, or a sorted list if too many."""

    def __init__(self, codes: int):
        self._flags = np.zeros(codes, bool) if codes <= _MAX_FLAGS else None
        self._sorted = np.array([codes])

    def has(self, codes: np.ndarray) -> np.ndarray:
        """Return whether each code is in the set."""
        if self._flags is not None:
            return self._flags.take(codes)
        return self._sorted[np.searchsorted(self._sorted, codes)] == codes

    def add(self, codes: np.ndarray) -> None:
        """Add codes, which must be sorted and not yet in the set."""
        if self._flags is not None:
            self._flags[codes] = True
        else:
            self._sorted = np.insert(self._sorted, np.searchsorted(self._sorted, codes), codes)


def _expand(
    arrivals: Arrivals,
    keys: np.ndarray,
    searches: np.ndarray,
    nodes: np.ndarray,
    within: int,
    seen: _Seen,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the code and delay of each unseen node one live arc away, within `within` steps."""
    words = ragged.starts((arrivals.offsets[nodes + 1] - arrivals.offsets[nodes]) // 4 + 1)
    cuts = np.flatnonzero(np.diff(words[:-1] // _WORDS_AT_ONCE, prepend=-1)).tolist()
    is_linear_threshold = bool(len(arrivals.interval_start))
    codes, delays = [], []
    for part in map(slice, cuts, [*cuts[1:], None]):
        find = _linear_threshold_arcs if is_linear_threshold else _candidate_arcs
        search, arcs, values = find(arrivals, keys, searches[part], nodes[part])
        found = search * arrivals.size + arrivals.heads.take(arcs)
        new = np.flatnonzero(~seen.has(found))
        search, arcs, values = search.take(new), arcs.take(new), values.take(new)
        if not is_linear_threshold:
            values = draws.arc_draws(keys.take(search, axis=1), _drawn(arrivals, arcs), values)
        steps = draws.delays_of(arrivals, keys, search, arcs, values)
        live = np.flatnonzero(steps <= within)
        codes.append(found.take(new.take(live)))
        delays.append(steps.take(live))
    return np.concatenate(codes), np.concatenate(delays)


def _candidate_arcs(
    arrivals: Arrivals, keys: np.ndarray, searches: np.ndarray, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the search, arc and top byte of each out-arc whose top byte lets it be live."""
    if len(arrivals.drawn_as):
        return _scattered_candidate_arcs(arrivals, keys, searches, nodes)
    first = arrivals.offsets[nodes].astype(np.int64)
    end = arrivals.offsets[nodes + 1].astype(np.int64)
    lengths = (end + 3 >> 2) - (first >> 2)
    start = ragged.starts(lengths)
    words = np.arange(start[-1]) + np.repeat((first >> 2) - start[:-1], lengths)
    top = draws.top_bytes(np.repeat(keys.take(searches, axis=1), lengths, axis=1), words)
    limits = arrivals.top_byte_limit.view(np.uint32).take(words).view(np.uint8)
    passed = np.flatnonzero(top <= limits)
    owner = np.repeat(np.arange(len(nodes)), lengths).take(passed >> 2)
    arcs = words.take(passed >> 2) << 2 | passed & 3
    inside = np.flatnonzero((first.take(owner) <= arcs) & (arcs < end.take(owner)))
    return searches.take(owner.take(inside)), arcs.take(inside), top.take(passed.take(inside))


def _scattered_candidate_arcs(
    arrivals: Arrivals, keys: np.ndarray, searches: np.ndarray, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the search, arc and top byte of each candidate, where each arc needs its own hash."""
    arcs, degrees = ragged.entries(arrivals.offsets, nodes)
    searches = np.repeat(searches, degrees)
    drawn = arrivals.drawn_as.take(arcs)
    word = draws.top_bytes(keys.take(searches, axis=1), drawn >> 2)
    top = word.take(4 * np.arange(len(arcs)) + (drawn & 3))
    passed = np.flatnonzero(top <= arrivals.top_byte_limit.take(arcs))
    return searches.take(passed), arcs.take(passed), top.take(passed)


def _drawn(arrivals: Arrivals, arcs: np.ndarray) -> np.ndarray:
    """Return the positions whose draws these arcs take."""
    return arrivals.drawn_as.take(arcs) if len(arrivals.drawn_as) else arcs


def _linear_threshold_arcs(
    arrivals: Arrivals, keys: np.ndarray, searches: np.ndarray, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the search, arc and draw of each live out-arc, under linear threshold."""
    arcs, degrees = ragged.entries(arrivals.offsets, nodes)
    searches = np.repeat(searches, degrees)
    receivers = np.repeat(nodes, degrees) if arrivals.backward else arrivals.heads[arcs]
    values = (
        draws.node_draws(keys.take(searches, axis=1), receivers) - arrivals.interval_start[arcs]
    )
    live = np.flatnonzero(values < arrivals.scale[arcs])
    return searches[live], arcs[live], values[live]
