import shutil
import tomllib

import pytest

import bim_gt as bim
from bim_gt.request.campaign import Campaign
from tests.cli.test_commands import FILES, run  # noqa: F401

# ruff: noqa: F811


def test_a_saved_campaign_repeats_the_plan_from_another_folder(run, tmp_path, monkeypatch):
    (tmp_path / "plans").mkdir()
    line = "select edges.csv --cost 1-9 --budget 9 --deadline 3 --exclude list.txt --json"
    first = run(f"{line} --save-campaign plans/c.toml")
    stored = tomllib.loads((tmp_path / "plans/c.toml").read_text())
    assert (stored["format"], stored["network"]) == (1, "../edges.csv")
    assert stored["reading"]["columns"]["source"] == "source"
    assert stored["plan"] == first["seeds"]

    moved = shutil.copytree(tmp_path, tmp_path.with_name(tmp_path.name + "-moved"))
    (tmp_path / "edges.csv").unlink()
    again = run(f"select --campaign {moved}/plans/c.toml --json")
    for key in ("seeds", "costs", "spread", "certificate", "rng", "planning"):
        assert again[key] == first[key]


def test_track_needs_only_the_export_and_a_flag_overrides_the_file(run, file):
    run(f"select {FILES} --column node=node --budget 3 --deadline 5 --save-campaign c.toml")
    file("who,when\na,0\nb,1\n", "log.csv")
    state = run("track --campaign c.toml --so-far log.csv --json")
    assert (state["seeds"], state["observed"], state["deadline"]) == (["a"], 2, 5)
    assert run("select --campaign c.toml --budget 2 --json")["seeds"] == ["d"]
    assert run("evaluate --campaign c.toml --json")["spread"]["mean"] == 3
    assert run("compare --campaign c.toml --strategy degree --json")["rows"][0]["spread"] == 3


def test_a_replan_warns_of_a_reused_budget_and_passes_over_a_no_show(run, file):
    file("a\n", "kept.txt")
    run(f"select {FILES} --budget 5 --deadline 5 --include kept.txt --save-campaign c.toml")
    file("who,when\nd,0\ne,1\n", "log.csv")
    again = run("select --campaign c.toml --so-far log.csv --json")
    assert {"code": "budget-reused", "is_warning": True} in again["note_details"]
    assert "a" not in again["seeds"]
    left = run("select --campaign c.toml --so-far log.csv --budget 3 --json")
    assert "budget-reused" not in [note["code"] for note in left["note_details"]]


def test_the_pinned_reading_survives_a_new_column(run, file):
    file("giver,taker\na,b\na,c\n", "ties.csv")
    columns = "--column source=taker --column target=giver"
    run(f"select ties.csv {columns} --probability 1 --budget 1 --save-campaign c.toml")
    file("source,target,giver,taker\nx,y,a,b\nx,z,a,c\n", "ties.csv")
    assert run("select --campaign c.toml --json")["spread"]["mean"] == 2


def test_a_hand_written_file_takes_numbers_dates_and_lists(run, file):
    text = """network = "edges.csv"
        nodes = "nodes.csv"
        decimal = ","
        budget = 5.5
        max-seeds = 2
        start = 2027-01-11
        deadline = 2027-01-13
        exclude = ["a"]
        scenario = ["probability=50%", "delay=2"]"""
    file(text, "c.toml")
    found = run("select --campaign c.toml --json")
    assert (found["seeds"], found["budget"], found["deadline"]) == (["d"], 5.5, 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bugdet = 3", 'unknown key "bugdet" (did you mean budget?)'),
        ("reading.colums.source = 1", "did you mean columns"),
        ("format = 2", "upgrade"),
        ("runs = 1.5", 'runs is "1.5", and must be a whole number'),
        ("directed = 'no'", "must be true or false"),
        ("nodes = 3", "must be text"),
        ("nodes = ['nodes.csv']", "must be text"),
        ("exclude = [[1]]", "list of labels"),
        ("deadline = [1, 2]", "one value for deadline"),
        ("deadline = ", "not valid TOML"),
    ],
)
def test_a_faulty_file_is_refused_by_name(run, file, line, message):
    file(f'network = "edges.csv"\nbudget = 1\n{line}\n', "c.toml")
    error = run("select --campaign c.toml", 2).err
    assert "c.toml" in error and message in error


@pytest.mark.parametrize("label", ['a"\\b', "tab\tand\nbreak", "Nguyễn", 2**70])
def test_any_label_survives_the_file(tmp_path, label):
    Campaign(plan=[label]).write(tmp_path / "c.toml")
    assert Campaign.read(tmp_path / "c.toml").plan == [label]


