"""A file's bytes, unpacked, and its text."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..common import limits
from ..common.dialect import option
from ..common.errors import InputError, printable, quoted
from ..common.notes import Note
from .layout import Layout

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
PACKED = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
# Packings that are not undone here.
_UNSUPPORTED = {b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it first"}
_CODE_PAGES = {"Windows-1252": "cp1252", "Mac Roman": "mac_roman"}  # the first wins a tie
_OPENING = 1 << 16  # bytes by which a format of text is recognised
DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Content:
    origin: str  # the file, as messages name it
    data: bytes
    layout: Layout
    notes: list[Note] = field(default_factory=list)  # what was guessed in reading it

    @cached_property
    def utf8(self) -> bytes:
        """The text in UTF-8, without a mark, with every line ended by one LF."""
        return _as_utf8(self, self.layout.encoding, self.notes)

    @property
    def text(self) -> str:
        return self.utf8.decode()

    @property
    def opening(self) -> str:
        return self.utf8[:_OPENING].decode(errors="ignore")

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Other libraries' readers meet a damaged file with errors of almost every type."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            raise self.error(f"not a readable {kind} ({printable(error)})") from None

    def is_named(self, *suffixes: str) -> bool:
        """For the few formats that their content alone cannot tell apart."""
        return re.sub(r"\.(gz|bz2|xz|zip)$", "", self.origin.lower()).endswith(suffixes)

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.origin}{f', line {line}' if line else ''}: {problem}")


def origin_of(source: Any) -> str:
    """The file's name alone, since notes are saved with networks and sent on in pages."""
    if source == "-":
        return "standard input"
    path = getattr(source, "name", "the file") if hasattr(source, "read") else source
    return printable(os.path.basename(str(path)) or path)


def read_content(source: Any, layout: Layout) -> Content:
    """From a path, "-" for standard input, or an open file."""
    if not hasattr(source, "read") and not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is not a path or an open file")
    origin = origin_of(source)
    if source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    try:
        if hasattr(source, "read"):
            data = _bounded(source, origin)
        else:
            with open(os.path.expanduser(source), "rb") as file:
                _check_length(os.fstat(file.fileno()).st_size, origin)
                data = _bounded(file, origin)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        path = origin if hasattr(source, "read") else printable(source)
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or error}"
        ) from None

    for _ in range(3):
        with _unpacking(origin):
            if (inner := _unpacked(data, origin)) is None:
                break
        data = inner
    else:
        raise InputError(f"{origin} is packed several times over; unpack it first")
    for magic, what in _UNSUPPORTED.items():
        if data.startswith(magic):
            raise InputError(f"{origin} is {what}")
    if data[257:262] == b"ustar":
        raise InputError(f"{origin} is a tar archive; unpack it and name the edge list inside")
    return Content(origin, data, layout)


def _as_utf8(content: Content, encoding: str | None, notes: list[Note]) -> bytes:
    data = content.data
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if encoding is None and b"\0" in data[:200]:
        even, odd = data[:200:2].count(0), data[1:200:2].count(0)
        if max(even, odd) > len(data[:200]) / 8 + min(even, odd):
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        if encoding is not None or not data.isascii():
            data = _decoded(content, encoding, notes).replace("\ufeff", "").encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        way_out = f"name the right one with {option('encoding')}"
        problem = f"this is not {encoding or 'readable'} text; {way_out}"
        raise content.error(problem, line) from None
    if b"\0" in data:
        raise content.error("this is not text, nor any format that can be read")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\x1a") if data.endswith(b"\x1a") else data  # the end mark of DOS
    return data if data.endswith(b"\n") else data + b"\n"


def _decoded(content: Content, encoding: str | None, notes: list[Note]) -> str:
    try:
        return content.data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Where other lines are UTF-8, no one code page is right, and a label would become two.
        lines = (line for line in content.data[: 1 << 20].splitlines() if not line.isascii())
        if encoding or any("\ufffd" not in line.decode(errors="replace") for line in lines):
            raise
    pages = {name: content.data.decode(page, "replace") for name, page in _CODE_PAGES.items()}
    name = min(pages, key=lambda each: _oddities(pages[each][:_OPENING]))
    notes.append(
        Note(
            "encoding",
            f"{content.origin} is not UTF-8 and was read as {name}; if labels look wrong, name its "
            f"code page with {option('encoding')}.",
        )
    )
    return content.data.decode(_CODE_PAGES[name])


def _oddities(text: str) -> int:
    """How often a word has what the wrong code page makes of its accents."""
    inside = re.findall(r"(?<=[a-z])[^\x00-\x7f]|[^\x00-\x7f](?=[a-z])", text)
    signs = sum(not c.isalpha() and c not in "\N{RIGHT SINGLE QUOTATION MARK}\xa0" for c in inside)
    capitals = sum(map(str.isupper, re.findall(r"(?<=[a-z])[^\x00-\x7f]", text)))
    return signs + capitals + 2 * text.count("\ufffd")


def _unpacked(data: bytes, origin: str) -> bytes | None:
    for magic, opener in PACKED.items():
        if re.match(magic, data):
            with opener(io.BytesIO(data)) as file:  # type: ignore[operator]
                return _bounded(file, origin)
    if not data.startswith(b"PK\x03\x04"):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_length(sum(entry.file_size for entry in archive.infolist()), origin)
        if any(
            re.search(r"^xl/workbook\.xml$|\.npy$|^content\.xml$", n) for n in archive.namelist()
        ):
            return None  # the archive is itself a format
        clutter = re.compile(r"/$|(^|/)(__MACOSX/|\.|readme|licen[cs]e)", re.IGNORECASE)
        names = [name for name in archive.namelist() if not clutter.search(name)]
        if len(names) != 1:
            listed = ", ".join(map(quoted, names[:5]))
            raise InputError(
                f"{origin} holds {len(names)} files ({listed}); unpack it and name one"
            )
        with archive.open(names[0]) as file:
            return _bounded(file, origin)


@contextmanager
def _unpacking(origin: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"{origin} is damaged or cut short: {printable(error)}") from None


def _bounded(file: Any, origin: str) -> bytes:
    whole = io.BytesIO()
    while piece := file.read(1 << 22):
        piece = piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece
        whole.write(piece)
        _check_length(whole.tell(), origin)
    return whole.getvalue()


def _check_length(length: int, origin: str) -> None:
    if length > limits.UNPACKED_BYTES:
        raise InputError(
            f"{origin} is over the limit of {limits.UNPACKED_BYTES / 2**30:g} GiB unpacked; only a "
            "plain edge list may be larger: a file in UTF-8, its rows alike, no comments among them"
        )
