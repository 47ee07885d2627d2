"""Notes keep their code and severity in a report and through JSON, whatever their wording."""

import html
import io
import json
import re
from dataclasses import MISSING, fields, replace
from pathlib import Path

import pytest

import bim_gt as bim
from bim_gt.common.notes import Note, about, warning
from bim_gt.report.kinds import story_of

RELEASES = Path(__file__).parents[1] / "releases"
# The wording of each is chosen to mislead any code that reads it.
NOTES = (
    Note("header", "Warning: signs.csv has a header."),
    Note("header", "Proved 0.csv has a header."),
    about("slow", warning("row-count", "80 rows follow, not 100.")),
    Note("proof-shortfall", "The proof stopped early."),
)


@pytest.fixture(scope="module")
def plan():
    network = bim.Network.from_edges([("a", "b")], probability=0.5)
    selection = bim.select(network, 1, runs=10, rng=0)
    return replace(selection, setup=replace(selection.setup, notes=NOTES))


def reopened(stored):
    return bim.read_result(io.StringIO(json.dumps(stored)))


def as_data(notes):
    return [(str(note), note.code, note.is_warning) for note in notes]


def warnings_on_the_page(result, folder):
    bim.write_report(result, path := folder / "page.html")
    found = re.findall(r'<p class="warning">(.*?)</p>', path.read_text(encoding="utf-8"))
    return [html.unescape(text) for text in found]


def test_code_and_severity_decide_what_is_shown_before_and_after_storing(plan, tmp_path):
    stored = plan.to_dict()
    assert json.loads(json.dumps(stored))["notes"] == list(NOTES)
    again = reopened(stored)
    assert as_data(again.notes) == as_data(NOTES)
    for result in (plan, again):
        assert warnings_on_the_page(result, tmp_path) == ["Warning: slow: 80 rows follow, not 100."]
        assert story_of(result).shortfalls == ["The proof stopped early."]


@pytest.mark.parametrize("name", ["Warning signs.csv", "Warning: signs.csv", "signs.csv"])
@pytest.mark.parametrize(("promised", "count"), [(80, 0), (100, 1)])
def test_a_file_is_warned_of_for_its_rows_and_never_for_its_name(
    name, promised, count, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{node},{node + 1}\n" for node in range(80))
    Path(name).write_text(f"81,{promised}\n{rows}")
    network = bim.read_network(name, probability=0.5, first_line="counts")
    spread = bim.estimate_spread(network, [0], runs=10, rng=0)
    assert any(note.startswith(name) for note in spread.notes)
    shown = warnings_on_the_page(spread, tmp_path)
    assert len(shown) == count
    assert all("80 rows follow" in text for text in shown)


@pytest.mark.parametrize("name", ["select", "fit"])
def test_a_file_without_details_gets_its_codes_back(name):
    stored = json.loads((RELEASES / "1a71805" / f"{name}.json").read_text())
    stored["notes"] = [
        "No delay was given: assumed 1 step on every arc.",
        "Warning signs.csv has a header.",
        "a.txt, line 1 gives counts and is no edge. Warning: 80 rows follow, not 100.",
    ]
    result = reopened(stored)
    assert result.notes[0].code == "assumed-delay"
    assert story_of(result).warnings == stored["notes"][2:]
    assert as_data(reopened(result.to_dict()).notes) == as_data(result.notes)


@pytest.mark.parametrize(
    "damage",
    [
        {"notes": "text"},
        {"notes": [1, 2, 3, 4]},
        {"note_details": {}},
        {"note_details": [{"code": "header", "is_warning": "no"}] * len(NOTES)},
    ],
)
def test_damaged_notes_are_refused(plan, damage):
    with pytest.raises(bim.InputError, match="damaged: its note"):
        reopened(plan.to_dict() | damage)


def test_a_setting_with_a_default_may_be_absent_and_an_unknown_one_is_ignored(plan):
    stored = plan.to_dict() | {"a_later_setting": [1]}
    defaults = {}
    for field in fields(plan.setup):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if default is not MISSING:
            defaults[field.name] = default
            stored.pop(field.name, None)
    assert reopened(stored).setup == replace(plan.setup, **defaults)
