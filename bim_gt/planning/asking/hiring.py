"""Who must, may and may not be hired."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...common import limits
from ...common.dialect import option
from ...common.errors import InputError, counted, quoted, real, whole
from ...common.notes import Note
from ...common.tabular import as_text
from ...coverage.question.market import Cap, Market, Purse, total_cost
from ...network.snapshot import Snapshot
from .goals import caps_of
from .settings import Settings
from .stage import NOBODY, Stage


@dataclass(frozen=True)
class Hiring:
    network: Snapshot
    begun: np.ndarray  # those who have adopted already; they take no money and no seat
    signed: np.ndarray
    excluded: np.ndarray
    candidates: np.ndarray | None
    barred: dict[str, np.ndarray]  # others who cannot be hired, by what is said of them
    max_seeds: int | None  # the signed among them
    caps: dict[int, float]  # the most to spend on the group at each place

    @classmethod
    def of(cls, stage: Stage, settings: Settings, notes: list[Note]) -> "Hiring":
        network, most = stage.network, settings.max_seeds

        def nodes(role: str) -> np.ndarray:
            """Someone who is no node is as good as excluded."""
            if (labels := getattr(settings, role)) is None:
                return NOBODY
            return network.labels.nodes(labels, role, notes, outsiders=role == "exclude")

        hiring = cls(
            network,
            stage.begun,
            not_yet(nodes("include"), stage.begun, "include", notes),
            nodes("exclude"),
            None if settings.candidates is None else nodes("candidates"),
            {"the rival's seed": stage.terms.rivals, "blocked": stage.blocked},
            None if most is None else whole("max_seeds", most, 0, limits.ARCS),
            caps_of(network, settings.at_most),
        )
        hiring._refuse_any(hiring.signed, hiring.excluded, "is both included and excluded")
        hiring.check_seeds(hiring.signed, "and included")
        if hiring.max_seeds is not None and len(hiring.signed) > hiring.max_seeds:
            raise InputError(
                f"include names {len(hiring.signed):,} people, over {option('max_seeds', most)}"
            )
        return hiring

    @cached_property
    def included(self) -> np.ndarray:
        """Those who are in every plan."""
        return np.append(self.begun, self.signed)

    @cached_property
    def allowed(self) -> np.ndarray:
        """By node: whether a plan may hold it. All of these must have a cost."""
        allowed = np.full(self.network.size, self.candidates is None)
        allowed[NOBODY if self.candidates is None else self.candidates] = True
        if self.candidates is None and not np.isnan(np.delete(self.network.cost, self.begun)).all():
            allowed &= ~np.isnan(self.network.cost)  # the network's notes say so
        allowed[np.concatenate([self.excluded, *self.barred.values()])] = False
        allowed[self.included] = True
        self.costs(np.flatnonzero(allowed))
        return allowed

    @property
    def asked(self) -> dict[str, Any]:
        """What the user gave, for the record."""
        lists = {"include": self.signed, "exclude": self.excluded}
        lists = {name: nodes for name, nodes in lists.items() if len(nodes)}
        lists |= {} if self.candidates is None else {"candidates": self.candidates}
        asked: dict[str, Any] = {name: self.network.labels.of(v) for name, v in lists.items()}
        if groups := self.caps and self.network.groups:
            asked["at_most"] = {str(groups.names[place]): most for place, most in self.caps.items()}
        return asked if self.max_seeds is None else asked | {"max_seeds": self.max_seeds}

    def costs(self, nodes: np.ndarray) -> np.ndarray:
        network, costs = self.network, self.network.cost[nodes]
        if not len(lacking := nodes[np.isnan(costs)]):
            return costs
        is_first = network.unpriced_at and lacking[0] == np.isnan(network.cost).argmax()
        raise InputError(
            f"{f'{network.unpriced_at}: ' if is_first else ''}node "
            f"{quoted(network.labels[lacking[0]])} has no cost ({len(lacking):,} missing in all); "
            f"add it, or give one for all that lack it with {option('cost')}"
        )

    def market(self, budget: float) -> Market:
        """The market with the included nodes hired."""
        market = self._empty(real("budget", budget))
        if not market.pays_for(self.included):
            raise InputError(
                f"include: these nodes cost {as_text(total_cost(self.costs(self.included)))}, over "
                f"the budget of {as_text(float(budget))}; raise the budget or include fewer"
            )
        return self._with_included(market)

    def market_beyond(self, money: float) -> Market:
        """The same, given what is left once they are paid."""
        market = self._empty(money)
        return replace(self._with_included(market.copy()), purse=market.purse)

    def check_seeds(self, seeds: np.ndarray, fault: str = "and so cannot be ours") -> None:
        for what, nodes in self.barred.items():
            self._refuse_any(seeds, nodes, f"is {what}, {fault}")

    def check_caps(self, seeds: np.ndarray, whose: str) -> None:
        for (place, most), cap in zip(self.caps.items(), self._caps, strict=True):
            if not cap.purse.pays_for(costs := self.costs(seeds[cap.members[seeds]])):
                assert self.network.groups
                raise InputError(
                    f"{whose} cost {as_text(total_cost(costs))} in group "
                    f"{quoted(self.network.groups.names[place])}, over its cap of {as_text(most)}"
                )

    def check_plan(self, seeds: np.ndarray, budget: float | None) -> None:
        """Refuse seeds of the user's own that no strategy would have been allowed."""
        seeds = seeds[len(self.begun) :]
        missing = np.setdiff1d(self.signed, seeds)
        self._refuse_any(missing, missing, "is included, but is not among the seeds")
        self._refuse_any(seeds, self.excluded, "is excluded, but is among the seeds")
        if self.candidates is not None:
            others = np.setdiff1d(seeds, np.append(self.candidates, self.included))
            self._refuse_any(others, others, "is no candidate, but is among the seeds")
        if self.max_seeds is not None and len(seeds) > self.max_seeds:
            raise InputError(
                f"{counted(len(seeds), 'seed')} are over {option('max_seeds', self.max_seeds)}"
            )
        costs = self.costs(seeds)
        self.check_caps(seeds, "the seeds")
        if budget is not None and not self.fits(seeds, budget):
            raise InputError(
                f"the seeds cost {as_text(total_cost(costs))}, over the budget of "
                f"{as_text(float(budget))}; certify them against a budget that they fit"
            )

    def fits(self, seeds: np.ndarray, budget: float) -> bool:
        return self._empty(real("budget", budget)).pays_for(seeds)

    def _empty(self, money: float) -> Market:
        cost = np.where(np.isnan(self.network.cost), np.inf, self.network.cost)
        seats = self.network.size if self.max_seeds is None else self.max_seeds + len(self.begun)
        market = Market.of(cost, money, self.allowed, min(seats, self.network.size))
        return replace(market, caps=self._caps)

    def _with_included(self, market: Market) -> Market:
        self.check_caps(self.signed, "include: these nodes")
        market.open[self.begun], market.hired = False, self.begun.tolist()
        market.seats -= len(self.begun)
        for node in self.signed:
            market.hire(node)
        return market

    @cached_property
    def _caps(self) -> tuple[Cap, ...]:
        groups, cost = self.network.groups, self.network.cost
        each = self.caps.items()
        return tuple(Cap(groups.members(at), Purse.of(most, cost)) for at, most in each if groups)

    def _refuse_any(self, nodes: np.ndarray, others: np.ndarray, fault: str) -> None:
        if len(others) and len(faulty := np.intersect1d(nodes, others)):
            raise InputError(f"{quoted(self.network.labels[faulty[0]])} {fault}")


def not_yet(nodes: np.ndarray, begun: np.ndarray, role: str, notes: list[Note]) -> np.ndarray:
    """Those of the nodes that have not adopted already."""
    if not len(begun) or not (is_old := np.isin(nodes, begun)).any():
        return nodes
    text = f"{role}: passed over {is_old.sum():,} who had adopted already, and cost nothing."
    notes.append(Note("already-adopted", text))
    return nodes[~is_old]
