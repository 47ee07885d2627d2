"""The interface of a strategy: it is given a `Problem`, and returns nodes or a `Choice`."""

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
from ..coverage.question.constraints import Constraints
from ..coverage.question.precision import Certificate
from ..coverage.question.task import Task
from ..engines.base import NO_DEADLINE, Runs
from ..network.snapshot import Snapshot


@dataclass(frozen=True)
class StrategyContext:
    """The private side of a `Problem`, which only the built-in strategies use.

    It holds the simulator, the constraints and the time limit, and collects notes for the result.
    """

    network: Snapshot
    task: Task
    constraints: Constraints
    clock: Clock
    is_timed: bool  # whether the user set a time limit; the default limit applies only to `ris`
    notes: list[Note] = field(default_factory=list)

    def is_late(self, phase: float = SOLVING) -> bool:
        """Return whether the user set a time limit and this phase has used up its part of it."""
        return self.is_timed and self.clock.late(phase)

    def require_rr_sets(self, strategy: str) -> None:
        """Refuse the named strategy unless the rule has reverse-reachable (RR) sets."""
        if not self.task.simulator.engine.forward.has_rr_sets:
            raise InputError(
                f"strategy {quoted(strategy)} cannot be used under this rule: it needs "
                "reverse-reachable sets or a submodular spread. Use the default strategy, or a "
                "ranking such as degree"
            )


class Problem:
    """One seed-selection problem, as a strategy sees it.

    Nodes are the numbers 0 to ``size - 1``, and all arrays are read-only. `select` builds the
    problem and passes it to `Strategy.choose`.

    Parameters
    ----------
    context : object
        The internal state of the question, which `select` supplies.

    Attributes
    ----------
    size : int
        The number of nodes.
    cost : numpy.ndarray
        The cost of each node. It is infinite for a node that was given no cost.
    payoff : numpy.ndarray
        What reaching each node is worth.
    heads : numpy.ndarray
        The node at which each arc ends. Arcs are sorted by `tails`.
    probability : numpy.ndarray
        The probability of each arc.
    budget : float
        The money that is left once the included nodes are paid.
    max_seeds : int
        How many more nodes may be hired.
    deadline : int or None
        The last step that counts, if there is one.
    included : tuple of int
        The nodes that are in the plan already. A strategy does not return them.
    rival : tuple of int
        The nodes at which a rival campaign starts.
    candidates : numpy.ndarray
        The nodes that may be hired and fit the budget, in increasing order.
    rng : numpy.random.Generator
        A generator for the strategy's own draws, derived from the `rng` of the question.

    Examples
    --------
    >>> import bim_gt as bim
    >>> class BestSingle(bim.Strategy):
    ...     def choose(self, problem):
    ...         return [max(problem.candidates, key=lambda node: problem.spread([node]))]
    >>> network = bim.Network.from_edges([("a", "b"), ("b", "c")], probability=1)
    >>> bim.select(network, 1, strategy=BestSingle()).seeds
    ['a']
    """

    def __init__(self, context: StrategyContext):
        self._context = context
        network = context.network
        constraints = context.constraints
        terms = context.task.simulator.engine.terms
        self.size = network.size
        self.cost = _read_only(constraints.cost)
        self.payoff = _read_only(network.payoff)
        self.heads = _read_only(network.heads)
        self.probability = _read_only(network.probability)
        # Fourteen digits hide the slack that the budget is given against rounding error.
        self.budget = max(float(f"{constraints.left:.14g}"), 0.0)
        self.max_seeds = constraints.max_seeds
        self.deadline = None if terms.deadline == NO_DEADLINE else terms.deadline
        self.included = tuple(constraints.hired)
        self.rival = tuple(terms.rivals.tolist())
        self.candidates = _read_only(constraints.affordable())
        self.rng = context.task.streams.generator("strategy")

    @cached_property
    def tails(self) -> np.ndarray:
        """The node at which each arc starts, in increasing order."""
        return _read_only(self._context.network.tails)

    @cached_property
    def labels(self) -> list[int | str]:
        """The label of each node."""
        return self._context.network.labels.tolist()

    @cached_property
    def graph(self) -> gt.Graph:
        """A copy of the network's graph and property maps, in which vertex v is node v."""
        return self._context.network.to_graph()

    def fill(self, order: Iterable[int]) -> list[int]:
        """Take nodes in the given order, skipping each that cannot be hired or no longer fits.

        Parameters
        ----------
        order : iterable of int
            Node numbers, the most wanted first.

        Returns
        -------
        list of int
            The nodes taken, which together satisfy the budget and all other constraints.
        """
        return self._context.constraints.copy().fill(as_node(node, self.size) for node in order)

    def spread(self, nodes: Iterable[int], runs: int = 1000) -> float:
        """Estimate the spread of some nodes together with the included ones.

        Every call uses the same live-edge samples, so that estimates can be compared closely.

        Parameters
        ----------
        nodes : iterable of int
            The node numbers of the seeds.
        runs : int, default 1000
            The number of cascades to simulate.

        Returns
        -------
        float
            The mean payoff that is reached by the deadline.
        """
        seeds = np.array([*self.included, *(as_node(node, self.size) for node in nodes)], np.int64)
        task = self._context.task
        worlds = Runs(task.streams.key("worlds"), 0, whole("runs", runs, 1, RUNS))
        ours = np.setdiff1d(seeds, self.rival).astype(int)
        reached = task.simulator.cascades(worlds, ours).reached
        return float((reached * self.payoff).sum() / runs)


