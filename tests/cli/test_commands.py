import io
import json
import os
import pty
import signal
import subprocess
import sys

import pytest

from bim_gt import cli


@pytest.fixture
def run(monkeypatch, capsys, tmp_path, file):
    file("source,target,probability\na,b,1\na,c,1\nd,e,1\n")
    file("node,cost\na,3\nb,9\nc,9\nd,2\ne,9\n", "nodes.csv")
    file("d\n", "list.txt")
    monkeypatch.chdir(tmp_path)

    def call(line, code=0):
        monkeypatch.setattr(sys, "argv", ["bim-gt", *line.split()])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        printed = capsys.readouterr()
        assert ended.value.code == code, printed.err
        return json.loads(printed.out) if "--json" in line and not code else printed

    return call


FILES = "edges.csv --nodes nodes.csv"
NOTES = [
    'Influence runs from source to target: "a" influences "b"; --reverse turns it round, and '
    "--undirected makes it mutual.",
    "No delay was given: assumed 1 step on every arc.",
]


def test_select_prints_the_promised_json(run):
    found = run(f"select {FILES} --budget 5 --deadline 10 --rng 0 --json")
    found["seeds"].sort()
    expected = {
        "format": 1, "strategy": "ris", "seeds": ["a", "d"], "cost": 5, "budget": 5, "deadline": 10,
        "network": {"nodes": 5, "arcs": 3}, "engine": "native", "rng": 0,
        "notes": NOTES,
        "certificate": {
            "lower_bound": 5, "upper_bound": 5, "ratio": 1, "confidence": 0.99, "of_gain": False,
        },
    }  # fmt: skip
    assert {key: found[key] for key in expected} == expected
    assert found["spread"].items() >= {"mean": 5, "stderr": 0, "runs": 10000}.items()


def test_the_answer_goes_to_stdout_and_notes_to_stderr(run):
    printed = run(f"select {FILES} --budget 3 --worth")
    assert printed.out.startswith("Hire a for 3, to reach 3 of 5 people.")
    assert printed.err == "".join(f"note: {note}\n" for note in NOTES)


def test_the_reported_rng_repeats_the_networks_draws_too(run):
    line = "select karate --budget 200 --cost 50-100 --probability trivalency --json"
    first = run(line)
    assert run(f"{line} --rng {first['rng']}") | {"seconds": 0} == first | {"seconds": 0}


def test_the_planning_options_and_commands(run):
    assert run(f"select {FILES} --budget 3 --include list.txt --json")["seeds"] == ["d"]
    assert run(f"select {FILES} --budget 5 --exclude list.txt --json")["seeds"] == ["a"]
    assert run(f"select {FILES} --budget 3 --audience list.txt --json")["seeds"] == ["d"]
    assert run(f"evaluate {FILES} --seeds list.txt --json")["certificate"] is None
    proved = run(f"evaluate {FILES} --seeds list.txt --budget 3 --rng 0 --json")["certificate"]
    assert 0.5 < proved["ratio"] <= 2 / 3
    rows = run(f"compare {FILES} --budget 2 --budget 5 --strategy degree --json")["rows"]
    assert [row["spread"] for row in rows] == [2, 5]
    assert [row["spread"] for row in run(f"curve {FILES} --budget 5 --json")["rows"]][::3] == [
        0,
        2,
        3,
        5,
    ]
    assert run(f"reach {FILES} --target 4 --json")["budget"] == 5
    assert "cannot be reached" in run(f"reach {FILES} --target 6").out
    assert run(f"trace {FILES} --seeds list.txt --json")["rows"][1] == {
        "node": "e",
        "time": 1,
        "parent": "d",
    }
    assert run(f"info {FILES} --undirected --json")["network"] == {"nodes": 5, "arcs": 6}


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
def test_a_saved_plan_works_as_seeds(run, tmp_path, name):
    assert "plan.html" in run(f"select {FILES} --budget 5 --output {name} --report plan.html").err
    assert "--rng" in (tmp_path / "plan.html").read_text()
    assert sorted(run(f"evaluate {FILES} --seeds {name} --json")["seeds"]) == ["a", "d"]


