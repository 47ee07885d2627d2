"""The map of a plan: who is drawn and where, and whom each hire reaches or each block shields."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.errors import counted, printable
from ...network.network import Network
from ...network.snapshot import Snapshot
from ...planning.results.blocking import Blocking
from ...planning.results.plans import Selection
from ...planning.results.record import Setup
from ...tables.labels.labels import Label
from . import drawing
from .reaches import Reach, Reaches, by_worth, checked_snapshot, of_blocks, of_hires
from .units import Units

WIDTH, HEIGHT = 640, 560  # of the picture, in its own units
_MARGIN = 34
_MOST_MARKED = 100  # of each of hires, sources and blocked people; more would hide everyone else
_MOST_LISTED = 8  # people in a view's list
_SURELY_DRAWN = 3  # of the people whom each hire is likeliest to reach
_MOST_TIES = 900  # drawn in addition to the most probable paths; more hide the people
_LEAST_CHANCE = 0.02  # smaller chances are so many that they would hide the others
_MANY_PEOPLE = 100  # from this many on, an expected number has no decimal
_MOST_LETTERS = 18  # of a name on the picture
_NAME_WIDTH, _NAME_HEIGHT = 130, 24  # a name is left off if an earlier one is this near
_LARGEST_RADIUS, _SMALLEST_RADIUS, _RADIUS_OF_ONE = 11, 5.5, 100


class Person(NamedTuple):
    """One node of the picture."""

    name: str
    x: float
    y: float
    role: str  # "hire", "source", "blocked" or "other"
    tag: str  # the short name that stands beside it, if there is room


class Mark(NamedTuple):
    """What one view says of one person. People are numbered as in `NetworkMap.people`."""

    person: int
    chance: float
    text: str
    parent: int  # the person before on the most probable path, or -1


class View(NamedTuple):
    """One state of the map: the whole plan, or one hire or block."""

    name: str
    person: int  # whose view it is, or -1
    sentence: str
    marks: list[Mark]  # by falling chance
    is_saving: bool  # whether the chances are those of being spared

    @property
    def most(self) -> float:
        """The greatest chance, which gets the darkest shade."""
        return self.marks[0].chance if self.marks else 1.0

    @property
    def listed(self) -> list[Mark]:
        """The marks that are also given as text."""
        return self.marks[:_MOST_LISTED]


@dataclass(frozen=True)
class NetworkMap:
    """The content of a map. The first view is the one that is shown at first."""

    title: str
    prompt: str  # the label of the choice of view
    people: list[Person]
    ties: list[list[int]]
    views: list[View]
    caption: str

    @property
    def radius(self) -> float:
        """The radius of a person's circle, which is smaller the more are drawn."""
        radius = _RADIUS_OF_ONE / len(self.people) ** 0.5
        return round(min(max(radius, _SMALLEST_RADIUS), _LARGEST_RADIUS), 1)


class _Effect(NamedTuple):
    """What a view is made from: a chance for every node, and the simulation that times it."""

    name: str
    lead: str  # the view's sentence, up to the number of people
    chance: np.ndarray
    reach: Reach | None
    label: Label | None = None
    is_saving: bool = False


def of_selection(
    plan: Selection, simulate: Callable[[Network], Reaches], network: Network, aside: str = ""
) -> NetworkMap | None:
    """Return the map of a plan's hires, if it has any. `aside` opens the caption."""
    is_under_way = plan.setup.now is not None
    chance = plan.spread.by_node.array  # empty in a stored plan
    if not plan.seeds or (is_under_way and not len(chance)):
        return None
    snapshot = checked_snapshot(network, plan.setup)
    verb = "keeps from the rival" if plan.setup.goal == "contain" else "reaches"
    if is_under_way:  # a hire simulated alone says little about such a campaign
        lead = "Counting those reached so far, the campaign reaches"
        effects = [_Effect("The whole plan", lead, chance, None)]
    else:
        found = simulate(network)
        chance = chance if len(chance) else found.whole.chance
        effects = [_Effect("The whole plan", f"The whole plan {verb}", chance, found.whole)]
        for label, reach in found.each.items():
            lead = f"Hired alone, {printable(label)} {verb}"
            effects.append(_Effect(printable(label), lead, reach.chance, reach, label))
        if len(found.each) < len(plan.seeds):
            aside += f" Only the first {len(found.each)} hires can be chosen."
    roles = {"hire": by_worth(plan.seeds, plan.worth)}
    return _build("Whom the hires reach", "Hire", snapshot, plan.setup, roles, effects, aside)


