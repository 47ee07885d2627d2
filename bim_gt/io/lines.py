"""Splitting text into numbered lines, dropping blank ones and marking comments.

A quoted cell may hold line breaks, so one "line" here may span several lines of the file.
"""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..common import limits
from ..tables.cells.table import to_mask
from .content import Content

_OPEN_QUOTE = re.compile(r'(^|[,;\t| ])"([^"]|"")*$')
_CLOSED_FIELD = re.compile(r'(^|(?<=[,;\t| ]))"([^"]|"")*"(?=$|[,;\t| ])')


@dataclass(frozen=True)
class Lines:
    """Lines of text, each with its line number in the file."""

    text: pa.Array
    numbers: np.ndarray

    def __len__(self) -> int:
        return len(self.numbers)

    def where(self, mask: np.ndarray) -> "Lines":
        """Return the lines that the mask marks."""
        return self if mask.all() else Lines(self.text.filter(mask), self.numbers[mask])

    def matching(self, pattern: str) -> np.ndarray:
        """Return a mask of the lines in which the regular expression finds a match."""
        return to_mask(pc.match_substring_regex(self.text, pattern))

    def head(self, count: int) -> list[str]:
        """Return the first `count` lines as strings."""
        return self.text[:count].to_pylist()


def split_lines(content: Content, data: bytes) -> tuple[Lines, np.ndarray]:
    """Return the lines that are not blank, and a mask of those that begin like a comment."""
    raw = np.frombuffer(data, np.uint8)
    start = np.append(0, np.flatnonzero(raw == ord("\n")) + 1)
    if (long := np.diff(start) > limits.LINE_BYTES).any():
        raise content.error(
            f"over the limit of {limits.LINE_BYTES:,} bytes a line", int(long.argmax()) + 1
        )
    kept = np.ones(len(start) - 1, bool)
    if b'"' in data:
        _join_quoted(content, _strings(data, start), kept)
    numbers = np.flatnonzero(kept) + 1
    start = np.append(start[:-1][kept], len(data))
    lines = Lines(pc.ascii_trim(_strings(data, start), " \n"), numbers)

    # Only a line that starts with one of these bytes can be blank or a comment.
    doubtful = np.isin(raw[start[:-1]], list(b'\n \t,;|"#%`\xc2'))
    blank, comment = np.zeros((2, len(lines)), bool)
    blank[doubtful] = lines.where(doubtful).matching(r'^([\s,;|\x{a0}]|"")*$|^```\w*$')
    comment[doubtful] = lines.where(doubtful).matching(r"^\s*[#%]")
    return lines.where(~blank), comment[~blank]


def _strings(data: bytes, start: np.ndarray) -> pa.Array:
    """View UTF-8 bytes as an Arrow array of strings that begin at `start`, without copying."""
    buffers = [None, pa.py_buffer(start.astype(np.int64)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(start) - 1, buffers)


def _join_quoted(content: Content, text: pa.Array, kept: np.ndarray) -> None:
    """Clear `kept` for each line that continues a quoted cell of the line before."""
    quotes = pc.count_substring(text, '"').to_numpy()
    with_quotes = np.flatnonzero(quotes)
    for first in np.flatnonzero(quotes % 2).tolist():
        line = text[first].as_py().rstrip("\n")
        last = first
        if not kept[first] or line.lstrip()[0] in "#%":
            continue
        while _OPEN_QUOTE.search(_CLOSED_FIELD.sub("", line)):
            if (following := np.searchsorted(with_quotes, last, "right")) == len(with_quotes):
                raise content.error("a quotation mark is never closed", first + 1)
            last = int(with_quotes[following])
            line = '"' + text[last].as_py().rstrip("\n")
        kept[first + 1 : last + 1] = False
