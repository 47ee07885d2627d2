"""Benchmarks of blocking against research programs, and of recovery against NDlib's SIR model."""

import itertools
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

import bim_gt as bim

from .. import markdown
from .contest import NETWORKS, arcs, race
from .programs import run

_SOURCES = 10
_RUNS = 100_000
_TIMEOUT = 420  # seconds for a program, with its own measuring; after that its cell is empty
# On PHY, SandIMIN does not end in that time, and 50 blocked nodes cut the sources off.
_RIVAL_CASES = [
    *itertools.product(NETWORKS[:2], ("weighted-cascade", "0.1"), (10, 50)),
    ("phy", "weighted-cascade", 10),
]
_PROOF_CASES = [
    ("phy", "weighted-cascade", 10),
    ("email-eu-core", "weighted-cascade", 10),
    ("email-eu-core", "0.1", 10),
    ("email-eu-core", "0.1", 50),
    ("facebook", "0.1", 10),
]
Outcome = tuple[float, float]  # seconds, and the spread that is left


def blocking(paths: dict[str, Path]) -> str:
    """Compare `block` with GreedyReplace and SandIMIN, by time and by the spread that is left.

    Neither program names whom it blocks, so each side measures its own spread, on 100,000 runs.
    GreedyReplace draws the sources itself, and does not support a uniform probability.
    """
    if len(paths) < 2:
        return "Skipped: give the programs' paths with --greedy-replace and --sandimin.\n"
    rows = []
    sources: list[int] = []
    for name, probability, count in _RIVAL_CASES:
        network = bim.datasets.load(name, probability=probability).freeze()
        found = {}
        with tempfile.TemporaryDirectory() as folder, suppress(subprocess.TimeoutExpired):
            if probability == "weighted-cascade":
                sources, found["GreedyReplace"] = _greedy_replace(
                    paths["GreedyReplace"], Path(folder), network, count
                )
            if name != "phy":
                given = paths["SandIMIN"], Path(folder), network, sources, count
                found["SandIMIN"] = _sandimin(*given)
        labels = [network.labels[vertex] for vertex in sources]
        plan = bim.block(network, labels, count, workers=1, runs=1, rng=0)
        left = bim.estimate_spread(network, labels, blocked=plan.blocked, runs=_RUNS, rng=1)
        cells = ["{:.2f} s; {:,.1f}".format(*found[who]) if who in found else "" for who in paths]
        ours = f"{plan.seconds:.2f} s; {left.mean:,.1f} ± {left.stderr:.1f}"
        rows.append(
            [f"{name}, {probability}, {count}", *cells, ours, f"{plan.certificate.ratio:.3f}"]
        )
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    return markdown.table(["network, probability, blocked", *paths, "bim_gt", "proved"], rows)


def _greedy_replace(
    program: Path, folder: Path, network: bim.Network, count: int
) -> tuple[list[int], Outcome]:
    """Run GreedyReplace (github.com/INFORMSJoC/2024.0591); return its sources and its outcome.

    It reads and writes in folders next to the one that it runs in.
    """
    for part in ("data", "results"):
        (folder / part).mkdir()
    tails, heads, _ = arcs(network)
    sizes = f"{len(network.labels)} {len(tails)}"
    np.savetxt(folder / "data/graph", np.c_[tails, heads], "%d", header=sizes, comments="")
    printed = run([str(program)], folder / "data", f"graph 0 1 {_SOURCES} {count}", _TIMEOUT)
    _, spread, seconds = (folder / "results/GR-IC-WC-graph").read_text().split()
    sources = sorted(set(map(int, re.findall(r"source: (.*)", printed)[0].split())))
    return sources, (float(seconds), float(spread))


def _sandimin(
    program: Path, folder: Path, network: bim.Network, sources: list[int], count: int
) -> Outcome:
    """Run SandIMIN (github.com/wjh0116/IMIN) with the settings of its README."""
    for part in ("graph", "results"):
        (folder / part).mkdir(exist_ok=True)
    ties = np.rec.fromarrays(arcs(network), formats="u4,u4,f8")
    ties.tofile(folder / "graph/graph_ic.inf")
    (folder / "graph/attribute.txt").write_text(f"n={len(network.labels)}\nm={len(ties)}\n")
    np.savetxt(folder / f"graph/rumorSet_{_SOURCES}.txt", sources, "%d")
    options = (
        f"-dataset graph -k {count} -rumorNum {_SOURCES} -algo SandIMIN -epsilon 0.2 -gamma "
        f"0.1 -beta 0.1"
    )
    run([str(program), *options.split()], folder, timeout=_TIMEOUT)
    _, spread, _, seconds = next((folder / "results").glob("res_*")).read_text().split()
    return float(seconds), float(spread)


def sir() -> str:
    """Compare final outbreak sizes with NDlib, from the first ten nodes of undirected polblogs."""
    from ndlib.models.epidemics import SIRModel
    from ndlib.models.ModelConfig import Configuration

    rows = []
    for beta, gamma in ((0.02, 0.3), (0.05, 0.5)):
        network = bim.datasets.load(
            "polblogs",
            directed=False,
            probability=1,
            delay=f"geometric:{beta}",
            recovery=f"geometric:{gamma}",
        ).freeze()
        graph = network.to_networkx().to_undirected()
        seeds = network.labels[:10]
        settings = Configuration()
        for name, value in (("beta", beta), ("gamma", gamma)):
            settings.add_model_parameter(name, value)
        settings.add_model_initial_configuration("Infected", seeds)

        def theirs(graph: object = graph, settings: object = settings) -> int:
            model = SIRModel(graph)
            model.set_initial_status(settings)
            while (counts := model.iteration(node_status=False)["node_count"])[1]:
                pass
            return int(counts[2])

        ours = partial(bim.estimate_spread, network, seeds, workers=1, rng=0)
        found = race({"ours": ours, "theirs": lambda: [theirs() for _ in range(200)]}, 1)
        (seconds, spread), (other, sizes) = found.values()
        error = np.std(sizes, ddof=1) / np.sqrt(len(sizes))
        rows.append([
            f"{beta}, {gamma}", (f"{spread.mean:.1f} ± "
            f"{spread.stderr:.1f}"), f"{np.mean(sizes):.1f} ± {error:.1f}",
            f"{other / len(sizes) / (seconds / spread.runs):.0f}",
        ])  # fmt: skip
    return markdown.table(["β, γ", "bim_gt", "NDlib", "times as fast"], rows)


def proofs() -> str:
    """Time `block` and report what it proves, with ten random sources and no other program."""
    rows = []
    for name, probability, count in _PROOF_CASES:
        network = bim.datasets.load(name, probability=probability).freeze()
        nodes = np.random.default_rng(0).choice(len(network.labels), _SOURCES, replace=False)
        sources = [network.labels[node] for node in nodes]
        plan = bim.block(network, sources, count, workers=1, runs=2000, rng=0)
        select = bim.select(network, count, workers=1, runs=1, rng=0)
        figures = f"{plan.saved:,.1f}", f"{plan.certificate.ratio:.3f}", f"{plan.seconds:.1f}"
        times = f"{plan.seconds / select.seconds:.1f}"
        rows.append([f"{name}, {probability}, {count}", *figures, times])
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    headings = ["network, probability, blocked", "saved", "proved", "seconds", "times `select`"]
    return markdown.table(headings, rows)
