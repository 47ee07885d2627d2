"""Benchmarks of simulation: cascades per second on one thread, and the overhead of a call."""

import itertools
import os
import statistics
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import bim_gt as bim

from .. import markdown
from .contest import NETWORKS, PAPER, for_cynetdiff, for_pynetim, hubs, race

_RUNS = 10_000
_THEIR_RUNS = 1000  # for the other libraries; set-up is not timed, so their rate is unaffected


def libraries(rule: str) -> str:
    """Time cascades with unit delays against CyNetDiff and PyNetIM, whose spreads must agree."""
    import pynetim

    is_cascade = rule == "laic"
    kind = pynetim.IndependentCascadeModel if is_cascade else pynetim.LinearThresholdModel
    probabilities = ["weighted-cascade"]
    if is_cascade:
        probabilities = ["0.1", "trivalency", *probabilities]
    rows = []
    ratios = []
    for name in NETWORKS:
        for probability in probabilities:
            network = bim.datasets.load(name, probability=probability, rng=0).freeze()
            vertices, labels = hubs(network)
            model = kind(for_pynetim(network), set(vertices))
            found = race(
                {
                    "ours": partial(
                        bim.estimate_spread,
                        network,
                        labels,
                        rule=rule,
                        runs=_RUNS,
                        workers=1,
                        rng=0,
                    ),
                    "cy": partial(
                        for_cynetdiff(network, rule).compute_marginal_gains,
                        vertices,
                        [],
                        _THEIR_RUNS,
                    ),
                    "py": partial(model.run_monte_carlo_diffusion, _THEIR_RUNS, 0),
                },
                rounds=3,
            )
            spread = found["ours"][1]
            noise = spread.stderr * (1 + _RUNS / _THEIR_RUNS) ** 0.5
            for theirs in (found["cy"][1][0], found["py"][1]):
                if abs(theirs - spread.mean) > 5 * noise:
                    raise SystemExit(f"{name}, {probability}: {theirs} disagrees with {spread}")
            rates = [_RUNS / found["ours"][0], *(_THEIR_RUNS / found[k][0] for k in ("cy", "py"))]
            ratios.append(rates[0] / max(rates[1:]))
            figures = (f"{value:,.0f}" for value in (spread.mean, *rates))
            rows.append([name, probability, *figures, f"{ratios[-1]:.1f}"])
    header = [
        "network",
        "probability",
        "spread",
        "bim_gt",
        "CyNetDiff",
        "PyNetIM",
        "times the faster",
    ]
    summary = f"Geometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.1f}."
    return f"{markdown.table(header, rows)}\n{summary}\n"


def engines() -> str:
    """Time both engines and each instruction set, with and without delays."""

    def native(instruction_set: str, network: bim.Network, deadline: int | None) -> None:
        os.environ["BIM_GT_ISA"] = instruction_set
        try:
            bim.estimate_spread(network, labels, deadline=deadline, runs=3000, workers=1, rng=0)
        finally:
            del os.environ["BIM_GT_ISA"]

    sets, rows = [], []
    for name in NETWORKS[:3]:
        for model, options, deadline in (("classic", {}, None), ("delayed", PAPER, 10)):
            network = bim.datasets.load(name, **options).freeze()
            labels = hubs(network)[1]
            contestants = {}
            for instruction_set in ("avx512", "avx2", "portable"):
                try:
                    native(instruction_set, network, 0)
                    contestants[instruction_set] = partial(
                        native, instruction_set, network, deadline
                    )
                except bim.InputError:
                    continue  # this processor lacks it
            sets = list(contestants)
            slow = partial(
                bim.estimate_spread, network, labels, deadline=deadline, runs=1000, workers=1
            )
            found = race(
                {**contestants, "graph-tool": partial(slow, engine="graph-tool")}, rounds=2
            )
            rates = [3000 / found[s][0] for s in sets] + [1000 / found["graph-tool"][0]]
            rows.append([name, model, *(f"{rate:,.0f}" for rate in rates)])
    return markdown.table(["network", "model", *sets, "graph-tool engine"], rows)


def one_run() -> str:
    """Measure the fixed cost of a call, by timing 1 run against 1,000."""
    network = bim.datasets.load("facebook")
    labels, rows = hubs(network)[1], []
    for name, each in (("frozen", network.freeze()), ("with its graph in use", network)):
        call = partial(bim.estimate_spread, each, labels, workers=1, rng=0)
        (one, _), (many, _) = race({str(n): partial(call, runs=n) for n in (1, 1000)}, 20).values()
        rows.append([name, f"{1000 * one:.2f}", f"{1000 * many:.1f}", f"{one / many:.2f}"])
    return markdown.table(["Facebook", "1 run, ms", "1,000 runs, ms", "ratio"], rows)


def many_sets() -> str:
    """Time 1,000 sets of ten seeds, 100 runs each, in one call and in 1,000 calls."""
    rows, rng = [], np.random.default_rng(0)
    for name, probability in itertools.product(NETWORKS[:2], ("weighted-cascade", "0.1")):
        network = bim.datasets.load(name, probability=probability).freeze()
        sets = [rng.choice(network.labels, 10, replace=False) for _ in range(1000)]
        single = partial(bim.estimate_spread, network, runs=100, rng=0)
        together = partial(bim.estimate_spreads, network, sets, runs=100, rng=0)
        (one, _), (many, _) = race(
            {"one": together, "many": partial(_each, single, sets)}, 2
        ).values()
        rows.append([f"{name}, {probability}", f"{one:.2f}", f"{many:.2f}", f"{one / many:.2f}"])
    return markdown.table(["network, probability", "one call, s", "1,000 calls, s", "ratio"], rows)


def _each(call: Callable[[Any], object], sets: list[Any]) -> list[object]:
    return list(map(call, sets))
