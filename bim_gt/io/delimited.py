"""Reading delimited text such as CSV into a grid of cells, detecting the delimiter if need be.

Arrow splits most lines, for speed. Only lines with quotation marks go to Python's CSV parser.
"""

import csv
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..common import limits
from ..common.errors import counted
from ..common.notes import Note
from ..tables.cells.grid import ROWS, Grid
from ..tables.cells.numerals import is_number
from ..tables.cells.table import Place, Table, to_mask
from ..tables.shapes.header import count_node_roles, is_edge_header
from .content import Content
from .lines import Lines, split_lines

_DELIMITERS = "\t;,| "  # the first wins a tie
_QUOTED_AT_ONCE = 1 << 16  # lines held as Python strings at once; more takes more memory
_SAMPLE_LINES = 25  # taken from the top, and as many spread evenly, to detect the delimiter
_MAX_COMMENTS = 1000  # of the comment lines above the first row, the last so many are kept


def recognises(content: Content) -> bool:
    """Return True, as delimited text is the format of last resort."""
    return True


def read(content: Content) -> Grid:
    """Read the file as a grid, with the user's delimiter if one was given."""
    return read_delimited(content, content.layout.delimiter, content.notes)


def read_delimited(content: Content, delimiter: str | None, notes: list[Note]) -> Grid:
    """Split the text into a grid. A `delimiter` of None is detected from the text."""
    # The parser has one limit for the whole process, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))
    everything, comment = split_lines(content, content.utf8)
    if len(everything) and (hint := re.fullmatch(r'"?sep=(.)"?', everything.head(1)[0], re.I)):
        delimiter = delimiter or hint[1]  # Excel names the delimiter in such a first line
        comment[0] = True
    lines = everything.where(~comment)
    above = np.logical_and.accumulate(comment)
    comments = everything.where(above).text[-_MAX_COMMENTS:].to_pylist()

    if len(lines) and lines.head(1)[0].endswith("}") and lines.matching(r" \{.*\}$").all():
        return _networkx_grid(content, lines, comments)
    delimiter = delimiter or _detect_delimiter(lines)
    grid = _split(content, lines, delimiter, comments)
    # "#tag,ann" may be a comment, or an edge whose first label is a hashtag.
    suspects = comment.copy()
    suspects[comment] = everything.where(comment).matching(r"^[#%][^\s#%]")
    if suspects.any() and len(grid):
        others = _split(content, everything.where(suspects), delimiter, [], strict=False)
        suspects[suspects] = alike = others.widths == grid.widths[-1]
        if alike.any() and _are_labels(others.keep(alike), grid):
            return _split(content, everything.where(~comment | suspects), delimiter, comments)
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
    """Return whether lines that begin like comments are really rows.

    They are if one's first cell is also a cell of the grid, or its second cell is a hashtag too.
    """
    if to_mask(pc.is_in(suspects.column(0, "").cells, grid.rows.values)).any():
        return True
    return bool(to_mask(pc.match_substring_regex(suspects.column(1, "").cells, r"^#\w")).any())


def _detect_delimiter(lines: Lines) -> str:
    """Detect the delimiter: one that reveals a header, or else that splits rows most evenly."""
    top = np.arange(min(len(lines), _SAMPLE_LINES))
    picks = np.unique(np.append(top, np.linspace(0, len(lines) - 1, _SAMPLE_LINES)))
    sample = lines.text.take(picks.astype(int)).to_pylist() if len(lines) else []
    splits = {d: [_split_sample(line, d) for line in sample] for d in _DELIMITERS}

    def usual_width(delimiter: str) -> tuple[int, int]:
        widths = Counter(len(row) for row in splits[delimiter] if len(row) > 1)
        return widths.most_common(1)[0] if widths else (1, 0)

    def score(delimiter: str) -> tuple[bool, int]:
        rows = [row for row in splits[delimiter][:_SAMPLE_LINES] if len(row) > 1]
        if delimiter == " ":  # words such as "to" in another delimiter's cells make no header
            is_tabbed = usual_width("\t")[1] > usual_width(" ")[1]
            rows = [row for row in rows if not is_tabbed and not re.search("[,;|]", "".join(row))]
        headed = any(is_edge_header(row) or count_node_roles(row) > 1 for row in rows)
        return headed and usual_width(delimiter)[1] >= len(sample) / 2, usual_width(delimiter)[1]

    best = max(_DELIMITERS, key=score)
    # "1 2 0,5" splits evenly at its comma, and "1<tab>2 0.5" at its tab, yet both use spaces.
    width, rows = usual_width(best)
    spaced_width, spaced_rows = usual_width(" ")
    if not score(best)[0] and spaced_rows >= rows and spaced_width > width:
        cells = [cell for row in splits[" "] for cell in row]
        if _is_incidental(best, cells):
            return " "
    return best if rows else ","


