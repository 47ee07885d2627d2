"""The answer in plain sentences, for the terminal and the page alike."""

import math

from ..errors import counted, printable
from ..planning.record import Result, Setup
from ..planning.results import Comparison, Selection, TargetPlan
from ..planning.spread import Spread
from ..tabular import as_text


def amount(value: float) -> str:
    """A spread, without digits that mean nothing."""
    if value < 100:
        return as_text(float(value))
    return f"{value:,.{int(value < 1000)}f}".removesuffix(".0")


def plan_of(result: Result) -> Selection | None:
    if isinstance(result, TargetPlan):
        return result.plan
    return result if isinstance(result, Selection) else None


def best_of(result: Comparison) -> Selection:
    """The plan that reaches most at the highest budget."""
    return max(result.plans, key=lambda plan: (plan.budget, plan.spread.mean))


def answer(result: Result) -> list[str]:
    if isinstance(result, Selection):
        return _selection(result)
    if isinstance(result, Comparison):
        return _comparison(result)
    if isinstance(result, TargetPlan):
        target = f"A spread of {as_text(result.target)}{_by(result.setup)}"
        if result.plan is None:
            most = amount(result.ceiling)
            return [f"{target} cannot be reached: hiring everyone possible gives {most}."]
        least = f"{target} takes a budget of {as_text(result.budget)}, the least found."
        return [least, *_selection(result.plan)]
    if isinstance(result, Spread):
        return [f"The expected reach is {_reach(result)}.", *_range(result)]
    return [repr(result)]


def settings(setup: Setup) -> dict[str, str]:
    return {
        "network": f"{counted(setup.nodes, 'node')}, {counted(setup.arcs, 'arc')}",
        "deadline": "none" if setup.deadline is None else counted(setup.deadline, "step"),
        "rule": setup.rule,
        "runs": f"{setup.runs:,}",
        "engine": setup.engine,
        "rng": "a generator" if setup.rng is None else str(setup.rng),
    }


def _by(setup: Setup) -> str:
    return "" if setup.deadline is None else f" by step {setup.deadline:,}"


def _reach(spread: Spread) -> str:
    error = f" ± {as_text(float(f'{spread.stderr:.2g}'))}" if math.isfinite(spread.stderr) else ""
    return f"{amount(spread.mean)}{error}{_by(spread.setup)}"


def _range(spread: Spread) -> list[str]:
    low, high = spread.quantiles([0.05, 0.95]).values()
    return [f"Nine runs in ten reach between {amount(low)} and {amount(high)}."] * (low < high)


def _selection(plan: Selection) -> list[str]:
    order = range(len(plan.seeds))
    foremost = sorted(order, key=lambda i: -plan.worth[i] if plan.worth and len(order) > 3 else 0)
    names = [printable(plan.seeds[i]) for i in foremost[:3]]
    if len(plan.seeds) > 3:
        names.append(counted(len(plan.seeds) - 3, "other"))
    who = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "nobody"
    money = (
        as_text(plan.cost) + (plan.budget is not None) * f" of a budget of {as_text(plan.budget)}"
    )
    if plan.strategy:
        sentences = [f"Hire {who} for {money}, to reach an expected {_reach(plan.spread)}."]
    else:
        sentences = [f"Hiring {who} costs {money}, and reaches an expected {_reach(plan.spread)}."]
    if (proof := plan.certificate) and proof.upper_bound:
        # Rounded outwards, so that what is printed is still true.
        step = 10.0 ** (math.floor(math.log10(proof.upper_bound)) - 2 - (proof.upper_bound >= 1000))
        upper = math.ceil(proof.upper_bound / step - 1e-9) * step
        percent = math.floor(proof.ratio * 1000 + 1e-9) / 10
        sentences.append(
            f"That is at least {percent:g}% of the best possible: "
            f"with {proof.confidence * 100:.10g}% confidence, no plan within this budget reaches "
            f"more than {as_text(upper)}."
        )
    return sentences + _range(plan.spread)


def _comparison(result: Comparison) -> list[str]:
    best = best_of(result)
    top = best.budget
    if len({plan.strategy for plan in result.plans}) > 1:
        lead = f"At a budget of {as_text(top)}, {printable(best.strategy)} reaches the most."
        return [lead, *_selection(best)[:2]]
    low = min(result.plans, key=lambda plan: plan.budget or 0)
    if low is best:
        return _selection(best)
    lead = (
        f"Raising the budget from {as_text(low.budget)} to {as_text(top)} takes the expected reach "
        f"from {amount(low.spread.mean)} to {amount(best.spread.mean)}."
    )
    return [lead, *_selection(best)[:2]]
