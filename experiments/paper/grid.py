"""Run the paper's grid of networks, probabilities, budgets and methods."""

import csv
import hashlib
import io
import itertools
from pathlib import Path

import bim_gt as bim

from .. import markdown
from . import figures, printed
from .study import METHODS, PROBABILITIES, Row, Study, write

Grid = dict[tuple[str, str, int, str], Row]


def selection(study: Study, network: str, setting: str, budget: int, strategy: str) -> Row:
    """Run one cell of the grid, and return its figures."""
    plan = bim.select(
        study.network(network, setting), budget, strategy=strategy,
        deadline=study.deadline, runs=study.runs, rng=study.rng,
    )  # fmt: skip
    return {
        "seeds": len(plan.seeds),
        "seeds_hash": hashlib.sha256(repr(plan.seeds).encode()).hexdigest()[:8],
        "spread": plan.spread.mean,
        "stderr": round(plan.spread.stderr, 3),
        "seconds": round(plan.seconds, 4),
        "evaluations": plan.evaluations,
        "upper_bound": plan.certificate and round(plan.certificate.upper_bound, 2),
        "proved": plan.certificate and round(plan.certificate.ratio, 4),
    }


def run(study: Study) -> Grid:
    """Run every cell, and add its share of the upper bound that `ris` proved for its case."""
    grid: Grid = {}
    for key in itertools.product(study.networks, PROBABILITIES, study.budgets, METHODS):
        network, setting, budget, strategy = key
        row = study.cell(
            selection, network=network, setting=setting, budget=budget, strategy=strategy
        )
        bound = row["upper_bound"] or grid[network, setting, budget, "ris"]["upper_bound"]
        grid[key] = row | {"upper_bound": bound, "share": round(row["spread"] / bound, 4)}
    return grid


def save(grid: Grid, path: Path) -> None:
    """Write the grid as a CSV file."""
    text = io.StringIO()
    names = [name for name in next(iter(grid.values())) if name != "cell"]
    writer = csv.DictWriter(text, names, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(grid.values())
    write(path, text.getvalue())


def report(study: Study, grid: Grid, folder: Path) -> str:
    """Save the figures, and return the Markdown sections on spread and time."""
    top = max(study.budgets)
    return "\n".join(
        [
            f"## Spread at budget {top:,}\n",
            "In brackets: the share of the upper bound on the best possible.\n",
            _spreads(study, grid),
            "## Spread against budget\n",
            "The three Equation 3 methods pick the same seeds, so their lines coincide. "
            "That of `celf` all but hides that of `ris`.\n",
            *(_figure(study, grid, network, folder) for network in study.networks),
            "## Seconds to choose the seeds\n",
            "Each is a whole selection from scratch, and the longer of the two probability "
            f"settings, as in the paper. Gain evaluations are those at {top:,}, uniform.\n",
            *(_seconds(study, grid, network) for network in study.networks),
        ]
    )


def _spreads(study: Study, grid: Grid) -> str:
    """Return the table of spreads at the greatest budget, with those that the paper prints."""
    top = max(study.budgets)
    cases = list(itertools.product(study.networks, PROBABILITIES))

    def across(strategy: str, form: str) -> list[str]:
        return [form.format(**grid[network, setting, top, strategy]) for network, setting in cases]

    rows = [["upper bound", *across("ris", "{upper_bound:,.0f}")]]
    rows += [[f"`{s}` ({METHODS[s]})", *across(s, "{spread:,.0f} ({share:.2f})")] for s in METHODS]
    rows.append(["proved by `ris`", *across("ris", "{proved:.3f}")])
    for index, name in enumerate(["printed: the paper's best", "printed: IRIE"]):
        values = [printed.SPREADS.get(case, (None, None))[index] for case in cases]
        rows.append([name, *(f"{value:,}" if value else "" for value in values)])
    return markdown.table(["", *(", ".join(case) for case in cases)], rows)


def _figure(study: Study, grid: Grid, network: str, folder: Path) -> str:
    """Save the figure of spread against budget for one network, and return its Markdown."""
    figure, (axes,) = figures.panels(2)
    for ax, setting in zip(axes, PROBABILITIES, strict=True):
        bounds = [grid[network, setting, b, "ris"]["upper_bound"] for b in study.budgets]
        ax.plot(study.budgets, bounds, "--", color="#555555", label="upper bound")
        for index, strategy in enumerate(METHODS):
            spreads = [grid[network, setting, b, strategy]["spread"] for b in study.budgets]
            figures.line(ax, index, study.budgets, spreads, strategy)
        ax.set(title=f"{network}, {setting}", xlabel="budget", ylabel="spread", ylim=(0, None))
        ax.set_xticks(study.budgets[1::2])
    return figures.save(figure, folder, f"spread-{network}", f"Spread against budget on {network}")


def _seconds(study: Study, grid: Grid, network: str) -> str:
    """Return the table of selection times for one network."""
    rows = []
    for strategy in METHODS:
        times = [
            max(grid[network, setting, budget, strategy]["seconds"] for setting in PROBABILITIES)
            for budget in study.budgets
        ]
        paper = dict(zip(printed.DATASETS, printed.SECONDS.get(strategy, ()), strict=False))
        count = grid[network, "uniform", max(study.budgets), strategy]["evaluations"]
        extra = f"{paper[network]:,}" if network in paper else "", f"{count:,}" if count else ""
        rows.append(
            [f"`{strategy}`", *(f"{t:.3f}" if t < 0.1 else f"{t:.2f}" for t in times), *extra]
        )
    header = [network, *(f"{b:,}" for b in study.budgets), "printed at 16,000", "evaluations"]
    return markdown.table(header, rows)
