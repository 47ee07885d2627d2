"""Rerun the paper's experiments, and write their tables and figures. A killed run resumes."""

import argparse
from dataclasses import replace
from pathlib import Path

from . import deadlines, equation3, grid, networks
from .study import Study, write

_TOP = Path(__file__).parents[2]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.paper", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small networks; no downloads")
    parser.add_argument("--output", type=Path, help="write everything here, not over the docs")
    parser.add_argument("--rng", type=int, default=0, help="another draw of costs and delays")
    options = parser.parse_args()

    scratch = options.output or _TOP / "experiments/output" / ("quick" if options.quick else "full")
    study = Study(scratch / "cells", rng=options.rng)
    if options.quick:
        small = ("polbooks", "celegansneural")
        study = replace(study, networks=small, budgets=(500, 1500), deadlines=(2, 10), runs=500)
    official = not (options.quick or options.output or options.rng)
    folder = _TOP / "docs" if official else scratch

    cells = grid.run(study)
    grid.save(cells, (_TOP / "experiments" if official else scratch) / "grid.csv")
    sections = [
        "# Tables and figures of the reproduction\n\nWritten by `python -m experiments.paper`. "
        "[The reproduction](reproduction.md) gives the settings and says what they show.\n",
        networks.report(study),
        grid.report(study, cells, folder),
        equation3.report(study, folder),
        deadlines.report(study, folder),
    ]
    write(folder / "reproduction-tables.md", "\n".join(sections))
    print(f"Wrote {folder / 'reproduction-tables.md'}")


if __name__ == "__main__":
    main()
