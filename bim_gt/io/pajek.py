"""Reading Pajek networks (.net) and projects (.paj). Partitions and vectors become columns."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from ..common import limits
from ..common.dialect import option
from ..common.errors import one_of, quoted
from ..tables.cells.numerals import is_number
from ..tables.cells.table import Draft
from .content import Content
from .records import Record, Records

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_ATTRIBUTES = ("probability", "delay", "cost", "threshold", "payoff", "accept", "recovery", "need")
_MAX_UNLISTED = 1_000_000  # vertices; each costs memory, though it takes no byte of the file
_COLUMNS = ("partition", "vector")
_OBJECTS = ("network", *_COLUMNS, "permutation", "cluster", "hierarchy")
_EDGE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


@dataclass
class _Section:
    """A line such as `*Arcs`, and the numbered rows of words below it."""

    kind: str
    words: list[str]  # those after its keyword
    line: int
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def recognises(content: Content) -> bool:
    """Return whether the first line after any comments opens a Pajek section."""
    keywords = "|".join(("vertices", *_OBJECTS))
    pattern = rf"\s*(([%#]|/\*)[^\n]*\n\s*)*+\*\s*({keywords})\b"
    return re.match(pattern, content.opening, re.IGNORECASE) is not None


def read(content: Content) -> Draft:
    """Read the file's network as a draft. If it has several, the `sheet` keyword names one."""
    objects = _objects(content)
    networks = [sections for sections in objects if sections[0].kind == "network"]
    networks = [sections for sections in networks if len(sections) > 1]
    titles = [" ".join(sections[0].words) for sections in networks]
    if not networks:
        raise content.error("this Pajek file holds no network")
    if len(networks) > 1 and content.layout.sheet is None:
        count = "two" if len(networks) == 2 else len(networks)
        raise content.error(
            f"the file holds {count} networks ({', '.join(map(quoted, titles[:8]))}); name one "
            f"with {option('sheet', 'NAME')}"
        )
    chosen = 0
    if len(networks) > 1:
        chosen = titles.index(one_of("network", content.layout.sheet, titles))
    reader = _Reader(content)
    for section in networks[chosen][1:]:
        reader.add(section)
    for sections in objects:
        if sections[0].kind in _COLUMNS and len(networks) == 1:
            reader.add_column(sections)
    reader.records.note_relations(list(reader.relations.values()))
    return reader.records.draft(("label",))


def _objects(content: Content) -> list[list[_Section]]:
    """Split the file into its networks, partitions and so on, each a list of sections."""
    objects = [[_Section("network", [], 1)]]
    for line, row in enumerate(content.text.split("\n"), 1):
        row = row.strip()
        if not row or row.startswith(("%", "#", "/*")):
            continue
        keyword = re.match(r"\*\s*([A-Za-z]*):?(?!\d+\s+\")", row)
        words = [a or b for a, b in _WORD.findall(row[keyword.end() :] if keyword else row)]
        if keyword is None:
            objects[-1][-1].rows.append((line, words))
            continue
        section = _Section(keyword[1].lower(), words, line)
        if section.kind in _OBJECTS:
            objects.append([section])
        elif section.kind == "vertices" and any(s.kind == "vertices" for s in objects[-1]):
            objects.append([_Section("network", [f"line {line}"], line), section])
        elif section.kind in ("vertices", *_EDGE_SECTIONS):
            objects[-1].append(section)
        else:
            raise content.error(f"the Pajek section {quoted(row)} is not read", line)
    return objects


