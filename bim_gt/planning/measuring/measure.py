"""Measure the spread of a seed set by Monte Carlo simulation.

On a large network the simulation may stop early. An independent estimate from reverse-reachable
(RR) sets then checks that it did not miss a rare, large outcome.
"""

from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from ...common import limits
from ...common.clock import MEASURING, Clock
from ...common.errors import InputError
from ...common.notes import Note
from ...engines.base import (
    CORE,
    OURS,
    RECOVERED,
    RIVAL_ALONE,
    SAVED,
    Cascades,
    Roots,
    RRFilter,
    Runs,
)
from ...engines.simulator import RRStream
from ...network.snapshot import Snapshot
from ...tables.labels.labels import Label
from ..asking.session import Session
from ..results.spread import ByNode, Forecast, Parts, Rivalry, Spread, Trajectories
from .forecast import FORECAST_COVERS, forecast_paths
from .total import TOTAL_COVERS, total_paths

_PADDED_STEPS = 10_000  # `by_time` is padded to the deadline if that is no later than this
_MANY_SETS = 8  # from this many seed sets on, workers take whole sets rather than parts of one

# Unless `runs` is given, the simulation stops early once all of the next four conditions hold.
_LARGE_NETWORK = 1_000_000  # the network has at least this many arcs
_MUCH_WORK = 5_000_000  # the runs have reached this many nodes in all
_MIN_RUNS = 128  # there are this many runs, so that the standard error can be trusted
_RELATIVE_ERROR = 0.002  # the standard error is at most this share of the mean

# An estimate from RR sets then cross-checks the mean.
_CROSS_CHECK_ERROR = 0.005  # the relative standard error that it aims for
_CROSS_CHECK_VISITS = 30_000_000  # the most node visits that it may take
_AGREEMENT = 3  # the two estimates agree if they are within this many standard errors

Nodes = Sequence[int] | np.ndarray


def simulate(
    session: Session,
    seeds: Nodes,
    worlds: Runs,
    clock: Clock | None,
    is_clear: Callable[[float, float], bool] | None = None,
    may_stop: bool = True,
) -> Cascades:
    """Simulate one cascade from the seeds in each of the live-edge samples `worlds`.

    Stop early if time runs out, if `is_clear(mean, stderr)` is true, or, where `may_stop` allows
    it, once the mean on a large network is precise enough.
    """
    may_stop = may_stop and _may_stop(session)

    def enough(pieces: list[np.ndarray], visits: int) -> bool:
        if _is_cut_short(session, clock):
            return True
        is_long = may_stop and visits >= _MUCH_WORK
        if not (is_long or is_clear) or len(totals := np.concatenate(pieces)) < _MIN_RUNS:
            return False
        mean = float(totals.mean())
        error = stderr(totals)
        if is_long and error <= _RELATIVE_ERROR * mean:
            return True
        return bool(is_clear and is_clear(mean, error))

    return session.simulator.cascades(worlds, np.sort(np.asarray(seeds, np.int64)), enough=enough)


def measure(session: Session, seeds: Nodes, clock: Clock | None = None) -> Spread:
    """Measure the spread of one seed set."""
    result, error = _simulate_and_cross_check(session, seeds, clock)
    return _build_spread(session, seeds, result, error, clock)


def measure_each(session: Session, sets: list[np.ndarray]) -> list[Spread]:
    """Measure the spread of several seed sets on the same live-edge samples.

    Where there are many sets, each worker takes whole sets, and so draws the samples only once.
    """
    if _may_stop(session) or len(sets) < _MANY_SETS:
        return [measure(session, seeds) for seeds in sets]
    results = session.simulator.each(session.worlds(), list(map(np.sort, sets)))
    pairs = zip(sets, results, strict=True)
    return [
        _build_spread(session, seeds, found, stderr(found.totals), None) for seeds, found in pairs
    ]


def _is_cut_short(session: Session, clock: Clock | None) -> bool:
    """Return whether time is up. The default limit does not cut runs that the user asked for."""
    is_timed = session.is_timed or not session.runs_were_given
    return bool(clock and is_timed and clock.late(MEASURING))


