"""Find the sheet of a workbook that holds the edges, the nodes, the seeds or the log."""

from collections.abc import Callable, Mapping

from ...common.errors import InputError, quoted
from ..cells.grid import Grid
from ..evidence.headers import NODE_ROLES, normalize_header, role_from_words
from ..evidence.hints import Hints
from ..evidence.profile import profiles_of
from ..evidence.scoring import DECISIVE, FAIR, FITS, Candidate, Clue, best_score, choose, fixed_text
from ..shapes.drafts import to_draft
from .end_scoring import end_candidates
from .log_scoring import log_candidates
from .logs import log_table
from .nodes import node_table
from .wide_logs import wide_candidates

# The usual names of a sheet, by what it holds.
_NAMES = {
    "edges": "edges edge edgelist links ties arcs connections",
    "nodes": "nodes node nodelist vertices prices costs people",
    "seeds": "seeds seed",
    "log": "log logs cascades adoptions events shares",
}
# The least score at which a sheet's cells count. A table of another kind does not reach it.
_BEYOND_CHANCE = 6.0


def _edge_score(grid: Grid) -> float:
    """Score a sheet as a network."""
    draft = to_draft(grid, Hints(), [])
    if draft.ends_first:
        return DECISIVE
    return best_score(end_candidates(draft.edges, profiles_of(draft.edges), {}))


def _node_score(grid: Grid) -> float:
    """Score a sheet as a node table. It must have an attribute of nodes, and a cost counts most."""
    headers = [column.name for column in node_table(grid, {}, []).columns]
    roles = {
        role
        for role, names in NODE_ROLES.items()
        if set(map(normalize_header, headers)) & set(names)
    }
    roles |= {role for role in NODE_ROLES if role in map(role_from_words, headers)}
    if _score_or_zero(_edge_score, grid) >= 2 * DECISIVE:
        return 0
    score = FAIR * len(roles & {"node", "cost"})
    if roles - {"node", "delay"}:
        score += DECISIVE
    return score


def _seed_score(grid: Grid) -> float:
    """Score a sheet as a list of seeds, by its first header."""
    return DECISIVE if normalize_header(grid.row(0)[0]) in NODE_ROLES["node"] else 0


def _log_score(grid: Grid) -> float:
    """Score a sheet as an adoption log, in long or wide format."""
    table = log_table(grid, Hints(), [])
    profiles = profiles_of(table)
    rows = log_candidates(table, profiles, {}, None)
    wide = wide_candidates(profiles, None, False)
    return best_score([*rows, *wide])


def _score_or_zero(scorer: Callable[[Grid], float], grid: Grid) -> float:
    """Score a sheet, giving 0 if it has at most one row or cannot be read in this way."""
    try:
        return scorer(grid) if len(grid) > 1 else 0
    except InputError:  # the error is raised again if this sheet is chosen
        return 0


_SCORERS = {"edges": _edge_score, "nodes": _node_score, "seeds": _seed_score, "log": _log_score}


def find_sheet(tops: Mapping[str, Grid], wanted: str, keyword: str, origin: str) -> str | None:
    """Return the name of the sheet that holds what is `wanted`, or None; ask if several could.

    `tops` has the top rows of each sheet. `keyword` is the option by which the user names a sheet.
    """
    candidates = []
    for name, grid in tops.items():
        clues = []
        if (score := _score_or_zero(_SCORERS[wanted], grid)) >= _BEYOND_CHANCE:
            clues.append(Clue(score, "its cells fit"))
        if normalize_header(name) in _NAMES[wanted].split():
            clues.append(Clue(8 * DECISIVE, "its name says so"))
        candidates.append(
            Candidate(name, clues, {keyword: name}, fixed_text(f"it is {quoted(name)}"))
        )
    if best_score(candidates) < FITS:
        return None
    return choose(candidates, f"{origin}: several sheets could hold the {wanted}").value
