"""Reading GML, the Graph Modelling Language, which consists of nested lists of keys and values."""

import html
import re
from typing import Any

from ..common.errors import quoted
from ..tables.cells.table import Draft
from .content import Content
from .records import Record, Records

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')
_MAX_DEPTH = 100  # of nested lists; no real file comes near it
Items = list[tuple[str, Any, int]]  # key, text or nested items, line


def recognises(content: Content) -> bool:
    """Return whether the text opens a `graph [`, perhaps after comments and simple keys."""
    preamble = r"""(#[^\n]*\n\s*|[A-Za-z]\w*\s+("[^"]*"|[\d.]+)\s+)*"""
    return re.match(rf"\s*{preamble}graph\s*\[", content.opening) is not None


def read(content: Content) -> Draft:
    """Read the file's one graph as a draft. Edges are undirected unless it says otherwise."""
    graphs = [value for key, value, _ in _parse(content, content.text) if key == "graph"]
    if len(graphs) != 1 or isinstance(graphs[0], str):
        raise content.error("a GML file must hold exactly one graph")
    records = Records(content)
    directed = _record(graphs[0]).get("directed") == "1"
    for key, value, line in graphs[0]:
        if key in ("node", "edge") and not isinstance(value, str):
            record = _record(value)
            if key == "node":
                records.add_node(line, record.pop("id", None), record)
            else:
                ends = record.pop("source", None), record.pop("target", None)
                one_way = record.pop("directed", str(int(directed))) == "1"
                records.add_edge(line, *ends, one_way, record)
    return records.draft(("label", "name"))


def _parse(content: Content, text: str) -> Items:
    """Parse GML text into nested items."""
    stack: list[Items] = [[]]
    line = 1
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        line += token.count("\n")
        if token[0] in "\n#":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and token.isidentifier():
            key = token
        elif key is None or token in ("]", '"') or len(stack) > _MAX_DEPTH:
            raise content.error(f"{quoted(token)} is out of place in GML", line)
        else:
            value: Any = [] if token == "[" else html.unescape(token.strip('"'))
            stack[-1].append((key, value, line))
            if token == "[":
                stack.append(value)
            key = None
    if key is not None or len(stack) > 1:
        raise content.error("the GML is cut short", line)
    return stack[0]


def _record(items: Items) -> Record:
    """Return the plain values among some items. A key that repeats is a list, as in NetworkX."""
    values: dict[str, list[str]] = {}
    for key, value, _ in items:
        if isinstance(value, str) and value != "_networkx_list_start":
            values.setdefault(key, []).append(value)
    return {key: v[0] if len(v) == 1 else f"[{', '.join(v)}]" for key, v in values.items()}
