"""What a fit must say of itself. A warning stays with the network, and with all made from it."""

from collections.abc import Iterator

import numpy as np

from ..common.dialect import option
from ..common.errors import counted
from ..common.notes import Note, warning
from .appeal import FEWEST_CASCADES, USUAL_SIGMA
from .backtest import Backtest
from .checks import Checks
from .log import Log
from .model import Model

MOSTLY_SURVIVES = 0.85  # of the influence, under shuffling; up to 0.8 does where all is real
_PILE = 8  # cascades of the least size, which a filter leaves and nature does not


def warnings(log: Log, checks: Checks, backtest: Backtest, min_size: int) -> Iterator[Note]:
    if not checks.beats_no_influence:
        yield warning(
            "weak-log",
            'the log predicts held-out adoptions no better than "no influence". It is too '
            "thin, or shows none, so do not rely on these probabilities or on plans made from them.",
        )
    elif checks.shuffled > MOSTLY_SURVIVES:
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
            f"from its people's influence. A usual spread of appeal (σ = {USUAL_SIGMA}) was "
            "assumed, and the plan may be far from the best.",
        )
    elif backtest.passed is False:
        yield warning(
            "weak-log",
            f"the log failed its backtest: the 90% range held for {backtest.held:.0%} of "
            f"{backtest.cascades:,} cascades, and forecasts were {backtest.bias:.2g} times the "
            "truth. Do not rely on the forecast.",
        )
    if min_size == 1 and (least := _filtered_at(log)):
        yield warning(
            "weak-log",
            f"the log has no cascade of fewer than {least} people, which makes forecasts too "
            f"high. If smaller ones were left out, learn again with {option('min_size', least)}.",
        )


def _filtered_at(log: Log) -> int | None:
    sizes = np.diff(log.start)
    least, all_spread = int(sizes.min()), np.bincount(log.cascade, log.age > 0).mean() > 0
    is_seeded = (np.bincount(log.cascade, log.age == 0) == sizes)[sizes == least].mean() > 0.5
    smallest, beside = np.count_nonzero(sizes == least), np.count_nonzero(sizes == least + 1)
    is_pile = smallest >= _PILE and 2 * smallest >= beside
    return least if least > 1 and all_spread and is_pile and not is_seeded else None


def notes_on(model: Model, log: Log, by_time: bool, proposed: bool) -> Iterator[Note]:
    evidence = model.evidence
    if evidence.tied:
        yield Note(
            "tied-adoptions",
            f"{counted(evidence.tied, 'adoption')} tied within a step with a neighbour's, and "
            f"cannot be put down to it; a shorter {option('step')} may tell them apart.",
        )
    if unused := int(((log.parent >= 0) & ~evidence.named[: len(log)]).sum()):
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
            f"With no network, who adopts after whom gave {counted(len(model.ties.heads), 'arc')}.",
        )
