"""Parse numbers as spreadsheets write them, such as 0,5 and 10% and $1,200.50 and 7.7K.

A cell such as 1,200 may have a decimal comma or a thousands separator. The rest of its column, its
role and the file's delimiter decide which. If they cannot, the cell is refused.
"""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import option
from ...common.errors import quoted
from .table import Column, to_mask
from .units import CURRENCY

FRACTIONS = ("probability", "threshold", "accept", "efficacy", "need")  # these may be in per cent
AMOUNTS = ("cost", "payoff", "count", "budget", "target")  # the roles that may end in K, M or B
MISSING = ["", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None"]
_SPACE = r"[\s\x{a0}\x{202f}\x{2009}]"
# The pattern of a number, in which G stands for the thousands separator and M for the decimal mark.
_SHAPE = r"^[+-]?(?:(?:\d+|[1-9]\d?\d?(?:G\d\d\d?)*G\d\d\d)(?:M\d*)?|M\d+)(?:[eE][+-]?\d+)?$"
_WITH_MARK = {
    ".": _SHAPE.replace("G", ",").replace("M", r"\."),
    ",": _SHAPE.replace("G", r"\.").replace("M", ","),
}
_Refuse = Callable[[np.ndarray, str, str], None]  # takes what `Column.refuse` takes
_RefuseTexts = Callable[[np.ndarray, str], None]  # takes a mask of bad texts, and their problem

NUMBER = r"^[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?%?$"


def is_number(cell: str) -> bool:
    """Return whether a cell looks like a number, with either decimal mark."""
    return re.match(NUMBER, cell) is not None


def has_numbers(column: Column) -> bool:
    """Return whether most of a column's cells that are not blank contain a digit."""
    return bool(2 * column.matching(r"\d").sum() > (~column.blank).sum())


def currency_in(texts: pa.Array) -> str | None:
    """Return the first currency sign or code found in these texts, or None."""
    found = pc.extract_regex(
        texts, rf"(?:^|[^\pL]|\d[kKmMB])(?P<sign>{CURRENCY})(?:$|[^\pL])"
    ).drop_null()
    return found.field(0)[0].as_py() if len(found) else None


def read_numbers(
    column: Column, role: str, decimal: str | None, refuse: _Refuse | None = None
) -> tuple[np.ndarray, list[tuple[str, np.ndarray]]]:
    """Return the number in each cell, and the texts that are not numbers.

    A cell without a number gives NaN. Each distinct text that is neither a number nor a missing
    value is returned with the rows that hold it. `decimal` is the decimal mark, if the user named
    it. Bad cells are passed to `refuse`, which by default raises an error.
    """
    refuse = refuse or column.refuse
    cells = column.cells
    if not column.is_text:
        kind = cells.type
        if not (
            pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
        ):
            refuse(~column.blank, role, "is not a number")
            return np.full(len(cells), np.nan), []
        values = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        refuse(np.isnan(values) & ~column.blank, role, "is not a number (NaN)")
        return _from_percent(values) if _in_percent(column, role) else np.array(values), []

    texts, index = column.distinct()
    texts = pc.utf8_trim_whitespace(texts)

    def refuse_texts(bad: np.ndarray, problem: str) -> None:
        if bad.any():
            refuse(np.append(bad, False)[index], role, problem)

    numbers = _parse(column, texts, role, decimal, refuse_texts)
    is_other = np.isnan(numbers) & ~to_mask(pc.is_in(texts, pa.array(MISSING, texts.type)))
    rows = np.flatnonzero(np.append(is_other, False)[index])
    rows = rows[np.argsort(index[rows], kind="stable")]
    groups = np.split(rows, np.flatnonzero(np.diff(index[rows])) + 1) if len(rows) else []
    others = [(texts[int(index[group[0]])].as_py(), group) for group in groups]
    return np.append(numbers, np.nan)[index], others


def _parse(
    column: Column, texts: pa.Array, role: str, decimal: str | None, refuse: _RefuseTexts
) -> np.ndarray:
    """Return the number in each of a column's distinct `texts`, or NaN where there is none."""
    bare = texts
    percent = np.zeros(len(texts), bool)
    scaled = np.zeros(len(texts), bool)
    if _matches(texts, r"[^\d.,eE+-]").any():
        bare = pc.replace_substring(texts, "\N{MINUS SIGN}", "-")
        if role in FRACTIONS:
            percent = _matches(texts, "%$")
            bare = pc.replace_substring_regex(bare, rf"{_SPACE}*%$", "")
        elif role != "delay":
            bare = _without_currency(bare, refuse)
        if role in AMOUNTS:
            bare, scaled = _with_exponents(texts, bare, refuse)

    point, comma = (_matches(bare, _WITH_MARK[mark]) for mark in ".,")
    unclear = point & comma & _matches(bare, "[.,]")  # such as 1,200 or 1.200
    as_comma = comma & ~point
    if decimal is not None:
        refuse(
            (point != comma) & (as_comma == (decimal == ".")),
            f"does not fit {option('decimal', decimal)}",
        )
        as_comma = comma & (decimal == ",")
    elif role in FRACTIONS:
        as_comma |= unclear & _matches(texts, ",")
    elif unclear.any():
        # Cells that fit only one decimal mark show which mark the column uses.
        shows_point = bool((point & ~comma).any())
        shows_comma = bool(as_comma.any())
        if shows_comma and not shows_point:
            as_comma = comma
        elif shows_point == shows_comma:
            has_point = _matches(texts, r"\.")
            doubtful = _matches(texts, ",") & (scaled | (column.place.delimiter != ","))
            doubtful |= has_point & (column.place.delimiter in (";", "\t"))
            is_price = _matches(texts, CURRENCY) & ~scaled  # prices do not have three decimals
            as_comma |= unclear & is_price & has_point & ~_matches(texts, r"^[$£]")
            refuse(
                unclear & ((shows_point and shows_comma) | (doubtful & ~is_price)),
                "could have decimals or thousands; name the decimal mark with "
                f"{option('decimal', '.')} or {option('decimal', ',')}",
            )

    numbers = np.full(len(texts), np.nan)
    for rows, grouping in ((as_comma, "."), (point & ~as_comma, ",")):
        digits = pc.replace_substring(bare.filter(rows), grouping, "")
        digits = pc.utf8_ltrim(pc.replace_substring(digits, ",", "."), "+")
        numbers[rows] = digits.cast(pa.float64()).to_numpy()
    percent |= _in_percent(column, role)
    numbers[percent] = _from_percent(numbers[percent])
    return numbers


def _matches(texts: pa.Array, pattern: str) -> np.ndarray:
    """Return a mask of the texts in which the pattern occurs."""
    return to_mask(pc.match_substring_regex(texts, pattern))


def _without_currency(texts: pa.Array, refuse: _RefuseTexts) -> pa.Array:
    """Remove the one currency allowed, and the spaces or apostrophes between thousands."""
    signs = pc.extract_regex(texts, f"(?P<sign>{CURRENCY})").drop_null().field(0).unique()
    if len(signs) > 1:
        other = to_mask(pc.match_substring(texts, signs[1].as_py()))
        refuse(other, f"is not in {quoted(signs[0])} like others; use one currency")
    ends = rf"^(-?)(?:{CURRENCY}){_SPACE}*|{_SPACE}*(?:{CURRENCY})$"
    bare = pc.replace_substring_regex(texts, ends, r"\1")
    return pc.replace_substring_regex(bare, rf"(?:{_SPACE}|['\x{{2019}}])(\d{{3}})", r"\1")


def _with_exponents(
    texts: pa.Array, bare: pa.Array, refuse: _RefuseTexts
) -> tuple[pa.Array, np.ndarray]:
    """Return the amounts with K, M and B written as exponents, and a mask of those that had one.

    `bare` holds the `texts` without their currency.
    """
    scaled = _matches(bare, rf"^[\d.,+-]+{_SPACE}?([kKmMB]|bn)$")
    if not scaled.any():
        return bare, scaled
    if not _matches(bare, rf"\d{_SPACE}?[kK]$").any():
        minutes = scaled & _matches(bare, "m$") & ~_matches(texts, CURRENCY)
        refuse(minutes, "could be minutes or millions; write M for millions")
    for suffix, power in (("[kK]", 3), ("[mM]", 6), ("(?:B|bn)", 9)):
        bare = pc.replace_substring_regex(bare, rf"(\d){_SPACE}?{suffix}$", rf"\1e{power}")
    return bare, scaled


def _in_percent(column: Column, role: str) -> bool:
    """Return whether the column holds a fraction, and its header says per cent."""
    return role in FRACTIONS and column.unit is not None


def _from_percent(values: np.ndarray) -> np.ndarray:
    """Convert percentages to fractions."""
    return np.round(values / 100, 15)  # so that 1.1% equals 0.011
