"""Formatted tables for the terminal, the page and the workbook, and those that kinds share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...common.tabular import as_text
from ...planning.results.plans import Selection
from ...planning.results.spread import Spread
from ...rules.rule import rule_named
from . import wording
from .units import Units, amount, percent, percent_down

MOST_ROWS = 2000  # of a table with a row for each node or group; more make the page large
# What the terminal and the page show for titles and headings that workbooks keep for programs.
_PLAIN_WORDS = {
    "seed": "person",
    "node": "person",
    "seeds": "hires",
    "Seeds": "Hires",
    "Seeds of the best plan": "Hires of the best plan",
}


class Column(NamedTuple):
    """A column of a table: its heading, its raw values and the function that formats them."""

    heading: str
    values: Sequence[Any]
    formatter: Callable[[Any], str] = as_text
    shaded: bool = False  # whether the page shades cells as a heat map

    def text(self, row: int) -> str:
        """Return the formatted cell of a row, which is empty for None."""
        return "" if (value := self.values[row]) is None else self.formatter(value)


@dataclass(frozen=True)
class Sheet:
    """A titled table. Columns without any value are not shown."""

    title: str
    all_columns: list[Column]
    footnote: str = ""  # an explanation, shown under the table
    omitted_rows: int = 0  # how many further rows the result has, which the sheet does not hold
    shows_all_rows: bool = False  # whether the user chose its rows, so that none may be cut
    plain_words: Mapping[str, str] = field(default_factory=dict)  # its own, for `in_plain_words`

    @property
    def columns(self) -> list[Column]:
        """The columns that have at least one value."""
        return [c for c in self.all_columns if any(value is not None for value in c.values)]

    @property
    def max_shaded(self) -> float:
        """The greatest value in the shaded columns, without the last row, which is a total."""
        shaded = (v for c in self.all_columns if c.shaded for v in c.values[:-1])
        return max(shaded, default=0) or 1

    def in_plain_words(self) -> "Sheet":
        """Return the table with everyday words in place of "seed" and "node"."""
        words = {**_PLAIN_WORDS, **self.plain_words}
        columns = [
            column._replace(heading=words.get(column.heading, column.heading))
            for column in self.all_columns
        ]
        return replace(self, title=words.get(self.title, self.title), all_columns=columns)

    def texts(self, rows: int) -> list[list[str]]:
        """Return the formatted cells of the first `rows` rows."""
        columns = self.columns
        return [[column.text(row) for column in columns] for row in range(min(rows, len(self)))]

    def __len__(self) -> int:
        return len(self.all_columns[0].values)


def seeds(plan: Selection, title: str = "Seeds") -> Sheet:
    """Return the table of a plan's seeds, in order of falling worth where that is known."""
    units = Units(plan.setup)
    order = wording.order_by_worth(plan.worth, len(plan.seeds))

    def ordered(values: Sequence[Any] | None) -> list[Any]:
        return [values[i] for i in order] if values else []

    columns = [
        Column("seed", ordered(plan.seeds)),
        Column("group", ordered(plan.groups)),
        Column("cost", ordered(plan.costs), units.money),
        Column("worth", ordered(plan.worth), amount),
    ]
    footnote = "A hire's worth is the reach that the plan would lose without them. "
    if rule_named(plan.setup.rule).has_rr_sets:
        footnote += "Hires overlap, so worths add up to less than the whole."
    else:
        footnote += "Hires may need each other, so worths may add up to more than the whole."
    return Sheet(title, columns, footnote if plan.worth else "")


def groups(spread: Spread, spent: Mapping[object, float] = {}) -> Sheet:
    """Return the table of groups, least served first. `spent` is the money spent on each."""
    shares = spread.by_group
    floors = spread.setup.planning.get("at_least", {})
    names = sorted(shares, key=shares.__getitem__)[:MOST_ROWS]
    columns = [
        Column("group", names),
        Column("share reached", [shares[name] for name in names], percent),
        Column("spent", [spent.get(name) for name in names], Units(spread.setup).money),
        Column("floor", [floors.get(str(name)) for name in names], percent),
    ]
    return Sheet("Groups", columns, omitted_rows=len(shares) - len(names))


def unit_cost_column(plans: Sequence[Selection], units: Units) -> Column:
    """Return the column of each plan's cost per unit of spread."""
    prices = [plan.cost / plan.spread.mean if plan.spread.mean else None for plan in plans]
    return Column(f"cost {units.per_unit}", prices, units.money)


def least_share_column(plans: Sequence[Selection]) -> Column:
    """Return the column of the share that each plan reaches of its least served group."""
    shares = [min(plan.spread.by_group.values(), default=None) for plan in plans]
    return Column("least group", shares, percent)


def ratio_column(plans: Sequence[Selection]) -> Column:
    """Return the column of each plan's certified approximation ratio."""
    ratios = [plan.certificate and plan.certificate.ratio for plan in plans]
    return Column("proved of the best", ratios, percent_down)
