"""Graph files as other programs really write them."""

import json

import graph_tool as gt
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import bim_gt as bim
from tests.tables.test_shapes import pairs
from tests.worlds import arcs_of

PEOPLE = '*Vertices 3\n1 "ida"\n2 "jo"\n3 "kit"\n'
PARTITION = "*Partition class\n*Vertices 3\n2\n2\n1\n"
CHAIN = "ida>jo jo>kit"
EDGES = '<edge source="a" target="b"/><edge source="b" target="c"/>'


def graphml(keys, nodes, spaces=""):
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y{spaces}">{keys}'
        f'<graph edgedefault="directed">{nodes}{EDGES}</graph></graphml>'
    )


def nodes_with(data, labels):
    return "".join(
        f'<node id="{i}"><data key="k">{data.format(label)}</data></node>'
        for i, label in zip("abc", labels.split(), strict=True)
    )


@pytest.mark.parametrize(
    ("name", "text", "arcs"),
    [
        ("a.paj", f"{PARTITION}*Network n\n{PEOPLE}*Arcs\n1 2\n2 3", CHAIN),
        ("a.paj", f"*Network n\n{PEOPLE}*Arcs\n1 2\n2 3\n{PARTITION}", CHAIN),
        ("a.net", f"{PEOPLE}*Arcs\n4: 1 2\n4: 2 3", CHAIN),
        ("a.net", f"{PEOPLE}*Matrix\n0.0e+00 1.0e+00 0\n0 0.000 1\n0 0 0", CHAIN),
        ("a.net", PEOPLE.replace("s 3", "s 3 1") + "*Matrix\n0 1", "ida>kit kit>ida"),
        (
            "a.gml",
            "graph [ directed 1 node [ id 4 ] node [ id 5 ] edge [ source 5 target 4 ] ]",
            "5>4",
        ),
        ("a.mtx", "%%MatrixMarket matrix coordinate unsigned-integer general\n2 2 1\n2 1 1", "2>1"),
        ("a.graphml", graphml("", '<node id="a"/><node id="b"/><node id="c"/>', " "), "a>b b>c"),
        (
            "a.graphml",
            graphml('<key id="k" for="node" attr.name="label"/>', nodes_with("{}", "0xa 0xb 1e3")),
            "0xa>0xb 0xb>1e3",
        ),
        (
            "a.graphml",
            graphml(
                '<key id="k" for="node" yfiles.type="nodegraphics"/>',
                nodes_with(
                    "<y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode>", "ida jo kit"
                ),
            ),
            CHAIN,
        ),
        (
            "a.graphml",
            graphml(
                "", '<node id="g"><graph><node id="a"/><node id="b"/></graph></node><node id="c"/>'
            ),
            "a>b b>c",
        ),
        (
            "a.json",
            '{"directed": true, "nodes": [{"name": "ida"}, {"name": "jo"}], '
            '"links": [{"source": 1, "target": 0}]}',
            "jo>ida",
        ),
        ("a.sif", "ida\tpd\tjo\njo\tpp\tkit", CHAIN),
    ],
)
def test_a_file_gives_its_network(file, name, text, arcs):
    assert arcs_of(bim.read_network(file(text, name))) == pairs(arcs)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.net", f"{PEOPLE}*Matrix\n0 1 0\n0 0", "cut short"),
        (
            "a.paj",
            f"*Network x\n{PEOPLE}*Arcs\n1 2\n*Network y\n{PEOPLE}*Arcs\n2 1",
            "two networks",
        ),
        ("a.txt", "c small\np edge 2 1\ne 1 2", "DIMACS"),
        ("a.txt", "graph g {\n a -- b;\n}", "DOT"),
        ("a.txt", "DL n=2\nformat = fullmatrix\ndata:\n0 1\n1 0", "UCINET"),
        ("a.graph", "3 2\n2\n1 3\n2", "METIS"),
    ],
)
def test_a_file_is_refused_by_its_cause(file, name, text, cause):
    with pytest.raises(bim.InputError, match=cause):
        bim.read_network(file(text, name))


def test_matrices_of_other_programs_are_refused_by_name(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"A": np.eye(2)})
    scipy.sparse.save_npz(tmp_path / "a.npz", scipy.sparse.eye(2).tocsr())
    for name, cause in (("a.mat", "MATLAB.*from_scipy"), ("a.npz", "npz.*from_scipy")):
        with pytest.raises(bim.InputError, match=cause):
            bim.read_network(tmp_path / name)


def test_merged_relations_are_named(file):
    path = file(f'{PEOPLE}*Arcs :1 "helps"\n1 2\n*Arcs :2 "shuns"\n2 3', "a.net")
    assert any("helps" in note and "shuns" in note for note in bim.read_network(path).notes)


def test_graph_tool_views_are_read_as_graph_tool_shows_them(tmp_path):
    graph, path = gt.Graph(), tmp_path / "a.graphml"
    graph.add_edge_list([(0, 1), (1, 2), (2, 3)])
    graph.set_reversed(True)
    graph.set_vertex_filter(graph.new_vertex_property("bool", vals=[1, 1, 1, 0]))
    graph.save(str(path))
    expected = sorted((f"n{u}", f"n{v}") for u, v in gt.load_graph(str(path)).get_edges())
    network = bim.read_network(path)
    assert (len(network.labels), arcs_of(network)) == (3, expected)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_gexf_and_node_link_from_networkx(tmp_path, kind):
    graph = nx.relabel_nodes(kind(nx.gnp_random_graph(9, 0.3, 1, True)), "n{}".format)
    nx.write_gexf(graph, tmp_path / "a.gexf")
    (tmp_path / "a.json").write_text(json.dumps(nx.node_link_data(graph)))
    for name in ("a.gexf", "a.json"):
        assert arcs_of(bim.read_network(tmp_path / name)) == sorted(graph.to_directed().edges)
