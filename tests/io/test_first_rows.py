"""Reading a network's tables without building the network."""

import openpyxl

from bim_gt.io.first_rows import Tables, sheets_of


def test_only_a_workbook_has_sheets_and_hidden_ones_are_left_out(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Ties"
    book.active.append(["source", "target"])
    book.active.append(["Ana", "Bo"])
    book.create_sheet("Old").sheet_state = "hidden"
    book.save(tmp_path / "book.csv")  # the content counts, and not the name
    (tmp_path / "text.xlsx").write_text("source,target\nAna,Bo\n")
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "book.csv").read_bytes()[:100])
    assert sheets_of(str(tmp_path / "book.csv")) == ["Ties"]
    for name in ("text.xlsx", "cut.xlsx", "missing.xlsx"):
        assert sheets_of(str(tmp_path / name)) == []


def test_the_columns_of_a_network_with_bad_cells_still_get_roles(tmp_path):
    (ties := tmp_path / "ties.csv").write_text("source,target,probability\nAna,Bo,0.5\nBo,Cy,-7\n")
    (people := tmp_path / "people.csv").write_text("name,cost\nAna,1\nBo,-2\nCy,3\n")
    roles = Tables.read(str(ties), str(people), {}).likely_roles()
    assert {role.role: role.column for role in roles} == {
        "source": "source",
        "target": "target",
        "probability": "probability",
        "node": "name",
        "cost": "cost",
    }


def test_the_people_are_read_although_the_ties_cannot_be(tmp_path):
    (people := tmp_path / "people.csv").write_text("name,cost\nAna,1\nBo,2\n")
    tables = Tables.read(str(tmp_path / "missing.csv"), str(people), {})
    assert tables.draft is None
    assert [column.name for column in tables.people.columns] == ["name", "cost"]
