"""The settings of the reproduction, and the store that lets it resume."""

import hashlib
import json
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import bim_gt as bim

FORMAT = 1  # the version of the stored cells
PROBABILITIES = {"uniform": "0.1", "trivalency": "trivalency"}
METHODS = {
    "ris": "beyond the paper",
    "celf": "Algorithm 3a",
    "approx-greedy": "Algorithm 2",
    "approx-celf": "Algorithm 3b",
    "approx-celfpp": "Algorithm 4",
    "irie": "IRIE",
    "degree-discount": "DDH",
    "single-discount": "SDH",
    "degree": "DEG",
}
Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """The settings of one run of the reproduction. The defaults are those of the full run."""

    store: Path  # the folder that keeps finished cells
    networks: tuple[str, ...] = ("email-eu-core", "facebook", "phy")
    budgets: tuple[int, ...] = tuple(range(2000, 16001, 2000))
    deadlines: tuple[int, ...] = (1, 2, 3, 5, 7, 10, 15, 20, 30)
    cost: str = "50-100"
    delay: str = "poisson:1-20"
    deadline: int = 10
    runs: int = 10_000
    rng: int = 0

    def network(self, name: str, setting: str, delay: str | None = None) -> bim.Network:
        """Load a network with one of the `PROBABILITIES`, and these costs and delays."""
        return _load(name, PROBABILITIES[setting], delay or self.delay, self.cost, self.rng)

    def cell(self, compute: Callable[..., Row], **own: Any) -> Row:
        """Return `compute(study, **own)`, from the store if its settings are unchanged."""
        shared = {
            name: getattr(self, name) for name in ("cost", "delay", "deadline", "runs", "rng")
        }
        settings = {"format": FORMAT, "version": bim.__version__, "cell": compute.__name__}
        settings = json.loads(json.dumps(settings | shared | own))
        name = hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:20]
        path = self.store / f"{name}.json"
        try:
            stored = json.loads(path.read_text())
            if stored["settings"] == settings:
                return settings | stored["result"]
        except (OSError, ValueError, KeyError):
            pass
        print(compute.__name__, *own.values(), file=sys.stderr, flush=True)
        result = compute(self, **own)
        write(path, json.dumps({"settings": settings, "result": result}))
        return settings | result


def write(path: Path, text: str) -> None:
    """Write a file atomically, so that a killed run leaves no partial one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}.part")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


@cache
def _load(name: str, probability: str, delay: str, cost: str, rng: int) -> bim.Network:
    return bim.datasets.load(name, probability=probability, delay=delay, cost=cost, rng=rng)
