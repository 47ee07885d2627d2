"""The report on a `Calibration`: the probability that a pilot shows, and what it caused."""

from collections.abc import Callable
from typing import Any

from ...common.errors import counted
from ...planning.results.calibration import Calibration
from ..parts import wording
from ..parts.reading import Stored, read_setup
from ..parts.sheets import MOST_ROWS, Column, Sheet
from ..parts.units import amount, percent
from ..story import Story

_FIGURES = ("probability", "low", "high", "caused", "caused_low", "caused_high", "asked", "adopted")
_COLUMNS: dict[str, Callable[[Any], str]] = {
    "group": str, "asked": str, "adopted": str, "background": percent, "caused": amount,
}  # fmt: skip


def story(found: Calibration) -> Story:
    """Build the report on a calibration."""
    answer = [
        f"The pilot puts the chance of winning a neighbour at {found.probability:.3g}, with a 95% "
        f"interval from {found.low:.3g} to {found.high:.3g}.",
        f"Besides the {counted(len(found.seeds), 'seed')}, {found.adopted:,} of the "
        f"{found.asked:,} who were asked adopted. About {amount(found.caused)} of these adoptions "
        f"({amount(found.caused_low)} to {amount(found.caused_high)}) are put down to the seeds, "
        "and the rest would have happened anyway.",
    ]
    cautions = [
        "This shows cause only if the seeds were drawn at random. If they were picked, or came "
        "forward, their friends may have been keener from the start."
    ]
    settings = wording.settings(found.setup)
    del settings["runs"]  # they differ with the probability that is tried
    return Story(
        "Calibration from a pilot",
        answer,
        settings,
        found.notes,
        cautions=cautions,
        sheets=[_groups(found)],
        key_figures={
            "Probability": found.probability,
            "95% interval, from": found.low,
            "95% interval, up to": found.high,
            "Adoptions caused": found.caused,
        },
    )


def read(stored: Stored) -> Calibration:
    """Rebuild a `Calibration` from its JSON."""
    return Calibration(
        **{name: stored[name] for name in (*_FIGURES, "seeds")},
        _groups={name: [row[name] for row in stored["rows"]] for name in _COLUMNS},
        setup=read_setup(stored),
    )


def _groups(found: Calibration) -> Sheet:
    """Return the table of each group's outcomes."""
    columns = [Column(name, found.columns[name][:MOST_ROWS], _COLUMNS[name]) for name in _COLUMNS]
    return Sheet(
        "Groups",
        columns,
        "The background is the share who would have adopted without the seeds.",
        omitted_rows=max(0, len(found.columns["group"]) - MOST_ROWS),
    )
