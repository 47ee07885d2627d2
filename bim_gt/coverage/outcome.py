"""What the prover found, and the words for it."""

import math
from dataclasses import dataclass, field, replace

from ..common.errors import quoted
from ..common.notes import Note
from .proof.lower import Verdict
from .proof.risk import Claim
from .question.precision import Certificate
from .question.task import Task


@dataclass(frozen=True)
class Bounded:
    """The best plan found in a market, and the bound on all its plans."""

    seeds: list[int]  # beyond those already hired
    estimate: float  # of what they achieve
    upper: float
    refutes_floors: bool
    claim: Claim  # with the risk that is left for checking plans
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True)
class Proof:
    seeds: list[int]
    certificate: Certificate | None  # None where the plan may miss a floor
    floors: str | None  # "met", "impossible" or "not found", where there are any
    notes: list[Note]
    bounded: Bounded

    @classmethod
    def of(
        cls, seeds: list[int], verdict: Verdict, bounded: Bounded, task: Task, was_sought: bool
    ) -> "Proof":
        """`was_sought` is whether we looked for the seeds, rather than being given them."""
        confidence = task.precision.confidence
        if not verdict.unmet:
            certificate = Certificate.between(verdict.lower, bounded.upper, confidence)
            floors = "met" if any(task.goal.floors) else None
            return cls(seeds, certificate, floors, bounded.notes, bounded)
        if bounded.refutes_floors:
            floors = "impossible"
            code = "floors-impossible"
            text = (
                f"The floors cannot be met: with {confidence * 100:.10g}% confidence, no plan "
                "within this budget meets them all."
            )
        else:
            floors = "not found"
            code = "floors-not-met"
            if was_sought:
                text = "No plan was found that meets the floors, though none is proved impossible."
            else:
                text = "These seeds are not shown to meet the floors."
        which = "The nearest plan found falls" if was_sought else "They fall"
        note = Note(code, f"{text} {which} short for {', '.join(map(quoted, verdict.unmet))}.")
        return cls(seeds, None, floors, [note], bounded)

    def is_within(self, gap: float) -> bool:
        return self.certificate is not None and self.certificate.ratio >= 1 - gap

    def explained(self, gap: float, why: str) -> "Proof":
        """With a note, if its certificate falls short."""
        if self.certificate is None or self.is_within(gap):
            return self
        proved = math.floor(1000 * self.certificate.ratio) / 1000
        text = f"Proved {proved:.3f} of the best possible, not {1 - gap:g}: {why}."
        return replace(self, notes=[*self.notes, Note("proof-shortfall", text)])
