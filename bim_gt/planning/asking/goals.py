"""Check the options that concern groups: fairness, floors on reach, and caps on spending."""

from typing import Any

import numpy as np

from ...common import limits
from ...common.dialect import option
from ...common.errors import InputError, quoted, real
from ...coverage.question.objective import Goal
from ...network.groups import Groups
from ...network.snapshot import Snapshot


def goal_of(network: Snapshot, fair: bool, at_least: Any) -> Goal:
    """Build the goal: to maximize the total spread or, if `fair`, the least share of any group.

    `at_least` is a floor on the share of every group, or a mapping from some groups to theirs.
    """
    if not fair and at_least is None:
        return Goal.plain(network.size)
    asked = option("goal", "fair") if fair else option("at_least")
    groups = _groups(network, asked)
    payoffs = groups.totals(network.payoff)
    floors = _floors(groups, payoffs, at_least)
    served = np.flatnonzero(payoffs if fair else floors)
    if not served.size:
        return Goal.plain(network.size)
    _check_count(asked, len(served), "groups")
    part, members = _parts(groups, served)
    _check_count(asked, int(members.any(axis=0).sum()), "combinations of groups")
    names = tuple(str(groups.names[index]) for index in served)
    return Goal(part, members, names, fair, tuple(floors[served].tolist()))


def caps_of(network: Snapshot, at_most: Any) -> dict[int, float]:
    """Return the spending caps by group index. A single amount applies to every group."""
    if at_most is None:
        return {}
    groups = _groups(network, option("at_most"))
    if not hasattr(at_most, "items"):
        at_most = dict.fromkeys(groups.names, real("at_most", at_most))
    _check_count(option("at_most"), len(at_most), "groups")
    return {
        groups.index_of(n): real(f"at_most for {quoted(n)}:", most) for n, most in at_most.items()
    }


def _floors(groups: Groups, payoffs: np.ndarray, at_least: Any) -> np.ndarray:
    """Return the floor of each group. A single share applies to every group that has a payoff."""
    floors = np.zeros(len(groups.names))
    if not hasattr(at_least, "items"):
        floors[payoffs > 0] = _share("at_least", at_least or 0)
        return floors
    for name, share in at_least.items():
        floor = _share(f"at_least for {quoted(name)}:", share)
        index = groups.index_of(name)
        if floor and not payoffs[index]:
            raise InputError(f"group {quoted(name)} has no payoff, so it can have no floor")
        floors[index] = floor
    return floors


def _groups(network: Snapshot, asked: str) -> Groups:
    """Return the network's groups, or refuse the option `asked` if it has none."""
    if network.groups is None:
        raise InputError(f"{asked} needs groups; name their column with {option('group')}")
    return network.groups


def _check_count(asked: str, count: int, what: str) -> None:
    if count > limits.GROUPS:
        raise InputError(
            f"{asked}: {count:,} {what} are over the limit of {limits.GROUPS}; merge some"
        )


def _parts(groups: Groups, served: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Partition the nodes by which of the groups in `served` they belong to.

    Return the part of each node, and a matrix that says which parts lie in each of those groups.
    """
    rank = np.full(len(groups.names), len(served))  # all other groups share the last rank
    rank[served] = np.arange(len(served))
    part = np.zeros(groups.indices.shape[1], np.int64)
    for places in groups.indices:
        codes = part * (len(served) + 1) + rank[places]
        _, examples, part = np.unique(codes, return_index=True, return_inverse=True)
    members = (groups.indices[:, examples] == served[:, None, None]).any(axis=1)
    return part.astype(np.int16), members


def _share(name: str, value: Any) -> float:
    """Check that the value is a number from 0 to 1."""
    if (share := real(name, value)) > 1:
        raise InputError(f"{name} {quoted(value)} must be a share from 0 to 1, such as 0.2")
    return share
