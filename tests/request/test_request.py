import inspect
from dataclasses import replace

import pytest

import bim_gt as bim
from bim_gt.network.network import snapshot_of
from bim_gt.planning.asking.settings import OPTIONS
from bim_gt.request.commands import COMMANDS
from bim_gt.request.request import Request
from bim_gt.request.run import run
from bim_gt.rules.rule import RULES
from bim_gt.tables.evidence.scoring import Question

STARS = [("a", "b"), ("a", "c"), ("c", "f"), ("d", "e")]


def test_a_request_returns_a_result_and_prints_nothing(file, capsys):
    path = str(file("source,target,probability\na,b,1\na,c,1\nd,e,1\n"))
    answer = run(Request.of("select", {"network": path, "budget": "1"}))
    assert (answer.result.seeds, answer.result.spread.mean) == (["a"], 3)
    assert answer.request["rng"] == answer.result.setup.rng
    assert capsys.readouterr() == ("", "")


def test_a_question_has_choices_that_each_settle_it(file):
    path = str(file("User's id,retweet user\nida,jo\njo,kit\nida,kit"))
    request = Request.of("info", {"network": path})
    with pytest.raises(Question) as asked:
        run(request)
    assert len(asked.value.choices) > 1
    for choice in asked.value.choices:
        assert run(request.changed(**choice.options)).network.labels


def test_a_request_refuses_an_unknown_or_missing_option():
    with pytest.raises(bim.InputError, match="did you mean deadline"):
        Request.of("select", {"network": "karate", "budget": "1", "dedline": "3"})
    with pytest.raises(bim.InputError, match="select needs budget"):
        Request.of("select", {"network": "karate"})


def test_a_signature_shows_only_what_is_accepted_and_with_types():
    for_block = inspect.signature(bim.block).parameters
    assert {"include", "gap", "deadline"} <= set(for_block)
    assert not {"rival", "head_start", "goal", "at_least", "blocked"} & set(for_block)
    assert "gap" not in inspect.signature(bim.estimate_spread).parameters
    assert inspect.signature(bim.select).parameters["max_seeds"].annotation == int | None
    assert not COMMANDS["block"].options["accept"].is_offered_by("block")


def test_block_takes_a_refused_keyword_only_with_its_default():
    network = bim.Network.from_edges(STARS, probability=1)
    defaults = {"rival": None, "head_start": 0, "goal": "reach", "at_least": None, "blocked": None}
    assert bim.block(network, ["a"], 1, **defaults).blocked == ["c"]
    with pytest.raises(bim.InputError, match="block cannot be combined with rival"):
        bim.block(network, ["a"], 1, rival=["d"])


@pytest.mark.parametrize(
    "keywords",
    [
        {"audience": iter("bef"), "so_far": {"a": 0, "c": 1}, "now": 2, "deadline": 5, "gap": 0.2},
        {"rival": ["a"], "head_start": 1, "goal": "contain", "exclude": ["c"], "rule": "retry"},
        {"blocked": ["c"], "include": ["d"], "max_seeds": 2, "runs": 50, "time_limit": 300},
    ],
)
def test_a_stored_setup_is_enough_to_repeat_a_plan(keywords, tmp_path):
    network = bim.Network.from_edges(STARS, probability=0.6, delay="poisson:2")
    plan = bim.select(network, 2, **keywords)
    bim.write_result(plan, tmp_path / "plan.json")
    setup = bim.read_result(tmp_path / "plan.json").setup
    recorded = {name: getattr(setup, name) for name in OPTIONS if hasattr(setup, name)}
    recorded["so_far"] = setup.so_far and dict(setup.so_far)
    assert set(keywords) <= set(recorded | setup.planning)
    again = bim.select(network, 2, **recorded, **setup.planning)
    assert again.to_dict() | {"seconds": 0} == plan.to_dict() | {"seconds": 0}


def test_a_rule_without_reverse_reachable_sets_gets_no_certificate(monkeypatch):
    monkeypatch.setitem(RULES, "laic", replace(RULES["laic"], has_rr_sets=False))
    network = bim.Network.from_edges(STARS, probability=1)
    with pytest.raises(bim.InputError, match="no reverse-reachable sets"):
        bim.certify(network, ["a"], 1)


def test_tracing_keeps_the_networks_snapshot():
    network = bim.Network.from_edges(STARS, probability=1)
    before = snapshot_of(network)
    cascade = bim.trace_cascade(network, ["a"])
    assert snapshot_of(network) is before
    assert cascade.time_map.get_graph() is network.graph
