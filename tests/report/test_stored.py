import io
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import bim_gt as bim
from bim_gt.report.kinds import story_of
from bim_gt.report.writers import page

EDGES = [("a", "b"), ("a", "c"), ("d", "e"), ("r", "c")]
GROUP = {"a": "x", "b": "x", "c": "y", "d": "y", "e": "y", "r": "y"}
ASKED = {"deadline": "3d", "rival": ["r"], "rng": 0}
QUESTIONS = {
    "select": lambda n: bim.select(n, 2, goal="fair", worth=True, **ASKED),
    "spread": lambda n: bim.estimate_spread(n, ["a"], runs=1, **ASKED),
    "compare": lambda n: bim.compare(n, 1, ["degree"], lists={"mine": ["a", "d"]}, **ASKED),
    "curve": lambda n: bim.budget_curve(n, [1, 2, 3], at_least=0.1, **ASKED),
    "target": lambda n: bim.least_budget(n, 2, **ASKED),
    "out of reach": lambda n: bim.least_budget(n, 99, **ASKED),
    "robust": lambda n: bim.robust_plan([n, n], 1, **ASKED),
    "trace": lambda n: bim.trace_cascade(n, ["a"], **ASKED),
    "replan": lambda n: bim.select(n, 1, so_far={"a": 0, "b": 1}, deadline=3, at_most={"x": 1}),
    "track": lambda n: bim.track(n, ["a", "d"], {"a": 0, "b": 1}, deadline=3),
    "block": lambda n: bim.block(bim.Network.from_graph_tool(n.graph, recovery=2), ["a", "d"], 1),
}


@pytest.fixture(scope="module")
def network():
    return bim.Network.from_edges(EDGES, probability=0.5, group=GROUP, step="1d")


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_every_result_reopens_whole_and_has_a_report(network, ask, tmp_path):
    bim.write_result(result := ask(network), path := tmp_path / "result.json")
    again = bim.read_result(path)
    assert isinstance(again, type(result))
    assert again.to_dict() == json.loads(path.read_text())
    bim.write_report(again, tmp_path / "page.html", network)
    for kind in ("csv", "xlsx", "tex"):
        bim.write_result(again, tmp_path / f"result.{kind}")
    assert story_of(again).sentences == story_of(result).sentences


def test_a_fit_reopens_without_its_network(tmp_path, pytestconfig):
    fit = bim.learn(pytestconfig.rootpath / "data/shares.csv", step="1d", rng=0)
    bim.write_result(fit, path := tmp_path / "fit.json")
    again = bim.read_result(path)
    assert again.to_dict() == fit.to_dict()
    bim.write_report(again, tmp_path / "page.html")
    with pytest.raises(bim.InputError, match="no network"):
        again.network  # noqa: B018


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-9], "not a result stored as JSON"),
        (lambda text: "[1]", "not a result of bim_gt"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "upgrade"),
        (lambda text: text.replace('"costs"', '"other"'), "damaged.*costs"),
        (lambda text: text.replace('"cost": 1.0', '"cost": "x"'), "damaged"),
    ],
)
def test_a_file_that_is_no_result_is_refused_with_the_cause(network, file, damage, message):
    text = json.dumps(bim.select(network, 1, rng=0).to_dict())
    with pytest.raises(bim.InputError, match=message):
        bim.read_result(file(damage(text), "plan.json"))


RELEASED = Path(__file__).parents[1] / "releases" / "1a71805"


def damaged(stored, rng):
    """With one value, at any depth, replaced by a wrong one."""
    keys = list(stored) if isinstance(stored, dict) else range(len(stored))
    key = keys[rng.integers(len(keys))]
    if isinstance(stored[key], dict | list) and stored[key] and rng.random() < 0.7:
        damaged(stored[key], rng)
    else:
        stored[key] = [None, "x", [], {}, -1, [[1]], float("inf"), ["x"]][rng.integers(8)]
    return stored


@pytest.mark.parametrize("name", ["select", "compare", "robust", "fit", "reach", "trace"])
def test_a_damaged_result_is_refused_or_can_be_reported(name, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_as_base64_png", lambda ax: "")
    text, rng = (RELEASED / f"{name}.json").read_text(), np.random.default_rng(0)
    refused = 0
    for _ in range(settings.default.max_examples):
        try:
            result = bim.read_result(io.StringIO(json.dumps(damaged(json.loads(text), rng))))
        except bim.InputError:
            refused += 1
        else:
            bim.write_report(result, tmp_path / "page.html")
    assert refused
