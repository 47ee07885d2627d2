"""Writing of results to files, in the format that the file name's suffix gives."""

import csv
import io
import json
import os
from typing import Any

from ...common.errors import InputError, printable
from ...common.files import PathLike, write_text
from ...common.tabular import Tabular
from ...tables.labels.lists import FORMULA
from .latex import write_latex
from .workbook import write_workbook


def write_result(result: Tabular, path: PathLike) -> None:
    """Write a result to a file, in the format that the name's suffix gives.

    A plan's CSV, workbook or JSON can be read back as a list of seeds.

    Parameters
    ----------
    result : result object
        Any result that has a table, such as a `Selection`, a `Spread` or a `Fit`.
    path : str or path-like
        The file to write. ``.csv`` and ``.tex`` hold the result's table, ``.xlsx`` holds a summary,
        tables and assumptions, and ``.json`` holds what `read_result` needs.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "plan.csv")
    ...     bim.write_result(bim.select(network, 1, rng=0), path)
    ...     path.read_text().splitlines()
    ['seed,cost', '"a",1.0']
    """
    _WRITERS[output_suffix(path)](result, path)


def output_suffix(path: PathLike) -> str:
    """Return the lower-case suffix of a path, or raise an InputError if no writer has it."""
    if (suffix := os.path.splitext(path)[1].lower()) not in _WRITERS:
        raise InputError(
            f"cannot write {printable(path)}: the name must end in {', '.join(_WRITERS)}"
        )
    return suffix


def _write_json(result: Tabular, path: PathLike) -> None:
    write_text(path, as_json(result.to_dict()) + "\n")


def _write_csv(result: Tabular, path: PathLike) -> None:
    """Write a result's table as CSV, escaping text that a spreadsheet would take for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    csv.writer(text).writerow(map(_escape_formula, result.columns))
    writer.writerows([_escape_formula(cell) for cell in row.values()] for row in result.rows())
    # Excel reads accents rightly only after a byte-order mark.
    write_text(path, text.getvalue(), "utf-8" if text.getvalue().isascii() else "utf-8-sig")


def as_json(values: dict[str, Any]) -> str:
    """Serialise values as JSON in ASCII, so that no label sends a control code to a terminal."""
    return json.dumps(values, allow_nan=False).replace("\x7f", "\\u007f")


def _escape_formula(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


_WRITERS = {".csv": _write_csv, ".json": _write_json, ".xlsx": write_workbook, ".tex": write_latex}