def test_standard_input_and_labels_that_look_like_terminal_codes(run, monkeypatch):
    for command in ("select - --budget 9", "info -", "select - --budget 9 --probability \x1b[2J"):
        monkeypatch.setattr(
            sys, "stdin", io.TextIOWrapper(io.BytesIO("from,to\n[red]x[/],\x1b[2J\x9by".encode()))
        )
        text = "".join(run(command, 2 * ("probability" in command)))
        assert r"\x1b[2J" in text
        assert "[red]x[/]" in text or "error" in text
        assert not {"\x1b", "\x9b"} & set(text)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("missing.csv", "neither a file nor a dataset"),
        ("edges.csv --nodes missing.csv", "cannot read missing.csv"),
        ("edges.csv --deadline -1", "deadline"),
        ("edges.csv --column source", "ROLE=NAME"),
        ("edges.csv --column source=giver", "no column"),
        ("edges.csv --memory-limit 5", "unit"),
        ("edges.csv --encoding rot13", "encoding"),
        ("edges.csv --output ./edges.csv", "is an input"),
        ("edges.csv --include list.txt --report list.txt", "is an input"),
        ("missing.csv --output nowhere/plan.csv", "cannot write"),
        ("missing.csv --output plan.txt", ".csv, .json, .xlsx"),
        ("missing.csv --report .", "folder"),
        ("missing.csv --report plan.pdf", "a report is a web page"),
        ("edges.csv --report a.csv --output a.csv", "same file"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(run, tmp_path, line, message):
    printed = run(f"select {line} --budget 1", 2)
    assert (printed.out, message in printed.err) == ("", True)
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    "command", ["select", "evaluate", "compare", "curve", "reach", "trace", "info"]
)
def test_help_shows_an_example(run, command):
    assert f"Example: bim-gt {command}" in (text := run(f"{command} --help").out)
    assert "<bool>" not in text


def test_the_version_names_the_engines(run, monkeypatch):
    monkeypatch.setenv("BIM_GT_ISA", "portable")
    assert "<bool>" not in run("--help").out
    assert "native (portable), graph-tool (" in run("--version").out


def test_a_terminal_gets_a_progress_bar():
    leader, follower = pty.openpty()
    line = "-m bim_gt select polblogs --budget 5 --strategy degree --runs 100000000"
    command = line.split()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([sys.executable, *command], stderr=follower, env=environment) as process:
        os.close(follower)
        seen = b""
        try:
            while b"Simulating" not in seen and len(seen) < 20_000:
                seen += os.read(leader, 1000)
        finally:
            process.kill()
            os.close(leader)
    assert b"Simulating" in seen


def test_a_reader_that_leaves_early_loses_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    line = "-m bim_gt select karate --budget 2 --output plan.json --report plan.html"
    subprocess.run(
        [sys.executable, *line.split()], stdout=writer, stderr=writer, cwd=tmp_path, check=True
    )
    os.close(writer)
    assert sorted(json.loads((tmp_path / "plan.json").read_text())["seeds"]) == [0, 33]
    assert (tmp_path / "plan.html").exists()


def test_amounts_as_people_type_them(run, file):
    file('node,cost\na,"€3,000"\nb,€9000\nc,€9000\nd,€2000\ne,€9000\n', "euros.csv")
    files = "edges.csv --nodes euros.csv --decimal ."
    found = run(f"select {files} --budget €3,000 --step 12h --deadline 2d --json")
    assert (found["budget"], found["seeds"], found["deadline"]) == (3000, ["a"], 4)
    assert run(f"reach {files} --target 40% --json")["budget"] == 2000
    assert "costs are in €" in run(f"select {files} --budget $3000", 2).err


def test_reverse_shape_and_ignore_case(run, file):
    file("A b c\nd a\n", "lists.txt")
    found = run(
        "select lists.txt --shape lists --ignore-case --reverse --probability 1 --budget 1 --json"
    )
    assert found["network"] == {"nodes": 4, "arcs": 3} and found["spread"]["mean"] == 3


def test_learn_saves_a_network_that_plans_in_days(run, file, tmp_path):
    rows = [f"{c},a,2024-01-01\n{c},b,2024-01-03\n" for c in range(40)]
    file("post,sharer,day\n" + "".join(rows) + "x,d,2024-02-01\n", "log.csv")
    line = "learn log.csv --network edges.csv --column node=sharer --save n.gt --report fit.html"
    found = run(f"{line} --rng 0 --json")
    assert found["beats_no_influence"] and found["rows"][0]["node"] == "a"
    assert "<img" in (tmp_path / "fit.html").read_text()
    assert "most influential is a" in run(line).out
    plan = run("select n.gt --nodes nodes.csv --budget 3 --deadline 14d --json")
    assert (plan["seeds"], plan["deadline"]) == (["a"], 14) and 1.9 < plan["spread"]["mean"] < 2.1
    line = "select edges.csv --column probability=none --budget 1 --scenario n.gt --json"
    assert run(line)["plans"]["n.gt"]["probabilities"] == "learned"
    assert "must end in .gt" in run("learn log.csv --save n.csv", 2).err


