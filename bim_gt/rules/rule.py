"""The diffusion rules, each as one entry in one table.

Code elsewhere asks a `Rule` what it does, and never compares its name. To add a rule, add an
entry here, and teach `compile.py` whatever the existing fields cannot express.
"""

from dataclasses import dataclass

from ..common.errors import one_of


@dataclass(frozen=True)
class Rule:
    """A diffusion rule's name, and the facts about it on which other code depends.

    Attributes
    ----------
    name : str
        The name that results report.
    has_rr_sets : bool
        Whether spread is the chance that the seeds meet a random reverse-reachable (RR) set,
        times the total payoff. Sampling RR sets and proving a certificate both need this.
    aliases : tuple of str
        Other names that users may give.
    uses_thresholds : bool
        Whether an arc succeeds exactly when its chance at some step reaches its head's threshold.
    is_deterministic : bool
        Whether probabilities are compared rather than drawn against, so that they are neither
        rounded nor updated from observed adoptions. Recovery and acceptance may still be random.
    retries : bool
        Whether an arc makes a fresh attempt at every step, rather than one attempt in all.
    uses_weights : bool
        Whether probabilities are linear threshold weights. Those into a node add up to 1 at most,
        and at most one of its incoming arcs is live.
    uses_needs : bool
        Whether a node waits until its `need` of live arcs have arrived. Spread is then not
        submodular, and who has adopted does not tell how many arcs have reached the others.
    """

    name: str
    has_rr_sets: bool
    aliases: tuple[str, ...] = ()
    uses_thresholds: bool = False
    is_deterministic: bool = False
    retries: bool = False
    uses_weights: bool = False
    uses_needs: bool = False

    @property
    def is_independent_cascade(self) -> bool:
        """Whether each arc makes one independent attempt, which succeeds with its probability."""
        return not (self.uses_thresholds or self.retries or self.uses_weights)


RULES = {
    rule.name: rule
    for rule in (
        Rule("laic", has_rr_sets=True, aliases=("ic",)),
        Rule("retry", has_rr_sets=True, retries=True),
        Rule("threshold", has_rr_sets=True, uses_thresholds=True, is_deterministic=True),
        Rule("linear-threshold", has_rr_sets=True, aliases=("lt",), uses_weights=True),
        Rule("complex", has_rr_sets=False, uses_needs=True),
    )
}
ALIASES = {alias: rule.name for rule in RULES.values() for alias in rule.aliases}


def rule_named(name: object) -> Rule:
    """Return the rule with this name or alias, or raise an `InputError` that lists the rules."""
    return RULES[ALIASES.get(str(name)) or one_of("rule", name, RULES)]
