"""A matplotlib figure that embeds TrueType fonts, as journals ask, and shows in a notebook."""

import io
import sys
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_TRUE_TYPE = {"pdf.fonttype": 42, "ps.fonttype": 42}  # matplotlib's own default is Type 3


class PrintableFigure(Figure):
    """A figure that saves with TrueType fonts, and leaves matplotlib's global settings alone.

    pyplot does not know of it, so it needs no backend and is freed like any other object.
    """

    awaits_display = False  # whether a notebook is to show it when the running cell ends

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context(_TRUE_TYPE):
            super().savefig(*arguments, **keywords)

    def show_after_cell(self) -> None:
        """Show the figure when a Jupyter cell ends, unless that cell has already shown it."""
        ipython = sys.modules.get("IPython")
        shell = ipython.get_ipython() if ipython else None
        if shell is None or not hasattr(shell, "kernel"):
            return
        from IPython.display import display

        def show() -> None:
            shell.events.unregister("post_execute", show)
            if self.awaits_display:
                display(self)

        self.awaits_display = True
        shell.events.register("post_execute", show)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, bytes]:
        """Return the figure as a PNG image, for IPython to display."""
        self.awaits_display = False
        image = io.BytesIO()
        self.savefig(image, format="png")
        return {"image/png": image.getvalue()}
