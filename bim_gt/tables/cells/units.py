"""Recognize the units in cells and headers: lengths of time, per cent and money."""

import datetime
import re
from fractions import Fraction
from typing import Any

from ...common.errors import InputError, quoted

CURRENCY = r"(?:US|CA|AU|NZ|R|C|A)?\p{Sc}|USD|EUR|GBP|CHF|JPY|INR|CAD|AUD|SEK|PLN|kr\.?|zł|Rs\.?"
# Each entry lists the signs and codes that may stand for one currency.
_CURRENCIES = [
    "€ EUR", "£ GBP", "¥ JPY", "₹ INR Rs Rs.", "zł PLN", "kr kr. SEK", "$ US$ USD", "$ CA$ C$ CAD",
    "$ AU$ A$ AUD", "$ NZ$", "$ R$",
]  # fmt: skip

# The length of each unit in seconds, longest first. Years and months have their mean lengths.
UNITS = {
    "year": Fraction(31_556_952),
    "month": Fraction(2_629_746),
    "week": Fraction(604_800),
    "day": Fraction(86_400),
    "hour": Fraction(3600),
    "minute": Fraction(60),
    "second": Fraction(1),
    "millisecond": Fraction(1, 1000),
}
_SHORT = {
    "year": "y yr yrs", "month": "mo", "week": "w wk wks", "day": "d", "hour": "h hr hrs",
    "minute": "m min mins", "second": "s sec secs", "millisecond": "ms",
}  # fmt: skip
_UNIT_OF_WORD = {
    word: UNITS[unit] for unit in UNITS for word in (unit, f"{unit}s", *_SHORT[unit].split())
}
_PART = r"(\d{1,15}(?:[.,]\d{1,2}|\.\d{3,15})?|\.\d{1,15})\s*([a-z]+)[\s,]*"
_LONGEST_DURATION = 100  # characters; it bounds the time spent matching other text
_CLOCK = r"(\d{1,9}):([0-5]\d):([0-5]\d)$"


def _parts(value: Any) -> list[tuple[Fraction, Fraction]]:
    """Split a duration into pairs of an amount and its unit in seconds. Other values give none."""
    if isinstance(value, datetime.timedelta):
        value = spoken(Fraction(value // datetime.timedelta(milliseconds=1), 1000))
    text = re.sub(_CLOCK, r"\1h \2min \3s", value.strip().lower()) if isinstance(value, str) else ""
    if len(text) > _LONGEST_DURATION or not re.fullmatch(f"(?:{_PART})+", text):
        return []
    parts = re.findall(_PART, text)
    if any(unit not in _UNIT_OF_WORD for _, unit in parts):
        return []
    return [(Fraction(amount.replace(",", ".")), _UNIT_OF_WORD[unit]) for amount, unit in parts]


def duration(value: Any) -> Fraction | None:
    """Return the seconds in a duration, or None if the value is not a duration.

    >>> [str(duration(text)) for text in ("36h", "2 days", "1h 30min", "3")]
    ['129600', '172800', '5400', 'None']
    """
    parts = _parts(value)
    return sum((amount * unit for amount, unit in parts), Fraction(0)) if parts else None


def finest_unit(value: Any) -> Fraction | None:
    """Return the shortest unit, in seconds, of which a duration has a nonzero amount."""
    return min((unit for amount, unit in _parts(value) if amount), default=None)


def step_length(step: Any) -> Fraction:
    """Return the length of a time step in seconds, refusing all but a positive duration."""
    if not (seconds := duration(step)):
        raise InputError(f"step {quoted(step)} must be a length of time, such as 1d, 6h or 1w")
    return seconds


def spoken(seconds: Fraction, step: Fraction | None = None) -> str:
    """Write a duration in the longest unit that divides it, or that divides `step` if given.

    >>> spoken(Fraction(1_209_600)), spoken(Fraction(1_209_600), UNITS["day"])
    ('2 weeks', '14 days')
    """
    unit = next((u for u, size in UNITS.items() if (step or seconds) % size == 0), "second")
    count = float(seconds / UNITS[unit])
    return f"{count:.15g} {unit}{'' if count == 1 else 's'}"


def words_of(header: str) -> list[str]:
    """Split a header into lower-case words, at punctuation, digits and changes of case.

    >>> words_of("followerID"), words_of("Delay (hours)")
    (['follower', 'id'], ['delay', 'hours'])
    """
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())


def time_unit(header: str) -> Fraction | None:
    """Return the unit, in seconds, that a header such as `Delay (hours)` or `lag_days` names."""
    words = words_of(re.sub(r"(?<=\w)\(s\)", "", header))
    return next((_UNIT_OF_WORD[word] for word in reversed(words) if word in _UNIT_OF_WORD), None)


def same_currency(one: str, other: str) -> bool:
    """Return whether two signs or codes could be the same currency, as € and EUR are."""
    return one == other or any({one, other} <= set(spellings.split()) for spellings in _CURRENCIES)


def says_percent(header: str) -> bool:
    """Return whether a header says that its column is in per cent."""
    return "%" in header or not {"percent", "percentage", "pct"}.isdisjoint(words_of(header))


def says_multiples(header: str) -> bool:
    """Return whether a header counts money in thousands, millions or cents."""
    words = {"k", "keur", "kusd", "thousand", "thousands", "000", "1000", "millions", "cents"}
    return not words.isdisjoint(words_of(header))
