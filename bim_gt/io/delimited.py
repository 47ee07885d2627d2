"""Delimited text as a grid: finding the delimiter, and cutting the lines."""

import csv
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..common.errors import counted
from ..common.notes import Note
from ..tables.cells.grid import ROWS, Grid
from ..tables.cells.numerals import is_number
from ..tables.cells.table import Place, Table, flags
from ..tables.shapes.header import names_edges, names_nodes
from .content import Content
from .lines import Lines, split_lines

_DELIMITERS = "\t;,| "  # the first wins a tie
_QUOTED_AT_ONCE = 1 << 16


def recognises(content: Content) -> bool:
    return True


def read(content: Content) -> Grid:
    return read_delimited(content, content.layout.delimiter, content.notes)


def read_delimited(content: Content, delimiter: str | None, notes: list[Note]) -> Grid:
    everything, comment = split_lines(content, content.utf8)
    if len(everything) and (hint := re.fullmatch(r'"?sep=(.)"?', everything.head(1)[0], re.I)):
        delimiter, comment[0] = delimiter or hint[1], True  # Excel's own word
    lines = everything.where(~comment)
    above = np.logical_and.accumulate(comment)
    comments = everything.where(above).text[-1000:].to_pylist()

    if len(lines) and lines.head(1)[0].endswith("}") and lines.matching(r" \{.*\}$").all():
        return _networkx_grid(content, lines, comments)
    delimiter = delimiter or _sniff(lines)
    grid = _cut(content, lines, delimiter, comments)
    # "#tag,ann" may be a comment, or an edge whose first label is a hashtag.
    suspects = comment.copy()
    suspects[comment] = everything.where(comment).matching(r"^[#%][^\s#%]")
    if suspects.any() and len(grid):
        others = _cut(content, everything.where(suspects), delimiter, [], strict=False)
        suspects[suspects] = alike = others.widths == grid.widths[-1]
        if alike.any() and _are_labels(others.keep(alike), grid):
            return _cut(content, everything.where(~comment | suspects), delimiter, comments)
        if (skipped := everything.numbers[suspects]).size:
            notes.append(
                Note(
                    "comment-like-row",
                    f"{content.origin}: skipped {counted(len(skipped), 'comment')} shaped like a "
                    f"row, the first on line {skipped[0]}; if a label begins with # or %, put it "
                    "in quotes.",
                )
            )
    return grid


def _are_labels(suspects: Grid, grid: Grid) -> bool:
    """Whether what begins these rows is a label elsewhere, or their second cells are tags too."""
    if flags(pc.is_in(suspects.column(0, "").cells, grid.rows.values)).any():
        return True
    return bool(flags(pc.match_substring_regex(suspects.column(1, "").cells, r"^#\w")).any())


def _sniff(lines: Lines) -> str:
    """The delimiter that shows a header, else the one that cuts rows most evenly."""
    picks = np.unique(np.append(np.arange(min(len(lines), 25)), np.linspace(0, len(lines) - 1, 25)))
    sample = lines.text.take(picks.astype(int)).to_pylist() if len(lines) else []
    cuts = {d: [_loosely_cut(line, d) for line in sample] for d in _DELIMITERS}

    def usual_width(delimiter: str) -> tuple[int, int]:
        widths = Counter(len(row) for row in cuts[delimiter] if len(row) > 1)
        return widths.most_common(1)[0] if widths else (1, 0)

    def merit(delimiter: str) -> tuple[bool, int]:
        rows = [row for row in cuts[delimiter][:25] if len(row) > 1]
        headed = any(names_edges(row) or names_nodes(row) > 1 for row in rows)
        return headed and usual_width(delimiter)[1] >= len(sample) / 2, usual_width(delimiter)[1]

    best = max(_DELIMITERS, key=merit)
    # "1 2 0,5" is cut evenly by its comma, and "1<tab>2 0.5" by its tab; both are spaced.
    (width, rows), (spaced_width, spaced_rows) = usual_width(best), usual_width(" ")
    if not merit(best)[0] and spaced_rows >= rows and spaced_width > width:
        cells = [cell for row in cuts[" "] for cell in row]
        if best == "," and all(is_number(c) and c[-1] != "," for c in cells if "," in c):
            return " "
        if best == "\t" and all(is_number(cell) for cell in cells):
            return " "
    return best if rows else ","


