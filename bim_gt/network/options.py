"""The options of everything that makes a network."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from ..common.errors import InputError, one_of, quoted
from ..common.options import Form, Topic, declare, options_of, takes
from ..common.streams import Rng
from ..tables.evidence.headers import ROLES
from ..tables.evidence.hints import first_choices

_Values = float | str | Iterable[Any] | Mapping[Any, Any] | None
_BY_ARC = (
    "A number or a spelling fills what the source leaves blank. One value per edge, a property "
    "map, or a mapping by ``(source, target)`` replaces what the source says."
)
_BY_NODE = (
    "A number or a spelling fills what the source leaves blank. One value per node, a property "
    "map, or a mapping by label replaces what the source says."
)


# fmt: off
@dataclass(frozen=True)
class Options:
    """How a table or a graph becomes a network."""

    directed: bool | None = declare(
        None, "Whether each tie runs one way. By default as the source says, and else it does.",
        Form.SWITCH, "", Topic.NETWORK, flag="--directed/--undirected",
    )
    reverse: bool = declare(
        False, "Whether influence runs from each tie's target to its source.",
        Form.SWITCH, "", Topic.NETWORK,
    )
    probability: Any = declare(
        None,
        "The chance that influence crosses an arc: 0.1 (the default), a column, share:COLUMN, "
        "each:P:COLUMN, trivalency or weighted-cascade.",
        Form.TEXT, "P", Topic.NETWORK, type=_Values,
        in_python=f"{_BY_ARC} A mapping may give the two directions of a tie different values.",
    )
    delay: Any = declare(
        None,
        "How long influence takes to cross an arc: 1 step (the default), 36h, poisson:4, "
        "poisson:1-20, geometric:0.5, pmf:0.5/0.3/0.2 or a column.",
        Form.TEXT, "D", Topic.NETWORK, type=_Values,
        in_python=f"{_BY_ARC} A flat list is one probability mass function for all arcs, unless "
        "it holds a whole number of steps for each edge.",
    )
    step: Any = declare(
        None, "How long one time step is, such as 1d or 6h.",
        Form.TEXT, "TIME", Topic.NETWORK, type=str | timedelta | None,
    )
    cost: Any = declare(
        None, "The price of hiring a person: 1 (the default), 75, or 50-100 drawn for each.",
        Form.TEXT, "C", Topic.NETWORK, type=_Values, in_python=f"It may name a column. {_BY_NODE}",
    )
    group: Any = declare(
        None, "The column that gives each person's group, or several such columns.",
        Form.TEXTS, "COLUMN", Topic.MODEL, type=str | Iterable[Any] | Mapping[Any, Any] | None,
        in_python="It may also be one value per node, a mapping by label, or a mapping from the "
        "name of each grouping to its values.",
    )
    accept: Any = declare(
        None, "The chance that someone who is hired takes part, or a column. It is 1 by default.",
        Form.TEXT, "X", Topic.MODEL, type=_Values, in_python=_BY_NODE, hidden_from=["block"],
    )
    recovery: Any = declare(
        None, "How long someone keeps passing influence on, spelled as a delay, or a column.",
        Form.TEXT, "X", Topic.MODEL, type=_Values, in_python=_BY_NODE, hidden_from=["track"],
    )
    payoff: Any = declare(
        None, "What reaching a person is worth, or a column. It is 1 by default.",
        Form.TEXT, "X", Topic.MODEL, type=_Values,
        in_python=f"{_BY_NODE} Nodes left out of a mapping keep the payoff 1; to count only some "
        "nodes, pass ``audience`` to the question.",
    )
    threshold: Any = declare(
        None, "Each person's threshold under the rule threshold, or a column. It is 0 by default.",
        Form.TEXT, "X", Topic.MODEL, type=_Values, in_python=_BY_NODE,
    )
    need: Any = declare(
        None,
        "How many neighbours someone must hear from under the rule complex: 2 (the default), a "
        "share of them such as 30%, or a column.",
        Form.TEXT, "X", Topic.MODEL, type=_Values, in_python=_BY_NODE,
        hidden_from=["block", "track"],
    )
    rng: Rng = declare(
        None, "The seed of all random draws. By default one is drawn.",
        Form.WHOLE, "N", Topic.COMPUTING, type=int | np.random.Generator | None,
    )
    columns: Mapping[str, Any] = declare(
        {},
        "The column that plays a role, such as source=giver, cost=3 or delay=none. There may be "
        "several targets, within=school keeps apart ids that restart in each school, and "
        "place=site says that the rows join people to places.",
        Form.COLUMNS, "ROLE=NAME", Topic.FILE, flag="--column",
        in_python="Map each role to a header, to a position from 1, or to None. Several "
        "targets are a list.",
    )
    repeated: str = declare(
        "merge", "Whether to merge repeated edges (the default), or keep each as its own chance.",
        Form.TEXT, "merge|keep", Topic.FILE,
    )
    ignore_case: bool = declare(
        False, "Whether labels that differ only in letter case, as Ana and ANA, are one person.",
        Form.SWITCH, "", Topic.FILE,
    )
    decimal: str | None = declare(
        None, "The decimal mark, a point or a comma, where the cells leave it in doubt.",
        Form.TEXT, "CHAR", Topic.FILE,
    )
    placeholders: str | None = declare(
        None, "Whether to keep or drop labels that stand for nobody, such as NA.",
        Form.TEXT, "keep|drop", Topic.FILE,
    )
    # fmt: on

    def __post_init__(self) -> None:
        one_of("choice for repeated", self.repeated, ("merge", "keep"))
        if self.placeholders is not None:
            one_of("choice for placeholders", self.placeholders, ("keep", "drop"))
        if self.decimal is not None:
            one_of("decimal mark", self.decimal, (".", ","))
        if not isinstance(self.directed, bool | np.bool_ | None):
            raise InputError(f"directed {quoted(self.directed)} must be True, False or None")
        for name in ("reverse", "ignore_case"):
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} {quoted(value)} must be True or False")
        for role in first_choices(self.columns):
            one_of("role for a column", role, ROLES)

    @property
    def several_targets(self) -> list[str | int]:
        """The target columns if the user named more than one, and otherwise an empty list."""
        names = self.columns.get("target")
        distinct = list(dict.fromkeys(names)) if isinstance(names, list | tuple) else []
        return distinct if len(distinct) > 1 else []

    @property
    def has_direction(self) -> bool:
        """Whether the user said which way ties run."""
        return self.directed is not None or bool(self.reverse)

    @property
    def is_default(self) -> bool:
        """Whether these options leave a saved network as it is."""
        if self.columns or self.reverse or self.ignore_case or self.directed not in (None, True):
            return False
        attributes = [name for name, option in options_of(self).items() if option.type is _Values]
        return all(getattr(self, name) is None for name in [*attributes, "step", "group"])


network_keywords = takes(options_of(Options).values())
