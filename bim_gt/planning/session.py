"""What every question starts from: checked settings, a compiled network, and workers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, Self, TypedDict

import numpy as np

from .. import limits
from ..arrivals import RULES, compile_arrivals
from ..coverage.market import Market, overspent, total_cost
from ..coverage.prove import Precision
from ..dialect import option
from ..engines import ENGINES, choose_engine, pools
from ..engines.base import Runs
from ..engines.simulator import Progress, Simulator
from ..errors import InputError, one_of, quoted, real, whole
from ..network.network import Network, snapshot_of
from ..streams import Rng, Streams
from ..tables.units import duration, spoken
from ..tabular import as_text
from .results import ByNode, Setup, Spread

_PADDED_STEPS = 10_000  # `by_time` runs on to a deadline up to this, though nothing more happens


class RunKeywords(TypedDict, total=False):
    """See `Settings`."""

    deadline: int | str | timedelta | None
    rule: str
    runs: int
    engine: str
    workers: int | None
    rng: Rng
    audience: Iterable[Any] | None
    client: Any
    progress: Progress | None


class PlanKeywords(RunKeywords, total=False):
    """See `Settings` and `Precision`."""

    include: Iterable[Any] | None
    exclude: Iterable[Any] | None
    gap: float
    confidence: float
    memory_limit: float
    time_limit: float


@dataclass(frozen=True)
class Settings:
    deadline: int | str | timedelta | None = None  # the last step that counts, or a duration
    rule: str = "laic"
    runs: int = 10_000  # cascades that measure a spread
    engine: str = "auto"
    workers: int | None = None  # None uses the cores that the process may use
    rng: Rng = None
    audience: Iterable[Any] | None = None  # only these labels have a payoff
    client: Any = None  # a `dask.distributed.Client`
    progress: Progress | None = None
    include: Iterable[Any] | None = None  # already signed; their cost counts
    exclude: Iterable[Any] | None = None  # cannot be hired, but still pass the word on


class Session:
    """Use as a context manager, which leaves no worker running."""

    def __init__(self, network: Network, keywords: RunKeywords, allowed: type = PlanKeywords):
        if unknown := set(keywords) - set(allowed.__annotations__):
            raise TypeError(f"unexpected keyword {min(unknown)!r}")
        if not isinstance(network, Network):
            raise InputError(
                f"{quoted(type(network).__name__)} is not a Network; make one with read_network "
                "or a Network.from_ method"
            )
        given: dict[str, Any] = dict(keywords)
        self.precision = Precision(**{k: given.pop(k) for k in keywords if hasattr(Precision, k)})
        settings = Settings(**given)
        self.rule = one_of("rule", settings.rule, RULES)
        self.runs = whole("runs", settings.runs, 1, limits.RUNS)
        self.streams = Streams.from_rng(settings.rng)

        self.network = snapshot_of(network)
        if not self.network.size:
            raise InputError("the network has no nodes")
        self.notes = list(self.network.notes)
        self.deadline = (
            None if settings.deadline is None else self._steps("deadline", settings.deadline)
        )
        self._apply_lists(settings)
        self._planning = {
            k: v for k, v in vars(self.precision).items() if v != getattr(Precision, k)
        }
        for name, nodes in (("include", self.included), ("exclude", self.excluded)):
            self._planning |= {name: self.network.labels.of(nodes)} if len(nodes) else {}
        if self.rule != "threshold" and self.network.threshold.any():
            self.notes.append(f"Thresholds are unused under rule {self.rule}; see rule threshold.")
        if self.rule == "threshold" and not self.network.threshold.any():
            self.notes.append("Every threshold is 0, so each arc with any chance at all succeeds.")

        kind = choose_engine(one_of("engine", settings.engine, ENGINES), self.notes)
        engine = kind(compile_arrivals(self.network, self.rule, self.deadline), self.network.payoff)
        self.simulator = Simulator(engine, _pool(engine, settings), settings.progress)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        self.simulator.pool.close(failed=kind is not None)

    def __getstate__(self) -> dict[str, Any]:
        """A copy on a cluster's worker does its work there, in one thread."""
        engine = self.simulator.engine
        return {**vars(self), "simulator": Simulator(engine, pools.Pool(engine))}

    def stop(self) -> None:
        self.simulator.engine.stop()

    def market(self, budget: float) -> Market:
        """The market with the included nodes hired."""
        budget, costs = real("budget", budget), self.network.cost[self.included]
        if overspent(costs, budget):
            raise InputError(
                f"include: these nodes cost {as_text(total_cost(costs))}, over the budget of "
                f"{as_text(budget)}; raise the budget or include fewer"
            )
        market = Market.of(self.network.cost, budget, self.excluded)
        for node in self.included:
            market.hire(node)
        return market

    def setup(self, notes: Sequence[str] = ()) -> Setup:
        return Setup(
            nodes=self.network.size,
            arcs=len(self.network.heads),
            deadline=self.deadline,
            rule=self.rule,
            runs=self.runs,
            engine=self.simulator.engine.name,
            rng=self.streams.seed,
            notes=(*self.notes, *notes),
            planning=self._planning,
            step=None if self.network.step is None else spoken(self.network.step),
            currency=self.network.currency,
        )

    def judging_runs(self) -> Runs:
        """The worlds on which every spread is measured. No strategy sees them."""
        return Runs(self.streams.key("judge"), 0, self.runs)

    def measure(self, seeds: Sequence[int] | np.ndarray) -> Spread:
        result = self.simulator.cascades(self.judging_runs(), np.sort(np.asarray(seeds, np.int64)))
        last = int(result.times.max(initial=0))
        if last > limits.TIME_STEPS:
            raise InputError(
                f"cascades last {last:,} steps, over the limit of {limits.TIME_STEPS:,}; set a "
                "nearer deadline, or count delays in longer steps"
            )
        if self.deadline is not None and self.deadline <= _PADDED_STEPS:
            last = self.deadline
        by_time = np.cumsum(np.bincount(result.times, result.arrived, last + 1)) / self.runs
        # From whole counts in a fixed order, so that one rng gives an exactly monotone mean.
        mean = float((result.reached * self.network.payoff).sum() / self.runs)
        deviation = (result.totals - result.totals[0]).std(ddof=1) if self.runs > 1 else np.nan
        by_node = ByNode(self.network.labels, result.reached / self.runs)
        stderr = float(deviation / np.sqrt(self.runs))
        marks = self.simulator.engine.marks
        marks = np.minimum(marks[: np.searchsorted(marks, last) + 1], last)
        paths = marks, result.paths[:, : len(marks)]
        return Spread(mean, stderr, self.runs, by_time, by_node, result.totals, paths, self.setup())

    def nodes(self, labels: Any, role: str) -> np.ndarray:
        """The nodes in one of the user's lists. Someone who is no node is as good as excluded."""
        listed = () if labels is None and role != "seeds" else labels
        return self.network.labels.nodes(listed, role, self.notes, outsiders=role == "exclude")

    def _steps(self, name: str, value: Any) -> int:
        """Steps as they are; a duration rounded down."""
        if (seconds := duration(value)) is None:
            return whole(name, value, 0, limits.DEADLINE)
        if (step := self.network.step) is None:
            raise InputError(
                f"{name} {quoted(value)} is a length of time, but the network does not know how "
                f"long a step is; give it {option('step', '1d')} or the like, or count in steps"
            )
        if seconds % step:
            rounded = spoken(seconds // step * step, step)
            self.notes.append(f"The {name} of {spoken(seconds)} was rounded down to {rounded}.")
        return whole(name, seconds // step, 0, limits.DEADLINE)

    def _apply_lists(self, settings: Settings) -> None:
        labels = self.network.labels
        self.included = self.nodes(settings.include, "include")
        self.excluded = self.nodes(settings.exclude, "exclude")
        if len(both := np.intersect1d(self.included, self.excluded)):
            raise InputError(f"{quoted(labels[both[0]])} is both included and excluded")
        if settings.audience is not None:
            audience, payoff = self.nodes(settings.audience, "audience"), np.zeros(len(labels))
            payoff[audience] = self.network.payoff[audience]
            self.network = replace(self.network, payoff=payoff)
            self.notes.append(f"Only an audience of {len(audience):,} counts towards the spread.")
        if not self.network.payoff.any():
            self.notes.append("Every payoff is 0, so every plan has a spread of 0.")


def _pool(engine: Any, settings: Settings) -> pools.Pool:
    asked = settings.workers
    workers = pools.usable_cores() if asked is None else whole("workers", asked, 1, limits.WORKERS)
    if settings.client is not None:
        if not hasattr(settings.client, "register_plugin"):
            raise InputError(f"client {quoted(settings.client)} is not a dask.distributed.Client")
        return pools.Cluster(engine, settings.client)
    if workers == 1:
        return pools.Pool(engine)
    if engine.releases_gil:
        return pools.Threads(engine, workers)
    return pools.Processes(engine, workers, eager=asked is not None)
