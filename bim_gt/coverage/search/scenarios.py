"""The search for one plan that does well in several scenarios over the same people."""

from collections.abc import Sequence

from ...common.clock import Clock
from ..question.constraints import Constraints
from ..question.objective import Objective
from .sampler import Sampler
from .shortlist import Hint, Shortlist
from .solve import SAFE_MARGIN, best_plan, floors_with_margin, whole_plan


def joint_plan(
    samplers: Sequence[Sampler],
    own: Sequence[tuple[list[int], float]],
    constraints: Constraints,
    clock: Clock,
) -> list[int]:
    """Return the plan whose worst share of a scenario's best is as high as can be found.

    `own` holds each scenario's own best seeds and what they achieve there.
    """
    samples = [sample for sampler in samplers for sample in sampler.samples]
    if not samples or not len(constraints.affordable()):
        return own[0][0]
    objective = Objective.worst_of([g.objective for g in samplers], [most for _, most in own])
    wanted = [seed for seeds, _ in own for seed in seeds]
    shortlist = Shortlist(samples, objective, constraints, Hint(wanted=wanted))
    starts = [shortlist.positions(seeds) for seeds, _ in own]
    plan = best_plan(shortlist, starts, clock, floors_with_margin(shortlist, SAFE_MARGIN))
    return whole_plan(shortlist, plan, constraints)
