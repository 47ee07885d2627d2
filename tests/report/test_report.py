import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import bim_gt as bim
from bim_gt.common import files
from bim_gt.report.kinds import story_of
from bim_gt.report.parts.seed_reach import reach_by_seed

LABELS = ["<script>document.title='run'</script>", r"$\frac{$", "{{ 7 * 7 }}", "_plain\x1b[31m"]


@pytest.fixture(scope="module")
def network():
    return bim.Network.from_edges(
        [(label, f"to {i}") for i, label in enumerate(LABELS)], probability=0.5
    )


@pytest.fixture(scope="module")
def plan(network):
    return bim.evaluate(network, LABELS, 4, deadline=3, worth=True, rng=0)


@pytest.fixture(scope="module")
def page(plan, network, tmp_path_factory):
    bim.write_report(plan, path := tmp_path_factory.mktemp("report") / "plan.html", network)
    return path


def test_the_page_is_self_contained_and_labels_stay_text(page, plan):
    text = page.read_text()
    assert re.findall(r'(?:src|href)="(.{5})', text) == ["data:"] * 2
    for html, scripts in ((text, 1), (plan._repr_html_(), 0)):
        assert "&lt;script&gt;" in html
        assert "{{ 7 * 7 }}" in html
        assert html.count("<script") == html.count("</script") == scripts
        assert "\x1b" not in html


def test_the_answer_is_in_the_users_currency_time_and_people(file):
    edges = file("from,to,probability\n" + "".join(f"hub,{i},0.45\n" for i in range(799)))
    prices = file('node,cost\nhub,"€3,000.50"\n', "prices.csv")
    network = bim.read_network(edges, prices, step="6h")
    plan = bim.select(network, 4000, deadline="2d", candidates=["hub"], rng=0)
    first, reading, likely, price, proof, delay, basis = story_of(plan).sentences
    assert reading.startswith("Read ")
    assert first == "Hire hub for €3,000.50, to reach about 360 of 800 people within 48 hours."
    assert re.fullmatch(
        r"Nine times in ten it will be between 33\d and 38\d, if these .* right\.", likely
    )
    assert (
        price == "The cost is €8.32 a person, counting the 1 hire; €999.50 of the budget is left."
    )
    assert proof.startswith("The expected reach is at least 100%")  # there is no other plan
    assert "you gave" in basis and "pass on in 6 hours" in delay


def test_a_campaign_under_way_names_the_silent_and_what_each_group_costs():
    nodes = {"group": {"a": "x", "b": "x", "c": "y", "d": "y"}, "cost": [1, 2, 3, 4]}
    network = bim.Network.from_edges([("a", "b"), ("c", "d")], probability=1, **nodes)
    state = story_of(bim.track(network, ["a", "c"], {"a": 0, "b": 1}, rng=0))
    assert "No post is listed from c." in " ".join(state.sentences)
    replan = story_of(bim.select(network, 3, so_far={"a": 0, "b": 1}, rng=0))
    assert replan.sheets[1].texts(2) == [["x", "100%", "0"], ["y", "100%", "3"]]


def test_the_curve_says_what_each_further_sum_buys():
    edges = [(hub, f"{hub}{i}") for hub in "ab" for i in range(9)]
    curve = bim.budget_curve(
        bim.Network.from_edges(edges, range(9), probability=1), range(1, 7), rng=0
    )
    assert story_of(curve).answer[:2] == [
        "A budget of 6 would reach 24 of 29 people.",
        "The first 1 buys 10, at 0.1 a person; the last 1 buys 1 more, at 1 a person.",
    ]


def test_a_list_is_set_beside_our_plan_for_the_same_money():
    edges = [
        (hub, f"{hub}{i}") for hub, size in zip("abc", (9, 7, 1), strict=True) for i in range(size)
    ]
    result = bim.compare(
        bim.Network.from_edges(edges, probability=1), 3, lists={"agency": ["c"]}, rng=0
    )
    assert story_of(result).answer == [
        "agency costs 1, and would reach 2 of 20 people; for the same money, our plan gives 10."
    ]


@pytest.mark.parametrize(
    "ask",
    [
        lambda network, **floors: bim.select(network, 1, **floors),
        lambda network, **floors: bim.select(network, 1, strategy="degree", **floors),
        lambda network, **floors: bim.evaluate(network, ["a"], 1, **floors),
        lambda network, **floors: bim.robust_plan([network] * 2, 1, **floors),
        lambda network, **floors: bim.least_budget(network, 1, max_seeds=1, **floors),
    ],
)
def test_an_answer_that_misses_its_floors_opens_with_that(ask):
    network = bim.Network.from_edges([("a", "b"), ("c", "d")], probability=1, group=list("xxyy"))
    first = story_of(ask(network, at_least=0.9, rng=0)).answer[0]
    assert not first.startswith("Hir") and "floor" in first


