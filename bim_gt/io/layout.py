"""The keywords that say how a file is laid out."""

import codecs
from dataclasses import dataclass

from ..common.errors import InputError, quoted
from ..common.options import Form, Topic, declare

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


# fmt: off
@dataclass(frozen=True)
class Layout:
    """The encoding, delimiter and sheets of a file. Each that is None is detected from the file."""

    encoding: str | None = declare(
        None, "The encoding of a text without a byte-order mark, such as cp1251.",
        Form.TEXT, "NAME", Topic.FILE,
    )
    delimiter: str | None = declare(
        None, "What separates the cells: one character, tab, or space for any run of blanks.",
        Form.TEXT, "CHAR", Topic.FILE,
    )
    sheet: str | None = declare(
        None, "The workbook's sheet to read, or the network in a Pajek project.",
        Form.TEXT, "NAME", Topic.FILE,
    )
    nodes_sheet: str | None = declare(
        None, "The workbook's sheet of people and prices, or none.", Form.TEXT, "NAME", Topic.FILE
    )
    # fmt: on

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
