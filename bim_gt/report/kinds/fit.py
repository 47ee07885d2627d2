"""The report on a `Fit`: what was learned from a log, and how well it predicts."""

from functools import partial
from typing import Any

import numpy as np

from ...common.errors import InputError, counted, printable
from ...common.tabular import as_text
from ...learning.backtest import Backtest
from ...learning.cautions import MAX_SHUFFLED_SHARE
from ...learning.fit import Fit
from ..parts.reading import Stored, read_notes, stored_fields
from ..parts.sheets import Column, Sheet
from ..parts.style import BLUE, GREY, ORANGE, axes, finish_axes
from ..story import Figure, Story

_MOST_PEOPLE = 500  # rows of the table of people; more make the page large
_PEOPLE_FOOTNOTE = (
    "Influence is how many people one adoption of theirs brings directly. Exposures count the "
    "chances that they had to pass something on, and credited the adoptions put down to them."
)


def story(fit: Fit) -> Story:
    """Build the report on a fit."""
    figures = [
        Figure("Predicted against observed, on held-out cascades.", partial(calibration, fit)),
        Figure("The learned delays.", partial(learned_delays, fit)),
    ]
    if fit.backtest and fit.backtest.points:
        caption = "Later cascades, against what the earlier ones foretold."
        figures.insert(0, Figure(caption, partial(backtest, fit)))
    cautions = ["A log shows association; only an experiment shows cause."]
    return Story(
        "What the log shows",
        _answer(fit),
        _settings(fit),
        fit.notes,
        figures,
        cautions,
        _sheets(fit),
    )


def _read_backtest(stored: Stored | None) -> Backtest | None:
    """Rebuild a `Backtest`, or return None if the fit was stored without one."""
    if stored is None:
        return None
    points = tuple((low, mean, high, actual) for low, mean, high, actual in stored["points"])
    return Backtest(**stored_fields(Backtest, stored, points=points))


def read(stored: Stored) -> Fit:
    """Rebuild a `Fit` from its JSON."""
    rows = stored["rows"]
    network = stored["network"]
    if not stored["calibration"] or not stored["delays"]:
        raise ValueError("its calibration or its delays are empty")
    calibration = [(point["predicted"], point["observed"]) for point in stored["calibration"]]
    return Fit(
        **stored_fields(
            Fit, stored, calibration=calibration, backtest=_read_backtest(stored.get("backtest"))
        ),
        _network=None,
        size=(network["nodes"], network["arcs"]),
        _people={name: [row[name] for row in rows] for name in rows[0]},
        _notes=read_notes(stored),
    )


