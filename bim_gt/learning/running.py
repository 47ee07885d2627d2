"""Update a learned network from the adoptions of a campaign that is under way."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from ..common import ragged
from ..network.background_law import BackgroundLaw
from ..network.snapshot import Snapshot
from ..network.uncertainty import Uncertainty
from ..rules.underway import History

# The points at which the posterior of log appeal is evaluated, in prior standard deviations.
_GRID = np.linspace(-5, 5, 401)
_EM_ITERATIONS = 20  # of sharing the adoptions between the arcs and the background


@dataclass(frozen=True)
class Attribution:
    """The expected and the attributed direct recruits of each adopter in a campaign.

    An adoption is shared among the neighbours who could have caused it, in proportion to the
    probability that each one's arc fired in that very step. On a learned network the background
    takes its share too.
    """

    expected: np.ndarray  # by adopter: the direct recruits to be expected so far
    brought: np.ndarray  # by adopter: the adoptions that are attributed to them
    is_explained: np.ndarray  # by adopter: whether any neighbour could have caused their adoption
    background: BackgroundLaw | None = None  # its posterior for this item, if the network has one

    @classmethod
    def of(cls, network: Snapshot, history: History) -> "Attribution":
        """Attribute the adoptions in a campaign's history to the network's arcs."""
        arcs, degrees = ragged.entries(network.offsets, history.nodes)
        count = len(history.nodes)
        sender = np.repeat(np.arange(count), degrees)
        heads = network.heads[arcs]
        when = np.full(network.size, history.now + 1)
        when[history.nodes] = history.times
        lag = when[heads] - history.times[sender]
        elapsed = history.now - history.times[sender]

        def fires_within(steps: np.ndarray) -> np.ndarray:
            """Return the probability that each arc fires within so many steps."""
            return network.probability[arcs] * network.pmfs.cdf(network.delay[arcs], steps)

        just_then = (fires_within(lag) - fires_within(lag - 1)) * (lag <= elapsed)
        totals = np.bincount(heads, just_then, network.size)
        exposure = float(fires_within(np.minimum(lag, elapsed)).sum())
        influenced, background = _share_with_background(network, history, totals, exposure)
        credit = just_then * (influenced / np.where(totals > 0, totals, 1))[heads]
        # An arc is at risk until now, unless its head adopted from another cause first.
        expected = credit * fires_within(elapsed) + (1 - credit) * fires_within(
            np.minimum(lag, elapsed)
        )
        due, brought = (np.bincount(sender, each, count) for each in (expected, credit))
        return cls(due, brought, totals[history.nodes] > 0, background)


def _share_with_background(
    network: Snapshot, history: History, by_arcs: np.ndarray, exposure: float
) -> tuple[np.ndarray, BackgroundLaw | None]:
    """Return the chance that arcs caused each node's adoption, and the background's posterior.

    `by_arcs` is the chance that an arc reached the node in the step of its adoption, and `exposure`
    is the number of firings to be expected so far. The item's appeal and the level of its
    background are estimated together by EM, with a gamma prior standing in for the lognormal one.
    """
    uncertainty = network.uncertainty
    if uncertainty is None or (prior := uncertainty.background) is None:
        return np.ones(network.size), None
    at_risk = np.full(network.size, history.now)
    at_risk[history.nodes] = history.times
    is_later = np.zeros(network.size, bool)
    is_later[history.nodes] = history.times > 0
    rates = (prior.until(at_risk) - prior.until(at_risk - 1)) * is_later
    variance = np.expm1(uncertainty.sigma**2)
    appeal = 1.0
    law = prior
    for _ in range(_EM_ITERATIONS):
        hazards = appeal * by_arcs + law.person * rates
        influenced = appeal * by_arcs / np.where(hazards > 0, hazards, 1)
        law = prior.given((1 - influenced) * is_later, at_risk)
        appeal = (1 + variance * influenced.sum()) / (1 + variance * exposure)
    return influenced, law


def update_from_campaign(network: Snapshot, history: History, attribution: Attribution) -> Snapshot:
    """Return a learned network with its probabilities and uncertainty updated for this item.

    If the first adopters recruit more people than expected, the probabilities rise. The model
    counts each adopter's direct recruits as Poisson, at a rate that is the item's appeal times a
    gamma random effect of their own. One successful seed therefore says little about the item, and
    many say much. A network without uncertainty is returned unchanged.
    """
    uncertainty = network.uncertainty
    if uncertainty is None:
        return network
    if not (sigma := uncertainty.sigma):
        return replace(network, uncertainty=replace(uncertainty, background=attribution.background))
    logs = sigma * _GRID - sigma**2 / 2
    shape = uncertainty.sender_shape[history.nodes]
    # Integrating out each adopter's effect leaves a negative binomial likelihood for appeal.
    fits = [
        attribution.brought.sum() * log
        - (attribution.brought + shape) @ np.log1p(np.exp(log) * attribution.expected / shape)
        for log in logs
    ]
    posterior = softmax(np.array(fits) - _GRID**2 / 2)
    appeal = float(posterior @ np.exp(logs))
    posterior_sigma = float(np.sqrt(posterior @ (logs - posterior @ logs) ** 2))
    factors = np.full(network.size, appeal)
    evidence = uncertainty.sender_shape.copy()
    factors[history.nodes] *= (shape + attribution.brought) / (
        shape + appeal * attribution.expected
    )
    evidence[history.nodes] += attribution.brought
    return replace(
        network,
        probability=network.scaled_probabilities(factors),
        uncertainty=Uncertainty(posterior_sigma, 0.0, evidence, attribution.background),
    )
