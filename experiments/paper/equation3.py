"""Compare the gains of the paper's Equation 3 with simulated gains, as the seed set grows."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import scipy.stats

import bim_gt as bim
from bim_gt.strategies import ApproxCelf, Celf

from .. import markdown
from . import figures
from .study import Row, Study

_CANDIDATES = 200  # the nodes whose gains are compared


class _Probe(bim.Strategy):
    """A strategy that picks as `ApproxCelf` does, and records both gains of some other nodes."""

    def __init__(self) -> None:
        self.stages: list[Row] = []

    def choose(self, problem: bim.Problem) -> Iterable[int]:
        seeds = list(ApproxCelf().choose(problem).nodes)
        others = np.setdiff1d(problem.candidates, seeds)
        nodes = problem.rng.choice(others, min(_CANDIDATES, len(others)), replace=False)
        approximate = ApproxCelf().gain(problem)
        simulated = Celf().gain(problem)
        for size, seed in enumerate(seeds):
            if size in (0, len(seeds) // 20, len(seeds) // 4, len(seeds) - 1):
                gains = {
                    "equation": approximate(nodes).tolist(),
                    "simulated": simulated(nodes).tolist(),
                }
                self.stages.append({"seeds": size, **gains})
            approximate.add(seed)
            simulated.add(seed)
        return seeds


def gains(study: Study, network: str, budget: int) -> Row:
    """Return both kinds of gain at up to four sizes of the seed set."""
    probe = _Probe()
    graph = study.network(network, "uniform")
    bim.select(graph, budget, strategy=probe, deadline=study.deadline, runs=1, rng=study.rng)
    return {"stages": probe.stages}


def report(study: Study, folder: Path) -> str:
    """Save the figure, and return the Markdown section on Equation 3."""
    figure, (axes,) = figures.panels(len(study.networks))
    rows = []
    for ax, network in zip(axes, study.networks, strict=True):
        stages = study.cell(gains, network=network, budget=max(study.budgets))["stages"]
        for index, stage in enumerate(stages):
            x = np.array(stage["simulated"])
            y = np.array(stage["equation"])
            label = ["no seeds", "5% picked", "25% picked", "all but one"][index - len(stages)]
            ax.scatter(
                x,
                y,
                s=9,
                color=figures.COLOURS[index],
                marker="os^v"[index],
                alpha=0.6,
                label=label,
            )
            overstated = np.median(y[x > 0] / x[x > 0])
            rank = scipy.stats.spearmanr(x, y)[0]
            rows.append([network, stage["seeds"], f"{overstated:.2f}", f"{rank:.2f}"])
        ax.axline((1, 1), (2, 2), color="#555555", linestyle="--", label="equal")
        ax.set(
            xscale="log", yscale="log", title=network, xlabel="simulated gain", ylabel="Equation 3"
        )
    header = ["network", "seeds so far", "median of Equation 3 / simulated", "rank correlation"]
    return (
        f"## Equation 3 against simulation\n\nFor up to {_CANDIDATES} random nodes, with uniform "
        "probabilities, as Equation 3 picks its seeds.\n\n"
        + figures.save(figure, folder, "equation-3", "Equation 3 against simulated gains")
        + "\n"
        + markdown.table(header, rows)
    )
