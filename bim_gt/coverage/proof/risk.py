"""The union bound of step 6: the failure probabilities of all bounds stay within the total."""

from dataclasses import dataclass


class Risk:
    """A failure probability that can be divided and spent, but never overdrawn."""

    def __init__(self, chance: float):
        self._left = chance

    @property
    def left(self) -> float:
        """The failure probability that is not yet taken, for sizing a sample."""
        return self._left

    def take(self, share: float) -> "Risk":
        """Remove this share of the risk that is left, and return it."""
        if not 0 < share <= 1 or not self._left > 0:
            raise ValueError("more risk was asked for than is left")
        taken = self._left * share
        self._left -= taken
        return Risk(taken)

    def split(self, count: int) -> list["Risk"]:
        """Remove all the risk that is left, and return it in equal parts."""
        return [self.take(1 / parts) for parts in range(count, 0, -1)]

    def spend(self) -> float:
        """Remove all the risk that is left, and return it as a number for one confidence bound."""
        return self.take(1)._left


@dataclass(frozen=True)
class RiskAllocation:
    """The division of one certificate's risk between its upper and lower bounds.

    An upper confidence bound holds at all sizes of its sample at once, so its risk is spent once
    and serves every round. Each check of a new plan must take risk of its own.
    """

    for_upper_bounds: list[float]  # by stratum
    checks: Risk  # what is left for the lower bounds

    @classmethod
    def of(cls, risk: Risk, strata: int) -> "RiskAllocation":
        """Give half of the risk to the strata's upper bounds, and half to the checks."""
        above, below = risk.split(2)
        return cls([part.spend() for part in above.split(strata)], below)
