"""The one way to choose a reading: add up the clues for each candidate, and take a clear winner.

Where none fits, or a different one fits about as well, the user is asked.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ...common.dialect import column_option, option
from ...common.errors import InputError

# What a clue is worth, for or against. Each outweighs the one before it by at least the margin,
# but for a hint, which can never decide alone.
HINT, FAIR, STRONG, DECISIVE = 1.0, 2.0, 4.0, 8.0
FITS = 3.0  # the least score that is taken without asking
MARGIN = 1.5  # by which it must lead every different reading
_SHOWN = 3  # readings in a question

Value = TypeVar("Value")


@dataclass(frozen=True)
class Clue:
    points: float
    reason: str
    role: str | None = None  # the one role that it bears on, if any


@dataclass(frozen=True)
class Candidate(Generic[Value]):
    value: Value
    clues: list[Clue]
    options: dict[str, Any] = field(default_factory=dict)  # the keywords that select it
    sentence: Callable[[], str] = str  # what it makes of the user's own rows

    @property
    def score(self) -> float:
        return sum(clue.points for clue in self.clues)

    def why(self, role: str | None = None) -> str:
        """The strongest reasons for it, or for one of its roles."""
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
        The readings on offer. There may be none, if the table has no rows to show.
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


def _question(prompt: str, candidates: Iterable[Candidate[Value]]) -> Question:
    """Make the question that offers these candidates."""
    return Question(prompt, [Choice(each.sentence(), each.options) for each in candidates])


def best_score(candidates: Iterable[Candidate[Value]]) -> float:
    return max((candidate.score for candidate in candidates), default=0.0)


def choose(
    candidates: Iterable[Candidate[Value]],
    doubt: str,
    misfit: str | None = None,
    same: Callable[[Value, Value], bool] = lambda one, other: False,
) -> Candidate[Value]:
    """The clear winner, or a `Question` that opens with `doubt`.

    It opens with `misfit` where not even the best fits; "{}" there stands for the reason.
    Readings that are the `same` but for names, as by id and by handle, do not compete.
    """
    distinct: list[Candidate[Value]] = []
    for candidate in sorted(candidates, key=lambda each: -each.score):
        if distinct and candidate.score <= distinct[0].score - DECISIVE:
            break
        if not any(same(candidate.value, better.value) for better in distinct):
            distinct.append(candidate)
        if len(distinct) == _SHOWN:
            break
    best, *others = distinct
    if best.score < FITS:
        against = min(best.clues, key=lambda clue: clue.points, default=Clue(0, ""))
        reason = against.reason if against.points < 0 else "neither headers nor cells show it"
        raise _question(doubt if misfit is None else reason.join(misfit.rsplit("{}", 1)), distinct)
    if others and best.score - others[0].score < MARGIN:
        raise _question(doubt, distinct)
    return best
