"""The report on a `Comparison`: of strategies, of the user's own lists, or of budgets."""

from dataclasses import replace
from functools import partial
from typing import Any

from ...common.tabular import as_text, finite
from ...network.network import Network
from ...planning.results.plans import Comparison, Selection
from ..parts import budgets, charts, curves, sheets, wording
from ..parts.reading import Stored, read_selection, read_setup
from ..parts.sheets import Column, Sheet
from ..parts.style import BLUE, ORANGE, axes, bars
from ..parts.units import Units, amount, percent
from ..story import Figure, Panel, Story
from . import selection, spread

_MOST_CELLS = 30_000  # in all the slider's tables together; more make the page large


def story(result: Comparison) -> Story:
    """Build the report on a comparison, in the form that suits what was compared."""
    best = max(result.plans, key=lambda plan: (plan.budget is not None, plan.budget, plan.value))
    overview = Figure("What each plan is expected to reach.", partial(charts.comparison, result))
    general = Story(
        "Campaign plan",
        _answer(result, best),
        wording.settings(result.setup),
        result.notes,
        [
            overview,
            *(
                f._replace(caption=f"{f.caption[:-1]}, by the best plan.")
                for f in spread.figures(best.spread)
            ),
        ],
        wording.assumptions(result.setup),
        [_plans_sheet(result)],
        partial(_best_plan_sheets, best),
        explanations=wording.EXPLANATIONS,
        latex_sheet=_latex_sheet(result),
    )
    if result.matched:
        lead = Figure(
            "Each list, beside our plan (ris) for the same money.", partial(_draw_lists, result)
        )
        return replace(general, figures=[lead], sheets=[_lists_sheet(result), *general.sheets])
    if not curves.is_curve(result):
        return general
    return replace(
        general, answer=budgets.answer(result), sheets=[budgets.sheet(result)],
        appendix=lambda _: [], panels=_panels(result),
    )  # fmt: skip


def read(stored: Stored) -> Comparison:
    """Rebuild a `Comparison` from its JSON."""
    setup = read_setup(stored)
    return Comparison(
        [read_selection(plan, setup) for plan in stored["plans"]],
        setup,
        {name: read_selection(plan, setup) for name, plan in stored.get("matched", {}).items()},
        [row["behind"] for row in stored["rows"] if "behind" in row],
        [row["behind_stderr"] for row in stored["rows"] if "behind_stderr" in row],
        [[read_selection(plan, setup) for plan in each] for each in stored.get("choices", [])],
    )


def _answer(result: Comparison, best: Selection) -> list[str]:
    """Return the sentences on each of the user's lists, or else on the best plan."""
    units = Units(result.setup)
    if result.matched:
        return [_list_sentence(own, ours, units) for own, ours in _pairs(result)]
    sentences = selection.sentences(best)
    if len(result.plans) == 1:
        return sentences
    at = "Of these, " if best.budget is None else f"At a budget of {units.money(best.budget)}, "
    most = "does most for the group served least" if result.setup.goal == "fair" else "does best"
    return [
        f"{at}{wording.name_of(best)} {most}.",
        sentences[0],
        *wording.likely_range(best.spread),
    ]


def _pairs(result: Comparison) -> list[tuple[Selection, Selection]]:
    """Pair each of the user's lists with the `ris` plan for the same cost."""
    by_name = {plan.strategy: plan for plan in result.plans}
    return [(by_name[name], ours) for name, ours in result.matched.items()]


def _list_sentence(own: Selection, ours: Selection, units: Units) -> str:
    """Return the sentence that compares one of the user's lists with the `ris` plan."""
    costs = f"{wording.name_of(own)} costs {units.money(own.cost)}, and would"
    if own.setup.goal == "fair":
        return (
            f"{costs} reach {percent(own.value)} of the group served least; for the same money, "
            f"our plan reaches {percent(ours.value)}."
        )
    return (
        f"{costs} {wording.reach_phrase(own.spread, 3)}; for the same money, our plan gives "
        f"{wording.forecast_text(ours.spread, 3)}."
    )


def _lists_sheet(result: Comparison) -> Sheet:
    """Return the table that compares the user's lists with the `ris` plans."""
    own, ours = zip(*_pairs(result), strict=True)
    units = Units(result.setup)
    columns = [
        Column("list", [plan.strategy for plan in own]),
        Column("cost", [plan.cost for plan in own], units.money),
        Column(units.spread_label, [plan.spread.mean for plan in own], amount),
        Column("by our plan, for the same money", [plan.spread.mean for plan in ours], amount),
    ]
    return Sheet("Your lists", columns, shows_all_rows=True)


