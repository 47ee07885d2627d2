"""The names that `bim_gt` offers."""

from . import datasets, plots, strategies
from .common.errors import InputError
from .coverage.question.precision import Certificate
from .engines.pools import WorkerError
from .io.networks import read_network
from .io.seeds import read_seeds
from .learning.fit import Fit
from .learning.learn import learn
from .network.network import Network
from .planning.block import block
from .planning.calibrate import calibrate
from .planning.comparison import compare
from .planning.curve import budget_curve
from .planning.evaluation import certify, estimate_spread, estimate_spreads, evaluate
from .planning.results.blocking import Blocking
from .planning.results.calibration import Calibration
from .planning.results.plans import Comparison, RobustPlan, Selection, TargetPlan
from .planning.results.spread import Spread
from .planning.results.tracking import Tracking
from .planning.robust import robust_plan
from .planning.selection import select
from .planning.target import least_budget
from .planning.trace import Cascade, trace_cascade
from .planning.track import track
from .report.stored import read_result
from .report.writers.output import write_result
from .report.writers.page import write_report
from .strategies.base import Choice, Problem, Strategy
from .strategies.registry import strategy_names

__all__ = [
    "Blocking",
    "Calibration",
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
    "Tracking",
    "WorkerError",
    "block",
    "budget_curve",
    "calibrate",
    "certify",
    "compare",
    "datasets",
    "estimate_spread",
    "estimate_spreads",
    "evaluate",
    "learn",
    "least_budget",
    "plots",
    "read_network",
    "read_result",
    "read_seeds",
    "robust_plan",
    "select",
    "strategies",
    "strategy_names",
    "trace_cascade",
    "track",
    "write_report",
    "write_result",
]
