"""Averages and standard errors over several choices of seeds by one strategy.

All choices are measured on the same live-edge samples. So their outcomes form a table of choices by
runs, and the error of its mean has a part from the choices and a part from the runs.
"""

from collections.abc import Sequence
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np

from ..results.spread import ByNode, Spread
from .measure import stderr

_AVERAGED = ("mean", "by_time", "by_group", "rival", "_forecast", "parts", "infectious", "total")


def mean_spread(spreads: Sequence[Spread]) -> Spread:
    """Return the mean of the choices' spreads, with an error that covers choosing and measuring."""
    first = spreads[0]
    if len(spreads) == 1:
        return first
    runs = min(spread.runs for spread in spreads)
    table = _outcomes(spreads, runs)
    measuring = max(stderr(table.mean(axis=0)), _error_beyond_runs(spreads))
    run = np.arange(runs)
    return replace(
        first,
        **{name: _mean([getattr(spread, name) for spread in spreads]) for name in _AVERAGED},
        stderr=float(np.hypot(stderr(table.mean(axis=1)), measuring)),
        runs=runs,
        by_node=ByNode(first.by_node.labels, _mean([spread.by_node.array for spread in spreads])),
        outcomes=table[run % len(spreads), run],  # the choices take turns
        paths=None,
    )


def paired_stderr(ours: Sequence[Spread], theirs: Sequence[Spread]) -> float:
    """Return the standard error of the difference between two strategies' mean spreads.

    Both have equally many choices, or one of them is a fixed list of seeds.
    """
    runs = min(spread.runs for spread in [*ours, *theirs])
    differences = _outcomes(ours, runs) - _outcomes(theirs, runs)
    choosing = stderr(differences.mean(axis=1)) if len(differences) > 1 else 0
    return float(np.hypot(choosing, stderr(differences.mean(axis=0))))


def _outcomes(spreads: Sequence[Spread], runs: int) -> np.ndarray:
    return np.array([spread.outcomes[:runs] for spread in spreads])


def _error_beyond_runs(spreads: Sequence[Spread]) -> float:
    """Return the largest error that a cross-check raised above that of the runs, or else 0."""
    return max((s.stderr for s in spreads if s.stderr > stderr(s.outcomes)), default=0.0)


def _mean(values: list[Any]) -> Any:
    """Average numbers, or curves, or mappings and records of them, part by part."""
    first = values[0]
    if first is None or isinstance(first, str):
        return first
    if any(value is None for value in values):
        return None
    if isinstance(first, dict):
        return {key: _mean([value[key] for value in values]) for key in first}
    if is_dataclass(first) and not isinstance(first, type):
        return replace(first, **_mean([vars(value) for value in values]))
    if isinstance(first, np.ndarray):
        return _mean_curve(values)
    return first + float(np.mean(np.subtract(values, first)))  # exact where all are equal


def _mean_curve(curves: list[np.ndarray]) -> np.ndarray:
    """Average curves along their last axis. One that ends early keeps its last value."""
    steps = np.arange(max(curve.shape[-1] for curve in curves))
    return np.mean([curve.take(steps, axis=-1, mode="clip") for curve in curves], axis=0)
