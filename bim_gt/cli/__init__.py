"""The `bim-gt` command, which builds a request from its flags, runs it and prints the answer."""

import signal
import sys
from types import FrameType


def main() -> None:
    """Run the command line, and turn expected errors into a message and an exit status."""
    # While libraries load there is nothing to tidy up, and they would turn Ctrl-C into any error.
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from ..common.bad_cells import BadCellsError
    from ..common.dialect import command_line
    from ..common.errors import InputError, printable
    from ..engines.pools import WorkerError
    from ..tables.evidence.scoring import Question
    from . import display
    from .commands import app

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        if handler is signal.default_int_handler:
            signal.signal(signal.SIGINT, handler)
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) is signal.SIG_DFL:
                signal.signal(number, _exit_on_signal)
        with command_line():
            app(prog_name="bim-gt")
    except (InputError, WorkerError, OSError) as error:
        display.say(end="")  # what could not be printed must not fail again at exit
        lines = error.lines if isinstance(error, Question | BadCellsError) else [str(error)]
        display.remark("error: " + "\n".join(map(printable, lines)))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        sys.exit("error: out of memory; try a lower --memory-limit or fewer --workers")
    except KeyboardInterrupt:
        sys.exit(130)


def _exit_on_signal(number: int, _: FrameType | None) -> None:
    """Exit by an exception, so that temporary files are removed. A second signal kills at once."""
    signal.signal(number, signal.SIG_DFL)
    sys.exit(128 + number)
