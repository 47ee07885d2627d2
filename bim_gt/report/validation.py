"""Checks that a result read from JSON has the types that its dataclass declares."""

import math
import types
import typing
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

_LARGEST = 1e300  # beyond this, sums and charts overflow


def check_fields(result: Any) -> None:
    """Raise a ValueError that names the first field whose value does not fit its annotation."""
    hints = typing.get_type_hints(type(result))
    for field in fields(result):
        value = getattr(result, field.name)
        is_unknown = field.name == "stderr" and isinstance(value, float) and math.isnan(value)
        if not (is_unknown or _conforms(value, hints[field.name])):
            raise ValueError(f"its {field.name.lstrip('_')} cannot be right")


def check_lengths(name: str, *lists: Sequence[Any] | np.ndarray | None) -> None:
    """Raise a ValueError unless the lists, each with an entry per `name`, are equally long."""
    if len({len(each) for each in lists if each is not None}) > 1:
        raise ValueError(f"its lists by {name} differ in length")


def _conforms(value: Any, hint: Any) -> bool:
    """Return whether a value fits a type hint, with all its numbers finite and not too large.

    A nested dataclass is passed to `check_fields`, which raises. The items of a tuple are all
    checked against its first type.
    """
    kind = typing.get_origin(hint) or hint
    parts = typing.get_args(hint)
    if kind in (types.UnionType, typing.Union):
        return any(_conforms(value, part) for part in parts)
    if kind is Any:
        return True
    if kind is typing.Literal:
        return value in parts
    if kind in (int, float):
        return isinstance(value, int | kind) and abs(value) < _LARGEST
    if not isinstance(value, kind):
        return False
    if is_dataclass(value):
        check_fields(value)
    if isinstance(value, np.ndarray):
        return bool((abs(value) < _LARGEST).all())
    if not parts:
        return True
    if isinstance(value, dict):
        return all(_conforms(item, parts[1]) for item in value.values())
    return all(_conforms(item, parts[0]) for item in value)
