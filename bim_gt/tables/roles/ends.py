"""One reading of which columns hold the two ends of an edge: its source and its target."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common import ragged
from ...common.errors import quoted
from ..cells.table import to_mask
from ..evidence.headers import normalize_header
from ..evidence.profile import Kind, Profile
from ..evidence.words import PAIRS, differ_by_index
from .references import referenced_rows

# The overlap from which two columns are taken to hold the same people. A lower one accepts sparser
# networks, and more unrelated columns.
SAME_PEOPLE_OVERLAP = 0.5
# Two readings are the same edges under other names if this share of their labels match one to one.
# It is under 1 because people change and share names.
_ALIAS_SHARE = 0.9


@dataclass(frozen=True)
class Ends:
    """A choice of the source and target columns.

    With a `key` column, a source cell refers to another row by its key, and the source node is that
    row's target. An example is a comment that names its parent comment.
    """

    source: Profile
    target: Profile
    key: Profile | None = None

    @property
    def roles(self) -> dict[str, Profile]:
        """The chosen columns by role."""
        return {"source": self.source, "target": self.target} | (
            {"key": self.key} if self.key else {}
        )

    @cached_property
    def labels(self) -> tuple[pa.Array, pa.Array]:
        """The source and target labels of the sampled rows, with references to rows resolved."""
        targets = self.target.labels
        if self.key is None:
            return self.source.labels, targets
        return targets.take(referenced_rows(self.source.labels, self.key.labels)), targets

    @property
    def are_known_pair(self) -> bool:
        """Whether the headers are a known pair, such as from and to, in that order."""
        return (normalize_header(self.source.header), normalize_header(self.target.header)) in PAIRS

    @property
    def are_named_as_pair(self) -> bool:
        """Whether the headers are a known pair, or differ by an index, as `Id 1` and `Id 2`."""
        return self.are_known_pair or differ_by_index(self.source.header, self.target.header)

    @property
    def share_people(self) -> bool:
        """Whether most of the labels at one end occur at the other."""
        shares = self.source.found_in(self.target), self.target.found_in(self.source)
        return max(shares) >= SAME_PEOPLE_OVERLAP

    @property
    def are_evidently_people(self) -> bool:
        """Whether the headers, or names that occur at both ends, show that both hold people."""
        ends = self.source, self.target
        if self.key or self.are_named_as_pair:
            return True
        if not self.share_people:
            are_alike = self.source.kind == self.target.kind
            return are_alike and all(end.names_people and not end.is_count for end in ends)
        names_end = any(end.meaning.names_end for end in ends)
        are_headed = all(e.names_people or (names_end and "id" in e.meaning.words) for e in ends)
        return are_headed or all(end.kind == Kind.NAMES for end in ends)

    @property
    def lists_people(self) -> bool:
        """Whether each row is one person, the target, and only some rows name a source."""
        has_gaps = self.source.filled < 1 or self.source.extent[0] < 0 <= self.target.extent[0]
        is_named = self.source.found_in(self.target) >= SAME_PEOPLE_OVERLAP
        return self.target.is_key and self.target.filled == 1 and has_gaps and is_named

    @property
    def may_run_leftward(self) -> bool:
        """Whether this reading is plausible even if its source is to the right of its target."""
        return (
            self.lists_people
            or self.source.meaning.is_either_end
            or self.target.meaning.is_either_end
        )

    def example(self) -> str:
        """Describe one edge under this reading, as in "ana influences bo"."""
        sources, targets = self.labels
        rows = np.flatnonzero(to_mask(pc.not_equal(sources, targets)))
        if not len(rows):
            return f"{self.source.display_name} influences {self.target.display_name}"
        return f"{quoted(sources[int(rows[0])])} influences {quoted(targets[int(rows[0])])}"

    def is_alias(self, other: "Ends") -> bool:
        """Return whether two readings give the same edges, for instance by id and by name."""
        ours, theirs, together = self._label_counts(other)
        return min(ours, theirs) >= _ALIAS_SHARE * together > 0

    def has_ids_for_names_of(self, other: "Ends") -> bool:
        """Return whether this reading uses ids, and the other names that almost match them."""
        by_id = [{"id", "uid"} & set(each.target.meaning.words) for each in (self, other)]
        if not by_id[0] or by_id[1] or (self.key and not other.key):
            return False
        ours, theirs, together = self._label_counts(other)
        return together > min(ours, theirs) >= _ALIAS_SHARE * together

    def _label_counts(self, other: "Ends") -> tuple[int, int, int]:
        """Count this reading's labels, the other's, and their distinct pairs, in rows both fill."""
        both = np.all([to_mask(end.is_valid()) for end in (*self.labels, *other.labels)], axis=0)
        ours, theirs = (
            pa.concat_arrays([end.filter(both) for end in reading.labels]).dictionary_encode()
            for reading in (self, other)
        )
        size = len(theirs.dictionary)
        pairs = ragged.distinct(ours.indices.to_numpy().astype(np.int64) * size + theirs.indices)
        return len(ours.dictionary), size, len(pairs)
