"""Choose seeds by simulation alone, for a rule that has no reverse-reachable (RR) sets.

Such a spread need not be submodular: two seeds may reach many where each alone reaches nobody. So
this is a local search on fixed worlds, whose moves add nodes singly and in small groups.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..common.clock import SOLVING, Clock
from ..common.notes import Note
from ..coverage.question.constraints import Constraints
from ..coverage.question.task import Task
from ..engines.base import Engine, Runs
from .base import Choice
from .moves import Moves

# Work is counted in arcs scanned, and not in seconds, so that a seed repeats a plan on any machine.
_WORK = 1e10  # for one search
_WORK_PER_PLAN = 1e5  # proposing a plan and calling the engine; with the next two, as arcs
_WORK_PER_SEED = 5e3
_WORK_PER_NODE = 30
_GREEDY_SHARE = 0.35  # the share of the work and of the time that the greedy start may take
_GREEDY_ROUNDS = 20  # a longer plan hires several groups in each round
# There are as many worlds as let the work pay for this many plans, within the next two limits.
_FULL_EVALUATIONS = 500
_MIN_WORLDS = 128
_MAX_WORLDS = 2048
_PILOT_WORLDS = 32  # these measure the work of a cascade
# Successive halving: (divisor of the worlds, plans kept) at each stage of comparing proposals.
_STAGES = ((16, 8), (4, 2), (1, 1))
_PROPOSALS = 32  # in each round
# A climb ends after enough rounds without a gain to try each swap about once, within these limits.
_MIN_PATIENCE = 4
_MAX_PATIENCE = 40
_RESTARTS = 5  # random plans to climb from, if work is left
_TIE_BREAK = 1e-3  # the weight of the mean over scenarios, beside their minimum

NO_CERTIFICATE = Note(
    "no-certificate",
    "There is no certificate: the rule has no reverse-reachable sets, from which the best "
    "possible spread is bounded. A better plan may exist.",
)
_SEARCHED = Note("searched-by-simulation", "The default strategy searched by simulation.")
CODES_ABOUT_THE_RULE = (NO_CERTIFICATE.code, _SEARCHED.code)  # such a note serves all plans

Plan = list[int]  # without the nodes that were hired beforehand


class LocalSearch:
    """A search for the plan whose least share of `bests`, over the tasks' scenarios, is greatest.

    With one task, that is the plan of greatest spread.
    """

    def __init__(
        self,
        tasks: Sequence[Task],
        constraints: Constraints,
        clock: Clock,
        bests: Sequence[float] = (1.0,),
    ):
        self._simulators = [task.simulator for task in tasks]
        self._streams = tasks[0].streams
        self._stream = self._streams.key("worlds")
        self._constraints = constraints
        self._clock = clock
        self._bests = np.array([best or 1.0 for best in bests])
        rng = self._streams.generator("strategy")
        self._moves = [Moves(each.engine, constraints, rng) for each in self._simulators]
        self._shares: dict[tuple[Runs, tuple[int, ...]], np.ndarray] = {}
        self._work = 0.0
        self._worlds = _PILOT_WORLDS

    def choose(self, starts: Sequence[Plan] = ()) -> Choice:
        """Improve on these plans, on those by degree and by degree per cost, and on greedy's."""
        candidates = self._constraints.affordable()
        everyone = self._constraints.copy().fill(candidates)
        if len(everyone) == len(candidates):
            return Choice(everyone, notes=[NO_CERTIFICATE])
        starts = [*map(self._moves[0].filled, starts), *self._by_degree()]
        self._set_worlds(starts)
        starts.append(self._greedy())
        starts = self._ranked(starts, self._worlds)
        found = [self._climb(start) for start in starts]
        for _ in range(_RESTARTS):
            if not self._is_spent():
                found.append(self._climb(self._moves[0].random_plan()))

        # A climb fits its worlds, so other worlds decide whether it did better than the starts.
        finalists = [*self._ranked(found, self._worlds)[:2], *starts]
        self._stream = self._streams.key("finalists")
        best = self._ranked(finalists, 2 * self._worlds)[0]
        notes = [_SEARCHED, NO_CERTIFICATE]
        if self._clock.late(SOLVING):
            notes.append(
                Note("search-cut-short", f"The search ended: {self._clock.limit_message}.")
            )
        return Choice(best, len(self._shares), notes=notes)

    def _by_degree(self) -> list[Plan]:
        """Return the plans that take nodes by out-degree, and by out-degree per cost."""
        degree = self._moves[0].degree
        cost = self._constraints.cost
        per_cost = np.divide(degree, cost, out=np.full(len(cost), np.inf), where=cost > 0)
        orders = (np.argsort(-score, kind="stable") for score in (degree, per_cost))
        return [self._constraints.copy().fill(order) for order in orders]

    def _set_worlds(self, plans: list[Plan]) -> None:
        """Choose the number of worlds from the work that these plans' cascades take."""
        self._values(plans, _PILOT_WORLDS)
        per_world = self._work / len(self._shares) / _PILOT_WORLDS
        wanted = _WORK / _FULL_EVALUATIONS / per_world
        self._worlds = int(np.clip(wanted, _MIN_WORLDS, _MAX_WORLDS))

    def _greedy(self) -> Plan:
        """Build a plan by adding the groups of nodes that gain the most for their price."""
        left = self._constraints.copy()
        plan: Plan = []
        moves = self._moves[0]
        per_round = math.ceil(moves.most_seeds / _GREEDY_ROUNDS)
        while len(fitting := left.affordable()) and not self._is_spent(_GREEDY_SHARE):
            moves = self._guided_by(plan)
            groups = [left.copy().fill(moves.group(fitting)) for _ in range(_PROPOSALS)]

            def gain_per_price(plans: list[Plan], worlds: int) -> np.ndarray:
                values = self._values([plan, *plans], worlds)
                prices = [self._moves[0].price[each[len(plan) :]].sum() for each in plans]
                return (values[1:] - values[0]) / prices

            for best in self._race([plan + group for group in groups], gain_per_price)[:per_round]:
                left.fill(best[len(plan) :])
            plan[:] = left.hired[len(self._constraints.hired) :]
        return moves.filled(plan)

    def _climb(self, plan: Plan) -> Plan:
        """Make the best of the proposed swaps in each round, until none has gained for a while."""
        swaps = len(plan) * len(self._constraints.affordable())
        patience = np.clip(swaps // _PROPOSALS, _MIN_PATIENCE, _MAX_PATIENCE)
        failures = 0
        moves = self._moves[0]
        while failures < patience and not self._is_spent():
            if not failures:
                moves = self._guided_by(plan)
            best = self._race([moves.swapped(plan) for _ in range(_PROPOSALS)], self._values)[0]
            before, after = self._values([plan, best], self._worlds)
            failures += 1
            if after > before:
                plan = best
                failures = 0
        return plan

    def _race(self, plans: list[Plan], score: Callable[..., np.ndarray]) -> list[Plan]:
        """Sort plans from the best by successive halving, in which few get all the worlds."""
        self._work += sum(_WORK_PER_PLAN + _WORK_PER_SEED * len(plan) for plan in plans)
        self._work += _WORK_PER_NODE * len(self._constraints.cost) * len(plans)
        plans = _distinct(plans)
        racing = len(plans)
        for divisor, kept in _STAGES:
            order = np.argsort(-score(plans[:racing], self._worlds // divisor), kind="stable")
            plans[:racing] = [plans[at] for at in order]
            racing = min(kept, racing)
        self._simulators[0].progress("Searching", min(self._work, _WORK), _WORK)
        return plans

    def _ranked(self, plans: list[Plan], worlds: int) -> list[Plan]:
        """Return the distinct plans from the best. Once time is up, few worlds compare them."""
        plans = _distinct(plans)
        if self._clock.late(SOLVING):
            worlds = _PILOT_WORLDS
        return [plans[at] for at in np.argsort(-self._values(plans, worlds), kind="stable")]

    def _values(self, plans: list[Plan], worlds: int) -> np.ndarray:
        """Return each plan's objective on the first worlds, simulating those not seen before."""
        runs = Runs(self._stream, 0, worlds)
        keys = [(runs, tuple(sorted(plan))) for plan in plans]
        new = [key for key in dict.fromkeys(keys) if key not in self._shares]
        jobs = [(runs, self._seeds(plan)) for _, plan in new]
        spreads = np.zeros((len(new), len(self._simulators)))
        for column, simulator in enumerate(self._simulators):
            for row, reached in enumerate(simulator.pool.map(_chances, jobs)):
                spreads[row, column] = (reached * simulator.engine.payoff).sum()
                arcs = (reached * (self._moves[column].degree + 1)).sum()
                self._work += arcs * (1 if simulator.engine.certain else worlds)
        self._shares.update(zip(new, spreads / self._bests, strict=True))
        shares = np.array([self._shares[key] for key in keys])
        return shares.min(axis=1) + _TIE_BREAK * shares.mean(axis=1)

    def _guided_by(self, plan: Plan) -> Moves:
        """Return the moves of the scenario in which the plan does worst, scored for that plan."""
        runs = Runs(self._stream, 0, self._worlds // _STAGES[1][0])
        self._values([plan], runs.size)
        worst = self._shares[runs, tuple(sorted(plan))].argmin()
        moves = self._moves[worst]
        moves.guide_by(_chances(self._simulators[worst].engine, runs, self._seeds(plan)))
        return moves

    def _seeds(self, plan: Sequence[int]) -> np.ndarray:
        return np.sort(np.array([*self._constraints.hired, *plan], np.int64))

    def _is_spent(self, share: float = 1.0) -> bool:
        """Return whether this share of the work, or of the time, is used up."""
        return self._work >= share * _WORK or self._clock.late(share * SOLVING)


def _chances(engine: Engine, runs: Runs, seeds: np.ndarray) -> np.ndarray:
    """Return each node's share of the runs in which the seeds win it."""
    if engine.certain:
        runs = runs._replace(size=1)
    return engine.cascades(runs, seeds).reached / runs.size


def _distinct(plans: list[Plan]) -> list[Plan]:
    """Return one plan for each set of nodes among these."""
    return list({frozenset(plan): plan for plan in plans}.values())
