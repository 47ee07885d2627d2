"""Charts of spread over time, of groups, of the seeds' worth and of plans side by side."""

from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.tabular import finite
from ...planning.results.plans import Comparison, Selection
from ...planning.results.record import Setup
from ...planning.results.spread import Spread
from . import curves
from .style import (
    BLUE,
    GREY,
    LEGEND_ABOVE,
    MOST_BARS,
    ORANGE,
    axes,
    bars,
    finish_axes,
    label_points,
    plot_label,
    series_style,
)
from .units import Units
from .wording import name_of

_MOST_STEPS = 400  # points of a curve whose result has no band to supply the steps
MARKED_STEPS = 30  # a curve with this many steps or more has no markers, which would merge
_DATES_SHOWN = 4  # intervals between the dates on an axis; with more, the dates would touch
_LABEL_ALL, _LABEL_TOP = 8, 5  # up to 8 points are all labelled; of more, only the top 5


def reach_over_time(result: Selection | Spread, ax: Any = None) -> Any:
    """Plot the mean spread by each step, with its 90% band and the deadline.

    With a rival the plot shows both sides. With recovery it shows how many are infectious.

    Parameters
    ----------
    result : Selection or Spread
        The plan or the spread to plot.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> ax = bim.plots.reach_over_time(bim.select(network, 1, rng=0))
    >>> ax.get_ylabel()
    'people reached'
    """
    spread = result.spread if isinstance(result, Selection) else result
    ax = axes(ax)
    size = Units(spread.setup).step_length[0]
    is_contain = spread.setup.goal == "contain"
    label = "ours" if spread.rival else "expected"
    if is_contain:
        label = "kept from the rival"
    if spread.total:
        label = "caused by the known cases" if spread.setup.is_outbreak else "caused by the hires"
    steps = forecast_band(ax, spread, label)
    if spread.total:
        total_band(ax, spread, "in all", ORANGE, "-.")
    if rival := spread.rival:
        sides = [("with_us", "the rival", "--", ORANGE), ("without_us", "without us", ":", ORANGE)]
        if is_contain:
            sides.append(("ours", "ours", "-.", BLUE))
        for side, label, style, colour in sides:
            ax.plot(steps * size, rival.by_time[side][steps], style, color=colour, label=label)
    if spread.infectious is not None:
        ax.plot(steps * size, spread.infectious[steps], "-.", color=GREY, label="infectious")
    return finish_time_axes(ax, spread)


def forecast_band(
    ax: Any, spread: Spread, label: str, colour: str = BLUE, dashes: str = "-", since: int = 0
) -> np.ndarray:
    """Draw the mean spread and its 90% band from step `since` on, and return the steps drawn."""
    band = spread.band()
    size = Units(spread.setup).step_length[0]
    every = np.unique(np.linspace(0, len(spread.by_time) - 1, _MOST_STEPS).round())
    steps = (every if band is None else band[0]).astype(int)
    steps = steps[steps >= since]
    means = spread.by_time[steps]
    covered = "nine times in ten, by chance"
    if (forecast := spread.forecast.by_time) is not None:
        band = forecast[:3]
        covered = "nine times in ten, with appeal and doubt"
        means = np.interp(steps, forecast[0], forecast[3])
    if band is not None:
        band = band[:, band[0] >= since]
        named = {} if ax.collections else {"label": covered}  # one legend entry for all bands
        ax.fill_between(band[0] * size, *band[1:], color=colour, alpha=0.18, linewidth=0, **named)
    dots = {"marker": "o" if len(steps) < MARKED_STEPS else "", "markersize": 3}
    ax.plot(steps * size, means, color=colour, linestyle=dashes, label=label, **dots)
    return steps


def total_band(
    ax: Any, spread: Spread, label: str, colour: str = BLUE, dashes: str = "-", since: int = 0
) -> None:
    """Draw the total and its 90% band from step `since` on, or the forecast if there is none."""
    if spread.total is None or (by_time := spread.total.by_time) is None:
        forecast_band(ax, spread, label, colour, dashes, since)
        return
    steps, low, high, means = by_time[:, by_time[0] >= since]
    times = steps * Units(spread.setup).step_length[0]
    named = {} if ax.collections else {"label": "nine times in ten, in all"}
    ax.fill_between(times, low, high, color=colour, alpha=0.18, linewidth=0, **named)
    ax.plot(times, means, color=colour, linestyle=dashes, label=label)


def finish_time_axes(ax: Any, spread: Spread) -> Any:
    """Mark the current step and the deadline on a chart over time, and label its axes."""
    setup = spread.setup
    units = Units(spread.setup)
    size, unit = units.step_length
    if setup.now is not None:
        ax.axvline(setup.now * size, color=GREY, linestyle=":", linewidth=1, label="now")
    if setup.deadline == len(spread.by_time) - 1:
        ax.axvline(setup.deadline * size, color=GREY, linestyle="--", linewidth=1, label="deadline")
    ax.xaxis.get_major_locator().set_params(integer=size >= 1)
    measure = units.spread_label.replace("kept from the rival", "reached")
    finish_axes(ax, f"{unit}s", measure, **LEGEND_ABOVE)
    if units.date(0):
        ax.xaxis.get_major_locator().set_params(nbins=_DATES_SHOWN)
        ax.xaxis.set_major_formatter(lambda x, _: (units.date(x / size) or "").replace(" ", "\n"))
        ax.tick_params(axis="x", labelsize="small")
        ax.set_xlabel("date")
    return ax


