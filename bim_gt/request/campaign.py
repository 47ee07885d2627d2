"""The campaign file: a request's options as TOML, which people can edit and commands can share.

Its keys are the options' names, and its paths are relative to the file. Four keys are its own:
`format` is the version, `plan` lists the people who were chosen, `reading` holds the keywords that
pin how the network's files are read, and `learned` names the network that was learned from them.
"""

import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..common.errors import InputError, one_of, printable, quoted
from ..common.files import PathLike, write_text
from ..common.options import Form
from ..io.networks import READING_OPTIONS
from ..io.overview import pinning_options
from . import sources
from .commands import COMMANDS, Command
from .request import Request
from .run import Answer
from .toml_values import as_labels, as_written, toml_lines

FORMAT = 1
_HEADING = "# A bim-gt campaign. The keys are the command's options, and you may edit them.\n"
_OPTIONS = {name: o for command in COMMANDS.values() for name, o in command.options.items()}
_OWN_KEYS = ("format", "plan", "reading", "learned")
_FILE_OPTIONS = {
    name
    for command in COMMANDS.values()
    for name, option in command.options.items()
    if option.form and option.form.is_file
}
# An outbreak's limits on whom to block. `evaluate` would apply them to the first cases.
_OF_PROTECTION = ("budget", "include", "exclude", "candidates", "max_seeds", "at_most")
# A learned network holds what these options gave, so they are not applied to it a second time.
_IN_LEARNED = {"nodes", *READING_OPTIONS} - {"rng", "decimal", "encoding"}


