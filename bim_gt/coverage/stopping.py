"""When to stop sampling, when to branch instead, and what to blame if the gap is not closed.

The gap is spent on three things: the LP's looseness, the slack of the upper bound, and that of the
lower. The numbers here are shares of it.
"""

import math
from dataclasses import dataclass

from .precision import Certificate

_FIRST_SLACK = 0.45  # of the upper bound; the lower gets nearly as much where the LP is tight
# Where so few seeds cover so small a share, cascades cost next to nothing beside the sample.
_FEW_SEEDS, _SMALL_SHARE, _SLACK_FOR_FEW = 5, 0.03, 0.66
_FINEST_SLACK = 0.14  # ten times the first sample
_FUTILE_SLACK = 0.33  # where looseness alone fills the gap; branching too is best on a small sample
_OF_THE_REST = 0.6  # of what looseness leaves, for the upper bound's slack
_NEAR, _LEAST_CUT = 1.15, 1.3  # times a slack: what passes for it, and the least step down
_FOR_THE_LOWER = 0.07  # at least, or it is not worth trying
_COMFORTABLE = 0.4  # for the lower bound, where the LP can be lowered that far


@dataclass(frozen=True)
class Standing:
    """Where a proof stands on one sample."""

    gap: float
    estimate: float  # of what the plan achieves
    ceiling: float  # the same with the sample's slack: the least that the bound could be
    upper: float
    may_branch: bool
    is_short: bool  # whether the plan misses a floor by more than chance explains

    @property
    def slack(self) -> float:
        return 1 - self.estimate / self.ceiling if self.ceiling else 0.0

    @property
    def looseness(self) -> float:
        return 1 - self.ceiling / self.upper if self.upper > 0 else 0.0

    @property
    def is_promising(self) -> bool:
        """Whether a lower bound could now close the gap."""
        return self.upper <= needed(self.estimate, self.gap)

    @property
    def is_too_loose_for_a_core(self) -> bool:
        return not self.is_promising and self.looseness > self.gap * (1 - _FIRST_SLACK)

    def next_slack(self) -> float | None:
        """For a larger sample; None where that would not help enough."""
        room = self.gap - self.looseness
        finest = self.gap * (_FINEST_SLACK if room >= _FINEST_SLACK * self.gap else _FUTILE_SLACK)
        if self.slack <= finest * _NEAR or self.is_short or self.upper < 0:
            return None
        return max(min(_OF_THE_REST * room, self.slack / _LEAST_CUT), finest)

    def blame(self) -> str:
        if self.looseness < self.gap / 2:
            return "outcomes vary too much for the runs allowed to pin down what the plan achieves"
        return (
            f"the bound itself is loose here ({1 - self.looseness:.3f} on the sample), so more "
            "samples cannot help; the plan may well be nearer the best than can be proved"
        )


def first_slack(gap: float, seeds: int, share: float) -> float:
    return gap * (_SLACK_FOR_FEW if seeds <= _FEW_SEEDS and share < _SMALL_SHARE else _FIRST_SLACK)


def needed(estimate: float, gap: float) -> float:
    """The highest upper bound that leaves room for a lower one."""
    return estimate * (1 - _FOR_THE_LOWER * gap) / (1 - gap)


def comfortable(estimate: float, gap: float) -> float:
    """An upper bound that is not worth lowering further."""
    return estimate * (1 - _COMFORTABLE * gap) / (1 - gap)


def shortfall_note(certificate: Certificate, gap: float, why: str) -> str:
    proved = math.floor(1000 * certificate.ratio) / 1000
    return f"Proved {proved:.3f} of the best possible, not {1 - gap:g}: {why}."
