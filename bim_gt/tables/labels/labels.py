"""Labels: the names by which users know the nodes."""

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

TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_INVISIBLE = {0xA0: " ", 0x202F: " ", 0x2007: " ", 0x200B: "", 0xAD: ""}
_MOST_COMPARED = 50_000  # labels among which the nearest match is sought: about a second's work


class Labels:
    """The label of each node, and the way back. As stored, all are integers or all are text.

    `own` gives back the Python objects that some of the texts stand for.
    """

    def __init__(self, stored: np.ndarray, own: Mapping[str, Any] | None = None):
        self.stored, self.own = stored, own or {}

    def __len__(self) -> int:
        return len(self.stored)

    def __getitem__(self, node: int) -> Label:
        return self.of([node])[0]

    def of(self, nodes: Sequence[int] | np.ndarray) -> list[Label]:
        found = self.stored[np.asarray(nodes, int)].tolist()
        return [self.own.get(label, label) for label in found] if self.own else found

    def tolist(self) -> list[Label]:
        return self.of(np.arange(len(self)))

    @cached_property
    def _nodes(self) -> dict[Label, int]:
        stored = self.stored.tolist()
        nodes = dict(zip(stored, range(len(self)), strict=True))
        if len(nodes) < len(self):
            twice = next(label for node, label in enumerate(stored) if nodes[label] != node)
            raise InputError(f"vp.label holds {quoted(twice)} twice; labels must differ")
        return nodes

    @cached_property
    def _texts_of_own(self) -> dict[Any, str]:
        return {label: text for text, label in self.own.items()}

    @cached_property
    def _by_case(self) -> dict[str, list[int]]:
        nodes: dict[str, list[int]] = {}
        for node, label in enumerate([] if self.integers else self.stored.tolist()):
            nodes.setdefault(looks_like(label).casefold(), []).append(node)
        return nodes

    @property
    def integers(self) -> bool:
        return len(self) > 0 and isinstance(self.stored.item(0), int)

    def find(self, label: Any) -> int | None:
        """The node with this label. 7 and "7" name the same node; "007" names another."""
        if not self.integers:
            text = self._texts_of_own.get(label) if self.own and _is_hashable(label) else None
            return self._nodes.get(text or str(label))
        if isinstance(label, str) and label.removeprefix("-").isdecimal() and len(label) < 102:
            label = int(label) if str(int(label)) == label else None
        is_number = isinstance(label, numbers.Real) and not isinstance(label, bool)
        return self._nodes.get(label) if is_number else None

    def find_but_for_case(self, label: Any) -> int | None:
        """The node, if there is exactly one, whose label differs from this only in letter case."""
        alike = (
            self._by_case.get(looks_like(label).casefold(), []) if isinstance(label, str) else []
        )
        return alike[0] if len(alike) == 1 else None

    def unknown(self, label: Any) -> str:
        """The words for a name that is no label, with the nearest that is."""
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
        """The nodes with these labels, each once and in order. `outsiders` get a note, no error."""
        found: dict[int, None] = {}
        recased, strangers = {}, []
        for label in _listed(labels, role, len(self)):
            node = self.find(label)
            if node is None and (node := self.find_but_for_case(label)) is not None:
                recased[label] = self[node]
            if node is not None:
                found[node] = None
            elif outsiders:
                strangers.append(label)
            else:
                raise InputError(f"{role}: {self.unknown(label)}")
        note_case(role, recased, notes)
        if strangers:
            passed = counted(len(strangers), "name")
            notes.append(
                Note(
                    "unknown-labels", f"{role}: passed over {passed}. {self.unknown(strangers[0])}"
                )
            )
        return np.fromiter(found, np.int64, len(found))


def _listed(labels: Any, role: str, size: int) -> list[Any]:
    """Refuse what only looks like a list of labels."""
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise InputError(f"{role}: give a list of labels, not {quoted(labels)} alone")
    if isinstance(labels, Mapping) and _has_telling_values(labels, role):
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


def _has_telling_values(mapping: Mapping[Any, Any], role: str) -> bool:
    """Beside those who may be hired, values are usually their prices; but flags are flags."""
    values = list(mapping.values())
    if role in ("candidates", "include", "exclude"):
        return _are_flags(values) and not all(values)
    return not all(value is None or value is True for value in values)


def _are_flags(values: list[Any]) -> bool:
    return all(isinstance(value, numbers.Real | np.bool_) and value in (0, 1) for value in values)


def note_case(where: str, changes: Mapping[str, Any], notes: list[Note]) -> None:
    if changes:
        name, label = next(iter(changes.items()))
        notes.append(
            Note(
                "letter-case",
                f"{where}: {counted(len(changes), 'name')} matched a label but for letter case, as "
                f"{quoted(name)} does {quoted(label)}.",
            )
        )


def looks_like(label: str) -> str:
    """What labels share that differ only in how accents or spaces are encoded."""
    return label if label.isascii() else unicodedata.normalize("NFC", label.translate(_INVISIBLE))


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
