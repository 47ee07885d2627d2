"""Print the tables of docs/performance.md. The libraries come with `pip install '.[rivals]'`."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import cascades, community_cuts, contagion, goals, outbreaks, scaling, selection

_PROGRAMS = {
    "SUBSIM": "subsim",
    "PaC-IM": "pacim",
    "InfuserMG": "infuser",
    "GreedyReplace": "greedy-replace",
    "SandIMIN": "sandimin",
}


def given(asked: argparse.Namespace, *names: str) -> dict[str, Path]:
    """Return the paths of those of the named programs that the command line gave."""
    return {name: path.resolve() for name in names if (path := getattr(asked, name))}


def main() -> None:
    parts: dict[str, Callable[[], str]] = {
        "selection": lambda: selection.programs(given(asked, "SUBSIM", "PaC-IM", "InfuserMG")),
        "gaps": selection.gaps,
        "cascades": partial(cascades.libraries, "laic"),
        "threshold-cascades": partial(cascades.libraries, "linear-threshold"),
        "threshold-selection": selection.threshold,
        "complex": contagion.cascades,
        "complex-selection": contagion.selection,
        "corners": goals.corners,
        "fair": goals.fair,
        "small": goals.small,
        "blocking": lambda: outbreaks.blocking(given(asked, "GreedyReplace", "SandIMIN")),
        "blocking-proofs": outbreaks.proofs,
        "blocking-cuts": community_cuts.compared,
        "sir": outbreaks.sir,
        "imm": selection.imm,
        "many-sets": cascades.many_sets,
        "one-run": cascades.one_run,
        "engines": cascades.engines,
        "workers": scaling.workers,
        "cluster": scaling.cluster,
        "large": lambda: scaling.large(asked.arcs),
        "reading": scaling.reading,
        "start-up": scaling.start_up,
    }
    parser = argparse.ArgumentParser(prog="python -m experiments.benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; or all")
    for name, flag in _PROGRAMS.items():
        parser.add_argument(
            f"--{flag}", dest=name, type=Path, metavar="PATH", help=f"the program {name}"
        )
    parser.add_argument("--arcs", type=int, nargs="+", default=[10**7], help="the sizes for large")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(parts):
        parser.error(f"unknown part {min(unknown)}")
    for part in asked.parts or parts:
        try:
            print(f"## {part}\n\n{parts[part]()}", flush=True)
        except ModuleNotFoundError as error:
            print(f"## {part}\n\nSkipped: {error}. Install the rivals and dask extras.\n")


if __name__ == "__main__":
    main()
