"""Messages name an option as their reader knows it: a keyword, a flag, or a choice on a page."""

import json
import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from .errors import printable

_DIALECT = ContextVar("dialect", default="python")
_CHOICES_ON_PAGES: dict[tuple[str, object], str] = {
    ("directed", False): "the choice of mutual ties",
    ("directed", True): "the choice of one-way ties",
    ("reverse", True): "the opposite direction",
    ("reverse", None): "the opposite direction",
    ("nodes", None): "the table of people",
    ("nodes", "FILE"): "the table of people",
    ("cost", "COLUMN"): 'the role "Price"',
    ("first_line", "header"): 'the choice "the headers" for the first row',
    ("first_line", "data"): 'the choice "a tie" for the first row',
    ("group", None): "a column of groups",
    ("start", None): "a launch date",
    ("ignore_case", True): "the tick on capitals",
}
_VALUES_ON_PAGES = {
    "cost": 'the role "Price" for column {}',
    "sheet": "choosing sheet {} for the ties",
    "nodes_sheet": "choosing sheet {} for the people",
}
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def command_line() -> AbstractContextManager[None]:
    """Make messages name options as flags, within this context."""
    return _speaking("command line")


def browser() -> AbstractContextManager[None]:
    """Make messages name options in plain words, within this context."""
    return _speaking("browser")


@contextmanager
def _speaking(dialect: str) -> Iterator[None]:
    token = _DIALECT.set(dialect)
    try:
        yield
    finally:
        _DIALECT.reset(token)


def option(name: str, value: object = None) -> str:
    """Spell an option, perhaps with its value, as the message's reader would type it.

    >>> print(option("first_line", "data"))
    first_line="data"
    >>> with command_line():
    ...     print(option("first_line", "data"), option("directed", False))
    --first-line data --undirected
    """
    if _DIALECT.get() == "python":
        return f"{name}={'...' if value is None else _literal(value)}"
    if _DIALECT.get() == "browser":
        return _option_on_page(name, value)
    if name == "directed" and value is False:
        return "--undirected"
    flag = "--" + name.replace("_", "-")
    return flag if value is None or value is True else f"{flag} {_word(value)}"


def _option_on_page(name: str, value: object) -> str:
    if isinstance(value, str | bool | None) and (name, value) in _CHOICES_ON_PAGES:
        return _CHOICES_ON_PAGES[name, value]
    if name in _VALUES_ON_PAGES and isinstance(value, str):
        return _VALUES_ON_PAGES[name].format(_literal(value))
    return f"the campaign file's key {name}" + ("" if value is None else f" = {_literal(value)}")


def _column_on_page(role: str, name: object) -> str:
    if name == "NAME":
        return f"another choice of column for the {role}"
    return f"{'no column' if name is None else f'column {_literal(name)}'} as the {role}"


def named(in_python: str, on_command_line: str) -> str:
    """Pick the one of two spellings that suits the message's reader."""
    return in_python if _DIALECT.get() == "python" else on_command_line


def column_option(**columns: str | int | list[str | int] | None) -> str:
    """Spell the option that gives these roles to these columns. A role may have several."""
    if _DIALECT.get() == "browser":
        return " and ".join(_column_on_page(role, name) for role, name in columns.items())
    if _DIALECT.get() == "command line":
        flags = []
        for role, names in columns.items():
            for name in names if isinstance(names, list) else [names]:
                flags.append(f"--column {role}={'none' if name is None else _word(name)}")
        return " ".join(flags)
    pairs = ", ".join(f'"{role}": {_literal(name)}' for role, name in columns.items())
    return f"columns={{{pairs}}}"


def warn(message: str) -> None:
    """Issue a Python warning at the user's own line. Other front ends show notes instead."""
    if _DIALECT.get() != "python":
        return
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


def _literal(value: object) -> str:
    return printable(json.dumps(value, ensure_ascii=False) if isinstance(value, str) else value)


def _word(value: object) -> str:
    """Quote a value for a shell, preferring double quotes, which work on Windows too."""
    text = printable(value)
    if re.fullmatch(r"[\w@%+=:,./-]+", text):
        return text
    return shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'
