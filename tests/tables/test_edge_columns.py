"""Several targets, labels within a part, contact lists, and columns that contradict a reading."""

import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import bim_gt as bim

KEPT = Path(__file__).parents[1] / "io" / "kept"


def read(text, nodes=None, **options):
    return bim.read_network(io.StringIO(text), nodes and io.StringIO(nodes), **options)


def arcs(network):
    labels = [str(label) for label in network.labels]
    return {(labels[tail], labels[head]) for tail, head in network.graph.get_edges()}


def notes(network, code):
    return [note for note in network.notes if note.code == code]


def warned(network):
    return [note.code for note in network.notes if note.is_warning]


def rows(header, cells):
    return "\n".join([header, *(",".join(map(str, row)) for row in cells)]).lstrip() + "\n"


NAMES = ["ana", "bo", "cy", "dee", "eli", "fay", "gus", "hal", "ivy", "jo", "kai", "lu"]
RING = [(NAMES[i], NAMES[(i + step) % 12]) for i in range(12) for step in (1, 3)]


@pytest.mark.parametrize(
    ("header", "options", "code"),
    [
        ("from,to", {}, "direction-guessed"),
        ("from,to", {"directed": True}, "direction"),
        ("from,to", {"directed": False}, "direction"),
        ("from,to", {"reverse": True}, "direction"),
        ("# directed\nfrom,to", {}, "direction"),
    ],
)
def test_a_direction_is_a_guess_until_stated_also_once_saved(header, options, code, tmp_path):
    network = read(rows(header, RING), **options)
    network.save(tmp_path / "saved.gt")
    for each in (network, bim.read_network(tmp_path / "saved.gt", cost=2)):
        assert [note.code for note in each.notes if note.code.startswith("direction")] == [code]


@pytest.mark.parametrize(
    ("header", "is_mutual"),
    [
        ("Person,Contact,Setting", True),
        ("case_id,contact_id,place", True),
        ("Person A,Person B,Contact type", True),
        ("node1,node2,place", False),
        ("infector,contact,place", False),
        ("from,to,contact type", False),
    ],
)
def test_a_contact_list_is_mutual_unless_a_direction_is_given(header, is_mutual):
    text = rows(header, [(*pair, "School") for pair in RING])
    back = {(b, a) for a, b in RING}
    assert arcs(read(text)) == ({*RING, *back} if is_mutual else {*RING})
    assert arcs(read(text, directed=True)) == {*RING}
    assert arcs(read(text, reverse=True)) == back


def test_contacts_with_a_probability_for_each_direction_stay_one_way():
    network = read("person,contact,probability\na,b,0.1\nb,a,0.2\nb,c,0.3\n")
    assert arcs(network) == {("a", "b"), ("b", "a"), ("b", "c")}


@pytest.mark.parametrize("header", ["Audience overlap", "shared_followers", "Overlap %"])
def test_shared_audience_is_not_taken_for_influence_silently(header):
    text = rows(f"Creator A,Creator B,{header}", [(*pair, "26%") for pair in RING])
    (note,) = notes(read(text), "shared-audience")
    assert note.is_warning
    assert header in note
    assert not warned(read(text, columns={"source": "Creator A"}))


@pytest.mark.parametrize(
    ("header", "words", "name"),
    [
        ("", ["Incoming", "Outgoing", "Incoming", "Missed"], "column 3"),
        ("from,to,kind", ["IN", "OUT"], '"kind"'),
        ("Source,Target,Type", ["No dirigida", "Dirigida"], '"Type"'),
        ("Source,Target,Type", ["Ungerichtet"], '"Type"'),
        ("Source,Target,directed", ["true", "false"], '"directed"'),
    ],
)
def test_an_unused_column_of_directions_is_named(header, words, name):
    text = rows(header, [(*pair, words[i % len(words)]) for i, pair in enumerate(RING)])
    network = read(text, columns={"tie": None})
    assert arcs(network) == {*RING}
    (note,) = notes(network, "unused-direction")
    assert note.is_warning
    assert name in note
    assert not warned(read(text, directed=True, columns={"tie": None}))


@pytest.mark.parametrize("words", [["friend", "director"], ["IN", "OH", "KY"]])
def test_other_categories_draw_no_warning(words):
    cells = [(*pair, words[i % len(words)]) for i, pair in enumerate(RING)]
    assert not warned(read(rows("Source,Target,Type", cells)))


PUPILS = [
    (own, school, [(own + step + school % 2) % 6 + 1 for step in range(3 - own % 2)])
    for school in (101, 102)
    for own in range(1, 7)
]
FRIENDS = [(school, own, friend) for own, school, friends in PUPILS for friend in friends]
NOMINATIONS = rows(
    "id,school,friend1,friend2,friend3", [[i, s, *f, "NA"][:5] for i, s, f in PUPILS]
)
WITHIN = {"within": "school"}


