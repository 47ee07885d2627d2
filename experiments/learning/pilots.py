"""How often the interval of `calibrate` holds the true probability, in simulated pilots.

Run `python -m experiments.learning.pilots [PILOTS [SETTING ...]]`. The pilots are simulated here
with NumPy, by code that shares nothing with the library.
"""

import sys
from dataclasses import dataclass

import numpy as np

import bim_gt as bim

SEEDED = 0.1  # the chance that someone is drawn as a seed
ASKED = 0.8  # the chance that someone's outcome is known
NOMINATIONS = 2  # the ties that each person starts, all mutual and within their site


@dataclass(frozen=True)
class Setting:
    """A kind of pilot. Each site's background rate is uniform between the two `rates`."""

    probability: float
    deadline: int | None
    sites: int = 12
    site_size: int = 50
    rates: tuple[float, float] = (0.02, 0.5)
    names_sites: bool = True


SETTINGS = {
    "one-step": Setting(0.15, 1),
    "one-step-zero": Setting(0, 1),
    "three-steps": Setting(0.15, 3),
    "three-steps-zero": Setting(0, 3),
    "takes-off": Setting(0.35, 6, sites=3, site_size=150),
    "two-sites": Setting(0.15, 1, sites=2, site_size=300),
    "one-site": Setting(0.25, 3, sites=1, site_size=400, names_sites=False),
    "no-background": Setting(0.15, 1, rates=(0, 0)),
    "low-background": Setting(0.15, 1, sites=40, site_size=30, rates=(0, 0.06)),
    "many-sites": Setting(0.15, 1, sites=40, site_size=30),
    "small-sites": Setting(0.15, 1, sites=150, site_size=8),
    "unnamed-sites": Setting(0.15, 1, names_sites=False),
}


def pilot(setting: Setting, seed: int) -> tuple[bim.Network, list[int], dict[int, bool]]:
    """Draw a network, its seeds and the final outcomes of those who were asked."""
    rng = np.random.default_rng(seed)
    size = setting.sites * setting.site_size
    site = np.arange(size) // setting.site_size
    one = np.repeat(np.arange(size), NOMINATIONS)
    other = site[one] * setting.site_size + rng.integers(setting.site_size, size=len(one))
    pairs = np.column_stack([one, other])[one != other]
    arcs = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0)

    is_seed = rng.random(size) < SEEDED
    reached = is_seed.copy()
    tails, heads = arcs[rng.random(len(arcs)) < setting.probability].T
    for _ in range(setting.deadline or size):
        reached[heads[reached[tails]]] = True
    adopted = reached | (rng.random(size) < rng.uniform(*setting.rates, setting.sites)[site])

    group = site.tolist() if setting.names_sites else None
    network = bim.Network.from_edges(arcs, nodes=range(size), directed=True, group=group)
    asked = np.flatnonzero(rng.random(size) < ASKED).tolist()
    return network, np.flatnonzero(is_seed).tolist(), {v: bool(adopted[v]) for v in asked}


def measure(setting: Setting, pilots: int) -> tuple[float, float, float]:
    """Return the share of intervals that hold the truth, the mean estimate and the mean width."""
    found = [bim.calibrate(*pilot(setting, i), setting.deadline, rng=i) for i in range(pilots)]
    return (
        float(np.mean([each.low <= setting.probability <= each.high for each in found])),
        float(np.mean([each.probability for each in found])),
        float(np.mean([each.high - each.low for each in found])),
    )


def main() -> None:
    """Print a row for each setting."""
    pilots = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for name in sys.argv[2:] or SETTINGS:
        held, mean, width = measure(SETTINGS[name], pilots)
        truth = SETTINGS[name].probability
        print(
            f"{name}: true {truth}, held {held:.1%}, mean {mean:.3f}, width {width:.3f}", flush=True
        )


if __name__ == "__main__":
    main()
