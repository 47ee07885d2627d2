"""Writing of the report as one HTML page that needs no other file."""

import base64
import hashlib
import io
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import metadata, resources
from typing import Any, Self

from ...common.errors import InputError, printable
from ...common.files import PathLike, write_text
from ...common.tabular import Tabular
from ...network.network import Network
from ...tables.labels.lists import FORMULA
from ..kinds import story_of
from ..parts.network_map import HEIGHT, WIDTH, NetworkMap
from ..parts.sheets import Column, Sheet

_MOST_CELLS = 30_000  # of one table; more make the page large and slow
# A table wider than this many ems is shown as a card for each row under this media query.
_BREAKPOINTS = {19: "screen and (max-width: 38rem)", 34: "screen and (max-width: 56rem)", 52: "all"}
# Widths in ems, for estimating the width of a table.
_LETTER = 0.64
_PADDING = 0.8
_FIRST_COLUMN = 6
_MEASURED_ROWS = 2000  # rows that are measured to estimate a column's width
_LONG_WORD = 8  # letters, beyond which a word may be broken across lines
_OTHER_SUFFIXES = frozenset({
    ".pdf", ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".xls", ".xlsx", ".ods", ".csv",
    ".json", ".md", ".tex", ".png", ".jpg", ".jpeg", ".svg", ".gt",
})  # fmt: skip


def write_report(
    result: Tabular,
    path: PathLike,
    network: Network | None = None,
    inputs: Mapping[str, Any] | None = None,
) -> None:
    """Write a result's answer, tables, plots and settings as one self-contained HTML page.

    Parameters
    ----------
    result : result object
        Any result of planning, simulation or learning, such as a `Selection` or a `Fit`.
    path : str or path-like
        The file to write.
    network : Network, optional
        The network that a plan was made for. With it, the page has a map of who reaches whom. For
        a `RobustPlan`, give the network of the first scenario.
    inputs : mapping of str to object, optional
        Further entries for the list of settings. Use it for what a result cannot know, such as the
        files that the network came from.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "plan.html")
    ...     bim.write_report(bim.select(network, 1, rng=0), path, network)
    ...     "Hire a for 1" in path.read_text(encoding="utf-8")
    True
    """
    write_text(path, Report.of(result, network, inputs).page())


@dataclass(frozen=True)
class Report:
    """A result's story as HTML: the `answer`, and the `details` that follow it."""

    title: str
    answer: str
    details: str

    @classmethod
    def of(
        cls, result: Tabular, network: Network | None, inputs: Mapping[str, Any] | None = None
    ) -> Self:
        """Draw and render a result. The arguments are those of `write_report`."""
        story = story_of(result)
        version = {"bim_gt": metadata.version("bim_gt")}
        values = {
            "story": story,
            "figures": [
                (figure.caption, _as_base64_png(figure.draw())) for figure in story.figures
            ],
            "map": "" if network is None else _map_as_html(story.map(network)),
            "tables": story.all_sheets(network),
            "settings": story.settings | dict(inputs or {}) | version,
            "tier_of": _width_class,
            "width_of": _width_of,
            "most_cells": _MOST_CELLS,
        }
        parts = _template("story.html").make_module(values)
        return cls(story.title, str(parts.answer), str(parts.details))

    def page(self) -> str:
        """Return the report as a page that needs no other file."""
        script = page_script()
        return _template("page.html").render(
            report=self,
            style=page_style(),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            formula=FORMULA.pattern,
        )


def page_style() -> str:
    """Return the style sheet that a report needs."""
    style = _source("page.css")
    cards = _source("cards.css")
    for width, media in _BREAKPOINTS.items():
        style += f"@media {media} {{\n{cards.replace('.cards', f'.over-{width}')}}}\n"
    return style


def page_script() -> str:
    """Return the script that makes a report interactive."""
    return _source("page.js")


def _source(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _template(name: str) -> Any:
    import jinja2

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["printable"] = printable
    environment.filters["zip"] = zip
    return environment.from_string(_source(name))


def _map_as_html(content: NetworkMap | None) -> Any:
    """Return a map as markup that a template includes as it is, or "" for no map."""
    if content is None:
        return ""
    return _template("map.html").make_module({"map": content, "width": WIDTH, "height": HEIGHT})


def check_report_name(path: PathLike) -> None:
    """Raise an InputError if the suffix of a path promises a format other than a web page."""
    if (suffix := os.path.splitext(path)[1].lower()) in _OTHER_SUFFIXES:
        raise InputError(
            f"cannot write {printable(path)}: a report is a web page, not {suffix}; name it .html, "
            "and print it from a browser for a PDF"
        )


def _width_class(sheet: Sheet) -> str:
    """Return the CSS class for the widest breakpoint that a table exceeds, or "" for none."""
    width = _FIRST_COLUMN + sum(map(_width_of, sheet.columns[1:])) + _PADDING * len(sheet.columns)
    exceeded = [ems for ems in _BREAKPOINTS if width > ems]
    return f"over-{max(exceeded)}" if exceeded else ""


def _width_of(column: Column) -> float:
    """Estimate a column's least width in ems. Text may wrap, but numbers may not."""
    lengths = [min(len(word), _LONG_WORD) for word in column.heading.split()]
    for row, value in enumerate(column.values[:_MEASURED_ROWS]):
        text = column.text(row)
        is_number = isinstance(value, int | float)
        lengths += [len(text)] if is_number else [min(len(w), _LONG_WORD) for w in text.split()]
    return round(_LETTER * max(lengths, default=0), 1)


def _as_base64_png(ax: Any) -> str:
    """Return the figure of the axes as a PNG in base64."""
    ax.figure.awaits_display = False  # it belongs to the page, and not under a notebook's cell
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        ax.figure.savefig(image, format="png", dpi=170, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode()
