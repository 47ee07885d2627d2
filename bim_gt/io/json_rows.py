"""Reading JSON whose objects are rows: JSON Lines (jsonlines.org), or a list of objects."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..common.errors import quoted
from ..tables.cells.table import Place, Table
from ..tables.evidence.words import meaning_of
from ..tables.shapes.header import is_edge_header
from ..tables.shapes.records import table_of
from .content import Content

_MAX_DEPTH = 4  # levels of objects that become columns, such as retweeted_status.user.id


def recognises(content: Content) -> bool:
    """Return whether the text starts as a JSON object, or a list of objects or lists."""
    return re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', content.opening) is not None


def read(content: Content) -> Table:
    """Read the file as a table, or raise an error if its JSON is not one."""
    if (table := as_table(content, parse(content))) is None:
        raise content.error("this JSON is no table; it needs a list of objects, or one a line")
    return table


def parse(content: Content) -> Any:
    """Return the file's JSON value, or a list of the values if several follow one another."""
    text = content.text
    decoder = json.JSONDecoder()
    space = re.compile(r"\s*")
    values = []
    position = 0
    try:
        while (position := space.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except (ValueError, RecursionError) as error:
        raise content.error(f"not readable JSON ({error})") from None
    return values[0] if len(values) == 1 else values


def as_table(content: Content, top: Any) -> Table | None:
    """Make a table from a list of objects, or from an object with exactly one such list.

    The result is None for any other JSON value.
    """
    inner = (
        [value for value in top.values() if _are_rows(value)] if isinstance(top, dict) else [top]
    )
    if len(inner) != 1 or not _are_rows(rows := inner[0]):
        return None
    if key := _key_of_pages(rows):
        each = "" if content.opening.lstrip().startswith("{") else ".[] | "
        raise content.error(
            f"this is nested JSON: each object is a page, with its rows under {quoted(key)}. Write "
            f"one row a line first: jq -c '{each}.[{quoted(key)}][]?' FILE > rows.jsonl"
        )
    place = Place(content.origin, "item", np.arange(1, len(rows) + 1), typed=False)
    return table_of({}, [dict(_flattened(row, "", 1)) for row in rows], place, content.notes)


def _key_of_pages(objects: list[dict[str, Any]]) -> str | None:
    """Return the key that holds the real rows, if the objects are pages of an API's answer.

    A page has a list of objects that name people, and itself names none.
    """
    first = objects[0]
    outer = [name for name, text in _flattened(first, "", 1) if not text.startswith("[")]
    for key, value in first.items():
        if _are_rows(value) and not _name_people(outer):
            inner = [name for name, _ in _flattened(value[0], "", 1)]
            if _name_people(inner):
                return key
    return None


def _name_people(headers: list[str]) -> bool:
    """Return whether any header names a person, or an end of an edge."""
    return is_edge_header(headers) or any(meaning_of(h).noun == "person" for h in headers)


def _are_rows(value: Any) -> bool:
    """Return whether a value is a list of one or more objects."""
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


def _flattened(item: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, str]]:
    """Yield an object's values as pairs of a column name and text. Nested names are dotted."""
    for name, value in item.items():
        if isinstance(value, dict):
            if depth < _MAX_DEPTH:
                is_wrapper = name in ("attributes", "metadata") or name.startswith("$")
                yield from _flattened(
                    value, prefix if is_wrapper else f"{prefix}{name}.", depth + 1
                )
        elif value is not None and value != "":
            # MongoDB wraps a value in an object, such as {"$oid": ...}.
            header = prefix.rstrip(".") if name.startswith("$") else prefix + name
            yield header, value if isinstance(value, str) else json.dumps(value)
