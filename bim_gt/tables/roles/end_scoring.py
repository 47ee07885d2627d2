"""Score pairs of columns as the source and target of an edge table.

Pairs of columns are scored on their headers, on whether they hold the same labels, on how many
self-loops they would give, and on their position.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, permutations

import numpy as np
import pyarrow.compute as pc

from ..cells.table import Table, to_mask
from ..evidence.headers import choice_of, role_from_words
from ..evidence.profile import Kind, Profile
from ..evidence.scoring import DECISIVE, FAIR, FITS, HINT, STRONG, Candidate, Clue
from ..evidence.words import OTHER_END, differ_by_index
from .ends import SAME_PEOPLE_OVERLAP, Ends
from .references import referenced_rows

# The most columns tried as ends, the likeliest first. The work grows as the square of this.
_MOST_COLUMNS = 16
# With fewer rows than this, patterns in the cells may be chance, and most are not counted.
_FEW_ROWS = 10
# If shuffled rows give this many self-loops, a table that has none is unlikely to be chance.
_FEWEST_CHANCE_LOOPS = 3
# The share of sources that must have their own row in a table that lists people.
_NEARLY = 0.95
NO_LOOPS = Clue(FAIR, "no row joins a node to itself")
_LABELS = (Kind.INTEGERS, Kind.NAMES)


def end_candidates(
    table: Table, profiles: list[Profile], fixed: dict[str, Profile]
) -> Iterator[Candidate[Ends]]:
    """Yield the scored readings of the ends that agree with the `fixed` roles."""
    scorer = _EndScorer(table, profiles, fixed)
    for ends in scorer.readings():
        if all(ends.roles.get(role) is profile for role, profile in fixed.items()):
            options = {role: choice_of(table, p.column) for role, p in ends.roles.items()}
            yield Candidate(ends, scorer.clues(ends), {"columns": options}, ends.example)


class _EndScorer:
    """The generator and scorer of the readings of one table's source and target."""

    def __init__(self, table: Table, profiles: list[Profile], fixed: dict[str, Profile]):
        self.table = table
        self.fixed = fixed
        self.rows = len(profiles[0].column.cells) if profiles else 0
        self.leading = [p for p in profiles if not p.is_index][:2]
        likeliest = sorted(profiles, key=self._priority, reverse=True)[:_MOST_COLUMNS]
        self.profiles = [p for p in profiles if p in likeliest]

    def _priority(self, profile: Profile) -> tuple[bool, bool, bool]:
        """Return a sort key that is highest for the columns most likely to be an end."""
        meaning = profile.meaning
        is_label = not self._clues_against(profile)
        return profile in self.fixed.values(), is_label and meaning.is_known, is_label

    def readings(self) -> Iterator[Ends]:
        """Yield each pair of columns left to right, and reversed too if anything suggests that."""
        for one, other in combinations(self.profiles, 2):
            yield Ends(one, other)
            back = Ends(other, one)
            has_direction = (
                one.meaning.end or other.meaning.end or back.are_known_pair or self.fixed
            )
            if has_direction or back.may_run_leftward:
                yield back
        yield from self.through_keys

    @cached_property
    def through_keys(self) -> list[Ends]:
        """The readings in which a row is an event, with an author, that refers to another row."""
        return [
            Ends(pointer, author, key)
            for pointer, key in permutations(self.profiles, 2)
            if pointer.meaning.end == "source" and pointer.meaning.noun in (None, "thing")
            if key.meaning.noun in (None, "thing") and key.is_key and not key.is_index
            if referenced_rows(pointer.labels, key.labels).null_count < len(key.labels)
            for author in self.profiles
            if author.meaning.noun == "person" and author.meaning.end != "source"
            if author.kind in _LABELS
            if "thing" in (key.meaning.noun, pointer.meaning.noun)
            or not author.is_key
            or "author" in author.meaning.words
        ]

    def clues(self, ends: Ends) -> list[Clue]:
        """Return all the evidence for and against a reading."""
        clues = [Clue(STRONG, "you named it", role) for role in self.fixed]
        if ends.key:
            reason = f"it names a row by {ends.key.display_name}, whose author is the source"
            return [
                *clues,
                Clue(DECISIVE, reason, "source"),
                Clue(HINT, "its header names a person", "target"),
            ]
        if ends.are_known_pair and not Kind.DATES == ends.source.kind == ends.target.kind:
            return [
                Clue(4 * DECISIVE, "their headers are a pair of ends"),
                *self._header_clues(ends),
            ]
        clues += self._header_clues(ends)
        for role, profile in ends.roles.items():
            clues += [Clue(c.points, c.reason, role) for c in self._clues_against(profile)]
        return [
            *clues,
            *self._overlap_clues(ends),
            *self._self_loop_clues(ends),
            *self._layout_clues(ends),
        ]

    def _header_clues(self, ends: Ends) -> Iterator[Clue]:
        """Yield the evidence from the two headers.

        A social relation outranks a plain end: beside `follower`, `target` is the one followed.
        """
        for role, profile in ends.roles.items():
            meaning = profile.meaning
            points = STRONG + HINT if meaning.is_social else FITS
            if meaning.end == role and meaning.noun not in ("time", "trait"):
                yield Clue(points, f"its header names the {role}", role)
            elif meaning.end == OTHER_END[role] and not self.fixed:
                yield Clue(-points, f"{profile.display_name} names the {meaning.end}", role)
            if meaning.noun == "person":
                yield Clue(HINT, "its header names a person", role)
        if differ_by_index(ends.source.header, ends.target.header):
            yield Clue(STRONG, "their headers differ only by an index")
        one = ends.source.meaning
        other = ends.target.meaning
        if one.end and other.end and len(one.words) > 1 and one.words[-1] == other.words[-1]:
            yield Clue(FAIR, "their headers end alike")

    def _clues_against(self, profile: Profile) -> list[Clue]:
        """Return the evidence that a column does not hold nodes, whatever the other end is."""
        display_name = profile.display_name
        noun = profile.meaning.noun
        if role := role_from_words(profile.header):
            return [
                Clue(-2 * DECISIVE, f"{display_name} seems to be a {role}, as in a table of nodes")
            ]
        if profile.kind not in _LABELS and not self._may_hold_labels(profile):
            return [Clue(-2 * DECISIVE, f"{display_name} holds {profile.kind.value}")]
        if noun in ("time", "trait"):
            return [Clue(-DECISIVE, f"the header of {display_name} names a {noun}")]
        if profile.is_count and not self._may_list_ids(profile):
            return [Clue(-DECISIVE, f"{display_name} holds counts or amounts")]
        if profile.is_index:
            return [Clue(-STRONG, f"{display_name} has no header")]
        return []

    def _may_list_ids(self, profile: Profile) -> bool:
        """Return whether numbers under a plural header, such as `friends`, may be people's ids."""
        singular = profile.meaning.singular
        if singular is None:
            return False
        others = [p for p in self.leading if p is not profile]
        is_shared = any(profile.overlap(p) >= SAME_PEOPLE_OVERLAP for p in others)
        if singular.noun == "person" or singular.end:
            if is_shared or (len(self.table.columns) == 2 and self.leading[0].kind == profile.kind):
                return True
        elif singular.noun:
            return False
        # A count of each person's own would stand beside names that do not repeat.
        return profile in self.leading and all(
            p.kind == profile.kind or not p.is_key for p in others
        )

    def _may_hold_labels(self, profile: Profile) -> bool:
        """Return whether a column may hold labels although its cells look like flags or numbers.

        Labels may be only 0 and 1 around a hub or in a tiny network, and may look like 1.1.
        """
        if not self.rows:
            return True
        if profile not in self.leading and not (
            profile.meaning.names_end or "id" in profile.meaning.words
        ):
            return False
        others = [p for p in self.leading if p is not profile]
        if profile.kind == Kind.FRACTIONS and "id" in profile.meaning.words:
            return True
        if profile.kind == Kind.FLAGS:
            is_hub = len(profile.distinct) == 1 or profile.meaning.names_end or self.rows <= 2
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
        """The columns with no evidence against their holding nodes."""
        return [profile for profile in self.profiles if not self._clues_against(profile)]

    @cached_property
    def _overlapping_pairs(self) -> list[tuple[Profile, Profile]]:
        """The pairs of possible columns that hold the same people."""
        return [
            (a, b)
            for a, b in combinations(self._possible, 2)
            if a.overlap(b) >= SAME_PEOPLE_OVERLAP
        ]

    def _overlap_clues(self, ends: Ends) -> Iterator[Clue]:
        """Yield the evidence on whether both columns hold the same people, as ends should."""
        source = ends.source
        target = ends.target
        if len(self.profiles) == 2:
            return
        if overlap := source.overlap(target):
            yield Clue(STRONG * overlap, "both hold the same labels")
        elif other_pairs := self._overlapping_pairs:
            one, other = (profile.display_name for profile in other_pairs[0])
            yield Clue(-STRONG, f"they share no label, while {one} and {other} do")
        is_row_per_person = target.is_key and target.meaning.noun != "thing"
        if source.meaning.points_back and is_row_per_person and source.found_in(target) >= _NEARLY:
            yield Clue(FAIR, "each source has a row of its own")
        yield from _kind_clues(source, target, overlap)
        for profile in (source, target):
            yield from self._non_person_clues(
                profile, ends, do_overlap=overlap >= SAME_PEOPLE_OVERLAP
            )
        if any(e.source is source and e.key is target for e in self.through_keys):
            yield Clue(-DECISIVE, "the rows are events, which have authors")
        if overlap and self._are_traits(ends):
            yield Clue(-DECISIVE, "they describe the people in other columns")

    def _non_person_clues(self, profile: Profile, ends: Ends, do_overlap: bool) -> Iterator[Clue]:
        """Yield the evidence that a column holds things, times, flags or row numbers."""
        if profile.meaning.noun == "thing":
            yield Clue(-FAIR, f"the header of {profile.display_name} names a thing")
        elif profile.is_unix_time and not do_overlap:
            yield Clue(-STRONG, f"{profile.display_name} could hold times")
        if profile.kind == Kind.FLAGS and self.rows >= _FEW_ROWS:
            yield Clue(-STRONG, f"{profile.display_name} holds {profile.kind.value}")
        if self._is_row_number(profile, ends):
            yield Clue(-FAIR, f"{profile.display_name} may only number the rows")

    def _is_row_number(self, profile: Profile, ends: Ends) -> bool:
        """Return whether a column may only number the rows."""
        if profile.meaning.noun == "person" or ends.source.meaning.points_back:
            return False
        if self.rows < _FEW_ROWS:
            return profile.is_row_numbers and self.table.named
        return len(profile.distinct) == len(profile.labels)

    def _are_traits(self, ends: Ends) -> bool:
        """Return whether both columns are attributes of the people in two other columns."""
        others = [p for p in self._possible if p not in (ends.source, ends.target)]
        return any(
            ends.source.describes(one) and ends.target.describes(other)
            for one, other in permutations(others, 2)
            if one.meaning.noun != "thing" and one.overlap(other) >= SAME_PEOPLE_OVERLAP
        )

    def _self_loop_clues(self, ends: Ends) -> Iterator[Clue]:
        """Yield the evidence from self-loops, which unrelated columns give by chance.

        True ends hardly ever agree. The chance rate is estimated by shuffling one column.
        """
        source, target = ends.labels
        is_loop = to_mask(pc.equal(source, target))
        filled = len(source) * min(ends.source.filled, ends.target.filled)
        if self.rows > 2 and is_loop.sum() > filled / 2:
            yield Clue(-2 * DECISIVE, "most rows would join a node to itself")
        elif len(self.profiles) > 2 and self.rows >= _FEW_ROWS:
            by_chance = to_mask(pc.equal(source, target.take(self._shuffle))).sum()
            if by_chance >= _FEWEST_CHANCE_LOOPS and not is_loop.any():
                yield NO_LOOPS
            elif is_loop.sum() >= max(by_chance, filled / _FEW_ROWS):
                yield Clue(-FAIR, "many rows would join a node to itself")

    @cached_property
    def _shuffle(self) -> np.ndarray:
        """A fixed permutation of the sampled rows, so that a table is always read alike."""
        return np.random.default_rng(0).permutation(len(self.profiles[0].labels))

    def _layout_clues(self, ends: Ends) -> Iterator[Clue]:
        """Yield the evidence from position and from the lack of other suitable columns.

        Position is weak evidence, and counts for most where there is no header.
        """
        pair = [ends.source, ends.target]
        alike = [p for p in self._possible if p.kind == ends.source.kind and not p.is_unix_time]
        is_narrow = len(self.profiles) <= _FEW_ROWS / 2
        if set(self._possible) == set(pair) or (is_narrow and set(alike) == set(pair)):
            yield Clue(STRONG, "no other columns could hold the ends")
        if ends.source.meaning.is_either_end and ends.source.filled < ends.target.filled == 1:
            yield Clue(FAIR, "only some rows have it", "source")
        if pair == self.leading and not Ends(ends.target, ends.source).may_run_leftward:
            yield Clue(HINT if self.table.named else FAIR, "they come first")


def _kind_clues(source: Profile, target: Profile, overlap: float) -> Iterator[Clue]:
    """Yield the evidence from whether two columns hold the same kind of label."""
    if source.kind == target.kind:
        yield Clue(HINT, "both hold the same kind of label")
    elif not overlap and {source.kind, target.kind} == set(_LABELS):
        are_people = source.meaning.names_end and target.names_people
        yield Clue(-HINT if are_people else -STRONG, "one holds names and the other numbers")
