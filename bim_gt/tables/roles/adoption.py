"""What a log expects of its columns: a time, people, and things that each person adopts once."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import TypeAlias

import numpy as np

from ...common.errors import quoted
from ..cells.table import Table
from ..cells.units import time_unit
from ..evidence.profile import Kind, Profile, count_pairs, glance
from ..evidence.scoring import DECISIVE, FAIR, FITS, HINT, STRONG, Candidate, Clue
from ..labels.lists import Finder
from .headed import choice_of

Roles: TypeAlias = dict[str, Profile | None]  # the cascade is None where there is only one
_TRIED = 4  # columns for each role
_LOOKED_UP = 500  # rows that are looked for in the network
_MOSTLY = 0.8
_LABELS = (Kind.INTEGERS, Kind.NAMES, Kind.FLAGS)
_NUMBERS = (Kind.INTEGERS, Kind.FRACTIONS, Kind.FLAGS)
_NAMING = ("title", "description")  # traits that may stand for the thing itself
_USUAL_ORDER = ("cascade", "node", "time")
_PLAIN_TIMES = {"time", "timestamp", "datetime", "date", "created", "at", "utc", "when", "ts", "t"}


def log_candidates(
    table: Table, profiles: list[Profile], fixed: Roles, find: Finder | None
) -> list[Candidate[Roles]]:
    """`find` knows the network's labels, if there is a network."""
    spare = [p for p in profiles if p not in fixed.values() and not p.is_index]
    judges: dict[str, Callable[[Profile], Iterator[Clue]]] = {
        "cascade": _as_cascade, "node": partial(_as_node, find=find), "time": _as_time,
    }  # fmt: skip
    choices: list[list[tuple[Profile | None, list[Clue]]]] = []
    for role, judge in judges.items():
        judged = [] if role in fixed else [(p, list(judge(p))) for p in spare]
        judged.sort(key=lambda each: -sum(clue.points for clue in each[1]))
        choices.append(
            [(fixed[role], [Clue(STRONG, "you named it", role)])] if role in fixed else []
        )
        choices[-1] += [(p, clues) for p, clues in judged if clues][:_TRIED]
    if "cascade" not in fixed:
        choices[0].append((None, []))
    candidates = []
    for picks in product(*choices):
        roles = {role: profile for role, (profile, _) in zip(judges, picks, strict=True)}
        if len(set(roles.values())) < len(roles):
            continue
        clues = [clue for _, own in picks for clue in own]
        clues += _together(roles, spare, "cascade" in fixed)
        options = {role: choice_of(table, p.column) if p else None for role, p in roles.items()}
        candidates.append(Candidate(roles, clues, {"columns": options}, partial(_told, roles)))
    return candidates


def are_aliases(one: Roles, other: Roles) -> bool:
    """Whether both tell the same rows apart, as an id and a name do."""

    def agree(role: str) -> bool:
        ours, theirs = one[role], other[role]
        if ours is theirs or ours is None or theirs is None:
            return ours is theirs
        if role == "time" and min(len(ours.distinct), len(theirs.distinct)) < len(ours.labels):
            return count_pairs(ours, theirs) <= max(len(ours.distinct), len(theirs.distinct)) + 1
        fewer = min(len(ours.distinct), len(theirs.distinct))
        return role != "time" and fewer >= 0.95 * (count_pairs(ours, theirs) - 1)

    return all(map(agree, _USUAL_ORDER))


def _told(roles: Roles) -> str:
    present = {role: profile for role, profile in roles.items() if profile}
    row = int(np.argmax(np.all([p.codes >= 0 for p in present.values()], axis=0)))
    cells = {role: quoted(profile.labels[row]) for role, profile in present.items()}
    return f"{cells['node']} adopted {cells.get('cascade', 'the one item')} at {cells['time']}"


def _as_time(profile: Profile) -> Iterator[Clue]:
    sense = profile.sense
    if profile.kind == Kind.DATES:
        if glance(profile.column).matching(r"^\d\d?:\d\d").any():  # only the time of day
            return
        yield Clue(STRONG, "it holds dates", "time")
    elif profile.is_unix_time and sense.noun in (None, "time"):
        yield Clue(FITS, "it holds times since 1970", "time")
    elif profile.kind in _NUMBERS and sense.noun in (None, "time") and "id" not in sense.words:
        yield Clue(HINT * (profile.kind == Kind.FRACTIONS), "it holds numbers", "time")
    elif sense.noun != "time":
        return
    if sense.noun == "time" or (profile.header and time_unit(profile.header)):
        yield Clue(STRONG, "its header names a time", "time")
        yield Clue(FAIR * (set(sense.words) <= _PLAIN_TIMES), "its header says no more", "time")
    elif profile.header and profile.kind != Kind.DATES and not profile.is_unix_time:
        yield Clue(-2 * DECISIVE, f"nothing says that {profile.called} is a time", "time")
    if sense.end == "source" or {"user", "account", "author", "birth"} & set(sense.words):
        yield Clue(-STRONG, f"{profile.called} is not the row's own time", "time")


