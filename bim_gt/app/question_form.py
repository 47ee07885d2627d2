"""The form on the Question page, and the campaign's options that it stands for."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..common.errors import InputError, quoted
from ..request.campaign import Campaign
from .data_form import item

# The chances of influence that stand for "I don't know". They are guesses that span a wide range.
# The first also serves the questions that take only one.
GUESSES = {"medium": 10, "low": 2, "high": 30}
_SCENARIOS = [f"name={name} ({each}%),probability={each}%" for name, each in GUESSES.items()]
_LONGEST_WAIT = 365  # days; a longer mean delay is more likely a typing error
_PERCENTAGES = {"floor": "at_least", "efficacy": "efficacy"}  # the option of each such field
_OF_ONE_KIND = {"spread": ["at_least"], "outbreak": ["sources", "efficacy", "choose"]}
_SOURCES_OF_CHANCES = dict.fromkeys(
    ["probability", "scenario", "log", "log_sheet", "outcomes", "pilot_seeds", "pilot_deadline"]
)


def fields_of(campaign: Campaign, view: dict[str, Any]) -> dict[str, str]:
    """Return the values that the form starts with."""
    options = campaign.options
    fields = {name: str(options.get(name, "")) for name in ("budget", "start", "deadline")}
    fields["kind"] = "outbreak" if campaign.is_outbreak else "spread"
    fields["chances"] = _source_of_chances(options, view)
    if fields["chances"] == "rate":
        fields["rate"] = f"{100 * options['probability']:g}"
    if fields["chances"] == "log":
        place = {"file": options["log"], "sheet": options.get("log_sheet")}
        fields["log_place"] = str(view["places"].index(place)) if place in view["places"] else ""
    for field, name in (("cases", "sources"), ("told", "pilot_seeds")):
        if isinstance(options.get(name), list):
            fields[field] = "\n".join(map(str, options[name]))
    fields["pilot_days"] = str(options.get("pilot_deadline", ""))
    if spelled := re.fullmatch(r"geometric:(1|0\.0*[1-9]\d*)", str(options.get("delay"))):
        fields["wait"] = f"{1 / float(spelled[1]):.4g}"
    groups = options.get("group", [])
    fields["group"] = groups if isinstance(groups, str) else next(iter(groups), "")
    for field, name in _PERCENTAGES.items():
        if isinstance(options.get(name), float):
            fields[field] = f"{100 * options[name]:g}"
    fields["choose"] = options.get("choose", "")
    return fields


def _source_of_chances(options: Mapping[str, Any], view: dict[str, Any]) -> str:
    if "outcomes" in options:
        return "pilot"
    if "log" in options:
        return "log"
    if options.get("scenario") == _SCENARIOS:
        return "unknown"
    if isinstance(options.get("probability"), float) and "scenario" not in options:
        return "rate"
    is_given = "probability" in view["has"] or "scenario" in options or "probability" in options
    return "given" if is_given else "unknown"


def answered(
    campaign: Campaign, view: dict[str, Any], form: Mapping[str, str], files: dict[str, str]
) -> Campaign:
    """Return the campaign with the form's question. `files` has the uploads' names, by field.

    A field that still has its first value leaves its option alone, so that a campaign file keeps
    what the form cannot express.
    """
    before = fields_of(campaign, view)
    changed = {name for name in {*form, *before} if form.get(name, "") != before.get(name, "")}
    if not form.get("budget", "").strip():
        raise InputError("Give a budget.")
    if re.match(r"\d{4}-", form.get("deadline", "")) and not form.get("start"):
        raise InputError("An end date needs a launch date.")
    changes: dict[str, Any] = {
        name: form.get(name, "").strip() or None
        for name in changed & {"budget", "start", "deadline", "choose"}
    }
    changes |= _chances(campaign, view, form, files)
    if "wait" in changed:
        days = _number(form, "wait", "The days to pass it on", 1, _LONGEST_WAIT)
        changes["delay"] = days and f"geometric:{1 / days:.6g}"
    if "group" in changed:
        changes["group"] = [form["group"]] if form.get("group") else None
    for field in changed & set(_PERCENTAGES):
        percent = _number(form, field, f"The {field}", 0, 100)
        changes[_PERCENTAGES[field]] = percent and percent / 100
    is_outbreak = form.get("kind") == "outbreak"
    changes |= dict.fromkeys(_OF_ONE_KIND["spread" if is_outbreak else "outbreak"])
    if is_outbreak:
        changes["sources"] = _cases(campaign, form, files)
    plan = campaign.plan
    if "kind" in changed:  # the people chosen for one question mean nothing for the other
        changes |= dict.fromkeys(["include", "exclude", "hired"])
        plan = None
    options = {name: v for name, v in {**campaign.options, **changes}.items() if v is not None}
    learned = campaign.learned if form.get("chances") == "given" else None
    return replace(campaign, options=options, plan=plan, learned=learned)


def _number(form: Mapping[str, str], name: str, what: str, least: int, most: int) -> float | None:
    """Return a field's number, or None if it is blank."""
    if not (text := form.get(name, "").strip()):
        return None
    try:
        if least <= float(text) <= most:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{what} must be a number from {least} to {most}, not {quoted(text)}.")


