"""The results that hold seed sets. They name nodes by label, and convert to a table or JSON."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ...common.errors import counted
from ...common.tabular import as_text, finite
from ...coverage.question.precision import Certificate
from ...tables.labels.labels import Label
from .record import Result, Setup
from .spread import Spread

_SEEDS_IN_REPR = 5  # few enough for one line


@dataclass(frozen=True, repr=False)
class Selection(Result):
    """A seed set with its cost, its spread and, where one was computed, its certificate.

    `select` and `evaluate` return it. Its table has a row for each seed.

    Attributes
    ----------
    seeds : list
        The labels of the seeds: those in ``include`` first, then the rest in the order picked.
    cost : float
        The total cost of the seeds.
    spread : Spread
        What the seeds reach.
    certificate : Certificate or None
        Confidence bounds on this plan's value and on the optimum. None if nothing was proved.
    budget : float or None
        The budget, or None if seeds were evaluated without one.
    strategy : str or None
        The name of the strategy that chose the seeds, or None if the user gave them.
    costs : list of float
        The cost of each seed.
    worth : list of float or None
        For each seed, the spread that the plan would lose without it. None unless ``worth=True``
        was passed. It is estimated from fresh reverse-reachable sets, to about 2% for an average
        seed, and less precisely where those sets are very large. Under a rule without such sets,
        it is simulated.
    evaluations : int
        The number of marginal gains that the strategy evaluated.
    seconds : float
        The time spent choosing the seeds, without the time spent measuring their spread.
    setup : Setup
        The settings with which the result was computed.
    notes : tuple of Note
        What was assumed, and any warnings.
    groups : list or None
        The group of each seed, or None if the network has no groups.
    floors : {"met", "impossible", "not found"} or None
        Whether the floors of ``at_least`` are met, are proved impossible, or neither. Of the three,
        only ``"met"`` comes with a certificate. None if no proof examined any floors.
    fairness_cost : float or None
        How much more total spread a plan that ignores the groups reaches, where that was measured.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> plan = bim.select(network, 1, rng=0)
    >>> plan.seeds, plan.cost, plan.spread.mean
    (['a'], 1.0, 3.0)
    """

    kind = "selection"
    seeds: list[Label]
    cost: float
    spread: Spread
    certificate: Certificate | None
    budget: float | None
    strategy: str | None
    costs: list[float]
    worth: list[float] | None
    evaluations: int
    seconds: float = field(compare=False)
    setup: Setup = field(compare=False)
    groups: list[Label] | None = None
    floors: str | None = None
    fairness_cost: float | None = None

    @property
    def value(self) -> float:
        """The objective: the least group's share under the goal ``"fair"``, else the spread."""
        if self.setup.goal == "fair":
            return min(self.spread.by_group.values(), default=0.0)
        return self.spread.mean

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table by column, with a row for each seed."""
        worth = {} if self.worth is None else {"worth": self.worth}
        groups = {} if self.groups is None else {"group": self.groups}
        return {"seed": self.seeds, "cost": self.costs, **worth, **groups}

    def _summary(self) -> dict[str, Any]:
        names = "strategy", "seeds", "cost", "budget", "costs", "worth", "evaluations", "seconds"
        certificate = self.certificate and asdict(self.certificate)
        values = {
            name: getattr(self, name) for name in (*names, "groups", "floors", "fairness_cost")
        }
        return {**values, **self.spread._summary(), "certificate": certificate}

    def __repr__(self) -> str:
        first = ", ".join(map(repr, self.seeds[:_SEEDS_IN_REPR]))
        if len(self.seeds) > _SEEDS_IN_REPR:
            first += ", ..."
        proved = f", proved {self.certificate.ratio:.3f} of the best" if self.certificate else ""
        return (
            f"Selection({counted(len(self.seeds), 'seed')} [{first}], cost {as_text(self.cost)}, "
            f"spread {as_text(self.spread.mean)} ± {as_text(self.spread.stderr)}{proved})"
        )


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """Several plans whose spreads were measured on the same random draws.

    `compare` and `budget_curve` return it. Its table has a row for each strategy and budget. Where
    ``"ris"`` is among the strategies, the column ``share`` gives each plan's value as a share of
    the upper bound on the optimum.

    Attributes
    ----------
    plans : list of Selection
        The plans, in the order of the table's rows.
    setup : Setup
        The settings with which the result was computed.
    notes : tuple of Note
        What was assumed, and any warnings.
    matched : dict of str to Selection
        For each of the user's lists, by name, the ``"ris"`` plan for what that list costs.
    behind : list of float or None
        For each plan, the spread by which it trails the best plan at the same budget.
    behind_stderr : list of float or None
        The paired standard error of each entry of `behind`.
    choices : list of list of Selection
        With ``repeats``, each plan's separate choices, with their own seeds and spreads. The plan
        then has the seeds, cost and certificate of the first, and the mean spread and seconds of
        all. Without ``repeats`` it is empty.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> curve = bim.budget_curve(network, [1, 2], rng=0)
    >>> [(plan.budget, plan.spread.mean) for plan in curve.plans]
    [(1.0, 3.0), (2.0, 5.0)]
    """

    kind = "comparison"
    plans: list[Selection]
    setup: Setup = field(compare=False)
    matched: dict[str, Selection] = field(default_factory=dict)
    behind: list[float | None] = field(default_factory=list)
    behind_stderr: list[float | None] = field(default_factory=list)
    choices: list[list[Selection]] = field(default_factory=list)

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table by column, with a row for each plan."""
        plans = self.plans
        # Reversed, so that the first certificate at each budget gives that budget's bound.
        bounds = {p.budget: p.certificate.upper_bound for p in reversed(plans) if p.certificate}
        upper = [bounds.get(plan.budget) for plan in plans]
        columns: dict[str, Sequence[Any]] = {
            "strategy": [plan.strategy for plan in plans],
            "budget": [plan.budget for plan in plans],
            "spread": [plan.spread.mean for plan in plans],
            "stderr": [finite(plan.spread.stderr) for plan in plans],
            "upper_bound": upper,
            "share": [p.value / u if u else None for p, u in zip(plans, upper, strict=True)],
            "seeds": [len(plan.seeds) for plan in plans],
            "cost": [plan.cost for plan in plans],
            "seconds": [plan.seconds for plan in plans],
            "evaluations": [plan.evaluations for plan in plans],
        }
        if any(plan.spread.by_group for plan in plans):
            columns["least_share"] = [min(plan.spread.by_group.values()) for plan in plans]
        if self.choices:
            means = [[choice.spread.mean for choice in choices] for choices in self.choices]
            columns["repeats"] = list(map(len, means))
            columns["lowest"] = list(map(min, means))
            columns["highest"] = list(map(max, means))
        unknown = [None] * len(plans)
        return columns | {
            "behind": self.behind or unknown,
            "behind_stderr": self.behind_stderr or unknown,
        }

    def _summary(self) -> dict[str, Any]:
        matched = {name: plan._summary() for name, plan in self.matched.items()}
        plans = [plan._summary() for plan in self.plans]
        summary: dict[str, Any] = {"rows": self.rows(), "plans": plans, "matched": matched}
        if self.choices:
            summary["choices"] = [[plan._summary() for plan in each] for each in self.choices]
        return summary

    def __repr__(self) -> str:
        names = ", ".join(dict.fromkeys(str(plan.strategy) for plan in self.plans))
        return f"Comparison({names}; {counted(len({p.budget for p in self.plans}), 'budget')})"


