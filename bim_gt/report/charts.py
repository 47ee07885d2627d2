"""Charts of a plan's reach, its seeds and its budget."""

from typing import Any

from ..errors import InputError
from ..planning.results import Comparison, Selection
from ..planning.spread import Spread
from .style import BLUE, GREY, ORANGE, annotate, axes, finish, literal, series_style


def reach_over_time(result: Selection | Spread, ax: Any = None) -> Any:
    """The mean reach by each step, the band that holds nine runs in ten, and the deadline."""
    spread = result.spread if isinstance(result, Selection) else result
    ax, band = axes(ax), spread.band()
    assert band is not None
    steps, low, high = band
    steps = steps.astype(int)
    ax.fill_between(steps, low, high, color=BLUE, alpha=0.2, linewidth=0, label="nine runs in ten")
    ax.plot(
        steps,
        spread.by_time[steps],
        color=BLUE,
        marker="o" * (len(steps) < 30),
        markersize=3,
        label="mean",
    )
    if (deadline := spread.setup.deadline) == steps[-1]:
        ax.axvline(deadline, color=ORANGE, linestyle="--", label="deadline")
    ax.xaxis.get_major_locator().set_params(integer=True)
    return finish(ax, "time step", "reach", loc="best")


def budget_curve(curve: Comparison, ax: Any = None) -> Any:
    """Spread against budget, under the bound that no plan passes."""
    ax = _lines(curve, axes(ax))
    ax.set_xlim(left=0)
    return ax


def comparison(result: Comparison, ax: Any = None) -> Any:
    """Strategies side by side: a line each over several budgets, or a bar each at one."""
    ax, rows = axes(ax), result.rows()
    if len({row["budget"] for row in rows}) > 1:
        return _lines(result, ax)
    rows.sort(key=lambda row: row["spread"])
    errors = [2 * (row["stderr"] or 0) for row in rows]
    ax.barh(range(len(rows)), [row["spread"] for row in rows], xerr=errors, color=BLUE, height=0.6)
    ax.set_yticks(range(len(rows)), [literal(row["strategy"]) for row in rows])
    if (bound := rows[0]["upper_bound"]) is not None:
        ax.axvline(bound, color=GREY, linestyle="--", label="upper bound")
    finish(ax, "spread", "", loc="lower center", bbox_to_anchor=(0.5, 1))
    ax.set_ylim(-0.6, len(rows) - 0.4)
    return ax


def seed_worth(plan: Selection, ax: Any = None) -> Any:
    """What the plan would lose without each seed, against what the seed costs."""
    if plan.worth is None:
        raise InputError("this plan has no worth by seed; pass worth=True to select or evaluate")
    ax = axes(ax)
    ax.scatter(plan.costs, plan.worth, color=BLUE, s=22, alpha=0.75, linewidths=0)
    ax.margins(0.08)
    ax.update_datalim([(cost, 0) for cost in plan.costs[:1]])
    finish(ax, "cost", "reach lost without this seed")
    points = sorted(zip(plan.seeds, plan.costs, plan.worth, strict=True), key=lambda p: -p[2])
    annotate(ax, points[: 8 if len(points) <= 8 else 5])
    return ax


def _lines(result: Comparison, ax: Any) -> Any:
    rows = sorted(result.rows(), key=lambda row: row["budget"])
    for index, name in enumerate(dict.fromkeys(row["strategy"] for row in rows)):
        points = [(row["budget"], row["spread"]) for row in rows if row["strategy"] == name]
        ax.plot(*zip(*points, strict=True), label=literal(name), **series_style(index))
    bounds = {row["budget"]: row["upper_bound"] for row in rows if row["upper_bound"] is not None}
    if bounds:
        ax.plot(
            list(bounds), list(bounds.values()), "--", color=GREY, marker="_", label="upper bound"
        )
    return finish(ax, "budget", "spread", ncol=3, loc="lower center", bbox_to_anchor=(0.5, 1))
