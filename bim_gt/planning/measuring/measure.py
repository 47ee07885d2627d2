"""The spread of a seed set, from cascades."""

from collections.abc import Callable, Sequence

import numpy as np

from ...common import limits
from ...common.clock import MEASURING, Clock
from ...common.errors import InputError
from ...common.notes import Note
from ...engines.base import CORE, OURS, RECOVERED, RIVAL_ALONE, SAVED, Cascades, Roots, Runs, Sieve
from ...engines.simulator import ReverseStream
from ...network.snapshot import Snapshot
from ...tables.labels.labels import Label
from ..asking.session import Session
from ..results.spread import ByNode, Forecast, Parts, Paths, Rivalry, Spread
from .forecast import COVERED, forecast_paths

_PADDED_STEPS = 10_000  # `by_time` runs on to a deadline up to this, though nothing more happens

# Unless `runs` is given, measuring stops early
_LARGE_NETWORK = 1_000_000  # on so many arcs,
_MUCH_WORK = 5_000_000  # once it has reached so many nodes in all,
_FEWEST_RUNS = 128  # in enough runs for the standard error to be trusted,
_PRECISE = 0.002  # and that is under this share of the mean
_SECOND_OPINION = 0.005  # the relative error of the reverse sets that then vouch for it,
_MOST_VISITS = 30_000_000  # unless they take more work than this
_MANY_SETS = 8
_AGREED = 3  # standard errors

Nodes = Sequence[int] | np.ndarray


def simulate(
    session: Session,
    seeds: Nodes,
    worlds: Runs,
    clock: Clock | None,
    is_clear: Callable[[float, float], bool] | None = None,
    may_stop: bool = True,
) -> Cascades:
    """Fewer than all the worlds if time or work says so, or `is_clear(mean, stderr)`."""
    may_stop = may_stop and _may_stop(session)
    is_timed = session.is_timed or not session.runs_were_given

    def enough(pieces: list[np.ndarray], visits: int) -> bool:
        if clock and is_timed and clock.late(MEASURING):
            return True
        is_long = may_stop and visits >= _MUCH_WORK
        if not (is_long or is_clear) or len(totals := np.concatenate(pieces)) < _FEWEST_RUNS:
            return False
        mean, error = float(totals.mean()), stderr(totals)
        return (is_long and error <= _PRECISE * mean) or bool(is_clear and is_clear(mean, error))

    return session.simulator.cascades(worlds, np.sort(np.asarray(seeds, np.int64)), enough=enough)


def measure(session: Session, seeds: Nodes, clock: Clock | None = None) -> Spread:
    return _spread(session, seeds, *_vouched(session, seeds, clock), clock)


def measure_each(session: Session, sets: list[np.ndarray]) -> list[Spread]:
    """Many sets of few runs are shared out whole, and each worker draws the worlds once."""
    if _may_stop(session) or len(sets) < _MANY_SETS:
        return [measure(session, seeds) for seeds in sets]
    results = session.simulator.each(session.worlds(), list(map(np.sort, sets)))
    pairs = zip(sets, results, strict=True)
    return [_spread(session, seeds, found, stderr(found.totals), None) for seeds, found in pairs]


def _may_stop(session: Session) -> bool:
    return not session.runs_were_given and len(session.network.heads) >= _LARGE_NETWORK


