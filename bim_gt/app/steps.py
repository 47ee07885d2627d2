"""The steps of long work. Each runs a campaign's request, and returns what a page will show."""

import importlib
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..common.files import write_text
from ..engines.simulator import Progress
from ..report.change import change_sentences, people_in
from ..report.kinds import story_of
from ..report.parts.units import Units
from ..report.stored import read_result
from ..report.writers.output import write_result
from ..report.writers.page import Report
from ..request import sources
from ..request.campaign import Campaign
from ..request.preview import arranged, preview
from ..request.run import Answer, run
from .store import RESULTS, Folder

_LEARNED = "learned.gt"


@dataclass(frozen=True)
class Work:
    """What a step starts from, and the `draft` folder to which it writes its files."""

    folder: Folder
    campaign: Campaign
    draft: Path


class Outcome(NamedTuple):
    """The page that a step is for, the data that the page shows, and the campaign to save."""

    page: str
    view: dict[str, Any]
    campaign: Campaign


Step = Callable[[Work, Progress], Outcome]


def load_libraries() -> None:
    """Import the libraries that are otherwise loaded when they are first used."""
    for name in ("openpyxl", "jinja2", "matplotlib.figure", "matplotlib.backends.backend_agg"):
        importlib.import_module(name)


def read(work: Work, progress: Progress, among: list[str] | None = None) -> Outcome:
    """Show how the files are read. With `among`, first choose the network from those files."""
    progress("Reading", 0, 0)
    campaign = work.campaign
    if among:
        campaign = replace(campaign, options={**campaign.options, **arranged(among)})
    return Outcome("data", preview(campaign, work.folder.files()), campaign)


def learn(work: Work, progress: Progress) -> Outcome:
    """Learn the probabilities from the campaign's log or pilot, and keep the learned network."""
    command = "calibrate" if "outcomes" in work.campaign.options else "learn"
    answer = run(work.campaign.request(command, {}), progress)
    answer.result.network.save(work.draft / _LEARNED)
    campaign = replace(work.campaign, learned=f"{RESULTS}/{_LEARNED}")
    return Outcome("fit", _written(work, "fit", answer, progress), campaign)


def plan(work: Work, progress: Progress, ticks: dict[str, list[Any]] | None = None) -> Outcome:
    """Plan the campaign. With new `ticks` for include and exclude, say what they change."""
    options = {**work.campaign.options, **(ticks or {})}
    campaign = replace(work.campaign, options={k: v for k, v in options.items() if v != []})
    answer = _planned(campaign, {}, progress)
    result = answer.result
    view = _written(work, "plan", answer, progress)
    money = Units(result.setup).money
    view["people"] = [[label, money(cost)] for label, cost in people_in(result).items()]
    view["cost"] = result.cost
    view["left"] = money(max(round(answer.keywords["budget"] - result.cost, 2), 0))
    view |= {name: answer.keywords.get(name, []) for name in ("include", "exclude")}
    view["misses_floors"] = "at_least" in options and not _is_certified(result)
    last = work.folder.view("plan")
    if ticks and last and last["revision"] == work.folder.revision(work.campaign):
        view["change"] = change_sentences(read_result(work.folder.result("plan.json")), result)
    if campaign.is_outbreak:
        view["guesses"] = _under_each_guess(campaign, result.blocked, progress)
    return Outcome("plan", view, campaign.with_plan(answer))


def _is_certified(result: Any) -> bool:
    return (result.ratio if result.kind == "robust" else result.certificate) is not None


def curve(work: Work, progress: Progress) -> Outcome:
    """Plan for even steps up to the budget."""
    answer = run(work.campaign.request("curve", {}), progress)
    return Outcome("curve", _written(work, "curve", answer, progress), work.campaign)


def track(work: Work, progress: Progress, flags: dict[str, Any]) -> Outcome:
    """Compare the export that the flags name with the plan's forecast."""
    answer = run(work.campaign.request("track", flags), progress)
    view = _written(work, "track", answer, progress) | {"flags": flags}
    return Outcome("track", view, work.campaign)


def plan_the_rest(work: Work, progress: Progress, flags: dict[str, Any]) -> Outcome:
    """Plan from the export and the budget that the flags name. The first plan stays."""
    answer = _planned(work.campaign, flags, progress)
    return Outcome("rest", _written(work, "rest", answer, progress), work.campaign)


def _planned(campaign: Campaign, flags: dict[str, Any], progress: Progress) -> Answer:
    if campaign.is_outbreak:
        return run(campaign.request("block", flags), progress)
    return run(campaign.request("select", {**flags, "worth": True}), progress)


def _under_each_guess(campaign: Campaign, blocked: list[Any], progress: Progress) -> list[str]:
    """Return what blocking these people does under each of the campaign's scenarios."""
    sentences = []
    for text in campaign.options.get("scenario", []) if blocked else []:
        changes = sources.changes_in(text)
        name = changes.pop("name", text)
        flags = {**changes, "include": blocked, "candidates": blocked}
        answer = run(campaign.request("block", flags), progress)
        sentences.append(f"Under {name}: {story_of(answer.result).answer[0]}")
    return sentences


def _written(work: Work, page: str, answer: Answer, progress: Progress) -> dict[str, Any]:
    """Write an answer as JSON, a workbook and a page, and return the parts of that page."""
    progress("Drawing", 0, 0)
    for suffix in ("json", "xlsx"):
        write_result(answer.result, work.draft / f"{page}.{suffix}")
    report = Report.of(answer.result, answer.network)
    write_text(work.draft / f"{page}.html", report.page())
    return asdict(report)
