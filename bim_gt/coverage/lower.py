"""What a plan surely achieves, from draws that played no part in choosing it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..clock import CHECKING, Clock
from ..engines.base import CORE, Runs, Sieve
from ..engines.simulator import ReverseStream, Simulator
from ..streams import Streams
from .inequalities import chance_at_least, chance_at_most, mean_at_least
from .objective import Goal, Objective
from .precision import Precision
from .strata import Strata

_FIRST_RUNS, _FIRST_SETS = 260, 2048
_FAIR_RUNS = 1000  # fewer prove little, so these are run even when time is short
_MOST_RUNS, _MOST_VISITS = 20_000_000, 4_000_000_000
_PART_VISITS = 100_000  # over the square of the gap: the most for the reverse sets of one check
_SET_COSTS = 60  # about as much as so many of a cascade's visits
_PER_SQUARED_GAP = 50  # a check takes so many draws for each unit of their relative variance
_MOST_HASTE = 4
_PILOT_RUNS = 65
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 4
# How far under the estimate the bound may stay, as shares of the gap:
_LOOSEST = 1 / 2  # where that already proves what is wanted,
_USUAL = 1 / 4  # where it is cheap, or nothing would prove it,
_TIGHTEST = 1 / 32  # and at the very least
_NEAR_MISS = 6
_FREE_VISITS, _CHEAP_VISITS = 50_000, 300_000  # not worth saving; worth spending even when late
_OVERTIME = 1.5  # the stage of the clock at which even those runs are given up
EXACTLY = 1 - 1e-12  # of what is due: so much meets it, but for rounding


@dataclass(frozen=True)
class Verdict:
    lower: float  # on the least aim
    unmet: tuple[str, ...] = ()  # the parts whose floors could not be confirmed


class Checker:
    """Each check has draws of its own."""

    def __init__(
        self, simulator: Simulator, streams: Streams, goal: Goal, strata: Strata, gap: float
    ):
        self.simulator, self.streams, self.goal = simulator, streams, goal
        self.strata, self.gap, self.engine = strata, gap, simulator.engine
        self.objective = Objective.of(goal, strata, self.engine.payoff)
        self._checks = 0
        self.has_giants = False  # whether a reverse set may go far before it meets a seed

    def check(
        self, seeds: list[int], risk: float, clock: Clock, wanted: float, expected: float | None
    ) -> Verdict:
        """More is drawn until the bound is tight, and tighter still if that would reach `wanted`.

        The plan is thought to achieve `expected` or more. Cascades that show less have probably
        missed a rare large outcome, so they go on.
        """
        self._checks += 1
        nodes, goal = np.array(seeds, np.int64), self.goal
        won = np.zeros(len(goal.part))
        if self.engine.forward.certain:
            won += self.engine.cascades(Runs(0, 0, 1), nodes).reached
        elif self.engine.terms.seeds_count:
            won[nodes] = 1
        sure, whole = goal.payoffs(won * self.engine.payoff), goal.payoffs(self.engine.payoff)
        shares, needs = sure / np.where(whole > 0, whole, 1), np.array(goal.floors)
        lower = float(shares[whole > 0].min() if goal.fair and whole.any() else sure.sum())
        unmet = shares < needs * EXACTLY
        if not self.engine.forward.certain and self.strata.classes:
            risk /= 2 if unmet.any() and not goal.fair else 1
            if goal.fair or unmet.any():
                least, unmet = self._by_part(nodes, shares, risk, clock, wanted)
                lower = least if goal.fair else lower
            if not goal.fair:
                expected = self._first_look(nodes, clock) if expected is None else expected
                if self._sets_are_cheaper(nodes, expected):
                    lower = max(lower, self._from_sets(nodes, risk, clock, wanted))
                else:
                    lower = self._spread(nodes, lower, risk, clock, wanted, expected)
        return Verdict(lower, tuple(np.array(goal.names, object)[unmet]))

    @property
    def _haste(self) -> int:
        """How many times fewer draws a wide gap needs at first."""
        return int(np.clip(self.gap / Precision.gap, 1, _MOST_HASTE))

    def _aim(self, lower: float, estimate: float, wanted: float, visits: int) -> float:
        """The share of the estimate by which the bound may stay under it."""
        if lower >= wanted > 0:
            return self.gap * (_USUAL if visits < _FREE_VISITS else _LOOSEST)
        room = 1 - wanted / estimate if wanted and estimate else -1
        if room <= 0:  # the nearer the miss, the more a tight bound spares the upper one
            return float(np.clip(-room / _NEAR_MISS, self.gap * _TIGHTEST, self.gap * _USUAL))
        return float(np.clip(room, self.gap * _TIGHTEST, self.gap * _LOOSEST))

    def _sets_are_cheaper(self, seeds: np.ndarray, expected: float) -> bool:
        """Cascades cost more as more is reached, and then fewer reverse sets are needed."""
        share = (expected - self.strata.sure.sum()) / self.objective.total.sum()
        if share <= 0 or self.has_giants:
            return False
        reached, sets = share * self.engine.forward.size, _SET_COSTS * (1 - share) / share
        if _FIRST_RUNS * reached > _PER_SQUARED_GAP * sets / self.gap**2:
            return True
        if reached < sets:
            return False
        # It depends on how much outcomes vary. Runs of their own tell, so the choice risks nothing.
        pilot = Runs(self.streams.key(f"pilot {self._checks}"), 0, _PILOT_RUNS)
        totals = self.simulator.cascades(pilot, seeds, "Proving").totals
        return bool(totals.var() * reached > sets * totals.mean() ** 2)

    def _from_sets(self, seeds: np.ndarray, risk: float, clock: Clock, wanted: float) -> float:
        counter, size = _Counter(self, seeds, f"check {self._checks}"), _FIRST_SETS // self._haste
        while True:
            estimate = self.objective.value(counter.up_to(size, clock))
            lower = self.objective.value(
                counter.bounds(chance_at_least, risk / len(counter.streams))
            )
            slack, visits = 1 - lower / (estimate or 1), counter.visits
            aim = self._aim(lower, estimate, wanted, visits)
            if slack <= aim or size >= _MOST_RUNS or visits >= _MOST_VISITS or clock.late(CHECKING):
                return lower
            size = int(size * _growth(slack, aim))

    def _spread(
        self,
        seeds: np.ndarray,
        sure: float,
        risk: float,
        clock: Clock,
        wanted: float,
        expected: float,
    ) -> float:
        """From cascades, which measure a small spread for less than reverse sets do."""
        stream, unit = self.streams.key(f"check {self._checks}"), self.engine.payoff.max()
        count, visits, total, squares, more = 0, 0, 0.0, 0.0, _FIRST_RUNS // self._haste

        def out_of_time(_: object, more_visits: int) -> bool:
            stage = CHECKING if count >= _FAIR_RUNS else _OVERTIME
            return clock.late(stage) and visits + more_visits > _CHEAP_VISITS

        while True:
            found = self.simulator.cascades(
                Runs(stream, count, more), seeds, "Proving", out_of_time
            )
            values = found.totals / unit
            count, visits = count + len(values), visits + int(found.reached.sum())
            total, squares = total + values.sum(), squares + (values * values).sum()
            lower = max(unit * mean_at_least(count, total / count, squares / count, risk), sure)
            estimate = max(unit * total / count, expected)
            slack, aim = 1 - lower / (estimate or 1), self._aim(lower, estimate, wanted, visits)
            is_spent = count >= _MOST_RUNS or visits >= _MOST_VISITS or len(values) < more
            if slack <= aim or not estimate or is_spent:
                return float(lower)
            if count >= _FAIR_RUNS and clock.late(CHECKING):
                return float(lower)
            more = int(count * (_growth(slack, aim) - 1))

    def _by_part(
        self, seeds: np.ndarray, sure: np.ndarray, risk: float, clock: Clock, wanted: float
    ) -> tuple[float, np.ndarray]:
        """The least share, and by part whether its floor is in doubt.

        From reverse sets, which measure a small part as well as a large one.
        """
        goal, classes = self.goal, self.strata.classes
        whole, needs = goal.payoffs(self.engine.payoff), np.array(goal.floors)
        owner, mass = np.array([(stratum.part, stratum.mass) for stratum in classes]).T
        owner, counter = owner.astype(int), _Counter(self, seeds, f"check {self._checks}")
        sizes, risk = np.full(len(classes), _FIRST_SETS), risk / len(classes)

        def shares(by_class: np.ndarray) -> np.ndarray:
            won = self.strata.sure + np.bincount(owner, mass * by_class, len(whole))
            return np.where(whole > 0, np.maximum(won / np.where(whole > 0, whole, 1), sure), 1)

        while True:
            estimate, visits = shares(counter.up_to(sizes, clock)), counter.visits
            low, high = (shares(counter.bounds(b, risk)) for b in (chance_at_least, chance_at_most))
            least, unmet = float(estimate.min()), low < needs * EXACTLY
            is_blurred = high - low > self.gap * _TIGHTEST * needs
            is_open = unmet & is_blurred & (high >= needs).all()
            if goal.fair and least:
                is_open |= low < least * (1 - self._aim(float(low.min()), least, wanted, visits))
            is_spent = (
                visits >= _PART_VISITS / self.gap**2
                or sizes.max() >= _MOST_RUNS
                or clock.late(CHECKING)
            )
            if is_spent or not is_open[owner].any():
                return float(low.min()), unmet
            sizes = np.where(is_open[owner], 2 * sizes, sizes)

    def _first_look(self, seeds: np.ndarray, clock: Clock) -> float:
        """A cautious figure for a plan that no sample has measured."""
        counter = _Counter(self, seeds, f"look {self._checks}")
        counter.up_to(4 * _FIRST_SETS, clock, _CHEAP_VISITS)
        return self.objective.value(counter.bounds(chance_at_least, 0.01))


class _Counter:
    """Counts, by class, the fresh reverse sets that a plan covers."""

    def __init__(self, checker: Checker, seeds: np.ndarray, purpose: str):
        self._sieve = Sieve.only(seeds, len(checker.goal.part), CORE)
        self.streams = [
            ReverseStream(checker.simulator, checker.streams.key(f"{purpose} {i}"), s.roots)
            for i, s in enumerate(checker.strata.classes)
        ]
        self._covered = np.zeros(len(self.streams))

    @property
    def visits(self) -> int:
        return sum(stream.visits for stream in self.streams)

    def bounds(self, bound: Callable[[float, int, float], float], risk: float) -> np.ndarray:
        """By class, on the true share covered, each with this risk."""
        counts = zip(self._covered, self.streams, strict=True)
        return np.array([bound(covered / s.sets, s.sets, risk) for covered, s in counts])

    def up_to(self, sizes: int | np.ndarray, clock: Clock, visits: float = np.inf) -> np.ndarray:
        """The shares covered."""
        sizes = np.broadcast_to(sizes, len(self.streams))
        for index, stream in enumerate(self.streams):
            for piece in stream.up_to(int(sizes[index]), self._sieve):
                self._covered[index] += piece.cored + piece.alone.sum() + len(piece.sizes)
                if stream.visits > visits or (
                    stream.visits > _CHEAP_VISITS and clock.late(CHECKING)
                ):
                    break
        return self._covered / [stream.sets for stream in self.streams]


def _growth(slack: float, aim: float) -> float:
    """Slack falls as the count where outcomes are alike, and as its root where they vary."""
    return float(np.clip(1.05 * (slack / aim) ** 1.5, _LEAST_GROWTH, _MOST_GROWTH))
