"""Reverse influence sampling with a deadline, and a certificate."""

from dataclasses import dataclass

from ..coverage.prove import Prover
from .base import Choice, Problem, Strategy, brief_of


@dataclass(frozen=True)
class Proved(Choice):
    floors: str | None = None  # as in a `Proof`


@dataclass
class Ris(Strategy):
    """Covers as many reverse sets as the budget allows; `select`'s `gap` sizes the sample."""

    name = "ris"

    def choose(self, problem: Problem) -> Choice:
        brief = brief_of(problem)
        proof = Prover(brief.task, [brief.market]).prove(brief.market, brief.clock)
        return Proved(proof.seeds, 0, proof.certificate, proof.notes, proof.floors)
