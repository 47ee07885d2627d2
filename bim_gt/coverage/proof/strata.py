"""Stratified sampling of the roots of RR sets (certificate.md, step 1).

Nodes that are in the same groups form a stratum, which is split further where a few large payoffs
would draw nearly all the roots. Each stratum has its own sample.
"""

from dataclasses import dataclass

import numpy as np

from ...engines.base import Engine, Roots, Runs, Terms
from ...rules.arrivals import Arrivals
from ..question.constraints import Constraints
from ..question.objective import Goal, Rows

_HEAVY = 64  # a payoff this many times the median is heavy
_CROWDING = 0.9  # heavy nodes get their own stratum if they would draw this share of the roots
_SPLITS = 3  # the most times in a row that a stratum is split; each stratum costs risk
# Unreachable nodes are looked for only if this share of some part's payoff might be unreachable.
_LEAST_IN_DOUBT = 0.25


@dataclass(frozen=True)
class Stratum:
    """A set of roots, with their total payoff (`mass`) and the part of the goal they are in."""

    roots: Roots
    mass: float
    part: int


@dataclass(frozen=True)
class Stratification:
    """The strata of a question. Payoff that every plan wins, or that none can, is in no stratum."""

    strata: list[Stratum]
    sure: np.ndarray  # by part: the payoff that every plan wins

    @classmethod
    def of(cls, engine: Engine, goal: Goal, all_constraints: list[Constraints]) -> "Stratification":
        """Stratify for plans under any of these constraints, which have hired the same nodes."""
        hired = np.array(all_constraints[0].hired, np.int64)
        part = goal.part
        parts = goal.parts
        seeds = np.concatenate([hired, max((m.affordable() for m in all_constraints), key=len)])
        payoff = engine.payoff.copy()
        sure = np.zeros(parts)
        won = engine.terms.winning_themselves(hired)
        sure += np.bincount(part[won], payoff[won], parts)
        payoff[won] = 0
        payoff[engine.terms.rivals] = 0
        in_doubt = payoff.copy()
        in_doubt[engine.terms.winning_themselves(seeds)] = 0
        if (np.bincount(part, in_doubt) > _LEAST_IN_DOUBT * np.bincount(part, payoff)).any():
            payoff[~_within_reach(engine, seeds)] = 0
        strata = [
            Stratum(Roots.among(nodes, payoff), float(payoff[nodes].sum()), index)
            for index in range(parts)
            for nodes in bands(np.flatnonzero((part == index) & (payoff > 0)), payoff)
        ]
        return cls(strata, sure)

    def payoff_by_part(self) -> Rows:
        """Return the payoff won in each part, as rows on the share covered of each stratum."""
        owners = [stratum.part for stratum in self.strata]
        masses = [stratum.mass for stratum in self.strata]
        return Rows((np.arange(len(self.sure))[:, None] == owners) * np.array(masses), self.sure)


def bands(nodes: np.ndarray, payoff: np.ndarray, splits: int = _SPLITS) -> list[np.ndarray]:
    """Split the nodes by size of payoff, where a few would otherwise draw nearly all the roots."""
    values = payoff[nodes]
    if not len(nodes):
        return []
    if not splits or values.max() <= _HEAVY * values.min():
        return [nodes]
    median = np.quantile(values, 0.5, method="lower")
    heavy = values > _HEAVY * median
    if not heavy.any():  # the median may itself be heavy, with a minority far below it
        heavy = values * _HEAVY > median
        if heavy.mean() >= _CROWDING:
            return [nodes]
    if values[heavy].sum() < _CROWDING * values.sum():
        return [nodes]
    return [*bands(nodes[heavy], payoff, splits - 1), *bands(nodes[~heavy], payoff, splits - 1)]


def _within_reach(engine: Engine, seeds: np.ndarray) -> np.ndarray:
    """Return, for each node, whether these seeds could win it in some world."""
    terms = engine.terms
    if engine.certain:
        return engine.cascades(Runs(0, 0, 1), seeds).reached > 0
    at_best = engine.forward.best_case()
    ours = reached_once(engine, at_best, seeds, Terms(terms.deadline))
    if terms.contain:  # the rival has its head start as well
        ours &= reached_once(engine, at_best, terms.rivals, Terms(terms.horizon))
    return ours


def reached_once(engine: Engine, world: Arrivals, seeds: np.ndarray, terms: Terms) -> np.ndarray:
    """Return, for each node, whether the seeds reach it in a network that has only one world."""
    return engine.with_table(world, terms).cascades(Runs(0, 0, 1), seeds).reached > 0
