"""List the public API, for the generated reference and for the test of its docstrings.

The names come from `bim_gt.__all__` and from the `__all__` of each module that it names.
"""

import inspect
from functools import cached_property
from types import ModuleType

import bim_gt


def public_modules() -> list[ModuleType]:
    """Return `bim_gt` and the modules that it exports."""
    exported = [getattr(bim_gt, name) for name in bim_gt.__all__]
    return [bim_gt, *filter(inspect.ismodule, exported)]


def public_objects(module: ModuleType) -> dict[str, object]:
    """Return the functions and classes that a module exports, by their dotted names."""
    exported = {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    return {name: value for name, value in exported.items() if not inspect.ismodule(value)}


def public_members(cls: type) -> dict[str, bool]:
    """Map each public method and property of a class to whether it is a property.

    Inherited members count, unless they come from outside `bim_gt`, as those of `str` do.
    """
    members = {}
    for base in reversed(cls.__mro__):
        if base.__module__.partition(".")[0] != "bim_gt":
            continue
        for name, value in vars(base).items():
            is_property = isinstance(value, property | cached_property)
            if not name.startswith("_") and (is_property or inspect.isroutine(value)):
                members[name] = is_property
    return dict(sorted(members.items()))
