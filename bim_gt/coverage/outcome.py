"""The results of the prover, with the notes that explain a shortfall to the user."""

import math
from dataclasses import dataclass, field, replace

from ..common.errors import quoted
from ..common.notes import Note
from .proof.lower import LowerBound
from .proof.risk import RiskAllocation
from .question.constraints import Constraints
from .question.precision import Certificate
from .question.task import Task


@dataclass(frozen=True)
class BoundedPlan:
    """The best plan found under some constraints, and an upper bound on all plans under them."""

    seeds: list[int]  # beyond those already hired
    estimate: float  # of what they achieve
    upper: float
    refutes_floors: bool  # whether it is proved that no plan meets the floors
    risks: RiskAllocation  # with the risk that is left for checking plans
    notes: list[Note] = field(default_factory=list)
    # If given, other seeds are compared with the plans under these constraints, not with `upper`.
    pair_under: Constraints | None = None


@dataclass(frozen=True)
class Proof:
    """A plan with its certificate, or with a note on the floors that it may miss."""

    seeds: list[int]
    certificate: Certificate | None  # None where the plan may miss a floor
    floors: str | None  # "met", "impossible" or "not found", where there are any
    notes: list[Note]
    bounded: BoundedPlan

    @classmethod
    def of(
        cls,
        seeds: list[int],
        checked: LowerBound,
        bounded: BoundedPlan,
        task: Task,
        was_sought: bool,
    ) -> "Proof":
        """Join a plan's lower bound to the upper one. `was_sought` is False for a user's seeds."""
        confidence = task.precision.confidence
        if not checked.unmet:
            certificate = Certificate.between(checked.lower, bounded.upper, confidence)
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
        note = Note(code, f"{text} {which} short for {', '.join(map(quoted, checked.unmet))}.")
        return cls(seeds, None, floors, [note], bounded)

    def is_within(self, gap: float) -> bool:
        """Return whether the certificate proves a ratio of at least `1 - gap`."""
        return self.certificate is not None and self.certificate.ratio >= 1 - gap

    def explained(self, gap: float, why: str) -> "Proof":
        """Return the proof, with a note that gives `why` if its ratio is under `1 - gap`."""
        if self.certificate is None or self.is_within(gap):
            return self
        proved = math.floor(1000 * self.certificate.ratio) / 1000
        text = f"Proved {proved:.3f} of the best possible, not {1 - gap:g}: {why}."
        return replace(self, notes=[*self.notes, Note("proof-shortfall", text)])
