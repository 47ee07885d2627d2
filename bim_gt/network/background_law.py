"""The distribution of the adoptions that no arc causes, as a learned network stores it.

The background hazard of person v at an age of t steps is rate(t) · person[v] · g · h, where g is a
gamma factor of mean 1 for the cascade, and h is one for the cascade and the person's site.
"""

from dataclasses import dataclass, replace

import numpy as np

_SATURATED = 10.0  # a cap on simulated events per person, at which nearly everyone has adopted


@dataclass(frozen=True)
class BackgroundLaw:
    """The parameters from which the background of a new cascade is drawn."""

    ages: np.ndarray  # rising from 0, in steps; the rate is constant between them
    cumulative: np.ndarray  # the cumulative rate at each of `ages`
    person: np.ndarray  # by node: its factor
    cascade_shape: float  # the shape of the cascade's gamma factor
    span: float  # the steps for which the log's median cascade was observed
    site: np.ndarray | None = None  # by node: the number of its site, if the factors differ by site
    site_shape: float | np.ndarray = 1.0  # the shape of a site's gamma factor, for all or by site

    def until(self, ages: np.ndarray | int) -> np.ndarray:
        """Return the cumulative rate by these ages."""
        return np.asarray(np.interp(ages, self.ages, self.cumulative))

    def draw(
        self,
        follow_up: np.ndarray,
        rng: np.random.Generator,
        since: int = 0,
        site_factors: np.ndarray | None = None,
    ) -> tuple[np.ndarray, ...]:
        """Simulate background events, and return the cascade, node and age of each.

        There is one new cascade for each entry of `follow_up`, observed for that many steps after
        the age `since`. The ages returned count from `since`. `site_factors`, by cascade and site,
        is used in place of drawing h.
        """
        site = np.zeros(len(self.person), np.int64) if self.site is None else self.site
        order = np.argsort(site, kind="stable")
        weights = np.bincount(site, self.person)
        before = self.until(since)
        whole = self.until(since + follow_up) - before
        shape = self.cascade_shape
        levels = (rng.gamma(shape, 1 / shape, len(whole)) * whole)[:, None]
        if site_factors is not None:
            levels = levels * site_factors
        elif self.site is not None:
            size = len(whole), len(weights)
            levels = levels * rng.gamma(self.site_shape, 1 / self.site_shape, size)
        counts = rng.poisson(np.minimum(levels, _SATURATED) * weights).ravel()
        cascades, sites = np.divmod(np.repeat(np.arange(len(counts)), counts), len(weights))
        reached = before + rng.random(len(cascades)) * whole[cascades]
        ages = np.ceil(np.interp(reached, self.cumulative, self.ages)) - since
        marks = np.cumsum(weights)[sites] - rng.random(len(sites)) * weights[sites]
        ranks = np.minimum(np.searchsorted(np.cumsum(self.person[order]), marks), len(order) - 1)
        return cascades, order[ranks], np.clip(ages, 1, follow_up[cascades]).astype(np.int64)

    def given(self, events: np.ndarray, at_risk: np.ndarray) -> "BackgroundLaw":
        """Return the posterior for one cascade, of which a part has been observed.

        By node, `events` is the expected number of background adoptions, and `at_risk` is the steps
        that passed before the node adopted or observation ended.
        """
        exposure = self.person * self.until(at_risk)
        if self.site is None:
            shape = self.cascade_shape + float(events.sum())
            mean = shape / (self.cascade_shape + exposure.sum())
            return replace(self, person=self.person * mean, cascade_shape=shape)
        seen, expected = (np.bincount(self.site, each) for each in (events, exposure))
        # A site tells no more about the cascade's factor than its own factor's shape allows.
        weights = self.site_shape / (self.site_shape + expected)
        level = (self.cascade_shape + weights @ seen) / (self.cascade_shape + weights @ expected)
        site_shape = self.site_shape + seen
        means = level * site_shape / (self.site_shape + level * expected)
        return replace(
            self,
            person=self.person * means[self.site],
            cascade_shape=self.cascade_shape + float(seen.sum()),
            site_shape=site_shape,
        )

    def of_nodes(self, nodes: np.ndarray) -> "BackgroundLaw":
        """Return the law for these nodes, in this order.

        An index past the end is a new node. The log says nothing of it, so it has no background.
        """
        rows = np.minimum(nodes, len(self.person))
        site = None if self.site is None else np.append(self.site, 0)[rows]
        return replace(self, person=np.append(self.person, 0)[rows], site=site)

    def in_steps(self, per_step: float) -> "BackgroundLaw":
        """Return the law with time counted in new steps, of which `per_step` make an old one."""
        return replace(self, ages=self.ages * per_step, span=self.span * per_step)

    @property
    def is_valid(self) -> bool:
        """Whether all the parameters are finite and in range, as a stored file's may not be."""
        shapes = np.append(self.cascade_shape, self.site_shape)
        values = np.concatenate([self.ages, self.cumulative, self.person, shapes, [self.span]])
        return bool(
            len(self.ages) == len(self.cumulative) > 1
            and (np.isfinite(values) & (values >= 0)).all()
            and shapes.all()
            and (np.diff(self.ages) > 0).all()
            and (np.diff(self.cumulative) >= 0).all()
        )
