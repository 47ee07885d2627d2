"""Compile a network and a diffusion rule to one table of arrival distributions.

Below, p is an arc's probability, φ the probability mass function (PMF) of its delay, q(d) the
chance that influence crosses it in exactly d steps, and θ a node's threshold.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..common import limits, ragged
from ..common.dialect import option
from ..common.errors import InputError, quoted
from ..common.notes import Note
from ..network.attributes import Need
from ..network.delays import NEVER_RECOVERS
from ..network.snapshot import Snapshot
from .arrivals import DRAWS, NEVER, Arrivals, fixed_point, scaled_cdf, top_byte_limits
from .rule import rule_named

# Rounding may change a chance under this by half a per cent or more, which earns a note.
_COARSE_CHANCE = 100 / DRAWS
# Weights into a node are summed with this many more bits than a draw has, to limit rounding error.
_EXTRA_BITS = 5
# The weights into a node may always pass 1 by the first, and by up to the second if rounding to
# their decimals explains it. More slack accepts more rounded files, and more real mistakes.
_MIN_WEIGHT_SLACK = 0.005
_MAX_WEIGHT_SLACK = 0.025
# Tables cached for one network. More save compiling, but a loop over deadlines would fill memory.
_CACHED_TABLES = 4
_THRESHOLD_TOLERANCE = 1e-12  # relative; in floating point, 0.1 * 0.7 must reach 0.07


@dataclass(frozen=True)
class _Rows:
    """Rows of (step, value) pairs, laid end to end. Row i is `start[i]` to `start[i + 1]`."""

    start: np.ndarray
    steps: np.ndarray
    values: np.ndarray

    def up_to(self, horizon: int) -> "_Rows":
        """Return the rows without their steps after the horizon."""
        kept = self.steps <= horizon
        return _Rows(ragged.starts(kept)[self.start], self.steps[kept], self.values[kept])


def with_default_weights(network: Snapshot, rule: str) -> Snapshot:
    """Return the network with weights of 1 / in-degree, if the rule needs some and it has none."""
    if not rule_named(rule).uses_weights or network.basis != "assumed":
        return network
    if rule not in network.compiled:
        weights = 1 / np.bincount(network.heads)[network.heads]
        network.compiled[rule] = replace(network, probability=weights)
    return network.compiled[rule]


def rule_notes(network: Snapshot, rule: str) -> list[Note]:
    """Return the network's notes, followed by notes on how the rule treats the network."""
    traits = rule_named(rule)
    notes = list(network.notes)
    if traits.uses_weights:
        assumed = Note(
            "assumed-probability",
            "No probability was given: assumed a weight of 1 / in-degree on every arc.",
        )
        notes = [assumed if note.code == assumed.code else note for note in notes]

    has_thresholds = network.threshold.any()
    if has_thresholds and not traits.uses_thresholds:
        ending = ", which draws its own" if traits.uses_weights else "; see rule threshold"
        notes.append(Note("unused-thresholds", f"Thresholds are unused under rule {rule}{ending}."))
    elif traits.uses_thresholds and not has_thresholds:
        text = "Every threshold is 0, so each arc with any chance at all succeeds."
        notes.append(Note("zero-thresholds", text))
    if network.need is not None and not traits.uses_needs:
        text = f"Needs are unused under rule {rule}; see {option('rule', 'complex')}."
        notes.append(Note("unused-needs", text))
    elif network.need is None and traits.uses_needs:
        text = f"No need was given: assumed that everyone must hear from {Need.DEFAULT} neighbours."
        notes.append(Note("assumed-need", text))
    if not traits.is_deterministic and network.least_probability < _COARSE_CHANCE:
        text = (
            f"Chances are rounded to steps of {1 / DRAWS:.1e}, and never to 0; that is coarse for "
            f"the least of them, {network.least_probability:.1e}. The figures are of the rounded "
            "ones."
        )
        notes.append(Note("coarse-probability", text))
    return notes


def arrivals_of(network: Snapshot, rule: str, horizon: int) -> Arrivals:
    """Return the table for this rule and horizon, from the snapshot's cache if it is there."""
    tables = network.compiled.get("arrivals", {})
    if (rule, horizon) not in tables:
        kept = list(tables.items())[
            1 - _CACHED_TABLES :
        ]  # a new dict, as other threads may be reading
        tables = {**dict(kept), (rule, horizon): compile_arrivals(network, rule, horizon)}
        network.compiled["arrivals"] = tables
    return tables[rule, horizon]


