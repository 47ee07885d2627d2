"""What a table of ties expects of its two ends: the same people, and headers that say who leads."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common import ragged
from ...common.dialect import column_option, option
from ...common.errors import InputError, printable, quoted
from ..cells.table import Column, Columns, Table, flags
from ..evidence.profile import Kind, Profile, profiles_of
from ..evidence.scoring import (
    DECISIVE,
    FAIR,
    FITS,
    HINT,
    STRONG,
    Candidate,
    Clue,
    best_score,
    choose,
)
from ..evidence.words import OTHER_END, PAIRS, are_twins
from .headed import choice_of, plain, worded_role
from .references import rows_named

_MOST_COLUMNS = 16  # that are tried as ends, those with the likeliest headers first
_FEW_ROWS = 10  # under this, cells may look like anything by chance
_FEW_LABELS = 5
_KIN = 0.5  # the kinship from which two columns surely hold the same people
_SURPRISING = 3  # rows that chance would make loops; if none is, that is no chance
_NEARLY = 0.95
_RENAMED = 0.9  # of the labels must pair off for two readings to be aliases
_LABELS = (Kind.INTEGERS, Kind.NAMES)


@dataclass(frozen=True)
class Ends:
    """With a `key`, the source column names a row, and the source is that row's target."""

    source: Profile
    target: Profile
    key: Profile | None = None

    @property
    def roles(self) -> dict[str, Profile]:
        return {"source": self.source, "target": self.target} | (
            {"key": self.key} if self.key else {}
        )

    @cached_property
    def labels(self) -> tuple[pa.Array, pa.Array]:
        targets = self.target.labels
        if self.key is None:
            return self.source.labels, targets
        return targets.take(rows_named(self.source.labels, self.key.labels)), targets

    @property
    def lists_people(self) -> bool:
        """Whether each row is a person, whom other rows may name."""
        has_gaps = self.source.filled < 1 or self.source.extent[0] < 0 <= self.target.extent[0]
        is_named = self.source.found_in(self.target) >= _KIN
        return self.target.is_key and self.target.filled == 1 and has_gaps and is_named

    @property
    def is_open(self) -> bool:
        """Whether it is to be weighed though it runs from right to left."""
        return self.lists_people or self.source.sense.is_two_way or self.target.sense.is_two_way

    def example(self) -> str:
        sources, targets = self.labels
        rows = np.flatnonzero(flags(pc.not_equal(sources, targets)))
        if not len(rows):
            return f"{self.source.called} influences {self.target.called}"
        return f"{quoted(sources[int(rows[0])])} influences {quoted(targets[int(rows[0])])}"

    def is_alias(self, other: "Ends") -> bool:
        """Whether both give the same ties, by id and by name for instance."""
        ours, theirs, together = self._label_counts(other)
        return min(ours, theirs) >= _RENAMED * together > 0

    def is_steadier_than(self, other: "Ends") -> bool:
        """Whether it has ids, and the other has names that do not quite pair off with them."""
        by_id = [{"id", "uid"} & set(each.target.sense.words) for each in (self, other)]
        if not by_id[0] or by_id[1] or (self.key and not other.key):
            return False
        ours, theirs, together = self._label_counts(other)
        return together > min(ours, theirs) >= _RENAMED * together

    def _label_counts(self, other: "Ends") -> tuple[int, int, int]:
        """In the rows that both fill: our labels, theirs, and the pairs that these make."""
        both = np.all([flags(end.is_valid()) for end in (*self.labels, *other.labels)], axis=0)
        ours, theirs = (
            pa.concat_arrays([end.filter(both) for end in reading.labels]).dictionary_encode()
            for reading in (self, other)
        )
        size = len(theirs.dictionary)
        pairs = ragged.distinct(ours.indices.to_numpy().astype(np.int64) * size + theirs.indices)
        return len(ours.dictionary), size, len(pairs)


