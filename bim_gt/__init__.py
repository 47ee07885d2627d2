"""Whom should we pay to spread the word, given a network, prices, a budget and a deadline?"""

try:
    import graph_tool as _graph_tool  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"bim_gt needs graph-tool, which pip cannot install ({error}). Get it with conda: "
        "`conda install -c conda-forge graph-tool`; or on Debian and Ubuntu: "
        "`apt-get install python3-graph-tool`, then a venv made with "
        "`/usr/bin/python3 -m venv --system-site-packages`."
    ) from None

from . import datasets, plots, strategies
from .coverage.precision import Certificate
from .engines.pools import WorkerError
from .errors import InputError
from .io.networks import read_network
from .io.seeds import read_seeds
from .learning.fit import Fit
from .learning.learn import learn
from .network.network import Network
from .planning.comparison import compare
from .planning.curve import budget_curve
from .planning.evaluation import certify, estimate_spread, evaluate
from .planning.results import Comparison, RobustPlan, Selection, TargetPlan
from .planning.robust import robust_plan
from .planning.selection import select
from .planning.spread import Spread
from .planning.target import least_budget
from .planning.trace import Cascade, trace_cascade
from .report.page import write_report
from .report.tables import write_result
from .strategies.base import Choice, Problem, Strategy
from .strategies.registry import strategy_names

__version__ = "0.1.0"

__all__ = [
    "Cascade",
    "Certificate",
    "Choice",
    "Comparison",
    "Fit",
    "InputError",
    "Network",
    "Problem",
    "RobustPlan",
    "Selection",
    "Spread",
    "Strategy",
    "TargetPlan",
    "WorkerError",
    "budget_curve",
    "certify",
    "compare",
    "datasets",
    "estimate_spread",
    "evaluate",
    "learn",
    "least_budget",
    "plots",
    "read_network",
    "read_seeds",
    "robust_plan",
    "select",
    "strategies",
    "strategy_names",
    "trace_cascade",
    "write_report",
    "write_result",
]
