"""Running a request: load what it names, and call the function that answers it."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any

from ..common.bad_cells import BadCellsError
from ..common.dialect import option
from ..common.errors import InputError, printable, quoted
from ..common.notes import Note, warning
from ..common.options import options_of
from ..common.tabular import as_text
from ..engines.simulator import Progress
from ..io.overview import LogOverview, NetworkOverview
from ..learning.learn import learn
from ..learning.options import LearningOptions
from ..network.network import Network, size_of
from ..planning.asking.settings import OPTIONS as SHARED_OPTIONS
from ..tables.evidence.hints import LOG_SHAPES
from . import amounts, sources
from .request import Request
from .values import ValueReader

_ARCS_FOR_QUICK_WORTH = 1_000_000  # under this, the seeds' worth adds at most a second or two


@dataclass(frozen=True)
class Answer:
    """The outcome of a request.

    Attributes
    ----------
    result
        What the Python function returns; for `info`, an overview of the network or the log.
    network : Network or None
        The network that the result is about, or that of the first scenario.
    request : Request
        The request that was run, with the seed that repeats it.
    keywords : mapping
        The values that its options were read as.
    """

    result: Any
    network: Network | None
    request: Request
    keywords: Mapping[str, Any] = field(default_factory=dict)


def run(request: Request, progress: Progress | None = None, worth_if_quick: bool = False) -> Answer:
    """Answer a request, without printing or writing anything.

    With `worth_if_quick`, a plan on a small network gives its seeds' worth without being asked.
    """
    request = request.seeded()
    progress = progress or _ignore_progress
    progress("Reading", 0, 0)
    if request.command.name == "info":
        return _describe(request)
    if request.command.name == "learn":
        return _learn(request, progress)
    return _ask(request, progress, worth_if_quick)


def input_files(request: Request) -> list[str]:
    """Return the paths of all that running the request reads, its scenarios' networks included."""
    of_scenarios = {scenario["network"] for scenario in sources.scenarios_of(request).values()}
    return [*request.files(), *(of_scenarios - {request["network"]})]


def _ask(request: Request, progress: Progress, worth_if_quick: bool) -> Answer:
    """Answer a question about a network."""
    command = request.command
    assert command.answer
    for_network = sources.for_network(request)
    requests = sources.scenarios_of(for_network)
    scenarios = {name: sources.load_network(scenario) for name, scenario in requests.items()}
    network = next(iter(scenarios.values())) if scenarios else sources.load_network(for_network)

    own = [option.name for option in command.own_options]
    names = [name for name in [*own, *SHARED_OPTIONS] if name not in ("network", "scenario")]
    keywords = ValueReader(request, network).keywords(names)
    if any(scenario["rule"] != request["rule"] for scenario in requests.values()):
        keywords["rule"] = {name: scenario["rule"] for name, scenario in requests.items()}
    if "worth" in own and worth_if_quick and size_of(network)[1] < _ARCS_FOR_QUICK_WORTH:
        keywords["worth"] = True
    with ExitStack() as stack:
        if request.given.get("scheduler"):
            keywords["client"] = stack.enter_context(_connect(request["scheduler"]))
        result: Any = command.answer(scenarios or network, progress=progress, **keywords)
    if notes := tuple(_warnings_on_budget(request, keywords.get("budget"))):
        result = replace(result, setup=replace(result.setup, notes=(*result.notes, *notes)))
    return Answer(result, network, request, keywords)


def _warnings_on_budget(request: Request, read: float | list[float] | None) -> Iterator[Note]:
    """Warn of a budget that is spent a second time, or that was perhaps meant as several."""
    if request.is_budget_reused and request.command.name == "select" and "so_far" in request.given:
        yield warning(
            "budget-reused",
            f"this plan spends the campaign's whole budget of {printable(request['budget'])} "
            "again, on top of what the first plan cost. Give the money that is left with "
            f"{option('budget')}.",
        )
    if not isinstance(read, list):
        return
    for text, budget in zip(request["budget"], read, strict=True):
        if amounts.looks_like_list(text):
            yield warning(
                "budget-not-a-list",
                f"{quoted(text)} was read as one budget, of {as_text(budget)}. For several, give "
                f"{option('budget')} once for each.",
            )


def _learn(request: Request, progress: Progress) -> Answer:
    log, network = sources.load_log(request["log"], request)
    names = [*options_of(LearningOptions), "rng", "decimal"]
    fit = learn(log, network, progress=progress, **ValueReader(request, network).keywords(names))
    return Answer(fit, fit.network, request)


def _describe(request: Request) -> Answer:
    """Describe a file as a network, or as a log if the options or its content say so."""
    columns = request["columns"]
    if request["log"] or request["shape"] in LOG_SHAPES or {"cascade", "time"} & set(columns):
        return Answer(_log_overview(request), None, request)
    try:
        network = sources.load_network(request)
    except BadCellsError:  # the file was understood as a network
        raise
    except InputError as as_network:
        if request["network"] == "-" or columns or request["shape"] or request["nodes"]:
            raise
        try:
            log = _log_overview(request)
        except InputError:
            raise as_network from None
        if not log.is_certainly_log:
            raise
        return Answer(log, None, request)
    return Answer(NetworkOverview.of(network), network, request)


def _log_overview(request: Request) -> LogOverview:
    log, _ = sources.load_log(request["network"], request.changed(network=None))
    return LogOverview.of(log)


def _connect(address: str) -> Any:
    """Return a Dask client, which closes when it is left as a context manager."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install the package distributed") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {quoted(address)}: {printable(error)}") from None


def _ignore_progress(task: str, done: float, total: float) -> None:
    pass
