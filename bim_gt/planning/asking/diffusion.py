"""Reduce a question to a plain diffusion on a modified network.

A campaign under way changes the remaining probabilities and delays, a blocked node loses its
incoming arcs, and an audience sets the other payoffs to 0. So the engines and the strategies need
no code for any of the three. Only blocking that may fail is left to the engines, which draw in each
world whom it protects.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common.dialect import named, option
from ...common.errors import InputError, counted, one_of, quoted
from ...common.notes import Note
from ...engines.base import NO_DEADLINE, NO_NODES, Terms
from ...learning.running import Attribution, update_from_campaign
from ...network.snapshot import Snapshot
from ...rules.arrivals import DRAWS, Arrivals, fixed_point
from ...rules.compile import arrivals_of, normalised_weights, rule_notes, with_default_weights
from ...rules.rule import rule_named
from ...rules.underway import History, remaining_network
from .calendar import Calendar
from .efficacy import read_efficacy
from .outbreak import is_outbreak
from .settings import GOALS, Settings
from .times import read_campaign

NOBODY = np.empty(0, np.int64)


@dataclass(frozen=True)
class Diffusion:
    """The diffusion that one question is about: its network, its rule, and what counts as won."""

    network: Snapshot
    arrivals: Arrivals
    terms: Terms  # with time counted from the present step
    rule: str
    goal: str
    basis: str  # where the given network's probabilities came from
    history: History | None
    blocked: np.ndarray
    start: str | None  # the launch date in ISO form, if it was given
    efficacy: np.ndarray | None  # by node; None where blocking never fails, or nobody is blocked

    @classmethod
    def of(cls, given: Snapshot, settings: Settings, notes: list[Note]) -> "Diffusion":
        """Check the settings that concern the diffusion, and apply them to the given network."""
        rule = rule_named(settings.rule).name
        goal = one_of("goal", settings.goal, GOALS)
        network = with_default_weights(given, rule)
        notes += rule_notes(given, rule)
        rivals = _nodes(network, settings.rival, "rival", notes)
        blocked = _nodes(network, settings.blocked, "blocked", notes)
        if rule_named(rule).uses_needs:
            _check_can_count_arcs(settings, rivals)
        if settings.so_far is not None:
            _check_can_resume(network, rivals)
        calendar, history = read_campaign(settings, network, notes)
        if calendar.step != network.step:
            network = replace(network, step=calendar.step)
        adopters = history.nodes if history else NOBODY
        terms = _terms(network, settings, rivals, calendar, history, notes)
        if history:
            network = _under_way(network, rule, history, is_outbreak(settings, network), notes)
        blocked = _still_well(network, blocked, adopters, notes)
        efficacy = _efficacy(network, settings, blocked, notes)
        if len(blocked):
            network = _with_blocked(network, blocked, rivals, efficacy)
        arrivals = arrivals_of(network, rule, terms.horizon)
        if efficacy is not None:
            arrivals = arrivals.with_efficacy(efficacy).with_blocked(blocked)
            if settings.question != "block":  # nobody else will be blocked
                arrivals = arrivals.with_efficacy(None)
        network = _for_audience(network, settings, notes)
        return cls(
            network, arrivals, terms, rule, goal, given.basis, history, blocked, calendar.start,
            efficacy,
        )  # fmt: skip

    @property
    def now(self) -> int:
        """The present step, counted from the campaign's start."""
        return self.history.now if self.history else 0

    @property
    def adopters(self) -> np.ndarray:
        """The nodes that have adopted already. They come first in every seed set, at no cost."""
        return self.history.nodes if self.history else NOBODY

    @property
    def deadline(self) -> int | None:
        """The last step that counts, from the campaign's start, or None if there is none."""
        return None if self.terms.deadline == NO_DEADLINE else self.terms.deadline + self.now


def incompatible_error(one: str, other: str, why: str) -> InputError:
    """Return the error for two features that cannot be combined."""
    return InputError(f"{one} cannot be combined with {other}: {why}")


def _nodes(network: Snapshot, labels: Any, role: str, notes: list[Note]) -> np.ndarray:
    """Resolve an optional list of labels to nodes."""
    return NOBODY if labels is None else network.labels.nodes(labels, role, notes)


def _check_can_count_arcs(settings: Settings, rivals: np.ndarray) -> None:
    """Refuse what is not modelled where a node needs several live arcs."""
    rule = option("rule", settings.rule)
    if len(rivals):
        why = "the model does not say what someone does who hears both messages"
        raise incompatible_error(rule, "a rival", why)
    if settings.so_far is not None:
        why = "a log does not say how many neighbours have passed it on to each of the others"
        asked = "track" if settings.question == "track" else option("so_far")
        raise incompatible_error(rule, asked, why)
    if settings.question == "block":
        why = "its search assumes that one path is enough to reach someone"
        raise incompatible_error(rule, "block", why)


def _check_can_resume(network: Snapshot, rivals: np.ndarray) -> None:
    """Refuse a model whose present state a list of adoptions does not determine."""
    so_far = named("so_far", "--so-far")
    if len(rivals):
        raise incompatible_error(so_far, "a rival", "it does not say whom the rival has won")
    if network.recovers:
        raise incompatible_error(so_far, "recovery", "it does not say who is still infectious")


