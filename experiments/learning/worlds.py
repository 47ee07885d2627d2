"""Simulate logs with the complications of real ones. This shares no code with the fit."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .hidden import DAYS, Hidden

_SPAN = 1000  # steps over which cascades start
_TAIL_MEDIAN = 20  # of long-tailed delays, in steps
_TAIL_SIGMA = 1.3  # the standard deviation of their logarithm
_TAIL_DAYS = 2000  # the steps for which a cascade with such delays is observed
_ALIKE = 0.08  # the chance that a first adopter's friend, or a friend's, likes the item too


@dataclass(frozen=True)
class World:
    """A ground-truth model, and the ways in which its log departs from the plain case.

    `hidden` holds the probabilities at the end of the log, for an item of mean appeal.
    """

    hidden: Hidden
    appeal: float = 0.0  # the standard deviation of log appeal
    fading: float = 1.0  # how many times as high the probabilities were at the start
    seen: float = 1.0  # the share of adoptions that are recorded
    min_size: int = 1  # smaller cascades are left out of the log
    long_tail: bool = False  # whether delays are lognormal
    alike: bool = False  # friends adopt the same items, and nobody influences anybody
    before: Hidden | None = None  # the probabilities in the first 60% of the log

    @property
    def deadline(self) -> int:
        """The steps for which a campaign runs."""
        return _TAIL_DAYS // 2 if self.long_tail else 20

    @cached_property
    def _start(self) -> np.ndarray:
        return np.searchsorted(self.hidden.tails, np.arange(self.hidden.size + 1))

    def log(self, cascades: int, seed: int) -> pd.DataFrame:
        """Simulate a log of this many recorded cascades, which start at random times."""
        rng = np.random.default_rng(seed)
        rows = []
        item = 0
        span = _SPAN * (20 if self.long_tail else 1)
        while item < cascades:
            began = int(rng.integers(span))
            events = [e for e in self._one(began / span, rng) if rng.random() < self.seen]
            events = [(node, began + age) for node, age in events if began + age <= span]
            if len(events) >= self.min_size:
                rows += [(item, *event) for event in events]
                item += 1
        return pd.DataFrame(rows, columns=["item", "user", "time"])

    def campaigns(self, seeds: Sequence[int], runs: int, seed: int) -> np.ndarray:
        """Return the spread of the seeds in each of `runs` campaigns, each with a new item."""
        rng = np.random.default_rng(seed)
        starts = [(0, node) for node in seeds]
        return np.array(
            [
                len(list(self.spread(starts, self.chances(1, rng), self.deadline, rng)))
                for _ in range(runs)
            ]
        )

    def chances(self, when: float, rng: np.random.Generator) -> np.ndarray:
        """Draw the arcs' probabilities for an item launched at this share of the log's span."""
        hidden = self.before if self.before and when < 0.6 else self.hidden
        appeal = rng.lognormal(-(self.appeal**2) / 2, self.appeal)
        if self.alike:
            return np.zeros_like(hidden.chances)
        return hidden.chances * appeal * self.fading ** (1 - when)

    def _one(self, when: float, rng: np.random.Generator) -> Iterator[tuple[int, int]]:
        """Simulate one cascade with its background, as pairs of a node and its age at adoption."""
        hidden = self.hidden
        days = _TAIL_DAYS if self.long_tail else DAYS
        first = int(rng.integers(hidden.size))
        others = rng.choice(
            hidden.size, rng.poisson(hidden.background * rng.gamma(1)), p=hidden.activity
        )
        if self.alike:
            friends = self._friends(first)
            circle = np.concatenate([friends, *map(self._friends, rng.permutation(friends)[:2])])
            others = np.append(others, circle[rng.random(len(circle)) < _ALIKE])
        starts = [(0, first), *zip(rng.integers(1, days + 1, len(others)), others, strict=True)]
        return self.spread(starts, self.chances(when, rng), days, rng)

    def _friends(self, node: int) -> np.ndarray:
        return self.hidden.heads[self._start[node] : self._start[node + 1]]

    def spread(
        self,
        starts: list[tuple[int, int]],
        chances: np.ndarray,
        days: int,
        rng: np.random.Generator,
    ) -> Iterator[tuple[int, int]]:
        """Yield each node that adopts within `days`, and when. `starts` holds (age, node) pairs."""
        queue = sorted(starts)
        adopted = set()
        while queue and queue[0][0] <= days:
            age, node = heapq.heappop(queue)
            if node in adopted:
                continue
            adopted.add(node)
            yield node, age
            own = chances[self._start[node] : self._start[node + 1]]
            for head in self._friends(node)[rng.random(len(own)) < own]:
                heapq.heappush(queue, (age + self._delay(node, rng), head))

    def _delay(self, node: int, rng: np.random.Generator) -> int:
        if self.long_tail:
            return int(np.ceil(_TAIL_MEDIAN * rng.lognormal(0, _TAIL_SIGMA)))
        return 1 + int(self.hidden.pmfs[node].cumsum()[:-1].searchsorted(rng.random()))


def worlds(hidden: Hidden, other: Hidden) -> dict[str, World]:
    """Return the worlds of the experiment by name. `other` is the model before a change."""
    plain = World(hidden)
    return {
        "as the fit assumes": plain,
        "appeal, σ = 0.5": replace(plain, appeal=0.5),
        "appeal, σ = 1": replace(plain, appeal=1),
        "influence fades to half": replace(plain, fading=2),
        "40% unrecorded": replace(plain, seen=0.6),
        "only cascades of 5 or more": replace(plain, min_size=5),
        "long-tailed delays": replace(plain, long_tail=True),
        "friends are alike": replace(plain, alike=True),
        "the influential change": replace(plain, before=other),
    }
