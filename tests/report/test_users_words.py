"""An answer says what was read, and speaks in the user's words and dates."""

import io
import re
from dataclasses import replace

import openpyxl
import pytest

import bim_gt as bim
from bim_gt.report.kinds import story_of
from bim_gt.report.parts.units import Units

TIES = "source,target\nann,bo\nann,cy\ncy,di\n"


def plan_for(tmp_path, header="Followers", start=None, **keywords):
    people = tmp_path / "people.csv"
    rows = "ann,$5,1000000\nbo,$6,2000000\ncy,$7,3000000\ndi,$8,4000000\n"
    people.write_text(f"name,Fee,{header}\n{rows}")
    network = bim.read_network(
        io.StringIO(TIES), people, probability=1, payoff=header, step="1d", **keywords
    )
    return bim.select(network, 5, deadline=14, start=start, rng=0, runs=10)


@pytest.mark.parametrize(
    ("keywords", "ties"),
    [
        ({}, '3 one-way ties ("ann" influences "bo")'),
        ({"reverse": True}, '3 one-way ties ("bo" influences "ann")'),
        ({"directed": False}, '3 mutual ties ("ann" and "bo" influence each other)'),
    ],
)
def test_the_line_under_the_headline_says_what_was_read(keywords, ties, tmp_path):
    plan = plan_for(tmp_path, **keywords)
    line = f'Read 4 people and {ties}; prices from column "Fee" of people.csv.'
    bim.write_result(plan, tmp_path / "plan.json")
    assert story_of(plan).sentences[1] == line
    assert story_of(bim.read_result(tmp_path / "plan.json")).sentences[1] == line


def test_a_saved_mutual_network_still_counts_ties(tmp_path):
    bim.read_network(io.StringIO(TIES), directed=False).save(tmp_path / "n.gt")
    reading = bim.select(bim.read_network(tmp_path / "n.gt"), 1, runs=10).setup.reading
    assert "3 mutual ties" in reading and "no prices" in reading


def test_a_directed_cycle_is_not_mutual():
    network = bim.Network(bim.Network.from_edges([(1, 2), (2, 3), (3, 1)]).graph)
    assert "3 one-way ties" in bim.select(network, 1, runs=10).setup.reading


@pytest.mark.parametrize(
    ("header", "total", "unit"),
    [
        ("Followers", "10,000,000 followers", "per follower"),
        ("monthly_likes", "10,000,000 monthly likes", "per monthly like"),
        ("Revenue", "a total revenue of 10,000,000", "a unit"),
        ("Bonus", "a total bonus of 10,000,000", "a unit"),
    ],
)
def test_a_payoff_goes_by_its_columns_name(header, total, unit, tmp_path):
    answer = story_of(plan_for(tmp_path, header)).answer
    assert f"reach 10,000,000 of {total} " in answer[0]
    assert unit in answer[1]


def test_axes_write_millions_in_full(tmp_path):
    ax = bim.plots.reach_over_time(plan_for(tmp_path))
    ax.figure.draw_without_rendering()
    assert ax.get_ylabel() == "followers reached"
    assert "10,000,000" in [label.get_text() for label in ax.get_yticklabels()]
    assert not ax.yaxis.get_offset_text().get_text()


def test_steps_are_dates_from_the_launch(tmp_path):
    plan = plan_for(tmp_path, start="2027-01-11")
    bim.write_result(plan, tmp_path / "plan.json")
    setup = bim.read_result(tmp_path / "plan.json").setup
    assert Units(setup).by_deadline == " by 2027-01-25"
    assert Units(setup).moment(7) == "7 days (2027-01-18)"
    assert Units(replace(setup, step="6 hours")).date(5) == "2027-01-12 06:00"
    ax = bim.plots.reach_over_time(plan)
    ax.figure.draw_without_rendering()
    assert "2027-01-11" in [label.get_text() for label in ax.get_xticklabels()]


def test_the_page_has_the_reading_and_no_seeds_above_the_small_print(tmp_path):
    bim.write_report(plan_for(tmp_path), tmp_path / "page.html")
    body = (tmp_path / "page.html").read_text().partition("<body>")[2].partition("<footer>")[0]
    text = re.sub(r"<[^>]*>", " ", body)
    assert "Read 4 people and 3 one-way ties" in text
    assert not re.search(r"(?i)\b(seeds?|arcs?|laic|payoff)\b", text)


def test_the_workbook_has_the_reading_and_shows_money_in_its_currency(tmp_path):
    bim.write_result(plan_for(tmp_path), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["Summary"]["A2"].value.startswith("Read 4 people")
    cost = book["Seeds"]["B2"]
    assert (cost.value, cost.number_format) == (5, '"$"#,##0')


def test_the_table_of_hires_as_the_page_saves_it_reads_back(tmp_path):
    (tmp_path / "seeds.csv").write_text("person,group,cost\nann,north,5\ncy,south,7\n")
    network = bim.read_network(io.StringIO(TIES))
    assert bim.read_seeds(tmp_path / "seeds.csv", network) == ["ann", "cy"]