@pytest.mark.parametrize("text", [NOMINATIONS, rows("school,from,to", FRIENDS)])
def test_ids_that_restart_in_each_school_are_flagged_or_kept_apart(text):
    (note,) = notes(read(text), "repeated-ids")
    assert note.is_warning
    assert '"school"' in note
    assert not notes(read(text, columns={"within": None}), "repeated-ids")
    prices = rows("school,id,cost", [(s, i, s + i) for i, s, _ in PUPILS])
    network = read(text, prices, columns=WITHIN, group="school")
    assert arcs(network) == {(f"{s}:{a}", f"{s}:{b}") for s, a, b in FRIENDS}
    assert len(arcs(network)) == 30
    costs = dict(zip(network.labels, network.graph.vp.cost.a, strict=True))
    assert costs == {f"{s}:{i}": s + i for i, s, _ in PUPILS}
    assert not warned(network)


def test_a_table_of_all_pairs_in_each_school_is_still_recognised():
    pairs = [(a, b) for a in range(1, 7) for b in range(1, 7) if a != b]
    text = rows("school,from,to", [(school, *pair) for school in "xyz" for pair in pairs])
    assert warned(read(text, columns=WITHIN)) == ["all-pairs"]


def test_a_school_that_only_describes_the_source_draws_no_warning():
    cells = [(s, s * 10 + a, s * 10 + b) for s, a, b in FRIENDS]
    assert not warned(read(rows("school,from,to", cells)))


@pytest.mark.parametrize("within", ["school", 1])
def test_a_row_with_a_blank_end_keeps_its_person_within_the_school(within):
    text = "school,from,to,note\nx,1,2,a\ny,1.0,2,b\ny,3,,c\n"
    network = read(text, columns={"within": within})
    assert set(network.labels) == {"x:1", "x:2", "y:1", "y:2", "y:3"}


def test_references_to_rows_are_resolved_within_the_part():
    text = "site,id,parent,author\nx,1,,ana\nx,2,1,bo\ny,1,,cy\ny,2,1,dee\n"
    columns = {"within": "site", "key": "id", "source": "parent", "target": "author"}
    assert arcs(read(text, columns=columns)) == {("x:ana", "x:bo"), ("y:cy", "y:dee")}


@pytest.mark.parametrize(
    ("text", "nodes", "columns", "message"),
    [
        ("school,from,to\nx,1,2\n", "id,cost\n1,5\n2,6\n", WITHIN, 'no column "school"'),
        ("from,to\n1,2\n", "id,school\n1,x\n2,x\n", WITHIN, 'no column "school"'),
        ("school,from,to\nx,1,2\n,2,3\n", None, WITHIN, 'line 3: column "school" is blank'),
        ("school,from,to\na:b,c,d\na,b:c,d\n", None, WITHIN, "has a colon"),
        ("from,to\na,b\n", None, {"target": ["to", "cc"]}, 'no column "cc" for the target'),
        ("from,to\na,b\n", None, {"source": ["from", "to"]}, "the source needs one column"),
        ("from,to\na,b\n", None, {"target": []}, "the target needs one column or more"),
    ],
)
def test_columns_that_cannot_be_used_are_refused(text, nodes, columns, message):
    with pytest.raises(bim.InputError, match=message):
        read(text, nodes, columns=columns)


def test_every_target_column_gives_ties():
    copies = {NAMES[i]: NAMES[(i + 5) % 12] for i in range(1, 12, 2)}
    cells = [
        (name, f"{NAMES[(i + 1) % 12]}; {NAMES[(i + 3) % 12]}", copies.get(name, ""), "Plan")
        for i, name in enumerate(NAMES)
    ]
    text = rows("From,To,CC,Subject", cells)
    assert warned(read(text)) == ["unused-targets"]
    assert not warned(read(text, columns={"target": "To"}))
    for targets in (["To", "CC"], ("CC", 2)):
        network = read(text, columns={"target": targets})
        assert arcs(network) == {*RING, *copies.items()}
        assert len(arcs(network)) == 30
        assert not warned(network)
        assert "CC" not in "".join(notes(network, "unused-columns"))


def test_several_targets_share_their_rows_values_and_may_all_be_blank():
    text = "from,to,cc,p\n1,2,3,0.5\n2,,1,0.25\n4,,,0.1\n"
    network = read(text, columns={"target": ["to", "cc"]})
    assert sorted(network.labels) == [1, 2, 3, 4]
    assert arcs(network) == {("1", "2"), ("1", "3"), ("2", "1")}
    assert sorted(network.graph.ep.probability.a) == [0.25, 0.5, 0.5]


@pytest.mark.parametrize("form", ["\"['{}; {}']\"", "\"['{}', '{}']\""])
def test_lists_in_cells_are_split_at_both_ends(form):
    cells = [
        (f"['{name}']", "2024-02-01", form.format(NAMES[(i + 1) % 12], NAMES[(i + 3) % 12]))
        for i, name in enumerate(NAMES)
    ]
    assert arcs(read(rows("From,Sent,To", cells))) == {*RING}


