"""Best-response dynamics between two rival campaigns: python -m experiments.game

While they respond to each other, both campaigns start together, and each counts only the nodes that
it reaches strictly first.
"""

import argparse
from functools import partial

import bim_gt as bim

from . import markdown
from .benchmarks.contest import NETWORKS, PAPER

_HEAD_STARTS = (0, 1, 2, 4)
_MIN_GAIN = 0.01  # the share that a reply must gain for its side to change plans


def play(network: bim.Network, budget: float, deadline: int, turns: int) -> list[list[str]]:
    """Return three table rows: on ignoring the rival, on head starts, and on best responses."""
    reply = partial(bim.select, network, budget, deadline=deadline, rng=0)
    spread = partial(bim.estimate_spread, network, deadline=deadline, rng=0)
    leader = reply().seeds
    # The side that ignores its rival knows only that the leader's seeds are taken.
    blind = spread(reply(exclude=leader).seeds, rival=leader).mean
    answers = [reply(rival=leader, head_start=steps) for steps in _HEAD_STARTS]
    aware = answers[0].spread.mean
    ignoring = [f"{blind:,.0f}", f"{aware:,.0f}", f"{1 - blind / aware:.0%}"]
    ahead = [f"{answer.spread.mean:,.0f}" for answer in answers]

    plans = [leader, answers[0].seeds]
    moves = 0
    unchanged = 0  # turns in a row without a change of plan
    for turn in range(turns):
        own = plans[turn % 2]
        other = plans[1 - turn % 2]
        answer = reply(rival=other)
        unchanged += 1
        if answer.spread.mean > spread(own, rival=other).mean * (1 + _MIN_GAIN):
            plans[turn % 2] = answer.seeds
            moves += 1
            unchanged = 0
        if unchanged == 2:
            break
    sides = [
        bim.evaluate(network, own, budget, rival=other, deadline=deadline, rng=0)
        for own, other in (plans, plans[::-1])
    ]
    gains = [f"{1 / side.certificate.ratio - 1:.1%}" for side in sides if side.certificate]
    reached = " and ".join(f"{side.spread.mean:,.0f}" for side in sides)
    return [
        ignoring,
        ahead,
        [str(moves), "yes" if unchanged == 2 else "no", reached, " and ".join(gains)],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.game", description=__doc__)
    parser.add_argument("networks", nargs="*", default=NETWORKS[:3])
    parser.add_argument("--budget", type=float, default=2000)
    parser.add_argument("--deadline", type=int, default=10)
    parser.add_argument("--turns", type=int, default=12)
    asked = parser.parse_args()
    games = {
        name: play(
            bim.datasets.load(name, **PAPER).freeze(), asked.budget, asked.deadline, asked.turns
        )
        for name in asked.networks
    }
    headers = (
        ["ignoring the rival", "answering it", "lost by ignoring"],
        [f"answer, {steps} behind" for steps in _HEAD_STARTS],
        ["changes of plan", "settled", "each side reaches", "could still gain, at most"],
    )
    for index, header in enumerate(headers):
        rows = [[name, *game[index]] for name, game in games.items()]
        print(markdown.table(["network", *header], rows))


if __name__ == "__main__":
    main()
