"""The error that bad input raises, with helpers that check values and word messages."""

import difflib
import math
import numbers
import re
from collections.abc import Collection
from typing import Any

# Control codes, line separators, lone surrogates and the marks that reorder text.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_LONGEST_QUOTE = 80  # characters of a value in a message


class InputError(ValueError):
    """The error raised for input that cannot be used. It is a `ValueError`.

    The message says where the fault is, which value caused it, and how to correct it.

    Examples
    --------
    >>> import bim_gt as bim
    >>> try:
    ...     bim.select(bim.Network.from_edges([("a", "b")]), budget=-5)
    ... except bim.InputError as error:
    ...     print(error)
    budget "-5" is negative; it must be a finite number, 0 or more
    """


def printable(value: object) -> str:
    r"""Return the value as text, with the characters that could control a terminal escaped.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], str(value))


def quoted(value: object) -> str:
    """Return the value in double quotes for a message, escaped and cut short if it is long."""
    text = printable(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - len("...")] + "..."
    return f'"{text}"'


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 arc" or "1,200 arcs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def real(name: str, value: Any, *, below: float = math.inf) -> float:
    """Check that the option `name` is a finite number in [0, below), and return it as a float."""
    try:
        number = math.nan if isinstance(value, bool | str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 <= number < below:
        allowed = "0 or more" if below == math.inf else f"0 or more and under {below:g}"
        problem = "is negative" if number < 0 else "cannot be used"
        raise InputError(f"{name} {quoted(value)} {problem}; it must be a finite number, {allowed}")
    return number


def whole(name: str, value: Any, low: int, high: int) -> int:
    """Check that the option `name` is a whole number in [low, high], and return it as an int."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high and value == int(value)):
        raise InputError(f"{name} {quoted(value)} must be a whole number from {low} to {high:,}")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Check that the option `name` is one of the choices. The error suggests the nearest one."""
    if isinstance(value, str) and value in choices:
        return value
    near = difflib.get_close_matches(str(value), list(choices), 1)
    hint = f" (did you mean {near[0]}?)" if near else ""
    raise InputError(f"unknown {name} {quoted(value)}{hint}; choose from {', '.join(choices)}")
