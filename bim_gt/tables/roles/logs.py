"""Assign roles to the columns of a log: who adopted what, when, and perhaps from whom."""

from dataclasses import replace

import numpy as np

from ...common.dialect import column_option
from ...common.errors import InputError, counted, one_of, printable, quoted
from ...common.notes import Note, warning
from ..cells.grid import Grid
from ..cells.table import Column, Columns, Table, to_mask
from ..evidence.headers import (
    LOG_ROLES,
    assign,
    find_column,
    normalize_header,
    note_unused,
    without,
)
from ..evidence.hints import LOG_SHAPES, Hints
from ..evidence.profile import Kind, Profile, as_labels, count_pairs, profiles_of
from ..evidence.scoring import Candidate, choose
from ..labels.lists import LabelFinder
from ..shapes.header import LOG, find_header
from ..shapes.tabulate import to_table
from .log_scoring import Roles, are_aliases, log_candidates
from .no_ties import refuse_coupons
from .references import chain_roots, referenced_rows
from .wide_logs import to_long_format, wide_candidates

# Header words for the post that began a cascade, as opposed to the one just before.
_FIRST_POST = {"original", "orig", "root", "retweeted", "reposted", "reshared"}
# The share of a column's labels that must be adopters for it to hold parents. It is low because
# many parents have no row of their own.
_SOME = 0.1


def log_table(cells: Grid | Table, hints: Hints, notes: list[Note]) -> Table:
    """Return the cells of a log as a table, finding the header if they are a grid."""
    if isinstance(cells, Table):
        return cells
    if hints.first_line is None:
        return to_table(cells, find_header(cells, LOG, hints.columns, notes), notes)
    return to_table(cells, 0 if hints.first_line == "header" else None, notes)


def log_columns(
    cells: Grid | Table, hints: Hints, find: LabelFinder | None, notes: list[Note]
) -> Columns:
    """Return the columns of a log by role, with one adoption in each row.

    `find` looks labels up in the network, if there is one.
    """
    table = log_table(cells, hints, notes)
    origin = printable(table.place.origin)
    chosen = hints.columns
    _check(table, hints)
    profiles = profiles_of(table)
    if not chosen and not any(profile.meaning.noun == "time" for profile in profiles):
        refuse_coupons(origin, profiles)
    given = assign(table, {role: [] for role in LOG_ROLES}, chosen, notes)[0]
    fixed: Roles = {role: None for role, name in chosen.items() if name is None}
    fixed |= {role: p for role, c in given.items() for p in profiles if p.column.is_same(c)}
    best = _choose(table, profiles, fixed, hints.shape, find)
    if "time" not in best.value:
        return to_long_format(table, best.value, notes)
    roles = _with_sources(fixed | best.value, profiles)
    found = {}
    for role, profile in roles.items():
        if profile is None:
            continue
        why = best.why(role) if role in best.value else "its header says so"
        found[role] = replace(profile.column, why="you named it" if role in fixed else why)
        found[role].refuse_unsaved(role)
        if role not in fixed and role not in normalize_header(profile.header):
            notes.append(
                Note(
                    "column-role",
                    f"{origin}: {profile.display_name} was read as the {role}; "
                    f"{column_option(**{role: 'NAME'})} says otherwise.",
                )
            )
    if not (table.named or find or chosen) and "cascade" in found:
        cascade = found["cascade"].name
        node = found["node"].name
        notes.append(
            warning(
                "headerless-log",
                f"{origin} has no header, so its people may be in column {cascade} and not "
                f"{node}; confirm with {column_option(cascade=int(cascade), node=int(node))}.",
            )
        )
    unused = without(table.columns, *found.values())
    note_unused(table, unused, notes)
    notes += [_warning_on_answers(column) for column in unused if _holds_yes_and_no(column)]
    return _drop_non_adoptions(_resolve_references(found, roles), find, notes)


def _holds_yes_and_no(column: Column) -> bool:
    is_no = column.matching("(?i)^no?$")
    return bool(is_no.any() and (is_no | column.matching("(?i)^y(es)?$") | column.blank).all())


def _warning_on_answers(column: Column) -> Note:
    return warning(
        "unused-answers",
        f"{printable(column.place.origin)}: column {quoted(column.name)} says yes or no, and was "
        "not used: every row with a time counts as an adoption. If some are not, remove them.",
    )


def _check(table: Table, hints: Hints) -> None:
    """Refuse an empty log, and options that name a shape, role or column that it cannot have."""
    one_of("shape of a log", hints.shape or "rows", LOG_SHAPES)
    if not table.columns or not len(table.columns[0].cells):
        raise InputError(f"{printable(table.place.origin)}: there are no rows")
    for role, name in hints.columns.items():
        one_of("role for a column of a log", role, LOG_ROLES)
        if name is not None and not find_column(table, name):
            headers = ", ".join(quoted(column.name) for column in table.columns[:20])
            raise InputError(f"no column {quoted(name)} for the {role}; there are: {headers}")
        if name is None and role in ("node", "time"):
            raise InputError(f"a log needs a {role} column")


