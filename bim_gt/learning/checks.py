"""Check a fit on held-out data: against baselines, for calibration, shuffled and reversed.

Shuffling who adopted when within each cascade is the shuffle test for influence. It keeps the
association that comes from friends being alike, and destroys that which depends on their order.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .evidence import Evidence, count_exposures
from .log import Digraph, Log
from .model import Model

_HELD_OUT = 0.25  # the share of the log that is held out
_FEWEST_CASCADES = 8  # with fewer, the end of the log is held out rather than whole cascades
_LEAST_SCALE = 0.01  # the smallest factor by which weak evidence scales the probabilities
# A small log may fail to show influence that is real. The smallest factor therefore falls from 1 to
# `_LEAST_SCALE` between these numbers of adoptions, first adopters aside.
_ADOPTIONS_TO_SCALE = (100, 400)
_SETTLED_LOG_RATIO = 100.0  # a held-out log-likelihood ratio that makes further folds needless
_UNIFORM_PROBABILITY = 0.1  # the probability of every arc in the "uniform" baseline
_CALIBRATION_GROUPS = 10  # groups of people; more show finer detail, and more noise
_DECISIVE_LOG_RATIO = np.log(
    100
)  # a held-out likelihood 100 times another's settles which is better


@dataclass(frozen=True)
class Split:
    """A log divided into a training part and a held-out part."""

    training: Log
    testing: Log
    # If true, `testing` is the whole log, and is scored conditionally on its beginning, `training`.
    by_time: bool
    other_folds: tuple["Split", ...] = ()  # the splits that hold out the rest of the cascades

    @classmethod
    def hold_out(cls, log: Log, rng: np.random.Generator) -> "Split":
        """Hold out a share of the cascades or, if there are few, the end of the log."""
        if log.cascades >= _FEWEST_CASCADES:
            # Stratify by size, so that each part has its share of the few large cascades.
            order = np.lexsort((rng.random(log.cascades), -np.diff(log.offsets)))
            every = round(1 / _HELD_OUT)
            # The first fold keeps the largest cascade for training.
            starts = (1 + rng.integers(every - 1) + np.arange(every)) % every
            masks = (np.isin(log.cascade, order[start::every]) for start in starts)
            first, *others = (
                cls(log.where(~held), log.where(held).without_parents(), False) for held in masks
            )
            return replace(first, other_folds=tuple(others))
        steps = log.step[log.age > 0] if log.later_adoptions else log.step
        end = min(int(np.quantile(steps, 1 - _HELD_OUT)), int(steps.max()) - 1)
        return cls(log.until(max(end, int(log.step.min()))), log.without_parents(), True)

    @property
    def adoptions(self) -> int:
        """The number of held-out adoptions, not counting first adopters."""
        return self.testing.later_adoptions - (self.training.later_adoptions if self.by_time else 0)

    def score(self, model: Model) -> float:
        """Return the model's held-out log-likelihood."""
        return sum(sign * model.log_likelihood(evidence) for sign, evidence in self._parts(model))

    def calibration(self, model: Model) -> list[tuple[float, float]]:
        """Return predicted and observed held-out adoptions per person, for groups of people.

        People are grouped in order of their prediction.
        """
        predicted, observed = np.zeros((2, model.graph.size))
        for sign, evidence in self._parts(model):
            log = evidence.log
            predicted += sign * model.expected_adoptions(evidence)
            observed += sign * np.bincount(log.node[log.age > 0], minlength=len(observed))
        order = np.argsort(predicted, kind="stable")
        weights = np.cumsum(np.sqrt(np.maximum(predicted[order], 0)))
        cuts = np.searchsorted(weights, np.linspace(0, weights[-1], _CALIBRATION_GROUPS + 1)[1:-1])
        groups = (group for group in np.split(order, cuts) if len(group))
        return [(float(predicted[g].mean()), float(observed[g].mean())) for g in groups]

    def _parts(self, model: Model) -> list[tuple[int, Evidence]]:
        """Return the logs whose signed sum is the held-out part, each as a sign and evidence."""
        logs = [(1, self.testing)]
        if self.by_time:
            logs.append((-1, self.training.without_parents()))
        return [
            (sign, count_exposures(log, model.graph, model.evidence.max_delay))
            for sign, log in logs
        ]


