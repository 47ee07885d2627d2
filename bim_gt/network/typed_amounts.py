"""Parsing one amount that a person typed, where no other cells show the decimal mark."""

import re

import numpy as np

from ..common.errors import InputError, quoted
from ..tables.cells.numerals import read_numbers
from ..tables.cells.table import Column, Place, to_cells

# A point and three digits, of which the last is a zero that a decimal fraction would not need.
_POINT_OR_THOUSANDS = re.compile(r"\s*[$£]?\s*([1-9]\d{0,2})\.(\d\d0)\s*")
_THOUSANDS_BY_POINT = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def refuse_doubtful(text: str, name: str) -> None:
    """Refuse a number such as 3.000, which is three to some readers and 3,000 to others."""
    if match := _POINT_OR_THOUSANDS.fullmatch(text):
        small = float(f"{match[1]}.{match[2]}")
        raise InputError(
            f"{name} {quoted(text)} could mean {small:g} or {match[1]}{match[2]}; "
            "write one or the other"
        )


def read_amount(text: str, role: str, decimal: str | None) -> float:
    """Parse one number as people type it, perhaps with a currency or thousands separators.

    A point that cannot separate thousands, as in 2.5, is a decimal point whatever `decimal` is.

    >>> read_amount("€3,000", "budget", None), read_amount("1.200,50 €", "budget", None)
    (3000.0, 1200.5)
    >>> read_amount("3.000", "budget", ","), read_amount("$1.2k", "budget", None)
    (3000.0, 1200.0)
    """
    if decimal is None:
        refuse_doubtful(text, role)
    plain = re.fullmatch(r"\s*[+-]?(\d*\.?\d*)(?:[eE][+-]?\d+|[kKM])?\s*", text)
    if plain and not (decimal == "," and _THOUSANDS_BY_POINT.fullmatch(plain[1])):
        decimal = "."
    column = Column(role, to_cells([text]), Place("", "", delimiter=","))
    value = float(read_numbers(column, role, decimal)[0][0])
    if np.isnan(value):
        raise InputError(f"{role} {quoted(text)} is not a number")
    return value
