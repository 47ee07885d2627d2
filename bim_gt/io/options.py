"""The options that settle how a file is read, where its content leaves that in doubt."""

from dataclasses import dataclass

from ..common.options import Form, Topic, declare


# fmt: off
@dataclass(frozen=True)
class FileOptions:
    """Each option is worked out from the file where it is None."""

    shape: str | None = declare(
        None, "How the table is laid out: edges, matrix or lists; for a log, rows, wide or lines.",
        Form.TEXT, "KIND", Topic.FILE,
    )
    first_line: str | None = declare(
        None, "What the first line holds: header, counts or data.", Form.TEXT, "KIND", Topic.FILE
    )
    delimiter: str | None = declare(
        None, "What separates the cells: one character, tab or space.",
        Form.TEXT, "CHAR", Topic.FILE,
    )
    encoding: str | None = declare(
        None, "The text's encoding, such as cp1251.", Form.TEXT, "NAME", Topic.FILE
    )
    sheet: str | None = declare(
        None, "The workbook's sheet of ties, or the network in a Pajek project.",
        Form.TEXT, "NAME", Topic.FILE,
    )
    nodes_sheet: str | None = declare(
        None, "The workbook's sheet of people and prices, or none.", Form.TEXT, "NAME", Topic.FILE
    )
# fmt: on