def _loosely_cut(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"\s+#\s.*", "", line).replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _cut(
    content: Content, lines: Lines, delimiter: str, comments: list[str], strict: bool = True
) -> Grid:
    has_quote = flags(pc.match_substring(lines.text, '"')) if b'"' in content.data else None
    quoted = has_quote if strict and has_quote is not None else np.zeros(len(lines), bool)
    text = lines.where(~quoted).text
    if delimiter != " ":
        rows = pc.split_pattern(text, delimiter)
    else:
        if b" # " in content.data or b"\t# " in content.data:
            text = pc.replace_substring_regex(text, r"\s+#\s.*", "")
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(text))
    rows = rows.cast(ROWS)
    if quoted.any():
        rows = pa.concat_arrays([rows, *_cut_quoted(content, lines.where(quoted), delimiter)])
        rows = rows.take(
            np.where(quoted, (~quoted).sum() + np.cumsum(quoted), np.cumsum(~quoted)) - 1
        )
    grid = Grid.of(rows, Place(content.origin, "line", lines.numbers, False, delimiter), comments)
    # Rows of quoted or unusual spaces are known to be blank only now.
    return grid.keep(grid.widths > 0) if strict and not grid.widths.all() else grid


def _cut_quoted(content: Content, lines: Lines, delimiter: str) -> list[pa.Array]:
    """Lines with quotation marks go to the standard library's CSV parser."""
    text = lines.text
    if delimiter == " ":
        text = pc.replace_substring(pc.ascii_trim_whitespace(text), "\t", " ")
    else:  # padding after a closing quote
        text = pc.replace_substring_regex(text, rf'([^"]") +(\x{{{ord(delimiter):x}}})', r"\1\2")
    pieces = []
    for first in range(0, len(text), _QUOTED_AT_ONCE):
        records = text[first : first + _QUOTED_AT_ONCE].to_pylist()
        reader = csv.reader(records, delimiter=delimiter, skipinitialspace=True, strict=True)
        rows: list[list[str]] = []
        try:
            rows.extend(reader)
            if len(rows) < len(records):
                raise csv.Error("one is never closed")
        except csv.Error as error:
            if delimiter == "\t" and not any("\n" in record for record in records):
                pieces.append(pc.split_pattern(pa.array(records), "\t").cast(ROWS))
                content.notes.append(
                    Note(
                        "quotes-as-text",
                        f"{content.origin}: quotation marks were read as plain text.",
                    )
                )
                continue
            line = lines.numbers[first + min(len(rows), len(records) - 1)]
            raise content.error(f"the quotation marks do not pair up ({error})", line) from None
        pieces.append(pa.array(rows, ROWS))
    return pieces


def _networkx_grid(content: Content, lines: Lines, comments: list[str]) -> Grid:
    """Lines such as `a b {'weight': 0.5}`, as a grid under a header of the attributes' names."""
    parts = pc.extract_regex(lines.text, r"^(?P<source>\S+) (?P<target>\S+) (?P<data>\{.*\})$")
    if parts.null_count:
        line = lines.numbers[flags(parts.is_null()).argmax()]
        raise content.error("not two labels and their attributes; labels may hold no space", line)
    data = pc.replace_substring_regex(parts.field("data"), r"np\.\w+\(([^()]*)\)", r"\1")
    shapes = pc.replace_substring_regex(data, r"\d+", "0").unique().to_pylist()
    keys = dict.fromkeys(key for shape in shapes for key in re.findall(r"'([A-Za-z_ ]+)':", shape))
    names, columns = ["source", "target", *keys], [parts.field("source"), parts.field("target")]
    for key in keys:
        found = pc.extract_regex(data, rf"'{key}': (?P<value>'[^']*'|\[[^\]]*\]|[^,}}]*)")
        columns.append(pc.utf8_trim(pc.struct_field(found, 0).fill_null(""), "'"))
    place = Place(content.origin, "line", lines.numbers, False, " ")
    table = Table.of(dict(zip(names, columns, strict=True)), place)
    return replace(Grid.of_table(table), comments=comments)