def _spread(
    session: Session, seeds: Nodes, result: Cascades, error: float, clock: Clock | None
) -> Spread:
    network, engine, runs = session.network, session.simulator.engine, len(result.totals)
    last = int(result.times.max(initial=0))
    if last > limits.TIME_STEPS:
        raise InputError(
            f"cascades last {last:,} steps, over the limit of {limits.TIME_STEPS:,}; set a "
            "nearer deadline, or count delays in longer steps"
        )
    if engine.terms.deadline <= _PADDED_STEPS:
        last = engine.terms.deadline

    stage, nodes = session.stage, np.sort(np.asarray(seeds, np.int64))
    past = stage.history.reached(network.payoff)[:-1] if stage.history else np.empty(0)

    def curve(side: int) -> np.ndarray:
        return np.cumsum(np.bincount(result.times, result.arrived[:, side], last + 1)) / runs

    def whole(reached: np.ndarray) -> Paths:
        return Paths.up_to(last, engine.marks, reached).after(past)

    rival, notes, foreseen = None, [], forecast_paths(session, nodes, runs, clock)
    if len(engine.terms.rivals):
        rival = Rivalry.of(curve(OURS), curve(RIVAL_ALONE), curve(RIVAL_ALONE) - curve(SAVED))
    if runs < session.runs and clock and clock.late(MEASURING):
        notes.append(Note("few-runs", f"The spread rests on only {runs:,} runs: {clock.excuse}."))
    return Spread(
        mean=mean_of(result, network),
        stderr=error,
        runs=runs,
        by_time=np.append(past, curve(SAVED if engine.terms.contain else OURS)),
        by_node=ByNode(network.labels, result.reached / runs),
        outcomes=result.totals,
        paths=whole(result.paths),
        setup=session.setup(notes, runs),
        by_group=shares_of(result, network),
        rival=rival,
        _forecast=None if foreseen is None else Forecast.of(whole(foreseen), COVERED),
        parts=_parts(session, nodes, result) if stage.history else None,
        infectious=np.maximum(curve(OURS) - curve(RECOVERED), 0) if network.recovers else None,
    )


def _parts(session: Session, seeds: np.ndarray, result: Cascades) -> Parts:
    """On the same worlds, so that the new seeds never add less than nothing."""
    network, begun, alone = session.network, session.stage.begun, result
    if len(seeds) > len(begun):
        worlds = session.worlds()._replace(size=len(result.totals))
        alone = simulate(session, begun, worlds, None, may_stop=False)
    happened, without = float(network.payoff[begun].sum()), mean_of(alone, network)
    return Parts(happened, max(without - happened, 0.0), mean_of(result, network) - without)


def _vouched(session: Session, seeds: Nodes, clock: Clock | None) -> tuple[Cascades, float]:
    """The judge's runs, and the standard error of their mean.

    A few runs may all miss a rare large outcome, and look precise. Reverse sets are many and
    bounded, so they would show it: the runs stand only if these agree, and are no surer than these.
    """
    result = simulate(session, seeds, session.worlds(), clock)
    mean, error = mean_of(result, session.network), stderr(result.totals)
    is_late = clock is not None and clock.late(MEASURING)
    if len(result.totals) == session.runs or is_late or session.simulator.engine.certain:
        return result, error
    other, doubt = _by_reverse_sets(session, np.asarray(seeds, np.int64), mean)
    if abs(other - mean) <= _AGREED * np.hypot(error, doubt):
        return result, max(error, doubt)
    result = simulate(session, seeds, session.worlds(), clock, may_stop=False)
    return result, stderr(result.totals)


def _by_reverse_sets(session: Session, seeds: np.ndarray, about: float) -> tuple[float, float]:
    payoff = session.network.payoff
    share, whole = max(about / payoff.sum(), _PRECISE), payoff.sum()
    roots = Roots.among(np.flatnonzero(payoff), payoff)
    stream, covered = (
        ReverseStream(session.simulator, session.streams.key("second opinion"), roots),
        0,
    )
    wanted = int(max((1 - share) / share / _SECOND_OPINION**2, 1 / _PRECISE))
    for piece in stream.up_to(wanted, Sieve.only(seeds, len(payoff), CORE)):
        covered += piece.met
        if stream.visits > _MOST_VISITS:
            break
    share = covered / stream.sets
    return whole * share, whole * np.sqrt((share * (1 - share) + 1 / stream.sets) / stream.sets)


def mean_of(result: Cascades, network: Snapshot) -> float:
    """From whole counts in a fixed order, so that one rng gives an exactly monotone mean."""
    return float((result.reached * network.payoff).sum() / len(result.totals))


def stderr(totals: np.ndarray) -> float:
    if len(totals) < 2:
        return np.nan
    return float((totals - totals[0]).std(ddof=1) / np.sqrt(len(totals)))


def shares_of(result: Cascades, network: Snapshot) -> dict[Label, float]:
    """Of each group that has any payoff."""
    if (groups := network.groups) is None:
        return {}
    chance = result.reached / len(result.totals)
    won, whole = (groups.totals(network.payoff * weight).tolist() for weight in (chance, 1))
    return {name: w / of for name, w, of in zip(groups.names, won, whole, strict=True) if of}
