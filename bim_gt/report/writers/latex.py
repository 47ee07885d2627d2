"""Writing of a result's table as LaTeX. The document that includes it needs booktabs."""

from collections.abc import Iterable

from ...common.errors import printable
from ...common.files import PathLike, write_text
from ...common.tabular import Tabular
from ..kinds import has_story, story_of, table_of

_ESCAPES = str.maketrans({
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},  # or they could join the command before them
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$",
})  # fmt: skip
_PACKAGES = r"% Needs \usepackage{booktabs}."
_UNICODE_ADVICE = [
    "% This file is UTF-8, with characters outside ASCII that pdfLaTeX may refuse. Compile it with",
    r"% LuaLaTeX or XeLaTeX, \usepackage{fontspec} and a font that has them: for example",
    r"% \setmainfont{Noto Serif} for Latin, Vietnamese, Greek and Cyrillic.",
]


def write_latex(result: Tabular, path: PathLike) -> None:
    """Write a `tabular` of the report's LaTeX table, or else of the result's own table."""
    sheet = story_of(result).latex_sheet if has_story(result) else None
    sheet = table_of(result) if sheet is None else sheet
    columns = sheet.columns or sheet.all_columns
    lines = [
        f"\\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}",
        r"\toprule",
        _row(column.heading for column in columns),
        r"\midrule",
        *map(_row, sheet.texts(len(sheet))),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    comments = [f"% {sheet.footnote}"] if sheet.footnote else []
    comments.append(_PACKAGES)
    if not all(line.isascii() for line in lines):
        comments += _UNICODE_ADVICE
    write_text(path, "\n".join([*comments, *lines]) + "\n")


def _row(cells: Iterable[str]) -> str:
    """Return one row of a `tabular`, with its cells escaped."""
    return " & ".join(printable(cell).translate(_ESCAPES) for cell in cells) + r" \\"
