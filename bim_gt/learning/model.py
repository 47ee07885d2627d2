"""The likelihood of a log, and its fit by expectation-maximisation (EM).

This is a discrete-time survival model with competing risks. Each cascade's first adopters are
given. Everyone else adopts in the first step in which an arc into them fires, or a background
event occurs.

An arc e out of node u is live with probability p_e, and then fires after a delay with PMF f_u and
CDF F_u. So d steps after u adopts, its survival function, its hazard, and its probability of
firing in that step if it has not yet, are

    S_e(d) = 1 - p_e F_u(d),    h_e(d) = log(S_e(d - 1) / S_e(d)),    q_e(d) = 1 - exp(-h_e(d)).

`Evidence` counts the exposures by case (e, d): n_ed are censored after d steps, and in m_ed the
head adopts after exactly d steps. For adoption i, let H_i be the sum of h_e(d) over its candidate
causes, and b_i its background hazard. Let B be the background hazard summed over all the steps in
which someone did not adopt. A cascade whose appeal a multiplies every arc's hazard then has

    log L = a Σ_ed [n_ed log S_e(d) + m_ed log S_e(d - 1)]
            + Σ_i log(1 - exp(-a H_i - b_i)) - B.                                               (1)

The priors are in `shrinkage.py` (p), `delays.py` (f), `background.py` (b) and `appeal.py` (a).
`Model._iterate` is one iteration. It departs from exact EM, so (1) need not rise every time:
random effects are replaced by their posterior means, each adoption is attributed under
leave-one-out estimates, and the overall level of the probabilities is over-relaxed.
"""

from collections.abc import Callable

import numpy as np

from .appeal import LOG_APPEAL_GRID, Appeal, fit_appeal
from .background import Background
from .delays import DelayModel
from .evidence import Evidence, count_exposures, survived_hazard
from .log import Log
from .shrinkage import MAX_PROBABILITY, MIN_LEAVE_ONE_OUT, ArcProbabilities

MAX_ITERATIONS = 60  # more converge further, and take longer
_MIN_ITERATIONS = 12  # so that the shrinkage is estimated a few times before a fit may stop
_TOLERANCE = 1e-3  # a fit stops once the attribution changes by less than this share of itself
# This share of the adoptions is added to that denominator, so that a fit with no influence stops.
_TOLERANCE_FLOOR = 0.05
_SHRINKAGE_EVERY = 4  # iterations between estimates of the priors, which are slow
_FIRST_SHARE = 0.5  # of the adoptions with a candidate cause, the share first attributed to arcs
_FIRST_RECORDING_RATE = 0.5  # the initial π of `Model._attribute`, if the log records any parent
_NAMED_SHARE = 0.5  # named parents settle that there is influence if they show this share of it
_FEWEST_NAMED = 20  # and if there are this many of them
_MAX_RELAXATION = 4.0  # a larger ω converges faster, and may overshoot


