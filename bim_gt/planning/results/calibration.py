"""The result of estimating one probability from a pilot's final outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...common.errors import InputError
from ...common.tabular import as_text
from ...network.network import Network
from ...tables.labels.labels import Label
from .record import Result, Setup


@dataclass(frozen=True, repr=False)
class Calibration(Result):
    """The result of `calibrate`: one probability for every arc, and a network to plan on.

    It shows cause only if the seeds were drawn at random. Its table has a row for each ``group``:
    the people ``asked``, those who ``adopted``, the ``background`` rate, and the adoptions
    ``caused``. All counts are of people whose outcome is known, and leave out the seeds.

    Attributes
    ----------
    probability : float
        The estimated chance that someone who has the word wins a given neighbour.
    low, high : float
        The ends of its 95% interval.
    caused : float
        The expected number of the adoptions that would not have happened without the seeds.
    caused_low, caused_high : float
        That number at the ends of the probability's interval.
    asked : int
        The number of people whose outcome is known.
    adopted : int
        The number of them who adopted.
    seeds : list
        The labels of those who were told at the start.
    setup : Setup
        The settings with which the result was computed.
    notes : tuple of Note
        What was assumed, and any warnings.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("ana", i) for i in range(10)] + [(0, 10), (0, 11)])
    >>> found = bim.calibrate(network, ["ana"], {i: i < 4 for i in range(12)})
    >>> found.asked, found.adopted, round(found.caused)
    (12, 4, 4)
    """

    kind = "calibration"
    probability: float
    low: float
    high: float
    caused: float
    caused_low: float
    caused_high: float
    asked: int
    adopted: int
    seeds: list[Label]
    _groups: dict[str, Sequence[Any]]
    setup: Setup = field(compare=False)
    _network: Network | None = field(default=None, compare=False)

    @property
    def network(self) -> Network:
        """The network with the probability on every arc, whose forecasts allow for its error.

        A calibration that was read from JSON has none, and raises `InputError`.
        """
        if self._network is None:
            raise InputError(
                "a calibration stored as JSON has no network; that is saved apart, as .gt"
            )
        return self._network

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table by column, with a row for each group."""
        return self._groups

    def _summary(self) -> dict[str, Any]:
        values = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        del values["setup"]
        return values | {"rows": self.rows()}

    def __repr__(self) -> str:
        return (
            f"Calibration(probability {as_text(self.probability)}, 95% interval "
            f"{as_text(self.low)} to {as_text(self.high)}; shows cause only if the seeds were "
            "drawn at random)"
        )