def test_groups_floors_rivals_and_limits(run, file):
    file("node,cost,region\na,3,north\nb,,north\nc,,north\nd,2,south\ne,,south\n", "people.csv")
    file("a\nd\n", "quoted.txt")
    files = "edges.csv --nodes people.csv --group region"
    assert "among the 2 with a price" in run(f"select {files} --budget 5").err
    plan = f"select {files} --budget 5 --candidates quoted.txt"
    assert run(f"{plan} --goal fair --json")["spread"]["by_group"] == {"north": 1, "south": 1}
    assert run(f"{plan} --max-seeds 1 --at-least south=50% --json")["seeds"] == ["d"]
    assert run(f"{plan} --rival list.txt --head-start 1 --json")["spread"]["rival"]["with_us"] == 2
    assert "for 5 CHF" in run(f"{plan} --currency CHF").out


def test_scenarios_and_lists_of_ones_own(run):
    line = "select karate --budget 2 --scenario probability=0.02,delay=3 --scenario probability=0.1"
    assert "of the best possible under each of these 2 scenarios" in run(line).out
    rows = run(f"compare {FILES} --budget 3 --strategy ris --seeds list.txt --json")["rows"]
    assert [(row["strategy"], row["spread"]) for row in rows] == [("ris", 3), ("list.txt", 2)]


def test_a_long_list_is_cut_in_the_terminal_and_whole_in_files(run, tmp_path):
    assert "... and 10 more" in run("select karate --budget 30 --output plan.csv").out
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == 31


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("line", ["select karate --budget 2 --output plan.json", "--help"])
def test_a_full_output_is_an_error_that_loses_no_file(tmp_path, line):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "bim_gt", *line.split()]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, cwd=tmp_path, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert done.stderr.endswith("No space left on device\n")
    assert (tmp_path / "plan.json").exists() == ("plan" in line)


def test_ctrl_c_while_the_libraries_load_gives_no_traceback():
    command = [
        sys.executable,
        *["-X", "importtime", "-m", "bim_gt", "select", "karate", "--budget", "2"],
    ]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        next(line for line in process.stderr if "numpy" in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == -signal.SIGINT


def test_a_campaign_is_tracked_and_planned_again(run, file):
    run(f"select {FILES} --budget 3 --output plan.xlsx")
    file("who,when\na,0\n", "log.csv")
    later = f"{FILES} --so-far log.csv --now 0 --deadline 3 --json"
    assert run(f"track {later} --seeds plan.xlsx")["observed"] == 1
    found = run(f"select {later} --budget 3")
    assert (found["seeds"], found["spread"]["parts"]) == (
        ["d"],
        {"happened": 1, "anyway": 2, "added": 2},
    )


def test_caps_and_several_columns_of_groups(run, file):
    file(
        "node,cost,site,age\na,3,Video,old\nb,9,Text,old\nc,9,Text,old\nd,2,Text,young\ne,9,Text,old\n",
        "nodes.csv",
    )
    found = run(f"select {FILES} --group site --group age --at-most Video=€2 --budget 5 --json")
    assert (found["seeds"], list(found["spread"]["by_group"])) == (
        ["d"],
        ["Text", "Video", "old", "young"],
    )


def test_block_writes_a_list_that_can_be_measured(run, file):
    file("a\n", "cases.txt")
    printed = run(f"block {FILES} --sources cases.txt --budget 9 --recovery 2 --output whom.csv")
    assert printed.out.startswith(
        ("Protect b for 9, to prevent 1 of the 3", "Protect c for 9, to prevent 1 of the 3")
    )
    assert (
        run(f"evaluate {FILES} --seeds cases.txt --blocked whom.csv --json")["spread"]["mean"] == 2
    )


@pytest.mark.parametrize(
    "twice",
    [
        "--budget 6",
        "--rival list.txt --rival nodes.csv",
        "--directed --undirected",
        "--column cost=2 --column cost=1",
    ],
)
def test_no_repeated_option_silently_replaces_the_first(run, twice):
    assert "keep one" in run(f"select {FILES} --budget 5 {twice}", 2).err
    run(f"select {FILES} --budget 5 --budget 5")


def test_what_is_sent_on_names_no_folder(run, tmp_path):
    run(
        f"select {tmp_path}/edges.csv --nodes={tmp_path}/nodes.csv --budget 5 --report "
        f"{tmp_path}/plan.html"
    )
    assert tmp_path.name not in (tmp_path / "plan.html").read_text()
    (tmp_path / "odd.csv").write_text("source,target,colour\na,b,red\n")
    assert "note: odd.csv: columns not used" in run(f"info {tmp_path}/odd.csv").err
