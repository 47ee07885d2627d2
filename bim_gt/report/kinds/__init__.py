"""The reports on each kind of result: one module each, named after the result's `kind`.

Each module has `story(result)`, which builds the report's content, and `read(stored)`, which
rebuilds the result from its JSON. Modules are found by name, so a new kind needs no registration.
"""

import importlib
import pkgutil
from dataclasses import replace
from typing import Any

from ...common.errors import InputError, printable, quoted
from ...common.tabular import Tabular
from ..parts.sheets import Column, Sheet
from ..story import Story

KINDS = [module.name for module in pkgutil.iter_modules(__path__)]


def module_for(kind: str) -> Any:
    """Import and return the module for a kind of result."""
    return importlib.import_module(f".{kind}", __name__)


def table_of(result: Tabular) -> Sheet:
    """Return the result's own table, with all its rows."""
    return Sheet("Table", [Column(name, values) for name, values in result.columns.items()])


def has_story(result: Any) -> bool:
    """Return whether a module here reports on this kind of result."""
    return getattr(result, "kind", None) in KINDS


def story_of(result: Any) -> Story:
    """Build the content of the report on a result of any kind."""
    if not has_story(result):
        raise InputError(f"{quoted(type(result).__name__)} is no result that can be reported")
    story = module_for(result.kind).story(result)
    setup = getattr(result, "setup", None)  # a fit has none, and its headline says what was read
    return replace(story, reading=printable(setup.reading)) if setup and setup.reading else story