@dataclass(frozen=True)
class Campaign:
    """The content of a campaign file, with its paths resolved.

    Attributes
    ----------
    options : mapping
        The options of any command, by name.
    reading : mapping
        The keywords of `read_network` that pin the reading of the network.
    plan : list or None
        The labels of the people chosen at the start, once a plan has been made. They are those who
        are blocked if the options name the sources of an outbreak, and else those who are hired.
    learned : str or None
        The path of the learned network, which questions use in place of the network's own files.
    origin : str
        What error messages call the file.
    """

    options: Mapping[str, Any] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    plan: list[Any] | None = None
    learned: str | None = None
    origin: str = field(default="the campaign", compare=False)

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Read a campaign file, refusing a later format and any unknown key."""
        origin = printable(os.path.basename(path))
        expanded = os.path.expanduser(path)
        try:
            with open(expanded, encoding="utf-8-sig") as file:
                stored = tomllib.loads(file.read())
        except OSError as error:
            raise InputError(f"cannot read {printable(path)}: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{origin} is not valid TOML: {printable(error)}") from None
        try:
            campaign = cls._checked(stored, origin)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        folder = os.path.dirname(expanded)
        return campaign.with_paths(lambda name: os.path.join(folder, os.path.expanduser(name)))

    @classmethod
    def _checked(cls, stored: dict[str, Any], origin: str) -> Self:
        options = {key.replace("-", "_"): value for key, value in stored.items()}
        if len(options) < len(stored):
            raise InputError("a key is there twice, once with - and once with _; keep one")
        version = options.pop("format", FORMAT)
        if version != FORMAT:
            raise InputError(
                f"it has format {quoted(version)}, and this release reads format {FORMAT}; "
                "upgrade bim_gt"
            )
        plan = options.pop("plan", None)
        reading = options.pop("reading", {})
        if not isinstance(reading, dict):
            raise InputError("reading must be a table, as in reading.directed = false")
        if not isinstance(learned := options.pop("learned", None), str | None):
            raise InputError("learned must be a path in quotation marks")
        for name in options:
            one_of("key", name, [*_OPTIONS, *_OWN_KEYS])
        for name, value in reading.items():
            declared = READING_OPTIONS[one_of("key under reading", name, READING_OPTIONS)]
            reading[name] = as_written(declared, value)
        return cls(
            options, reading, None if plan is None else as_labels("plan", plan), learned, origin
        )

    @property
    def is_outbreak(self) -> bool:
        """Whether the campaign is to stop an outbreak, and not to spread the word."""
        return "sources" in self.options

    def request(self, command: str, flags: Mapping[str, Any]) -> Request:
        """Return a request with those of the options that the command knows, and these flags.

        A flag overrides the file. The pinned reading and the learned network are dropped if the
        flags name another network.
        """
        found = COMMANDS[command]
        given = Request.partial(command, flags).given
        network = self.options.get("network")
        is_same_network = "network" not in given or _same_path(given["network"], network)
        stored = self._options_for(command, given)
        reading = self.reading if is_same_network else {}
        starts_afresh = command == "calibrate" and network is not None
        if self.learned and found.answer and is_same_network and not starts_afresh:
            stored = {name: value for name, value in stored.items() if name not in _IN_LEARNED}
            stored["network"] = self.learned
            given = {name: value for name, value in given.items() if name != "network"}
            reading = {}
        try:
            options = {
                name: as_written(found.options[name], value)
                for name, value in stored.items()
                if _takes(found, name, value) and (name not in given or name == "columns")
            }
        except InputError as error:
            raise InputError(f"{self.origin}: {error}") from None
        columns = options.get("columns", {}) | given.get("columns", {})
        options = {**options, **given, "columns": columns or None}
        is_budget_reused = "budget" not in given and "so_far" not in self.options
        return replace(
            Request.of(command, self._from_plan(found, options) | options),
            reading=reading,
            is_budget_reused=bool(self.plan) and is_budget_reused,
        )

    def _options_for(self, command: str, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the stored options, without those that would mean something else here."""
        stored = dict(self.options)
        if self.plan and "so_far" in given:
            stored.pop("include", None)  # they are in the plan, and have been paid
        if self.is_outbreak and command == "evaluate":
            stored = {name: value for name, value in stored.items() if name not in _OF_PROTECTION}
        return stored

    def _from_plan(self, command: Command, options: Mapping[str, Any]) -> dict[str, Any]:
        """Return the options that the stored plan supplies to a command with these options."""
        is_under_way = "so_far" in options
        if "seeds" in command.options:
            if self.is_outbreak:
                sources = as_written(_OPTIONS["sources"], self.options["sources"])
                return {"seeds": sources, "blocked": self.plan}
            return {"seeds": self.plan}
        if command.question == "block":
            return {"include": self.plan} if is_under_way and self.is_outbreak else {}
        return {"hired": self.plan} if is_under_way and command.question == "plan" else {}

    def after(self, answer: Answer, saved_network: str | None = None) -> Self:
        """Return the campaign with the options that gave an answer, its reading and its plan.

        `saved_network` is the path to which the answer's learned network was saved, if it was.
        """
        request = answer.request
        from_plan = self._from_plan(request.command, request.given)
        given = {name: v for name, v in request.given.items() if v != from_plan.get(name)}
        given.pop("worth", None)
        if self.learned and given.get("network") == self.learned:
            del given["network"]
            learned = saved_network or self.learned
            campaign = replace(self, options={**self.options, **given}, learned=learned)
        else:
            campaign = self._with_reading(answer, given, saved_network)
        return campaign.with_plan(answer)

    def _with_reading(self, answer: Answer, given: dict[str, Any], learned: str | None) -> Self:
        """Return the campaign with the options of an answer that read the network's own files."""
        request = answer.request
        options = {**self.options, **given}
        reading = _pinned_reading(answer)
        if "columns" in reading:  # the network's columns are pinned, and only the log's remain
            options.pop("columns", None)
            if "so_far" in given and (of_log := sources.log_columns(request)):
                options["columns"] = of_log
        if request.command.name == "info":
            is_same_network = _same_path(options["network"], self.options.get("network"))
            learned = self.learned if is_same_network else None
        return replace(self, options=options, reading=reading, learned=learned)

    def with_plan(self, answer: Answer) -> Self:
        """Return the campaign with the people whom an answer chose, if it chose any."""
        command = answer.request.command.name
        options = dict(self.options)
        if command == "block":
            options.pop("seeds", None)
            return replace(self, options=options, plan=list(answer.result.blocked))
        chosen = answer.result.plan if command == "reach" else answer.result
        if command not in ("select", "reach") or chosen is None:
            return self
        if "so_far" in answer.request.given:
            hired = [*answer.keywords.get("hired", []), *chosen.seeds]
            return replace(self, options={**options, "hired": list(dict.fromkeys(hired))})
        options.pop("seeds", None)
        for name in ("sources", "efficacy", "choose"):  # of an earlier plan to stop an outbreak
            options.pop(name, None)
        return replace(self, options=options, plan=list(chosen.seeds))

    def write(self, path: PathLike) -> None:
        """Write the file atomically, with its paths relative to it."""
        folder = os.path.dirname(os.path.realpath(os.path.expanduser(path)))

        def relative(name: str) -> str:
            parent, base = os.path.split(os.path.expanduser(name))
            return os.path.relpath(os.path.join(os.path.realpath(parent), base), folder)

        moved = self.with_paths(relative)
        stored = {"format": FORMAT, **moved.options, "reading": self.reading}
        if moved.learned is not None:
            stored["learned"] = moved.learned
        if self.plan is not None:
            stored["plan"] = self.plan
        write_text(path, _HEADING + "".join(toml_lines(stored)))

    def with_paths(self, change: Callable[[str], str]) -> Self:
        """Return the campaign with `change` applied to every path that it names."""
        options = dict(self.options)
        for name, value in self.options.items():
            if name == "scenario":
                texts = as_written(_OPTIONS[name], value)
                options[name] = [sources.scenario_with_path(text, change) for text in texts]
            elif name in _FILE_OPTIONS and isinstance(value, str):
                options[name] = (
                    value if name == "network" and sources.is_dataset(value) else change(value)
                )
            elif name == "lists":
                options[name] = [change(path) for path in as_written(_OPTIONS[name], value)]
        learned = None if self.learned is None else change(self.learned)
        return replace(self, options=options, learned=learned)


def _takes(command: Command, name: str, value: Any) -> bool:
    """Whether a command takes this key from a campaign file, which may be another command's."""
    if name not in command.options or command.question in command.options[name].refused_by:
        return False
    if name == "log":  # a file for `learn`, and a switch for `info`
        return isinstance(value, bool) == (command.options[name].form is Form.SWITCH)
    return True


def _same_path(one: Any, other: Any) -> bool:
    if not (isinstance(one, str) and isinstance(other, str)):
        return False
    return os.path.realpath(os.path.expanduser(one)) == os.path.realpath(other)


def _pinned_reading(answer: Answer) -> dict[str, Any]:
    """Return the keywords that make the request's network files read as they were read."""
    request = answer.request
    if request.command.name == "learn" or answer.network is None:
        return dict(request.reading)
    for_network = sources.for_network(request)
    scenarios = sources.scenarios_of(for_network).values()
    reading = dict(request.reading)
    if all(scenario["network"] == request["network"] for scenario in scenarios):
        reading = pinning_options(answer.network)
    columns = {**reading.get("columns", {}), **for_network["columns"]}
    # An option that the user gave stands at the top of the file, and needs no second pin.
    columns = {role: name for role, name in columns.items() if role not in request.given}
    pinned = {name: value for name, value in reading.items() if name not in request.given}
    return pinned | {"columns": columns}