def _choose(
    table: Table, profiles: list[Profile], fixed: Roles, shape: str | None, find: LabelFinder | None
) -> Candidate[Roles]:
    """Return the best reading of a log, in long or wide format; ask if it is unclear."""
    origin = printable(table.place.origin)
    candidates = [] if shape == "wide" else log_candidates(table, profiles, fixed, find)
    if shape == "wide" or (shape is None and "time" not in fixed):
        candidates += wide_candidates(profiles, find, shape == "wide")
    if not candidates:
        has_time = log_candidates(table, profiles, fixed | {"node": profiles[0]}, find)
        role = "node" if has_time or "time" in fixed else "time"
        raise InputError(
            f"{origin}: no {role} column was found; name it with {column_option(**{role: 'NAME'})}"
        )
    return choose(
        candidates,
        f"{origin}: it is unclear who adopted what, and when",
        f"{origin}: no columns make sense as a log, as {{}}",
        lambda one, other: "time" in one and "time" in other and are_aliases(one, other),
    )


def _with_sources(roles: Roles, profiles: list[Profile]) -> Roles:
    """Add the roles that say where an adoption came from: parent, author, start and key."""
    node = roles["node"]
    cascade = roles["cascade"]
    assert node is not None
    spare = [p for p in profiles if p not in roles.values()]
    sources = [p for p in spare if p.meaning.end == "source" and p.kind != Kind.NOTHING]
    people = [p for p in sources if _may_hold_people(p, node)]
    found: Roles = {}
    for person in sorted(people, key=lambda p: p.found_in(node)):  # the likeliest is set last
        is_fixed = cascade and count_pairs(cascade, person) <= len(cascade.distinct) + 1
        is_author = is_fixed and _FIRST_POST & set(person.meaning.words)
        found["author" if is_author else "parent"] = person
    if "author" in found or roles.get("author"):
        found["start"] = next((p for p in sources if p.meaning.noun == "time"), None)
    if "parent" not in found or (cascade and cascade.meaning.points_back):
        others = [p for p in (cascade, *sources) if p and p not in people]
        found = {**_pointer_and_key(others, spare), **found}
    if "key" not in found:
        found = {role: p for role, p in found.items() if p not in roles.values()}
    return {**found, **roles}


def _may_hold_people(source: Profile, node: Profile) -> bool:
    """Return whether a column that names a source holds people, as the adopters' column does."""
    found = source.found_in(node)
    is_person = found >= _SOME or source.meaning.noun == "person"
    return bool(source.meaning.names_end and is_person and (source.kind == node.kind or found))


def _pointer_and_key(columns: list[Profile], spare: list[Profile]) -> Roles:
    """Return the first column that points back to other rows, and the key that it points to."""
    for pointer in columns:
        if pointer.meaning.points_back and (key := _key_of(pointer, spare)):
            return {"key": key, "parent": pointer}
    return {}


def _key_of(pointer: Profile, spare: list[Profile]) -> Profile | None:
    """Return the key column whose rows `pointer` refers to most often, or None."""

    def named_rows(key: Profile) -> int:
        return len(key.labels) - referenced_rows(pointer.labels, key.labels).null_count

    keys = [p for p in spare if p.is_key and p.header and p.meaning.noun in (None, "thing")]
    best = max((key for key in keys if key is not pointer), key=named_rows, default=None)
    return best if best and named_rows(best) else None


def _resolve_references(found: Columns, roles: Roles) -> Columns:
    """Resolve references to other rows, if the log has a key column.

    A parent becomes the adopter in the row referred to, and a cascade the root of the chain.
    """
    if (key := found.pop("key", None)) is None:
        return found
    keys = as_labels(key)
    cascade = roles["cascade"]
    parent = roles.get("parent")
    if cascade and cascade.meaning.points_back:
        first = chain_roots(as_labels(cascade.column), keys)
        found["cascade"] = replace(found["cascade"], cells=first)
    if parent and parent.meaning.noun != "person":
        people = found["node"].cells.take(referenced_rows(as_labels(parent.column), keys))
        found["parent"] = replace(found["parent"], cells=people)
    return found


def _drop_non_adoptions(found: Columns, find: LabelFinder | None, notes: list[Note]) -> Columns:
    """Drop the rows that are not adoptions: those with no time, or a placeholder as adopter."""
    origin = printable(found["node"].place.origin)
    node = found["node"]
    timeless = to_mask(as_labels(found["time"]).is_null())
    if timeless.any():
        notes.append(
            Note(
                "missing-times",
                f"{origin}: {counted(int(timeless.sum()), 'row')} with no time did not adopt.",
            )
        )
    nobody = to_mask(as_labels(node).is_null()) & ~node.blank & ~timeless
    if find is not None and nobody.any():
        nobody[nobody] = [not find.knows(cell) for cell in node.cells.filter(nobody).to_pylist()]
    if nobody.any():
        notes.append(
            warning(
                "placeholders",
                f"{origin}: left out {counted(int(nobody.sum()), 'row')} of "
                f"{quoted(node.cells[int(nobody.argmax())])} and the like, which name nobody.",
            )
        )
    dropped = timeless | nobody
    if "cascade" in found and "author" in found:  # posts that repost nothing
        dropped |= to_mask(as_labels(found["cascade"]).is_null())
    if dropped.all():
        raise InputError(f"{origin}: no row has both a person and a time")
    if not dropped.any():
        return found
    return {role: column.take(np.flatnonzero(~dropped)) for role, column in found.items()}
