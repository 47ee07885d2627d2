"""Provide `learn`, which reads a log, chooses the settings, checks the model and fits it."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..common import limits
from ..common.dialect import option
from ..common.errors import InputError, counted, printable, quoted, real, whole
from ..common.notes import Note
from ..common.options import options_of, takes, with_defaults
from ..common.streams import Streams
from ..io.layout import Layout
from ..io.logs import LogSource
from ..io.networks import NetworkReader, network_in
from ..network.network import Network, as_network, snapshot_of
from ..tables.cells.units import duration, spoken
from ..tables.evidence.hints import Hints
from ..tables.labels.lists import LabelFinder
from . import cautions, discovery
from .adoptions import TimeOptions, read_adoptions
from .backtest import backtest
from .checks import Split, check
from .design import design_notes
from .estimator import Estimator, choose_half_life
from .fit import Fit
from .log import Digraph, Log
from .options import LEARN_OPTIONS, LearningOptions
from .outcome import FitBuilder
from .people import people_of
from .sites import sites_of
from .steps import TimeGrid
from .window import choose_max_delay

_CHECKED_ADOPTIONS = 30_000  # the checks fit a dozen models, so they take a sample of a large log
# The checks draw their folds, shuffles and simulations from fixed streams, so that no verdict on a
# log depends on `rng`.
_CHECK_STREAMS = Streams.from_rng(0)


@takes(LEARN_OPTIONS.values())
def learn(log: Any, network: Network | None = None, **keywords: Any) -> Fit:
    """Learn each arc's probability and each node's delay from who adopted what, and when.

    The fit is checked on held-out cascades and backtested. If it should not be relied on, a warning
    stays with the learned network and with every plan made from it. A log shows association, which
    need not be influence.

    Parameters
    ----------
    log : str, path or data frame
        A table with a cascade, a node, a time and optionally a parent in each row.
    network : Network, optional
        Who can influence whom. By default it is read from another sheet of the log's workbook, if
        there is one, and otherwise the arcs are inferred from the log.

    Returns
    -------
    Fit
        The learned network, as ``fit.network``, and the results of the checks.

    Raises
    ------
    InputError
        If the log cannot be read, hardly matches the network, or has nothing to learn from.

    Examples
    --------
    >>> import bim_gt as bim
    >>> import pandas as pd
    >>> rows = [(item, "ana", 0) for item in range(200)]  # Ana adopts 200 items,
    >>> rows += [(item, "bo", 1) for item in range(100)]  # and Bo follows her in half of them.
    >>> log = pd.DataFrame(rows, columns=["item", "user", "time"])
    >>> log["parent"] = log.user.map({"bo": "ana"})
    >>> fit = bim.learn(log, bim.Network.from_edges([("ana", "bo")]), rng=0)
    >>> round(fit.mean_probability, 1)
    0.5
    """
    network = None if network is None else as_network(network)
    given = with_defaults(keywords, LEARN_OPTIONS)
    options = LearningOptions(**{name: given[name] for name in options_of(LearningOptions)})
    context = _Context(Streams.from_rng(given["rng"]), options.progress or (lambda *_: None))
    seen = _share_seen(options.seen)
    min_size = whole("min_size", options.min_size, 1, limits.NODES)
    decimal = given["decimal"]
    layout = Layout(given["encoding"], given["delimiter"], given["sheet"])
    hints = Hints(given["columns"] or {}, given["first_line"], given["shape"])
    source = log if isinstance(log, LogSource) else LogSource.read(log, layout, hints)
    if network is None and source.book:
        reader = NetworkReader.of({"decimal": decimal})
        network = network_in(replace(source.book, notes=[]), None, reader)
    known = None if network is None else snapshot_of(network)
    found = source.columns(LabelFinder(known.labels) if known else None)
    notes = source.notes
    people = known or people_of(found)
    graph = Digraph(known.size, known.tails, known.heads) if known else None
    step = options.step
    if step is None and people.step:
        step = spoken(people.step)
    timing = TimeOptions(step, options.end, options.dates, decimal)
    adoptions, grid = read_adoptions(found, LabelFinder(people.labels), graph, timing, notes)
    adoptions = _at_least(adoptions, min_size, notes)
    adoptions = replace(adoptions, sites=sites_of(people.groups, adoptions, notes))
    generator_for = _CHECK_STREAMS.generator
    sample = adoptions.sampled(_CHECKED_ADOPTIONS, generator_for("sample"))
    if len(sample) < len(adoptions):
        notes.append(
            Note(
                "checks-sampled",
                f"The checks used {len(sample):,} of the adoptions; the fit itself used all.",
            )
        )
    split = Split.hold_out(sample, generator_for("split"))
    max_delay = None if options.max_delay is None else _in_steps(options.max_delay, grid)
    estimator, is_cut = _choose_estimator(sample, split, graph, people.size, max_delay, context)
    estimator = replace(estimator, min_size=min_size, half_life=choose_half_life(sample, estimator))
    notes += _notes_on_choices(estimator, grid, max_delay is None, is_cut)
    checks = check(
        split,
        estimator.graph_for,
        estimator.max_delay,
        graph is not None,
        generator_for("shuffle"),
        context.task("Checking"),
    )
    context.task("Backtesting")
    backtested = backtest(sample, estimator, generator_for("backtest"))
    model = estimator.fit(adoptions, context.streams.generator("fit"), context.task("Fitting"))
    notes += cautions.notes_on(model, adoptions, split.by_time, graph is None)
    origin = os.path.basename(printable(found["node"].place.origin))
    checks = replace(checks, named=model.named_evidence)
    design = tuple(design_notes(model.evidence, graph is None))
    builder = FitBuilder(model, adoptions, checks, backtested, grid, seen, min_size, design)
    return builder.fit(people, origin, notes, context.streams.seed)


@dataclass(frozen=True)
class _Context:
    """The random streams and the progress callback of one call of `learn`."""

    streams: Streams
    report: Callable[[str, float, float], None]

    def task(self, name: str) -> Callable[[float], None]:
        """Report that a task begins, and return a function that reports the share of it done."""
        self.report(name, 0, 1)
        return lambda share: self.report(name, share, 1)


def _notes_on_choices(
    estimator: Estimator, grid: TimeGrid, chose_delay: bool, is_cut: bool
) -> Iterator[Note]:
    """Yield notes on the longest delay and on the weights, where `learn` chose them."""
    if chose_delay:
        max_delay = grid.spoken(estimator.max_delay)
        yield Note(
            "chosen-max-delay",
            f"Chose a longest delay of {max_delay}; {option('max_delay')} sets another.",
        )
    if is_cut:
        yield Note(
            "delays-truncated",
            "Some influence takes longer still, and is missed; "
            f"a longer {option('step')} keeps it.",
        )
    if estimator.half_life:
        yield Note(
            "recency-weights",
            "Who is influential changes over the log, so a cascade's weight halves with each "
            f"{estimator.half_life:.0%} of them that is newer.",
        )


def _in_steps(max_delay: Any, grid: TimeGrid) -> int:
    """Convert the user's `max_delay`, a number of steps or a duration, to checked whole steps."""
    if (seconds := duration(max_delay)) is None:
        return whole("max_delay", max_delay, 1, limits.DELAY)
    if grid.seconds is None:
        raise InputError(
            f"max_delay {quoted(max_delay)} is a length of time, so {option('step')} must be too"
        )
    return whole("max_delay in steps", math.ceil(seconds / grid.seconds), 1, limits.DELAY)


