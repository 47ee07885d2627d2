"""Check who must, may and may not be a seed, and turn that into the constraints on a plan."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...common import limits
from ...common.dialect import column_option, option
from ...common.errors import InputError, counted, one_of, quoted, real, whole
from ...common.notes import Note
from ...common.tabular import as_text
from ...coverage.question.constraints import Cap, Constraints, ExactBudget, total_cost
from ...io.seeds import read_names
from ...network.network import network_of
from ...network.snapshot import Snapshot
from .diffusion import NOBODY, Diffusion
from .goals import caps_of
from .outbreak import is_outbreak
from .settings import Settings


@dataclass(frozen=True)
class Hiring:
    """The rules on who can be a seed, which hold whatever the budget is."""

    network: Snapshot
    adopters: np.ndarray  # have adopted already, so count towards neither budget nor `max_seeds`
    signed: np.ndarray  # named by `include`, and have not adopted yet
    excluded: np.ndarray  # named by `exclude`, or paid earlier and have not posted
    candidates: np.ndarray | None
    barred: dict[str, np.ndarray]  # others who cannot be hired, by the reason that errors give
    max_seeds: int | None  # counts the signed nodes too
    caps: dict[int, float]  # by group index: the most to spend on that group
    choose: str = "both"  # the kind of node that may be chosen: "places", "people" or "both"
    of_cases: bool = False  # whether the seeds are the first cases of an outbreak

    @classmethod
    def of(cls, diffusion: Diffusion, settings: Settings, notes: list[Note]) -> "Hiring":
        """Resolve the user's lists of labels to nodes, and refuse lists that contradict."""
        network = diffusion.network
        most = settings.max_seeds

        def nodes(role: str) -> np.ndarray:
            """Resolve one list. An unknown label is harmless in `exclude`, so it is allowed."""
            if (labels := getattr(settings, role)) is None:
                return NOBODY
            return network.labels.nodes(labels, role, notes, outsiders=role == "exclude")

        of_cases = is_outbreak(settings, network)
        signed = _without_adopters(nodes("include"), diffusion.adopters, "include", of_cases, notes)
        excluded = nodes("exclude")
        no_shows = _no_shows(diffusion, settings.hired, np.append(signed, excluded), notes)
        hiring = cls(
            network,
            diffusion.adopters,
            signed,
            np.append(excluded, no_shows),
            None if settings.candidates is None else nodes("candidates"),
            {"the rival's seed": diffusion.terms.rivals, "blocked": diffusion.blocked},
            None if most is None else whole("max_seeds", most, 0, limits.ARCS),
            caps_of(network, settings.at_most),
            one_of("kind to choose", settings.choose, ("places", "people", "both")),
            of_cases,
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
        """The nodes in every plan: those that have adopted already, and then the signed ones."""
        return np.append(self.adopters, self.signed)

    @cached_property
    def allowed(self) -> np.ndarray:
        """A mask of the nodes that a plan may contain. It is an error if one has no cost.

        Without a list of candidates, nodes that lack a cost are left out, unless all lack one.
        """
        allowed = np.full(self.network.size, self.candidates is None)
        allowed[NOBODY if self.candidates is None else self.candidates] = True
        if (
            self.candidates is None
            and not np.isnan(np.delete(self.network.cost, self.adopters)).all()
        ):
            allowed &= ~np.isnan(self.network.cost)  # a note on the network reports this
        allowed &= _of_kind(self.network, self.choose)
        allowed[np.concatenate([self.excluded, *self.barred.values()])] = False
        allowed[self.included] = True
        self.costs(np.flatnonzero(allowed))
        return allowed

    @property
    def asked(self) -> dict[str, Any]:
        """The hiring options that the user gave, as a result's `Setup` records them."""
        labels = self.network.labels
        asked: dict[str, Any] = {}
        if len(self.signed):
            asked["include"] = labels.of(self.signed)
        if len(self.excluded):
            asked["exclude"] = labels.of(self.excluded)
        if self.candidates is not None:
            asked["candidates"] = labels.of(self.candidates)
        if groups := self.caps and self.network.groups:
            asked["at_most"] = {str(groups.names[index]): most for index, most in self.caps.items()}
        if self.max_seeds is not None:
            asked["max_seeds"] = self.max_seeds
        if self.choose != "both":
            asked["choose"] = self.choose
        return asked

    def costs(self, nodes: np.ndarray) -> np.ndarray:
        """Return the costs of the nodes, or raise an error that names the first without one."""
        network = self.network
        costs = network.cost[nodes]
        if not len(lacking := nodes[np.isnan(costs)]):
            return costs
        is_first = network.missing_cost_at and lacking[0] == np.isnan(network.cost).argmax()
        where = f"{network.missing_cost_at}: " if is_first else ""
        raise InputError(
            f"{where}node "
            f"{quoted(network.labels[lacking[0]])} has no cost ({len(lacking):,} missing in all); "
            f"add it, or give one for all that lack it with {option('cost')}"
        )

    def constraints(self, budget: float) -> Constraints:
        """Return the constraints for a total budget, with the included nodes already hired."""
        constraints = self._empty(real("budget", budget))
        if not constraints.pays_for(self.included):
            raise InputError(
                f"include: these nodes cost {as_text(total_cost(self.costs(self.included)))}, over "
                f"the budget of {as_text(float(budget))}; raise the budget or include fewer"
            )
        return self._with_included(constraints)

    def constraints_beyond(self, money: float) -> Constraints:
        """Return the constraints with the included nodes hired, and `money` still to spend."""
        constraints = self._empty(money)
        return replace(self._with_included(constraints.copy()), budget=constraints.budget)

    def without_adopters(self, nodes: np.ndarray, role: str, notes: list[Note]) -> np.ndarray:
        """Return the nodes that have not adopted already, and add a note if any were dropped."""
        return _without_adopters(nodes, self.adopters, role, self.of_cases, notes)

    def without_need_of_prices(self) -> "Hiring":
        """Return these rules with a cost of 0 for every node that has none."""
        return replace(self, network=replace(self.network, cost=np.nan_to_num(self.network.cost)))

    def check_seeds(self, seeds: np.ndarray, fault: str | None = None) -> None:
        """Refuse seeds that are barred. `fault` ends the message."""
        fault = fault or f"and so cannot be {'a first case' if self.of_cases else 'ours'}"
        for what, nodes in self.barred.items():
            self._refuse_any(seeds, nodes, f"is {what}, {fault}")

    def check_caps(self, seeds: np.ndarray, whose: str) -> None:
        """Refuse seeds that cost more than a group's cap. `whose` begins the message."""
        for (index, most), cap in zip(self.caps.items(), self._caps, strict=True):
            if not cap.budget.pays_for(costs := self.costs(seeds[cap.members[seeds]])):
                assert self.network.groups
                raise InputError(
                    f"{whose} cost {as_text(total_cost(costs))} in group "
                    f"{quoted(self.network.groups.names[index])}, over its cap of {as_text(most)}"
                )

    def check_plan(self, seeds: np.ndarray, budget: float | None) -> None:
        """Refuse a user's own seeds if they break a rule that a strategy would have to keep."""
        seeds = seeds[len(self.adopters) :]
        noun = "first case" if self.of_cases else "seed"
        missing = np.setdiff1d(self.signed, seeds)
        self._refuse_any(missing, missing, f"is included, but is not among the {noun}s")
        self._refuse_any(seeds, self.excluded, f"is excluded, but is among the {noun}s")
        if self.candidates is not None:
            others = np.setdiff1d(seeds, np.append(self.candidates, self.included))
            self._refuse_any(others, others, f"is no candidate, but is among the {noun}s")
        if self.max_seeds is not None and len(seeds) > self.max_seeds:
            raise InputError(
                f"{counted(len(seeds), noun)} are over {option('max_seeds', self.max_seeds)}"
            )
        costs = self.costs(seeds)
        self.check_caps(seeds, f"the {noun}s")
        if budget is not None and not self.fits(seeds, budget):
            raise InputError(
                f"the seeds cost {as_text(total_cost(costs))}, over the budget of "
                f"{as_text(float(budget))}; certify them against a budget that they fit"
            )

    def fits(self, seeds: np.ndarray, budget: float) -> bool:
        """Return whether the budget pays for the seeds. The caps are not checked."""
        return self._empty(real("budget", budget)).pays_for(seeds)

    def _empty(self, money: float) -> Constraints:
        """Return the constraints for this much money, with nobody hired yet."""
        cost = np.where(np.isnan(self.network.cost), np.inf, self.network.cost)
        seats = self.network.size if self.max_seeds is None else self.max_seeds + len(self.adopters)
        constraints = Constraints.of(cost, money, self.allowed, min(seats, self.network.size))
        return replace(constraints, caps=self._caps)

    def _with_included(self, constraints: Constraints) -> Constraints:
        """Hire the included nodes, in place. Those that have adopted already are not paid."""
        self.check_caps(self.signed, "include: these nodes")
        constraints.open[self.adopters] = False
        constraints.hired = self.adopters.tolist()
        constraints.max_seeds -= len(self.adopters)
        for node in self.signed:
            constraints.hire(node)
        return constraints

    @cached_property
    def _caps(self) -> tuple[Cap, ...]:
        """The spending caps, each with the members of its group."""
        groups = self.network.groups
        if not groups:
            return ()
        return tuple(
            Cap(groups.members(index), ExactBudget.of(most, self.network.cost))
            for index, most in self.caps.items()
        )

    def _refuse_any(self, nodes: np.ndarray, others: np.ndarray, fault: str) -> None:
        """Raise an error that names the first node that is in both arrays, if there is one."""
        if len(others) and len(faulty := np.intersect1d(nodes, others)):
            raise InputError(f"{quoted(self.network.labels[faulty[0]])} {fault}")


def _of_kind(network: Snapshot, choose: str) -> np.ndarray:
    """Return a mask of the "places", the "people" or "both". Some of them must have a price."""
    if network.places is None and choose == "places":
        raise InputError(
            f"{option('choose', choose)} needs a network with places; name their column with "
            f"{column_option(place='NAME')}"
        )
    if network.places is None or choose == "both":
        return np.ones(network.size, bool)
    of_kind = network.places if choose == "places" else ~network.places
    if np.isnan(network.cost[of_kind]).all():
        raise InputError(
            f"none of the {choose} has a cost; add theirs, or give one for all that lack it with "
            f"{option('cost')}"
        )
    return of_kind


def _no_shows(
    diffusion: Diffusion, hired: Any, decided: np.ndarray, notes: list[Note]
) -> np.ndarray:
    """Return the earlier hires who have not posted, but for those whom the user has `decided` on.

    Before a campaign is under way nobody has failed to post, so `hired` has no effect.
    """
    if hired is None or diffusion.history is None:
        return NOBODY
    labels = diffusion.network.labels
    if isinstance(hired, str | os.PathLike) and os.path.isfile(os.path.expanduser(hired)):
        hired = read_names(hired, network_of(diffusion.network), None)
    paid = labels.nodes(getattr(hired, "seeds", hired), "hired", notes)
    no_shows = paid[~np.isin(paid, np.append(diffusion.adopters, decided))]
    if len(no_shows):
        text = (
            f"Left out {counted(len(no_shows), 'earlier hire')} whom the log lacks, such as "
            f"{quoted(labels[no_shows[0]])}; to pay one again, name them in {option('include')}."
        )
        notes.append(Note("no-shows-left-out", text))
    return no_shows


def _without_adopters(
    nodes: np.ndarray, adopters: np.ndarray, role: str, of_cases: bool, notes: list[Note]
) -> np.ndarray:
    """Return the nodes that have not adopted already, and add a note if any were dropped."""
    if not len(adopters) or not (is_old := np.isin(nodes, adopters)).any():
        return nodes
    text = f"{role}: passed over {is_old.sum():,} who had adopted already, and cost nothing."
    if of_cases:
        text = f"Of the first cases, {is_old.sum():,} also appeared in so_far, and counted once."
        if role == "include":
            text = f"include: passed over {is_old.sum():,} who fell ill already, at no cost."
    notes.append(Note("already-adopted", text))
    return nodes[~is_old]