def context_of(problem: Problem) -> StrategyContext:
    """Return the private side of a problem."""
    return problem._context


def as_node(node: object, size: int) -> int:
    """Check that a value from a strategy is a node number, and return it as an int."""
    if isinstance(node, int | np.integer) and not isinstance(node, bool) and 0 <= node < size:
        return int(node)
    raise InputError(
        f"the strategy named an unknown node, {quoted(node)}; it must give node numbers from "
        f"0 to {size - 1}, not labels"
    )


@dataclass(frozen=True)
class Choice:
    """The nodes that a strategy picked, with what else it has to report.

    Parameters
    ----------
    nodes : sequence of int
        The node numbers, in the order picked.
    evaluations : int, default 0
        The number of marginal gains that were computed.
    certificate : Certificate, optional
        Bounds that show how near these nodes are to the best plan.
    notes : sequence of str, default ()
        Sentences to add to the notes of the result.

    Examples
    --------
    >>> import bim_gt as bim
    >>> class First(bim.Strategy):
    ...     def choose(self, problem):
    ...         return bim.Choice([0], evaluations=1, notes=["Took the first node."])
    >>> plan = bim.select(bim.Network.from_edges([("a", "b")]), 1, strategy=First())
    >>> plan.evaluations, "Took the first node." in plan.notes
    (1, True)
    """

    nodes: Sequence[int]
    evaluations: int = 0
    certificate: Certificate | None = None
    notes: Sequence[str] = ()


class Strategy(ABC):
    """The base class of all ways to choose seeds.

    A subclass takes its settings in the constructor, and implements `choose`.

    Attributes
    ----------
    name : str
        The name that results show. If it is empty, they show the name of the class.

    Examples
    --------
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

    name: str = ""

    @abstractmethod
    def choose(self, problem: Problem) -> Iterable[int] | Choice:
        """Choose the seeds for a problem.

        Parameters
        ----------
        problem : Problem
            The network, the costs and the constraints.

        Returns
        -------
        iterable of int or Choice
            The node numbers to hire, in the order picked. `select` checks them against the
            constraints, and measures their spread.
        """


def _read_only(values: np.ndarray) -> np.ndarray:
    view = values.view()
    view.flags.writeable = False
    return view
