"""Recognising formats that are not supported, so that the error can say how to convert each."""

import re
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from .content import Content


class _Foreign(NamedTuple):
    """An unsupported format: its name, a test that recognises it, and how to convert it."""

    name: str
    fits: Callable[[Content], object]
    remedy: str


def _bytes(pattern: bytes) -> Callable[[Content], object]:
    """Return a test of whether a file's first bytes match the pattern."""
    return lambda content: re.match(pattern, content.data[:2000], re.DOTALL)


def _text(pattern: str) -> Callable[[Content], object]:
    """Return a test of whether a file's text starts with the pattern, in any letter case."""
    return lambda content: re.match(pattern, content.opening, re.IGNORECASE)


def _is_metis(content: Content) -> bool:
    """Return whether the text is a METIS graph, which could pass for an edge list.

    It has a line of counts and then a line of neighbours for each node. Every edge must be listed
    from both ends, and their number must match the count.
    """
    top = re.match(
        r"(?:%.*\n)*[ \t]*(\d{1,9})[ \t]+(\d{1,12})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d))?)?[ \t]*\n",
        content.opening,
    )
    if not top or not 1 < int(top[1]) <= content.utf8.count(b"\n"):
        return False
    nodes = int(top[1])
    edges = int(top[2])
    kind = (top[3] or "").zfill(3)  # three flags: node sizes, node weights and edge weights
    own = int(kind[0]) + int(kind[1]) * int(top[4] or 1)  # the node's size and weights
    stride = 1 + int(kind[2])  # an edge may have a weight
    if content.utf8.rstrip().count(b"\n") > nodes + content.utf8.count(b"%"):
        return False
    lines = [line for line in content.text.split("\n") if not line.startswith("%")][1 : nodes + 1]
    arcs = {(str(u), v) for u, line in enumerate(lines, 1) for v in line.split()[own::stride]}
    return len(arcs) == 2 * edges > 0 and all((v, u) in arcs for u, v in arcs)


_FROM_SCIPY = "and pass the matrix to Network.from_scipy, or save it with scipy.io.mmwrite"
_FORMATS = [
    _Foreign(
        "an old or password-protected Excel file",
        _bytes(rb"\xd0\xcf\x11\xe0"),
        "save it as .xlsx or CSV",
    ),
    _Foreign("a PDF", _bytes(rb"%PDF"), "export the table as CSV"),
    _Foreign(
        "an OpenDocument file", _bytes(rb"PK\x03\x04.*opendocument"), "save it as .xlsx or CSV"
    ),
    _Foreign(
        "a MATLAB .mat file",
        _bytes(rb"MATLAB \d\.\d+ MAT-file"),
        f"load it with scipy.io.loadmat, {_FROM_SCIPY}",
    ),
    _Foreign(
        "a NumPy .npz or .npy file",
        _bytes(rb"PK\x03\x04.*\.npy|\x93NUMPY"),
        f"load it with scipy.sparse.load_npz or numpy.load, {_FROM_SCIPY}",
    ),
    _Foreign(
        "a Python pickle",
        _bytes(rb"\x80[\x02-\x05]"),
        "load it if you trust it, and use Network.from_networkx",
    ),
    _Foreign(
        "an R data file", _bytes(rb"RD[XA][23]\n|X\n\0\0\0"), "save the edges from R with write.csv"
    ),
    _Foreign(
        "a Graphviz DOT file",
        _text(
            r'(?:\s|//.*\n|#.*\n|/\*[\s\S]*?\*/)*+(strict\s+)?(di)?graph\b\s*("[^"]*"|[\w.]+)?\s*\{'
        ),
        "convert it with Graphviz: gv2gml FILE > network.gml",
    ),
    _Foreign(
        "a DIMACS file",
        _text(r"(?:c(?:[ \t].*)?\n|\n)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+"),
        "convert it with: awk '/^[ea] / {print $2, $3}' FILE > edges.txt; e lines are undirected",
    ),
    _Foreign(
        "a UCINET DL file",
        _text(r"\s*dl[\s,]+(n[rcm]?\s*=|n\s+\d+\s[\s\S]*data\s*:|format\b)"),
        "open it in Gephi or UCINET, and export it as GraphML or Pajek",
    ),
    _Foreign(
        "a METIS file",
        _is_metis,
        "if it has no weights, convert it with: grep -v ^% FILE | "
        "awk 'NR > 1 {for (i = 1; i <= NF; i++) print NR - 1, $i}' > edges.txt",
    ),
    _Foreign(
        "a GUESS GDF file", _text(r"\s*nodedef>"), "open it in Gephi, and export it as GraphML"
    ),
    _Foreign("a Tulip file", _text(r"\s*\(tlp\b"), "open it in Gephi, and export it as GraphML"),
    _Foreign(
        "a Netdraw VNA file",
        _text(r"\s*\*(node|tie) data"),
        "open it in Gephi, and export it as GraphML",
    ),
]


def recognises(content: Content) -> bool:
    """Return whether the file is in one of the unsupported formats."""
    return any(known.fits(content) for known in _FORMATS)


def read(content: Content) -> NoReturn:
    """Raise an error that names the file's format and says how to convert it."""
    known = next(known for known in _FORMATS if known.fits(content))
    raise content.error(f"this is {known.name}, which is not read; {known.remedy}")
