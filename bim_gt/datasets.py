"""Real networks by name: three from the influence maximization literature, and graph-tool's own."""

import gzip
import hashlib
import os
import tempfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .common.errors import InputError, one_of, printable
from .common.files import replacing
from .io.content import read_content
from .io.networks import NetworkReader, read_keywords
from .network.convert import graph_tool_draft
from .network.network import Network

__all__ = ["load", "names"]


@dataclass(frozen=True)
class _Dataset:
    """A network to download: its file's name, its address, its checksum and its direction."""

    file: str
    url: str
    sha256: str  # of the text once unpacked
    directed: bool


_PAPER = {
    "email-eu-core": _Dataset(
        "email-Eu-core.txt",
        "https://snap.stanford.edu/data/email-Eu-core.txt.gz",
        "23e0ca0bce21a053025e78f7e9691ac9210ae806a0689bd5edff3c3bac572d4c",
        directed=True,
    ),
    "facebook": _Dataset(
        "facebook_combined.txt",
        "https://snap.stanford.edu/data/facebook_combined.txt.gz",
        "f41c026ed8af3cc3359f1ca5573d0605fb09ae0eefa34544b820fd8c6e2ef296",
        directed=False,
    ),
    "phy": _Dataset(
        "phy.txt",
        "https://raw.githubusercontent.com/nd7141/influence-maximization/"
        "b57dc02f8019334c20fcc3d8236c19c287d98d2c/graphdata/phy.txt",
        "b4c4d4abafe6603ee80c9884e6af6be1513579149e939d8cbe56efbfc4f59165",
        directed=False,
    ),
}


def names() -> list[str]:
    """List the names of the networks that `load` and the command line accept.

    Returns
    -------
    list of str
        The three networks that are downloaded, followed by those in graph-tool's collection.

    Examples
    --------
    >>> import bim_gt as bim
    >>> bim.datasets.names()[:3]
    ['email-eu-core', 'facebook', 'phy']
    """
    from graph_tool import collection

    return [*_PAPER, *sorted(collection.descriptions)]


@read_keywords
def load(name: str, nodes: Any = None, **keywords: Any) -> Network:
    """Load a real network by name.

    The networks "email-eu-core", "facebook" and "phy" are taken from the folder that the
    environment variable ``BIM_GT_DATA`` names, or else from a cache (``BIM_GT_CACHE`` names its
    folder), or else downloaded and checked by SHA-256. The others come with graph-tool.

    Parameters
    ----------
    name : str
        One of `names`, in any letter case.
    nodes : str, path-like, file, frame or list, optional
        A table with a row of attributes for each node, as for `read_network`.

    Returns
    -------
    Network
        The named network.

    Raises
    ------
    InputError
        If the name is unknown, or the download fails.

    Examples
    --------
    >>> import bim_gt as bim
    >>> bim.datasets.load("karate", probability="weighted-cascade")
    <Network: 34 nodes, 156 arcs>
    """
    reader = NetworkReader.of(keywords)
    if dataset := _PAPER.get(str(name).lower()):
        content = replace(read_content(_locate(dataset), reader.layout), origin=dataset.file)
        draft = replace(reader.draft(content), directed=dataset.directed)
        return reader.finish(draft, nodes)

    from graph_tool import collection

    name = one_of("dataset", {n.lower(): n for n in names()}.get(str(name).lower(), name), names())
    graph = collection.data[name].copy()
    if "label" in graph.vp:
        _number_repeats(graph)
    return reader.finish(graph_tool_draft(graph, name), nodes)


def _number_repeats(graph: Any) -> None:
    """Make repeated labels unique, as "name" and "name (2)", so that they stay usable."""
    seen: dict[str, int] = {}
    for vertex, label in enumerate(list(graph.vp.label)):
        seen[label] = seen.get(label, 0) + 1
        if seen[label] > 1 and isinstance(label, str):
            graph.vp.label[graph.vertex(vertex)] = f"{label} ({seen[label]})"


def _locate(dataset: _Dataset) -> Path:
    """Return the path of a dataset's file, downloading it to the cache if necessary."""
    if folder := os.environ.get("BIM_GT_DATA"):
        for path in (Path(folder, dataset.file), Path(folder, f"{dataset.file}.gz")):
            if path.is_file():
                return path

    import pooch

    cached = Path(os.environ.get("BIM_GT_CACHE") or pooch.os_cache("bim_gt"), dataset.file)
    if cached.is_file() and _is_intact(cached.read_bytes(), dataset):
        return cached
    try:
        with tempfile.TemporaryDirectory() as scratch:
            pooch.HTTPDownloader(timeout=30)(dataset.url, os.path.join(scratch, "file"), None)
            data = Path(scratch, "file").read_bytes()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        if not _is_intact(data, dataset):
            raise OSError("its SHA-256 is not the expected one")
        cached.parent.mkdir(parents=True, exist_ok=True)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"could not download {dataset.file} ({printable(error)}). Fetch {dataset.url} by hand, "
            "put it in a folder, and set BIM_GT_DATA to that folder"
        ) from None
    with replacing(cached) as file:
        file.write(data)
    return cached


def _is_intact(data: bytes, dataset: _Dataset) -> bool:
    """Return whether the bytes have the dataset's SHA-256."""
    return hashlib.sha256(data).hexdigest() == dataset.sha256
