"""Estimate what a plan would lose without each seed, and count the seeds that add nothing."""

import bisect

import numpy as np

from ...common.clock import MEASURING, Clock
from ...coverage.proof.strata import bands
from ...engines.base import SENTINEL, Roots, RRFilter, Runs
from ...engines.simulator import RRStream
from ..asking.session import Session
from .measure import mean_of, simulate

_SETS_PER_SEED = 2500  # an average seed's worth is then known to 2%
_MIN_SETS = 50_000  # a plan of few seeds is cheap to measure more precisely
_MAX_VISITS = 50_000_000  # limits the time, at the cost of precision where RR sets are huge
_RARE_SETS_FACTOR = 16  # how many times more sets to allow where few hold exactly one seed
_FIRST_RUNS = 32  # the least by which worth is simulated, where there are no RR sets
_MIN_RUNS = 100  # in fewer runs, a useful seed may well happen to add nothing
_QUICK_RUNS = (1, 16)  # tried first, as they nearly always show that the last seed adds something


def seed_worth(session: Session, seeds: np.ndarray, clock: Clock) -> list[float]:
    """Estimate, for each seed, the spread that the plan would lose without it.

    That is the total payoff times the share of fresh reverse-reachable (RR) sets that contain this
    seed and no other. Roots are stratified by the size of their payoff, since nodes with small
    payoffs would otherwise never be drawn. Under a rule without RR sets, it is simulated.
    """
    payoff = session.network.payoff
    worth = np.zeros(len(seeds))
    if not len(seeds):
        return []
    if not session.has_rr_sets:
        return _simulated_worth(session, seeds, clock)
    rr_filter = RRFilter.only(seeds, len(payoff), SENTINEL, quorum=2)
    wanted = max(_SETS_PER_SEED * len(seeds), _MIN_SETS)
    # The RR set rooted at a seed usually holds no other seed. Where a seed is not sure to win its
    # own payoff, sets with exactly one seed can be far rarer.
    rarity = 1 if session.simulator.engine.terms.seeds_count else _RARE_SETS_FACTOR
    for index, nodes in enumerate(bands(np.flatnonzero(payoff), payoff)):
        key = session.streams.key(f"worth {index}")
        sole_counts = np.zeros(len(seeds))
        stream = RRStream(session.simulator, key, Roots.among(nodes, payoff))
        for piece in stream.up_to(min(_MAX_VISITS, wanted * len(nodes) * rarity), rr_filter):
            sole_counts += piece.alone[seeds]
            if sole_counts.sum() >= wanted or stream.visits >= _MAX_VISITS or clock.late(MEASURING):
                break
        worth += sole_counts * (payoff[nodes].sum() / stream.sets)
    return worth.tolist()


def _simulated_worth(session: Session, seeds: np.ndarray, clock: Clock) -> list[float]:
    """Simulate the plan without each seed in turn, in rounds of worlds that all seeds share."""
    payoff = session.network.payoff
    plans = [np.sort(seeds), *(np.sort(np.delete(seeds, at)) for at in range(len(seeds)))]
    stream = session.streams.key("worth")
    lost = np.zeros(len(seeds))
    runs = visits = 0
    while runs < session.runs:
        worlds = Runs(stream, runs, min(max(runs // 2, _FIRST_RUNS), session.runs - runs))
        spreads = []
        for cascades in session.simulator.each(worlds, plans):
            spreads.append((cascades.reached * payoff).sum())
            visits += int(cascades.reached.sum())
        lost += spreads[0] - np.array(spreads[1:])
        runs += worlds.size
        if visits >= _MAX_VISITS or clock.late(MEASURING):
            break
    return (lost / runs).tolist()


def count_redundant_last_seeds(session: Session, seeds: np.ndarray, runs: int, clock: Clock) -> int:
    """Count the seeds at the end of the plan that add nothing in any of the first `runs` runs.

    On fixed live-edge samples the spread grows with the prefix of the plan, so bisection finds the
    shortest prefix with the full spread. Return 0 if there are too few runs, or too little time, to
    tell.
    """
    kept = len(session.hiring.included)
    if runs < _MIN_RUNS and not session.simulator.engine.certain:
        return 0
    sizes = [size for size in _QUICK_RUNS if size < runs] + [runs]
    for size in sizes:
        if kept == len(seeds):
            break
        worlds = session.worlds()._replace(size=size)

        def spread(count: int, worlds: Runs = worlds) -> float:
            return mean_of(simulate(session, seeds[:count], worlds, clock), session.network)

        full_spread = spread(len(seeds))
        if spread(len(seeds) - 1) < full_spread:
            return 0
        kept = bisect.bisect_left(range(len(seeds) - 1), full_spread, kept, key=spread)
    return 0 if clock.late(MEASURING) else len(seeds) - kept
