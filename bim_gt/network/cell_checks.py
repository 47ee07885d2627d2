"""Reporting the bad cells of all a network's columns at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..common.bad_cells import BadCellsError
from ..tables.roles.network import Reading
from . import arguments, attributes
from .delays import Delay, choose_step
from .options import Options


@contextmanager
def all_bad_cells(reading: Reading, options: Options) -> Iterator[None]:
    """Add the bad cells of every other column to a `BadCellsError` raised in this context.

    The columns are read a second time only after an error, so good input costs nothing.
    """
    try:
        yield
    except BadCellsError as first:
        errors = [first]
        for parser in _parsers(reading, options):
            for column in reading.columns(parser.role):
                try:
                    parser.read(column)
                except BadCellsError as error:
                    errors.append(error)
        raise BadCellsError.joined(errors) from None


def _parsers(reading: Reading, options: Options) -> list[attributes.Attribute]:
    """Return a parser for each attribute that a column can hold."""
    durations = []
    for role in ("delay", "recovery"):
        durations += [*reading.columns(role), arguments.as_column(role, getattr(options, role))]
    delay = Delay(options.decimal, choose_step(options.step, durations, []))
    makers = (
        attributes.Probability, attributes.count, attributes.Cost, attributes.payoff,
        attributes.threshold, attributes.accept, attributes.efficacy, attributes.Need,
    )  # fmt: skip
    return [*(make(options.decimal) for make in makers), delay, delay.for_recovery()]
