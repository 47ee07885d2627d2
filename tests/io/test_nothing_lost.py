"""Workbooks and typed columns keep their meaning, and writing never harms a file."""

import io
import re
import shlex
import signal
import subprocess
import sys
import uuid
import zipfile
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

import bim_gt as bim
from bim_gt.common.files import check_writable

KEPT = Path(__file__).parent / "kept"
TOP = Path(__file__).parents[2]


def rewritten(source, *changes):
    """Return a copy of a workbook with each (old, new) pair replaced in its XML."""
    copy = io.BytesIO()
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            for change in changes:
                xml = xml.replace(*change)
            new.writestr(name, xml)
    return io.BytesIO(copy.getvalue())


def saved(book):
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def costs(network):
    return dict(network.to_networkx().nodes(data="cost"))


def command(arguments, before="", **keywords):
    code = f"{before}\nfrom bim_gt.cli import main\nmain()"
    line = [sys.executable, "-B", "-c", code, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, **keywords)


def test_formulas_that_were_never_calculated_are_not_prices_of_zero():
    with pytest.raises(bim.InputError, match="row 2: the cost is a formula with no stored value"):
        bim.read_network(KEPT / "uncalculated.xlsx")


@pytest.mark.parametrize(
    ("change", "price"),
    [((' fullCalcOnLoad="1"', ""), 0), (("B3/10</f><v>0", "B3/10</f><v>200"), 200)],
)
def test_a_calculated_zero_is_a_price(change, price):
    network = bim.read_network(rewritten(KEPT / "uncalculated.xlsx", change))
    assert costs(network) == {"a": 0, "b": price, "c": 50}


def test_two_currencies_in_number_formats_are_refused():
    with pytest.raises(bim.InputError, match="use one currency"):
        bim.read_network(KEPT / "two_currencies.xlsx")
    assert set(
        costs(bim.read_network(KEPT / "two_currencies.xlsx", nodes_sheet="none")).values()
    ) == {1}


@pytest.mark.parametrize(
    ("shown", "sign"),
    [
        ("#,##0.00\\ [$€-407]", "€"),
        ('_-"£"* #,##0.00_-;\\-"£"* #,##0.00_-', "£"),
        ("[$$-409]#,##0", "$"),
        ("[$CHF-807]\\ #,##0", "CHF"),
        ("[$-409]0.00", None),
        ("#,##0\\ _€", None),
    ],
)
def test_a_number_format_gives_the_currency_and_leaves_the_amounts(shown, sign):
    book = openpyxl.load_workbook(KEPT / "two_currencies.xlsx")
    prices = {"a": 1.125, "b": 1200, "c": 2.375}
    for cell, price in zip(book.worksheets[1]["B"][1:], prices.values(), strict=True):
        cell.value = price
        cell.number_format = shown
    network = bim.read_network(saved(book))
    assert (costs(network), bim.select(network, 2, rng=0).setup.currency) == (prices, sign)


def test_a_padded_id_names_its_node_as_shown_and_as_stored():
    network = bim.read_network(KEPT / "padded_ids.xlsx", probability=1)
    assert bim.estimate_spread(network, [7], rng=0).mean == 3
    spread = bim.estimate_spread(network, ["00042"], rng=0)
    assert spread.mean == 2
    assert any("leading zeros" in note for note in spread.notes)
    with pytest.warns(UserWarning, match="leading zeros"):
        assert bim.read_seeds(io.StringIO("00007\n00123"), network) == [7, 123]


@pytest.mark.parametrize("error", ["#REF!", "#VALUE!", "#NAME?", "#DIV/0!"])
def test_an_error_cell_is_nobody(error):
    network = bim.read_network(rewritten(KEPT / "error_cells.xlsx", ("#REF!", error)))
    assert sorted(network.labels) == list("abcde")
    assert list(network.to_networkx().edges) == [("d", "e")]


@pytest.mark.parametrize(
    ("stored", "labels"),
    [
        ("Ann_x000D_", {"Ann", "b"}),
        ("Ann_x005F_x000D_", {"Ann", "Ann_x000D_", "b"}),
        ("A_x005F_x005F_", {"Ann", "A_x005F_", "b"}),
        ("_xD83D__xDE00_", {"Ann", "\N{GRINNING FACE}", "b"}),
    ],
)
def test_escapes_are_decoded_once(stored, labels):
    network = bim.read_network(rewritten(KEPT / "escapes.xlsx", ("Ann_x000D_", stored)))
    assert set(network.labels) == labels


def test_a_plan_reads_back_from_its_workbook_whatever_its_labels(tmp_path):
    labels = ["a\tb", "a\nb", "a\r\nb", "a b", "a\\tb", "a_x000D_", "a_x0041\rb", "a\x1bb", "=a"]
    network = bim.Network.from_edges([(s, f"fan {i}") for i, s in enumerate(labels)], probability=1)
    bim.write_result(bim.select(network, len(labels), rng=0), tmp_path / "plan.xlsx")
    assert sorted(bim.read_seeds(tmp_path / "plan.xlsx", network)) == sorted(labels)


