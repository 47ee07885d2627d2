"""The paired bound against exact values."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import scipy.stats

import bim_gt as bim
from bim_gt.coverage.proof import inequalities, paired, upper
from bim_gt.coverage.proof.coverage_problem import CoverageProblem
from bim_gt.coverage.proof.risk import Risk, RiskAllocation
from bim_gt.coverage.proof.strata import Stratification
from bim_gt.coverage.question.constraints import ReducedConstraints
from bim_gt.coverage.question.objective import Objective
from bim_gt.engines.base import RRFilter, Runs
from bim_gt.engines.simulator import RRStream
from tests.coverage.sets import covered
from tests.sessions import session_of
from tests.worlds import Small, sets_of

RISK = 0.3


def line(trials, rate, risk):
    return inequalities.upper_confidence_line(0, trials, risk, (np.array([rate]), np.ones(1)))


@pytest.mark.parametrize("rate", [0.05, 0.4, 2])
@pytest.mark.parametrize(
    ("theirs", "ours"), [(0.02, 0), (0.3, 0.28), (0.1, 0.3), (0.6, 0.05), (0.5, 0.5)]
)
def test_the_bound_on_a_difference_against_the_exact_trinomial(theirs, ours, rate):
    trials, risk = 400, 0.05
    won, lost = np.ogrid[: trials + 1, : trials + 1]
    chances = scipy.stats.binom.pmf(won, trials, theirs) * scipy.stats.binom.pmf(
        lost, trials - won, ours / (1 - theirs)
    )
    slope, intercept = line(trials, rate, risk)
    bounds = intercept + slope * (won - inequalities.discount(rate) * lost) / trials
    assert chances.sum() == pytest.approx(1)
    assert chances[bounds < theirs - ours].sum() <= risk


@pytest.mark.parametrize("rate", [0.05, 0.4, 2])
def test_the_bound_on_a_difference_is_where_the_bet_would_have_won(rate):
    """Step 3's martingale at the bound is at least 1 / risk, and equals it at the tangent."""
    trials, risk, a = 900, 0.01, 1 - math.exp(-rate)
    slope, intercept = line(trials, rate, risk)
    for won, lost in [(0, 0), (3, 0), (0, 3), (40, 45), (200, 20)]:
        bound = intercept + slope * (won - inequalities.discount(rate) * lost) / trials
        wealth = won * math.log(1 - a) + lost * math.log(1 + a) - trials * math.log(1 - a * bound)
        beyond = wealth + math.log(risk)
        assert -1e-9 <= beyond <= (1e-9 if won == lost == 0 else math.inf)


