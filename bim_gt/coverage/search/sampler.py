"""The choice of how many RR sets to draw, and of the shortcuts that keep the sample small.

The proof sets one requirement. The slack of an upper confidence bound falls as the square root of
the number of sets, which says how many more to draw.

The quality of the plan sets another. Each of k seeds is picked on a count c that is off by about
√c. Counts near the margin lie about c apart, so a pick goes wrong with probability 1/√c, and then
loses about √c, which is one set on average. Sampling error thus costs the plan about k of the sets
that it covers, which says how many it must cover.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...common.clock import SAMPLING, Clock
from ..proof.inequalities import chance_at_most
from ..proof.sample import Sample
from ..proof.strata import Stratification
from ..question.constraints import Constraints
from ..question.objective import Objective
from ..question.precision import Precision
from ..question.task import Task
from .giant_core import find_giant_core
from .shortlist import Hint, Plan, Shortlist, bytes_of
from .stopping import first_slack

# A pilot sample looks for a giant core. It ends at `_FIRST_SETS`, or after `_PILOT_VISITS` if it
# has `_FEWEST_SETS` and has shown a giant. A longer pilot finds a better core at more cost.
_FIRST_SETS = 2048
_PILOT_VISITS = 250_000
_FEWEST_SETS = 64
_SECOND_PILOT = 8  # times as long, where the first pilot's core made a plan look too good
_MOST_SETS = 2_000_000_000  # counts by node have 32 bits
# The factor by which a sample grows at once. Small steps cost more plans, while large ones are
# drawn with sentinels from a poor plan.
_LEAST_STEP = 1.5
_MOST_STEP = 8
_SPARE = 1.1  # a little more is drawn than seems needed, to save a step
_LARGE_SETS = 4  # the mean size of a set from which cutting it short at sentinels saves time
# A plan that covers none of this many sets, plus so many for each node, is taken to cover nothing.
_HOPELESS = 1 << 18
_HOPELESS_PER_NODE = 64
# With more groups than this the LP is usually loose, which a small first sample is enough to show.
_FEW_GROUPS = 4
_SLACK_FOR_MANY = 1.2  # the slack of that sample, as a multiple of the gap
_ROUND_COSTS = 4  # another round costs this many visits of a cascade for each visit so far
_REGRET = 0.4  # times the squared gap, the share that sampling error may cost a plan (0.1%)
_CHOOSING_VISITS = 15_000_000  # the most work spent on that, beyond what the proof needs

Needed = Callable[[Plan], float]  # says how many times larger the sample should be


class Sampler:
    """The samples of all strata, grown together. Unless `shared`, they are trimmed for one plan."""

    def __init__(
        self, task: Task, stratification: Stratification, objective: Objective, shared: bool
    ):
        self.samples = [
            Sample(task.simulator, task.streams.key(f"sample {index}"), stratum.roots)
            for index, stratum in enumerate(stratification.strata)
        ]
        self.objective = objective
        self.precision = task.precision
        self.shared = shared
        self._engine = task.simulator.engine
        self._everyone = np.ones(self._engine.forward.size, bool)
        self._hint = Hint()
        self._is_hopeless = False  # whether a large sample has shown that plans achieve nothing
        terms = self._engine.terms
        self._may_use_giant_core = not (terms.contain or len(terms.accept))
        self._may_narrow = not shared  # whether unpromising nodes may be left out of new sets
        self._pilot_length = 1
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
    def next_cost(self) -> float:
        """An estimate of the work of another round, in visits of a cascade."""
        return _ROUND_COSTS * self.visits

    @property
    def is_expensive(self) -> bool:
        """Whether there are so many groups that a larger sample is costly and seldom helps."""
        return len(self.objective.criteria) > _FEW_GROUPS

    @property
    def has_giant_core(self) -> bool:
        """Whether any sample cuts its sets short at a giant core."""
        return any(sample.giant_core for sample in self.samples)

    def first(self, constraints: Constraints, clock: Clock) -> Shortlist:
        """Draw enough sets to choose well, and probably to prove the gap; return the shortlist."""

        def needed(plan: Plan) -> float:
            if self.is_expensive:
                return self._for_proving(plan, self.precision.gap * _SLACK_FOR_MANY)
            slack = first_slack(self.precision.gap, len(plan.positions), plan.shares.max())
            return max(self._for_proving(plan, slack), self._for_choosing(plan))

        if not self.size:
            self._pilot(constraints, clock)
        return self._grown(constraints, needed, clock)

    def finer(self, constraints: Constraints, slack: float, clock: Clock) -> Shortlist:
        """Grow the samples until their slack is at most `slack`, and return the shortlist."""
        return self._grown(constraints, lambda plan: self._for_proving(plan, slack), clock)

    def without_giant_core(self, constraints: Constraints, clock: Clock) -> Shortlist:
        """Sample again with no giant core, for when counting all giants as covered is too loose."""
        self._may_use_giant_core = False
        self._pilot_length = 1
        return self._again(constraints, clock)

    def with_better_giant_core(self, constraints: Constraints, clock: Clock) -> Shortlist:
        """Sample again with a core from a longer pilot, or with none if that has been tried."""
        if self._pilot_length == _SECOND_PILOT:
            return self.without_giant_core(constraints, clock)
        self._pilot_length = _SECOND_PILOT
        return self._again(constraints, clock)

    def slack(self, shares: np.ndarray) -> float:
        """Return the share of a plan's upper confidence bound that is due to sampling error."""
        upper_shares = [
            chance_at_most(share, sample.size, self._risk / len(self.samples))
            for share, sample in zip(shares, self.samples, strict=True)
        ]
        plan_upper = self.objective.value(np.array(upper_shares))
        return 1 - self.objective.value(shares) / plan_upper if plan_upper else 0.0

    def limit_met(self, clock: Clock) -> str | None:
        """Return the reason why the samples must stop growing, or None if they may go on."""
        if bytes_of(self.samples) > self.precision.memory_limit:
            mebibytes = self.precision.memory_limit / 2**20
            return f"the sample reached the memory limit of {mebibytes:,.4g} MiB"
        if clock.late(SAMPLING):
            return clock.limit_message
        if self._is_hopeless or self.size >= _MOST_SETS:
            return f"the plan achieves too little to be measured by {self.size:,} RR sets"
        return None

    def _again(self, constraints: Constraints, clock: Clock) -> Shortlist:
        """Discard the samples and draw them again from the start."""
        self._hint = Hint()
        for sample in self.samples:
            sample.restart(None)
        return self.first(constraints, clock)

    def _achieves_nothing(self, plan: Plan) -> bool:
        has_several = len(self.objective.criteria) > 1
        return not plan.shares.any() or (has_several and not self.objective.value(plan.shares))

    def _for_proving(self, plan: Plan, slack: float) -> float:
        """Return the factor by which the sample must grow to have at most this slack."""
        if self._achieves_nothing(plan):
            return _MOST_STEP
        return (self.slack(plan.shares) / slack) ** 2

    def _for_choosing(self, plan: Plan) -> float:
        """Return the factor by which the sample should grow to choose seeds well, or 0."""
        covered = max(float(plan.shares @ [sample.size for sample in self.samples]), 1)
        wanted = len(plan.positions) / covered / (_REGRET * self.precision.gap**2)
        room = self.precision.memory_limit / 2 / bytes_of(self.samples)
        growth = min(wanted, room, _CHOOSING_VISITS / self.visits)
        return growth if growth > _LEAST_STEP and self._engine.has_exact_sets else 0

    def _grown(self, constraints: Constraints, needed: Needed, clock: Clock) -> Shortlist:
        """Plan and grow in turn until `needed` is at most 1 or a limit is met."""
        if self.shared:  # the cutoff under the last constraints says nothing about these
            self._hint = Hint(seeds=self._hint.seeds)
        while True:
            shortlist = Shortlist(self.samples, self.objective, constraints, self._hint)
            if shortlist.overlooks and not self.limit_met(clock):
                self._list_everyone(clock)
                continue
            plan = shortlist.balanced()
            seeds = constraints.hired + shortlist.seeds(plan)
            self._hint = replace(
                self._hint, cutoff=shortlist.cutoff, blend=shortlist.blend, seeds=seeds
            )
            is_large = self.size > _HOPELESS + _HOPELESS_PER_NODE * len(constraints.cost)
            self._is_hopeless = is_large and self._achieves_nothing(plan)
            if (times := needed(plan)) <= 1 or self.limit_met(clock):
                return shortlist
            times = max(_SPARE * times, _LEAST_STEP)
            step = times ** (1 / math.ceil(math.log(times, _MOST_STEP)))
            if self._may_narrow:
                self._hint = replace(self._hint, listed=shortlist.may_matter())
            del shortlist  # its instance may be as large as the sample
            self._grow(min(self.size * step, _MOST_SETS) * self._portions(plan), clock)

    def _portions(self, plan: Plan) -> np.ndarray:
        """Return each stratum's sample size relative to the largest.

        A group that is served far better than the least needs fewer sets to show it.
        """
        if len(self.objective.criteria) == 1 or not (least := self.objective.value(plan.shares)):
            return np.ones(len(self.samples))
        shares = np.clip(plan.shares, least, _MOST_STEP * least)
        return shares.min() / shares

    def _pilot(self, constraints: Constraints, clock: Clock) -> None:
        """Draw the first sets of each stratum, and draw them again if they show a giant core."""
        fewest = _FEWEST_SETS * self._pilot_length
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
        """Grow each sample to its size, with the present seeds as sentinels where that pays."""
        listed = self._everyone if self._hint.listed is None else self._hint.listed
        for sample, size in zip(self.samples, sizes, strict=True):
            is_large = sample.stream.visits > _LARGE_SETS * sample.size or sample.in_stubs.any()
            may_cut = is_large and not self.shared and not len(self.objective.floors)
            sentinels = self._hint.seeds if may_cut and not sample.giant_core else ()
            sample.grow(math.ceil(size), listed, sentinels, lambda: self.limit_met(clock))

    def _list_everyone(self, clock: Clock) -> None:
        """Draw the same sets again with every node listed, after an omitted one has mattered."""
        sizes = np.array([sample.size for sample in self.samples])
        self._hint = replace(self._hint, listed=None)
        self._may_narrow = False
        for sample in self.samples:
            sample.restart(sample.giant_core)
        self._grow(sizes, clock)
