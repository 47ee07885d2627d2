"""One plan for several samples, each of another network over the same people."""

from collections.abc import Sequence

from ..clock import Clock
from .market import Market
from .objective import Objective
from .prove import CAREFUL, Prover, needs_of
from .shortlist import Hint, Shortlist
from .solve import best_plan, spend_the_rest


def joint_plan(
    provers: Sequence[Prover], own: Sequence[tuple[list[int], float]], market: Market, clock: Clock
) -> list[int]:
    """The plan whose worst share is greatest, given each prover's own plan and what it achieves."""
    samples = [sample for prover in provers for sample in prover.growth.samples]
    if not samples or not len(market.affordable()):
        return own[0][0]
    objective = Objective.worst_of([p.objective for p in provers], [most for _, most in own])
    wanted = [seed for seeds, _ in own for seed in seeds]
    shortlist = Shortlist(samples, objective, market, Hint(wanted=wanted))
    starts = [shortlist.places(seeds) for seeds, _ in own]
    plan = best_plan(shortlist, starts, clock, needs_of(shortlist, CAREFUL))
    return spend_the_rest(samples, objective, market, shortlist.seeds(plan))
