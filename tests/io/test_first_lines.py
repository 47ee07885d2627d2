"""First lines, two-mode tables, and text whose shape could be mistaken for another."""

import io
import itertools
import json

import pytest

import bim_gt as bim
from tests.worlds import arcs_of

RING = [("Bo", "Cy"), ("Cy", "Dee"), ("Dee", "Eve"), ("Eve", "Bo"), ("Bo", "Dee")]


def read(text, **keywords):
    return bim.read_network(io.BytesIO(text.encode(errors="surrogatepass")), **keywords)


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def warnings_of(network, code):
    return [note for note in network.notes if note.code == code and note.is_warning]


def both_ways(pairs):
    return sorted([*pairs, *((v, u) for u, v in pairs)])


@pytest.mark.parametrize("value", ["", " 0.5"])
def test_three_counts_are_no_edge(value):
    arcs = [(2, 1), (3, 1), (4, 2), (5, 1), (5, 3)]
    network = read("8 8 5\n" + "".join(f"{u} {v}{value}\n" for u, v in arcs))
    assert len(network.labels) == 8
    assert arcs_of(network) == arcs


def test_counts_of_a_rectangle_keep_rows_and_columns_apart():
    network = read("2 3 3\n1 1\n2 3\n1 2\n")
    assert arcs_of(network) == [("left:1", "right:1"), ("left:1", "right:2"), ("left:2", "right:3")]


def test_a_weighted_first_edge_is_not_counts():
    assert arcs_of(read("4 1 3\n1 2 7\n2 3 1\n3 4 2\n")) == [(1, 2), (2, 3), (3, 4), (4, 1)]


def test_people_and_venues_are_counted_apart():
    visits = [(f"Guest {i}", f"Hall {j}") for i in range(240) for j in (i % 6, 6 + i // 4)]
    text = lines([("Person", "Venue"), *visits])
    network = read(text)
    assert arcs_of(network) == both_ways(visits)
    assert "240 people and 66 venues" in warnings_of(network, "two-mode")[0]
    assert not warnings_of(network, "disjoint-endpoints")
    confirmed = read(text, columns={"source": "Person", "target": "Venue"})
    assert arcs_of(confirmed) == both_ways(visits)
    assert not warnings_of(confirmed, "two-mode")


@pytest.mark.parametrize("columns", [{}, {"source": "user_id", "target": "venue_id"}])
def test_a_person_and_a_venue_with_one_id_stay_two_nodes(columns):
    rows = [(1, 1), (2, 1), (2, 2), (3, 2)]
    network = read(lines([("user_id", "venue_id"), *rows]), columns=columns)
    assert arcs_of(network) == both_ways([(str(u), f"venue:{v}") for u, v in rows])


@pytest.mark.parametrize(
    ("first", "first_line", "extra"),
    [(("Referrer", "Newbie"), "header", 0), (("Ann", "Zed"), "data", 1)],
)
def test_a_weak_reading_of_the_first_line_warns_until_confirmed(first, first_line, extra):
    text = lines([first, *RING])
    guessed = read(text)
    confirmed = read(text, first_line=first_line)
    assert arcs_of(guessed) == arcs_of(confirmed) == sorted(RING + [first] * extra)
    assert warnings_of(guessed, "first-line")
    assert not warnings_of(confirmed, "first-line")


@pytest.mark.parametrize("first", [("from", "to"), ("Referrer", "Referred"), ("Bo", "Ann")])
def test_a_clear_first_line_draws_no_warning(first):
    assert not warnings_of(read(lines([first, *RING])), "first-line")


def test_numbered_questions_are_a_header():
    rows = [(u, "f", v, "Ann", "Zed") for u, v in RING]
    network = read(
        lines([("Name", "Sex", 1, 2, 3), *rows]), columns={"source": "Name", "target": "1"}
    )
    assert arcs_of(network) == sorted(RING)


@pytest.mark.parametrize("delimiter", ",;\t|")
def test_a_header_word_inside_a_cell_does_not_make_spaces_the_delimiter(delimiter):
    arcs = [(f"F{i}X", f"F{(5 * i + 6) % 12}X") for i in range(12)]
    header = ("id", "movement_reason", "origin_premid", "destination_premid")
    rows = [(i, "SOW TO NURSERY", u, v) for i, (u, v) in enumerate(arcs)]
    assert arcs_of(read(lines([header, *rows], delimiter))) == sorted(
        a for a in arcs if a[0] != a[1]
    )


def test_a_quoted_cell_may_be_as_long_as_a_line():
    text = 'From,To,Body\nana,bo,"{}"\nbo,cy,hi\n'
    assert arcs_of(read(text.format("word, " * 150_000))) == [("ana", "bo"), ("bo", "cy")]
    with pytest.raises(bim.InputError, match="line 2: a quoted cell is over the limit"):
        read(text.format(("word, " * 100_000 + "\n") * 2))


def test_emoji_in_two_halves_are_joined():
    network = read("from,to\nzoë,bo\ud83d\ude02\nbo\U0001f602,cy\n")
    assert arcs_of(network) == [("bo\U0001f602", "cy"), ("zoë", "bo\U0001f602")]
    assert "encoding" in [note.code for note in network.notes]


def test_the_error_for_broken_bytes_names_an_encoding_that_works():
    data = b"from,to,text\nana,bo,caf\xc3\xa9\nbo,cy,cut \xe2\x80\n"
    with pytest.raises(bim.InputError, match=r"line 3.*latin-1"):
        bim.read_network(io.BytesIO(data))
    network = bim.read_network(io.BytesIO(data), encoding="latin-1")
    assert arcs_of(network) == [("ana", "bo"), ("bo", "cy")]


def test_pages_of_an_api_are_refused_and_their_rows_are_read():
    rows = [{"in_reply_to_user_id": u, "author_id": v, "seen": [{"user": "x"}]} for u, v in RING]
    pages = [
        {"data": rows[i : i + 2], "meta": {"newest_id": i + 1, "oldest_id": i}} for i in (0, 2)
    ]
    for text in ("\n".join(map(json.dumps, pages)), json.dumps(pages)):
        with pytest.raises(bim.InputError, match=r"nested JSON.*jq"):
            read(text)
    assert arcs_of(read("\n".join(map(json.dumps, rows)))) == sorted(RING)


def test_a_path_may_start_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "ties.csv").write_text(lines([("from", "to"), *RING]))
    (tmp_path / "people.csv").write_text("node,cost\nBo,1\nCy,1\nDee,1\nEve,1\nZed,2\n")
    assert len(bim.read_network("~/ties.csv", "~/people.csv").labels) == 5


def test_a_row_of_sums_is_no_person():
    network = read("source,target,probability\nana,bo,0.5\nbo,cy,0.7\nTotal,,1.2\n")
    assert list(network.labels) == ["ana", "bo", "cy"]
    assert ("Total", "ana") in arcs_of(read("source,target,p\nana,bo,0.5\nTotal,ana,0.2\n"))


def test_first_names_made_of_header_words_are_no_header_without_a_warning():
    names = ["Toby", "Colby", "Ida", "Destin", "Case", "Tono", "Ana"]
    for first in itertools.permutations(names, 2):
        network = read(lines([first, *RING]))
        assert first in arcs_of(network) or warnings_of(network, "first-line"), first
