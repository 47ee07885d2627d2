"""Wrappers that run research programs. Each program reports its own time, without loading."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np

import bim_gt as bim

from .contest import arcs

Answer = tuple[float, list[int]]  # seconds, and seeds as vertices
_TIMEOUT = 120  # seconds


class Subsim:
    """SUBSIM (github.com/qtguo/subsim), run at ε = 0.01."""

    def __init__(self, program: Path, folder: Path, network: bim.Network, probability: str):
        self.folder = folder
        self.command = [str(program), "-gname=graph", f"-dir={folder}"]
        tails, heads, chances = arcs(network)
        sizes = f"{network.graph.num_vertices()} {len(tails)}"
        uniform = ["-pdist=uniform", f"-pedge={probability}"]
        model = {"weighted-cascade": ["-pdist=wc"], "learned": ["-pdist=weights"]}
        self.is_uniform = probability not in model
        columns = np.c_[tails, heads, chances] if probability == "learned" else np.c_[tails, heads]
        np.savetxt(folder / "graph", columns, "%.9g", header=sizes, comments="")
        run([*self.command, "-func=format", *model.get(probability, uniform)])

    def select(self, seeds: int, hist: bool) -> Answer | None:
        """Choose seeds, or return None if the program fails, as HIST may without in-arcs."""
        asked = [f"-seedsize={seeds}", "-eps=0.01", f"-hist={hist:d}", f"-outpath={self.folder}"]
        try:
            printed = run([*self.command, "-func=im", *asked])
        except subprocess.SubprocessError:
            return None
        (path,) = (self.folder / "seed").iterdir()
        chosen = list(map(int, path.read_text().split()))
        path.unlink()
        return float(re.findall(r"\|Time \(sec\): (\S+)", printed)[-1]), chosen


class PacIm:
    """PaC-IM (github.com/ucrparlay/Influence-Maximization), with 256 sketches; undirected only."""

    def __init__(self, program: Path, folder: Path, network: bim.Network, probability: str):
        tails, heads, _ = arcs(network)
        size = network.graph.num_vertices()
        numbers = np.r_[size, len(heads), np.searchsorted(tails, np.arange(size)), heads]
        path = folder / "graph_sym.adj"
        np.savetxt(path, numbers, "%d", header="AdjacencyGraph", comments="")
        self.command = [str(program), str(path), "-UIC", probability, "-R", "256", "-t", "1"]

    def select(self, seeds: int) -> Answer:
        printed = run([*self.command, "-k", str(seeds)])
        seconds = float(re.findall(r"average total time: (\S+)", printed)[-1])
        return seconds, list(map(int, re.findall(r"seeds: (.*)", printed)[-1].split()))


class Infuser:
    """InfuserMG (github.com/ggokturk/infuser), run with 256 simulations."""

    def __init__(self, program: Path, folder: Path, network: bim.Network, probability: str):
        tails, heads, chances = arcs(network)
        sizes = f"{network.graph.num_vertices()} {len(tails)}"
        path = folder / "infuser.txt"
        np.savetxt(path, np.c_[tails, heads, chances], "%.9g", header=sizes, comments="")
        self.program = str(program)
        self.path = str(path)

    def select(self, seeds: int) -> Answer:
        printed = run([self.program, "-M", "InFuseR", "-R", "256", "-K", str(seeds), self.path])
        rows = [line.split() for line in printed.splitlines()]
        return float(rows[-1][2]), [int(row[0]) for row in rows]


def run(
    command: list[str], folder: Path | None = None, typed: str = "", timeout: int = _TIMEOUT
) -> str:
    """Run a command on one thread, with `typed` as its input, and return what it prints."""
    settings = os.environ | {"PARLAY_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return subprocess.check_output(
        command, text=True, cwd=folder, input=typed, env=settings, timeout=timeout
    )
