"""Reading a graph's property maps into a checked snapshot: the reverse of `Snapshot.to_graph`.

Users may have edited the maps or set filters, so every value is checked, and only the visible
vertices and edges are read.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import graph_tool as gt
import numpy as np

from ..common import limits, ragged
from ..common.errors import InputError, printable, quoted
from ..common.notes import Note, restore
from ..tables.cells.table import Column, Place, to_cells
from ..tables.evidence.headers import GROUP_ROLE, IS_PLACE
from ..tables.labels.labels import Labels
from . import attributes, provenance
from .background_law import BackgroundLaw
from .delays import NEVER_RECOVERS, Delay, Pmfs
from .groups import Grouping, Groups, as_names
from .snapshot import BACKGROUND, BACKGROUND_SITE, EVIDENCE, NOTE_DETAILS, Snapshot
from .uncertainty import Uncertainty

_EDGE_MAPS = ("probability", "delay")
_MAX_INTEGER_LENGTH = 101  # characters; a longer label stays text, as parsing it would be slow


def edges_of(graph: gt.Graph) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the visible vertices, and the tail, head and edge index of each visible edge.

    Tails and heads are positions among the visible vertices.
    """
    vertices = graph.get_vertices().astype(np.int64)
    tails, heads, index = graph.get_edges([graph.edge_index]).reshape(-1, 3).T
    position = np.zeros(int(vertices.max(initial=0)) + 1, np.int32)
    position[vertices] = np.arange(len(vertices))
    tails, heads = (position[ends.astype(np.int64, copy=False)] for ends in (tails, heads))
    return vertices, tails, heads, index.astype(np.int64)


def edges_as_added(graph: gt.Graph) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return what `edges_of` does, with the edges sorted by index as in a map's array."""
    vertices, tails, heads, index = edges_of(graph)
    order = np.argsort(index, kind="stable")
    return vertices, tails[order], heads[order], index[order]


def values_of(values: Any, index: np.ndarray) -> Any:
    """Return a property map's values at the visible vertices or edges with these indices."""
    if (array := values.get_array()) is not None:
        array = np.asarray(array)[index]
        return array.astype(float) if array.dtype == np.longdouble else array
    graph = values.get_graph()
    if values.key_type() == "v":
        found = dict(zip(graph.get_vertices().tolist(), values, strict=True))
    else:
        found = {int(graph.edge_index[edge]): values[edge] for edge in graph.edges()}
    cells = [found[i] for i in index.tolist()]
    return [list(cell) for cell in cells] if values.value_type().startswith("vector") else cells


def read_maps(graph: gt.Graph, own_labels: Mapping[str, Any] | None = None) -> Snapshot:
    """Check the graph's property maps, and return what they hold as a snapshot.

    `own_labels` maps the text of a label to the Python object that it stands for.
    """
    maps = _Maps(graph, own_labels)
    checked = [
        attributes.Probability(),
        attributes.Cost(),
        attributes.threshold(),
        attributes.payoff(),
    ]
    optional = attributes.accept(), attributes.efficacy(), attributes.Need()
    checked += [attribute for attribute in optional if attribute.role in graph.vp]
    found: dict[str, Any] = {attribute.role: maps.checked(attribute) for attribute in checked}
    snapshot = Snapshot(
        maps.labels,
        maps.offsets,
        maps.heads,
        **found,
        **maps.durations(),
        vertices=maps.vertices,
        edges=maps.edges,
        step=maps.step,
        currency="".join(_stored_lines(graph, "currency")) or None,
        stored_notes=_stored_notes(graph),
        assumed=_stored_lines(graph, "assumed"),
        groups=maps.groups(),
        places=maps.places(),
        uncertainty=_stored_uncertainty(graph, maps.vertices),
    )
    if provenance.differs_from_learned(graph, maps.edges, snapshot.probability):
        return snapshot.as_not_learned()
    return snapshot


def record_if_learned(graph: gt.Graph) -> None:
    """Record the probabilities of a learned graph from a release that kept no copy of them."""
    if provenance.AS_LEARNED in graph.ep or not provenance.says_learned(_stored_notes(graph)):
        return
    if "probability" in graph.ep and graph.ep.probability.get_array() is not None:
        provenance.record_as_learned(graph)