class Model:
    """The parameters of the model for one log, and the state of their fit.

    `fixed` gives the probabilities of a baseline, which learns only the background and one delay
    PMF. `recency` holds the weight of each cascade with which the exposures were counted.
    """

    def __init__(
        self, evidence: Evidence, fixed: np.ndarray | None = None, recency: np.ndarray | None = None
    ):
        self.graph = evidence.graph
        self.is_fixed = fixed is not None
        with_candidates = np.count_nonzero(np.diff(evidence.candidates.indptr))
        exposures = evidence.censored.sum() + evidence.coincident.sum()
        initial = (_FIRST_SHARE * with_candidates + 0.1) / (exposures + 1)
        self.probabilities = ArcProbabilities(self.graph, initial)
        if fixed is not None:
            self.probabilities.values = np.minimum(fixed, MAX_PROBABILITY)
        self.delays = DelayModel(evidence, personal=fixed is None)
        self.background = Background(evidence.log, self.graph.size)
        self.fired = self.trials = np.zeros(len(self.graph.heads))  # by arc; see (3) and (5)
        self._recording_rate = _FIRST_RECORDING_RATE if evidence.has_parent.any() else 0.0
        self.appeal = Appeal.neutral(evidence.log.cascades)
        self._set_evidence(evidence, recency)

    def _set_evidence(self, evidence: Evidence, recency: np.ndarray | None) -> None:
        """Start on a log, and reset all that is kept by adoption or by case."""
        self.evidence = evidence
        count = len(evidence.log)
        self._recency = np.ones(evidence.log.cascades) if recency is None else recency
        self.shares = np.zeros(count)  # by adoption: the share that is attributed to arcs
        self._background_events = np.zeros(count)  # by adoption: their expected number
        self._appeals = np.ones(count)  # by adoption: its cascade's leave-one-out appeal
        self._firing_weight = np.zeros(len(evidence.arc))  # by case: what leave-one-out removes
        self._own_cells = self._pmf_cells(evidence)

    def fit(
        self, progress: Callable[[float], None] | None = None, iterations: int = MAX_ITERATIONS
    ) -> "Model":
        """Run EM, with appeal held fixed, until the attribution of the adoptions converges."""
        for done in range(iterations):
            before = self.shares
            self._iterate(fit_priors=done % _SHRINKAGE_EVERY == 2)
            scale = self.shares.sum() + _TOLERANCE_FLOOR * len(before)
            change = abs(self.shares - before).sum() / scale
            if progress:
                progress((done + 1) / iterations)
            if done >= _MIN_ITERATIONS and change < _TOLERANCE:
                break
        return self

    def _iterate(self, fit_priors: bool) -> None:
        """Run one iteration of EM. With `fit_priors`, estimate the amounts of shrinkage too."""
        evidence = self.evidence
        arcs = len(self.graph.heads)

        # E-step. With w_i from (2), the recency weight r_i and the appeal a_i, candidate (e, d)
        # fired at adoption i with weight x_ied = q_e(d) w_i a_i r_i, which is to first order in
        # the hazard where a_i is not 1. The expected firings of a case are
        #     x_ed = Σ_i x_ied.                                                                 (3)
        arc_hazard, fires_now = self._leave_one_out_hazards()
        weights = self._attribute(self._appeals * arc_hazard)
        weights *= self._appeals * self._recency[evidence.log.cascade]
        fired = fires_now * (evidence.candidates.T @ weights)
        squares = fires_now**2 * (evidence.candidates.T @ weights**2)
        self._firing_weight = squares / np.maximum(fired, 1e-300)

        # The other exposures of a case did not fire within d steps. Each is on a dead arc with
        # probability (1 - p_e) / S_e(d), and fires at a later d' with p_e f_u(d') / S_e(d). Let
        #     y_ed = (n_ed + m_ed - x_ed) / S_e(d).
        probability = self.probabilities.values[evidence.arc]
        cdf = np.cumsum(self.delays.pmfs, axis=1).ravel()[self._own_cells]
        survival = 1 - probability * cdf
        unfired = np.maximum(evidence.censored + evidence.coincident - fired, 0) / survival

        # M-step for the delays. Over the arcs e out of u, the expected count of delay d' is
        #     counts_u(d') = Σ_e x_ed' + f_u(d') Σ_e Σ_{d < d'} y_ed p_e.                       (4)
        pending = self._sum_by_pmf_cell(unfired * probability)
        late = np.cumsum(pending, axis=1) - pending
        self.delays.update(self._sum_by_pmf_cell(fired), late, fit_priors)

        # M-step for the background: each rate and effect is its events over its exposure, shrunk.
        events = self._background_events
        variance = events * np.maximum(1 - events, 0) if fit_priors else None
        self.background.update(evidence.log, events, variance)

        # M-step for the probabilities. Without shrinkage, the score equation for p_e is
        # Σ_d x_ed / p_e = Σ_d y_ed F_u(d), which rearranges to p_e = Σ_d x_ed / trials_e with
        #     trials_e = Σ_d [x_ed + y_ed (1 - p_e) F_u(d)].                                    (5)
        # So a dead arc counts as a failed trial only so far as a live one would have fired by then.
        failed = unfired * cdf * (1 - probability)
        self.fired = np.bincount(evidence.arc, fired, arcs).astype(float)
        self.trials = self.fired + np.bincount(evidence.arc, failed, arcs)
        if not self.is_fixed and arcs:
            variance = np.bincount(evidence.arc, fired - squares, arcs) if fit_priors else None
            self.probabilities.update(self.fired * self._over_relaxation(), self.trials, variance)

    def _attribute(self, arc_hazard: np.ndarray) -> np.ndarray:
        """Run the E-step for each adoption's cause, and return the weights w of (2).

        A background event occurs in the step with probability A = 1 - exp(-b), and some arc fires
        with T = 1 - exp(-H), where H is `arc_hazard`. An adoption that arcs alone cause has its
        parent recorded with probability π. One with no parent therefore has the probability
        Z = A + (1 - A)(1 - π) T. A candidate fired with posterior probability q w, where

            w = (A + (1 - A)(1 - π)) / Z  with no parent,    w = 1 / T  with one.               (2)

        The expected background events are b / Z with no parent, and b with one. The share that is
        attributed to arcs is (1 - π) H / (b + (1 - π) H) with no parent, and 1 with one. The new π
        is the number of parents over the sum of those shares, plus 1 to keep it below 1.
        """
        has_parent = self.evidence.has_parent
        background = self.background_hazards()
        by_background = -np.expm1(-background)  # A
        by_arcs = -np.expm1(-arc_hazard)  # T
        unrecorded = 1 - self._recording_rate
        total = np.maximum(by_background + (1 - by_background) * unrecorded * by_arcs, 1e-300)  # Z
        weights = np.where(
            has_parent,
            1 / np.maximum(by_arcs, 1e-300),
            (by_background + (1 - by_background) * unrecorded) / total,
        )
        weights[arc_hazard == 0] = 0
        self._background_events = np.where(has_parent, background, background / total)
        competing = unrecorded * arc_hazard
        self.shares = np.where(
            has_parent, 1, competing / np.maximum(background + competing, 1e-300)
        )
        self._recording_rate = has_parent.sum() / (self.shares.sum() + 1)
        return weights

    def _over_relaxation(self) -> float:
        """Return the factor on the firings that speeds up the convergence of their overall level.

        Where causes are ambiguous, an EM step moves the level only about 1 / ω of the way, with
        ω = Σ s / Σ s² over the adoptions' shares s. The factor is (found / expected)^(ω - 1).
        """
        found = self.fired.sum()
        expected = (self.trials * self.probabilities.values).sum()
        if not found or not expected:
            return 1.0
        omega = min(self.shares.sum() / max((self.shares**2).sum(), 1e-300), _MAX_RELAXATION)
        return float(np.clip((found / expected) ** (omega - 1), 0.5, 2))

    def fit_appeal(self) -> bool:
        """Fit appeal with all else held fixed, and return whether the model changed.

        The probabilities are rescaled to the mean appeal at the end of the log.
        """
        log = self.evidence.log
        appeal = fit_appeal(self._appeal_likelihoods(), log.began, self._recency)
        if not (appeal.varies or self.appeal.varies):
            self.appeal = Appeal.neutral(log.cascades, appeal.level_error)
            return False
        self.appeal = appeal
        self.probabilities.scale(appeal.level)
        left = np.maximum(1 - self.shares / appeal.shapes[log.cascade], MIN_LEAVE_ONE_OUT)
        self._appeals = appeal.means[log.cascade] * left
        return True

    def fit_appeal_in(self, log: Log, recency: np.ndarray | None) -> None:
        """Move the model to another log on the same graph, and fit its background and appeal."""
        evidence = count_exposures(log, self.graph, self.evidence.max_delay, recency)
        self._set_evidence(evidence, recency)
        self.background.restart(log)
        self._attribute(self._leave_one_out_hazards()[0])
        self.background.update(log, self._background_events, None)
        self.fit_appeal()

    def weight_by_appeal(self) -> "Model":
        """Count the exposures again, weighted by appeal as in (1). The cases stay the same."""
        log = self.evidence.log
        weights = self.appeal.means * self._recency
        self.evidence = count_exposures(log, self.graph, self.evidence.max_delay, weights)
        return self

    def _appeal_likelihoods(self) -> np.ndarray:
        """Return the terms of (1) that depend on appeal, by cascade and grid point.

        They are Σ_i log(1 - exp(-a H_i - b_i)) - a X, where X is the arc hazard that the cascade's
        people survived. Here b_i is 0 if a parent is recorded, and is otherwise divided by 1 - π.
        """
        log = self.evidence.log
        arc_hazard, _ = self._leave_one_out_hazards()
        cdfs = np.cumsum(np.pad(self.delays.pmfs, ((0, 0), (1, 0))), axis=1)
        exposed = survived_hazard(log, self.graph, self.probabilities.values, cdfs, self.delays.row)
        rows = np.flatnonzero(arc_hazard)
        background = self.background_hazards() / max(1 - self._recording_rate, 1e-9)
        background = np.where(self.evidence.has_parent, 0, background)[rows]
        appeals = np.exp(LOG_APPEAL_GRID)
        sums = []
        for appeal in appeals:
            adopted = np.log(-np.expm1(-background - appeal * arc_hazard[rows]))
            sums.append(np.bincount(log.cascade[rows], adopted, log.cascades))
        return np.transpose(sums) - np.outer(exposed, appeals)

    def log_likelihood(self, evidence: Evidence, appeal: float = 1.0) -> float:
        """Return (1) for another log on the same graph, with all cascades at one appeal.

        Each cascade's random effects on the background are integrated out.
        """
        before, after = self.survival(evidence, self.probabilities.values[evidence.arc])
        survived = (evidence.censored * np.log(after) + evidence.coincident * np.log(before)).sum()
        arc_hazard = evidence.candidates @ np.log(before / after)
        adopted = self.background.log_likelihood(evidence.log, appeal * arc_hazard)
        return appeal * float(survived) + adopted

    def expected_adoptions(self, evidence: Evidence) -> np.ndarray:
        """Return each node's cumulative hazard in another log, which predicts its adoptions."""
        log = evidence.log
        before, after = self.survival(evidence, self.probabilities.values[evidence.arc])
        # Someone who adopts in a step of hazard λ is at risk for only part of it. On average
        # λ - 1 + λ / (exp(λ) - 1) of the hazard comes after the adoption, and is taken off.
        arc_hazard = evidence.candidates @ np.log(before / after)
        cells = self.background.sites.prior(log)[0]
        last = np.maximum(arc_hazard + self.background.hazards(log, cells), 1e-12)
        unspent = np.bincount(log.node, last - 1 + last / np.expm1(last), self.graph.size)
        by_case = -(evidence.censored + evidence.coincident) * np.log(after)
        by_arcs = np.bincount(self.graph.heads[evidence.arc], by_case, self.graph.size)
        by_background = self.background.by_person(log, cells)
        return by_arcs + by_background * self.background.person.values - unspent

    @property
    def named_evidence(self) -> float:
        """How far the named parents alone show the influence found, from 0 to 1.

        It is 1 if they are not few, and account for most of that influence.
        """
        needed = max(_NAMED_SHARE * self.shares.sum(), _FEWEST_NAMED)
        return min(float(self.evidence.has_parent.sum() / needed), 1.0)

    @property
    def sender_shapes(self) -> np.ndarray:
        """The shape of the gamma posterior of each node's random effect as a sender."""
        return np.clip(self.probabilities.sender.posterior_shape, 1e-3, 1e9)

    def overall_delays(self) -> np.ndarray:
        """Return the mean of the senders' delay PMFs, weighted by their firings."""
        weights = np.bincount(self.delays.row[self.graph.tails], self.fired, len(self.delays.pmfs))
        return np.average(self.delays.pmfs, axis=0, weights=weights + 1e-12)

    def survival(
        self, evidence: Evidence, probability: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return S_e(d - 1) and S_e(d) for each case, given the `probability` p_e of each."""
        pmfs = self.delays.pmfs
        cells = self._own_cells if evidence is self.evidence else self._pmf_cells(evidence)
        after = 1 - probability * np.cumsum(pmfs, axis=1).ravel()[cells]
        return after + probability * pmfs.ravel()[cells], after

    def background_hazards(self) -> np.ndarray:
        """Return each adoption's background hazard b_i, under leave-one-out random effects."""
        log = self.evidence.log
        events = self._background_events
        cascade = self.background.cascade
        cascade_effects = cascade.values[log.cascade] * cascade.leave_one_out(log.cascade, events)
        person_factors = self.background.person.leave_one_out(log.node, events)
        site_factors = self.background.sites.leave_one_out(log, events)
        return self.background.hazards(log) * cascade_effects * person_factors * site_factors

    def _leave_one_out_hazards(self) -> tuple[np.ndarray, np.ndarray]:
        """Return H_i by adoption and q_e(d) by case, under leave-one-out probabilities."""
        evidence = self.evidence
        probability = self.probabilities.leave_one_out(evidence.arc, self._firing_weight)
        before, after = self.survival(evidence, probability)
        return evidence.candidates @ np.log(before / after), 1 - after / before

    def _pmf_cells(self, evidence: Evidence) -> np.ndarray:
        """Return the index of each case's f_u(d) in the flattened table of PMFs."""
        rows = self.delays.row[self.graph.tails][evidence.arc]
        return rows * evidence.max_delay + (evidence.delay - 1)

    def _sum_by_pmf_cell(self, values: np.ndarray) -> np.ndarray:
        """Sum values that are given by case into a table of the PMFs' shape."""
        pmfs = self.delays.pmfs
        return np.bincount(self._own_cells, values, pmfs.size).reshape(pmfs.shape)
