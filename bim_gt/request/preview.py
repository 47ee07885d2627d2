"""How a campaign's files are read, as plain data for a page to show before any planning."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from ..common.bad_cells import BadCellsError
from ..common.errors import InputError, printable
from ..io.first_rows import Tables, sheets_of
from ..io.networks import read_network
from ..io.overview import NetworkOverview
from ..io.seeds import read_names
from ..network.network import Network, snapshot_of
from ..tables.cells.table import Table
from ..tables.evidence.headers import EDGE_ROLES, NODE_ROLES, Role, choice_of, find_column
from ..tables.evidence.scoring import Question
from . import sources
from .campaign import Campaign
from .request import Request
from .run import Answer

_ROWS_SHOWN = 5  # enough to recognise a table by
_COLUMNS_SHOWN = 60  # more would bury the page; a column with a role is always shown
_LONGEST_CELL = 60  # characters
_LONGEST_LIST = 10_000  # of people, that is offered for use as it stands

Place = dict[str, Any]  # a file, and its sheet or None


def arranged(paths: list[str]) -> dict[str, str]:
    """Guess which of these files is the `network`, and which if any is its `nodes`.

    The network is the file that reads with the fewest warnings, and its table of nodes is the one
    that gives most columns a role. Ties go to the earlier file.
    """
    if len(paths) == 1:
        return {"network": paths[0]}
    warnings = {}
    for path in paths:
        with suppress(InputError):
            warnings[path] = sum(note.is_warning for note in read_network(path).notes)
    network = min(warnings, key=warnings.__getitem__, default=paths[0])
    roles = {}
    for path in (path for path in paths if path != network):
        tables = Tables.read(network, path, {})
        found = {role.role for role in tables.likely_roles()} & set(NODE_ROLES)
        if tables.people and len(tables.people.columns) > 1 and "node" in found:
            roles[path] = len(found)
    nodes = {"nodes": max(roles, key=roles.__getitem__)} if roles else {}
    return {"network": network, **nodes}


def preview(campaign: Campaign, files: list[str]) -> dict[str, Any]:
    """Describe how a campaign's network is read, or why it cannot be.

    Returns
    -------
    dict
        ``places`` lists every sheet of the `files`, and ``ties_place`` and ``people_place`` are the
        positions of those in use. ``tables`` has their first rows and each column's role. Either
        ``problem`` says what is wrong, or ``overview`` is the JSON of the command `info`. Then
        ``pinned`` has the campaign's ``options`` and ``reading`` once this reading is confirmed,
        ``has`` names which of cost, probability and places were given, and ``lists`` gives the
        people whom each unused place lists.
    """
    request = sources.without_log_columns(campaign.request("info", {}))
    keywords = sources.reading_keywords(request)
    found: dict[str, Any] = {"problem": None, "overview": None, "lists": []}
    network = None
    try:
        network = sources.load_network(request)
        answer = Answer(NetworkOverview.of(network), network, request)
        pinned = campaign.after(answer)
        found["overview"] = answer.result.to_dict()
        found["pinned"] = {"options": pinned.options, "reading": pinned.reading}
        recorded = found["overview"]["pinning_options"]
        keywords |= {name: recorded[name] for name in ("sheet", "nodes_sheet") if name in recorded}
    except InputError as error:
        found["problem"] = problem_of(error)
    tables = Tables.read(request["network"], request["nodes"], keywords)
    roles = list(snapshot_of(network).roles) if network else tables.likely_roles()
    found |= _places(request, tables, files)
    found["tables"] = _tables(tables, roles)
    if network:
        snapshot = snapshot_of(network)
        found["has"] = [name for name in ("cost", "probability") if not snapshot.is_assumed(name)]
        if snapshot.places is not None:
            found["has"].append("places")
        used = found["ties_place"], found["people_place"]
        found["lists"] = [
            {"place": index, "labels": labels}
            for index, place in enumerate(found["places"])
            if index not in used and (labels := _people_in(place, network))
        ]
    return found


def problem_of(error: InputError) -> dict[str, Any]:
    """Return an error as its `text`, with any bad `cells` and any `choices` that it offers."""
    problem: dict[str, Any] = {"text": printable(error), "cells": [], "choices": []}
    if isinstance(error, BadCellsError):
        more = " There are more than are listed." if error.has_more else ""
        text = f"These cells cannot be used.{more}"
        return problem | {"text": text, "cells": [cell.message for cell in error.cells]}
    if isinstance(error, Question):
        return problem | {"text": error.prompt, "choices": list(map(asdict, error.choices))}
    return problem


def _places(request: Request, tables: Tables, files: list[str]) -> dict[str, Any]:
    """Return every file or sheet, and the positions of those that hold the ties and the people."""
    names = dict.fromkeys(filter(None, [request["network"], request["nodes"], *files]))
    places: list[Place] = []
    for name in names:
        sheets = [{"file": name, "sheet": sheet} for sheet in sheets_of(name)]
        places += sheets or [{"file": name, "sheet": None}]

    def position(file: str | None, sheet: str | None) -> int | None:
        in_file = [index for index, place in enumerate(places) if place["file"] == file]
        return next((i for i in in_file if places[i]["sheet"] == sheet), next(iter(in_file), None))

    people = position(request["nodes"], tables.reader.layout.nodes_sheet)
    if tables.nodes_sheet:
        people = position(request["network"], tables.nodes_sheet)
    ties = position(request["network"], tables.sheet)
    return {"places": places, "ties_place": ties, "people_place": people}


def _tables(tables: Tables, roles: list[Role]) -> dict[str, Any]:
    """Return the first rows of the ``ties`` and of the ``people``, where they could be read."""
    shown = {}
    people = tables.people
    if draft := tables.draft:
        shown["ties"] = _table(draft.edges, [role for role in roles if role.role in EDGE_ROLES])
        shown["ties"]["has_fixed_ends"] = draft.ends_first
        people = people or next((table for table in draft.nodes if table.columns[1:]), None)
    elif cells := tables.cells:
        rows = [cells.row(row)[:_COLUMNS_SHOWN] for row in range(min(len(cells), _ROWS_SHOWN))]
        shown["ties"] = {"columns": [], "rows": [list(map(_cell, row)) for row in rows]}
    if people:
        of_people = [role for role in roles if role.role.partition(":")[0] in NODE_ROLES]
        shown["people"] = _table(people, of_people)
    return shown


def _table(table: Table, roles: list[Role]) -> dict[str, Any]:
    """Return a table's first rows, with each column's header, role, and name in an option."""
    role_of = {id(find_column(table, r.column)): r.role.partition(":")[0] for r in roles}
    kept = [c for i, c in enumerate(table.columns) if i < _COLUMNS_SHOWN or id(c) in role_of]
    columns = [
        {
            "header": _cell(column.name) if table.named else f"Column {column.name}",
            "choice": choice_of(table, column),
            "role": role_of.get(id(column), ""),
        }
        for column in kept
    ]
    tops = [replace(c, cells=c.cells[:_ROWS_SHOWN]).text.to_pylist() for c in kept]
    return {"columns": columns, "rows": [list(map(_cell, row)) for row in zip(*tops, strict=True)]}


def _cell(text: str | None) -> str:
    shown = printable(text or "")
    return shown if len(shown) <= _LONGEST_CELL else shown[:_LONGEST_CELL] + "…"


def _people_in(place: Place, network: Network) -> list[Any]:
    """Return the people whom a file or a sheet lists, or none if it is no such list."""
    with suppress(InputError):
        labels = list(dict.fromkeys(read_names(place["file"], network, None, sheet=place["sheet"])))
        return labels if len(labels) <= _LONGEST_LIST else []
    return []