def _choose_estimator(
    sample: Log,
    split: Split,
    known: Digraph | None,
    size: int,
    max_delay: int | None,
    context: _Context,
) -> tuple[Estimator, bool]:
    """Choose the longest delay and the rule for inferring arcs, where they were not given.

    Return the estimator, and whether some influence is slower than the longest delay.
    """
    is_cut = False
    if max_delay is None:
        max_delay, is_cut = choose_max_delay(
            sample,
            lambda window: (
                known or discovery.discover(sample, size, window, discovery.STRICT_THRESHOLD)
            ),
        )
    if known is not None:
        return Estimator(lambda _: known, max_delay), is_cut
    inner = Split.hold_out(split.training, _CHECK_STREAMS.generator("bar"))
    threshold = discovery.choose_threshold(inner, size, max_delay, context.task("Proposing arcs"))
    return Estimator(
        partial(discovery.discover, size=size, max_delay=max_delay, threshold=threshold), max_delay
    ), is_cut


def _at_least(log: Log, min_size: int, notes: list[Note]) -> Log:
    """Return the log without its cascades of fewer than `min_size` adoptions."""
    is_kept = np.diff(log.offsets) >= min_size
    if not is_kept.any():
        raise InputError(f"no cascade has as many people as {option('min_size', min_size)}")
    if small := int((~is_kept).sum()):
        notes.append(
            Note(
                "small-cascades",
                f"Left out {counted(small, 'cascade')} of fewer than {min_size} people.",
            )
        )
    return log.where(is_kept[log.cascade])


def _share_seen(seen: Any) -> float:
    """Check that `seen` is a share above 0, and return it as a float."""
    if not 0 < (share := real("seen", seen)) <= 1:
        raise InputError(f"seen {quoted(seen)} must be a share above 0 and up to 1, such as 0.6")
    return share
