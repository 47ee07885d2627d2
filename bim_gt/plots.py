"""Plots of results, drawn with matplotlib.

Each function takes the axes ``ax`` and returns them. Given none, it makes a figure that needs no
display, appears under the cell in a notebook, and whose PDF embeds TrueType fonts. For axes of
your own, set matplotlib's ``pdf.fonttype`` to 42 to get such fonts. Bands over time come from the
first 400 runs.
"""

from .report.kinds.blocking import outbreak
from .report.kinds.fit import backtest, calibration, learned_delays
from .report.kinds.tracking import progress
from .report.parts.charts import budget_curve, comparison, reach_over_time, seed_worth
from .report.parts.drawing import network

__all__ = [
    "backtest",
    "budget_curve",
    "calibration",
    "comparison",
    "learned_delays",
    "network",
    "outbreak",
    "progress",
    "reach_over_time",
    "seed_worth",
]