class RandomTrial:
    """A trial whose every choice is random, beside the same RR sets drawn in full."""

    SETS = 80

    def __init__(self, seed, **settings):
        self.rng = rng = np.random.default_rng(seed)
        payoff = [[1, 2, 1, 1, 3, 1], [1, 2, 1, 1, 900, 800]][seed % 5 == 0]
        self.small = small = replace(Small.random(seed, 6, 14), payoff=payoff)
        settings |= [{}, {"rival": [5]}, {"so_far": {5: 0}}, {"include": [0]}][seed % 4]
        settings |= {"rng": seed, "workers": 1, "deadline": 3, "confidence": 0.7}
        session = session_of(small.network(), settings)
        self.task = task = session.task()
        engine = task.simulator.engine
        self.reduced = ReducedConstraints.of(session.hiring.constraints(small.cost[0] + 2))
        constraints = self.reduced.constraints
        stratification = Stratification.of(engine, task.goal, [constraints])
        self.objective = Objective.of(task.goal, stratification.payoff_by_part(), engine.payoff)
        hires = constraints.copy().fill(rng.permutation(constraints.affordable()))
        self.seeds = {*constraints.hired, *hires}
        self.strata = len(stratification.strata)
        self.rates = rng.choice([0.2, 0.6], self.strata)
        self.risk = Risk(RISK)
        self.fresh = paired.PairedSample(
            task, stratification, self.objective, sorted(self.seeds), task.streams, self.risk,
            np.full(self.strata, self.SETS), self.rates,
        )  # fmt: skip
        self.is_whole = seed % 3 == 0  # whether no set is cut short and no node is left out
        self.sets = [
            sets_of(engine.rr_sets(Runs(s.stream.stream, 0, self.SETS), r.roots, RRFilter.whole(6)))
            for s, r in zip(self.fresh.samples, stratification.strata, strict=True)
        ]

    def compare(self):
        """Draw the sets and return their comparison, with the bound as low as it goes."""
        listed, shown = self.rng.random((2, 6)) < (1 if self.is_whole else 0.7)
        self.fresh.draw(listed, not self.is_whole, lambda: False)
        nodes = np.array([v for v in self.reduced.affordable if shown[v] or v in self.seeds], int)
        self.problem = CoverageProblem(self.fresh.samples, self.reduced, nodes, [0] * self.strata)
        found = paired.Comparison(self.fresh, self.problem)
        bound = upper.UpperBound(self.problem, self.objective, found.lines, found.positions)
        multipliers = upper.LagrangeMultipliers(np.ones(1), np.empty(0), 0, (), np.empty(0))
        effort = upper.Effort(found.value_for(0), -math.inf, 40, math.inf)
        bound.descend(multipliers, effort)
        bound.in_clusters(effort)
        bound.branch(0, bound.value or 1, 10**8, math.inf)
        return found, bound.value

    def shares(self, seeds):
        return np.array([covered(sets, seeds) for sets in self.sets]) / self.SETS

    def difference(self):
        """Return R by brute force over all plans, from step 3's formula and the whole sets."""
        constraints = self.reduced.constraints
        risk = RISK * paired.FOR_THE_DIFFERENCE * paired._STAKES[0] / self.strata
        lines = np.array([line(self.SETS, rate, risk) for rate in self.rates])
        discounts = np.log(2 - np.exp(-self.rates)) / self.rates
        values = []
        for count in range(7):
            for plan in itertools.combinations(constraints.affordable().tolist(), count):
                if len(constraints.copy().fill(plan)) == count:
                    other = {*plan, *constraints.hired}
                    either = self.shares(other | self.seeds)
                    won = either - self.shares(self.seeds)
                    lost = either - self.shares(other)
                    each = lines[:, 1] + lines[:, 0] * (won - discounts * lost)
                    values.append(self.objective.total @ each)
        return max(values)

    def bounds(self, bound, shares):
        """Return a bound on each stratum's true share, under its part of the rest of the risk."""
        events = self.strata * (3 if self.task.adopters else 2)
        risk = RISK * (1 - paired.FOR_THE_DIFFERENCE) / events
        return np.array([bound(share, self.SETS, risk) for share in shares])


def trials(count, **settings):
    return (t for seed in range(count) if (t := RandomTrial(seed, **settings)).strata)


@pytest.mark.parametrize(("engine", "count"), [("native", 150), ("graph-tool", 12)])
def test_no_choice_of_the_search_makes_the_paired_bound_too_low(engine, count):
    for trial in trials(count, engine=engine):
        found, value = trial.compare()
        assert found.shares == pytest.approx(trial.shares(trial.seeds))
        least = trial.objective.value(trial.bounds(inequalities.chance_at_least, found.shares))
        assert found.value_for(0.25) == pytest.approx(least + 0.25)
        exact = min(least + trial.difference(), trial.objective.value(np.ones(trial.strata)))
        assert value >= exact - 1e-6
        if trial.is_whole:
            assert value == pytest.approx(exact)


def test_the_certificate_follows_from_the_bounds_on_the_plan_and_on_the_difference():
    for trial in trials(60):
        found, _ = trial.compare()
        objective, shares = trial.objective, trial.shares(trial.seeds)
        least = objective.value(trial.bounds(inequalities.chance_at_least, shares))
        most = objective.value(trial.bounds(inequalities.chance_at_most, shares))
        everything = objective.value(np.ones(trial.strata))
        engine = trial.task.simulator.engine
        sure = paired.certain_levels(engine, trial.task.goal, np.array([*trial.seeds], int))[0]
        least = achieved = max(least, sure)
        if adopters := set(trial.task.adopters):
            gained = trial.bounds(inequalities.chance_at_least, shares - trial.shares(adopters))
            achieved = objective.total @ gained
        hires_everyone = trial.seeds >= {*trial.reduced.affordable}
        for given in (-1, 0, 0.01, 1e9):
            difference = 0 if hires_everyone else np.clip(given, 0, everything - least)
            ratio = achieved / (achieved + difference) if difference > 1e-9 else 1
            certificate = found.certificate(found.value_for(given))
            assert certificate.lower_bound == pytest.approx(least)
            assert certificate.upper_bound == pytest.approx(min(most + difference, everything))
            assert certificate.ratio == pytest.approx(ratio)
            assert (certificate.confidence, certificate.of_gain) == (0.7, bool(adopters))
        assert trial.risk.left == 0


