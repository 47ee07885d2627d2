"""Look up strategies by name: the built-in ones, and those that installed packages declare."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, is_dataclass
from importlib.metadata import entry_points
from typing import Any, TypeAlias

from ..common.errors import InputError, one_of, quoted
from ..common.notes import Note
from .base import Choice, Problem, Strategy, StrategyContext
from .baselines import Degree, DegreeDiscount, Random, SingleDiscount
from .centralities import (
    Betweenness,
    DiffusionCentrality,
    Eigenvector,
    KCore,
    PageRank,
    Ranking,
    VoteRank,
)
from .greedy import ApproxCelf, ApproxCelfPP, ApproxGreedy, Celf, Greedy
from .imm import Imm
from .irie import Irie
from .ris import Ris

_ENTRY_POINT_GROUP = "bim_gt.strategies"
_BUILT_IN: tuple[Any, ...] = (
    Ris, Greedy, Celf, ApproxGreedy, ApproxCelf, ApproxCelfPP,
    Degree, SingleDiscount, DegreeDiscount, Irie, Random, Imm,
    PageRank, KCore, VoteRank, Betweenness, Eigenvector, DiffusionCentrality,
)  # fmt: skip
_BY_NAME: dict[str, Callable[[], Strategy]] = {kind.name: kind for kind in _BUILT_IN}

ChooseFunction: TypeAlias = Callable[[Problem], Iterable[int] | Choice]
StrategyLike: TypeAlias = str | Strategy | ChooseFunction


class _FunctionStrategy(Strategy):
    """A plain function in the place of `Strategy.choose`, shown under the function's name."""

    def __init__(self, function: ChooseFunction):
        named = getattr(function, "func", function)  # a `functools.partial` has no name of its own
        self.name = getattr(named, "__name__", type(named).__name__).strip("<>")
        self._function = function
        try:
            inspect.signature(function).bind("problem")
        except ValueError:
            pass  # a compiled function may not declare its signature
        except TypeError as error:
            raise InputError(
                f"strategy {quoted(self.name)} must take one argument, a Problem, and return "
                f"node numbers ({error})"
            ) from None

    def choose(self, problem: Problem) -> Iterable[int] | Choice:
        return self._function(problem)


def strategy_names() -> list[str]:
    """List the names of the strategies that `select` and the command line accept.

    Returns
    -------
    list of str
        The built-in names, and then those that installed packages declare as entry points in the
        group ``bim_gt.strategies``.

    Examples
    --------
    >>> import bim_gt as bim
    >>> bim.strategy_names()[:3]
    ['ris', 'greedy', 'celf']
    """
    return list(dict.fromkeys([*_BY_NAME, *sorted(entry_points(group=_ENTRY_POINT_GROUP).names)]))


def find_strategy(strategy: StrategyLike) -> tuple[str, Strategy]:
    """Resolve a name, an instance or a function to the name that results show and a strategy."""
    if isinstance(strategy, Strategy):
        return strategy.name or type(strategy).__name__, strategy
    if isinstance(strategy, type):
        raise InputError(f"strategy must be a name or an instance, such as {strategy.__name__}()")
    if callable(strategy):
        return find_strategy(_FunctionStrategy(strategy))
    if isinstance(strategy, str) and strategy in _BY_NAME:
        return strategy, _BY_NAME[strategy]()
    entry = entry_points(group=_ENTRY_POINT_GROUP)[one_of("strategy", strategy, strategy_names())]
    try:
        found = entry.load()()
    except Exception as error:
        raise InputError(f"strategy {quoted(strategy)} failed to load: {error!r}") from error
    if not isinstance(found, Strategy):
        raise InputError(f"strategy {quoted(strategy)} ({entry.value}) is no bim_gt.Strategy")
    return strategy, found


def distinct_names(found: Sequence[tuple[str, Strategy]]) -> list[str]:
    """Return a different name for each strategy of a comparison.

    Strategies that share a name get the settings in which they differ, or failing that a number.
    """
    names = []
    for name, strategy in found:
        namesakes = [_settings(other) for same, other in found if same == name]
        differing = [
            f"{key}={value}"
            for key, value in _settings(strategy).items()
            if any(other.get(key) != value for other in namesakes)
        ]
        names.append(f"{name} ({', '.join(differing)})" if differing else name)
    numbered = []
    for index, name in enumerate(names):
        earlier = names[:index].count(name)
        numbered.append(f"{name} ({earlier + 1})" if earlier else name)
    return numbered


def _settings(strategy: Strategy) -> dict[str, str]:
    """Return as text a strategy's public attributes that are numbers, strings or None."""
    keys = [f.name for f in fields(strategy)] if is_dataclass(strategy) else vars(strategy)
    values = {key: getattr(strategy, key) for key in keys if not key.startswith("_")}
    return {key: str(v) for key, v in values.items() if isinstance(v, str | int | float | None)}


def limitation_notes(name: str, strategy: Strategy, context: StrategyContext) -> list[Note]:
    """Return notes on the parts of the question that the strategy cannot take into account."""
    goal = context.task.goal
    notes = []
    if len(context.task.simulator.engine.terms.rivals):
        if isinstance(
            strategy, Ranking | VoteRank | SingleDiscount | DegreeDiscount | Irie | Random
        ):
            text = f"Strategy {name} cannot see the rival; it is only measured against it."
            notes.append(Note("strategy-ignores-rival", text))
        elif isinstance(strategy, ApproxGreedy | ApproxCelf | ApproxCelfPP):
            text = f"Strategy {name} sees the rival only in each node's own spread."
            notes.append(Note("strategy-ignores-rival", text))
    if (goal.fair or any(goal.floors)) and not isinstance(strategy, Ris):
        aim = "the goal fair" if goal.fair else "the floors"
        text = f"Strategy {name} cannot pursue {aim}; it is only measured by that."
        notes.append(Note("strategy-ignores-goal", text))
    return notes
