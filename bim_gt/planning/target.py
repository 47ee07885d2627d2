"""The least budget for a target."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

import numpy as np

from ..clock import CHECKING, SAMPLING, Clock
from ..coverage.lower import EXACTLY
from ..coverage.market import total_cost
from ..coverage.prove import Prover
from ..dialect import option
from ..engines.base import Cascades
from ..errors import InputError, real
from ..network.network import Network
from ..tabular import as_text
from .evaluation import certified
from .measure import mean_of, simulate, stderr
from .results import TargetPlan
from .selection import judge
from .session import Session
from .settings import PlanKeywords, plan_keywords

_NEAR_ENOUGH, _ROUGHLY = 0.003, 0.05  # a search for a budget ends within this share of it
_ROUGH_GAP = 0.3  # of the small sample that finds where to start
_MARGIN = 3  # standard errors by which a plan must pass, so that fresh runs nearly always agree
_CLEAR = 8  # standard errors from the target, at which more runs would not change the verdict
_CLOSER_LOOK, _CLOSER_VISITS = 100, 50_000_000  # times the runs, for a ceiling near the target
_SHORTEST_LEAP, _HURRIED_LEAP, _LONGEST_LEAP = 1.03, 1.5, 8  # times the money that fell short

Probe = Callable[[float], tuple[list[int], float]]  # money → seeds, and their share of what is due


@plan_keywords
def least_budget(
    network: Network, target: float, *, worth: bool = False, **settings: Unpack[PlanKeywords]
) -> TargetPlan:
    """The least budget found whose plan reaches the target spread by the deadline.

    Takes the keywords of `select`. A plan passes if its mean, less three standard errors, reaches
    the target. The answer's spread and certificate come from draws that the search never saw.

    >>> network = Network.from_edges([("a", "b"), ("a", "c"), ("d", "e")], probability=1)
    >>> least_budget(network, 4, rng=0).budget, least_budget(network, 6, rng=0).reachable
    (2.0, False)
    """
    target = real("target", target)
    with Session(network, settings) as session:
        if session.aim.fair:
            raise InputError(
                f"a target is a total, which {option('goal', 'fair')} does not raise; ask for a "
                f"share of each group with {option('at_least')}"
            )
        began, search = time.perf_counter(), _Search(session, target, session.clock(3))
        if why_not := search.obstacle():
            setup = session.setup([f"The target cannot be reached: {why_not}."])
            return TargetPlan(target, False, None, None, search.ceiling, setup)
        seeds = np.array(search.signed + search.cheapest(), np.int64)
        budget, clock = total_cost(session.network.cost[seeds]), session.clock()
        notes = [f"A smaller budget may do: {clock.excuse}."] * search.clock.late(SAMPLING)
        choice = certified(session, seeds, budget, clock)
        choice = replace(choice, notes=[*notes, *choice.notes])
        plan = judge(session, choice, budget, "ris", clock, time.perf_counter() - began, worth)
        if plan.spread.mean < target * EXACTLY:
            note = "On fresh runs the plan is just under the target, within the runs' error."
            plan = replace(plan, setup=replace(plan.setup, notes=(*plan.notes, note)))
        return TargetPlan(target, True, budget, plan, search.ceiling, plan.setup)


class _Search:
    """Money here is what is spent beyond the included nodes."""

    def __init__(self, session: Session, target: float, clock: Clock):
        self.session, self.target, self.clock = session, target, clock
        self.signed: list[int] = session.hiring.included.tolist()
        others = np.setdiff1d(np.flatnonzero(session.hiring.allowed), self.signed).astype(np.int64)
        self.costs, self.worlds = session.network.cost[others], session.worlds("search")
        self.widest = session.hiring.market_beyond(total_cost(self.costs))
        self.everyone, self.is_capped = others.tolist(), self.widest.seats < len(others)
        if self.is_capped:
            prover = Prover(session.task("ceiling"), [self.widest])
            self.everyone = prover.plan(self.widest, clock)[0]
        self.due = np.array([target, *session.aim.floors])
        self.ceiling, self._most, self._surely = self._at_the_ceiling()

    def obstacle(self) -> str | None:
        who = (
            "the best plan found within max_seeds" if self.is_capped else "hiring everyone possible"
        )
        if self.ceiling < self.target * EXACTLY:
            return f"{who} gives {as_text(self.ceiling)}"
        return f"{who} misses a floor" if (self._most < self.due * EXACTLY).any() else None

    def cheapest(self) -> list[int]:
        # Near the ceiling no plan passes by a margin, and one as good as hiring everyone will do.
        self.due = np.minimum(self.due, np.where(self._surely > 0, self._surely, self._most))
        if (at_zero := self._share([])) >= EXACTLY:
            return []
        task, markets = self.session.task(), [self.widest]
        loose = replace(task.precision, gap=max(task.precision.gap, _ROUGH_GAP))
        rough = Prover(replace(task, precision=loose), markets, shared=True)
        fine = Prover(task, markets, shared=True)

        def estimated(money: float) -> tuple[list[int], float]:
            seeds, spread = rough.plan(self.session.hiring.market_beyond(money), self.clock)
            return seeds, spread / self.due[0] if self.due[0] else 1.0

        def measured(money: float) -> tuple[list[int], float]:
            seeds = fine.plan(self.session.hiring.market_beyond(money), self.clock)[0]
            return seeds, self._share(seeds)

        # From above, where few sets measure a plan. Returns fall, so this much money is ample.
        ample = self.widest.left * self.due[0] / (self.ceiling or 1)
        start = self._narrow(
            estimated, max(ample, self.costs.min(initial=np.inf)), at_zero, _ROUGHLY
        )
        money = total_cost(self.session.network.cost[start])
        return self._narrow(measured, money, at_zero, _NEAR_ENOUGH)

    def _narrow(self, probe: Probe, money: float, at_zero: float, within: float) -> list[int]:
        """Leap until a plan passes, then close in along the line between the nearest two."""
        best, whole = self.everyone, bool((self.costs == np.floor(self.costs)).all())
        least = float(self.costs.min(initial=np.inf, where=self.costs > 0))
        low, under, over = 0.0, at_zero, None
        high = total_cost(self.session.network.cost[best])
        may_be_free = bool((self.costs == 0).any())
        while True:
            seeds, share = probe(money := min(money, high))
            if share >= EXACTLY:
                best, high, over = seeds, total_cost(self.session.network.cost[seeds]), share
            else:
                low, under = money, share
            may_be_free &= money > 0 and not low
            is_close = high - low <= max(within * high, whole) or high <= least
            if is_close and high and may_be_free:
                money = 0
                continue
            if is_close or (over is not None and self.clock.late(CHECKING)):
                return best
            if over is None:  # returns fall, so the money must grow faster than the spread
                leap = np.clip(max(under, 0.1) ** -1.5, _SHORTEST_LEAP, _LONGEST_LEAP)
                money = low * max(leap, _HURRIED_LEAP * self.clock.late(CHECKING))
            else:
                along = (1 - under) / (over - under) if over > 1 else 0.5
                money = low + (high - low) * np.clip(along, 0.15, 0.97 if not low else 0.85)
                money = min(money, high * (1 - within / 2))
            money = max(np.floor(money), low + 1, least) if whole else max(money, least)

    def _share(self, seeds: list[int]) -> float:
        """The least share of what is due that they surely get."""

        def is_clear(mean: float, error: float) -> bool:
            return abs(mean - self.target) > _CLEAR * error > 0

        quick = None if any(self.session.aim.floors) else is_clear
        result = simulate(self.session, self.signed + seeds, self.worlds, self.clock, quick)
        asked = self.due > 0
        return float((self._levels(result)[1][asked] / self.due[asked]).min(initial=np.inf))

    def _levels(self, result: Cascades) -> tuple[np.ndarray, np.ndarray]:
        """The spread and then each part's share: as measured, and less the margin."""
        network, aim, runs = self.session.network, self.session.aim, len(result.totals)
        whole = aim.payoffs(network.payoff)
        whole[whole == 0] = 1
        chance = result.reached / runs
        shares = aim.payoffs(network.payoff * chance) / whole
        # A sum varies no more than if all its terms moved together.
        errors = aim.payoffs(network.payoff * np.sqrt(chance * (1 - chance) / runs)) / whole
        means = np.append(mean_of(result, network), shares)
        return means, means - _MARGIN * np.append(np.nan_to_num(stderr(result.totals)), errors)

    def _at_the_ceiling(self) -> tuple[float, np.ndarray, np.ndarray]:
        session, seeds = self.session, self.signed + self.everyone
        payoff = session.network.payoff
        if session.simulator.engine.terms.seeds_count and not np.delete(payoff, seeds).any():
            most = np.append(payoff.sum(), np.ones(len(session.aim.floors)))
            return float(most[0]), most, most

        def is_clear(mean: float, error: float) -> bool:
            return error > 0 and mean > self.target + 2 * _CLEAR * error and error < 0.002 * mean

        result = simulate(session, seeds, self.worlds, self.clock, is_clear)
        most, surely = self._levels(result)
        if abs(most[0] - self.target) < most[0] - surely[0]:
            times = np.clip(_CLOSER_VISITS // (result.reached.sum() + 1), 1, _CLOSER_LOOK)
            more = self.worlds._replace(size=int(len(result.totals) * times))
            most = self._levels(simulate(session, seeds, more, self.clock))[0]
        return float(most[0]), most, surely
