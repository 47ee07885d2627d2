"""Comparing a campaign under way with its forecast."""

import os
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from ..common import ragged
from ..common.errors import InputError, counted, quoted
from ..common.notes import Note
from ..io.seeds import read_seeds
from ..learning.running import Attribution
from ..network.network import Network, as_network
from ..network.snapshot import Snapshot
from ..rules.underway import History
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .measuring.forecast import forecast_paths
from .measuring.measure import measure, simulate
from .measuring.total import total_paths
from .results.plans import RobustPlan, Selection
from .results.tracking import Tracking


@keywords_of("track")
def track(network: Network, seeds: Any, so_far: Any, **keywords: Any) -> Tracking:
    """Compare a campaign under way with its forecast, and forecast the rest of it.

    Parameters
    ----------
    network : Network
        The network on which the campaign was planned.
    seeds : iterable, Selection, RobustPlan or path
        Those who were hired at the start: their labels, a plan, or the file of a saved plan.
    so_far : mapping, frame or path
        Who has adopted, and when: a mapping from label to step or date, or a log.

    Returns
    -------
    Tracking
        The spread so far beside its forecast, the outlook, and what each hire has brought.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("a", "c")], probability=0.5)
    >>> state = bim.track(network, ["a"], {"a": 0, "b": 1, "c": 1}, rng=0)
    >>> state.observed, round(state.expected), state.percentile > 80
    (3.0, 2, True)
    """
    network = as_network(network)
    if so_far is None:
        raise InputError("track needs so_far: who has adopted, and when")
    if isinstance(seeds, str | os.PathLike) and os.path.isfile(os.path.expanduser(seeds)):
        seeds = read_seeds(seeds, network)
    if isinstance(seeds, Selection | RobustPlan):
        seeds = seeds.seeds
    from_now = Settings.of("track", keywords | {"so_far": so_far})
    with ExitStack() as stack:
        running = stack.enter_context(Session(network, from_now))
        # The log may be all that gave a step its length, so the deadline is passed on in steps.
        from_start = replace(from_now, so_far=None, now=None, deadline=running.diffusion.deadline)
        planned = stack.enter_context(Session(network, from_start))
        history = running.diffusion.history
        assert history
        nodes = planned.seeds(seeds)
        with Session(network, replace(from_start, deadline=history.now)) as until_now:
            outcomes = _forecast_outcomes(until_now, nodes)
        observed = float(history.reached(planned.network.payoff)[-1])
        low, high = np.quantile(outcomes, [0.05, 0.95], method="inverted_cdf").tolist()
        # The mid-rank: an outcome equal to the observed one counts as half below it.
        is_below = np.where(np.isclose(outcomes, observed), 0.5, outcomes < observed)
        spread = measure(running, history.nodes)
        notes = _notes_on_missing_seeds(planned, nodes, history)
        return Tracking(
            observed=observed,
            expected=float(outcomes.mean()),
            low=low,
            high=high,
            percentile=100 * float(is_below.mean()),
            spread=spread,
            planned=measure(planned, nodes),
            **_columns_by_hire(planned.network, nodes, history),
            setup=replace(spread.setup, notes=(*spread.notes, *notes)),
        )


def _forecast_outcomes(session: Session, seeds: np.ndarray) -> np.ndarray:
    """Simulate spreads by the deadline, with any uncertainty and background that were learned."""
    if (total := total_paths(session, seeds, None)) is not None:
        return total.reached[:, -1]
    totals = simulate(session, seeds, session.worlds(), None).totals
    paths = forecast_paths(session, seeds, len(totals), None)
    return totals if paths is None else paths[:, -1]


def _columns_by_hire(network: Snapshot, seeds: np.ndarray, history: History) -> dict[str, Any]:
    """Return when each hire posted, and their expected and actual direct recruits so far.

    A hire who has not posted is expected to have recruited as if they had posted at the start.
    """
    attribution = Attribution.of(network, history)
    row_of_node = np.full(network.size, -1)
    row_of_node[history.nodes] = np.arange(len(history.nodes))
    rows = row_of_node[seeds]  # -1, for a hire who has not posted, picks the 0 appended below

    arcs, degrees = ragged.entries(network.offsets, seeds)
    in_time = network.pmfs.cdf(network.delay[arcs], np.array(history.now))
    hire_of_arc = np.repeat(np.arange(len(seeds)), degrees)
    from_start = np.bincount(hire_of_arc, network.probability[arcs] * in_time, len(seeds))
    return {
        "seeds": network.labels.of(seeds),
        "posted": [None if row < 0 else int(history.times[row]) for row in rows],
        "due": np.where(rows < 0, from_start, np.append(attribution.expected, 0)[rows]).tolist(),
        "brought": np.append(attribution.brought, 0)[rows].tolist(),
    }


def _notes_on_missing_seeds(session: Session, seeds: np.ndarray, history: History) -> list[Note]:
    """Report seeds who are not in the log. If none of them is, the log may be the wrong one."""
    missing = seeds[~np.isin(seeds, history.nodes)]
    if not len(missing):
        return []
    first = quoted(session.network.labels[missing[0]])
    if session.setup().is_outbreak:
        text = (
            f"The list of cases lacks {len(missing):,} of the first cases, such as {first}. They "
            "were taken not to be ill; if they are, add their rows."
        )
    else:
        text = (
            f"The log lacks {counted(len(missing), 'hire')}, the first being {first}. They were "
            "taken not to have posted, and are not counted on; if they have, add their rows."
        )
    return [Note("hires-missing", text, is_warning=len(missing) == len(seeds))]
