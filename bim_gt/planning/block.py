"""Influence minimization: whom to vaccinate or suspend, so that the fewest are reached."""

import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from ..common import ragged
from ..common.clock import Clock
from ..common.dialect import option
from ..common.errors import InputError, counted, quoted
from ..common.notes import Note, warning
from ..coverage.outcome import Proof
from ..coverage.proof.two_paths import two_path_bound
from ..coverage.question.constraints import Constraints, total_cost
from ..engines.base import Engine
from ..engines.blocking import BlockingEngine
from ..network.network import Network, as_network
from ..network.snapshot import Snapshot
from ..strategies.blocking import Blocker
from .asking.diffusion import NOBODY, incompatible_error
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .measuring.measure import measure
from .results.blocking import Blocking
from .results.spread import Spread

# The lower bound may visit this share of the nodes that the upper bound visited, and at least
# this many. It counts only visits to people who are saved. More visits narrow it, and take longer.
_CHECK_SHARE_OF_VISITS = 0.15
_LEAST_CHECK_VISITS = 15_000_000
_GAP_WHEN_CUT_OFF = 0.5  # cutting off the sources is surely optimal, so rough bounds will do
# Where one path to each person proves less than this, two are tried. Above it they gain little.
_TWO_PATHS_BELOW = 0.7
_WHY_LOOSE = (
    "the bound counts someone as saved once one or two ways to them are closed, though there may "
    "be others; either a better choice exists or the bound is loose"
)


@keywords_of("block")
def block(network: Network, sources: Iterable[Any], budget: float, **keywords: Any) -> Blocking:
    """Choose whom to block within a budget, so that the sources reach the fewest.

    Someone who is blocked is never reached, and passes nothing on. With an ``efficacy`` below 1,
    that holds only with this chance, drawn for each person independently. Use ``include`` for
    people who are blocked already; their cost counts.

    Parameters
    ----------
    network : Network
        Who can infect whom, and what blocking each person costs.
    sources : iterable
        The labels of the people at whom the outbreak or the rumour starts.
    budget : float
        The most that blocking may cost.

    Returns
    -------
    Blocking
        Whom to block, the spread with and without that, and a certificate on the difference.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("s", "a"), ("s", "b"), ("a", "c")], probability=1)
    >>> plan = bim.block(network, ["s"], 1, rng=0)
    >>> plan.blocked, plan.saved
    (['a'], 2.0)
    """
    network = as_network(network)
    began = time.perf_counter()
    settings = Settings.of("block", keywords)
    with Session(network, settings) as session:
        if session.network.may_decline:
            raise incompatible_error(
                "block", "accept", "give the chance that blocking works as the efficacy"
            )
        source_nodes = session.seeds(sources, "sources")
        if not len(source_nodes):
            raise InputError("block needs at least one source")
        constraints = _who_can_be_blocked(session, source_nodes, budget)
        clock = session.clock()
        proof, cuts_off, blocker = _choose_and_prove(session, source_nodes, constraints, clock)
        assert proof.certificate
        seconds = time.perf_counter() - began

        nodes = np.array(proof.seeds, np.int64)
        blocked = session.network.labels.of(nodes)
        costs = session.hiring.costs(nodes)
        unblocked = _spread_unblocked(network, session, source_nodes, clock)
        with Session(network, settings.for_measuring(blocked=blocked)) as after_blocking:
            spread = measure(after_blocking, source_nodes, clock)
        worth, worlds = blocker.worth(proof.seeds)
        notes = list(proof.notes)
        if worlds < blocker.sample.runs or blocker.was_hurried:
            text = f"What each person is worth rests on only {worlds:,} runs"
            notes.append(Note("rough-worth", f"{text}: {clock.limit_message}."))
        if cuts_off:
            notes += _warnings_on_direction(session.network, source_nodes, nodes)
        return Blocking(
            blocked=blocked,
            cost=total_cost(costs),
            spread=spread,
            unblocked=unblocked,
            certificate=proof.certificate,
            budget=float(budget),
            sources=session.network.labels.of(source_nodes),
            costs=costs.tolist(),
            worth=worth,
            cuts_off=cuts_off,
            places=session.network.labels.of(session.network.places_among(nodes)),
            seconds=seconds,
            setup=replace(session.setup(notes, spread.runs), blocked=list(blocked)),
        )


