import numpy as np
import pytest
import scipy.stats

from bim_gt.coverage.proof import inequalities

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
