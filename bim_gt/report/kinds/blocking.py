"""The report on a `Blocking`: whom to block, and what that saves."""

from functools import partial
from typing import Any

from ...coverage.question.precision import Certificate
from ...planning.results.blocking import Blocking
from ..parts import charts, network_map, wording
from ..parts.reading import Stored, read_setup, read_spread, stored_fields
from ..parts.sheets import Column, Sheet
from ..parts.style import BLUE, ORANGE, axes
from ..parts.units import Units, amount, percent_down
from ..story import Figure, Story
from ..validation import check_lengths


def story(plan: Blocking) -> Story:
    """Build the report on a choice of nodes to block."""
    units = Units(plan.setup)
    order = wording.order_by_worth(plan.worth, len(plan.blocked))
    columns = [
        Column("node", [plan.blocked[at] for at in order]),
        Column("cost", [plan.costs[at] for at in order], units.money),
        Column("worth", [plan.worth[at] for at in order] if plan.worth else [], amount),
    ]
    footnote = "Someone's worth is how many fewer would be saved if they alone were left unblocked."
    figures = [Figure("The outbreak, with and without blocking.", partial(outbreak, plan))]
    if plan.worth:
        given = plan.blocked, plan.costs, plan.worth, plan.setup, "saved by blocking this one"
        figures.append(
            Figure("What blocking each is worth.", partial(charts.draw_worths, None, *given))
        )
    return Story(
        "Whom to block",
        _answer(plan, wording.listed(columns[0].values, wording.MOST_NAMED)),
        wording.mean_with_error(plan.spread) | wording.settings(plan.setup),
        plan.notes,
        figures,
        wording.assumptions(plan.setup),
        [Sheet("Blocked", columns, footnote if plan.worth else "")],
        map=partial(network_map.of_blocking, plan),
        explanations=wording.EXPLANATIONS,
        key_figures={
            "Budget": plan.budget,
            "Cost": plan.cost,
            "Reached without blocking": plan.unblocked.mean,
            "Reached with it": plan.spread.mean,
            "Saved": plan.saved,
            "The most that any choice saves": plan.certificate.upper_bound,
        },
    )


def read(stored: Stored) -> Blocking:
    """Rebuild a `Blocking` from its JSON."""
    check_lengths("node", *(stored[name] for name in ("blocked", "costs", "worth")))
    setup = read_setup(stored)
    certificate = Certificate(**stored["certificate"])
    spreads = {name: read_spread(stored[name], setup) for name in ("spread", "unblocked")}
    return Blocking(
        **stored_fields(Blocking, stored, certificate=certificate, **spreads), setup=setup
    )


def outbreak(plan: Blocking, ax: Any = None) -> Any:
    """Plot the spread over time with and without blocking.

    With recovery the plot also shows how many are infectious.

    Parameters
    ----------
    plan : Blocking
        The result of `bim_gt.block`.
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
    >>> ax = bim.plots.outbreak(bim.block(network, ["a"], 1, rng=0))
    >>> [line.get_label() for line in ax.lines]
    ['with blocking', 'without']
    """
    ax = axes(ax)
    size = Units(plan.setup).step_length[0]
    for spread, name, colour, dashes in (
        (plan.spread, "with blocking", BLUE, "-"),
        (plan.unblocked, "without", ORANGE, "--"),
    ):
        steps = charts.forecast_band(ax, spread, name, colour, dashes)
        if spread.infectious is not None:
            infectious = spread.infectious[steps]
            ax.plot(steps * size, infectious, ":", color=colour, label=f"infectious, {name}")
    return charts.finish_time_axes(ax, plan.unblocked)


def _answer(plan: Blocking, who: str) -> list[str]:
    """Return the sentences on what is saved and proved. `who` names the blocked nodes."""
    units = Units(plan.setup)
    certificate = plan.certificate
    if plan.cuts_off and not plan.blocked:
        return [f"The sources reach nobody else{units.by_deadline}, so nobody needs to be blocked."]
    saved = amount(plan.saved) if plan.unblocked.stderr == 0 else units.roughly(plan.saved)
    sentences = [
        f"Block {who} for {units.money(plan.cost)}, to save {saved} of the "
        f"{amount(plan.unblocked.mean)} who would be reached{units.by_deadline}.",
        f"The sources would then {wording.reach_phrase(plan.spread)}, themselves included.",
        *wording.likely_range(plan.spread),
        *wording.peak(plan.spread),
    ]
    if plan.cuts_off:
        return [*sentences, "This cuts the sources off altogether, so no choice saves more."]
    return [
        *sentences,
        "No choice within this budget is expected to save more than "
        f"{amount(certificate.upper_bound)}, and this one saves at least "
        f"{percent_down(certificate.ratio)} of the best possible, proved with "
        f"{wording.confidence(certificate)}.",
    ]
