"""Prices are found or asked for, amounts are read as people type them, and bad cells are listed."""

import io
import pickle

import openpyxl
import pytest

import bim_gt as bim
from bim_gt.common.bad_cells import MOST_BAD_CELLS, BadCellsError
from bim_gt.network.network import snapshot_of
from bim_gt.request import amounts

TIES = "source,target\nann,bo\nbo,cy\n"
FOLLOWS = [("Follower", "Follows"), ("@bo", "@ann"), ("@cy", "@ann"), ("@cy", "@bo")]
CREATORS = [
    ("Handle", "Platform", "Followers", "Rate"),
    ("@ann", "TikTok", "7.7K", "$750"),
    ("@bo", "Instagram", "1.2M", "$3,000"),
    ("@cy", "TikTok", "930", "$100"),
]


def read(nodes, ties=TIES, **keywords):
    return bim.read_network(io.StringIO(ties), io.StringIO(nodes), **keywords)


def people(header, *cells, delimiter=","):
    rows = zip(["name", "ann", "bo", "cy"], [header, *cells], strict=True)
    return "".join(f'{name}{delimiter}"{cell}"\n' for name, cell in rows)


def values(network, role):
    snapshot = snapshot_of(network)
    by_label = {snapshot.labels[i]: x for i, x in enumerate(getattr(snapshot, role))}
    return [by_label[label] for label in sorted(by_label)]


def likely(network):
    return [note for note in network.notes if note.code == "likely-cost" and note.is_warning]


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (sheets | {"Who follows whom": FOLLOWS}).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.mark.parametrize("keywords", [{}, {"cost": "Rate"}, {"columns": {"cost": "rate"}}])
def test_a_rate_in_money_on_another_sheet_is_the_price(workbook, keywords):
    path = workbook(Creators=CREATORS)
    network = bim.read_network(path, **keywords)
    assert values(network, "cost") == [750, 3000, 100]
    assert snapshot_of(network).currency == "$"
    assert not likely(network)
    network = bim.read_network(path, payoff="Followers", **keywords)
    assert values(network, "payoff") == [7700, 1_200_000, 930]
    assert values(network, "cost") == [750, 3000, 100]


@pytest.mark.parametrize(("keywords", "cost"), [({"cost": 5}, 5), ({"columns": {"cost": None}}, 1)])
def test_a_rate_does_not_override_what_the_user_says_of_costs(workbook, keywords, cost):
    network = bim.read_network(workbook(Creators=CREATORS), payoff="Followers", **keywords)
    assert values(network, "cost") == [cost] * 3
    assert not likely(network)


def test_a_skipped_sheet_of_people_is_named_with_its_likely_prices(workbook):
    roster = [("Handle", "Payout"), ("@ann", 5), ("@bo", 6), ("@cy", 7)]
    path = workbook(Roster=roster, Expenses=[("Item", "Paid"), ("Lunch", "$5"), ("Taxi", "$9")])
    [note] = likely(bim.read_network(path))
    assert '"Roster"' in note
    assert 'cost="Payout"' in note
    assert "Expenses" not in note
    assert values(bim.read_network(path, cost="Payout"), "cost") == [5, 6, 7]
    assert not likely(bim.read_network(path, nodes_sheet="none"))


def test_named_columns_may_be_on_two_sheets(workbook):
    deals = [("Name", "Handle", "Ask"), ("Cy", "@cy", 3), ("Bo", "@bo", 2), ("Ann", "@ann", 1)]
    path = workbook(Creators=CREATORS, Deals=deals)
    network = bim.read_network(path, cost="Ask", payoff="Followers")
    assert values(network, "cost") == [1, 2, 3]
    assert values(network, "payoff") == [7700, 1_200_000, 930]


def test_a_named_column_on_two_sheets_is_a_question(workbook):
    path = workbook(May=CREATORS, June=CREATORS)
    with pytest.raises(bim.InputError, match='several sheets have a column "Rate"'):
        bim.read_network(path, cost="Rate")
    assert values(bim.read_network(path, cost="Rate", nodes_sheet="June"), "cost")[0] == 750


def test_a_bad_cell_of_a_named_column_is_the_error(workbook):
    path = workbook(Creators=[*CREATORS[:3], ("@cy", "TikTok", "930", "ask")])
    with pytest.raises(bim.InputError, match='row 4: cost "ask"'):
        bim.read_network(path, payoff="Followers")
    assert likely(bim.read_network(path))


def test_a_misspelt_column_is_refused_with_the_headers(workbook):
    with pytest.raises(bim.InputError, match=r'cost "Rat" .*"Rate"'):
        bim.read_network(workbook(Creators=CREATORS), cost="Rat")


def test_payouts_are_offered_as_prices_until_one_is_chosen(tmp_path):
    nodes = "influencer_id,basis,rate,orders,total_payout\n1,order,107.5,3,322.5\n2,post,4,9,36\n"
    ties = "source,target\n1,2\n"
    network = read(nodes, ties)
    [note] = likely(network)
    assert '"rate" or "total_payout"' in note
    assert values(network, "cost") == [1, 1]
    assert values(read(nodes, ties, cost="rate"), "cost") == [107.5, 4]
    network.save(tmp_path / "saved.gt")
    assert likely(bim.read_network(tmp_path / "saved.gt"))
    assert not likely(bim.read_network(tmp_path / "saved.gt", cost=3))


