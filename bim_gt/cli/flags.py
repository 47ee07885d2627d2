"""Turning declared options into the parameters of a Typer command."""

import copy
import inspect
from collections.abc import Collection, Iterable
from typing import Annotated, Any

import typer
import typer.core

from ..common.errors import InputError
from ..common.options import Form, Option, Topic

_SCALAR_TYPES: dict[Form | None, type] = {Form.WHOLE: int, Form.NUMBER: float, Form.SWITCH: bool}


class _PlainHelpFlag:
    """Keeps Typer from showing a type beside --help."""

    def get_help_option(self, context: Any) -> Any:
        flag = super().get_help_option(context)  # type: ignore[misc]
        if flag:
            flag.metavar = ""
        return flag


class CommandGroup(_PlainHelpFlag, typer.core.TyperGroup):
    """The program as a whole."""


class Subcommand(_PlainHelpFlag, typer.core.TyperCommand):
    """One command of the program."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuse an option that is given two values, of which Typer would keep only the last."""
        collecting = copy.copy(self)
        collecting.params = [copy.copy(parameter) for parameter in self.params]
        single = [p for p in collecting.params if p.param_type_name == "option" and not p.multiple]
        for parameter in single:
            parameter.multiple = True
        values = collecting.make_parser(ctx).parse_args(list(args))[0]
        for parameter in single:
            if len(set(values.get(str(parameter.name)) or ())) > 1:
                flags = " or ".join([*parameter.opts, *parameter.secondary_opts])
                raise InputError(f"{flags} is given twice, with different values; keep one")
        return super().parse_args(ctx, args)


def signature_for(
    options: Iterable[Option], question: str, common: Collection[str]
) -> inspect.Signature:
    """Return the signature from which Typer makes a command. The first option is its argument.

    An option that is left out reaches the command as None, so that its one default is the
    declared one. None is required here, since a campaign file may give it. `--help` shows the
    command's own options and the `common` ones, and `--help-all` all that it offers.
    """
    argument, *flags = options
    flags.sort(key=lambda option: list(Topic).index(option.topic))
    described = typer.Argument(metavar=argument.metavar, help=argument.help, show_default=False)
    parameters = [_parameter(argument, described)]
    offered = {option.name for option in flags if option.is_offered_by(question)}
    for option in flags:
        is_common = option.topic is Topic.QUESTION or option.name in common
        parameters.append(_parameter(option, _flag(option, option.name in offered and is_common)))
    parameters.append(_help_all(offered))
    return inspect.Signature(parameters)


def _help_all(offered: Collection[str]) -> inspect.Parameter:
    """Return the parameter of the flag that shows all the offered options and exits."""

    def show(context: typer.Context, is_asked: bool) -> None:
        if not is_asked:
            return
        for parameter in context.command.params:
            if parameter.name in offered:
                parameter.hidden = False  # type: ignore[attr-defined]
        typer.echo(context.get_help())
        raise typer.Exit

    text = f"Show all {len(offered)} options and exit."
    flag = typer.Option("--help-all", help=text, metavar="", callback=show, is_eager=True)
    return _parameter(Option(False, text, Form.SWITCH, name="help_all"), flag)


def _flag(option: Option, is_shown: bool) -> Any:
    text = option.help
    if option.form is not None and option.form.is_repeated:
        text += " Repeat for several."
    if option.is_required:
        text += " Required."
    return typer.Option(
        option.flag or "--" + option.name.replace("_", "-"),
        help=text,
        metavar=option.metavar,
        rich_help_panel=None if option.topic is Topic.QUESTION else option.topic.value,
        show_default=False,
        hidden=not is_shown,
    )


def _parameter(option: Option, described: Any) -> inspect.Parameter:
    """Return the parameter from which Typer learns an option's type and its description."""
    kind: Any = _SCALAR_TYPES.get(option.form, str)
    if option.form is not None and option.form.is_repeated:
        kind = list[str]
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, described],
    )
