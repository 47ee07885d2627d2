"""Print the tables of docs/evidence.md."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import bim_gt as bim

from ..markdown import table
from .hidden import Hidden
from .sites import SHAPES
from .worlds import World, worlds

_SEEDS = 10  # in each plan
_REPEATS = 3  # draws of each world
_CASCADES = 1000  # in each log
_BORDERLINE_CASCADES = 200  # in a log that barely shows its influence
_TRIES = 8  # values of `rng`, and orders of the cascades, for each borderline log
_CAMPAIGNS = 600  # simulations that measure a plan's true spread


def forecasts() -> str:
    """Tabulate the accuracy of forecasts in each world, with the range or the worst in brackets."""
    rows = []
    for name, mean in (("email-eu-core", 0.012), ("polblogs", 0.016)):
        network = bim.datasets.load(name)
        drawn = [
            worlds(Hidden.on(network, mean, 2, seed), Hidden.on(network, mean, 2, seed + 100))
            for seed in range(_REPEATS)
        ]
        for kind in drawn[0]:
            found = np.array([_forecast(each[kind], seed) for seed, each in enumerate(drawn)]).T
            ratio, held, width, share, warned = found
            rows.append([
                name, kind, f"{ratio.mean():.2f} ({ratio.min():.2f} to {ratio.max():.2f})",
                f"{held.mean():.0%} ({held.min():.0%})", f"{width.mean():.1f}",
                f"{share.mean():.2f}", f"{warned.sum():.0f} of {_REPEATS}",
            ])  # fmt: skip
            print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    header = "network", "world", "forecast over truth", "range holds", "width over the true one"
    return table([*header, "of an informed plan", "warns"], rows)


def _forecast(world: World, seed: int) -> tuple[float, ...]:
    """Learn from one log of a world, plan on the fit, and run the plan in that world.

    Return the forecast over the true mean, the coverage of the 90% range, its width over the true
    one, the spread over that of a plan made on the true model, and whether there was a warning.
    """
    guess = world.hidden.network(probability=0.1, delay=1)
    fit = bim.learn(
        world.log(_CASCADES, seed), guess, seen=world.seen, min_size=world.min_size, rng=0
    )
    steps = world.deadline // int(fit.step.split()[0])
    plan = bim.select(fit.network, _SEEDS, deadline=steps, gap=0.1, rng=0)
    best = bim.select(world.hidden.network(), _SEEDS, deadline=world.deadline, gap=0.1, rng=0)
    real, informed = (world.campaigns(p.seeds, _CAMPAIGNS, 1) for p in (plan, best))
    forecast = plan.spread.forecast
    low, high = np.quantile(real, [0.05, 0.95])
    return (
        forecast.mean / real.mean(),
        ((forecast.low <= real) & (real <= forecast.high)).mean(),
        (forecast.high - forecast.low) / max(high - low, 1),
        real.mean() / informed.mean(),
        any(note.is_warning for note in plan.notes),
    )


def sites() -> str:
    """Tabulate the probability learned in worlds of separate sites, with and without groups."""
    rows = []
    for name, world in SHAPES.items():
        row = [name]
        for truth, grouped in ((0, True), (0.3, True), (0, False)):
            fits = [bim.learn(*world.draw(truth, seed, grouped), rng=0) for seed in range(_REPEATS)]
            found = [fit.mean_probability for fit in fits]
            row.append(f"{min(found):.3f} to {max(found):.3f}")
        warned = sum(any("separate parts" in note for note in fit.notes) for fit in fits)
        rows.append([*row, f"{warned} of {_REPEATS}"])
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    return table(["world", "true 0", "true 0.3", "true 0, no groups", "which warns"], rows)


def logs(given: list[str]) -> str:
    """Tabulate the backtests of real logs. Each of `given` is "LOG" or "LOG,NETWORK"."""
    folder = Path(os.environ["BIM_GT_DATA"], "logs")
    sources = [
        f"{folder / 'christianity-log.csv'},{folder / 'christianity-pairs.csv'}",
        str(folder / "spid-log.csv"),
        *given,
    ]
    rows = []
    for source in sources:
        log, _, ties = source.partition(",")
        fit = bim.learn(log, bim.read_network(ties, directed=False) if ties else None, rng=0)
        tried = fit.backtest
        warned = sum(note.code == "weak-log" for note in fit.notes)
        assert tried is not None
        rows.append([
            Path(log).stem, f"{fit.cascades:,}", f"{fit.appeal:.2f}", f"{tried.held:.0%}",
            f"{tried.bias:.2f}", f"{tried.score:.1f}",
            f"{tried.plain_score:.1f} ({tried.plain_held:.0%})",
            "yes" if tried.beats_degree else "no", f"{fit.shuffled:.0%}", str(warned),
        ])  # fmt: skip
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    header = "log", "cascades", "σ", "range held", "bias", "interval score", "of past sizes (held)"
    return table([*header, "beats degree", "shuffled", "warnings"], rows)


def verdicts() -> str:
    """Tabulate how the fit of a borderline log, given no network, varies with arbitrary choices.

    Each log is learned with eight values of `rng`, and then with eight orders of its cascades,
    which change the folds.
    """
    rows = []
    for mean in (0.04, 0.05):
        log = Hidden.on(bim.datasets.load("football"), mean, 3, 0).log(_BORDERLINE_CASCADES, 0)
        log = log.drop(columns="parent")
        by_rng = [bim.learn(log, rng=seed) for seed in range(_TRIES)]
        by_order = []
        for seed in range(_TRIES):
            names = np.random.default_rng(seed).permutation(_BORDERLINE_CASCADES)
            renamed = log.assign(item=names[log.item]).sort_values("item", kind="stable")
            by_order.append(bim.learn(renamed, rng=0))
        rows.append([str(mean), f"{len(log):,}", _variation(by_rng), _variation(by_order)])
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    return table(["true mean probability", "adoptions", "over rng", "over orders"], rows)


def _variation(fits: list[bim.Fit]) -> str:
    """Return the range of these fits' mean probabilities, and how many beat "no influence"."""
    means = [fit.mean_probability for fit in fits]
    passed = sum(fit.beats_no_influence for fit in fits)
    return f"{min(means):.2g} to {max(means):.2g}; {passed} of {len(fits)}"


