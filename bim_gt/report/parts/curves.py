"""The differences between the plans for successive budgets of a budget curve."""

from dataclasses import dataclass

from ...planning.results.plans import Comparison, Selection
from ...tables.labels.labels import Label


@dataclass(frozen=True)
class BudgetStep:
    """A plan, and how it differs from the plan for the next lower budget."""

    plan: Selection
    budget: float
    extra_budget: float
    extra_reach: float
    joined: list[Label]
    left: list[Label]

    @property
    def marginal_cost(self) -> float | None:
        """The cost of each extra unit of spread, or None if the gain is within the noise."""
        # Written with `not`, so that a NaN standard error, after a single run, passes.
        is_significant = self.extra_reach > 0 and not self.extra_reach < self.plan.spread.stderr
        return self.extra_budget / self.extra_reach if is_significant else None


def is_curve(result: Comparison) -> bool:
    """Return whether a comparison holds several plans, all of one strategy."""
    return len({plan.strategy for plan in result.plans}) == 1 and len(result.plans) > 1


def budget_steps(curve: Comparison) -> list[BudgetStep]:
    """Return a `BudgetStep` for each plan, in order of rising budget."""
    parts = curve.plans[0].spread.parts
    # The first plan is compared with hiring nobody.
    previous_reach = parts.happened + parts.anyway if parts else 0.0
    previous_budget = 0.0
    previous_seeds: list[Label] = []
    steps = []
    for plan in sorted(curve.plans, key=lambda plan: plan.budget or 0):
        budget = plan.budget or 0
        current = set(plan.seeds)
        previous = set(previous_seeds)
        joined = [seed for seed in plan.seeds if seed not in previous]
        left = [seed for seed in previous_seeds if seed not in current]
        gain = plan.spread.mean - previous_reach
        steps.append(BudgetStep(plan, budget, budget - previous_budget, gain, joined, left))
        previous_budget = budget
        previous_reach = plan.spread.mean
        previous_seeds = plan.seeds
    return steps
