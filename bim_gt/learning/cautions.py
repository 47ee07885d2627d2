"""Write a fit's warnings and notes. The warnings stay with the network and all its results."""

from collections.abc import Iterator

import numpy as np

from ..common.dialect import option
from ..common.errors import counted
from ..common.notes import Note, warning
from .appeal import DEFAULT_SIGMA, FEWEST_CASCADES
from .backtest import MIN_COVERAGE, Backtest
from .checks import Checks
from .log import Log
from .model import Model

# A fit gets a warning if a larger share of its influence survives shuffling. Up to 0.8 survives
# even where all influence is real.
MAX_SHUFFLED_SHARE = 0.85
_MIN_AT_CUTOFF = 8  # the fewest cascades of the smallest size that can show a size filter


def warnings(log: Log, checks: Checks, backtest: Backtest, min_size: int) -> Iterator[Note]:
    """Yield a warning for each reason not to rely on the fit."""
    if checks.strength < 1:
        yield _on_weak_evidence(checks)
    if checks.beats_no_influence and checks.shuffled > MAX_SHUFFLED_SHARE:
        yield warning(
            "weak-log",
            f"the log shows {checks.shuffled:.0%} as much influence with its order shuffled. "
            "Friends may only adopt alike, and hires may then reach few but themselves.",
        )
    if checks.fits_better_reversed:
        yield warning(
            "weak-log",
            "the log fits the network better reversed; check its direction, and see "
            f"{option('reverse', True)}.",
        )
    if log.cascades < FEWEST_CASCADES:
        yield warning(
            "weak-log",
            f"the log has {counted(log.cascades, 'cascade')}, too few to tell an item's appeal "
            f"from its people's influence. A usual spread of appeal (σ = {DEFAULT_SIGMA}) was "
            "assumed, and the plan may be far from the best.",
        )
    if backtest.passed is False:
        yield _on_failed_backtest(backtest)
    if min_size == 1 and (least := _filtered_at(log)):
        yield warning(
            "weak-log",
            f"the log has no cascade of fewer than {least} people, which makes forecasts too "
            f"high. If smaller ones were left out, learn again with {option('min_size', least)}.",
        )


def _on_weak_evidence(checks: Checks) -> Note:
    """Return the warning that the held-out data show little influence or none."""
    if checks.beats_no_influence:
        finding = 'only a little better than "no influence". The evidence is thin'
    elif checks.strength > 0:
        finding = 'hardly better than "no influence". The evidence is thin'
    else:
        finding = 'no better than "no influence". It is too thin, or shows none'
    scaled = ""
    if (scale := round(checks.probability_scale, 2)) < 1:
        scaled = f" To allow for that, the probabilities were multiplied by {scale:g}."
    return warning(
        "weak-log",
        f"the log predicts held-out adoptions {finding}, so do not rely on these probabilities or "
        f"on plans made from them.{scaled}",
    )


def _on_failed_backtest(backtest: Backtest) -> Note:
    """Return the warning that the backtest's forecasts missed too often or by too much."""
    assert backtest.held is not None
    short = f", which is under {MIN_COVERAGE:.0%}" if backtest.held < MIN_COVERAGE else ""
    return warning(
        "weak-log",
        "the log failed its backtest: the 90% range for the total held for "
        f"{round(backtest.held * backtest.cascades):,} of {backtest.cascades:,} cascades{short}, "
        f"and forecasts were {backtest.bias:.2g} times the truth. Do not rely on the forecast.",
    )


def plain_rivals(backtest: Backtest) -> Iterator[Note]:
    """Yield one note if past sizes, or degree, did as well as the fit on held-out cascades."""
    findings = []
    if backtest.beats_plain is False:
        findings.append("the sizes of past cascades forecast the total as well as the fit did")
    if backtest.beats_degree is False:
        findings.append(
            "the number of ties ranked people as well as their learned influence did, so hiring "
            "the best connected may do as well as a plan"
        )
    if findings:
        yield Note("plain-does-as-well", f"On held-out cascades, {', and '.join(findings)}.")


def _filtered_at(log: Log) -> int | None:
    """Return the size below which cascades seem to have been removed from the log, or None.

    The sign of a filter is that many cascades have the smallest size, and that this is above 1.
    Cascades that simply start with so many first adopters are no such sign.
    """
    sizes = np.diff(log.offsets)
    least = int(sizes.min())
    all_spread = np.bincount(log.cascade, log.age > 0).mean() > 0
    is_seeded = (np.bincount(log.cascade, log.age == 0) == sizes)[sizes == least].mean() > 0.5
    smallest = np.count_nonzero(sizes == least)
    beside = np.count_nonzero(sizes == least + 1)
    is_cutoff = smallest >= _MIN_AT_CUTOFF and 2 * smallest >= beside
    return least if least > 1 and all_spread and is_cutoff and not is_seeded else None


def notes_on(model: Model, log: Log, by_time: bool, proposed: bool) -> Iterator[Note]:
    """Yield notes on the data that the fit could not use, and on how it was set up.

    `by_time` says that the end of the log was held out, and `proposed` that arcs were inferred.
    """
    evidence = model.evidence
    if evidence.tied:
        yield Note(
            "tied-adoptions",
            f"{counted(evidence.tied, 'adoption')} tied within a step with a neighbour's, and "
            f"cannot be put down to it; a shorter {option('step')} may tell them apart.",
        )
    if unused := int(((log.parent >= 0) & ~evidence.has_parent[: len(log)]).sum()):
        yield Note(
            "unused-parents",
            f"{counted(unused, 'parent')} could not be used, for want of an arc or of an adoption "
            "in an earlier step within the longest delay.",
        )
    if by_time:
        yield Note(
            "held-out-by-time",
            "With so few cascades, the last part of the log was held out instead of whole ones.",
        )
    if proposed:
        yield Note(
            "inferred-arcs",
            "With no network, who adopts after whom gave "
            f"{counted(len(model.graph.heads), 'arc')}.",
        )
