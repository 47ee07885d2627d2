"""The set-up, the experiments and the manual."""

import csv
import inspect
import re
import subprocess
import sys
import tomllib
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import bim_gt as bim
from docs.public_api import public_members, public_modules, public_objects
from experiments import game
from experiments.paper.study import Study
from tests.manual import run_examples

TOP = Path(__file__).parents[1]
PROJECT = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/*.md")), TOP / "data/README.md"]
PUBLIC = {
    name: value for module in public_modules() for name, value in public_objects(module).items()
}
# numpydoc's codes for a summary on the line of the quotes, no extended summary and no "See Also".
OPTIONAL_IN_DOCSTRINGS = {"GL01", "ES01", "SA01"}
NO_EXAMPLE = "EX01"
MISSING_PARAMETER = "PR01"


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_the_conda_environment_has_what_the_package_needs():
    listed = re.findall(r"^  - (\S+)$", (TOP / "environment.yml").read_text(), re.MULTILINE)
    listed = [name.replace("-base", "") for name in listed]
    extras = PROJECT["optional-dependencies"]
    needed = {*PROJECT["dependencies"], *extras["interop"]}
    needed = {name for name in needed if ";" not in name}  # conda's solver has no need of those
    needed |= {f"python{PROJECT['requires-python']}", "graph-tool>=2.98"}
    assert set(listed) == needed | {"conda-forge", "cxx-compiler", "cmake", "ninja", "pip", "pip:"}
    assert bim.__version__ == PROJECT["version"]


def test_without_graph_tool_one_message_names_both_ways_to_get_it():
    message = python("import sys; sys.modules['graph_tool'] = None; import bim_gt").stderr
    assert message.count("Traceback") == 1
    assert "conda install" in message
    assert "apt-get install python3-graph-tool" in message


def test_without_the_extension_the_graph_tool_engine_takes_over():
    done = python(
        "import sys; sys.modules['bim_gt.core._core'] = None; import bim_gt as bim\n"
        "plan = bim.select(bim.datasets.load('karate'), 2, rng=0)\n"
        "proved = plan.certificate.ratio > 0.95\n"
        "print(sorted(plan.seeds), plan.setup.engine, proved, plan.notes[-1])"
    )
    assert done.stdout.startswith("[0, 33] graph-tool True The native engine is not built"), (
        done.stderr
    )


def test_the_quick_reproduction_runs_and_resumes(tmp_path):
    command = [sys.executable, "-m", "experiments.paper", "--quick", "--output", tmp_path]
    runs = [
        subprocess.run(command, cwd=TOP, capture_output=True, text=True, check=True)
        for _ in range(2)
    ]
    assert ["selection polbooks" in run.stderr for run in runs] == [True, False]
    rows = list(csv.DictReader((tmp_path / "grid.csv").read_text().splitlines()))
    assert len(rows) == 2 * 2 * 2 * 9
    assert all(float(row["share"]) <= 1 for row in rows)
    assert len(list(tmp_path.glob("figures/*.png"))) == 4


def test_a_changed_setting_or_a_cut_cell_is_computed_again(tmp_path):
    calls = []

    def compute(study, budget):
        calls.append((study.runs, budget))
        return {}

    study = Study(tmp_path, runs=1)
    for settings, budget in [(study, 5), (study, 5), (study, 6), (replace(study, runs=2), 5)]:
        settings.cell(compute, budget=budget)
    for path in tmp_path.iterdir():
        path.write_text("{")
    study.cell(compute, budget=5)
    assert calls == [(1, 5), (1, 6), (2, 5), (1, 5)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_links_lead_somewhere_and_its_code_runs(page, tmp_path, monkeypatch):
    text = page.read_text()
    links = re.findall(r"\]\((?!http)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    run_examples(text, tmp_path, monkeypatch)


def numpydoc_errors(name, ignored):
    errors = validate(name)["errors"]
    return [f"{name}: {code} {message}" for code, message in errors if code not in ignored]


def fields_are_listed_as_attributes(value):
    """Tell whether this is a dataclass that documents every public field under Attributes.

    Users read results and never construct them, so that list stands in for Parameters.
    """
    if not is_dataclass(value) or issubclass(value, bim.Strategy):
        return False
    entries = NumpyDocString(inspect.getdoc(value))["Attributes"]
    listed = {name.strip() for entry in entries for name in entry.name.split(",")}
    return all(field.name in listed or field.name.startswith("_") for field in fields(value))


def where_documented(cls, member):
    """Return the dotted name whose docstring `help` shows: an override may inherit its base's."""
    bases = [base for base in cls.__mro__ if member in vars(base)]
    owner = next((base for base in bases if getattr(base, member).__doc__), cls)
    return f"{owner.__module__}.{owner.__qualname__}.{member}"


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_is_complete_and_in_numpy_style(name):
    ignored = set(OPTIONAL_IN_DOCSTRINGS)
    if fields_are_listed_as_attributes(PUBLIC[name]):
        ignored.add(MISSING_PARAMETER)
    errors = numpydoc_errors(name, ignored)
    if inspect.isclass(PUBLIC[name]):
        for member in public_members(PUBLIC[name]):
            documented = where_documented(PUBLIC[name], member)
            errors += numpydoc_errors(documented, OPTIONAL_IN_DOCSTRINGS | {NO_EXAMPLE})
    assert not errors, "\n".join(errors)


def test_the_public_api_includes_modules_properties_and_inherited_methods():
    assert {"bim_gt.select", "bim_gt.plots.network", "bim_gt.datasets.load"} <= set(PUBLIC)
    assert {"from_edges", "graph"} <= set(public_members(bim.Network))
    assert "to_frame" in public_members(bim.Selection)


def test_the_glossary_has_at_most_twenty_terms():
    terms = re.findall(r"^\*\*.+?\*\*", (TOP / "docs/glossary.md").read_text(), re.MULTILINE)
    assert 0 < len(terms) <= 20


def test_the_manual_shows_the_results_table_as_it_is():
    script = (TOP / "experiments/results_table.py").read_text()
    assert script.split('"""\n\n', 1)[1] in (TOP / "docs/strategies.md").read_text()


def test_the_game_is_played_to_the_end():
    network = bim.datasets.load("karate", probability=0.3, delay="poisson:1-4", rng=0)
    (blind, aware, _), behind, (_, settled, *_) = game.play(network, 2, 6, turns=12)
    assert float(blind) <= float(aware) == float(behind[0]) > float(behind[-1])
    assert settled == "yes"


def test_a_plan_imports_nothing_slow_that_only_learning_needs():
    program = (
        "import sys, bim_gt as bim; bim.select(bim.Network.from_edges([(1, 2)]), 1)\n"
        "print([name for name in ('scipy.stats', 'scipy.optimize') if name in sys.modules])"
    )
    assert python(program).stdout.strip() == "[]"
