"""Reading logs that have one cascade on each line, as research data sets often do.

These forms are read, in which ana adopts at time 0 and bo at time 3:

    ana 0,bo 3      ana,0 bo,3      ana:0 bo:3
    7;ana,0,bo,3    (NetInf, perhaps below a list of nodes)
    7 <tab> ana <tab> 1464710400 <tab> 2 <tab> ana:0 ana/bo:3    (DeepHawkes, with paths)

Each form has a parser, and the first that fits the file's first lines reads the whole file.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from ..common.dialect import option
from ..common.notes import Note
from ..tables.cells.table import Place, Table
from .content import Content

_OPENING_BYTES = 1 << 22  # searched for the end of a list of nodes; more slows every log
_SAMPLE_LINES = 50  # lines that must all fit before the rest are read
_TIME = re.compile(r"-?\d+(\.\d*)?([eE][+-]?\d+)?")
_Adoption = tuple[str, str, str | None]  # the node, its time, and its parent if known
_Parser = Callable[[str], list[_Adoption] | None]


def read(content: Content, is_asked: bool) -> Table | None:
    """Return a table with a row for each adoption, or None if the file is not of this kind.

    If the user has said that it is (`is_asked`), a file that does not fit raises an error instead.
    """
    end = content.utf8.find(b"\n", _OPENING_BYTES) + 1 or len(content.utf8)
    opening = content.utf8[:end].decode()
    parser = next((p for p in _PARSERS if _fits(p, opening, is_asked)), None)
    if parser is None:
        if is_asked:
            raise content.error("its lines are not cascades such as: ana 0,bo 3,cy 4")
        return None
    rows: list[tuple[int, str, str, str | None]] = []
    for number, line in _cascades(content.text):
        if (adoptions := parser(line)) is None:
            raise content.error("not a cascade like those above it; is it cut short?", number)
        rows += [(number, *adoption) for adoption in adoptions]
    numbers, nodes, times, parents = zip(*rows, strict=True)
    columns = {"cascade": numbers, "node": nodes, "time": times}
    if any(parents):
        columns["parent"] = parents
    elif parser is _ALTERNATING[-1] and (authors := _authors(content, set(nodes))):
        columns["author"] = tuple(map(authors.get, numbers))
    content.notes.append(
        Note(
            "cascade-lines",
            f"{content.origin} was read with a cascade on each line; {option('shape', 'rows')} "
            "says it is not.",
        )
    )
    return Table.of(columns, Place(content.origin, "line", np.array(numbers), False, " "))


def _authors(content: Content, people: set[str]) -> dict[int, str]:
    """Return by line number each cascade's author, given as a first cell without a time.

    The result is empty if those cells seem to be the names of the cascades instead.
    """
    rows = ((number, line.split()) for number, line in _cascades(content.text))
    firsts = {number: cells[0] for number, cells in rows if len(cells) % 2}
    distinct = set(firsts.values())
    return firsts if len(distinct) < len(firsts) or distinct <= people else {}


def _cascades(text: str) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines, skipping comments and NetInf's opening list of `id,name`."""
    nodes = re.match(r"(?:\d+,[^,\n]*\n)++\n(?=\S)", text)
    skipped = nodes[0].count("\n") if nodes else 0
    for number, line in enumerate(text[nodes.end() if nodes else 0 :].split("\n"), 1 + skipped):
        if line.strip() and not line.startswith("#"):
            yield number, line.strip()


def _fits(parser: _Parser, opening: str, is_asked: bool) -> bool:
    """Return whether a parser reads all the first lines, and they look like cascades.

    Alternating nodes and times could also be a table. So unless the user asked for cascades, such
    lines must differ in length and have their times in order.
    """
    lines = (line for _, line in _cascades(opening))
    parsed = [parser(line) for line, _ in zip(lines, range(_SAMPLE_LINES), strict=False)]
    sizes = {len(adoptions or []) for adoptions in parsed}
    if not sizes or 0 in sizes:
        return False
    if is_asked or parser not in _ALTERNATING:
        return is_asked or max(sizes) > 1
    times = [[float(time) for _, time, _ in adoptions or []] for adoptions in parsed]
    return len(sizes) > 1 and max(sizes) > 2 and all(row == sorted(row) for row in times)


def _pairs(between: str, within: str, line: str) -> list[_Adoption] | None:
    """Parse pairs of a node and a time, perhaps after the cascade's name, or return None.

    `between` is the pattern that separates pairs, and `within` separates a node from its time.
    """
    items = [re.split(within, item.strip()) for item in re.split(between, line) if item.strip()]
    items = items[1:] if len(items) > 1 and len(items[0]) == 1 else items
    if all(len(item) == 2 and _TIME.fullmatch(item[1]) for item in items):
        return [(node, time, None) for node, time in items]
    return None


def _alternating(between: str, line: str) -> list[_Adoption] | None:
    """Parse nodes and times that alternate with one separator, or return None."""
    cells = re.split(between, line.split(";")[-1].strip(", "))
    cells = cells[len(cells) % 2 :]
    if all(map(_TIME.fullmatch, cells[1::2])):
        return [(node, time, None) for node, time in list(pairwise(cells))[::2]]
    return None


def _paths(line: str) -> list[_Adoption] | None:
    """Parse a DeepHawkes line, whose times count from the cascade's start, or return None."""
    cells = line.split("\t")
    if len(cells) != 5 or (steps := _pairs(" ", ":", cells[4])) is None:
        return None
    start = float(cells[2]) if _TIME.fullmatch(cells[2]) else 0
    found = []
    for path, time, _ in steps:
        *before, node = path.split("/")
        found.append((node, f"{start + float(time):.15g}", before[-1] if before else None))
    return found


_ALTERNATING: list[_Parser] = [partial(_alternating, between) for between in (r",\s*", r"\s+")]
_SEPARATORS = [(",", r"\s+"), (r"\s+", ","), (";", ","), (r"[\s,]+", ":")]
_PARSERS: list[_Parser] = [_paths, *(partial(_pairs, *s) for s in _SEPARATORS), *_ALTERNATING]
