"""A matplotlib figure that embeds TrueType fonts, which journals ask for."""

from typing import Any

import matplotlib
from matplotlib.figure import Figure

_TRUE_TYPE = {"pdf.fonttype": 42, "ps.fonttype": 42}  # matplotlib's own default is Type 3


class PrintableFigure(Figure):
    """A figure that saves with TrueType fonts, and leaves matplotlib's global settings alone."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context(_TRUE_TYPE):
            super().savefig(*arguments, **keywords)
