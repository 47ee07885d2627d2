"""How large the sample must be, and how it is kept small."""

import math
from dataclasses import replace

import numpy as np

from ..clock import SAMPLING, Clock
from ..engines.simulator import Simulator
from ..streams import Streams
from .inequalities import chance_at_most
from .market import Market
from .objective import Objective
from .precision import Precision
from .sample import Sample, bytes_of
from .shortlist import Hint, Plan, Shortlist
from .stopping import first_slack
from .strata import Strata

_FIRST_SETS = 2048
_PILOT_VISITS = 250_000  # the first sets stop here, if they have shown a giant or are this many:
_FEWEST_SETS = 64
_MOST_SETS = 2_000_000_000  # counts by node have 32 bits
_LEAST_STEP, _MOST_STEP = 1.5, 8  # so that each step is drawn with a plan worth having
_SPARE = 1.1  # a little more than seems needed, to save a step
_LARGE_SETS = 12  # mean members, from which cutting sets short at seeds saves time
_HOPELESS = 1 << 18  # sets, and 64 for each node: a plan that covers none of these covers nothing

# A sample large enough for the proof may still let chance pick the seeds. So it grows on,
_REGRET = 1 / 50  # until chance costs the plan about this share of the gap,
_VISITS_A_SEED = 150_000  # or it has taken so much work at the default gap,
_SPARE_VISITS = (1_700_000, 30_000_000)  # within these limits;
_LEAST_VISITS = 20_000  # and it always takes this much, which costs next to nothing
_FIRST_REGRET = 1 / 4  # before any is measured: of the relative error in what one seed covers
_FEWEST_COVERED = 800  # over the gap: with fewer, regret is too often missed among a few seeds
_SETS_A_NODE = 1.5  # over the gap: so many rank all but near ties, however small the network
_USUAL_SEEDS = 50  # more reach down to nodes that differ less, and need more sets to rank
_UNCUT = 3  # times the cost of a visit in a shared sample, which is neither cut short nor narrowed
_BESIDE_A_CORE = 4  # times the regret counts there: the fringe has many near ties, and is cheap
_DEFAULT_GAP = Precision.gap


