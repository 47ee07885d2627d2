"""Every kind of certificate, on small random networks whose plans are all tried in all worlds."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import settings

import bim_gt as bim
from bim_gt.coverage.proof import lower, paired
from tests.worlds import Small

CONFIDENCE = 0.9
KINDS = ["plain", "rival", "contain", "limited", "fair", "floors", "robust"]
RULES = ["laic", "retry", "linear-threshold", "laic", "threshold"]
GROUPS = np.array([0, 1, 0, 1, 2, 2])
ROUNDING = 1e-9
MANY, FEW = 3 * settings.default.max_examples, 2 * settings.default.max_examples


class Question:
    """A random one of a kind. The later kinds are mixed at random with the earlier."""

    def __init__(self, kind, seed):
        self.kind, self.rng, rule = kind, np.random.default_rng(seed), RULES[seed % 5]
        self.small, mixed = Small.random(seed, size=6, arcs=7).under(rule), kind in KINDS[4:]
        self.race, self.limits = (
            {},
            {"include": [0][: self.often()], "exclude": [1][: self.often()]},
        )
        if kind in ("rival", "contain") or (mixed and self.often()):
            goal = "contain" if kind == "contain" else "reach"
            self.race = {"rival": [5], "head_start": int(self.often()), "goal": goal}
        if kind == "limited" or (mixed and self.often()):
            self.limits |= {"candidates": [1, 2, 3, 4], "max_seeds": 1 + int(self.often())}
        self.budget = self.small.cost[0] * len(self.limits["include"]) + self.rng.choice(
            [0.3, 1, 2.5]
        )
        self.floor = self.rng.choice([0.1, 0.3, 0.6]) * (kind == "floors")
        self.settings = {
            "rule": rule, "deadline": [1, 3, None][seed % 3], "confidence": CONFIDENCE,
            "gap": 0.15, "rng": seed, "workers": 1, "runs": 1, **self.race, **self.limits,
        }  # fmt: skip
        self.settings |= {"fair": {"goal": "fair"}, "floors": {"at_least": self.floor}}.get(
            kind, {}
        )

    def often(self):
        return self.rng.integers(3) // 2

    def values(self, small):
        """What each allowed plan achieves, of those that meet the floors."""
        reached, payoff, limits = (
            small.exact(self.settings["rule"], **self.race),
            np.array(small.payoff),
            self.limits,
        )
        barred = limits["exclude"] + self.race.get("rival", [])
        if "candidates" in limits:
            barred += list({0, 5} - set(limits["include"]))
        whole, values = np.bincount(GROUPS, payoff), {}
        for plan in small.plans(self.budget, limits["include"], barred, limits.get("max_seeds")):
            won = np.bincount(GROUPS, reached(plan, self.settings["deadline"]) * payoff)
            least = min(won[whole > 0] / whole[whole > 0], default=None)
            if least is None or least >= self.floor - ROUNDING:
                values[plan] = (least or 0) if self.kind == "fair" else won.sum()
        return values

    def is_answered_falsely(self):
        network, values = self.small.network(group=GROUPS), self.values(self.small)
        if self.kind == "robust":
            other = Small.random(self.rng.integers(999), 6, 7).under(self.settings["rule"])
            other = replace(other, cost=self.small.cost)
            plans = bim.robust_plan([network, other.network()], self.budget, **self.settings).plans
            return is_false(plans["1"], values) or is_false(plans["2"], self.values(other))
        plan = bim.select(network, self.budget, **self.settings)
        if not plan.certificate:
            return plan.floors == "impossible" and bool(values)
        return is_false(plan, values)

    def is_certified_falsely(self):
        values = self.values(self.small)
        seeds = list(values)[self.rng.integers(len(values))]
        network = self.small.network(group=GROUPS)
        return is_false(bim.evaluate(network, seeds, self.budget, **self.settings), values)


def is_false(plan, values):
    achieved = values.get(tuple(sorted(plan.seeds)), -1)
    return (
        plan.certificate.lower_bound > achieved + ROUNDING
        or plan.certificate.upper_bound < max(values.values()) - ROUNDING
    )


@pytest.mark.parametrize("kind", KINDS)
def test_certificates_fail_no_more_often_than_their_confidence_allows(kind):
    false = [seed for seed in range(MANY) if Question(kind, seed).is_answered_falsely()]
    assert len(false) <= MANY * (1 - CONFIDENCE) / 4  # the bounds are cautious, so far fewer do


@pytest.mark.parametrize("kind", KINDS[:5])
def test_so_do_those_for_the_users_own_seeds(kind):
    false = [seed for seed in range(FEW) if Question(kind, seed).is_certified_falsely()]
    assert len(false) <= FEW * (1 - CONFIDENCE) / 4


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("side", ["upper", "lower"])
def test_that_check_catches_a_bound_made_too_tight(monkeypatch, kind, side):
    if side == "upper":
        monkeypatch.setattr(
            "bim_gt.coverage.proof.sample.upper_confidence_line", lambda *_: (0.7, 0.0)
        )
        monkeypatch.setattr(paired, "chance_at_most", lambda share, *_: 0.7 * share)
    else:
        monkeypatch.setattr(lower, "mean_at_least", lambda count, mean, *_: 1.05 * mean)
        monkeypatch.setattr(lower, "chance_at_least", lambda share, *_: 1.05 * share)
        monkeypatch.setattr(paired, "chance_at_least", lambda share, *_: 1.05 * share)
    assert sum(Question(kind, seed).is_answered_falsely() for seed in range(60)) > 60 * 0.025
