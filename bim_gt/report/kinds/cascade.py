"""The report on a `Cascade`: who activated whom in one run."""

from collections import defaultdict
from functools import partial
from typing import Any

from ...common.errors import counted
from ...planning.trace import Cascade
from ..parts import wording
from ..parts.reading import Stored, read_setup
from ..parts.sheets import MOST_ROWS, Column, Sheet
from ..parts.style import BLUE, ORANGE, axes, plot_label
from ..parts.units import Units
from ..story import Figure, Story

_MOST_DRAWN = 400  # the earliest nodes that the tree has room for
_MOST_NAMED = 24  # with more nodes than this, none is labelled


def story(cascade: Cascade) -> Story:
    """Build the report on one simulated cascade."""
    setup = cascade.setup
    units = Units(cascade.setup)
    count = len(cascade.nodes)
    last = units.duration(max([0, *cascade.times]))
    columns = [Column(name, values[:MOST_ROWS]) for name, values in cascade.columns.items()]
    columns[1] = columns[1]._replace(formatter=units.duration)
    which = f", for the first {_MOST_DRAWN}" if count > _MOST_DRAWN else ""
    places = set(setup.all_places or ())
    kinds = ["place" if node in places else "person" for node in cascade.nodes[:MOST_ROWS]]
    columns.append(Column("kind", kinds if places else []))
    plain_words = {"node": "name"} if places else {}
    if setup.is_outbreak:
        plain_words["parent"] = "infected by"
    title = "Who infected whom" if setup.is_outbreak else "Who heard from whom"
    return Story(
        "One outbreak" if setup.is_outbreak else "One cascade",
        [f"In this one run {_extent(cascade)}, in {last}."],
        wording.settings(setup),
        cascade.notes,
        [Figure(f"{title}, and when{which}.", partial(_draw_tree, cascade))] if count else [],
        wording.assumptions(setup),
        [Sheet(title, columns, omitted_rows=max(count - MOST_ROWS, 0), plain_words=plain_words)],
    )


def _extent(cascade: Cascade) -> str:
    """Return the words on how many people each side reaches. Places are counted apart."""
    setup = cascade.setup
    places = set(setup.all_places or ())
    sides = cascade.sides or ["ours"] * len(cascade.nodes)
    people = [side for node, side in zip(cascade.nodes, sides, strict=True) if node not in places]
    what = "the outbreak infects" if setup.is_outbreak else "our word reaches"
    text = f"{what} {people.count('ours'):,} of {setup.nodes - len(places):,}"
    if places:
        passed = sides.count("ours") - people.count("ours")
        text += f" people, and gets into {passed:,} of {counted(len(places), 'place')}"
    if cascade.sides is not None:
        text += f", and the rival's {people.count('rival'):,}"
    return text


def read(stored: Stored) -> Cascade:
    """Rebuild a `Cascade` from its JSON."""
    rows = stored["rows"]
    setup = read_setup(stored)
    nodes, times, parents = ([row[name] for row in rows] for name in ("node", "time", "parent"))
    sides = [row["side"] for row in rows] if setup.rival else None
    return Cascade(nodes, times, parents, None, None, None, setup, sides)


def _draw_tree(cascade: Cascade) -> Any:
    """Draw the activation tree against time, with a row for each node in depth-first order."""
    nodes = cascade.nodes[:_MOST_DRAWN]
    size, unit = Units(cascade.setup).step_length
    index_of = {node: at for at, node in enumerate(nodes)}
    children = defaultdict(list)
    for at, parent in enumerate(cascade.parents[: len(nodes)]):
        children[index_of.get(parent)].append(at)
    row: dict[int, int] = {}
    stack = children[None][::-1]
    while stack:
        at = stack.pop()
        row[at] = len(row)
        stack += children[at][::-1]
    ax = axes(None, (5.2, 4.4))
    is_few = len(nodes) <= _MOST_NAMED
    for at, height in row.items():
        colour = ORANGE if cascade.sides and cascade.sides[at] == "rival" else BLUE
        parent = index_of.get(cascade.parents[at])
        time = cascade.times[at] * size
        if parent is not None:
            since = cascade.times[parent] * size
            ax.plot(
                [since, since, time], [row[parent], height, height], color=colour, linewidth=0.6
            )
        mark = (
            {"marker": "*", "ms": 8}
            if parent is None
            else {"marker": "o", "ms": 4 if is_few else 1.5}
        )
        ax.plot(time, height, color=colour, **mark)
    named = row if is_few else {}
    ax.set_yticks(list(named.values()), [plot_label(nodes[at]) for at in named], fontsize=8)
    ax.invert_yaxis()
    ax.set_xlabel(f"{unit}s")
    ax.xaxis.get_major_locator().set_params(integer=size >= 1)
    ax.spines[["top", "right", "left"]].set_visible(False)
    return ax
