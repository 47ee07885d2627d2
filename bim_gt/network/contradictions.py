"""Warnings that a column contradicts the way in which a table was read.

None of them changes the reading. Each names the column, and the option that confirms the reading.
"""

from collections.abc import Iterator

import numpy as np

from ..common.dialect import column_option, named, option
from ..common.errors import printable
from ..common.notes import Note, warning
from ..tables.cells.table import Draft, Table
from ..tables.evidence.headers import choice_of, normalize_header
from ..tables.evidence.profile import Kind, Profile, count_pairs, profiles_of, sample_rows
from ..tables.roles.network import Reading
from .options import Options

# Cells that say which way a call or a message went.
_INWARD = r"(?i)^(in|incoming|inbound|received)( call| sms| message)?$"
_OUTWARD = r"(?i)^(out|outgoing|outbound|sent|dialled|dialed)( call| sms| message)?$"
# Stems of "directed", "undirected" and "mutual" in the languages of graph editors.
_EDGE_TYPE = r"(?i)direct(ed|ional)|dirig(id|é)|dirett[oa]$|direcion|gericht|orient(é|at)|mutu|向$"
# Header words for a part of a study in which people are often numbered from 1.
_PARTS = {"school", "class", "classroom", "village", "household", "site", "network"}
# Labels restart if at least this share of them occur in several parts. A lower share also warns
# where a few people have moved.
_SHARE_REPEATED = 0.5


def contradictions(draft: Draft, reading: Reading, options: Options) -> Iterator[Note]:
    """Yield a warning for each column of the draft that puts its reading in doubt."""
    table = draft.edges
    used = {role.column for role in reading.roles if role.table == table.place.origin}
    profiles = profiles_of(table)
    unused = [profile for profile in profiles if profile.column.name not in used]
    source = next((p for p in profiles if p.column.name == reading.edges["source"].name), None)
    if source is None:
        return
    if not options.has_direction and reading.directed is None:
        yield from _on_direction(table, unused)
    if "within" not in options.columns:
        yield from _on_restarting_labels(draft, source, unused)
    if "target" not in options.columns:
        yield from _on_copies(table, reading.edges["target"].name, unused)
    if "source" not in options.columns:
        yield from _on_shared_audience(table, source, profiles)


def _on_direction(table: Table, unused: list[Profile]) -> Iterator[Note]:
    """Warn of a column that seems to give each row's direction."""
    for profile in unused:
        header = normalize_header(profile.header)
        cells = sample_rows(profile.column)
        gives_direction = header in ("direction", "directed") and len(profile.distinct) > 1
        if cells.is_text and not gives_direction:
            inward = cells.matching(_INWARD)
            outward = cells.matching(_OUTWARD)
            gives_direction = bool(inward.any() and outward.any())
            gives_direction &= (inward | outward).mean() > 0.5
            if header in ("type", "tipo", "typ", "direction"):
                gives_direction |= cells.matching(_EDGE_TYPE).mean() > 0.5
        if gives_direction:
            yield warning(
                "unused-direction",
                f"{printable(table.place.origin)}: {profile.display_name} seems to say which way "
                "each row runs, but was not used, and all were read the same way. Put whoever "
                "influences in one column, or mark each row Directed or Undirected under the "
                f"header Type. {option('directed', True)} confirms this reading, and "
                f"{option('directed', False)} makes every tie mutual.",
            )


def _on_restarting_labels(draft: Draft, source: Profile, unused: list[Profile]) -> Iterator[Note]:
    """Warn of a column in each of whose values the same labels recur, as ids do in schools."""
    suspects = [
        (draft.edges, source, part)
        for part in unused
        if source.kind == Kind.INTEGERS
        and (_PARTS & set(part.meaning.words) or _starts_anew_in_each(source, part))
    ]
    for table in draft.nodes:  # adjacency lists should have one row for each label
        if len(table.columns) > 1 and draft.ends_first:
            own, *others = profiles_of(table)
            if len(own.distinct) < len(own.labels) - own.labels.null_count:
                parts = [p for p in others if count_pairs(own, p) == len(own.labels)]
                parts.sort(key=lambda part: len(part.distinct))
                suspects += [(table, own, part) for part in parts if not part.is_key]
    for table, labels, part in suspects:
        pairs = np.unique(np.column_stack([labels.codes, part.codes]), axis=0)
        parts_by_label = np.bincount(pairs[(pairs >= 0).all(axis=1), 0])
        if len(parts_by_label) and (parts_by_label > 1).mean() >= _SHARE_REPEATED:
            name = part.header or choice_of(table, part.column)
            yield warning(
                "repeated-ids",
                f"{printable(table.place.origin)}: the same labels occur under several values of "
                f"{part.display_name}, and each was taken as one person. If they are different "
                f"people, pass {column_option(within=name)}; {column_option(within=None)} "
                "confirms that they are not.",
            )
            return


def _starts_anew_in_each(labels: Profile, part: Profile) -> bool:
    """Return whether `part` holds ids, under most of which the least of all labels recurs."""
    if "id" not in part.meaning.words or part.is_key or not part.is_sorted:
        return False
    with_least = np.unique(part.codes[labels.numbers == labels.extent[0]])
    return len(with_least) > max(1, _SHARE_REPEATED * len(part.distinct))


def _on_copies(table: Table, target: str, unused: list[Profile]) -> Iterator[Note]:
    """Warn of a column of those who were sent a copy of a message."""
    for profile in unused:
        if normalize_header(profile.header) in ("cc", "bcc") and profile.kind == Kind.NAMES:
            both = named(
                f'columns={{"target": {printable([target, profile.header])}}}',
                f"{column_option(target=target)} {column_option(target=profile.header)}",
            )
            yield warning(
                "unused-targets",
                f"{printable(table.place.origin)}: {profile.display_name} seems to name more "
                f"recipients, but was not used; pass {both}, or confirm with "
                f"{column_option(target=target)}.",
            )


def _on_shared_audience(table: Table, source: Profile, profiles: list[Profile]) -> Iterator[Note]:
    """Warn if a header says that the rows measure how much two audiences overlap."""
    for profile in profiles:
        words = set(profile.meaning.words)
        is_shared = words & {"shared", "common", "mutual"} and words & {"audience", "followers"}
        if is_shared or "overlap" in words:
            yield warning(
                "shared-audience",
                f"{printable(table.place.origin)}: {profile.display_name} suggests that the rows "
                "measure shared audience. That is not influence, and is not modelled: each row was "
                "read as one person influencing the other. If that is so, confirm with "
                f"{column_option(source=choice_of(table, source.column))}.",
            )
            return
