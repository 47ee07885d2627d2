"""The form on the Data page: which table is which, each column's role, and the direction."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..common.errors import InputError
from ..request.campaign import Campaign

ROLES = {
    "ties": {
        "": "Not used",
        "source": "Passes it on",
        "target": "Receives it",
        "place": "Place that they visit",
        "probability": "Chance of passing it on",
        "delay": "Delay",
        "tie": "Whether there is a tie (0 if none)",
        "within": "Ids restart in each of these",
        "key": "Row's id, which another row names",
    },
    "people": {
        "": "Not used",
        "node": "Name or id",
        "cost": "Price",
        "payoff": "Worth, such as followers",
        "group": "Group",
        "accept": "Chance that they take part",
        "recovery": "Time until they recover",
        "efficacy": "Chance that protection works",
        "is_place": "Whether it is a place",
        "delay": "Delay",
    },
}
NOT_ON_OFFER = "That choice is not on offer. Reload the page."
_ENDS = ("source", "target")
_NEEDED = (*_ENDS, "node")  # roles that are guessed anew if no column is given them
# The options that describe one arrangement of the files, and make no sense for another.
_OF_ONE_ARRANGEMENT = (
    "nodes", "sheet", "nodes_sheet", "columns", "directed", "reverse", "shape", "first_line",
    "group", "at_least",
)  # fmt: skip
_DIRECTIONS: dict[str, dict[str, Any]] = {
    "forward": {"directed": True, "reverse": None},
    "reversed": {"directed": True, "reverse": True},
    "mutual": {"directed": False, "reverse": None},
}


def _in_use(campaign: Campaign) -> dict[str, Any]:
    """Return the campaign's pinned reading, overridden by its options."""
    return {**campaign.reading, **campaign.options}


def unconfirmed(campaign: Campaign, changes: Mapping[str, Any]) -> Campaign:
    """Return the campaign with its reading no longer pinned, and these options set or removed."""
    columns = {**campaign.reading.get("columns", {}), **campaign.options.get("columns", {})}
    columns |= changes.get("columns") or {}
    options = {**_in_use(campaign), **changes}
    options["columns"] = columns if changes.get("columns", {}) is not None else None
    kept = {name: value for name, value in options.items() if value not in (None, {})}
    return replace(campaign, options=kept, reading={}, learned=None)


def unarranged(campaign: Campaign) -> Campaign:
    """Return the campaign without any choice that holds for its present files only."""
    return unconfirmed(campaign, dict.fromkeys(_OF_ONE_ARRANGEMENT))


def _without_people(campaign: Campaign) -> Campaign:
    """Return the campaign without the choices about its table of people."""
    campaign = unconfirmed(campaign, dict.fromkeys(["nodes", "nodes_sheet", "group", "at_least"]))
    columns = campaign.options.get("columns", {})
    of_ties = {role: name for role, name in columns.items() if role in ROLES["ties"]}
    return replace(campaign, options={**campaign.options, "columns": of_ties})


def confirmed(campaign: Campaign, view: dict[str, Any]) -> Campaign:
    """Return the campaign with the reading that the view shows pinned."""
    # A reading that is not empty marks the confirmation, also where the format left no doubt.
    reading = {name: value for name, value in view["pinned"]["reading"].items() if value != {}}
    options = {name: campaign.options.get(name, v) for name, v in view["pinned"]["options"].items()}
    return replace(campaign, options=options, reading=reading or {"repeated": "merge"})


def direction_of(campaign: Campaign, view: dict[str, Any]) -> dict[str, Any] | None:
    """Return the `chosen` direction, whether it `is_guess`, and the `names` of a tie's ends.

    The names are in the order in which the tie runs when it is not reversed.
    """
    ties = view["overview"] and view["overview"]["ties"]
    if not ties or not ties["example"]:
        return None
    is_reversed = _in_use(campaign).get("reverse", False)
    names = ties["example"][::-1] if is_reversed else ties["example"]
    table = view["tables"].get("ties", {"columns": [], "rows": []})
    roles = [column["role"] for column in table["columns"]]
    if set(_ENDS) <= set(roles) and "key" not in roles:  # prefer a tie that the page shows
        pairs = ([row[roles.index(end)] for end in _ENDS] for row in table["rows"])
        names = next((pair for pair in pairs if all(pair) and pair[0] != pair[1]), names)
    one_way = "reversed" if is_reversed else "forward"
    is_stated = "directed" in _in_use(campaign)
    codes = [note["code"] for note in view["overview"]["note_details"]]
    return {
        "chosen": one_way if ties["direction"] == "one-way" else ties["direction"],
        "names": names,
        "is_guess": "direction-guessed" in codes and not is_stated,
    }


