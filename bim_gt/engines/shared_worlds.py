"""Sampling against a rival or an outbreak that reaches few, where most RR sets would be empty.

Only a root that the sources reach can be saved from them. So each world is searched once, forward
from the sources, and serves `SHARED_ROOTS` roots. Only those that are reached get a set. They are
few, so both engines search back from them with NumPy.
"""

import numpy as np

from ..common import ragged
from . import draws
from .base import SHARED_ROOTS, Engine, Roots, RRFilter, RRSets, Runs, Terms
from .rr_sets import find_rr_sets

# A pilot decides whether roots share worlds. Its runs lie beyond those of any sample.
_FIRST_PILOT_RUN = 1 << 40
_PILOT_RUNS = (4, 128)  # the first few are enough to show most large outbreaks
# They do if outbreaks, weighted by their payoff, reach under this share of the roots' payoff.
# Sharing then raises the upper bound by about half that share of the payoff reached.
_SMALL_SHARE = 0.005
_VISITS_PER_ROOT = 5  # a search back from one root costs at least this many forward visits


def sets_per_world(engine: Engine, stream: int, roots: Roots) -> int:
    """Return `SHARED_ROOTS` if the goal is to contain sources that miss most roots, and else 1."""
    if not engine.terms.contain or engine.certain:
        return 1
    sources = engine.terms.rivals
    unopposed = _unopposed(engine)
    for count in _PILOT_RUNS:
        pilot = unopposed.cascades(Runs(stream, _FIRST_PILOT_RUN, count), sources)
        if pilot.reached.sum() > _VISITS_PER_ROOT * SHARED_ROOTS * count:
            return 1
    payoffs = np.maximum(pilot.totals - engine.payoff[sources].sum(), 0)
    mass = engine.payoff[roots.nodes].sum() if len(roots.nodes) else engine.payoff.sum()
    return SHARED_ROOTS if payoffs @ payoffs < _SMALL_SHARE * mass * payoffs.sum() else 1


def worlds_of(sets: Runs, per_world: int) -> Runs:
    """Return the worlds that these consecutive sets share."""
    if sets.first % per_world or sets.size % per_world:
        raise ValueError("the sets that share a world must be drawn together")
    return Runs(sets.stream, sets.first // per_world, sets.size // per_world)


def shared_rr_sets(engine: Engine, runs: Runs, roots: Roots, rr_filter: RRFilter) -> RRSets:
    """Sample RR sets for containing the rival, with `rr_filter.per_world` roots in each world."""
    worlds = worlds_of(runs, rr_filter.per_world)
    rivals = engine.terms.rivals
    paths = _unopposed(engine).shortest_paths(worlds, roots, rivals, rr_filter.per_world)
    reached = paths.members[ragged.starts(paths.sizes)[:-1]]  # each path begins with its root
    keys = draws.world_keys(worlds)[:, paths.worlds]
    sets = find_rr_sets(engine.forward.reversed_alike, engine.terms, keys, reached, rr_filter)
    worlds_with = np.bincount(np.bincount(paths.worlds))
    return sets._replace(visits=sets.visits + paths.visits, worlds_with=worlds_with)


def _unopposed(engine: Engine) -> Engine:
    """Return an engine in which the rival spreads alone, for as long as its head start allows."""
    return engine.with_table(engine.forward, Terms(engine.terms.horizon))
