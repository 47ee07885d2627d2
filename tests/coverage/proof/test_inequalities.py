"""The confidence bounds, against exact distributions and their own martingales."""

import numpy as np
import pytest
import scipy.stats

from bim_gt.coverage.proof import inequalities
from bim_gt.engines.base import SHARED_ROOTS

risks = pytest.mark.parametrize("risk", [0.05, 1e-4])


@risks
@pytest.mark.parametrize(("trials", "p"), [(10, 0.5), (3000, 0.002), (3000, 0.3), (3000, 0.99)])
def test_the_bounds_on_a_chance_against_the_exact_binomial(trials, p, risk):
    counts = np.arange(trials + 1)
    chances, shares = scipy.stats.binom.pmf(counts, trials, p), counts / trials
    assert chances @ [inequalities.chance_at_most(q, trials, risk) < p for q in shares] <= risk
    assert chances @ [inequalities.chance_at_least(q, trials, risk) > p for q in shares] <= risk


def test_the_line_for_one_share_is_a_bound_at_every_other():
    slope, intercept = inequalities.upper_confidence_line(0.3, 500, 0.01)
    for share in np.linspace(0, 1, 101):
        assert slope * share + intercept >= inequalities.chance_at_most(share, 500, 0.01) - 1e-12


@risks
@pytest.mark.parametrize(
    ("trials", "p", "jump"), [(5, 0.5, 1), (200, 0.02, 1000), (200, 0.98, 50), (3000, 0.5, 9)]
)
def test_the_lower_bound_against_exact_skewed_outcomes(trials, p, jump, risk):
    counts = np.arange(trials + 1)
    bounds = [
        inequalities.mean_at_least(trials, 1 + jump * q, 1 + ((1 + jump) ** 2 - 1) * q, risk)
        for q in counts / trials
    ]
    assert scipy.stats.binom.pmf(counts, trials, p) @ (np.array(bounds) > 1 + jump * p) <= risk


@pytest.mark.parametrize(
    ("share", "trials", "risk"), [(0, 50, 0.1), (0.02, 9000, 1e-3), (0.6, 300, 0.01)]
)
def test_an_upper_confidence_bound_is_where_a_bet_would_have_won(share, trials, risk):
    """Step 3's martingale at the bound reaches one over that bet's share of the risk."""
    chance, (rates, stakes) = (
        inequalities.chance_at_most(share, trials, risk),
        inequalities.SHARE_BETS,
    )
    wealth = -rates * share * trials - trials * np.log1p(chance * np.expm1(-rates))
    assert (wealth + np.log(stakes * risk)).max() == pytest.approx(0, abs=1e-6)
    assert stakes.sum() <= 1 + 1e-12 and (rates > 0).all()
    assert inequalities.chance_at_least(1 - share, trials, risk) == pytest.approx(1 - chance)
    slope, intercept = inequalities.upper_confidence_line(share, trials, risk)
    nearby = inequalities.chance_at_most(share + 1e-7, trials, risk)
    assert slope == pytest.approx((nearby - chance) / 1e-7, rel=1e-3)
    assert inequalities.upper_confidence_line(1, trials, risk) == (0, 1) and intercept >= 0


@pytest.mark.parametrize("size", [40, 300, 20_000])
def test_a_lower_bound_on_a_mean_is_where_a_bet_would_have_won(size):
    values, (rates, stakes) = np.random.default_rng(0).gamma(9, 1, size), inequalities.MEAN_BETS
    least = inequalities.mean_at_least(size, values.mean(), (values**2).mean(), 0.01)
    gains, psi = values / least - 1, -np.log1p(-rates) - rates
    assert (
        rates * gains.sum() - psi * (gains**2).sum() + np.log(stakes * 0.01)
    ).max() == pytest.approx(0, abs=1e-6)
    assert least < values.mean() and stakes.sum() <= 1 + 1e-12 and ((rates > 0) & (rates < 1)).all()
    assert (
        inequalities.mean_at_least(size, 0, 0, 0.01)
        == inequalities.mean_at_least(1, 1, 9, 0.01)
        == 0
    )


@pytest.mark.parametrize("reached", [0.001, 0.05, 0.6, 1])
def test_the_factor_of_a_world_has_mean_one_at_most(reached):
    """One world in ten covers this share of the roots, and the others cover none."""
    counts = np.arange(SHARED_ROOTS + 1)
    chances = 0.1 * scipy.stats.binom.pmf(counts, SHARED_ROOTS, reached) + 0.9 * (counts == 0)
    surplus = [inequalities.sharing_surplus(np.bincount([count]), SHARED_ROOTS) for count in counts]
    for rate in inequalities.bets_for(SHARED_ROOTS)[0]:
        if_independent = (1 + np.expm1(-rate) * 0.1 * reached) ** SHARED_ROOTS
        assert chances @ np.exp(-rate * (counts + surplus)) <= if_independent * (1 + 1e-12)


@pytest.mark.parametrize("rate", [0.01, 0.3, 1])
def test_the_discount_makes_the_paired_factor_one_plus_a(rate):
    assert np.exp(rate * inequalities.discount(rate)) == pytest.approx(2 - np.exp(-rate))
