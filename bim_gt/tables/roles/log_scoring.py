"""Score the columns of an adoption log as its cascade, its node and its time.

Each column is scored for each role alone. The best few are then combined, and scored on what a log
implies, such as that a person adopts each item once.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import TypeAlias

import numpy as np

from ...common.errors import quoted
from ..cells.table import Table
from ..cells.units import time_unit
from ..evidence.headers import choice_of, normalize_header
from ..evidence.profile import Kind, Profile, count_pairs, sample_rows
from ..evidence.scoring import DECISIVE, FAIR, FITS, HINT, STRONG, Candidate, Clue
from ..evidence.times import holds_durations
from ..labels.lists import LabelFinder

# The column in each role. The cascade is None if the log holds only one cascade.
Roles: TypeAlias = dict[str, Profile | None]
# The columns tried for each role. The number of readings grows as its cube.
_TRIED = 4
# The rows of a column that are looked up in the network. More are surer, and slower.
_LOOKED_UP = 500
# Labels count as unrepeated if this share of the rows is distinct. A lower share tolerates more
# duplicate rows, and mistakes more columns for keys.
_MOSTLY = 0.8
# Two columns name the same things if this share of their labels match one to one. It is under 1
# because people change and share names.
_ALIAS_SHARE = 0.95
_LABELS = (Kind.INTEGERS, Kind.NAMES, Kind.FLAGS)
_NUMBERS = (Kind.INTEGERS, Kind.FRACTIONS, Kind.FLAGS)
# Attributes that may stand for the adopted item itself.
_NAMING = ("title", "description")
_USUAL_ORDER = ("cascade", "node", "time")
_PLAIN_TIMES = {"time", "timestamp", "datetime", "date", "created", "at", "utc", "when", "ts", "t"}


def log_candidates(
    table: Table, profiles: list[Profile], fixed: Roles, find: LabelFinder | None
) -> list[Candidate[Roles]]:
    """Return the scored readings of a table as a log with one adoption in each row.

    `fixed` has the roles that the user chose. `find` looks labels up in the network, if there is
    one.
    """
    spare = [p for p in profiles if p not in fixed.values() and not p.is_index]
    scorers: dict[str, Callable[[Profile], Iterator[Clue]]] = {
        "cascade": _cascade_clues, "node": partial(_node_clues, find=find), "time": _time_clues,
    }  # fmt: skip
    # A column headed `cascade` or `node` has that role, whatever its cells look like.
    headed = {normalize_header(p.header): p for p in spare}
    named = {role: headed[role] for role in ("cascade", "node") if role in headed.keys() - fixed}
    spare = [p for p in spare if p not in named.values()]
    choices: list[list[tuple[Profile | None, list[Clue]]]] = []
    for role, scorer in scorers.items():
        if role in fixed:
            choices.append([(fixed[role], [Clue(STRONG, "you named it", role)])])
            continue
        if role in named:
            choices.append([(named[role], [Clue(STRONG, "its header says so", role)])])
            continue
        choices.append(_best_columns(role, scorer, spare))
    if "cascade" not in fixed | named:
        choices[0].append((None, []))
    candidates = []
    for picks in product(*choices):
        roles = {role: profile for role, (profile, _) in zip(scorers, picks, strict=True)}
        if len(set(roles.values())) < len(roles):
            continue
        clues = [clue for _, own in picks for clue in own]
        clues += _joint_clues(roles, spare, "cascade" in fixed)
        options = {role: choice_of(table, p.column) if p else None for role, p in roles.items()}
        candidates.append(Candidate(roles, clues, {"columns": options}, partial(_describe, roles)))
    return candidates


def _best_columns(
    role: str, scorer: Callable[[Profile], Iterator[Clue]], spare: list[Profile]
) -> list[tuple[Profile | None, list[Clue]]]:
    """Return the few columns that are likeliest to have a role, each with its evidence."""
    scored = [(p, list(scorer(p))) for p in spare]
    scored.sort(key=lambda each: -sum(clue.points for clue in each[1]))
    possible = [(p, clues) for p, clues in scored if clues]
    if role == "time" and all(sum(c.points for c in clues) < 0 for _, clues in possible):
        # Durations are a last resort: beside a date, they are how long something took.
        durations = [p for p in spare if holds_durations(p.column)]
        possible[:0] = [(p, [Clue(FAIR, "it holds durations", role)]) for p in durations]
    return list(possible[:_TRIED])


def are_aliases(one: Roles, other: Roles) -> bool:
    """Return whether two readings group the rows alike, as a column of ids and one of names do."""

    def agree(role: str) -> bool:
        ours = one[role]
        theirs = other[role]
        if ours is theirs or ours is None or theirs is None:
            return ours is theirs
        if role == "time" and min(len(ours.distinct), len(theirs.distinct)) < len(ours.labels):
            return count_pairs(ours, theirs) <= max(len(ours.distinct), len(theirs.distinct)) + 1
        fewer = min(len(ours.distinct), len(theirs.distinct))
        return role != "time" and fewer >= _ALIAS_SHARE * (count_pairs(ours, theirs) - 1)

    return all(map(agree, _USUAL_ORDER))


def _describe(roles: Roles) -> str:
    """Describe the first complete row under a reading, as in "ana adopted x at 3"."""
    present = {role: profile for role, profile in roles.items() if profile}
    row = int(np.argmax(np.all([p.codes >= 0 for p in present.values()], axis=0)))
    cells = {role: quoted(profile.labels[row]) for role, profile in present.items()}
    return f"{cells['node']} adopted {cells.get('cascade', 'the one item')} at {cells['time']}"


def _time_clues(profile: Profile) -> Iterator[Clue]:
    """Yield the evidence on a column as the time of adoption, or nothing if it cannot be that."""
    meaning = profile.meaning
    if profile.kind == Kind.DATES:
        if sample_rows(profile.column).matching(r"^\d\d?:\d\d").any():  # only the time of day
            return
        yield Clue(STRONG, "it holds dates", "time")
    elif profile.is_unix_time and meaning.noun in (None, "time"):
        yield Clue(FITS, "it holds times since 1970", "time")
    elif profile.kind in _NUMBERS and meaning.noun in (None, "time") and "id" not in meaning.words:
        yield Clue(HINT if profile.kind == Kind.FRACTIONS else 0, "it holds numbers", "time")
    elif meaning.noun != "time":
        return
    yield from _time_header_clues(profile)


def _time_header_clues(profile: Profile) -> Iterator[Clue]:
    """Yield what the header of a possible column of times says for or against it."""
    meaning = profile.meaning
    if meaning.noun == "time" or (profile.header and time_unit(profile.header)):
        yield Clue(STRONG, "its header names a time", "time")
        yield Clue(
            FAIR if set(meaning.words) <= _PLAIN_TIMES else 0, "its header says no more", "time"
        )
    elif profile.header and profile.kind != Kind.DATES and not profile.is_unix_time:
        yield Clue(-2 * DECISIVE, f"nothing says that {profile.display_name} is a time", "time")
    if meaning.end == "source" or {"user", "account", "author", "birth"} & set(meaning.words):
        yield Clue(-STRONG, f"{profile.display_name} is not the row's own time", "time")


def _node_clues(profile: Profile, find: LabelFinder | None) -> Iterator[Clue]:
    """Yield the evidence on a column as the adopter, or nothing if it cannot be that."""
    meaning = profile.meaning
    if profile.kind not in _LABELS or meaning.noun in ("time", "trait"):
        return
    yield Clue(
        -STRONG if profile.is_unix_time else 0, f"{profile.display_name} could hold times", "node"
    )
    if meaning.end == "source":
        yield Clue(-DECISIVE, f"{profile.display_name} names a source", "node")
    elif meaning.noun == "person" or meaning.end:
        yield Clue(STRONG + FAIR if meaning.end else STRONG, "its header names a person", "node")
    elif meaning.noun == "thing":
        yield Clue(-STRONG, f"{profile.display_name} names a thing", "node")
    if find is not None:
        cells = sample_rows(profile.column, _LOOKED_UP).cells.drop_null().to_pylist()
        known = sum(map(find.knows, cells)) / max(len(cells), 1)
        yield Clue(DECISIVE * known, "it holds the network's labels", "node")


def _cascade_clues(profile: Profile) -> Iterator[Clue]:
    """Yield the evidence on a column as the adopted item, or nothing if it cannot be that."""
    meaning = profile.meaning
    if profile.kind not in (*_LABELS, Kind.PROSE) or meaning.noun == "time":
        return
    repeats = len(profile.distinct) < _MOSTLY * profile.filled * len(profile.labels)
    is_thing = meaning.noun == "thing" or (meaning.points_back and meaning.noun is None)
    is_thing = is_thing or (meaning.noun == "trait" and meaning.words[-1] in _NAMING)
    if meaning.noun == "person" or (meaning.noun == "trait" and not is_thing):
        yield Clue(-STRONG - FAIR, f"{profile.display_name} names a {meaning.noun}", "cascade")
    elif is_thing and (repeats or not profile.is_key or meaning.words[0] == "cascade"):
        yield Clue(STRONG, "its header names a thing", "cascade")
        yield Clue(
            -FAIR if "parent" in meaning.words else 0, "it names only the row before", "cascade"
        )
    elif repeats:
        yield Clue(0, "its labels recur", "cascade")
    elif is_thing or not profile.header:
        yield Clue(-FAIR, f"few rows share a label in {profile.display_name}", "cascade")


def _joint_clues(roles: Roles, spare: list[Profile], is_cascade_fixed: bool) -> Iterator[Clue]:
    """Yield the evidence from the columns jointly: their order, and how often people adopt."""
    cascade, node, time = (roles[role] for role in _USUAL_ORDER)
    assert node is not None and time is not None
    yield Clue(FAIR, "the columns could be a log's")
    positions = [profile.position for profile in roles.values() if profile]
    if not time.header and positions == list(range(len(positions))):
        yield Clue(HINT, "they stand in the usual order")
    if not time.header and time.position == max(positions):
        yield Clue(HINT, "it comes last", "time")
    if is_cascade_fixed:
        return
    adopt_once = len(node.distinct) >= _MOSTLY * len(node.labels)
    if cascade is None:
        if adopt_once:
            yield Clue(FAIR if time.header else 0, "nobody adopts twice")
        elif any(p not in (node, time) and any(_cascade_clues(p)) for p in spare):
            yield Clue(-STRONG, "people adopt many times")
        return
    if not adopt_once and count_pairs(cascade, node) >= _MOSTLY * len(node.labels):
        yield Clue(FAIR, "nobody adopts one of its labels twice", "cascade")
    if not cascade.header:
        yield from _grouping_clues(cascade, node, time)


def _grouping_clues(cascade: Profile, node: Profile, time: Profile) -> Iterator[Clue]:
    """Yield the evidence that a column without a header identifies cascades.

    The rows of a cascade tend to be adjacent, and either close in time or timed from a common
    start.
    """
    if np.count_nonzero(np.diff(cascade.codes)) < len(cascade.distinct):
        yield Clue(HINT, "its rows stand together", "cascade")
    times = time.numbers if time.kind in _NUMBERS else time.ranks
    if not np.isfinite(times).all():
        return
    starts = np.full(len(cascade.distinct) + 1, np.inf)
    np.minimum.at(starts, cascade.codes, times)
    if len(cascade.distinct) > 1 and np.ptp(starts[:-1]) == 0:
        yield Clue(FAIR, "each of its labels starts at the same time", "cascade")
    elif 2 * _within_group_variance(times, cascade) < _within_group_variance(times, node):
        yield Clue(FAIR, "the rows of each of its labels are close in time", "cascade")


def _within_group_variance(times: np.ndarray, by: Profile) -> float:
    """Return the pooled variance of the times within the groups that a column's labels form."""
    codes = by.codes + 1
    sizes = np.bincount(codes)
    means = np.bincount(codes, times) / np.maximum(sizes, 1)
    return float(((times - means[codes]) ** 2).sum() / max(len(times) - len(by.distinct), 1))
