"""Choosing seeds on one thread, beside the research programs and PyNetIM."""

import itertools
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import bim_gt as bim

from .. import markdown
from .contest import NETWORKS, for_pynetim, race
from .programs import PacIm, Subsim

_DIRECTED = ("email-eu-core", "polblogs")
_ROUNDS = 3


def programs(subsim: Path | None, pacim: Path | None) -> str:
    """Ours includes the proof. Neither side's time includes loading, or measuring the spread."""
    if subsim is None:
        return "Skipped: give the program's path with --subsim, and PaC-IM's with --pacim.\n"
    rows, ratios = [], defaultdict(list)
    for name, probability in itertools.product(NETWORKS, ("weighted-cascade", "0.1")):
        network = bim.datasets.load(name, probability=probability).freeze()
        with tempfile.TemporaryDirectory() as folder:
            given = Path(folder), network, probability
            theirs = Subsim(subsim, *given)
            sketches = (
                pacim and probability == "0.1" and name not in _DIRECTED and PacIm(pacim, *given)
            )
            for seeds in (3, 50):
                found = _contest(network, seeds, theirs, sketches or None)
                (seconds, spread), best = (
                    found["SUBSIM"],
                    max(found[n][1] for n in found if n[0].isupper()),
                )
                ratios["time at `gap=0.3` over SUBSIM's"].append(found["rough"][0] / seconds)
                ratios["spread at `gap=0.3` over SUBSIM's"].append(found["rough"][1] / spread)
                ratios["time of the default over SUBSIM's"].append(found["default"][0] / seconds)
                ratios["spread of the default over their best"].append(found["default"][1] / best)
                if sketches:
                    over = found["default"][0] / found["PaC-IM"][0]
                    ratios["time of the default over PaC-IM's"].append(over)
                order = (found.get(who) for who in ("SUBSIM", "PaC-IM", "rough", "default"))
                cells = [f"{each[0]:.3f} s; {each[1]:,.0f}" if each else "" for each in order]
                rows.append([f"{name}, {probability}, {seeds}", *cells])
    header = ["network, probability, seeds", "SUBSIM or HIST", "PaC-IM", "`gap=0.3`", "default"]
    summary = [[n, *(f"{f(v):.3f}" for f in (geometric_mean, min, max))] for n, v in ratios.items()]
    return "\n".join(
        [
            markdown.table(["", "geometric mean", "least", "most"], summary),
            markdown.table(header, rows),
        ]
    )


def _contest(
    network: bim.Network, count: int, subsim: Subsim, pacim: PacIm | None
) -> dict[str, tuple[float, float]]:
    """Each one's best time, and its seeds' spread on the same fresh worlds."""
    ours, labels = partial(bim.select, network, count, workers=1, runs=1, rng=0), network.labels
    timed = race({"rough": partial(ours, gap=0.3), "default": ours}, _ROUNDS)
    found = {name: (seconds, plan.seeds) for name, (seconds, plan) in timed.items()}
    tries = [subsim.select(count, hist=True) for _ in range(_ROUNDS)]
    if not (subsim.is_uniform and all(tries)):  # there it is many times slower without HIST
        tries += [subsim.select(count, hist=False) for _ in range(_ROUNDS)]
    answers = {"SUBSIM": min(filter(None, tries))} | (
        {"PaC-IM": pacim.select(count)} if pacim else {}
    )
    found |= {name: (t, [labels[v] for v in vertices]) for name, (t, vertices) in answers.items()}
    judge = partial(bim.estimate_spread, network, runs=20_000, rng=1)
    return {name: (seconds, judge(seeds).mean) for name, (seconds, seeds) in found.items()}


def threshold() -> str:
    """50 seeds under linear threshold, beside PyNetIM's OPIM-C at ε = 0.01."""
    import pynetim

    rows = []
    for name in NETWORKS[:3]:
        network = bim.datasets.load(name, probability="weighted-cascade").freeze()
        graph, labels = for_pynetim(network), network.labels
        ours = partial(bim.select, network, 50, rule="linear-threshold", runs=1, workers=1, rng=0)
        found = race(
            {
                "OPIM-C": partial(_opim, pynetim.OPIMCAlgorithm, graph, labels),
                "`gap=0.8`": partial(ours, gap=0.8),
                "default": ours,
            },
            _ROUNDS,
        )
        judge = partial(bim.estimate_spread, network, rule="linear-threshold", runs=50_000, rng=1)
        spreads = [(t, judge(getattr(plan, "seeds", plan)).mean) for t, plan in found.values()]
        rows.append([name, *(f"{seconds:.3f} s; {spread:,.0f}" for seconds, spread in spreads)])
    return markdown.table(["network", *found], rows)


def _opim(algorithm: type, graph: object, labels: list[int | str]) -> list[int | str]:
    return [labels[vertex] for vertex in algorithm(graph, "LT", random_seed=0).run(50, 0.01)]