def _answer(fit: Fit) -> list[str]:
    """Return the sentences on what was learned, and on each check of the fit."""
    scores = dict(fit.scores)
    learned = scores.pop("learned")
    best = max(scores, key=scores.__getitem__)
    verdict = "predicts" if fit.beats_no_influence else "does not predict"
    sentences = [
        f"Learned from {counted(fit.adoptions, 'adoption')} in {counted(fit.cascades, 'cascade')}: "
        f'the fit {verdict} unseen adoptions better than "no influence".',
        *_backtest_sentences(fit.backtest),
        *_appeal_sentences(fit),
        f"On {counted(fit.held_out, 'held-out adoption')} it scores {learned:.2f} each, against "
        f"{scores[best]:.2f} for the best baseline, {best}; higher is better.",
        f"It puts {fit.influenced:.0%} of adoptions, first ones aside, down to influence. The mean "
        f"probability is {as_text(fit.mean_probability)}, and half of the influence arrives within "
        f"{counted(int(np.searchsorted(np.cumsum(fit.delays), 0.5)) + 1, 'step')} of {fit.step}.",
        f"With the order in each cascade shuffled, {fit.shuffled:.0%} of that is still found. "
        + (
            "So most of it may be friends who adopt alike, and not one telling the other."
            if fit.shuffled > MAX_SHUFFLED_SHARE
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
    return [*sentences, *(_most_influential(fit) if fit.beats_no_influence else [])]


def _backtest_sentences(outcome: Backtest | None) -> list[str]:
    """Return the sentences on the backtest, if there is one."""
    if outcome is None:
        return []
    if outcome.held is None:
        return ["There were too few cascades for a backtest."]
    which = "later" if outcome.by_time else "held-out"
    sentences = [
        f"In a backtest on {outcome.cascades:,} {which} cascades, the 90% range held for "
        f"{outcome.held:.0%}, and the forecasts added up to {outcome.bias:.2f} times the truth."
    ]
    if outcome.beats_plain is not None:
        sentences.append(
            f"Our ranges {'beat' if outcome.beats_plain else 'did not beat'} those from the sizes "
            f"of past cascades, which held for {outcome.plain_held:.0%}: an interval score of "
            f"{outcome.score:,.1f} against {outcome.plain_score:,.1f}; lower is better."
        )
    if outcome.beats_degree is not None:
        sentences.append(
            f"Our ranking of people {'beat' if outcome.beats_degree else 'did not beat'} ranking "
            f"them by their ties: a correlation of {outcome.ranking:.2f} against "
            f"{outcome.degree_ranking:.2f}."
        )
    return sentences


def _appeal_sentences(fit: Fit) -> list[str]:
    """Return the sentences on how the items' appeal varies and drifts, where it does."""
    sentences = []
    if fit.appeal:
        sentences.append(
            f"Items differ in appeal (σ = {fit.appeal:.2f}), which forecasts allow for."
        )
    if fit.drift not in (None, 1):
        sentences.append(
            f"At the end of the log influence is {fit.drift:.2g} times what it was at the start; "
            "plans use the latest."
        )
    return sentences


def _most_influential(fit: Fit) -> list[str]:
    """Return the sentence on the most influential person, or none if nobody has influence."""
    top = {name: values[0] for name, values in fit.columns.items()}
    if not top["influence"]:
        return []
    basis = (
        f"judged on {counted(top['adoptions'], 'adoption')} and "
        f"{counted(top['exposures'], 'exposure')}"
    )
    if not top["adoptions"]:
        basis = "but has no adoptions in the log, so that is a guess from their ties alone"
    return [
        f"The most influential is {printable(top['node'])}, who brings "
        f"{as_text(top['influence'])} people directly, {basis}."
    ]


def _sheets(fit: Fit) -> list[Sheet]:
    """Return the tables of the held-out scores and of the most influential people."""
    scores = [
        Column("model", list(fit.scores)),
        Column("held-out score", list(fit.scores.values()), "{:.3f}".format),
    ]
    people = [Column(name, values[:_MOST_PEOPLE]) for name, values in fit.columns.items()]
    omitted_rows = max(len(fit.columns["node"]) - _MOST_PEOPLE, 0)
    return [
        Sheet("Scores", scores),
        Sheet("The most influential", people, _PEOPLE_FOOTNOTE, omitted_rows),
    ]


def _settings(fit: Fit) -> dict[str, str]:
    """Return the settings of a fit as text, by name."""
    nodes, arcs = fit.size
    return {
        "network": f"{counted(nodes, 'node')}, {counted(arcs, 'arc')}",
        "step": fit.step,
        "max delay": counted(len(fit.delays), "step"),
        "rng": "a generator" if fit.rng is None else str(fit.rng),
    }


def backtest(fit: Fit, ax: Any = None) -> Any:
    """Plot the size of each later cascade against the 90% range forecast from the earlier ones.

    Parameters
    ----------
    fit : Fit
        The result of `bim_gt.learn`. It must have a backtest.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    This uses the sample log in the repository.

    >>> import bim_gt as bim
    >>> fit = bim.learn("data/shares.csv", step="1d", rng=0)
    >>> bim.plots.backtest(fit).get_ylabel()
    'people who adopted'
    """
    if not (fit.backtest and fit.backtest.points):
        raise InputError("this fit has no backtest")
    ax = axes(ax)
    points = sorted(fit.backtest.points, key=lambda point: point[1])
    low, mean, high, actual = np.array(points).T
    ranks = np.arange(len(points)) + 1
    ax.vlines(
        ranks,
        low,
        high,
        color=BLUE,
        alpha=0.25,
        linewidth=max(250 / len(points), 1) ** 0.7,
        label="the 90% range",
    )
    ax.plot(ranks, mean, color=BLUE, linewidth=1, label="forecast")
    held = (low <= actual) & (actual <= high)
    ax.scatter(ranks[held], actual[held], s=9, color=GREY, linewidths=0, label="actual, inside")
    ax.scatter(ranks[~held], actual[~held], s=16, color=ORANGE, marker="x", label="outside")
    finish_axes(
        ax, "later cascades, by their forecast", "people who adopted", loc="upper left", ncol=2
    )
    ax.set_ylim(0.8, 4 * max(high.max(), actual.max()))
    ax.set_yscale("log")
    return ax


def calibration(fit: Fit, ax: Any = None) -> Any:
    """Plot observed against predicted held-out adoptions, for people binned by the prediction.

    Parameters
    ----------
    fit : Fit
        The result of `bim_gt.learn`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    This uses the sample log in the repository.

    >>> import bim_gt as bim
    >>> fit = bim.learn("data/shares.csv", step="1d", rng=0)
    >>> bim.plots.calibration(fit).get_ylabel()
    'observed adoptions a person'
    """
    ax = axes(ax)
    predicted, observed = np.array(fit.calibration).T
    top = max(predicted.max(), observed.max()) * 1.05 or 1
    ax.plot([0, top], [0, top], "--", color=GREY, linewidth=1, label="a perfect forecast")
    ax.scatter(predicted, observed, color=BLUE, zorder=3, label="a group of people")
    ax.set_xlim(left=0)
    return finish_axes(
        ax, "predicted adoptions a person", "observed adoptions a person", loc="best"
    )


def learned_delays(fit: Fit, ax: Any = None) -> Any:
    """Plot the learned distribution of the delay with which influence arrives.

    Parameters
    ----------
    fit : Fit
        The result of `bim_gt.learn`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, new ones on a figure that needs no display.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    This uses the sample log in the repository.

    >>> import bim_gt as bim
    >>> fit = bim.learn("data/shares.csv", step="1d", rng=0)
    >>> bim.plots.learned_delays(fit).get_ylabel()
    'share of the influence'
    """
    ax = axes(ax)
    ax.bar(np.arange(len(fit.delays)) + 1, fit.delays, color=BLUE)
    ax.xaxis.get_major_locator().set_params(integer=True)
    return finish_axes(ax, f"delay, in steps of {fit.step}", "share of the influence")
