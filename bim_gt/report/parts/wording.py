"""Sentences and phrases that the reports on several kinds of result share."""

import math
from collections.abc import Sequence

from ...common.errors import counted, printable
from ...common.tabular import as_text
from ...coverage.question.precision import Certificate
from ...planning.results.plans import Selection
from ...planning.results.record import Setup
from ...planning.results.spread import Forecast, Spread
from .units import Units, amount, percent, percent_down

EXPLANATIONS = [
    "Reach counts the seeds themselves, and each person by their payoff, which is 1 unless given. "
    "± is one standard error of the simulation.",
    "The proof and the tables take the probabilities and delays as exact. Each proof rests on "
    "draws of its own and stops once it is good enough, so two of one plan may differ a little.",
]
MOST_NAMED = 3  # people named in a headline; the rest are counted
OBJECTIVE_NAMES = {
    "reach": "reach",
    "contain": "number kept",
    "fair": "share of the group served least",
}
_MOST_LISTED = 40  # labels named in one setting; the rest are counted
_FROM_PILOT = (
    "This rests on one probability calibrated from a pilot, which shows cause only if the pilot's "
    "seeds were drawn at random."
)
_PROBABILITY_SOURCES = {
    "learned": "This rests on probabilities learned from past cascades.",
    "given": "This rests on the probabilities that you gave.",
    "assumed": "This rests on assumed probabilities: none were given, so the figures are a guess.",
    None: "The stored result does not say if its probabilities were learned, given or assumed.",
}


def order_by_worth(worth: Sequence[float] | None, count: int) -> list[int]:
    """Return the indices below `count` by falling worth, or in order if the worth is unknown."""
    if not worth:
        return list(range(count))
    return sorted(range(count), key=lambda i: -worth[i])


def listed(labels: Sequence[object], most: int) -> str:
    """Join labels as in "a, b and 3 others", naming at most `most` of them."""
    names = [printable(label) for label in labels[:most]]
    separator = "; " if any("," in name for name in names) else ", "  # as in "Diaz, Ana; Li, Bo"
    if len(labels) > most:
        names.append(counted(len(labels) - most, "other"))
    return " and ".join(filter(None, [separator.join(names[:-1]), *names[-1:]])) or "nobody"


def seed_names(plan: Selection) -> str:
    """Return a phrase that names a plan's seeds of greatest worth and counts the rest."""
    return listed([plan.seeds[i] for i in order_by_worth(plan.worth, len(plan.seeds))], MOST_NAMED)


def name_of(plan: Selection) -> str:
    """Return the name of a plan's strategy as every figure, table and sentence gives it."""
    return printable(plan.strategy)


def forecast_text(spread: Spread, digits: int = 2) -> str:
    """Format a forecast's mean: exactly if it has no error, and otherwise as "about 120"."""
    mean = spread.forecast.mean
    is_exact = spread.stderr == 0 and spread.forecast.covers == "chance"
    return amount(mean) if is_exact else Units(spread.setup).roughly(mean, digits)


def reach_phrase(spread: Spread, digits: int = 2) -> str:
    """Return a verb phrase such as "reach about 120 of 500 people within 7 days"."""
    units = Units(spread.setup)
    part = units.out_of_total(forecast_text(spread, digits))
    if spread.setup.goal == "contain":
        return f"keep {part} from the rival{units.by_deadline}"
    return f"reach {part}{units.by_deadline}"


def likely_range(spread: Spread) -> list[str]:
    """Return the sentences on the 90% ranges of what the hires cause, and of any total."""
    if (total := spread.total) is None:
        return _range_without_background(spread)
    units = Units(spread.setup)
    caused = "Caused by the hires"
    if spread.setup.now is not None:
        caused = "Caused by the hires and the adopters so far"
    others = "adopt of their own accord{}, and those whom they tell"
    if spread.setup.is_outbreak:
        caused = "Caused by the known cases"
        others = "are infected elsewhere{}, and those whom they infect"
    period = ""
    if spread.setup.deadline is None:
        period = " for as long as the log followed a typical item"
    return [
        f"{caused}: {_mean_and_range(spread.forecast, units)}, {_allowing_for(spread)}; half of "
        f"the time under {amount(spread.forecast.median)}.",
        f"In all: {_mean_and_range(total, units)}. This adds those who "
        f"{others.format(period)}. Compare your records with this figure.",
    ]


def _allowing_for(spread: Spread) -> str:
    """Return the phrase on what the range of a forecast on a learned network covers."""
    varies = "how catching this outbreak is" if spread.setup.is_outbreak else "the item's appeal"
    return f"allowing for chance, {varies} and doubt about the fit"


def _mean_and_range(forecast: Forecast, units: Units) -> str:
    """Return a phrase such as "about 120, and nine times in ten between 80 and 170"."""
    return (
        f"{units.roughly(forecast.mean)}, and nine times in ten between {amount(forecast.low)} and "
        f"{amount(forecast.high)}"
    )


def _range_without_background(spread: Spread) -> list[str]:
    """Return the sentence on the forecast's 90% range, or none if the outcome is certain."""
    forecast = spread.forecast
    if forecast.low == forecast.high:
        return []
    between = (
        f"Nine times in ten it will be between {amount(forecast.low)} and {amount(forecast.high)}"
    )
    if forecast.covers == "chance":
        return [f"{between}, if these probabilities are right."]
    return [
        f"{between}, {_allowing_for(spread)}; half of the time it will be under "
        f"{amount(forecast.median)}."
    ]


