"""Finding the columns of a node table that look like prices, though no header says "cost"."""

from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa

from ..common.dialect import column_option, option
from ..common.errors import InputError, printable, quoted
from ..common.notes import Note, warning
from ..tables.cells.numerals import currency_in, has_numbers
from ..tables.cells.table import Column, Draft, Table
from ..tables.cells.units import CURRENCY, words_of
from ..tables.evidence.headers import (
    NODE_ROLES,
    choice_of,
    find_column,
    normalize_header,
    role_from_words,
)
from .assemble import assemble
from .options import Options
from .snapshot import Snapshot

LIKELY_COST = "likely-cost"  # the code of the warning that prices may have been left unread
_PAYMENT_WORDS = {"pay", "payout", "payment", "charge", "compensation", "wage", "honorarium"}
_MONEY = rf"^(?:{CURRENCY})\s*\d|\d[kKM]?\s*(?:{CURRENCY})$"


def named_columns(options: Options) -> list[str]:
    """Return the texts in the options that may be the headers of nodes' attributes."""
    texts = []
    for role in (role for role in NODE_ROLES if role != "node"):
        given = getattr(options, role, None)
        several = given if role == "group" and isinstance(given, list | tuple) else [given]
        texts += [*several, options.columns.get(role)]
    return [text for text in texts if isinstance(text, str) and not text.isdecimal()]


def _is_money(column: Column) -> bool:
    """Return whether a column's header, or most of its cells, name a currency."""
    if currency_in(pa.array([column.name.upper()])):
        return has_numbers(column)
    return bool(2 * column.matching(_MONEY).sum() > (~column.blank).sum())


def _says_cost(column: Column) -> bool:
    """Return whether a column's header would give it the role of the cost."""
    if normalize_header(column.name) in NODE_ROLES["cost"]:
        return True
    return role_from_words(column.name) == "cost" and has_numbers(column)


def _looks_like_price(column: Column) -> bool:
    """Return whether a column holds money, or numbers under a header about payment.

    `Rate` and `Rate per post` may be prices, but `Engagement rate` and percentages are not.
    """
    words = words_of(column.name)
    is_rate = words in (["rate"], ["rates"]) or words[:2] == ["rate", "per"]
    is_paid = is_rate or (not _PAYMENT_WORDS.isdisjoint(words) and "id" not in words)
    if is_paid and has_numbers(column) and not column.matching("%$").any():
        return True
    return _says_cost(column) or _is_money(column)


def _is_cost_open(options: Options) -> bool:
    """Return whether the user has said nothing about the costs."""
    return options.cost is None and "cost" not in options.columns


def has_prices(table: Table, options: Options) -> bool:
    """Return whether a header of the table says "cost", and the user has given no other costs."""
    return _is_cost_open(options) and any(map(_says_cost, table.columns))


def rate_column(table: Table, options: Options) -> Column | None:
    """Return the only column that is a rate in money, if nothing else gives the costs."""
    if not table.named or not _is_cost_open(options) or any(map(_says_cost, table.columns)):
        return None
    taken = {name.lower() for name in named_columns(options)}
    rates = [c for c in table.columns if {"rate", "rates"} & set(words_of(c.name)) and _is_money(c)]
    return rates[0] if len(rates) == 1 and rates[0].name.lower() not in taken else None


def assemble_with_prices(
    draft: Draft, nodes: Table | None, options: Options, skipped: Sequence[tuple[str, Table]] = ()
) -> Snapshot:
    """Build a snapshot in which a rate in money is the cost, or warn of prices left unread.

    `skipped` pairs the name of each unused sheet that may describe the people with its table.
    """
    tables = [*draft.nodes, *filter(None, [nodes])]
    _check_named_amounts([*tables, *(table for _, table in skipped)], options)
    has_cost = any(_says_cost(column) for table in tables for column in table.columns)
    if nodes and not has_cost and (rate := rate_column(nodes, options)):
        columns = {**options.columns, "cost": choice_of(nodes, rate)}
        return _with_rate_explained(assemble(draft, nodes, replace(options, columns=columns)), rate)
    snapshot = assemble(draft, nodes, options)
    if "cost" not in snapshot.assumed or not _is_cost_open(options):
        return snapshot
    used = {(role.table, role.column) for role in snapshot.roles}
    unused = [c for table in tables for c in table.columns if (c.place.origin, c.name) not in used]
    notes = _on_likely_costs(unused, skipped)
    return replace(snapshot, stored_notes=(*snapshot.stored_notes, *notes))


def _check_named_amounts(tables: list[Table], options: Options) -> None:
    """Refuse a cost or payoff that has no digit and names no column, listing the columns."""
    headers = ", ".join(quoted(c.name) for table in tables for c in table.columns[:20])
    for role in ("cost", "payoff"):
        name = getattr(options, role)
        is_word = isinstance(name, str) and not any(map(str.isdigit, name))
        if headers and is_word and not any(find_column(table, name) for table in tables):
            raise InputError(
                f"{role} {quoted(name)} is not understood; write a number, or one of the columns "
                f"{headers}"
            )


def _with_rate_explained(snapshot: Snapshot, rate: Column) -> Snapshot:
    """Record that the costs came from a rate that the user did not name."""
    why = "its header names a rate, and it is in money"
    roles = tuple(replace(r, why=why) if r.role == "cost" else r for r in snapshot.roles)
    note = Note(
        "column-role",
        f"{printable(rate.place.origin)}: column {quoted(rate.name)} was read as the cost; "
        f"{column_option(cost=None)} says it is not.",
    )
    return replace(snapshot, roles=roles, stored_notes=(*snapshot.stored_notes, note))


def _on_likely_costs(unused: list[Column], skipped: Sequence[tuple[str, Table]]) -> list[Note]:
    """Return one warning about the unused columns and sheets that may hold prices, or none."""
    clauses = []
    if likely := [column for column in unused if _looks_like_price(column)]:
        clauses.append(f"in {printable(likely[0].place.origin)}, {_offer(likely)}")
    for name, table in skipped:
        clause = f"sheet {quoted(name)} may describe the people, and was not used"
        if likely := [column for column in table.columns if _looks_like_price(column)]:
            clauses.append(f"{clause}: its {_offer(likely)}")
        else:
            clauses.append(f"{clause} ({option('nodes_sheet', name)} reads it)")
    if not clauses:
        return []
    text = f"no prices were read, but {'; '.join(clauses)}."
    return [warning(LIKELY_COST, f"{text} If there are none, say {column_option(cost=None)}.")]


def _offer(columns: list[Column]) -> str:
    """Say that these columns may be prices, and give the option that uses the first."""
    names = " or ".join(quoted(column.name) for column in columns)
    first = columns[0].name
    use = column_option(cost=first) if first.isdecimal() else option("cost", first)
    return f"column {names} may be the price ({use} uses {'the first' if columns[1:] else 'it'})"
