"""Benchmarks of simulation: cascades per second on one thread, and the overhead of a call."""

import itertools
import os
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import bim_gt as bim
from bim_gt import core

from .. import markdown
from .contest import NETWORKS, PAPER, for_cynetdiff, for_pynetim, hubs, race

_RUNS = 10_000
# The other libraries' runs reach about this many nodes in all. Their set-up is not timed, so fewer
# runs leave their rate unaffected.
_THEIR_VISITS = 500_000


def libraries(rule: str) -> str:
    """Time cascades with unit delays against CyNetDiff and PyNetIM, whose spreads must agree.

    Ours are timed with each set of vector instructions that the processor has.
    """
    probabilities = ["weighted-cascade"]
    if rule == "laic":
        probabilities = ["0.1", "trivalency", *probabilities]
    sets = [name for name in core.compiled.instruction_sets() if name != "portable"] or ["portable"]
    rows = []
    ratios: dict[str, list[float]] = {name: [] for name in sets}
    for name, probability in itertools.product(NETWORKS, probabilities):
        spread, rates = _rates(name, probability, rule, sets)
        for each in sets:
            ratios[each].append(rates[each] / max(rates["CyNetDiff"], rates["PyNetIM"]))
        figures = (f"{value:,.0f}" for value in (spread, *rates.values()))
        rows.append([name, probability, *figures, *(f"{ratios[each][-1]:.1f}" for each in sets)])
    header = ["network", "probability", "spread", *sets, "CyNetDiff", "PyNetIM"]
    header += [f"{name} over the faster" for name in sets]
    summary = [
        [name, *(f"{figure(found):.1f}" for figure in (statistics.geometric_mean, min, max))]
        for name, found in ratios.items()
    ]
    overall = markdown.table(["instruction set", "geometric mean", "least", "most"], summary)
    return f"{markdown.table(header, rows)}\n{overall}"


def _rates(
    name: str, probability: str, rule: str, sets: list[str]
) -> tuple[float, dict[str, float]]:
    """Return one case's spread, and the cascades per second of each instruction set and library."""
    import pynetim

    network = bim.datasets.load(name, probability=probability, rng=0).freeze()
    vertices, labels = hubs(network)
    ours = partial(bim.estimate_spread, network, labels, rule=rule, workers=1, rng=0)
    their_runs = round(_THEIR_VISITS / ours(runs=100).mean)
    kind = pynetim.IndependentCascadeModel if rule == "laic" else pynetim.LinearThresholdModel
    cy = for_cynetdiff(network, rule)
    py = kind(for_pynetim(network), set(vertices))
    found = race(
        {
            **{each: partial(_using, each, partial(ours, runs=_RUNS)) for each in sets},
            "CyNetDiff": lambda: cy.compute_marginal_gains(vertices, [], their_runs)[0],
            "PyNetIM": partial(py.run_monte_carlo_diffusion, their_runs, 0),
        },
        rounds=3,
        clock=time.process_time,
    )
    spread = found[sets[0]][1]
    noise = spread.stderr * (1 + _RUNS / their_runs) ** 0.5
    for _, theirs in (found["CyNetDiff"], found["PyNetIM"]):
        if abs(theirs - spread.mean) > 5 * noise:
            raise SystemExit(f"{name}, {probability}: {theirs} disagrees with {spread}")
    runs = {each: _RUNS if each in sets else their_runs for each in found}
    return spread.mean, {each: runs[each] / seconds for each, (seconds, _) in found.items()}


def _using(instruction_set: str, call: Callable[[], Any]) -> Any:
    """Return the result of a call during which the native engine uses this instruction set."""
    with mock.patch.dict(os.environ, BIM_GT_ISA=instruction_set):
        return call()


def engines() -> str:
    """Time both engines and each instruction set, with and without delays."""
    sets = core.compiled.instruction_sets()
    rows = []
    for name in NETWORKS[:3]:
        for model, options, deadline in (("classic", {}, None), ("delayed", PAPER, 10)):
            network = bim.datasets.load(name, **options).freeze()
            labels = hubs(network)[1]
            call = partial(bim.estimate_spread, network, labels, deadline=deadline, workers=1)
            contestants = {s: partial(_using, s, partial(call, runs=3000, rng=0)) for s in sets}
            slow = partial(call, runs=1000)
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
