"""The part that makes a proof true, against exact values. `./run mutants` leans on these."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.coverage.proof import inequalities, lower, upper
from bim_gt.coverage.proof.coverage_problem import CoverageProblem
from bim_gt.coverage.proof.risk import Risk, RiskAllocation
from bim_gt.coverage.proof.sample import GiantCore, Sample
from bim_gt.coverage.proof.strata import Stratification
from bim_gt.coverage.prove import Prover
from bim_gt.coverage.question.constraints import ReducedConstraints
from bim_gt.coverage.question.objective import Objective
from bim_gt.coverage.search.checking import StoppingTarget
from bim_gt.engines.base import RRFilter, Runs
from tests.coverage.test_against_brute_force import GROUPS
from tests.sessions import session_of
from tests.worlds import Small, sets_of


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


RACES = [
    {},
    {"rival": [5]},
    {"rival": [5], "head_start": 1},
    {"rival": [5], "head_start": 2, "goal": "contain"},
]


def opened(small, race, **settings):
    keywords = {"rng": 0, "workers": 1, "deadline": 2, **race, **settings}
    return session_of(small.network(group=GROUPS), keywords)


@pytest.mark.parametrize("race", RACES, ids=str)
def test_what_is_set_aside_is_sure_or_out_of_reach(race):
    for seed in range(40):
        small = Small.random(seed, 6, 7)
        small = (
            small if seed % 4 else replace(small, arcs=[(u, v, 1, [1]) for u, v, *_ in small.arcs])
        )
        small.payoff[seed % 6] = [1, 1000][seed % 3 == 0]
        session, payoff = (
            opened(small, race, include=[0], candidates=[1], at_least=0.1),
            np.array(small.payoff),
        )
        engine, goal, reached = session.simulator.engine, session.goal, small.exact(**race)
        stratification = Stratification.of(
            engine, goal, [session.hiring.constraints(b) for b in (small.cost[0], 99)]
        )
        for seeds in ([0], [0, 1]):
            chances, roots = (
                reached(seeds, 2),
                [s.roots.nodes if len(s.roots.nodes) else range(6) for s in stratification.strata],
            )
            shares = np.array([np.average(chances[r], weights=payoff[r]) for r in roots])
            won = np.bincount(goal.part, chances * payoff, goal.parts)
            assert stratification.payoff_by_part().at(shares) == pytest.approx(won)
            assert (
                lower.certain_levels(engine, goal, np.array(seeds))
                <= goal.levels(np.bincount(goal.part, (chances > 1 - 1e-9) * payoff), payoff) + 1e-9
            ).all()


def test_a_rival_with_a_head_start_threatens_those_beyond_the_deadline():
    edges = [("r", "a"), ("a", "b"), *(("b", f"c{i}") for i in range(9)), ("s", "b")]
    network = bim.Network.from_edges(edges, probability=0.9, delay=[2, 2] + [1] * 10)
    asked = {"rival": ["r"], "head_start": 2, "goal": "contain", "deadline": 3, "candidates": ["s"]}
    assert bim.select(network, 1, rng=0, **asked).certificate.upper_bound >= 0.9**3 * (1 + 9 * 0.9)


@pytest.mark.parametrize("kind", ["cascades", "sets"])
def test_fresh_draws_bound_what_they_drew(kind):
    small = replace(Small.random(3, 6, 7), payoff=[1, 2, 3, 1, 2, 3])
    session, seeds = opened(small, {}, goal="fair"), np.array([0, 3])
    task = session.task()
    stratification = Stratification.of(
        task.simulator.engine, task.goal, [session.hiring.constraints(9)]
    )
    given = task.simulator, task.streams, task.goal, seeds, Risk(0.03)
    draws = (
        lower.FreshCascades(*given)
        if kind == "cascades"
        else lower.FreshSets(*given, stratification)
    )
    for count in (300, 1000):
        draws.up_to(np.full(len(draws.counts), count), lambda visits: False)
    if kind == "cascades":
        totals = task.simulator.cascades(Runs(task.streams.key("cascades"), 0, 1000), seeds).totals
        expected = [
            inequalities.mean_at_least(1000, totals.mean(), (totals**2).mean(), 0.03),
            0,
            0,
            0,
        ]
    else:
        engine, shares = task.simulator.engine, []
        for index, stratum in enumerate(stratification.strata):
            runs = Runs(task.streams.key(f"sets {index}"), 0, 1000)
            sets = sets_of(engine.rr_sets(runs, stratum.roots, RRFilter.whole(6)))
            shares.append(
                inequalities.chance_at_least(sum(bool(s & {0, 3}) for s in sets) / 1000, 1000, 0.01)
            )
        expected = [np.dot(shares, [4, 3, 5]), *shares]
    assert draws.bounds() == pytest.approx(expected)


def test_a_lower_bound_is_of_the_least_criterion_and_names_the_floors_missed():
    goal = opened(replace(Small.random(0, 6, 7), payoff=[1] * 6), {}, at_least=0.5).goal
    assert lower.LowerBound.of(goal, np.array([4, 0.5, 0.4999, 0.9])) == lower.LowerBound(4, ("1",))
    assert lower.LowerBound.of(replace(goal, fair=True), np.array([4, 0.6, 0.7, 0.9])).lower == 0.6


class RandomSearch:
    """A search that makes every choice at random. The bound must hold all the same."""

    SETS = 60

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        small = replace(Small.random(seed, 6, 14), payoff=[1, 2, 1, 1, 3, 1])
        goal = [{}, {"goal": "fair"}, {"at_least": 0.5}][seed % 3]
        goal |= {"at_most": {1: 1.5, 2: 1}} if seed % 7 < 3 else {}
        session = opened(small, {}, include=[0][: seed % 2], max_seeds=2 + seed % 4, **goal)
        self.constraints, self.goal = session.hiring.constraints(small.cost[0] + 2.5), session.goal
        engine = session.simulator.engine
        stratification = Stratification.of(engine, self.goal, [self.constraints])
        self.objective = Objective.of(self.goal, stratification.payoff_by_part(), engine.payoff)
        self.samples = [
            Sample(session.simulator, i, s.roots) for i, s in enumerate(stratification.strata)
        ]
        self.sets = [
            sets_of(engine.rr_sets(Runs(i, 0, self.SETS), s.roots, RRFilter.whole(6)))
            for i, s in enumerate(stratification.strata)
        ]
        self.is_honest = seed % 5 < 2
        for sample in self.samples:
            sample.restart(
                GiantCore(np.array([4]), np.array([4]), np.zeros(6)) if self.often(0.3) else None
            )
            for size in (self.SETS // 2, self.SETS):
                sample.grow(
                    size, ~self.often(0.15, 6), np.flatnonzero(self.often(0.6, 6)), lambda: False
                )
        reduced = ReducedConstraints.of(self.constraints)
        nodes = reduced.affordable[~self.often(0.2, len(reduced.affordable))]
        self.problem = CoverageProblem(
            self.samples, reduced, nodes, rng.choice([0, 0.3, 1], len(self.samples))
        )

    def bound(self, risks, near):
        lines = upper.Lines.unpaired(self.problem, risks, near)
        return upper.UpperBound(self.problem, self.objective, lines, np.empty(0, np.uint32))

    def often(self, chance, count=None):
        return self.rng.random(count) < chance * (not self.is_honest)

    def best(self, upper_shares, case=()):
        """By brute force, over the plans of the case whose upper bounds meet the floors."""
        constraints, values = self.constraints, [-math.inf]
        for count in range(constraints.max_seeds + 1):
            for plan in itertools.combinations(constraints.affordable().tolist(), count):
                seeds = {*plan, *constraints.hired}
                shares = upper_shares(
                    np.array([sum(bool(s & seeds) for s in sets) for sets in self.sets]) / self.SETS
                )
                if (
                    len(constraints.copy().fill(plan)) == count
                    and all(c.usage @ np.isin(self.problem.nodes, plan) <= c.amount for c in case)
                    and (self.objective.floors.at(shares) >= self.objective.required).all()
                ):
                    values.append(self.objective.value(shares))
        return max(values)

    def weights(self, case):
        rng, objective = self.rng, self.objective
        blend = rng.choice([0, rng.random(), 1])
        least = self.problem.reduced.knapsack.prices(self.problem.cost, blend).min(initial=1)
        on_limits = rng.random(len(case)) * [least / 2 if limit.amount < 0 else 1 for limit in case]
        return upper.LagrangeMultipliers(
            rng.exponential(size=len(objective.criteria)),
            rng.exponential(size=len(objective.floors)),
            blend,
            case,
            on_limits,
        )


def test_no_choice_of_the_search_makes_the_upper_bound_false():
    closed = 0
    for seed in range(300):
        search = RandomSearch(seed)
        rng, strata = search.rng, len(search.samples)
        near, risks = rng.uniform(0, 0.8, strata), RiskAllocation.of(Risk(0.5), strata)
        bound = search.bound(risks, near)
        lines = [inequalities.upper_confidence_line(q, search.SETS, 0.25 / strata) for q in near]
        slopes, intercepts = np.array(lines).T
        best = search.best(lambda shares, a=slopes, b=intercepts: a * shares + b)
        best = min(best, search.objective.value(np.ones(strata)))
        effort = upper.Effort(max(best, 0), -math.inf, 40, math.inf)
        bound.descend(search.weights(bound.capped), effort)
        bound.in_clusters(effort)
        for _ in range(seed % 3):
            members = rng.random(len(search.problem.nodes)) < 0.5
            sides = bound.split(list(bound.cases)[-1], members, int(rng.integers(2)))
            for side in sides * 3:
                bound.descend(search.weights(side), effort)
        bound.descend(search.weights(bound.capped), effort)
        bound.branch(0, bound.value or 1, 10**8, math.inf)
        assert bound.value >= best - 1e-6 and not (bound.refutes_floors and best >= 0), seed
        closed += bound.value <= best + 1e-6
    assert closed > 30  # so the check is sharp


def test_a_bound_on_one_case_holds_whatever_its_multipliers():
    for seed in range(0, 300, 3):
        search = RandomSearch(seed)
        near, risks = (
            np.full(len(search.samples), 0.4),
            RiskAllocation.of(Risk(0.5), len(search.samples)),
        )
        bound = search.bound(risks, near)
        members = search.rng.random(len(search.problem.nodes)) < 0.5
        for side in bound.split(bound.capped, members, seed % 2):
            best = search.best(bound.upper_shares, side)
            effort = upper.Effort(max(best, 0), -math.inf, 40, math.inf)
            assert bound.descend(search.weights(side), effort).bound >= best - 1e-6, seed
    bound.cases = {(): 0.0}
    assert not bound.refutes_floors  # a plan may meet its floors and win nothing more


@pytest.mark.parametrize("seed", range(5))
def test_a_sample_accounts_for_every_set(seed):
    session = opened(Small.random(seed, 6, 14), {}, deadline=9)
    engine, constraints = session.simulator.engine, session.hiring.constraints(99)
    roots, sentinels = (
        Stratification.of(engine, session.goal, [constraints]).strata[0].roots,
        {0, 1, 2, 3},
    )
    for size in (1, 60):
        sets = sets_of(engine.rr_sets(Runs(0, 0, size), roots, RRFilter.whole(6)))
        sample = Sample(session.simulator, 0, roots)
        sample.grow(size, np.ones(6, bool), sorted(sentinels), lambda: False)
        whole = [s for s in sets if len(s & sentinels) < 3]
        stubs = sum(
            len(sizes) * weight for sizes, _, is_stub, weight in sample.pieces(1) if is_stub
        )
        assert (stubs, sample.core_hits) == (size - len(whole), 0)
        assert sample.holding.tolist() == [sum(node in s for s in whole) for node in range(6)]
        problem = CoverageProblem([sample], ReducedConstraints.of(constraints), np.array([0]), [0])
        assert set(problem.off_the_list()) == set().union(*whole) - {0, *problem.reduced.free}


def test_a_split_leaves_out_no_plan_and_bad_multipliers_are_refused():
    search = RandomSearch(6)
    size = len(search.problem.nodes)
    bound = search.bound(RiskAllocation.of(Risk(0.1), 1), np.zeros(1))
    members = np.arange(size) > 0
    sides = bound.split((), members, 1)
    for plan in itertools.product([0, 1], repeat=size):
        assert sum(side[0].usage @ plan <= side[0].amount for side in sides) == 1
    good, effort = search.weights(sides[1]), upper.Effort(0, 0, 1, 1)
    free = search.problem.reduced.knapsack.prices(search.problem.cost, 0)
    for bad in (
        {"blend": 1.1},
        {"blend": -0.1},
        {"on_criteria": -np.ones(1)},
        {"on_limits": np.array([9e9])},
        {"blend": 0, "case": (upper.Limit(-free, -1),), "on_limits": np.ones(1)},
    ):
        with pytest.raises(ValueError, match=r"under 0|no price"):
            bound.descend(good._replace(**bad), effort)
