import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import bim_gt as bim
from bim_gt.learning import cautions
from bim_gt.learning.backtest import Backtest, interval_score
from bim_gt.learning.checks import Checks, Split
from bim_gt.learning.log import Log
from bim_gt.report.kinds import story_of
from experiments.learning.hidden import Hidden

CHECKS = Checks({}, 250, [], 0.5, None, log_ratio=0, folds=4, adoptions=1000)


def log_of(sizes):
    cascade = np.repeat(np.arange(len(sizes)), sizes)
    step = np.concatenate([np.arange(size) for size in sizes])
    return Log(cascade, np.arange(len(step)), step, np.full(len(step), -1), 50)


def test_no_verdict_depends_on_rng():
    log = Hidden.on(bim.datasets.load("karate"), 0.1, 2, 0).log(60, 0).drop(columns="parent")
    one, other = (bim.learn(log, max_delay=8, rng=seed).to_dict() for seed in (1, 2))
    assert one | {"rng": 2} == other


@pytest.mark.parametrize("seed", range(5))
def test_each_cascade_is_held_out_once(seed):
    rng = np.random.default_rng(seed)
    log = log_of(rng.integers(1, 9, rng.integers(8, 40)))
    split = Split.hold_out(log, rng)
    folds = [split, *split.other_folds]
    assert sorted(np.concatenate([fold.testing.node for fold in folds])) == list(log.node)
    for fold in folds:
        assert sorted([*fold.training.node, *fold.testing.node]) == list(log.node)


def test_the_scale_has_no_jump():
    scales = np.array([
        [replace(CHECKS, log_ratio=ratio, adoptions=n).probability_scale for ratio in range(-5, 30)]
        for n in range(0, 600, 10)
    ])  # fmt: skip
    assert max(np.abs(np.diff(scales, axis=axis)).max() for axis in (0, 1)) < 0.06
    assert (scales[-1, 0], scales[-1, -1], scales[0, 0]) == (0.01, 1, 1)


@pytest.mark.parametrize(("ratio", "is_thin"), [(2, True), (6, True), (17, True), (20, False)])
def test_both_sides_of_the_line_are_called_thin(ratio, is_thin):
    found = cautions.warnings(log_of([1, 2] * 20), replace(CHECKS, log_ratio=ratio), Backtest(), 1)
    assert ["evidence is thin" in note for note in found] == ([True] if is_thin else [])


def test_the_true_quantiles_have_the_best_interval_score():
    sizes = scipy.stats.expon.ppf(np.linspace(0.0005, 0.9995, 1000))
    low, high = scipy.stats.expon.ppf([0.05, 0.95])
    others = [(0, high), (2 * low, high), (low, 0.9 * high), (low, 1.1 * high)]
    assert all(interval_score(low, high, sizes) < interval_score(*r, sizes) for r in others)
    assert interval_score(2, 5, np.array([1, 3, 7])) == pytest.approx((23 + 3 + 43) / 3)


def test_a_plan_says_that_past_sizes_do_as_well(tmp_path):
    """Every cascade has three people, so past sizes are a perfect forecast."""
    rng = np.random.default_rng(0)
    rows = [(c, v, t) for c in range(60) for t, v in enumerate(rng.choice(34, 3, replace=False))]
    ring = bim.Network.from_edges([(v, (v + 1) % 34) for v in range(34)])
    fit = bim.learn(pd.DataFrame(rows, columns=["item", "user", "time"]), ring, rng=0)
    assert (fit.backtest.plain_score, fit.backtest.plain_held) == (0, 1)
    fit.network.save(tmp_path / "learned.gt")
    plan = bim.select(bim.read_network(tmp_path / "learned.gt"), 2, gap=0.5, runs=10, rng=0)
    (note,) = (note for note in plan.notes if note.code == "plain-does-as-well")
    assert story_of(plan).sentences.count(note) == 1
    given = bim.read_network(tmp_path / "learned.gt", probability=0.1)
    assert note not in given.notes

    bim.write_result(fit, tmp_path / "fit.json")
    assert bim.read_result(tmp_path / "fit.json").backtest == fit.backtest
    stored = json.loads((tmp_path / "fit.json").read_text())
    for key in ("score", "plain_score", "plain_held", "beats_plain"):
        del stored["backtest"][key]
    (tmp_path / "fit.json").write_text(json.dumps(stored))
    older = bim.read_result(tmp_path / "fit.json")
    assert not any("interval score" in line for line in story_of(older).answer)


@pytest.mark.parametrize("plain_score", [1.0, 2.0, 3.0, None])
@pytest.mark.parametrize("degree_ranking", [0.1, 0.5, None])
def test_the_note_names_only_what_did_as_well(plain_score, degree_ranking):
    tried = Backtest(ranking=0.3, degree_ranking=degree_ranking, score=2, plain_score=plain_score)
    text = "".join(cautions.plain_rivals(tried))
    assert ("past cascades" in text) == (plain_score in (1, 2))
    assert ("best connected" in text) == (degree_ranking == 0.5)
