"""Labels, the names by which users know the nodes, and the lookup from a label to its node."""

import difflib
import numbers
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ...common.errors import InputError, counted, quoted
from ...common.notes import Note

Label: TypeAlias = Any  # an integer or text; or a node of the user's own, such as a tuple

# The labels that spreadsheets give to a row or a column of sums.
TOTAL = re.compile(r"(grand )?(totaa?l(e|s|es)?|sum|suma|summe|gesamt):?", re.IGNORECASE)
# Non-breaking spaces, zero-width spaces and soft hyphens, each with its replacement.
_INVISIBLE = {0xA0: " ", 0x202F: " ", 0x2007: " ", 0x200B: "", 0xAD: ""}
# The most labels that are searched for a "did you mean" suggestion: about a second's work.
_MOST_COMPARED = 50_000


class Labels:
    """The mapping between node numbers and labels, in both directions.

    `stored` has each node's label, and holds only integers or only text. Where the user's nodes are
    other Python objects, such as tuples, `own` maps their stored text back to them.
    """

    def __init__(self, stored: np.ndarray, own: Mapping[str, Any] | None = None):
        self.stored = stored
        self.own = own or {}

    def __len__(self) -> int:
        return len(self.stored)

    def __getitem__(self, node: int) -> Label:
        return self.of([node])[0]

    def of(self, nodes: Sequence[int] | np.ndarray) -> list[Label]:
        """Return the labels of these nodes."""
        found = self.stored[np.asarray(nodes, int)].tolist()
        return [self.own.get(label, label) for label in found] if self.own else found

    def tolist(self) -> list[Label]:
        """Return all labels, in node order."""
        return self.of(np.arange(len(self)))

    @cached_property
    def _nodes(self) -> dict[Label, int]:
        """The node of each stored label. Building it refuses a label that occurs twice."""
        stored = self.stored.tolist()
        nodes = dict(zip(stored, range(len(self)), strict=True))
        if len(nodes) < len(self):
            twice = next(label for node, label in enumerate(stored) if nodes[label] != node)
            raise InputError(f"vp.label holds {quoted(twice)} twice; labels must differ")
        return nodes

    @cached_property
    def _texts_of_own(self) -> dict[Any, str]:
        """The stored text of each label that is a Python object of the user's."""
        return {label: text for text, label in self.own.items()}

    @cached_property
    def _by_case(self) -> dict[str, list[int]]:
        """The nodes of each text label, keyed by its normalized and case-folded form."""
        nodes: dict[str, list[int]] = {}
        for node, label in enumerate([] if self.integers else self.stored.tolist()):
            nodes.setdefault(normalize_label(label).casefold(), []).append(node)
        return nodes

    @property
    def integers(self) -> bool:
        """Whether the labels are integers rather than text."""
        return len(self) > 0 and isinstance(self.stored.item(0), int)

    def find(self, label: Any) -> int | None:
        """Return the node with this label, or None. 7 and "7" name one node; "007" another."""
        if not self.integers:
            text = self._texts_of_own.get(label) if self.own and _is_hashable(label) else None
            return self._nodes.get(text or str(label))
        if isinstance(label, str) and label.removeprefix("-").isdecimal() and len(label) < 102:
            label = int(label) if str(int(label)) == label else None
        is_number = isinstance(label, numbers.Real) and not isinstance(label, bool)
        return self._nodes.get(label) if is_number else None

    def find_but_for_case(self, label: Any) -> int | None:
        """Return the one node that matches but for letter case, or for zeros before an integer."""
        if not isinstance(label, str):
            return None
        if self.integers:  # a spreadsheet may show 7 as 00007
            return self.find(re.sub(r"^0+(?=\d)", "", label))
        alike = self._by_case.get(normalize_label(label).casefold(), [])
        return alike[0] if len(alike) == 1 else None

    def unknown(self, label: Any) -> str:
        """Return the message that a name is not a node, with the nearest label as a suggestion."""
        name = str(label).casefold()
        keys = list(self._by_case)
        if len(keys) > _MOST_COMPARED:
            keys = [key for key in keys if key[:2] == name[:2]][:_MOST_COMPARED]
        near = difflib.get_close_matches(name[:200], keys, 1)
        names = [quoted(self[node]) for key in near for node in self._by_case[key][:3]]
        hint = f"; did you mean {' or '.join(names)}?" if names else ""
        return f"{quoted(label)} is not a node of the network{hint}"

    def nodes(
        self, labels: Iterable[Any], role: str, notes: list[Note], outsiders: bool = False
    ) -> np.ndarray:
        """Return the nodes with these labels, in the order given and without repeats.

        `role` names the argument in messages. An unknown label is an error, unless `outsiders` is
        true: then it is skipped with a note.
        """
        found: dict[int, None] = {}
        recased = {}
        unknown_labels = []
        for label in _listed(labels, role, len(self)):
            node = self.find(label)
            if node is None and (node := self.find_but_for_case(label)) is not None:
                recased[label] = self[node]
            if node is not None:
                found[node] = None
            elif outsiders:
                unknown_labels.append(label)
            else:
                raise InputError(f"{role}: {self.unknown(label)}")
        note_case(role, recased, notes)
        if unknown_labels:
            passed = counted(len(unknown_labels), "name")
            notes.append(
                Note(
                    "unknown-labels",
                    f"{role}: passed over {passed}. {self.unknown(unknown_labels[0])}",
                )
            )
        return np.fromiter(found, np.int64, len(found))


