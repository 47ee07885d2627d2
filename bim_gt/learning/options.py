"""The options of learning from a log."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from ..common.options import Form, Topic, declare, options_of
from ..io.networks import READING_OPTIONS


# fmt: off
@dataclass(frozen=True)
class LearningOptions:
    """What the user knows about how a log was recorded."""

    step: Any = declare(
        None,
        "The length of a step: a duration such as 1d, or a number if the times are plain numbers. "
        "By default it is the network's, or is chosen from the log.",
        Form.STEP_LENGTH, "TIME", type=float | str | timedelta | None,
    )
    max_delay: Any = declare(
        None,
        "The longest delay, in steps or as a duration such as 14d. By default it covers 99% of the "
        "delays found.",
        Form.STEPS, "T", type=int | str | timedelta | None,
    )
    end: Any = declare(
        None, "When observation ended, written as the log's times are. By default, at the last.",
        Form.TEXT, "TIME", type=float | str | date | None,
    )
    seen: float = declare(
        1.0, "The share of adoptions that were recorded. The probabilities are divided by it.",
        Form.SHARE, "SHARE",
    )
    min_size: int = declare(
        1, "The smallest cascade that was kept, if smaller ones were left out.", Form.WHOLE, "N"
    )
    dates: str | None = declare(
        None, "The order of the log's dates, if in doubt: day-first, month-first or year-first.",
        Form.TEXT, "ORDER", Topic.FILE,
    )
    progress: Callable[[str, float, float], None] | None = declare(
        None, "A function to call with a task's name, the amount done and the total."
    )
# fmt: on


_FOR_READING = (
    "rng", "columns", "decimal", "first_line", "delimiter", "encoding", "sheet", "shape",
)  # fmt: skip
LEARN_OPTIONS = options_of(LearningOptions) | {name: READING_OPTIONS[name] for name in _FOR_READING}