def find_ends(
    table: Table, given: Columns, spare: list[Column], are_edges: bool
) -> Candidate[Ends]:
    """`given` has the user's choices; `are_edges` is their word that a row is an edge."""
    profiles = profiles_of(table, [*given.values(), *spare])
    fixed = {role: p for role, c in given.items() for p in profiles if p.column.is_same(c)}
    if "source" in fixed and "target" in fixed:
        return Candidate(Ends(**fixed), [Clue(DECISIVE, "you named it")])
    origin, candidates = printable(table.place.origin), list(tie_candidates(table, profiles, fixed))
    if not candidates:
        raise InputError(
            f"{origin}: no {'source' if 'target' in fixed else 'target'} column was found; an edge "
            f"needs two labels. Name the columns with "
            f"{column_option(source='NAME', target='NAME')}, or set {option('delimiter')} or "
            f"{option('shape')}"
        )
    if are_edges and best_score(candidates) < FITS:
        return Candidate(candidates[0].value, [Clue(FITS, "you said that a row is an edge")])
    misfit = (
        f"{origin}: no two columns make sense as the ends of edges, as {{}}. If it is no list of "
        f"edges, pass {option('shape', 'matrix')} or {option('shape', 'lists')}; else"
    )
    best = choose(candidates, f"{origin}: it is unclear who influences whom", misfit, Ends.is_alias)
    # People change their names, and share them, so where aliases differ the ids are right.
    near = [c for c in candidates if c is not best and c.score > best.score - STRONG]
    return next((c for c in near if c.value.is_steadier_than(best.value)), best)


def tie_candidates(
    table: Table, profiles: list[Profile], fixed: dict[str, Profile]
) -> Iterator[Candidate[Ends]]:
    evidence = _Evidence(table, profiles, fixed)
    for ends in evidence.readings():
        if all(ends.roles.get(role) is profile for role, profile in fixed.items()):
            options = {role: choice_of(table, p.column) for role, p in ends.roles.items()}
            yield Candidate(ends, evidence.clues(ends), {"columns": options}, ends.example)


