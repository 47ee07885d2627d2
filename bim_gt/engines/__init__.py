"""Two engines that draw the same live-edge samples, and the pools of workers that run them."""

from .. import core
from ..common.errors import InputError
from ..common.notes import Note
from .base import Engine
from .graph_tool import GraphToolEngine
from .native import NativeEngine

ENGINES = ("auto", "native", "graph-tool")


def choose_engine(name: str, notes: list[Note]) -> type[Engine]:
    """Return the class of the named engine. "auto" falls back on graph-tool, with a note."""
    if name == "graph-tool":
        return GraphToolEngine
    if core.WHY_MISSING is None:
        return NativeEngine
    reason = f"The native engine is not built ({core.WHY_MISSING}); reinstall with a C++ compiler"
    if name == "native":
        raise InputError(f"{reason}, or use the graph-tool engine")
    notes.append(Note("engine-fallback", f"{reason}. The slower graph-tool engine ran instead."))
    return GraphToolEngine
