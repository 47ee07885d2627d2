"""Reading the argument of a keyword such as `cost`: a single value, a sequence or a mapping.

Each form is put into a `Column`, so that it is parsed and checked exactly as a file's cells are.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from ..common.errors import InputError, counted, quoted
from ..common.notes import Note
from ..tables.cells.numerals import AMOUNTS
from ..tables.cells.table import Column, Place, to_cells
from ..tables.labels.labels import Labels
from .attributes import Attribute
from .typed_amounts import refuse_doubtful

_DURATION_ROLES = ("delay", "recovery")


def is_single(role: str, value: Any) -> bool:
    """Return whether the argument is one value meant for every node or edge.

    A flat list of numbers as a delay or recovery time is one probability mass function (PMF),
    unless it is several numbers of at least 1, which are read as one number of steps each.
    """
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return True
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return True
    if role not in _DURATION_ROLES or hasattr(value, "items"):
        return False
    cells = np.asarray(value, object) if not isinstance(value, np.ndarray) else value
    if cells.ndim != 1 or not all(isinstance(x, int | float | np.number) for x in cells[:1]):
        return False
    try:
        steps = cells.astype(float)
    except (TypeError, ValueError):
        return False
    return not ((steps >= 1).all() and len(steps) != 1)  # whole steps, one per edge


def read_single(attribute: Attribute, value: Any) -> float:
    """Parse one value of an attribute, and return its number or code."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple) and len(value) == 1 and attribute.role in _DURATION_ROLES:
        value = value[0]
    if isinstance(value, str) and attribute.role in AMOUNTS and attribute.decimal is None:
        refuse_doubtful(value, attribute.role)
    column = Column(attribute.role, to_cells([value]), Place("", ""))
    values = attribute.read(column)
    column.refuse(
        np.isnan(values), attribute.role, f"is not understood; write {attribute.spellings}"
    )
    return float(values[0])


def read_each(attribute: Attribute, values: Any, count: int, noun: str) -> np.ndarray:
    """Parse a sequence that must have a value for each of `count` nodes or edges."""
    if isinstance(values, set | frozenset):
        raise InputError(f"{attribute.role} is a set, which has no order; give a list or a mapping")
    column = Column(attribute.role, to_cells(values), Place(f"the {attribute.role} list"))
    if len(column.cells) != count:
        raise InputError(
            f"{attribute.role} has {counted(len(column.cells), 'value')} for {counted(count, noun)}"
        )
    result = attribute.read(column)
    column.refuse(np.isnan(result), attribute.role, "is missing")
    return result


def read_by_node(
    attribute: Attribute, mapping: Mapping[Any, Any], labels: Labels, notes: list[Note]
) -> np.ndarray:
    """Parse a mapping by label into an array by node, with NaN for the nodes left out."""
    keys, values = _read_mapping(attribute, mapping, "node")
    nodes = labels.nodes(keys, attribute.role, notes)
    if len(nodes) < len(keys):
        raise InputError(f"the {attribute.role} mapping names a node twice")
    result = np.full(len(labels), np.nan)
    result[nodes] = values
    return result


def read_by_edge(
    attribute: Attribute,
    mapping: Mapping[Any, Any],
    labels: Labels,
    ends: list[np.ndarray],
    both_ways: np.ndarray,
    reverse: bool,
) -> dict[tuple[Any, ...], float]:
    """Parse a mapping by (source, target) labels into values by (tail, head) node indices.

    A key serves both arcs of an undirected edge, unless each direction has its own key.
    """
    keys, values = _read_mapping(attribute, mapping, "edge")
    edges = list(zip(ends[0].tolist(), ends[1].tolist(), strict=True))
    mutual = {arc for e, both in zip(edges, both_ways, strict=True) if both for arc in (e, e[::-1])}
    known = mutual | set(edges)
    by_arc = {}
    for key, value in zip(keys, values, strict=True):
        arc = tuple(map(labels.find, key)) if isinstance(key, tuple) else ()
        if reverse:
            arc = arc[::-1]
        if arc not in known:
            raise InputError(f"{attribute.role}: {quoted(key)} is not a (source, target) edge")
        by_arc[arc] = value
    return {arc[::-1]: value for arc, value in by_arc.items() if arc in mutual} | by_arc


def as_column(role: str, value: Any) -> Column:
    """Return all the values in an argument as one column, whatever the argument's form."""
    if hasattr(value, "items"):
        value = [cell for _, cell in value.items()]
    is_many = isinstance(value, Collection) and not is_single("", value)
    return Column(role, to_cells(value if is_many else [value]), Place("", ""))


def _read_mapping(
    attribute: Attribute, mapping: Mapping[Any, Any], noun: str
) -> tuple[list[Any], np.ndarray]:
    """Return the keys of a mapping and its parsed values. Errors name the key at fault."""
    items = list(mapping.items())
    names = np.array([quoted(key) for key, _ in items], object)
    place = Place(f"the {attribute.role} mapping", noun, names)
    cells = to_cells([value for _, value in items])
    return [key for key, _ in items], attribute.read(Column(attribute.role, cells, place))
