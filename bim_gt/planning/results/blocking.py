"""The result of choosing whom to block in an outbreak."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ...common.errors import counted
from ...common.tabular import as_text
from ...coverage.question.precision import Certificate
from ...tables.labels.labels import Label
from .record import Result, Setup
from .spread import Spread


@dataclass(frozen=True, repr=False)
class Blocking(Result):
    """The result of `block`: whom to protect, and the spread that this prevents.

    Its table has a row for each blocked node.

    Attributes
    ----------
    blocked : list
        The labels of the nodes to block.
    cost : float
        The total cost of blocking them.
    spread : Spread
        The spread from the sources with these nodes blocked.
    unblocked : Spread
        The spread with none of them blocked, measured on the same random draws.
    certificate : Certificate
        Confidence bounds on `saved`, and on the most that any choice within the budget saves.
    budget : float
        The budget that was given.
    sources : list
        The labels of the nodes where the outbreak starts.
    costs : list of float
        The cost of each blocked node.
    worth : list of float or None
        For each blocked node, how much less would be saved if it alone were left unblocked.
    cuts_off : bool
        Whether the sources reach nobody else once these nodes are blocked.
    seconds : float
        The time spent choosing the nodes and computing the certificate.
    setup : Setup
        The settings with which the result was computed.
    places : list
        The labels of the blocked nodes that are places to close. The others are people.
    notes : tuple of Note
        What was assumed, and any warnings.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> plan = bim.block(network, ["a"], 1, rng=0)
    >>> plan.blocked, plan.saved
    (['b'], 2.0)
    """

    kind = "blocking"
    blocked: list[Label]
    cost: float
    spread: Spread
    unblocked: Spread
    certificate: Certificate
    budget: float
    sources: list[Label]
    costs: list[float]
    worth: list[float] | None
    cuts_off: bool
    seconds: float = field(compare=False)
    setup: Setup = field(compare=False)
    places: list[Label] = field(default_factory=list)

    @property
    def saved(self) -> float:
        """The expected payoff that the blocking keeps from being reached."""
        return self.unblocked.mean - self.spread.mean

    @property
    def saved_by_group(self) -> dict[Label, float]:
        """The part of `saved` that falls in each group. It is empty if there are no groups."""
        before = self.unblocked.by_group
        after = self.spread.by_group
        totals = self.spread.group_payoffs
        return {name: (before[name] - after[name]) * total for name, total in totals.items()}

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table by column, with a row for each blocked node."""
        worth = {} if self.worth is None else {"worth": self.worth}
        places = set(self.places)
        kinds = ["place" if label in places else "person" for label in self.blocked]
        kind = {"kind": kinds} if places else {}
        return {"node": self.blocked, "cost": self.costs, **worth, **kind}

    def _summary(self) -> dict[str, Any]:
        names = "cost", "saved", "budget", "sources", "costs", "worth", "cuts_off", "seconds"
        return {
            **{name: getattr(self, name) for name in names},
            **self.spread._summary(),
            "saved_by_group": {str(name): saved for name, saved in self.saved_by_group.items()},
            "unblocked": self.unblocked._summary()["spread"],
            "places": self.places,
            "certificate": asdict(self.certificate),
        }

    def __repr__(self) -> str:
        return (
            f"Blocking({counted(len(self.blocked), 'node')}, cost {as_text(self.cost)}, saves "
            f"{as_text(self.saved)}, proved {self.certificate.ratio:.3f} of the best)"
        )