def _chances(
    campaign: Campaign, view: dict[str, Any], form: Mapping[str, str], files: dict[str, str]
) -> dict[str, Any]:
    """Return the options that say where the probabilities come from."""
    source = form.get("chances")
    if source == "unknown":
        medium = GUESSES["medium"] / 100
        return _SOURCES_OF_CHANCES | {"scenario": _SCENARIOS, "probability": medium}
    if source == "rate":
        if (rate := _number(form, "rate", "The response rate", 0, 100)) is None:
            raise InputError("Give the response rate, or choose another source of the chances.")
        return _SOURCES_OF_CHANCES | {"probability": rate / 100}
    if source == "pilot":
        return _SOURCES_OF_CHANCES | _pilot(campaign, form, files)
    if source != "log":
        was_given = _source_of_chances(campaign.options, view) == "given"
        return {} if was_given else _SOURCES_OF_CHANCES
    if "log" in files:
        return _SOURCES_OF_CHANCES | {"log": files["log"]}
    if form.get("log_place"):
        place = item(view["places"], form["log_place"])
        return _SOURCES_OF_CHANCES | {"log": place["file"], "log_sheet": place["sheet"]}
    if "log" not in campaign.options:
        raise InputError("Choose the log to learn from.")
    return {}


def _pilot(campaign: Campaign, form: Mapping[str, str], files: dict[str, str]) -> dict[str, Any]:
    """Return the options that describe a pilot: who was told, who adopted, and for how long."""
    told = _typed_or_file(campaign, "pilot_seeds", form.get("told", ""))
    outcomes = files.get("outcomes") or campaign.options.get("outcomes")
    if not (told and outcomes):
        raise InputError("Say who was told in the pilot, and give the table of its outcomes.")
    days = form.get("pilot_days", "").strip() or None
    return {"pilot_seeds": told, "outcomes": outcomes, "pilot_deadline": days}


def _typed_or_file(campaign: Campaign, option: str, text: str) -> str | list[str] | None:
    """Return the labels on the lines of a text, or else the file that the option names."""
    stored = campaign.options.get(option)
    typed = [line.strip() for line in text.splitlines() if line.strip()]
    return typed or (stored if isinstance(stored, str) else None)


def _cases(campaign: Campaign, form: Mapping[str, str], files: dict[str, str]) -> str | list[Any]:
    """Return the sources of an outbreak: an upload's name, or their labels."""
    if cases := files.get("cases_file") or _typed_or_file(
        campaign, "sources", form.get("cases", "")
    ):
        return cases
    raise InputError("Say who is ill now.")
