"""Building a checked snapshot from a draft, the tables of edges and nodes as they were read.

The steps are to give each column its role, number the nodes, merge repeated arcs, fill blank values
from keywords or defaults, and draw the random values. Every guess on the way adds a note.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common import limits, ragged
from ..common.dialect import column_option, option, warn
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
        self.assumed: list[str] = []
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

    def finish(self) -> Snapshot:
        """Read every attribute, and return the snapshot."""
        decimal = self.options.decimal
        cost = attributes.Cost(decimal)
        costs = self._node_values(cost)
        self.notes += input_notes.on_drawn_costs(costs < 0, self.labels)
        costs = self._filled(cost, costs)
        costs = cost.resolve(costs, self.streams.generator("cost"))
        resistance = attributes.threshold(decimal)
        threshold = self._filled(resistance, self._node_values(resistance))
        worth = attributes.payoff(decimal)
        payoff = self._filled(worth, places.without_payoff(self.places, self._node_values(worth)))
        self.notes += places.notes_on_places(self.places, payoff, self.labels, self.notes)

        duration_columns = [
            column
            for role in ("delay", "recovery")
            for column in (
                *self.reading.columns(role),
                arguments.as_column(role, self._argument(role)),
            )
        ]
        probability = attributes.Probability(decimal)
        delay = Delay(decimal, choose_step(self.options.step, duration_columns, self.notes))
        recovery = self._recovery(delay)
        arcs, own = self._arcs(probability, delay)
        delays = own["delay"]
        if not np.isnan(by_source := self._node_values(delay)).all():
            delays = np.where(np.isnan(delays), by_source[arcs.tails], delays)
        delays = self._filled(delay, delays)
        delays = delay.resolve(delays, arcs.offsets, self.streams.generator("delay"))
        if self.contacts:
            probabilities = self.contacts.probabilities(own["count"], arcs.heads)
        else:
            probabilities = self._filled(probability, own["probability"], arcs.rows)
            probabilities = probability.resolve(
                probabilities, arcs.heads, self.streams.generator("probability")
            )
        groups = self._groups()
        accept = self._if_given(attributes.accept(decimal))
        efficacy = self._if_given(attributes.efficacy(decimal))
        need = self._if_given(attributes.Need(decimal))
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
            missing_cost_at=self._locate_missing_cost(costs),
            step=delay.step,
            currency=self.reading.currency,
            stored_notes=tuple(self.notes),
            assumed=tuple(self.assumed),
            roles=self.reading.roles,
            record=self.record,
        )

    def _if_given(self, attribute: Attribute) -> np.ndarray | None:
        """Return an optional attribute's values by node, or None if nothing gives any."""
        if self._argument(attribute.role) is None and not self.reading.columns(attribute.role):
            return None
        return self._filled(attribute, self._node_values(attribute))

    def _recovery(self, delay: Delay) -> np.ndarray | None:
        """Return each node's code of recovery time, whose PMFs are stored with the delays'."""
        parser = delay.for_recovery()
        if (codes := self._if_given(parser)) is None:
            return None
        return parser.resolve(codes, np.arange(len(codes) + 1), self.streams.generator("recovery"))

    def _groups(self) -> Groups | None:
        """Return the nodes' groups, from the node tables and the `group` keyword."""
        listed = list(zip(self.tables, self.listed, strict=True))
        return Groups.of({
            role: read_grouping(
                [(table[role], nodes) for table, nodes in listed if role in table],
                self._argument(role), self.labels, role in self.chosen, self.options.ignore_case,
                self.notes,
            )
            for role in self.groups
        })  # fmt: skip

    def _argument(self, role: str) -> Any:
        """Return what the user passed for a role, or None if that names a column."""
        value = self.groups[role] if role in self.groups else getattr(self.options, role, None)
        return None if isinstance(value, str) and self.chosen.get(role) == value else value

    def _node_values(self, attribute: Attribute) -> np.ndarray:
        """Return an attribute's values by node, with NaN where none is given.

        A later node table overrides an earlier one, and a sequence or mapping overrides them all.
        """
        role = attribute.role
        values = np.full(len(self.labels), np.nan)
        for table, nodes in zip(self.tables, self.listed, strict=True):
            if role in table:
                cells = attribute.read(table[role])
                _, rows = ragged.group(nodes, len(self.labels))
                if twice := first_conflict(
                    np.diff(nodes[rows], prepend=-1) == 0, rows, cells[rows]
                ):
                    what = f"node {quoted(self.labels[nodes[twice[0]]])}"
                    raise repeat_error(table[role].place, twice, what, role, "keep one")
                values[nodes] = np.where(np.isnan(cells), values[nodes], cells)
        given = self._argument(role)
        if hasattr(given, "items") and (role != "delay" or self._keyed_by_node(given)):
            mapped = arguments.read_by_node(attribute, given, self.labels, self.notes)
            return np.where(np.isnan(mapped), values, mapped)
        if role != "delay" and not arguments.is_single(role, given):
            return arguments.read_each(attribute, given, len(self.labels), "node")
        return values

    def _arc_values(self, attribute: Attribute, arcs: Arcs) -> np.ndarray:
        """Return an attribute's values by arc, with NaN where none is given.

        A sequence or mapping overrides the edge table.
        """
        role = attribute.role
        given = self._argument(role)
        if not arguments.is_single(role, given) and not isinstance(given, Mapping):
            return arguments.read_each(attribute, given, len(self.ends[0]), "edge")[arcs.rows]
        values = np.broadcast_to(np.nan, len(arcs.rows))
        if role in self.edges:
            values = attribute.read(self.edges[role])[arcs.rows]
        if isinstance(given, Mapping) and not (role == "delay" and self._keyed_by_node(given)):
            by_arc = arguments.read_by_edge(
                attribute, given, self.labels, self.ends, self.both_ways, self.options.reverse
            )
            pairs = zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True)
            mapped = np.array([by_arc.get(pair, np.nan) for pair in pairs])
            return np.where(np.isnan(mapped), values, mapped)
        return values

    def _keyed_by_node(self, mapping: Any) -> bool:
        """Return whether a mapping has nodes as keys, not edges. A tuple may be a node's label."""
        return isinstance(mapping, Mapping) and not any(
            isinstance(key, tuple) and self.labels.find(key) is None for key in mapping
        )

    def _filled(
        self, attribute: Attribute, values: np.ndarray, rows: np.ndarray | None = None
    ) -> np.ndarray:
        """Fill blanks with the single value that the user passed, or else with the default.

        If only some values are blank, a probability raises an error and a cost stays blank. `rows`
        gives each arc's input row, for that error.
        """
        role = attribute.role
        blank = np.isnan(values)
        given = self._argument(role)
        columns = self.reading.columns(role)
        lacking = counted(int(blank.sum()), "arc" if role in ("delay", "probability") else "node")
        if given is not None and arguments.is_single(role, given):
            filler = arguments.read_single(attribute, given)
            if len(blank) and not blank.any():
                self.notes.append(
                    Note(
                        f"{role}-reading",
                        f"{role.capitalize()} {quoted(given)} was not used, as the input gives "
                        f"every one; to replace those, add {column_option(**{role: None})}.",
                    )
                )
                warn(self.notes[-1])
            elif columns and len(blank):
                self.notes.append(
                    Note(
                        f"{role}-reading",
                        f"{role.capitalize()} {quoted(given)} was filled in for {lacking}.",
                    )
                )
            return _fill(values, blank, filler)
        if given is None and not columns:
            self.assumed.append(role)
        elif role == "cost":  # only candidates for seeds need a cost, and planning checks those
            return values.copy()
        elif blank.any() and role == "probability":
            assert rows is not None
            raise InputError(
                f"{self.place(int(rows[blank.argmax()]))}: the edge has no {role} "
                f"({blank.sum():,} missing in all); add it, or give one for all that lack it with "
                f"{option(role)}"
            )
        elif blank.any():
            self.notes.append(
                Note(
                    f"{role}-reading",
                    f"No {role} was given for {lacking}: assumed {attribute.default_in_words}; "
                    f"choose another with {option(role)}.",
                )
            )
        return _fill(values, blank, attribute.default)

    def _locate_missing_cost(self, costs: np.ndarray) -> str | None:
        """Describe where in the input the first missing cost belongs, if one is missing."""
        if not (blank := np.isnan(costs)).any():
            return None
        for table, nodes in zip(self.tables, self.listed, strict=True):
            if "cost" in table and (rows := nodes == blank.argmax()).any():
                return table["cost"].place(int(rows.argmax()))
        columns = self.reading.columns("cost")
        return printable(columns[-1].place.origin) if columns else "the cost mapping"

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
        own = {attribute.role: self._arc_values(attribute, arcs) for attribute in read}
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


def _fill(values: np.ndarray, blank: np.ndarray, filler: float) -> np.ndarray:
    """Put `filler` in the blanks. A value shared by all is broadcast, to save memory."""
    if ragged.is_broadcast(values) and blank[0]:
        return np.broadcast_to(float(filler), len(values))
    return np.where(blank, filler, values)
