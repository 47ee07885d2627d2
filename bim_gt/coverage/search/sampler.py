"""The choice of how many RR sets to draw, and of the shortcuts that keep the sample small.

The quality of the plan sets the size. Each of k seeds is picked on a count c that is off by about
√c. Counts near the margin lie about c apart, so a pick goes wrong with probability 1/√c, and then
loses about √c, which is one set on average. Sampling error thus costs the plan about k of the sets
that it covers, which says how many it must cover. One near tie can cost a small plan more,
so a plan that still changes as the sample grows is given as many sets as a larger one.

Where the optimum is bounded on this same sample, the bound sets a size too. Its slack falls as the
square root of the number of sets.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...common.clock import SAMPLING, Clock
from ...engines.base import Roots
from ...engines.shared_worlds import sets_per_world
from ..proof.inequalities import chance_at_most
from ..proof.sample import Sample
from ..proof.strata import Stratification
from ..question.constraints import Constraints
from ..question.objective import Objective
from ..question.precision import Precision
from ..question.task import Task
from .giant_core import find_giant_core
from .shortlist import Hint, Plan, Shortlist, bytes_of

# A pilot sample looks for a giant core. It ends at `_FIRST_SETS`, or after `_PILOT_VISITS` if it
# has `FEWEST_SETS` and has shown a giant. A longer pilot finds a better core at more cost.
_FIRST_SETS = 2048
_PILOT_VISITS = 250_000
FEWEST_SETS = 64
_MOST_SETS = 2_000_000_000  # counts by node have 32 bits
# The factor by which a sample grows at once. Small steps cost more plans, while large ones are
# drawn with sentinels from a poor plan.
LEAST_STEP = 1.5
MOST_STEP = 8
_HOPELESS = 64  # a plan that covers none of this many sets a node is taken to cover nothing
# With more groups than this the LP is usually loose, which a small first sample is enough to show.
_FEW_GROUPS = 4
_REGRET = 0.001  # the share that sampling error may cost a plan, at the default gap
_NEAR_TIES = 5  # a plan counts as having this many more seeds, since one near tie can cost it much
# A first trial is sized for the plan to cover this many sets for each seed, divided by the gap. A
# plan counts as having `_SMALL_PLAN` more seeds, for the part of the error that all plans have.
_PER_SEED = 10
_CHOOSING_VISITS = 15_000_000  # the most work spent on choosing, beyond what a small plan needs
_SMALL_PLAN = 20  # the seeds of such a plan

Needed = Callable[[Shortlist, Plan], float]  # says how many times larger the sample should be


class Sampler:
    """The samples of all strata, grown together. Unless `shared`, they are trimmed for one plan."""

    def __init__(
        self, task: Task, stratification: Stratification, objective: Objective, shared: bool
    ):
        self.samples = [
            _sample(task, task.streams.key(f"sample {index}"), stratum.roots)
            for index, stratum in enumerate(stratification.strata)
        ]
        self.objective = objective
        self.precision = task.precision
        self.shared = shared
        self._engine = task.simulator.engine
        self._everyone = np.ones(self._engine.forward.size, bool)
        self.hint = Hint()
        self._has_near_tie = False  # whether the plan changed when the sample last grew
        self._is_hopeless = False  # whether a large sample has shown that plans achieve nothing
        terms = self._engine.terms
        self._may_use_giant_core = not (terms.contain or len(terms.accept))
        self._may_narrow = not shared  # whether unpromising nodes may be left out of new sets
        self._pilot_length = 1
        self._memory = task.precision.memory_limit  # the bytes at which the samples stop growing
        self._has_adopters = bool(task.adopters)
        self._risk = (1 - task.precision.confidence) / 2  # about what the proof will spend

    @property
    def size(self) -> int:
        """The number of sets in the largest sample."""
        return max((sample.size for sample in self.samples), default=0)

    @property
    def visits(self) -> int:
        """The work done so far, as the number of nodes that all the sets have reached."""
        return sum(sample.stream.visits for sample in self.samples)

    @property
    def is_expensive(self) -> bool:
        """Whether there are so many groups that a larger sample is costly and seldom helps."""
        return len(self.objective.criteria) > _FEW_GROUPS

    @property
    def has_giant_core(self) -> bool:
        """Whether any sample cuts its sets short at a giant core."""
        return any(sample.giant_core for sample in self.samples)

    @property
    def may_cut(self) -> bool:
        """Whether sets may be cut short at a plan's seeds, which suits only plans near that one."""
        return not self.shared and not len(self.objective.floors)

    def finds_giant_core(self, constraints: Constraints, clock: Clock) -> bool:
        """Draw the pilot sample if there is none yet, and return whether there is a giant core."""
        if not self.size:
            self._pilot(constraints, clock)
        return self.has_giant_core

    def to_choose(self, constraints: Constraints, clock: Clock) -> Shortlist:
        """Draw enough sets to choose well, in at most half the memory; return the shortlist."""
        self._memory = self.precision.memory_limit / 2
        return self._grown(constraints, self._for_choosing, clock)

    def to_bound(self, constraints: Constraints, slack: float, clock: Clock) -> Shortlist:
        """Draw enough sets to choose well and have at most this slack; return the shortlist."""

        def needed(shortlist: Shortlist, plan: Plan) -> float:
            if self._achieves_nothing(shortlist, plan):
                return MOST_STEP
            times = (self.slack(plan.shares) / slack) ** 2
            if self.is_expensive or not self._engine.has_exact_sets:
                return times
            return max(times, self._for_choosing(shortlist, plan))

        self._memory = self.precision.memory_limit
        if any(sample.has_joined for sample in self.samples):
            self._list_everyone(clock)
        return self._grown(constraints, needed, clock)

    def join(self, others: list[Sample]) -> None:
        """Take in the sets of a failed trial, one sample for each stratum."""
        for sample, other in zip(self.samples, others, strict=True):
            sample.join(other)

    def discard_giant_core(self, try_another: bool) -> None:
        """Discard the samples. The next have no giant core, or once, one from a longer pilot."""
        self._may_use_giant_core = try_another and self._pilot_length == 1
        self._pilot_length = MOST_STEP if self._may_use_giant_core else 1
        self.hint = Hint()
        for sample in self.samples:
            sample.restart(None)

    def achieved(self, gained: np.ndarray, sizes: np.ndarray, lead: float = 0) -> float:
        """Return what a plan achieves beyond any adopters, plus `lead`, or else one set's worth.

        The plan adds the shares `gained` of samples of these sizes.
        """
        base = 0 if self._has_adopters else self.objective.criteria.base[0]
        least = (self.objective.total / sizes).min()
        return float(max(base + self.objective.total @ gained + lead, least))

    def for_trial(self, shortlist: Shortlist, plan: Plan) -> float:
        """Return the size that a first trial of this plan needs, relative to this sample."""
        gap = self.precision.gap
        wanted = _PER_SEED * (len(plan.positions) + _SMALL_PLAN) * (1 - gap) / gap
        return wanted / self._covered(shortlist, plan)

    def _covered(self, shortlist: Shortlist, plan: Plan) -> float:
        """Return the number of sets that the plan covers, as a measure of precision.

        With several strata or with adopters, it is the count that has the same relative error.
        """
        gained = self.gained(shortlist, plan)
        if not self.objective.is_linear:
            return max(float(gained @ shortlist.sizes), 1)
        counts = np.maximum(gained * shortlist.sizes, 1)
        worth = self.objective.total / shortlist.sizes  # of one set in each stratum
        return float((counts @ worth) ** 2 / (counts @ worth**2))

    def slack(self, shares: np.ndarray) -> float:
        """Return the share of a plan's upper confidence bound that is due to sampling error."""
        upper_shares = [
            chance_at_most(share, sample.size, self._risk / len(self.samples), sample.bets)
            for share, sample in zip(shares, self.samples, strict=True)
        ]
        plan_upper = self.objective.value(np.array(upper_shares))
        return 1 - self.objective.value(shares) / plan_upper if plan_upper else 0.0

    def limit_met(self, clock: Clock, trials: float = 0) -> str | None:
        """Return the reason why the samples must stop growing, or None if they may go on.

        `trials` is the number of bytes that fresh sets would take beside them.
        """
        if bytes_of(self.samples) + trials > (
            self.precision.memory_limit if trials else self._memory
        ):
            mebibytes = self.precision.memory_limit / 2**20
            return f"the sample reached the memory limit of {mebibytes:,.4g} MiB"
        if clock.late(SAMPLING):
            return clock.limit_message
        if self._is_hopeless or self.size >= _MOST_SETS:
            return f"the plan achieves too little to be measured by {self.size:,} RR sets"
        return None

    def gained(self, shortlist: Shortlist, plan: Plan) -> np.ndarray:
        """Return the share of each stratum that the plan covers, beyond any adopters."""
        if self._has_adopters and self.objective.is_linear and len(shortlist.reduced.affordable):
            return plan.shares - shortlist.problem.settled
        return plan.shares

    def _achieves_nothing(self, shortlist: Shortlist, plan: Plan) -> bool:
        has_several = len(self.objective.criteria) > 1
        return not self.gained(shortlist, plan).any() or (
            has_several and not self.objective.value(plan.shares)
        )

    def _for_choosing(self, shortlist: Shortlist, plan: Plan) -> float:
        """Return the factor by which the sample should grow to choose seeds well, or 0."""
        if self._achieves_nothing(shortlist, plan):
            return MOST_STEP
        seeds = len(plan.positions)
        if self._has_near_tie:
            seeds = max(seeds, _SMALL_PLAN)
        coarseness = self.precision.gap / Precision.gap
        regret = _REGRET * coarseness * math.sqrt(max(coarseness, 1))
        per_seed = 1 / regret / self._covered(shortlist, plan)
        room = self.precision.memory_limit / 2 / bytes_of(self.samples)
        affordable = min(room, _CHOOSING_VISITS / self.visits)
        least = per_seed * (min(seeds, _SMALL_PLAN) + _NEAR_TIES) * (1 - plan.shares.max())
        if not self.has_giant_core:
            least = max(least, self.for_trial(shortlist, plan))
        growth = max(min(per_seed * (seeds + _NEAR_TIES), affordable), least)
        return growth if growth > LEAST_STEP else 0

    def _grown(self, constraints: Constraints, needed: Needed, clock: Clock) -> Shortlist:
        """Plan and grow in turn until `needed` is at most 1 or a limit is met."""
        self.finds_giant_core(constraints, clock)
        if self.shared:  # the cutoff under the last constraints says nothing about these
            self.hint = Hint(seeds=self.hint.seeds)
        while True:
            shortlist = Shortlist(self.samples, self.objective, constraints, self.hint)
            if shortlist.overlooks and not self.limit_met(clock):
                self._list_everyone(clock)
                continue
            plan = shortlist.balanced()
            seeds = constraints.hired + shortlist.seeds(plan)
            self._has_near_tie = {*seeds} != {*self.hint.seeds}
            self.hint = replace(
                self.hint, cutoff=shortlist.cutoff, blend=shortlist.blend, seeds=seeds
            )
            is_large = self.size > _HOPELESS * (_FIRST_SETS + len(constraints.cost))
            self._is_hopeless = is_large and self._achieves_nothing(shortlist, plan)
            if (times := needed(shortlist, plan)) <= 1 or self.limit_met(clock):
                return shortlist
            times = max(times, LEAST_STEP)
            step = times ** (1 / math.ceil(math.log(times, MOST_STEP)))
            if self._may_narrow:
                self.hint = replace(self.hint, listed=shortlist.may_matter())
            del shortlist  # its instance may be as large as the sample
            self._grow(min(self.size * step, _MOST_SETS) * self._portions(plan), clock)

    def _portions(self, plan: Plan) -> np.ndarray:
        """Return each stratum's sample size relative to the largest.

        A group that is served far better than the least needs fewer sets to show it.
        """
        if len(self.objective.criteria) == 1 or not (least := self.objective.value(plan.shares)):
            return np.ones(len(self.samples))
        shares = np.clip(plan.shares, least, MOST_STEP * least)
        return shares.min() / shares

    def _pilot(self, constraints: Constraints, clock: Clock) -> None:
        """Draw the first sets of each stratum, and draw them again if they show a giant core."""
        fewest = FEWEST_SETS * self._pilot_length
        care = min(Precision.gap / self.precision.gap, 1)
        visits = _PILOT_VISITS * self._pilot_length * care
        for sample in self.samples:

            def done(sample: Sample = sample) -> bool:
                is_long = sample.stream.visits > visits and sample.size >= fewest
                has_giant = is_long and sample.holding.max() >= fewest // 2
                return bool(has_giant or self.limit_met(clock))

            sample.grow(_FIRST_SETS * self._pilot_length, self._everyone, (), done)
            if self._may_use_giant_core and (giant_core := find_giant_core(sample, constraints)):
                sample.restart(giant_core)
                sample.grow(_FIRST_SETS, self._everyone, (), lambda: self.limit_met(clock))

    def _grow(self, sizes: np.ndarray, clock: Clock) -> None:
        """Grow each sample to its size, with the present seeds as sentinels where it may."""
        listed = self._everyone if self.hint.listed is None else self.hint.listed
        for sample, size in zip(self.samples, sizes, strict=True):
            sentinels = self.hint.seeds if self.may_cut and not sample.giant_core else ()
            sample.grow(math.ceil(size), listed, sentinels, lambda: self.limit_met(clock))

    def _list_everyone(self, clock: Clock) -> None:
        """Draw the samples again from their own streams, with every node listed."""
        sizes = np.array([sample.size for sample in self.samples])
        self.hint = replace(self.hint, listed=None)
        self._may_narrow = False
        for sample in self.samples:
            sample.restart(sample.giant_core)
        self._grow(sizes, clock)


def _sample(task: Task, key: int, roots: Roots) -> Sample:
    """Return an empty sample. With adopters it must serve paired trials, which share no worlds."""
    per_world = 1 if task.adopters else sets_per_world(task.simulator.engine, key, roots)
    return Sample(task.simulator, key, roots, per_world)
