"""Opening a workbook's zip package with openpyxl, and mending what that would misread.

The format is Office Open XML (ECMA-376), in its transitional or its strict form.
"""

import io
import re
import zipfile
from typing import Any

# The namespaces of the strict form, each with that of the transitional form, which openpyxl reads.
_STRICT = {
    b'="http://purl.oclc.org/ooxml/%s/%s' % (part, name): (
        b'="http://schemas.openxmlformats.org/%s/2006/%s' % (part, name)
    )
    for part, name in [
        (b"spreadsheetml", b"main"),
        (b"drawingml", b"main"),
        (b"officeDocument", b"relationships"),
    ]
}
# A cell with a format but no value. It stays if the next cell does not state its own position.
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c [^<>]*(?:/>|></(?:\w+:)?c>)(?=<(?:\w+:)?c r=|</)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def open_workbook(data: bytes) -> tuple[Any, bool]:
    """Return a read-only openpyxl workbook, and whether it asks to be calculated when opened.

    The text of its cells is as stored, so it must be passed through `unescape`.
    """
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    reader.archive = _Package(io.BytesIO(data))
    reader.read()
    return reader.wb, bool(_AWAITS_CALCULATION.search(reader.archive.read("xl/workbook.xml")))


def unescape(text: str) -> str:
    r"""Decode the escapes by which a workbook stores characters that XML cannot hold.

    >>> unescape("Ann_x000D_"), unescape("Ann_x005F_x000D_")
    ('Ann\r', 'Ann_x000D_')
    """
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


class _Package(zipfile.ZipFile):
    """A workbook's zip archive, whose parts are rewritten for openpyxl as they are read."""

    def open(self, name: Any, *args: Any, **kwargs: Any) -> io.BytesIO:
        """Return a part in the transitional form, without the cells that hold only a format."""
        with super().open(name, *args, **kwargs) as file:
            xml = file.read()
        for strict, transitional in _STRICT.items():
            xml = xml.replace(strict, transitional)
        if b"sheetData>" in xml:
            return io.BytesIO(_EMPTY_CELL.sub(b"", xml))
        if b"sst>" in xml:
            # openpyxl deletes "x005F_" from shared strings, which turns literal text into an
            # escape. Deleting it from the middle of this replacement restores the original.
            xml = xml.replace(b"x005F_", b"x005x005F_F_")
        return io.BytesIO(xml)