def of_first_cases(plan: Selection, network: Network) -> NetworkMap | None:
    """Return the map of an outbreak that starts from a plan's seeds, unless it is under way."""
    if not plan.seeds or plan.setup.now is not None:
        return None
    found = of_hires(plan, network)
    chance = plan.spread.by_node.array  # empty in a stored plan
    chance = chance if len(chance) else found.whole.chance
    effects = [_Effect("All the first cases", "The outbreak infects", chance, found.whole)]
    for label, reach in found.each.items():
        lead = f"An outbreak from {printable(label)} alone infects"
        effects.append(_Effect(printable(label), lead, reach.chance, reach, label))
    roles = {"blocked": plan.setup.blocked, "source": by_worth(plan.seeds, plan.worth)}
    snapshot = checked_snapshot(network, plan.setup)
    return _build("Who is at risk", "Show", snapshot, plan.setup, roles, effects, "")


def of_blocking(plan: Blocking, network: Network) -> NetworkMap:
    """Return the map of an outbreak: who is still at risk, and whom the blocks shield."""
    found = of_blocks(plan, network)
    left = plan.spread.by_node.array  # empty in a stored plan
    lead = "With this protection, the outbreak still infects"
    effects = [
        _Effect("Still at risk", lead, left if len(left) else found.whole.chance, found.whole)
    ]
    if len(left) and plan.blocked:
        saved = plan.unblocked.by_node.array - left
        lead = "The whole plan shields"
        effects.append(_Effect("Shielded by the whole plan", lead, saved, None, is_saving=True))
    for label, reach in found.each.items():
        name = printable(label)
        verb = "closing" if label in plan.places else "protecting"
        lead = f"With the rest of the plan in place, {verb} {name} shields"
        saved = reach.chance - found.whole.chance
        effects.append(_Effect(f"Shielded by {name}", lead, saved, reach, label, is_saving=True))
    aside = "For someone shielded, the chance is that of being spared, and the time is when the "
    aside += "outbreak would have come."
    if len(found.each) < len(plan.blocked):
        aside += f" Only the first {len(found.each)} in the plan can be chosen."
    roles = {"blocked": by_worth(plan.blocked, plan.worth), "source": plan.sources}
    title = "Who is shielded, and who is still at risk"
    return _build(title, "Show", found.network, plan.setup, roles, effects, aside)


def _build(
    title: str,
    prompt: str,
    network: Snapshot,
    setup: Setup,
    roles: dict[str, list[Label]],
    effects: list[_Effect],
    aside: str,
) -> NetworkMap:
    """Choose and place the people, and make a view of each effect."""
    nodes = {role: network.labels.nodes(labels, role, []) for role, labels in roles.items()}
    role_of = {int(node): role for role in nodes for node in nodes[role][:_MOST_MARKED]}
    starts = nodes["hire" if "hire" in nodes else "source"]
    shown = _choose(np.array(list(role_of), int), np.concatenate(list(nodes.values())), effects)
    graph = drawing.lengths_among(network, shown)
    paths = drawing.most_probable_paths(graph, np.flatnonzero(np.isin(shown, starts)))
    ties = _ties(graph, paths)
    xy = drawing.layout(len(shown), paths, ties[len(paths) :])
    people = _people(network, shown, role_of, xy)
    views = [
        _view(effect, network, Units(setup), shown, starts, graph, nodes) for effect in effects
    ]
    caption = [
        aside.strip(),
        "The darkest circles have the greatest chance in that view; a chance under "
        f"{_LEAST_CHANCE:.0%} is not shown.",
    ]
    if reach := effects[0].reach:
        verb = "reach" if "hire" in nodes else "infect"
        caption.append(
            f"A time is the median among the runs that {verb} that person. The figures for each "
            f"{'hire' if 'hire' in nodes else 'person'} come from {reach.runs.size:,} runs, "
            "and the times from some of those."
        )
    if len(shown) < network.size:
        who = "people who" if network.places is None else "people and places that"
        caption.append(
            f"Only the {len(shown):,} of {network.size:,} {who} matter most to the plan are "
            "drawn and listed."
        )
    if len(ties) < len(_pairs(np.column_stack(graph.nonzero()))):
        caption.append("Only the strongest ties are drawn.")
    return NetworkMap(title, prompt, people, ties.tolist(), views, " ".join(caption).strip())


