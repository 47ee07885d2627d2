"""The answers. All speak in the user's labels, and turn into a table, a frame or JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ..coverage.prove import Certificate
from ..errors import InputError, counted, quoted
from ..tables.labels import Label, Labels
from ..tabular import FORMAT, Tabular, as_text, finite, plain_data

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class Setup:
    """How a result was computed: with the network and the question, enough to repeat it."""

    nodes: int
    arcs: int
    deadline: int | None
    rule: str
    runs: int
    engine: str
    rng: int | None  # None where a generator was passed
    notes: tuple[str, ...]
    planning: dict[str, Any]  # include, exclude, gap and the like, where they were given
    step: str | None = None  # how long a step is, where the network knows
    currency: str | None = None

    def to_dict(self) -> dict[str, Any]:
        values = asdict(self) | {"notes": list(self.notes)}
        network = {name: values.pop(name) for name in ("nodes", "arcs")}
        return {"network": network, **values}


class Result(Tabular):
    setup: Setup

    @property
    def notes(self) -> tuple[str, ...]:
        return self.setup.notes

    def _summary(self) -> dict[str, Any]:
        return {"rows": self.rows()}

    def to_dict(self) -> dict[str, Any]:
        return plain_data({"format": FORMAT, **self._summary(), **self.setup.to_dict()})


class ByNode(Mapping[Label, float]):
    """A value for each label. `array` has them in the order of the network's nodes."""

    def __init__(self, labels: Labels, array: np.ndarray):
        self._labels, self.array = labels, array

    def __getitem__(self, label: Label) -> float:
        if (node := self._labels.find(label)) is None:
            raise KeyError(label)
        return float(self.array[node])

    def __iter__(self) -> Iterator[Label]:
        return iter(self._labels.tolist())

    def __len__(self) -> int:
        return len(self.array)

    def __repr__(self) -> str:
        first = ", ".join(f"{self._labels[i]!r}: {v:g}" for i, v in enumerate(self.array[:8]))
        return f"{{{first}{', ...' * (len(self) > 8)}}}"


@dataclass(frozen=True, repr=False)
class Spread(Result):
    """The payoff reached by the deadline. Its table gives each node's chance."""

    mean: float
    stderr: float  # NaN after a single run
    runs: int
    by_time: np.ndarray = field(compare=False)  # the mean reached by step 0, 1, 2, ...
    by_node: ByNode = field(compare=False)  # each node's chance of being reached
    outcomes: np.ndarray = field(compare=False)  # the spread of each run
    _paths: tuple[np.ndarray, np.ndarray] = field(
        compare=False
    )  # some steps; the first runs' reach by each
    setup: Setup = field(compare=False)

    def quantiles(self, levels: Sequence[float] = QUANTILES) -> dict[float, float]:
        """The range of outcomes: at each level, the spread that this share of runs stays within."""
        try:
            values = np.quantile(self.outcomes, list(levels), method="inverted_cdf")
        except (TypeError, ValueError):
            raise InputError(
                f"levels {quoted(levels)} must be a list of numbers in [0, 1]"
            ) from None
        return dict(zip(levels, values.tolist(), strict=True))

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        return {"node": list(self.by_node), "chance": self.by_node.array.tolist()}

    def _summary(self) -> dict[str, Any]:
        spread = {"mean": self.mean, "stderr": finite(self.stderr), "runs": self.runs}
        quantiles = {str(level): value for level, value in self.quantiles().items()}
        return {"spread": {**spread, "quantiles": quantiles, "by_time": self.by_time.tolist()}}

    def __repr__(self) -> str:
        return f"Spread({as_text(self.mean)} ± {as_text(self.stderr)}, {counted(self.runs, 'run')})"


@dataclass(frozen=True, repr=False)
class Selection(Result):
    """A seed set, what it costs and what it reaches. Its table has a row for each seed."""

    seeds: list[Label]  # the included ones, then the rest in the order picked
    cost: float
    spread: Spread
    certificate: Certificate | None
    budget: float | None
    strategy: str | None  # None for seeds that the user gave
    costs: list[float]  # by seed
    worth: list[float] | None  # by seed: what the plan would lose without it, if asked for
    evaluations: int  # of a marginal gain
    seconds: float = field(compare=False)  # spent choosing, apart from measuring the spread
    setup: Setup = field(compare=False)

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        worth = {} if self.worth is None else {"worth": self.worth}
        return {"seed": self.seeds, "cost": self.costs, **worth}

    def _summary(self) -> dict[str, Any]:
        names = "strategy", "seeds", "cost", "budget", "costs", "worth", "evaluations", "seconds"
        certificate = self.certificate and asdict(self.certificate)
        values = {name: getattr(self, name) for name in names}
        return {**values, **self.spread._summary(), "certificate": certificate}

    def __repr__(self) -> str:
        first = ", ".join(map(repr, self.seeds[:5])) + ", ..." * (len(self.seeds) > 5)
        proved = f", proved {self.certificate.ratio:.3f} of the best" if self.certificate else ""
        return (
            f"Selection({counted(len(self.seeds), 'seed')} [{first}], cost {as_text(self.cost)}, "
            f"spread {as_text(self.spread.mean)} ± {as_text(self.spread.stderr)}{proved})"
        )


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """Plans judged on the same worlds. Its table has a row for each strategy and budget."""

    plans: list[Selection]
    setup: Setup = field(compare=False)

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        plans = self.plans
        bounds = {p.budget: p.certificate.upper_bound for p in reversed(plans) if p.certificate}
        upper = [bounds.get(plan.budget) for plan in plans]
        return {
            "strategy": [plan.strategy for plan in plans],
            "budget": [plan.budget for plan in plans],
            "spread": [plan.spread.mean for plan in plans],
            "stderr": [finite(plan.spread.stderr) for plan in plans],
            "upper_bound": upper,
            "share": [p.spread.mean / u if u else None for p, u in zip(plans, upper, strict=True)],
            "seeds": [len(plan.seeds) for plan in plans],
            "cost": [plan.cost for plan in plans],
            "seconds": [plan.seconds for plan in plans],
            "evaluations": [plan.evaluations for plan in plans],
        }

    def _summary(self) -> dict[str, Any]:
        return {"rows": self.rows(), "plans": [plan._summary() for plan in self.plans]}

    def __repr__(self) -> str:
        names = ", ".join(dict.fromkeys(str(plan.strategy) for plan in self.plans))
        return f"Comparison({names}; {counted(len({p.budget for p in self.plans}), 'budget')})"


@dataclass(frozen=True, repr=False)
class TargetPlan(Result):
    """The least budget found for a target. `plan` and `budget` are None if it cannot be reached."""

    target: float
    reachable: bool
    budget: float | None
    plan: Selection | None
    ceiling: float  # the spread if everyone who can be hired is
    setup: Setup = field(compare=False)

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        return self.plan.columns if self.plan else {"seed": [], "cost": []}

    def _summary(self) -> dict[str, Any]:
        plan = self.plan._summary() if self.plan else {"seeds": None, "budget": None}
        return {"target": self.target, "reachable": self.reachable, "ceiling": self.ceiling, **plan}

    def __repr__(self) -> str:
        answer = self.plan or f"cannot be reached; hiring everyone gives {as_text(self.ceiling)}"
        return f"TargetPlan(target {as_text(self.target)}: {answer})"
