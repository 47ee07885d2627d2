"""Recognize a two-mode (bipartite) edge list, in which each row joins a person to a place."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import column_option
from ...common.errors import InputError, counted, printable, quoted
from ...common.notes import Note
from ..cells.placeholders import PLACEHOLDER_WORDS
from ..cells.table import Column, Draft, Table, Visits
from ..evidence.headers import PLACE, find_column, without
from ..evidence.hints import ColumnChoices
from ..evidence.words import meaning_of

_PLACES = {"venue", "place", "location", "household", "school", "club", "group", "event"}
_NOBODY = pa.array(list(PLACEHOLDER_WORDS), pa.large_string())


def _place_word(header: str) -> str | None:
    """Return the kind of place that a header such as `venue_id` names, or None."""
    words = [word for word in meaning_of(header).words if word not in ("id", "name")]
    word = "".join(words).removesuffix("id")
    return word if word in _PLACES else None


def is_two_mode_header(names: list[str]) -> bool:
    """Return whether these are two headers, of which one names people and the other places."""
    others = [meaning_of(name) for name in names if not _place_word(name)]
    return len(names) == 2 and [(m.noun, m.end) for m in others] == [("person", None)]


def _ends(draft: Draft, chosen: ColumnChoices) -> list[Column]:
    """Return the columns that the user named as ends, or else all but times and attributes."""
    table = draft.edges
    names = [chosen.get("source"), chosen.get("target")]
    named = [c for name in names if isinstance(name, str | int) and (c := find_column(table, name))]
    if len(named) == 2:
        return named
    return [
        column
        for column in table.columns
        if _place_word(column.name)
        or (column.name and meaning_of(column.name).noun not in ("time", "trait"))
    ]


def _people_and_places(draft: Draft, chosen: ColumnChoices) -> tuple[Column, Column] | None:
    """Return the columns of people and of places, as the user or else the headers name them."""
    ends = _ends(draft, chosen)
    if not (name := chosen.get(PLACE)):
        if not is_two_mode_header([column.name for column in ends]):
            return None
        people, places = sorted(ends, key=lambda column: bool(_place_word(column.name)))
        return people, places
    table = draft.edges
    if (column := find_column(table, name)) is None:
        return None  # a column that is missing is reported when roles are assigned
    given = {role: c for role, name in chosen.items() if name and (c := find_column(table, name))}
    named = without([given[role] for role in ("source", "target") if role in given], column)
    spare = without(table.columns, *given.values())
    persons = [c for c in spare if meaning_of(c.name).noun == "person"]
    for fitting in (named, persons, without(ends, *given.values()), spare):
        if len(fitting) == 1:
            return fitting[0], column
        if named:
            raise InputError(f"the place, {quoted(name)}, must be the source or the target")
    raise InputError(
        f"{printable(table.place.origin)}: it is unclear which column holds the visitors of "
        f"{quoted(name)}; name it with {column_option(source='NAME')}"
    )


def _prefixed(column: Column, prefix: str) -> Column:
    """Return a column with the prefix before each label that lacks it. Placeholders stay."""
    text = column.text
    stays = pc.or_(pc.is_in(text, _NOBODY), pc.starts_with(text, prefix))
    prefixed = pc.replace_substring_regex(text, "^(.)", rf"{prefix}\1")
    return replace(column, cells=pc.if_else(stays, text, prefixed))


def with_two_modes(draft: Draft, chosen: ColumnChoices) -> Draft:
    """Make a table of people and places mutual, and keep the labels of the two kinds apart.

    Any other draft is returned as it is.
    """
    if not (ends := _people_and_places(draft, chosen)):
        return draft
    people, places = ends
    is_confirmed = bool(chosen.get(PLACE) or (chosen.get("source") and chosen.get("target")))
    persons, sites = (
        labels.filter(pc.invert(pc.is_in(labels, _NOBODY)))
        for labels in (column.text.unique().drop_null() for column in ends)
    )
    if len(draft.edges.columns) > 2 and len(persons) == len(people.cells) and not is_confirmed:
        return draft  # a row for each person, with attributes, is a table of people
    word = _place_word(places.name) or "place"
    who = "1 person" if len(persons) == 1 else f"{len(persons):,} people"
    are_people = chosen.get(PLACE, "") is None
    counting = "counts as reached" if are_people else "is not counted as a person"
    text = (
        f"{printable(people.place.origin)} joins {who} and {counted(len(sites), word)}. Each "
        f"{word} passes influence on and can be chosen, and {counting}."
    )
    columns = draft.edges.columns
    prefix = f"{word}:" if pc.any(pc.is_in(sites, persons)).as_py() else ""
    if prefix:
        columns = [_prefixed(c, prefix) if c is places else c for c in columns]
        text += f" Both columns use the same ids, so a {word} has a label such as "
        text += f"{quoted(f'{prefix}{sites[0].as_py()}')}."
    is_doubtful = not (is_confirmed or are_people)
    if is_doubtful:
        text += f" Confirm with {column_option(place=places.name)}."
    draft.notes.append(Note("two-mode", text, is_warning=is_doubtful))
    directed = False if draft.directed is None else draft.directed
    edges = replace(draft.edges, columns=columns)
    visits = None if are_people else Visits(people.name, places.name, prefix)
    return replace(draft, edges=edges, directed=directed, said_edges=True, visits=visits)


def with_named_ends(chosen: ColumnChoices, visits: Visits) -> ColumnChoices:
    """Return the user's choices with both ends named, if they name the column of places."""
    if not (place := chosen.get(PLACE)):
        return chosen
    source, target = (str(chosen.get(role)).lower() for role in ("source", "target"))
    if chosen.get("source") and chosen.get("target"):
        return chosen
    if source in (str(place).lower(), visits.places.lower()) or target == visits.people.lower():
        return {**chosen, "source": visits.places, "target": visits.people}
    return {**chosen, "source": visits.people, "target": visits.places}


def with_place_labels(nodes: Table, visits: Visits) -> Table:
    """Return a node table in which a column of places has the labels that the network gave them.

    Otherwise, where people and places share ids, the price of a place would go to a person.
    """
    if not visits.prefix or not nodes.named:
        return nodes
    columns = [
        _prefixed(column, visits.prefix)
        if _place_word(column.name) == visits.prefix.removesuffix(":")
        or column.name.lower() == visits.places.lower()
        else column
        for column in nodes.columns
    ]
    return replace(nodes, columns=columns)
