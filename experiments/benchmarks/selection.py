"""Benchmarks of seed selection on one thread, against research programs and PyNetIM."""

import itertools
import tempfile
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from operator import itemgetter
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import bim_gt as bim

from .. import markdown
from ..learning.hidden import Hidden
from .contest import NETWORKS, for_pynetim, race
from .programs import Infuser, PacIm, Subsim

Case = tuple[str, str, int]  # network, probability, seeds
Found = dict[str, tuple[float, float]]  # by contestant: its time, and its seeds' spread

_DIRECTED = ("email-eu-core", "polblogs")
_COUNTS = (3, 50)
_USUAL: list[Case] = list(itertools.product(NETWORKS, ("weighted-cascade", "0.1"), _COUNTS))
# Cases with weak probabilities count towards the ratios of spread, and each has its own of time.
_WEAK: list[Case] = [
    ("facebook", "0.01", 5),
    ("facebook", "0.01", 50),
    ("email-eu-core", "0.02", 50),
    ("email-eu-core", "learned", 50),
]
_ROUNDS = 3
_SLOW = 1.0  # seconds; a call that takes this long is not timed again
_JUDGING_RUNS = 20_000
_JUDGING_ADOPTIONS = 50_000_000  # large cascades vary little, so fewer runs measure them


def programs(paths: dict[str, Path]) -> str:
    """Compare `select` with the research programs, by time and by spread.

    Our time includes the certificate. No time includes loading, or measuring the spread.
    """
    if "SUBSIM" not in paths:
        return "Skipped: give the program's path with --subsim.\n"
    found = {case: _contest(*case, paths) for case in _USUAL + _WEAK}
    ratios = defaultdict(list)
    for case, each in found.items():
        seconds, spread = each["SUBSIM"]
        ours = each["default"]
        rivals = [name for name in paths if name in each]
        best = max(each[name][1] for name in rivals)
        ratios["spread of the default over their best"].append(ours[1] / best)
        if case in _WEAK:
            ratios[f"time of the default over SUBSIM's: {_title(case)}"].append(ours[0] / seconds)
            continue
        ratios["time at `gap=0.3` over SUBSIM's"].append(each["`gap=0.3`"][0] / seconds)
        ratios["spread at `gap=0.3` over SUBSIM's"].append(each["`gap=0.3`"][1] / spread)
        for name in rivals:
            ratios[f"time of the default over {name}'s"].append(ours[0] / each[name][0])
    names = [*paths, "`gap=0.3`", "default"]
    rows = [
        [
            _title(case),
            *("{:.3f} s; {:,.1f}".format(*each[name]) if name in each else "" for name in names),
        ]
        for case, each in found.items()
    ]
    return f"{_summary(ratios)}\n{markdown.table(['network, probability, seeds', *names], rows)}"


def gaps() -> str:
    """Time `gap=0.01` against the default under weighted cascade, on one thread."""
    ratios = []
    rows = []
    for name in NETWORKS:
        network = _network(name, "weighted-cascade")
        for count in _COUNTS:
            select = partial(bim.select, network, count, workers=1, runs=1, rng=0)
            timed = [_best_time(partial(select, **asked)) for asked in ({}, {"gap": 0.01})]
            ratios.append(timed[1][0] / timed[0][0])
            cells = (f"{t:.3f} s; proves {plan.certificate.ratio:.3f}" for t, plan in timed)
            rows.append([f"{name}, {count}", *cells, f"{ratios[-1]:.1f}"])
    summary = _summary({"time at `gap=0.01` over the default's": ratios})
    return (
        f"{summary}\n{markdown.table(['network, seeds', 'default', '`gap=0.01`', 'times'], rows)}"
    )


def _title(case: Case) -> str:
    return ", ".join(map(str, case))


def _summary(ratios: dict[str, list[float]]) -> str:
    rows = [[n, *(f"{f(v):.3f}" for f in (geometric_mean, min, max))] for n, v in ratios.items()]
    return markdown.table(["", "geometric mean", "least", "most"], rows)


def _fastest(run: Callable[[], tuple[float, Any] | None]) -> tuple[float, Any] | None:
    """Return the fastest of a few runs, each of which gives its seconds and result, or fails."""
    answers: list[tuple[float, Any]] = []
    while len(answers) < _ROUNDS and (answer := run()):
        answers.append(answer)
        if answer[0] > _SLOW:
            break
    return min(answers, key=itemgetter(0), default=None)


def _best_time(call: Callable[[], Any]) -> tuple[float, Any]:
    """Return the best time of a few calls, with that call's result."""
    fastest = _fastest(lambda: race({"": call}, 1)[""])
    assert fastest is not None  # unlike a program, a call fails by raising
    return fastest


@cache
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
        timed = [_best_time(partial(call, rng=rng)) for rng in range(3)]
        seconds, plan = sorted(timed, key=itemgetter(0))[1]
        found[who] = seconds, plan.seeds
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder), network, probability
        subsim = Subsim(paths["SUBSIM"], *given)
        tries = [_fastest(partial(subsim.select, count, hist=True))]
        # With uniform probabilities, SUBSIM is many times slower without HIST.
        if not (subsim.is_uniform and all(tries)):
            tries.append(_fastest(partial(subsim.select, count, hist=False)))
        answers = {"SUBSIM": min(filter(None, tries))}
        for who, kind in (("PaC-IM", PacIm), ("InfuserMG", Infuser)):  # both are undirected
            if who in paths and subsim.is_uniform and name not in _DIRECTED:
                answers[who] = kind(paths[who], *given).select(count)
    found |= {who: (t, [labels[v] for v in vertices]) for who, (t, vertices) in answers.items()}
    judge = partial(bim.estimate_spread, network, rng=1)
    rough = judge(found["default"][1], runs=100).mean
    runs = min(_JUDGING_RUNS, round(_JUDGING_ADOPTIONS / rough))
    return {who: (t, judge(seeds, runs=runs).mean) for who, (t, seeds) in found.items()}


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
