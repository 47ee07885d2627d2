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
    A single number is for people only, since a vaccine's failures do not reopen a closed place.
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
        values = np.where(_is_person(network), arguments.read_single(parser, given), values)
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
    """Return the efficacy that all people share, or else each one below 1 with its label."""
    if efficacy is None:
        return None
    is_person = _is_person(network)
    if (efficacy[~is_person] == 1).all() and not np.ptp(efficacy[is_person]):
        return float(efficacy[is_person][0])
    nodes = np.flatnonzero(efficacy < 1)
    pairs = zip(network.labels.of(nodes), efficacy[nodes].tolist(), strict=True)
    return [list(pair) for pair in pairs]


def _is_person(network: Snapshot) -> np.ndarray:
    """Return a mask of the nodes that are not places."""
    return np.ones(network.size, bool) if network.places is None else ~network.places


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
