"""Reading numbers as people type them: a budget of €3,000, a target of 50%, a deadline of 14d.

Each reader also takes an int or a float, as a campaign file may hold, and keeps its value.
"""

import numbers
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from ..common.errors import InputError, quoted
from ..network.snapshot import Snapshot
from ..network.typed_amounts import read_amount, refuse_doubtful
from ..tables.cells.numerals import currency_in
from ..tables.cells.units import same_currency

_LONGEST_STEP = 10  # in a list of budgets, each is seldom more than this many times the last


def _number(value: Any, name: str) -> float:
    """Return a value that is not text as a float, refusing all but real numbers."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} {quoted(value)} is not a number")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{name} {quoted(value)} is too large") from None


def read_money(text: str | float, decimal: str | None, currency: str | None) -> float:
    """Read an amount of money, which must not name another currency than that of the costs."""
    if not isinstance(text, str):
        return _number(text, "budget")
    if "." not in text:  # Python's own spellings, such as 20_000 and inf
        with suppress(ValueError):
            return float(text)
    amount = read_amount(text, "budget", decimal)
    named = currency_in(pa.array([text]))
    if currency and named and not same_currency(currency, named):
        raise InputError(f"the budget is in {named}, but the costs are in {currency}")
    return amount


def looks_like_list(text: str | float) -> bool:
    """Return whether one amount, such as 100,200 or 2,3, may have been meant as several.

    >>> [looks_like_list(text) for text in ("5,10", "100,200,300", "2,000", "1,500", "2,50 €")]
    [True, True, False, False, False]
    """
    if not isinstance(text, str) or not re.fullmatch(r"[1-9]\d{0,2}(,[1-9]\d{0,2})+", text.strip()):
        return False
    parts = map(int, text.split(","))
    return all(one < other <= _LONGEST_STEP * one for one, other in pairwise(parts))


def read_target(
    text: str | float, network: Snapshot, audience: list[Any] | None, decimal: str | None
) -> float:
    """Read a spread, or a percentage of the payoff of everyone who counts."""
    if not isinstance(text, str):
        return _number(text, "target")
    if not text.strip().endswith("%"):
        return read_amount(text, "target", decimal)
    share = read_share(text, "target")
    if not 0 <= share <= 1:
        raise InputError(f"target {quoted(text)} must be from 0% to 100%")
    counted = slice(None) if audience is None else network.labels.nodes(audience, "audience", [])
    return share * float(network.payoff[counted].sum())


def read_steps(text: Any) -> Any:
    """Read a whole number as steps. Other text is left to be read as a duration or a date."""
    if not isinstance(text, str):
        return text
    refuse_doubtful(text, "the time")
    return int(text) if re.fullmatch(r"\s*[+-]?\d{1,30}\s*", text) else text


def read_step_length(text: str | float) -> float | str:
    """Read a plain number as a float. Other text is left to be read as a duration."""
    if not isinstance(text, str):
        return _number(text, "step")
    refuse_doubtful(text, "step")
    return float(text) if re.fullmatch(r"\s*\d*\.?\d+\s*", text) else text


def read_bytes(text: str | float, name: str = "--memory-limit") -> float:
    """Read a size such as 500MB or 2GiB, in bytes. `name` is what an error calls it."""
    if not isinstance(text, str):
        return _number(text, name)
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt])(i?)b?", text.strip().lower())
    if not match:
        raise InputError(f"{name} {quoted(text)} needs a unit, as in 500MB or 2GiB")
    number, prefix, is_binary = match.groups()
    refuse_doubtful(number, name)
    return float(number) * (1024 if is_binary else 1000) ** ("kmgt".index(prefix) + 1)


def read_share(text: str | float, name: str) -> float:
    """Read a share written as 0.2 or as 20%. `name` is what an error calls it."""
    if not isinstance(text, str):
        return _number(text, name)
    number = read_amount(text.strip().removesuffix("%").strip().replace(",", "."), name, ".")
    return number / 100 if "%" in text else number


def read_floors(texts: Sequence[str | float], network: Snapshot) -> float | dict[str, float]:
    """Read [GROUP=]SHARE texts. A bare share is for the other groups that have some payoff."""
    groups = []
    if network.groups:
        with_payoff = np.flatnonzero(network.groups.totals(network.payoff))
        groups = [network.groups.names[group] for group in with_payoff]
    flag = "--at-least"
    return _by_group(texts, flag, "floor", lambda text: read_share(text, flag), groups)


def read_caps(
    texts: Sequence[str | float], network: Snapshot, read_cap: Callable[[Any], float]
) -> float | dict[str, float]:
    """Read [GROUP=]AMOUNT texts. A bare amount is for all the other groups."""
    groups = network.groups.names if network.groups else []
    return _by_group(texts, "--at-most", "cap", read_cap, groups)


def _by_group(
    texts: Sequence[str | float],
    flag: str,
    noun: str,
    read: Callable[[Any], float],
    groups: list[Any],
) -> float | dict[str, float]:
    """Return one amount if no text names a group, and else a mapping from groups to amounts."""
    amounts: dict[str | None, float] = {}
    for text in texts:
        group, equals, amount = text.rpartition("=") if isinstance(text, str) else ("", "", text)
        name = group.strip() if equals else None
        if name in amounts:
            raise InputError(f"{flag} {quoted(text)} sets a {noun} for the second time")
        amounts[name] = read(amount)
    named = {name: amount for name, amount in amounts.items() if name is not None}
    if None not in amounts:
        return named
    if not named:
        return amounts[None]
    return dict.fromkeys(map(str, groups), amounts[None]) | named
