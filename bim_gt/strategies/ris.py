"""Reverse influence sampling with a deadline, and its certificate."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..common.errors import InputError
from ..coverage.outcome import Proof
from ..coverage.proof.risk import Risk
from ..coverage.prove import Prover
from ..coverage.question.constraints import Constraints
from ..coverage.question.task import Task
from .base import Choice, Problem, Strategy, context_of
from .local_search import LocalSearch


@dataclass(frozen=True)
class ProvedChoice(Choice):
    """A choice that comes from the prover, which also says whether the floors can be met."""

    floors: str | None = None  # "met", "impossible" or "not found"; None without floors

    @classmethod
    def of(cls, proof: Proof, hired: Sequence[int] = ()) -> "ProvedChoice":
        """Make a choice of the nodes hired beforehand, followed by the proof's seeds."""
        return cls([*hired, *proof.seeds], 0, proof.certificate, proof.notes, proof.floors)


@dataclass
class Ris(Strategy):
    """Reverse influence sampling, the default strategy and the only one with a certificate.

    It draws reverse-reachable (RR) sets, and covers as many as the budget allows. The sample
    grows until the plan is proved to be within the ``gap`` of `select` of the best possible.

    Under a rule that has no RR sets, it makes a local search on simulations instead. The plan
    then has no certificate, and a note says so.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("a", "c")], probability=1)
    >>> bim.select(network, 1, strategy=bim.strategies.Ris(), rng=0).seeds
    ['a']
    """

    name = "ris"

    def choose(self, problem: Problem) -> Choice:
        """Choose the seeds, and prove how near the best possible they are.

        Parameters
        ----------
        problem : Problem
            The network, the budget and the other constraints.

        Returns
        -------
        Choice
            The nodes in the order picked, with their certificate.
        """
        context = context_of(problem)
        if not context.task.simulator.engine.forward.has_rr_sets:
            return LocalSearch([context.task], context.constraints, context.clock).choose()
        risk = Risk(1 - context.task.precision.confidence)
        prover = prover_for(context.task, [context.constraints])
        return ProvedChoice.of(prover.prove(context.constraints, risk, context.clock))


def prover_for(task: Task, all_constraints: list[Constraints], shared: bool = False) -> Prover:
    """Make a prover. All are made here, so that a rule without RR sets never reaches one."""
    if not task.simulator.engine.forward.has_rr_sets:
        raise InputError(
            "this question needs a certificate, and the rule has no reverse-reachable sets "
            "from which to prove one"
        )
    return Prover(task, all_constraints, shared)
