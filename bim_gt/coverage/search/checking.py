"""How a plan is checked: by cascades or by reverse sets, and with how many of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.clock import CHECKING, Clock
from ...common.streams import Streams
from ...engines.base import Runs
from ..proof.lower import EXACTLY, FreshCascades, FreshDraws, FreshSets, Verdict, surely
from ..proof.risk import Risk
from ..proof.strata import Strata
from ..question.precision import Precision
from ..question.task import Task

_OF_THE_RISK = 0.75  # that is left, for each check: the first is usually the last
_FIRST_RUNS, _FIRST_SETS = 260, 2048
_MOST_HASTE = 4  # times fewer of those under a wide gap
_MOST_DRAWS, _MOST_VISITS = 20_000_000, 4_000_000_000
_GROUP_VISITS = 100_000  # over the square of the gap: the most that groups may take in one check
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 4
_SET_COSTS = 60  # about as much as so many of a cascade's visits
_PER_SQUARED_GAP = 70  # a check takes so many draws for each unit of their relative variance,
_PER_GAP = 20  # and so many cascades however alike they are
_PILOT_RUNS = 65
# How far under the estimate the bound may stay, as shares of the gap:
_LOOSEST = 1 / 2  # where that already proves what is wanted,
_USUAL = 1 / 4  # where it is cheap, or nothing would prove it,
_TIGHTEST = 1 / 32  # and at the very least
_NEAR_MISS = 6
_TRIAL = 0.1  # of its patience, after which a check that would take more than all of it gives up,
_AGAIN = 9  # unless it needs under so many times its first draws: a new check would start over
_BY_CHANCE = 0.3  # of a bound's slack, is about one standard error
_FREE_VISITS, _CHEAP_VISITS = 50_000, 300_000  # not worth saving; worth spending even when late
_FAIR_DRAWS, _OVERTIME = 1000, 1.5  # fewer prove little, so these get a later stage of the clock


@dataclass(frozen=True)
class Hope:
    wanted: float  # the lower bound that would prove enough
    # What the plan is thought to achieve at least. Cascades that show less have probably missed a
    # rare large outcome, so they go on.
    expected: float
    patience: float = _MOST_VISITS  # visits: a check that would need more gives up early
    has_another_round: bool = False  # if so, it also gives up once what is wanted seems too much
    minds_a_near_miss: bool = True  # whether a tighter bound is worth more draws in that case


class _Bet(NamedTuple):
    """Fresh draws for one plan, paid for from one risk."""

    seeds: frozenset[int]
    risk: Risk
    for_floors: FreshDraws | None
    for_aims: FreshDraws


class Checker:
    def __init__(self, task: Task, strata: Strata):
        self.task, self.strata, self.gap = task, strata, task.precision.gap
        self.has_giants = False  # whether a reverse set may go far before it meets a seed
        self.estimate = np.inf  # of what the last plan to be checked achieves
        self._uses = 0
        self._last_bet: _Bet | None = None

    def check(self, seeds: list[int], risk: Risk, hope: Hope, clock: Clock) -> Verdict:
        """Draw until the bound is tight, and tighter still if that would reach what is wanted."""
        simulator, goal, nodes = self.task.simulator, self.task.goal, np.array(seeds, np.int64)
        levels = surely(simulator.engine, goal, nodes)
        if simulator.engine.certain or not self.strata.classes:
            return Verdict.of(goal, levels)
        bet = self._last_bet
        # The bounds hold however long the draws go on, so the same plan's check is taken up again.
        if bet is None or bet.seeds != frozenset(seeds) or bet.risk is not risk:
            bet = self._last_bet = self._bet(nodes, risk, levels, hope.expected)
        if bet.for_floors:
            levels = self._refined(bet.for_floors, levels, None, clock)
        return Verdict.of(goal, self._refined(bet.for_aims, levels, hope, clock))

    def first_look(self, seeds: list[int]) -> float:
        """A cautious figure for a plan that no sample has measured. It is part of no proof."""
        task, nodes = self.task, np.array(seeds, np.int64)
        engine = task.simulator.engine
        if engine.certain or not engine.has_exact_sets or task.goal.fair or not self.strata.classes:
            return 0.0
        sets = FreshSets(task.simulator, self._fresh(), task.goal, nodes, Risk(0.01), self.strata)
        sets.up_to(
            np.full(len(sets.counts), 4 * _FIRST_SETS), lambda visits: visits > _CHEAP_VISITS
        )
        return float(sets.bounds()[0])

    def _fresh(self) -> Streams:
        self._uses += 1
        return self.task.streams.apart(f"check {self._uses}")

    def _bet(self, seeds: np.ndarray, risk: Risk, known: np.ndarray, expected: float) -> _Bet:
        simulator, goal, own = self.task.simulator, self.task.goal, risk.take(_OF_THE_RISK)
        plan, for_floors = frozenset(seeds.tolist()), None
        if goal.fair or self._sets_are_cheaper(seeds, expected):
            sets = FreshSets(simulator, self._fresh(), goal, seeds, own, self.strata)
            return _Bet(plan, risk, None, sets)
        if Verdict.of(goal, known).unmet:
            half = own.take(0.5)
            for_floors = FreshSets(simulator, self._fresh(), goal, seeds, half, self.strata)
        cascades = FreshCascades(simulator, self._fresh(), goal, seeds, own)
        return _Bet(plan, risk, for_floors, cascades)

    def _refined(
        self, draws: FreshDraws, known: np.ndarray, hope: Hope | None, clock: Clock
    ) -> np.ndarray:
        """The best levels known, once more draws would not help. With no hope, for floors alone."""
        goal, haste = self.task.goal, int(np.clip(self.gap / Precision.gap, 1, _MOST_HASTE))
        first = _FIRST_RUNS if isinstance(draws, FreshCascades) else _FIRST_SETS
        counts, few = np.maximum(draws.counts, first // haste), _AGAIN * first // haste
        most = _GROUP_VISITS / self.gap**2 if goal.fair or hope is None else _MOST_VISITS

        def is_spent(visits: int) -> bool:
            stage = CHECKING if draws.counts.sum() >= _FAIR_DRAWS else _OVERTIME
            return visits >= most or (visits > _CHEAP_VISITS and clock.late(stage))

        while True:
            if (counts > draws.counts).any():
                draws.up_to(counts, is_spent)
            low, estimates = np.maximum(draws.bounds(), known), np.maximum(draws.estimates(), known)
            self.estimate = estimates[goal.aims].min()
            growth = self._for_floors(low, estimates)
            if hope is not None:
                growth = np.maximum(growth, self._for_aims(low, estimates, hope, draws, few))
            growth = (draws.bearing * growth[:, None]).max(axis=0)
            is_late = draws.counts.sum() >= _FAIR_DRAWS and clock.late(CHECKING)
            if not growth.any() or is_late or is_spent(draws.visits) or counts.max() >= _MOST_DRAWS:
                return low
            counts = (draws.counts * np.maximum(growth, 1)).astype(int)

    def _for_floors(self, low: np.ndarray, estimates: np.ndarray) -> np.ndarray:
        """By level, how many times as many draws it needs; 0 once that is settled."""
        needs, doubt = np.append(0, self.task.goal.floors), estimates - low
        is_lost = (estimates + 2 * doubt < needs)[estimates > 0].any()
        is_open = (low < needs * EXACTLY) & (2 * doubt > self.gap * _TIGHTEST * needs)
        return 2.0 * (is_open & ~is_lost)

    def _for_aims(
        self, low: np.ndarray, estimates: np.ndarray, hope: Hope, draws: FreshDraws, few: int
    ) -> np.ndarray:
        aims, visits = self.task.goal.aims, draws.visits
        estimate = max(estimates[aims].min(), 0 if self.task.goal.fair else hope.expected)
        if not estimate:
            return np.zeros(len(low))
        lower = low[aims].min()
        allowed = self._allowed(lower, estimate, hope, visits)
        excess = np.maximum(1 - low / estimate, 0) / allowed
        times = excess[aims].max() ** 2
        is_too_dear = visits * times > hope.patience and draws.counts.max() * times > few
        is_too_much = estimate + _BY_CHANCE * (estimate - lower) < hope.wanted
        if (is_too_dear and visits > _TRIAL * hope.patience) or (
            is_too_much and hope.has_another_round
        ):
            return np.zeros(len(low))
        # Slack falls as the count where outcomes are alike, and as its root where they vary.
        return np.clip(1.05 * excess**1.5, _LEAST_GROWTH, _MOST_GROWTH) * (aims & (excess > 1))

    def _allowed(self, lower: float, estimate: float, hope: Hope, visits: int) -> float:
        """The share of the estimate by which the bound may stay under it."""
        wanted = hope.wanted
        if lower >= wanted > 0:
            return self.gap * (_USUAL if visits < _FREE_VISITS else _LOOSEST)
        room = 1 - wanted / estimate
        if not wanted or (room <= 0 and not hope.minds_a_near_miss):
            return self.gap * _USUAL
        if room <= 0:  # the nearer the miss, the more a tight bound spares the upper one
            return float(np.clip(-room / _NEAR_MISS, self.gap * _TIGHTEST, self.gap * _USUAL))
        return float(np.clip(room, self.gap * _TIGHTEST, self.gap * _LOOSEST))

    def _sets_are_cheaper(self, seeds: np.ndarray, expected: float) -> bool:
        """Cascades cost more as more is reached, and then fewer reverse sets are needed."""
        simulator, mass = self.task.simulator, sum(each.mass for each in self.strata.classes)
        share = (expected - self.strata.sure.sum()) / mass
        if share <= 0 or self.has_giants or not simulator.engine.has_exact_sets:
            return False
        reached, sets = share * simulator.engine.forward.size, _SET_COSTS * (1 - share) / share
        if _PER_GAP * reached > _PER_SQUARED_GAP * sets / self.gap:
            return True
        if reached < sets:
            return False
        # It depends on how much outcomes vary. Runs of their own tell, so the choice risks nothing.
        pilot = Runs(self._fresh().key("pilot"), 0, _PILOT_RUNS)
        totals = simulator.cascades(pilot, seeds, "Proving").totals
        return bool(totals.var() * reached > sets * totals.mean() ** 2)
