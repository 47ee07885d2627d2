"""A file read in pieces gives the network, the notes and the errors of one read whole."""

import gzip

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.common import limits
from bim_gt.io import pieces
from tests.worlds import contents

EDGES = np.random.default_rng(0).integers(0, 90, (900, 2)).tolist()


def rows(pattern, edges=EDGES):
    return "".join(pattern.format(u, v, (u + v) % 5 + 1) + "\n" for u, v in edges)


PLAIN = {
    "bare": rows("{} {}"),
    "commented": "# Undirected graph\n# FromNodeId\tToNodeId\n" + rows("{}\t{}"),
    "counted": "95 900\n" + rows("{} {}"),
    "bipartite": "% bip\n" + rows("{} {}"),
    "named": "follower;followee;probability\r\n" + rows('"Zoë {}";"Zoë {}";0,{}\r'),
    "delays": "source,target,delay (days)\n" + rows("{},{},{}"),
    "per cent": "source,target,probability (%),note\n" + rows("{},{},{}"),
    "weights": rows("{} {} {}"),
    "late text": rows("{},{}") + "007,x\n",
    "late huge": rows("{},{}") + f"{2**40},1",
    "late fault": "source,target,probability\n" + rows("{},{},0.{}") + "91,92,7\n",
}
IRREGULAR = {
    "joined": 2 * ("from,to\n" + rows("{},{}")),
    "late hashtag": rows("#a{},#a{}").replace("#", "", 1200),
    "late cell": "from,to\n" + rows("{},{}") + "1,2,3\n",
    "late code page": (rows("a{},a{}") + "é,b\n").encode("cp1252"),
    "long quotes": "from,to,note\n" + rows('{},{},"one\n1,2,3\n4,5,6"'),
    "wide text": rows("{},{}").encode("utf-16"),
    "lists": "".join(f"{u} {u + 1} {u + 2} {u + 3}\n{u + 900} {u}\n" for u in range(900)),
}


def outcome(path):
    try:
        network = bim.read_network(path, rng=0)
    except bim.InputError as error:
        return str(error)
    return contents(network), network.labels, network.notes


def in_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "_PIECE_BYTES", 2000)
    monkeypatch.setattr(pieces, "_MIN_FILE_BYTES", 0)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("text", PLAIN.values(), ids=PLAIN)
def test_a_plain_edge_list_may_pass_the_limit_on_bytes(monkeypatch, file, text, pack):
    whole = outcome(path := file(pack(text.encode())))
    in_pieces(monkeypatch)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    assert outcome(path) == whole


@pytest.mark.parametrize("text", IRREGULAR.values(), ids=IRREGULAR)
def test_any_other_file_is_read_whole(monkeypatch, file, text):
    whole = outcome(path := file(text))
    in_pieces(monkeypatch)
    assert outcome(path) == whole


def test_the_limit_on_arcs_ends_the_reading(monkeypatch, file):
    in_pieces(monkeypatch)
    monkeypatch.setattr(limits, "ARCS", 500)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    assert "arcs are over the limit of 500" in outcome(file(rows("{} {}") * 9))
