"""Reading a file's bytes within the size limit, decompressing them, and decoding them as text."""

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

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
ZIP_SIGNATURE = b"PK\x03\x04"
DECOMPRESSORS = {  # by the pattern that a compressed file starts with
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
# Kinds of compression that are recognised only to be refused.
_UNSUPPORTED = {b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it first"}
_CODE_PAGES = {"Windows-1252": "cp1252", "Mac Roman": "mac_roman"}  # the first wins a tie
_OPENING_BYTES = 1 << 16  # examined to recognise a format or a code page; more is slower
_UTF16_SAMPLE_BYTES = 200  # examined for the zero bytes of UTF-16
_UTF8_SAMPLE_BYTES = 1 << 20  # searched for valid UTF-8 before a code page is guessed
_READ_BYTES = 1 << 22  # read at once, which is also how far a file can overshoot the size limit
_MAX_LAYERS = 2  # of compression, so that an archive that contains itself is refused
DAMAGE_ERRORS = (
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
    """The decompressed bytes of a file, with the user's keywords on how to read them."""

    origin: str  # the file, as messages name it
    data: bytes
    layout: Layout
    notes: list[Note] = field(default_factory=list)  # what was guessed in reading it

    @cached_property
    def utf8(self) -> bytes:
        """The text in UTF-8, without a byte-order mark, and with every line ended by one LF."""
        return _as_utf8(self, self.layout.encoding, self.notes)

    @property
    def text(self) -> str:
        """The whole text as a string."""
        return self.utf8.decode()

    @property
    def opening(self) -> str:
        """The start of the text, by which a text format is recognised."""
        return self.utf8[:_OPENING_BYTES].decode(errors="ignore")

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Turn any error raised in the block into an InputError that names the file.

        Other libraries' readers raise errors of almost every type on a damaged file.
        """
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            raise self.error(f"not a readable {kind} ({printable(error)})") from None

    def is_named(self, *suffixes: str) -> bool:
        """Return whether the file's name has one of the suffixes, ignoring that of compression.

        Only formats that cannot be told by their content should need this.
        """
        return re.sub(r"\.(gz|bz2|xz|zip)$", "", self.origin.lower()).endswith(suffixes)

    def error(self, problem: str, line: int | None = None) -> InputError:
        """Make an error that names the file, and the line if one is given."""
        where = f"{self.origin}, line {line}" if line else self.origin
        return InputError(f"{where}: {problem}")


def origin_of(source: Any) -> str:
    """Return the name by which messages refer to a file.

    It leaves out the folder, since notes are saved with networks and shared in reports.
    """
    if source == "-":
        return "standard input"
    path = getattr(source, "name", "the file") if hasattr(source, "read") else source
    return printable(os.path.basename(str(path)) or path)


def read_content(source: Any, layout: Layout) -> Content:
    """Read and decompress a path, an open file, or "-" for standard input."""
    if not hasattr(source, "read") and not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is not a path or an open file")
    origin = origin_of(source)
    if source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    try:
        if hasattr(source, "read"):
            data = _read_bounded(source, origin)
        else:
            with open(os.path.expanduser(source), "rb") as file:
                _check_length(os.fstat(file.fileno()).st_size, origin)
                data = _read_bounded(file, origin)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        path = origin if hasattr(source, "read") else printable(source)
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or error}"
        ) from None

    for _ in range(_MAX_LAYERS + 1):
        with _decompressing(origin):
            if (inner := _decompressed(data, origin)) is None:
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
    """Convert the bytes to UTF-8 with LF line ends.

    A byte-order mark overrides `encoding`. With neither, UTF-16 is detected by its zero bytes.
    """
    data = content.data
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), encoding)
    sample = data[:_UTF16_SAMPLE_BYTES]
    if encoding is None and b"\0" in sample:
        even = sample[::2].count(0)
        odd = sample[1::2].count(0)
        if max(even, odd) > len(sample) / 8 + min(even, odd):
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        if encoding is not None or not data.isascii():
            data = _decoded(content, encoding, notes).replace("\ufeff", "").encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = f"name the right one with {option('encoding')}"
        if encoding is None:
            remedy = (
                f"{option('encoding', 'latin-1')} reads any bytes, but garbles accents, so use it "
                "only if the labels have none"
            )
        problem = f"this is not {encoding or 'readable'} text; {remedy}"
        raise content.error(problem, line) from None
    if b"\0" in data:
        raise content.error("this is not text, nor any format that can be read")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\x1a")  # the end-of-file mark of DOS
    return data if data.endswith(b"\n") else data + b"\n"


def _decoded(content: Content, encoding: str | None, notes: list[Note]) -> str:
    """Decode the bytes as `encoding`, or else as UTF-8, or else in the likeliest code page."""
    try:
        return content.data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding in (None, "utf-8-sig") and (text := _with_joined_surrogates(content.data)):
            problem = "has characters such as emoji in two halves (CESU-8), which were joined"
            notes.append(Note("encoding", f"{content.origin} {problem}."))
            return text
        # Where other lines are UTF-8, no one code page is right, and a label would become two.
        lines = (
            line for line in content.data[:_UTF8_SAMPLE_BYTES].splitlines() if not line.isascii()
        )
        if encoding or any("\ufffd" not in line.decode(errors="replace") for line in lines):
            raise
    pages = {name: content.data.decode(page, "replace") for name, page in _CODE_PAGES.items()}
    name = min(pages, key=lambda each: _decoding_faults(pages[each][:_OPENING_BYTES]))
    notes.append(
        Note(
            "encoding",
            f"{content.origin} is not UTF-8 and was read as {name}; if labels look wrong, name its "
            f"code page with {option('encoding')}.",
        )
    )
    return content.data.decode(_CODE_PAGES[name])


def _with_joined_surrogates(data: bytes) -> str | None:
    """Decode UTF-8 whose only fault is pairs of UTF-16 surrogates. Return None for other bytes."""
    try:
        halves = data.decode("utf-8", "surrogatepass")
        return halves.encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeError:
        return None


def _decoding_faults(text: str) -> int:
    """Count the signs that text was decoded with the wrong code page.

    These are symbols or capitals inside words, where accented letters belong, and undefined bytes.
    """
    inside = re.findall(r"(?<=[a-z])[^\x00-\x7f]|[^\x00-\x7f](?=[a-z])", text)
    signs = sum(not c.isalpha() and c not in "\N{RIGHT SINGLE QUOTATION MARK}\xa0" for c in inside)
    capitals = sum(map(str.isupper, re.findall(r"(?<=[a-z])[^\x00-\x7f]", text)))
    return signs + capitals + 2 * text.count("\ufffd")


def _decompressed(data: bytes, origin: str) -> bytes | None:
    """Undo one layer of gzip, bzip2, xz or zip. Return None if there is none to undo."""
    for magic, opener in DECOMPRESSORS.items():
        if re.match(magic, data):
            with opener(io.BytesIO(data)) as file:  # type: ignore[operator]
                return _read_bounded(file, origin)
    if not data.startswith(ZIP_SIGNATURE):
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
            return _read_bounded(file, origin)


@contextmanager
def _decompressing(origin: str) -> Iterator[None]:
    """Turn a decompressor's errors into an InputError that names the file."""
    try:
        yield
    except InputError:
        raise
    except DAMAGE_ERRORS as error:
        raise InputError(f"{origin} is damaged or cut short: {printable(error)}") from None


def _read_bounded(file: Any, origin: str) -> bytes:
    """Read an open file to its end, raising an error as soon as it passes the size limit."""
    whole = io.BytesIO()
    while piece := file.read(_READ_BYTES):
        piece = piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece
        whole.write(piece)
        _check_length(whole.tell(), origin)
    return whole.getvalue()


def _check_length(length: int, origin: str) -> None:
    """Raise an error if this many bytes are too many to hold in memory."""
    if length > limits.UNPACKED_BYTES:
        raise InputError(
            f"{origin} is over the limit of {limits.UNPACKED_BYTES / 2**30:g} GiB unpacked; only a "
            "plain edge list may be larger: a file in UTF-8, its rows alike, no comments among them"
        )
