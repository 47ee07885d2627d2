"""Recognize a two-mode (bipartite) edge list, in which each row joins a person to a place."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import column_option
from ...common.errors import counted, printable, quoted
from ...common.notes import Note
from ..cells.placeholders import PLACEHOLDER_WORDS
from ..cells.table import Column, Draft
from ..evidence.headers import find_column
from ..evidence.hints import ColumnChoices
from ..evidence.words import meaning_of

_PLACES = {"venue", "place", "location", "household", "school", "club", "group", "event"}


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


def with_two_modes(draft: Draft, chosen: ColumnChoices) -> Draft:
    """Make a table of people and places mutual, and keep the labels of the two kinds apart.

    Any other draft is returned as it is.
    """
    ends = _ends(draft, chosen)
    if not is_two_mode_header([column.name for column in ends]):
        return draft
    people, places = sorted(ends, key=lambda column: bool(_place_word(column.name)))
    is_confirmed = bool(chosen.get("source") and chosen.get("target"))
    nobody = pa.array(list(PLACEHOLDER_WORDS), pa.large_string())
    persons, sites = (
        labels.filter(pc.invert(pc.is_in(labels, nobody)))
        for labels in (column.text.unique().drop_null() for column in (people, places))
    )
    if len(draft.edges.columns) > 2 and len(persons) == len(people.cells) and not is_confirmed:
        return draft  # a row for each person, with attributes, is a table of people
    word = str(_place_word(places.name))
    who = "1 person" if len(persons) == 1 else f"{len(persons):,} people"
    text = (
        f"{printable(people.place.origin)} joins {who} and "
        f"{counted(len(sites), word)}. Each {word} is a node like any other: it passes influence "
        "on, counts as reached, and can be chosen."
    )
    columns = draft.edges.columns
    if pc.any(pc.is_in(sites, persons)).as_py():
        prefixed = pc.replace_substring_regex(places.text, "^(.)", rf"{word}:\1")
        cells = pc.if_else(pc.is_in(places.text, sites), prefixed, places.text)
        columns = [replace(c, cells=cells) if c is places else c for c in columns]
        text += f" Both columns use the same ids, so a {word} has a label such as "
        text += f"{quoted(f'{word}:{sites[0].as_py()}')}."
    if not is_confirmed:
        text += f" Confirm with {column_option(source=people.name, target=places.name)}."
    draft.notes.append(Note("two-mode", text, is_warning=not is_confirmed))
    directed = False if draft.directed is None else draft.directed
    edges = replace(draft.edges, columns=columns)
    return replace(draft, edges=edges, directed=directed, said_edges=True)
