"""Readers of the parts of JSON that several kinds of result share, for files of any release."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.notes import Note, restore
from ...coverage.question.precision import Certificate
from ...planning.results.plans import Selection
from ...planning.results.record import Setup
from ...planning.results.spread import QUANTILES, ByNode, Forecast, Parts, Rivalry, Spread
from ...tables.labels.labels import Labels
from ..validation import check_lengths

Stored = dict[str, Any]
_FIRST_RELEASE_NOTE = Note(
    "older-result",
    "This result was stored without its currency, the length of a step, groups, the total payoff, "
    "the range of outcomes over time and the origin of its probabilities; none of them is shown.",
)


@dataclass(frozen=True, repr=False, eq=False)
class _StoredSpread(Spread):
    """A `Spread` read from JSON, which holds the quantiles and the band but no single runs."""

    _quantiles: dict[float, float] = field(default_factory=dict)
    _band: np.ndarray | None = None

    def band(self) -> np.ndarray | None:
        return self._band

    def quantiles(self, levels: Sequence[float] = QUANTILES) -> dict[float, float]:
        if not set(levels) <= set(self._quantiles):
            raise InputError(f"a stored result has the quantiles {list(self._quantiles)} alone")
        return {level: self._quantiles[level] for level in levels}


def stored_fields(kind: Any, stored: Stored, **changed: Any) -> Stored:
    """Return the stored values that are fields of the dataclass `kind`, updated with `changed`.

    Unknown keys are dropped, and a field that the file lacks is left to its default.
    """
    return {f.name: stored[f.name] for f in fields(kind) if f.name in stored} | changed


def read_notes(stored: Stored) -> tuple[Note, ...]:
    """Rebuild the notes from `notes` and, where the file has that key, `note_details`."""
    texts = stored["notes"]
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise ValueError("its notes cannot be right")
    details = stored.get("note_details")
    if details is not None and not (isinstance(details, list) and all(map(_is_detail, details))):
        raise ValueError("its note_details cannot be right")
    return restore(texts, details)


def _is_detail(detail: Any) -> bool:
    """Return whether an entry of `note_details` holds a code and a severity."""
    return (
        isinstance(detail, dict)
        and isinstance(detail.get("code"), str)
        and isinstance(detail.get("is_warning"), bool)
    )


def read_setup(stored: Stored) -> Setup:
    """Rebuild the `Setup` from the top-level keys of a stored result."""
    notes = read_notes(stored)
    if "kind" not in stored:  # only the first release wrote no kind
        notes += (_FIRST_RELEASE_NOTE,)
    if stored.get("step") is not None and not re.fullmatch(r"[\d.e+]+ [a-z]+", stored["step"]):
        raise ValueError("its step is no length of time")
    if stored.get("start") is not None:
        datetime.fromisoformat(stored["start"])  # raises if it is no date
    values = stored_fields(Setup, stored) | stored["network"] | {"notes": notes}
    return Setup(**values)


def read_spread(spread: Stored, setup: Setup) -> Spread:
    """Rebuild a `Spread` from its stored summary."""
    rival = spread.get("rival")
    band = spread.get("band")
    stderr = spread["stderr"]
    curves = rival and {side: np.array(curve, float) for side, curve in rival["by_time"].items()}
    by_time = np.array(spread["by_time"], float)
    infectious = spread.get("infectious") and np.array(spread["infectious"], float)
    check_lengths("step", by_time, infectious, *(curves or {}).values())
    if (
        by_time.ndim != 1
        or not len(by_time)
        or (band is not None and not _is_valid_band(band, len(by_time)))
    ):
        raise ValueError("its spread over time cannot be right")
    return _StoredSpread(
        mean=float(spread["mean"]),
        stderr=math.nan if stderr is None else float(stderr),
        runs=spread["runs"],
        by_time=by_time,
        by_node=ByNode(Labels(np.empty(0, np.int64)), np.empty(0)),
        outcomes=np.empty(0),
        paths=None,
        setup=setup,
        by_group=spread.get("by_group", {}),
        group_payoffs={
            name: float(total) for name, total in spread.get("group_payoffs", {}).items()
        },
        rival=rival and Rivalry(**rival | {"by_time": curves}),
        _forecast=_read_forecast(spread.get("forecast")),
        parts=spread.get("parts") and Parts(**spread["parts"]),
        infectious=infectious,
        total=_read_forecast(spread.get("total")),
        _quantiles={float(level): value for level, value in spread["quantiles"].items()},
        _band=None if band is None else np.array(band, float),
    )


def _read_forecast(stored: Stored | None) -> Forecast | None:
    """Rebuild a `Forecast`. Return None if it covers chance alone, as the quantiles give that."""
    if not stored or stored["by_time"] is None:
        return None
    by_time = np.array(stored["by_time"], float).reshape(4, -1)
    if not by_time.size:
        raise ValueError("its forecast over time is empty")
    return Forecast(**stored_fields(Forecast, stored, by_time=by_time))


def _is_valid_band(band: Any, steps: int) -> bool:
    """Return whether a stored band has three rows, and steps within a curve of this length."""
    marks, _, _ = np.array(band, float)
    return marks.ndim == 1 and len(marks) > 0 and 0 <= marks.min() <= marks.max() < steps


def read_selection(stored: Stored, setup: Setup) -> Selection:
    """Rebuild a `Selection` from its stored summary."""
    check_lengths("seed", *map(stored.get, ("seeds", "costs", "worth", "groups")))
    certificate = stored["certificate"]
    parts = {
        "spread": read_spread(stored["spread"], setup),
        "certificate": certificate and Certificate(**certificate),
    }
    return Selection(**stored_fields(Selection, stored, **parts), setup=setup)
