"""Confidence bounds that hold at all sample sizes at once (certificate.md, steps 3 and 4).

Each comes from Ville's inequality, applied to a martingale that bets against a candidate value at a
rate λ. The best rate is not known in advance, so a fixed list of rates is tried, and each gets a
share of the risk, called its stake. A sample may stop growing for any reason.
"""

import math

import numpy as np

Bets = tuple[np.ndarray, np.ndarray]  # rates, and their stakes


def _bets(rates: np.ndarray, usual: float, width: float) -> Bets:
    """Return the rates, and stakes for them that add up to 1.

    Most of the stake goes to rates within `width` doublings of `usual`, which is usually best.
    """
    stakes = 1 / (1 + (np.log2(rates / usual) / width) ** 2) ** 1.5
    return rates, stakes / stakes.sum()


# The best rate is about the relative error that is aimed at. For a mean, it is that error divided
# by the relative variance.
SHARE_BETS = _bets(0.02 * 2.0 ** np.arange(-6, 9), usual=0.02, width=0.8)
MEAN_BETS = _bets(np.append(0.9, 0.6 / 2.5 ** np.arange(11)), usual=0.3, width=2.5)


def bets_for(per_world: int) -> Bets:
    """Return the bets on a share where this many trials, with independent roots, share a world.

    A world with k successes has the factor 1 - a·k in the martingale, where a = 1 - exp(-rate).
    That must be positive, so larger rates are left out.
    """
    rates, stakes = SHARE_BETS
    if per_world == 1:
        return SHARE_BETS
    allowed = -np.expm1(-rates) * per_world < 1
    return rates[allowed], stakes[allowed] / stakes[allowed].sum()


def sharing_surplus(worlds_with: np.ndarray, per_world: int) -> float:
    """Return the successes to add to trials that share worlds, to bound them as if independent.

    `worlds_with[k]` worlds have at most k successes. The factor 1 - a·k is that of
    -ln(1 - a·k) / rate independent successes. The excess of that over k rises with k and with the
    rate, so its value at the largest of `bets_for(per_world)` serves for all.
    """
    rate = bets_for(per_world)[0].max()
    successes = np.arange(2, len(worlds_with))
    return float(worlds_with[2:] @ (-np.log1p(np.expm1(-rate) * successes) / rate - successes))


def upper_confidence_line(
    share: float, trials: int, risk: float, bets: Bets = SHARE_BETS
) -> tuple[float, float]:
    """Return the slope and intercept of a line that bounds a probability from above.

    At any observed share of successes in `trials`, the line gives an upper confidence bound that
    fails with probability at most `risk`. It is the tangent, at `share`, to the concave bound of
    step 3, so it is tightest there.

    The same line bounds the difference between two plans' probabilities, under a single rate. The
    share is then that of the trials won by the first plan alone, less `discount(rate)` times that
    of the trials won by the second alone.
    """
    rate, stake = bets
    exponent = rate * share - np.log(stake * risk) / trials
    bounds = np.expm1(-exponent) / np.expm1(-rate)
    best = bounds.argmin()
    if bounds[best] >= 1:
        return 0.0, 1.0
    slope = rate[best] * math.exp(-exponent[best]) / -math.expm1(-rate[best])
    return float(slope), float(bounds[best] - slope * share)


def discount(rate: float) -> float:
    """Return the weight of a trial that only the second of two plans wins; the first's is 1.

    With a = 1 - exp(-rate), the martingale's factors for the two are 1 + a and 1 - a.
    """
    return math.log1p(-math.expm1(-rate)) / rate


def chance_at_most(share: float, trials: int, risk: float, bets: Bets = SHARE_BETS) -> float:
    """Return an upper confidence bound on a probability, from the share of successes seen."""
    slope, intercept = upper_confidence_line(share, trials, risk, bets)
    return slope * share + intercept


def chance_at_least(share: float, trials: int, risk: float) -> float:
    """Return a lower confidence bound on a probability, from the share of successes seen."""
    return 1 - chance_at_most(1 - share, trials, risk)


def mean_at_least(count: int, mean: float, mean_square: float, risk: float) -> float:
    """Return an empirical Bernstein lower bound on the mean of independent draws of 0 or more."""
    if mean == 0:
        return 0.0
    rate, stake = MEAN_BETS
    psi = -np.log1p(-rate) - rate
    # By step 4, a rate rules out the mean m where a·z² - b·z + c <= 0, with z = mean / m.
    a = psi * mean_square / mean / mean
    b = rate + 2 * psi
    c = rate + psi - np.log(stake * risk) / count
    real = b * b >= 4 * a * c
    roots = (b + np.sqrt(np.maximum(b * b - 4 * a * c, 0))) / (2 * c)
    return float(mean * roots[real].max(initial=0))