def test_a_strict_workbook_reads_like_a_transitional_one():
    changes = [
        (f"schemas.openxmlformats.org/{part}/2006/", f"purl.oclc.org/ooxml/{part}/")
        for part in ("spreadsheetml", "officeDocument", "drawingml")
    ]
    changes.append(("<workbook ", '<workbook conformance="strict" '))
    network = bim.read_network(rewritten(KEPT / "campaign.xlsx", *changes))
    assert costs(network) == costs(bim.read_network(KEPT / "campaign.xlsx"))


def test_formatted_empty_cells_do_not_count_towards_the_size(monkeypatch):
    monkeypatch.setattr("bim_gt.common.limits.UNPACKED_BYTES", 2**22)
    book = openpyxl.Workbook()
    book.active.append(["source", "target"])
    for row in range(2, 52):
        book.active.append([f"p{row}", f"p{row + 1}"])
        for column in (16_383, 16_384):
            book.active.cell(row, column).number_format = "0.00"
    assert len(bim.read_network(saved(book)).labels) == 51


@pytest.mark.parametrize("kind", ["pandas", "polars", "arrow", "parquet"])
def test_uuids_are_labels_in_their_usual_form(kind, tmp_path):
    ids = [uuid.UUID(int=2**100 + i) for i in range(3)]
    columns = {"source": ids[:2], "target": ids[1:]}
    if kind in ("pandas", "polars"):
        network = bim.Network.from_edges(pytest.importorskip(kind).DataFrame(columns))
    elif not hasattr(pa, "uuid"):
        pytest.skip("Arrow has a type for UUIDs from version 18")
    else:
        table = pa.table({k: pa.array([i.bytes for i in v], pa.uuid()) for k, v in columns.items()})
        pyarrow.parquet.write_table(table, path := tmp_path / "ties.parquet")
        network = bim.Network.from_edges(table) if kind == "arrow" else bim.read_network(path)
    assert list(network.to_networkx().edges) == [(str(ids[i]), str(ids[i + 1])) for i in (0, 1)]


@pytest.mark.parametrize("first", [1, 2**100])
def test_polars_128_bit_integers_are_exact(first):
    polars = pytest.importorskip("polars")
    columns = {"source": [first, 2], "target": [2, 3]}
    frame = polars.DataFrame(columns, schema=dict.fromkeys(columns, polars.Int128))
    assert set(bim.Network.from_edges(frame).to_networkx().edges) == {(first, 2), (2, 3)}


def test_an_input_named_from_the_home_folder_is_not_overwritten(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "n.csv").touch()
    for output in ("~/n.csv", tmp_path / "n.csv"):
        with pytest.raises(bim.InputError, match="is an input"):
            check_writable(output, ["~/n.csv"])


@pytest.mark.parametrize(
    ("before", "status"),
    [
        ("import os; os.fsync = lambda _: os.kill(os.getpid(), 15)", 128 + signal.SIGTERM),
        ("import resource as r, matplotlib; r.setrlimit(r.RLIMIT_FSIZE, (500, 500))", 2),
        ("import resource as r, matplotlib; r.setrlimit(r.RLIMIT_FSIZE, (6000, 6000))", 2),
    ],
)
def test_a_write_that_is_cut_short_leaves_only_the_old_file(before, status, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    (plan := tmp_path / "plan.xlsx").write_text("old")
    done = command(["select", TOP / "data/edges.csv", "--budget", 2, "--output", plan], before)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"plan.xlsx": "old"}


def test_the_readmes_command_plans_from_the_shipped_workbook(tmp_path):
    (tmp_path / "data").symlink_to(TOP / "data")
    line = re.search(r"`bim-gt (select \S+\.xlsx[^`]*)`", (TOP / "README.md").read_text())[1]
    done = command(shlex.split(line), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Hire" in (tmp_path / "plan.html").read_text()
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    figures = {name.value: value for name, value in book["Summary"].rows}
    assert (figures["Budget"].value, figures["Budget"].number_format) == (300, '"$"#,##0')
    assert "$" not in figures["Hires"].number_format
    prices = costs(bim.read_network(TOP / "data/edges.csv", TOP / "data/nodes.csv"))
    hires = [(row[0].value, row[1]) for row in book.worksheets[1].rows][1:]
    assert hires
    for name, cost in hires:
        assert (cost.value, cost.number_format) == (prices[name], '"$"#,##0')


def test_a_polars_series_is_refused_as_adoptions_with_advice():
    series = pytest.importorskip("polars").Series([1, 2])
    network = bim.Network.from_edges([(1, 2), (2, 3)], probability=1)
    with pytest.raises(bim.InputError, match="so_far needs people and times"):
        bim.estimate_spread(network, [1], so_far=series, rng=0)
