"""Workbooks, LaTeX and figures that are sent on."""

import io
import re
import shutil
import subprocess

import openpyxl
import pytest

import bim_gt as bim

LABELS = ['=HYPERLINK("x")', "#N/A", "007", r"a_b & 5% \input{x} ~^$", "[1]\x1b"]


@pytest.fixture(scope="module")
def network():
    edges = [(label, f"to {i}") for i, label in enumerate(LABELS)]
    return bim.Network.from_edges(edges, probability=0.5, cost=dict.fromkeys(LABELS, 1200.5))


def test_a_workbook_has_numbers_as_numbers_and_text_as_text(network, tmp_path):
    plan = bim.evaluate(network, LABELS[:4], 5000, worth=True, rng=0)
    bim.write_result(plan, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Summary", "Seeds", "Assumptions"]
    summary, (_, *hires) = dict(book["Summary"].values), book["Seeds"].rows
    assert (summary["Cost"], summary["Forecast"]) == (4802, plan.spread.mean)
    assert sorted(row[0].value for row in hires) == sorted(LABELS[:4])
    assert {tuple(cell.data_type for cell in row) for row in hires} == {("s", "n", "n")}
    assert not any(cell.data_type in "fe" for page in book for row in page.rows for cell in row)
    assert sorted(bim.read_seeds(path, network)) == sorted(plan.seeds)


def test_a_label_too_long_for_a_spreadsheets_numbers_keeps_its_digits(tmp_path):
    network = bim.Network.from_edges([(10**17 + 1, 2)])
    bim.write_result(bim.select(network, 1, rng=0), path := tmp_path / "plan.xlsx")
    assert bim.read_seeds(path, network) == [10**17 + 1]


def test_a_comparison_in_latex_has_strategies_by_budgets(tmp_path):
    network = bim.Network.from_edges([("a", "b"), ("a", "c"), ("d", "e")], probability=1)
    bim.write_result(bim.compare(network, [1, 2], ["degree"], rng=0), path := tmp_path / "t.tex")
    assert path.read_text().splitlines()[2:] == [
        r"\begin{tabular}{lrr}", r"\toprule", r"strategy & 1 & 2 \\", r"\midrule",
        r"degree & 3.0 $\pm$ 0.0{*} & 5.0 $\pm$ 0.0{*} \\", r"\bottomrule", r"\end{tabular}",
    ]  # fmt: skip


def test_labels_in_latex_are_escaped(network, tmp_path):
    bim.write_result(bim.evaluate(network, LABELS), path := tmp_path / "t.tex")
    escaped = (
        r"a\_b \& 5\% \textbackslash{}input\{x\} \textasciitilde{}\textasciicircum{}\$ & 1,200.50"
    )
    assert escaped in path.read_text()
    if shutil.which("pdflatex"):
        document = (
            r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}"
        )
        subprocess.run(
            ["pdflatex", "-halt-on-error", document], cwd=tmp_path, check=True, input=b""
        )


def test_a_figure_has_real_fonts_and_lines_that_differ_in_grey(network):
    ax = bim.plots.comparison(bim.compare(network, [1500, 3000], ["degree", "random", "pagerank"]))
    ax.figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert set(re.findall(rb"/Subtype /(Type3|CIDFontType2)", pdf.getvalue())) == {b"CIDFontType2"}
    assert (
        len({line.get_linestyle() for line in ax.lines})
        == len({line.get_marker() for line in ax.lines})
        == 3
    )
