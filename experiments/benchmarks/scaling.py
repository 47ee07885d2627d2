"""Benchmarks of scaling with workers, network size and file length, and of start-up time."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import graph_tool as gt
import numpy as np
import pyarrow as pa
import pyarrow.csv

import bim_gt as bim

from .. import markdown
from .contest import PAPER, hubs, race

# A child's peak memory starts at its parent's, so a small process must stand between them.
_MEASURE = """
import resource, subprocess, sys
output = subprocess.check_output(sys.argv[1:], text=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, output, sep="\\n")
"""


def workers() -> str:
    """Time a whole `select` on two workers against one."""
    rows = []
    for name, options, budget, deadline, engine in (
        ("facebook", PAPER, 2000, 10, "native"),
        ("phy", PAPER, 2000, 10, "native"),
        ("phy", PAPER, 16_000, 10, "native"),
        ("facebook", {"probability": "weighted-cascade"}, 50, None, "native"),
        ("phy", {"probability": "weighted-cascade"}, 50, None, "native"),
        ("phy", {"probability": 0.1}, 50, None, "native"),
        ("facebook", PAPER, 2000, 10, "graph-tool"),
    ):
        network = bim.datasets.load(name, **options).freeze()
        call = partial(bim.select, network, budget, deadline=deadline, engine=engine, rng=0)
        found = race({str(n): partial(call, workers=n) for n in (2, 1)}, rounds=3)
        one = found["1"][0]
        two = found["2"][0]
        case = f"{name}, {options.get('probability', 'delayed')}, {budget:,}"
        rows.append([case, engine, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"])
    header = ["network, setting, budget", "engine", "1 worker, s", "2 workers, s", "speed-up"]
    return markdown.table(header, rows)


def cluster() -> str:
    """Measure Dask's overhead: two of its workers on this machine against two threads."""
    from distributed import Client, LocalCluster

    network = bim.datasets.load("facebook", **PAPER)
    rows = []
    cascades = partial(bim.estimate_spread, network, hubs(network)[1], deadline=10, rng=0)
    local = LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with local, Client(local) as client:
        for task, call in (
            ("1,000 cascades", partial(cascades, runs=1000)),
            ("100,000 cascades", partial(cascades, runs=100_000)),
            ("`select`, budget 16,000", partial(bim.select, network, 16_000, deadline=10, rng=0)),
        ):
            pools = {"threads": partial(call, workers=2), "dask": partial(call, client=client)}
            (threads, here), (dask, there) = race(pools, rounds=3).values()
            if here != there:
                raise SystemExit(f"{task}: {here} here, but {there} on the cluster")
            rows.append([task, f"{threads:.2f}", f"{dask:.2f}", f"{dask / threads:.2f}"])
    return markdown.table(["Facebook, delayed", "threads, s", "Dask, s", "times as long"], rows)


def large(sizes: list[int]) -> str:
    """Measure time and peak memory from a file to 50 certified seeds, in a separate process."""
    rows = []
    for arcs in sizes:
        with tempfile.TemporaryDirectory() as folder:
            path = _heavy_tailed(Path(folder), arcs // 10, arcs)
            options = "--budget", "50", "--probability", "weighted-cascade", "--rng", "0"
            call = partial(_command, "select", str(path), *options)
            seconds, (answer, peak) = race({"": call}, 1)[""]
            theirs = race({"": partial(_count_rows, path)}, 1)[""][0]
        rows.append([
            f"{answer['network']['arcs']:,}", f"{answer['spread']['runs']:,}",
            f"{answer['certificate']['ratio']:.3f}", f"{seconds:.1f}", f"{seconds / theirs:.1f}",
            f"{peak / 1e9:.2f}", f"{peak / arcs:.0f}",
        ])  # fmt: skip
    header = [
        "arcs",
        "runs",
        "proved",
        "seconds",
        "times Arrow's parsing",
        "peak GB",
        "bytes an arc",
    ]
    return markdown.table(header, rows)


def _count_rows(path: Path) -> int:
    return sum(map(len, pyarrow.csv.open_csv(path)))


def reading() -> str:
    """Time `read_network` against graph-tool's own CSV reader."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (750_000, 1_500_000, 3_000_000):
            path = str(_heavy_tailed(Path(folder), count // 10, count))
            theirs = partial(gt.load_graph_from_csv, path, directed=True)
            found = race({"ours": partial(bim.read_network, path), "theirs": theirs}, rounds=3)
            ours = found["ours"][0]
            other = found["theirs"][0]
            figures = (
                f"{ours:.2f}",
                f"{ours / count * 1e6:.2f}",
                f"{other:.2f}",
                f"{other / ours:.1f}",
            )
            rows.append([f"{count:,}", *figures])
    header = [
        "rows",
        "`read_network`, s",
        "s per million",
        "`load_graph_from_csv`, s",
        "times as fast",
    ]
    return markdown.table(header, rows)


def start_up() -> str:
    """Time whole processes against one that only imports graph-tool."""
    commands = {
        "import graph_tool": ["-c", "import graph_tool"],
        "from bim_gt import select": ["-c", "from bim_gt import select"],
        "bim-gt select karate --budget 3": ["-m", "bim_gt", "select", "karate", "--budget", "3"],
    }
    run = partial(subprocess.run, check=True, capture_output=True)
    found = race({name: partial(run, [sys.executable, *c]) for name, c in commands.items()}, 7)
    first = found["import graph_tool"][0]
    rows = [[f"`{name}`", f"{t:.2f}", f"{t / first:.1f}"] for name, (t, _) in found.items()]
    return markdown.table(["process", "seconds", "times the first"], rows)


def _heavy_tailed(folder: Path, nodes: int, arcs: int) -> Path:
    """Write a directed Chung-Lu graph, whose degrees follow a power law with exponent 2.5."""
    rng = np.random.default_rng(nodes)
    names = rng.permutation(nodes)
    ends = {side: names[(nodes * rng.random(arcs) ** 3).astype(int)] for side in "uv"}
    path = folder / f"{arcs}.csv"
    pyarrow.csv.write_csv(pa.table(ends), path, pyarrow.csv.WriteOptions(include_header=False))
    return path


def _command(*arguments: str) -> tuple[dict, int]:
    """Run `bim-gt`, and return the JSON that it prints and its peak memory in bytes."""
    command = [sys.executable, "-c", _MEASURE, sys.executable, "-m", "bim_gt", *arguments, "--json"]
    peak, answer = subprocess.check_output(command, stderr=subprocess.DEVNULL).split(b"\n", 1)
    return json.loads(answer), int(peak) * (1 if sys.platform == "darwin" else 1024)
