"""The colours and helpers that all plots share. matplotlib is imported only to draw."""

import re
from collections.abc import Sequence
from typing import Any

from ...common.errors import printable

# The Okabe-Ito colours stay distinct under colour blindness. Markers and dashes vary too, so that
# series stay distinct in greyscale.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#555555"
_COLOURS = [BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_MARKERS = "osD^vPX*<>"
_DASHES = ["-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1))]
LEGEND_ABOVE: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncol": 2}
MOST_BARS = 15  # more would leave no room for their labels
# Two labels collide if they are this close both across and up, as shares of the axes' size.
_LABEL_WIDTH, _LABEL_HEIGHT = 0.7, 0.06
# From this value on, numbers written in full are so wide that the x axis has only a few intervals.
_LONG_NUMBER, _LONG_NUMBERS_SHOWN = 1000, 5
_LABEL_LEFT_FROM = 0.6  # past this share of the axes' width, a label goes left of its point


def series_style(index: int) -> dict[str, Any]:
    """Return the colour, marker and dashes of the series with this index."""
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markerfacecolor": "none",
        "markersize": 5,
        "linewidth": 1.3,
    }


def axes(ax: Any, size: tuple[float, float] = (5.2, 3.5)) -> Any:
    """Return the caller's axes, or new ones on a figure that needs no display."""
    if ax is None:
        from .figure import PrintableFigure

        figure = PrintableFigure(figsize=size, layout="constrained")
        figure.show_after_cell()
        ax = figure.add_subplot()
    return ax


def finish_axes(ax: Any, x: str, y: str, **legend: Any) -> Any:
    """Label the axes, start y at 0, add a grid and any legend, and return the axes."""
    ax.set(xlabel=_escaped(x), ylabel=_escaped(y))
    for axis in (ax.xaxis, ax.yaxis):
        # Only an axis that still has matplotlib's own numbers can show an offset such as 1e6.
        if hasattr(axis.get_major_formatter(), "set_useOffset"):
            axis.set_major_formatter(lambda value, _: f"{round(value, 12) + 0:,.12g}")
    if ax.get_xlim()[1] >= _LONG_NUMBER:
        ax.locator_params(axis="x", nbins=_LONG_NUMBERS_SHOWN)
    ax.set_ylim(bottom=0)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25, linewidth=0.6)
    ax.set_axisbelow(True)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small", **legend)
    return ax


def bars(
    ax: Any, names: Sequence[object], values: Sequence[float], measure: str, **style: Any
) -> Any:
    """Draw a horizontal bar chart, with the first bar on top."""
    ax.barh(range(len(names)), values, **{"color": BLUE, "height": 0.6} | style)
    ax.set_yticks(range(len(names)), [plot_label(name, 28) for name in names], fontsize=9)
    finish_axes(ax, measure, "", **LEGEND_ABOVE)
    ax.set_ylim(len(names) - 0.4, -0.6)
    return ax


def plot_label(label: object, longest: int = 24) -> str:
    """Shorten and escape a label, so that matplotlib neither parses it as maths nor hides it."""
    text = printable(label)
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    if text.startswith("_"):
        text = " " + text
    return text.replace("$", r"\$")


def _escaped(text: str) -> str:
    """Escape the dollar signs that are not escaped yet, which matplotlib would take for maths."""
    return re.sub(r"(?<!\\)\$", r"\\$", text)


def label_points(ax: Any, points: Sequence[tuple[Any, ...]], **style: Any) -> None:
    """Write a label beside each point, unless it would collide with an earlier label.

    Each point is (label, x, y). The caller should list the most important points first.
    """
    ax.autoscale_view()
    placed: list[tuple[float, float]] = []
    for label, x, y in points:
        across, up = ax.transLimits.transform((x, y))
        if all(abs(across - a) > _LABEL_WIDTH or abs(up - u) > _LABEL_HEIGHT for a, u in placed):
            placed.append((across, up))
            alignment, shift = ("right", -7) if across > _LABEL_LEFT_FROM else ("left", 7)
            ax.annotate(
                plot_label(label), (x, y), xytext=(shift, 2), textcoords="offset points",
                fontsize=8, ha=alignment, **style,
            )  # fmt: skip
