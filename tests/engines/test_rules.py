"""The table of rules, and what compiled tables and notes take from it."""

import pytest

import bim_gt as bim
from bim_gt.rules.rule import RULES, Rule, rule_named
from tests.sessions import session_of


def test_a_rule_is_found_by_its_name_or_alias():
    assert [rule_named(name).name for name in ("ic", "lt", "retry")] == [
        "laic",
        "linear-threshold",
        "retry",
    ]
    with pytest.raises(bim.InputError, match=r"unknown rule .*did you mean retry"):
        rule_named("retyr")


@pytest.mark.parametrize("has_rr_sets", [True, False])
def test_one_entry_adds_a_rule_and_its_table_says_whether_it_has_rr_sets(monkeypatch, has_rr_sets):
    monkeypatch.setitem(RULES, "trial", Rule("trial", has_rr_sets=has_rr_sets))
    network = bim.Network.from_edges([(0, 1)], probability=1)
    table = session_of(network, {"rule": "trial"}).simulator.engine.forward
    assert table.has_rr_sets is table.reversed.has_rr_sets is has_rr_sets


def test_linear_threshold_reports_the_weights_that_it_assumed():
    spread = bim.estimate_spread(bim.Network.from_edges([(0, 1)]), [0], rule="lt", runs=1)
    (note,) = [note for note in spread.notes if note.code == "assumed-probability"]
    assert "1 / in-degree" in note
