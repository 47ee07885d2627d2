"""Converting between the values of a TOML file and those that a request holds."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any, get_args

import tomli_w

from ..common.errors import InputError, printable, quoted
from ..common.options import Form, Option


def as_written(option: Option, value: Any) -> Any:
    """Check a TOML value against an option's form, and return it as a request holds it."""
    form = option.form
    assert form
    if form is Form.COLUMNS:
        return _columns(value)
    if form is Form.LABEL_FILE and isinstance(value, list):
        return as_labels(option.name, value)
    is_one_path = form.is_file and not form.is_repeated
    values = value if isinstance(value, list) and not is_one_path else [value]
    if form.is_repeated:
        return [_scalar(option, each) for each in values]
    if len(values) != 1:
        raise InputError(f"this command takes one value for {option.name}, not {len(values)}")
    return _scalar(option, values[0])


def _scalar(option: Option, value: Any) -> Any:
    """Return a number or a switch where the option takes one, and otherwise text."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    exact = {
        Form.SWITCH: (isinstance(value, bool), "true or false"),
        Form.WHOLE: (is_number and isinstance(value, int), "a whole number"),
        Form.NUMBER: (is_number, "a number"),
    }
    assert option.form
    is_text = isinstance(value, str) or (
        not option.form.is_file and (is_number or isinstance(value, datetime.date))
    )
    fits, wanted = exact.get(option.form, (is_text, "text in quotation marks"))
    if not fits:
        raise InputError(f"{option.name} is {quoted(value)}, and must be {wanted}")
    # As text, a number would be read again with the campaign's decimal mark.
    takes_numbers = option.form in (Form.MONEY, Form.MONEYS, Form.TARGET) or (
        option.form is Form.TEXT and float in get_args(option.type)
    )
    return value if option.form in exact or (is_number and takes_numbers) else str(value)


def as_labels(name: str, value: Any) -> list[Any]:
    """Check that the value of the key `name` is a list of labels."""
    if not isinstance(value, list) or any(type(label) not in (str, int) for label in value):
        raise InputError(f'{name} must be a list of labels, such as ["ana", "bo"]')
    return value


def _columns(value: Any) -> dict[str, Any]:
    """Check a table from roles to columns. TOML has no None, so false stands for no column."""
    if not isinstance(value, dict):
        raise InputError('columns must be a table, as in columns.source = "From"')
    for role, column in value.items():
        listed = column if isinstance(column, list) else [column]
        is_none = column is False or column is None
        if not is_none and any(type(each) not in (str, int) for each in listed):
            raise InputError(f"columns.{printable(role)} must be a header, a position or false")
    return {role: None if column is False else column for role, column in value.items()}


def toml_lines(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Yield a table with dotted keys, so that a line added at the end is at the top level."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from toml_lines(value, f"{prefix}{key}.")
        else:
            yield prefix + tomli_w.dumps({key: False if value is None else value})
