"""From parsed options to the library's arguments, and from its result to the outputs."""

import os
import re
import secrets
import shlex
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict
from typing import Any

from .. import datasets
from ..errors import InputError, printable, quoted
from ..files import check_writable
from ..io.networks import read_network
from ..io.seeds import read_names
from ..learning.fit import Fit
from ..network.network import Network, snapshot_of
from ..planning.results import Result
from ..report.page import write_report
from ..report.tables import as_json, output_kind, write_result
from . import amounts, display
from .options import Output, Planning, Simulation, Source


def settle_rng(source: Source) -> int:
    """One seed serves the network's draws and the run's, so that one option repeats both."""
    if source.rng is None:
        source.rng = secrets.randbits(32)
    return source.rng


def columns_of(source: Source) -> dict[str, Any]:
    columns = {}
    for choice in source.column or []:
        role, equals, column = choice.partition("=")
        if not equals:
            raise InputError(f"--column {quoted(choice)} must be ROLE=NAME, such as source=giver")
        columns[role.strip().lower()] = None if column.lower() == "none" else column
    return columns


def load(source: Source) -> Network:
    keywords, columns = asdict(source), columns_of(source)
    name, _ = keywords.pop("network"), keywords.pop("column")
    if name == "-" or (os.path.exists(name) and not os.path.isdir(name)):
        return read_network(name, columns=columns, **keywords)
    if name.lower() in map(str.lower, datasets.names()):
        return datasets.load(name, columns=columns, **keywords)
    raise InputError(
        f"{quoted(name)} is neither a file nor a dataset; the datasets are "
        + ", ".join(datasets.names())
    )


def run(
    question: Callable[..., Result],
    source: Source,
    simulation: Simulation,
    planning: Planning | None,
    output: Output,
    seeds: str | None = None,
    *,
    budget: str | None = None,
    budgets: list[str] | None = None,
    target: str | None = None,
) -> None:
    """Call `question(network, **keywords)`, and deliver its result."""
    typed_sums = budgets or ([] if budget is None else [budget])
    sums = [amounts.Money.typed(text, source.decimal) for text in typed_sums]
    keywords: dict[str, Any] = asdict(simulation) | (asdict(planning) if planning else {})
    keywords["seeds"] = seeds
    lists = {name: keywords.pop(name, None) for name in ("seeds", "include", "exclude", "audience")}
    check_outputs(output, [source.network, source.nodes, *lists.values()])
    keywords["deadline"] = amounts.steps(simulation.deadline)
    if planning:
        keywords["memory_limit"] = _bytes(planning.memory_limit)
    command = repeatable_command(source)

    with ExitStack() as stack:
        progress = stack.enter_context(display.progress_bar())
        progress("Reading", 0, 0)
        network = load(source)
        for name, path in lists.items():
            if path is not None:
                keywords[name] = read_names(path, network, source.encoding, name == "exclude")
        snapshot = snapshot_of(network)
        if money := [typed.against(snapshot.currency) for typed in sums]:
            keywords |= {"budgets": money} if budgets else {"budget": money[0]}
        if target is not None:
            audience = keywords.get("audience")
            keywords["target"] = amounts.target(target, snapshot, audience, source.decimal)
        if address := keywords.pop("scheduler"):
            keywords["client"] = stack.enter_context(_connect(address))
        result = question(network, rng=source.rng, progress=progress, **keywords)

    deliver(result, network, output, command)


def repeatable_command(source: Source) -> str:
    drawn = [] if source.rng is not None else ["--rng", str(settle_rng(source))]
    return shlex.join(["bim-gt", *sys.argv[1:], *drawn])


def deliver(result: Result | Fit, network: Network, output: Output, command: str) -> None:
    """The answer is printed first, so that a full disk cannot lose it."""
    if output.json:
        display.say(as_json(result.to_dict()))
    elif isinstance(result, Fit):
        display.show_fit(result)
    else:
        display.show(result)
    display.show_notes(result.notes)
    if output.output:
        write_result(result, output.output)
        display.remark(f"Wrote {printable(output.output)}")
    if output.report:
        with display.progress_bar() as progress:
            progress("Drawing", 0, 0)
            write_report(result, output.report, network, {"command": command})
        display.remark(f"Wrote the report to {printable(output.report)}")


def check_outputs(output: Output, inputs: list[str | None], save: str | None = None) -> None:
    if inputs.count("-") > 1:
        raise InputError("standard input (-) can stand for only one file")
    paths = [path for path in (output.output, output.report, save) if path is not None]
    for path in paths:
        # Standard input may itself be redirected from the file.
        check_writable(path, ["/dev/stdin" if name == "-" else name for name in inputs if name])
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError("two of the outputs name the same file")
    if output.output is not None:
        output_kind(output.output)


def _bytes(size: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt])(i?)b?", size.strip().lower())
    if not match:
        raise InputError(f"--memory-limit {quoted(size)} needs a unit, as in 500MB or 2GiB")
    return float(match[1]) * (1024 if match[3] else 1000) ** ("kmgt".index(match[2]) + 1)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install the package distributed") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {quoted(address)}: {printable(error)}") from None
