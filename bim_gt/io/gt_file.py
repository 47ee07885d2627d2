"""Reading graph-tool's binary format, which is checked before graph-tool sees it.

graph-tool unpickles Python-object properties as it loads, which runs code from the file, and it
trusts the file's lengths and vertex numbers. So the file is scanned here first, and graph-tool is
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
_STRING = 6
_FIRST_VECTOR = 7
_STRINGS = 13
_OBJECT = 14


def recognises(content: Content) -> bool:
    """Return whether the file starts with the magic bytes of a .gt file."""
    return content.data.startswith(_MAGIC)


def read(content: Content) -> Draft:
    """Read any .gt file as a draft, with its property maps as columns."""
    draft = graph_tool_draft(load(content), content.origin)
    return replace(draft, notes=content.notes + draft.notes)


def load(content: Content) -> gt.Graph:
    """Check the file, and load it as a graph without its Python-object properties."""
    try:
        safe = _Scanner(content).without_objects()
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


class _Scanner:
    """A cursor over the bytes of a .gt file, which raises EOFError where they are malformed."""

    def __init__(self, content: Content):
        self.content = content
        self.data = memoryview(content.data)
        self.at = len(_MAGIC)
        version, big_endian = self.take(2)
        if version != 1 or big_endian > 1:
            raise content.error(f".gt format {version} is not known; only 1 is")
        self.order = ">" if big_endian else "<"
        self.length = struct.Struct(f"{self.order}Q")

    def take(self, size: int) -> memoryview:
        """Return the next `size` bytes, and move past them."""
        if size > len(self.data) - self.at:
            raise EOFError("it ends too soon")
        self.at += size
        return self.data[self.at - size : self.at]

    def count(self) -> int:
        """Read a 64-bit length."""
        return self.length.unpack(self.take(8))[0]

    def text(self) -> str:
        """Read a string, which follows its length."""
        return str(self.take(self.count()), "utf-8")

    def without_objects(self) -> bytes:
        """Check the whole file, and return its bytes without the Python-object properties."""
        self.take(self.count())  # a comment
        if self.take(1)[0] > 1:
            raise EOFError("its direction is neither 0 nor 1")
        nodes = self.count()
        limits.check_size(self.content.origin, nodes)
        size = next(size for size in (1, 2, 4, 8) if nodes < 256**size)
        heads = b"".join(self.take(size * self.count()) for _ in range(nodes))
        if (np.frombuffer(heads, f"{self.order}u{size}") >= nodes).any():
            raise EOFError("an edge leads to no vertex")
        structure = self.data[: self.at]
        kept = []
        for _ in range(self.count()):
            first = self.at
            key = self.take(1)[0]  # 0, 1 or 2: a property of the graph, vertices or edges
            name = self.text()
            kind = self.take(1)[0]
            self.skip_values(kind, (1, nodes, len(heads) // size)[key])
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

    def skip_values(self, kind: int, count: int) -> None:
        """Move past `count` values of the type with the number `kind`."""
        if kind < _STRING:
            self.take(count * _SCALAR_BYTES[kind])
            return
        for _ in range(count):
            if kind == _STRING:
                self.text()
            elif kind == _STRINGS:
                self.skip_values(_STRING, self.count())
            else:
                self.take(
                    self.count() * (1 if kind == _OBJECT else _SCALAR_BYTES[kind - _FIRST_VECTOR])
                )
        if kind > _OBJECT:
            raise EOFError("a property has an unknown type")
