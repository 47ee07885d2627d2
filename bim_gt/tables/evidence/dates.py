"""Parse a column of dates in the formats that people and programs write.

The whole column is read in one order of day, month and year. Where several orders give valid dates,
the separators and the span of the dates decide, or else the user is asked.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.errors import printable, quoted
from ...common.notes import Note
from ..cells.table import Column, to_mask
from .scoring import FAIR, FITS, Candidate, Clue, choose, fixed_text

DAY = 86_400
ORDERS = ("day-first", "month-first", "year-first")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = r"(?P<month>[a-z]{3})[a-z]*\.?"
# In these patterns, `one` and `two` are fields whose meaning depends on the column's order.
_DATES = [
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<year>\d{4})[-/](?P<month>\d\d?)",
    r"(?P<one>\d\d?)(?P<mark>[-/.]) ?(?P<two>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ]{_MONTH},?[- ](?P<year>\d{{4}}|\d\d)",
    rf"{_MONTH} (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{{4}}|\d\d)",
    r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)",
]
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLOCK = (
    r"(?:(?:t|,? +(?:at )?)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?)? ?(?P<zone>z|ut|[a-z]{3,4})?"
    r" ?(?:(?P<sign>[+-])(?P<zonehour>\d\d?):?(?P<zoneminute>\d\d)?)?"
)
_PATTERNS = [f"^{_WEEKDAY}{date}{_CLOCK}$" for date in _DATES]
# Patterns and replacements that turn other programs' formats into one of `_DATES`.
_REWRITES = [
    (r"\pZ+", " "),
    (r" \([\pL ]+\)$", ""),  # e-mail and JavaScript name the zone again
    (r"^(.* \d\d?) (\d\d:\d\d:\d\d.*) (\d{4})$", r"\1 \3 \2"),  # Twitter, ctime
    (r"^\[?(\d\d)/([a-z]{3})/(\d{4}):([^\]]*)\]?$", r"\1 \2 \3 \4"),  # web servers
    (r"[- ](\d\d)\.(\d\d)\.(\d\d(?:\.\d+| [ap]m|$))", r" \1:\2:\3"),  # Oracle, Db2
    (r"(:\d\d:\d\d)[:,](\d{3})", r"\1.\2"),  # SQL Server, Python's logging
    (r"^((?:19|20)\d{6})[t ]?([0-2]\d)([0-5]\d)([0-5]\d)(z?)$", r"\1 \2:\3:\4\5"),
]
_COMPACT = r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d[0-5]\d[0-5]\d)?$"
_ZONES = {  # hours ahead of UTC, for the names that have only one meaning or that e-mail defines
    "z": 0, "ut": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7,
    "mdt": -6, "pst": -8, "pdt": -7, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "kst": 9,
}  # fmt: skip
_ANY = re.sub(r"\?P<\w+>", "?:", "|".join(_PATTERNS))
# Rows inspected to tell whether a column holds dates. More are surer, and slower.
_SAMPLE_ROWS = 200
# An order is preferred if the dates span this many times less time under it than under the others.
# A lower ratio asks the user less often, and guesses wrong more often.
_SPAN_RATIO = 10


def looks_like_dates(column: Column) -> bool:
    """Return whether most of a column's first cells are dates.

    Plain numbers such as 20240331 count only if every cell of the column has that form.
    """
    texts = column.text[:_SAMPLE_ROWS].drop_null()
    if not len(texts):
        return False
    if to_mask(pc.match_substring_regex(texts, r"^[\d]+$")).all():
        is_compact = to_mask(pc.match_substring_regex(texts, _COMPACT)).all()
        return bool(is_compact and (column.matching(_COMPACT) | column.blank).all())
    return bool(to_mask(pc.match_substring_regex(_normalized(texts), _ANY)).mean() > 0.5)


def _normalized(texts: pa.Array) -> pa.Array:
    """Return the texts trimmed, in lower case, and with `_REWRITES` applied."""
    texts = pc.utf8_trim_whitespace(pc.utf8_lower(texts))
    for pattern, rewritten in _REWRITES:
        texts = pc.replace_substring_regex(texts, pattern, rewritten)
    return texts


class _DateFields:
    """The fields (year, month, hour and so on) of each text, from the first pattern that fits.

    `known` marks the texts that fit any pattern.
    """

    def __init__(self, texts: pa.Array):
        self.known = np.zeros(len(texts), bool)
        self._found: list[tuple[np.ndarray, pa.Array]] = []
        for pattern in _PATTERNS:
            left = np.flatnonzero(~self.known)
            parts = pc.extract_regex(texts.take(left), pattern)
            rows = left[to_mask(parts.is_valid())]
            self._found.append((rows, parts.drop_null()))
            self.known[rows] = True

    def number(self, name: str, default: float = 0, words: list[str] | None = None) -> np.ndarray:
        """Return one field of every date as a number, or `default` where the date lacks it.

        A field that is one of `words` gives its position, counted from 1. Any other word gives 0.
        """
        values = np.full(len(self.known), float(default))
        for rows, parts in self._found:
            if parts.type.get_field_index(name) >= 0:
                coded = parts.field(name).dictionary_encode()
                table = [
                    _field_value(text, default, words or [])
                    for text in coded.dictionary.to_pylist()
                ]
                values[rows] = np.array(table, float)[coded.indices.to_numpy()]
        return values


def _field_value(text: str, default: float, words: list[str]) -> float:
    """Convert the text of one field to a number, as `_DateFields.number` describes."""
    if re.match(r"\d", text):
        return float(text)
    return words.index(text) + 1 if text in words else 0 if text else default


def read_dates(
    column: Column, order: str | None, notes: list[Note]
) -> tuple[np.ndarray, np.ndarray | None]:
    """Return each date in seconds since 1970, UTC, and its UTC offset if any date has a zone.

    `order` is one of `ORDERS` if the user has named it, and None if it is to be inferred.
    """
    coded = column.text.dictionary_encode()
    index = coded.indices.to_numpy()
    parts = _DateFields(_normalized(coded.dictionary))
    origin = printable(column.place.origin)

    def refuse(bad: np.ndarray, problem: str) -> None:
        column.refuse(bad[index], "time", problem)

    refuse(~parts.known, "is not understood; write dates as 2024-03-31 or 2024-03-31 14:05")
    ambiguous = parts.number("one", -1) >= 0
    if order is None and ambiguous.any():
        order = _infer_order(column, parts, ambiguous, index)
        notes.append(Note("date-order", f"{origin}: dates were read as {order}."))
    days, is_real = _days(parts, ambiguous, order)
    refuse(ambiguous & ~is_real, f"is not {order}, as the other dates are taken to be")
    hour, minute, second = (parts.number(name) for name in ("hour", "minute", "second"))
    half = parts.number("half", 0, ["a", "p"])
    is_odd = (hour > np.where(half, 12, 24)) | (minute > 59) | (second > 61)
    refuse(~is_real | is_odd, "is no real time")
    hour = np.where(half, hour % 12 + 12 * (half - 1), hour)
    sign = parts.number("sign", 0, ["+", "-"])
    zone = parts.number("zone", -1, list(_ZONES))
    refuse((zone == 0) & (sign == 0), "has an unknown zone; write its offset, such as +0530")
    zoned = (sign > 0) | (zone > 0)
    if zoned.any() and not zoned.all():
        notes.append(Note("time-zone", f"{origin}: times without a zone were taken as UTC."))
    offset = np.where(sign == 2, -1, 1) * (
        60 * parts.number("zonehour") + parts.number("zoneminute")
    )
    named = 60 * np.array([0, *_ZONES.values()])[np.maximum(zone, 0).astype(int)]
    ahead = 60 * np.where(sign > 0, offset, named)
    moments = days * DAY + 3600 * hour + 60 * minute + second - ahead
    return moments[index], ahead[index] if zoned.any() else None


def _days(
    parts: _DateFields, ambiguous: np.ndarray, order: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return each date in days since 1970, and whether that date exists in the calendar.

    `order` applies to the dates marked `ambiguous`, such as 03/04/05.
    """
    year = parts.number("year")
    month = parts.number("month", 0, _MONTHS)
    day = parts.number("day", 1)
    if order is not None:
        one = parts.number("one")
        two = parts.number("two")
        ordered = [(year, two, one), (year, one, two), (one, two, year)][ORDERS.index(order)]
        year, month, day = np.where(ambiguous, ordered, (year, month, day))
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)  # as POSIX has it
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    start, end = (
        moment.astype("datetime64[D]").astype(float)
        for moment in (first, first + np.timedelta64(1, "M"))
    )
    return start + day - 1, (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start)


