"""Print the tables of docs/learning.md."""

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

_SEEDS, _DEADLINE, _REPEATS = 10, 10, 3


def plans() -> str:
    email, rows = bim.datasets.load("email-eu-core"), []
    for kind, mean in (("people", 0.016), ("arcs", 0.016), ("in-degree", 0.025)):
        for cascades in (300, 2000):
            found = np.array(
                [
                    _plan(Hidden.on(email, mean, 2, seed, kind), cascades, seed)
                    for seed in range(_REPEATS)
                ]
            )
            spans = (f"{column.min():.2f} to {column.max():.2f}" for column in found.T[1:])
            rows.append([kind, f"{cascades:,}", f"{found[:, 0].mean():,.0f}", *spans])
    header = (
        "probabilities vary by",
        "cascades",
        "adoptions",
        "true spread over the informed plan's",
        "forecast over true spread",
        "the same, guessing 0.1",
    )
    return table(header, rows)


def _plan(hidden: Hidden, cascades: int, seed: int) -> tuple[float, ...]:
    truth, log = hidden.network(), hidden.log(cascades, seed).drop(columns="parent")
    guess = hidden.network(probability=0.1, delay=1)
    learned = bim.learn(log, guess, rng=0).network
    best, ours, guessed = (
        bim.select(network, _SEEDS, deadline=_DEADLINE, gap=gap, rng=0)
        for network, gap in ((truth, 0.03), (learned, 0.03), (guess, 0.2))
    )
    real, other = (
        bim.estimate_spread(truth, p.seeds, deadline=_DEADLINE, rng=1).mean for p in (ours, guessed)
    )
    return len(log), real / best.spread.mean, ours.spread.mean / real, guessed.spread.mean / other


def logs() -> str:
    folder, email = Path(os.environ["BIM_GT_DATA"], "logs"), bim.datasets.load("email-eu-core")
    pairs = bim.read_network(folder / "christianity-pairs.csv", directed=False)
    fits = {
        "Christianity": bim.learn(folder / "christianity-log.csv", pairs, step="1d", rng=0),
        "SPID, no network": bim.learn(folder / "spid-log.csv", rng=0),
        "email, no influence": bim.learn(Hidden.on(email, 0, 8, 0).log(500, 0), email, rng=0),
    }
    rows = [
        [name, *(f"{score:.2f}" for score in fit.scores.values()), f"{fit.mean_probability:.2g}",
         f"{fit.influenced:.0%}", f"{fit.shuffled:.0%}", "no" if fit.beats_no_influence else "yes"]
        for name, fit in fits.items()
    ]  # fmt: skip
    names = next(iter(fits.values())).scores
    return table(["log", *names, "mean probability", "influenced", "shuffled", "warns"], rows)


def arcs(netinf: str | None) -> str:
    """NetInf must be told how many arcs to find, so it is run with ours and with the true count."""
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
    hidden, rows = Hidden.on(bim.datasets.load("facebook"), 0.011, 4, 0), []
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
    parser = argparse.ArgumentParser(prog="python -m experiments.learning", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="of plans, logs, arcs, size")
    parser.add_argument("--netinf", metavar="PROGRAM", help="the path of SNAP's netinf")
    given = parser.parse_args()
    parts = {"plans": plans, "logs": logs, "arcs": lambda: arcs(given.netinf), "size": size}
    for name in given.parts or parts:
        print(f"## {name}\n\n{parts[name]()}", flush=True)


if __name__ == "__main__":
    main()
