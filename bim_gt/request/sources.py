"""Loading the networks and logs that a request names."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .. import datasets
from ..common.errors import InputError, one_of, printable, quoted
from ..io.layout import Layout
from ..io.logs import LogSource
from ..io.networks import READING_OPTIONS, read_network
from ..network.network import Network, network_of, snapshot_of
from ..planning.asking.efficacy import names_column
from ..tables.cells.units import same_currency
from ..tables.evidence.headers import LOG_ROLES
from ..tables.evidence.hints import LOG_SHAPES, Hints
from .request import Request

_SCENARIO_KEYS = (
    "probability", "delay", "payoff", "threshold", "accept", "recovery", "need", "rule",
    "network", "name",
)  # fmt: skip
_LONGEST_CURRENCY = 12  # characters; anything longer is a sentence, and not a sign or a code


def log_columns(request: Request) -> dict[str, Any]:
    """Return the choices of columns whose roles belong to a log."""
    return {role: name for role, name in request["columns"].items() if role in LOG_ROLES}


def without_log_columns(request: Request) -> Request:
    """Return the request with only the choices of columns that are meant for the network."""
    columns = {role: name for role, name in request["columns"].items() if role not in LOG_ROLES}
    return request.changed(columns=columns)


def for_network(request: Request) -> Request:
    """Return the request without the choices of columns that are meant for its log, if any."""
    return without_log_columns(request) if "so_far" in request.given else request


def reading_keywords(request: Request) -> dict[str, Any]:
    """Return the keywords of `read_network`: the pinned reading, overridden by the options."""
    given = {name: value for name, value in request.given.items() if name in READING_OPTIONS}
    pinned = request.reading.get("columns", {})
    # An option such as `cost` may itself name a column.
    columns = {role: column for role, column in pinned.items() if role not in given}
    if names_column(efficacy := request.given.get("efficacy")):
        columns["efficacy"] = efficacy
    return {**request.reading, **given, "columns": columns | request["columns"]}


def is_dataset(name: str) -> bool:
    """Return whether this is a dataset's name, in any letter case."""
    return name.lower() in map(str.lower, datasets.names())


def load_network(request: Request) -> Network:
    """Read the request's network, from a file or else from the named datasets."""
    keywords = reading_keywords(request)
    if len(keywords.get("group", ())) == 1:
        keywords["group"] = keywords["group"][0]
    name = request["network"]
    path = os.path.expanduser(name)
    if name == "-" or (os.path.exists(path) and not os.path.isdir(path)):
        network = read_network(name, request["nodes"], **keywords)
    elif is_dataset(name):
        network = datasets.load(name, request["nodes"], **keywords)
    else:
        raise InputError(
            f"{quoted(name)} is neither a file nor a dataset; the datasets are "
            + ", ".join(datasets.names())
        )
    if request["currency"] is None:
        return network
    return _with_currency(network, printable(request["currency"].strip()))


def load_log(path: str, request: Request) -> tuple[LogSource, Network | None]:
    """Read a log, and its network if the request names one or the same workbook holds one.

    Beside a named network, the options that could be meant for either file are the network's.
    """
    sheet = request.given.get("log_sheet")
    shape = request["shape"] if request["shape"] in LOG_SHAPES else None
    of_ties = without_log_columns(request).changed(step=None)
    if shape:
        of_ties = of_ties.changed(shape=None)
    if request["network"]:
        layout = Layout(request["encoding"], None, sheet)
        log = LogSource.read(path, layout, Hints(log_columns(request), None, shape))
        return log, load_network(of_ties)
    layout = Layout(request["encoding"], request["delimiter"], sheet or request["sheet"])
    log = LogSource.read(path, layout, Hints(log_columns(request), request["first_line"], shape))
    if log.book and path != "-":
        ties_sheet = request["sheet"] if sheet else None
        same_file = of_ties.changed(network=path, first_line=None, sheet=ties_sheet)
        return log, load_network(same_file)
    if request["nodes"]:
        raise InputError("--nodes needs --network; or give it later, with the learned network")
    return log, None


def _with_currency(network: Network, sign: str) -> Network:
    """Return the network with its costs marked as in this currency, unless they name another."""
    snapshot = snapshot_of(network)
    if not 0 < len(sign) <= _LONGEST_CURRENCY:
        raise InputError(f"--currency {quoted(sign)} must be a sign or a code, such as € or EUR")
    if snapshot.currency and not same_currency(snapshot.currency, sign):
        raise InputError(f"--currency is {sign}, but the costs are in {snapshot.currency}")
    return network_of(replace(snapshot, currency=sign))


def scenarios_of(request: Request) -> dict[str, Request]:
    """Return a request for each scenario's network, by name. It is empty without scenarios.

    A scenario's text changes some options, as in "probability=0.02,delay=3", or names a file.
    """
    texts = request.given.get("scenario", [])
    if texts and "-" in (request["network"], request["nodes"]):
        raise InputError("each scenario reads the files anew, so none can be standard input")
    scenarios = {}
    for text in texts:
        changes = changes_in(text)
        name = changes.pop("name", text)
        if name in scenarios:
            raise InputError(f"two scenarios are called {quoted(name)}")
        scenario = request
        if "network" in changes:
            changes = _not_meant_for(changes["network"], request) | changes
            scenario = replace(request, reading={})
        scenarios[name] = scenario.changed(**changes)
    return scenarios


def scenario_with_path(text: str, change: Callable[[str], str]) -> str:
    """Return a scenario's text with `change` applied to the path of its network, if it has one."""
    changes = changes_in(text)
    if "network" not in changes:
        return text
    changes.setdefault("name", os.path.basename(changes["network"]))
    changes["network"] = change(changes["network"])
    return ",".join(f"{key}={value}" for key, value in changes.items())


def changes_in(text: str) -> dict[str, Any]:
    """Parse a scenario's "key=value, ..." text. Text without "=" names a network."""
    changes = {}
    for part in re.split(r",\s*(?=\w+\s*=)", text if "=" in text else f"network={text}"):
        key, _, value = map(str.strip, part.partition("="))
        if one_of("setting of a scenario", key, _SCENARIO_KEYS) in changes:
            raise InputError(f"--scenario {quoted(text)} sets {key} twice")
        changes[key] = value
    return changes


def _not_meant_for(path: str, request: Request) -> dict[str, Any]:
    """Return changes that drop the options which describe the main file, and not this one."""
    of_arcs = ("probability", "delay")
    changes: dict[str, Any] = dict.fromkeys(of_arcs)
    if re.search(r"\.gt(\.\w+)?$", path, re.IGNORECASE):
        columns = {role: name for role, name in request["columns"].items() if role not in of_arcs}
        changes |= {"reverse": None, "directed": None, "shape": None, "columns": columns}
    return changes
