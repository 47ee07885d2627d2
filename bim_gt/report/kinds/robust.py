"""The report on a `RobustPlan`: one seed set under several scenarios."""

from dataclasses import replace
from functools import partial
from typing import Any

from ...common.errors import counted, printable
from ...planning.results.plans import RobustPlan
from ...rules.rule import rule_named
from ..parts import network_map, reaches, sheets, wording
from ..parts.reading import Stored, read_selection, read_setup, stored_fields
from ..parts.sheets import Column, Sheet
from ..parts.style import ORANGE, axes, bars
from ..parts.units import Units, amount, percent, percent_down
from ..story import Figure, Story


def story(result: RobustPlan) -> Story:
    """Build the report on a robust plan."""
    sources = sorted({p.setup.probabilities or "of unknown origin" for p in result.plans.values()})
    rules = dict.fromkeys(plan.setup.rule for plan in result.plans.values())
    name, first = next(iter(result.plans.items()))
    aside = f"The map shows the first scenario, {printable(name)}."
    return Story(
        "Campaign plan",
        _answer(result),
        wording.settings(replace(result.setup, rule=" or ".join(rules))),
        result.notes,
        [
            Figure(
                "This plan's share of the best found for each scenario.",
                partial(_draw_shares, result),
            ),
            Figure(
                "What it reaches under each, nine times in ten.", partial(_draw_forecasts, result)
            ),
        ],
        [f"This rests on the scenarios' probabilities, which are {' or '.join(sources)}."],
        [_scenarios_sheet(result), _alternatives_sheet(result), _seeds_sheet(result)],
        map=partial(network_map.of_selection, first, partial(reaches.of_hires, first), aside=aside),
        explanations=wording.EXPLANATIONS,
        key_figures={"Cost": result.cost, "Proved share of the best possible": result.ratio},
    )


def read(stored: Stored) -> RobustPlan:
    """Rebuild a `RobustPlan` from its JSON."""
    plans = {name: read_selection(plan, read_setup(plan)) for name, plan in stored["plans"].items()}
    return RobustPlan(**stored_fields(RobustPlan, stored, plans=plans), setup=read_setup(stored))


def _answer(result: RobustPlan) -> list[str]:
    """Return the sentences on whom to hire, what is proved, and the range of the forecasts."""
    plans = list(result.plans.values())
    units = Units(result.setup)
    hires = f"{wording.seed_names(plans[0])} for {units.money(result.cost)}"
    scenarios = counted(len(plans), "scenario")
    means = [p.spread.forecast.mean for p in plans]
    sentences = [
        f"No plan was found that meets the floors under each of these {scenarios}.",
        f"The nearest hires {hires}.",
    ]
    if result.ratio is not None and (certificate := plans[0].certificate):
        what = wording.OBJECTIVE_NAMES[result.setup.goal]
        sentences = [
            f"Hire {hires}, to get at least {percent_down(result.ratio)} of the best possible "
            f"under each of these {scenarios}.",
            f"That is proved of the expected {what}, with {wording.confidence(certificate)}.",
        ]
    elif not any(plan.floors for plan in plans):
        sentences = [
            f"Hire {hires}, to get at least {percent_down(min(result.shares.values()))} of the "
            f"best plan found under each of these {scenarios}.",
            "That is measured by simulation, and is not proved.",
        ]
    low = units.roughly(min(means))
    high = units.roughly(max(means))
    between = high if low == high else f"from {low} to {high}"
    return [
        *sentences,
        f"Expect {between} {units.spread_label}{units.by_deadline}, as the scenario may be.",
    ]


def _draw_shares(result: RobustPlan) -> Any:
    """Draw the plan's share of the best under each scenario, and the worst alternative's."""
    ax = axes(None)
    names = list(result.shares)
    worst = [100 * min(row[name] for row in result.alternatives.values()) for name in names]
    label = "at worst, had we bet on one scenario"
    ax.scatter(worst, range(len(names)), marker="D", color=ORANGE, zorder=3, label=label)
    return bars(ax, names, [100 * result.shares[name] for name in names], "% of the best found")


def _draw_forecasts(result: RobustPlan) -> Any:
    """Draw the forecast under each scenario, with its 90% range."""
    forecasts = [plan.spread.forecast for plan in result.plans.values()]
    ax = axes(None)
    ax.hlines(
        range(len(forecasts)),
        *zip(*((f.low, f.high) for f in forecasts), strict=True),
        "k",
        zorder=3,
    )
    return bars(
        ax, list(result.plans), [f.mean for f in forecasts], Units(result.setup).spread_label
    )


def _scenarios_sheet(result: RobustPlan) -> Sheet:
    """Return the table with a row for each scenario."""
    plans = list(result.plans.values())
    units = Units(result.setup)
    columns = [
        Column("scenario", list(result.plans)),
        Column(units.spread_label, [plan.spread.mean for plan in plans], amount),
        sheets.least_share_column(plans),
        sheets.unit_cost_column(plans, units),
        sheets.ratio_column(plans),
    ]
    return Sheet("Under each scenario", columns, shows_all_rows=True)


def _alternatives_sheet(result: RobustPlan) -> Sheet:
    """Return the table of how this plan and each scenario's own plan do under every scenario."""
    rows = [result.shares, *result.alternatives.values()]
    names = ["this one", *(f"made for {name}" for name in result.alternatives)]
    under = [Column(f"under {n}", [row[n] for row in rows], percent) for n in result.plans]
    footnote = "Each figure is a share of what the best of these plans gets under that scenario."
    columns = [Column("plan", names), *under]
    return Sheet("If we had bet on one scenario", columns, footnote, shows_all_rows=True)


def _seeds_sheet(result: RobustPlan) -> Sheet:
    """Return the table of the seeds, with their worth under each scenario."""
    first = next(iter(result.plans.values()))
    sheet = sheets.seeds(first)
    order = wording.order_by_worth(first.worth, len(first.seeds))
    worths = [
        Column(f"worth under {name}", [plan.worth[i] for i in order], amount)
        for name, plan in result.plans.items()
        if plan.worth
    ]
    # If hires may need each other under any scenario, the footnote must be that scenario's.
    unproved = (p for p in result.plans.values() if not rule_named(p.setup.rule).has_rr_sets)
    footnote = sheets.seeds(next(unproved, first)).footnote
    return Sheet(sheet.title, [*sheet.all_columns[:-1], *worths], footnote)
