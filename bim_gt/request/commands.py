"""The commands that a request can name, each with its options and the function that answers it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..common.errors import InputError
from ..common.options import Form, Option, Topic, options_of
from ..io.networks import READING_OPTIONS
from ..learning.options import LearningOptions
from ..network.network import Network, snapshot_of
from ..planning import calibrate, comparison, evaluation, selection
from ..planning.asking.settings import OPTIONS as SHARED_OPTIONS
from ..planning.block import block
from ..planning.curve import budget_curve
from ..planning.results.plans import Comparison
from ..planning.results.record import Result
from ..planning.robust import robust_plan
from ..planning.target import least_budget
from ..planning.trace import trace_cascade
from ..planning.track import track

_CURVE_STEPS = 10  # the even steps that one budget stands for
_STRATEGIES = (
    "ris, greedy, celf, approx-greedy, approx-celf, approx-celfpp, degree, single-discount, "
    "degree-discount, irie, imm, pagerank, k-core, voterank, betweenness, eigenvector, "
    "diffusion-centrality, random, or one that a package adds"
)


def _option(name: str, help: str, form: Form, metavar: str = "", **details: Any) -> Option:
    """Declare an option that Python passes as a function's own argument, or not at all."""
    default = False if form is Form.SWITCH else None
    return Option(default, help, form, metavar, name=name, **details)


def _required(name: str, help: str, form: Form, metavar: str) -> Option:
    return _option(name, help, form, metavar, is_required=True)


_NETWORK = _required("network", "A file, - for standard input, or a dataset.", Form.FILE, "NETWORK")
_SEEDS = _required("seeds", "A list of labels, or a saved plan.", Form.LABEL_FILE, "FILE")
_BUDGETS = _required("budget", "The most that a plan may cost.", Form.MONEYS, "B")
_WORTH = _option(
    "worth", "Give each hire's worth in JSON and on large networks too.", Form.SWITCH,
    topic=Topic.OUTPUT,
)  # fmt: skip
_SCHEDULER = _option(
    "scheduler", "Run on this Dask cluster.", Form.TEXT, "ADDRESS", topic=Topic.COMPUTING
)
_NODES = _option(
    "nodes", "A table of node, cost, group, payoff, delay.", Form.FILE, "FILE", topic=Topic.NETWORK
)
_CURRENCY = _option(
    "currency", "That of the costs, if their cells do not say.", Form.TEXT, "SIGN",
    topic=Topic.NETWORK,
)  # fmt: skip


@dataclass(frozen=True)
class Command:
    """A question that a front end can ask.

    Attributes
    ----------
    name, summary, example
        What the command is called, what it does, and the arguments of a typical use.
    own_options
        The options that are the command's own. The first names its main input.
    question
        Its kind of question, which decides the shared options that it takes.
    answer
        Called with the network and the options' values. It is None for a command that does not
        start from a network.
    omits
        Options of a network that make no sense for this command.
    common
        The shared options that most users of this command need, which its short help shows.
    """

    name: str
    summary: str
    example: str
    own_options: list[Option]
    question: str = ""
    answer: Callable[..., Result] | None = None
    omits: Collection[str] = ()
    common: Collection[str] = ("nodes", "directed", "probability", "cost", "start", "deadline")

    @cached_property
    def options(self) -> dict[str, Option]:
        """Every option that a request for this command may hold, by name."""
        listed = [*self.own_options, _NODES, *READING_OPTIONS.values(), _CURRENCY]
        if self.question:
            listed += [*SHARED_OPTIONS.values(), _SCHEDULER]
        options: dict[str, Option] = {}
        for option in listed:
            if option.form and option.is_known_to(self.question) and option.name not in self.omits:
                options.setdefault(option.name, option)
        return options


def _select(
    network: Network | dict[str, Network], budget: float, strategy: str = "ris", **keywords: Any
) -> Result:
    """Choose seeds for one network, or for several scenarios at once."""
    if isinstance(network, Network):
        return selection.select(network, budget, strategy=strategy, **keywords)
    if strategy != "ris":
        raise InputError("only the strategy ris can plan for several scenarios")
    return robust_plan(network, budget, **keywords)


def _compare(
    network: Network,
    budget: list[float],
    strategy: Collection[str] = comparison.DEFAULT_STRATEGIES,
    **keywords: Any,
) -> Comparison:
    return comparison.compare(network, budget, strategy, **keywords)


def _calibrate(
    network: Network, pilot_seeds: list[Any], pilot_deadline: Any = 1, **keywords: Any
) -> Result:
    return calibrate.calibrate(network, pilot_seeds, deadline=pilot_deadline, **keywords)


def _curve(network: Network, budget: list[float], **keywords: Any) -> Comparison:
    if len(budget) == 1:
        budget = _even_steps(network, budget[0], keywords.get("include", []))
    return budget_curve(network, budget, **keywords)


def _even_steps(network: Network, budget: float, included: list[Any]) -> list[float]:
    """Return the budget and even steps below it, but for those that cannot pay the included."""
    snapshot = snapshot_of(network)
    committed = snapshot.cost[snapshot.labels.nodes(included, "include", [])].sum()
    steps = [budget * step / _CURVE_STEPS for step in range(_CURVE_STEPS - 1, 0, -1)]
    return [budget, *(step for step in steps if step >= committed)]


