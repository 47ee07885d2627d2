"""Learning a network's probabilities and delays from a log."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..common import limits
from ..common.dialect import option
from ..common.errors import InputError, counted, printable, quoted, real, whole
from ..common.notes import Note
from ..common.streams import Rng, Streams
from ..io.layout import Layout
from ..io.logs import LogSource
from ..io.networks import Request, network_in
from ..network.network import Network, snapshot_of
from ..tables.cells.units import duration, spoken
from ..tables.evidence.hints import Hints
from ..tables.labels.lists import Finder
from . import cautions, discovery
from .adoptions import Timekeeping, read_adoptions
from .backtest import backtest
from .checks import Split, check
from .fit import Fit
from .fitting import Recipe, choose_half_life
from .log import Log, Ties
from .outcome import Outcome
from .people import people_of
from .steps import Clock
from .window import choose_longest

_CHECKED_ADOPTIONS = 30_000  # the checks fit a dozen models, so they take a sample of a large log


def learn(
    log: Any,
    network: Network | None = None,
    *,
    step: Any = None,
    max_delay: Any = None,
    end: Any = None,
    seen: float = 1.0,
    min_size: int = 1,
    rng: Rng = None,
    columns: Mapping[str, str | int | None] | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    first_line: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    shape: str | None = None,
    progress: Callable[[str, float, float], None] | None = None,
) -> Fit:
    """Learn each arc's probability and each node's delay from who adopted what, and when.

    Args:
        log: A file or a frame with a cascade, a node, a time and perhaps a parent in each row.
        network: Who can influence whom. Else a workbook's sheet of ties, or arcs from the log.
        step: A duration such as "1d"; or a number, for times that are plain numbers.
        max_delay: The longest delay, in steps or as a duration.
        end: When observation ended, written as the times are. These three are otherwise chosen.
        seen: The share of adoptions that were recorded.
        min_size: The smallest cascade that was kept, if smaller ones were left out.
        rng: Decides which cascades are held out, and the shuffle.
        columns: Headers or positions for the roles cascade, node, time and parent.
        dates: "day-first", "month-first" or "year-first", where the file cannot tell.
        shape: "rows", "wide" (a column for each cascade) or "lines" (a cascade on each line).
        progress: Called with a task's name, how much is done, and the total.

    The other keywords are those of `read_network`. See docs/learning.md.
    """
    if network is not None and not isinstance(network, Network):
        raise InputError(
            f"{quoted(type(network).__name__)} is not a Network; make one with read_network"
        )
    work = _Work(Streams.from_rng(rng), progress or (lambda *_: None))
    seen, min_size = _share_seen(seen), whole("min_size", min_size, 1, limits.NODES)
    layout, hints = Layout(encoding, delimiter, sheet), Hints(columns or {}, first_line, shape)
    source = log if isinstance(log, LogSource) else LogSource.read(log, layout, hints)
    if network is None and source.book:
        network = network_in(replace(source.book, notes=[]), None, Request.of({"decimal": decimal}))
    known = None if network is None else snapshot_of(network)
    found, notes = source.columns(Finder(known.labels) if known else None), source.notes
    people = known or people_of(found)
    ties = Ties(known.size, known.tails, known.heads) if known else None
    if step is None and people.step:
        step = spoken(people.step)
    adoptions, clock = read_adoptions(
        found, Finder(people.labels), ties, Timekeeping(step, end, dates, decimal), notes
    )
    adoptions, draws = _at_least(adoptions, min_size, notes), work.streams.generator
    sample = adoptions.sampled(_CHECKED_ADOPTIONS, draws("sample"))
    if len(sample) < len(adoptions):
        notes.append(
            Note(
                "checks-sampled",
                f"The checks used {len(sample):,} of the adoptions; the fit itself used all.",
            )
        )
    split = Split.of(sample, draws("split"))
    given = None if max_delay is None else _in_steps(max_delay, clock)
    recipe, is_cut = _recipe(sample, split, ties, people.size, given, work)
    recipe = replace(recipe, min_size=min_size, half_life=choose_half_life(sample, recipe))
    notes += _choices(recipe, clock, given is None, is_cut)
    checks = check(
        split,
        recipe.ties_for,
        recipe.longest,
        ties is not None,
        draws("shuffle"),
        work.task("Checking"),
    )
    work.task("Backtesting")
    tried = backtest(sample, recipe, draws("backtest"))
    model = recipe.fit(adoptions, draws("fit"), work.task("Fitting"))
    notes += cautions.notes_on(model, adoptions, split.by_time, ties is None)
    origin = os.path.basename(printable(found["node"].place.origin))
    outcome = Outcome(model, adoptions, checks, tried, clock, seen, min_size)
    return outcome.fit(people, origin, notes, work.streams.seed)


@dataclass(frozen=True)
class _Work:
    streams: Streams
    report: Callable[[str, float, float], None]

    def task(self, name: str) -> Callable[[float], None]:
        self.report(name, 0, 1)
        return lambda share: self.report(name, share, 1)


def _choices(recipe: Recipe, clock: Clock, chose_delay: bool, is_cut: bool) -> Iterator[Note]:
    if chose_delay:
        longest = clock.spoken(recipe.longest)
        yield Note(
            "chosen-max-delay",
            f"Chose a longest delay of {longest}; {option('max_delay')} sets another.",
        )
    if is_cut:
        yield Note(
            "delays-truncated",
            f"Some influence takes longer still, and is missed; a longer {option('step')} keeps it.",
        )
    if recipe.half_life:
        yield Note(
            "recency-weights",
            "Who is influential changes over the log, so a cascade's weight halves with each "
            f"{recipe.half_life:.0%} of them that is newer.",
        )


def _in_steps(max_delay: Any, clock: Clock) -> int:
    if (seconds := duration(max_delay)) is None:
        return whole("max_delay", max_delay, 1, limits.DELAY)
    if clock.seconds is None:
        raise InputError(
            f"max_delay {quoted(max_delay)} is a length of time, so {option('step')} must be too"
        )
    return whole("max_delay in steps", math.ceil(seconds / clock.seconds), 1, limits.DELAY)


def _recipe(
    sample: Log, split: Split, known: Ties | None, size: int, longest: int | None, work: _Work
) -> tuple[Recipe, bool]:
    """The arcs and the longest delay, where they were not given; and whether that cuts the tail."""
    is_cut = False
    if longest is None:
        longest, is_cut = choose_longest(
            sample, lambda window: known or discovery.discover(sample, size, window, discovery.SURE)
        )
    if known is not None:
        return Recipe(lambda _: known, longest), is_cut
    inner = Split.of(split.training, work.streams.generator("bar"))
    bar = discovery.choose_bar(inner, size, longest, work.task("Proposing arcs"))
    return Recipe(partial(discovery.discover, size=size, longest=longest, bar=bar), longest), is_cut


def _at_least(log: Log, min_size: int, notes: list[Note]) -> Log:
    is_kept = np.diff(log.start) >= min_size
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
    if not 0 < (share := real("seen", seen)) <= 1:
        raise InputError(f"seen {quoted(seen)} must be a share above 0 and up to 1, such as 0.6")
    return share