class _Maps:
    """A reader of a graph's maps. It orders the visible arcs by tail, and reads values to match."""

    def __init__(self, graph: gt.Graph, own_labels: Mapping[str, Any] | None):
        self.graph = graph
        self.vertices, tails, heads, index = edges_of(graph)
        limits.check_size("the network", len(self.vertices), len(tails))
        self.labels = read_labels(graph, own_labels)
        self.step = _stored_step(graph)
        if not graph.is_directed():
            tails, heads, index = np.r_[tails, heads], np.r_[heads, tails], np.r_[index, index]
        self.offsets, order = ragged.group(tails, len(self.vertices))
        if (np.diff(tails) < 0).any():
            tails, heads, index = tails[order], heads[order], index[order]
        self.tails = tails
        self.heads = heads
        self.edges = index

    def checked(self, attribute: attributes.Attribute) -> np.ndarray:
        """Return the values of an attribute's map, or raise an error for the first bad one."""
        values = self._numbers(attribute.role)
        for bad, problem in attribute.faults(values):
            self._refuse(attribute.role, values, bad, problem)
        return values

    def durations(self) -> dict[str, Any]:
        """Return the snapshot's fields `delay`, `pmfs` and, if the graph has that map, `recovery`.

        A map holds codes, unless the user has replaced it with one of PMFs or spellings.
        """
        parser = Delay(step=self.step)
        found: dict[str, Any] = {}
        parsers = {"delay": parser, "recovery": parser.for_recovery()}
        names = [name for name in parsers if name == "delay" or name in self.graph.vp]
        coded = [name for name in names if _map(self.graph, name).get_array() is not None]
        pmfs = stored_pmfs(self.graph) if coded else parser.pmfs
        for name in names:
            if name in coded:
                codes = self._numbers(name)
            else:  # the user has put in PMFs or spellings
                cells = Column(name, to_cells(self._values(name)), Place(f"the {name} map"))
                offsets = self.offsets if name == "delay" else np.arange(len(self.vertices) + 1)
                codes = parsers[name].resolve(
                    parsers[name].read(cells), offsets, np.random.default_rng(0)
                )
                codes = np.where(codes < 0, codes - len(pmfs), codes)
            known = (np.floor(codes) == codes) & (codes <= limits.DELAY)
            if name == "delay":
                known &= codes != NEVER_RECOVERS
            if name in coded:
                known &= codes >= -len(pmfs)
            problem = f"is neither 1 to {limits.DELAY:,} steps nor a stored PMF"
            self._refuse(name, codes, ~known, problem)
            found[name] = codes.astype(np.int32)
        return found | {"pmfs": pmfs.extended(np.diff(parser.pmfs.start), parser.pmfs.values)}

    def groups(self) -> Groups | None:
        """Return the groups in `vp.group` and in each `vp["group:NAME"]`, if there are any."""
        return Groups.of({
            name: Grouping.from_cells(as_names(self._values(name)))
            for name, values in self.graph.vp.items()
            if name == "group" or name.startswith(GROUP_ROLE)
            if not values.value_type().startswith(("vector", "py"))
        })  # fmt: skip

    def places(self) -> np.ndarray | None:
        """Return the mask of places in `vp.is_place`, or None if no visible vertex is one."""
        if IS_PLACE not in self.graph.vp:
            return None
        values = self._numbers(IS_PLACE)
        self._refuse(IS_PLACE, values, (values != 0) & (values != 1), "must be 1 or 0")
        return values == 1 if values.any() else None

    def _values(self, name: str) -> Any:
        """Return a map's values by arc or by node."""
        return values_of(
            _map(self.graph, name), self.edges if name in _EDGE_MAPS else self.vertices
        )

    def _numbers(self, name: str) -> np.ndarray:
        """Return a map's values as floats. Only a cost may be NaN, which marks it as missing."""
        if not isinstance(values := self._values(name), np.ndarray):
            raise InputError(f"the network's {name} map must hold numbers")
        values = values.astype(float, copy=False)
        if name != "cost":
            self._refuse(name, values, np.isnan(values), "is not a number (NaN)")
        return values

    def _refuse(self, name: str, values: np.ndarray, bad: np.ndarray, problem: str) -> None:
        """Raise an error that names the first node or arc marked in `bad`, if there is one."""
        if not bad.any():
            return
        at = int(bad.argmax())
        labels = self.labels
        if name in _EDGE_MAPS:
            where = (
                f"ep.{name} of {quoted(labels[self.tails[at]])} to {quoted(labels[self.heads[at]])}"
            )
        else:
            where = f"vp.{name} of {quoted(labels[at])}"
        raise InputError(f"{where}: {name} {quoted(values[at])} {problem}")


