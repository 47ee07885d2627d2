"""The style and the helpers that the reproduction's figures share."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
COLOURS += ["#882255", "#999933"]
MARKERS = "osD+x^v<>"


def panels(columns: int, rows: int = 1) -> tuple[Figure, Any]:
    """Return a figure and its two-dimensional array of axes."""
    figure = Figure(figsize=(4.4 * columns + 1.2, 3.6 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def line(ax: Any, index: int, x: Any, y: Any, label: str) -> None:
    """Plot one series in the colour and marker that belong to `index`."""
    style = {"color": COLOURS[index], "marker": MARKERS[index], "markerfacecolor": "none"}
    ax.plot(x, y, label=label, linewidth=1.2, markersize=5, **style)


def save(figure: Figure, folder: Path, name: str, caption: str) -> str:
    """Write the figure, and return the Markdown that shows it."""
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25)
    last = figure.axes[-1]
    last.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "figures" / f"{name}.png", dpi=110)
    return f"![{caption}](figures/{name}.png)\n"
