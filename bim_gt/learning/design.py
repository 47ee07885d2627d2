"""Warn where the way in which a log was collected makes it overstate influence."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from ..common.dialect import option
from ..common.notes import Note, warning
from .evidence import Evidence
from .log import Digraph, Log

_MOST = 0.5  # the share above which something holds for "most" adoptions
_ONE_PART = 0.75  # a log is in pieces if no part of the network holds this share of its adoptions
_FEWEST_ADOPTIONS = 20  # fewer cannot show that cascades keep to parts of the network
# Adoptions that no neighbour preceded are local if this share of them, beyond chance, is in the
# community where their cascade began.
_LOCAL_SHARE = 0.5
_PROPAGATION_ROUNDS = 20  # of label propagation; more join up larger communities, and take longer


def design_notes(evidence: Evidence, is_inferred: bool) -> Iterator[Note]:
    """Yield the notes on the log's design. `is_inferred` is whether the arcs came from the log."""
    log = evidence.log
    is_traced = evidence.has_parent.sum() > _MOST * log.later_adoptions
    if is_traced:
        yield Note(
            "named-parents",
            f"{evidence.has_parent.sum():,} adoptions name who passed the item on. That counts as "
            "evidence of influence, though the held-out scores leave it out.",
        )
    if is_inferred and is_traced:
        yield warning(
            "weak-log",
            "the log names who passed the item on, but not the contacts who stayed well or did "
            "not adopt. Every arc is one that worked, so the probabilities are too high; a "
            "network of all contacts corrects them.",
        )
    if is_inferred or is_traced or log.sites is not None:
        return
    if _is_in_pieces(log, evidence.graph) or _background_is_local(evidence):
        yield warning(
            "weak-log",
            "the log's cascades keep to separate parts of the network. If items were offered in "
            "some places only, that is mistaken for influence; read the network with each "
            f"person's place as {option('group')}, and learn again.",
        )


def _is_in_pieces(log: Log, graph: Digraph) -> bool:
    """Return whether the adoptions fall in parts that no arc and no cascade joins."""
    if log.later_adoptions < _FEWEST_ADOPTIONS:
        return False
    firsts = log.node[log.offsets[log.cascade]]
    ends = np.append(graph.tails, firsts), np.append(graph.heads, log.node)
    links = scipy.sparse.coo_matrix((np.ones(len(ends[0])), ends), (graph.size, graph.size))
    parts = connected_components(links, directed=False)[1][log.node[log.age > 0]]
    return bool(np.bincount(parts).max() < _ONE_PART * len(parts))


def _background_is_local(evidence: Evidence) -> bool:
    """Return whether adoptions that no neighbour preceded keep to where their cascade began."""
    log = evidence.log
    rows = np.flatnonzero((log.age > 0) & (np.diff(evidence.candidates.indptr) == 0))
    if len(rows) < _FEWEST_ADOPTIONS:
        return False
    size = evidence.graph.size
    communities = _communities(evidence.graph)
    own = communities[log.node[rows]]
    origin = communities[log.node[log.offsets[log.cascade[rows]]]]
    chance = (np.bincount(own, minlength=size)[origin] / len(rows)).mean()
    return bool((own == origin).mean() - chance > _LOCAL_SHARE * (1 - chance))


def _communities(graph: Digraph) -> np.ndarray:
    """Return each node's community, by label propagation with the arcs taken as mutual."""
    rng = np.random.default_rng(0)  # fixed, so that a warning does not depend on the user's rng
    labels = np.arange(graph.size)
    nodes = np.concatenate([graph.tails, graph.heads, labels])
    neighbours = np.concatenate([graph.heads, graph.tails, labels])
    for _ in range(_PROPAGATION_ROUNDS):
        votes = scipy.sparse.csr_matrix(
            (np.ones(len(nodes)), (nodes, labels[neighbours])), (graph.size, graph.size)
        )
        votes.data += rng.random(graph.size)[votes.indices] / 2  # breaks ties
        starts = votes.indptr[:-1]
        most = np.repeat(np.maximum.reduceat(votes.data, starts), np.diff(votes.indptr))
        labels = np.maximum.reduceat(np.where(votes.data == most, votes.indices, 0), starts)
    return labels
