"""Make the nodes of a network from a log that comes without one."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ..network.assemble import assemble
from ..network.options import Options
from ..network.snapshot import Snapshot
from ..tables.cells.table import Columns, Draft, Table, to_mask
from ..tables.evidence.profile import as_labels


def people_of(columns: Columns) -> Snapshot:
    """Return a network of everyone whom the log names, with no arcs.

    The nodes are sorted, so that their order does not depend on that of the rows.
    """
    column = columns["node"]
    column.refuse(column.blank, "node", "is missing")
    place = replace(column.place, unit="item", lines=None, delimiter=None)
    names = column.cells.unique()
    if sources := [as_labels(columns[role]) for role in ("parent", "author") if role in columns]:
        named = pa.concat_arrays(sources).drop_null().unique()
        is_new = ~to_mask(pc.is_in(named, as_labels(replace(column, cells=names))))
        # A source of 0 or a negative number, with no row of its own, stands for "nobody".
        is_new &= ~to_mask(pc.match_substring_regex(named, r"^(0|-\d+)$"))
        if is_new.any():
            place = replace(place, typed=place.typed and column.is_text)
            names = pa.concat_arrays([names.cast(named.type), named.filter(is_new)]).unique()
    names = names.sort()
    edges = Table.of({"source": names[:0], "target": names[:0]}, place)
    return assemble(
        Draft(edges, [Table.of({"node": names}, place)], ends_first=True), None, Options()
    )