@pytest.mark.parametrize("grouped", [True, False])
def test_the_picture_shows_which_seed_reaches_which_group_or_community(grouped):
    edges = [
        (f"{side}{u}", f"{side}{v}")
        for side, size in (("a", 6), ("b", 4))
        for u in range(size)
        for v in range(u)
    ]
    group = {node: node[0] for edge in edges for node in edge} if grouped else None
    network = bim.Network.from_edges([*edges, ("a0", "b0")], probability=1, delay=3, group=group)
    sheet = reach_by_seed(network, bim.evaluate(network, ["b3", "a5"], worth=True, rng=0))
    assert [list(column.values) for column in sheet.columns] == [
        ["a5", "b3", "the whole plan"], [6, 0, 6], [1, 4, 4], [3, 3, 3],
    ]  # fmt: skip
    assert sheet.columns[1].heading == ("a (6)" if grouped else "around a5 (6)")


def test_a_page_for_a_million_nodes_is_under_two_megabytes(tmp_path):
    nodes = np.arange(1_000_000)
    network = bim.Network.from_edges(np.c_[nodes // 50, nodes], probability=0.9)
    for result in (
        bim.evaluate(network, nodes[:40_000], runs=2),
        bim.estimate_spread(network, [0], runs=2),
    ):
        bim.write_report(result, page := tmp_path / "page.html", network)
        assert page.stat().st_size < 2e6
        assert "more rows are left off" in page.read_text()


def test_plots_draw_the_result_on_the_given_axes(plan, network):
    axes = iter(Figure().subplots(6))
    curve = bim.budget_curve(network, [1, 2], rng=0)
    ax = bim.plots.reach_over_time(plan, given := next(axes))
    assert ax is given
    assert ax.lines[0].get_ydata().tolist() == plan.spread.by_time.tolist()
    band = ax.collections[0].get_paths()[0].vertices
    assert (band[:, 1].min(), band[:, 1].max()) == (4, 8)  # 0 and 4 hits each have chance 1/16
    bars = bim.plots.seed_worth(plan, next(axes)).patches  # the costs are all alike
    assert [bar.get_width() for bar in bars] == sorted(plan.worth, reverse=True)
    bound = bim.plots.budget_curve(curve, next(axes)).lines[-1]
    assert list(bound.get_ydata()) == [p.certificate.upper_bound for p in curve.plans]
    bars = bim.plots.comparison(bim.compare(network, 1, ["degree", "ris"]), next(axes)).patches
    assert [bar.get_width() for bar in bars] == pytest.approx([1.5, 1.5], abs=0.05)
    _, dots, stars = bim.plots.network(network, plan, next(axes)).collections
    assert sorted(dots.get_array()) == sorted(plan.spread.by_node.values())
    assert len(stars.get_offsets()) == 4


def test_empty_and_unusual_results_have_a_report(network, tmp_path):
    for result, sentence in (
        (bim.select(network, 0, worth=True, runs=1), "Hire nobody"),
        (bim.least_budget(network, 99), "cannot be reached"),
        (bim.compare(network, [0, 2], ["degree", "random"], deadline=0), "At a budget of 2"),
        (bim.estimate_spread(network, ["to 1"], deadline=10**9), "reach 1 of 8 people"),
    ):
        bim.write_report(result, tmp_path / "page.html", network)
        assert sentence in (tmp_path / "page.html").read_text()


def test_a_failed_write_leaves_the_old_file_and_no_other(file):
    path = file("old")
    with pytest.raises(KeyboardInterrupt), files.replacing(path) as draft:
        draft.write(b"half")
        raise KeyboardInterrupt
    assert [found.read_text() for found in path.parent.iterdir()] == ["old"]


def test_a_comparison_lists_the_seeds_of_its_best_plan(tmp_path):
    edges = [("weak", "x"), ("weak", "y"), ("strong", "z")]
    network = bim.Network.from_edges(edges, probability=[0.01, 0.01, 1])
    bim.write_report(bim.compare(network, 1, ["degree", "ris"], rng=0), tmp_path / "page.html")
    seeds = (tmp_path / "page.html").read_text().split("Hires of the best plan")[1]
    seeds = seeds.partition("</table>")[0]
    assert re.findall(r"<tr>\s*<td[^>]*>(.*?)</td>", seeds) == ["strong"]
