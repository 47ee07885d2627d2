"""Notes: sentences for the reader of a result, each with a code for programs to test."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

WARNING_PREFIX = "Warning: "
UNCLASSIFIED = "other"  # the code of a note that came without one

# Some releases stored only the text of a note. These are the openings by which such a note gets
# its code back. The wording is that of those releases, so the table never changes.
_CODES_OF_UNTYPED_NOTES = {
    "Influence runs ": "direction",
    "Probabilities and delays were learned from ": "learned",
    "Warning: the log": "weak-log",
    "No probability was given": "assumed-probability",
    "No delay was given": "assumed-delay",
    "No cost was given: ": "assumed-cost",
    "No delay ": "delay-reading",
    "Delay ": "delay-reading",
    "Probability ": "probability-reading",
    "Proved 0.": "proof-shortfall",
}


class Note(str):
    """A sentence about how a result was reached. It is a string with two more attributes.

    Parameters
    ----------
    code : str
        The kind of note, in lower case with hyphens.
    text : str
        The sentence, without the word "Warning".
    is_warning : bool, default False
        Whether the answer may be wrong unless the reader checks something.

    Attributes
    ----------
    code : str
        The kind of note, such as ``"direction"``. Test this, as the wording may change.
    is_warning : bool
        Whether the note is a warning. The string of a warning begins with ``"Warning: "``.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b")], probability=0.5, cost=1)
    >>> [note.code for note in network.notes if "delay" in note]
    ['assumed-delay']
    """

    code: str
    is_warning: bool

    def __new__(cls, code: str, text: str, is_warning: bool = False) -> Self:
        note = super().__new__(cls, WARNING_PREFIX + text if is_warning else text)
        note.code = code
        note.is_warning = is_warning
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_exact_text, (str(self), self.code, self.is_warning)


def warning(code: str, text: str) -> Note:
    """Make a note that is a warning."""
    return Note(code, text, is_warning=True)


def sentence_of(note: Note) -> str:
    """Return the text of a note without the prefix that marks a warning."""
    return note.removeprefix(WARNING_PREFIX) if note.is_warning else str(note)


def about(subject: str, note: Note) -> Note:
    """Return the note with its subject, such as a scenario's name, put before the sentence."""
    return Note(note.code, f"{subject}: {sentence_of(note)}", note.is_warning)


def as_note(text: str) -> Note:
    """Return a note unchanged, and make a note of a plain string from a user's strategy."""
    return text if isinstance(text, Note) else Note(UNCLASSIFIED, str(text))


def describe(notes: Iterable[Note]) -> list[dict[str, Any]]:
    """Return what must be stored beside the notes' strings for `restore` to rebuild them."""
    return [{"code": note.code, "is_warning": note.is_warning} for note in notes]


def restore(texts: Sequence[str], details: Sequence[dict[str, Any]] | None) -> tuple[Note, ...]:
    """Rebuild stored notes from their strings and from what `describe` returned.

    `details` is None for a file that has only the strings. Where a user has added or removed
    strings, the details no longer line up with them, and are ignored too.
    """
    if details is None or len(details) != len(texts):
        return tuple(map(_from_untyped, texts))
    notes = []
    for text, detail in zip(texts, details, strict=True):
        notes.append(_with_exact_text(text, str(detail["code"]), bool(detail["is_warning"])))
    return tuple(notes)


def _from_untyped(text: str) -> Note:
    """Classify a note that was stored as text alone."""
    # A robust plan stored each scenario's own notes after the scenario's name and a colon.
    after_subject = text.partition(": ")[2]
    code = UNCLASSIFIED
    for opening, candidate in _CODES_OF_UNTYPED_NOTES.items():
        if text.startswith(opening):
            code = candidate
            break
    if after_subject.startswith("Proved 0."):
        code = "proof-shortfall"
    is_warning = text.startswith(WARNING_PREFIX) or f" {WARNING_PREFIX}" in text
    return _with_exact_text(text, code, is_warning)


def _with_exact_text(text: str, code: str, is_warning: bool) -> Note:
    """Make a note whose string is exactly the stored one, wherever its "Warning" stands."""
    note = Note(code, text)
    note.is_warning = is_warning
    return note
