"""The report on a `TargetPlan`: the least budget that reaches a target."""

from dataclasses import replace

from ...common.tabular import as_text
from ...coverage.proof.lower import EXACTLY
from ...planning.results.plans import TargetPlan
from ..parts import wording
from ..parts.reading import Stored, read_selection, read_setup, stored_fields
from ..parts.units import Units, amount
from ..story import Story
from . import selection


def story(result: TargetPlan) -> Story:
    """Build the report on the search for a target: that on its plan, with the budget added."""
    units = Units(result.setup)
    setup = result.setup
    target = f"A target of {units.out_of_total(as_text(result.target))}{units.by_deadline}"
    if result.plan is None:
        found = f"at most {amount(result.ceiling)} were found"
        if result.ceiling >= result.target * EXACTLY:
            found = "the best plan found reaches that many, but misses a floor"
        answer = [f"{target} {result.verdict}: {found}."]
        return Story(
            "Campaign plan",
            answer,
            wording.settings(setup),
            result.notes,
            [],
            wording.assumptions(setup),
        )
    plan_story = selection.story(result.plan, digits=3)
    least = f"{target} takes {units.money(result.plan.cost)}, the least budget found."
    if result.plan.floors not in (None, "met"):
        return replace(plan_story, answer=[*plan_story.answer, f"Floors aside: {least}"])
    return replace(plan_story, answer=[least, *plan_story.answer])


def read(stored: Stored) -> TargetPlan:
    """Rebuild a `TargetPlan` from its JSON."""
    setup = read_setup(stored)
    plan = read_selection(stored, setup) if stored["reachable"] else None
    return TargetPlan(**stored_fields(TargetPlan, stored), plan=plan, setup=setup)