def test_recipients_who_never_send_are_split_and_quoted_names_stay_whole():
    text = "From,To,Subject\na@x.org,b@x.org; c@x.org,Hi\na@x.org,d@x.org,Ho\n"
    assert arcs(read(text)) == {("a@x.org", f"{name}@x.org") for name in "bcd"}
    text = "From,To,Subject\nbo,\"['Lee, Ann', 'Fox, Cy']\",Hi\nbo,['Dee'],Ho\n"
    assert arcs(read(text)) == {("bo", "Lee, Ann"), ("bo", "Fox, Cy"), ("bo", "Dee")}


@pytest.mark.parametrize(
    ("header", "is_plain"),
    [
        ("delay.infector", False),
        ("Reporting delay", False),
        ("delay_days", True),
        ("mean delay in days", True),
        ("time_lag", True),
        ("propagation_delay", True),
    ],
)
def test_only_a_plain_header_is_the_delay(header, is_plain):
    text = rows(f"infector,infectee,{header}", [(*pair, 9) for pair in RING])
    network = read(text)
    assert bool(notes(network, "assumed-delay")) != is_plain
    assert [header in note for note in notes(network, "possible-delay")] == [True] * (not is_plain)
    assert not notes(read(text, columns={"delay": header}), "assumed-delay")


@pytest.mark.parametrize("header", ["EmployeeId,FirstName,ReportsTo", "from,FirstName,to"])
def test_with_a_row_for_each_person_one_may_name_nobody(header):
    network = read(rows(header, [(i, name, i // 2 or "") for i, name in enumerate(NAMES, 1)]))
    assert sorted(network.labels) == list(range(1, 13))
    assert {frozenset(arc) for arc in arcs(network)} == {
        frozenset((str(i), str(i // 2))) for i in range(2, 13)
    }


def test_an_error_in_the_edges_is_not_reported_as_one_in_the_payoff(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Ties"
    for row in [("From", "To", "Probability"), ("ana", "bo", 0.5), ("bo", "cy", "often")]:
        book.active.append(row)
    people = book.create_sheet("People")
    for row in [("Name", "Cost", "Followers"), ("ana", 1, 10), ("bo", 2, 20), ("cy", 3, 30)]:
        people.append(row)
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(bim.InputError, match='probability "often"'):
        bim.read_network(tmp_path / "book.xlsx", payoff="Followers")


@pytest.mark.parametrize(
    ("name", "columns", "size", "code", "column"),
    [
        ("ids_per_school.csv", {}, (6, 21), "repeated-ids", '"school"'),
        ("ids_per_school.csv", WITHIN, (12, 30), None, None),
        ("calls.csv", {}, (9, 12), "unused-direction", "column 3"),
        ("edge_types.csv", {}, (4, 3), "unused-direction", '"Type"'),
        ("email_to_cc.csv", {}, (12, 24), "unused-targets", '"CC"'),
        ("email_to_cc.csv", {"target": ["To", "CC"]}, (12, 30), None, None),
        ("email_list_cells.csv", {}, (12, 24), None, None),
        ("reports_to_blank.csv", {}, (12, 11), None, None),
    ],
)
def test_kept_files_are_read_right_or_name_the_column_in_doubt(name, columns, size, code, column):
    network = bim.read_network(KEPT / name, columns=columns)
    assert (len(network.labels), len(arcs(network))) == size
    assert warned(network) == ([code] if code else [])
    assert all(column in note for note in notes(network, code))


def test_a_workbook_of_overlaps_draws_a_warning():
    assert "shared-audience" in warned(bim.read_network(KEPT / "overlap.xlsx"))


def test_a_reporting_delay_is_only_offered():
    network = bim.read_network(KEPT / "reporting_delay.csv")
    assert notes(network, "assumed-delay")
    assert "delay.infector" in notes(network, "possible-delay")[0]


def test_blocking_closes_every_direct_contact_of_the_cases():
    cases = set(pd.read_csv(KEPT / "cases.csv")["Name"])
    pairs = pd.read_csv(KEPT / "contacts.csv")[["Person", "Contact"]].to_numpy()
    direct = {name for pair in pairs if cases & {*pair} for name in pair} - cases
    assert len(direct) == 29
    plan = bim.block(bim.read_network(KEPT / "contacts.csv"), sorted(cases), 40, rng=0)
    assert set(plan.blocked) == direct


@pytest.mark.parametrize(
    ("name", "columns"),
    [("ids_per_school.csv", WITHIN), ("email_to_cc.csv", {"target": ["To", "CC"]})],
)
def test_a_saved_network_keeps_its_labels_and_targets(name, columns, tmp_path):
    network = bim.read_network(KEPT / name, columns=columns)
    network.save(tmp_path / "saved.gt")
    assert arcs(bim.read_network(tmp_path / "saved.gt")) == arcs(network)
