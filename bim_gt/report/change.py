"""Sentences on what a change of plan costs, such as keeping or excluding a hire."""

import math
from typing import Any

from ..planning.results.blocking import Blocking
from ..planning.results.plans import RobustPlan
from .parts import wording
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
    money = Units(after.setup).money
    old = people_in(before)
    new = people_in(after)
    joined = wording.listed([label for label in new if label not in old], _MOST_NAMED)
    left = wording.listed([label for label in old if label not in new], _MOST_NAMED)
    return [
        *sentences,
        f"It spends {money(after.cost)}, against {money(before.cost)} before.",
        f"Now in the plan: {joined}. No longer in it: {left}.",
        "The best possible is now the best plan that keeps to the change.",
    ]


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
    verb = "costs" if is_worse else "gains"
    return f"The change {verb} {amount(abs(moved))}{share}: expect {figures} before."
