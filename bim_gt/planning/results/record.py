"""What every result has: a record of how it was computed, and a form as JSON."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from ...common.notes import Note, describe
from ...common.tabular import FORMAT, Tabular, plain_data
from ...tables.labels.labels import Label


@dataclass(frozen=True)
class Setup:
    """How a result was computed. With the network and the call's own arguments, it repeats it.

    Attributes
    ----------
    nodes, arcs : int
        The size of the network.
    deadline : int or None
        The last step that counts, from the campaign's start.
    rule, goal, engine : str
        The diffusion model, what was counted, and the engine that ran.
    runs : int
        The number of cascades that measured the spread.
    rng : int or None
        The seed of all draws, or None where a generator was passed.
    notes : tuple of Note
        What was assumed, guessed or not achieved.
    planning : dict
        The other keywords that were set, such as ``include`` and ``gap``.
    step, currency : str or None
        The length of a step and the currency of the costs, where the network knows them.
    rival, blocked : list
        The labels of the rival's seeds, and of the people who are never reached.
    head_start : int
        The steps by which the rival is ahead.
    now : int or None
        The step that a campaign under way has come to.
    may_decline : bool
        Whether some who are hired may not take part.
    probabilities : str or None
        Where the probabilities came from: "learned", "given" or "assumed".
    payoff : float or None
        The total payoff of everyone who counts.
    counts_people : bool or None
        Whether every payoff is 0 or 1, so that a spread is a number of people.
    audience : list or None
        The labels of the people who count, if not everyone does.
    so_far : list or None
        A label and a step for each person who had adopted already.
    run : int or None
        Which run a traced cascade is.
    reading : str or None
        The sentence on what was read: people, ties, their direction, and the source of prices.
    payoff_name : str or None
        The header of the column that gave the payoffs.
    start : str or None
        The launch date, in ISO 8601 form, if one was given.
    efficacy : float, list or None
        The chance that being blocked protects someone: one for all, or a label and a chance for
        each person whose chance is below 1. It is None where blocking never fails.
    is_outbreak : bool or None
        Whether people are blocked or recover, with no rival and no seeds to choose. Reports then
        speak of cases.
    all_places : list or None
        The labels of the network's nodes that are places.

    Notes
    -----
    The attributes from ``probabilities`` on are None in a result that was stored without them.
    """

    nodes: int
    arcs: int
    deadline: int | None
    rule: str
    runs: int
    engine: str
    rng: int | None
    notes: tuple[Note, ...]
    planning: dict[str, Any]
    step: str | None = None
    currency: str | None = None
    goal: str = "reach"
    rival: list[Label] = field(default_factory=list)
    head_start: int = 0
    now: int | None = None
    blocked: list[Label] = field(default_factory=list)
    may_decline: bool = False
    probabilities: str | None = None
    payoff: float | None = None
    counts_people: bool | None = None
    audience: list[Label] | None = None
    so_far: list[list[Any]] | None = None
    run: int | None = None
    # The same network gives equal results, whichever file it came from.
    reading: str | None = field(default=None, compare=False)
    payoff_name: str | None = field(default=None, compare=False)
    start: str | None = None
    efficacy: float | list[list[Any]] | None = None
    is_outbreak: bool | None = field(default=None, compare=False)
    all_places: list[Label] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the record as the keys that a result's JSON has.

        Returns
        -------
        dict
            The attributes, with ``nodes`` and ``arcs`` under ``network``.
        """
        values = vars(self) | {"notes": list(self.notes), "note_details": describe(self.notes)}
        network = {name: values.pop(name) for name in ("nodes", "arcs")}
        return {"network": network, **values}


class Result(Tabular):
    """The answer to a question. Its `kind` names the module of `report.kinds` that tells it."""

    kind: ClassVar[str]
    setup: Setup

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed, guessed or not achieved, each as a string with a code."""
        return self.setup.notes

    def _summary(self) -> dict[str, Any]:
        """Return the keys of the JSON that are particular to this kind of result."""
        return {"rows": self.rows()}

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, which `write_result` saves as JSON.

        Returns
        -------
        dict
            The format's version, the kind of result, its figures and its `setup`.
        """
        return plain_data(
            {"format": FORMAT, "kind": self.kind, **self._summary(), **self.setup.to_dict()}
        )
