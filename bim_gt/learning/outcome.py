"""Build the learned network and the public `Fit` from a fitted model and its checks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..common import ragged
from ..common.errors import counted
from ..common.notes import Note
from ..network.background_law import BackgroundLaw
from ..network.delays import Pmfs
from ..network.network import network_of
from ..network.snapshot import Snapshot
from ..network.uncertainty import Uncertainty
from . import cautions
from .backtest import Backtest
from .checks import Checks
from .fit import ArcTable, Fit
from .log import Log
from .model import Model
from .shrinkage import MAX_PROBABILITY
from .steps import TimeGrid

# The codes of the notes that describe values which learning replaces.
_SUPERSEDED_NOTES = (
    "assumed-delay",
    "delay-reading",
    "probability-reading",
    "learned",
    "weak-log",
    "named-parents",
    "plain-does-as-well",
)


@dataclass(frozen=True)
class FitBuilder:
    """A fitted model, with the checks and the settings that its `Fit` reports."""

    model: Model
    log: Log
    checks: Checks
    backtest: Backtest
    grid: TimeGrid
    seen: float  # the share of adoptions that were recorded
    min_size: int
    design: tuple[Note, ...] = ()  # notes on how the log was collected

    @cached_property
    def probabilities(self) -> np.ndarray:
        """The probabilities to store: the model's, scaled by the checks and divided by `seen`.

        If only a share of the adoptions is recorded, arcs seem to fire that much less often.
        """
        return np.minimum(
            self.model.probabilities.values * self.checks.probability_scale / self.seen,
            MAX_PROBABILITY,
        )

    def fit(self, people: Snapshot, origin: str, notes: list[Note], seed: int | None) -> Fit:
        """Return the `Fit`. `people` supplies the nodes, and `origin` is the log's name."""
        model = self.model
        log = self.log
        checks = self.checks
        doubts = [
            *cautions.plain_rivals(self.backtest),
            *self.design,
            *cautions.warnings(log, checks, self.backtest, self.min_size),
        ]
        kept = [n for n in people.notes_without_learning if n.code not in _SUPERSEDED_NOTES]
        learned = Note(
            "learned",
            f"Probabilities and delays were learned from {origin}: "
            f"{counted(len(log), 'adoption')} in "
            f"{counted(log.cascades, 'cascade')}, with a step of {self.grid.spoken()}.",
        )
        network = self._network(people, (*kept, learned, *doubts))
        arcs = ArcTable(network, model.trials, checks.probability_scale * model.fired)
        return Fit(
            _network=network_of(network),
            size=(network.size, len(network.heads)),
            scores=checks.scores,
            shuffled=checks.shuffled,
            influenced=float(
                checks.probability_scale * model.shares[: len(log)].sum() / log.later_adoptions
            ),
            reversed_score=checks.reversed,
            fits_better_reversed=checks.fits_better_reversed,
            beats_no_influence=checks.beats_no_influence,
            mean_probability=float(self.probabilities.mean()) if len(self.probabilities) else 0.0,
            delays=model.overall_delays().tolist(),
            calibration=checks.calibration,
            adoptions=len(log),
            cascades=log.cascades,
            held_out=checks.held_out,
            step=self.grid.spoken(),
            rng=seed,
            _people=self._people(arcs),
            _notes=(*kept, *notes, *doubts),
            appeal=model.appeal.sigma,
            drift=model.appeal.drift,
            backtest=self.backtest,
            _arcs=arcs,
        )

    def _network(self, people: Snapshot, notes: tuple[Note, ...]) -> Snapshot:
        """Return `people` with the learned arcs, probabilities, delays and uncertainty."""
        model = self.model
        graph = self.model.graph
        pmfs = self.model.delays.pmfs
        return replace(
            people,
            offsets=graph.offsets,
            heads=graph.heads,
            probability=self.probabilities,
            delay=(-1 - model.delays.row[graph.tails]).astype(np.int32),
            pmfs=Pmfs(ragged.starts(np.full(len(pmfs), pmfs.shape[1])), pmfs.ravel()),
            step=self.grid.seconds,
            stored_notes=notes,
            assumed=tuple(role for role in people.assumed if role not in ("probability", "delay")),
            uncertainty=Uncertainty(
                model.appeal.sigma,
                model.appeal.level_error,
                model.sender_shapes,
                self._background(),
            ),
        )

    def _background(self) -> BackgroundLaw:
        """Return the background to store, corrected as the probabilities are.

        It is divided by `seen`, and takes over the adoptions that the checks deny to influence.
        """
        law = self.model.background.law(self.log)
        influenced = float(self.model.shares[: len(self.log)].sum())
        denied = (1 - self.checks.probability_scale) * influenced
        factor = 1 + denied / max(self.log.later_adoptions - influenced, 1)
        return replace(law, cumulative=law.cumulative * factor / self.seen)

    def _people(self, arcs: ArcTable) -> dict[str, Sequence[Any]]:
        """Return the columns of the table of people, with the most influential first."""
        network = arcs.network
        influence, credited, trials = (
            np.bincount(network.tails, x, network.size)
            for x in (self.probabilities, arcs.credited, arcs.exposures)
        )
        order = np.argsort(-influence, kind="stable")
        adoptions = np.bincount(self.log.node, minlength=network.size)[order]
        return {
            "node": network.labels.of(order),
            "influence": influence[order].tolist(),
            "adoptions": adoptions.tolist(),
            "exposures": np.round(trials[order]).astype(int).tolist(),
            "credited": credited[order].tolist(),
            "basis": np.where(adoptions, "own adoptions", "no adoptions: a guess").tolist(),
        }
