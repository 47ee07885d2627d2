"""The division of the risk among bounds, budgets, scenarios and checks."""

import pytest

import bim_gt as bim
from bim_gt.coverage.proof.risk import Risk, RiskAllocation
from bim_gt.coverage.prove import Prover
from bim_gt.coverage.search.checking import StoppingTarget
from tests.sessions import session_of
from tests.worlds import Small


def test_risk_is_never_overdrawn():
    risk = Risk(0.1)
    parts = [risk.take(0.25), *risk.split(3)]
    assert [part.spend() for part in parts] == pytest.approx([0.025] * 4)
    for misuse in (risk.spend, parts[0].spend, lambda: Risk(1).take(1.01), lambda: Risk(1).take(0)):
        with pytest.raises(ValueError, match="more risk"):
            misuse()
    risks = RiskAllocation.of(Risk(0.12), 3)
    assert [*risks.for_upper_bounds, risks.checks.spend()] == pytest.approx(
        [0.02, 0.02, 0.02, 0.06]
    )


@pytest.fixture
def spent(monkeypatch):
    """Every risk that is spent on a bound."""
    amounts, spend = [], Risk.spend
    monkeypatch.setattr(Risk, "spend", lambda risk: amounts.append(spend(risk)) or amounts[-1])
    monkeypatch.setattr("bim_gt.coverage.search.checking.Checker.rough_estimate", lambda *_: 0.0)
    return amounts


def test_scenarios_and_budgets_share_one_risk(spent):
    network, asked = Small.random(1, 6, 7).network(), {"confidence": 0.9, "gap": 0.3, "runs": 1}
    bim.robust_plan([network] * 3, 2, **asked)
    assert 0.05 < sum(spent) <= 0.1 + 1e-12
    spent.clear()
    bim.budget_curve(network, [1, 2, 3], **asked)
    assert 0.05 < sum(spent) <= 0.1 + 1e-12


def checking():
    session = session_of(Small.random(1, 6, 7).network(), {"rng": 0, "gap": 0.3})
    checker = Prover(session.task(), [session.hiring.constraints(2)]).checker
    return lambda seeds, risk, stopping_target: (
        checker.check(seeds, risk, stopping_target, session.clock()).lower
    )


def test_checks_of_changing_plans_share_one_risk_and_no_draws(spent):
    check, risk = checking(), Risk(0.1)
    found = {check(seeds, risk, StoppingTarget(0, 0)) for seeds in ([0, 1], [0, 2]) * 3}
    assert 0.09 < sum(spent) < 0.1 and len(spent) == 6 and len(found) > 2


def test_a_check_is_taken_up_again_only_for_the_same_plan_and_risk(spent):
    check, risk = checking(), Risk(0.1)
    first = check([0, 1], risk, StoppingTarget(0, 0))
    assert check([1, 0], risk, StoppingTarget(0, 0)) == first
    tighter = check([0, 1], risk, StoppingTarget(first * 1.05, 0))
    assert first < tighter and len(spent) == 1
    check([0, 1], Risk(0.001), StoppingTarget(0, 0))
    assert len(spent) == 2 and spent[1] < 0.001