def _draw_lists(result: Comparison) -> Any:
    """Draw a bar for each of the user's lists, and one for the `ris` plan of the same cost."""
    units = Units(result.setup)
    names = []
    values = []
    for own, ours in _pairs(result):
        names += [own.strategy, f"{wording.name_of(ours)} for {units.money(own.cost)}"]
        values += [own.spread.mean, ours.spread.mean]
    colours = [ORANGE, BLUE] * len(result.matched)
    return bars(axes(None), names, values, f"{units.spread_label}, on average", color=colours)


def _plans_sheet(result: Comparison) -> Sheet:
    """Return the table with a row for each plan."""
    plans = result.plans
    units = Units(result.setup)
    shares = result.columns["share"]
    columns = [
        Column("plan", list(map(wording.name_of, plans))),
        Column("budget", [plan.budget for plan in plans], units.money),
        Column("cost", [plan.cost for plan in plans], units.money),
        Column("seeds", [len(plan.seeds) for plan in plans]),
        Column(units.spread_label, [plan.spread.mean for plan in plans], amount),
        Column("behind the best", result.behind, amount),
        Column("±", result.behind_stderr, "{:,.2f}".format),
        sheets.least_share_column(plans),
        Column("of the bound", shares, percent),
        sheets.ratio_column(plans),
    ]
    bound = (
        ' "Of the bound" is the estimate, as a share of what no plan for that budget passes. What '
        "is proved may be more or less, since the proof has draws and errors of its own."
    )
    footnote = "All are judged on the same runs."
    if any(shares):
        footnote += bound
    return Sheet("Plans", columns, footnote, shows_all_rows=True)


def _best_plan_sheets(best: Selection, network: Network | None) -> list[Sheet]:
    """Return the tables of the best plan's seeds, its groups and its reach by seed."""
    tables = [sheets.seeds(best, "Seeds of the best plan"), sheets.groups(best.spread)]
    return tables + selection.who_reaches_whom(best, network)


def _panels(curve: Comparison) -> list[Panel]:
    """Return a slider panel for each budget. If the tables are too large, only the last has any."""
    steps = curves.budget_steps(curve)
    units = Units(curve.setup)
    tables = [[sheets.seeds(s.plan), sheets.groups(s.plan.spread)] for s in steps]
    all_fit = sum(len(t) * len(t.columns) for pair in tables for t in pair) <= _MOST_CELLS
    panels = []
    for step, pair in zip(steps, tables, strict=True):
        sentences = selection.sentences(step.plan)
        if step is not steps[0]:
            sentences += budgets.changes(step, units)
        shown = pair if all_fit or step is steps[-1] else []
        panels.append(Panel(units.money(step.budget), sentences, shown))
    return panels


def _latex_sheet(result: Comparison) -> Sheet:
    """Return the table of strategies by budgets, for LaTeX.

    A star marks the best plan, and those within two paired standard errors of it.
    """
    plans = result.plans
    is_fair = result.setup.goal == "fair"
    names = list(dict.fromkeys(plan.strategy for plan in plans))
    cells = {}
    for plan, row in zip(plans, result.rows(), strict=True):
        cells[plan.budget, plan.strategy] = _latex_cell(plan, row, is_fair)
        if bound := row["upper_bound"]:
            cells[plan.budget, None] = f"{bound:,.{4 if is_fair else 1}f}"
    has_bound = any(name is None for _, name in cells)
    rows = [*names, None] if has_bound else names  # None is the row of the upper bound
    columns = [
        Column(as_text(budget) or "no budget", [cells.get((budget, name)) for name in rows])
        for budget in dict.fromkeys(plan.budget for plan in plans)
    ]
    footnote = (
        "Mean spread ± its standard error. * is within two paired standard errors of the best."
    )
    first = Column("strategy", [name or "upper bound" for name in rows])
    return Sheet("Strategies by budgets", [first, *columns], "" if is_fair else footnote)


def _latex_cell(plan: Selection, row: dict[str, Any], is_fair: bool) -> str:
    """Format a plan's least share, or its spread with its error and any star."""
    if is_fair:
        return f"{plan.value:,.4f}"
    error = finite(plan.spread.stderr)
    text = f"{plan.value:,.1f}" if error is None else f"{plan.value:,.1f} ± {error:,.1f}"
    is_best = row["behind"] is not None and row["behind"] <= 2 * (row["behind_stderr"] or 0)
    return f"{text}*" if is_best else text
