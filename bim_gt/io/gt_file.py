"""graph-tool's binary format, checked before graph-tool sees it.

graph-tool unpickles Python-object properties as it loads, which runs code from the file, and it
trusts the file's lengths and vertex numbers. So the file is walked here first, and graph-tool is
given a copy with every such property cut out.
"""

import io
import struct
from dataclasses import replace

import graph_tool as gt
import numpy as np

from ..common import limits
from ..common.errors import printable, quoted
from ..common.notes import Note
from ..network.convert import graph_tool_draft
from ..tables.cells.table import Draft
from .content import Content

_MAGIC = b"\xe2\x9b\xbe gt"

# Value types by their number in the file: six scalars, a string, vectors of those seven, an object.
_SCALAR_BYTES = [1, 2, 4, 8, 8, 16]
_STRING, _STRINGS, _OBJECT = 6, 13, 14


def recognises(content: Content) -> bool:
    return content.data.startswith(_MAGIC)


def read(content: Content) -> Draft:
    draft = graph_tool_draft(load(content), content.origin)
    return replace(draft, notes=content.notes + draft.notes)


def load(content: Content) -> gt.Graph:
    try:
        safe = _Walk(content).without_objects()
        graph = gt.Graph()
        graph.load(io.BytesIO(safe), fmt="gt")
    except (
        EOFError,
        IndexError,
        KeyError,
        OSError,
        RuntimeError,
        TypeError,
        UnicodeError,
    ) as error:
        raise content.error(f"the .gt file is damaged or cut short ({printable(error)})") from None
    return graph


class _Walk:
    def __init__(self, content: Content):
        self.content = content
        self.data, self.at = memoryview(content.data), len(_MAGIC)
        version, big_endian = self.take(2)
        if version != 1 or big_endian > 1:
            raise content.error(f".gt format {version} is not known; only 1 is")
        self.order = ">" if big_endian else "<"
        self.length = struct.Struct(f"{self.order}Q")

    def take(self, size: int) -> memoryview:
        if size > len(self.data) - self.at:
            raise EOFError("it ends too soon")
        self.at += size
        return self.data[self.at - size : self.at]

    def count(self) -> int:
        return self.length.unpack(self.take(8))[0]

    def text(self) -> str:
        return str(self.take(self.count()), "utf-8")

    def without_objects(self) -> bytes:
        self.take(self.count())  # a comment
        if self.take(1)[0] > 1:
            raise EOFError("its direction is neither 0 nor 1")
        nodes = self.count()
        limits.check_size(self.content.origin, nodes)
        size = next(size for size in (1, 2, 4, 8) if nodes < 256**size)
        heads = b"".join(self.take(size * self.count()) for _ in range(nodes))
        if (np.frombuffer(heads, f"{self.order}u{size}") >= nodes).any():
            raise EOFError("an edge leads to no vertex")
        structure, kept = self.data[: self.at], []
        for _ in range(self.count()):
            first, key, name, kind = self.at, self.take(1)[0], self.text(), self.take(1)[0]
            self.values(kind, (1, nodes, len(heads) // size)[key])
            if name.startswith("_Graph__") and kind != 0:
                raise EOFError("its filter is not boolean")
            if kind == _OBJECT:
                self.content.notes.append(
                    Note(
                        "objects-skipped",
                        f"{self.content.origin}: property {quoted(name)} was skipped; it holds "
                        "Python objects, and loading those could run code.",
                    )
                )
            else:
                kept.append(self.data[first : self.at])
        return b"".join([structure, self.length.pack(len(kept)), *kept])

    def values(self, kind: int, count: int) -> None:
        if kind < _STRING:
            self.take(count * _SCALAR_BYTES[kind])
            return
        for _ in range(count):
            if kind == _STRING:
                self.text()
            elif kind == _STRINGS:
                self.values(_STRING, self.count())
            else:
                self.take(self.count() * (1 if kind == _OBJECT else _SCALAR_BYTES[kind - 7]))
        if kind > _OBJECT:
            raise EOFError("a property has an unknown type")
