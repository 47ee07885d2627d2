"""Check a plan's total and `track` in hidden worlds with a heavy background.

Run `python -m experiments.learning.totals`. With `--log FILE`, compare a plan's total with the
later cascades of a real log instead.
"""

import argparse

import numpy as np
import pandas as pd

import bim_gt as bim
from bim_gt.planning.results.spread import Forecast

from .hidden import DAYS, Hidden
from .worlds import World

_NOW = 13
_CAMPAIGNS = 1000
_TRACKED = 60  # of those campaigns


def campaign(world: World, seeds: list[int], rng: np.random.Generator) -> dict[int, int]:
    """Simulate one campaign with its background, and return when each adopter adopted."""
    hidden = world.hidden
    count = rng.poisson(hidden.background * rng.gamma(1))
    others = rng.choice(hidden.size, count, p=hidden.activity).tolist()
    starts = list(zip(rng.integers(1, DAYS + 1, count).tolist(), others, strict=True))
    starts += [(0, seed) for seed in seeds]
    return dict(world.spread(starts, world.chances(1, rng), DAYS, rng))


def held(forecast: Forecast | None, sizes: np.ndarray | int) -> float:
    """Return the share of the sizes that are inside the forecast's range."""
    assert forecast
    return float(np.mean((forecast.low <= sizes) & (sizes <= forecast.high)))


def hidden_world(name: str, mean: float, background: float) -> str:
    """Learn from 500 cascades, plan five seeds, and compare with campaigns in the true world."""
    given = bim.datasets.load(name)
    world = World(Hidden.on(given, mean, background, seed=1), appeal=0.5)
    log = world.log(500, seed=2)
    network = bim.learn(log, world.hidden.network(), step=1, rng=0).network.freeze()
    plan = bim.select(network, 5, deadline=DAYS, rng=0)
    assert plan.spread.total
    rng = np.random.default_rng(3)
    campaigns = [campaign(world, plan.seeds, rng) for _ in range(_CAMPAIGNS)]
    sizes = np.array(list(map(len, campaigns)))
    percentiles = []
    outlooks = []
    for number, times in enumerate(campaigns[:_TRACKED]):
        so_far = {int(node): int(time) for node, time in times.items() if time <= _NOW}
        state = bim.track(network, plan, so_far, now=_NOW, deadline=DAYS, runs=200, rng=number)
        percentiles.append(state.percentile)
        outlooks.append(held(state.spread.total, len(times)))
    return (
        f"{name}, background {background}: total over truth "
        f"{plan.spread.total.mean / sizes.mean():.2f}; total held "
        f"{held(plan.spread.total, sizes):.0%}; caused held {held(plan.spread.forecast, sizes):.0%}"
        f"; percentiles by quarter {np.histogram(percentiles, 4, (0, 100))[0]}; outlook held "
        f"{np.mean(outlooks):.0%}"
    )


def real_log(path: str) -> str:
    """Compare the backtest with plans for later cascades, on a log timed in whole steps."""
    log = pd.read_csv(path)
    began = log.groupby("item").time.min().sort_values()
    earlier = began.index[: round(0.75 * len(began))]
    backtest = bim.learn(log, step=1, rng=0).backtest
    assert backtest
    network = bim.learn(log[log.item.isin(earlier)], step=1, rng=0).network.freeze()
    later = began.drop(earlier)
    rows = []
    for item, start in later[later < log.time.max()].items():
        cascade = log[log.item == item]
        seeds = cascade.user[cascade.time == start].unique().tolist()
        deadline = int(log.time.max() - start)
        spread = bim.estimate_spread(network, seeds, deadline=deadline, runs=400, rng=0)
        size = cascade.user.nunique()
        total = spread.total
        assert total
        rows.append([held(total, size), held(spread.forecast, size), total.mean, size, total.high])
    in_all, caused, mean, actual, high = np.mean(rows, axis=0)
    return (
        f"backtest: held {backtest.held:.0%}, bias {backtest.bias:.2f}, mean high end "
        f"{np.mean(backtest.points, axis=0)[2]:.1f}; plans: total held {in_all:.0%}, bias "
        f"{mean / actual:.2f}, mean high end {high:.1f}, caused held {caused:.0%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--log", help="a CSV file with the columns item, user and time")
    if path := parser.parse_args().log:
        print(real_log(path))
        return
    for world in (("polblogs", 0.015, 40), ("football", 0.04, 15)):
        print(hidden_world(*world), flush=True)


if __name__ == "__main__":
    main()
