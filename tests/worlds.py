"""Small networks, and exact answers by enumerating all worlds. Shares no code with the product."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from hypothesis import strategies as st

import bim_gt as bim

PMFS = [[1.0], [0.0, 1.0], [0.5, 0.5], [0.2, 0.0, 0.8], [0.3, 0.7]]


@dataclass
class Small:
    """A network small enough to enumerate, with its nodes numbered from 0."""

    size: int
    arcs: list  # of (tail, head, probability, PMF)
    cost: list
    threshold: list
    payoff: list

    @classmethod
    def random(cls, seed, size=5, arcs=6):
        """Return a random network, whose values include the edge cases 0 and 1."""
        rng = np.random.default_rng(seed)
        pairs = list(itertools.permutations(range(size), 2))
        chosen = [pairs[i] for i in rng.permutation(len(pairs))[:arcs]]
        chances = [0.0, 0.05, 0.3, 0.5, 0.8, 1.0]
        return cls(
            size,
            [(u, v, rng.choice(chances), PMFS[rng.integers(len(PMFS))]) for u, v in chosen],
            rng.choice([0, 0.1, 0.5, 1, 1, 1.5, 2, 3], size).tolist(),
            rng.choice([0, 0.12, 0.33], size).tolist(),
            rng.choice([0, 0.3, 1, 1, 4], size).tolist(),
        )

    def weighted(self):
        """Return a copy whose probabilities into each node add up to 1 at most."""
        into = np.bincount([a[1] for a in self.arcs], [a[2] for a in self.arcs], self.size)
        return replace(self, arcs=[(u, v, p / max(into[v], 1), f) for u, v, p, f in self.arcs])

    def under(self, rule):
        """Return a version of the network that is valid under the rule."""
        return self.weighted() if rule == "linear-threshold" else self

    def network(self, **options):
        """Return the same network as a `bim.Network`."""
        return bim.Network.from_edges(
            [arc[:2] for arc in self.arcs], nodes=range(self.size),
            probability=[arc[2] for arc in self.arcs],
            delay=[arc[3] for arc in self.arcs] or None,
            cost=self.cost, threshold=self.threshold, payoff=self.payoff, **options,
        )  # fmt: skip

    def outcomes(self, arc, rule):
        """Return an independent arc's possible delays, infinite if dead, with their chances."""
        _, head, p, pmf = arc
        q, alive = {}, 1.0
        for delay, mass in enumerate(pmf, 1):
            if rule == "threshold" and p * mass > 0 and p * mass >= self.threshold[head]:
                return [(delay, 1.0)]
            if rule != "threshold":
                q[delay] = p * mass * alive
                alive *= 1 - p * mass if rule == "retry" else 1
        q[math.inf] = 1 - sum(q.values())
        return [(delay, chance) for delay, chance in q.items() if chance > 1e-15]

    def choices(self, rule):
        """Return the outcomes of each independent draw, as (live arcs with delays, chance)."""
        if rule != "linear-threshold":
            return [[([(*a[:2], d)], q) for d, q in self.outcomes(a, rule)] for a in self.arcs]
        draws = []
        for head in range(self.size):
            heard = [
                ([(u, v, delay)], p * mass)
                for u, v, p, pmf in self.arcs
                for delay, mass in enumerate(pmf, 1)
                if v == head and p * mass
            ]
            draws.append([*heard, ([], max(1 - sum(q for _, q in heard), 0))])
        return draws

    def distances(self, rule):
        """Return every world's chance, and its matrix of shortest times by Floyd-Warshall."""
        worlds = list(itertools.product(*self.choices(rule)))
        times = np.full((len(worlds), self.size, self.size), np.inf)
        times[:, range(self.size), range(self.size)] = 0
        for index, world in enumerate(worlds):
            for tail, head, delay in (arc for live, _ in world for arc in live):
                times[index, tail, head] = delay
        for k in range(self.size):
            times = np.minimum(times, times[:, :, k, None] + times[:, None, k, :])
        return np.array([math.prod(chance for _, chance in world) for world in worlds]), times

    def exact(self, rule="laic", rival=(), head_start=0, goal="reach"):
        """Return a function from seeds and a deadline to each node's chance of being won."""
        chances, times = self.distances(rule)
        theirs = times[:, list(rival)].min(axis=1, initial=np.inf) - head_start

        def reached(seeds, deadline=None):
            ours = times[:, list(seeds)].min(axis=1, initial=np.inf)
            in_time = (theirs if goal == "contain" else ours) <= (
                1e9 if deadline is None else deadline
            )
            return chances @ (in_time & (ours < theirs))

        return reached

    def plans(self, budget, include=(), exclude=(), max_seeds=None):
        """Yield every seed set that meets the constraints."""
        for count in range((self.size if max_seeds is None else max_seeds) + 1):
            for plan in itertools.combinations(range(self.size), count):
                fits = sum(self.cost[node] for node in plan) <= budget + 1e-9
                if fits and set(include) <= set(plan) and not set(exclude) & set(plan):
                    yield plan


def smalls(size=5, arcs=6):
    """Return a Hypothesis strategy for networks of up to this many nodes and arcs."""
    return st.builds(
        Small.random, st.integers(0, 10**6), st.integers(2, size), st.integers(0, arcs)
    )


def contents(network):
    """Return a network's nodes and arcs with all their values, by label, for comparison."""
    graph = network.to_networkx()
    arcs = sorted(
        (u, v, data["probability"], str(data["delay"])) for u, v, data in graph.edges(data=True)
    )
    return dict(graph.nodes(data=True)), arcs


def arcs_of(network):
    """Return a network's arcs as sorted pairs of labels."""
    return [arc[:2] for arc in contents(network)[1]]


def sets_of(found):
    """Return the listed members of each complete RR set in a batch, leaving out empty sets."""
    shared = np.split(found.members, np.cumsum(found.sizes))[:-1]
    alone = np.repeat(np.arange(len(found.alone)), found.alone.astype(int))
    return [set(members.tolist()) for members in shared] + [{int(node)} for node in alone]
