"""Let the background of each cascade differ between sites, which are the network's groups.

An item is often offered in some places only. With one background rate for everyone, each adoption
in such a place would be put down to a neighbour. So a *cell*, which is a cascade and a site, has
the factor

    s = level · θ,    θ ~ Gamma(k, k).

Cells that hold a first adopter have one level and one k, and all other cells have another.
"""

import numpy as np

from ..common.notes import Note, warning
from ..network.groups import Groups
from .log import Log
from .shrinkage import RandomEffect

_MOST_CELLS = 2_000_000  # cascades times sites, all of which each iteration of EM passes over
_LEVEL_PRIOR = 0.5  # pseudo-events that shrink a level toward 1
# The prior shapes that are tried. The least suits an item that is offered in one site of fifty.
_PRIOR_SHAPES = np.geomspace(0.02, 400, 22)


def sites_of(groups: Groups | None, log: Log, notes: list[Note]) -> np.ndarray | None:
    """Return each node's site, or None if all share one.

    With several columns of groups, a site is a combination of groups. If there are too many sites
    for a log of this length, those with the fewest adoptions are merged, with a warning.
    """
    if groups is None:
        return None
    sites = np.unique(groups.indices, axis=1, return_inverse=True)[1].ravel()
    count = int(sites.max()) + 1
    if count == 1:
        return None
    most = max(_MOST_CELLS // log.cascades, 2)
    if count > most:
        busiest = np.argsort(-np.bincount(sites[log.node], minlength=count), kind="stable")
        sites = np.minimum(np.argsort(busiest), most - 1)[sites]
        notes.append(
            warning(
                "merged-groups",
                f"{count:,} groups are too many for {log.cascades:,} cascades, so the "
                f"{count - most + 1:,} with the fewest adoptions share one background. Influence "
                "may be overstated in them; larger groups avoid this.",
            )
        )
    notes.append(
        Note(
            "background-by-group",
            "Each cascade has its own background rate in each group, so people are compared with "
            "others in their group.",
        )
    )
    return sites


class SiteFactors:
    """The factors on the background, as matrices of cascades by sites.

    For a log without sites there is one column, and every factor is 1.
    """

    def __init__(self, log: Log, size: int):
        self.of_node = np.zeros(size, np.int64) if log.sites is None else log.sites
        self.count = int(self.of_node.max()) + 1
        # Both are indexed by the kind of cell: 1 if it holds a first adopter, and otherwise 0.
        self._levels = np.ones(2)
        self._effects = [RandomEffect.neutral(0), RandomEffect.neutral(0)]
        self.restart(log)

    def restart(self, log: Log) -> None:
        """Set the factors to their prior means for the cascades of this log."""
        self.values = self.prior(log)[0]
        self._posterior_shapes = np.full(self.values.shape, np.inf)

    def cells(self, log: Log) -> np.ndarray:
        """Return the index of each adoption's cell in a flattened matrix."""
        return log.cascade * self.count + self.of_node[log.node]

    def totals(self, by_node: np.ndarray) -> np.ndarray:
        """Sum a value by node over each site."""
        return np.bincount(self.of_node, by_node, self.count)

    def by_cell(self, log: Log, by_adoption: np.ndarray) -> np.ndarray:
        """Sum a value by adoption over each cell."""
        sums = np.bincount(self.cells(log), by_adoption, log.cascades * self.count)
        return sums.reshape(log.cascades, self.count)

    def prior(self, log: Log) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and the shape of each cell's factor, given only the first adopters."""
        kinds = self._kinds(log)
        return self._levels[kinds], np.array([each.prior_shape for each in self._effects])[kinds]

    def pooled_prior(self, log: Log) -> tuple[float, float]:
        """Return the mean and shape of a gamma with the moments of a random person's factor."""
        means, shapes = self.prior(log)
        people = np.bincount(self.of_node) / len(self.of_node)
        mean = float((means @ people).mean()) if self.count > 1 else 1.0
        variance = ((means**2 / shapes + (means - mean) ** 2) @ people).mean()
        return mean, float(mean**2 / variance)

    def update(
        self, log: Log, events: np.ndarray, expected: np.ndarray, variance: np.ndarray | None
    ) -> None:
        """Run the M-step, given the events by adoption and those `expected` by cell at a factor 1.

        If the events' `variance` is given, the amounts of shrinkage are estimated again too.
        """
        kinds = self._kinds(log)
        seen = self.by_cell(log, events)
        variances = None if variance is None else self.by_cell(log, variance)
        for kind, effect in enumerate(self._effects):
            cells = kinds == kind
            level = (seen[cells].sum() + _LEVEL_PRIOR) / (expected[cells].sum() + _LEVEL_PRIOR)
            own_variance = None if variances is None else variances[cells]
            effect.update(seen[cells], level * expected[cells], own_variance, _PRIOR_SHAPES)
            self._levels[kind] = level
            self.values[cells] = level * effect.values
            self._posterior_shapes[cells] = effect.posterior_shape

    def leave_one_out(self, log: Log, events: np.ndarray) -> np.ndarray:
        """Return the factor of each adoption's cell, with that adoption's own events left out."""
        effect = RandomEffect(self.values.ravel(), self._posterior_shapes.ravel())
        cells = self.cells(log)
        return effect.values[cells] * effect.leave_one_out(cells, events)

    def _kinds(self, log: Log) -> np.ndarray:
        """Return 1 for each cell that holds a first adopter, and 0 for each other."""
        return (self.by_cell(log, log.age == 0) > 0).astype(np.int8)
