"""The precision that is asked of a proof, and the certificate that it yields."""

import math
from dataclasses import dataclass

from ...common.errors import InputError, real


@dataclass(frozen=True)
class Precision:
    """How near the best possible a plan should be proved, and the memory and time allowed."""

    gap: float = 0.05
    confidence: float = 0.99
    memory_limit: float = 2 * 2**30  # bytes, for the sample and what is built from it
    time_limit: float = 300.0  # seconds: for the whole question if given, and else for each plan

    def __post_init__(self) -> None:
        for name, below in (("gap", 1), ("confidence", 1), ("memory_limit", 0), ("time_limit", 0)):
            value = real(name, getattr(self, name), below=below or math.inf)
            if value == 0:
                raise InputError(f"{name} must be above 0")
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Certificate:
    """Confidence bounds that show how near a plan is to the best possible one.

    With probability at least `confidence`, the plan's expected spread is at least `lower_bound`,
    no allowed plan has an expected spread above `upper_bound`, and the plan achieves at least
    `ratio` of the best. Under ``goal="fair"``, all three are about the share of the group that is
    reached least.

    Parameters
    ----------
    lower_bound : float
        A lower confidence bound on what this plan achieves.
    upper_bound : float
        An upper confidence bound on what any allowed plan achieves.
    ratio : float
        The share of the best possible that the plan is proved to achieve. It can exceed
        ``lower_bound / upper_bound``, because the difference between two plans is measured more
        precisely than either plan.
    confidence : float
        The probability, at least, with which the bounds and the ratio hold together.
    of_gain : bool, default False
        Whether `ratio` compares only what plans add to a campaign that is under way, as it does
        with `so_far` unless the goal is fair or there are floors. The bounds are still on the whole
        spread.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate")
    >>> certificate = bim.select(network, budget=3, gap=0.2, rng=0).certificate
    >>> certificate.ratio >= 0.8
    True
    >>> certificate.confidence
    0.99
    """

    lower_bound: float
    upper_bound: float
    ratio: float
    confidence: float
    of_gain: bool = False

    @classmethod
    def between(cls, lower: float, upper: float, confidence: float) -> "Certificate":
        """Make a certificate from its two bounds.

        Parameters
        ----------
        lower : float
            The lower bound on the plan. It is reduced to `upper` if it is above that.
        upper : float
            The upper bound on all allowed plans.
        confidence : float
            The probability with which both bounds hold.

        Returns
        -------
        Certificate
            The bounds and their ratio, which is 1 if `upper` is 0.
        """
        lower = min(lower, upper)
        return cls(float(lower), float(upper), float(lower / upper) if upper else 1.0, confidence)
