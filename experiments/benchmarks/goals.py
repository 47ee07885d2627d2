"""Benchmarks of each goal: the ratio that it proves, and its time against a plain `select`."""

import itertools
from functools import partial
from typing import Any

import bim_gt as bim

from .. import markdown
from .contest import NETWORKS, PAPER, hubs, race

_BUDGETS = (2000, 16_000)
_SMALL = ["karate", "lesmis", "dolphins", "polbooks", "adjnoun", "football", "netscience"]


def corners() -> str:
    """Run each goal on the paper's networks, at its least and its greatest budget.

    The rival's seeds are the ten nodes of highest degree. `max_seeds` is half the size of the plain
    plan.
    """
    found: dict[str, list[tuple[float, float]]] = {}
    for name, budget in itertools.product(NETWORKS[:3], _BUDGETS):
        networks = {
            p: bim.datasets.load(name, probability=p, **PAPER).freeze()
            for p in ("0.1", "trivalency", "weighted-cascade")
        }
        rival = hubs(networks["0.1"], 10)[1]
        plain_seconds = 0.0
        for probability, network in networks.items():
            select = partial(bim.select, network, budget, deadline=10, rng=0)
            base, plain = race({"": select}, 2)[""]
            plain_seconds += base
            asked: dict[str, dict[str, Any]] = {
                "the default": {},
                "`gap=0.01`": {"gap": 0.01},
                "a rival": {"rival": rival},
                "contain a rival": {"rival": rival, "goal": "contain"},
                "`max_seeds`": {"max_seeds": len(plain.seeds) // 2},
            }
            if probability == "weighted-cascade":
                asked = {"linear threshold": {"rule": "linear-threshold"}}
            calls = {goal: partial(select, **keywords) for goal, keywords in asked.items()}
            for goal, (seconds, plan) in race(calls, 1).items():
                found.setdefault(goal, []).append((plan.certificate.ratio, seconds / base))
        call = partial(bim.robust_plan, networks, budget, deadline=10, rng=0)
        seconds, robust = race({"": call}, 1)[""]
        found.setdefault("robust, beside three", []).append((robust.ratio, seconds / plain_seconds))
    rows = []
    for goal, results in found.items():
        ratios, times = map(sorted, zip(*results, strict=True))
        proved = (f"{ratios[at]:.3f}" for at in (0, len(ratios) // 2))
        rows.append(
            [goal, str(len(ratios)), *proved, *(f"{times[at]:.1f}" for at in (len(times) // 2, -1))]
        )
    header = ["goal", "cases", "least proved", "median", "times a plain one, median", "most"]
    return markdown.table(header, rows)


def fair() -> str:
    """Time a fair plan of 50 seeds on Facebook, with the nodes split into groups by their ids."""
    size = len(bim.datasets.load("facebook").labels)
    rows = []
    for count in (4, 20):
        groups = [node * count // size for node in range(size)]
        network = bim.datasets.load("facebook", probability=0.01, group=groups).freeze()
        select = partial(bim.select, network, 50, rng=0)
        (plain, _), (seconds, plan) = race(
            {"": select, "fair": partial(select, goal="fair")}, 1
        ).values()
        figures = f"{plan.value:.4f}", f"{plan.certificate.ratio:.3f}", f"{seconds:.1f}"
        rows.append([str(count), *figures, f"{seconds / plain:.1f}"])
    return markdown.table(["groups", "least share", "proved", "seconds", "times a plain one"], rows)


def small() -> str:
    """Time small networks, which people try first and where the LP relaxation is loosest."""
    cases = list(itertools.product(_SMALL, (0.05, 0.1, 0.2), (1, 3, 5, 10)))
    calls = {
        f"{name}, {p}, {seeds}": partial(
            bim.select, bim.datasets.load(name, probability=p), seeds, rng=0
        )
        for name, p, seeds in cases
    }
    found = sorted(race(calls, 1).items(), key=lambda item: -item[1][0])
    rows = [[case, f"{t:.1f}", f"{plan.certificate.ratio:.3f}"] for case, (t, plan) in found[:4]]
    proved = sum(plan.certificate.ratio >= 0.95 for _, (_, plan) in found)
    table = markdown.table(["the slowest: network, probability, seeds", "seconds", "proved"], rows)
    median = found[len(found) // 2][1][0]
    return f"{table}\n{proved} of {len(cases)} prove 0.95; the median takes {median:.2f} s.\n"
