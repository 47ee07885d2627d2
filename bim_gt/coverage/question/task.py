"""The inputs of a proof that do not depend on the budget."""

from dataclasses import dataclass

from ...common.streams import Streams
from ...engines.simulator import Simulator
from .objective import Goal
from .precision import Precision


@dataclass(frozen=True)
class Task:
    """A simulator, random streams, a goal and a precision: all a proof needs but constraints."""

    simulator: Simulator
    streams: Streams
    goal: Goal
    precision: Precision
    # Those who have adopted already. The ratio is then of what a plan adds to their spread.
    adopters: tuple[int, ...] = ()
