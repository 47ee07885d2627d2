"""The time limit of a question, divided among its parts and the phases of each."""

import time
from dataclasses import dataclass, field, replace

# Each phase of planning ends at its own multiple of the limit, so that the later ones get time too.
SAMPLING = 0.6
SOLVING = 1.0
CHECKING = 1.35
MEASURING = 1.6
ITEMIZING = 2.0  # finding what each blocked node is worth

_now = time.time  # wall time, which a cluster's workers share


@dataclass(frozen=True)
class Clock:
    """A time limit that started at `began`. A phase is one of the multiples above."""

    limit: float  # the seconds that the user gave
    share: float = 1.0  # the share of those that this part of the question may take
    began: float = field(default_factory=lambda: _now())

    @property
    def elapsed(self) -> float:
        """The seconds since the clock started."""
        return _now() - self.began

    def left(self, phase: float) -> float:
        """Return the seconds until a phase must end."""
        return self.began + phase * self.share * self.limit - _now()

    def late(self, phase: float) -> bool:
        """Return whether a phase has run out of time."""
        return self.left(phase) <= 0

    def next_of(self, parts: int) -> "Clock":
        """Return a clock for the next of `parts` parts that are still to do.

        It gets up to twice an even share of the time left, and what it does not use passes on.
        """
        seconds = max(self.left(MEASURING), 0) / MEASURING * 2 / (parts + 1)
        return replace(self, share=min(seconds / self.limit, 1), began=_now())

    @property
    def limit_message(self) -> str:
        """The clause by which a note says that time ran out."""
        return f"the time limit of {self.limit:g} s was met"
