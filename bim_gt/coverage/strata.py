"""The classes of a reverse sample: which roots each draws, and how much payoff it stands for."""

from dataclasses import dataclass

import numpy as np

from ..engines.base import Engine, Roots, Runs, Terms
from .market import Market

_HEAVY = 64  # times the median payoff, from which a node may get a class apart,
_CROWDING = 0.9  # if such nodes would otherwise draw this share of the roots
_SPLITS = 3  # in a row
_WORTH_A_LOOK = 0.25  # the share of a part's payoff that must be in doubt to look who is reachable


@dataclass(frozen=True)
class Stratum:
    roots: Roots
    mass: float
    part: int


@dataclass(frozen=True)
class Strata:
    """A part is a group of people, or everyone. Payoff that no choice changes has no class."""

    classes: list[Stratum]
    sure: np.ndarray  # by part: the payoff that every plan wins

    @classmethod
    def of(cls, engine: Engine, part: np.ndarray, markets: list[Market]) -> "Strata":
        """For plans within any of the markets, which have hired the same nodes."""
        hired, parts = np.array(markets[0].hired, np.int64), int(part.max()) + 1
        seeds = np.concatenate([hired, max((m.affordable() for m in markets), key=len)])
        payoff, sure = engine.payoff.copy(), np.zeros(parts)
        if engine.terms.seeds_count:
            sure += np.bincount(part[hired], payoff[hired], parts)
            payoff[hired] = 0
        payoff[engine.terms.rivals] = 0
        in_doubt = payoff.copy()
        in_doubt[seeds if engine.terms.seeds_count else []] = 0
        if (np.bincount(part, in_doubt) > _WORTH_A_LOOK * np.bincount(part, payoff)).any():
            payoff[~_within_reach(engine, seeds)] = 0
        classes = [
            Stratum(Roots.among(nodes, payoff), float(payoff[nodes].sum()), index)
            for index in range(parts)
            for nodes in bands(np.flatnonzero((part == index) & (payoff > 0)), payoff)
        ]
        return cls(classes, sure)


def bands(nodes: np.ndarray, payoff: np.ndarray, splits: int = _SPLITS) -> list[np.ndarray]:
    """The nodes, split by size of payoff where a few would crowd out the rest."""
    values = payoff[nodes]
    if not len(nodes):
        return []
    if not splits or values.max() <= _HEAVY * values.min():
        return [nodes]
    heavy = values > _HEAVY * np.quantile(values, 0.5, method="lower")
    if not heavy.any():  # the light may be the fewer
        heavy = values * _HEAVY > np.quantile(values, 0.5, method="lower")
        is_worth_it = (~heavy).mean() > 1 - _CROWDING
    else:
        is_worth_it = True
    if not is_worth_it or values[heavy].sum() < _CROWDING * values.sum():
        return [nodes]
    return [*bands(nodes[heavy], payoff, splits - 1), *bands(nodes[~heavy], payoff, splits - 1)]


def _within_reach(engine: Engine, seeds: np.ndarray) -> np.ndarray:
    """By node: whether these seeds could win it in any world."""
    once, terms = Runs(0, 0, 1), engine.terms
    if engine.forward.certain:
        return engine.cascades(once, seeds).reached > 0
    at_best = engine.forward.at_best()

    def reached(starts: np.ndarray, deadline: int) -> np.ndarray:
        unopposed = type(engine)(at_best, engine.payoff, Terms(deadline))
        return unopposed.cascades(once, starts).reached > 0

    ours = reached(seeds, terms.deadline)
    return ours & reached(terms.rivals, terms.horizon) if terms.contain else ours
