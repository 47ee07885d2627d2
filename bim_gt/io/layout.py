"""The keywords that say how a file is laid out."""

import codecs
from dataclasses import dataclass
from typing import TypedDict

from ..common.errors import InputError, quoted

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class LayoutKeywords(TypedDict, total=False):
    """See `Layout` and `Hints`."""

    encoding: str | None
    delimiter: str | None
    first_line: str | None
    shape: str | None
    sheet: str | None
    nodes_sheet: str | None


@dataclass(frozen=True)
class Layout:
    """The encoding, delimiter and sheets of a file. Each that is None is detected from the file."""

    encoding: str | None = None  # of a file that has no byte-order mark
    delimiter: str | None = None  # a space stands for any run of spaces and tabs
    sheet: str | None = None  # the edge table in a workbook, or the network in a Pajek project
    nodes_sheet: str | None = None  # the table of people in a workbook, or "none"

    def __post_init__(self) -> None:
        if self.delimiter is not None:
            delimiter = _DELIMITERS.get(self.delimiter, self.delimiter)
            if len(delimiter) != 1 or delimiter in '"\r\n':
                raise InputError(
                    f"delimiter {quoted(delimiter)} must be one character, tab or space"
                )
            object.__setattr__(self, "delimiter", delimiter)
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise InputError(f"unknown encoding {quoted(self.encoding)}; try cp1252") from None
