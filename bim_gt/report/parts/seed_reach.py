"""The table of which seeds reach which groups or communities, and how soon."""

from typing import Any

import numpy as np

from ...common.errors import InputError, printable
from ...network.network import Network, snapshot_of
from ...network.snapshot import Snapshot
from ...planning.evaluation import estimate_spread
from ...planning.results.plans import Selection
from ...planning.results.spread import Spread
from . import wording
from .communities import communities
from .sheets import Column, Sheet
from .units import Units

# The rows and the columns that a page has room for.
_MOST_SEEDS = 12
_MOST_COLUMNS = 7
_LEAST_SHARE = 0.02  # a community with less of the total reach gets no column
# Each row is simulated for about this many node visits, which trades precision for time.
_VISITS = 2_000_000
_FEWEST_RUNS, _MOST_RUNS = 8, 2000
# Communities are detected in a subgraph of at most this size, which bounds the time.
_MOST_NODES, _MOST_ARCS = 50_000, 600_000


def reach_by_seed(network: Network, plan: Selection) -> Sheet:
    """Return the table of the people reached in each group or community, by seed.

    The seeds of greatest worth are each simulated alone. The last row is the whole plan.
    """
    frozen = network.freeze()
    setup = plan.setup
    units = Units(plan.setup)
    if (snapshot := snapshot_of(frozen)).size != setup.nodes:
        raise InputError("the plan was made for a network with other nodes")
    settings: dict[str, Any] = {
        "deadline": setup.deadline, "rule": setup.rule, "rival": setup.rival, "goal": setup.goal,
        "head_start": setup.head_start, "blocked": setup.blocked, "rng": 0,
    }  # fmt: skip
    pilot_size = estimate_spread(frozen, plan.seeds, runs=1, **settings).by_node.array.sum()
    runs = int(np.clip(_VISITS / max(pilot_size, 1), _FEWEST_RUNS, _MOST_RUNS))
    whole = estimate_spread(frozen, plan.seeds, runs=runs, **settings)
    seeds = [
        plan.seeds[i] for i in wording.order_by_worth(plan.worth, len(plan.seeds))[:_MOST_SEEDS]
    ]
    spreads = [*(estimate_spread(frozen, [seed], runs=runs, **settings) for seed in seeds), whole]
    names, column_of = _assign_columns(
        snapshot, np.sum([s.by_node.array for s in spreads[:-1]], axis=0)
    )
    by_column = np.transpose([np.bincount(column_of, s.by_node.array, len(names)) for s in spreads])
    columns = [
        Column("seed", [*seeds, "the whole plan"]),
        *(
            Column(n, values, _format_people, shaded=True)
            for n, values in zip(names, by_column.tolist(), strict=True)
        ),
        Column("half passed on within", list(map(_median_step, spreads)), units.duration),
    ]
    kind = "group" if snapshot.groups else "community, named for its best-linked member"
    footnote = (
        f"People reached in each {kind}, if that person were hired alone, over {runs:,} runs."
    )
    if len(plan.seeds) > _MOST_SEEDS:
        footnote += f" Only the first {_MOST_SEEDS} hires have a row."
    return Sheet("Who reaches whom, and how soon", columns, footnote)


def _median_step(spread: Spread) -> int | None:
    """Return the step by which half of the spread after step 0 has arrived, if there is any."""
    first, last = spread.by_time[[0, -1]]
    return int(np.searchsorted(spread.by_time, (first + last) / 2)) if last > first else None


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
