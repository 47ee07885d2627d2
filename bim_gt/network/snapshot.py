"""A network as read-only arrays, and its conversion to a graph. maps.py converts back."""

import json
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import graph_tool as gt
import numpy as np

from ..common import ragged
from ..common.errors import counted, quoted
from ..common.notes import Note, describe
from ..tables.evidence.headers import IS_PLACE, Role
from ..tables.labels.labels import Labels
from . import provenance
from .background_law import BackgroundLaw
from .delays import Pmfs
from .groups import Groups
from .record import ReadingRecord
from .uncertainty import Uncertainty

FORMAT = 1  # the version of the saved format, stored as gp.bim_gt_format
EVIDENCE = "sender_evidence"  # the vertex map that holds `Uncertainty.sender_shape`
BACKGROUND = "background_factor"  # the vertex map that holds `BackgroundLaw.person`
BACKGROUND_SITE = "background_site"  # the vertex map that holds `BackgroundLaw.site`
NOTE_DETAILS = "note_details"  # the graph property with the notes' codes and severities, as JSON
DEFAULTS = {"probability": 0.1, "delay": 1, "cost": 1, "threshold": 0, "payoff": 1}
_ASSUMED_NOTES = {
    "probability": Note(
        "assumed-probability", "No probability was given: assumed 0.1 on every arc."
    ),
    "delay": Note("assumed-delay", "No delay was given: assumed 1 step on every arc."),
    "cost": Note(
        "assumed-cost", "No cost was given: assumed 1 for everyone, so the budget counts seeds."
    ),
}
_EDGES_AT_ONCE = 1 << 19  # more is faster, but Ctrl-C is seen only between graph-tool's calls


