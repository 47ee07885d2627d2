"""The rules for when to stop sampling, and the explanation if the gap is not proved.

Three things use up the gap. *Looseness* is how far the bound on the sample's optimum exceeds the
plan's coverage. *Slack* is the sampling error of the upper confidence bound, and the lower bound
has its own. The constants here divide the gap among them, and are shares of it unless they say
otherwise.
"""

from dataclasses import dataclass

FIRST_SLACK = 0.45  # where looseness fills the gap, no less is sought
FINEST_SLACK = 0.16  # the least slack sought, which takes eight times the first sample
OF_THE_REST = 0.65  # of what looseness leaves of the gap, the share that slack aims for
_SLACK_FOR_MANY = 1.2  # with many groups the LP is usually loose, which a small sample shows
_LEAST_CUT = 1.25  # a larger sample divides the slack by at least this, or it is not drawn
OF_THE_RISK = 0.65  # each trial or check takes this share of the risk that is left
MOST_SEEDS_TO_BRANCH = 40  # with more seeds, fixing a few of them changes too little
CHEAP_VISITS = 300_000  # work that is done even after the time limit
JUST_UNDER = 1 - 1e-9  # a target is lowered by this factor, so that rounding cannot miss it

TOO_NOISY = "outcomes vary too much for the runs allowed to pin down what the plan achieves"
TOO_LOOSE = (
    "even on the sample itself the plan is too far below the bound, so more samples cannot help; "
    "either a better plan exists or the bound is loose, and the search could not tell which"
)


@dataclass(frozen=True)
class GapStatus:
    """How far one sample is from proving the gap, and whether a larger one would help."""

    gap: float
    estimate: float  # of what the plan achieves
    plan_upper: float  # the estimate plus sampling error: the least that the bound could be
    upper: float
    is_infeasible: bool  # whether the plan misses a floor by more than chance explains
    is_expensive: bool  # whether sampling is costly; if so, slack need not go under the looseness

    @property
    def slack(self) -> float:
        """The share of the plan's upper confidence bound that is due to sampling error."""
        return 1 - self.estimate / self.plan_upper if self.plan_upper else 0.0

    @property
    def looseness(self) -> float:
        """The share of the bound on all plans by which it exceeds the bound on this plan."""
        return 1 - self.plan_upper / self.upper if self.upper > 0 else 0.0

    @property
    def is_promising(self) -> bool:
        """Whether a lower bound could now close the gap."""
        return self.upper <= needed(self.estimate, self.gap)

    @property
    def is_too_loose_for_giant_core(self) -> bool:
        """Whether the bound is so loose that the sample should be redrawn with no giant core."""
        return not self.is_promising and self.looseness > self.gap * (1 - FIRST_SLACK)

    @property
    def would_gain_from_more(self) -> bool:
        """Whether a larger sample would help enough to be worth drawing."""
        return self.slack > self._finest * _LEAST_CUT and not self.is_infeasible

    @property
    def next_slack(self) -> float:
        """The slack that the next, larger sample should aim for."""
        share = OF_THE_REST * (self.gap - self.looseness)
        return max(min(share, self.slack / _LEAST_CUT), self._finest)

    @property
    def _finest(self) -> float:
        """The least slack that is worth sampling for."""
        has_room = self.gap - self.looseness >= FINEST_SLACK * self.gap
        if has_room:
            return self.gap * FINEST_SLACK
        if self.is_expensive:
            return max(self.gap * FIRST_SLACK, self.looseness)
        return self.gap * FIRST_SLACK

    def shortfall_reason(self) -> str:
        """Return the reason to give the user if the gap is not proved."""
        if self.looseness < self.gap / 2:
            return TOO_NOISY
        return TOO_LOOSE


def first_slack(gap: float, is_expensive: bool) -> float:
    """Return the slack to aim for in the first sample."""
    return gap * (_SLACK_FOR_MANY if is_expensive else FIRST_SLACK)


def needed(estimate: float, gap: float) -> float:
    """Return the highest upper bound at which a check of the plan could still prove the gap."""
    return estimate * (1 - FINEST_SLACK * gap) / (1 - gap)


def target_upper(estimate: float, gap: float) -> float:
    """Return the upper bound that leaves ample room for the check, and need not be lowered."""
    return estimate * (1 - (1 - OF_THE_REST) * gap) / (1 - gap)


def proving(lower: float, gap: float) -> float:
    """Return the upper bound at which this lower bound proves the gap, despite rounding."""
    return lower / (1 - gap) * JUST_UNDER
