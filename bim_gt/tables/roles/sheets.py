"""Which sheet of a workbook holds the ties, the people or the log."""

from collections.abc import Callable, Mapping

from ...common.errors import InputError, quoted
from ..cells.grid import Grid
from ..evidence.hints import Hints
from ..evidence.profile import profiles_of
from ..evidence.scoring import DECISIVE, FAIR, FITS, Candidate, Clue, best_score, choose
from ..shapes.drafts import to_draft
from ..shapes.wide import wide_candidates
from .adoption import log_candidates
from .ends import tie_candidates
from .headed import NODE_ROLES, plain, worded_role
from .logs import log_table
from .people import node_table

_NAMES = {
    "edges": "edges edge edgelist links ties arcs connections",
    "nodes": "nodes node nodelist vertices prices costs people",
    "seeds": "seeds seed",
    "log": "log logs cascades adoptions events shares",
}
_BEYOND_CHANCE = 6.0  # a score that a table of another kind does not reach


def _as_edges(grid: Grid) -> float:
    draft = to_draft(grid, Hints(), [])
    if draft.settled:
        return DECISIVE
    return best_score(tie_candidates(draft.edges, profiles_of(draft.edges), {}))


def _as_nodes(grid: Grid) -> float:
    """It must say something of people, and a price says most."""
    headers = [column.name for column in node_table(grid, {}, []).columns]
    roles = {role for role, names in NODE_ROLES.items() if set(map(plain, headers)) & set(names)}
    roles |= {role for role in NODE_ROLES if role in map(worded_role, headers)}
    if _as_edges_or_0(grid) >= 2 * DECISIVE:
        return 0
    return DECISIVE * bool(roles - {"node", "delay"}) + FAIR * len(roles & {"node", "cost"})


def _as_seeds(grid: Grid) -> float:
    return DECISIVE * (plain(grid.row(0)[0]) in NODE_ROLES["node"])


def _as_log(grid: Grid) -> float:
    table = log_table(grid, Hints(), [])
    profiles = profiles_of(table)
    rows, wide = log_candidates(table, profiles, {}, None), wide_candidates(profiles, None, False)
    return best_score([*rows, *wide])


def _or_0(judge: Callable[[Grid], float]) -> Callable[[Grid], float]:
    def tried(grid: Grid) -> float:
        try:
            return judge(grid) if len(grid) > 1 else 0
        except InputError:  # it is named again if the sheet is read after all
            return 0

    return tried


_as_edges_or_0 = _or_0(_as_edges)
_JUDGES = {"edges": _as_edges, "nodes": _as_nodes, "seeds": _as_seeds, "log": _as_log}


def find_sheet(tops: Mapping[str, Grid], wanted: str, keyword: str, origin: str) -> str | None:
    """Among sheets with these top rows, the one with what is `wanted`; `keyword` would name it."""
    candidates = []
    for name, grid in tops.items():
        clues = []
        if (score := _or_0(_JUDGES[wanted])(grid)) >= _BEYOND_CHANCE:
            clues.append(Clue(score, "its cells fit"))
        if plain(name) in _NAMES[wanted].split():
            clues.append(Clue(8 * DECISIVE, "its name says so"))
        candidates.append(Candidate(name, clues, {keyword: name}, f"it is {quoted(name)}".__str__))
    if best_score(candidates) < FITS:
        return None
    return choose(candidates, f"{origin}: several sheets could hold the {wanted}").value