@pytest.mark.parametrize(
    ("header", "cell"), [("Engagement rate", "0.3"), ("Rate", "3%"), ("Followers", "7K")]
)
def test_other_numbers_are_not_offered_as_prices(header, cell):
    network = read(people(header, cell, cell, cell))
    assert not likely(network)
    assert values(network, "cost") == [1, 1, 1]


def test_a_rate_card_gives_prices_and_followers():
    card = 'Influencer Name,Instagram Followers,Price\nann,1.2K,$400\nbo,48k,$700\ncy,930,"$1,000"'
    network = read(card, payoff="Instagram Followers")
    assert values(network, "cost") == [400, 700, 1000]
    assert values(network, "payoff") == [1200, 48000, 930]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.1K", "2 k", "1.5m"], [1100, 2000, 1_500_000]),
        (["1,5k €", "€2M", "3"], [1500, 2_000_000, 3]),
        (["€1.250M", "€1bn", "€2B"], [1_250_000, 1e9, 2e9]),
        (["20 kr", "2k kr", "5kr"], [20, 2000, 5]),
    ],
)
def test_cells_may_count_in_thousands_and_millions(cells, expected):
    assert values(read(people("cost", *cells)), "cost") == expected


@pytest.mark.parametrize("cell", ["30m", "1,250M", "1e3k", "2kk", "K"])
def test_a_doubtful_multiple_is_refused(cell):
    with pytest.raises(bim.InputError, match=f'cost "{cell}"'):
        read(people("cost", "1", cell, "2"))


def test_durations_and_labels_have_no_multiples():
    network = bim.read_network(io.StringIO("source,target,delay\n1k,1000,5m\n1000,2M,2m\n"))
    assert sorted(snapshot_of(network).delay) == [2, 5]
    assert {snapshot_of(network).labels[i] for i in range(3)} == {"1k", "1000", "2M"}


@pytest.mark.parametrize(
    ("typed", "decimal", "expected"),
    [
        ("20k", None, 20_000), ("$1.2M", None, 1_200_000), ("£2m", None, 2_000_000),
        ("3.000", ",", 3000), ("3.000", ".", 3), ("1,5k", ",", 1500), ("2.5", ",", 2.5),
        ("1.234.567", ",", 1_234_567), ("3,000", None, 3000), ("0.250", None, 0.25),
        ("2.125", None, 2.125), ("1.5e3", ",", 1500), (3.125, ",", 3.125), (3000, ",", 3000),
    ],
)  # fmt: skip
def test_typed_amounts(typed, decimal, expected):
    snapshot = snapshot_of(read(people("group", "a", "a", "b")))
    assert amounts.read_money(typed, decimal, None) == expected
    assert amounts.read_target(typed, snapshot, None, decimal) == expected
    caps = amounts.read_caps([typed], snapshot, lambda x: amounts.read_money(x, decimal, None))
    assert caps == expected


@pytest.mark.parametrize("typed", ["3.000", "$1.500", "5m", "3d", "20kEUR", True, None])
def test_a_doubtful_budget_is_refused(typed):
    with pytest.raises(bim.InputError, match="budget"):
        amounts.read_money(typed, None, "$")


def test_a_typed_cost_follows_the_decimal_mark():
    assert values(bim.read_network(io.StringIO(TIES), cost="3.000", decimal=","), "cost")[0] == 3000
    with pytest.raises(bim.InputError, match="could mean 3 or 3000"):
        bim.read_network(io.StringIO(TIES), cost="3.000")


def test_readers_take_numbers_as_they_are():
    snapshot = snapshot_of(read(people("group", "a", "a", "b")))
    assert amounts.read_steps(14) == 14
    assert amounts.read_step_length(0.5) == 0.5
    assert amounts.read_bytes(10**9) == 1e9
    assert amounts.read_floors([0.2, "b=50%"], snapshot) == {"a": 0.2, "b": 0.5}


def test_one_error_lists_every_kind_of_bad_cell_in_a_column():
    with pytest.raises(BadCellsError) as caught:
        read(people("cost", "free", "-5", "free"))
    cells = pickle.loads(pickle.dumps(caught.value)).cells
    assert [(c.line, c.column, c.value) for c in cells] == [
        (2, "cost", "free"), (3, "cost", "-5"), (4, "cost", "free"),
    ]  # fmt: skip
    assert cells[1].problem.startswith("is negative")
    assert len(str(caught.value).splitlines()) == 3
    assert not caught.value.has_more


def test_a_column_of_bad_cells_does_not_hide_those_of_other_columns():
    rows = "".join(f"p{i},x{i},1\n" for i in range(100))
    with pytest.raises(BadCellsError) as caught:
        read(f"name,cost,payoff\n{rows}last,1,-1\n", "source,target,probability\np0,p1,7\n")
    found = {(cell.column, cell.line) for cell in caught.value.cells}
    assert found >= {("cost", 2), ("payoff", 102), ("probability", 2)}
    assert len(found) == MOST_BAD_CELLS
    assert caught.value.has_more


def test_a_bad_probability_in_a_workbook_is_not_blamed_on_the_payoff(workbook):
    path = workbook(
        Creators=CREATORS, Ties=[("source", "target", "probability"), ("@ann", "@bo", 7)]
    )
    with pytest.raises(BadCellsError, match="probability") as caught:
        bim.read_network(path, sheet="Ties", payoff="Followers")
    assert "payoff" not in str(caught.value)
