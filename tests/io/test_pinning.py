"""The options that pin a reading repeat it, and leave nothing that they cover in doubt."""

import io
from pathlib import Path

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.io.overview import NetworkOverview, pinning_options
from bim_gt.network.network import snapshot_of

FILES = sorted(path for path in (Path(__file__).parent / "kept").iterdir() if path.is_file())
# These warn of what the cells hold, which no choice of columns or direction changes.
ABOUT_CONTENT = {
    "all-pairs",
    "count-mismatch",
    "placeholders",
    "repeated-ids",
    "several-relations",
    "shared-audience",
}


def check_pinned(path, nodes=None, **keywords):
    first = bim.read_network(path, nodes, rng=0, **keywords)
    again = bim.read_network(path, nodes, rng=0, **pinning_options(first))
    assert again.labels == first.labels
    for name in ("offsets", "heads", "probability", "delay", "cost", "payoff", "threshold"):
        np.testing.assert_array_equal(*(getattr(snapshot_of(n), name) for n in (first, again)))
    assert {note.code for note in again.notes if note.is_warning} <= ABOUT_CONTENT
    assert "direction-guessed" not in {note.code for note in again.notes}


def is_network(path):
    try:
        bim.read_network(path)
    except bim.InputError:
        return False
    return True


@pytest.mark.parametrize("path", [*filter(is_network, FILES)], ids=lambda path: path.name)
def test_pinned_options_repeat_the_reading(path):
    check_pinned(path)


def test_pinned_options_keep_what_the_user_said(tmp_path):
    (tmp_path / "e.csv").write_text("giver;taker;chance\nAnn;bo;0,5\nann;cy;0,25\n")
    (tmp_path / "n.csv").write_text("who;fans;paid\nann;7;3\nbo;8;4\ncy;9;5\n")
    said = {"reverse": True, "ignore_case": True, "payoff": "fans", "columns": {"cost": "paid"}}
    check_pinned(tmp_path / "e.csv", tmp_path / "n.csv", **said)


def test_info_shows_the_most_tied_every_unused_column_and_the_pins():
    extras = [f"x{letter}" for letter in "abcdefghij"]
    ties = ["a,b", "c,a", "c,b", "c,d", "d,a", "d,b", "b,e"]
    lines = [",".join(["source,target", *extras]), *(tie + ",q" * 10 for tie in ties)]
    overview = NetworkOverview.of(bim.read_network(io.StringIO("\n".join(lines))))
    stored = overview.to_dict()
    assert stored["most_outgoing"] == [
        {"node": "c", "ties": 3},
        {"node": "d", "ties": 2},
        {"node": "a", "ties": 1},
    ]
    assert [each["column"] for each in stored["unused_columns"]] == extras
    assert stored["pinning_options"]["columns"] == {"source": "source", "target": "target"}
    text = "\n".join(overview.sentences())
    assert "c (3), d (2), a (1)" in text and '"xj"' in text and "directed=True" in text
