"""A table is read as the network that it holds, or refused with the way out; never misread."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bim_gt as bim
from tests.worlds import arcs_of, contents


def pairs(text):
    return sorted(tuple(int(x) if x.isdigit() else x for x in p.split(">")) for p in text.split())


@pytest.mark.parametrize(
    ("text", "nodes", "arcs"),
    [
        ("follower,followee\nida,max\njo,max\nmax,kit", 4, "max>ida max>jo kit>max"),
        ("Fan ID,Person\nida,max\njo,max", 3, "max>ida max>jo"),
        ("user,follows\nida,max\njo,max", 3, "max>ida max>jo"),
        ("referred,referrer\nida,max\njo,ida", 3, "max>ida ida>jo"),
        ("date,subscriber,channel\n2024-01-02,ida,max\n2024-01-03,max,jo", 3, "max>ida jo>max"),
        (",ida,jo,kit\nida,0,1,1\njo,0,0,1\nkit,1,0,0", 3, "ida>jo ida>kit jo>kit kit>ida"),
        (";ida;jo;kit\nida;0;0.2;0\njo;0.7;0;0\nkit;0;0.1;0", 3, "ida>jo jo>ida kit>jo"),
        ("# who tells whom\n0 1 0\n0 0 1\n1 1 0", 3, "0>1 1>2 2>0 2>1"),
        ("name,golf,judo,polo\nida,1,0,0\njo,0,0,1", 5, "ida>golf golf>ida jo>polo polo>jo"),
        ("id,Friend 1,Friend 2,Friend 3\n1,2,3,\n2,1,,\n3,4,1,2", 4, "1>2 1>3 2>1 3>4 3>1 3>2"),
        ("ida jo kit max\njo kit\nkit ida\nmax", 4, "ida>jo ida>kit ida>max jo>kit kit>ida"),
        ('name,friends\nida,"jo; kit"\njo,kit\nkit,ida', 3, "ida>jo ida>kit jo>kit kit>ida"),
        ("ego,alter,knows\n1,2,0\n1,3,1\n2,1,1\n2,3,0\n3,1,0\n3,2,0", 3, "1>3 2>1"),
        ("onset,terminus,tail,head\n0.5,0.5,1,2\n1.5,1.5,2,3\n2.5,2.5,3,1", 3, "1>2 2>3 3>1"),
    ],
)
def test_a_table_gives_its_network(file, text, nodes, arcs):
    network = bim.read_network(file(text))
    assert (len(network.labels), arcs_of(network)) == (nodes, pairs(arcs))


def test_entries_of_a_matrix_are_probabilities(file):
    network = bim.read_network(file(";ida;jo;kit\nida;0;0.2;0\njo;0.7;0;0\nkit;0;0.1;0"))
    assert [arc[2] for arc in contents(network)[1]] == [0.2, 0.7, 0.1]


def test_a_frame_indexed_like_its_columns_is_a_matrix():
    frame = pd.DataFrame([[0, 1, 0], [0, 0, 1], [0, 0, 0]], list("xyz"), list("xyz"))
    assert arcs_of(bim.Network.from_edges(frame)) == pairs("x>y y>z")


def test_direction_is_said_with_an_example_and_can_be_turned(file):
    path = file("id_1,id_2\n5,6\n6,7")
    (note,) = [
        n for n in bim.read_network(path).notes if n.code in ("direction", "direction-guessed")
    ]
    assert '"5" influences "6"' in note and "directed=False" in note and "reverse=True" in note
    turned = bim.read_network(path, reverse=True)
    assert arcs_of(turned) == pairs("6>5 7>6")
    assert any('"6" influences "5"' in note for note in turned.notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1\n1,0\n1,1\n0,0\n1,0", "holds only 0 and 1"),
        ("a,a\nb,b\nc,c\nd,e", "join a node to itself"),
        ("ida,0.25\njo,0.5\nkit,0.75", "holds fractions"),
    ],
)
def test_a_reading_that_makes_no_sense_is_refused(file, text, cause):
    with pytest.raises(bim.InputError, match=f"{cause}.*shape="):
        bim.read_network(file(text))


def test_shape_settles_doubt(file):
    path = file("0 2 3\n4 0 5\n6 7 0")
    with pytest.raises(bim.InputError, match="shape="):
        bim.read_network(path)
    assert len(arcs_of(bim.read_network(path, shape="matrix"))) == 6
    assert arcs_of(bim.read_network(path, shape="edges")) == pairs("0>2 4>0 6>7")
    assert arcs_of(bim.read_network(path, shape="lists")) == pairs("0>2 0>3 4>0 4>5 6>7 6>0")


FORWARD = [("source", "target"), ("From", "To"), ("influencer", "fan"), ("referrer", "referred")]
BACKWARD = [("follower", "followee"), ("fan", "person"), ("user", "follows"), ("target", "source")]


def as_edges(names, ties, rng):
    backward = rng.random() < 0.5
    header = (BACKWARD if backward else FORWARD)[rng.integers(4)]
    rows = [[names[u], names[v]][:: -1 if backward else 1] for u, v in np.argwhere(ties)]
    return [header] * int(backward or rng.random() < 0.7) + rows


def as_matrix(names, ties, rng):
    rows = ties.astype(int).tolist()
    if names == list(range(len(names))) and rng.random() < 0.5:
        return rows
    corner = rng.choice(["", "name", "id"])
    return [[corner, *names], *([name, *row] for name, row in zip(names, rows, strict=True))]


def as_lists(names, ties, rng):
    rows = [[names[u], *(names[v] for v in np.flatnonzero(row))] for u, row in enumerate(ties)]
    width = max(map(len, rows))
    if width < 3 or rng.random() < 0.5:
        return rows
    stem = rng.choice(["Friend ", "nomination", "choice_"])
    header = ["id", *(f"{stem}{i}" for i in range(1, width))]
    return [header, *(row + [""] * (width - len(row)) for row in rows)]


def as_pairs(names, ties, rng):
    backward = rng.random() < 0.5
    header = [
        *(BACKWARD if backward else FORWARD)[rng.integers(4)],
        rng.choice(["tie", "x", "met"]),
    ]
    every = itertools.permutations(range(len(names)), 2)
    way = -1 if backward else 1
    return [header, *([*[names[u], names[v]][::way], int(ties[u, v])] for u, v in every)]


@settings(max_examples=settings().max_examples * 6)
@given(st.integers(0, 10**9), st.sampled_from([as_edges, as_matrix, as_lists, as_pairs]))
def test_a_random_network_is_read_right_or_refused(tmp_path_factory, seed, write):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 14))
    ties = rng.random((size, size)) < rng.uniform(0.2, 0.6)
    ties[0, 1:4] = ties[4, 0] = True
    ties[0, 4] = False
    np.fill_diagonal(ties, False)
    names = [
        list(range(size)),
        list(range(1, size + 1)),
        [f"p{i}" for i in range(size)],
        [f"{word}{'aeiou'[i % 5]}" for i, word in enumerate("bdfgklmnprstv"[:size])],
    ][rng.integers(4)]
    delimiter = rng.choice([",", ";", "\t"])
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_text("\n".join(delimiter.join(map(str, row)) for row in write(names, ties, rng)))
    truth = sorted((names[u], names[v]) for u, v in np.argwhere(ties))
    try:
        found = bim.read_network(path)
    except bim.InputError as error:
        assert "shape=" in str(error) or "first_line=" in str(error)
        assert write in (as_lists, as_edges) and isinstance(names[0], int)
    else:
        assert arcs_of(found) == truth


def test_names_and_prices_are_a_table_of_people(file):
    with pytest.raises(bim.InputError, match="table of 2 people, with no ties"):
        bim.read_network(file("name,price\nida,€20\njo,€30"))
