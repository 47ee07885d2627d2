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
    ("start", None): "a launch date",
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
        setting = f"the setting {name}" + ("" if value is None else f" = {_literal(value)}")
        is_plain = value is None or isinstance(value, str | bool)
        return _CHOICES_ON_PAGES.get((name, value), setting) if is_plain else setting
    if name == "directed" and value is False:
        return "--undirected"
    flag = "--" + name.replace("_", "-")
    return flag if value is None or value is True else f"{flag} {_word(value)}"


def named(in_python: str, on_command_line: str) -> str:
    """Pick the one of two spellings that suits the message's reader."""
    return in_python if _DIALECT.get() == "python" else on_command_line


def column_option(**columns: str | int | list[str | int] | None) -> str:
    """Spell the option that gives these roles to these columns. A role may have several."""
    if _DIALECT.get() == "browser":
        return " and ".join(
            f"{'no column' if name is None else f'column {_literal(name)}'} as the {role}"
            for role, name in columns.items()
        )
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
