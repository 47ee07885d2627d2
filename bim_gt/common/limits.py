"""Limits on the size of the input. docs/formats.md lists them for users."""

from .errors import InputError

NODES = 60_000_000  # the native search numbers a node in 26 bits
ARCS = 2_000_000_000  # arcs are numbered in 31 bits
LINE_BYTES = 1_000_000  # the longest line in a text file
UNPACKED_BYTES = 2 * 2**30  # the size of a compressed file once it is unpacked
DELAY = 100_000  # the longest delay, and so the longest PMF
PMF_ENTRIES = 200_000_000  # the total length of all distinct arrival distributions
DEADLINE = 1_000_000_000
TIME_STEPS = 10_000_000  # the length of a spread by time
RUNS = 100_000_000
GROUPS = 100  # the groups that a fair plan or floors may serve, over all scenarios
SCENARIOS = 16
WORKERS = 1024
AMOUNT = 1e100  # the largest cost or payoff, so that sums and squares stay finite


def check_size(origin: str, nodes: int = 0, arcs: int = 0) -> None:
    """Refuse a network that is too large, before memory is spent on it."""
    for count, limit, noun in ((nodes, NODES, "nodes"), (arcs, ARCS, "arcs")):
        if count > limit:
            raise InputError(f"{origin}: {count:,} {noun} are over the limit of {limit:,}")
