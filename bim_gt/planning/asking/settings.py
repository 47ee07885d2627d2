"""The options that the questions share, each declared once.

There are four kinds of question. "measure" simulates given seeds, "track" compares a campaign with
its forecast, "plan" chooses or certifies seeds, and "block" chooses whom to protect.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from os import PathLike
from typing import Any, Self

import numpy as np

from ...common.dialect import option
from ...common.errors import InputError
from ...common.options import Form, Function, Topic, declare, options_of, takes
from ...common.streams import Rng, Streams
from ...coverage.question.precision import Precision
from ...engines.simulator import Progress

GOALS = ("reach", "contain", "fair")
_CHOOSING = ("plan", "block")


# fmt: off
@dataclass(frozen=True)
class Settings:
    """The options of one question. Build it with `of`, and derive variants with `replace`."""

    deadline: int | str | timedelta | date | None = declare(
        None,
        "The last step that counts, a duration such as 14d, or with a start a date. Seeds are "
        "active at step 0. By default there is no deadline.",
        Form.STEPS, "T", Topic.CAMPAIGN,
    )
    start: str | date | None = declare(
        None,
        "The launch date, such as 2027-01-11, from which all other dates count. A step is then "
        "one day, unless the network has its own.",
        Form.TEXT, "DATE", Topic.CAMPAIGN,
    )
    so_far: Any = declare(
        None,
        "A log of who has adopted already, and when. New seeds then start now, and the spread "
        "includes these people.",
        Form.LOG_FILE, "LOG", Topic.CAMPAIGN, type=Mapping[Any, Any] | str | PathLike[str] | None,
        in_python="It may be a path, a frame, or a mapping from label to step.",
    )
    now: Any = declare(
        None,
        "How far the campaign has come: a step, a duration such as 7d, or a date. By default it "
        "is the time of the last adoption so far.",
        Form.STEPS, "T", Topic.CAMPAIGN, type=int | str | timedelta | date | None,
    )
    dates: str | None = declare(
        None, "The order of the log's dates, if in doubt: day-first, month-first or year-first.",
        Form.TEXT, "ORDER", Topic.FILE,
    )
    hired: Iterable[Any] | None = declare(
        None,
        "The earlier plan, or a list of those already paid. In a campaign under way, any of them "
        "who has not posted is not hired again, unless included.",
        Form.LABEL_FILE, "FILE", Topic.CAMPAIGN, questions=_CHOOSING, hidden_from=["block"],
        in_python="It may be labels, a plan, or the path of a saved plan.",
    )
    include: Iterable[Any] | None = declare(
        None, "People who are in the plan already. Their cost counts against the budget.",
        Form.LABEL_FILE, "FILE", Topic.CAMPAIGN, questions=_CHOOSING,
    )
    exclude: Iterable[Any] | None = declare(
        None, "People who cannot be chosen. They still pass influence on.",
        Form.LABEL_FILE, "FILE", Topic.CAMPAIGN, questions=_CHOOSING,
    )
    candidates: Iterable[Any] | None = declare(
        None, "The only people who can be chosen. By default, all who have a price.",
        Form.LABEL_FILE, "FILE", Topic.CAMPAIGN, questions=_CHOOSING,
    )
    choose: str = declare(
        "both", "In a network of people and places, which to block: places, people or both.",
        Form.TEXT, "KIND", Topic.CAMPAIGN, questions=["block"],
    )
    max_seeds: int | None = declare(
        None, "The most people in the plan, counting the included.",
        Form.WHOLE, "K", Topic.CAMPAIGN, questions=_CHOOSING,
    )
    rule: str = declare(
        "laic",
        "The diffusion model: laic or ic (the default), retry, threshold, linear-threshold or lt, "
        "or complex.",
        Form.TEXT, "NAME", Topic.MODEL,
    )
    blocked: Iterable[Any] | None = declare(
        None, "People who are never reached, and pass nothing on.",
        Form.LABEL_FILE, "FILE", Topic.MODEL, refused_by={"block": "list them under include"},
    )
    efficacy: Any = declare(
        None,
        "The chance that being blocked protects someone: 0.8, 80% or a column of people. By "
        "default it is the column efficacy, or else 1.",
        Form.TEXT, "X", Topic.MODEL, type=float | str | Mapping[Any, Any] | None,
        in_python="It may be a mapping by label; those left out keep the default.",
    )
    rival: Iterable[Any] | None = declare(
        None, "The people at whom a rival campaign starts. Everyone keeps the first word heard.",
        Form.LABEL_FILE, "FILE", Topic.MODEL,
        refused_by={"block": "there is only one word to stop"}, hidden_from=["track"],
    )
    head_start: int | str | timedelta = declare(
        0, "How far ahead the rival is, in steps or as a duration such as 3d.",
        Form.STEPS, "T", Topic.MODEL, hidden_from=["block", "track"],
    )
    goal: str = declare(
        "reach",
        "What counts. Under reach (the default), all whom we win; under contain, those whom the "
        "rival would have won without us; under fair, the share of the worst-served group.",
        Form.TEXT, "NAME", Topic.MODEL,
        refused_by={"block": "it saves as many as it can"}, hidden_from=["track"],
    )
    audience: Iterable[Any] | None = declare(
        None, "The people who count towards the spread. Everyone else's payoff is then 0.",
        Form.LABEL_FILE, "FILE", Topic.MODEL,
    )
    at_least: float | Mapping[Any, float] | None = declare(
        None, "The least share of every group, or of a named group, that the plan must reach.",
        Form.FLOORS, "[GROUP=]SHARE", Topic.MODEL, questions=_CHOOSING,
        in_python="Give one share, or a mapping from groups to their shares.",
        refused_by={"block": "floors are of what is reached, and not of what is saved"},
    )
    at_most: float | Mapping[Any, float] | None = declare(
        None, "The most to spend on every group, or on a named group.",
        Form.CAPS, "[GROUP=]AMOUNT", Topic.MODEL, questions=_CHOOSING,
        in_python="Give one amount, or a mapping from groups to their amounts.",
    )
    gap: float = declare(
        Precision.gap,
        f"Sample until the plan is proved to reach 1 - gap of the best possible ({Precision.gap}).",
        Form.NUMBER, "G", Topic.COMPUTING, questions=_CHOOSING,
    )
    confidence: float = declare(
        Precision.confidence, f"The chance that the certificate is true ({Precision.confidence}).",
        Form.NUMBER, "C", Topic.COMPUTING, questions=_CHOOSING,
    )
    memory_limit: float = declare(
        Precision.memory_limit,
        "The memory that the sample may take (2GiB). At a limit, the answer has what was proved.",
        Form.MEMORY, "SIZE", Topic.COMPUTING, questions=_CHOOSING, in_python="It is in bytes.",
    )
    time_limit: float | None = declare(
        None,
        "Seconds for the whole question, which ends within about twice that. By default each "
        f"plan of the strategy ris has {Precision.time_limit:g}.",
        Form.NUMBER, "SECONDS", Topic.COMPUTING, questions=_CHOOSING,
    )
    runs: int | None = declare(
        None,
        "How many cascades measure a spread. By default 10,000, or from a million arcs on as few "
        "as give a standard error of 0.2%.",
        Form.WHOLE, "N", Topic.COMPUTING,
    )
    rng: Rng = declare(
        None,
        "The seed of all random draws, which gives one result whatever the workers. By default "
        "one is drawn, and recorded in the result.",
        Form.WHOLE, "N", Topic.COMPUTING, type=int | np.random.Generator | None,
    )
    engine: str = declare(
        "auto", "What simulates the cascades: auto (the default), native or graph-tool.",
        Form.TEXT, "NAME", Topic.COMPUTING,
    )
    workers: int | None = declare(
        None, "How many threads or processes to use. By default, all usable cores.",
        Form.WHOLE, "N", Topic.COMPUTING,
    )
    client: Any = declare(None, "A ``dask.distributed.Client`` on which to run.")
    progress: Progress | None = declare(
        None, "A function to call with a task's name, the amount done and the total."
    )
    # fmt: on

    question: str = "plan"
    seeds_are_given: bool = False  # whether a "plan" question measures seeds, and chooses none
    # Drawn from `rng` once, so that all variants of these settings simulate the same worlds.
    streams: Streams = field(default_factory=lambda: Streams.from_rng(None))

    @classmethod
    def of(cls, question: str, keywords: Mapping[str, Any]) -> Self:
        """Check a caller's keywords against the options that this kind of question takes."""
        values: dict[str, Any] = {}
        for name in sorted(keywords):
            if name not in OPTIONS or not OPTIONS[name].is_known_to(question):
                raise TypeError(f"unexpected keyword {name!r}")
            value = keywords[name]
            _check_not_refused(question, name, value)
            # Several sessions may read a list, so it must not be one that is used up by reading.
            is_used_up = isinstance(value, Iterator) and OPTIONS[name].form is Form.LABEL_FILE
            values[name] = list(value) if is_used_up else value
        return cls(**values, question=question, streams=Streams.from_rng(values.get("rng")))

    @property
    def chooses(self) -> bool:
        """Whether the question is about a choice of people within a budget."""
        return self.question in _CHOOSING

    @property
    def precision(self) -> Precision:
        """The options that tell the certificate how much to prove."""
        seconds = Precision.time_limit if self.time_limit is None else self.time_limit
        return Precision(self.gap, self.confidence, self.memory_limit, seconds)

    def for_measuring(self, **changes: Any) -> Self:
        """Return these settings with some changed, and without those that only steer a choice."""
        unused = {name: o.default for name, o in OPTIONS.items() if not o.is_known_to("measure")}
        return replace(self, question="measure", **unused, **changes)


OPTIONS = options_of(Settings)


def keywords_of(question: str) -> Callable[[Function], Function]:
    """Return a decorator that documents the options of this kind of question on a function."""
    return takes(shared for shared in OPTIONS.values() if shared.is_offered_by(question))


def _check_not_refused(question: str, name: str, value: Any) -> None:
    """Raise an error if an option that this question refuses is not at its default."""
    declared = OPTIONS[name]
    if question not in declared.refused_by:
        return
    is_text = isinstance(value, str)
    if value is declared.default or (is_text and value == declared.default):
        return
    given = option(name, value) if is_text and declared.form is Form.TEXT else option(name)
    raise InputError(f"{question} cannot be combined with {given}: {declared.refused_by[question]}")
