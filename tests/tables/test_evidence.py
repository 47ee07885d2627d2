"""Tables as people keep them are read on evidence, or asked about."""

import io
import pickle
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bim_gt as bim
from bim_gt.common.dialect import command_line
from bim_gt.tables.evidence.scoring import Choice, Question
from tests.worlds import contents


def read(text, **options):
    return bim.read_network(io.StringIO(text), **options)


def arcs(network):
    return {f"{u}>{v}" for u, v in network.to_networkx().edges}


def warnings(network):
    return " ".join(note for note in network.notes if note.is_warning)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "referral_id,referrer_user_id,referred_user_id,on\n1,7,8,2025-03-01\n2,8,9,2025-03-02",
            "7>8 8>9",
        ),
        ("id,name,invited_by\n1,ida,\n2,jo,1\n3,kit,1", "1>2 1>3"),
        ('case,age,infectedby\n1,30,imported\n2,41,1\n3,8,"1; 2"', "1>2 1>3 2>3"),
        ("id,author,parent_id\na,ida,\nb,jo,t1_a\nc,kit,t1_b\nd,ida,t1_b", "ida>jo jo>kit jo>ida"),
        ("user,in_reply_to_user,text\nida,jo,hi\nkit,,so\njo,kit,no", "jo>ida kit>jo"),
        ("parent,child\n0,1\n1,2\n1,3", "0>1 1>2 1>3"),
        ("0 1\n1 2\n1 3", "0>1 1>2 1>3"),
        ("id,referrer\n1,0\n2,1\n3,1", "1>2 1>3"),
        ("a,b,linked\nx,y,1\ny,z,0\nz,w,1\nw,v,0", "x>y z>w"),
    ],
)
def test_ties_as_they_are_kept(text, expected):
    assert arcs(read(text)) == set(expected.split())


def test_timed_contacts_run_both_ways_and_their_repeats_count():
    text = "20 1 2 A A\n40 1 2 A A\n60 1 2 A A\n60 2 3 A B\n80 3 4 B B\n100 1 4 A B"
    graph = read(text, probability="each:0.5").to_networkx()
    assert [graph[u][v]["probability"] for u, v in [(1, 2), (2, 1), (3, 2)]] == [0.875, 0.875, 0.5]
    assert read(text, probability="share:").to_networkx()[1][2]["probability"] == 0.75


def test_a_placeholder_is_never_silently_a_person():
    text = "source,target\nida,jo\n[deleted],jo\nnull,kit"
    assert arcs(dropped := read(text)) == {"ida>jo"} and "kit" in dropped.labels
    assert "[deleted]" in warnings(dropped) and "null" in warnings(dropped)
    assert len(arcs(read(text, placeholders="keep"))) == 3
    words = "source,target\nsome,none\nnone,all"
    assert len(arcs(read(words))) == 2 and "none" in warnings(read(words))
    assert not arcs(read(words, placeholders="drop"))


DOUBTFUL = "User's id,retweet user\nida,jo\njo,kit\nida,kit"


def test_a_question_gives_sentences_and_options_that_work():
    with pytest.raises(Question) as asked:
        read(DOUBTFUL)
    assert len(asked.value.choices) == 2
    for choice in asked.value.choices:
        network = read(DOUBTFUL, **choice.options)
        assert ">".join(re.findall('"(.*?)"', choice.description)) in arcs(network)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("4 3\n0 1\n1 2\n2 3", [{"0>1", "1>2", "2>3"}, {"4>3", "0>1", "1>2", "2>3"}]),
        ("1 2 3\n2 3\n3 1", [{"1>2", "1>3", "2>3", "3>1"}, {"1>2", "2>3", "3>1"}]),
        (
            "0 2 3\n4 0 5\n6 7 0",
            [{"0>1", "0>2", "1>0", "1>2", "2>0", "2>1"}, {"0>2", "4>0", "6>7"}],
        ),
        ("0,1,2\n1,2,0.5\n2,3,0.25", [{"1>2", "2>3"}, {"0>1", "1>2", "2>3"}]),
    ],
)
def test_each_choice_selects_its_reading(text, expected):
    with pytest.raises(Question) as asked:
        read(text)
    assert [arcs(read(text, **choice.options)) for choice in asked.value.choices] == expected