def role_labels(direction: dict[str, Any] | None) -> dict[str, dict[str, str]]:
    """Return `ROLES`, with the labels of a tie's ends swapped if the ties are reversed."""
    if not direction or direction["chosen"] != "reversed":
        return ROLES
    ties = ROLES["ties"]
    return {**ROLES, "ties": {**ties, "source": ties["target"], "target": ties["source"]}}


def edited(campaign: Campaign, view: dict[str, Any], form: Mapping[str, str]) -> Campaign | None:
    """Return the campaign with the form's changes to the view's reading, or None without any."""
    if "choice" in form and view["problem"]:
        return unconfirmed(campaign, item(view["problem"]["choices"], form["choice"])["options"])
    moved = _changed_places(view, form)
    if moved and form.get("ties_place", str(view["ties_place"])) != str(view["ties_place"]):
        return unconfirmed(unarranged(campaign), moved)
    if moved:  # only the table of people is another, so the choices about the ties hold
        campaign = _without_people(campaign)
        view = {**view, "tables": {k: t for k, t in view["tables"].items() if k == "ties"}}
    changes = moved | _changed_roles(view, form)
    shown = direction_of(campaign, view)
    if shown and (direction := form.get("direction")) in _DIRECTIONS:
        is_confirmed = changes and shown["is_guess"]  # a guess that stands is not asked again
        if direction != shown["chosen"] or is_confirmed:
            changes |= _DIRECTIONS[form["direction"]]
    in_use = _in_use(campaign)
    spelling = {
        "decimal": form.get("decimal") or None,
        "ignore_case": "ignore_case" in form or None,
    }
    if "first_line" in form:
        spelling["first_line"] = form["first_line"] or None
    changes |= {name: v for name, v in spelling.items() if v != (in_use.get(name) or None)}
    return unconfirmed(campaign, changes) if changes else None


def item(items: list[Any], position: str) -> Any:
    """Return the item that a form names by its position."""
    if not position.isdecimal() or int(position) >= len(items):
        raise InputError(NOT_ON_OFFER)
    return items[int(position)]


def _changed_places(view: dict[str, Any], form: Mapping[str, str]) -> dict[str, Any]:
    """Return the options that name the tables of ties and of people, if the form changes them."""
    shown = ["" if view[key] is None else str(view[key]) for key in ("ties_place", "people_place")]
    asked = [form.get("ties_place", shown[0]), form.get("people_place", shown[1])]
    if asked == shown:
        return {}
    ties = item(view["places"], asked[0])
    options = {"network": ties["file"], "sheet": ties["sheet"]}
    if not asked[1]:
        return options | {"nodes_sheet": ties["sheet"] and "none"}
    people = item(view["places"], asked[1])
    is_other_sheet = people["file"] == ties["file"] and people["sheet"] not in (None, ties["sheet"])
    nodes = None if is_other_sheet else people["file"]
    return options | {"nodes": nodes, "nodes_sheet": people["sheet"]}


def _changed_roles(view: dict[str, Any], form: Mapping[str, str]) -> dict[str, Any]:
    """Return the options for the roles that the form gives to other columns than the view."""
    shown: dict[str, list[Any]] = {}
    asked: dict[str, list[Any]] = {}
    for kind, table in view["tables"].items():
        for position, column in enumerate(table["columns"]):
            role = form.get(f"{kind}-{position}", column["role"])
            shown.setdefault(column["role"], []).append(column["choice"])
            asked.setdefault(role, []).append(column["choice"])
    labels = ROLES["ties"] | ROLES["people"]
    changed = {role for role in labels if role and shown.get(role) != asked.get(role)}
    if changed & set(_ENDS):
        changed |= set(_ENDS)
    needed = ("node",) if "place" in asked else _NEEDED  # a place stands for one of the ends
    changes: dict[str, Any] = {}
    columns = {}
    for role in sorted(changed):
        chosen = asked.get(role, [])
        if role in needed and not chosen:
            raise InputError(f'One column must have the role "{labels[role]}".')
        if len(chosen) > 1 and role not in ("target", "group"):
            raise InputError(f'Only one column can have the role "{labels[role]}".')
        if role == "group" and chosen:
            changes["group"] = list(map(str, chosen))
            continue
        columns[role] = chosen if len(chosen) > 1 else next(iter(chosen), None)
        if role in ("cost", "payoff", "group", "accept", "recovery"):  # may also name a column
            changes[role] = None
    return changes | ({"columns": columns} if columns else {})
