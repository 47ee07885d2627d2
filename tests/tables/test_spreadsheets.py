"""Names, units and counts as people keep them."""

import json

import networkx as nx
import openpyxl
import pytest

import bim_gt as bim
from tests.worlds import arcs_of, contents

EDGES = "source,target\nIda Berg,Jo Park\nIda Berg,Kit Roy\n"


def costs(network):
    return {label: values["cost"] for label, values in contents(network)[0].items()}


def noted(thing, *words):
    return any(all(word in note for word in words) for note in thing.notes)


def test_a_node_table_is_joined_on_the_column_that_holds_the_labels(file):
    nodes = file("id,cost,key\n701,5,1\n702,6,0\n703,7,2", "nodes.csv")
    network = bim.read_network(file("from,to\n0,1\n1,2"), nodes)
    assert costs(network) == {1: 5, 0: 6, 2: 7} and noted(network, '"key"')
    with pytest.raises(bim.InputError, match=r'only 0 of the 3.*"node"'):
        bim.read_network(file("from,to\n10,11\n11,12"), nodes)


def test_one_workbook_holds_edges_and_nodes(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Edges": [["Visual"], ["Vertex 1", "Vertex 2", "ID"], ["ida", "jo", 3], ["jo", "kit", 4]],
        "Vertices": [["Visual"], ["Vertex", "ID"], ["ida", 3], ["jo", 4], ["kit", 5], ["max", 6]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "club.xlsx")
    network = bim.read_network(path, path)
    assert (network.labels, len(arcs_of(network))) == (["ida", "jo", "kit", "max"], 2)


def test_a_name_in_another_case_is_the_label(file):
    network = bim.read_network(
        file(EDGES), file("Name,Unit price\nIDA BERG,9\nJo Park,2\nKit Roy,3", "n.csv")
    )
    assert costs(network) == {"Ida Berg": 9, "Jo Park": 2, "Kit Roy": 3}
    assert noted(network, "letter case")
    assert noted(bim.estimate_spread(network, ["jo park"], runs=1), "letter case")


def test_spellings_of_one_name_are_shown_and_can_be_merged(file):
    path = file(EDGES + "IDA BERG,Max Orr")
    assert noted(bim.read_network(path), '"Ida Berg", "IDA BERG"', "ignore_case=True")
    assert len(bim.read_network(path, ignore_case=True).labels) == 4


def test_an_unknown_name_gets_its_line_and_the_nearest_match(file):
    network = bim.read_network(file(EDGES))
    with pytest.raises(bim.InputError, match=r'line 2: "Jo Prk".*did you mean "Jo Park"'):
        bim.read_seeds(file("Ida Berg\nJo Prk", "seeds.txt"), network)
    plan = bim.select(network, 1, exclude=["Ida Berg", "Nobody"], runs=1)
    assert plan.seeds != ["Ida Berg"] and noted(plan, "exclude", '"Nobody"')


def test_drawn_and_filled_costs_are_counted(file):
    nodes = file("Name,Cost per post\nIda Berg,10-90\nJo Park,2", "n.csv")
    network = bim.read_network(file(EDGES), nodes, cost=7)
    assert 10 <= costs(network)["Ida Berg"] <= 90 and costs(network)["Kit Roy"] == 7
    assert noted(network, "1 node was drawn") and noted(network, "filled in for 1 node")


def test_a_header_in_per_cent(file):
    network = bim.read_network(file("from,to,Chance %\na,b,0.2\na,c,1"))
    assert [arc[2] for arc in contents(network)[1]] == [0.002, 0.01] and noted(network, "per cent")


@pytest.mark.parametrize(
    ("header", "cells", "step", "steps"),
    [
        ("Delay (hours)", (72, 25), None, ["72", "25"]),
        ("Delay (hours)", (72, 25), "1d", ["3", "2"]),
        ("lag_days", (0.5, "pmf:0.5/0.5"), "12h", ["1", "[0.0, 0.5, 0.0, 0.5]"]),
        ("delay", ("36h", "1w"), None, ["36", "168"]),
        ("delay", ("36h", 5), "1 day", ["2", "5"]),
    ],
)
def test_delays_are_rounded_up_to_steps(file, header, cells, step, steps):
    network = bim.read_network(file(f"from,to,{header}\na,b,{cells[0]}\na,c,{cells[1]}"), step=step)
    assert [arc[3] for arc in contents(network)[1]] == steps and noted(network, "A step is") == (
        step != "12h"
    )


def test_the_step_is_saved_and_a_deadline_is_rounded_down(tmp_path):
    bim.Network.from_edges([("a", "b")], probability=1, delay="48h").save(path := tmp_path / "n.gt")
    for network in (bim.read_network(path), bim.read_network(path, step="1d", cost=2)):
        reach = [
            bim.estimate_spread(network, ["a"], deadline=t, runs=1).mean for t in ("47h", "2d")
        ]
        assert reach == [1, 2]
    with pytest.raises(bim.InputError, match="step="):
        bim.estimate_spread(bim.Network.from_edges([("a", "b")]), ["a"], deadline="2d")


def test_counts_become_probabilities(file):
    path = file("from,to,weight\na,c,4\nb,c,2\na,c,2\nc,a,1")
    assert noted(bim.read_network(path), "share:weight", "each:0.02:weight")
    for spelling, expected in [("share", [0.75, 0.25, 1]), ("each:0.5", [63 / 64, 0.75, 0.5])]:
        network = bim.read_network(path, probability=f"{spelling}:weight")
        assert [arc[2] for arc in contents(network)[1]] == expected


def test_a_symmetric_table_of_counts_is_not_doubled(file):
    path = file("from,to,n\na,b,1\nb,a,1")
    network = bim.read_network(path, probability="each:0.5:n", directed=False)
    assert [arc[2] for arc in contents(network)[1]] == [0.5, 0.5]


def test_networkx_nodes_come_back_and_serve_as_keys():
    graph = nx.grid_2d_graph(1, 3)
    chances = {((0, 0), (0, 1)): 1, ((0, 1), (0, 0)): 0, ((0, 2), (0, 1)): 1}
    network = bim.Network.from_networkx(
        graph,
        probability=chances,
        cost={(0, 0): 1, (0, 1): 1, (0, 2): 1},
        delay=dict.fromkeys(graph, 2),
    )
    plan = bim.select(network, 1, rng=0)
    assert (plan.seeds, plan.spread.mean, plan.spread.by_node[0, 2]) == ([(0, 0)], 3, 1)
    assert bim.estimate_spread(network, [(0, 1)], runs=1).mean == 2
    assert json.loads(json.dumps(plan.to_dict()))["seeds"] == ["(0, 0)"]


def test_a_probability_without_effect_warns(file):
    with pytest.warns(UserWarning, match=r'columns=\{"probability": None\}'):
        network = bim.read_network(file("from,to,probability\na,b,0.5"), probability=0.2)
    assert not any("--" in note for note in network.notes)
