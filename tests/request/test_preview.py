"""What a page shows of a campaign's files before anything is planned."""

from itertools import permutations

import openpyxl
import pytest

from bim_gt.request.campaign import Campaign
from bim_gt.request.preview import arranged, preview

TIES = [["source", "target"], *(["Ana", f"Fan {i}"] for i in range(8))]
PEOPLE = [["name", "cost"], ["Ana", "90"], *([f"Fan {i}", f"{10 + i}"] for i in range(8))]
ILL = [["name"], ["Fan 2"], ["Fan 5"]]
FILES = {"a.csv": PEOPLE, "b.csv": ILL, "c.csv": TIES}


def write(path, rows):
    path.write_text("".join(",".join(row) + "\n" for row in rows))


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, rows in FILES.items():
        write(tmp_path / name, rows)


def roles(view, kind):
    return {column["header"]: column["role"] for column in view["tables"][kind]["columns"]}


@pytest.mark.parametrize("order", list(permutations(FILES)), ids="-".join)
def test_the_ties_and_the_people_are_found_in_any_order(order):
    assert arranged(list(order)) == {"network": "c.csv", "nodes": "a.csv"}


def test_a_workbook_shows_its_first_rows_their_roles_and_its_lists_of_people():
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in {"Ill": ILL, "Ties": TIES, "People": PEOPLE}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    view = preview(Campaign({"network": "book.xlsx"}), ["book.xlsx"])
    assert [place["sheet"] for place in view["places"]] == ["Ill", "Ties", "People"]
    assert (view["ties_place"], view["people_place"]) == (1, 2)
    assert view["tables"]["ties"]["rows"] == TIES[1:6]
    assert roles(view, "people") == {"name": "node", "cost": "cost"}
    assert view["has"] == ["cost"]
    assert view["lists"] == [{"place": 0, "labels": ["Fan 2", "Fan 5"]}]


def test_bad_cells_are_listed_beside_the_rows(tmp_path):
    write(tmp_path / "a.csv", [*PEOPLE[:-2], ["Fan 6", "-61"], ["Fan 7", "-71"]])
    view = preview(Campaign({"network": "c.csv", "nodes": "a.csv"}), list(FILES))
    assert view["overview"] is None
    first, second = view["problem"]["cells"]
    assert "-61" in first
    assert "-71" in second
    assert roles(view, "ties") == {"source": "source", "target": "target"}


def test_a_long_cell_is_cut(tmp_path):
    write(tmp_path / "c.csv", [TIES[0], ["Ana", "x" * 500], *TIES[1:]])
    view = preview(Campaign({"network": "c.csv"}), [])
    assert view["tables"]["ties"]["rows"][0] == ["Ana", "x" * 60 + "…"]
