"""Building a checked snapshot from a draft, the tables of edges and nodes as they were read.

The steps are to give each column its role, number the nodes, merge repeated arcs, fill blank values
from keywords or defaults, and draw the random values. Every guess on the way adds a note.
"""

import numpy as np

from ..common import limits, ragged
from ..common.dialect import option
from ..common.errors import InputError, counted, printable, quoted
from ..common.notes import Note
from ..common.streams import Streams
from ..tables.cells.table import Draft, Table
from ..tables.evidence.headers import find_column
from ..tables.labels.labels import Labels
from ..tables.labels.numbering import number_nodes
from ..tables.roles.network import read_roles, tables_for
from . import arguments, attributes, input_notes, places
from .arcs import Arcs
from .attributes import Attribute
from .cell_checks import all_bad_cells
from .chosen_columns import chosen_columns
from .contacts import Contacts
from .contradictions import contradictions
from .delays import Delay, choose_step
from .groups import Groups, arguments_by_column, read_grouping
from .options import Options
from .record import ReadingRecord
from .repeats import first_conflict, repeat_error, summed_counts
from .snapshot import Snapshot
from .values import Values


def assemble(draft: Draft, nodes: Table | None, options: Options) -> Snapshot:
    """Build the snapshot of a draft under the user's options.

    `nodes` is a node table that the user gave separately, in addition to any in the draft.
    """
    assembly = _Assembly(draft, nodes, options)
    with all_bad_cells(assembly.reading, options):
        return assembly.finish()


