"""The report on a `Tracking`: whether a campaign under way is ahead or behind."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...common.dialect import option
from ...common.errors import counted, printable
from ...planning.results.tracking import Tracking
from ..parts import charts, outbreak, sheets, wording
from ..parts.reading import Stored, read_setup, read_spread, stored_fields
from ..parts.sheets import Column, Sheet
from ..parts.style import GREY, ORANGE, axes
from ..parts.units import Units, amount
from ..story import Figure, Story
from ..validation import check_lengths
from . import spread

# Each verdict applies up to this percentile of the forecast.
_VERDICTS = {5: "far behind", 25: "behind", 75: "on course", 95: "ahead", 100: "far ahead"}
_OUTBREAK_VERDICTS = {
    5: "far smaller than",
    25: "smaller than",
    75: "about as large as",
    95: "larger than",
    100: "far larger than",
}
_MOST_NOT_POSTED = 10  # hires named as not having posted; the rest are counted
_LEAST_DIFFERENCE = 1.0  # a hire is named as ahead or behind only by at least this many people


def story(state: Tracking) -> Story:
    """Build the report on a campaign under way."""
    if state.setup.is_outbreak:
        return _outbreak_story(state)
    units = Units(state.setup)
    hires = _hires_sheet(state)
    verdict = _verdict(state, _VERDICTS)
    in_all = " in all" if state.planned.total else ""
    answer = [
        f"After {units.moment(state.setup.now or 0)} the campaign is {verdict}: it has reached "
        f"{amount(state.observed)}, where {units.roughly(state.expected)} were expected{in_all}.",
        f"The forecast for now was between {amount(state.low)} and {amount(state.high)}, nine "
        f"times in ten; about {state.percentile:.0f} in 100 such campaigns would have done worse.",
        _outlook(state),
        *wording.likely_range(state.spread),
        *_standouts(state),
    ]
    return Story(
        "Campaign progress",
        answer,
        wording.settings(state.setup),
        state.notes,
        [Figure("What has happened, over what was forecast.", partial(progress, state))],
        [*_not_posted(state), *wording.assumptions(state.setup)],
        [hires, _groups_sheet(state)],
        explanations=wording.EXPLANATIONS,
        key_figures=_key_figures(state),
    )


def _outbreak_story(state: Tracking) -> Story:
    """Build the report on an outbreak under way, in which more cases are worse."""
    units = Units(state.setup)
    verdict = _verdict(state, _OUTBREAK_VERDICTS)
    so_far = f"{amount(state.observed)} {units.payoff_name} reached"
    if state.setup.counts_people:
        so_far = counted(round(state.observed), "case")
    answer = [
        f"After {units.moment(state.setup.now or 0)} the outbreak is {verdict} forecast: {so_far}, "
        f"where {units.roughly(state.expected)} were expected.",
        f"The forecast for now was between {amount(state.low)} and {amount(state.high)}, nine "
        f"times in ten; about {state.percentile:.0f} in 100 such outbreaks would be smaller.",
        f"If nobody more is protected it will {outbreak.size_phrase(state.spread)}; the forecast "
        f"at the start was {wording.forecast_text(state.planned)}.",
        *wording.likely_range(state.spread),
    ]
    infected = "People and places" if state.setup.all_places else "People"
    first_cases = replace(
        _hires_sheet(state),
        title="First cases",
        footnote=f"{infected} infected directly. A case is shared among the contacts who could "
        "have caused it, and small differences are chance.",
        plain_words={"posted after": "ill after", "brought": "infected"},
    )
    groups = replace(
        outbreak.groups(state.spread),
        title="Groups, as forecast",
        footnote="A forecast for the end of the outbreak, not the share infected so far.",
    )
    return Story(
        "Outbreak progress",
        answer,
        wording.settings(state.setup),
        state.notes,
        [Figure("What has happened, over what was forecast.", partial(progress, state))],
        wording.assumptions(state.setup),
        [first_cases.in_plain_words(), groups],
        explanations=outbreak.explanations(state.setup),
        key_figures=_key_figures(state),
    )


def _verdict(state: Tracking, verdicts: dict[int, str]) -> str:
    """Return the words for where the spread so far lies in its forecast."""
    return next(words for highest, words in verdicts.items() if state.percentile <= highest)


def _key_figures(state: Tracking) -> dict[str, float | None]:
    """Return the figures for a workbook's summary."""
    so_far = "Cases" if Units(state.setup).counts_cases else "Reached"
    return {
        f"{so_far} by now": state.observed,
        "Expected by now": state.expected,
        **spread.key_figures(state.spread),
    }


