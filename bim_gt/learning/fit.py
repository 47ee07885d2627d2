"""What was learned, and how far to trust it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.notes import Note
from ..common.tabular import FORMAT, Tabular, as_text, plain_data
from ..network.network import Network
from ..network.snapshot import Snapshot
from .backtest import Backtest

_MOST_IN_JSON = 100


@dataclass(frozen=True, repr=False, eq=False)
class ArcTable(Tabular):
    """A row for each learned arc. Its evidence is how often it was tried, and fired."""

    network: Snapshot
    exposures: np.ndarray
    credited: np.ndarray

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.network.notes

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        network = self.network
        return {
            "source": network.labels.of(network.tails),
            "target": network.labels.of(network.heads),
            "probability": network.probability.tolist(),
            "mean_delay": network.pmfs.means(network.delay).tolist(),
            "exposures": self.exposures.round(3).tolist(),
            "credited": self.credited.round(3).tolist(),
        }

    def to_dict(self) -> dict[str, Any]:
        return plain_data(
            {"format": FORMAT, "kind": "arcs", "rows": self.rows(), "notes": list(self.notes)}
        )

    def __repr__(self) -> str:
        return f"ArcTable({len(self.exposures):,} arcs)"


@dataclass(frozen=True, repr=False)
class Fit(Tabular):
    """Its table ranks people by `influence`: those whom one adoption of theirs brings directly."""

    kind = "fit"
    _network: Network | None = field(compare=False)
    size: tuple[int, int]  # of the network: its nodes and arcs
    scores: dict[str, float]  # held-out log-likelihood per adoption; higher is better
    shuffled: float  # the share of the influence that is still found once the order is shuffled
    influenced: float  # the share of adoptions, first ones aside, that is put down to influence
    reversed_score: float | None  # of the reversed network, unless that is the same or proposed
    fits_better_reversed: bool
    beats_no_influence: bool
    mean_probability: float
    delays: list[float]  # the chance of 1, 2, ... steps, over all the influence found
    calibration: list[tuple[float, float]]  # held-out adoptions a person: predicted, observed
    adoptions: int
    cascades: int
    held_out: int  # adoptions
    step: str
    rng: int | None
    _people: dict[str, Sequence[Any]]
    _notes: tuple[Note, ...]
    # These are None in a fit that was stored without them.
    appeal: float | None = None  # σ of the logarithm of the items' appeal
    drift: float | None = None  # the mean appeal at the end of the log, over that at its start
    backtest: Backtest | None = None
    _arcs: ArcTable | None = field(default=None, compare=False)

    @property
    def arcs(self) -> ArcTable:
        """The arcs with their probability, mean delay in steps and evidence, for `write_result`."""
        if self._arcs is None:
            raise InputError("a fit stored as JSON has no arcs; write them apart, with its arcs")
        return self._arcs

    @property
    def network(self) -> Network:
        """The same nodes, costs and groups, with the learned probabilities and delays."""
        if self._network is None:
            raise InputError("a fit stored as JSON has no network; that is saved apart, as .gt")
        return self._network

    @property
    def notes(self) -> tuple[Note, ...]:
        return self._notes

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        return self._people

    def to_dict(self) -> dict[str, Any]:
        values = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        nodes, arcs = values.pop("size")
        values |= {
            "network": {"nodes": nodes, "arcs": arcs},
            "calibration": [{"predicted": p, "observed": o} for p, o in self.calibration],
            "backtest": self.backtest and self.backtest.to_dict(),
            "max_delay": len(self.delays),
            "rows": self.rows()[:_MOST_IN_JSON],
            "notes": list(self.notes),
        }
        return plain_data({"format": FORMAT, "kind": self.kind, **values})

    def __repr__(self) -> str:
        return (
            f"Fit({self.adoptions:,} adoptions, {self.influenced:.0%} put down to influence, "
            f"mean probability {as_text(self.mean_probability)})"
        )
