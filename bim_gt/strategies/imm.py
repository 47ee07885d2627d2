"""IMM (Tang, Shi and Xiao, 2015), whose last sample is drawn afresh, as Chen (2018) asks."""

import math
from dataclasses import dataclass

import numpy as np

from ..common.clock import SAMPLING
from ..common.errors import InputError, real
from ..common.notes import Note
from ..coverage.proof.listing import Listing
from ..coverage.proof.sample import Sample
from ..coverage.question.market import Offer
from ..engines.base import NO_NODES, Roots
from .base import Brief, Choice, Problem, Strategy, brief_of

_GREEDY = 1 - 1 / math.e
_LEAST_PRICE = 1e-100  # of a free node


@dataclass
class Imm(Strategy):
    """Greedy on as many reverse sets as give `1 - 1/e - epsilon`, but for a chance of n^-ell.

    That holds where costs are equal. Its k is the most seeds that the budget could buy.
    """

    name = "imm"
    epsilon: float = 0.1
    ell: float = 1.0
    per_cost: bool = False

    def choose(self, problem: Problem) -> Choice:
        if not real("epsilon", self.epsilon, below=1) or not real("ell", self.ell):
            raise InputError("epsilon and ell must be above 0")
        brief, size = brief_of(problem), max(problem.size, 2)
        offer = Offer.of(brief.market)
        if not problem.payoff.any() or not len(offer.affordable):
            return Choice(problem.fill(problem.candidates))
        wider, lower, sample = math.sqrt(2) * self.epsilon, 1.0, _sample(brief, "imm trial")
        trial, final = self.lambdas(size, offer.means.seats)
        for halvings in range(1, int(math.log2(size))):
            guess = size / 2**halvings
            share = self._greedy(brief, offer, sample, trial / guess)[1]
            if size * share >= (1 + wider) * guess:
                lower = size * share / (1 + wider)
                break
        sample = _sample(brief, "imm")
        seeds = self._greedy(brief, offer, sample, final / lower)[0]
        note = f"IMM drew {sample.size:,} reverse sets"
        if sample.size < final / lower:
            note += (
                f" of the {math.ceil(final / lower):,} that it wanted, for lack of time or memory"
            )
        return Choice(
            problem.fill([*seeds, *problem.candidates]), notes=[Note("imm-sample", f"{note}.")]
        )

    def lambdas(self, size: int, seeds: int) -> tuple[float, float]:
        """The paper's λ' and λ*, its equations 9 and 6."""
        wider, doubt = math.sqrt(2) * self.epsilon, self.ell * math.log(size) + math.log(2)
        plans = math.lgamma(size + 1) - math.lgamma(seeds + 1) - math.lgamma(size - seeds + 1)
        trial = (2 + 2 * wider / 3) * (plans + doubt + math.log(math.log2(size))) * size / wider**2
        alpha = math.sqrt(doubt + math.log(2))
        beta = math.sqrt(_GREEDY * (plans + doubt + math.log(2)))
        return trial, 2 * size * (_GREEDY * alpha + beta) ** 2 / self.epsilon**2

    def _greedy(
        self, brief: Brief, offer: Offer, sample: Sample, sets: float
    ) -> tuple[list[int], float]:
        """The seeds, and the share of the sample that they cover."""

        def is_spent() -> bool:
            return sample.bytes > brief.task.precision.memory_limit or brief.is_late(SAMPLING)

        sample.grow(math.ceil(sets), sample.listed, (), is_spent)
        listing, nothing = Listing([sample], offer, offer.affordable, [0]), np.empty(0)
        price = (
            np.maximum(listing.cost, _LEAST_PRICE) if self.per_cost else np.ones(len(listing.cost))
        )
        places, covered, _ = listing.instance.cover(
            offer.market.left,
            offer.market.seats,
            price,
            np.ones(1),
            nothing,
            nothing,
            NO_NODES,
            0,
            np.inf,
        )
        share = float(listing.settled[0] + covered[0] / sample.size)
        return offer.free + offer.affordable[places].tolist(), share


def _sample(brief: Brief, purpose: str) -> Sample:
    payoff = brief.network.payoff
    roots = Roots.among(np.flatnonzero(payoff), payoff)
    return Sample(brief.task.simulator, brief.task.streams.key(purpose), roots)