def test_where_all_worlds_are_alike_the_plan_is_measured_exactly():
    for trial in trials(24, rule="threshold"):
        found, _ = trial.compare()
        rival = trial.task.simulator.engine.terms.rivals
        reached = trial.small.exact("threshold", rival)
        spread = reached(trial.seeds, 3) @ trial.small.payoff
        anyway = reached(trial.task.adopters, 3) @ trial.small.payoff
        certificate = found.certificate(found.value_for(0))
        assert [certificate.lower_bound, certificate.upper_bound] == pytest.approx([spread] * 2)
        assert found.achieved == pytest.approx(spread - anyway)


@pytest.mark.parametrize("doublings", range(8))
def test_a_sample_that_stops_early_uses_a_rate_from_a_list_that_shares_the_risk(doublings):
    trial = RandomTrial(4)
    (sample,) = trial.fresh.samples
    trial.fresh._sizes = np.array([1000 * 4**doublings])
    sample.stream.sets = 1000
    lines = trial.fresh.lines(np.zeros(1), np.zeros(1))
    index = min(doublings, len(paired._STAKES) - 1)
    rate = trial.rates[0] * 2**index
    expected = line(1000, rate, RISK * paired.FOR_THE_DIFFERENCE * paired._STAKES[index])
    assert np.ravel(lines) == pytest.approx([*expected, inequalities.discount(rate)])
    assert paired._STAKES.sum() <= 1 + 1e-12


def test_what_cannot_be_paired_is_refused():
    trial = RandomTrial(4)
    fair = replace(trial.objective, floors=trial.objective.criteria, required=np.ones(1))
    with pytest.raises(ValueError, match="can be paired"):
        paired.PairedSample(trial.task, None, fair, [], None, Risk(0.1), None, None)
    trial.compare()
    nobody = CoverageProblem(trial.fresh.samples, trial.reduced, np.empty(0, int), [0])
    other = RandomTrial(4)
    other.compare()
    for problem in (other.problem, nobody):
        with pytest.raises(ValueError, match="all of the plan"):
            paired.Comparison(trial.fresh, problem)
    trial.fresh.samples[0].join(other.fresh.samples[0])
    with pytest.raises(ValueError, match="cannot bound the optimum"):
        upper.Lines.unpaired(trial.problem, RiskAllocation.of(Risk(0.1), 1), np.zeros(1))


def test_a_plan_that_lacks_a_required_node_is_refused():
    trial = RandomTrial(3)
    trial.compare()
    trial.fresh.seeds.remove(0)
    with pytest.raises(ValueError, match="all of the plan"):
        paired.Comparison(trial.fresh, trial.problem)


def test_every_trial_has_draws_and_risk_of_its_own(monkeypatch):
    drawn, risks, tried = [], [], []
    up_to, begin = RRStream.up_to, paired.PairedSample.__init__

    def recording(stream, *arguments):
        drawn.append(stream.stream)
        return up_to(stream, *arguments)

    def checking(self, task, stratification, objective, seeds, streams, risk, *design):
        risks.append(risk.left)
        begin(self, task, stratification, objective, seeds, streams, risk, *design)
        tried.extend(sample.stream.stream in drawn or sample.size for sample in self.samples)

    monkeypatch.setattr(RRStream, "up_to", recording)
    monkeypatch.setattr(paired.PairedSample, "__init__", checking)
    monkeypatch.setattr("bim_gt.coverage.search.trial.Trial.passes", False)
    monkeypatch.setattr("bim_gt.coverage.search.trial.Trial.why_futile", lambda _: None)
    network = Small.random(1, 6, 7).network()
    asked = {"confidence": 0.9, "gap": 0.5, "runs": 1, "rng": 0, "memory_limit": 10**5}
    monkeypatch.setattr("bim_gt.coverage.prove._MOST_ROUNDS", 3)
    bim.budget_curve(network, [1, 2], **asked)
    assert len(risks) >= 6 and sum(risks) <= 0.1 and not any(tried)
