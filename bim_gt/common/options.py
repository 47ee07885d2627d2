"""The one declaration of an option, from which every front end is derived.

An option is a dataclass field made by `declare`. Its type, default and help give a Python
function its signature and docstring (`takes`), the command line its flag, and a request its key.
"""

import inspect
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
_SECTIONS_AFTER_OTHER_PARAMETERS = re.compile(
    r"^(Raises|Warns|See Also|Notes|References|Examples)\n-+$", re.MULTILINE
)


class Form(Enum):
    """How an option's value is written outside Python, where it is text, a number or a list."""

    TEXT = auto()
    TEXTS = auto()
    WHOLE = auto()
    NUMBER = auto()
    SWITCH = auto()
    STEPS = auto()  # a whole number of steps, a duration or a date
    STEP_LENGTH = auto()  # a duration, or a number that need not be whole
    MONEY = auto()
    MONEYS = auto()
    SHARE = auto()
    MEMORY = auto()
    TARGET = auto()  # a spread, or a percentage of the total payoff
    FLOORS = auto()  # each is [GROUP=]SHARE
    CAPS = auto()  # each is [GROUP=]AMOUNT
    COLUMNS = auto()  # each is ROLE=NAME
    FILE = auto()
    LOG_FILE = auto()
    LABEL_FILE = auto()
    LABEL_FILES = auto()

    @property
    def is_repeated(self) -> bool:
        """Whether the option takes a list of values."""
        return self.name in ("TEXTS", "MONEYS", "FLOORS", "CAPS", "COLUMNS", "LABEL_FILES")

    @property
    def is_file(self) -> bool:
        """Whether each value is the path of a file to read."""
        return self.name in ("FILE", "LOG_FILE", "LABEL_FILE", "LABEL_FILES")


class Topic(Enum):
    """The headings under which a command's help lists its options, in order."""

    QUESTION = "Options"
    NETWORK = "The network"
    CAMPAIGN = "The campaign"
    OUTPUT = "Output"
    MODEL = "Less often: a rival, groups, payoffs and outbreaks"
    FILE = "Rarely: if a file is in doubt"
    COMPUTING = "Rarely: precision and machines"


@dataclass(frozen=True)
class Option:
    """All that the front ends need to know about one option.

    Attributes
    ----------
    default, help
        The value when the option is left out, and sentences that suit every front end.
    form, metavar, topic, flag
        How the value is written outside Python (None if it cannot be), its placeholder and heading
        in a command's help, and its flag where that is not made from the name.
    in_python
        Further sentences, for the values that only Python can pass.
    questions
        The kinds of question that take the option; None for all.
    refused_by
        By kind of question, why it refuses any value but the default.
    hidden_from
        Kinds of question that have no use for the option, and leave its value to later checks.
    is_required
        Whether the option must be given.
    name, type
        Those of the dataclass field, unless `declare` is given a more exact type.
    """

    default: Any
    help: str
    form: Form | None = None
    metavar: str = ""
    topic: Topic = Topic.QUESTION
    flag: str | None = None
    in_python: str = ""
    questions: Collection[str] | None = None
    refused_by: Mapping[str, str] = field(default_factory=dict)
    hidden_from: Collection[str] = ()
    is_required: bool = False
    name: str = ""
    type: Any = None

    def is_known_to(self, question: str) -> bool:
        """Whether a question may be passed this option, if only with its default."""
        return self.questions is None or question in self.questions

    def is_offered_by(self, question: str) -> bool:
        """Whether a question's signature and help show this option."""
        is_hidden = question in self.refused_by or question in self.hidden_from
        return self.is_known_to(question) and not is_hidden


def declare(
    default: Any,
    help: str,
    form: Form | None = None,
    metavar: str = "",
    topic: Topic = Topic.QUESTION,
    **details: Any,
) -> Any:
    """Make a dataclass field that is an option. The arguments are the attributes of `Option`."""
    option = Option(default, help, form, metavar, topic, **details)
    return field(default_factory=lambda: default, metadata={"option": option})


def options_of(*declarations: Any) -> dict[str, Option]:
    """Return the options that these dataclasses declare, by name and in order."""
    options = {}
    for declaration in declarations:
        for member in fields(declaration):
            if option := member.metadata.get("option"):
                exact_type = option.type or member.type
                options[member.name] = replace(option, name=member.name, type=exact_type)
    return options


def with_defaults(keywords: Mapping[str, Any], options: Mapping[str, Option]) -> dict[str, Any]:
    """Return a value for every option, refusing a keyword that is none of them."""
    if unknown := set(keywords) - set(options):
        raise TypeError(f"unexpected keyword {min(unknown)!r}")
    return {name: keywords.get(name, option.default) for name, option in options.items()}


def takes(options: Iterable[Option]) -> Callable[[Function], Function]:
    """Show these options in place of `**keywords`, in a function's signature and docstring."""
    listed = list(options)

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        shared = [option for option in listed if option.name not in signature.parameters]
        parameters = own + [_parameter(option) for option in shared]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        if function.__doc__:
            function.__doc__ = _with_other_parameters(function.__doc__, shared)
        return function

    return spell_out


def _parameter(option: Option) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(option.name, kind, default=option.default, annotation=option.type)


def _with_other_parameters(docstring: str, options: list[Option]) -> str:
    """Insert an "Other Parameters" section where the NumPy style puts it."""
    lines = ["Other Parameters", "----------------"]
    for option in options:
        type_name = re.sub(r"\b(\w+\.)+", "", inspect.formatannotation(option.type))
        default = "optional" if option.default in (None, {}) else f"default {option.default!r}"
        lines.append(f"{option.name} : {type_name.removesuffix(' | None')}, {default}")
        lines.append(f"    {option.help} {option.in_python}".rstrip())
    text = inspect.cleandoc(docstring) + "\n\n"
    later = _SECTIONS_AFTER_OTHER_PARAMETERS.search(text)
    cut = later.start() if later else len(text)
    return (text[:cut] + "\n".join(lines) + "\n\n" + text[cut:]).rstrip() + "\n"
