"""Figures and LaTeX tables that go into a paper together."""

import pytest

import bim_gt as bim


@pytest.mark.parametrize("budgets", [[1], [1, 2]])
def test_a_figure_and_its_table_give_a_strategy_the_same_name(budgets, tmp_path):
    network = bim.Network.from_edges([("a", "b"), ("b", "c"), ("d", "e")], probability=1)
    strategies = {"ris", "degree"}
    result = bim.compare(network, budgets, sorted(strategies), rng=0)
    bim.write_result(result, path := tmp_path / "table.tex")
    ax = bim.plots.comparison(result)
    labels = [*ax.get_legend().get_texts(), *ax.get_yticklabels()]
    assert strategies <= {label.get_text() for label in labels}
    assert strategies <= {line.split(" & ")[0] for line in path.read_text("utf-8").splitlines()}


@pytest.mark.parametrize(("name", "needs_font"), [("Nguyễn", True), ("Иван", True), ("Ann", False)])
def test_a_latex_table_says_what_it_needs_to_compile(name, needs_font, tmp_path):
    network = bim.Network.from_edges([(name, "b")], probability=1)
    bim.write_result(bim.evaluate(network, [name], rng=0), path := tmp_path / "table.tex")
    comments, table = path.read_text("utf-8").split(r"\begin{tabular}")
    assert all(line.startswith("%") for line in comments.splitlines())
    assert "booktabs" in comments
    assert ("fontspec" in comments) == needs_font
    assert name in table
