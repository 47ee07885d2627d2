"""Reverse-reachable (RR) sets by array searches. native/rr_sets.hpp is the fast version."""

import numpy as np

from ..common import ragged
from ..rules.arrivals import Arrivals
from . import draws, frontier
from .base import CORE, LISTED, RIVAL, SENTINEL, RRFilter, RRSets, Terms

_UNMET = 1 << 40  # the time of a rival that is not met: late even after subtracting a head start


def find_rr_sets(
    backward: Arrivals, terms: Terms, keys: np.ndarray, roots: np.ndarray, rr_filter: RRFilter
) -> RRSets:
    """Return the RR set of each root, in the world that has the same position in `keys`."""
    count = len(roots)
    size = backward.size
    marks = rr_filter.against(terms.rivals)
    limits = np.full(count, terms.horizon)  # by set: the last step to search
    rival_at = np.full(count, _UNMET)  # the step at which it met the rival
    met = np.zeros(count, int)  # the number of sentinels that it met
    cut = np.zeros(count, bool)  # whether it is truncated
    at_core = np.zeros(count, bool)  # whether it met a core node
    none = np.empty(0, np.int64)
    levels = [(none, none, none, np.empty(0, bool))]
    origins = np.arange(count), roots.astype(np.int64)
    for time, sets, nodes in frontier.advance(backward, keys, *origins, limits):
        counts = (time + terms.head_start <= limits[sets]) & (not terms.contain)
        counts &= draws.accepts(terms.accept, keys[:, sets], nodes)
        mark = marks[nodes] * counts
        levels.append((np.full(len(sets), time), sets, nodes, mark & SENTINEL > 0))
        met += np.bincount(sets[mark & SENTINEL > 0], minlength=count)
        at_core[sets[mark & CORE > 0]] = True
        ending = sets[counts & (at_core[sets] | (met[sets] >= rr_filter.quorum))]
        cut[ending] = True
        limits[ending] = time + terms.head_start  # search on, in case the rival is nearer
        lost = sets[marks[nodes] == RIVAL]
        limits[lost] = rival_at[lost] = time
    times, sets, nodes, sentinel = map(np.concatenate, zip(*levels, strict=True))
    order = ragged.group(sets, count)[1]
    times, sets, nodes, sentinel = times[order], sets[order], nodes[order], sentinel[order]

    # A set that met the rival is complete: it holds the nodes that reach the root before it.
    cut &= rival_at == _UNMET
    last = np.minimum(terms.deadline, rival_at - terms.head_start - 1)
    last[cut | (terms.contain & (rival_at == _UNMET))] = -1
    at_sentinels = cut & ~at_core
    belongs = times <= last[sets]
    belongs &= draws.accepts(terms.accept, keys[:, sets], nodes)
    listed = belongs & (marks[nodes] & LISTED > 0)
    sizes = np.bincount(sets[listed], minlength=count)
    return RRSets(
        alone=np.bincount(nodes[listed & (sizes[sets] == 1)], minlength=size).astype(np.uint32),
        holding=np.bincount(nodes[belongs], minlength=size).astype(np.uint32),
        sizes=sizes[sizes > 1].astype(np.uint32),
        members=nodes[listed & (sizes[sets] > 1)].astype(np.uint32),
        truncated_sizes=met[at_sentinels].astype(np.uint32),
        truncated_members=nodes[sentinel & at_sentinels[sets]].astype(np.uint32),
        core_hits=int((cut & at_core).sum()),
        visits=len(nodes),
    )
