"""Summaries for the `info` command: sizes, ranges, and which column got which role and why."""

import os
from copy import deepcopy
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..common.dialect import column_option, named, option
from ..common.errors import counted, printable, quoted
from ..common.notes import Note, describe
from ..common.tabular import FORMAT, as_text, plain_data
from ..network.network import Network, snapshot_of
from ..network.snapshot import Snapshot
from ..network.ties import Ties, describe_reading
from ..tables.cells.table import Columns
from ..tables.cells.units import spoken
from ..tables.evidence.headers import Role, roles_of
from .logs import LogSource

# How many labels and groups are shown: enough to check them, and few enough for a line.
_LABELS_SHOWN = 5
_GROUPS_SHOWN = 10
_MOST_TIED_SHOWN = 3  # people with most outgoing ties: enough to see if the direction is right
Rows = list[list[str]]


def pinning_options(network: Network) -> dict[str, Any]:
    """Return the keywords of `read_network` that state how this network's files were read.

    With them the same files give the same network, and nothing that they cover is guessed. Keywords
    that supply values, such as `probability=0.2`, are not among them.
    """
    return deepcopy(dict(snapshot_of(network).record.keywords))


def _role_table(roles: list[Role]) -> list[Rows]:
    """Return a list with the table of the columns' roles, or an empty list if there are none."""
    rows = [[os.path.basename(r.table), r.column, r.role, r.why] for r in roles]
    table = [["table", "column", "role", "why"], *([printable(c) for c in row] for row in rows)]
    return [table] if rows else []


@dataclass(frozen=True)
class NetworkOverview:
    """A summary of a network, as text, as tables and as JSON."""

    network: Snapshot

    @classmethod
    def of(cls, network: Network) -> "NetworkOverview":
        """Summarise a network as it is at this moment."""
        return cls(snapshot_of(network))

    @property
    def notes(self) -> tuple[Note, ...]:
        """The network's notes."""
        return self.network.notes

    @property
    def ranges(self) -> dict[str, dict[str, float]]:
        """The minimum, mean and maximum of each attribute that has values."""
        network = self.network
        columns = {
            "out-degree": np.diff(network.offsets),
            "mean delay": network.pmfs.means(network.delay),
            "probability": network.probability,
            "cost": network.cost[~np.isnan(network.cost)],
            "threshold": network.threshold,
            "payoff": network.payoff,
        }
        optional = {"efficacy": network.efficacy, "accept": network.accept, "need": network.need}
        columns |= {name: values for name, values in optional.items() if values is not None}
        if network.recovery is not None:
            columns["mean recovery"] = network.pmfs.means(network.recovery[network.recovery != 0])
        return {
            name: {"min": float(x.min()), "mean": float(x.mean()), "max": float(x.max())}
            for name, x in columns.items()
            if len(x)
        }

    @property
    def members(self) -> dict[str, int]:
        """The number of nodes in each group, by the group's name."""
        if (groups := self.network.groups) is None:
            return {}
        return dict(
            zip(map(str, groups.names), np.bincount(groups.indices.ravel()).tolist(), strict=True)
        )

    @property
    def most_outgoing(self) -> list[dict[str, Any]]:
        """The people who have most outgoing ties, each with the number of those."""
        degree = np.diff(self.network.offsets)
        top = np.argsort(-degree, kind="stable")[:_MOST_TIED_SHOWN]
        top = top[degree[top] > 0]
        pairs = zip(self.network.labels.of(top), degree[top].tolist(), strict=True)
        return [{"node": label, "ties": ties} for label, ties in pairs]

    def _reading_lines(self) -> list[str]:
        """Return lines on who has most ties, the unused columns, and the options that pin these."""
        record = self.network.record
        lines = []
        if top := [f"{as_text(each['node'])} ({each['ties']:,})" for each in self.most_outgoing]:
            lines.append(f"Most outgoing ties: {', '.join(top)}")
        for table in dict.fromkeys(table for table, _ in record.unused):
            names = [quoted(column) for own, column in record.unused if own == table]
            lines.append(f"Unused columns of {printable(table)}: {', '.join(names)}")
        spelled = [
            column_option(**value) if name == "columns" else option(name, value)
            for name, value in record.keywords.items()
        ]
        if spelled:
            lines.append(f"To pin this reading: {named(', ', ' ').join(spelled)}")
        return lines

    def sentences(self) -> list[str]:
        """Return lines that give the network's size, how it was read, and its groups."""
        network = self.network
        labels = network.labels.of(np.arange(min(network.size, _LABELS_SHOWN)))
        lines = [
            f"{network.size:,} nodes, {len(network.heads):,} arcs",
            describe_reading(network),
            f"First labels: {', '.join(map(as_text, labels))}",
            *self._reading_lines(),
        ]
        if listed := [f"{as_text(name)} ({count:,})" for name, count in self.members.items()]:
            if len(listed) > _GROUPS_SHOWN:
                listed = [*listed[:_GROUPS_SHOWN], "..."]
            lines.append(f"Groups: {', '.join(listed)}")
        return lines

    def tables(self) -> list[Rows]:
        """Return the tables of ranges and of roles, each with a header row."""
        rows = [[name, *map(as_text, values.values())] for name, values in self.ranges.items()]
        return [[["", "min", "mean", "max"], *rows], *_role_table(list(self.network.roles))]

    def to_dict(self) -> dict[str, Any]:
        """Return the summary in the form that is written as JSON."""
        network = self.network
        return {
            "format": FORMAT,
            "network": {"nodes": network.size, "arcs": len(network.heads)},
            "ranges": self.ranges,
            "notes": list(self.notes),
            "note_details": describe(self.notes),
            "step": network.step and spoken(network.step),
            "currency": network.currency,
            "groups": self.members,
            "roles": list(map(asdict, network.roles)),
            "reading": describe_reading(network),
            "ties": asdict(Ties.of(network)),
            "most_outgoing": plain_data(self.most_outgoing),
            "unused_columns": [
                {"table": table, "column": column} for table, column in network.record.unused
            ],
            "pinning_options": dict(network.record.keywords),
        }


@dataclass(frozen=True)
class LogOverview:
    """A summary of a log of cascades, as text, as tables and as JSON."""

    columns: Columns
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, source: LogSource) -> "LogOverview":
        """Find the roles of a log's columns, and summarise it."""
        return cls(source.columns(None), tuple(source.notes))

    @property
    def is_certainly_log(self) -> bool:
        """Whether the file is surely a log, so its errors as a network need not be shown."""
        return "cascade" in self.columns and not self.columns["node"].name.isdecimal()

    @property
    def sizes(self) -> dict[str, int]:
        """The numbers of rows, people and cascades."""
        nodes = self.columns["node"].text
        cascades = self.columns.get("cascade")
        return {
            "rows": len(nodes),
            "people": len(nodes.unique()),
            "cascades": len(cascades.text.unique()) if cascades else 1,
        }

    def sentences(self) -> list[str]:
        """Return a line that gives the log's size."""
        rows, people, cascades = self.sizes.values()
        return [
            f"A log of {counted(rows, 'row')}: {people:,} people in {counted(cascades, 'cascade')}"
        ]

    def tables(self) -> list[Rows]:
        """Return the table of roles, with a header row."""
        return _role_table(roles_of(self.columns))

    def to_dict(self) -> dict[str, Any]:
        """Return the summary in the form that is written as JSON."""
        roles = list(map(asdict, roles_of(self.columns)))
        return {
            "format": FORMAT,
            "log": self.sizes,
            "roles": roles,
            "notes": list(self.notes),
            "note_details": describe(self.notes),
        }
