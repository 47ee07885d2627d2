"""Pages, used as a reader would use them."""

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
        ["person", "group", "cost"],
        [f"'{FORMULA}", "near", "20"],
        ["'-plain", "near", "9"],
    ]


def test_it_reads_without_scripts(page):
    page.call("Emulation.setScriptExecutionDisabled", value=True)
    page.open(page.folder / "curve.html")
    page.call("Emulation.setScriptExecutionDisabled", value=False)
    assert page.run("document.querySelectorAll('input:not([hidden]), button').length") == 0
    assert "What each further sum buys" in page.run("document.body.innerText")
    assert sorted(seeds(page)) == ["-plain", SCRIPT, FORMULA]


# Whatever sticks out of the page, or of a box that is too small for it.
CLIPPED = """[...document.body.querySelectorAll("*")].filter((e) => e.offsetParent && (
    e.getBoundingClientRect().right > document.documentElement.clientWidth + 1
    || (e.clientWidth && e.scrollWidth > e.clientWidth + 1)
    || (getComputedStyle(e).overflowY !== "visible" && e.scrollHeight > e.clientHeight + 1)
)).map((e) => e.outerHTML.slice(0, 80)).slice(0, 3)"""
SCREENS = [(1280, "screen"), (860, "screen"), (360, "screen"), (700, "print")]


def clipped(browser, path):
    found = []
    for width, media in SCREENS:
        browser.call("Emulation.setEmulatedMedia", media=media)
        browser.call(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=800,
            deviceScaleFactor=1,
            mobile=False,
        )
        browser.open(path)
        found += browser.run(CLIPPED)
    browser.call("Emulation.setEmulatedMedia", media="screen")
    return found


def results(count):
    hubs = [f"{'a_long_name_with_no_space_in_it_' * (hub % 3)}{hub}" for hub in range(count + 2)]
    edges = [(hub, f"{hub}.{leaf}") for hub in hubs for leaf in range(2)]
    group = {node: f"region number {at % 7}" for at, edge in enumerate(edges) for node in edge}
    network = bim.Network.from_edges(edges, probability=0.5, cost=123_456, group=group)
    budget, quick = 123_456 * count, {"rng": 0, "runs": 50, "deadline": 3}
    yield network, bim.select(network, budget, gap=0.5, worth=True, **quick)
    yield (
        None,
        bim.compare(
            network, budget, ["ris", "degree"], lists={hubs[2]: hubs[:count]}, gap=0.5, **quick
        ),
    )
    yield (
        None,
        bim.robust_plan(
            {f"{hubs[1]}{at}": network for at in range(12 if count < 9 else 2)},
            budget,
            gap=0.5,
            **quick,
        ),
    )
    yield None, bim.track(network, hubs[:count], dict.fromkeys(hubs[:count], 0), **quick)


@pytest.mark.parametrize("count", [5, 500])
def test_nothing_is_clipped_on_a_laptop_on_a_phone_or_on_paper(started, count):
    for network, result in results(count):
        bim.write_report(result, path := started.folder / "page.html", network)
        assert clipped(started, path) == [], result
        assert started.run(
            "document.querySelector('img').y < document.querySelector('table').offsetTop"
        )


def test_that_check_sees_a_table_that_is_too_wide(started):
    text = (started.folder / "curve.html").read_text()
    assert clipped(started, started.folder / "curve.html") == []
    (path := started.folder / "wide.html").write_text(
        text.replace("</style>", "table { min-width: 30rem }</style>")
    )
    assert clipped(started, path)