@dataclass(frozen=True)
class Checks:
    """The results of the held-out checks."""

    scores: dict[str, float]  # by model: the held-out log-likelihood per adoption
    held_out: int  # the number of held-out adoptions
    calibration: list[tuple[float, float]]
    shuffled: float  # the share of the influence that is still found after shuffling
    reversed: float | None  # the score of the reversed network; None where it was not tried
    log_ratio: float  # of the fit's held-out likelihood to that of "no influence", over the folds
    folds: int  # the number of folds that `log_ratio` sums over
    adoptions: int  # those of the whole log that was checked, first adopters aside
    # How far named parents show the influence, from 0 to 1. The held-out scores ignore them.
    named: float = 0.0

    @property
    def strength(self) -> float:
        """The evidence for influence, from 0 for none to 1 for a decisive ratio in each fold."""
        return float(np.clip(self.log_ratio / (self.folds * _DECISIVE_LOG_RATIO), self.named, 1))

    @property
    def probability_scale(self) -> float:
        """The factor, from 0.01 to 1, by which the learned probabilities are scaled.

        It is the strength of the evidence, but stays near 1 for a log too small to show any. It is
        continuous in both the evidence and the size of the log.
        """
        least = np.interp(self.adoptions, _ADOPTIONS_TO_SCALE, (1, _LEAST_SCALE))
        return max(self.strength, float(least))

    @property
    def beats_no_influence(self) -> bool:
        """Whether the fit predicts the held-out data decisively better than background alone."""
        return bool(self.log_ratio > _DECISIVE_LOG_RATIO)

    @property
    def fits_better_reversed(self) -> bool:
        """Whether the reversed network predicts the held-out data decisively better."""
        return self.reversed is not None and self._beats(self.reversed, self.scores["learned"])

    def _beats(self, score: float, other: float) -> bool:
        return bool((score - other) * self.held_out > _DECISIVE_LOG_RATIO)


def check(
    split: Split,
    graph_for: Callable[[Log], Digraph],
    max_delay: int,
    try_reversed: bool,
    rng: np.random.Generator,
    progress: Callable[[float], None],
) -> Checks:
    """Fit the model and the baselines to the training part, and score them on the held-out part.

    The comparison with "no influence" is cross-validated over the other folds too.
    `graph_for` returns the arcs to fit a log on, which depend on the log if they are inferred.
    """

    def fitted(log: Log, graph: Digraph) -> Model:
        return Model(count_exposures(log, graph, max_delay)).fit()

    def score(model: Model) -> float:
        return split.score(model) / max(split.adoptions, 1)

    graph = graph_for(split.training)
    learned = fitted(split.training, graph)
    plain = count_exposures(split.training.without_parents(), graph, max_delay)
    count = len(graph.heads)
    followed, censored = (
        np.bincount(plain.arc, x, count) for x in (plain.coincident, plain.censored)
    )
    without_arcs = count_exposures(plain.log, graph.where(np.zeros(count, bool)), max_delay)
    baselines = {
        "no influence": (without_arcs, np.empty(0)),
        "uniform": (plain, np.full(count, _UNIFORM_PROBABILITY)),
        "weighted-cascade": (plain, 1 / np.bincount(graph.heads, minlength=1)[graph.heads]),
        "counts": (plain, followed / np.maximum(followed + censored, 1)),
    }
    scores = {"learned": score(learned)}
    for name, (evidence, fixed) in baselines.items():
        progress(len(scores) / (len(baselines) + 3))
        scores[name] = score(Model(evidence, fixed).fit())
    shuffled_log = split.training.shuffled(rng)
    found = learned.shares.sum()
    surviving = fitted(shuffled_log, graph_for(shuffled_log)).shares.sum()
    progress(0.9)
    backwards = None
    if try_reversed and not graph.is_symmetric():
        backwards = score(fitted(split.training, graph.reversed()))
    shuffled = float(min(surviving / found, 1)) if found else 1.0
    ratios = [(scores["learned"] - scores["no influence"]) * split.adoptions]
    for fold in split.other_folds:
        if sum(ratios) < _SETTLED_LOG_RATIO and fold.training.later_adoptions:
            ratios.append(_log_ratio(fold, graph_for(fold.training), max_delay))
    return Checks(
        scores=scores,
        held_out=split.adoptions,
        calibration=split.calibration(learned),
        shuffled=shuffled,
        reversed=backwards,
        log_ratio=sum(ratios),
        folds=len(ratios),
        adoptions=split.training.later_adoptions + split.adoptions,
    )


def _log_ratio(split: Split, graph: Digraph, max_delay: int) -> float:
    """Return the held-out log-likelihood of a fit on these arcs, less that of "no influence"."""
    learned = Model(count_exposures(split.training, graph, max_delay))
    no_arcs = graph.where(np.zeros(len(graph.heads), bool))
    evidence = count_exposures(split.training.without_parents(), no_arcs, max_delay)
    return split.score(learned.fit()) - split.score(Model(evidence, np.empty(0)).fit())