class _Assembly:
    """The state of one call of `assemble`.

    The constructor finds the columns' roles and numbers the nodes, and `finish` does the rest.
    """

    def __init__(self, draft: Draft, nodes: Table | None, options: Options):
        self.options = options
        self.streams = Streams.from_rng(options.rng)
        self.contacts = Contacts.parse_spelling(options.probability)
        people = tables_for("group", draft, nodes)
        self.groups = arguments_by_column(
            options.group, lambda n: any(find_column(t, n) for t in people)
        )
        self.chosen = chosen_columns(draft, nodes, options, self.contacts, self.groups)
        has_probability = options.probability is not None
        self.reading = read_roles(
            draft,
            nodes,
            self.chosen,
            has_probability,
            options.decimal,
            options.placeholders,
            options.several_targets,
            options.has_direction,
        )
        self.edges = self.reading.edges
        self.tables = self.reading.nodes
        self.notes = self.reading.notes
        self.notes += contradictions(draft, self.reading, options)
        self.place = self.edges["source"].place
        self.origin = printable(draft.edges.place.origin)

        listed = [table["node"] for table in self.tables]
        ends = self.edges["source"], self.edges["target"]
        labels, numbers = number_nodes(listed, *ends, options.ignore_case, self.notes)
        self.labels = Labels(labels.stored, draft.own_labels)
        self.listed = numbers[:-2]  # for each node table, the node of each row
        self.ends = numbers[-2:]  # each edge's tail, and each edge's head
        if options.reverse:
            self.ends = self.ends[::-1]
        limits.check_size(self.origin, len(self.labels), len(self.ends[0]))
        if not len(self.labels):
            raise InputError(f"{self.origin}: there are no edges and no nodes")
        self.places = places.find_places(draft, self.reading, numbers, self.labels)
        self.notes += input_notes.on_contact_times(draft.edges, self.reading, bool(self.contacts))
        self.both_ways = self._both_ways()
        self.record = ReadingRecord.of(draft, nodes, self.reading, options, self.both_ways)
        self.values = Values(
            self.reading, options, self.groups, self.chosen, self.labels, self.listed, self.ends,
            self.both_ways,
        )  # fmt: skip

    def finish(self) -> Snapshot:
        """Read every attribute, and return the snapshot."""
        decimal = self.options.decimal
        cost = attributes.Cost(decimal)
        costs = self.values.by_node(cost)
        self.notes += input_notes.on_drawn_costs(costs < 0, self.labels)
        costs = self.values.filled(cost, costs)
        costs = cost.resolve(costs, self.streams.generator("cost"))
        resistance = attributes.threshold(decimal)
        threshold = self.values.filled(resistance, self.values.by_node(resistance))
        worth = attributes.payoff(decimal)
        payoff = self.values.filled(
            worth, places.without_payoff(self.places, self.values.by_node(worth))
        )
        self.notes += places.notes_on_places(self.places, payoff, self.labels, self.notes)

        duration_columns = [
            column
            for role in ("delay", "recovery")
            for column in (
                *self.reading.columns(role),
                arguments.as_column(role, self.values.argument(role)),
            )
        ]
        probability = attributes.Probability(decimal)
        delay = Delay(decimal, choose_step(self.options.step, duration_columns, self.notes))
        recovery = self._recovery(delay)
        arcs, own = self._arcs(probability, delay)
        delays = own["delay"]
        if not np.isnan(by_source := self.values.by_node(delay)).all():
            delays = np.where(np.isnan(delays), by_source[arcs.tails], delays)
        delays = self.values.filled(delay, delays)
        delays = delay.resolve(delays, arcs.offsets, self.streams.generator("delay"))
        if self.contacts:
            probabilities = self.contacts.probabilities(own["count"], arcs.heads)
        else:
            probabilities = self.values.filled(probability, own["probability"], arcs.rows)
            probabilities = probability.resolve(
                probabilities, arcs.heads, self.streams.generator("probability")
            )
        groups = self._groups()
        accept = self.values.if_given(attributes.accept(decimal))
        efficacy = self.values.if_given(attributes.efficacy(decimal))
        need = self.values.if_given(attributes.Need(decimal))
        for table, nodes in zip(self.tables, self.listed, strict=True):
            self.notes += input_notes.on_isolated_nodes(
                table["node"], nodes, self.ends, self.labels
            )
        self.notes += input_notes.on_direction(
            self.ends, self.both_ways, self.labels, self.reading, self.options
        )
        return Snapshot(
            self.labels,
            arcs.offsets,
            arcs.heads,
            probabilities,
            delays,
            delay.pmfs,
            costs,
            threshold,
            payoff,
            groups=groups,
            places=self.places,
            accept=accept,
            efficacy=efficacy,
            need=need,
            recovery=recovery,
            missing_cost_at=self.values.locate_missing_cost(costs),
            step=delay.step,
            currency=self.reading.currency,
            stored_notes=tuple(self.notes),
            assumed=tuple(self.values.assumed),
            roles=self.reading.roles,
            record=self.record,
        )

    def _recovery(self, delay: Delay) -> np.ndarray | None:
        """Return each node's code of recovery time, whose PMFs are stored with the delays'."""
        parser = delay.for_recovery()
        if (codes := self.values.if_given(parser)) is None:
            return None
        return parser.resolve(codes, np.arange(len(codes) + 1), self.streams.generator("recovery"))

    def _groups(self) -> Groups | None:
        """Return the nodes' groups, from the node tables and the `group` keyword."""
        listed = list(zip(self.tables, self.listed, strict=True))
        return Groups.of({
            role: read_grouping(
                [(table[role], nodes) for table, nodes in listed if role in table],
                self.values.argument(role), self.labels, role in self.chosen,
                self.options.ignore_case, self.notes,
            )
            for role in self.groups
        })  # fmt: skip

    def _both_ways(self) -> np.ndarray:
        """Return a mask of the undirected edges. The `directed` keyword overrides the source."""
        own = self.reading.directed
        asked = self.options.directed
        if asked is not None and own is not None and np.any(own != asked):
            word = "directed" if asked else "undirected"
            self.notes.append(
                Note(
                    "direction-overridden",
                    f"{self.origin} was read as {word}, as asked, against its own word.",
                )
            )
        elif own is not None and not np.all(own):
            self.notes.append(
                Note(
                    "undirected-edges", f"{self.origin} has undirected edges; each became two arcs."
                )
            )
        directed = True if own is None else own
        if asked is not None:
            directed = asked
        return np.broadcast_to(np.logical_not(directed), len(self.ends[0]))

    def _arcs(self, *read: Attribute) -> tuple[Arcs, dict[str, np.ndarray]]:
        """Return the arcs, and by role the values that the input gives them.

        Repeated arcs are merged unless the user asked to keep them, and must then agree.
        """
        source, target = self.ends
        limits.check_size(self.origin, arcs=len(source) + int(self.both_ways.sum()))
        if loops := int((source == target).sum()):
            self.notes.append(Note("loops-dropped", f"Dropped {counted(loops, 'loop')}."))
        arcs = Arcs.of(len(self.labels), source, target, self.both_ways)
        own = {attribute.role: self.values.by_arc(attribute, arcs) for attribute in read}
        if self.contacts and "count" not in self.edges:
            own["count"] = np.ones(len(arcs.rows))
        elif self.contacts:
            counts = attributes.count(self.options.decimal).read(self.edges["count"])
            self.edges["count"].refuse(np.isnan(counts), "count", "is missing; write 0 for none")
            own["count"] = counts[arcs.rows]
        if not (repeats := arcs.repeats).any():
            return arcs, own

        several = counted(int(repeats.sum()), "repeated arc")
        keep = option("repeated", "keep")
        if self.options.repeated == "keep":
            self.notes.append(
                Note("repeats-kept", f"Kept {several}, each as an independent chance.")
            )
            return arcs, own
        for role in (attribute.role for attribute in read):
            if twice := first_conflict(repeats, arcs.rows, own[role]):
                what = " to ".join(quoted(self.labels[end[twice[0]]]) for end in self.ends)
                remedy = f"keep one, or make each an independent chance with {keep}"
                raise repeat_error(self.place, twice, f"the edge {what}", role, remedy)
        merged = {role: ragged.pick(values, ~repeats) for role, values in own.items()}
        if self.contacts:
            has_column = "count" in self.edges
            merged["count"] = summed_counts(
                own["count"], arcs, self.ends[0], has_column, self.notes
            )
        else:
            self.notes.append(
                Note("repeats-merged", f"Merged {several}; {keep} makes each a chance of its own.")
            )
        return arcs.without(repeats), merged