def _terms(
    network: Snapshot,
    settings: Settings,
    rivals: np.ndarray,
    calendar: Calendar,
    history: History | None,
    notes: list[Note],
) -> Terms:
    """Check the deadline, the rival and the acceptance probabilities, and put them together."""
    head_start = calendar.length_of("head_start", settings.head_start, notes)
    contain = settings.goal == "contain"
    if not len(rivals) and (contain or head_start):
        asked = option("head_start") if head_start else option("goal", "contain")
        raise InputError(f"{asked} needs a rival; name its seeds with {option('rival')}")
    now = history.now if history else 0
    steps_left = NO_DEADLINE
    if settings.deadline is not None:
        steps_left = calendar.step_of("deadline", settings.deadline, notes) - now
    if steps_left < 0:
        raise InputError(
            f"now, step {now:,}, is past the deadline, step {steps_left + now:,}; the deadline "
            "counts from the start"
        )
    accept = NO_NODES
    if network.accept is not None and network.may_decline:
        accept = fixed_point(network.accept)
        # The rival's seeds, and those who have adopted already, take part for certain.
        accept[rivals] = accept[history.nodes if history else NOBODY] = DRAWS
    return Terms(steps_left, rivals, head_start, contain, accept)


def _under_way(
    network: Snapshot, rule: str, history: History, of_cases: bool, notes: list[Note]
) -> Snapshot:
    """Return the network on which the rest of a campaign runs, given its history.

    Learned probabilities are first updated for the appeal that this item has shown.
    """
    attribution = Attribution.of(network, history)
    if len(unexplained := history.nodes[~attribution.is_explained & (history.times > 0)]):
        event = "case" if of_cases else "adoption"
        why = "Hires who posted late, or were hired later, are among them."
        if of_cases:
            why = "They may have been infected elsewhere, or by a contact that is not listed."
        text = (
            f"The network cannot explain {counted(len(unexplained), event)} after the start, "
            f"the first being {quoted(network.labels[unexplained[0]])}; they were taken as they "
            f"are. {why}"
        )
        notes.append(Note("unexplained-adoptions", text))
    if network.uncertainty and not rule_named(rule).is_deterministic:
        network = update_from_campaign(network, history, attribution)
        if rule_named(rule).uses_weights:
            network = replace(
                network, probability=normalised_weights(network.probability, network.heads)
            )
        text = "The probabilities were updated for this item's appeal, by what has happened."
        notes.append(Note("appeal-updated", text))
    cost = network.cost.copy()
    cost[history.nodes] = 0
    return replace(remaining_network(network, rule, history), cost=cost)


def _still_well(
    network: Snapshot, blocked: np.ndarray, adopters: np.ndarray, notes: list[Note]
) -> np.ndarray:
    """Return the blocked who have not been reached so far, and add a note on any who have."""
    is_reached = np.isin(blocked, adopters)
    if is_reached.any():
        text = (
            f"Blocking did not protect {is_reached.sum():,} of the {len(blocked):,} blocked, such "
            f"as {quoted(network.labels[blocked[is_reached][0]])}: they were reached anyway, and "
            "pass it on like anyone else."
        )
        notes.append(Note("protection-failed", text))
    return blocked[~is_reached]


def _efficacy(
    network: Snapshot, settings: Settings, blocked: np.ndarray, notes: list[Note]
) -> np.ndarray | None:
    """Return each node's efficacy, or None if blocking never fails or nobody is blocked."""
    efficacy = read_efficacy(network, settings.efficacy, notes)
    if len(blocked) or settings.question == "block":
        return efficacy
    if settings.efficacy is not None and settings.blocked is None:
        text = f"{option('efficacy')} has no effect, since {option('blocked')} names nobody."
        notes.append(Note("efficacy-unused", text))
    return None


def _with_blocked(
    network: Snapshot, blocked: np.ndarray, rivals: np.ndarray, efficacy: np.ndarray | None
) -> Snapshot:
    """Return the network with probability 0 on every arc into a node that is surely protected."""
    if network.may_decline:
        raise incompatible_error(
            "blocking", "accept", "give the chance that blocking works as the efficacy"
        )
    if len(both := np.intersect1d(blocked, rivals)):
        raise InputError(
            f"{quoted(network.labels[both[0]])} has the word already, and cannot be blocked"
        )
    is_open = np.ones(network.size, bool)
    is_open[blocked] = False if efficacy is None else efficacy[blocked] < 1
    return replace(network, probability=network.probability * is_open[network.heads])


def _for_audience(network: Snapshot, settings: Settings, notes: list[Note]) -> Snapshot:
    """Return the network with a payoff of 0 for every node outside the audience."""
    if settings.audience is not None:
        nodes = network.labels.nodes(settings.audience, "audience", notes)
        payoff = np.zeros(network.size)
        payoff[nodes] = network.payoff[nodes]
        network = replace(network, payoff=payoff)
        text = f"Only an audience of {len(nodes):,} counts towards the spread."
        notes.append(Note("audience", text))
    if not network.payoff.any():
        notes.append(Note("no-payoff", "Every payoff is 0, so every plan has a spread of 0."))
    return network
