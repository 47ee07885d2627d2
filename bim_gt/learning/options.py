"""The options of learning from a log."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from ..common.options import Form, declare


# fmt: off
@dataclass(frozen=True)
class LearningOptions:
    """What the user knows about how a log was recorded."""

    max_delay: Any = declare(
        None, "The longest delay, in steps or as a duration such as 14d. By default it is chosen.",
        Form.STEPS, "T", type=int | str | timedelta | None,
    )
    end: Any = declare(
        None, "When observation ended, written as the log's times are. By default, at the last.",
        Form.TEXT, "TIME", type=float | str | date | None,
    )
    seen: float = declare(
        1.0, "The share of adoptions that were recorded. By default, all.", Form.SHARE, "SHARE"
    )
    min_size: int = declare(
        1, "The smallest cascade that was kept, if smaller ones were left out.", Form.WHOLE, "N"
    )
# fmt: on
