"""What a strategy is given, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import graph_tool as gt
import numpy as np

from ..common.clock import SOLVING, Clock
from ..common.errors import InputError, quoted, whole
from ..common.limits import RUNS
from ..common.notes import Note
from ..coverage.question.market import Market
from ..coverage.question.precision import Certificate
from ..coverage.question.task import Task
from ..engines.base import NO_DEADLINE, Runs
from ..network.snapshot import Snapshot


@dataclass(frozen=True)
class Brief:
    """What the built-in strategies work from. Unlike a `Problem`, it is not public."""

    network: Snapshot
    task: Task
    market: Market
    clock: Clock
    is_timed: bool  # whether the user set the time limit; the default one binds `ris` alone
    notes: list[Note] = field(default_factory=list)

    def is_late(self, stage: float = SOLVING) -> bool:
        return self.is_timed and self.clock.late(stage)


class Problem:
    """One choice of seeds. Nodes are the numbers 0 to `size - 1`; arrays are read-only.

    Attributes:
        size: The number of nodes.
        cost, payoff: By node. The cost of someone who was given none is infinite.
        tails, heads, probability: By arc, in order of tail.
        budget: What is left once the included nodes are paid.
        max_seeds: How many more may be hired.
        deadline: The last step that counts, or None.
        included: The nodes already signed, which a strategy does not return.
        rival: The nodes at which a rival campaign starts.
        candidates: The nodes that may be hired and fit the budget, in order.
        rng: A NumPy generator, for a strategy's own draws.
    """

    def __init__(self, brief: Brief):
        self._brief = brief
        network, market, terms = brief.network, brief.market, brief.task.simulator.engine.terms
        self.size = network.size
        self.cost, self.payoff = _read_only(market.cost), _read_only(network.payoff)
        self.heads = _read_only(network.heads)
        self.probability = _read_only(network.probability)
        self.budget = max(float(f"{market.left:.14g}"), 0.0)
        self.max_seeds = market.seats
        self.deadline = None if terms.deadline == NO_DEADLINE else terms.deadline
        self.included, self.rival = tuple(market.hired), tuple(terms.rivals.tolist())
        self.candidates = _read_only(market.affordable())
        self.rng = brief.task.streams.generator("strategy")

    @cached_property
    def tails(self) -> np.ndarray:
        return _read_only(self._brief.network.tails)

    @cached_property
    def labels(self) -> list[int | str]:
        """Each node's label."""
        return self._brief.network.labels.tolist()

    @cached_property
    def graph(self) -> gt.Graph:
        """A copy of the network's graph and maps, in which vertex v is node v."""
        return self._brief.network.to_graph()

    def fill(self, order: Iterable[int]) -> list[int]:
        """Take nodes in this order, skipping each that cannot be hired or no longer fits."""
        return self._brief.market.copy().fill(as_node(node, self.size) for node in order)

    def spread(self, nodes: Iterable[int], runs: int = 1000) -> float:
        """The mean spread of these nodes and the included ones, on the same worlds each time."""
        seeds = np.array([*self.included, *(as_node(node, self.size) for node in nodes)], np.int64)
        task = self._brief.task
        worlds = Runs(task.streams.key("worlds"), 0, whole("runs", runs, 1, RUNS))
        reached = task.simulator.cascades(
            worlds, np.setdiff1d(seeds, self.rival).astype(int)
        ).reached
        return float((reached * self.payoff).sum() / runs)


def brief_of(problem: Problem) -> Brief:
    return problem._brief


def as_node(node: object, size: int) -> int:
    if isinstance(node, int | np.integer) and not isinstance(node, bool) and 0 <= node < size:
        return int(node)
    raise InputError(
        f"the strategy named an unknown node, {quoted(node)}; it must give node numbers from "
        f"0 to {size - 1}, not labels"
    )


@dataclass(frozen=True)
class Choice:
    """Nodes in the order picked, with whatever else a strategy has to say."""

    nodes: Sequence[int]
    evaluations: int = 0
    certificate: Certificate | None = None
    notes: Sequence[str] = ()


class Strategy(ABC):
    """A way to choose seeds. Settings go in the constructor, and `choose` does the work.

    >>> import bim_gt as bim
    >>> class Cheapest(bim.Strategy):
    ...     name = "cheapest"
    ...
    ...     def choose(self, problem):
    ...         return problem.fill(problem.cost.argsort(kind="stable"))
    >>> network = bim.Network.from_edges([("a", "b"), ("b", "c")], cost=[3, 1, 2])
    >>> bim.select(network, 3, strategy=Cheapest()).seeds
    ['b', 'c']
    """

    name: str = ""  # results show the class's name where this is empty

    @abstractmethod
    def choose(self, problem: Problem) -> Iterable[int] | Choice:
        """The nodes to hire, in the order picked. `select` checks them and measures the spread."""


def _read_only(values: np.ndarray) -> np.ndarray:
    view = values.view()
    view.flags.writeable = False
    return view