def test_a_choice_between_columns_selects_the_one_that_it_shows():
    text = "source,target,chance by mail,chance by phone\nida,jo,0.25,0.5"
    with pytest.raises(Question) as asked:
        read(text)
    for choice, value in zip(asked.value.choices, (0.25, 0.5), strict=True):
        assert str(value) in choice.description
        assert contents(read(text, **choice.options))[1][0][2] == value


def test_a_question_keeps_its_choices_and_its_flags_when_pickled():
    with command_line():
        question = Question("unclear", [Choice("it is square", {"shape": "matrix"})])
    copy = pickle.loads(pickle.dumps(question))
    assert (copy.prompt, copy.choices) == ("unclear", question.choices)
    assert str(copy) == "unclear: if it is square, pass --shape matrix"
    assert copy.lines == ["unclear:", "  if it is square, pass --shape matrix"]


@pytest.mark.parametrize(("edges", "expected"), [(12, []), (13, ["count-mismatch"])])
def test_a_wrong_count_of_edges_is_a_warning(edges, expected):
    rows = [f"{u} {(u + step) % 6}" for u in range(6) for step in (1, 2)]
    notes = read("\n".join([f"6 {edges}", *rows]), probability=0.5, cost=1).notes
    assert [note.code for note in notes if note.is_warning] == expected


def test_the_options_can_be_pasted_into_a_shell(file):
    command = [sys.executable, "-m", "bim_gt", "info", file(DOUBTFUL)]
    error = subprocess.run(command, capture_output=True, text=True).stderr
    sentence, options = re.findall(r"if (.*), pass (.*)", error)[-1]
    shown = subprocess.run(command + shlex.split(options), capture_output=True, text=True)
    assert sentence in shown.stderr and "you named it" in shown.stdout


HEADERS = [
    ("referrer_id", "referred_id"), ("Invited by", "Member"), ("infector", "case_id"),
    ("followee", "follower"), ("from_user", "to_user"), ("retweetedUser", "user"),
]  # fmt: skip


def clutter(rng, rows):
    return {
        "row": np.arange(rows) + rng.integers(2),
        "key": [f"k{n:05}" for n in rng.permutation(rows)],
        "when": np.sort(rng.integers(1_600_000_000, 1_700_000_000, rows)),
        "day": [f"2024-03-{day:02}" for day in rng.integers(1, 29, rows)],
        "tick": 31_000 + 20 * np.sort(rng.integers(0, rows, rows)),
        "mobile": rng.integers(2, size=rows),
        "paid": rng.choice(["yes", "no"], rows),
    }


@settings(max_examples=5 * settings.default.max_examples)
@given(st.integers(0, 2**32), st.sampled_from(["told", "renamed", "dropped"]))
def test_a_cluttered_table_gives_its_own_network_or_a_question(seed, header):
    rng = np.random.default_rng(seed)
    size, first = rng.integers(8, 60), rng.choice([0, 1, 500])
    people = [f"p{n}" if seed % 2 else str(first + n) for n in range(size)]
    pairs = [rng.choice(people, 2, replace=False) for _ in range(rng.integers(size, 4 * size))]
    ends, extra = HEADERS[rng.integers(len(HEADERS))], clutter(rng, len(pairs))
    columns = dict(zip(ends, zip(*pairs, strict=True), strict=True))
    columns |= {name: extra[name] for name in rng.permutation(list(extra))[: rng.integers(5)]}
    names = list(rng.permutation(list(columns)))
    top = {
        "told": [names],
        "renamed": [[f"field {c}" for c in "pqrstw"[: len(names)]]],
        "dropped": [],
    }
    rows = [*top[header], *zip(*(columns[name] for name in names), strict=True)]
    # Without a header's word, influence runs from left to right.
    is_turned = header != "told" and names.index(ends[0]) > names.index(ends[1])
    expected = {f"{v}>{u}" if is_turned else f"{u}>{v}" for u, v in pairs}
    try:
        network = read("\n".join(",".join(map(str, row)) for row in rows))
    except Question as question:
        assert question.choices and (header != "told" or "row" in names)
        return
    if any(note.code == "timed-contacts" for note in network.notes):
        expected |= {">".join(arc.split(">")[::-1]) for arc in expected}
    assert arcs(network) == expected
