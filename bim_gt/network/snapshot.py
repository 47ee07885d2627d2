"""A network as plain arrays, and its passage to graph-tool's property maps. maps.py leads back."""

import json
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import graph_tool as gt
import numpy as np

from ..common import ragged
from ..common.errors import counted, quoted
from ..common.notes import Note, describe, restore
from ..tables.labels.labels import Labels
from ..tables.roles.headed import Role
from . import provenance
from .delays import Pmfs
from .doubts import Doubts
from .groups import Groups

FORMAT = 1
EVIDENCE = "sender_evidence"  # the map of `Doubts.evidence`
NOTE_DETAILS = "note_details"  # the graph property with the notes' codes and severities, as JSON
DEFAULTS = {"probability": 0.1, "delay": 1, "cost": 1, "threshold": 0, "payoff": 1}
# How the notes begin that stay with a learned network.
LEARNED, THIN_LOG = "Probabilities and delays were learned from ", "Warning: the log"
ASSUMED = {
    "probability": Note(
        "assumed-probability", "No probability was given: assumed 0.1 on every arc."
    ),
    "delay": Note("assumed-delay", "No delay was given: assumed 1 step on every arc."),
    "cost": Note(
        "assumed-cost", "No cost was given: assumed 1 for everyone, so the budget counts seeds."
    ),
}
_EDGES_AT_ONCE = 1 << 19  # Ctrl-C is seen only between calls into graph-tool


@dataclass(frozen=True)
class Snapshot:
    """Checked values at one moment. Node v's arcs are `offsets[v]` to `offsets[v + 1]`."""

    labels: Labels
    offsets: np.ndarray
    heads: np.ndarray
    probability: np.ndarray
    delay: np.ndarray
    pmfs: Pmfs
    cost: np.ndarray  # NaN for those who have none
    threshold: np.ndarray
    payoff: np.ndarray
    vertices: np.ndarray | None = None  # where read from a graph: each node's index in it,
    edges: np.ndarray | None = None  # and each arc's
    step: Fraction | None = None  # the seconds in a step, where that is known
    currency: str | None = None
    stored_notes: tuple[Note, ...] = ()
    assumed: tuple[str, ...] = ()  # the roles that were given no value at all
    groups: Groups | None = None
    unpriced_at: str | None = None  # where the first missing cost should have stood
    roles: tuple[Role, ...] = ()  # how the input's columns were read; not saved
    doubts: Doubts | None = None  # of a learned network
    accept: np.ndarray | None = None  # by node: the chance of taking part once hired
    recovery: np.ndarray | None = None  # by node: a code like a delay's, or `FOR_EVER`

    def __post_init__(self) -> None:
        typed = (n if isinstance(n, Note) else restore([n], None)[0] for n in self.stored_notes)
        object.__setattr__(self, "stored_notes", tuple(typed))
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def compiled(self) -> dict[Any, Any]:
        """What later stages have made of these values, kept for as long as they are."""
        return {}

    @cached_property
    def basis(self) -> str:
        """Whether the probabilities were "learned", "given" or "assumed"."""
        if provenance.says_learned(self.stored_notes):
            return "learned"
        return "assumed" if self.is_assumed("probability") else "given"

    @cached_property
    def least_chance(self) -> float:
        """Of those above 0."""
        return float(self.probability.min(initial=1, where=self.probability > 0))

    def is_assumed(self, role: str) -> bool:
        """Whether a role still has the default that it got for want of a value."""
        return role in self.assumed and bool(np.all(getattr(self, role) == DEFAULTS[role]))

    @property
    def notes_but_on_learning(self) -> tuple[Note, ...]:
        return provenance.without_learning_notes(self.stored_notes)

    def as_not_learned(self) -> Self:
        """Return a copy without the notes and the uncertainty of learned probabilities."""
        return replace(self, stored_notes=self.notes_but_on_learning, doubts=None)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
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
        return (*notes, *(note for role, note in ASSUMED.items() if self.is_assumed(role)))

    @property
    def size(self) -> int:
        return len(self.labels)

    @cached_property
    def may_decline(self) -> bool:
        return self.accept is not None and bool((self.accept < 1).any())

    @cached_property
    def recovers(self) -> bool:
        return self.recovery is not None and bool(self.recovery.any())

    @cached_property
    def tails(self) -> np.ndarray:
        return ragged.owners(self.offsets)

    def chances_times(self, factors: np.ndarray) -> np.ndarray:
        """The probabilities, with the hazard of each node's arcs so many times as high."""
        return 1 - (1 - self.probability) ** factors[self.tails]

    def to_graph(self) -> gt.Graph:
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
        for name, kind in (("accept", "double"), ("recovery", "int32_t")):
            if (values := getattr(self, name)) is not None:
                graph.vp[name] = graph.new_vertex_property(kind, vals=values)
        if doubts := self.doubts:
            graph.vp[EVIDENCE] = graph.new_vertex_property("double", vals=doubts.evidence)
            set_graph_property(graph, "appeal", "double", doubts.appeal)
            set_graph_property(graph, "level_doubt", "double", doubts.level)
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


def graph_of(size: int, tails: np.ndarray, heads: np.ndarray) -> gt.Graph:
    """A directed graph whose edge i is `tails[i]` to `heads[i]`."""
    graph = gt.Graph(directed=True)
    if size:
        graph.add_vertex(size)
    for first in range(0, len(tails), _EDGES_AT_ONCE):
        part = slice(first, first + _EDGES_AT_ONCE)
        graph.add_edge_list(np.column_stack([tails[part], heads[part]]).astype(np.int64))
    return graph


def set_graph_property(graph: gt.Graph, name: str, kind: str, value: Any) -> None:
    graph.gp[name] = graph.new_graph_property(kind)
    graph.gp[name] = value
