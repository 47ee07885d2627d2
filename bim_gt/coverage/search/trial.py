"""The trial of a plan on fresh reverse-reachable (RR) sets: its size, and the work on its bound.

The trial proves that no plan beats this one by more than R, where this one achieves at least L. It
passes if the *excess* R / L is at most `gap / (1 - gap)`. Part of the excess is sampling error,
which a larger trial reduces. The rest is *looseness*: the distance of the bound from the best plan
on the same sets, which only branching reduces.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...common.clock import SOLVING, Clock
from ..proof.paired import FOR_THE_DIFFERENCE, Comparison, PairedSample
from ..question.constraints import Constraints
from ..question.precision import Certificate
from .sampler import FEWEST_SETS, LEAST_STEP, MOST_STEP, Sampler
from .shortlist import Hint, Plan, Shortlist, bytes_of
from .stopping import (
    CHEAP_VISITS,
    FINEST_SLACK,
    FIRST_SLACK,
    JUST_UNDER,
    MOST_SEEDS_TO_BRANCH,
    OF_THE_REST,
    TOO_LOOSE,
)
from .tightening import Tightener

_FOR_THE_RISK = 0.25  # the share of the sampling error that is planned for the term ln(1/δ)
_BRANCHING = 1000  # before the last trial, the steps of branch and bound for each visit so far


@dataclass(frozen=True)
class Design:
    """The size of a trial, and the sampling error at which it aims."""

    size: float  # the number of sets in each stratum
    error: float  # as a share of what the plan achieves
    achieved: float  # an estimate of what the plan achieves
    is_repeat: bool = False  # whether a trial has failed before

    @classmethod
    def first(cls, sampler: Sampler, shortlist: Shortlist, plan: Plan) -> "Design":
        """Size the first trial from the sample that chose the plan."""
        gap = sampler.precision.gap
        size = sampler.size * min(sampler.for_trial(shortlist, plan), 1)
        achieved = sampler.achieved(sampler.gained(shortlist, plan), shortlist.sizes)
        return cls(max(size, FEWEST_SETS), gap / (1 - gap), achieved)

    def sizes_and_rates(self, mass: np.ndarray, risk: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the size and rate of each stratum, given the payoff that it stands for.

        The risk adds `mass · ln(1/δ) / (rate · size)` to R, and the strata get equal parts of that.
        No rate is above 1, where the discount would take half of the plan's own sets.
        """
        strata = len(mass)
        log = math.log(strata / (FOR_THE_DIFFERENCE * risk))
        product = strata * mass * log / (_FOR_THE_RISK * self.error * self.achieved)
        sizes = np.ceil(np.clip(product, self.size, self.size * MOST_STEP))
        return sizes, np.minimum(product / sizes, 1)


