"""The sentences and the table for a budget curve: what each increase of the budget buys."""

from ...planning.results.plans import Comparison
from . import sheets, wording
from .curves import BudgetStep, budget_steps
from .sheets import Column, Sheet
from .units import Units, amount

_MOST_NAMES = 30  # seeds named as joining or leaving a plan; the rest are counted


def answer(curve: Comparison) -> list[str]:
    """Return the sentences on the largest budget, and on what the first and last increases buy."""
    first, *_, last = budget_steps(curve)
    units = Units(curve.setup)
    return [
        f"A budget of {units.money(last.budget)} would {wording.reach_phrase(last.plan.spread)}.",
        f"The first {_gain_phrase(first, units, '')}; "
        f"the last {_gain_phrase(last, units, ' more')}.",
        *wording.guarantee(last.plan),
    ]


def changes(step: BudgetStep, units: Units) -> list[str]:
    """Return the sentences on how a plan differs from the plan for the next lower budget."""
    return [
        f"The last {_gain_phrase(step, units, ' more')}.",
        f"Joining: {wording.listed(step.joined, _MOST_NAMES)}.",
        f"Leaving: {wording.listed(step.left, _MOST_NAMES)}.",
    ]


def sheet(curve: Comparison) -> Sheet:
    """Return the table with the spread and the marginal cost at each budget."""
    steps = budget_steps(curve)
    units = Units(curve.setup)
    plans = [step.plan for step in steps]
    columns = [
        Column("budget", [step.budget for step in steps], units.money),
        Column("seeds", [len(plan.seeds) for plan in plans]),
        Column(units.spread_label, [plan.spread.mean for plan in plans], amount),
        Column("gained", [step.extra_reach for step in steps], amount),
        Column(f"each further {units.noun}", [step.marginal_cost for step in steps], units.money),
        sheets.least_share_column(plans),
        sheets.ratio_column(plans),
    ]
    footnote = f"Stop where a further {units.noun} costs more than one is worth to you."
    return Sheet("What each further sum buys", columns, footnote, shows_all_rows=True)


def _gain_phrase(step: BudgetStep, units: Units, more: str) -> str:
    """Return a phrase such as "100 buys 20 more, at 5 a person"."""
    bought = "nothing that the runs can tell"
    if step.marginal_cost is not None:
        price = units.money(step.marginal_cost)
        bought = f"{amount(step.extra_reach)}{more}, at {price} {units.per_unit}"
    return f"{units.money(step.extra_budget)} buys {bought}"
