"""The curve's page, used as a reader would use it."""

import csv
import os
import shutil

import pytest

import bim_gt as bim
from tests.report.browser import Browser

pytestmark = [
    pytest.mark.outside,
    pytest.mark.skipif(
        not (shutil.which("chromium") or os.environ.get("CI")), reason="needs Chromium"
    ),
]
SCRIPT, FORMULA = "</script><script>document.title='run'</script>", '=HYPERLINK("x")'
HUBS = {SCRIPT: (12, 100), FORMULA: (5, 20), "-plain": (2, 9)}  # followers, and cost
PANEL = "document.querySelector('.panel:not([hidden])')"
SEEDS = f"{PANEL}.querySelector('[data-name=Seeds]')"


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    edges = [(hub, f"{hub} {i}") for hub, (count, _) in HUBS.items() for i in range(count)]
    network = bim.Network.from_edges(
        edges, probability=1, cost={hub: cost for hub, (_, cost) in HUBS.items()},
        group={node: "far" if edge[0] == SCRIPT else "near" for edge in edges for node in edge},
    )  # fmt: skip
    curve = bim.budget_curve(network, [29, 100, 129], candidates=HUBS, rng=0)
    bim.write_report(curve, folder / "curve.html", network)
    yield (browser := Browser(folder))
    browser.close()


@pytest.fixture
def page(started):
    started.open(started.folder / "curve.html")
    yield started
    assert started.complaints() == []
    assert started.run("document.title") == "Campaign plan"


def slide(page, key, code):
    page.run("document.querySelector('#slider input').focus()")
    for kind in ("keyDown", "keyUp"):
        page.call("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code)
    return page.run(f"{PANEL}.innerText")


def seeds(page):
    return page.run(
        f"[...{SEEDS}.querySelectorAll('tbody tr:not([hidden])')].map(r => r.cells[0].innerText)"
    )


def test_the_slider_changes_the_reach_the_groups_and_the_list(page):
    assert "reach 9 of 22 people" in slide(page, "Home", 36)
    text = slide(page, "ArrowRight", 39)
    assert page.run("document.querySelector('output').value") == "100"
    for expected in (
        "reach 13 of 22",
        "The last 71 buys 4 more",
        f"Joining: {SCRIPT}.",
        "far\t100%",
    ):
        assert expected in text
    assert FORMULA in text.partition("Leaving:")[2]
    assert seeds(page) == [SCRIPT]


def test_a_table_sorts_by_number_filters_and_downloads_without_formulas(page):
    slide(page, "End", 35)
    by_cost = f"{SEEDS}.querySelector('th:last-child button').click()"
    page.run(by_cost)
    assert seeds(page) == ["-plain", FORMULA, SCRIPT]
    page.run(by_cost)
    assert seeds(page) == [SCRIPT, FORMULA, "-plain"]
    page.run(f"{SEEDS}.querySelector('input').focus()")
    page.call("Input.insertText", text="NEAR")
    assert seeds(page) == [FORMULA, "-plain"]
    page.run(f"{SEEDS}.querySelector('.tools button').click()")
    page.wait("Browser.downloadProgress", state="completed")
    rows = list(csv.reader((page.folder / "seeds.csv").read_text("utf-8-sig").splitlines()))
    assert rows == [
        ["seed", "group", "cost"],
        [f"'{FORMULA}", "near", "20"],
        ["'-plain", "near", "9"],
    ]


def test_it_reads_without_scripts(page):
    page.call("Emulation.setScriptExecutionDisabled", value=True)
    page.open(page.folder / "curve.html")
    page.call("Emulation.setScriptExecutionDisabled", value=False)
    assert page.run("document.querySelectorAll('input:not([hidden]), button').length") == 0
    assert "What each further sum buys" in page.run("document.body.innerText")
    assert sorted(seeds(page)) == ["-plain", FORMULA]
