"""Measure the spread against the deadline, and the loss from ignoring delays when planning."""

from pathlib import Path

import bim_gt as bim

from .. import markdown
from . import figures
from .study import Row, Study

_PLANS = {
    "aware": "knows delays and deadline",
    "hops": "takes each delay as 1 step",
    "classic": "ignores time altogether",
}


def by_deadline(study: Study, network: str, budget: int, deadlines: tuple[int, ...]) -> Row:
    """Plan in each of the three ways, and measure every plan under the true delays."""
    true = study.network(network, "uniform")
    unit_delays = study.network(network, "uniform", "1")

    def spread(chosen_on: bim.Network, planned_for: int | None, deadline: int) -> list[float]:
        seeds = bim.select(chosen_on, budget, deadline=planned_for, runs=1, rng=study.rng).seeds
        judged = bim.estimate_spread(true, seeds, deadline=deadline, runs=study.runs, rng=study.rng)
        return judged.by_time.tolist()

    classic = spread(unit_delays, None, max(deadlines))
    return {
        "aware": [spread(true, t, t)[-1] for t in deadlines],
        "hops": [spread(unit_delays, t, t)[-1] for t in deadlines],
        "classic": [classic[t] for t in deadlines],
    }


def report(study: Study, folder: Path) -> str:
    """Save the figure, and return the Markdown section on the deadline."""
    figure, (axes,) = figures.panels(len(study.networks))
    budget = min(study.budgets)
    rows = []
    for ax, network in zip(axes, study.networks, strict=True):
        found = study.cell(by_deadline, network=network, budget=budget, deadlines=study.deadlines)
        for index, (name, label) in enumerate(_PLANS.items()):
            figures.line(ax, index, study.deadlines, found[name], label)
        ax.set(title=network, xlabel="deadline", ylabel="spread", ylim=(0, None))
        pairs = zip(found["classic"], found["aware"], strict=True)
        rows.append([network, *(f"{1 - blind / aware:.0%}" for blind, aware in pairs)])
    return (
        f"## The deadline\n\n`ris` at budget {budget:,}, with uniform probabilities.\n\n"
        + figures.save(figure, folder, "deadline", "Spread against the deadline")
        + "\nThe spread lost by ignoring time altogether, at each deadline:\n\n"
        + markdown.table(["network", *study.deadlines], rows)
    )
