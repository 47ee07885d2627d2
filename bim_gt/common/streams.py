"""Split one `rng` argument into independent random streams, one for each purpose."""

import numbers
import secrets
import zlib
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from .errors import InputError, quoted

Rng: TypeAlias = int | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None


@dataclass(frozen=True)
class Streams:
    """A family of independent random streams, each named by a string that gives its purpose.

    The string seeds the stream, so rewording it changes seeded results.
    """

    entropy: int
    seed: int | None  # the `rng` that repeats them; None where it was not an integer

    @classmethod
    def from_rng(cls, rng: Rng) -> Self:
        """Derive the streams from anything that `numpy.random.default_rng` takes (SPEC 7)."""
        if rng is None:
            rng = secrets.randbits(32)
        try:
            entropy = int(np.random.default_rng(rng).integers(2**63))
        except (TypeError, ValueError):
            raise InputError(
                f"rng {quoted(rng)} must be a whole number, 0 or more, or a NumPy generator"
            ) from None
        return cls(entropy, int(rng) if isinstance(rng, numbers.Integral) else None)

    def key(self, purpose: str) -> int:
        """Return the 64-bit seed for a purpose, from which an engine draws live-edge samples."""
        sequence = np.random.SeedSequence([self.entropy, zlib.crc32(purpose.encode())])
        return int(sequence.generate_state(1, np.uint64)[0])

    def apart(self, purpose: str) -> "Streams":
        """Return a new family of streams that is independent of this one."""
        return Streams(self.key(purpose), None)

    def generator(self, purpose: str) -> np.random.Generator:
        """Return a fresh NumPy generator for a purpose."""
        return np.random.default_rng(self.key(purpose))