@dataclass(frozen=True)
class Snapshot:
    """The checked values of a network at one moment, as read-only arrays.

    Arcs are in compressed sparse row form: those of node v run from `offsets[v]` up to `offsets[v +
    1]`. `heads`, `probability` and `delay` are by arc; `cost`, `threshold` and `payoff` are by
    node.
    """

    labels: Labels
    offsets: np.ndarray
    heads: np.ndarray
    probability: np.ndarray
    delay: np.ndarray  # codes, as delays.py describes
    pmfs: Pmfs
    cost: np.ndarray  # NaN for a node that has no cost
    threshold: np.ndarray
    payoff: np.ndarray
    vertices: np.ndarray | None = None  # each node's vertex index, if read from a graph
    edges: np.ndarray | None = None  # each arc's edge index, if read from a graph
    step: Fraction | None = None  # the seconds in a step, where that is known
    currency: str | None = None
    stored_notes: tuple[Note, ...] = ()
    assumed: tuple[str, ...] = ()  # the roles that were given no value at all
    groups: Groups | None = None
    missing_cost_at: str | None = None  # where in the input the first missing cost belongs
    roles: tuple[Role, ...] = ()  # how the input's columns were read; not saved
    uncertainty: Uncertainty | None = None  # only a learned network has this
    accept: np.ndarray | None = None  # by node: the chance of taking part once hired
    recovery: np.ndarray | None = None  # by node: a code like a delay's, or 0 for never
    efficacy: np.ndarray | None = None  # by node: the chance that being blocked protects it
    places: np.ndarray | None = None  # by node: whether it is a place; None if none is
    record: ReadingRecord = field(default_factory=ReadingRecord)
    need: np.ndarray | None = None  # by node: a count of in-arcs or, below 1, a share of them

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the fields alone, without the cached properties."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def compiled(self) -> dict[Any, Any]:
        """A cache in which later stages keep what they have derived from this snapshot."""
        return {}

    @cached_property
    def basis(self) -> str:
        """The origin of the probabilities: "learned", "assumed" or "given".

        A snapshot read from a graph keeps its "learned" note only if provenance.py confirms it.
        """
        if provenance.says_learned(self.stored_notes):
            return "learned"
        return "assumed" if self.is_assumed("probability") else "given"

    @cached_property
    def least_probability(self) -> float:
        """The smallest probability above 0, or 1 if there is none."""
        return float(self.probability.min(initial=1, where=self.probability > 0))

    def is_assumed(self, role: str) -> bool:
        """Return whether an attribute was given no value, and still has its default throughout."""
        return role in self.assumed and bool(np.all(getattr(self, role) == DEFAULTS[role]))

    @property
    def notes_without_learning(self) -> tuple[Note, ...]:
        """The stored notes, except those on how the probabilities were learned."""
        return provenance.without_learning_notes(self.stored_notes)

    def read_with(self, **keywords: Any) -> Self:
        """Return a copy that records these keywords of `read_network` as part of its reading."""
        return replace(self, record=self.record.with_keywords(**keywords))

    def as_not_learned(self) -> Self:
        """Return a copy without the notes and the uncertainty of learned probabilities."""
        return replace(self, stored_notes=self.notes_without_learning, uncertainty=None)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """The stored notes, followed by notes on the values that are missing or assumed."""
        notes = [*self.stored_notes, *(self.groups.notes if self.groups else ())]
        if (unpriced := np.isnan(self.cost)).any():
            notes.append(
                Note(
                    "missing-cost",
                    f"No cost was given for {counted(int(unpriced.sum()), 'node')}, the first "
                    f"being {quoted(self.labels[int(unpriced.argmax())])}; they cannot be hired, "
                    f"so plans choose among the {int((~unpriced).sum()):,} with a price.",
                )
            )
        notes += [note for role, note in _ASSUMED_NOTES.items() if self.is_assumed(role)]
        return tuple(notes)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.labels)

    @cached_property
    def may_decline(self) -> bool:
        """Whether any node may decline to take part when hired."""
        return self.accept is not None and bool((self.accept < 1).any())

    @cached_property
    def recovers(self) -> bool:
        """Whether any node recovers, and so stops passing influence on."""
        return self.recovery is not None and bool(self.recovery.any())

    @cached_property
    def tails(self) -> np.ndarray:
        """The tail of each arc."""
        return ragged.owners(self.offsets)

    def places_among(self, nodes: np.ndarray) -> np.ndarray:
        """Return those of the nodes that are places, in the order given."""
        return nodes[:0] if self.places is None else nodes[self.places[nodes]]

    def scaled_probabilities(self, factors: np.ndarray) -> np.ndarray:
        """Compute the probabilities with each arc's hazard multiplied by its tail's factor.

        The hazard of a probability p is -log(1 - p), so a factor f gives 1 - (1 - p)^f.
        """
        return 1 - (1 - self.probability) ** factors[self.tails]

    def to_graph(self) -> gt.Graph:
        """Build a new graph whose properties hold everything that is saved of the network."""
        graph = graph_of(self.size, self.tails, self.heads)
        graph.ep.probability = graph.new_edge_property("double", vals=self.probability)
        if provenance.says_learned(self.stored_notes):
            provenance.record_as_learned(graph)
        graph.ep.delay = graph.new_edge_property("int32_t", vals=self.delay)
        for name in ("cost", "threshold", "payoff"):
            graph.vp[name] = graph.new_vertex_property("double", vals=getattr(self, name))
        labels: list[Any] = self.labels.stored.tolist()
        if self.labels.integers and min(labels) >= -(2**63) and max(labels) < 2**63:
            graph.vp.label = graph.new_vertex_property("int64_t", vals=np.array(labels, np.int64))
        else:
            graph.vp.label = graph.new_vertex_property("string", vals=list(map(str, labels)))
        for name, grouping in (self.groups.columns if self.groups else {}).items():
            graph.vp[name] = graph.new_vertex_property("string", vals=grouping.texts)
        optional = {"accept": "double", "efficacy": "double", "need": "double"}
        for name, kind in (optional | {"recovery": "int32_t"}).items():
            if (values := getattr(self, name)) is not None:
                graph.vp[name] = graph.new_vertex_property(kind, vals=values)
        if self.places is not None:
            graph.vp[IS_PLACE] = graph.new_vertex_property("bool", vals=self.places)
        if uncertainty := self.uncertainty:
            graph.vp[EVIDENCE] = graph.new_vertex_property("double", vals=uncertainty.sender_shape)
            set_graph_property(graph, "appeal", "double", uncertainty.appeal_sigma)
            set_graph_property(graph, "level_doubt", "double", uncertainty.level_stderr)
            if uncertainty.background:
                _store_background(graph, uncertainty.background)
        set_graph_property(graph, "bim_gt_format", "int32_t", FORMAT)
        set_graph_property(graph, "integer_labels", "bool", self.labels.integers)
        set_graph_property(graph, "pmf_start", "vector<int64_t>", self.pmfs.start)
        set_graph_property(graph, "pmf_values", "vector<double>", self.pmfs.values)
        texts = {"notes": "\n".join(self.stored_notes), "assumed": "\n".join(self.assumed)}
        texts[NOTE_DETAILS] = json.dumps(describe(self.stored_notes))
        texts |= {
            name: str(value) for name in ("step", "currency") if (value := getattr(self, name))
        }
        for name, text in texts.items():
            set_graph_property(graph, name, "string", text)
        return graph


def _store_background(graph: gt.Graph, law: BackgroundLaw) -> None:
    """Add the properties that hold a learned network's background."""
    graph.vp[BACKGROUND] = graph.new_vertex_property("double", vals=law.person)
    set_graph_property(graph, "background_ages", "vector<double>", law.ages)
    set_graph_property(graph, "background_cumulative", "vector<double>", law.cumulative)
    set_graph_property(graph, "background_shape", "double", law.cascade_shape)
    set_graph_property(graph, "background_span", "double", law.span)
    if law.site is not None:
        graph.vp[BACKGROUND_SITE] = graph.new_vertex_property("int64_t", vals=law.site)
        set_graph_property(graph, "background_site_shape", "double", law.site_shape)


def graph_of(size: int, tails: np.ndarray, heads: np.ndarray) -> gt.Graph:
    """Build a directed graph of `size` vertices, with edge i from `tails[i]` to `heads[i]`."""
    graph = gt.Graph(directed=True)
    if size:
        graph.add_vertex(size)
    for first in range(0, len(tails), _EDGES_AT_ONCE):
        part = slice(first, first + _EDGES_AT_ONCE)
        graph.add_edge_list(np.column_stack([tails[part], heads[part]]).astype(np.int64))
    return graph


def set_graph_property(graph: gt.Graph, name: str, kind: str, value: Any) -> None:
    """Create a graph property of graph-tool's type `kind`, and set its value."""
    graph.gp[name] = graph.new_graph_property(kind)
    graph.gp[name] = value
