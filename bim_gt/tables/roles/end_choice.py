"""Choose the source and target columns of an edge table, and warn if the evidence is weak."""

from ...common.dialect import column_option, option
from ...common.errors import InputError, printable
from ...common.notes import Note, warning
from ..cells.table import Column, Columns, Table
from ..evidence.profile import Profile, profiles_of
from ..evidence.scoring import DECISIVE, FITS, STRONG, Candidate, Clue, best_score, choose
from .end_scoring import NO_LOOPS, end_candidates
from .ends import Ends
from .no_ties import refuse_coupons, refuse_people


def find_ends(
    table: Table, given: Columns, spare: list[Column], are_edges: bool, notes: list[Note]
) -> Candidate[Ends]:
    """Return the best reading of the source and target columns; ask if it is unclear.

    `given` has the columns that the user or the format fixed. `are_edges` is true if the user said
    that each row is an edge, and then a reading is returned even if none scores well.
    """
    profiles = profiles_of(table, [*given.values(), *spare])
    fixed = {role: p for role, c in given.items() for p in profiles if p.column.is_same(c)}
    if "source" in fixed and "target" in fixed:
        return Candidate(Ends(**fixed), [Clue(DECISIVE, "you named it")])
    origin = printable(table.place.origin)
    candidates = list(end_candidates(table, profiles, fixed))
    if not candidates:
        raise InputError(
            f"{origin}: no {'source' if 'target' in fixed else 'target'} column was found; an edge "
            f"needs two labels. Name the columns with "
            f"{column_option(source='NAME', target='NAME')}, or set {option('delimiter')} or "
            f"{option('shape')}"
        )
    if are_edges and best_score(candidates) < FITS:
        return Candidate(candidates[0].value, [Clue(FITS, "you said that a row is an edge")])
    top = max(candidates, key=lambda each: each.score)
    if not (are_edges or fixed):
        if not top.value.source.names_people:
            refuse_coupons(origin, profiles)
        refuse_people(origin, profiles, top.value, top.score >= FITS)
    no_fit_prompt = (
        f"{origin}: no two columns make sense as the ends of edges, as {{}}. If it is no list of "
        f"edges, pass {option('shape', 'matrix')} or {option('shape', 'lists')}; else name the "
        f"ends with {column_option(source='NAME', target='NAME')}"
    )
    best = choose(
        candidates, f"{origin}: it is unclear who influences whom", no_fit_prompt, Ends.is_alias
    )
    # People change their names, and share them, so where aliases differ the ids are right.
    near = [c for c in candidates if c is not best and c.score > best.score - STRONG]
    best = next((c for c in near if c.value.has_ids_for_names_of(best.value)), best)
    if not fixed and _is_weak(best, profiles):
        ends = best.value
        text = (
            f"{origin}: {ends.source.display_name} and {ends.target.display_name} were read as "
            f"the ends of ties, so that {ends.example()}, but little shows that both hold people; "
            f"confirm with {column_option(**best.options['columns'])}, or name other columns."
        )
        notes.append(warning("weak-reading", text))
    return best


def _is_weak(reading: Candidate[Ends], profiles: list[Profile]) -> bool:
    """Return whether a reading rests only on shared integers, kinds of label or elimination."""
    ends = reading.value
    if ends.are_evidently_people or (ends.share_people and NO_LOOPS in reading.clues):
        return False
    if ends.source.is_count or ends.target.is_count:
        return True
    # Edge lists have two columns or, by convention, no header and their ends first.
    columns = [profile for profile in profiles if not profile.is_index]
    are_first = {ends.source, ends.target} == set(columns[:2])
    return not (are_first and (len(columns) == 2 or not ends.source.header))
