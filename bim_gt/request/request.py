"""A command and its options, as plain data."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..common.dialect import named, option
from ..common.errors import InputError, one_of, quoted
from ..common.options import Form
from .commands import COMMANDS, Command


@dataclass(frozen=True)
class Request:
    """What a user asks for, with each value as the user wrote it.

    Files are paths, and amounts are text such as "€3,000". Build a request with `of`, and read an
    option, or its default, as ``request[name]``.

    Attributes
    ----------
    command : Command
        What is asked.
    given : mapping
        The options that the user set, by name.
    reading : mapping
        Keywords of `read_network` that pin the reading of the network. The options override them.
    is_budget_reused : bool
        Whether the budget is that of an earlier plan, which has spent it.
    """

    command: Command
    given: Mapping[str, Any]
    reading: Mapping[str, Any] = field(default_factory=dict)
    is_budget_reused: bool = False

    @classmethod
    def of(cls, command: str, options: Mapping[str, Any]) -> Self:
        """Make a request, checking that the options are the command's and that none is missing."""
        request = cls.partial(command, options)
        for name, declared in request.command.options.items():
            if declared.is_required and name not in request.given:
                is_argument = name == request.command.own_options[0].name
                typed = declared.metavar if is_argument else declared.flag
                needed = named(name, typed) if typed else option(name)
                raise InputError(f"{command} needs {needed}. {declared.help}")
        return request

    @classmethod
    def partial(cls, command: str, options: Mapping[str, Any]) -> Self:
        """Make a request that may lack options. None and an empty list stand for one left out.

        An empty `blocked` is kept, since it asks about an outbreak with nobody protected.
        """
        found = COMMANDS[one_of("command", command, COMMANDS)]
        given = {}
        for name, value in options.items():
            declared = found.options[one_of(f"option of {command}", name, found.options)]
            if value is not None and (value != [] or name == "blocked"):
                given[name] = _columns_by_role(value) if declared.form is Form.COLUMNS else value
        return cls(found, given)

    def __getitem__(self, name: str) -> Any:
        if name in self.given:
            return self.given[name]
        return self.command.options[name].default

    def changed(self, **options: Any) -> Self:
        """Return the request with these options set. None puts an option back to its default."""
        merged = {**self.given, **options}
        return replace(self, given={name: v for name, v in merged.items() if v is not None})

    def seeded(self) -> Self:
        """Return the request with a seed, so that one number repeats all of its draws."""
        return self if "rng" in self.given else self.changed(rng=secrets.randbits(32))

    def files(self) -> list[str]:
        """Return the paths that the options name as inputs, as often as they are named."""
        paths: list[str] = []
        for name, value in self.given.items():
            form = self.command.options[name].form
            if form and form.is_file and form.is_repeated:
                paths += value
            elif form and form.is_file and isinstance(value, str):  # and not a list of labels
                paths.append(value)
        return paths


def _columns_by_role(choices: Mapping[str, Any] | Iterable[str]) -> dict[str, Any]:
    """Turn texts of the form ROLE=NAME into a mapping. The name "none" becomes None.

    Only the role "target" may have several columns, which become a list.
    """
    if isinstance(choices, Mapping):
        return dict(choices)
    columns: dict[str, Any] = {}
    for choice in choices:
        role, equals, column = choice.partition("=")
        role = role.strip().lower()
        if not equals:
            raise InputError(f"--column {quoted(choice)} must be ROLE=NAME, such as source=giver")
        name = None if column.lower() == "none" else column
        if role not in columns:
            columns[role] = name
        elif role == "target" and name and (earlier := columns[role]):
            columns[role] = [*earlier, name] if isinstance(earlier, list) else [earlier, name]
        else:
            raise InputError(f"--column {quoted(choice)} gives that role a second column; keep one")
    return columns