def _is_incidental(delimiter: str, cells: list[str]) -> bool:
    """Return whether, in cells split at spaces, this is only a decimal comma or more space."""
    if delimiter == ",":
        return all(is_number(cell) and cell[-1] != "," for cell in cells if "," in cell)
    return delimiter == "\t" and all(map(is_number, cells))


def _split_sample(line: str, delimiter: str) -> list[str]:
    """Split one line with a candidate delimiter. A line that cannot be parsed is one cell."""
    if delimiter == " ":
        line = re.sub(r"\s+#\s.*", "", line).replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _split(
    content: Content, lines: Lines, delimiter: str, comments: list[str], strict: bool = True
) -> Grid:
    """Split lines into a grid.

    Unless `strict`, quotation marks are plain text and blank rows are kept.
    """
    has_quote = to_mask(pc.match_substring(lines.text, '"')) if b'"' in content.data else None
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
        rows = pa.concat_arrays([rows, *_split_quoted(content, lines.where(quoted), delimiter)])
        rows = rows.take(  # back into the order of the lines
            np.where(quoted, (~quoted).sum() + np.cumsum(quoted), np.cumsum(~quoted)) - 1
        )
    grid = Grid.of(rows, Place(content.origin, "line", lines.numbers, False, delimiter), comments)
    # A row of quoted or unusual spaces is seen to be blank only after splitting.
    return grid.keep(grid.widths > 0) if strict and not grid.widths.all() else grid


def _split_quoted(content: Content, lines: Lines, delimiter: str) -> list[pa.Array]:
    """Split lines that have quotation marks with Python's CSV parser, in batches.

    In tab-separated text, marks that do not pair up are taken as plain text.
    """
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
            line = lines.numbers[first + min(len(rows), len(records) - 1)]
            if "field limit" in str(error):
                problem = f"a quoted cell is over the limit of {limits.LINE_BYTES:,} characters"
                raise content.error(problem, line) from None
            if delimiter == "\t" and not any("\n" in record for record in records):
                pieces.append(pc.split_pattern(pa.array(records), "\t").cast(ROWS))
                content.notes.append(
                    Note(
                        "quotes-as-text",
                        f"{content.origin}: quotation marks were read as plain text.",
                    )
                )
                continue
            raise content.error(f"the quotation marks do not pair up ({error})", line) from None
        pieces.append(pa.array(rows, ROWS))
    return pieces


def _networkx_grid(content: Content, lines: Lines, comments: list[str]) -> Grid:
    """Read NetworkX's lines `a b {'weight': 0.5}` as a grid with a column for each attribute."""
    parts = pc.extract_regex(lines.text, r"^(?P<source>\S+) (?P<target>\S+) (?P<data>\{.*\})$")
    if parts.null_count:
        line = lines.numbers[to_mask(parts.is_null()).argmax()]
        raise content.error("not two labels and their attributes; labels may hold no space", line)
    data = pc.replace_substring_regex(parts.field("data"), r"np\.\w+\(([^()]*)\)", r"\1")
    shapes = pc.replace_substring_regex(data, r"\d+", "0").unique().to_pylist()
    keys = dict.fromkeys(key for shape in shapes for key in re.findall(r"'([A-Za-z_ ]+)':", shape))
    names = ["source", "target", *keys]
    columns = [parts.field("source"), parts.field("target")]
    for key in keys:
        found = pc.extract_regex(data, rf"'{key}': (?P<value>'[^']*'|\[[^\]]*\]|[^,}}]*)")
        columns.append(pc.utf8_trim(pc.struct_field(found, 0).fill_null(""), "'"))
    place = Place(content.origin, "line", lines.numbers, False, " ")
    table = Table.of(dict(zip(names, columns, strict=True)), place)
    return replace(Grid.of_table(table), comments=comments)
