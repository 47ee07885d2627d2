"""Turn records, each with its own set of attributes, into a table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ...common.errors import counted, printable
from ...common.notes import Note
from ..cells.table import Place, Table
from ..evidence.headers import EDGE_ROLES, NODE_ROLES

# The most attributes that are kept. Each costs a cell in every row, however few records have it.
_MOST_ATTRIBUTES = 256
_WITH_A_ROLE = {"weight"}.union(*EDGE_ROLES.values(), *NODE_ROLES.values())


def table_of(
    keys: Mapping[str, Any], records: Sequence[Mapping[Any, Any]], place: Place, notes: list[Note]
) -> Table:
    """Return a table of the `keys` columns, followed by a column for each attribute.

    If there are too many attributes, the rarest of those without a role are left out with a note.
    """
    counts = Counter(name for record in records for name in record if name not in keys)
    ranked = sorted(counts, key=lambda name: (str(name).lower() not in _WITH_A_ROLE, -counts[name]))
    kept = set(ranked[:_MOST_ATTRIBUTES])
    if left := len(counts) - len(kept):
        notes.append(
            Note(
                "rare-attributes",
                f"{printable(place.origin)}: left out {counted(left, 'rare attribute')}.",
            )
        )
    found = {str(name): [each.get(name) for each in records] for name in counts if name in kept}
    return Table.of({**keys, **found}, place)
