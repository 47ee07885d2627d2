"""Small questions, and a search on them whose every choice is random."""

import itertools
import math
from dataclasses import replace

import numpy as np

from bim_gt.coverage.proof import upper
from bim_gt.coverage.proof.coverage_problem import CoverageProblem
from bim_gt.coverage.proof.sample import GiantCore, Sample
from bim_gt.coverage.proof.strata import Stratification
from bim_gt.coverage.question.constraints import ReducedConstraints
from bim_gt.coverage.question.objective import Objective
from bim_gt.engines.base import RRFilter, Runs
from tests.coverage.test_against_brute_force import GROUPS
from tests.sessions import session_of
from tests.worlds import Small, sets_of


def opened(small, race, **settings):
    keywords = {"rng": 0, "workers": 1, "deadline": 2, **race, **settings}
    return session_of(small.network(group=GROUPS), keywords)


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
