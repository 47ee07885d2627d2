"""Choose among readings of a table: sum the clues for each candidate, and take a clear winner.

If no candidate scores enough, or a different one scores nearly as much, a `Question` is raised so
that the user can choose.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ...common.dialect import column_option, option
from ...common.errors import InputError

# The points that a clue is worth, for or against. A hint is less than `MARGIN`, so it can never
# decide alone. Each of the others can, and each is twice the one before it.
HINT = 1.0
FAIR = 2.0
STRONG = 4.0
DECISIVE = 8.0
# The least score that is accepted without asking. A higher one asks more, and misreads less.
FITS = 3.0
# The lead that the winner needs over every different reading. It trades as `FITS` does.
MARGIN = 1.5
# The most readings that a question offers. More would bury the likely ones.
_MOST_CHOICES = 3

Value = TypeVar("Value")


@dataclass(frozen=True)
class Clue:
    """A piece of evidence for a reading, or against it if `points` is negative."""

    points: float
    reason: str
    role: str | None = None  # the one role that it bears on, if any


@dataclass(frozen=True)
class Candidate(Generic[Value]):
    """One possible reading of the input, with the evidence on it."""

    value: Value
    clues: list[Clue]
    options: dict[str, Any] = field(default_factory=dict)  # the keywords that select it
    # Describes the reading with the user's own rows. It is called only if a question is raised.
    describe: Callable[[], str] = str

    @property
    def score(self) -> float:
        return sum(clue.points for clue in self.clues)

    def why(self, role: str | None = None) -> str:
        """Return the strongest reasons for the reading, or for the column in one of its roles."""
        clues = [c for c in self.clues if c.points > 0 and c.role in (role, None)]
        clues.sort(key=lambda clue: (clue.role is None, -clue.points))
        return "; ".join(dict.fromkeys(clue.reason for clue in clues[:3]))


@dataclass(frozen=True)
class Choice:
    """One answer to a `Question`: a reading of the input, and the keywords that select it.

    Attributes
    ----------
    description : str
        The reading, in names from the user's own rows, such as ``"ana" influences "bo"``.
    options : dict
        The Python keywords that select this reading, such as ``{"shape": "matrix"}``. Add them to
        those of the call that raised the question. A ``columns`` entry holds only the roles in
        question, so merge it with any ``columns`` that the call already had.
    """

    description: str
    options: dict[str, Any]


class Question(InputError):
    """The error raised when the input has several plausible readings, and the user must choose.

    Parameters
    ----------
    prompt : str
        What is unclear, and where.
    choices : iterable of Choice
        The readings on offer, the likeliest first.

    Attributes
    ----------
    prompt : str
        What is unclear, and where.
    choices : tuple of Choice
        The readings on offer. There may be none, if no reading fits the table.
    lines : list of str
        The message for a terminal: the prompt, and then a line for each choice.
    """

    def __init__(self, prompt: str, choices: Iterable[Choice] = ()):
        self.prompt = prompt
        self.choices: tuple[Choice, ...] = tuple(choices)
        offers = [f"if {c.description}, pass {_as_typed(c.options)}" for c in self.choices]
        opening = f"{prompt}:" if offers else prompt
        self.lines = [opening, *(f"  {offer}" for offer in offers)]
        super().__init__(f"{opening} {'; '.join(offers)}" if offers else prompt)

    def __reduce__(self) -> tuple[Any, ...]:
        # The text is kept too, as it spells the options for either Python or the command line.
        return Question, (self.prompt, self.choices), {"lines": self.lines, "args": self.args}


def _as_typed(options: dict[str, Any]) -> str:
    """Spell keywords as the user would type them, in Python or on the command line."""
    return " ".join(
        column_option(**value) if name == "columns" else option(name, value)
        for name, value in options.items()
    )


def fixed_text(text: str) -> Callable[[], str]:
    """Wrap a description that is already written, for use as a candidate's `describe`."""
    return lambda: text


def best_score(candidates: Iterable[Candidate[Value]]) -> float:
    """Return the highest score among the candidates, or 0 if there are none."""
    return max((candidate.score for candidate in candidates), default=0.0)


def choose(
    candidates: Iterable[Candidate[Value]],
    prompt: str,
    no_fit_prompt: str | None = None,
    same: Callable[[Value, Value], bool] = lambda one, other: False,
) -> Candidate[Value]:
    """Return the candidate that clearly scores highest, or raise a `Question` with `prompt`.

    If even the best scores under `FITS`, the question opens with `no_fit_prompt` where that is
    given, and its last "{}" is replaced by the reason. A reading with more evidence against it than
    for it is not offered. Readings for which `same` is true, such as the same edges by id and by
    user name, do not compete with each other.
    """
    distinct: list[Candidate[Value]] = []
    for candidate in sorted(candidates, key=lambda each: -each.score):
        if distinct and candidate.score <= distinct[0].score - DECISIVE:
            break
        if not any(same(candidate.value, better.value) for better in distinct):
            distinct.append(candidate)
        if len(distinct) == _MOST_CHOICES:
            break
    best, *others = distinct
    if best.score < FITS:
        against = min(best.clues, key=lambda clue: clue.points, default=Clue(0, ""))
        reason = against.reason if against.points < 0 else "neither headers nor cells show it"
        if no_fit_prompt is not None:
            prompt = reason.join(no_fit_prompt.rsplit("{}", 1))
    if best.score < FITS or (others and best.score - others[0].score < MARGIN):
        offers = [Choice(each.describe(), each.options) for each in distinct if each.score >= 0]
        raise Question(prompt, offers)
    return best