@dataclass(frozen=True, repr=False)
class TargetPlan(Result):
    """The result of `least_budget`: the cheapest plan found that reaches a target spread.

    Its table has a row for each seed.

    Attributes
    ----------
    target : float
        The expected spread that was asked for.
    reachable : bool
        Whether a plan that reaches the target was found.
    budget : float or None
        The least budget found, or None if no plan was found.
    plan : Selection or None
        The plan for that budget, or None if no plan was found.
    ceiling : float
        The spread if everyone who can be hired is hired.
    setup : Setup
        The settings with which the result was computed.
    notes : tuple of Note
        What was assumed, and any warnings.
    impossible : bool
        Whether the target is proved to be out of reach, rather than only not reached.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> result = bim.least_budget(network, 4, rng=0)
    >>> result.reachable, result.budget, sorted(result.plan.seeds)
    (True, 2.0, ['a', 'd'])
    """

    kind = "target"
    target: float
    reachable: bool
    budget: float | None
    plan: Selection | None
    ceiling: float
    setup: Setup = field(compare=False)
    impossible: bool = False

    @property
    def verdict(self) -> str:
        """The phrase that says why there is no plan. It has no meaning if there is one."""
        return "cannot be reached" if self.impossible else "was not reached by any plan found"

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table by column, with a row for each seed."""
        return self.plan.columns if self.plan else {"seed": [], "cost": []}

    def _summary(self) -> dict[str, Any]:
        plan = self.plan._summary() if self.plan else {"seeds": None, "budget": None}
        names = "target", "reachable", "impossible", "ceiling"
        return {**{name: getattr(self, name) for name in names}, **plan}

    def __repr__(self) -> str:
        answer = self.plan or f"{self.verdict}; the most found is {as_text(self.ceiling)}"
        return f"TargetPlan(target {as_text(self.target)}: {answer})"


@dataclass(frozen=True, repr=False)
class RobustPlan(Result):
    """The result of `robust_plan`: one seed set, evaluated under each scenario.

    Its table has a row for each seed.

    Attributes
    ----------
    seeds : list
        The labels of the seeds.
    cost : float
        The total cost of the seeds.
    plans : dict of str to Selection
        For each scenario, these seeds with their spread and certificate under that scenario.
    ratio : float or None
        The least of those certificates' ratios, or None if a floor is missed or some scenario's
        rule has no reverse-reachable sets.
    shares : dict of str to float
        For each scenario, the value of these seeds as a share of the best plan found for it.
    alternatives : dict of str to dict
        ``alternatives[a][b]`` is the same share under scenario ``b`` for the plan that was made for
        scenario ``a`` alone.
    setup : Setup
        The settings with which the result was computed.
    notes : tuple of Note
        What was assumed, and any warnings.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "x"), ("b", "x"), ("c", "x")]
    >>> one = bim.Network.from_edges(edges, probability=[1, 0.8, 0])
    >>> other = bim.Network.from_edges(edges, probability=[0, 0.8, 1])
    >>> result = bim.robust_plan({"one": one, "other": other}, 1, rng=0)
    >>> result.seeds, list(result.plans)
    (['b'], ['one', 'other'])
    """

    kind = "robust"
    seeds: list[Label]
    cost: float
    plans: dict[str, Selection]
    ratio: float | None
    shares: dict[str, float]
    alternatives: dict[str, dict[str, float]]
    setup: Setup = field(compare=False)

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The table by column, with a row for each seed."""
        columns = next(iter(self.plans.values())).columns
        columns.pop("worth", None)
        return columns | {f"worth ({name})": p.worth for name, p in self.plans.items() if p.worth}

    def _summary(self) -> dict[str, Any]:
        names = "seeds", "cost", "ratio", "shares", "alternatives"
        plans = {name: plan.to_dict() for name, plan in self.plans.items()}
        budget = next(iter(self.plans.values())).budget
        return {**{name: getattr(self, name) for name in names}, "budget": budget, "plans": plans}

    def __repr__(self) -> str:
        proved = "" if self.ratio is None else f", proved {self.ratio:.3f} of the best under each"
        scenarios = counted(len(self.plans), "scenario")
        return f"RobustPlan({counted(len(self.seeds), 'seed')}, {scenarios}{proved})"
