"""The report on a `Spread`: what given seeds reach."""

from functools import partial

import numpy as np

from ...planning.results.spread import Spread
from ..parts import charts, outbreak, sheets, wording
from ..parts.reading import Stored, read_setup, read_spread
from ..parts.sheets import MOST_ROWS, Column, Sheet
from ..parts.units import percent
from ..story import Figure, Story


def story(spread: Spread) -> Story:
    """Build the report on a spread."""
    if spread.setup.is_outbreak:
        return outbreak_story(spread, "these first cases", _chances(spread))
    first = f"These hires {wording.reach_phrase(spread)}."
    return Story(
        "Campaign forecast",
        [first, *wording.likely_range(spread), *wording.details(spread)],
        wording.mean_with_error(spread) | wording.settings(spread.setup),
        spread.notes,
        figures(spread),
        wording.assumptions(spread.setup),
        [sheets.groups(spread), _chances(spread)],
        explanations=wording.EXPLANATIONS,
        key_figures=key_figures(spread),
    )


def outbreak_story(spread: Spread, first_cases: str, people: Sheet) -> Story:
    """Build the report on the spread of an outbreak. `first_cases` names where it starts."""
    over_time = Figure("The outbreak, over time.", partial(charts.reach_over_time, spread))
    return Story(
        "Outbreak forecast",
        outbreak.forecast_sentences(spread, first_cases),
        wording.mean_with_error(spread) | wording.settings(spread.setup),
        spread.notes,
        [over_time],
        wording.assumptions(spread.setup),
        [people, outbreak.groups(spread)],
        explanations=outbreak.explanations(spread.setup),
        key_figures=key_figures(spread),
    )


def read(stored: Stored) -> Spread:
    """Rebuild a `Spread` from its JSON."""
    return read_spread(stored["spread"], read_setup(stored))


def figures(spread: Spread) -> list[Figure]:
    """Return the charts of a spread. That of the groups is first if the goal concerns groups."""
    found = [
        Figure("How far the word has spread, over time.", partial(charts.reach_over_time, spread))
    ]
    if len(spread.by_group) > 1:
        which = "each group" if len(spread.by_group) <= charts.MOST_BARS else "those served least"
        by_group = Figure(f"The share reached of {which}.", partial(charts.groups, spread))
        is_about_groups = spread.setup.goal == "fair" or "at_least" in spread.setup.planning
        found.insert(0 if is_about_groups else 1, by_group)
    return found


def key_figures(spread: Spread) -> dict[str, float | None]:
    """Return the mean and 90% range of the forecast and of any total, for a workbook's summary."""
    forecast = spread.forecast
    if spread.total is None:
        return {
            "Forecast": forecast.mean,
            "Nine times in ten, from": forecast.low,
            "Nine times in ten, up to": forecast.high,
        }
    caused = "Caused by the hires" if spread.setup.now is None else "Without further background"
    if spread.setup.is_outbreak:
        caused = "Caused by the known cases"
    found: dict[str, float | None] = {}
    for name, each in ((caused, forecast), ("In all", spread.total)):
        found[name] = each.mean
        found[f"{name}: nine times in ten, from"] = each.low
        found[f"{name}: nine times in ten, up to"] = each.high
    return found


def _chances(spread: Spread) -> Sheet:
    """Return the table of the nodes that are likeliest to be reached."""
    chances = spread.by_node.array
    order = np.argsort(-chances, kind="stable")[:MOST_ROWS]
    columns = [
        Column("node", spread.by_node.labels.of(order)),
        Column("chance", chances[order].tolist(), percent),
    ]
    title = f"The likeliest to be {'infected' if spread.setup.is_outbreak else 'reached'}"
    return Sheet(title, columns, omitted_rows=len(chances) - len(order))
