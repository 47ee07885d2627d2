"""Writing a network's graph in graph-tool's format, compressed as the file's name asks."""

import bz2
import gzip
import io
import lzma
import os
from collections.abc import Callable

import graph_tool as gt

from ..common.errors import InputError, printable
from ..common.files import PathLike, replacing

_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gt": bytes,
    ".gt.gz": gzip.compress,
    ".gt.bz2": bz2.compress,
    ".gt.xz": lzma.compress,
}


def compressor_for(path: PathLike) -> Callable[[bytes], bytes]:
    """Return the function that compresses a saved network as the path's suffix asks."""
    for suffix, compress in _COMPRESSORS.items():
        if os.fspath(path).lower().endswith(suffix):
            return compress
    raise InputError(
        f"cannot save {printable(path)}: the name must end in {', '.join(_COMPRESSORS)}"
    )


def save_graph(graph: gt.Graph, path: PathLike) -> None:
    """Write what the graph's filters show, and replace any file only once that has worked."""
    compress = compressor_for(path)
    for (kind, key), values in graph.properties.items():
        if values.value_type() == "python::object":
            raise InputError(
                f"cannot save {kind}p.{printable(key)}: it holds Python objects, which are "
                "never read back; delete the map or give it a plain type"
            )
    content = io.BytesIO()
    gt.Graph(graph, prune=True).save(content, fmt="gt")
    with replacing(path) as file:
        file.write(compress(content.getvalue()))