def compile_arrivals(network: Snapshot, rule: str, horizon: int) -> Arrivals:
    """Build the table of the network's arcs under the named rule, up to the horizon."""
    traits = rule_named(rule)
    chance = network.probability
    delay = network.delay
    if traits.uses_thresholds:
        chance, delay = threshold_arrivals(network)
    row, pmfs = _pmf_rows(network, delay)
    if traits.retries:
        chance, row, rows = _retry_rows(chance, row, pmfs, horizon)
    else:
        rows = _cumulative_rows(pmfs).up_to(horizon)

    sender = period_row = np.empty(0, np.uint32)
    if network.recovers:
        sender = network.tails.view(np.uint32)
        period_row, rows = _add_period_rows(network, rows, horizon)
    cumulative = fixed_point(rows.values)
    if traits.uses_weights:
        interval_start, scale = _intervals(network)
    else:
        interval_start = np.empty(0, np.uint32)
        scale = fixed_point(chance)
    by_horizon = np.where(np.diff(rows.start) > 0, np.append(cumulative, 0)[rows.start[1:] - 1], 0)
    has_one_delay = len(rows.start) == 2 and rows.values.tolist() == [1]
    limit = scale if has_one_delay else scaled_cdf(scale, by_horizon[row])
    return Arrivals(
        offsets=network.offsets.astype(np.uint32),
        heads=network.heads.astype(np.int32, copy=False).view(np.uint32),
        top_byte_limit=top_byte_limits(limit),
        scale=scale,
        row=(row[:0] if has_one_delay else row).astype(np.uint32),
        row_start=(rows.start + np.arange(len(rows.start))).astype(np.uint32),
        steps=np.insert(rows.steps, rows.start[1:], NEVER).astype(np.uint32),
        cumulative=np.insert(cumulative, rows.start[1:], DRAWS),
        interval_start=interval_start,
        sender=sender,
        period_row=period_row,
        backward=False,
        same_delay=int(rows.steps[0]) if has_one_delay else 0,
        horizon=horizon,
        has_rr_sets=traits.has_rr_sets,
        need=needed_arcs(network) if traits.uses_needs else np.empty(0, np.uint32),
    )


def needed_arcs(network: Snapshot) -> np.ndarray:
    """Return how many live arcs must reach each node. A share of its in-arcs is rounded up."""
    need = np.full(network.size, Need.DEFAULT) if network.need is None else network.need
    of_arcs = need * np.bincount(network.heads, minlength=network.size)
    counts = np.where(need < 1, np.ceil(of_arcs * (1 - _THRESHOLD_TOLERANCE)), need)
    return np.maximum(counts, 1).astype(np.uint32)


def _cumulative_rows(pmfs: _Rows) -> _Rows:
    """Turn PMFs into cumulative distributions that end at exactly 1.

    These are the rows of the latency-aware independent cascade (LAIC), where q(d) = p φ(d) and the
    arc's scale carries p.
    """
    sums = ragged.accumulate(np.add, pmfs.values, pmfs.start)
    return replace(pmfs, values=sums / np.repeat(sums[pmfs.start[1:] - 1], np.diff(pmfs.start)))


def _add_period_rows(network: Snapshot, rows: _Rows, horizon: int) -> tuple[np.ndarray, _Rows]:
    """Append the rows of the infectious periods; return each node's row and all the rows.

    The very last row is empty, and serves the nodes that never recover.
    """
    assert network.recovery is not None
    recovers = network.recovery != NEVER_RECOVERS
    own, pmfs = _pmf_rows(network, network.recovery[recovers])
    added = _cumulative_rows(pmfs).up_to(horizon)
    lengths = np.r_[np.diff(rows.start), np.diff(added.start), 0]
    row = np.full(network.size, len(lengths) - 1, np.uint32)
    row[recovers] = len(rows.start) - 1 + own
    steps = np.r_[rows.steps, added.steps]
    values = np.r_[rows.values, added.values]
    return row, _Rows(ragged.starts(lengths), steps, values)


def _retry_rows(
    chance: np.ndarray, row: np.ndarray, pmfs: _Rows, horizon: int
) -> tuple[np.ndarray, np.ndarray, _Rows]:
    """Return each arc's scale and row, and the rows, where arcs try afresh at every step.

    Arrival by step d has chance 1 - Π (1 - p φ(j)) over j ≤ d. That is not proportional to p, so
    each distinct pair of p and PMF needs a row of its own.
    """
    once = np.diff(pmfs.start)[row] == 1  # a fixed delay allows one attempt, and scales like laic
    chances, which = np.unique(np.where(once, 1, chance), return_inverse=True)
    pairs, new_row = np.unique(row.astype(np.int64) * len(chances) + which, return_inverse=True)
    old_row, which = np.divmod(pairs, max(len(chances), 1))
    pmfs = pmfs.up_to(horizon)
    if np.diff(pmfs.start)[old_row].sum() > limits.PMF_ENTRIES:
        raise InputError(
            f"rule retry needs over {limits.PMF_ENTRIES:,} table entries for these probabilities "
            "and delays; round the probabilities to fewer distinct values, or set a deadline"
        )
    at, lengths = ragged.entries(pmfs.start, old_row)
    start = ragged.starts(lengths)
    misses = 1 - np.repeat(chances[which], lengths) * pmfs.values[at]
    rows = _Rows(start, pmfs.steps[at], 1 - ragged.accumulate(np.multiply, misses, start))
    return np.where(once, chance, 1), new_row, rows