def read(stored: Stored) -> Tracking:
    """Rebuild a `Tracking` from its JSON."""
    check_lengths("hire", *(stored[name] for name in ("seeds", "posted", "due", "brought")))
    setup = read_setup(stored)
    spreads = {name: read_spread(stored[name], setup) for name in ("spread", "planned")}
    return Tracking(**stored_fields(Tracking, stored, **spreads), setup=setup)


def progress(state: Tracking, ax: Any = None) -> Any:
    """Plot what a campaign has reached so far over its original forecast.

    From the current step on, the plot also shows the updated forecast.

    Parameters
    ----------
    state : Tracking
        The result of `bim_gt.track`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> ax = bim.plots.progress(bim.track(network, ["a"], {"a": 0, "b": 1}, rng=0))
    >>> [line.get_label() for line in ax.lines]
    ['forecast at the start', 'forecast now', 'actual', 'now']
    """
    ax = axes(ax)
    now = state.setup.now or 0
    size = Units(state.setup).step_length[0]
    charts.total_band(ax, state.planned, "forecast at the start", GREY, "--")
    charts.total_band(ax, state.spread, "forecast now", since=now)
    actual = state.spread.by_time[: now + 1]
    dots = {"marker": "s" if now < charts.MARKED_STEPS else "", "markersize": 4}
    ax.plot(
        np.arange(len(actual)) * size, actual, color=ORANGE, linewidth=2, label="actual", **dots
    )
    return charts.finish_time_axes(ax, state.spread)


def _outlook(state: Tracking) -> str:
    """Return the sentence that compares the present forecast with that at the start."""
    units = Units(state.setup)
    reach = wording.reach_phrase(state.spread)
    at_start = wording.forecast_text(state.planned)
    if state.spread.total and state.planned.total:
        part = units.out_of_total(units.roughly(state.spread.total.mean))
        reach = f"reach {part} in all{units.by_deadline}"
        at_start = units.roughly(state.planned.total.mean)
    return f"If nobody more is hired it will {reach}; the forecast at the start was {at_start}."


def _groups_sheet(state: Tracking) -> Sheet:
    """Return the table of the share of each group that the campaign is forecast to reach."""
    footnote = "A forecast for the end of the campaign, not the share reached so far."
    if state.spread.total:
        footnote += " It leaves out those who will yet adopt of their own accord."
    return replace(sheets.groups(state.spread), title="Groups, as forecast", footnote=footnote)


def _not_posted(state: Tracking) -> list[str]:
    """Return the caution about hires who have not adopted, if there are any."""
    names = [seed for seed, step in zip(state.seeds, state.posted, strict=True) if step is None]
    if not names:
        return []
    return [
        f"No post is listed from {wording.listed(names, _MOST_NOT_POSTED)}. A replan may hire them "
        f"again, unless this plan is given as {option('hired')}."
    ]


def _standouts(state: Tracking) -> list[str]:
    """Return the sentences on the hires who are furthest ahead of and behind expectation."""
    excess = np.subtract(state.brought, state.due)
    if not len(excess):
        return []
    sentences = []
    for how, lead in (("ahead", excess), ("behind", -excess)):
        at = int(lead.argmax())
        if lead[at] >= _LEAST_DIFFERENCE:
            sentences.append(
                f"{printable(state.seeds[at])} is furthest {how}, with {state.brought[at]:,.1f} "
                f"brought directly against {state.due[at]:,.1f} expected."
            )
    return sentences


def _hires_sheet(state: Tracking) -> Sheet:
    """Return the table of the adopters that each hire brought, against those expected."""
    excess = np.subtract(state.brought, state.due).tolist()
    order = wording.order_by_worth(excess, len(excess))
    columns = [
        Column("seed", [state.seeds[at] for at in order]),
        Column("posted after", [state.posted[at] for at in order], Units(state.setup).moment),
        Column("brought", [state.brought[at] for at in order], "{:,.1f}".format),
        Column("expected", [state.due[at] for at in order], "{:,.1f}".format),
        Column("difference", [excess[at] for at in order], "{:+,.1f}".format),
    ]
    footnote = (
        "People brought directly. An adoption is shared among the neighbours who could have caused "
        "it, and small differences are chance."
    )
    return Sheet("Hires", columns, footnote)
