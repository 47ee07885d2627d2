"""The Typer application, with a subcommand for each command that a request can name."""

from typing import Annotated, Any

import graph_tool
import typer

from .. import __version__, core
from ..common.options import Form, Option
from ..engines.native import instruction_set
from ..request.amounts import read_bytes
from ..request.campaign import Campaign
from ..request.commands import COMMANDS, Command
from ..request.run import input_files, run
from . import display
from .flags import CommandGroup, Subcommand, signature_for
from .outputs import Outputs, output_options

_CAMPAIGN = Option(
    None, "Take the options from this campaign file. A flag overrides it.", Form.FILE, "FILE.toml",
    name="campaign",
)  # fmt: skip
_COMMON_OUTPUTS = ("output", "report", "save_campaign", "save")

app = typer.Typer(
    cls=CommandGroup, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        native = f"not built: {core.WHY_MISSING}" if core.WHY_MISSING else instruction_set()
        display.say(f"bim-gt {__version__}")
        display.say(f"engines: native ({native}), graph-tool ({graph_tool.__version__.split()[0]})")
        raise typer.Exit


_VERSION = typer.Option(
    "--version",
    callback=_show_version,
    is_eager=True,
    metavar="",
    help="Show the version and engines.",
)


@app.callback()
def _root(version: Annotated[bool, _VERSION] = False) -> None:
    """Whom should we pay to spread the word, or protect to stop an outbreak, within a budget?

    Example: bim-gt select polblogs --budget 10 --deadline 5
    """


def _execute(command: str, flags: dict[str, Any], path: str | None, outputs: Outputs) -> None:
    """Run a command with its flags and the campaign file at `path`, and deliver its answer."""
    campaign = Campaign() if path is None else Campaign.read(path)
    request = campaign.request(command, flags)
    outputs.check(input_files(request), path)
    if "worth" in request.command.options and (outputs.report or outputs.output):
        request = request.changed(worth=True)
    with display.progress_bar() as progress:
        answer = run(request, progress, worth_if_quick=not outputs.json)
    outputs.deliver(answer, campaign, was_seeded="rng" in request.given)


def _add(command: Command) -> None:
    """Add a subcommand whose flags are the command's options and those of its outputs."""
    for_outputs = output_options(command.name)

    def execute(campaign: str | None, help_all: bool | None, **values: Any) -> None:
        outputs = Outputs(**{name: values.pop(name) for name in for_outputs})
        _execute(command.name, values, campaign, outputs)

    options = [*command.options.values(), _CAMPAIGN, *for_outputs.values()]
    signature = signature_for(options, command.question, [*command.common, *_COMMON_OUTPUTS])
    execute.__signature__ = signature  # type: ignore[attr-defined]
    execute.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
    execute.__doc__ = f"{command.summary}\n\nExample: bim-gt {command.name} {command.example}"
    app.command(command.name, cls=Subcommand)(execute)


for _command in COMMANDS.values():
    _add(_command)


@app.command("app", cls=Subcommand)
def _application(
    folder: Annotated[str, typer.Argument(help="Where the campaigns are kept.")] = "campaigns",
    port: Annotated[int | None, typer.Option(help="By default, a free one.", metavar="N")] = None,
    host: Annotated[str, typer.Option(help="Where to listen.", metavar="ADDRESS")] = "127.0.0.1",
    url: Annotated[
        str | None, typer.Option(help="The address of a proxy in front.", metavar="https://NAME")
    ] = None,
    upload_limit: Annotated[
        str, typer.Option(help="The most that one upload may hold.", metavar="SIZE")
    ] = "500MB",
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the link.", metavar="")
    ] = False,
) -> None:
    """Plan and track campaigns in a browser."""
    from ..app.server import serve

    limit = int(read_bytes(upload_limit, "--upload-limit"))
    serve(folder, host, port, url, limit, not no_browser, display.say)
