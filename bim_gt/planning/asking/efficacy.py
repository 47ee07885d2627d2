"""Read the chance that being blocked protects each person, and record it in a result."""

from typing import Any

import numpy as np

from ...common.dialect import named
from ...common.errors import InputError, quoted
from ...common.notes import Note
from ...network import arguments, attributes
from ...network.snapshot import Snapshot


def read_efficacy(network: Snapshot, given: Any, notes: list[Note]) -> np.ndarray | None:
    """Return each node's efficacy, or None if blocking never fails.

    `given` is a number, a percentage, a mapping by label, or the header of the network's column
    of efficacies. That column also serves where nothing is given, and for whom a mapping omits.
    """
    parser = attributes.efficacy()
    values = np.ones(network.size) if network.efficacy is None else network.efficacy
    if hasattr(given, "items"):
        mapped = arguments.read_by_node(parser, given, network.labels, notes)
        values = np.where(np.isnan(mapped), values, mapped)
    elif names_column(given):
        _check_is_read(network, given)
    elif not arguments.is_single(parser.role, given):
        values = arguments.read_each(parser, given, network.size, "node")
    elif given is not None:
        values = np.full(network.size, arguments.read_single(parser, given))
    return values if (values < 1).any() else None


def names_column(given: Any) -> bool:
    """Return whether an efficacy is the header of a column: text with a letter, and no number."""
    if not isinstance(given, str) or not any(map(str.isalpha, given)):
        return False
    try:
        float(given)
    except ValueError:
        return True
    return False


def recorded_efficacy(network: Snapshot, efficacy: np.ndarray | None) -> float | list[Any] | None:
    """Return the efficacy that all share, or else a label and an efficacy for each below 1."""
    if efficacy is None:
        return None
    if not np.ptp(efficacy):
        return float(efficacy[0])
    nodes = np.flatnonzero(efficacy < 1)
    pairs = zip(network.labels.of(nodes), efficacy[nodes].tolist(), strict=True)
    return [list(pair) for pair in pairs]


def _check_is_read(network: Snapshot, header: str) -> None:
    """Refuse a header that is not that of the network's column of efficacies."""
    own = network.record.headers.get("efficacy", ("", "efficacy"))[1]
    if network.efficacy is not None and header.strip().casefold() == own.strip().casefold():
        return
    how = named(f"columns={{'efficacy': {header!r}}}", "--nodes FILE")
    raise InputError(
        f"efficacy {quoted(header)} is neither a chance, such as 0.8 or 80%, nor a column that was "
        f"read as the efficacy; to use a column of people, read the network with {how}"
    )