def threshold_arrivals(network: Snapshot) -> tuple[np.ndarray, np.ndarray]:
    """Return each arc's chance, 0 or 1, and its fixed delay under the threshold rule.

    An arc arrives at the first d with p φ(d) > 0 and p φ(d) ≥ θ of its head.
    """
    row, pmfs = _pmf_rows(network, network.delay)
    peak = ragged.accumulate(np.maximum, pmfs.values, pmfs.start)
    needed = network.threshold[network.heads] * (1 - _THRESHOLD_TOLERANCE)
    first = pmfs.start[row]
    last = pmfs.start[row + 1]
    at = ragged.bisect(first, last, lambda k: network.probability * peak[k] < needed)
    arrives = (at < last) & (network.probability > 0)
    return arrives.astype(float), pmfs.steps[np.minimum(at, last - 1)]


def checked_weights(network: Snapshot) -> np.ndarray:
    """Return checked linear threshold weights, which add up to 1 at most into each node."""
    _check_weights(network, np.bincount(network.heads, network.probability, network.size))
    return normalised_weights(network.probability, network.heads)


def normalised_weights(weights: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """Return the weights, scaled down wherever those into a node add up to more than 1."""
    return weights / np.maximum(np.bincount(heads, weights), 1)[heads]


def _intervals(network: Snapshot) -> tuple[np.ndarray, np.ndarray]:
    """Return the start and length of each arc's interval of its head's draw.

    This is the live-edge form of linear threshold: a node picks at most one incoming arc, each with
    a chance equal to its weight.
    """
    start, order = ragged.group(network.heads, network.size)
    weights = checked_weights(network)[order]
    weights = np.where(weights > 0, np.maximum(weights, 1 / DRAWS), 0)
    sums = ragged.starts(np.ceil(weights * (DRAWS << _EXTRA_BITS)).astype(np.int64))
    before = np.repeat(sums[start[:-1]], np.diff(start))
    interval_start, top = np.empty((2, len(order)), np.uint32)
    interval_start[order] = np.minimum(sums[:-1] - before >> _EXTRA_BITS, DRAWS)
    top[order] = np.minimum(sums[1:] - before >> _EXTRA_BITS, DRAWS)
    return interval_start, top - interval_start


def _check_weights(network: Snapshot, totals: np.ndarray) -> None:
    """Raise an `InputError` if the weights into a node pass 1 by more than rounding explains.

    The weights are taken to be rounded to their own number of decimals, two or more.
    """
    if totals.max() <= 1 + _MIN_WEIGHT_SLACK:
        return
    weights = network.probability
    decimals = next((d for d in range(2, 8) if np.array_equal(weights, weights.round(d))), 8)
    rounding = np.bincount(network.heads, minlength=network.size) * 0.499 * 10.0**-decimals
    if (over := totals > 1 + np.clip(rounding, _MIN_WEIGHT_SLACK, _MAX_WEIGHT_SLACK)).any():
        node = int(over.argmax())
        raise InputError(
            f"under rule linear-threshold the weights into a node may add up to 1, but those into "
            f"{quoted(network.labels[node])} add up to {totals[node]:.4g} ({over.sum():,} over in "
            f"all); lower them, or use {option('probability', 'weighted-cascade')} or "
            f"{option('probability', 'share:COLUMN')}"
        )


def _pmf_rows(network: Snapshot, delay: np.ndarray) -> tuple[np.ndarray, _Rows]:
    """Return each arc's row, and a row for each distinct delay, without steps of no mass.

    A positive entry of `delay` is a fixed number of steps, and -1 - i stands for stored PMF i.
    """
    stored = network.pmfs
    count = len(stored)
    all_equal = len(delay) and delay.min() == delay.max()  # the usual case, in fewer passes
    used = np.flatnonzero(np.bincount((delay[:1] if all_equal else delay) + count))
    row_of = np.zeros(used.max(initial=0) + 1, np.int32)
    row_of[used] = np.arange(len(used))
    codes = used - count
    fixed = codes[codes > 0]
    at, lengths = ragged.entries(stored.start, -codes[codes < 0] - 1)
    steps = at - np.repeat(stored.start[-codes[codes < 0] - 1], lengths) + 1
    values = np.append(stored.values[at], np.ones(len(fixed)))
    start = ragged.starts(np.append(lengths, np.ones(len(fixed), int)))
    kept = values > 0
    rows = _Rows(ragged.starts(kept)[start], np.append(steps, fixed)[kept], values[kept])
    if all_equal:
        return np.broadcast_to(np.int32(0), len(delay)), rows
    return row_of[delay + count], rows
