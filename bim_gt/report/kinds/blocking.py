"""The report on a `Blocking`: whom to block, and what that saves."""

from functools import partial
from typing import Any

import numpy as np

from ...coverage.question.constraints import total_cost
from ...coverage.question.precision import Certificate
from ...planning.results.blocking import Blocking
from ...tables.labels.labels import Label
from ..parts import charts, network_map, wording
from ..parts.outbreak import doses_and_closures, explanations, has_prices, size_phrase
from ..parts.reading import Stored, read_setup, read_spread, stored_fields
from ..parts.sheets import MOST_ROWS, Column, Sheet
from ..parts.style import BLUE, ORANGE, axes
from ..parts.units import Units, amount, percent, percent_down
from ..story import Figure, Story
from ..validation import check_lengths


def story(plan: Blocking) -> Story:
    """Build the report on a choice of nodes to block."""
    order = wording.order_by_worth(plan.worth, len(plan.blocked))
    ranked = [plan.blocked[at] for at in order]
    counted_as = "Reached" if plan.setup.counts_people is False else "Cases"
    figures = [Figure("The outbreak, with and without the plan.", partial(outbreak, plan))]
    if plan.worth:
        given = plan.blocked, plan.costs, plan.worth, plan.setup, "saved by this one"
        figures.append(
            Figure("What each in the plan is worth.", partial(charts.draw_worths, None, *given))
        )
    return Story(
        _title(plan),
        _answer(plan, ranked),
        wording.mean_with_error(plan.spread) | wording.settings(plan.setup),
        plan.notes,
        figures,
        wording.assumptions(plan.setup),
        [_blocked_sheet(plan, order), _groups_sheet(plan)],
        map=partial(network_map.of_blocking, plan),
        explanations=explanations(plan.setup),
        key_figures={
            "Budget": plan.budget,
            "Cost": plan.cost,
            f"{counted_as} without the plan": plan.unblocked.mean,
            f"{counted_as} with it": plan.spread.mean,
            "Saved": plan.saved,
            "The most that any choice saves": _most_saved(plan),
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


def _protected_already(plan: Blocking) -> set[Label]:
    """Return those in a plan for an outbreak under way whom an earlier plan has protected."""
    return set() if plan.setup.now is None else set(plan.setup.planning.get("include", ()))


def _done(plan: Blocking) -> str:
    """Return the word for what an earlier plan did to those whom it chose."""
    has_places = not _protected_already(plan).isdisjoint(plan.places)
    return "closed or protected" if has_places else "protected"


def _action(plan: Blocking, ranked: list[Label]) -> str:
    """Return the words on what to do and what it takes, such as "Protect a with 1 dose"."""
    earlier = _protected_already(plan)
    new = [label for label in ranked if label not in earlier]
    if not new:
        return "Protect nobody more" if earlier else "Protect nobody"
    costs = zip(plan.blocked, plan.costs, strict=True)
    cost = total_cost(np.array([cost for label, cost in costs if label not in earlier]))
    price = f"for {Units(plan.setup).money(cost)}"
    places = set(plan.places)
    closed = [label for label in new if label in places]
    people = [label for label in new if label not in places]
    if not has_prices(plan.setup):
        price = f"with {doses_and_closures(len(people), len(closed))}"
    actions = ", and ".join(
        f"{verb} {wording.listed(labels, wording.MOST_NAMED)}"
        for verb, labels in (("close", closed), ("protect", people))
        if labels
    )
    return f"{actions[0].upper()}{actions[1:]} {price}"


def _headline(plan: Blocking, ranked: list[Label]) -> str:
    """Return the sentence on whom to protect, and on what that prevents."""
    units = Units(plan.setup)
    saved = amount(plan.saved) if plan.unblocked.stderr == 0 else units.roughly(plan.saved)
    part = f"{saved} of the {amount(plan.unblocked.mean)}"
    effect = f"prevent {part} cases expected"
    if plan.setup.counts_people is False:
        effect = f"save {part} expected to be reached, counted in {units.payoff_name},"
    effect = f"{effect}{units.by_deadline}".removesuffix(",")
    if earlier := _protected_already(plan):
        together = f"with the {len(earlier):,} {_done(plan)} already, that will"
        return f"{_action(plan, ranked)}; {together} {effect}."
    return f"{_action(plan, ranked)}, to {effect}."


def _title(plan: Blocking) -> str:
    if not plan.places:
        return "Whom to protect"
    has_people = len(plan.blocked) > len(plan.places)
    return "What to close, and whom to protect" if has_people else "What to close"


def _blocked_sheet(plan: Blocking, order: list[int]) -> Sheet:
    """Return the table of those in the plan, in this order."""
    ranked = [plan.blocked[at] for at in order]
    costs = [plan.costs[at] for at in order]
    columns = [Column("node", ranked), Column("cost", costs, Units(plan.setup).money)]
    plain_words = {"Blocked": _title(plan)}
    footnote = ""
    if plan.worth:
        columns.append(Column("worth", [plan.worth[at] for at in order], amount))
        footnote = "Worth is how many fewer would be saved if that one alone were left out."
    if places := set(plan.places):
        columns.append(Column("action", ["close" if x in places else "protect" for x in ranked]))
        plain_words["node"] = "name"
    elif not has_prices(plan.setup):
        plain_words["cost"] = "doses"
    if earlier := _protected_already(plan):
        done = f"{_done(plan)} already"
        columns.append(Column("status", [done if x in earlier else "new" for x in ranked]))
    return Sheet("Blocked", columns, footnote, plain_words=plain_words)


def _groups_sheet(plan: Blocking) -> Sheet:
    """Return the table of what is saved in each group, the most first."""
    saved = plan.saved_by_group
    before = plan.unblocked.by_group
    names = sorted(before, key=lambda name: -saved.get(name, 0))[:MOST_ROWS]
    columns = [
        Column("group", names),
        Column("saved", [saved.get(name) for name in names], amount),
        Column("infected without the plan", [before[name] for name in names], percent),
        Column("infected with it", [plan.spread.by_group[name] for name in names], percent),
    ]
    return Sheet("Groups", columns, omitted_rows=len(before) - len(names))


def _answer(plan: Blocking, ranked: list[Label]) -> list[str]:
    """Return the sentences on what is saved and proved. `ranked` is the plan by falling worth."""
    certificate = plan.certificate
    if plan.cuts_off and not plan.blocked:
        by_deadline = Units(plan.setup).by_deadline
        return [f"The known cases infect nobody else{by_deadline}, so nobody needs protection."]
    sentences = [
        _headline(plan, ranked),
        f"The outbreak would then {size_phrase(plan.spread)}, the known cases included.",
        *wording.likely_range(plan.spread),
        *wording.peak(plan.spread),
    ]
    if plan.cuts_off:
        return [*sentences, "This cuts the known cases off altogether, so no choice saves more."]
    return [
        *sentences,
        "No choice within this budget is expected to save more than "
        f"{amount(_most_saved(plan))}, and this one saves at least "
        f"{percent_down(certificate.ratio)} of the best possible, proved with "
        f"{wording.confidence(certificate)}.",
    ]


def _most_saved(plan: Blocking) -> float:
    """Return the most that any plan saves. One that cuts off the sources is itself the best.

    The plan's own estimate may pass the bound by chance, and the larger of the two is a bound too.
    """
    return plan.saved if plan.cuts_off else max(plan.certificate.upper_bound, plan.saved)
