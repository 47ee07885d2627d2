"""Choose the longest delay, by fitting in ever longer windows until the tail is negligible."""

from collections.abc import Callable

import numpy as np

from ..common import ragged
from .evidence import count_exposures
from .log import Digraph, Log
from .model import Model
from .steps import FIRST_WINDOW

_LONGEST_WINDOW = 1024  # in steps; a longer one finds slower influence, and takes longer
_MOST_CELLS = 4_000_000  # the most entries in all senders' PMFs, which each iteration passes over
_WIDENING = 4  # the factor between one window and the next
# A window is too short if its second half holds more than this share of the firings, and more
# firings than the reciprocal of this.
_MAX_TAIL_SHARE = 0.03
_DELAYS_KEPT = 0.99  # the share of the delays that the chosen longest delay covers
_TRIAL_ITERATIONS = 20  # EM iterations in each window, which need only show the tail


def choose_max_delay(log: Log, graph_for: Callable[[int], Digraph]) -> tuple[int, bool]:
    """Return the longest delay in steps, and whether even the longest window cut off the tail.

    `graph_for` returns the arcs to fit on, given the length of the window.
    """
    oldest = int(log.age.max())
    senders = len(ragged.distinct(log.node))
    most = min(oldest, max(min(_LONGEST_WINDOW, _MOST_CELLS // senders), FIRST_WINDOW))
    window = min(FIRST_WINDOW, oldest)
    while True:
        model = Model(count_exposures(log, graph_for(window), window)).fit(
            iterations=_TRIAL_ITERATIONS
        )
        delays = model.overall_delays()
        firings = model.fired.sum()
        in_tail = firings * delays[window // 2 :].sum()
        is_cut = window < oldest and in_tail > max(_MAX_TAIL_SHARE * firings, 1 / _MAX_TAIL_SHARE)
        if not is_cut or window == most:
            return min(int(np.searchsorted(np.cumsum(delays), _DELAYS_KEPT)) + 1, window), is_cut
        window = min(window * _WIDENING, most)
