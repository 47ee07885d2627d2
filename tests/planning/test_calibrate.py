"""`calibrate`: its estimate and interval, the outcomes that it reads, and what it saves."""

import io
import math

import numpy as np
import pandas as pd
import pytest

import bim_gt as bim
from bim_gt.report.kinds import story_of
from bim_gt.request.campaign import Campaign
from bim_gt.request.run import run
from experiments.learning.pilots import SETTINGS, Setting, measure, pilot

# Each seed has one neighbour. Half of those adopt, and a fifth of the people out of reach.
CHAIN = bim.Network.from_edges([(i, i + 1) for i in range(299)])
SEEDS = list(range(0, 300, 3))
OUTCOMES = {i: i // 3 < (50 if i % 3 == 1 else 20) for i in range(300) if i % 3}


def codes(result):
    return {note.code for note in result.notes}


def test_the_estimate_is_the_contrast_between_exposed_and_unexposed():
    found = bim.calibrate(CHAIN, SEEDS, OUTCOMES)
    assert found.probability == pytest.approx(1 - 0.5 / 0.8, abs=1e-3)
    assert found.caused == pytest.approx(30, abs=0.1)
    # The interval for a ratio of two binomial shares, by the delta method.
    margin = 1.96 * math.sqrt(0.5 / 50 + 0.2 / 80)
    assert found.low == pytest.approx(1 - 0.625 * math.exp(margin), abs=0.015)
    assert found.high == pytest.approx(1 - 0.625 * math.exp(-margin), abs=0.015)


def test_the_seeds_own_outcomes_and_blanks_are_no_evidence():
    fewer = {node: adopted for node, adopted in OUTCOMES.items() if node > 3}
    padded = fewer | dict.fromkeys(SEEDS, True) | {1: None, 2: math.nan}
    assert bim.calibrate(CHAIN, SEEDS, padded) == bim.calibrate(CHAIN, SEEDS, fewer)


@pytest.mark.parametrize("header", ["", "who,took it\n", "My pilot\nnode,bought\n"])
def test_a_file_a_frame_and_a_series_are_read_like_a_mapping(header):
    rows = "".join(f"{node},{'Yes' if yes else 'no'}\n" for node, yes in OUTCOMES.items())
    frame = pd.DataFrame({"village": 7, "id": list(OUTCOMES), "y": list(OUTCOMES.values())})
    expected = bim.calibrate(CHAIN, SEEDS, OUTCOMES)
    for outcomes in (io.StringIO(header + rows), frame, pd.Series(OUTCOMES)):
        assert bim.calibrate(CHAIN, SEEDS, outcomes) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node\n1\n4\n", "two columns"),
        ("node,bought\n1,yes\n2,maybe\n", "line 3.*neither yes nor no"),
        ("node,bought\n1,yes\n1,no\n", "both yes and no"),
        ("node,bought\n1,yes\n999,no\n", "line 3.*not a node"),
        ("node,a,b\n1,yes,no\n2,no,no\n", "outcome_column"),
        ("node,bought\n1,yes\n2,yes\n", "every outcome is yes"),
        ("node,bought\n2,yes\n5,no\n", "cannot reach"),
    ],
)
def test_bad_outcomes_are_refused(text, cause):
    with pytest.raises(bim.InputError, match=cause):
        bim.calibrate(CHAIN, SEEDS, io.StringIO(text))


@pytest.mark.parametrize("name", ["one-step", "one-step-zero", "small-sites"])
def test_the_interval_holds_the_truth(name):
    held, mean, width = measure(SETTINGS[name], 10)
    assert held >= 0.8
    assert mean == pytest.approx(SETTINGS[name].probability, abs=0.05)
    assert width < 0.3


def test_several_steps_give_a_narrow_interval_around_the_truth():
    found = bim.calibrate(*pilot(SETTINGS["three-steps"], 0), 3, runs=200, rng=0)
    assert 0.03 < found.low < 0.15 < found.high < 0.35


def test_separate_parts_without_groups_get_a_warning():
    assert "pilot-no-groups" in codes(bim.calibrate(*pilot(SETTINGS["unnamed-sites"], 0)))
    assert "pilot-no-groups" not in codes(bim.calibrate(*pilot(Setting(0.15, 1), 0)))
    assert "pilot-no-groups" not in codes(bim.calibrate(CHAIN, SEEDS, OUTCOMES))


def test_a_saved_network_carries_the_interval_into_forecasts(tmp_path):
    star = [("hub", f"fan {i}") for i in range(2000)]
    network = bim.Network.from_edges([(str(i), str(i + 1)) for i in range(299)] + star)
    outcomes = {str(node): adopted for node, adopted in OUTCOMES.items()}
    found = bim.calibrate(network, map(str, SEEDS), outcomes)
    found.network.save(tmp_path / "n.gt")
    spread = bim.estimate_spread(bim.read_network(tmp_path / "n.gt"), ["hub"], runs=400, rng=0)
    width = (spread.forecast.high - spread.forecast.low) / 2000
    assert width == pytest.approx((found.high - found.low) * 1.645 / 1.96, rel=0.2)
    assert "drawn at random" in " ".join(story_of(spread).sentences)
    assert "pilot-cause" not in codes(bim.read_network(tmp_path / "n.gt", probability=0.2))


def test_a_campaign_keeps_the_pilot_apart_from_the_plan(tmp_path):
    np.savetxt(tmp_path / "e.txt", [(i, i + 1) for i in range(299)], "%d")
    np.savetxt(tmp_path / "s.txt", SEEDS, "%d")
    np.savetxt(tmp_path / "o.txt", list(OUTCOMES.items()), "%d")
    files = {"network": "e.txt", "pilot_seeds": "s.txt", "outcomes": "o.txt"}
    flags = {name: str(tmp_path / file) for name, file in files.items()}
    answer = run(Campaign().request("calibrate", flags | {"pilot_deadline": "1", "directed": True}))
    answer.result.network.save(saved := str(tmp_path / "n.gt"))
    campaign = Campaign().after(answer, saved)
    plan = run(campaign.request("select", {"budget": "2", "runs": 200}))
    assert (plan.result.setup.probabilities, plan.result.setup.deadline) == ("learned", None)
    campaign.after(plan).write(tmp_path / "c.toml")
    again = run(Campaign.read(tmp_path / "c.toml").request("calibrate", {})).result
    bim.write_result(again, tmp_path / "r.json")
    assert bim.read_result(tmp_path / "r.json") == answer.result