def _choose(marked: np.ndarray, with_role: np.ndarray, effects: list[_Effect]) -> np.ndarray:
    """Return the nodes to draw: the marked, each view's likeliest, and the likeliest overall."""
    weight = np.zeros(len(effects[0].chance))
    is_other = np.ones(len(weight), bool)
    is_other[with_role] = False
    favoured = []
    for effect in effects:
        chance = effect.chance * is_other
        np.maximum(weight, chance, out=weight)
        likely = np.flatnonzero(chance >= _LEAST_CHANCE)
        count = min(_SURELY_DRAWN, len(likely))
        favoured.append(likely[np.argpartition(-chance[likely], count - 1)[:count]])
    weight[np.concatenate(favoured)] += 1
    if len(weight) <= len(marked) + drawing.MOST_NODES:
        weight += 1  # there is room for those whom nobody reaches
    return drawing.choose_nodes(weight, marked)


def _pairs(ends: np.ndarray) -> np.ndarray:
    """Return the distinct pairs of nodes that arcs join, in the order of their first arcs."""
    pairs = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    return pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]


def _ties(graph: drawing.Lengths, paths: np.ndarray) -> np.ndarray:
    """Return the ties to draw: those on the paths, and then the most probable."""
    arcs = graph.tocoo()
    strongest = np.column_stack([arcs.row, arcs.col])[np.argsort(arcs.data, kind="stable")]
    return _pairs(np.vstack([paths, strongest]))[: len(paths) + _MOST_TIES]


def _people(
    network: Snapshot, shown: np.ndarray, role_of: dict[int, str], xy: np.ndarray
) -> list[Person]:
    """Fit the layout to the picture, and name those with a role wherever there is room."""
    extent = np.ptp(xy, axis=0)
    shares = (xy - xy.min(axis=0) - extent / 2) / np.maximum(extent, 1e-3) + 0.5
    places = (_MARGIN + shares * (np.array([WIDTH, HEIGHT]) - 2 * _MARGIN)).round().tolist()
    people = []
    tagged: list[tuple[float, float]] = []
    for node, (x, y) in zip(shown.tolist(), places, strict=True):
        name = printable(network.labels[node])
        tag = ""
        if (node in role_of or len(shown) <= 2 * drawing.MOST_LABELLED) and not any(
            abs(x - a) < _NAME_WIDTH and abs(y - b) < _NAME_HEIGHT for a, b in tagged
        ):
            tag = name if len(name) <= _MOST_LETTERS else name[: _MOST_LETTERS - 1] + "…"
            tagged.append((x, y))
        people.append(Person(name, x, y, role_of.get(node, "other"), tag))
    return people


def _view(
    effect: _Effect,
    network: Snapshot,
    units: Units,
    shown: np.ndarray,
    starts: np.ndarray,
    graph: drawing.Lengths,
    nodes: dict[str, np.ndarray],
) -> View:
    """Describe an effect on each of the drawn people, other than those who start the spread."""
    own = -1 if effect.label is None else network.labels.find(effect.label)
    starts = effect.reach.starts if effect.reach else starts
    chance = np.maximum(effect.chance, 0)
    chance[starts] = 0
    if effect.reach and "blocked" in nodes:  # no path leads through a block that is in place
        graph = drawing.without(graph, np.isin(shown, nodes["blocked"]) & (shown != own))
    paths = drawing.most_probable_paths(graph, np.flatnonzero(np.isin(shown, starts)))
    parents = np.full(len(shown), -1)
    parents[paths[:, 1]] = paths[:, 0]
    steps = effect.reach.arrival_steps(shown) if effect.reach else np.full(len(shown), -1)
    marks = [
        Mark(int(at), round(share, 2), _describe(share, int(steps[at]), units), int(parents[at]))
        for at in np.lexsort((steps, -chance[shown]))
        if (share := float(chance[shown[at]])) >= _LEAST_CHANCE
    ]
    total = float(chance.sum() if network.places is None else chance[~network.places].sum())
    total = round(total, 1 if total < _MANY_PEOPLE else 0)
    people = counted(1, "person") if total == 1 else f"{total:,.1f} people".replace(".0 ", " ")
    besides = "the first cases" if "source" in nodes else "those hired"
    if "hire" in nodes and effect.label is not None:
        besides = "that hire"
    besides = "" if effect.is_saving else f", not counting {besides}"
    sentence = f"{effect.lead} {people} on average{units.by_deadline}{besides}."
    person = int(np.append(np.flatnonzero(shown == own), -1)[0])
    return View(effect.name, person, sentence, marks, effect.is_saving)


def _describe(chance: float, step: int, units: Units) -> str:
    """Return a chance and a time as text, such as "40%, around 2027-01-18"."""
    share = "over 99%" if 0.99 < chance < 1 else f"{chance:.0%}"
    if step < 0:
        return share
    date = units.date(step)
    return f"{share}, around {date}" if date else f"{share}, after {units.duration(step)}"
