"""The report on a `Selection`: whom to hire, and what they reach."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from ...common.errors import counted, printable
from ...network.network import Network
from ...planning.results.plans import Selection
from ..parts import charts, network_map, reaches, sheets, wording
from ..parts.reading import Stored, read_selection, read_setup
from ..parts.seed_reach import reach_by_seed
from ..parts.sheets import Sheet
from ..parts.units import Units, amount, percent, percent_down
from ..story import Figure, Story
from . import spread

_ROUNDING = 1e-9  # money left over that is under this share of the cost is a rounding error
_UNMET_FLOORS = {
    "impossible": "No plan within this budget can meet the floors.",
    "not found": "No plan was found that meets the floors, though they are not proved impossible.",
}


def story(plan: Selection, digits: int = 2) -> Story:
    """Build the report on a plan, with its spread rounded to `digits` significant digits."""
    if plan.setup.is_outbreak and not plan.strategy:
        return _outbreak_story(plan)
    figures = spread.figures(plan.spread)
    strategy = {"strategy": plan.strategy} if plan.strategy else {}
    if plan.worth:
        figures.append(
            Figure("What each hire is worth to the plan.", partial(charts.seed_worth, plan))
        )
    simulate = cache(partial(reaches.of_hires, plan))  # the map and a table share the simulations
    return Story(
        "Campaign plan" if plan.setup.now is None else "Plan for the rest of the campaign",
        sentences(plan, digits),
        wording.mean_with_error(plan.spread) | strategy | wording.settings(plan.setup),
        plan.notes,
        figures,
        wording.assumptions(plan.setup),
        [sheets.seeds(plan), sheets.groups(plan.spread, _spent_by_group(plan))],
        partial(who_reaches_whom, plan, simulate=simulate),
        map=partial(network_map.of_selection, plan, simulate),
        explanations=wording.EXPLANATIONS,
        key_figures={
            "Budget": plan.budget,
            "Cost": plan.cost,
            "Hires": len(plan.seeds),
            **spread.key_figures(plan.spread),
            "Proved share of the best possible": plan.certificate.ratio
            if plan.certificate
            else None,
        },
    )


def _outbreak_story(plan: Selection) -> Story:
    """Build the report on given seeds that are the first cases of an outbreak."""
    table = sheets.seeds(plan)
    footnote = "How many fewer would be infected if this person alone had not been a first case."
    first_cases = replace(
        table,
        all_columns=[column for column in table.all_columns if column.heading != "cost"],
        footnote=footnote if plan.worth else "",
        plain_words={"Seeds": "First cases", "worth": "cases added"},
    )
    who = wording.seed_names(plan) if plan.seeds or not plan.setup.so_far else "the cases so far"
    told = spread.outbreak_story(plan.spread, who, first_cases.in_plain_words())
    return replace(
        told,
        answer=[*told.answer, *_against_the_worst(plan)],
        notes=plan.notes,
        map=partial(network_map.of_first_cases, plan),
    )


def _against_the_worst(plan: Selection) -> list[str]:
    """Return the sentence on the certificate of given first cases, or none if they have none."""
    found = plan.certificate
    if not found or not found.upper_bound:
        return []
    caused = "add" if found.of_gain else "cause"
    return [
        f"These first cases are expected to {caused} at least {percent_down(found.ratio)} as many "
        f"infections as the worst within the budget, proved with {wording.confidence(found)}."
    ]


def read(stored: Stored) -> Selection:
    """Rebuild a `Selection` from its JSON."""
    return read_selection(stored, read_setup(stored))


def sentences(plan: Selection, digits: int = 2) -> list[str]:
    """Return the sentences on a plan's seeds, spread, cost, floors and certificate."""
    found = [*_opening(plan, digits), *wording.likely_range(plan.spread), *_cost_sentences(plan)]
    found += wording.details(plan.spread)
    if plan.floors == "met":
        found.append("Every floor is met.")
    if plan.fairness_cost is not None:
        unconstrained = plan.spread.mean + plan.fairness_cost
        found.append(
            f"Serving the groups costs {amount(plan.fairness_cost)} in total reach, "
            f"{percent(plan.fairness_cost / (unconstrained or 1))} of what a plan that "
            "ignores them gets."
        )
    return found + wording.guarantee(plan)


def who_reaches_whom(
    plan: Selection,
    network: Network | None,
    simulate: Callable[[Network], reaches.Reaches] | None = None,
) -> list[Sheet]:
    """Return the table of reach by seed, if the network is given and the plan has seeds.

    A campaign under way gets no such table, since a seed simulated alone says little about it.
    """
    is_new_campaign = plan.seeds and plan.setup.now is None
    if network is None or not is_new_campaign:
        return []
    return [reach_by_seed(network, plan, simulate(network) if simulate else None)]


def _spent_by_group(plan: Selection) -> dict[object, float]:
    """Return the money spent on each group, or nothing if some seed is in several groups."""
    spent: dict[object, float] = dict.fromkeys(plan.spread.by_group, 0.0)
    if not plan.groups or not plan.costs or not set(plan.groups) <= {*spent, None}:
        return {}
    for group, cost in zip(plan.groups, plan.costs, strict=True):
        if group is not None:
            spent[group] += cost
    return spent


def _opening(plan: Selection, digits: int) -> list[str]:
    """Return the first sentences. A plan that misses a floor says so before anything else."""
    who = wording.seed_names(plan)
    money = Units(plan.setup).money(plan.cost)
    reach = wording.reach_phrase(plan.spread, digits)
    unmet = _unmet_floors(plan)
    if unmet and plan.strategy:
        return [unmet, f"The nearest plan hires {who} for {money}, and would {reach}."]
    if plan.strategy:
        return [f"Hire {who} for {money}, to {reach}."]
    return [*filter(None, [unmet]), f"Hiring {who} costs {money}, and would {reach}."]


def _unmet_floors(plan: Selection) -> str | None:
    """Return the sentence that says that the floors are not met, or None if none is missed."""
    if plan.floors == "not found" and not plan.strategy:
        return "These hires are not shown to meet the floors."
    if plan.floors:
        return _UNMET_FLOORS.get(plan.floors)
    shares = {str(name): share for name, share in plan.spread.by_group.items()}
    floors = plan.setup.planning.get("at_least", {})
    short = [printable(name) for name, floor in floors.items() if shares.get(name, 1) < floor]
    return (
        f"This misses the floor for {wording.listed(short, wording.MOST_NAMED)}." if short else None
    )


def _cost_sentences(plan: Selection) -> list[str]:
    """Return the sentence on the cost per unit of spread, and on any budget that is left."""
    units = Units(plan.setup)
    parts = plan.spread.parts
    bought = parts.added if parts else plan.spread.forecast.mean
    if not plan.cost or not bought:
        return []
    left = 0 if plan.budget is None else plan.budget - plan.cost
    spare = f"; {units.money(left)} of the budget is left" if left > _ROUNDING * plan.cost else ""
    counting = ""
    if plan.setup.goal != "contain":
        counting = f", counting the {counted(len(plan.seeds), 'hire')}"
    unit = f"{units.per_unit} added" if parts else units.per_unit
    return [f"The cost is {units.money(plan.cost / bought)} {unit}{counting}{spare}."]
