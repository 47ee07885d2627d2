"""Sentences on what a change of plan costs, such as keeping or excluding a hire."""

import math
from typing import Any

from ..planning.results.blocking import Blocking
from ..planning.results.plans import RobustPlan
from .parts import wording
from .parts.outbreak import doses_and_closures, has_prices
from .parts.units import Units, amount, percent

_NOISE = 2  # standard errors, within which two estimates are not told apart
_MOST_NAMED = 10  # of those who join or leave the plan; the rest are counted


def people_in(plan: Any) -> dict[Any, float]:
    """Return the cost of each person whom a plan hires or blocks, by label."""
    if isinstance(plan, Blocking):
        return dict(zip(plan.blocked, plan.costs, strict=True))
    one = next(iter(plan.plans.values())) if isinstance(plan, RobustPlan) else plan
    return dict(zip(one.seeds, one.costs, strict=True))


def change_sentences(before: Any, after: Any) -> list[str]:
    """Compare two plans for the same question: their spreads, their costs and who is in them."""
    if isinstance(after, RobustPlan):
        sentences = [
            f"Under {name}: {_difference(before.plans[name], plan)}"
            for name, plan in after.plans.items()
        ]
    else:
        sentences = [_difference(before, after)]
    old = people_in(before)
    new = people_in(after)
    joined = wording.listed([label for label in new if label not in old], _MOST_NAMED)
    left = wording.listed([label for label in old if label not in new], _MOST_NAMED)
    return [
        *sentences,
        f"It {'takes' if _counts_doses(after) else 'spends'} {_outlay(after)}, against "
        f"{_outlay(before)} before.",
        f"Now in the plan: {joined}. No longer in it: {left}.",
        "The best possible is now the best plan that keeps to the change.",
    ]


def _counts_doses(plan: Any) -> bool:
    """Return whether a plan is for an outbreak without prices, so that its cost is a count."""
    return isinstance(plan, Blocking) and not has_prices(plan.setup)


def _outlay(plan: Any) -> str:
    """Return what a plan uses: money, or doses and closures."""
    if _counts_doses(plan):
        return doses_and_closures(len(plan.blocked) - len(plan.places), len(plan.places))
    return Units(plan.setup).money(plan.cost)


def _difference(before: Any, after: Any) -> str:
    """Return the sentence on how far the spread has moved."""
    old = before.spread
    new = after.spread
    figures = f"{amount(new.mean)} {Units(after.setup).spread_label}, against {amount(old.mean)}"
    moved = new.mean - old.mean
    if abs(moved) <= _NOISE * math.hypot(old.stderr, new.stderr):
        return f"The change makes no measurable difference: expect {figures} before."
    is_worse = (moved > 0) == isinstance(after, Blocking)
    share = f" ({percent(abs(moved) / old.mean)})" if old.mean else ""
    if Units(after.setup).counts_cases:
        effect = f"{amount(abs(moved))} {'more' if moved > 0 else 'fewer'}"
        cases = "case" if amount(abs(moved)) == "1" else "cases"
        return f"The change means {effect} {cases}{share}: expect {figures} before."
    verb = "costs" if is_worse else "gains"
    return f"The change {verb} {amount(abs(moved))}{share}: expect {figures} before."