def _as_node(profile: Profile, find: Finder | None) -> Iterator[Clue]:
    sense = profile.sense
    if profile.kind not in _LABELS or sense.noun in ("time", "trait"):
        return
    yield Clue(-STRONG * profile.is_unix_time, f"{profile.called} could hold times", "node")
    if sense.end == "source":
        yield Clue(-DECISIVE, f"{profile.called} names a source", "node")
    elif sense.noun == "person" or sense.end:
        yield Clue(STRONG + FAIR * bool(sense.end), "its header names a person", "node")
    elif sense.noun == "thing":
        yield Clue(-STRONG, f"{profile.called} names a thing", "node")
    if find is not None:
        cells = glance(profile.column, _LOOKED_UP).cells.drop_null().to_pylist()
        known = sum(map(find.knows, cells)) / max(len(cells), 1)
        yield Clue(DECISIVE * known, "it holds the network's labels", "node")


def _as_cascade(profile: Profile) -> Iterator[Clue]:
    sense = profile.sense
    if profile.kind not in (*_LABELS, Kind.PROSE) or sense.noun == "time":
        return
    repeats = len(profile.distinct) < _MOSTLY * profile.filled * len(profile.labels)
    is_thing = sense.noun == "thing" or (sense.points_back and sense.noun is None)
    is_thing = is_thing or (sense.noun == "trait" and sense.words[-1] in _NAMING)
    if sense.noun == "person" or (sense.noun == "trait" and not is_thing):
        yield Clue(-STRONG - FAIR, f"{profile.called} names a {sense.noun}", "cascade")
    elif is_thing and (repeats or not profile.is_key or sense.words[0] == "cascade"):
        yield Clue(STRONG, "its header names a thing", "cascade")
        yield Clue(-FAIR * ("parent" in sense.words), "it names only the row before", "cascade")
    elif repeats:
        yield Clue(0, "its labels recur", "cascade")
    elif is_thing or not profile.header:
        yield Clue(-FAIR, f"few rows share a label in {profile.called}", "cascade")


def _together(roles: Roles, spare: list[Profile], is_told: bool) -> Iterator[Clue]:
    cascade, node, time = (roles[role] for role in _USUAL_ORDER)
    assert node is not None and time is not None
    yield Clue(FAIR, "the columns could be a log's")
    places = [profile.position for profile in roles.values() if profile]
    if not time.header and places == list(range(len(places))):
        yield Clue(HINT, "they stand in the usual order")
    if not time.header and time.position == max(places):
        yield Clue(HINT, "it comes last", "time")
    if is_told:
        return
    adopt_once = len(node.distinct) >= _MOSTLY * len(node.labels)
    if cascade is None:
        if adopt_once:
            yield Clue(FAIR if time.header else 0, "nobody adopts twice")
        elif any(p not in (node, time) and any(_as_cascade(p)) for p in spare):
            yield Clue(-STRONG, "people adopt many times")
        return
    if not adopt_once and count_pairs(cascade, node) >= _MOSTLY * len(node.labels):
        yield Clue(FAIR, "nobody adopts one of its labels twice", "cascade")
    if not cascade.header:
        yield from _bursts(cascade, node, time)


def _bursts(cascade: Profile, node: Profile, time: Profile) -> Iterator[Clue]:
    """Without headers: a cascade's rows stand together, and are close in time or start at 0."""
    if np.count_nonzero(np.diff(cascade.codes)) < len(cascade.distinct):
        yield Clue(HINT, "its rows stand together", "cascade")
    times = time.numbers if time.kind in _NUMBERS else time.ranks
    if not np.isfinite(times).all():
        return
    starts = np.full(len(cascade.distinct) + 1, np.inf)
    np.minimum.at(starts, cascade.codes, times)
    if len(cascade.distinct) > 1 and np.ptp(starts[:-1]) == 0:
        yield Clue(FAIR, "each of its labels starts at the same time", "cascade")
    elif 2 * _scatter(times, cascade) < _scatter(times, node):
        yield Clue(FAIR, "the rows of each of its labels are close in time", "cascade")


def _scatter(times: np.ndarray, by: Profile) -> float:
    """The variance of the times within the column's labels."""
    codes = by.codes + 1
    sizes = np.bincount(codes)
    means = np.bincount(codes, times) / np.maximum(sizes, 1)
    return float(((times - means[codes]) ** 2).sum() / max(len(times) - len(by.distinct), 1))
