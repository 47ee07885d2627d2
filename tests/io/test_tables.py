"""One small campaign, as people really save it."""

import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pytest

import bim_gt as bim
from bim_gt.common import limits
from tests.worlds import arcs_of, contents

EDGES = "source,target,probability\nZoë,007,0.5\n007,NA,0.1\nNA,Zoë,0.25\n"
NODES = "node,cost\nZoë,1200.5\n007,75\nNA,3000\n"
CLEAN = contents(
    bim.Network.from_edges(
        [("Zoë", "007"), ("007", "NA"), ("NA", "Zoë")],
        probability=[0.5, 0.1, 0.25],
        cost=[1200.5, 75, 3000],
    )
)


def zipped(data, names=("table.csv", "__MACOSX/._table.csv")):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, data)
    return packed.getvalue()


def saved_by_pandas(text, method):
    frame = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
    frame[frame.columns[-1]] = frame[frame.columns[-1]].astype(float)
    saved = io.BytesIO()
    getattr(frame, method)(saved)
    return saved.getvalue()


FORMS = {
    "plain": str,
    "accents decomposed in places": lambda t: t.replace("Zoë", "Zoe\u0308", 1),
    "tabs": lambda t: t.replace(",", "\t"),
    "spaces": lambda t: t.replace(",", "   "),
    "padded": lambda t: t.replace(",", " , "),
    "semicolons and decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": lambda t: t.replace(",", " ").replace(".", ","),
    "excel's hint": lambda t: "sep=;\n" + t.replace(",", ";"),
    "quoted": lambda t: "".join('"' + line.replace(",", '","') + '"\n' for line in t.splitlines()),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank rows": lambda t: "\n" + t.replace("\n", "\n,,\n \n"),
    "comments": lambda t: "# it's \"open\n" + t.replace("\n", "\n% one, two\n"),
    "title": lambda t: "Spring campaign\nExported 1 May, by Ann\n\n" + t,
    "padded title": lambda t: "Spring campaign,,\n" + t,
    "extra column": lambda t: "".join(
        f"{'x' * (i > 0) or 'team'},{r}\n" for i, r in enumerate(t.splitlines())
    ),
    "trailing delimiters": lambda t: t.replace("\n", ",,\n"),
    "repeated header": lambda t: t + t,
    "synonyms": lambda t: t.replace("source,target", "FROM,To").replace(
        "node,cost", "ID,Price (EUR)"
    ),
    "short synonyms": lambda t: t.replace("source,target,probability", "u,v,p"),
    **{
        code: lambda t, code=code: t.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    **{pack.__name__: lambda t, pack=pack: pack.compress(t.encode()) for pack in (gzip, bz2, lzma)},
    "zip": zipped,
    **{
        how: lambda t, how=how: saved_by_pandas(t, how)
        for how in ("to_csv", "to_excel", "to_parquet")
    },
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_form_gives_the_clean_result(file, form):
    assert contents(bim.read_network(file(form(EDGES)), file(form(NODES), "nodes.csv"))) == CLEAN


@pytest.mark.parametrize(
    "nodes",
    [
        'node,cost\nZoë,"$1,200.50"\n007,$75\nNA,"$3,000"',
        "node;cost\nZoë;1.200,50 €\n007;75 €\nNA;3.000 €",
        "node;cost\nZoë;1\u202f200,5\n007;75\nNA;3 000",
        "node\tcost\nZoë\tCHF 1'200.50\n007\tCHF 75\nNA\tCHF 3'000",
        "Zoë 1200.5\n007 75\nNA 3e3",
    ],
)
def test_money_and_percentages(file, nodes):
    edges = EDGES.replace("0.5", "50%").replace("0.1", "10 %")
    assert contents(bim.read_network(file(edges), file(nodes, "nodes.csv"))) == CLEAN


def test_options_settle_what_is_in_doubt(file):
    edges = file("chance of it;taker;giver\n0,5;Юля;Ли\n".encode("cp1251"))
    nodes = file("who;fee;bid\nЮля;1;1.200\nЛи;1;5\n".encode("cp1251"), "nodes.csv")
    columns = {"source": "giver", "target": 2, "probability": "Chance of it", "cost": "bid"}
    with pytest.raises(bim.InputError, match=r'line 2: cost "1.200".*decimal='):
        bim.read_network(edges, nodes, columns=columns, encoding="cp1251")
    found, arcs = contents(
        bim.read_network(edges, nodes, columns=columns, encoding="cp1251", decimal=",")
    )
    assert (arcs, found["Юля"]["cost"]) == ([("Ли", "Юля", 0.5, "1")], 1200)


def test_a_guessed_code_page_is_noted(file):
    assert any(
        "Windows-1252" in note for note in bim.read_network(file(EDGES.encode("cp1252"))).notes
    )


def test_one_workbook_holds_both_tables(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in {
        "Nodes": [["id", "cost"], [1, 1.234], [2, 5]],
        "Edges": [["from", "to"], [], [1, 2]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "both.xlsx")
    nodes, arcs = contents(bim.read_network(path, path))
    assert (nodes[1]["cost"], arcs) == (1.234, [(1, 2, 0.1, "1")])


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("7,007\n007,8", [("007", "8"), ("7", "007")]),
        ("9999999999999999999 1234567890123456789", [(9999999999999999999, 1234567890123456789)]),
        (
            'from,to\n"Lee, Ann","Bo ""B"" Ray"\n"two\nlines",5" disk',
            [("Lee, Ann", 'Bo "B" Ray'), ("two\nlines", '5" disk')],
        ),
        ("from,to\na b,c\nc,a\u00a0b", [("a b", "c"), ("c", "a b")]),
        ("Ann Lee,Bo Ray\nBo Ray,Cy Po", [("Ann Lee", "Bo Ray"), ("Bo Ray", "Cy Po")]),
        ("from,to\n#x,#y\n#y,#z\nann,#x", [("#x", "#y"), ("#y", "#z"), ("ann", "#x")]),
        ("from,to\n#x,#y\n#y,#z", [("#x", "#y"), ("#y", "#z")]),
        ("from,to\n1,2\n#2,3\n3,4", [(1, 2), (3, 4)]),
        ("1\t2 0.5\n2\t3 0.5", [(1, 2), (2, 3)]),
        ("1 2 # the first\n2 3", [(1, 2), (2, 3)]),
        ("1.10,1.1\n1.1,2.0", [("1.1", "2.0"), ("1.10", "1.1")]),
    ],
)
def test_labels_survive(file, text, arcs):
    assert arcs_of(bim.read_network(file(text))) == arcs


@pytest.mark.parametrize("other", ["Zoe\u0308 Li", "Zo\u00eb\u00a0Li"])
@pytest.mark.parametrize("place", range(3))
def test_a_label_encoded_in_two_ways_keeps_its_place(file, other, place):
    """Random costs are drawn in node order, so another order would be another network."""
    names = ["Zo\u00eb Li"] * 3
    names[place] = other
    network = bim.read_network(file("from,to\na,{}\nb,c\nd,{}\n{},e".format(*names)))
    assert list(network.labels) == ["a", "Zo\u00eb Li", "b", "c", "d", "e"]


def test_cells_take_spellings_and_an_edges_delay_wins(file):
    edges = file("from,to,p,delay\na,b,weighted-cascade,2\na,c,0.5,\nc,b,0.5,pmf:0.5/0.5\nb,a,1,")
    nodes = file("node,cost,delay\na,7-7,5\nb,1,\nc,2,9", "nodes.csv")
    found, arcs = contents(bim.read_network(edges, nodes, delay=3))
    assert found["a"]["cost"] == 7
    assert arcs == [
        ("a", "b", 0.5, "2"),
        ("a", "c", 0.5, "5"),
        ("b", "a", 1, "3"),
        ("c", "b", 0.5, "[0.5, 0.5]"),
    ]


def test_an_option_covers_nodes_that_the_table_lacks(file):
    edges, nodes = file("a,b\nb,c"), file("node,cost\na,5\nb,6", "nodes.csv")
    plan = bim.select(bim.read_network(edges, nodes), 100)
    assert sorted(plan.seeds) == ["a", "b"]
    assert any("choose among the 2 with a price" in note for note in plan.notes)
    gaps = bim.read_network(edges, file("node,cost\na,1\nb,\nc,2", "gaps.csv"))
    with pytest.raises(bim.InputError, match='line 3: node "b" has no cost'):
        bim.select(gaps, 5, candidates=["b"])
    assert bim.read_network(edges, nodes, cost=9).graph.vp.cost.a.tolist() == [5, 6, 9]


@pytest.mark.parametrize(
    ("edges", "nodes", "message"),
    [
        ("from,to,p\n\na,b,0.5\nb,c,7", None, r'edges.csv, line 4: probability "7"'),
        ("from,to,p\na,b,0.5\nb,c,NaN", None, 'line 3: probability "NaN"'),
        ("from,to,p\na,b,0.5\nb,c,", None, "line 3: the edge has no probability"),
        ("from,to,p\na,b,0,5", None, "line 2: 4 cells under a header of 3"),
        ("a,b,0,5\nb,c,0,25", None, "decimal comma"),
        ("from,to,p\na,b,0.5\nb,c,0.1\na,b,0.4", None, "line 2 and line 4.*different probability"),
        ("from,to,p,p\na,b,0.5,0.1", None, "could both be"),
        ("from,to\na,b\nc", None, "line 3: a node's label is missing"),
        ('from,to\n"a,b\nc,d', None, "line 2.*never closed"),
        ("1 2 3 4\n2 3\n3 4 5", None, "each row must be one edge"),
        ("from,to\n1.23457E+18,5", None, "lost digits"),
        ("# nothing\n", None, "no rows"),
        ("source,probability\na,0.5\nb,0.1", None, "no target column"),
        ("from,to\nZoë,b\n".encode() + "b,Zoë".encode("cp1252"), None, "line 3.*encoding="),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], None, "cut short"),
        (zipped("1 2", ["a.csv", "b.csv"]), None, "holds 2 files"),
        ("a," + "b" * 1_000_001, None, "line 1: over the limit"),
        ("a,b", "node,cost\na,1\nb,-5", 'nodes.csv, line 3: cost "-5" is negative'),
        ("a,b", "node,cost\na,1\nb,2\na,3", "line 2 and line 4.*different cost"),
        ("a,b", "node,cost\na,$1\nb,€2", "one currency"),
        ("a,b", "node,cost\na,1\nb,10%", '"10%"'),
        ("a,b", "a,1,2\nb,3,4", "without a header"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_fault_is_named(file, edges, nodes, message):
    with pytest.raises(bim.InputError, match=message):
        bim.read_network(file(edges), nodes and file(nodes, "nodes.csv"))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_the_unpacked_size_is_limited(file, monkeypatch, pack):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(bim.InputError, match="over the limit"):
        bim.read_network(file(pack(b"1 2\n" * 1000)))
