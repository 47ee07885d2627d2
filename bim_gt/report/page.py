"""The report: one HTML page that needs no other file."""

import base64
import io
import os
import warnings
from collections.abc import Iterator, Mapping
from importlib import metadata, resources
from typing import Any

from ..errors import InputError, printable
from ..files import PathLike, write_text
from ..learning.fit import Fit
from ..network.network import Network
from ..planning.record import Result
from ..planning.results import Comparison, Selection
from ..planning.spread import Spread
from ..tabular import Tabular, as_text
from . import charts, drawing, fit, wording

_ROWS_IN_VIEW = 12
_OTHER_KINDS = frozenset({
    ".pdf", ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".xls", ".xlsx", ".ods", ".csv",
    ".json", ".md", ".tex", ".png", ".jpg", ".jpeg", ".svg", ".gt",
})  # fmt: skip


def write_report(
    result: Result | Fit,
    path: PathLike,
    network: Network | None = None,
    inputs: Mapping[str, Any] | None = None,
) -> None:
    """Write the answer, its table, its plots and its settings as one page.

    With the `network`, a plan is drawn on it. `inputs` is listed with the settings: use it for
    what a result cannot know, such as the files and spellings that the network came from.
    """
    import jinja2

    source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        source
    )
    parts = _of_fit(result) if isinstance(result, Fit) else _of_plan(result, network)
    settings = parts.pop("settings") | dict(inputs or {}) | {"bim_gt": metadata.version("bim_gt")}
    page = template.render(
        figures=[(caption, _embedded(ax)) for caption, ax in parts.pop("figures")],
        notes=[printable(note) for note in result.notes],
        settings={printable(name): printable(value) for name, value in settings.items()},
        **parts,
    )
    write_text(path, page)


def check_name(path: PathLike) -> None:
    """Refuse a name that would pass a page off as another kind of file."""
    if (suffix := os.path.splitext(path)[1].lower()) in _OTHER_KINDS:
        raise InputError(
            f"cannot write {printable(path)}: a report is a web page, not {suffix}; name it .html, "
            "and print it from a browser for a PDF"
        )


def _of_plan(result: Result, network: Network | None) -> dict[str, Any]:
    tables = [_table("Seeds" if wording.plan_of(result) else "Results", result)]
    if isinstance(result, Comparison):
        tables.append(_table("Seeds of the best plan", wording.best_of(result)))
    return {
        "answer": wording.answer(result),
        "tables": tables,
        "figures": _figures(result, network),
        "settings": wording.settings(result.setup) | _question(result),
    }


def _of_fit(result: Fit) -> dict[str, Any]:
    header, *scores = fit.scores(result)
    heading, columns, rows, more = _table("The most influential", result)
    return {
        "answer": fit.answer(result),
        "tables": [("Scores", header, scores, []), (heading, columns, rows, more[:100])],
        "figures": [
            ("Predicted against observed, on held-out cascades.", fit.calibration(result)),
            ("The learned delays.", fit.learned_delays(result)),
        ],
        "settings": fit.settings(result),
    }


def _table(heading: str, result: Tabular) -> tuple[Any, ...]:
    rows = [[as_text(cell) for cell in row.values()] for row in result.rows()]
    columns = [name.replace("_", " ") for name in result.columns]
    return heading, columns, rows[:_ROWS_IN_VIEW], rows[_ROWS_IN_VIEW:]


def _question(result: Result) -> dict[str, Any]:
    plan = wording.plan_of(result)
    asked = {"strategy": plan.strategy, "budget": as_text(plan.budget)} if plan else {}
    return {name: value for name, value in asked.items() if value} | result.setup.planning


def _figures(result: Result, network: Network | None) -> Iterator[tuple[str, Any]]:
    plan = wording.plan_of(result)
    if isinstance(result, Comparison):
        yield "The spread of each plan, measured on the same runs.", charts.comparison(result)
        plan = wording.best_of(result)
    spread: Selection | Spread | None = result if isinstance(result, Spread) else plan
    which = "the best plan" if isinstance(result, Comparison) else "the plan"
    if spread is not None:
        yield f"How far {which} has spread by each step.", charts.reach_over_time(spread)
    if plan and plan.worth:
        yield "Seeds high and to the left give most for the money.", charts.seed_worth(plan)
    if plan and network is not None:
        yield f"Whom {which} is likely to reach.", drawing.network(network, plan)


def _embedded(ax: Any) -> str:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        ax.figure.savefig(image, format="png", dpi=170, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode()
