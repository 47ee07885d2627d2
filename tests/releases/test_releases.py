"""What each release stored, and the programs in its manual. The folders have them unchanged."""

import json
import shutil
from pathlib import Path

import pytest

import bim_gt as bim
from tests.manual import run_examples

HERE = Path(__file__).parent
FIRST = HERE / "dbae11b"
SECOND = HERE / "1a71805"
THIRD = HERE / "0e9d2fb"
# Printed sentences that have been reworded since a manual showed them. The commands are unchanged.
REWORDED = {
    "Block ... for 4, to save about ... who would be reached within 14 days.": (
        "Protect ... with 4 doses, to prevent about ... cases expected within 14 days."
    ),
}


def release_and_name(path):
    return f"{path.parent.name}-{path.stem}"


def holds(new, old):
    """Whether every value of the old JSON is in the new."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) >= len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", ["select", "spread", "compare", "curve", "reach", "trace"])
def test_its_results_reopen_whole_and_what_they_lack_is_said(name, tmp_path):
    result = bim.read_result(path := FIRST / f"{name}.json")
    assert holds(result.to_dict(), json.loads(path.read_text()))
    bim.write_report(result, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "stored without its currency" in page
    assert "of 19 people" not in page


def test_its_saved_network_gives_the_spread_that_it_stored():
    stored, network = bim.read_result(FIRST / "select.json"), bim.read_network(FIRST / "network.gt")
    plan = bim.evaluate(network, stored.seeds, deadline=7, rng=0)
    assert plan.costs == stored.costs
    assert plan.spread.mean == pytest.approx(stored.spread.mean, abs=6 * stored.spread.stderr)


@pytest.mark.parametrize(
    "path", sorted([*SECOND.glob("*.json"), *THIRD.glob("*.json")]), ids=release_and_name
)
def test_the_later_releases_results_reopen_whole(path, tmp_path):
    result = bim.read_result(path)
    assert holds(result.to_dict(), json.loads(path.read_text()))
    bim.write_report(result, tmp_path / "page.html")


@pytest.mark.parametrize("release", [SECOND, THIRD], ids=lambda release: release.name)
def test_a_network_that_it_learned_plans_as_before(release):
    stored = bim.read_result(release / "learned-select.json")
    plan = bim.select(bim.read_network(release / "learned.gt"), 300, deadline="1w", rng=0)
    assert plan.spread.mean == pytest.approx(stored.spread.mean, rel=0.03)
    assert plan.setup.probabilities == "learned"


def test_its_workbook_gives_the_seeds_and_the_tracking_that_it_stored(pytestconfig):
    data = pytestconfig.rootpath / "data"
    network = bim.read_network(data / "edges.csv", nodes=data / "nodes.csv", step="1d")
    seeds = bim.read_seeds(THIRD / "plan.xlsx", network)
    assert sorted(seeds) == sorted(json.loads((THIRD / "select.json").read_text())["seeds"])
    stored = json.loads((THIRD / "track.json").read_text())
    state = bim.track(network, seeds, data / "week1.csv", now="7d", deadline="14d", rng=0)
    assert state.observed == stored["observed"]
    assert state.expected == pytest.approx(stored["expected"], rel=0.03)


def test_notes_that_it_stored_as_text_get_their_codes():
    notes = bim.read_result(THIRD / "block.json").notes
    assert {"direction", "assumed-cost"} <= {note.code for note in notes}


@pytest.mark.parametrize("page", sorted(HERE.glob("*/*.console")), ids=release_and_name)
def test_the_commands_of_its_manual_print_what_it_showed(page, tmp_path, monkeypatch):
    text = page.read_text()
    for shown, today in REWORDED.items():
        text = text.replace(shown, today)
    run_examples(text, tmp_path, monkeypatch, added=r"Read [\d,]+ people and .*")


@pytest.mark.parametrize("page", sorted(HERE.glob("*/*.txt")), ids=release_and_name)
def test_the_examples_of_its_manual_run(page, tmp_path, monkeypatch, pytestconfig):
    shutil.copytree(pytestconfig.rootpath / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    exec(page.read_text(), names := {"__name__": "manual"})
    assert names["bim"] is bim