def _stored_uncertainty(graph: gt.Graph, vertices: np.ndarray) -> Uncertainty | None:
    """Return the uncertainty stored with a learned network, or None if there is none."""
    if EVIDENCE not in graph.vp:
        return None
    background = _stored_background(graph, vertices)
    try:
        evidence = np.asarray(values_of(graph.vp[EVIDENCE], vertices), float)
        evidence = np.where(evidence == 0, 1, evidence)  # 0 marks a vertex added after learning
        uncertainty = Uncertainty(
            float(graph.gp["appeal"]), float(graph.gp["level_doubt"]), evidence, background
        )
        if uncertainty.is_valid:
            return uncertainty
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError(f"gp.appeal, gp.level_doubt and vp.{EVIDENCE} must hold numbers, 0 or more")


def _stored_background(graph: gt.Graph, vertices: np.ndarray) -> BackgroundLaw | None:
    """Return the background stored with a learned network, or None if there is none."""
    if BACKGROUND not in graph.vp:
        return None
    try:
        law = BackgroundLaw(
            np.array(list(graph.gp["background_ages"]), float),
            np.array(list(graph.gp["background_cumulative"]), float),
            np.asarray(values_of(graph.vp[BACKGROUND], vertices), float),
            float(graph.gp["background_shape"]),
            float(graph.gp["background_span"]),
        )
        if BACKGROUND_SITE in graph.vp:
            site = np.unique(values_of(graph.vp[BACKGROUND_SITE], vertices), return_inverse=True)[1]
            law = replace(law, site=site, site_shape=float(graph.gp["background_site_shape"]))
        if law.is_valid:
            return law
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError(
        f"vp.{BACKGROUND} and the gp.background_ properties do not describe a background; "
        f"delete vp.{BACKGROUND} to plan without one"
    )


def _stored_notes(graph: gt.Graph) -> tuple[Note, ...]:
    """Return the graph's notes. Codes that are absent or damaged are inferred from the texts."""
    texts = _stored_lines(graph, "notes")
    try:
        return restore(texts, json.loads(graph.gp[NOTE_DETAILS]))
    except (KeyError, TypeError, ValueError, RecursionError):
        return restore(texts, None)


def _stored_lines(graph: gt.Graph, name: str) -> tuple[str, ...]:
    """Return the lines of a text property of the graph, or none if it is absent."""
    return tuple(map(printable, str(graph.gp[name]).splitlines())) if name in graph.gp else ()


def _stored_step(graph: gt.Graph) -> Fraction | None:
    """Return the seconds in a step, or None if the graph does not say."""
    text = "".join(_stored_lines(graph, "step"))
    if not re.fullmatch(r"([1-9]\d{0,30}(/[1-9]\d{0,30})?)?", text):
        raise InputError(f"gp.step {quoted(text)} must be a number of seconds, such as 86400")
    return Fraction(text) if text else None


def stored_pmfs(graph: gt.Graph) -> Pmfs:
    """Return the PMFs in `gp.pmf_start` and `gp.pmf_values`, after checking them."""
    try:
        start = graph.gp.pmf_start.a
        values = graph.gp.pmf_values.a
        pmfs = Pmfs(np.array(start, np.int64), np.array(values, float))
        if pmfs.valid():
            return pmfs
    except (AttributeError, KeyError):
        pass
    raise InputError("gp.pmf_start and gp.pmf_values do not hold PMFs that sum to 1")


def _map(graph: gt.Graph, name: str) -> Any:
    """Return the edge or vertex map with this name, or raise an error if it is absent."""
    maps = graph.ep if name in _EDGE_MAPS else graph.vp
    if name not in maps:
        raise InputError(f"the graph has no {name} map; make a network with from_graph_tool")
    return maps[name]


def read_labels(graph: gt.Graph, own: Mapping[str, Any] | None = None) -> Labels:
    """Return the labels of the visible vertices. Integers beyond 64 bits are stored as text."""
    values = values_of(_map(graph, "label"), graph.get_vertices().astype(np.int64))
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        return Labels(values)
    texts = [str(value) for value in values]
    integers = "integer_labels" in graph.gp and graph.gp.integer_labels
    if integers and all(
        text.removeprefix("-").isdecimal() and len(text) <= _MAX_INTEGER_LENGTH for text in texts
    ):
        return Labels(np.array([int(text) for text in texts], object))
    return Labels(np.array(texts, object), own)


def as_values(graph: gt.Graph, role: str, given: Any) -> Any:
    """Return the values of a property map that was passed for a role; keep anything else."""
    if not isinstance(given, gt.PropertyMap):
        return given
    key = given.key_type()
    if key != ("e" if role in ("probability", "delay") else "v"):
        raise InputError(f"{role} was given a property map of the wrong kind ({key})")
    vertices, _, _, edges = edges_as_added(graph)
    return values_of(graph.own_property(given), edges if key == "e" else vertices)
