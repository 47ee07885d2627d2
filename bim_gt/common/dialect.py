"""Messages name an option as their reader would type it: a keyword in Python, else a flag."""

import json
import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import printable

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


@contextmanager
def command_line() -> Iterator[None]:
    """Make messages name options as flags, within this context."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def option(name: str, value: object = None) -> str:
    """Spell an option, perhaps with its value, as the message's reader would type it.

    >>> print(option("first_line", "data"))
    first_line="data"
    >>> with command_line():
    ...     print(option("first_line", "data"), option("directed", False))
    --first-line data --undirected
    """
    if not _ON_COMMAND_LINE.get():
        return f"{name}={'...' if value is None else _literal(value)}"
    if name == "directed" and value is False:
        return "--undirected"
    flag = "--" + name.replace("_", "-")
    return flag if value is None or value is True else f"{flag} {_word(value)}"


def named(in_python: str, on_command_line: str) -> str:
    """Pick the one of two spellings that suits the message's reader."""
    return on_command_line if _ON_COMMAND_LINE.get() else in_python


def column_option(**columns: str | int | list[str | int] | None) -> str:
    """Spell the option that gives these roles to these columns. A role may have several."""
    if _ON_COMMAND_LINE.get():
        flags = []
        for role, names in columns.items():
            for name in names if isinstance(names, list) else [names]:
                flags.append(f"--column {role}={'none' if name is None else _word(name)}")
        return " ".join(flags)
    pairs = ", ".join(f'"{role}": {_literal(name)}' for role, name in columns.items())
    return f"columns={{{pairs}}}"


def warn(message: str) -> None:
    """Issue a Python warning at the user's own line. The command line shows notes instead."""
    if _ON_COMMAND_LINE.get():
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
