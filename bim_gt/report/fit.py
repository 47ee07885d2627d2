"""A fit in plain sentences and two charts."""

from typing import Any

import numpy as np

from ..errors import counted, printable
from ..learning.fit import Fit
from ..tabular import as_text
from .sheets import Column, Sheet
from .style import BLUE, GREY, axes, finish

_MOSTLY_SURVIVES = 0.8
_MOST_PEOPLE = 500
_COLUMNS = (
    "Influence is how many people one adoption of theirs brings directly. Exposures count the "
    "chances that they had to pass something on, and credited the adoptions put down to them."
)


def answer(fit: Fit) -> list[str]:
    scores = dict(fit.scores)
    learned, best = scores.pop("learned"), max(scores, key=scores.__getitem__)
    verdict = "predicts" if fit.beats_no_influence else "does not predict"
    sentences = [
        f"Learned from {counted(fit.adoptions, 'adoption')} in {counted(fit.cascades, 'cascade')}: "
        f'the fit {verdict} unseen adoptions better than "no influence".',
        f"On {counted(fit.held_out, 'held-out adoption')} it scores {learned:.2f} each, against "
        f"{scores[best]:.2f} for the best baseline, {best}; higher is better.",
        f"It puts {fit.influenced:.0%} of adoptions, first ones aside, down to influence. The mean "
        f"probability is {as_text(fit.mean_probability)}, and half of the influence arrives within "
        f"{counted(int(np.searchsorted(np.cumsum(fit.delays), 0.5)) + 1, 'step')} of {fit.step}.",
        f"With the order in each cascade shuffled, {fit.shuffled:.0%} of that is still found. "
        + (
            "So most of it may be friends who adopt alike, and not one telling the other."
            if fit.shuffled > _MOSTLY_SURVIVES
            else "The rest depends on who came first, as influence does."
        ),
    ]
    if fit.reversed_score is not None:
        way = (
            "fits the network better"
            if fit.fits_better_reversed
            else "gives no sign that the network should be"
        )
        sentences.append(f"The log {way} reversed, which scores {fit.reversed_score:.2f}.")
    top = {name: values[0] for name, values in fit.columns.items()}
    if top["influence"] and fit.beats_no_influence:
        sentences.append(
            f"The most influential is {printable(top['node'])}, who brings "
            f"{as_text(top['influence'])} people directly, judged on "
            f"{counted(top['adoptions'], 'adoption')} and {counted(top['exposures'], 'exposure')}."
        )
    return [*sentences, "A log shows association; only an experiment shows cause."]


def sheets(fit: Fit) -> list[Sheet]:
    scores = [
        Column("model", list(fit.scores)),
        Column("held-out score", list(fit.scores.values()), "{:.3f}".format),
    ]
    people = [Column(name, values[:_MOST_PEOPLE]) for name, values in fit.columns.items()]
    unlisted = max(len(fit.columns["node"]) - _MOST_PEOPLE, 0)
    return [Sheet("Scores", scores), Sheet("The most influential", people, _COLUMNS, unlisted)]


def settings(fit: Fit) -> dict[str, str]:
    nodes, arcs = fit.size
    return {
        "network": f"{counted(nodes, 'node')}, {counted(arcs, 'arc')}",
        "step": fit.step,
        "max delay": counted(len(fit.delays), "step"),
        "rng": "a generator" if fit.rng is None else str(fit.rng),
    }


def calibration(fit: Fit, ax: Any = None) -> Any:
    """Held-out adoptions, predicted against observed, for people grouped by the prediction."""
    ax, (predicted, observed) = axes(ax), np.array(fit.calibration).T
    top = max(predicted.max(), observed.max()) * 1.05 or 1
    ax.plot([0, top], [0, top], "--", color=GREY, linewidth=1, label="a perfect forecast")
    ax.scatter(predicted, observed, color=BLUE, zorder=3, label="a group of people")
    ax.set_xlim(left=0)
    return finish(ax, "predicted adoptions a person", "observed adoptions a person", loc="best")


def learned_delays(fit: Fit, ax: Any = None) -> Any:
    """How long influence takes to arrive."""
    ax = axes(ax)
    ax.bar(np.arange(len(fit.delays)) + 1, fit.delays, color=BLUE)
    ax.xaxis.get_major_locator().set_params(integer=True)
    return finish(ax, f"delay, in steps of {fit.step}", "share of the influence")
