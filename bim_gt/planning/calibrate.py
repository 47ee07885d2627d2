"""Estimating one probability from a pilot: who was told, and who had adopted in the end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..common.dialect import option
from ..common.errors import InputError, counted
from ..common.notes import Note, warning
from ..common.options import takes
from ..io.outcomes import Outcomes, read_outcomes
from ..network.network import Network, network_of
from ..network.snapshot import Snapshot
from ..network.uncertainty import Uncertainty
from ..tables.labels.labels import Label
from .asking.session import Session, checked_snapshot
from .asking.settings import OPTIONS, Settings
from .measuring.exposure import MAX_PROBABILITY, Exposure
from .measuring.pilot_fit import CRITICAL_Z, PilotFit
from .results.calibration import Calibration

KEYWORDS = ("start", "runs", "rng", "engine", "progress")  # the shared options that apply
_ALIKE_SENDERS = 1e9  # the shape of a gamma factor that is 1 for every sender


@takes(OPTIONS[name] for name in KEYWORDS)
def calibrate(
    network: Network,
    seeds: Any,
    outcomes: Any,
    deadline: Any = 1,
    *,
    outcome_column: str | None = None,
    **keywords: Any,
) -> Calibration:
    """Estimate one probability for all arcs from a pilot's final outcomes.

    People whom the seeds could reach are compared with others in the same group, and each group has
    its own background rate of adoption. This shows cause only if the seeds were drawn at random.

    Parameters
    ----------
    network : Network
        Who can influence whom. Its delays and groups are used, and its probabilities are not.
    seeds : iterable
        The labels of those who were told at the start. Their own outcomes are not used.
    outcomes : mapping, frame or path
        Whether each person who was asked had adopted: a mapping to True or False, or a table of
        people and yes or no. The outcome of anyone who is left out or blank is unknown.
    deadline : int, str, timedelta, date or None, default 1
        The steps for which the word spread before the outcomes were taken, or None for no limit.
        At 1, only the seeds' own neighbours can have been won.
    outcome_column : str, optional
        The header of the table's column of outcomes, where that is in doubt.

    Returns
    -------
    Calibration
        The probability with its 95% interval, the adoptions caused, and a network to plan on.

    Raises
    ------
    InputError
        If the outcomes cannot be read, or the seeds could reach nobody whose outcome is known.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([(i, i + 1) for i in range(399)])
    >>> seeds = range(0, 400, 4)
    >>> outcomes = {i: i % 16 == 1 for i in range(400)}
    >>> found = bim.calibrate(network, seeds, outcomes)
    >>> [round(x, 2) for x in (found.low, found.probability, found.high)]
    [0.17, 0.25, 0.34]
    """
    if unexpected := sorted(keywords.keys() - KEYWORDS):
        raise TypeError(f"unexpected keyword {unexpected[0]!r}")
    given = checked_snapshot(network)
    settings = Settings.of("measure", keywords | {"deadline": deadline, "workers": 1})
    with Session(network_of(_with_probability(given, MAX_PROBABILITY)), settings) as session:
        nodes = session.seeds(seeds)
        known = read_outcomes(outcomes, given.labels, outcome_column, session.notes).without(nodes)
        exposure = Exposure(session, nodes, known.nodes)
        _check_has_evidence(nodes, known, exposure)
        names, group = _strata(given, known.nodes)
        fit = PilotFit(exposure, known.adopted, group)
        low, high = fit.interval
        notes = [*_notes_on_source(fit, len(nodes)), *_warnings(fit, given, known)]
        setup = session.setup(notes)
        return Calibration(
            probability=fit.probability,
            low=low,
            high=high,
            caused=float(fit.best.caused.sum()),
            caused_low=float(fit.at(low).caused.sum()),
            caused_high=float(fit.at(min(high, MAX_PROBABILITY)).caused.sum()),
            asked=len(known.nodes),
            adopted=int(known.adopted.sum()),
            seeds=given.labels.of(nodes),
            _groups=_columns_by_group(fit, names),
            setup=replace(setup, probabilities="learned", planning={}),
            _network=network_of(_calibrated(given, fit, notes)),
        )


def _with_probability(network: Snapshot, probability: float) -> Snapshot:
    """Return the network with one probability, and no notes on those that it had."""
    notes = network.notes_without_learning
    return replace(
        network,
        probability=np.full(len(network.heads), probability),
        assumed=tuple(role for role in network.assumed if role != "probability"),
        stored_notes=tuple(note for note in notes if note.code != "probability-reading"),
        uncertainty=None,
        vertices=None,
        edges=None,
    )


def _check_has_evidence(seeds: np.ndarray, known: Outcomes, exposure: Exposure) -> None:
    """Refuse a pilot whose outcomes cannot depend on the probability."""
    if not len(seeds):
        raise InputError("calibrate needs seeds: those who were told at the start")
    if not len(known.nodes):
        raise InputError("no outcome is known for anyone but the seeds, whose own are no evidence")
    if known.adopted.all():
        raise InputError(
            "every outcome is yes; list those who were asked and did not adopt too, since anyone "
            "who is left out counts as unknown"
        )
    if not exposure.reach(MAX_PROBABILITY).any():
        raise InputError(
            "the seeds cannot reach anyone whose outcome is known by the deadline; check "
            f"{option('deadline')}, the delays and the direction of the ties"
        )


def _strata(network: Snapshot, people: np.ndarray) -> tuple[list[Label], np.ndarray]:
    """Return the names of the people's combinations of groups, and each person's index in them."""
    if not (groups := network.groups):
        return ["everyone"], np.zeros(len(people), np.int64)
    _, firsts, index = np.unique(
        groups.indices[:, people], axis=1, return_index=True, return_inverse=True
    )
    return [groups.name_of(node) for node in people[firsts]], index.ravel()


def _columns_by_group(fit: PilotFit, names: list[Label]) -> dict[str, Sequence[Any]]:
    asked = np.bincount(fit.group)
    return {
        "group": names,
        "asked": asked.tolist(),
        "adopted": np.bincount(fit.group[fit.adopted], minlength=len(names)).tolist(),
        "background": (np.bincount(fit.group, fit.best.background) / asked).round(6).tolist(),
        "caused": np.bincount(fit.group, fit.best.caused).round(6).tolist(),
    }


def _calibrated(given: Snapshot, fit: PilotFit, notes: list[Note]) -> Snapshot:
    """Return the network with the estimate, and a lognormal factor that has its standard error."""
    low, hazard, high = -np.log1p(
        -np.minimum([fit.interval[0], fit.probability, fit.interval[1]], MAX_PROBABILITY)
    )
    # An interval that is cut off at 0 shows its width only above the estimate.
    stderr = ((high - low) / 2 if low else high - hazard) / CRITICAL_Z
    sigma = float(np.sqrt(np.log1p((stderr / hazard) ** 2))) if hazard else 0.0
    network = _with_probability(given, fit.probability)
    return replace(
        network,
        stored_notes=(*network.stored_notes, *notes),
        uncertainty=Uncertainty(0.0, sigma, np.full(given.size, _ALIKE_SENDERS)),
    )


def _notes_on_source(fit: PilotFit, seeds: int) -> list[Note]:
    low, high = fit.interval
    source = (
        f"The probability {fit.probability:.3g} (95% interval {low:.3g} to {high:.3g}) was "
        f"calibrated from a pilot with {counted(seeds, 'seed')} and "
        f"{counted(len(fit.adopted), 'known outcome')}."
    )
    cause = "That shows cause only if the pilot's seeds were drawn at random."
    notes = [Note("learned", source), Note("pilot-cause", cause)]
    if fit.is_pooled:
        text = (
            "The pilot's groups are many and small, so their background rates were taken to come "
            "from one distribution. That assumes that keener groups were no likelier to get seeds."
        )
        notes.append(Note("pilot-pooled", text))
    return notes


def _warnings(fit: PilotFit, network: Snapshot, known: Outcomes) -> Iterator[Note]:
    """Yield the reasons to doubt the estimate, which plans on the network repeat."""
    low, high = fit.interval
    if not low:
        yield warning(
            "pilot-no-influence",
            f"the pilot does not show any influence: the probability may be anything from 0 to "
            f"{high:.3g}. A forecast's range may not cover all of that, so try both ends.",
        )
    if not network.groups and (parts := _parts_with(network, known.nodes)) > 1:
        yield warning(
            "pilot-no-groups",
            f"the pilot's people are in {parts:,} separate parts of the network, but were given "
            "one background rate. If the parts are sites that differ, that can pass for influence; "
            "name each person's site with --group (group= in Python).",
        )


def _parts_with(network: Snapshot, people: np.ndarray) -> int:
    """Count the weakly connected components that hold more than one of these people."""
    arcs = np.ones(len(network.heads), bool), network.heads, network.offsets
    _, part = connected_components(csr_array(arcs, (network.size,) * 2), directed=False)
    return int((np.bincount(part[people]) > 1).sum())
