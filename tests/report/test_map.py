"""The map of a plan, against small networks that are worked out by hand."""

import os
import shutil

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.report.kinds import story_of
from bim_gt.report.writers.page import Report
from bim_gt.rules.rule import RULES
from tests.report.browser import Browser

ODD = "</title><script>document.title='run'</script>\"'"


def chains(**more):
    """a reaches b at step 2 and c at 5; the other hire reaches c at 1; nobody reaches y or z."""
    edges = [("a", "b"), ("b", "c"), (ODD, "c"), ("y", "z")]
    return bim.Network.from_edges(edges, probability=[0.8, 0.5, 1, 1], delay=[2, 3, 1, 1], **more)


def views(result, network):
    found = story_of(result).map(network)
    return {
        view.name: {
            found.people[mark.person].name: (mark.chance, mark.text.partition(", ")[2])
            for mark in view.marks
        }
        for view in found.views
    }


def near(chance, when):
    return pytest.approx(chance, abs=0.04), when


def test_each_hire_reaches_people_with_the_right_chance_and_time():
    network = chains()
    assert views(bim.evaluate(network, ["a", ODD], rng=0), network) == {
        "The whole plan": {"c": (1, "after 1 step"), "b": near(0.8, "after 2 steps")},
        "a": {"b": near(0.8, "after 2 steps"), "c": near(0.4, "after 5 steps")},
        ODD: {"c": (1, "after 1 step")},
    }


def test_a_deadline_cuts_the_reach_and_a_start_gives_dates():
    network = chains(step="1d")
    plan = bim.evaluate(network, ["a"], deadline=4, start="2027-01-11", rng=0)
    assert views(plan, network)["a"] == {"b": near(0.8, "around 2027-01-13")}


def test_a_rival_who_comes_first_and_a_hire_who_may_decline_lower_the_chance():
    network = chains(accept={"a": 0.5})
    plan = bim.evaluate(network, ["a"], rival=[ODD], head_start=1, rng=0)
    assert views(plan, network)["a"] == {"b": near(0.4, "after 2 steps")}


def test_the_time_is_the_median_of_the_runs_that_arrive():
    edges = [("a", "c"), ("a", "b"), ("b", "c")]
    for direct, when in ((0.2, "after 6 steps"), (0.8, "after 1 step")):
        network = bim.Network.from_edges(edges, probability=[direct, 1, 1], delay=[1, 3, 3])
        assert views(bim.evaluate(network, ["a"], rng=0), network)["a"]["c"] == (1, when)


def test_a_block_shields_those_whom_no_other_path_reaches():
    edges = [("s", "b"), ("b", "c"), ("b", "d"), ("s", "d")]
    network = bim.Network.from_edges(edges, probability=[1, 1, 1, 0.25], delay=[1, 2, 2, 9])
    found = views(bim.block(network, ["s"], 1, rng=0), network)
    assert found["Still at risk"] == {"d": near(0.25, "after 9 steps")}
    assert found["Shielded by b"] == {
        "b": (1, "after 1 step"), "c": (1, "after 3 steps"), "d": near(0.75, "after 3 steps"),
    }  # fmt: skip


def test_a_robust_plan_is_mapped_under_its_first_scenario():
    low, high = (bim.Network.from_edges([("a", "b")], probability=p) for p in (0.3, 0.9))
    plan = bim.robust_plan({"low": low, "high": high}, 1, rng=0)
    assert views(plan, low)["a"] == {"b": near(0.3, "after 1 step")}
    assert "the first scenario, low" in Report.of(plan, low).answer


def test_a_large_network_is_cut_down_but_every_hire_keeps_someone():
    nodes = np.arange(2, 2000)
    edges = np.vstack([np.c_[nodes * 0, nodes], [[1, 2000]]])
    network = bim.Network.from_edges(edges, probability=[1] * len(nodes) + [0.2])
    plan = bim.evaluate(network, [0, 1], runs=50, rng=0)
    assert "302 of 2,001 people" in story_of(plan).map(network).caption
    assert list(views(plan, network)["1"]) == ["2000"]


@pytest.mark.outside
@pytest.mark.skipif(not (shutil.which("chromium") or os.environ.get("CI")), reason="needs Chromium")
def test_a_hire_is_chosen_by_mouse_or_keyboard_and_the_map_reads_without_scripts(tmp_path):
    network = chains()
    bim.write_report(bim.evaluate(network, ["a", ODD], rng=0), tmp_path / "map.html", network)
    hire = "document.querySelector('.person[data-name=a]')"
    text = "document.querySelector('.views').innerText"
    shade = "document.querySelector('.person[data-name=c]').style.getPropertyValue('--chance')"
    page = Browser(tmp_path)

    def press(element, key, code):
        page.run(f"{element}.focus()")
        for kind in ("keyDown", "keyUp"):
            page.call("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code)

    try:
        page.open(tmp_path / "map.html")
        box = page.run(f"{hire}.scrollIntoView(); {hire}.getBoundingClientRect().toJSON()")
        at = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            page.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **at)
        assert "Hired alone, a reaches 1.2 people" in page.run(text)
        assert float(page.run(shade)) == pytest.approx(0.4, abs=0.04)
        press(hire, "Enter", 13)
        assert "Hired alone" not in page.run(text)
        press("document.querySelector('.map select')", "End", 35)
        assert f"Hired alone, {ODD} reaches 1 person" in page.run(text)
        assert page.run(shade) == "1"
        assert (page.complaints(), page.run("document.title")) == ([], "Campaign plan")
        page.call("Emulation.setScriptExecutionDisabled", value=True)
        page.open(tmp_path / "map.html")
        page.call("Emulation.setScriptExecutionDisabled", value=False)
        assert "c: 100%, after 1 step" in page.run(text)
        assert page.run("document.querySelectorAll('.views summary:not([hidden])').length") == 3
    finally:
        page.close()


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_gives_the_times_of_a_sure_chain(rule):
    network = bim.Network.from_edges([("a", "b"), ("b", "c")], probability=1, delay=2, need=1)
    plan = bim.evaluate(network, ["a"], rule=rule, rng=0)
    assert views(plan, network)["a"] == {"b": (1, "after 2 steps"), "c": (1, "after 4 steps")}


def test_a_campaign_under_way_shows_the_whole_plan_only():
    network = chains()
    plan = bim.evaluate(network, [ODD], so_far={"a": 0}, now=1, rng=0)
    assert views(plan, network) == {
        "The whole plan": {"a": (1, ""), "b": near(0.8, ""), "c": (1, "")}
    }


def test_a_stored_result_gets_its_map(tmp_path):
    network = chains()
    for result, view in (
        (bim.evaluate(network, ["a"], rng=0), "The whole plan"),
        (bim.block(network, ["a"], 1, rng=0), "Shielded by b"),
    ):
        bim.write_result(result, path := tmp_path / "plan.json")
        assert views(bim.read_result(path), network)[view]["b"] == near(0.8, "after 2 steps")


def test_sources_that_reach_nobody_are_still_drawn():
    network = chains()
    plan = bim.block(network, ["z"], 1, rng=0)
    assert views(plan, network) == {"Still at risk": {}}
    assert 'class="person source"' in Report.of(plan, network).answer