def _may_stop(session: Session) -> bool:
    """Return whether the simulation may stop as soon as its mean is precise enough."""
    is_large = len(session.network.heads) >= _LARGE_NETWORK
    return is_large and session.has_rr_sets and not session.runs_were_given  # RR sets check it


def _build_spread(
    session: Session, seeds: Nodes, result: Cascades, error: float, clock: Clock | None
) -> Spread:
    """Build the public result from simulated cascades and the standard error of their mean."""
    network = session.network
    engine = session.simulator.engine
    runs = len(result.totals)
    heads = _head_count(session, seeds, result, clock) if network.recovers else result
    last = int(max(result.times.max(initial=0), heads.times.max(initial=0)))
    if last > limits.TIME_STEPS:
        raise InputError(
            f"cascades last {last:,} steps, over the limit of {limits.TIME_STEPS:,}; set a "
            "nearer deadline, or count delays in longer steps"
        )
    if engine.terms.deadline <= _PADDED_STEPS:
        last = engine.terms.deadline

    diffusion = session.diffusion
    nodes = np.sort(np.asarray(seeds, np.int64))
    past = diffusion.history.reached(network.payoff)[:-1] if diffusion.history else np.empty(0)

    def curve(side: int, of: Cascades = result) -> np.ndarray:
        """Return the mean payoff that one side has reached by each step."""
        return np.cumsum(np.bincount(of.times, of.arrived[:, side], last + 1)) / len(of.totals)

    def from_start(reached: np.ndarray) -> Trajectories:
        """Return the runs' paths, with what has already happened put before them."""
        return Trajectories.up_to(last, engine.checkpoints, reached).after(past)

    infectious = np.maximum(curve(OURS, heads) - curve(RECOVERED, heads), 0)
    rival = None
    notes = []
    forecast = forecast_paths(session, nodes, runs, clock)
    total = total_paths(session, nodes, clock)
    if len(engine.terms.rivals):
        rival = Rivalry.of(curve(OURS), curve(RIVAL_ALONE), curve(RIVAL_ALONE) - curve(SAVED))
    if runs < session.runs and clock and clock.late(MEASURING):
        notes.append(
            Note("few-runs", f"The spread rests on only {runs:,} runs: {clock.limit_message}.")
        )
    return Spread(
        mean=mean_of(result, network),
        stderr=error,
        runs=runs,
        by_time=np.append(past, curve(SAVED if engine.terms.contain else OURS)),
        by_node=ByNode(network.labels, result.reached / runs),
        outcomes=result.totals,
        paths=from_start(result.paths),
        setup=session.setup(notes, runs),
        by_group=shares_of(result, network),
        group_payoffs=_group_payoffs(network),
        rival=rival,
        _forecast=None if forecast is None else Forecast.of(from_start(forecast), FORECAST_COVERS),
        parts=_split_spread(session, nodes, result) if diffusion.history else None,
        infectious=infectious if network.recovers else None,
        total=None if total is None else Forecast.of(total.after(past), TOTAL_COVERS),
    )


def _head_count(session: Session, seeds: Nodes, result: Cascades, clock: Clock | None) -> Cascades:
    """Return the same cascades as `result`, with a payoff of 1 for a person and 0 for a place."""
    places = session.network.places
    people = np.ones(session.network.size) if places is None else (~places).astype(float)
    if np.array_equal(people, session.network.payoff):
        return result
    engine = session.simulator.engine
    simulator = session.simulator_of(type(engine)(engine.forward, people, engine.terms))
    with closing(simulator.pool):
        return simulator.cascades(
            session.worlds()._replace(size=len(result.totals)),
            np.sort(np.asarray(seeds, np.int64)),
            enough=lambda *_: _is_cut_short(session, clock),
        )