@pytest.mark.parametrize(("budget", "warns"), [("2,3", True), ("100,200", True), ("2,000", False)])
def test_budgets_joined_by_commas_get_a_warning(run, budget, warns):
    found = run(f"compare edges.csv --budget {budget} --strategy degree --json")
    assert ("budget-not-a-list" in [note["code"] for note in found["note_details"]]) == warns


def test_a_budget_in_money_needs_prices(run):
    assert "no prices were read" in run("select edges.csv --budget $20,000", 2).err
    assert run("select edges.csv --cost 10000 --budget $10,000 --json")["seeds"] == ["a"]


@pytest.mark.parametrize(
    ("budget", "keywords", "warns"), [(3, {}, True), (2.9, {}, False), (3, {"max_seeds": 2}, False)]
)
def test_a_budget_that_hires_everyone_gets_a_warning(budget, keywords, warns):
    plan = bim.select(bim.Network.from_edges([(0, 1), (1, 2)]), budget, **keywords)
    assert [n.code for n in plan.notes if n.is_warning] == (["hires-everyone"] if warns else [])


def test_an_all_clear_on_a_guessed_direction_gets_a_warning(run, file):
    file("from,to\ns,a\nb,s\nb,c\n", "ties.csv")
    file("s\n", "cases.txt")
    line = "block ties.csv --sources cases.txt --budget 2"
    assert "1 more direct contact would stay open" in "".join(run(line))
    assert "would stay open" not in "".join(run(f"{line} --directed"))


def test_help_is_short_and_help_all_shows_the_rest(run):
    short, whole = run("block --help").out, run("block --help-all").out
    assert "--gap" in whole and "--gap" not in short
    assert "--rival" not in whole and "--accept" not in whole
    for command in ("select", "track", "learn", "info"):
        assert run(f"{command} --help").out.count("│ --") <= 17


def test_questions_use_the_network_that_the_campaign_learned(run, file):
    rows = "".join(f"c{i},a,0\n" + f"c{i},b,1\n" * (i % 4 > 0) for i in range(80))
    file("cascade,node,time\n" + rows, "log.csv")
    file("from,to\nb,a\nz,y\n", "ties.csv")
    run("info ties.csv --reverse --cost 2 --save-campaign c.toml")
    run("learn log.csv --campaign c.toml --save learned.gt --save-campaign c.toml")
    for _ in range(2):  # saving a plan must not lose the learned network, nor the original
        plan = run("select --campaign c.toml --budget 2 --save-campaign c.toml --json")
        direct = run(f"select learned.gt --budget 2 --rng {plan['rng']} --json")
        assert (plan["seeds"], plan["spread"]) == (direct["seeds"], direct["spread"])
        assert plan["cost"] == 2
    assert Campaign.read("c.toml").options["network"] == "ties.csv"


def test_an_outbreak_is_tracked_with_its_plan_and_planned_again(run, file):
    file("from,to\ns,a\ns,b\na,a1\na,a2\na,a3\nb,c\nc,d\n", "ties.csv")
    file("s\n", "cases.txt")
    line = "block ties.csv --probability 1 --sources cases.txt --budget 1 --deadline 5"
    assert run(f"{line} --save-campaign c.toml --json")["blocked"] == ["a"]
    file("who,when\ns,0\nb,1\n", "log.csv")
    state = run("track --campaign c.toml --so-far log.csv --json")
    assert (state["observed"], state["expected"], state["spread"]["mean"]) == (2, 2, 4)
    again = run("block --campaign c.toml --so-far log.csv --budget 2 --json")
    assert again["blocked"] == ["a", "c"]


@pytest.mark.parametrize(
    ("limits", "cases"), [("--budget 0", 3), ("--budget 1 --include a.txt", 1)]
)
def test_a_saved_outbreak_is_evaluated_without_its_limits_on_protection(run, file, limits, cases):
    file("from,to\ns,a\na,b\n", "ties.csv")
    file("s\n", "cases.txt")
    file("a\n", "a.txt")
    run(f"block ties.csv --probability 1 --sources cases.txt {limits} --save-campaign c.toml")
    found = run("evaluate --campaign c.toml --json")
    assert (found["is_outbreak"], found["budget"], found["spread"]["mean"]) == (True, None, cases)


def test_several_columns_may_be_targets(run, file):
    file("From,To,CC\na,b,c\nb,d,\n", "mail.csv")
    run("info mail.csv --column target=To --column target=CC --save-campaign c.toml")
    assert run("info --campaign c.toml --json")["network"] == {"nodes": 4, "arcs": 3}


def test_a_curve_starts_at_the_cost_of_the_included(run, file):
    file("a\n", "kept.txt")
    rows = run("curve edges.csv --cost 7 --budget 10 --include kept.txt --json")["rows"]
    assert sorted(row["budget"] for row in rows) == [7, 8, 9, 10]
