"""Turning a request's options, as they were written, into the values that Python functions take."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pyarrow as pa

from ..common.dialect import option
from ..common.errors import InputError, quoted
from ..common.notes import sentence_of
from ..common.options import Form
from ..io.content import read_content
from ..io.layout import Layout
from ..io.logs import LogSource
from ..io.seeds import read_names
from ..network.network import Network, snapshot_of
from ..network.snapshot import Snapshot
from ..tables.cells.numerals import currency_in
from ..tables.evidence.hints import Hints
from . import amounts, sources
from .request import Request


@dataclass
class ValueReader:
    """Reads options against the network, which knows the labels, groups and currency.

    Without a network it can read only the options that need none.
    """

    request: Request
    network: Network | None
    _values: dict[str, Any] = field(default_factory=dict)

    def keywords(self, names: Iterable[str]) -> dict[str, Any]:
        """Return the values of those of the named options that were given."""
        given = [name for name in names if name in self.request.given]
        for name in given:
            if name not in self._values:  # standard input can be read only once
                self._values[name] = self._read(name)
        return {name: self._values[name] for name in given}

    def _read(self, name: str) -> Any:
        if name == "outcomes":
            return read_content(self.request[name], Layout(self.request["encoding"]))
        readers: dict[Form | None, Callable[[Any], Any]] = {
            Form.STEPS: amounts.read_steps,
            Form.STEP_LENGTH: amounts.read_step_length,
            Form.MEMORY: amounts.read_bytes,
            Form.SHARE: lambda text: amounts.read_share(text, option(name)),
            Form.MONEY: self._money,
            Form.MONEYS: lambda texts: [self._money(text) for text in texts],
            Form.TARGET: self._target,
            Form.FLOORS: lambda texts: amounts.read_floors(texts, self._snapshot),
            Form.CAPS: lambda texts: amounts.read_caps(texts, self._snapshot, self._money),
            # Someone who is not in the network is as good as excluded.
            Form.LABEL_FILE: lambda path: self._labels(path, outsiders=name == "exclude"),
            Form.LABEL_FILES: self._lists,
            Form.LOG_FILE: self._log,
        }
        read = readers.get(self.request.command.options[name].form)
        return read(self.request[name]) if read else self.request[name]

    @cached_property
    def _snapshot(self) -> Snapshot:
        assert self.network is not None
        return snapshot_of(self.network)

    def _money(self, text: str) -> float:
        if isinstance(text, str) and currency_in(pa.array([text])):
            self._check_has_prices(text)
        return amounts.read_money(text, self.request["decimal"], self._snapshot.currency)

    def _check_has_prices(self, amount: str) -> None:
        """Refuse an amount of money where nobody has a price, since it would count people."""
        notes = self._snapshot.notes
        if not any(note.code == "assumed-cost" for note in notes):
            return
        hints = [sentence_of(note) for note in notes if note.code == "likely-cost"]
        advice = (
            f"Name their column with {option('cost', 'COLUMN')}, or their table with "
            f"{option('nodes')}; or give the number of people to choose as a plain number."
        )
        problem = f"{quoted(amount)} is an amount of money, but no prices were read."
        raise InputError(" ".join([problem, *hints, advice]))

    def _target(self, text: str) -> float:
        audience = self.keywords(["audience"]).get("audience")
        return amounts.read_target(text, self._snapshot, audience, self.request["decimal"])

    def _labels(self, path: str | list[Any], outsiders: bool = False) -> list[Any]:
        """Read a file of labels. A campaign file may list the labels in place of a path."""
        if isinstance(path, list):
            return path
        assert self.network is not None
        return read_names(path, self.network, self.request["encoding"], outsiders)

    def _lists(self, paths: Sequence[str]) -> dict[str, list[Any]]:
        """Read several lists, named by their files, or by their paths where two names are alike."""
        names = [os.path.basename(path) for path in paths]
        keys = names if len(set(names)) == len(names) else paths
        return {key: self._labels(path) for key, path in zip(keys, paths, strict=True)}

    def _log(self, path: str) -> LogSource:
        hints = Hints(sources.log_columns(self.request))
        return LogSource.read(path, Layout(self.request["encoding"]), hints)
