"""The longest delay: looked for in ever longer windows, until the tail has died away."""

from collections.abc import Callable

import numpy as np

from ..common import ragged
from .evidence import gather
from .log import Log, Ties
from .model import Model
from .steps import USUAL_WINDOW

_LONGEST_WINDOW = 1024  # steps
_MOST_CELLS = 4_000_000  # of all senders' PMFs, which every round passes over
_WIDENING = 4
_LIVE_TAIL = 0.03  # of the influence, in the window's second half
_DELAYS_KEPT = 0.99
_TRIAL_ROUNDS = 20


def choose_longest(log: Log, ties_for: Callable[[int], Ties]) -> tuple[int, bool]:
    """In steps; and whether the tail is cut even so. `ties_for` is given each window tried."""
    oldest, senders = int(log.age.max()), len(ragged.distinct(log.node))
    most = min(oldest, max(min(_LONGEST_WINDOW, _MOST_CELLS // senders), USUAL_WINDOW))
    window = min(USUAL_WINDOW, oldest)
    while True:
        model = Model(gather(log, ties_for(window), window)).fit(rounds=_TRIAL_ROUNDS)
        delays = model.overall_delays()
        is_cut = window < oldest and model.fired.sum() * delays[window // 2 :].sum() > max(
            _LIVE_TAIL * model.fired.sum(), 1 / _LIVE_TAIL
        )
        if not is_cut or window == most:
            return min(int(np.searchsorted(np.cumsum(delays), _DELAYS_KEPT)) + 1, window), is_cut
        window = min(window * _WIDENING, most)
