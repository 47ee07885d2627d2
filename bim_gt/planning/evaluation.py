"""Judging seeds that the user brings."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from ..coverage.market import overspent, total_cost
from ..coverage.prove import Certificate, Prover
from ..errors import InputError, quoted
from ..network.network import Network
from ..strategies.base import Choice
from ..streams import Streams
from ..tabular import as_text
from .results import Selection, Spread
from .selection import judge
from .session import PlanKeywords, RunKeywords, Session


def estimate_spread(
    network: Network, seeds: Iterable[Any], **settings: Unpack[RunKeywords]
) -> Spread:
    """The payoff that the seeds reach by the deadline, themselves included.

    Args:
        deadline: The last step that counts, or a duration such as "14d" (None: no deadline).
            Seeds are active at step 0.
        rule: "laic" (default), "retry" or "threshold".
        runs: How many cascades to simulate (10,000).
        engine: "auto" (default), "native" or "graph-tool".
        workers: Threads or processes (None: the cores that the process may use).
        rng: A seed or a NumPy generator. One seed gives one result, whatever the workers.
        audience: The labels that count; everyone else's payoff is then zero.
        client: A `dask.distributed.Client` on which to run.
        progress: Called with a task's name, how much is done, and the total.

    >>> network = Network.from_edges([("a", "b"), ("b", "c")], probability=1, delay=2)
    >>> estimate_spread(network, ["a"], deadline=3).by_time.tolist()
    [1.0, 1.0, 2.0, 2.0]
    """
    with Session(network, settings, RunKeywords) as session:
        return session.measure(session.nodes(seeds, "seeds"))


def certify(
    network: Network, seeds: Iterable[Any], budget: float, **settings: Unpack[PlanKeywords]
) -> Certificate:
    """Bound how much of the best possible within the budget these seeds reach.

    Takes the keywords of `select`. The seeds must themselves be an allowed plan.

    >>> network = Network.from_edges([("a", "b"), ("a", "c"), ("a", "d")], probability=1)
    >>> certify(network, ["b"], 1, rng=0).ratio
    0.25
    """
    with Session(network, settings) as session:
        nodes = session.nodes(seeds, "seeds")
        return certified(session, nodes, budget)[0]


def evaluate(
    network: Network,
    seeds: Iterable[Any],
    budget: float | None = None,
    *,
    worth: bool = False,
    **settings: Unpack[PlanKeywords],
) -> Selection:
    """All that `select` says of its own seeds, for these; with a certificate if given a budget."""
    with Session(network, settings) as session:
        nodes = session.nodes(seeds, "seeds")
        _check_allowed(session, nodes)
        if budget is None:
            return judge(session, Choice(nodes.tolist()), None, None, worth=worth)
        certificate, notes = certified(session, nodes, budget)
        choice = Choice(nodes.tolist(), certificate=certificate, notes=notes)
        return judge(session, choice, float(budget), None, worth=worth)


def certified(session: Session, nodes: np.ndarray, budget: float) -> tuple[Certificate, list[str]]:
    market, costs = session.market(budget), session.network.cost[nodes]
    _check_allowed(session, nodes)
    if overspent(costs, float(budget)):
        raise InputError(
            f"the seeds cost {as_text(total_cost(costs))}, over the budget of "
            f"{as_text(float(budget))}; certify them against a budget that they fit"
        )
    # The seeds may have come from `select` with this very rng, so its draws are not reused.
    streams = Streams(session.streams.key("certify"), None)
    prover = Prover(session.simulator, streams, session.precision)
    lower = prover.lower_bound(nodes.tolist(), prover.risk)
    best = prover.prove(market)
    certificate = Certificate.between(
        lower, best.certificate.upper_bound, best.certificate.confidence
    )
    return certificate, [f"For the best plan found within this budget: {n}" for n in best.notes]


def _check_allowed(session: Session, nodes: np.ndarray) -> None:
    for faulty, fault in (
        (np.setdiff1d(session.included, nodes), "is included, but is not among the seeds"),
        (np.intersect1d(session.excluded, nodes), "is excluded, but is among the seeds"),
    ):
        if len(faulty):
            raise InputError(f"{quoted(session.network.labels[faulty[0]])} {fault}")