class Growth:
    """Samples of every class, grown in step. Unless `shared`, they serve one market alone."""

    def __init__(
        self,
        simulator: Simulator,
        streams: Streams,
        strata: Strata,
        objective: Objective,
        precision: Precision,
        shared: bool,
    ):
        self.samples = [
            Sample(simulator, streams.key(f"sample {index}"), stratum.roots)
            for index, stratum in enumerate(strata.classes)
        ]
        self.objective, self.precision, self.shared = objective, precision, shared
        self._everyone = np.ones(simulator.engine.forward.size, bool)
        self._hint, self._may_cut, self._is_barren = Hint(), True, False
        self._may_narrow = not shared

    @property
    def size(self) -> int:
        return min(sample.size for sample in self.samples)

    @property
    def visits(self) -> int:
        return sum(sample.stream.visits for sample in self.samples)

    @property
    def has_core(self) -> bool:
        return any(sample.core for sample in self.samples)

    def drop_core(self) -> None:
        """Start again, for where granting the giant to every plan leaves the bound loose."""
        self._hint, self._may_cut = Hint(), False
        for sample in self.samples:
            sample.restart(None)

    def slack(self, shares: np.ndarray, risk: float) -> float:
        """The share of a plan's ceiling that is owed to the sample's size."""
        ceilings = [
            chance_at_most(share, sample.size, risk / len(self.samples))
            for share, sample in zip(shares, self.samples, strict=True)
        ]
        ceiling = self.objective.value(np.array(ceilings))
        return 1 - self.objective.value(shares) / ceiling if ceiling else 0.0

    def limit_met(self, clock: Clock) -> str | None:
        if bytes_of(self.samples) > self.precision.memory_limit:
            mebibytes = self.precision.memory_limit / 2**20
            return f"the sample reached the memory limit of {mebibytes:,.4g} MiB"
        if clock.late(SAMPLING):
            return clock.excuse
        if self._is_barren or self.size >= _MOST_SETS:
            return f"the plan achieves too little to be measured by {self.size:,} reverse sets"
        return None

    def shortlist(
        self, market: Market, risk: float, clock: Clock, slack: float | None = None
    ) -> Shortlist:
        """On samples that leave so little slack; or at first, little slack and little to chance."""
        if not self.size:
            self._pilot(market, clock)
        if self.shared:
            self._hint = replace(self._hint, floor=None, blend=0.0)
        step, regret = 0.0, 0.0
        while True:
            shortlist = Shortlist(self.samples, self.objective, market, self._hint)
            if shortlist.overlooks and not self.limit_met(clock):
                self._list_everyone(clock)
                continue
            plan = self._balanced(shortlist)
            shares = plan.shares * (
                len(self.objective.aims) == 1 or self.objective.value(plan.shares) > 0
            )
            covered = max(plan.shares @ shortlist.sizes, 1)
            if step:
                regret = self._regret(shortlist, plan.shares, step)
            elif self.size <= _FIRST_SETS:
                regret = _FIRST_REGRET * math.sqrt(len(plan.places) / covered)
            self._hint = replace(
                self._hint,
                floor=shortlist.floor,
                blend=shortlist.blend,
                seeds=market.hired + shortlist.seeds(plan),
            )
            self._is_barren = not shares.any() and self.size > _HOPELESS + 64 * len(market.cost)
            allowed = slack or first_slack(self.precision.gap, len(plan.places), shares.max())
            needed = (self.slack(shares, risk) / allowed) ** 2 if shares.any() else _MOST_STEP
            needed = max(needed, self._for_choosing(regret, covered) if slack is None else 0)
            if needed <= 1 or self.limit_met(clock):
                return shortlist
            needed = max(_SPARE * needed, _LEAST_STEP)
            step = needed ** (1 / math.ceil(math.log(needed, _MOST_STEP)))
            if self._may_narrow:
                self._narrow(shortlist)
            del shortlist  # its instance may be as large as the sample
            before = self.size
            self._grow(min(math.ceil(before * step), _MOST_SETS), clock)
            step = max(self.size / before, _LEAST_STEP)

    def _balanced(self, shortlist: Shortlist) -> Plan:
        """About what the final plan will be. Greedy neglects the least of several aims."""
        aims, greedy = self.objective.aims, shortlist.greedy
        if len(aims) == 1 or not (level := aims.at(greedy.shares).mean()):
            return greedy
        weights, targets = np.zeros(len(greedy.shares)), 1 - aims.base / level
        return shortlist.cover(weights=weights, rows=aims.weights / level, targets=targets)

    def _pilot(self, market: Market, clock: Clock) -> None:
        for sample in self.samples:

            def done(sample: Sample = sample) -> bool:
                is_long = sample.stream.visits > _PILOT_VISITS and sample.size >= _FEWEST_SETS
                return bool(is_long and sample.holding.max() >= _FEWEST_SETS // 2) or bool(
                    self.limit_met(clock)
                )

            sample.grow(_FIRST_SETS, self._everyone, (), done)
            contain = sample.stream.simulator.engine.terms.contain
            if self._may_cut and not contain and (core := sample.find_core(market)):
                sample.restart(core)
                sample.grow(_FIRST_SETS, self._everyone, (), lambda: self.limit_met(clock))

    def _grow(self, size: int, clock: Clock) -> None:
        listed = self._everyone if self._hint.listed is None else self._hint.listed
        for sample in self.samples:
            is_large = sample.stream.visits > _LARGE_SETS * sample.size or sample.in_stubs.any()
            may_cut = is_large and not self.shared and not len(self.objective.floors)
            sentinels = self._hint.seeds if may_cut and not sample.core else ()
            sample.grow(size, listed, sentinels, lambda: self.limit_met(clock))

    def _narrow(self, shortlist: Shortlist) -> None:
        listed = shortlist.may_matter()
        if self._hint.listed is not None:
            listed &= self._hint.listed
        self._hint = replace(self._hint, listed=listed)

    def _list_everyone(self, clock: Clock) -> None:
        size, self._hint, self._may_narrow = self.size, replace(self._hint, listed=None), False
        for sample in self.samples:
            sample.restart(sample.core)
        self._grow(size, clock)

    def _regret(self, shortlist: Shortlist, now: np.ndarray, step: float) -> float:
        """The share of what is still open that chance costs the plan.

        That falls about as the sample grows, so it shows in what the last step gained.
        """
        before = shortlist.cover(shortlist.places(self._hint.seeds)).shares
        open_classes = shortlist.weights * ((now < 1) | (before < 1))
        at_stake = open_classes @ now
        return float(open_classes @ (now - before) / at_stake / (step - 1)) if at_stake else 0.0

    def _for_choosing(self, regret: float, covered: float) -> float:
        """How many times larger the sample should be for a good plan, as far as work allows."""
        gap, held = self.precision.gap, bytes_of(self.samples)
        # Whoever widens the gap wants speed, so regret counts for less than in proportion.
        weight = math.sqrt(min(_DEFAULT_GAP / gap, 1))
        regret *= _BESIDE_A_CORE * weight**2 if self.has_core else weight
        wanted = max(min(regret / (_REGRET * gap), _MOST_STEP**2), _LEAST_VISITS / self.visits)
        spare = _VISITS_A_SEED * len(self._hint.seeds) * min(_DEFAULT_GAP / gap, 1)
        spare = float(np.clip(spare / (_UNCUT if self.shared else 1), *_SPARE_VISITS))
        sets = _SETS_A_NODE / gap * max(len(self._hint.seeds) / _USUAL_SEEDS, 1) ** 2
        spare = min(spare, sets * len(self._everyone) * self.visits / self.size)
        fewest = min(_FEWEST_COVERED / gap / covered, _SPARE_VISITS[1] / self.visits)
        growth = max(min(wanted, spare / self.visits), fewest)
        growth = min(growth, self.precision.memory_limit / 2 / held)
        return growth if growth > _LEAST_STEP else 0
