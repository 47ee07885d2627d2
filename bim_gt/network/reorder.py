"""Renumbering a network's nodes to match the order of another network."""

from dataclasses import replace

import numpy as np

from ..common import ragged
from ..common.errors import InputError, quoted
from ..tables.labels.labels import Labels
from .snapshot import Snapshot


def in_order_of(labels: Labels, network: Snapshot, pair_name: str) -> Snapshot:
    """Return a copy of the network in which node i has the i-th of `labels`.

    A network that is already in that order is returned itself. If it has other labels, an error is
    raised that begins with `pair_name`, a phrase such as 'scenarios "low" and "high"'.
    """
    if np.array_equal(labels.stored, network.labels.stored):
        return network
    for one, other in ((labels, network.labels), (network.labels, labels)):
        if lacking := [label for label in one.tolist() if other.find(label) is None]:
            raise InputError(
                f"{pair_name} have different labels: only one has {quoted(lacking[0])}; "
                "list the same people for each, as in one node table"
            )
    # For each new index, the old one.
    old = network.labels.nodes(labels.tolist(), role=pair_name, notes=[])
    arcs, degrees = ragged.entries(network.offsets, old)
    return replace(
        network,
        labels=labels,
        offsets=ragged.starts(degrees),
        heads=np.argsort(old).astype(np.int32)[network.heads[arcs]],
        probability=network.probability[arcs],
        delay=network.delay[arcs],
        cost=network.cost[old],
        threshold=network.threshold[old],
        payoff=network.payoff[old],
        groups=network.groups and network.groups.of_nodes(old),
        efficacy=None if network.efficacy is None else network.efficacy[old],
        need=None if network.need is None else network.need[old],
        accept=None if network.accept is None else network.accept[old],
        recovery=None if network.recovery is None else network.recovery[old],
        places=None if network.places is None else network.places[old],
        uncertainty=network.uncertainty and network.uncertainty.of_nodes(old),
        # These three point into the graph or file that was read, in its own order.
        vertices=None,
        edges=None,
        missing_cost_at=None,
    )