# fmt: off
_COMMANDS = [
    Command(
        "select", "Choose whom to hire within a budget.",
        "edges.csv --nodes nodes.csv --budget 2000 --deadline 10",
        [
            _NETWORK,
            _required(
                "budget", "The most that the hires may cost, such as 3000, 20k or €3,000.",
                Form.MONEY, "B",
            ),
            _option(
                "strategy", f"{_STRATEGIES}. The default, ris, gives a proof.", Form.TEXT, "NAME",
                topic=Topic.MODEL,
            ),
            _WORTH,
            _option(
                "scenario",
                'A guess under which the plan must be good, such as "probability=0.02,delay=3" '
                "or learned.gt.",
                Form.TEXTS, "CHANGES", topic=Topic.MODEL,
            ),
        ],
        "plan", _select,
    ),
    Command(
        "evaluate", "Measure what your own seeds reach.",
        "edges.csv --seeds mine.txt --budget 2000 --deadline 10",
        [
            _NETWORK, _SEEDS,
            _option("budget", "Also prove how near the best for B they are.", Form.MONEY, "B"),
            _WORTH,
        ],
        "plan", evaluation.evaluate,
    ),
    Command(
        "compare", "Run strategies side by side, judged on the same runs.",
        "polblogs --budget 5 --budget 20 --strategy ris --strategy degree",
        [
            _NETWORK, _BUDGETS,
            _option("strategy", f"{_STRATEGIES}.", Form.TEXTS, "NAME"),
            _option(
                "lists", "A list of your own, to judge too.", Form.LABEL_FILES, "FILE",
                flag="--seeds",
            ),
            _option(
                "repeats", "Choose N times, so that the errors cover the choosing.", Form.WHOLE,
                "N",
            ),
        ],
        "plan", _compare,
    ),
    Command(
        "curve", "Show what each further sum buys. One budget stands for ten even steps up to it.",
        "polblogs --budget 50 --deadline 5 --report curve.html",
        [_NETWORK, _BUDGETS],
        "plan", _curve,
    ),
    Command(
        "reach", "Find the least budget that reaches a target.",
        "polblogs --target 400 --deadline 5",
        [
            _NETWORK,
            _required(
                "target", "The spread to reach by the deadline, such as 400 or 50%.",
                Form.TARGET, "X",
            ),
            _WORTH,
        ],
        "plan", least_budget,
    ),
    Command(
        "trace", "Show one cascade in full: who activated whom, and when.",
        "edges.csv --seeds mine.txt --deadline 10 --output cascade.csv",
        [_NETWORK, _SEEDS, _option("run", "Which of the runs to show, from 0.", Form.WHOLE, "N")],
        "measure", trace_cascade,
    ),
    Command(
        "track", "Show whether a campaign under way is ahead of its forecast, or behind.",
        "edges.csv --seeds plan.xlsx --so-far week1.csv --deadline 14",
        [
            _NETWORK, _SEEDS,
            _required("so_far", "A log of who has adopted, and when.", Form.LOG_FILE, "LOG"),
        ],
        "track", track,
        common=["nodes", "probability", "start", "now", "deadline"],
    ),
    Command(
        "block", "Choose whom to vaccinate or suspend, so that the fewest are reached.",
        "contacts.csv --sources cases.txt --budget 20 --deadline 14",
        [
            _NETWORK,
            _required(
                "sources", "Where the outbreak or the rumour starts.", Form.LABEL_FILE, "FILE"
            ),
            _required("budget", "The most that blocking may cost.", Form.MONEY, "B"),
        ],
        "block", block,
        common=["nodes", "directed", "probability", "efficacy", "recovery", "start", "deadline"],
    ),
    Command(
        "learn", "Learn the probabilities and delays from past cascades.",
        "shares.csv --network follows.csv --step 1d --save learned.gt",
        [
            _required("log", "A table of cascade, node and time.", Form.FILE, "LOG"),
            _option("network", "Who can influence whom; else it is inferred.", Form.FILE, "FILE"),
            *options_of(LearningOptions).values(),
            _option("log_sheet", "The workbook's sheet with the log.", Form.TEXT, "NAME"),
        ],
        omits=["probability", "delay"],
        common=["nodes", "directed", "columns"],
    ),
    Command(
        "calibrate", "Estimate one probability from a pilot: who was told, and who adopted.",
        "ties.csv --seeds told.txt --outcomes bought.csv --save calibrated.gt",
        [
            _NETWORK,
            # A campaign file keeps the pilot's seeds and deadline apart from the campaign's own.
            _option(
                "pilot_seeds", "Those who were told at the start.", Form.LABEL_FILE, "FILE",
                flag="--seeds", is_required=True,
            ),
            _required("outcomes", "A table of all who were asked: yes or no.", Form.FILE, "FILE"),
            _option(
                "pilot_deadline", "The steps, or the time, for which the word spread (1 step).",
                Form.STEPS, "T", flag="--deadline",
            ),
            _option("outcome_column", "The column of outcomes, if in doubt.", Form.TEXT, "NAME"),
        ],
        "measure", _calibrate,
        omits=["probability", "scheduler", *SHARED_OPTIONS.keys() - set(calibrate.KEYWORDS)],
        common=["nodes", "directed", "group"],
    ),
    Command(
        "info", "Show how a network or a log is read, and what is assumed.",
        "edges.csv --nodes nodes.csv",
        [_NETWORK, _option("log", "Read it as a log, if it could be either.", Form.SWITCH)],
        common=["nodes", "directed", "reverse", "columns", "sheet", "cost", "payoff"],
    ),
]
# fmt: on
COMMANDS = {command.name: command for command in _COMMANDS}
