"""The uncertainty that a learned network's probabilities leave out, and a forecast adds back."""

from dataclasses import dataclass, replace

import numpy as np

from .background_law import BackgroundLaw

_MAX_SIGMA = 10  # far above any fitted value, so a larger one marks a damaged file


@dataclass(frozen=True)
class Uncertainty:
    """The parameters of the random factors by which a forecast multiplies the arcs' hazards.

    One lognormal factor applies to all arcs. It combines the random effect of the item being spread
    (its appeal) with the error of the fit. Each sender also has a gamma factor with mean 1.
    """

    appeal_sigma: float  # the standard deviation of the logarithm of an item's appeal
    level_stderr: float  # the standard error of the logarithm of the probabilities' overall level
    sender_shape: np.ndarray  # by node, the shape of the gamma posterior of its factor as a sender
    background: BackgroundLaw | None = None  # the adoptions that no arc causes, if they are known

    @property
    def sigma(self) -> float:
        """The standard deviation of the logarithm of the factor that applies to all arcs."""
        return float(np.hypot(self.appeal_sigma, self.level_stderr))

    def of_nodes(self, nodes: np.ndarray) -> "Uncertainty":
        """Return the uncertainty for these nodes, in this order.

        An index past the end is a new node, which gets the widest posterior of any known node.
        """
        sender_shape = np.append(self.sender_shape, self.sender_shape.min())
        return replace(
            self,
            sender_shape=sender_shape[np.minimum(nodes, len(self.sender_shape))],
            background=self.background and self.background.of_nodes(nodes),
        )

    @property
    def is_valid(self) -> bool:
        """Whether all the parameters are finite and in range, as a stored file's may not be."""
        are_sane = all(0 <= sigma < _MAX_SIGMA for sigma in (self.appeal_sigma, self.level_stderr))
        return are_sane and bool((np.isfinite(self.sender_shape) & (self.sender_shape > 0)).all())
