"""Delivering an answer to the terminal and to the files that the user named."""

import os
import shlex
import sys
from dataclasses import dataclass

from ..common.errors import InputError, printable
from ..common.files import check_writable
from ..common.options import Form, Option, Topic, declare, options_of
from ..network.saving import compressor_for
from ..report.kinds import story_of
from ..report.writers.output import as_json, output_suffix, write_result
from ..report.writers.page import check_report_name, write_report
from ..request.campaign import Campaign
from ..request.run import Answer
from . import display


# fmt: off
@dataclass(frozen=True)
class Outputs:
    """Where an answer goes."""

    json: bool = declare(False, "Print one JSON object.", Form.SWITCH, "", Topic.OUTPUT)
    output: str | None = declare(
        None, "Write the result as .xlsx, .csv, .json or .tex.", Form.TEXT, "FILE", Topic.OUTPUT
    )
    report: str | None = declare(
        None, "Write a self-contained page with plots.", Form.TEXT, "FILE.html", Topic.OUTPUT
    )
    save_campaign: str | None = declare(
        None, "Write the options in use and the plan, for --campaign.",
        Form.TEXT, "FILE.toml", Topic.OUTPUT,
    )
    save: str | None = declare(
        None, "Write the learned network.", Form.TEXT, "FILE.gt", Topic.OUTPUT
    )
    arcs: str | None = declare(
        None, "Write the arcs and their evidence.", Form.TEXT, "FILE.csv", Topic.OUTPUT
    )
    # fmt: on

    def check(self, inputs: list[str], campaign: str | None) -> None:
        """Refuse outputs that cannot be written, or that would replace an input or each other."""
        if inputs.count("-") > 1:
            raise InputError("standard input (-) can stand for only one file")
        if self.save_campaign is not None and "-" in inputs:
            raise InputError("a campaign file cannot name standard input (-); save it as a file")
        name_checks = [
            (self.save_campaign, _check_campaign_name),
            (self.output, output_suffix),
            (self.report, check_report_name),
            (self.save, compressor_for),
            (self.arcs, output_suffix),
        ]
        paths = [path for path, _ in name_checks if path is not None]
        # Standard input may itself be redirected from the file.
        read = ["/dev/stdin" if name == "-" else name for name in inputs if name]
        for path in paths:
            # A campaign file may be saved over itself, which is how it is kept up to date.
            is_protected = campaign is not None and path != self.save_campaign
            check_writable(path, [*read, str(campaign)] if is_protected else read)
        if len({os.path.realpath(path) for path in paths}) < len(paths):
            raise InputError("two of the outputs name the same file")
        for name, check in name_checks:
            if name is not None:
                check(name)

    def deliver(self, answer: Answer, campaign: Campaign, was_seeded: bool) -> None:
        """Print the answer and then write the files, so that a failure of one spares the other."""
        try:
            self._print(answer)
        finally:
            display.show_notes(answer.result.notes)
            try:
                self._write_result(answer, was_seeded)
            finally:
                self._write_learned(answer)
                if self.save_campaign:
                    campaign.after(answer, self.save).write(self.save_campaign)
                    display.remark(f"Saved the campaign to {printable(self.save_campaign)}")

    def _print(self, answer: Answer) -> None:
        """Print the answer to standard output, as JSON or as text."""
        is_overview = answer.request.command.name == "info"
        rng = answer.request["rng"]
        if self.json:
            display.say(as_json(answer.result.to_dict() | ({"rng": rng} if is_overview else {})))
        elif is_overview:
            display.show_overview(answer.result, rng)
        else:
            display.show(story_of(answer.result))

    def _write_result(self, answer: Answer, was_seeded: bool) -> None:
        """Write the result and the report to the files that were asked for, if any."""
        if self.output:
            write_result(answer.result, self.output)
            display.remark(f"Wrote {printable(self.output)}")
        if self.report:
            command = _command_typed(None if was_seeded else answer.request["rng"])
            with display.progress_bar() as progress:
                progress("Drawing", 0, 0)
                write_report(answer.result, self.report, answer.network, {"command": command})
            display.remark(f"Wrote the report to {printable(self.report)}")

    def _write_learned(self, answer: Answer) -> None:
        """Write the learned network and its arcs to the files that were asked for, if any."""
        if self.save:
            answer.result.network.save(self.save)
            display.remark(f"Saved the network to {printable(self.save)}")
        if self.arcs:
            write_result(answer.result.arcs, self.arcs)
            display.remark(f"Wrote {printable(self.arcs)}")


def output_options(command: str) -> dict[str, Option]:
    """Return the options of `Outputs` that a command takes."""
    options = options_of(Outputs)
    if command == "info":
        return {name: options[name] for name in ("json", "save_campaign")}
    if command != "learn":
        del options["arcs"]
    if command not in ("learn", "calibrate"):
        del options["save"]
    return options


def _check_campaign_name(path: str) -> None:
    if not path.lower().endswith(".toml"):
        raise InputError(f"cannot save the campaign as {printable(path)}: it must end in .toml")


def _command_typed(drawn_seed: int | None) -> str:
    """Return the command line for a report: repeatable, and naming no folder of this machine."""
    arguments = [_without_folder(argument) for argument in sys.argv[1:]]
    if drawn_seed is not None:
        arguments += ["--rng", str(drawn_seed)]
    return shlex.join(["bim-gt", *arguments])


def _without_folder(argument: str) -> str:
    key, equals, path = argument.rpartition("=")
    if os.path.isdir(os.path.dirname(path)):
        return key + equals + os.path.basename(path)
    return argument