def _infer_order(
    column: Column, parts: _DateFields, ambiguous: np.ndarray, index: np.ndarray
) -> str:
    """Infer the order of day, month and year as the one under which most dates exist.

    Ties are broken by the separators and by the span of the dates. If that fails, the user is asked
    about a row on which the orders differ. `index` maps each row to its distinct text.
    """
    readings = {order: _days(parts, ambiguous, order) for order in ORDERS}
    real = {order: int(is_real.sum()) for order, (_, is_real) in readings.items()}
    days = {order: readings[order][0] for order in ORDERS if real[order] == max(real.values())}
    if max(real.values()) < len(ambiguous):
        return next(iter(days))  # the caller names the date that does not fit
    marks = set(parts.number("mark", 0, [".", "-"])[ambiguous])
    only_dots = marks == {1}
    only_dashes = marks == {2}
    differing = np.ptp(list(days.values()), axis=0) > 0
    row = int(differing[index].argmax())
    spans = {order: np.ptp(values) for order, values in days.items()}
    year_last = min((spans[order] for order in ORDERS[:2] if order in spans), default=np.inf)
    candidates = []
    for order, values in days.items():
        clues = [Clue(FITS, "all dates exist")]
        if order == "year-first":
            if not only_dashes:
                clues.append(Clue(-FAIR, "only dashes usually follow a year"))
            if _SPAN_RATIO * spans[order] < year_last:
                clues.append(Clue(FAIR, "it is compact"))
        if order == "day-first" and only_dots:
            clues.append(Clue(FAIR, "dots are European"))
        date = np.datetime64(int(values[index[row]]), "D").item()
        sentence = fixed_text(f"it is {date.day} {date:%B %Y}")
        candidates.append(Candidate(order, clues, {"dates": order}, sentence))
    prompt = f"{column.place(row)}: time {quoted(column.cells[row])} could be {' or '.join(days)}"
    return choose(candidates, prompt, same=lambda a, b: np.array_equal(days[a], days[b])).value