def groups(spread: Spread, ax: Any = None) -> Any:
    """Draw a bar for the share reached of each of the least served groups, with their floors."""
    ax = axes(ax)
    shares = spread.by_group
    floors = spread.setup.planning.get("at_least", {})
    names = sorted(shares, key=shares.__getitem__)[:MOST_BARS]
    if marks := [(100 * floors[str(n)], at) for at, n in enumerate(names) if str(n) in floors]:
        ax.scatter(
            *zip(*marks, strict=True), marker="|", s=260, color=ORANGE, zorder=3, label="floor"
        )
    return bars(ax, names, [100 * shares[name] for name in names], "% of the group reached")


def budget_curve(curve: Comparison, ax: Any = None) -> Any:
    """Plot spread against budget, with the upper bound on the optimum.

    Parameters
    ----------
    curve : Comparison
        The result of `bim_gt.budget_curve`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> ax = bim.plots.budget_curve(bim.budget_curve(network, [1, 2], rng=0))
    >>> ax.get_xlabel()
    'budget'
    """
    ax = _draw_lines(curve, axes(ax))
    ax.set_xlim(left=0)
    return ax


def comparison(result: Comparison, ax: Any = None) -> Any:
    """Plot strategies side by side: as lines over several budgets, or as bars at one budget.

    Parameters
    ----------
    result : Comparison
        The result of `bim_gt.compare`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> ax = bim.plots.comparison(bim.compare(network, 1, ["ris", "degree"], rng=0))
    >>> ax.get_xlabel()
    'people reached, on average'
    """
    ax = axes(ax)
    rows = result.rows()
    if len({row["budget"] for row in rows} - {None}) > 1:
        return _draw_lines(result, ax)
    ranked = sorted(result.plans, key=lambda plan: -plan.value)
    for bound in {row["upper_bound"] for row in rows} - {None}:
        ax.axvline(bound, color=GREY, linestyle="--", label="no plan does better")
    errors = [2 * (finite(plan.spread.stderr) or 0) for plan in ranked]
    return bars(
        ax, list(map(name_of, ranked)), [plan.value for plan in ranked], _objective_label(result),
        xerr=None if result.setup.goal == "fair" else errors,
    )  # fmt: skip


def seed_worth(plan: Selection, ax: Any = None) -> Any:
    """Plot the spread that a plan would lose without each of its seeds.

    The worth is plotted against the seed's cost, or ranked if all seeds cost the same.

    Parameters
    ----------
    plan : Selection
        A plan that was computed with ``worth=True``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> ax = bim.plots.seed_worth(bim.select(network, 2, worth=True, rng=0))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['a', 'd']
    """
    if plan.worth is None:
        raise InputError("this plan has no worth by seed; pass worth=True to select or evaluate")
    return draw_worths(
        ax, plan.seeds, plan.costs, plan.worth, plan.setup, "reach lost without this hire"
    )


def draw_worths(
    ax: Any, labels: list[Any], costs: list[float], worth: list[float], setup: Setup, measure: str
) -> Any:
    """Plot each node's worth against its cost; if all costs are equal, as bars or by rank."""
    ax = axes(ax)
    points = sorted(zip(labels, costs, worth, strict=True), key=lambda p: -p[2])
    if 0 < len(points) <= MOST_BARS and len(set(costs)) == 1:
        return bars(ax, [point[0] for point in points], [point[2] for point in points], measure)
    x_label = _with_currency("cost", setup)
    if len(set(costs)) == 1:
        x_label = "rank"
        points = [(p[0], rank, p[2]) for rank, p in enumerate(points, 1)]
    xs = [point[1] for point in points]
    ys = [point[2] for point in points]
    ax.scatter(xs, ys, color=BLUE, s=22, alpha=0.75, linewidths=0)
    ax.margins(0.08)
    ax.update_datalim([(x, 0) for x in xs[:1]])
    finish_axes(ax, x_label, measure)
    label_points(ax, points if len(points) <= _LABEL_ALL else points[:_LABEL_TOP])
    return ax


def _draw_lines(result: Comparison, ax: Any) -> Any:
    """Draw a line of value against budget for each strategy, and the upper bound."""
    points = [(plan.budget or plan.cost, plan.value, name_of(plan)) for plan in result.plans]
    for index, name in enumerate(dict.fromkeys(map(name_of, result.plans))):
        own = sorted(point[:2] for point in points if point[2] == name)
        label = "expected" if curves.is_curve(result) else plot_label(name)
        ax.plot(*zip(*own, strict=True), label=label, **series_style(index))
    bounds = {r["budget"]: r["upper_bound"] for r in result.rows() if r["upper_bound"] is not None}
    if bounds:
        bound_line = zip(*sorted(bounds.items()), strict=True)
        ax.plot(*bound_line, color=GREY, linewidth=0.8, marker="_", label="no plan does better")
    return finish_axes(
        ax, _with_currency("budget", result.setup), _objective_label(result), **LEGEND_ABOVE
    )


def _objective_label(result: Comparison) -> str:
    """Return the axis label for the objective of a comparison."""
    if result.setup.goal == "fair":
        return "expected share of the group served least"
    return f"{Units(result.setup).spread_label}, on average"


def _with_currency(name: str, setup: Setup) -> str:
    """Return an axis label with the currency, if there is one."""
    return f"{name} ({plot_label(sign)})" if (sign := setup.currency) else name