class Trial:
    """A plan's fresh sets and its certificate. Constructing a trial draws them and runs the LP."""

    def __init__(
        self,
        paired: PairedSample,
        design: Design,
        constraints: Constraints,
        sampler: Sampler,
        clock: Clock,
        is_given: bool,
    ):
        self._is_given = is_given  # whether the plan stays the same in the next trial
        self.paired = paired
        self.design = design
        self.clock = clock
        self._sampler = sampler
        gap = sampler.precision.gap
        self._allowed = gap / (1 - gap)
        listed = np.all([sample.listed for sample in sampler.samples], axis=0)
        listed[paired.seeds] = True
        paired.draw(listed, sampler.may_cut, self._is_spent)
        cutoff = sampler.hint.cutoff
        if cutoff and design.is_repeat and len(paired.seeds) <= MOST_SEEDS_TO_BRANCH:
            cutoff /= MOST_STEP  # branching cannot rule out the nodes that are off the shortlist
        hint = Hint(cutoff, sampler.hint.blend, paired.seeds, listed)
        self.shortlist = Shortlist(paired.samples, paired.objective, constraints, hint)
        self.comparison = found = Comparison(paired, self.shortlist.problem)
        self._target = found.value_for(JUST_UNDER * self._allowed * found.achieved)
        plan = Plan(found.positions, found.shares, 0.0)
        self._tightener = Tightener(self.shortlist, plan, found.lines, clock, self._target)
        self._best_here = self.shortlist.greedy

    @property
    def certificate(self) -> Certificate:
        """The certificate that the upper bound gives in its present state."""
        return self.comparison.certificate(self._tightener.bound.value)

    @property
    def passes(self) -> bool:
        """Whether the gap is proved."""
        return self.certificate.ratio >= 1 - self._sampler.precision.gap

    @property
    def estimate(self) -> float:
        """An unbiased estimate of the plan's spread."""
        return self.paired.objective.value(self.comparison.shares)

    @property
    def looseness(self) -> float:
        """The part of the excess that is neither sampling error nor shown by a better plan."""
        bound = self._tightener.bound.value - self._tightener.plan_upper
        return max(bound / self._achieved - self._advantage - self._discounted, 0)

    @property
    def doubts_giant_core(self) -> bool:
        """Whether the sample has a giant core, and the trial failed by more than chance."""
        is_far = self.looseness + self._advantage > self._allowed
        return self._sampler.has_giant_core and is_far and not self._is_given

    @property
    def shows_better_plan(self) -> bool:
        """Whether another plan was found to cover more of these sets."""
        return self._advantage > 0

    def shows_overestimate(self, plan: Plan) -> bool:
        """Return whether the plan covers clearly less here than on the sample that chose it."""
        return self.estimate * (1 + self._allowed) < self._value(plan)

    def limit_met(self) -> str | None:
        """Return the limit that leaves no room for a larger trial, or None."""
        return self._sampler.limit_met(self.clock, bytes_of(self.paired.samples) * (1 + LEAST_STEP))

    def why_futile(self) -> str | None:
        """Return the reason why a larger trial would not help enough, or None if it would."""
        is_loose = self._excess - self._error > self._allowed * (1 - FINEST_SLACK)
        if self._error > (FIRST_SLACK if is_loose else FINEST_SLACK) * self._allowed:
            return None
        return TOO_LOOSE

    def tighten(self, is_last: bool) -> None:
        """Lower the bound beyond the LP's, by branching for few seeds and by clusters for many.

        Clusters are tried in the last trial, if they could close the gap. Branching is tried in any
        trial if it could, and always in the last, where it may well raise the ratio.
        """
        if self.passes:
            return
        miss = (self._tightener.bound.value - self._target) / self._achieved
        if len(self.comparison.positions) > MOST_SEEDS_TO_BRANCH:
            if is_last and miss < self.looseness:
                self._tightener.in_clusters(self._target)
        elif is_last or miss < self.looseness + self._discounted:
            work = None if is_last else _BRANCHING * (self._visits + self._sampler.visits)
            found = self._tightener.branch(self._target, work)
            if found and self._value(found) > self._value(self._best_here):
                self._best_here = found

    def suggestions(self) -> list[list[int]]:
        """Return seed sets from which to start the search for the next plan."""
        nodes = self.shortlist.nodes
        each = self.comparison.positions, self._tightener.favoured, self._best_here.positions
        return [nodes[positions].tolist() for positions in each]

    def next_design(self) -> Design:
        """Size the next trial so that its sampling error fits into what looseness leaves."""
        room = self._allowed - self.looseness
        error = (
            OF_THE_REST * room
            if room > FINEST_SLACK * self._allowed
            else FIRST_SLACK * self._allowed
        )
        growth = np.clip((self._error / error) ** 2, LEAST_STEP, MOST_STEP)
        error = self.design.error / math.sqrt(growth)
        return Design(self.shortlist.sizes.max() * growth, error, self._achieved, is_repeat=True)

    @property
    def _achieved(self) -> float:
        """What the best plan seen achieves, beyond any adopters, or else the worth of one set."""
        return self._sampler.achieved(self.comparison.gained, self.shortlist.sizes, self._lead)

    @property
    def _lead(self) -> float:
        """The amount by which the best plan found on these sets beats the plan on trial."""
        return max(self._value(self._best_here) - self.estimate, 0)

    @property
    def _advantage(self) -> float:
        """The share by which the best plan found on these sets beats the plan on trial."""
        return self._lead / self._achieved

    @property
    def _discounted(self) -> float:
        """The excess that the discount adds, if another plan covers half of this one's sets."""
        lost = (1 - self.comparison.lines.discount) * self.comparison.gained / 2
        return float(self.paired.objective.total @ lost) / self._achieved

    @property
    def _error(self) -> float:
        """The part of the excess that a larger trial, with a better plan, could remove."""
        error = self._excess - self.looseness
        return error - self._advantage if self._is_given else error

    @property
    def _excess(self) -> float:
        """The most by which any plan can beat this one, as a share of what this one achieves."""
        return (self._tightener.bound.value - self.comparison.value_for(0)) / self._achieved

    @property
    def _visits(self) -> int:
        return sum(sample.stream.visits for sample in self.paired.samples)

    def _value(self, plan: Plan) -> float:
        return self.paired.objective.value(plan.shares)

    def _is_spent(self) -> bool:
        """Return whether the draws must stop. A few are made whatever the limits."""
        held = bytes_of([*self.paired.samples, *self._sampler.samples])
        is_full = held > self._sampler.precision.memory_limit
        return is_full or (self._visits > CHEAP_VISITS and self.clock.late(SOLVING))