def _listed(labels: Any, role: str, size: int) -> list[Any]:
    """Return the labels as a list, refusing a lone label, a data frame or a mask over the nodes."""
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise InputError(f"{role}: give a list of labels, not {quoted(labels)} alone")
    if isinstance(labels, Mapping) and _would_lose_values(labels, role):
        raise InputError(
            f"{role}: the values of this mapping would be lost; give a list of the labels that you "
            "mean. Start times go in so_far, and chances of taking part in accept"
        )
    if hasattr(labels, "columns"):
        raise InputError(f"{role}: give one column of this frame, not all of it")
    listed = (
        labels.tolist()
        if hasattr(labels, "tolist") and not hasattr(labels, "iloc")
        else list(labels)
    )
    if not isinstance(listed, list):
        raise InputError(f"{role}: give a list of labels, not {quoted(listed)} alone")
    if len(listed) == size > 2 and _are_flags(listed):
        raise InputError(
            f"{role}: this is a mask, with a 0 or 1 for each node; give labels, as in "
            "[label for label, chosen in zip(network.labels, mask) if chosen]"
        )
    return listed


def _would_lose_values(mapping: Mapping[Any, Any], role: str) -> bool:
    """Return whether taking only the keys of a mapping would lose something that the user meant.

    In a mapping of candidates the values are usually prices, which are harmless to drop. Flags of
    which some are false are not.
    """
    values = list(mapping.values())
    if role in ("candidates", "include", "exclude"):
        return _are_flags(values) and not all(values)
    return not all(value is None or value is True for value in values)


def _are_flags(values: list[Any]) -> bool:
    """Return whether every value is 0, 1 or a boolean."""
    return all(isinstance(value, numbers.Real | np.bool_) and value in (0, 1) for value in values)


def note_case(where: str, changes: Mapping[str, Any], notes: list[Note]) -> None:
    """Note that names were matched but for case or zeros. `changes` maps each to its label."""
    if changes:
        name, label = next(iter(changes.items()))
        ignored = "leading zeros" if isinstance(label, int) else "letter case"
        notes.append(
            Note(
                "letter-case",
                f"{where}: {counted(len(changes), 'name')} matched a label but for {ignored}, as "
                f"{quoted(name)} does {quoted(label)}.",
            )
        )


def normalize_label(label: str) -> str:
    """Return a form of the label that does not depend on how its accents and spaces are encoded."""
    return label if label.isascii() else unicodedata.normalize("NFC", label.translate(_INVISIBLE))


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
