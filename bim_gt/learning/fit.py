"""Define the public results of `learn`: the fit and its table of arcs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.notes import Note, describe
from ..common.tabular import FORMAT, Tabular, as_text, plain_data
from ..network.network import Network
from ..network.snapshot import Snapshot
from .backtest import Backtest

_MOST_IN_JSON = 100  # rows of people that are written to JSON


@dataclass(frozen=True, repr=False, eq=False)
class ArcTable(Tabular):
    """A table of the learned arcs, with the evidence for each.

    Its columns are ``source``, ``target``, ``probability``, ``mean_delay`` in steps, ``exposures``
    and ``credited``.

    Attributes
    ----------
    exposures : numpy.ndarray
        For each arc, the effective number of opportunities that it had to pass an item on.
    credited : numpy.ndarray
        For each arc, the expected number of times that it did so.
    """

    network: Snapshot
    exposures: np.ndarray
    credited: np.ndarray

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes of the learned network."""
        return self.network.notes

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table as a mapping from each column's name to its values."""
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
        """Return the table as data that can be written as JSON.

        Returns
        -------
        dict
            The rows and the notes.
        """
        return plain_data(
            {
                "format": FORMAT,
                "kind": "arcs",
                "rows": self.rows(),
                "notes": list(self.notes),
                "note_details": describe(self.notes),
            }
        )

    def __repr__(self) -> str:
        return f"ArcTable({len(self.exposures):,} arcs)"


@dataclass(frozen=True, repr=False)
class Fit(Tabular):
    """The result of `learn`: a network with learned values, and the checks of how far to trust it.

    As a table, a fit has a row for each ``node``, in order of ``influence``: the expected number of
    people whom one adoption of theirs brings directly. The other columns are their ``adoptions``,
    their ``exposures`` of others, the adoptions ``credited`` to them, and the ``basis`` of the
    estimate.

    Attributes
    ----------
    size : tuple of int
        The numbers of nodes and arcs in the learned network.
    scores : dict of str to float
        The held-out log-likelihood per adoption of ``"learned"`` and of each baseline. Higher is
        better.
    shuffled : float
        The share of the influence that is still found when each cascade's order is shuffled.
    influenced : float
        The share of adoptions, first adopters aside, that is attributed to influence.
    reversed_score : float or None
        The score of the reversed network. It is None if the network is symmetric or was inferred.
    fits_better_reversed : bool
        Whether the reversed network makes the held-out data over 100 times as likely.
    beats_no_influence : bool
        Whether the fit makes the held-out data over 100 times as likely as background alone does.
        This is cross-validated over four folds of the cascades, if there are at least eight.
    mean_probability : float
        The mean of the arcs' probabilities.
    delays : list of float
        The probability of a delay of 1, 2, ... steps, over all the influence found.
    calibration : list of tuple of float
        Predicted and observed held-out adoptions per person, for up to ten groups of people.
    adoptions : int
        The number of adoptions that were learned from.
    cascades : int
        The number of cascades that were learned from.
    held_out : int
        The number of adoptions on which the scores were measured, which are those of one fold.
    step : str
        The length of a step, in words.
    rng : int or None
        The seed that repeats the fit, or None if a generator was given.
    appeal : float or None
        The standard deviation of the logarithm of the items' appeal. This and the next two are
        None in a fit that was stored without them.
    drift : float or None
        The mean appeal at the end of the log over that at its start.
    backtest : Backtest or None
        How well the earlier cascades forecast the later ones. Its ``held`` is the share inside
        their 90% range, ``bias`` the forecasts over the actual sizes, ``passed`` the verdict,
        ``beats_plain`` whether the ranges scored better than those of past sizes alone, and
        ``beats_degree`` whether learned influence ranked people better than out-degree did.

    Examples
    --------
    >>> import bim_gt as bim
    >>> import pandas as pd
    >>> rows = [(item, "ana", 0) for item in range(40)] + [(item, "bo", 1) for item in range(20)]
    >>> log = pd.DataFrame(rows, columns=["item", "user", "time"])
    >>> fit = bim.learn(log, bim.Network.from_edges([("ana", "bo")]), rng=0)
    >>> fit.adoptions, fit.cascades, fit.rows()[0]["node"]
    (60, 40, 'ana')
    """

    kind = "fit"
    _network: Network | None = field(compare=False)
    size: tuple[int, int]
    scores: dict[str, float]
    shuffled: float
    influenced: float
    reversed_score: float | None
    fits_better_reversed: bool
    beats_no_influence: bool
    mean_probability: float
    delays: list[float]
    calibration: list[tuple[float, float]]
    adoptions: int
    cascades: int
    held_out: int
    step: str
    rng: int | None
    _people: dict[str, Sequence[Any]]
    _notes: tuple[Note, ...]
    appeal: float | None = None
    drift: float | None = None
    backtest: Backtest | None = None
    _arcs: ArcTable | None = field(default=None, compare=False)

    @property
    def arcs(self) -> ArcTable:
        """A table of each arc's probability, mean delay in steps, exposures and credited firings.

        `write_result` writes it. A fit that was read from JSON has none, and raises `InputError`.
        """
        if self._arcs is None:
            raise InputError("a fit stored as JSON has no arcs; write them apart, with its arcs")
        return self._arcs

    @property
    def network(self) -> Network:
        """The network with the learned probabilities and delays, and its own costs and groups.

        A fit that was read from JSON has none, and raises `InputError`.
        """
        if self._network is None:
            raise InputError("a fit stored as JSON has no network; that is saved apart, as .gt")
        return self._network

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes on how the log was read and what was chosen, followed by any warnings."""
        return self._notes

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table of people, as a mapping from each column's name to its values."""
        return self._people

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as data that can be written as JSON.

        Returns
        -------
        dict
            The attributes, the notes and the first 100 rows of people. Of the network it holds
            only the size.
        """
        values = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        nodes, arcs = values.pop("size")
        values |= {
            "network": {"nodes": nodes, "arcs": arcs},
            "calibration": [{"predicted": p, "observed": o} for p, o in self.calibration],
            "backtest": self.backtest and self.backtest.to_dict(),
            "max_delay": len(self.delays),
            "rows": self.rows()[:_MOST_IN_JSON],
            "notes": list(self.notes),
            "note_details": describe(self.notes),
        }
        return plain_data({"format": FORMAT, "kind": self.kind, **values})

    def __repr__(self) -> str:
        return (
            f"Fit({self.adoptions:,} adoptions, {self.influenced:.0%} put down to influence, "
            f"mean probability {as_text(self.mean_probability)})"
        )
