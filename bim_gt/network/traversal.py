"""Access to graph-tool's algorithms, whose modules differ between its versions."""

import importlib
from typing import Any

# graph-tool 3 has in `structure` what earlier versions have in `topology`.
_MODULES = ("graph_tool.structure", "graph_tool.topology", "graph_tool.centrality")


def algorithm(name: str) -> Any:
    """Return graph-tool's function of this name, importing its slow module only when asked."""
    for module in _MODULES:
        try:
            return getattr(importlib.import_module(module), name)
        except (ImportError, AttributeError):
            continue
    raise ImportError(f"this graph-tool has no {name} in {' or '.join(_MODULES)}")


def shortest_distance(*arguments: Any, **keywords: Any) -> Any:
    """Call graph-tool's `shortest_distance` with these arguments."""
    return algorithm("shortest_distance")(*arguments, **keywords)
