"""What each page's form does: the change to the campaign, and the steps to run after it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from werkzeug.datastructures import MultiDict

from ..common.errors import InputError, quoted
from ..request.amounts import read_money
from ..request.campaign import Campaign
from ..request.toml_values import as_labels
from . import data_form, question_form, steps
from .store import Folder
from .uploads import Upload, with_corrections

Next = tuple[str, list[steps.Step]]  # the page to show, and the steps that make it


@dataclass(frozen=True)
class Submission:
    """A form that was sent for a campaign, with a function from a field's name to its uploads."""

    folder: Folder
    campaign: Campaign
    form: MultiDict[str, str]
    uploads: Callable[[str], list[Upload]]

    def act(self, page: str) -> Next:
        """Carry out the form of this page."""
        actions: dict[str, Callable[[], Next]] = {
            "data": self._data,
            "question": self._question,
            "plan": self._plan,
            "curve": lambda: ("curve", self._after_learning(self.campaign, steps.curve)),
            "fit": lambda: ("fit", [steps.learn]),
            "track": self._track,
            "rest": self._rest,
        }
        return actions[page]()

    def _save(self, campaign: Campaign) -> None:
        if campaign != self.campaign:
            self.folder.write(campaign, self.form["revision"])

    def _fresh_view(self, page: str) -> dict[str, Any] | None:
        view = self.folder.view(page)
        return view if view and view["revision"] == self.form["revision"] else None

    def _stored_uploads(self, *fields: str) -> dict[str, str]:
        found = ((field, upload) for field in fields for upload in self.uploads(field)[:1])
        return {field: self.folder.add_file(*upload) for field, upload in found}

    @staticmethod
    def _after_learning(campaign: Campaign, step: steps.Step) -> list[steps.Step]:
        """Return the step, preceded by learning if the campaign's log or pilot is not yet used."""
        has_evidence = "outcomes" in campaign.options or isinstance(
            campaign.options.get("log"), str
        )
        needs_learning = has_evidence and not campaign.learned
        return [steps.learn, step] if needs_learning else [step]

    def _data(self) -> Next:
        """Take more files, or a change to the reading, or else confirm the reading."""
        if uploads := self.uploads("files"):
            return self._more_files(uploads)
        if (view := self._fresh_view("data")) is None:
            return "data", [steps.read]
        if edited := data_form.edited(self.campaign, view, self.form):
            self._save(edited)
        if edited or view["problem"]:
            return "data", [steps.read]
        self._save(data_form.confirmed(self.campaign, view))
        return "question", []

    def _more_files(self, uploads: list[Upload]) -> Next:
        """Store the uploads, and choose the network's files again if a table is still lacking."""
        before = self.folder.files()
        if corrected := with_corrections(self.folder, self.campaign, uploads):
            self._save(data_form.unconfirmed(corrected, {}))
            return "data", [steps.read]
        view = self._fresh_view("data")
        if view and not view["problem"] and view["people_place"] is not None:
            return "data", [steps.read]  # the files are on offer, and nothing is lacking
        added = [name for name in self.folder.files() if name not in before]
        in_use = [self.campaign.options[key] for key in ("network", "nodes") if self._has(key)]
        self._save(data_form.unarranged(self.campaign))
        return "data", [partial(steps.read, among=[*in_use, *added])]

    def _has(self, option: str) -> bool:
        return option in self.campaign.options

    def _question(self) -> Next:
        view = self.folder.view("data")
        if not (view and view["overview"]):
            return "data", [steps.read]
        files = self._stored_uploads("log", "outcomes", "cases_file")
        campaign = question_form.answered(self.campaign, view, self.form, files)
        self._save(campaign)
        return "plan", self._after_learning(campaign, steps.plan)

    def _plan(self) -> Next:
        """Plan again, with the people who are ticked to be kept or excluded."""
        if not self._has("budget"):
            return "question", []
        if "ticks" not in self.form:
            return "plan", self._after_learning(self.campaign, steps.plan)
        ticked = {name: self._labels(name) for name in ("include", "exclude")}
        if added := self.form.get("added", "").strip():
            ticked["include"].append(added)
        if both := [label for label in ticked["include"] if label in ticked["exclude"]]:
            raise InputError(f"{quoted(both[0])} cannot be both kept and excluded.")
        # The ticks are saved with the plan that they give, so that a refused one is not kept.
        step = partial(steps.plan, ticks=ticked)
        return "plan", self._after_learning(self.campaign, step)

    def _labels(self, field: str) -> list[Any]:
        """Return the labels that are ticked. Each is sent as JSON, which keeps its type."""
        try:
            return as_labels(field, [json.loads(text) for text in self.form.getlist(field)])
        except (ValueError, RecursionError):
            raise InputError(data_form.NOT_ON_OFFER) from None

    def _track(self) -> Next:
        last = self.folder.view("track")
        export = self._stored_uploads("so_far").get("so_far") or (last and last["flags"]["so_far"])
        if not export:
            raise InputError("Choose the export of who has adopted, and when.")
        flags = {"so_far": export, "now": self.form.get("now") or None}
        flags["dates"] = self.form.get("dates") or None
        return "track", self._after_learning(self.campaign, partial(steps.track, flags=flags))

    def _rest(self) -> Next:
        """Plan the money that is left, from the export that was tracked last."""
        tracked = self.folder.view("track")
        if not tracked:
            return "track", []
        budget: str | float = self.form.get("left", "")
        if self.campaign.is_outbreak:  # those who are protected already count against the budget
            first = self.folder.view("plan")
            if not first:
                raise InputError("Make the plan first.")
            budget = first["cost"] + read_money(budget, self.campaign.options.get("decimal"), None)
        flags = tracked["flags"] | {"budget": budget}
        return "rest", self._after_learning(
            self.campaign, partial(steps.plan_the_rest, flags=flags)
        )