def details(spread: Spread) -> list[str]:
    """Return the sentences that apply on the campaign so far, the rival, groups and recovery."""
    sentences = []
    units = Units(spread.setup)
    if parts := spread.parts:
        sentences.append(
            f"After {units.moment(spread.setup.now or 0)}, {amount(parts.happened)} are reached; "
            f"{amount(parts.anyway)} more are expected anyway, and the new hires add "
            f"{amount(parts.added)}."
        )
    if rival := spread.rival:
        ours = ""
        if spread.setup.goal == "contain":
            ours = f" Our own word reaches {amount(rival.ours)}."
        sentences.append(
            f"On average the rival reaches {amount(rival.with_us)}, where without us it would "
            f"reach {amount(rival.without_us)}.{ours}"
        )
    if len(spread.by_group) > 1:
        name, share = min(spread.by_group.items(), key=lambda item: item[1])
        sentences.append(f"The group served least is {printable(name)}, at {percent(share)}.")
    return sentences + peak(spread)


def peak(spread: Spread) -> list[str]:
    """Return the sentence on when most are infectious, or none if nobody recovers."""
    if spread.infectious is None:
        return []
    when = Units(spread.setup).moment(int(spread.infectious.argmax()))
    return [
        f"The mean number who are infectious peaks at {amount(spread.infectious.max())}, "
        f"after {when}."
    ]


def guarantee(plan: Selection) -> list[str]:
    """Return the sentence that states a plan's certificate, or none if it has none."""
    found = plan.certificate
    if not found or not found.upper_bound:
        return []
    floors = " and these floors" if plan.floors else ""
    added = " that the new money adds" if found.of_gain else ""
    return [
        f"The expected {OBJECTIVE_NAMES[plan.setup.goal]}{added} is at least "
        f"{percent_down(found.ratio)} "
        f"of the best possible for this budget{floors}, proved with {confidence(found)}. "
        "One campaign may do better or worse."
    ]


def confidence(found: Certificate) -> str:
    """Return a phrase such as "99% confidence"."""
    return f"{found.confidence * 100:.10g}% confidence"


def assumptions(setup: Setup) -> list[str]:
    """Return the sentences on what a result assumes about acceptance, delays and probabilities."""
    sentences = []
    if setup.may_decline:
        sentences.append(
            "Hires are paid whether or not they take part, and the figures allow for that."
        )
    if setup.efficacy is not None:
        sentences.append(
            f"The efficacy of protection is {_efficacy(setup)}, and the figures allow for that."
        )
    is_timed = setup.deadline is not None or setup.now is not None
    if is_timed and any(note.code == "assumed-delay" for note in setup.notes):
        what, whole = ("infection", "outbreak") if setup.is_outbreak else ("word", "campaign")
        sentences.append(
            f"No delay was given, so {what} is taken to pass on in {Units(setup).duration(1)}. "
            f"If it takes longer, so does the {whole}."
        )
    sentences += [printable(note) for note in setup.notes if note.code == "plain-does-as-well"]
    if any(note.code == "pilot-cause" for note in setup.notes):
        return [*sentences, _FROM_PILOT]
    return [*sentences, _PROBABILITY_SOURCES[setup.probabilities]]


def _efficacy(setup: Setup) -> str:
    """Format the efficacy that all share, or the least of those that differ by person."""
    if isinstance(setup.efficacy, list):
        least = min((chance for _, chance in setup.efficacy), default=1)
        return f"{100 * least:.10g}% or more, by person"
    return f"{100 * (setup.efficacy or 0):.10g}%"


def mean_with_error(spread: Spread) -> dict[str, str]:
    """Return the mean spread and its standard error, as an entry for the list of settings."""
    error = f" ± {as_text(float(f'{spread.stderr:.2g}'))}" if math.isfinite(spread.stderr) else ""
    return {"expected": amount(spread.mean) + error}


def settings(setup: Setup) -> dict[str, str]:
    """Return the settings of a computation as text, by name."""
    units = Units(setup)
    found = {}
    if setup.rival:
        ahead = f", {units.duration(setup.head_start)} ahead" if setup.head_start else ""
        found["rival"] = counted(len(setup.rival), "seed") + ahead
    if setup.blocked:
        found["blocked"] = f"{len(setup.blocked):,}"
    if setup.efficacy is not None:
        found["efficacy"] = _efficacy(setup)
    if setup.start:
        found["start"] = setup.start
    if setup.now is not None:
        found["now"] = units.moment(setup.now)
    return found | {
        "network": f"{counted(setup.nodes, 'node')}, {counted(setup.arcs, 'arc')}",
        "deadline": "none" if setup.deadline is None else units.moment(setup.deadline),
        **{name.replace("_", " "): _format_option(value) for name, value in setup.planning.items()},
        "rule": setup.rule,
        "runs": f"{setup.runs:,}",
        "engine": setup.engine,
        "rng": "a generator" if setup.rng is None else str(setup.rng),
    }


def _format_option(value: object) -> str:
    """Format the value of a planning option, which may be a list or a mapping."""
    if isinstance(value, dict):
        value = [f"{name} {as_text(each)}" for name, each in value.items()]
    return listed(value, _MOST_LISTED) if isinstance(value, list) else as_text(value)