def _spread_unblocked(
    network: Network, session: Session, sources: np.ndarray, clock: Clock
) -> Spread:
    """Measure the spread with nobody blocked, which no draw of protection makes uncertain."""
    if session.diffusion.efficacy is None:
        return measure(session, sources, clock)
    with Session(network, session.settings.for_measuring(efficacy=None)) as unblocked:
        return measure(unblocked, sources, clock)


def _warnings_on_direction(
    network: Snapshot, sources: np.ndarray, blocked: np.ndarray
) -> list[Note]:
    """Warn where the sources are cut off only if the guessed direction of the ties is right."""
    if not any(note.code == "direction-guessed" for note in network.notes):
        return []
    upstream = network.tails[np.isin(network.heads, sources)]
    left_open = np.setdiff1d(upstream, np.append(sources, blocked))
    if not len(left_open):
        return []
    text = (
        "the sources are cut off only if each tie runs one way, which the file does not say. If "
        f"ties are mutual, {counted(len(left_open), 'more direct contact')} would stay open, such "
        f"as {quoted(network.labels[left_open[0]])}. Pass {option('directed', False)} if they "
        f"are, and {option('directed', True)} if they are not."
    )
    return [warning("all-clear-on-guess", text)]


def _who_can_be_blocked(session: Session, sources: np.ndarray, budget: float) -> Constraints:
    """Return the constraints on blocking. No source can be blocked, nor anyone reached so far."""
    barred = {**session.hiring.barred, "a source": sources}
    hiring = replace(session.hiring, adopters=NOBODY, barred=barred)
    hiring.check_seeds(hiring.signed, "and cannot be blocked")
    return hiring.constraints(budget)


def _choose_and_prove(
    session: Session, sources: np.ndarray, constraints: Constraints, clock: Clock
) -> tuple[Proof, bool, Blocker]:
    """Return the proved plan, whether it cuts the sources off, and the search with its worlds."""
    engine = session.simulator.engine
    gap = session.precision.gap
    neighbours = _direct_contacts(engine, sources)
    open_neighbours = np.setdiff1d(neighbours, constraints.hired).astype(np.int64)
    cuts_off = len(constraints.copy().fill(open_neighbours)) == len(open_neighbours)
    if (efficacy := session.diffusion.efficacy) is not None:
        cuts_off &= bool((efficacy[neighbours] == 1).all())
    simulator = session.simulator_of(
        BlockingEngine(engine.with_table(engine.forward, engine.terms), sources)
    )
    precision = replace(session.precision, gap=_GAP_WHEN_CUT_OFF if cuts_off else gap)
    with closing(simulator.pool):
        prover = session.prover([constraints], simulator=simulator, precision=precision)
        bounded = prover.bound(constraints, session.risk(), clock)
        visits = prover.sampler.visits
        chosen = open_neighbours.tolist() if cuts_off else bounded.seeds
        key = session.streams.key("worlds")
        blocker = Blocker(engine, key, sources, constraints, clock, visits)
        if not cuts_off:
            chosen = blocker.best(chosen, neighbours, bounded.upper)
        check_visits = max(_CHECK_SHARE_OF_VISITS * visits, _LEAST_CHECK_VISITS)
        bounded = replace(bounded, notes=[])
        proof = prover.check(constraints.hired + chosen, bounded, clock, check_visits)
        found = proof.certificate
        if found and not cuts_off and found.ratio < min(_TWO_PATHS_BELOW, 1 - gap):
            upper = two_path_bound(
                engine, session.streams.key("two paths"), sources, constraints, found.lower_bound,
                bounded.risks.checks.take(0.5), clock,
            )  # fmt: skip
            if upper < bounded.upper:
                proof = prover.check(
                    proof.seeds, replace(bounded, upper=upper), clock, check_visits
                )
    if cuts_off and proof.certificate:
        proof = replace(proof, certificate=replace(proof.certificate, ratio=1.0))
    return proof.explained(gap, prover.sampler.limit_met(clock) or _WHY_LOOSE), cuts_off, blocker


def _direct_contacts(engine: Engine, sources: np.ndarray) -> np.ndarray:
    """Return the nodes that a source could reach over one arc by the deadline."""
    forward = engine.forward
    arcs = ragged.entries(forward.offsets, sources)[0]
    least_delays = forward.delays(arcs, np.zeros(len(arcs), np.uint32))  # a draw of 0 is quickest
    heads = forward.heads[arcs[least_delays <= forward.horizon]]
    return np.setdiff1d(heads, sources).astype(np.int64)