class _Reader:
    """A collector of the vertices and edges in the sections of one network."""

    def __init__(self, content: Content):
        self.content = content
        self.records = Records(content)
        self.size = 0
        self.first_mode = 0  # the number of vertices in the first mode of a two-mode network
        self.relations: dict[str, str] = {}  # names by number

    def add(self, section: _Section) -> None:
        """Add a section of vertices, edges, adjacency lists or a matrix."""
        if section.kind == "vertices":
            self._add_vertices(section)
            return
        if named := re.match(r":?\s*(\d+)\s+(\D.*)|:\s*(\d+)$", " ".join(section.words)):
            self.relations[named[1] or named[3]] = named[2] or named[3]
        if section.kind == "matrix":
            self._add_matrix(section)
            return
        directed = section.kind.startswith("arcs")
        for line, words in section.rows:
            if prefix := re.fullmatch(r"(\d+):(\d*)", words[0]):
                self.relations.setdefault(prefix[1], prefix[1])
                words = [prefix[2], *words[1:]] if prefix[2] else words[1:]
            if section.kind.endswith("list"):
                for target in words[1:]:
                    self.records.add_edge(line, _key(words[0]), _key(target), directed, {})
            elif len(words) < 2:
                raise self.content.error(f"{quoted(' '.join(words))} is not an edge", line)
            else:
                weight = {"weight": words[2]} if len(words) > 2 and is_number(words[2]) else {}
                record = weight | _attributes(words[2:])
                self.records.add_edge(line, _key(words[0]), _key(words[1]), directed, record)

    def add_column(self, sections: list[_Section]) -> None:
        """Add a partition or vector as a node attribute, if it has a value for each node."""
        values = [word for section in sections for _, words in section.rows for word in words]
        name = re.sub(r"\.(clu|vec)\b.*", "", " ".join(sections[0].words)) or sections[0].kind
        if len(values) == len(self.records.nodes) and name != "label":
            for number, value in enumerate(values, 1):
                self.records.nodes.get(str(number), (0, {}))[1][name] = value

    def _add_vertices(self, section: _Section) -> None:
        """Add the declared number of vertices. Those not listed are labelled by number."""
        counts = [int(word) for word in section.words[:2] if re.fullmatch("[0-9]{1,18}", word)]
        if not counts:
            raise self.content.error("*Vertices must be followed by their number", section.line)
        self.size, self.first_mode = counts[0], sum(counts[1:])
        limits.check_size(self.content.origin, self.size)
        if self.size - len(section.rows) > max(_MAX_UNLISTED, len(self.content.data)):
            raise self.content.error(
                f"{self.size:,} vertices are declared, far more than this file could name; "
                "correct the number, or list them",
                section.line,
            )
        for line, words in section.rows:
            label = {"label": words[1]} if len(words) > 1 else {}
            self.records.add_node(line, _key(words[0]), label | _attributes(words[2:]))
        if len(self.records.nodes) < self.size:  # vertices need not be listed
            keys = map(str, range(1, self.size + 1))
            unlisted = {key: (section.line, {"label": key}) for key in keys}
            self.records.nodes = unlisted | self.records.nodes

    def _add_matrix(self, section: _Section) -> None:
        """Add an edge for each nonzero entry of a matrix, whose rows may span several lines.

        In a two-mode (bipartite) network, the rows are the first mode and the columns the second.
        """
        height = self.first_mode or self.size
        width = self.size - self.first_mode
        entries = [(line, word) for line, words in section.rows for word in words]
        offset = self.first_mode
        if len(entries) == self.size**2:
            height = width = self.size
            offset = 0
        if len(entries) != height * width:
            fault = "cut short" if len(entries) < height * width else "too long"
            raise self.content.error(
                f"the matrix is {fault}: {len(entries):,} entries for {height:,} by {width:,}",
                section.line,
            )
        for at, (line, value) in enumerate(entries):
            if not is_number(value):
                raise self.content.error(f"{quoted(value)} in the matrix is not a number", line)
            if not re.fullmatch(r"[+-]?[0.,]+([eE][+-]?\d+)?", value):
                row, column = divmod(at, width)
                ends = str(row + 1), str(offset + column + 1)
                self.records.add_edge(line, *ends, not offset, {"weight": value})


def _key(word: str) -> str:
    """Return a vertex number without its leading zeros, or the minus sign it may have in a list."""
    digits = word.lstrip("-")
    if not digits.isdecimal():
        return word
    return digits.lstrip("0") or "0"


def _attributes(words: list[str]) -> Record:
    """Return the named values that NetworkX writes after a row's fixed fields."""
    return {word: value for word, value in pairwise(words) if word in _ATTRIBUTES}