def arcs(netinf: str | None) -> str:
    """Tabulate the precision and recall of inferred arcs, beside NetInf's if its path is given.

    NetInf must be told how many arcs to find, so it is run with our count and with the true one.
    """
    rows = []
    for name, mean, cascades in (
        ("football", 0.07, 1000),
        ("polbooks", 0.07, 1000),
        ("netscience", 0.2, 4000),
    ):
        hidden = Hidden.on(bim.datasets.load(name), mean, 1, 0)
        log = hidden.log(cascades, 0).drop(columns="parent")
        truth = set(zip(hidden.tails.tolist(), hidden.heads.tolist(), strict=True))
        found = [set(bim.learn(log, rng=0).network.to_networkx().edges)]
        if netinf:
            found += [_netinf(netinf, log, hidden.size, len(them)) for them in (found[0], truth)]
        hits = [(len(them & truth) / len(them), len(them & truth) / len(truth)) for them in found]
        rows.append(
            [
                name,
                f"{len(log):,}",
                *(f"{p:.2f}, {r:.2f}; {2 * p * r / (p + r):.2f}" for p, r in hits),
            ]
        )
    header = [
        "network",
        "adoptions",
        "precision, recall; F1",
        "NetInf, as many arcs",
        "NetInf, the true count",
    ]
    return table(header[: len(rows[0])], rows)


def _netinf(program: str, log: Any, size: int, count: int) -> set[tuple[int, ...]]:
    """Run SNAP's NetInf on a log, and return the `count` arcs that it finds."""
    lines = [*(f"{node},{node}" for node in range(size)), ""]
    for _, rows in log.groupby("item"):
        lines.append(",".join(f"{u},{t}" for u, t in zip(rows.user, rows.time, strict=True)))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "log.txt").write_text("\n".join(lines) + "\n")
        command = [os.path.abspath(program), "-i:log.txt", "-o:found", f"-e:{count}", "-a:0.3"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        found = Path(folder, "found.txt").read_text().split("\n\n")[1]
    return {tuple(map(int, line.split(","))) for line in found.split()}


def size() -> str:
    """Tabulate the time and the peak memory of learning from large logs, each in a new process."""
    hidden = Hidden.on(bim.datasets.load("facebook"), 0.011, 4, 0)
    rows = []
    log = hidden.log(41_000, 0).drop(columns="parent")
    with tempfile.TemporaryDirectory() as folder:
        hidden.network(probability=0.1, delay=1).save(network := Path(folder, "network.gt"))
        for count in (100_000, 1_000_000):
            log[:count].to_csv(path := Path(folder, "log.csv"), index=False)
            code = (
                "import bim_gt as bim\n"
                f"bim.learn({str(path)!r}, bim.read_network({str(network)!r}))\n"
                "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
            )
            began = time.perf_counter()
            peak = int(subprocess.check_output([sys.executable, "-c", code]))
            rows.append(
                [
                    f"{len(log[:count]):,}",
                    f"{time.perf_counter() - began:.0f}",
                    f"{peak * 1024 / 1e9:.2f}",
                ]
            )
    return table(["adoptions on Facebook", "seconds", "peak GB"], rows)


def main() -> None:
    """Print the tables that the command line asks for, or all of them."""
    parser = argparse.ArgumentParser(prog="python -m experiments.learning", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help="of forecasts, sites, logs, verdicts, arcs, size"
    )
    parser.add_argument("--netinf", metavar="PROGRAM", help="the path of SNAP's netinf")
    parser.add_argument("--log", action="append", default=[], metavar="LOG[,TIES]", help="one more")
    given = parser.parse_args()
    parts = {
        "forecasts": forecasts,
        "sites": sites,
        "logs": lambda: logs(given.log),
        "verdicts": verdicts,
        "arcs": lambda: arcs(given.netinf),
        "size": size,
    }
    for name in given.parts or parts:
        print(f"## {name}\n\n{parts[name]()}", flush=True)


if __name__ == "__main__":
    main()
