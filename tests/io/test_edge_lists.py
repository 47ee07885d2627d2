"""Edge lists as other tools write them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bim_gt as bim
from tests.worlds import arcs_of, contents

ARCS = [(1, 2), (2, 100000), (100000, 1)]
BOTH_WAYS = sorted(ARCS + [(v, u) for u, v in ARCS])
WEIGHTED = [(u, v, p) for (u, v), p in zip(ARCS, [0.5, 0.25, 1.0], strict=True)]


def graph():
    made = nx.DiGraph()
    made.add_weighted_edges_from(WEIGHTED)
    return made


WRITERS = {
    "networkx": lambda path: nx.write_edgelist(graph(), path),
    "networkx weighted": lambda path: nx.write_weighted_edgelist(graph(), path),
    "pandas": lambda path: nx.to_pandas_edgelist(graph()).to_csv(path),
    "pandas unnamed": lambda path: pd.DataFrame(WEIGHTED).to_csv(path),
    "pandas floats": lambda path: (
        nx.to_pandas_edgelist(graph()).astype(float).to_csv(path, sep="\t")
    ),
    "numpy": lambda path: np.savetxt(path, WEIGHTED),
    "numpy header": lambda path: np.savetxt(
        path, np.array(WEIGHTED)[:, ::-1], header="p target source"
    ),
}
# As R 4.2 writes data.frame(from, to, weight) and its matrix.
R_FILES = {
    "write.csv": '"","from","to","weight"\n"1",1,2,0.5\n"2",2,1e+05,0.25\n"3",1e+05,1,1\n',
    "write.csv2": '"";"from";"to";"weight"\n"1";1;2;0,5\n"2";2;1e+05;0,25\n"3";1e+05;1;1\n',
    "write.table": '"from" "to" "weight"\n"1" 1 2 0.5\n"2" 2 1e+05 0.25\n"3" 1e+05 1 1\n',
    "matrix": '"V1" "V2" "V3"\n"1" 1 2 0.5\n"2" 2 1e+05 0.25\n"3" 1e+05 1 1\n',
}
WRITERS |= {f"R {name}": lambda path, t=text: path.write_text(t) for name, text in R_FILES.items()}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_tools_default_output(tmp_path, write):
    write(tmp_path / "edges")
    assert [arc[:3] for arc in contents(bim.read_network(tmp_path / "edges"))[1]] == WEIGHTED


def test_networkx_attributes_are_columns(tmp_path):
    made = nx.DiGraph(
        [("a", "b", {"probability": np.float64(0.5), "delay": [0.5, 0.5]}), ("b", "c", {})]
    )
    nx.write_edgelist(made, tmp_path / "edges")
    network = bim.read_network(tmp_path / "edges", probability=0.2)
    assert contents(network)[1] == [("a", "b", 0.5, "[0.5, 0.5]"), ("b", "c", 0.2, "1")]


ROWS = "1\t2\n2\t100000\n100000\t1\n"
GEPHI = "Source,Target,Type,Id,Label,timeset,Weight\n" + "".join(
    f"{u},{v},{{}},{i},,,1.0\n" for i, (u, v) in enumerate(ARCS)
)


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("# Directed graph: x.txt\n# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n" + ROWS, ARCS),
        ("# Undirected graph: x.txt\n# FromNodeId\tToNodeId\n" + ROWS, BOTH_WAYS),
        ("% sym unweighted\n% 3 3 3\n" + ROWS, BOTH_WAYS),
        ("% asym positive\n" + ROWS.replace("\n", " 4 1262304000\n"), ARCS),
        ("% bip unweighted\n1 1\n", [("left:1", "right:1"), ("right:1", "left:1")]),
        (GEPHI.format(*["Undirected"] * 3), BOTH_WAYS),
        (GEPHI.format("Undirected", "Directed", "Directed"), sorted([*ARCS, (2, 1)])),
    ],
)
def test_a_files_word_on_direction_is_honoured(file, text, arcs):
    assert arcs_of(bim.read_network(file(text))) == arcs


def test_the_users_word_on_direction_wins_with_a_note(file):
    network = bim.read_network(file("% sym\n" + ROWS), directed=True)
    assert arcs_of(network) == ARCS
    assert any("against its own word" in note for note in network.notes)


RING = "".join(f"{u} {(u + step) % 6}\r\n" for u in range(6) for step in (1, 2))


@pytest.mark.parametrize(
    ("counts", "nodes", "warned"), [("6 12", 6, False), ("6 13", 6, True), ("8 12", 8, False)]
)
def test_a_line_of_counts_is_no_edge(file, counts, nodes, warned):
    network = bim.read_network(file(f"{counts}\r\n{RING}"))
    assert (len(network.labels), len(arcs_of(network))) == (nodes, 12)
    assert "is no edge" in network.notes[0]
    assert any(n.code == "count-mismatch" and n.is_warning for n in network.notes) == warned


@pytest.mark.parametrize(
    "text",
    [
        "5 2\n" + RING,
        "100 200\n" + RING,
        "3 2\n1 2\n2 4",
        "2 1\n1 0\n0 2",
        "a b\nb c",
        "u v\nv w",
        "to from\nfrom x",
        "hub 1\n1 2",
        "v1 v2\nv2 v3",
    ],
)
def test_an_ordinary_first_edge_is_kept(file, text):
    assert len(arcs_of(bim.read_network(file(text)))) == len(text.splitlines())


@pytest.mark.parametrize(
    ("text", "kind"), [("4 3\n0 1\n1 2\n2 3", "counts"), ("left right\n0 1\n1 2\n2 3", "header")]
)
def test_a_first_line_in_real_doubt_is_asked_about(file, text, kind):
    with pytest.raises(bim.InputError, match=f"line 1.*first_line=.{kind}"):
        bim.read_network(file(text))
    assert arcs_of(bim.read_network(file(text), first_line=kind)) == [(0, 1), (1, 2), (2, 3)]
    assert len(arcs_of(bim.read_network(file(text), first_line="data"))) == 4


@pytest.mark.parametrize("header", ["", "from to weight\n"])
@pytest.mark.parametrize(
    ("values", "used"), [((0.5, 1), True), ((0, 1), False), ((0.5, 3), False), ((1, 1), False)]
)
def test_a_weight_is_the_probability_only_if_it_looks_like_one(file, header, values, used):
    network = bim.read_network(file(header + "a b {}\nb c {}".format(*values)))
    assert [arc[2] for arc in contents(network)[1]] == (list(values) if used else [0.1, 0.1])
    verdict = "was read as the probability" if used else "was ignored"
    assert any(verdict in note and "probability" in note for note in network.notes)


def test_options_overrule_the_guess_about_a_weight(file):
    assert contents(bim.read_network(file("a b 0.5"), probability=0.3))[1][0][2] == 0.3
    assert contents(bim.read_network(file("a b 1"), columns={"probability": 3}))[1][0][2] == 1
    assert contents(bim.read_network(file("from,to,w\na,b,1"), probability="w"))[1][0][2] == 1