class _Evidence:
    def __init__(self, table: Table, profiles: list[Profile], fixed: dict[str, Profile]):
        self.table, self.fixed = table, fixed
        self.rows = len(profiles[0].column.cells) if profiles else 0
        self.leading = [p for p in profiles if not p.is_index][:2]
        likeliest = sorted(profiles, key=self._promise, reverse=True)[:_MOST_COLUMNS]
        self.profiles = [p for p in profiles if p in likeliest]

    def _promise(self, profile: Profile) -> tuple[bool, bool, bool]:
        sense = profile.sense
        is_label = not self._faults(profile)
        return profile in self.fixed.values(), is_label and sense.is_known, is_label

    def readings(self) -> Iterator[Ends]:
        """Left to right, unless something speaks of a direction."""
        for one, other in combinations(self.profiles, 2):
            yield Ends(one, other)
            back = Ends(other, one)
            is_told = one.sense.end or other.sense.end or self._are_a_pair(back) or self.fixed
            if is_told or back.is_open:
                yield back
        yield from self.through_keys

    @cached_property
    def through_keys(self) -> list[Ends]:
        """Rows of events, such as comments, that have an author and name an earlier row."""
        return [
            Ends(pointer, author, key)
            for pointer, key in permutations(self.profiles, 2)
            if pointer.sense.end == "source" and pointer.sense.noun in (None, "thing")
            if key.sense.noun in (None, "thing") and key.is_key and not key.is_index
            if rows_named(pointer.labels, key.labels).null_count < len(key.labels)
            for author in self.profiles
            if author.sense.noun == "person" and author.sense.end != "source"
            if author.kind in _LABELS
            if "thing" in (key.sense.noun, pointer.sense.noun)
            or not author.is_key
            or "author" in author.sense.words
        ]

    def clues(self, ends: Ends) -> list[Clue]:
        clues = [Clue(STRONG, "you named it", role) for role in self.fixed]
        if ends.key:
            reason = f"it names a row by {ends.key.called}, whose author is the source"
            return [
                *clues,
                Clue(DECISIVE, reason, "source"),
                Clue(HINT, "its header names a person", "target"),
            ]
        if self._are_a_pair(ends) and not Kind.DATES == ends.source.kind == ends.target.kind:
            return [Clue(4 * DECISIVE, "their headers are a pair of ends"), *self._sides(ends)]
        clues += self._sides(ends)
        for role, profile in ends.roles.items():
            clues += [Clue(c.points, c.reason, role) for c in self._faults(profile)]
        return [*clues, *self._shared(ends), *self._loops(ends), *self._layout(ends)]

    def _are_a_pair(self, ends: Ends) -> bool:
        return (plain(ends.source.header), plain(ends.target.header)) in PAIRS

    def _sides(self, ends: Ends) -> Iterator[Clue]:
        """`follower` outranks `target`: beside each other, the target is the one followed."""
        for role, profile in ends.roles.items():
            sense = profile.sense
            points = STRONG + HINT if sense.is_social else FITS
            if sense.end == role and sense.noun not in ("time", "trait"):
                yield Clue(points, f"its header names the {role}", role)
            elif sense.end == OTHER_END[role] and not self.fixed:
                yield Clue(-points, f"{profile.called} names the {sense.end}", role)
            if sense.noun == "person":
                yield Clue(HINT, "its header names a person", role)
        if are_twins(ends.source.header, ends.target.header):
            yield Clue(STRONG, "their headers are twins")
        one, other = ends.source.sense, ends.target.sense
        if one.end and other.end and len(one.words) > 1 and one.words[-1] == other.words[-1]:
            yield Clue(FAIR, "their headers end alike")

    def _faults(self, profile: Profile) -> list[Clue]:
        """Why a column is unlikely to hold people, whatever the other end."""
        called, noun = profile.called, profile.sense.noun
        if role := worded_role(profile.header):
            return [Clue(-2 * DECISIVE, f"{called} seems to be a {role}, as in a table of nodes")]
        if profile.kind not in _LABELS and not self._is_excused(profile):
            return [Clue(-2 * DECISIVE, f"{called} holds {profile.kind.value}")]
        if noun in ("time", "trait"):
            return [Clue(-DECISIVE, f"the header of {called} names a {noun}")]
        if profile.is_index:
            return [Clue(-STRONG, f"{called} has no header")]
        return []

    def _is_excused(self, profile: Profile) -> bool:
        """Labels may be 0 and 1 around a hub or in a tiny network, and may look like 1.1."""
        if not self.rows:
            return True
        if profile not in self.leading and not (
            profile.sense.names_end or "id" in profile.sense.words
        ):
            return False
        others = [p for p in self.leading if p is not profile]
        if profile.kind == Kind.FRACTIONS and "id" in profile.sense.words:
            return True
        if profile.kind == Kind.FLAGS:
            is_hub = len(profile.distinct) == 1 or profile.sense.names_end or self.rows <= 2
            are_letters = pc.all(pc.match_substring_regex(profile.distinct, r"^\pL$")).as_py()
            if is_hub or are_letters:
                return True
            return any(p.kind == Kind.INTEGERS and profile.found_in(p) for p in others)
        if profile.kind == Kind.FRACTIONS:
            return profile.extent[0] >= 1 and any(
                p.kind == Kind.FRACTIONS and profile.found_in(p) for p in others
            )
        return len(self.table.columns) == 2 and profile.kind != Kind.DATES

    @cached_property
    def _possible(self) -> list[Profile]:
        return [profile for profile in self.profiles if not self._faults(profile)]

    @cached_property
    def _kin_pairs(self) -> list[tuple[Profile, Profile]]:
        return [(a, b) for a, b in combinations(self._possible, 2) if a.kinship(b) >= _KIN]

    def _shared(self, ends: Ends) -> Iterator[Clue]:
        """The two ends of a tie hold the same people."""
        source, target = ends.source, ends.target
        if len(self.profiles) == 2:
            return
        if kinship := source.kinship(target):
            yield Clue(STRONG * kinship, "both hold the same labels")
        elif rivals := self._kin_pairs:
            one, other = (profile.called for profile in rivals[0])
            yield Clue(-STRONG, f"they share no label, while {one} and {other} do")
        is_roll = target.is_key and target.sense.noun != "thing"
        if source.sense.points_back and is_roll and source.found_in(target) >= _NEARLY:
            yield Clue(FAIR, "each source has a row of its own")
        if max(len(source.distinct), len(target.distinct)) <= _FEW_LABELS < self.rows / _FEW_ROWS:
            yield Clue(-FAIR, "they hold only a few categories")
        if source.kind == target.kind:
            yield Clue(HINT, "both hold the same kind of label")
        elif not kinship and {source.kind, target.kind} == set(_LABELS):
            yield Clue(-STRONG, "one holds names and the other numbers")
        for profile in (source, target):
            yield from self._unlike_people(profile, ends, is_kin=kinship >= _KIN)
        if any(e.source is source and e.key is target for e in self.through_keys):
            yield Clue(-DECISIVE, "the rows are events, which have authors")
        if kinship and self._are_traits(ends):
            yield Clue(-DECISIVE, "they describe the people in other columns")

    def _unlike_people(self, profile: Profile, ends: Ends, is_kin: bool) -> Iterator[Clue]:
        if profile.sense.noun == "thing":
            yield Clue(-FAIR, f"the header of {profile.called} names a thing")
        elif profile.is_unix_time and not is_kin:
            yield Clue(-STRONG, f"{profile.called} could hold times")
        if profile.kind == Kind.FLAGS and self.rows >= _FEW_ROWS:
            yield Clue(-STRONG, f"{profile.called} holds {profile.kind.value}")
        if self._is_row_number(profile, ends):
            yield Clue(-FAIR, f"{profile.called} may only number the rows")

    def _is_row_number(self, profile: Profile, ends: Ends) -> bool:
        if profile.sense.noun == "person" or ends.source.sense.points_back:
            return False
        if self.rows < _FEW_ROWS:
            return profile.counts_rows and self.table.named
        return len(profile.distinct) == len(profile.labels)

    def _are_traits(self, ends: Ends) -> bool:
        others = [p for p in self._possible if p not in (ends.source, ends.target)]
        return any(
            ends.source.describes(one) and ends.target.describes(other)
            for one, other in permutations(others, 2)
            if one.sense.noun != "thing" and one.kinship(other) >= _KIN
        )

    def _loops(self, ends: Ends) -> Iterator[Clue]:
        """Unrelated columns agree in some rows by chance; the ends of ties hardly ever do."""
        source, target = ends.labels
        is_loop = flags(pc.equal(source, target))
        filled = len(source) * min(ends.source.filled, ends.target.filled)
        if self.rows > 2 and is_loop.sum() > filled / 2:
            yield Clue(-2 * DECISIVE, "most rows would join a node to itself")
        elif len(self.profiles) > 2 and self.rows >= _FEW_ROWS:
            by_chance = flags(pc.equal(source, target.take(self._shuffle))).sum()
            if by_chance >= _SURPRISING and not is_loop.any():
                yield Clue(FAIR, "no row joins a node to itself")
            elif is_loop.sum() >= max(by_chance, filled / _FEW_ROWS):
                yield Clue(-FAIR, "many rows would join a node to itself")

    @cached_property
    def _shuffle(self) -> np.ndarray:
        return np.random.default_rng(0).permutation(len(self.profiles[0].labels))

    def _layout(self, ends: Ends) -> Iterator[Clue]:
        """Position is weak evidence, and counts for most where there is no header."""
        pair = [ends.source, ends.target]
        alike = [p for p in self._possible if p.kind == ends.source.kind and not p.is_unix_time]
        is_narrow = len(self.profiles) <= _FEW_ROWS / 2
        if set(self._possible) == set(pair) or (is_narrow and set(alike) == set(pair)):
            yield Clue(STRONG, "no other columns could hold the ends")
        if ends.source.sense.is_two_way and ends.source.filled < ends.target.filled == 1:
            yield Clue(FAIR, "only some rows have it", "source")
        if pair == self.leading and not Ends(ends.target, ends.source).is_open:
            yield Clue(HINT if self.table.named else FAIR, "they come first")
