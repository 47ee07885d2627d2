"""What was read, in brief: sizes, ranges, and which column got which role and why."""

import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..common.errors import counted, printable
from ..common.notes import Note, describe
from ..common.tabular import FORMAT, as_text
from ..network.network import Network, snapshot_of
from ..network.snapshot import Snapshot
from ..tables.cells.table import Columns
from ..tables.cells.units import spoken
from ..tables.roles.headed import Role, roles_of
from .logs import LogSource

_LABELS, _GROUPS = 5, 10  # that are shown
Rows = list[list[str]]


def _role_table(roles: list[Role]) -> list[Rows]:
    rows = [[os.path.basename(r.table), r.column, r.role, r.why] for r in roles]
    table = [["table", "column", "role", "why"], *([printable(c) for c in row] for row in rows)]
    return [table] if rows else []


@dataclass(frozen=True)
class NetworkOverview:
    network: Snapshot

    @classmethod
    def of(cls, network: Network) -> "NetworkOverview":
        return cls(snapshot_of(network))

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.network.notes

    @property
    def ranges(self) -> dict[str, dict[str, float]]:
        network = self.network
        columns = {
            "out-degree": np.diff(network.offsets),
            "mean delay": network.pmfs.means(network.delay),
            "probability": network.probability,
            "cost": network.cost[~np.isnan(network.cost)],
            "threshold": network.threshold,
            "payoff": network.payoff,
        }
        if network.accept is not None:
            columns["accept"] = network.accept
        if network.recovery is not None:
            columns["mean recovery"] = network.pmfs.means(network.recovery[network.recovery != 0])
        return {
            name: {"min": float(x.min()), "mean": float(x.mean()), "max": float(x.max())}
            for name, x in columns.items()
            if len(x)
        }

    @property
    def members(self) -> dict[str, int]:
        if (groups := self.network.groups) is None:
            return {}
        return dict(
            zip(map(str, groups.names), np.bincount(groups.places.ravel()).tolist(), strict=True)
        )

    def sentences(self) -> list[str]:
        network = self.network
        labels = network.labels.of(np.arange(min(network.size, _LABELS)))
        lines = [
            f"{network.size:,} nodes, {len(network.heads):,} arcs",
            f"First labels: {', '.join(map(as_text, labels))}",
        ]
        if listed := [f"{as_text(name)} ({count:,})" for name, count in self.members.items()]:
            lines.append(
                f"Groups: {', '.join(listed[:_GROUPS])}{', ...' * (len(listed) > _GROUPS)}"
            )
        return lines

    def tables(self) -> list[Rows]:
        rows = [[name, *map(as_text, values.values())] for name, values in self.ranges.items()]
        return [[["", "min", "mean", "max"], *rows], *_role_table(list(self.network.roles))]

    def to_dict(self) -> dict[str, Any]:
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
        }


@dataclass(frozen=True)
class LogOverview:
    columns: Columns
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, source: LogSource) -> "LogOverview":
        return cls(source.columns(None), tuple(source.notes))

    @property
    def is_beyond_doubt(self) -> bool:
        """Whether it is surely a log, so that why it is no network need not be told."""
        return "cascade" in self.columns and not self.columns["node"].name.isdecimal()

    @property
    def sizes(self) -> dict[str, int]:
        nodes, cascades = self.columns["node"].text, self.columns.get("cascade")
        return {
            "rows": len(nodes),
            "people": len(nodes.unique()),
            "cascades": len(cascades.text.unique()) if cascades else 1,
        }

    def sentences(self) -> list[str]:
        rows, people, cascades = self.sizes.values()
        return [
            f"A log of {counted(rows, 'row')}: {people:,} people in {counted(cascades, 'cascade')}"
        ]

    def tables(self) -> list[Rows]:
        return _role_table(roles_of(self.columns))

    def to_dict(self) -> dict[str, Any]:
        roles = list(map(asdict, roles_of(self.columns)))
        return {
            "format": FORMAT,
            "log": self.sizes,
            "roles": roles,
            "notes": list(self.notes),
            "note_details": describe(self.notes),
        }