def _split_spread(session: Session, seeds: np.ndarray, result: Cascades) -> Parts:
    """Split the spread of a campaign under way into past, still to come, and due to new seeds.

    Both simulations use the same live-edge samples, so the new seeds' part is never negative.
    """
    network = session.network
    adopters = session.diffusion.adopters
    without_hires = result
    if len(seeds) > len(adopters):
        worlds = session.worlds()._replace(size=len(result.totals))
        without_hires = simulate(session, adopters, worlds, None, may_stop=False)
    happened = float(network.payoff[adopters].sum())
    without = mean_of(without_hires, network)
    return Parts(happened, max(without - happened, 0.0), mean_of(result, network) - without)


def _simulate_and_cross_check(
    session: Session, seeds: Nodes, clock: Clock | None
) -> tuple[Cascades, float]:
    """Simulate the seeds, and return the cascades and the standard error of their mean.

    A few runs may all miss a rare, large outcome, and so look precise. RR sets would show it, as
    they are many and each counts 0 or 1. So runs that stopped early are kept only if an RR estimate
    agrees, and then get the larger of the two errors. Otherwise all the runs are made.
    """
    result = simulate(session, seeds, session.worlds(), clock)
    mean = mean_of(result, session.network)
    error = stderr(result.totals)
    is_late = clock is not None and clock.late(MEASURING)
    if len(result.totals) == session.runs or is_late or session.simulator.engine.certain:
        return result, error
    rr_mean, rr_error = _estimate_from_rr_sets(session, np.asarray(seeds, np.int64), mean)
    if abs(rr_mean - mean) <= _AGREEMENT * np.hypot(error, rr_error):
        return result, max(error, rr_error)
    result = simulate(session, seeds, session.worlds(), clock, may_stop=False)
    return result, stderr(result.totals)


def _estimate_from_rr_sets(
    session: Session, seeds: np.ndarray, rough_mean: float
) -> tuple[float, float]:
    """Estimate the spread and its standard error from RR sets. `rough_mean` sizes the sample."""
    payoff = session.network.payoff
    total = payoff.sum()
    share = max(rough_mean / total, _RELATIVE_ERROR)
    roots = Roots.among(np.flatnonzero(payoff), payoff)
    stream = RRStream(session.simulator, session.streams.key("second opinion"), roots)
    covered = 0
    wanted = int(max((1 - share) / share / _CROSS_CHECK_ERROR**2, 1 / _RELATIVE_ERROR))
    for piece in stream.up_to(wanted, RRFilter.only(seeds, len(payoff), CORE)):
        covered += piece.met
        if stream.visits > _CROSS_CHECK_VISITS:
            break
    share = covered / stream.sets
    # The added 1 / sets keeps the error above 0 where no set, or every set, is covered.
    return total * share, total * np.sqrt((share * (1 - share) + 1 / stream.sets) / stream.sets)


def mean_of(result: Cascades, network: Snapshot) -> float:
    """Return the mean payoff of the cascades.

    It is summed from whole counts in a fixed order. So on the same live-edge samples, adding a seed
    never lowers it, even by a rounding error.
    """
    return float((result.reached * network.payoff).sum() / len(result.totals))


def stderr(totals: np.ndarray) -> float:
    """Return the standard error of the mean of the totals, or NaN if there are under two."""
    if len(totals) < 2:
        return np.nan
    # Subtracting one of the totals makes the error exactly 0 where they are all equal.
    return float((totals - totals[0]).std(ddof=1) / np.sqrt(len(totals)))


def _group_payoffs(network: Snapshot) -> dict[Label, float]:
    """Return the total payoff of each group that has any."""
    if (groups := network.groups) is None:
        return {}
    totals = zip(groups.names, groups.totals(network.payoff).tolist(), strict=True)
    return {name: total for name, total in totals if total}


def shares_of(result: Cascades, network: Snapshot) -> dict[Label, float]:
    """Return the mean share of each group's payoff that was reached, for groups that have any."""
    if (groups := network.groups) is None:
        return {}
    chance = result.reached / len(result.totals)
    reached = groups.totals(network.payoff * chance).tolist()
    totals = groups.totals(network.payoff).tolist()
    by_group = zip(groups.names, reached, totals, strict=True)
    return {name: won / total for name, won, total in by_group if total}
