"""The table of which seeds reach which groups or communities, and how soon."""

import numpy as np

from ...common.errors import printable
from ...network.network import Network
from ...network.snapshot import Snapshot
from ...planning.results.plans import Selection
from .communities import communities
from .reaches import FEWEST_FOLLOWED, Reaches, of_hires
from .sheets import Column, Sheet
from .units import Units

# The rows and the columns that a page has room for.
_MOST_SEEDS = FEWEST_FOLLOWED
_MOST_COLUMNS = 7
_LEAST_SHARE = 0.02  # a community with less of the total reach gets no column
# Communities are detected in a subgraph of at most this size, which bounds the time.
_MOST_NODES, _MOST_ARCS = 50_000, 600_000


def reach_by_seed(network: Network, plan: Selection, found: Reaches | None = None) -> Sheet:
    """Return the table of the people reached in each group or community, by seed.

    The seeds of greatest worth are each simulated alone. The last row is the whole plan. `found`
    holds those simulations, if they have been made already.
    """
    found = found or of_hires(plan, network)
    units = Units(plan.setup)
    snapshot = found.network
    runs = found.whole.runs.size
    seeds = list(found.each)[:_MOST_SEEDS]
    spreads = [*(found.each[seed] for seed in seeds), found.whole]
    names, column_of = _assign_columns(snapshot, np.sum([s.chance for s in spreads[:-1]], axis=0))
    by_column = np.transpose([np.bincount(column_of, s.chance, len(names)) for s in spreads])
    columns = [
        Column("seed", [*seeds, "the whole plan"]),
        *(
            Column(n, values, _format_people, shaded=True)
            for n, values in zip(names, by_column.tolist(), strict=True)
        ),
        Column("half passed on within", [s.median_step for s in spreads], units.duration),
    ]
    kind = "group" if snapshot.groups else "community, named for its best-linked member"
    footnote = (
        f"People reached in each {kind}, if that person were hired alone, over {runs:,} runs."
    )
    if len(plan.seeds) > _MOST_SEEDS:
        footnote += f" Only the first {_MOST_SEEDS} hires have a row."
    return Sheet("Who reaches whom, and how soon", columns, footnote)


def _format_people(count: float) -> str:
    """Format an expected number of people: one decimal below 10, and a dot for nearly none."""
    if count >= 9.95:
        return f"{count:,.0f}"
    return f"{count:.1f}" if count >= 0.05 else "·"


def _assign_columns(network: Snapshot, chance: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Return the headings of the columns, and the column in which each node is counted.

    The groups or communities that are reached most get a column each. The rest share one.
    """
    if groups := network.groups:
        cluster_of = groups.indices[0]
    else:
        cluster_of = _communities(network, chance)
        degree = np.diff(network.offsets)
    reached = np.bincount(cluster_of + 1, chance, 2)[1:]
    shown = np.argsort(-reached, kind="stable")[:_MOST_COLUMNS]
    if not groups:
        shown = shown[reached[shown] >= _LEAST_SHARE * reached.sum()]
    column_of = np.full(network.size, len(shown))
    names = []
    for index, cluster in enumerate(shown):
        members = np.flatnonzero(cluster_of == cluster)
        column_of[members] = index
        if groups:
            names.append(f"{printable(groups.names[cluster])} ({len(members):,})")
        else:
            hub = network.labels[int(members[degree[members].argmax()])]
            names.append(f"around {printable(hub)} ({len(members):,})")
    others = int((column_of == len(shown)).sum())
    if others:
        names.append(f"all others ({others:,})")
    return names, column_of


def _communities(network: Snapshot, chance: np.ndarray) -> np.ndarray:
    """Return the community of each of the nodes likeliest to be reached, and -1 for the rest."""
    order = np.argsort(-chance, kind="stable")[:_MOST_NODES]
    inside = np.full(network.size, -1, np.int32)
    inside[order] = np.arange(len(order))
    tails = np.repeat(inside, np.diff(network.offsets))
    heads = inside[network.heads]
    arcs = np.flatnonzero((tails >= 0) & (heads >= 0))
    arcs = arcs[:: len(arcs) // _MOST_ARCS + 1]
    return np.append(communities(len(order), tails[arcs], heads[arcs]), -1)[inside]
