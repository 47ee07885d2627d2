"""Benchmarks of seed selection on one thread, against research programs and PyNetIM."""

import itertools
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import bim_gt as bim

from .. import markdown
from ..learning.hidden import Hidden
from .contest import NETWORKS, for_pynetim, race
from .programs import Infuser, PacIm, Subsim

_DIRECTED = ("email-eu-core", "polblogs")
# Cases with weak probabilities, which count towards the ratios of spread but not those of time.
_WEAK = [("facebook", "0.01"), ("email-eu-core", "0.02"), ("email-eu-core", "learned")]
_ROUNDS = 3
Found = dict[str, tuple[float, float]]  # by contestant: its best time, and its seeds' spread


def programs(paths: dict[str, Path]) -> str:
    """Compare `select` with the research programs, by time and by spread.

    Our time includes the certificate. No time includes loading, or measuring the spread.
    """
    if "SUBSIM" not in paths:
        return "Skipped: give the program's path with --subsim.\n"
    usual = itertools.product(NETWORKS, ("weighted-cascade", "0.1"), (3, 50))
    found = {case: _contest(*case, paths) for case in [*usual, *((*each, 50) for each in _WEAK)]}
    ratios = defaultdict(list)
    for case, each in found.items():
        seconds, spread = each["SUBSIM"]
        ours = each["default"]
        best = max(each[name][1] for name in paths if name in each)
        ratios["spread of the default over their best"].append(ours[1] / best)
        if case[:2] in _WEAK:
            continue
        ratios["time at `gap=0.3` over SUBSIM's"].append(each["`gap=0.3`"][0] / seconds)
        ratios["spread at `gap=0.3` over SUBSIM's"].append(each["`gap=0.3`"][1] / spread)
        for name in (name for name in paths if name in each):
            ratios[f"time of the default over {name}'s"].append(ours[0] / each[name][0])
    summary = [[n, *(f"{f(v):.3f}" for f in (geometric_mean, min, max))] for n, v in ratios.items()]
    names = [*paths, "`gap=0.3`", "default"]
    rows = [
        [
            ", ".join(map(str, case)),
            *("{:.3f} s; {:,.0f}".format(*each[name]) if name in each else "" for name in names),
        ]
        for case, each in found.items()
    ]
    tables = (
        markdown.table(["", "geometric mean", "least", "most"], summary),
        markdown.table(["network, probability, seeds", *names], rows),
    )
    return "\n".join(tables)


def _network(name: str, probability: str) -> bim.Network:
    """Load a network. A learned one loses its delays, since the other programs have none."""
    if probability != "learned":
        return bim.datasets.load(name, probability=probability).freeze()
    hidden = Hidden.on(bim.datasets.load(name), 0.01, 4, 0)
    fit = bim.learn(hidden.log(2000, 0), hidden.network(probability=0.1, delay=1), rng=0)
    return bim.Network.from_graph_tool(fit.network.graph, columns={"delay": None}).freeze()


def _contest(name: str, probability: str, count: int, paths: dict[str, Path]) -> Found:
    """Run every program on one case, and measure all their seeds on the same fresh runs.

    Ours runs with three values of `rng`, and the one with the median time counts.
    """
    network = _network(name, probability)
    ours = partial(bim.select, network, count, workers=1, runs=1)
    labels = network.labels
    found = {}
    for who, call in {"`gap=0.3`": partial(ours, gap=0.3), "default": ours}.items():
        timed = race({str(rng): partial(call, rng=rng) for rng in range(3)}, _ROUNDS)
        seconds, plan = sorted(timed.values(), key=lambda pair: pair[0])[1]
        found[who] = seconds, plan.seeds
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder), network, probability
        subsim = Subsim(paths["SUBSIM"], *given)
        tries = [subsim.select(count, hist=True) for _ in range(_ROUNDS)]
        # With uniform probabilities, SUBSIM is many times slower without HIST.
        if not (subsim.is_uniform and all(tries)):
            tries += [subsim.select(count, hist=False) for _ in range(_ROUNDS)]
        answers = {"SUBSIM": min(filter(None, tries))}
        for who, kind in (("PaC-IM", PacIm), ("InfuserMG", Infuser)):  # both are undirected
            if who in paths and subsim.is_uniform and name not in _DIRECTED:
                answers[who] = kind(paths[who], *given).select(count)
    found |= {who: (t, [labels[v] for v in vertices]) for who, (t, vertices) in answers.items()}
    judge = partial(bim.estimate_spread, network, runs=20_000, rng=1)
    return {who: (seconds, judge(seeds).mean) for who, (seconds, seeds) in found.items()}


def threshold() -> str:
    """Choose 50 seeds under linear threshold, against PyNetIM's OPIM-C at ε = 0.01."""
    import pynetim

    rows = []
    for name in NETWORKS[:3]:
        network = bim.datasets.load(name, probability="weighted-cascade").freeze()
        graph = for_pynetim(network)
        labels = network.labels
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


def imm() -> str:
    """Compare our IMM with PyNetIM's, both at ε = 0.1, for 50 seeds under weighted cascade."""
    import pynetim

    rows = []
    for name in NETWORKS[:3]:
        network = bim.datasets.load(name, probability="weighted-cascade").freeze()
        theirs = pynetim.IMMAlgorithm(for_pynetim(network), "IC", epsilon=0.1, random_seed=0)
        ours = partial(bim.select, network, 50, strategy="imm", runs=1, workers=1, rng=0)
        (other, vertices), (seconds, plan) = race(
            {"": partial(theirs.run, 50), "ours": ours}, 1
        ).values()
        sets = [[network.labels[vertex] for vertex in vertices], plan.seeds]
        spreads = bim.estimate_spreads(network, sets, runs=20_000, rng=1)
        rows.append(
            [
                name,
                *(
                    f"{t:.2f} s; {s.mean:,.0f}"
                    for t, s in zip((other, seconds), spreads, strict=True)
                ),
            ]
        )
    return markdown.table(["network", "PyNetIM", "bim_gt"], rows)
